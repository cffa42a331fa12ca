/* Writes that are asked to stop, and writes that the chip drops or spoils without a word. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/protect/one_way.h"
#include "tests/core/engine/cuts.h"

struct scene {
	struct rig rig;
	struct nor_image image;
	uint8_t *old;
	uint8_t *wanted;
	struct nor_driver driver;
};

/* A signal handler and a driver's calls are given nothing of ours. */
static struct scene scene;

static struct rig *set_scene(struct sim_recipe recipe, struct nor_range range)
{
	uint64_t random = 1;

	scene = (struct scene){ 0 };
	rig_build(&scene.rig, recipe);
	scene.wanted = fill_cells(&scene.rig, 1);
	scene.old = fill_cells(&scene.rig, 1);
	add_random(&scene.image, range, &random);
	nor_image_read(&scene.image, 0, scene.wanted, rig_size(&scene.rig));
	return &scene.rig;
}

static void end_scene(void)
{
	nor_image_free(&scene.image);
	free(scene.old);
	free(scene.wanted);
	rig_finish(&scene.rig);
}

static void assert_write_fails(enum nor_error_kind kind, const char *part)
{
	struct rig *rig = &scene.rig;

	assert_false(try_write(rig, &scene.image, NULL));
	if (rig->error.kind != kind || !strstr(rig->error.message, part))
		fail_msg("%s: %s", nor_error_kind_name(rig->error.kind), rig->error.message);
}

static void ask_to_stop(int number)
{
	(void)number;
	scene.rig.stop = NOR_STOP_AFTER_UNIT;
}

/* Each erase unit is wholly old or wholly new, and the old ones are those called unwritten. */
static void assert_stopped_between_units(const struct nor_write_result *result)
{
	uint32_t size = rig_size(&scene.rig);
	uint8_t *expected = malloc(size);
	struct nor_range range;

	assert_non_null(expected);
	memcpy(expected, result->step_count ? scene.wanted : scene.old, size);
	for (size_t next = 0; nor_write_next_unwritten(result, &next, &range);)
		memcpy(expected + range.offset, scene.old + range.offset, range.length);
	assert_cells(&scene.rig, expected, scene.rig.error.message);
	free(expected);
}

/* Returns how many steps were done. */
static size_t write_until_signal(uint64_t transfer, bool *finished)
{
	struct nor_write_result result = { 0 };
	struct rig *rig = &scene.rig;
	char number[24];

	memcpy(rig_array(rig), scene.old, rig_size(rig));
	snprintf(number, sizeof(number), "%llu", (unsigned long long)transfer);
	rig_set(rig, "interrupt-at", number);
	rig->stop = NOR_KEEP_GOING;
	*finished = nor_write(&rig->device, &scene.image, &(struct nor_write_options){ 0 }, &result,
			      fresh(&rig->error));
	rig_set(rig, "interrupt-at", "off");
	assert_true(*finished || rig->error.kind == NOR_ERR_INTERRUPTED);
	assert_stopped_between_units(&result);
	assert_int_equal(find_rescue_files(rig, NULL), 0);

	size_t steps_done = result.steps_done;

	nor_write_result_free(&result);
	return steps_done;
}

static void a_signal_ends_a_write_between_erase_units(void **state)
{
	static const struct sim_recipe recipes[] = {
		{ .chip = "SST26WF040B" },
		{ .chip = "SST39VF801C" },
	};
	const struct sigaction action = { .sa_handler = ask_to_stop };

	(void)state;
	assert_int_equal(sigaction(SIGINT, &action, NULL), 0);
	for (size_t i = 0; i < ARRAY_LEN(recipes); i++) {
		struct rig *rig = set_scene(recipes[i], (struct nor_range){ KIB(8) - 99, 200 });
		bool stopped_after[3] = { false };
		bool finished = false;
		uint64_t random = 1;

		rig_open(rig);
		scramble_locks(rig, &random);

		struct nor_locks found = read_locks(rig);

		for (uint64_t transfer = 1; !finished; transfer += test_is_thorough() ? 1 : 3) {
			size_t steps_done = write_until_signal(transfer, &finished);

			assert_in_range(steps_done, 0, 2);
			stopped_after[steps_done] |= !finished;
			assert_locks(rig, &found, "after a signal");
		}
		assert_true(stopped_after[0] && stopped_after[1] && stopped_after[2]);
		nor_locks_free(&found);
		end_scene();
	}
	signal(SIGINT, SIG_DFL);
}

