/* Rows from SFDP hold only what is certain. */
#include <string.h>

#include "tests/chips/fixtures.h"

#define THREE_OR_FOUR_BYTES 0xfff320e5
#define SIZE_32_MIB 0x0fffffff
#define BY_B7H_AND_E9H 0x81c050e8

static struct nor_chip row_of(const struct table *table)
{
	struct nor_chip chip;

	assert_null(nor_chip_from_sfdp(&chip, &unknown_serial_id, table->bytes, table->length));
	assert_valid_row(&chip);
	return chip;
}

static struct nor_chip row_with(struct basic_recipe recipe)
{
	struct table table = sfdp_fixture(recipe);

	return row_of(&table);
}

static void a_plain_table_gives_a_whole_row(void **state)
{
	struct nor_chip chip = row_with((struct basic_recipe){ 0 });

	(void)state;
	assert_string_equal(chip.name, "SFDP 123456");
	assert_string_equal(describe_erasers(&chip).text, "20:1024x4K 52:128x32K d8:64x64K");
	assert_int_equal(chip.erasers[2].time.max_us, 640000);
	assert_int_equal(chip.chip_erase_opcode, 0xc7);
	assert_int_equal(chip.page_size, 256);
	assert_int_equal(chip.write_granule, 256);
	assert_int_equal(chip.serial.quad_enable, NOR_QE_SR2_BIT1_READ_35H);
	assert_int_equal(chip.serial.reads[NOR_READ_1_4_4].opcode, 0xeb);
	assert_true(chip.serial.has_deep_power_down && chip.serial.has_software_reset);
	assert_int_equal(chip.locks.scheme, NOR_LOCKS_STATUS_NONVOLATILE);
	assert_int_equal(chip.confidence, NOR_FROM_TABLES);
	assert_null(chip.caveat);
}

static void what_a_short_table_lacks_is_not_assumed(void **state)
{
	struct nor_chip chip = row_with((struct basic_recipe){ .dwords = 9 });

	(void)state;
	assert_int_equal(chip.page_size, 64);
	assert_int_equal(chip.serial.quad_enable, NOR_QE_UNKNOWN);
	assert_int_equal(chip.serial.reads[NOR_READ_1_1_2].opcode, 0x3b);
	assert_int_equal(chip.serial.reads[NOR_READ_1_1_4].opcode, 0);
	assert_int_equal(chip.serial.reads[NOR_READ_1_4_4].opcode, 0);
	assert_false(chip.serial.has_deep_power_down || chip.serial.has_software_reset);
	assert_true(chip.erasers[2].time.max_us >= 4000000);

	chip = row_with((struct basic_recipe){ .dwords = 9, .dword[1] = 0xfff120e1 });
	assert_int_equal(chip.page_size, 1);
}

static void odd_values_are_not_acted_on(void **state)
{
	struct nor_chip chip = row_with((struct basic_recipe){
		.dword = { [4] = 0xc7803b08, [11] = 0x4214e9c2, [15] = 0xff7df719 },
	});

	(void)state;
	assert_int_equal(chip.serial.reads[NOR_READ_1_2_2].opcode, 0);
	assert_int_equal(chip.page_size, 256);
	assert_int_equal(chip.serial.quad_enable, NOR_QE_UNKNOWN);
}

