/* Every named part: its ID, size, erase opcodes, boot end and CFI table. */
#include <string.h>

#include "tests/sim/parallel/x16_rig.h"

struct part {
	const char *name;
	uint32_t device_id;
	uint32_t kib;
	uint32_t sector_opcode;
	uint32_t sector_kib;
	uint32_t block_opcode;
	uint32_t boot_block_kib;
	uint32_t wp_kib;
	bool top_boot;
};

static const struct part parts[] = {
	{ "SST39VF1601", 0x234b, 2048, 0x30, 4, 0x50, 64, 64, false },
	{ "SST39VF1602", 0x234a, 2048, 0x30, 4, 0x50, 64, 64, true },
	{ "SST39VF3201", 0x235b, 4096, 0x30, 4, 0x50, 64, 64, false },
	{ "SST39VF3202", 0x235a, 4096, 0x30, 4, 0x50, 64, 64, true },
	{ "SST39VF6401", 0x236b, 8192, 0x30, 4, 0x50, 64, 64, false },
	{ "SST39VF6402", 0x236a, 8192, 0x30, 4, 0x50, 64, 64, true },
	{ "SST38VF6401B", 0x227e, 8192, 0x50, 0, 0x30, 64, 64, false },
	{ "SST38VF6402B", 0x227e, 8192, 0x50, 0, 0x30, 64, 64, true },
	{ "SST38VF6403B", 0x227e, 8192, 0x50, 0, 0x30, 8, 16, false },
	{ "SST38VF6404B", 0x227e, 8192, 0x50, 0, 0x30, 8, 16, true },
	{ "SST39VF200A", 0x2789, 256, 0x30, 4, 0x50, 64, 0, false },
	{ "SST39VF400A", 0x2780, 512, 0x30, 4, 0x50, 64, 0, false },
	{ "SST39VF800A", 0x2781, 1024, 0x30, 4, 0x50, 64, 0, false },
	{ "SST39VF801C", 0x233b, 1024, 0x50, 4, 0x30, 16, 16, false },
	{ "SST39VF802C", 0x233a, 1024, 0x50, 4, 0x30, 16, 16, true },
	{ "SST39VF1601C", 0x234f, 2048, 0x50, 4, 0x30, 16, 16, false },
	{ "SST39VF1602C", 0x234e, 2048, 0x50, 4, 0x30, 16, 16, true },
	{ "SST39VF3201B", 0x235d, 4096, 0x50, 4, 0x30, 64, 64, false },
	{ "SST39VF3202B", 0x235c, 4096, 0x50, 4, 0x30, 64, 64, true },
	{ "SST39VF3201C", 0x235f, 4096, 0x50, 4, 0x30, 8, 16, false },
	{ "SST39VF3202C", 0x235e, 4096, 0x50, 4, 0x30, 8, 16, true },
	{ "SST39VF6401B", 0x236d, 8192, 0x50, 4, 0x30, 64, 64, false },
	{ "SST39VF6402B", 0x236c, 8192, 0x50, 4, 0x30, 64, 64, true },
	{ "SST38VF6401", 0x536b, 8192, 0x50, 8, 0x30, 64, 64, false },
	{ "SST38VF6402", 0x536a, 8192, 0x50, 8, 0x30, 64, 64, true },
	{ "SST38VF6403", 0x536d, 8192, 0x50, 8, 0x30, 8, 16, false },
	{ "SST38VF6404", 0x536c, 8192, 0x50, 8, 0x30, 8, 16, true },
};

static const struct rig_case quirks[] = {
	{ "the second and third ID words of the 6402B", "SST38VF6402B", NULL, "@90 e?220c f?2201" },
	{ "of the 6403B", "SST38VF6403B", NULL, "@90 e?2210 f?2200" },
	{ "of the 6404B", "SST38VF6404B", NULL, "@90 e?2210 f?2201" },
	{ "A parts are slower", "SST39VF400A", NULL,
	  "@a0 0=1 +9us 0~40 +2us 0?1 erase 5555=10 +69ms 0~44 +1ms 0?ffff" },
	{ "A parts have no RST#, suspend or security ID", "SST39VF400A", NULL,
	  "@90 reset 0?bf 0=f0 @88 0?ffff erase 0=30 0=b0 !busy" },
	{ "C parts have RY/BY# and both query entries", "SST39VF801C", NULL,
	  "55=98 10?51 0=f0 @98 10?51 0=f0 erase 0=50 busy" },
	{ "C parts have 128 user words", "SST39VF801C", NULL,
	  "@a5 8=1 +11us @a5 87=2 +11us @a5 88=3 +11us @88 8?1 87?2 88?ffff" },
	{ "the small blocks are mirrored at the top", "SST39VF802C", NULL,
	  "77fff:1 78000:2 7bfff:3 7c000:4 erase 78000=30 +19ms 77fff?1 78000?ffff 7bfff?ffff "
	  "7c000?4" },
	{ "B parts list both views", "SST39VF3201B", NULL,
	  "@98 13?2 2c?2 2d?ff 2e?3 2f?10 31?3f 34?1" },
	{ "the first SST38VF lists 1024 blocks of 64 KiB", "SST38VF6401", NULL,
	  "55=98 2d?ff 2e?3 2f?0 30?1 43?ffff" },
	{ "and has 256 user words", "SST38VF6401", NULL, "@88 100:1 1ff:2 8:3 100?1 1ff?2 8?ffff" },
};

