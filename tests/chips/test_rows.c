/* The rows, finding them, and block maps. */
#include <string.h>

#include "tests/chips/fixtures.h"

static void every_row_is_valid(void **state)
{
	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *chip = nor_chip_at(i);
		const struct nor_secid_layout *secid = &chip->secid;

		assert_valid_row(chip);
		CHECK(chip->name, nor_chip_by_name(chip->name) == chip);
		CHECK(chip->name, !chip->read_only_reason && chip->chip_erase_opcode);
		CHECK(chip->name, chip->confidence != NOR_FROM_TABLES);
		CHECK(chip->name, chip->supply_min_mv && chip->supply_min_mv < chip->supply_max_mv);
		CHECK(chip->name, (chip->supply_max_mv < 2000) == !!strstr(chip->name, "WF"));
		CHECK(chip->name, chip->write_granule == (chip->bus == NOR_BUS_SERIAL ? 1 : 2));
		CHECK(chip->name, secid->user_offset >= secid->factory_size);
		CHECK(chip->name, secid->user_size || !secid->one_way_confirmed);
	}
	assert_null(nor_chip_at(nor_chip_count()));
}

static void only_the_sst26wf016b_and_ba_share_an_id(void **state)
{
	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *chip = nor_chip_at(i);
		const char *first = strcmp(chip->name, "SST26WF016BA") ? chip->name : "SST26WF016B";

		assert_string_equal(nor_chip_by_id(chip->bus, &chip->id)->name, first);
	}
}

static void twelve_rows_come_from_their_own_datasheets(void **state)
{
	size_t count = 0;

	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++)
		count += nor_chip_at(i)->confidence == NOR_FROM_DATASHEET;
	assert_int_equal(count, 12);
}

