/* Noisy wiring, a slipping clip and a chip that stays busy never pass for success. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "core/engine/read.h"
#include "core/engine/write.h"
#include "tests/core/selftest/selftest_steps.h"

#define OFFSET KIB(68)
#define LENGTH 96

static const struct selftest_setup setups[] = {
	{ "SST26WF040B", "ft232h", NULL, NULL },
	{ "SST26WF040B", "ft4222h", NULL, NULL },
	{ "SST39VF200A", "ft232h", "shift", NULL },
	{ "SST39VF200A", "ft232h", "mcp23s17", NULL },
};

enum job {
	READ,
	VERIFY,
	BLANK_CHECK,
	WRITE,
	ERASE,
	JOB_COUNT,
};

static bool write_bytes(struct rig *rig, const struct nor_image *image)
{
	const struct nor_write_options options = { 0 };
	struct nor_write_result result = { 0 };
	bool written = nor_write(&rig->device, image, &options, &result, fresh(&rig->error));

	nor_write_result_free(&result);
	return written;
}

/*
 * Opens, does the job and closes. The range holds data, while VERIFY and BLANK_CHECK ask for the
 * FF that an empty socket gives. Fails the test if success was reported wrongly.
 */
static bool run_job(struct rig *rig, enum job job)
{
	struct nor_difference difference = { 0 };
	struct nor_image image = { 0 };
	uint8_t bytes[LENGTH];
	uint64_t seed = 1;

	random_fill(&seed, rig_array(rig) + OFFSET, LENGTH);
	memset(bytes, 0xff, LENGTH);
	if (job == WRITE)
		random_fill(&seed, bytes, LENGTH);
	assert_true(nor_image_put(&image, OFFSET, bytes, LENGTH, &rig->error));

	bool done = rig_try_open(rig);

	if (done && job == READ)
		done = nor_read(&rig->device, (struct nor_span){ OFFSET, LENGTH, bytes },
				&rig->error);
	else if (done && job == VERIFY)
		done = nor_verify(&rig->device, &image, &difference, fresh(&rig->error));
	else if (done && job == BLANK_CHECK)
		done = nor_blank_check(&rig->device, (struct nor_range){ OFFSET, LENGTH },
				       &difference, fresh(&rig->error));
	else if (done)
		done = write_bytes(rig, &image);
	nor_image_free(&image);
	if (done)
		assert_memory_equal(rig_array(rig) + OFFSET, bytes, LENGTH);

	struct nor_error first = rig->error;
	bool closed = rig_try_close(rig);

	if (!done)
		rig->error = first;
	return done && closed;
}

static void slip_at(struct rig *rig, uint64_t transfer)
{
	char text[24];

	clear_faults(rig);
	snprintf(text, sizeof(text), "%" PRIu64, transfer);
	rig_set(rig, "slip-at", text);
}

static void a_clip_that_slips_at_any_transfer_is_never_a_wrong_success(void **state)
{
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups) * JOB_COUNT; i++) {
		enum job job = (enum job)(i % JOB_COUNT);
		unsigned noticed = 0;
		struct rig rig;

		setup_build(&rig, setups[i / JOB_COUNT]);
		assert_int_equal(run_job(&rig, job), job != VERIFY && job != BLANK_CHECK);

		uint64_t transfers = sim_counters(rig.sim)->usb_transfers;

		/* The job is at the end, after an opening that is the same for all. */
		for (uint64_t transfer = 1; transfer <= transfers; transfer++) {
			if (!is_sampled(&seed,
					transfers - transfer < 24 ? 1 : (uint32_t)transfers / 12))
				continue;
			slip_at(&rig, transfer);
			if (run_job(&rig, job))
				continue;
			noticed += rig.error.kind == NOR_ERR_OPERATION;
			if (rig.error.kind == NOR_ERR_MISMATCH && job != VERIFY &&
			    job != BLANK_CHECK)
				fail_msg("slip %" PRIu64 ": %s", transfer, rig.error.message);
		}
		assert_true(noticed > 0);
		rig_finish(&rig);
	}
}

static void a_clip_that_slips_in_a_self_test_is_blamed_on_no_line(void **state)
{
	uint64_t seed = 2;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct nor_findings findings;
		struct rig rig;

		setup_build(&rig, setups[i]);
		fill_with_data(&rig);
		assert_ok(run_selftest(&rig, true, &findings), &rig.error);

		uint64_t transfers = sim_counters(rig.sim)->usb_transfers;

		for (uint64_t transfer = 1; transfer <= transfers; transfer++) {
			if (!is_sampled(&seed, (uint32_t)transfers / 16))
				continue;
			slip_at(&rig, transfer);
			if (!run_selftest(&rig, true, &findings) &&
			    nor_findings_are_certain(&findings))
				fail_msg("slip %" PRIu64 ": %s", transfer, rig.error.message);
		}
		rig_finish(&rig);
	}
}

static void the_fastest_reliable_clock_is_found_and_told(void **state)
{
	static const struct {
		const char *limit;
		uint32_t clock_hz;
	} limits[] = { { "8M", KHZ(7500) }, { "3M", MHZ(3) }, { "500k", KHZ(500) } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups) * ARRAY_LEN(limits); i++) {
		uint32_t best_hz = limits[i % ARRAY_LEN(limits)].clock_hz;
		struct rig rig;

		setup_build(&rig, setups[i / ARRAY_LEN(limits)]);
		rig_set(&rig, "bit-errors-above", limits[i % ARRAY_LEN(limits)].limit);
		assert_ok(run_job(&rig, WRITE), &rig.error);
		assert_in_range(rig.device.clock_hz, best_hz / 4 * 3, best_hz);
		assert_non_null(strstr(rig.warnings, "so the clock is"));
		rig_finish(&rig);
	}
}

