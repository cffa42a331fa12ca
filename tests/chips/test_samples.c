/* Dumps of real parts: what each decodes to, and the row that it gives under an unknown ID. */
#include <stdio.h>
#include <string.h>

#include "tests/chips/fixtures.h"

#define USUAL_TYPES "4K/20 32K/52 64K/d8"
#define SST26_TYPES "4K/20 8K/d8 32K/d8 64K/d8"
#define USUAL_16M "20:4096x4K 52:512x32K d8:256x64K"

struct sfdp_sample {
	const char *file;
	uint8_t minor;
	uint32_t mib, page;
	enum sfdp_address_bytes address;
	const char *types, *erasers;
	const char *part, *warning; /* where they apply */
};

/* clang-format off */
#define SAMPLE(file, minor, mib, page, width, types, erasers, part, warning) \
	{ file, minor, mib, page, SFDP_ADDRESS_##width, types, erasers, part, warning }
#define PLAIN(file, minor, mib, page, width, types, erasers) \
	SAMPLE(file, minor, mib, page, width, types, erasers, NULL, NULL)

static const struct sfdp_sample sfdp_samples[] = {
	SAMPLE("sst26wf016b", 0, 2, 0, 3, "8K/d8 32K/d8 64K/d8", "20:512x4K",
	       "SST26WF016B", "no sector map"),
	SAMPLE("sst26wf016b-revd", 6, 2, 256, 3, SST26_TYPES,
	       "20:512x4K d8:4x8K,32K,30x64K,32K,4x8K", "SST26WF016B", NULL),
	SAMPLE("sst26vf080a", 6, 1, 256, 3, "4K/20 32K/d8 64K/d8", "20:256x4K",
	       "SST26VF080A", "D8H erases 32 KiB, but"),
	SAMPLE("sst26vf064b", 6, 8, 256, 3, SST26_TYPES,
	       "20:2048x4K d8:4x8K,32K,126x64K,32K,4x8K", "SST26VF064B", NULL),
	SAMPLE("is25wp256", 6, 32, 256, 3, USUAL_TYPES, USUAL_16M, NULL, "only 3-byte"),
	SAMPLE("s25fs256t", 8, 32, 128, 3_OR_4, "128K/d8 64K/d8", "", NULL, "several erase sizes"),
	PLAIN("gd25lq255e", 6, 32, 256, 3_OR_4, USUAL_TYPES, "21:8192x4K 5c:1024x32K dc:512x64K"),
	PLAIN("mx66l1g45g", 6, 128, 256, 3_OR_4, USUAL_TYPES,
	      "21:32768x4K 5c:4096x32K dc:2048x64K"),
	PLAIN("winbond-ef6018", 6, 16, 256, 3, USUAL_TYPES, USUAL_16M),
	PLAIN("winbond-ef4016", 5, 4, 256, 3, USUAL_TYPES, "20:1024x4K 52:128x32K d8:64x64K"),
	PLAIN("winbond-ef4017", 5, 8, 256, 3, USUAL_TYPES, "20:2048x4K 52:256x32K d8:128x64K"),
	PLAIN("winbond-ef7018", 5, 16, 256, 3, USUAL_TYPES, USUAL_16M),
	PLAIN("w25q256jvm", 5, 32, 256, 3_OR_4, USUAL_TYPES, "20:8192x4K 52:1024x32K d8:512x64K"),
	PLAIN("mt25qu256a", 6, 32, 256, 3_OR_4, "4K/20 64K/d8 32K/52", "21:8192x4K dc:512x64K"),
	PLAIN("at25ql128a", 6, 16, 256, 3, USUAL_TYPES, USUAL_16M),
	PLAIN("mx25l12835f", 0, 16, 0, 3, USUAL_TYPES, USUAL_16M),
	PLAIN("xt25f128b", 0, 16, 0, 3, USUAL_TYPES, USUAL_16M),
	PLAIN("mx25uw6345g", 8, 8, 256, 3_OR_4, "4K/20 64K/d8", "20:2048x4K d8:128x64K"),
	PLAIN("n25q256a", 0, 32, 0, 3_OR_4, "4K/20 64K/d8", "20:4096x4K d8:256x64K"),
	PLAIN("mt35xu01g", 6, 128, 256, 3_OR_4, "4K/20 128K/d8 32K/52",
	      "21:32768x4K 5c:4096x32K dc:1024x128K"),
	PLAIN("mx25l25635e", 0, 32, 0, 3_OR_4, USUAL_TYPES, USUAL_16M),
	PLAIN("w25q512jv", 6, 64, 256, 3_OR_4, USUAL_TYPES, "21:16384x4K dc:1024x64K"),
};

struct cfi_sample {
	const char *file;
	uint16_t command_set;
	uint32_t kib, buffer;
	const char *regions, *erasers;
	const char *warning;
};

/* A file that is named for one of our parts is also compared with its row. */
static const struct cfi_sample cfi_samples[] = {
	{ "sst39vf1601", 0x701, 2048, 0, "512x4K,32x64K", "", NULL },
	{ "sst39vf1602", 0x701, 2048, 0, "512x4K,32x64K", "", NULL },
	{ "sst39vf3201", 0x701, 4096, 0, "1024x4K,64x64K", "", NULL },
	{ "sst39vf3202", 0x701, 4096, 0, "1024x4K,64x64K", "", NULL },
	{ "sst39vf6401", 0x701, 8192, 0, "2048x4K,128x64K", "", NULL },
	{ "sst39vf6402", 0x701, 8192, 0, "2048x4K,128x64K", "", NULL },
	{ "sst38vf6401b", 2, 8192, 32, "128x64K", "30:128x64K", NULL },
	{ "sst38vf6402b", 2, 8192, 32, "128x64K", "30:128x64K", NULL },
	{ "sst38vf6403b", 2, 8192, 32, "8x8K,127x64K", "30:8x8K,127x64K", NULL },
	{ "sst38vf6404b", 2, 8192, 32, "127x64K,8x8K", "30:127x64K,8x8K", NULL },
	{ "sst39vf1601c", 2, 2048, 0, "16K,2x8K,32K,31x64K", "", "5 regions but defines 4" },
	{ "sst39vf801c", 2, 1024, 0, "16K,2x8K,32K,16x64K", "", "add up to 1088 KiB" },
	{ "sst39vf3201c", 2, 4096, 0, "8x8K,63x64K", "", "which end" },
	{ "s29gl512n", 2, 65536, 32, "512x128K", "30:64x128K", NULL },
	{ "intel-8802", 1, 16384, 64, "128x128K", "20:64x128K", NULL },
	{ "unnamed-4mbit", 2, 512, 0, "16K,2x8K,32K,7x64K", "", "which end" },
};
/* clang-format on */

static struct table load(const char *folder, const char *name)
{
	struct byte_buffer file = test_read_file(test_sample("%s/%s.bin", folder, name).text);
	struct table table = { .length = file.length };

	assert_true(file.length <= sizeof(table.bytes));
	memcpy(table.bytes, file.data, file.length);
	byte_buffer_free(&file);
	return table;
}

static struct description describe_types(const struct sfdp_basic *basic)
{
	struct description result = { "" };
	int used = 0;

	for (size_t i = 0; i < SFDP_ERASE_TYPES; i++)
		if (basic->erase_types[i].size)
			used += sprintf(result.text + used, "%s%uK/%02x", used ? " " : "",
					basic->erase_types[i].size / 1024,
					basic->erase_types[i].opcode);
	return result;
}

static void assert_warns(const char *file, const struct nor_table_warnings *warnings,
			 const char *expected)
{
	if (expected)
		CHECK(file, has_warning(warnings, expected));
	else if (warnings->count)
		fail_msg("%s: %s", file, warnings->text[0]);
}

static void sfdp_dumps_decode_and_give_safe_rows(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(sfdp_samples); i++) {
		const struct sfdp_sample *sample = &sfdp_samples[i];
		struct table table = load("sfdp", sample->file);
		struct nor_chip chip;
		struct sfdp sfdp;

		CHECK(sample->file, !sfdp_decode(&sfdp, table.bytes, table.length));
		CHECK(sample->file, nor_sfdp_extent(table.bytes, table.length) <= table.length);
		CHECK(sample->file, sfdp.major == 1 && sfdp.minor == sample->minor);
		CHECK(sample->file, sfdp.basic.size == MIB(sample->mib));
		CHECK(sample->file, sfdp.basic.page_size == sample->page);
		CHECK(sample->file, sfdp.basic.address_bytes == sample->address);
		assert_string_equal(describe_types(&sfdp.basic).text, sample->types);
		if (sample->part)
			sfdp_compare(&sfdp, nor_chip_by_name(sample->part));
		assert_warns(sample->file, &sfdp.warnings, sample->warning);

		assert_null(
			nor_chip_from_sfdp(&chip, &unknown_serial_id, table.bytes, table.length));
		assert_valid_row(&chip);
		assert_string_equal(describe_erasers(&chip).text, sample->erasers);
	}
}

