/* Raw frames: their syntax, and the instructions that only they can send. */
#include <stdio.h>

#include "core/device/raw.h"
#include "tests/core/spi/spi_steps.h"

static void build_counting(struct rig *rig, const char *adapter)
{
	rig_build(rig, (struct sim_recipe){ .chip = PART "A", .adapter = adapter });
	for (size_t i = 0; i <= UINT8_MAX; i++)
		rig_array(rig)[i] = (uint8_t)i;
}

static void every_read_can_be_spelled(void **state)
{
	static const char *const chains[] = {
		"03000010,r3",
		"0B,000010,d8,R0x3",
		"0b,000010,1:d8,r3",
		"3b,000010,d8,2:r3",
		"bb,2:000010ff,r3",
		"6b,000010,d8,4:r3",
		"eb,4:000010ff,d4,r3",
		"eb,4:000000a0,d4,r1 4:000010ff,d4,r3",
		"38 4:0b,000010,ff,d4,r3 4:ff",
	};
	struct rig rig;

	(void)state;
	for (size_t a = 0; a < ADAPTER_COUNT; a++) {
		build_counting(&rig, adapter_names[a]);
		for (size_t i = 0; i < ARRAY_LEN(chains); i++)
			assert_text_has(send_raw(&rig, chains[i]).hex, "101112");
		assert_replies(&rig, "ab,d24,r1 38 4:af,d2,r3 4:ff", "51 bf2651");
		rig_finish(&rig);
	}
}

static void d8_is_a_byte_unless_a_read_follows(void **state)
{
	struct rig rig;

	(void)state;
	build_counting(&rig, "ft232h");
	assert_replies(&rig, "06 98 06 d8,000000 wait:25ms 06 02,000001,d8 wait:2ms 03000000,r3",
		       "ffd8ff");
	rig_finish(&rig);
}

/* Table 5-3: a burst stays within the aligned run of its length. */
static void bursts_wrap(void **state)
{
	static const char *const expected[] = { "7e7f7879", "7e7f7071", "7e7f6061", "7e7f4041" };
	struct rig rig;
	char chain[64];

	(void)state;
	for (size_t a = 0; a < ADAPTER_COUNT; a++) {
		build_counting(&rig, adapter_names[a]);
		for (size_t code = 0; code < ARRAY_LEN(expected); code++) {
			snprintf(chain, sizeof(chain), "c0,%02zx ec,4:00007e,d6,r4", code);
			assert_replies(&rig, chain, expected[code]);
			assert_replies(&rig, "38 4:0c00007e,d6,r4 4:ff", expected[code]);
		}
		rig_finish(&rig);
	}
}

static void another_sector_is_read_during_a_suspended_erase(void **state)
{
	struct rig rig;

	(void)state;
	for (size_t a = 0; a < ADAPTER_COUNT; a++) {
		build_counting(&rig, adapter_names[a]);
		fill_array(&rig, KIB(4), KIB(4));
		assert_replies(&rig, "06 98 06 20,001000 wait:2ms b0 wait:25us 05,r1 03000020,r2",
			       "04 2021");
		assert_false(bytes_all_equal(rig_array(&rig) + KIB(4), KIB(4), 0xff));
		assert_replies(&rig, "30 05,r1 wait:25ms 05,r1", "81 00");
		assert_true(bytes_all_equal(rig_array(&rig) + KIB(4), KIB(4), 0xff));
		rig_finish(&rig);
	}
}

static void bad_words_are_named(void **state)
{
	static const struct {
		const char *word, *problem;
	} cases[] = {
		{ "", "empty" },
		{ "9f,", "empty" },
		{ "4:", "empty" },
		{ "9", "two hex digits" },
		{ "0x", "neither hex" },
		{ "3:9f", "lanes are 1, 2 or 4" },
		{ "9f,r", "number of bytes" },
		{ "9f,r0", "number of bytes" },
		{ "9f,r-1", "number of bytes" },
		{ "9f,r999999999999999999999999999", "number of bytes" },
		{ "9f,r3,00", "follow the read" },
		{ "0b,d16,00", "after dummy" },
		{ "0b,d16,d16", "twice" },
		{ "00,2:00,4:00,1:00", "too often" },
		{ "000000000000,4:00", "four address bytes" },
		{ "wait:soon", "'wait:soon'" },
		{ "wait:61s", "a minute" },
	};
	struct nor_error error = { 0 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const char *words[] = { "05,r1", cases[i].word };
		struct nor_raw_result result = { 0 };

		if (nor_raw_check(ADAPTER_BOARD_SPI, words, 2, &result, fresh(&error)))
			fail_msg("'%s' was accepted", cases[i].word);
		assert_int_equal(error.kind, NOR_ERR_USAGE);
		assert_text_has(error.message, "2, '");
		assert_text_has(error.message, cases[i].problem);
		nor_raw_result_free(&result);
	}
}

static void effects_are_known_before_sending(void **state)
{
	static const struct {
		const char *word;
		bool may_write, one_way;
	} cases[] = {
		{ "0x9f,r3", false, false },	  { "wait:1ms", false, false },
		{ "03,e8a585,r1", false, false }, { "20,000000", true, false },
		{ "77,r1", true, false },	  { "E8,000000000001", true, true },
		{ "4:a5000800", true, true },	  { "85", true, true },
	};
	struct nor_error error = { 0 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_raw_result result = { 0 };

		assert_ok(nor_raw_check(ADAPTER_BOARD_SPI, &cases[i].word, 1, &result, &error),
			  &error);
		assert_int_equal(result.may_write, cases[i].may_write);
		assert_int_equal(result.one_way_step != NULL, cases[i].one_way);
		nor_raw_result_free(&result);
	}
}

static void a_chain_that_the_adapter_cannot_send_is_not_begun(void **state)
{
	static const struct {
		const char *adapter, *word;
	} cases[] = {
		{ "tigard", "4:05,d2,r1" },
		{ "ft4222h", "4:05,1:r1" },
		{ "ft4222h", "6b000000,d8,4:r1M" },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const char *words[] = { "06", cases[i].word };
		struct nor_raw_result result = { 0 };

		build_counting(&rig, cases[i].adapter);
		rig_open_adapter(&rig);
		assert_false(nor_raw_run(rig.adapter, words, 2, &result, fresh(&rig.error)));
		assert_failure(&rig, NOR_ERR_USAGE, "this adapter cannot");
		nor_raw_result_free(&result);
		assert_replies(&rig, "05,r1", "00");
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_read_can_be_spelled),
		cmocka_unit_test(d8_is_a_byte_unless_a_read_follows),
		cmocka_unit_test(bursts_wrap),
		cmocka_unit_test(another_sector_is_read_during_a_suspended_erase),
		cmocka_unit_test(bad_words_are_named),
		cmocka_unit_test(effects_are_known_before_sending),
		cmocka_unit_test(a_chain_that_the_adapter_cannot_send_is_not_begun),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