static void each_generation_has_its_own_erase_commands(void **state)
{
	static const struct {
		const char *name, *id, *erasers;
		struct nor_range wp;
	} cases[] = {
		{ "SST26WF016B", "bf2651", "20:512x4K d8:4x8K,32K,30x64K,32K,4x8K", { 0, 0 } },
		{ "SST26WF040B", "bf2654", "20:128x4K d8:4x8K,32K,6x64K,32K,4x8K", { 0, 0 } },
		{ "SST26VF080A", "bf2618", "20:256x4K 52:32x32K d8:16x64K", { 0, 0 } },
		{ "SST39VF1601", "00bf234b", "30:512x4K 50:32x64K", { 0, 0x10000 } },
		{ "SST39VF6402", "00bf236a", "30:2048x4K 50:128x64K", { 0x7f0000, 0x10000 } },
		{ "SST39VF400A", "00bf2780", "30:128x4K", { 0, 0 } },
		{ "SST39VF6402B", "00bf236c", "50:2048x4K 30:128x64K", { 0x7f0000, 0x10000 } },
		{ "SST39VF801C", "00bf233b", "50:256x4K 30:16K,2x8K,32K,15x64K", { 0, 0x4000 } },
		{ "SST39VF1602C",
		  "00bf234e",
		  "50:512x4K 30:31x64K,32K,2x8K,16K",
		  { 0x1fc000, 0x4000 } },
		{ "SST39VF3201C", "00bf235f", "50:1024x4K 30:8x8K,63x64K", { 0, 0x4000 } },
		{ "SST38VF6401B", "00bf227e220c2200", "30:128x64K", { 0, 0x10000 } },
		{ "SST38VF6404B", "00bf227e22102201", "30:127x64K,8x8K", { 0x7fc000, 0x4000 } },
		{ "SST38VF6401", "00bf536b", "50:1024x8K 30:128x64K", { 0, 0x10000 } },
		{ "SST38VF6403", "00bf536d", "50:1024x8K 30:-64K,126x64K,-64K", { 0, 0x4000 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const struct nor_chip *chip = nor_chip_by_name(cases[i].name);

		assert_string_equal(nor_id_format(chip->bus, &chip->id).text, cases[i].id);
		assert_string_equal(describe_erasers(chip).text, cases[i].erasers);
		assert_memory_equal(&chip->locks.wp_range, &cases[i].wp, sizeof(cases[i].wp));
	}
}

static void unconfirmed_facts_allow_no_one_way_step(void **state)
{
	static const char *const names[] = { "SST26VF032B", "SST26WF040B", "SST26WF064C",
					     "SST26VF020A", "SST26VF040A", "SST39VF800A",
					     "SST38VF6402", "SST39VF3201B" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(names); i++) {
		const struct nor_chip *chip = nor_chip_by_name(names[i]);

		CHECK(names[i], !chip->locks.one_way_confirmed && !chip->secid.one_way_confirmed);
	}
}

static void names_are_found_as_people_write_them(void **state)
{
	static const struct {
		const char *typed, *found;
	} cases[] = {
		{ "sst26wf016b", "SST26WF016B" },
		{ "SST26WF016B-104I/SN", "SST26WF016B" },
		{ "SST26WF016BT-104I/MF", "SST26WF016B" },
		{ "SST26WF016BA-104I/MF", "SST26WF016BA" },
		{ "sst26wf016bat-104i/sn", "SST26WF016BA" },
		{ "26WF016B-I/SN", "SST26WF016B" },
		{ " SST26WF016B\r\n", "SST26WF016B" },
		{ "SST39VF1601-70-4C-EKE", "SST39VF1601" },
		{ "SST39VF1601C-70-4I-EKE-T", "SST39VF1601C" },
		{ "SST38VF6401-90-5C-EKE", "SST38VF6401" },
		{ "SST38VF6401BT-70I/TV", "SST38VF6401B" },
		{ "SST39VF6401B", "SST39VF6401B" },
		{ "SST26WF016", NULL },
		{ "SST39VF1601B", NULL },
		{ "SST39VF16011", NULL },
		{ "SST39VF1601 C", NULL },
		{ "SST26WF016BTT", NULL },
		{ "SST", NULL },
		{ "T", NULL },
		{ "-", NULL },
		{ "", NULL },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const struct nor_chip *chip = nor_chip_by_name(cases[i].typed);

		CHECK(cases[i].typed,
		      cases[i].found ? chip && strcmp(chip->name, cases[i].found) == 0 : !chip);
	}
}

static void every_bit_of_an_id_counts(void **state)
{
	static const struct nor_id strangers[] = {
		{ 4, { 0x0001, 0x227e, 0x220c, 0x2201 } }, /* Spansion's S29GL064 */
		{ 2, { 0x00bf, 0x227e } },
		{ 2, { 0x00bf, 0x006b } },
		{ 3, { 0xbf, 0x26, 0x51 } }, /* on the wrong bus */
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(strangers); i++)
		assert_null(nor_chip_by_id(NOR_BUS_X16, &strangers[i]));
}

static void blocks_are_found_by_offset(void **state)
{
	static const struct {
		uint32_t offset;
		struct nor_range block;
	} cases[] = {
		{ 0, { 0, 0x2000 } },
		{ 0x7fff, { 0x6000, 0x2000 } },
		{ 0x8000, { 0x8000, 0x8000 } },
		{ 0x1effff, { 0x1e0000, 0x10000 } },
		{ 0x1f0000, { 0x1f0000, 0x8000 } },
		{ 0x1fffff, { 0x1fe000, 0x2000 } },
	};
	const struct nor_block_map *map = &nor_chip_by_name("SST26WF016B")->erasers[1].map;
	struct nor_range block;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		assert_true(nor_map_block_at(map, cases[i].offset, &block));
		assert_memory_equal(&block, &cases[i].block, sizeof(block));
	}
	assert_false(nor_map_block_at(map, MIB(2), &block));
	assert_false(nor_map_block_at(map, UINT32_MAX, &block));
	assert_int_equal(nor_map_block_count(map), 40);
}

static void an_unusable_run_falls_to_another_eraser(void **state)
{
	const struct nor_chip *chip = nor_chip_by_name("SST38VF6404");
	struct nor_range block;

	(void)state;
	assert_false(nor_map_block_at(&chip->erasers[1].map, 0x7f3000, &block));
	assert_int_equal(nor_chip_sector_at(chip, 0x7f3000, &block)->opcode, 0x50);
	assert_int_equal(block.offset, 0x7f2000);
	assert_null(nor_chip_sector_at(chip, chip->size, &block));
}

static void appending_joins_like_runs_until_the_map_is_full(void **state)
{
	struct nor_block_map map = { 0 };

	(void)state;
	assert_true(nor_map_append(&map, (struct nor_run){ 1, KIB(4), false }));
	assert_true(nor_map_append(&map, (struct nor_run){ 2, KIB(4), false }));
	assert_true(nor_map_append(&map, (struct nor_run){ 1, KIB(4), true }));
	assert_true(nor_map_append(&map, (struct nor_run){ 2, KIB(8), true }));
	assert_string_equal(describe_map(&map).text, "3x4K,-20K");
	for (uint32_t i = 2; i < NOR_MAX_RUNS; i++)
		assert_true(nor_map_append(&map, (struct nor_run){ 1, KIB(i), false }));
	assert_false(nor_map_append(&map, (struct nor_run){ 1, KIB(64), false }));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_row_is_valid),
		cmocka_unit_test(only_the_sst26wf016b_and_ba_share_an_id),
		cmocka_unit_test(twelve_rows_come_from_their_own_datasheets),
		cmocka_unit_test(each_generation_has_its_own_erase_commands),
		cmocka_unit_test(unconfirmed_facts_allow_no_one_way_step),
		cmocka_unit_test(names_are_found_as_people_write_them),
		cmocka_unit_test(every_bit_of_an_id_counts),
		cmocka_unit_test(blocks_are_found_by_offset),
		cmocka_unit_test(an_unusable_run_falls_to_another_eraser),
		cmocka_unit_test(appending_joins_like_runs_until_the_map_is_full),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
