/* Truncated and mutated tables, built here so that no samples are needed. */
#include <string.h>

#include "tests/chips/fixtures.h"

#define ROUNDS 10000

static void damaged_sfdp_is_survived(void **state)
{
	static const uint32_t four_byte[] = { 0xffffef7f, 0xffdc5c21 };
	static const uint32_t map[] = { 0x08ff65fd, 4,		0xff0100fe, 0x0000fff5,
					0x01fefff4, 0xff0001ff, 0x01fffff4 };
	struct table large = sfdp_fixture((struct basic_recipe){
		.dword = { [1] = 0xfff320e5, [2] = 0x0fffffff, [16] = 0x85f950f0 },
	});

	(void)state;
	sfdp_fixture_add(&large, FOUR_BYTE_ID, 0, four_byte, ARRAY_LEN(four_byte));
	sfdp_fixture_add(&large, MAP_ID, 0, map, ARRAY_LEN(map));
	survive_damage(large, NOR_BUS_SERIAL, ROUNDS);
	survive_damage(sst26_fixture(), NOR_BUS_SERIAL, ROUNDS);
}

static void damaged_cfi_is_survived(void **state)
{
	(void)state;
	for (int set = CFI_INTEL_EXTENDED; set <= CFI_AMD_STANDARD; set++)
		survive_damage(cfi_fixture((struct cfi_recipe){ (uint16_t)set,
								23,
								5,
								{ { 8, KIB(8) }, { 127, KIB(64) } },
								"13",
								3 }),
			       NOR_BUS_X16, ROUNDS);
}

static void the_longest_sector_maps_fit(void **state)
{
	/* Nothing but detection commands; then nothing but maps of one region. */
	static const uint8_t fillers[] = { 0x00, 0x02 };
	static uint8_t bytes[2048];
	static struct sfdp sfdp;
	struct table table = sfdp_fixture((struct basic_recipe){ 0 });

	(void)state;
	sfdp_fixture_add(&table, MAP_ID, 0, NULL, 0);
	memcpy(bytes, table.bytes, table.length);
	bytes[0x13] = SFDP_MAX_TABLE_DWORDS;
	for (size_t i = 0; i < ARRAY_LEN(fillers); i++) {
		for (size_t at = table.length; at < sizeof(bytes); at += 4)
			bytes[at] = fillers[i];
		assert_null(sfdp_decode(&sfdp, bytes, sizeof(bytes)));
		assert_int_equal(sfdp.map.detection_count + sfdp.map.configuration_count, 127);
		assert_false(sfdp.map.valid);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(damaged_sfdp_is_survived),
		cmocka_unit_test(damaged_cfi_is_survived),
		cmocka_unit_test(the_longest_sector_maps_fit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