static void only_certain_erase_commands_are_used(void **state)
{
	static const struct {
		const char *name;
		struct basic_recipe recipe;
		uint32_t map[8];
		const char *erasers;
	} cases[] = {
		{ "types out of order are sorted",
		  { .dword = { [8] = 0x200cd810, [9] = 0x520f } },
		  .erasers = "20:1024x4K 52:128x32K d8:64x64K" },
		{ "an opcode with two sizes is dropped",
		  { .dword[8] = 0xd80f200c },
		  .erasers = "20:1024x4K" },
		{ "the first DWORD's 4 KiB erase is enough",
		  { .dword[8] = 0xd80fd80d },
		  .erasers = "20:1024x4K" },
		{ "with nothing left, it is read-only",
		  { .dword = { [1] = 0xfff1ffe7, [8] = 0xd811 } },
		  .erasers = "" },
		{ "a D8H smaller than usual is not believed",
		  { .dword = { [8] = 0x200c, [9] = 0xd80f } },
		  .erasers = "20:1024x4K" },
		{ "chip erase is no block erase",
		  { .dword[8] = 0xc70f200c },
		  .erasers = "20:1024x4K d8:64x64K" },
		{ "a 4 KiB erase that is not uniform needs a map",
		  { .dword[1] = 0xfff1ffe7 },
		  .erasers = "52:128x32K d8:64x64K" },
		{ "20H with two sizes is dropped",
		  { .dword[8] = 0x520f200d },
		  .erasers = "52:128x32K d8:64x64K" },
		{ "a map confines each command",
		  { .dword[1] = 0xfff1ffe7 },
		  { 0xff0100ff, 0x0000fff1, 0x003efff4 },
		  "20:16x4K,-4032K d8:-64K,63x64K" },
		{ "a map that allows both sizes of an opcode settles nothing",
		  { .dword[8] = 0xd80f200c },
		  { 0xff0000ff, 0x003ffff7 },
		  "20:1024x4K" },
		{ "a region that no block tiles makes it read-only",
		  { .dword[1] = 0xfff1ffe7 },
		  { 0xff0200ff, 0x00007ff1, 0x00007ff4, 0x003efff4 },
		  "" },
		{ "a map of the wrong size leaves the uniform erase",
		  { 0 },
		  { 0xff0000ff, 0x001ffff7 },
		  "20:1024x4K" },
		{ "what differs between configurations is dropped",
		  { .dword[1] = 0xfff1ffe7 },
		  { 0x08ff65fd, 4, 0xff0100fe, 0x0000fff5, 0x003efff4, 0xff0001ff, 0x003ffff4 },
		  "d8:64x64K" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = sfdp_fixture(cases[i].recipe);

		if (cases[i].map[0])
			sfdp_fixture_add(&table, MAP_ID, 0, cases[i].map, ARRAY_LEN(cases[i].map));

		struct nor_chip chip = row_of(&table);

		if (strcmp(describe_erasers(&chip).text, cases[i].erasers) != 0)
			fail_msg("%s: %s", cases[i].name, describe_erasers(&chip).text);
	}
}

static void an_sst26_under_another_id_keeps_its_true_blocks(void **state)
{
	struct table table = sst26_fixture();
	struct nor_chip chip = row_of(&table);

	(void)state;
	assert_string_equal(describe_erasers(&chip).text,
			    describe_erasers(nor_chip_by_name("SST26WF016B")).text);
	assert_int_equal(chip.supply_max_mv, 1950);
}

static void large_parts_are_reached_only_as_their_tables_say(void **state)
{
	static const struct {
		const char *name;
		uint8_t dwords;
		uint32_t first, last;
		enum nor_addressing addressing;
	} cases[] = {
		{ "B7H and E9H", 16, THREE_OR_FOUR_BYTES, BY_B7H_AND_E9H, NOR_ADDRESS_4_BYTE_MODE },
		{ "no way out", 16, THREE_OR_FOUR_BYTES, 0x81c010e8, NOR_ADDRESS_3_BYTES },
		{ "no way named", 9, THREE_OR_FOUR_BYTES, 0, NOR_ADDRESS_3_BYTES },
		{ "three bytes only", 16, 0, BY_B7H_AND_E9H, NOR_ADDRESS_3_BYTES },
		{ "four bytes only", 9, 0xfff520e5, 0, NOR_ADDRESS_4_BYTES_ALWAYS },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_chip chip = row_with((struct basic_recipe){
			cases[i].dwords,
			{ [1] = cases[i].first, [2] = SIZE_32_MIB, [16] = cases[i].last },
		});
		bool whole = cases[i].addressing != NOR_ADDRESS_3_BYTES;

		CHECK(cases[i].name, chip.serial.addressing == cases[i].addressing);
		CHECK(cases[i].name, chip.size == MIB(whole ? 32 : 16));
		CHECK(cases[i].name, chip.full_size == (whole ? 0 : MIB(32)));
		CHECK(cases[i].name, (chip.chip_erase_opcode != 0) == whole);
	}
}

static void four_byte_opcodes_are_preferred_to_the_mode(void **state)
{
	/* 13H, 0CH, ECH and 12H; erase types 1 and 3. */
	static const uint32_t four_byte[] = { 0x00000a63, 0xffdc5c21 };
	struct table table = sfdp_fixture((struct basic_recipe){
		.dword = { [1] = THREE_OR_FOUR_BYTES, [2] = SIZE_32_MIB, [16] = BY_B7H_AND_E9H },
	});

	(void)state;
	sfdp_fixture_add(&table, FOUR_BYTE_ID, 0, four_byte, ARRAY_LEN(four_byte));

	struct nor_chip chip = row_of(&table);

	assert_int_equal(chip.serial.addressing, NOR_ADDRESS_4_BYTE_OPCODES);
	assert_string_equal(describe_erasers(&chip).text, "21:8192x4K dc:512x64K");
	assert_int_equal(chip.serial.program_opcode, 0x12);
	assert_int_equal(chip.serial.reads[NOR_READ_1_1_1].opcode, 0x0c);
	assert_int_equal(chip.serial.reads[NOR_READ_1_4_4].opcode, 0xec);
	assert_int_equal(chip.serial.reads[NOR_READ_1_1_4].opcode, 0);
}

static void a_part_that_cannot_be_addressed_is_refused(void **state)
{
	static const struct basic_recipe recipes[] = {
		{ .dword[1] = 0xfff720e5 },
		{ .dword[2] = 0x80000023 },
		{ .dword[2] = 0x000007ff },
	};
	struct nor_chip chip;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(recipes); i++) {
		struct table table = sfdp_fixture(recipes[i]);

		assert_non_null(
			nor_chip_from_sfdp(&chip, &unknown_serial_id, table.bytes, table.length));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_plain_table_gives_a_whole_row),
		cmocka_unit_test(what_a_short_table_lacks_is_not_assumed),
		cmocka_unit_test(odd_values_are_not_acted_on),
		cmocka_unit_test(only_certain_erase_commands_are_used),
		cmocka_unit_test(an_sst26_under_another_id_keeps_its_true_blocks),
		cmocka_unit_test(large_parts_are_reached_only_as_their_tables_say),
		cmocka_unit_test(four_byte_opcodes_are_preferred_to_the_mode),
		cmocka_unit_test(a_part_that_cannot_be_addressed_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
