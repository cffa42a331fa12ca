/* The self-test names each faulty line, or says truly which it may be. */
#include <string.h>

#include "tests/core/selftest/selftest_steps.h"

#define A(number) (LINE_A0 + (number))
#define SIO(number) (LINE_SIO0 + (number))

static const struct selftest_setup sst39_shift = { "SST39VF1601", "ft232h", "shift", NULL };
static const struct selftest_setup sst38_shift = { "SST38VF6401B", "ft232h", "shift", NULL };

static unsigned end_of_lines(struct rig *rig)
{
	return A((unsigned)__builtin_ctz(rig_size(rig)) - 1);
}

static enum naming try_fault(struct rig *rig, const char *key, unsigned line, unsigned other,
			     bool destructive)
{
	struct nor_findings findings;

	clear_faults(rig);

	struct line_fault fault = arm_fault(rig, key, line, other);
	bool passed = run_selftest(rig, destructive, &findings);

	return judge_findings(rig, fault, passed, &findings);
}

static void expect(struct rig *rig, const char *key, unsigned line, unsigned other,
		   bool destructive, enum naming expected)
{
	enum naming naming = try_fault(rig, key, line, other, destructive);

	if (naming != expected)
		fail_msg("%s, %s %s with %u: naming %d, not %d", sim_recipe(rig->sim)->chip, key,
			 line_name(line).text, other, naming, expected);
}

static void the_expanders_name_every_stuck_line_by_themselves(void **state)
{
	static const char *const adapters[] = { "ft232h", "ft4222h" };

	(void)state;
	for (unsigned level = 0; level < 2; level++) {
		struct rig rig;

		setup_build(&rig, (struct selftest_setup){ "SST39VF200A", adapters[level],
							   "mcp23s17", NULL });
		for (unsigned line = 0; line < LINE_SIO0; line++)
			expect(&rig, "stuck", line, level, false, NAMED);
		assert_int_equal(sim_counters(rig.sim)->array_bytes_read, 0);
		rig_finish(&rig);
	}
}

static void every_stuck_line_of_the_shift_board_is_named_by_a_chip_with_data(void **state)
{
	const struct selftest_setup setups[] = { sst39_shift, sst38_shift };
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct rig rig;

		setup_build(&rig, setups[i]);
		fill_with_data(&rig);
		for (unsigned line = 0; line < end_of_lines(&rig); line++)
			for (unsigned level = 0; level < 2; level++)
				if (i == 0 || is_sampled(&seed, 3))
					expect(&rig, "stuck", line, level, true, NAMED);
		rig_finish(&rig);
	}
}

/* With one of these stuck, the chip obeys no command at all, and reads as an empty socket does. */
static bool silences_chip(bool takes_lone_98h, unsigned address_line, unsigned level)
{
	if (!takes_lone_98h)
		return address_line <= 14;
	return address_line <= 10 && level != (0x55U >> address_line & 1);
}

static void a_blank_chip_names_every_stuck_line_that_leaves_it_a_command(void **state)
{
	const struct selftest_setup setups[] = { sst39_shift, sst38_shift };
	uint64_t seed = 2;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct rig rig;

		setup_build(&rig, setups[i]);
		for (unsigned line = A(0); line < end_of_lines(&rig); line++) {
			for (unsigned level = 0; level < 2; level++) {
				bool silent = silences_chip(i == 1, line - LINE_A0, level);

				if (is_sampled(&seed, silent ? 8 : 2))
					expect(&rig, "stuck", line, level, true,
					       silent ? SUSPECTED : NAMED);
			}
		}
		rig_finish(&rig);
	}
}

static void the_plain_test_finds_what_it_can_and_changes_nothing(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, sst39_shift);
	fill_with_data(&rig);
	expect(&rig, "stuck", LINE_DQ0 + 7, 0, false, NAMED);
	expect(&rig, "stuck", A(3), 1, false, NAMED);
	expect(&rig, "stuck", A(17), 0, false, SUSPECTED);
	expect(&rig, "short", A(4), A(9), false, NAMED);
	expect(&rig, "swap", A(2), A(8), false, NAMED);
	expect(&rig, "swap", LINE_DQ0 + 4, LINE_DQ0 + 5, false, SUSPECTED);

	const struct sim_counters *counters = sim_counters(rig.sim);

	assert_int_equal(counters->programs + counters->sector_erases + counters->block_erases +
				 counters->chip_erases + counters->resets +
				 counters->one_way_commands,
			 0);
	rig_finish(&rig);
}

static void contents_that_repeat_do_not_put_the_blame_on_a_good_line(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, sst39_shift);
	fill_with_data(&rig);
	for (uint32_t at = 0; at < rig_size(&rig); at += 32)
		memcpy(rig_array(&rig) + at + 16, rig_array(&rig) + at, 16);
	expect(&rig, "stuck", A(5), 0, true, SUSPECTED);
	rig_finish(&rig);
}

