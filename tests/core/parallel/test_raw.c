#include <string.h>

#include "core/device/raw.h"
#include "tests/core/parallel/x16_steps.h"

static void bad_steps_are_named_and_nothing_is_sent(void **state)
{
	static const char *const bad[] = {
		"9f",	    "=1",	  "1=",
		"400000=0", "0=10000",	  "0=g",
		"-1=0",	    "r:",	  "r:400000",
		"r:0+",	    "r:0+0",	  "r:0+1f",
		"r:0-1",    "r:3fffff+2", "wait:soon",
		"wait:61s", "rst:middle", "0=1=2",
		"0x=1",	    "pins:1",	  "r:0+99999999999999999999",
	};
	struct rig rig;

	(void)state;
	build(&rig, "SST39VF1601");
	rig_open_adapter(&rig);

	uint64_t transfers = sim_counters(rig.sim)->usb_transfers;

	for (size_t i = 0; i < ARRAY_LEN(bad); i++) {
		const char *const words[] = { "wait:1us", "r:0", bad[i] };
		struct nor_raw_result result = { 0 };

		if (nor_raw_run(rig.adapter, words, ARRAY_LEN(words), &result, fresh(&rig.error)))
			fail_msg("%s was accepted", bad[i]);
		assert_int_equal(rig.error.kind, NOR_ERR_USAGE);
		assert_non_null(strstr(rig.error.message, bad[i]));
		nor_raw_result_free(&result);
	}
	assert_int_equal(sim_counters(rig.sim)->usb_transfers, transfers);
	rig_finish(&rig);
}

static void replies_are_words_high_byte_first(void **state)
{
	(void)state;
	for (size_t i = 0; i < WIRING_COUNT; i++) {
		struct nor_raw_result result = { 0 };
		struct rig rig;

		build_on(&rig, "SST39VF1601", &wirings[i]);
		rig_open_adapter(&rig);
		assert_true(try_chain(rig.adapter,
				      "0x5555=0xAA 2AAA=55 5555=90 R:0+2 0=f0 r:1+0x10", &result,
				      &rig.error));
		assert_int_equal(result.unit_bytes, 2);
		assert_int_equal(result.count, 2);
		assert_int_equal(result.replies[0].word_index, 3);
		assert_int_equal(result.replies[1].length, 32);
		assert_memory_equal(result.bytes.data, "\x00\xbf\x23\x4b\xff\xff", 6);
		assert_false(result.may_write);
		nor_raw_result_free(&result);
		rig_finish(&rig);
	}
}

static void pins_are_driven_and_sensed(void **state)
{
	(void)state;
	for (size_t i = 0; i < WIRING_COUNT; i++) {
		const uint16_t all = X16_PIN_RESET | X16_PIN_WP | X16_PIN_READY;
		struct rig rig;

		build_on(&rig, "SST38VF6401B", &wirings[i]);
		assert_int_equal(run_chain(&rig, "pins"), all);
		assert_int_equal(run_chain(&rig, "wp:low rst:low rst:high pins wp:high"),
				 all & ~X16_PIN_WP);
		assert_int_equal(sim_counters(rig.sim)->resets, 1);
		assert_int_equal(run_chain(&rig, ERASE_SETUP "0=30 pins"), all & ~X16_PIN_READY);
		assert_int_equal(run_chain(&rig, "wait:10ms wait:10ms pins"), all);
		assert_int_equal(run_chain(&rig, ERASE_SETUP "0=30 wait:1s pins"), all);
		rig_finish(&rig);
	}
}

static void writes_and_one_way_steps_are_recognised(void **state)
{
	static const struct {
		const char *chain;
		bool may_write;
		const char *step;
	} cases[] = {
		{ "r:0 pins wait:1ms wp:low", false, NULL },
		{ COMMAND("88") "r:0+8 " COMMAND("90") "0=0", false, NULL },
		{ "rst:low", true, NULL },
		{ COMMAND("a0") "10=a5", true, NULL },
		{ COMMAND("a0") "10=c0", true, NULL },
		{ ERASE_SETUP "0=30", true, NULL },
		{ COMMAND("c0") "0=a0 0=0", true, NULL },
		{ COMMAND("40") "r:0 " LEAVE_MODE COMMAND("a0") "0=0", true, NULL },
		{ COMMAND("60") "0=25 0=3 0=1 1=1 2=1 3=1 0=29 " LEAVE_MODE, true, NULL },
		{ COMMAND("88") "r:0+8 0=f0", false, NULL },
		{ COMMAND("88") "r:0+8", false, "lacks the exit" },
		{ "555=aa 2aa=55 555=88 0=f0", false, NULL },
		{ COMMAND("88") "0=f0 " ERASE_SETUP "0=30 0=f0", true, "lacks the exit" },
		{ COMMAND("40") "r:0 0=f0", true, "lacks the exit" },
		{ "555=40 0=a0 0=fffb", true, "protection settings" },
		{ COMMAND("a5") "10=0", true, "security ID" },
		{ "3f555=12aa 102aa=ff55 555=ffa5", true, "security ID" },
		{ "2aaa=55 5555=a5", true, "security ID" },
		{ "5555=85 0=0", true, "locking the security ID" },
		{ COMMAND("85") "0=0", true, "locking the security ID" },
		{ COMMAND("88") COMMAND("a0") "10=0", true, "security ID" },
		{ COMMAND("88") "0=f0 " LEAVE_MODE UNLOCK "0=25", true, "security ID" },
		{ COMMAND("40") "r:0 0=a0 0=fffe", true, "protection settings" },
		{ COMMAND("60") "0=a0 0=1", true, "password" },
		{ COMMAND("87") "0=0", true, "irreversible" },
		{ "0=a0 0=fffe", true, "whichever mode" },
		{ "0=ff 85=c0 85=0", true, "Intel" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_raw_result result = { 0 };
		struct nor_error error = { 0 };

		assert_ok(try_chain(NULL, cases[i].chain, &result, &error), &error);

		const char *step = result.one_way_step;

		if (result.may_write != cases[i].may_write ||
		    (cases[i].step ? !step || !strstr(step, cases[i].step) : step != NULL))
			fail_msg("'%s' is misjudged", cases[i].chain);
		nor_raw_result_free(&result);
	}
}

static void f0_leaves_the_security_id_of_either_family(void **state)
{
	static const char *const chips[] = { "SST39VF1601", "SST39VF1601C", "SST38VF6401B" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct rig rig;

		build(&rig, chips[i]);
		rig_open(&rig);
		assert_int_not_equal(run_chain(&rig, COMMAND("88") "r:0 0=f0"), 0xffff);
		assert_int_equal(run_chain(&rig, "r:0"), 0xffff);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bad_steps_are_named_and_nothing_is_sent),
		cmocka_unit_test(replies_are_words_high_byte_first),
		cmocka_unit_test(f0_leaves_the_security_id_of_either_family),
		cmocka_unit_test(pins_are_driven_and_sensed),
		cmocka_unit_test(writes_and_one_way_steps_are_recognised),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
