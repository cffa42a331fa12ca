/* The CFI decoder and the rows made from it, on tables built here. */
#include <string.h>

#include "tests/chips/fixtures.h"

#define SMALL_FIRST .size_exponent = 22, .regions = { { 8, KIB(8) }, { 63, KIB(64) } }
#define SMALL_LAST .size_exponent = 22, .regions = { { 63, KIB(64) }, { 8, KIB(8) } }

static struct cfi cfi;

static struct nor_chip decode(const struct table *table)
{
	struct nor_chip chip;

	assert_null(cfi_decode(&cfi, table->bytes, table->length));
	assert_null(nor_chip_from_cfi(&chip, &unknown_x16_id, table->bytes, table->length,
				      BOARD_REACH));
	assert_valid_row(&chip);
	return chip;
}

static struct nor_chip decode_recipe(struct cfi_recipe recipe)
{
	struct table table = cfi_fixture(recipe);

	return decode(&table);
}

static void an_amd_table_gives_a_whole_row(void **state)
{
	struct nor_chip chip = decode_recipe(
		(struct cfi_recipe){ CFI_AMD_STANDARD, SMALL_FIRST, .buffer_exponent = 5,
				     .pri_version = "13", .boot_flag = CFI_BOOT_BOTTOM });

	(void)state;
	assert_int_equal(cfi.warnings.count, 0);
	assert_string_equal(cfi.pri_version, "1.3");
	assert_string_equal(chip.name, "CFI 0001227e22232201");
	assert_int_equal(chip.command_set, NOR_COMMANDS_AMD);
	assert_int_equal(chip.locks.scheme, NOR_LOCKS_ID_MODE);
	assert_int_equal(chip.supply_min_mv, 2700);
	assert_int_equal(chip.page_size, 32);
	assert_int_equal(chip.write_granule, 32);
	assert_int_equal(chip.x16.word_program.max_us, 128);
	assert_int_equal(chip.page_program.max_us, 512);
	assert_int_equal(chip.erasers[0].time.max_us, 8192000);
	assert_int_equal(chip.chip_erase_opcode, 0x10);
	assert_int_equal(chip.chip_erase.typical_us, 16384000);
}

static void an_intel_table_gives_its_locks_and_no_chip_erase(void **state)
{
	struct table table = cfi_fixture(
		(struct cfi_recipe){ CFI_INTEL_STANDARD, SMALL_LAST, .pri_version = "10" });
	struct nor_chip chip = decode(&table);

	(void)state;
	assert_int_equal(chip.command_set, NOR_COMMANDS_INTEL);
	assert_int_equal(chip.locks.scheme, NOR_LOCKS_INTEL);
	assert_int_equal(chip.chip_erase_opcode, 0);
	assert_int_equal(chip.page_size, 2);
	assert_false(chip.x16.has_instant_locks);
	table.bytes[(size_t)2 * (cfi.pri_word + 5)] = CFI_INTEL_INSTANT_LOCKS;
	assert_true(decode(&table).x16.has_instant_locks);
}