static void hurry_once_writing(void *user, const char *activity, uint64_t done, uint64_t total)
{
	(void)total;
	if (strcmp(activity, "writing") == 0 && done)
		((struct rig *)user)->stop = NOR_STOP_SOON;
}

static void a_second_ctrl_c_leaves_the_unit_to_the_rescue_file(void **state)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST26VF020A" },
				    (struct nor_range){ 1, KIB(256) - 2 });

	(void)state;
	rig->context.progress = hurry_once_writing;
	rig_open(rig);
	assert_write_fails(NOR_ERR_INTERRUPTED, "are safe in");
	assert_int_equal(sim_counters(rig->sim)->chip_erases, 1);
	assert_int_equal(rig_array(rig)[KIB(256) - 1], 0xff);

	rig->context.progress = NULL;
	rig->stop = NOR_KEEP_GOING;
	assert_ok(try_write(rig, &scene.image, NULL), &rig->error);
	assert_cells(rig, scene.wanted, "the second run");
	assert_int_equal(find_rescue_files(rig, NULL), 0);
	end_scene();
}

static void replace_driver(struct rig *rig)
{
	rig_open(rig);
	scene.driver = *rig->device.driver;
	rig->device.driver = &scene.driver;
}

/* As where WP# is grounded at the socket and not wired to the board. */
static struct rig *set_scene_with_unseen_wp(const char *chip, struct nor_range range)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = chip }, range);

	rig_set(rig, "wp", "low");
	replace_driver(rig);
	scene.driver.locks = NULL;
	return rig;
}

static void set_old(struct nor_range range, uint8_t byte)
{
	memset(scene.old + range.offset, byte, range.length);
	memset(rig_array(&scene.rig) + range.offset, byte, range.length);
}

static void an_unseen_wp_is_found_before_anything_changes(void **state)
{
	static const struct {
		const char *chip;
		struct nor_range range;
		struct nor_range preset;
		uint8_t byte;
	} cases[] = {
		{ .chip = "SST39VF1602", .range = { 0x1f0000 - 50, 100 } },
		/* Nothing in the boot block is to be erased. */
		{ "SST39VF1602", { 0x1f0000 - 50, 100 }, { 0x1f0000, 50 }, 0xff },
		/* One bit is all that the image's own bytes can tell of the erase. */
		{ "SST39VF1601", { 0x1001, 1 }, { 0x1000, 2 }, 0xfe },
		{ .chip = "SST38VF6403B", .range = { KIB(16) - 50, 100 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = set_scene_with_unseen_wp(cases[i].chip, cases[i].range);

		set_old(cases[i].preset, cases[i].byte);
		assert_write_fails(NOR_ERR_PROTECTED, "WP#");
		assert_false(nor_device_has_changed(&rig->device));
		assert_cells(rig, scene.old, "with WP# low");
		assert_int_equal(find_rescue_files(rig, NULL), 0);
		end_scene();
	}
}

static void an_unseen_wp_only_rules_out_the_chip_erase_if_the_boot_block_matches(void **state)
{
	struct rig *rig = set_scene_with_unseen_wp("SST39VF801C", (struct nor_range){ 0, 1 });

	(void)state;
	assert_true(nor_image_put(&scene.image, 0, scene.old, KIB(16), &rig->error));
	assert_true(nor_image_fill(&scene.image, 0, MIB(1), 0xff, &rig->error));
	nor_image_read(&scene.image, 0, scene.wanted, MIB(1));
	assert_ok(try_write(rig, &scene.image, NULL), &rig->error);
	assert_cells(rig, scene.wanted, "with WP# low");
	assert_int_equal(sim_counters(rig->sim)->chip_erases, 0);
	end_scene();
}

/* What a dip in the supply can do: the erase ends early, and the chip answers as ever. */
static bool erase_only_the_end(struct nor_device *device, const struct nor_eraser *eraser,
			       uint32_t offset, struct nor_error *error)
{
	(void)device;
	(void)eraser;
	(void)error;
	memset(rig_array(&scene.rig) + offset + KIB(3), 0xff, KIB(1));
	return true;
}

static void a_half_done_erase_is_not_taken_for_a_dropped_one(void **state)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST26WF040B" },
				    (struct nor_range){ 0x11000, 100 });

	(void)state;
	replace_driver(rig);
	scene.driver.erase = erase_only_the_end;
	assert_write_fails(NOR_ERR_MISMATCH, "are safe in");
	assert_true(nor_device_has_changed(&rig->device));
	rig_close(rig);
	assert_ok(try_whole_run(rig, &scene.image), &rig->error);
	assert_cells(rig, scene.wanted, "the second run");
	end_scene();
}