static void siblings_have_their_quirks(void **state)
{
	(void)state;
	rig_run_cases(quirks, ARRAY_LEN(quirks), "shift");
}

static uint32_t from_boot_end(const struct part *part, uint32_t words)
{
	return part->top_boot ? KIB(part->kib) / 2 - 1 - words : words;
}

static void check_erase(struct x16_rig *rig, const struct part *part, uint32_t opcode, uint32_t kib)
{
	uint8_t *near_boot_end = rig_array(rig) + (part->top_boot ? KIB(part->kib - 128) : 0);
	size_t erased = 0;

	memset(near_boot_end, 0, KIB(128));
	rig_run(rig, "erase");
	rig_write(rig, from_boot_end(part, 0), (uint16_t)opcode);
	rig_run(rig, "+19ms");
	assert_int_equal(rig_read(rig, from_boot_end(part, 0)), kib ? 0xffff : 0);
	for (size_t at = 0; at < KIB(128); at += KIB(1))
		erased += near_boot_end[at] == 0xff;
	assert_int_equal(erased, kib);
}

static bool takes_program(struct x16_rig *rig, uint32_t address)
{
	rig_run(rig, "@a0");
	rig_write(rig, address, 0);
	rig_run(rig, "+21us");
	return rig_read(rig, address) == 0;
}

static void every_part_has_its_own_geometry(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(parts); i++) {
		const struct part *part = &parts[i];
		struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = part->name });
		size_t size;

		assert_string_equal(sim_parallel_part_name(i), part->name);
		rig->target->ops->array(rig->target, 0, &size);
		assert_int_equal(size, KIB(part->kib));
		rig_run(rig, "@90 0?bf");
		assert_int_equal(rig_read(rig, 1), part->device_id);
		rig_run(rig, "0=f0 wp0");
		if (part->wp_kib)
			assert_false(
				takes_program(rig, from_boot_end(part, KIB(part->wp_kib) / 2 - 1)));
		assert_true(takes_program(rig, from_boot_end(part, KIB(part->wp_kib) / 2)));
		rig_run(rig, "wp1");
		check_erase(rig, part, part->sector_opcode, part->sector_kib);
		check_erase(rig, part, part->block_opcode, part->boot_block_kib);
		rig_free(rig);
	}
	assert_string_equal(sim_parallel_part_name(ARRAY_LEN(parts)), "generic-amd");
	assert_string_equal(sim_parallel_part_name(ARRAY_LEN(parts) + 1), "generic-intel");
	assert_null(sim_parallel_part_name(ARRAY_LEN(parts) + 2));
}

static void check_table(struct x16_rig *rig, const uint8_t *table)
{
	rig_run(rig, "@98 55=98");
	for (size_t address = 0; address < 128; address++) {
		const unsigned seen = rig_read(rig, (uint32_t)address);

		if (seen != (unsigned)(table[2 * address] | table[2 * address + 1] << 8))
			fail_msg("%s: word %02zx is %04x", rig->recipe.chip, address, seen);
	}
	rig_free(rig);
}

static void tables_match_the_sample_dumps(void **state)
{
	static const char *const names[] = {
		"sst39vf1601", "sst39vf1602",  "sst39vf3201",  "sst39vf3202",  "sst39vf6401",
		"sst39vf6402", "sst38vf6401b", "sst38vf6402b", "sst38vf6403b", "sst38vf6404b",
		"sst39vf801c", "sst39vf1601c", "sst39vf3201c",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(names); i++) {
		struct byte_buffer dump = test_read_file(test_sample("cfi/%s.bin", names[i]).text);

		check_table(rig_new((struct sim_recipe){ .chip = names[i] }), dump.data);
		byte_buffer_free(&dump);
	}
}

static void generic_chips_stand_in_for_the_other_dumps(void **state)
{
	static const struct rig_case cases[] = {
		{ "s29gl512n", "generic-amd", "id=0001:227e:2223:2201,blocks=512x128K,buffer=32",
		  "erase 0=30 +1024ms busy +1ms ready" },
		{ "intel-8802", "generic-intel", "id=0089:8802,blocks=128x128K,buffer=64",
		  "0=60 0=d0 0=40 0=1 +250us 0?0 +6us 0?80 0=ff" },
		{ "unnamed-4mbit", "generic-amd", "blocks=1x16K+2x8K+1x32K+7x64K,buffer=0",
		  "max @a0 0=1 +511us busy +1us ready" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct byte_buffer dump =
			test_read_file(test_sample("cfi/%s.bin", cases[i].name).text);
		struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = cases[i].chip,
								   .traits = cases[i].traits,
								   .table = dump.data,
								   .table_length = dump.length });

		rig_run(rig, cases[i].script);
		check_table(rig, dump.data);
		byte_buffer_free(&dump);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(siblings_have_their_quirks),
		cmocka_unit_test(every_part_has_its_own_geometry),
		cmocka_unit_test(tables_match_the_sample_dumps),
		cmocka_unit_test(generic_chips_stand_in_for_the_other_dumps),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