static void blocks_are_erased_only_where_their_place_is_certain(void **state)
{
	static const struct {
		const char *name;
		struct cfi_recipe recipe;
		const char *erasers, *reason;
	} cases[] = {
		{ "bottom boot", { 2, SMALL_FIRST, "11", 2 }, "30:8x8K,63x64K", NULL },
		{ "top boot is reversed", { 2, SMALL_FIRST, "11", 3 }, "30:63x64K,8x8K", NULL },
		{ "top boot in order", { 2, SMALL_LAST, "13", 3 }, "30:63x64K,8x8K", NULL },
		{ "no version", { 2, SMALL_FIRST, "\xff\xff", 3 }, "30:63x64K,8x8K", NULL },
		{ "Intel's order stands", { 1, SMALL_LAST }, "20:63x64K,8x8K", NULL },
		{ "boot blocks at both ends",
		  { 2, 22, 0, { { 8, KIB(8) }, { 62, KIB(64) }, { 8, KIB(8) } }, NULL, 0 },
		  "30:8x8K,62x64K,8x8K",
		  NULL },
		{ "no vendor table", { 2, SMALL_FIRST }, "", "which end" },
		{ "version 1.0 has no flag", { 2, SMALL_FIRST, "10", 3 }, "", "which end" },
		{ "flag against list", { 2, SMALL_LAST, "13", 2 }, "", "which end" },
		{ "flag says uniform", { 2, SMALL_FIRST, "13", 5 }, "", "which end" },
		{ "too much", { 2, 21, 0, { { 33, KIB(64) } }, NULL, 0 }, "", "add up" },
		{ "no regions", { .command_set = 2, .size_exponent = 21 }, "", "add up" },
		{ "two views",
		  { 2, 21, 0, { { 512, KIB(4) }, { 32, KIB(64) } }, NULL, 0 },
		  "",
		  "several block sizes" },
		{ "unaligned blocks",
		  { 1, 17, 0, { { 1, KIB(32) }, { 1, KIB(64) }, { 1, KIB(32) } }, NULL, 0 },
		  "",
		  "irregular" },
		{ "unknown commands",
		  { 0x200, 21, 0, { { 32, KIB(64) } }, NULL, 0 },
		  "",
		  "command set" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_chip chip = decode_recipe(cases[i].recipe);

		CHECK(cases[i].name, strcmp(describe_erasers(&chip).text, cases[i].erasers) == 0);
		CHECK(cases[i].name,
		      !cases[i].reason || strstr(chip.read_only_reason, cases[i].reason));
	}
}

static void a_part_beyond_the_board_is_cut_and_never_chip_erased(void **state)
{
	struct nor_chip chip = decode_recipe((struct cfi_recipe){
		CFI_AMD_STANDARD, 24, 0, { { 8, KIB(8) }, { 255, KIB(64) } }, "13", CFI_BOOT_TOP });

	(void)state;
	assert_int_equal(chip.size, BOARD_REACH);
	assert_int_equal(chip.full_size, MIB(16));
	assert_int_equal(chip.chip_erase_opcode, 0);
	assert_string_equal(describe_erasers(&chip).text, "30:128x64K");
}

static void high_bytes_are_ignored(void **state)
{
	struct table table = cfi_fixture((struct cfi_recipe){ 2, SMALL_FIRST, "11", 3 });

	(void)state;
	for (size_t i = 1; i < table.length; i += 2)
		table.bytes[i] = 0xc0;
	decode(&table);
	assert_string_equal(describe_regions(&cfi).text, "63x64K,8x8K");
}

static void single_words_give_warnings_or_refusals(void **state)
{
	static const struct {
		size_t word;
		uint8_t value;
		const char *warning, *refusal;
	} cases[] = {
		{ 0x2c, 3, "declares 3 regions but defines 2", NULL },
		{ 0x2d, 8, "add up to 4104 KiB", NULL },
		{ 0x15, 0x60, "no vendor table", NULL },
		{ 0x1b, 0x45, "supply", NULL },
		{ 0x20, 0, "its time says", NULL },
		{ 0x2b, 1, "write buffer of 2^261", NULL },
		{ 0x11, 'r', NULL, "signature" },
		{ 0x27, 0xff, NULL, "impossible size" },
		{ 0x27, 32, NULL, "2 GiB" },
		{ 0x28, CFI_X8, NULL, "16-bit" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = cfi_fixture(
			(struct cfi_recipe){ 2, SMALL_FIRST, "11", 2, .buffer_exponent = 5 });
		struct nor_chip chip;

		table.bytes[2 * cases[i].word] = cases[i].value;
		if (cases[i].warning) {
			decode(&table);
			CHECK(cases[i].warning, has_warning(&cfi.warnings, cases[i].warning));
			continue;
		}

		const char *problem = nor_chip_from_cfi(&chip, &unknown_x16_id, table.bytes,
							table.length, BOARD_REACH);

		CHECK(cases[i].refusal, problem && strstr(problem, cases[i].refusal));
	}
}

static void a_row_settles_the_order_or_is_contradicted(void **state)
{
	(void)state;
	decode_recipe((struct cfi_recipe){ 2, SMALL_FIRST });
	cfi_compare(&cfi, nor_chip_by_name("SST39VF3202C"));
	assert_string_equal(describe_regions(&cfi).text, "63x64K,8x8K");
	assert_false(has_warning(&cfi.warnings, "SST39VF3202C"));

	decode_recipe((struct cfi_recipe){ 2, SMALL_FIRST, "13", CFI_BOOT_BOTTOM });
	cfi_compare(&cfi, nor_chip_by_name("SST39VF3202C"));
	assert_true(has_warning(&cfi.warnings, "not the blocks of the SST39VF3202C"));
	cfi_compare(&cfi, nor_chip_by_name("SST38VF6403B"));
	assert_true(has_warning(&cfi.warnings, "size of 4 MiB"));
	assert_true(has_warning(&cfi.warnings, "program unit of 2 bytes"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_amd_table_gives_a_whole_row),
		cmocka_unit_test(an_intel_table_gives_its_locks_and_no_chip_erase),
		cmocka_unit_test(blocks_are_erased_only_where_their_place_is_certain),
		cmocka_unit_test(a_part_beyond_the_board_is_cut_and_never_chip_erased),
		cmocka_unit_test(high_bytes_are_ignored),
		cmocka_unit_test(single_words_give_warnings_or_refusals),
		cmocka_unit_test(a_row_settles_the_order_or_is_contradicted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