/* There a delay takes fewer bytes than the chain holds, and what is left in it has to fit. */
static void the_shift_board_programs_at_every_slow_clock(void **state)
{
	static const char *const chips[] = { "SST39VF200A", "SST39VF801C" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct nor_findings findings;
		struct rig rig;

		setup_build(&rig, (struct selftest_setup){ chips[i], NULL, "shift", NULL });
		for (uint32_t hz = KHZ(400); hz < MHZ(5); hz += hz / 3) {
			rig.options.clock_hz = hz;
			assert_ok(run_selftest(&rig, true, &findings), &rig.error);
		}
		rig_finish(&rig);
	}
}

static void an_unreliable_clock_that_is_named_is_refused(void **state)
{
	uint64_t seed = 3;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct rig rig;

		setup_build(&rig, setups[i]);
		rig_set(&rig, "bit-errors-above", "500k");
		for (unsigned round = 0; round < 200; round++) {
			if (round >= 2 && !is_sampled(&seed, 32))
				continue;
			rig.options.clock_hz = round % 2 ? MHZ(10) : MHZ(1);
			assert_false(run_job(&rig, WRITE));
			if (rig.error.kind != NOR_ERR_OPERATION)
				fail_msg("%s", rig.error.message);
		}
		assert_int_equal(sim_counters(rig.sim)->programs, 0);
		assert_int_equal(sim_counters(rig.sim)->sector_erases, 0);
		rig_finish(&rig);
	}
}

static void noise_at_every_clock_is_blamed_on_no_line(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct nor_findings findings;
		struct rig rig;

		setup_build(&rig, setups[i]);
		rig_set(&rig, "bit-errors-above", "50k");
		for (int round = 0; round < 4; round++) {
			assert_false(run_selftest(&rig, true, &findings));
			assert_false(nor_findings_are_certain(&findings));
			assert_false(nor_device_has_changed(&rig.device));
		}
		rig_finish(&rig);
	}
}

static void a_chip_that_stays_busy_is_given_up_on_once(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(setups); i++) {
		struct rig rig;

		setup_build(&rig, setups[i]);
		rig_set(&rig, "busy", "stuck");
		assert_false(run_job(&rig, WRITE));
		assert_int_equal(rig.error.kind, NOR_ERR_OPERATION);
		assert_non_null(strstr(rig.error.message, "still busy"));
		assert_true(sim_seconds(rig.sim) < 1);
		rig_assert_no_violation(&rig);

		/* Not knowing the make, the next run tries AMD's remedy: a violation. */
		if (setups[i].board) {
			assert_false(rig_try_open(&rig));
			assert_non_null(strstr(rig.error.message, "still busy after 30 s"));
			assert_true(sim_seconds(rig.sim) < 35);
		}
		rig_discard(&rig);
	}
}

static void an_array_of_zeros_opens_at_once(void **state)
{
	static const struct selftest_setup zeroed[] = {
		{ "SST39VF200A", NULL, "shift", NULL },
		{ "SST38VF6401B", NULL, "mcp23s17", NULL },
		{ "generic-intel", NULL, "shift", "size=256K" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(zeroed); i++) {
		struct rig rig;

		setup_build(&rig, zeroed[i]);
		memset(rig_array(&rig), 0, rig_size(&rig));
		rig_open(&rig);
		assert_true(sim_seconds(rig.sim) < 0.2);
		assert_int_equal(sim_counters(rig.sim)->programs, 0);
		rig_finish(&rig);
	}
}

static void a_busy_intel_part_is_not_taken_for_zeros_without_its_ready_pin(void **state)
{
	static const char *const erase[] = { "20000=20", "20000=d0" };
	struct nor_raw_result result = { 0 };
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ "generic-intel", NULL, NULL,
						   "size=1M,locking=nonvolatile" });
	rig_set(&rig, "ready-wired", "no");
	fill_with_data(&rig);
	rig_open_adapter(&rig);
	assert_ok(nor_parallel_protocol.raw(rig.adapter, erase, ARRAY_LEN(erase), &result,
					    &rig.error),
		  &rig.error);
	nor_raw_result_free(&result);
	rig_open(&rig);
	assert_true(bytes_all_equal(rig_array(&rig) + KIB(256), KIB(128), 0xff));
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_clip_that_slips_at_any_transfer_is_never_a_wrong_success),
		cmocka_unit_test(a_clip_that_slips_in_a_self_test_is_blamed_on_no_line),
		cmocka_unit_test(the_fastest_reliable_clock_is_found_and_told),
		cmocka_unit_test(the_shift_board_programs_at_every_slow_clock),
		cmocka_unit_test(an_unreliable_clock_that_is_named_is_refused),
		cmocka_unit_test(noise_at_every_clock_is_blamed_on_no_line),
		cmocka_unit_test(a_chip_that_stays_busy_is_given_up_on_once),
		cmocka_unit_test(an_array_of_zeros_opens_at_once),
		cmocka_unit_test(a_busy_intel_part_is_not_taken_for_zeros_without_its_ready_pin),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