static const struct nor_driver *real_driver;

/* As when noise turns a Page Program into a write of the locks. */
static bool program_and_spoil_locks(struct nor_device *device, uint32_t offset, const uint8_t *data,
				    uint32_t length, struct nor_error *error)
{
	uint64_t random = 7;
	bool done = real_driver->program(device, offset, data, length, error);
	struct nor_locks locks = read_locks(&scene.rig);

	for (size_t i = 1; i < locks.count; i++)
		locks.blocks[i].write_locked_by = random_below(&random, 2) ? NOR_LOCK_VOLATILE : 0;
	done = done && nor_lock_driver_of(device)->write_volatile(device, &locks, error);
	nor_locks_free(&locks);
	return done;
}

static void locks_that_change_during_a_write_are_put_back(void **state)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST26WF040B" },
				    (struct nor_range){ 100, 100 });

	(void)state;
	rig_open(rig);
	real_driver = rig->device.driver;
	scene.driver = *real_driver;
	scene.driver.program = program_and_spoil_locks;
	rig->device.driver = &scene.driver;

	struct nor_locks found = read_locks(rig);

	assert_ok(try_write(rig, &scene.image, NULL), &rig->error);
	assert_locks(rig, &found, "after the write");
	nor_locks_free(&found);
	end_scene();
}

static void a_worn_cell_fails_the_write_and_spares_its_neighbours(void **state)
{
	static const char *const cells[] = { "0x11000:0:0", "0x11000:1:1" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cells); i++) {
		struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST26WF040B" },
					    (struct nor_range){ 0x11000, 1 });

		scene.image.segments[0].data[0] = 0x01;
		set_old((struct nor_range){ 0x11000, 1 }, 0xfe);
		rig_set(rig, "worn", cells[i]);
		rig_open(rig);
		assert_write_fails(NOR_ERR_MISMATCH, "0x011000");
		scene.old[0x11000] = rig_array(rig)[0x11000];
		assert_cells(rig, scene.old, cells[i]);
		assert_int_equal(find_rescue_files(rig, NULL), 0);
		nor_image_free(&scene.image);
		free(scene.old);
		free(scene.wanted);
		rig_discard(rig);
	}
}

static void a_dead_address_line_is_no_success(void **state)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST39VF1601" },
				    (struct nor_range){ 0x61000, 100 });

	(void)state;
	rig_set(rig, "stuck", "A17:0");
	rig_open(rig);
	assert_write_fails(NOR_ERR_MISMATCH, "also changed 0x021000");
	end_scene();
}

static void a_chip_that_stays_busy_fails_and_is_mended_later(void **state)
{
	static const char *const chips[] = { "SST26WF040B", "SST39VF801C" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct rig *rig = set_scene((struct sim_recipe){ .chip = chips[i] },
					    (struct nor_range){ 0x11001, 100 });

		rig_open(rig);
		rig_set(rig, "busy", "stuck");
		assert_write_fails(NOR_ERR_OPERATION, "still busy");
		rig_try_close(rig);
		rig_set(rig, "busy", "off");
		sim_power_cycle(rig->sim);
		assert_ok(try_whole_run(rig, &scene.image), &rig->error);
		assert_cells(rig, scene.wanted, "after a power cycle");
		end_scene();
	}
}

