/* Every opening checks the wiring, and no step that cannot be undone goes over a faulty line. */
#include <stdio.h>
#include <string.h>

#include "core/device/lock_access.h"
#include "core/device/wiring.h"
#include "core/journal/restore.h"
#include "core/protect/one_way.h"
#include "core/protect/password.h"
#include "core/protect/secid.h"
#include "tests/core/selftest/selftest_steps.h"

#define A(number) (LINE_A0 + (number))
#define LINES(first, last) (LINE_BIT((last) + 1) - LINE_BIT(first))

static const struct board {
	const char *adapter;
	const char *name;
	bool has_more_165s;
	unsigned end_of_read_back;
} boards[] = {
	{ "ft232h", "shift", false, LINE_A0 },
	{ "ft232h", "shift", true, LINE_SIO0 },
	{ "ft232h", "mcp23s17", false, LINE_SIO0 },
	{ "ft4222h", "mcp23s17", false, LINE_SIO0 },
};

static void build(struct rig *rig, const char *chip, const struct board *board)
{
	setup_build(rig, (struct selftest_setup){ chip, board->adapter, board->name, NULL });
	if (board->has_more_165s)
		rig_set(rig, "address-readback", "yes");
}

static void expect_named(struct rig *rig, const char *key, unsigned line, unsigned other)
{
	clear_faults(rig);

	struct line_fault fault = arm_fault(rig, key, line, other);

	assert_false(rig_try_open(rig));
	assert_int_equal(rig->error.reason, NOR_REASON_LINE_FAULT);
	assert_string_equal(rig->error.message, nor_findings_describe_fault(&fault).text);
	rig_close(rig);
}

static void a_line_that_is_read_back_is_named_before_the_chip_is_touched(void **state)
{
	uint64_t seed = 1;

	(void)state;
	for (const struct board *board = boards; board < boards + ARRAY_LEN(boards); board++) {
		struct rig rig;

		build(&rig, "SST39VF200A", board);
		for (unsigned line = 0; line < board->end_of_read_back; line++) {
			expect_named(&rig, "stuck", line, 0);
			expect_named(&rig, "stuck", line, 1);
			for (unsigned other = line + 1; other < LINE_SIO0; other++)
				if (is_sampled(&seed, 12))
					expect_named(&rig, "short", line, other);
		}
		assert_int_equal(sim_counters(rig.sim)->array_bytes_read, 0);
		rig_finish(&rig);
	}
}

static void the_check_takes_under_20_ms_and_says_what_it_leaves(void **state)
{
	(void)state;
	for (const struct board *board = boards; board < boards + ARRAY_LEN(boards); board++) {
		struct rig rig;

		build(&rig, "SST39VF1601", board);
		rig_open_adapter(&rig);

		struct nor_device bare = { .adapter = rig.adapter };
		double start = sim_seconds(rig.sim);

		assert_ok(nor_wiring_check_board(&bare, &rig.error), &rig.error);
		assert_true(sim_seconds(rig.sim) - start < 0.020);
		rig_open(&rig);
		assert_int_equal(rig.device.unproved_lines,
				 board->end_of_read_back == LINE_A0 ? LINES(A(15), A(19)) : 0);
		rig_finish(&rig);
	}
}

static void noise_is_not_taken_for_a_line_or_for_more_165s(void **state)
{
	(void)state;
	for (const struct board *board = boards; board < boards + ARRAY_LEN(boards); board++) {
		struct rig rig;

		build(&rig, "SST39VF200A", board);
		for (int round = 0; round < 8; round++) {
			rig_set(&rig, "bit-errors-above", round % 2 ? "50k" : "1M");
			if (rig_try_open(&rig))
				assert_int_equal(!rig.device.unproved_lines,
						 board->end_of_read_back > LINE_A0);
			else if (round % 2 == 0 || rig.error.reason == NOR_REASON_LINE_FAULT)
				fail_msg("%s", rig.error.message);
			rig_try_close(&rig);
		}
		rig_discard(&rig);
	}
}

static void a_socket_is_not_polled_over_a_faulty_line(void **state)
{
	struct rig rig;
	bool filled;

	(void)state;
	build(&rig, "generic-intel", boards);
	rig_set(&rig, "stuck", "DQ7:0"); /* 90H would become 10H, which programs */
	rig_open_adapter(&rig);
	assert_false(nor_socket_is_filled(rig.adapter, &filled, &rig.error));
	assert_int_equal(rig.error.reason, NOR_REASON_LINE_FAULT);
	assert_int_equal(sim_counters(rig.sim)->array_bytes_read, 0);
	rig_finish(&rig);
}

static void unlock_cycles_show_a_short_between_lines_that_are_alike_in_them(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST39VF200A", boards);
	for (unsigned line = A(6); line < A(13); line++)
		for (unsigned other = line + 2; other < A(15); other += 2)
			expect_named(&rig, "short", line, other);
	rig_finish(&rig);
}

