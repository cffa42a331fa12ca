/* The SFDP decoder, on tables built here. */
#include <string.h>

#include "tests/chips/fixtures.h"

static struct sfdp sfdp;

static void decode(const struct table *table)
{
	assert_null(sfdp_decode(&sfdp, table->bytes, table->length));
}

static void assert_duration(struct nor_duration time, uint32_t typical_us, uint32_t max_us)
{
	assert_int_equal(time.typical_us, typical_us);
	assert_int_equal(time.max_us, max_us);
}

static void all_sixteen_dwords_are_decoded(void **state)
{
	struct table table = sfdp_fixture((struct basic_recipe){ .dword[16] = 0xa5f970e9 });
	const struct sfdp_basic *basic = &sfdp.basic;

	(void)state;
	decode(&table);
	assert_int_equal(sfdp.warnings.count, 0);
	assert_int_equal(basic->size, MIB(4));
	assert_int_equal(basic->page_size, 256);
	assert_int_equal(basic->reads[SFDP_READ_1_4_4].opcode, 0xeb);
	assert_int_equal(basic->reads[SFDP_READ_1_4_4].mode_cycles, 2);
	assert_int_equal(basic->reads[SFDP_READ_1_4_4].dummy_cycles, 4);
	assert_int_equal(basic->reads[SFDP_READ_4_4_4].opcode, 0);
	assert_duration(basic->erase_types[0].time, 48000, 192000);
	assert_duration(basic->erase_types[1].time, 128000, 512000);
	assert_duration(basic->erase_types[2].time, 160000, 640000);
	assert_duration(basic->page_program, 640, 3840);
	assert_duration(basic->first_byte, 32, 192);
	assert_duration(basic->further_byte, 3, 18);
	assert_duration(basic->chip_erase, 12000000, 48000000);
	assert_int_equal(basic->program_suspend.suspend_opcode, 0xb0);
	assert_int_equal(basic->erase_suspend.resume_opcode, 0x7a);
	assert_int_equal(basic->erase_suspend.latency_ns, 20000);
	assert_int_equal(basic->erase_suspend.resume_to_suspend_us, 512);
	assert_int_equal(basic->power_down_opcode, 0xb9);
	assert_int_equal(basic->wake_opcode, 0xab);
	assert_int_equal(basic->wake_ns, 3000);
	assert_int_equal(basic->quad_enable, 5);
	assert_int_equal(basic->enter_four_byte, 0xa5);
	assert_int_equal(basic->exit_four_byte, 0x3e5);
	assert_int_equal(basic->soft_reset, 0x30);
}

static void the_latest_basic_table_wins_wherever_it_stands(void **state)
{
	static const uint32_t other[20] = { 0xfff120e5, 0x03ffffff, [7] = 0x200c };
	static const struct {
		uint8_t minor, dwords;
		uint32_t size;
	} cases[] = { { 8, 20, MIB(8) }, { 0, 9, MIB(4) }, { 0xff, 0, MIB(4) }, { 6, 4, MIB(4) } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = sfdp_fixture((struct basic_recipe){ 0 });

		sfdp_fixture_add(&table, BASIC_ID, cases[i].minor, other, cases[i].dwords);
		decode(&table);
		assert_int_equal(sfdp.basic.size, cases[i].size);
	}
}