static void a_little_data_is_enough(void **state)
{
	uint64_t seed = 3;
	struct rig rig;

	(void)state;
	setup_build(&rig, sst39_shift);
	random_fill(&seed, rig_array(&rig), 256);
	expect(&rig, "stuck", A(2), 1, false, NAMED);
	expect(&rig, "stuck", A(13), 0, false, NAMED);
	rig_finish(&rig);
}

static void every_short_is_named(void **state)
{
	const struct selftest_setup setups[] = { sst39_shift,
						 { "SST39VF200A", NULL, "mcp23s17", NULL } };
	uint64_t seed = 4;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct rig rig;

		setup_build(&rig, setups[i]);
		fill_with_data(&rig);
		for (unsigned other = 1; other < end_of_lines(&rig); other++)
			for (unsigned line = 0; line < other; line++)
				if (is_sampled(&seed, 24))
					expect(&rig, "short", line, other, true, NAMED);
		rig_finish(&rig);
	}
}

/* The SST39VF1601 has sectors of 2^11 words and blocks of 2^15. */
static bool treats_alike(unsigned line, unsigned other)
{
	if (other < LINE_A0)
		return line >= LINE_DQ0 + 8;
	if (line >= A(15))
		return true;
	return line >= A(6) && other < A(15) && (other - line) % 2 == 0 &&
	       (line < A(11)) == (other < A(11));
}

static void every_swap_that_the_chip_can_show_is_named(void **state)
{
	uint64_t seed = 5;
	struct rig rig;

	(void)state;
	setup_build(&rig, sst39_shift);
	expect(&rig, "swap", A(8), A(12), true, NAMED);
	expect(&rig, "swap", LINE_DQ0 + 8, LINE_DQ0 + 10, true, SUSPECTED);
	for (unsigned other = 1; other < end_of_lines(&rig); other++) {
		for (unsigned line = other < LINE_A0 ? 0 : LINE_A0; line < other; line++) {
			if (!is_sampled(&seed, 20))
				continue;
			if (treats_alike(line, other))
				assert_int_not_equal(try_fault(&rig, "swap", line, other, true),
						     NAMED);
			else
				expect(&rig, "swap", line, other, true, NAMED);
		}
	}
	assert_int_equal(sim_counters(rig.sim)->one_way_commands, 0);
	rig_finish(&rig);
}

static void parts_known_only_by_their_tables_name_lines_too(void **state)
{
	static const char *const chips[] = { "generic-amd", "generic-intel" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct rig rig;

		setup_build(&rig, (struct selftest_setup){ chips[i], NULL, "shift", "size=1M" });
		expect(&rig, "stuck", A(2), 1, true, NAMED);
		expect(&rig, "stuck", A(8), 0, true, NAMED);
		expect(&rig, "stuck", A(17), 1, true, NAMED);
		rig_finish(&rig);
	}
}

static void serial_lines_are_named_or_suspected(void **state)
{
	static const char *const keys[] = { "stuck", "short", "swap" };
	static const struct {
		struct selftest_setup setup;
		unsigned named[ARRAY_LEN(keys)];
	} cases[] = {
		{ { "SST26WF040B", "ft232h", NULL, NULL }, { 6, 6, 4 } },
		{ { "SST26WF040B", "ft4222h", NULL, NULL }, { 5, 5, 4 } },
		{ { "generic-spi", "ft232h", NULL, "size=256K" }, { 5, 5, 4 } },
		{ { "generic-spi", "ft4222h", NULL, "size=256K" }, { 4, 4, 4 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		setup_build(&rig, cases[i].setup);
		for (size_t key = 0; key < ARRAY_LEN(keys); key++) {
			unsigned counts[UNSEEN + 1] = { 0 };

			for (unsigned line = SIO(0); line < LINE_COUNT; line++)
				for (unsigned other = key ? line + 1 : 0;
				     other < (key ? LINE_COUNT : 2); other++)
					counts[try_fault(&rig, keys[key], line, other, true)]++;
			assert_int_equal(counts[NAMED], cases[i].named[key]);
			assert_int_equal(counts[UNSEEN], 0);
		}
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_expanders_name_every_stuck_line_by_themselves),
		cmocka_unit_test(every_stuck_line_of_the_shift_board_is_named_by_a_chip_with_data),
		cmocka_unit_test(a_blank_chip_names_every_stuck_line_that_leaves_it_a_command),
		cmocka_unit_test(the_plain_test_finds_what_it_can_and_changes_nothing),
		cmocka_unit_test(contents_that_repeat_do_not_put_the_blame_on_a_good_line),
		cmocka_unit_test(a_little_data_is_enough),
		cmocka_unit_test(every_short_is_named),
		cmocka_unit_test(every_swap_that_the_chip_can_show_is_named),
		cmocka_unit_test(parts_known_only_by_their_tables_name_lines_too),
		cmocka_unit_test(serial_lines_are_named_or_suspected),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