static void both_sst26wf016b_layouts_give_one_protection_map(void **state)
{
	struct table tables[] = { load("sfdp", "sst26wf016b"), load("sfdp", "sst26wf016b-revd") };
	struct sfdp rev_c, rev_d;

	(void)state;
	assert_null(sfdp_decode(&rev_c, tables[0].bytes, tables[0].length));
	assert_null(sfdp_decode(&rev_d, tables[1].bytes, tables[1].length));
	assert_int_equal(rev_c.microchip.section_count, 5);
	assert_memory_equal(rev_c.microchip.sections, rev_d.microchip.sections,
			    sizeof(rev_c.microchip.sections));
}

static void cfi_dumps_decode_and_give_safe_rows(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cfi_samples); i++) {
		const struct cfi_sample *sample = &cfi_samples[i];
		const struct nor_chip *row = nor_chip_by_name(sample->file);
		struct table table = load("cfi", sample->file);
		struct nor_chip chip;
		struct cfi cfi;

		CHECK(sample->file, !cfi_decode(&cfi, table.bytes, table.length));
		CHECK(sample->file, cfi.command_set == sample->command_set);
		CHECK(sample->file, cfi.size == KIB(sample->kib));
		CHECK(sample->file, cfi.buffer_size == sample->buffer);
		assert_string_equal(describe_regions(&cfi).text, sample->regions);
		if (row)
			cfi_compare(&cfi, row);
		assert_warns(sample->file, &cfi.warnings, sample->warning);

		assert_null(nor_chip_from_cfi(&chip, &unknown_x16_id, table.bytes, table.length,
					      BOARD_REACH));
		assert_valid_row(&chip);
		assert_string_equal(describe_erasers(&chip).text, sample->erasers);
	}
}

static void damaged_dumps_are_survived(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(sfdp_samples); i++)
		survive_damage(load("sfdp", sfdp_samples[i].file), NOR_BUS_SERIAL, 500);
	for (size_t i = 0; i < ARRAY_LEN(cfi_samples); i++)
		survive_damage(load("cfi", cfi_samples[i].file), NOR_BUS_X16, 500);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sfdp_dumps_decode_and_give_safe_rows),
		cmocka_unit_test(both_sst26wf016b_layouts_give_one_protection_map),
		cmocka_unit_test(cfi_dumps_decode_and_give_safe_rows),
		cmocka_unit_test(damaged_dumps_are_survived),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