static void what_cannot_be_decoded_says_why(void **state)
{
	static const struct {
		size_t at;
		uint8_t value;
		const char *reason;
	} cases[] = {
		{ 0x00, 's', "signature" },
		{ 0x05, 2, "major revision" },
		{ 0x0a, 2, "basic table is missing" },
		{ 0x0b, 8, "basic table is missing" },
		{ 0x0e, 0xff, "basic table is missing" },
		{ 0x44, 0xf0, "impossible size" },
		{ 0x47, 0xff, "impossible size" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = sfdp_fixture((struct basic_recipe){ 0 });

		table.bytes[cases[i].at] = cases[i].value;

		const char *problem = sfdp_decode(&sfdp, table.bytes, table.length);

		CHECK(cases[i].reason, problem && strstr(problem, cases[i].reason));
	}
}

static void a_table_that_contradicts_itself_gets_a_warning(void **state)
{
	static const struct {
		struct basic_recipe recipe;
		const char *warning;
	} cases[] = {
		{ { .dword[2] = 0x8000001c }, "32 MiB, yet only 3-byte" },
		{ { .dword[1] = 0xfff720e5 }, "reserved" },
		{ { .dword[1] = 0xfff120e1 }, "write granularity" },
		{ { .dword[1] = 0xfff1ffe7 }, "does not work everywhere" },
		{ { .dword[3] = 0x6b08ff44 }, "1-4-4 read is offered without an opcode" },
		{ { .dword[8] = 0xd80f200c }, "D8H is listed for several erase sizes" },
		{ { .dword[8] = 0x520f200d }, "both 4 KiB and 8 KiB" },
		{ { .dword[9] = 0xff00d817 }, "erase type 3" },
		{ { .dword[11] = UINT32_MAX }, "blank at DWORD 11" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = sfdp_fixture(cases[i].recipe);

		decode(&table);
		CHECK(cases[i].warning, has_warning(&sfdp.warnings, cases[i].warning));
	}
}

static void detection_commands_and_configurations_are_listed(void **state)
{
	static const uint32_t map[] = {
		0x08ff65fc, 0x00000004, 0x044835fd, 0x00800002, /* two detection commands */
		0xff0100fe, 0x0000fff1, 0x003efff4,		/* 64 KiB of sectors, then blocks */
		0xff0002ff, 0x003ffff4,				/* blocks alone */
	};
	struct table table = sfdp_fixture((struct basic_recipe){ 0 });

	(void)state;
	sfdp_fixture_add(&table, MAP_ID, 0, map, ARRAY_LEN(map));
	decode(&table);
	assert_true(sfdp.map.valid);
	assert_int_equal(sfdp.map.detection_count, 2);
	assert_int_equal(sfdp.map.detections[0].address_bytes, SFDP_VARIABLE);
	assert_int_equal(sfdp.map.detections[0].dummy_cycles, SFDP_VARIABLE);
	assert_int_equal(sfdp.map.detections[1].opcode, 0x35);
	assert_int_equal(sfdp.map.detections[1].address_bytes, 3);
	assert_int_equal(sfdp.map.detections[1].dummy_cycles, 8);
	assert_int_equal(sfdp.map.detections[1].mask, 4);
	assert_int_equal(sfdp.map.detections[1].address, 0x800002);
	assert_int_equal(sfdp.map.configuration_count, 2);
	assert_int_equal(sfdp.map.configurations[1].id, 2);
	assert_int_equal(sfdp.map.regions[1].offset, KIB(64));
	assert_int_equal(sfdp.map.regions[2].size, MIB(4));
}

static void a_faulty_sector_map_gets_a_warning(void **state)
{
	static const struct {
		uint32_t map[2];
		const char *warning;
	} cases[] = {
		{ { 0xff0000ff, 0x001ffff1 }, "covers 2 MiB, but the chip has 4 MiB" },
		{ { 0xff0100ff, 0x003ffff1 }, "cut short" },
		{ { 0xff0000fe, 0x003ffff1 }, "cut short" },
		{ { 0xff0000ff, 0x003ffff9 }, "erase type 4, which does not exist" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct table table = sfdp_fixture((struct basic_recipe){ 0 });

		sfdp_fixture_add(&table, MAP_ID, 0, cases[i].map, 2);
		decode(&table);
		CHECK(cases[i].warning, has_warning(&sfdp.warnings, cases[i].warning));
	}
}

/* The bits are those of DS20005013, Table 5-6. */
static void microchips_table_gives_the_protection_map(void **state)
{
	static const struct sfdp_microchip_section sections[] = {
		{ 4, KIB(8), 32, 39 },	{ 1, KIB(32), 30, 30 }, { 30, KIB(64), 0, 29 },
		{ 1, KIB(32), 31, 31 }, { 4, KIB(8), 40, 47 },
	};
	struct table table = sst26_fixture();
	const struct sfdp_microchip *vendor = &sfdp.microchip;

	(void)state;
	decode(&table);
	assert_int_equal(vendor->section_count, ARRAY_LEN(sections));
	assert_memory_equal(vendor->sections, sections, sizeof(sections));
	assert_int_equal(vendor->supply_min_mv, 1650);
	assert_int_equal(vendor->supply_max_mv, 1950);
	assert_int_equal(vendor->secid_size, KIB(2));
	assert_duration(vendor->byte_program, 50, 70);
	assert_duration(vendor->page_program, 1000, 1500);
	assert_duration(vendor->block_erase, 18000, 25000);
	assert_duration(vendor->chip_erase, 35000, 50000);
	assert_int_equal(vendor->wake_max_us, 10);
}

static void a_table_is_compared_with_a_row(void **state)
{
	static const struct {
		const char *part, *warning;
	} cases[] = {
		{ "SST26VF016B", "supply of 1650-1950 mV" },
		{ "SST26VF016B", "is for ID bf2651" },
		{ "SST26VF064B", "size of 2 MiB" },
		{ "SST26VF080A", "D8H erases 8 KiB" },
	};
	struct table table = sst26_fixture();

	(void)state;
	decode(&table);
	sfdp_compare(&sfdp, nor_chip_by_name("SST26WF016B"));
	assert_int_equal(sfdp.warnings.count, 0);
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		decode(&table);
		sfdp_compare(&sfdp, nor_chip_by_name(cases[i].part));
		CHECK(cases[i].warning, has_warning(&sfdp.warnings, cases[i].warning));
	}

	decode(&table);
	sfdp.map.regions[0].erase_types = sfdp.map.regions[1].erase_types;
	sfdp.basic.reads[SFDP_READ_1_4_4].dummy_cycles++;
	sfdp_compare(&sfdp, nor_chip_by_name("SST26WF016B"));
	assert_true(has_warning(&sfdp.warnings, "puts 32 KiB blocks where"));
	assert_true(has_warning(&sfdp.warnings, "1-4-4 read is not"));
}

static void the_extent_grows_until_it_holds_every_table(void **state)
{
	struct table table = sst26_fixture();

	(void)state;
	assert_int_equal(nor_sfdp_extent(table.bytes, 8), 32);
	assert_int_equal(nor_sfdp_extent(table.bytes, 32), table.length);
	table.bytes[0x1e] = 0xff; /* the last table now lies out of reach */
	assert_int_equal(nor_sfdp_extent(table.bytes, 32), table.length - (size_t)24 * 4);
	table.bytes[0] = 0xff;
	assert_int_equal(nor_sfdp_extent(table.bytes, 8), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(all_sixteen_dwords_are_decoded),
		cmocka_unit_test(the_latest_basic_table_wins_wherever_it_stands),
		cmocka_unit_test(what_cannot_be_decoded_says_why),
		cmocka_unit_test(a_table_that_contradicts_itself_gets_a_warning),
		cmocka_unit_test(detection_commands_and_configurations_are_listed),
		cmocka_unit_test(a_faulty_sector_map_gets_a_warning),
		cmocka_unit_test(microchips_table_gives_the_protection_map),
		cmocka_unit_test(a_table_is_compared_with_a_row),
		cmocka_unit_test(the_extent_grows_until_it_holds_every_table),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
