#include "tests/core/engine/cuts.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

const char *const cut_faults[CUT_KINDS] = { "unplug-at", "power-cut-at", "kill-at", "lose-out-at",
					    "slip-at" };

/* For the signal handler, which the simulator calls directly. */
static struct {
	struct rig *rig;
	bool had_file;
	struct test_path file;
	struct test_path link;
} dying;

bool try_whole_run(struct rig *rig, const struct nor_image *image)
{
	struct test_path unidentified;
	bool opened = rig_try_open(rig);
	bool has_unidentified =
		opened && !rig->device.factory_id_length && find_rescue_files(rig, &unidentified);
	bool written = opened && try_write(rig, image, has_unidentified ? unidentified.text : NULL);
	const struct nor_error first = rig->error;
	bool closed = rig_try_close(rig);

	if (!written)
		rig->error = first;
	return written && closed;
}

static void note_rescue_file(int number)
{
	(void)number;
	(void)unlink(dying.link.text);
	dying.had_file = find_rescue_files(dying.rig, &dying.file);
	if (dying.had_file)
		assert_int_equal(link(dying.file.text, dying.link.text), 0);
	rig_set(dying.rig, "interrupt-at", "1");
}

/*
 * A simulator in memory lets a killed run go on, and tidy its rescue file. So a signal at each of
 * the run's last transfers notes the file, and whatever is stored after the last of them is undone.
 */
static void prepare_for_death(struct rig *rig, const char *transfer)
{
	const struct sigaction action = { .sa_handler = note_rescue_file };

	dying.rig = rig;
	dying.link = test_scratch("at-death");
	assert_int_equal(sigaction(SIGINT, &action, NULL), 0);
	rig_set(rig, "interrupt-at", transfer);
}

static void undo_afterlife(struct rig *rig)
{
	struct test_path file;

	while (find_rescue_files(rig, &file))
		assert_int_equal(unlink(file.text), 0);
	if (dying.had_file)
		assert_int_equal(rename(dying.link.text, dying.file.text), 0);
}

bool cut_whole_run(struct rig *rig, const struct nor_image *image, enum cut cut, uint32_t transfer)
{
	uint64_t before = sim_counters(rig->sim)->usb_transfers;
	uint64_t lost_before = sim_counters(rig->sim)->lost_transfers;
	char number[16];

	snprintf(number, sizeof(number), "%u", transfer);
	rig_set(rig, cut_faults[cut], number);
	if (cut == KILL)
		prepare_for_death(rig, number);

	bool succeeded = try_whole_run(rig, image);
	bool struck = sim_counters(rig->sim)->usb_transfers - before >= transfer;

	rig_set(rig, "interrupt-at", "off");
	signal(SIGINT, SIG_DFL);
	if (struck && cut == KILL)
		undo_afterlife(rig);

	/* A clip that slips after the last look at the chip does no harm. */
	bool as_expected = cut == SLIP ? succeeded || rig->error.kind == NOR_ERR_CHIP ||
						 rig->error.kind == NOR_ERR_OPERATION
				       : !succeeded && rig->error.kind == NOR_ERR_ADAPTER;

	/* A run may end with transfers of other kinds, after its last OUT transfer. */
	if (cut == LOST_TRANSFER && sim_counters(rig->sim)->lost_transfers > lost_before)
		as_expected = !succeeded && rig->error.reason == NOR_REASON_UNPLUGGED;
	else if (cut == LOST_TRANSFER)
		as_expected = succeeded;
	if (struck ? !as_expected : !succeeded)
		fail_msg("%s; %s=%u: %s", name_sim(rig).text, cut_faults[cut], transfer,
			 succeeded ? "the interrupted run succeeded" : rig->error.message);
	return struck;
}