static void a_misread_id_is_not_taken_for_another_part(void **state)
{
	static const struct {
		struct selftest_setup setup;
		const char *swap;
		const char *message;
	} cases[] = {
		{ { .chip = "SST39VF1602C" }, "DQ0:DQ2", "ID of an SST39VF1601, but no valid CFI" },
		{ { .chip = "SST39VF1601" }, "DQ8:DQ10", "DQ8 and DQ10 are swapped" },
		{ { .chip = "generic-amd", .traits = "id=1001:3299" },
		  "off",
		  "DQ12 may be at fault" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		setup_build(&rig, cases[i].setup);
		rig_set(&rig, "swap", cases[i].swap);
		assert_false(rig_try_open(&rig));
		assert_int_equal(rig.error.reason, NOR_REASON_LINE_FAULT);
		if (!strstr(rig.error.message, cases[i].message))
			fail_msg("%s", rig.error.message);
		rig_finish(&rig);
	}
}

static struct nor_locks read_locks(struct rig *rig)
{
	struct nor_locks locks;

	assert_ok(nor_locks_read(&rig->device, &locks, fresh(&rig->error)), &rig->error);
	return locks;
}

static void assert_locks_are(struct rig *rig, const struct nor_locks *expected)
{
	struct nor_locks now = read_locks(rig);

	assert_false(nor_locks_differ(&now, expected, NOR_LOCK_VOLATILE));
	nor_locks_free(&now);
}

static void volatile_locks_prove_the_block_lines_and_are_left_as_found(void **state)
{
	static const struct {
		const char *chip;
		uint64_t unproved;
	} cases[] = {
		{ "SST38VF6401B", LINES(A(11), A(14)) },
		{ "SST38VF6403B", LINE_BIT(A(11)) },
		{ "SST38VF6404B", LINE_BIT(A(11)) },
		{ "generic-intel", LINES(A(6), A(15)) },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		build(&rig, cases[i].chip, boards);
		rig_open(&rig);

		struct nor_locks before = read_locks(&rig);

		rig.context.dry_run = true;
		assert_ok(nor_wiring_prove(&rig.device, &rig.error), &rig.error);
		assert_true(rig.device.unproved_lines & LINE_BIT(A(20)));
		rig.context.dry_run = false;
		assert_ok(nor_wiring_prove(&rig.device, &rig.error), &rig.error);
		assert_int_equal(rig.device.unproved_lines, cases[i].unproved);
		assert_locks_are(&rig, &before);
		assert_false(nor_device_has_changed(&rig.device));
		nor_locks_free(&before);
		rig_close(&rig);

		rig_set(&rig, "stuck", "A19:1");
		rig_open(&rig);
		assert_false(nor_wiring_prove(&rig.device, &rig.error));
		assert_non_null(strstr(rig.error.message, "A19 has no effect"));
		rig_finish(&rig);
	}
}

static void a_lock_walk_that_is_cut_short_is_undone_by_the_next_run(void **state)
{
	bool finished = false;
	unsigned cuts = 0;
	struct rig rig;

	(void)state;
	build(&rig, "SST38VF6401B", boards);
	rig_open(&rig);

	struct nor_locks before = read_locks(&rig);

	while (!finished) {
		char transfer[24];

		snprintf(transfer, sizeof(transfer), "%u", ++cuts);
		rig_set(&rig, "unplug-at", transfer);
		finished = nor_wiring_prove(&rig.device, fresh(&rig.error));
		rig_try_close(&rig);
		rig_set(&rig, "faults", "off");
		rig_open(&rig);
		assert_ok(nor_journal_restore(&rig.device, fresh(&rig.error)), &rig.error);
		assert_locks_are(&rig, &before);
	}
	assert_true(cuts > 10);
	nor_locks_free(&before);
	rig_finish(&rig);
}

static bool make_rom(struct rig *rig)
{
	return nor_protect_rom(&rig->device, (struct nor_range){ 0, KIB(128) }, false, &rig->error);
}

static bool set_password(struct rig *rig)
{
	return nor_password_set(&rig->device, (const uint8_t *)"8 bytes!", false, &rig->error);
}

static bool write_secid(struct rig *rig)
{
	struct nor_image image = { 0 };
	struct nor_secid secid;
	size_t changed;
	bool done = nor_secid_read(&rig->device, &secid, &rig->error) &&
		    nor_image_put(&image, secid.user_size - 4U, (const uint8_t *)"\x5a\xa5\x3c\x96",
				  4, &rig->error) &&
		    nor_secid_write(&rig->device, &secid, &image, false, &changed, &rig->error);

	nor_image_free(&image);
	return done;
}

static void expect_refused(struct rig *rig, bool (*step)(struct rig *), const char *key,
			   unsigned line, unsigned other)
{
	clear_faults(rig);

	struct line_fault fault = arm_fault(rig, key, line, other);

	if ((rig_try_open(rig) && step(rig)) || sim_counters(rig->sim)->one_way_commands)
		fail_msg("sent although %s", nor_findings_describe_fault(&fault).text);
	rig_try_close(rig);
}

static void the_only_rom_lock_is_not_spent_over_a_faulty_block_line(void **state)
{
	uint64_t seed = 2;
	struct rig rig;

	(void)state;
	build(&rig, "SST38VF6403B", boards);
	for (unsigned line = A(12); line < LINE_SIO0; line++) {
		expect_refused(&rig, make_rom, "stuck", line, 0);
		expect_refused(&rig, make_rom, "stuck", line, 1);
		for (unsigned other = A(11); other < line; other++)
			if (is_sampled(&seed, 3))
				expect_refused(&rig, make_rom, "short", other, line);
	}
	clear_faults(&rig);
	rig_open(&rig);
	assert_ok(make_rom(&rig), &rig.error);
	rig_finish(&rig);
}

static void one_way_steps_are_refused_for_faults_that_no_read_back_shows(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST38VF6401B", &boards[2]);
	expect_refused(&rig, make_rom, "swap", A(14), A(15));
	expect_refused(&rig, write_secid, "swap", A(7), A(9));
	expect_refused(&rig, write_secid, "swap", A(6), A(8));
	expect_refused(&rig, set_password, "swap", A(1), A(3));
	expect_refused(&rig, set_password, "swap", LINE_DQ0, LINE_DQ0 + 2);

	clear_faults(&rig);
	rig_open(&rig);
	rig_set(&rig, "stuck", "DQ15:0"); /* after opening, and in no word of the ID */
	assert_false(set_password(&rig));
	assert_string_equal(rig.error.message, "DQ15 is stuck low");
	assert_int_equal(sim_counters(rig.sim)->one_way_commands, 0);
	assert_false(rig_try_close(&rig));
	assert_int_equal(rig.error.reason, NOR_REASON_UNRELIABLE);
	rig_finish(&rig);
}

/* Such a chip reads alike in ID mode and outside it, so unlocking it proves nothing. */
static void a_step_is_refused_if_its_lines_cannot_be_proved(void **state)
{
	static const uint8_t id_words[32] = { 0xbf, 0, 0x7e, 0x22, [28] = 0x0c, 0x22, 0, 0x22 };
	struct rig rig;

	(void)state;
	build(&rig, "SST38VF6401B", boards);
	memcpy(rig_array(&rig), id_words, sizeof(id_words));
	rig_open(&rig);
	assert_false(write_secid(&rig));
	assert_non_null(strstr(rig.error.message, "needs A6, A7, which nothing has proved"));
	assert_int_equal(sim_counters(rig.sim)->one_way_commands, 0);
	rig_close(&rig);
	rig_set(&rig, "address-readback", "yes");
	rig_open(&rig);
	assert_ok(write_secid(&rig), &rig.error);
	rig_finish(&rig);
}

static void no_one_way_step_goes_over_a_faulty_serial_line(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ "SST26VF016B", "ft4222h", NULL, NULL });
	rig.options.io = NOR_IO_SQI;
	for (unsigned line = LINE_SIO0; line < LINE_COUNT; line++) {
		expect_refused(&rig, write_secid, "stuck", line, 0);
		expect_refused(&rig, write_secid, "stuck", line, 1);
		for (unsigned other = line + 1; other < LINE_COUNT; other++) {
			expect_refused(&rig, write_secid, "short", line, other);
			expect_refused(&rig, write_secid, "swap", line, other);
		}
	}
	rig_discard(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_line_that_is_read_back_is_named_before_the_chip_is_touched),
		cmocka_unit_test(the_check_takes_under_20_ms_and_says_what_it_leaves),
		cmocka_unit_test(noise_is_not_taken_for_a_line_or_for_more_165s),
		cmocka_unit_test(a_socket_is_not_polled_over_a_faulty_line),
		cmocka_unit_test(unlock_cycles_show_a_short_between_lines_that_are_alike_in_them),
		cmocka_unit_test(a_misread_id_is_not_taken_for_another_part),
		cmocka_unit_test(volatile_locks_prove_the_block_lines_and_are_left_as_found),
		cmocka_unit_test(a_lock_walk_that_is_cut_short_is_undone_by_the_next_run),
		cmocka_unit_test(the_only_rom_lock_is_not_spent_over_a_faulty_block_line),
		cmocka_unit_test(one_way_steps_are_refused_for_faults_that_no_read_back_shows),
		cmocka_unit_test(a_step_is_refused_if_its_lines_cannot_be_proved),
		cmocka_unit_test(no_one_way_step_goes_over_a_faulty_serial_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