/* Which of its locks are permanent, an SST26 shows only while all of them are cleared. */
static struct rig *set_scene_with_rom(struct nor_range range)
{
	struct rig *rig = set_scene((struct sim_recipe){ .chip = "SST26WF080B" }, range);

	rig_open(rig);
	assert_ok(nor_protect_rom(&rig->device, (struct nor_range){ KIB(64), KIB(64) }, false,
				  &rig->error),
		  &rig->error);
	rig_close(rig);
	rig_open(rig);
	return rig;
}

static void a_permanent_lock_is_named_before_anything_changes(void **state)
{
	struct rig *rig = set_scene_with_rom((struct nor_range){ KIB(64) - 50, 100 });
	const struct nor_write_options dry_run = { .dry_run = true };
	struct nor_write_result result = { 0 };
	struct nor_locks found = read_locks(rig);

	(void)state;
	rig->context.dry_run = true;
	assert_true(nor_write(&rig->device, &scene.image, &dry_run, &result, &rig->error));
	assert_non_null(strstr(rig->warnings, "some of these locks are permanent"));
	rig->context.dry_run = false;
	assert_write_fails(NOR_ERR_PROTECTED, "permanently");
	assert_false(nor_device_has_changed(&rig->device));
	assert_cells(rig, scene.old, "after the refusal");
	assert_locks(rig, &found, "after the refusal");
	assert_int_equal(find_rescue_files(rig, NULL), 0);
	nor_write_result_free(&result);
	nor_locks_free(&found);
	end_scene();
}

static void no_cut_opens_a_chip_that_has_permanent_locks(void **state)
{
	struct rig *rig = set_scene_with_rom((struct nor_range){ KIB(8), 1 });
	struct nor_locks found = read_locks(rig);
	bool struck = true;

	(void)state;
	rig_close(rig);
	/* At this clock the cuts, which fall within a millisecond, land between single commands. */
	rig->options.clock_hz = KHZ(200);
	for (uint32_t transfer = 1; struck; transfer++) {
		set_old((struct nor_range){ KIB(8), 1 }, 0xff);
		struck = cut_whole_run(rig, &scene.image, UNPLUG, transfer);
		assert_ok(try_whole_run(rig, &scene.image), &rig->error);
		rig_open(rig);
		assert_locks(rig, &found, "after a cut");
		rig_close(rig);
	}
	nor_locks_free(&found);
	end_scene();
}

static void a_clip_that_slips_while_a_cfi_part_is_identified_is_noticed(void **state)
{
	const struct sim_recipe recipe = { .chip = "generic-amd", .traits = "blocks=32x4K" };
	struct rig *rig = set_scene(recipe, (struct nor_range){ 0, 1 });

	(void)state;
	rig_open(rig);
	for (uint32_t transfer = (uint32_t)sim_counters(rig->sim)->usb_transfers; transfer;
	     transfer--) {
		rig_try_close(rig);
		assert_true(cut_whole_run(rig, &scene.image, SLIP, transfer));
	}
	assert_cells(rig, scene.old, "with no chip in the socket");
	end_scene();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_signal_ends_a_write_between_erase_units),
		cmocka_unit_test(a_second_ctrl_c_leaves_the_unit_to_the_rescue_file),
		cmocka_unit_test(an_unseen_wp_is_found_before_anything_changes),
		cmocka_unit_test(
			an_unseen_wp_only_rules_out_the_chip_erase_if_the_boot_block_matches),
		cmocka_unit_test(a_half_done_erase_is_not_taken_for_a_dropped_one),
		cmocka_unit_test(locks_that_change_during_a_write_are_put_back),
		cmocka_unit_test(a_worn_cell_fails_the_write_and_spares_its_neighbours),
		cmocka_unit_test(a_dead_address_line_is_no_success),
		cmocka_unit_test(a_chip_that_stays_busy_fails_and_is_mended_later),
		cmocka_unit_test(a_permanent_lock_is_named_before_anything_changes),
		cmocka_unit_test(no_cut_opens_a_chip_that_has_permanent_locks),
		cmocka_unit_test(a_clip_that_slips_while_a_cfi_part_is_identified_is_noticed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
