/*
 * A write: check the wiring, scan, plan, journal, unlock, erase and program, verify, relock,
 * commit.
 */
#include "core/engine/write.h"

#include <stdlib.h>

#include "base/number.h"
#include "core/device/lock_errors.h"
#include "core/device/wiring.h"
#include "core/engine/canaries.h"
#include "core/engine/checks.h"
#include "core/engine/confirm.h"
#include "core/engine/pieces.h"
#include "core/engine/replay.h"
#include "core/engine/retry.h"
#include "core/engine/scan.h"
#include "core/engine/steps.h"

#define UNWRITTEN_RANGES_SHOWN 4

struct write_job {
	struct nor_device *device;
	const struct nor_image *image;
	const struct nor_write_options *options;
	struct nor_write_result *result;

	struct nor_journal journal;
	struct nor_replay replay;
	uint8_t *contents; /* by chip offset; only the pages that are read take memory */
	struct nor_plan plan;
	struct nor_image kept; /* what the plan erases beside the image */
	struct nor_canaries canaries;
	struct nor_steps_run run;
	struct nor_retry retry;
	enum nor_journal_bytes bytes;
	bool wp_is_low;
};

static bool record_read_locks(struct write_job *job, const struct nor_image *image,
			      struct nor_error *error)
{
	for (size_t i = 0; i < image->count; i++)
		if (!nor_journal_record_read_locks(&job->journal,
						   nor_segment_range(&image->segments[i]), error))
			return false;
	return true;
}

/* Opens the journal, and lifts the read locks that would hide the chip from the scan. */
static bool begin(struct write_job *job, struct nor_error *error)
{
	const struct nor_write_options *options = job->options;
	struct nor_journal *journal = &job->journal;
	const struct nor_journal_options use = {
		.use = options->dry_run ? NOR_JOURNAL_TRY : NOR_JOURNAL_WRITE,
		.rescue_file = options->rescue_file,
		.set_aside = options->no_rescue && !options->dry_run,
	};
	const struct nor_range *erases;

	if (!nor_journal_begin(journal, job->device, use, error) ||
	    !record_read_locks(job, job->image, error) ||
	    !record_read_locks(job, nor_journal_pending_bytes(journal), error))
		return false;
	for (size_t i = 0; i < nor_journal_pending_erases(journal, &erases); i++)
		if (!nor_journal_record_read_locks(journal, erases[i], error))
			return false;
	return nor_journal_unlock(journal, error);
}

/* The bytes that an interrupted run has left pending become part of this job. */
static bool choose_replay(struct write_job *job, struct nor_error *error)
{
	const struct nor_write_options *options = job->options;

	if (options->no_rescue)
		return true;
	if (!options->rescue_file && !nor_replay_check_unidentified(job->device, job->image, error))
		return false;
	if (!nor_replay_choose(&job->replay, job->device, &job->journal, job->image,
			       options->dry_run, error))
		return false;
	job->result->bytes_rescued = nor_image_size(&job->replay.bytes);
	return true;
}

static bool is_asked_for(const struct write_job *job, const struct nor_sector *sector)
{
	struct nor_pieces pieces = nor_pieces_of(job->image, sector->range);
	struct nor_span piece;

	return nor_pieces_next(&pieces, &piece);
}

/* Behind a dead address line there may be data that no read shows, and only a chip erase reaches.
 */
static bool clears_unseen_data(const struct write_job *job)
{
	const struct nor_segment *only = job->image->count == 1 ? job->image->segments : NULL;

	return job->device->unproved_lines && only && only->length == job->device->chip.size &&
	       bytes_all_equal(only->data, only->length, 0xff);
}

static void force_erases(struct write_job *job)
{
	job->plan.prefers_chip_erase = clears_unseen_data(job);
	nor_replay_force_erases(&job->replay, &job->journal, &job->plan);
	for (size_t i = 0; i < job->plan.sector_count; i++) {
		struct nor_sector *sector = &job->plan.sectors[i];

		if (job->options->force_erase ? is_asked_for(job, sector)
					      : job->plan.prefers_chip_erase &&
							!nor_journal_find_obstacle(
								&job->journal, sector->range, NULL))
			nor_plan_force_erase(sector);
	}
}

static bool scan(struct write_job *job, struct nor_error *error)
{
	const struct nor_image *image =
		job->replay.with_image.count ? &job->replay.with_image : job->image;

	job->contents = calloc(job->device->chip.size, 1);
	if (!job->contents)
		return nor_fail_memory(error);
	if (!nor_plan_begin(&job->plan, &job->device->chip, image, error) ||
	    !nor_scan(job->device, &job->plan, job->contents, error))
		return false;
	force_erases(job);
	return true;
}

static bool fail_locked(const struct write_job *job, const struct nor_sector *sector,
			const struct nor_lock_block *block, struct nor_error *error)
{
	/* An empty socket reads as all locked. */
	if (!nor_device_check(job->device, error))
		return false;
	nor_fail_write_locked(job->device, &job->journal.locks, block, error);
	return !is_asked_for(job, sector) &&
	       nor_error_append(error,
				"; bytes from %s must go back there, unless --rescue is none",
				job->journal.file.path);
}

static bool mark_locked_sectors(struct write_job *job, struct nor_error *error)
{
	const struct nor_lock_block held = {
		.range = job->device->chip.locks.wp_range,
		.write_locked_by = NOR_LOCK_WP_PIN,
	};

	for (size_t i = 0; i < job->plan.sector_count; i++) {
		struct nor_sector *sector = &job->plan.sectors[i];
		struct nor_lock_block block = held;

		sector->locked = nor_journal_find_obstacle(&job->journal, sector->range, &block) ||
				 (job->wp_is_low && nor_ranges_overlap(sector->range, held.range));
		if (sector->locked && sector->need != NOR_NEED_NOTHING)
			return fail_locked(job, sector, &block, error);
	}
	return true;
}

static bool plan(struct write_job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;

	nor_image_free(&job->kept);
	/* The check comes after all that was read, since an empty socket reads as a blank chip. */
	if (!mark_locked_sectors(job, error) ||
	    !nor_plan_choose(&job->plan, device->driver->costs(device), error) ||
	    !nor_scan_kept(device, &job->plan, job->contents, &job->kept, error) ||
	    !nor_device_check(device, error))
		return false;
	job->result->bytes_kept = nor_image_size(&job->kept);
	return true;
}

static bool journal_and_unlock(struct write_job *job, struct nor_error *error)
{
	for (size_t i = 0; i < job->plan.step_count; i++) {
		const struct nor_step *step = &job->plan.steps[i];

		if (!nor_journal_record_write_locks(&job->journal, step->range, error) ||
		    (step->action == NOR_ERASE_AND_PROGRAM &&
		     !nor_journal_record_erase(&job->journal, step->range, error)))
			return false;
	}
	return nor_journal_record_bytes(&job->journal, &job->kept, &job->replay.bytes, error) &&
	       nor_journal_unlock(&job->journal, error);
}

static bool erase_and_program(struct write_job *job, struct nor_error *error)
{
	job->run = (struct nor_steps_run){
		.device = job->device,
		.plan = &job->plan,
		.kept = &job->kept,
		.contents = job->contents,
		.replays = job->replay.bytes.count,
	};

	bool done = nor_canaries_place(&job->canaries, job->device, &job->plan, error) &&
		    nor_steps_run(&job->run, error);

	if (job->run.steps_done || job->run.step_half_done)
		job->bytes = NOR_BYTES_AT_RISK;
	return done;
}

static bool compare(struct write_job *job, const struct nor_spans *actual, struct nor_error *error)
{
	struct nor_difference *difference = &job->result->difference;
	struct nor_difference of_replay = { 0 };

	nor_difference_add_image(difference, actual, &job->kept);
	nor_difference_add_image(&of_replay, actual, &job->replay.bytes);
	/* Sectors that were not begun are as they were, which will do unless they were torn. */
	if (!difference->count && !of_replay.count && !job->run.step_half_done &&
	    (!job->replay.bytes.count || job->run.steps_done == job->plan.step_count))
		job->bytes = NOR_BYTES_IN_CHIP;
	nor_difference_add_image(difference, actual, job->plan.image);
	return !difference->count ||
	       nor_difference_fail(difference, job->device, actual, job->plan.image,
				   "after writing, the chip is wrong", error);
}

static int compare_offsets(const void *a, const void *b)
{
	uint32_t one = ((const struct nor_span *)a)->offset;
	uint32_t other = ((const struct nor_span *)b)->offset;

	return (one > other) - (one < other);
}

/* All at the end, since with a faulty address line a later step can spoil an earlier one. */
static bool verify(struct write_job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	struct nor_image padding = { 0 };
	struct nor_difference of_padding = { 0 };
	const struct nor_reading reading = {
		.activity = "verifying",
		.stop_at = NOR_STOP_SOON,
		.expected = { job->plan.image, &job->kept, &padding },
	};
	struct nor_spans actual = { 0 };
	struct nor_error of_canaries = { 0 };

	for (size_t i = 0; i < job->run.steps_done; i++) {
		struct nor_range range = job->plan.steps[i].range;

		nor_spans_add(&actual, range, job->contents + range.offset);
	}
	if (actual.count)
		qsort(actual.items, actual.count, sizeof(*actual.items), compare_offsets);

	bool good = nor_scan_padding(&job->plan, job->contents, &padding, error) &&
		    nor_confirm_read(device, &actual, &reading, error);
	bool canaries_held = good && nor_canaries_check(&job->canaries, device, &of_canaries);

	if (good)
		nor_difference_add_image(&of_padding, &actual, &padding);
	job->retry.outside_in_doubt |= of_padding.count != 0;
	job->retry.canary_changed = of_canaries.kind != NOR_OK;
	nor_image_free(&padding);

	/* A chip that is gone, or wrong where it was written, is the better cause. */
	good = good && nor_device_check(device, error) && compare(job, &actual, error) &&
	       (canaries_held || nor_fail_with(error, &of_canaries));
	nor_spans_free(&actual);
	return good;
}

bool nor_write_next_unwritten(const struct nor_write_result *result, size_t *next,
			      struct nor_range *range)
{
	*next = MAX(*next, result->steps_done);
	if (*next >= result->step_count)
		return false;
	*range = result->steps[(*next)++].range;
	while (*next < result->step_count &&
	       result->steps[*next].range.offset == nor_range_end(*range))
		range->length += result->steps[(*next)++].range.length;
	return true;
}

static void say_what_is_unwritten(const struct nor_write_result *result, struct nor_error *error)
{
	struct nor_range range;
	size_t next = 0;
	unsigned shown = 0;

	for (; shown < UNWRITTEN_RANGES_SHOWN && nor_write_next_unwritten(result, &next, &range);
	     shown++)
		nor_error_note(error, "%s %s",
			       shown ? "," : "; still unwritten:", nor_range_format(range).text);
	if (nor_write_next_unwritten(result, &next, &range))
		nor_error_note(error, " and more");
	if (!shown && error->kind == NOR_ERR_INTERRUPTED)
		nor_error_note(error, "; nothing is left unwritten");
}

/* The steps that were done are read back even so; if they are wrong, that matters more. */
static bool fail_unfinished(struct write_job *job, struct nor_error *error)
{
	struct nor_error of_verify = { 0 };

	if (error->kind == NOR_ERR_INTERRUPTED && job->run.steps_done && !verify(job, &of_verify) &&
	    of_verify.kind != NOR_ERR_INTERRUPTED)
		*error = of_verify;
	return false;
}

/* The real run would find out by trying to lift them. */
static void warn_of_doubtful_locks(const struct write_job *job)
{
	const struct nor_locks *locks = &job->journal.locks;
	bool meets_lock = false;

	for (size_t i = 0; locks->doubt && i < job->plan.sector_count; i++)
		meets_lock |=
			nor_sector_changes(&job->plan.sectors[i]) &&
			locks->blocks[nor_locks_find(locks, job->plan.sectors[i].range.offset)]
				.write_locked_by;
	if (meets_lock)
		nor_say(job->device->context, NOR_WARNING,
			"the range is write-locked, and the real run may be refused: %s",
			locks->doubt);
}

/* A lock that turns out to be fixed, or a low WP#, may only rule out this plan and not the job. */
static bool write_image(struct write_job *job, struct nor_error *error)
{
	for (;;) {
		bool refused_before = job->journal.refused;

		if (!plan(job, error))
			return false;
		if (job->options->dry_run)
			warn_of_doubtful_locks(job);
		if (job->options->dry_run || !job->plan.step_count)
			return true;
		if (!journal_and_unlock(job, error))
			return false;
		if (job->journal.refused != refused_before)
			continue;
		if (erase_and_program(job, error))
			break;
		if (!job->run.dropped_by_wp)
			return fail_unfinished(job, error);
		nor_error_clear(error);
		job->wp_is_low = true;
	}
	return verify(job, error) && (nor_stop_wanted(job->device->context) == NOR_KEEP_GOING ||
				      nor_fail_interrupted(error));
}

/* The bytes that were kept are now pending, as after an interrupted run. */
static bool scan_again(struct write_job *job, struct nor_error *error)
{
	struct nor_image *whole = &job->replay.with_image;

	job->result->bytes_erased += job->run.bytes_erased;
	job->result->bytes_programmed += job->run.bytes_programmed;
	job->run = (struct nor_steps_run){ 0 };
	nor_plan_free(&job->plan);
	return (whole->count || nor_image_overlay(whole, job->image, error)) &&
	       nor_image_overlay(whole, &job->kept, error) &&
	       nor_image_overlay(&job->replay.bytes, &job->kept, error) &&
	       nor_plan_begin(&job->plan, &job->device->chip, whole, error) &&
	       nor_scan(job->device, &job->plan, job->contents, error);
}

/* A job that succeeds is reported by its first plan; later ones only mend what noise has done. */
static bool write_through_noise(struct write_job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	struct nor_difference *wrong = &job->result->difference;
	struct nor_plan first = { 0 };

	job->retry.scan_is_confirmed = device->clock_was_lowered;

	bool done = write_image(job, error);
	uint64_t bytes_kept = job->result->bytes_kept;

	while (nor_retry_is_wanted(&job->retry, device, wrong, error)) {
		if (!first.steps) {
			first = job->plan;
			job->plan = (struct nor_plan){ 0 };
		}
		job->retry.scan_is_confirmed = true;
		done = nor_retry_begin(&job->retry, device, wrong, error) &&
		       scan_again(job, error) && write_image(job, error);
	}
	/* If the scan for a later plan fails, no step of the first is known to be right. */
	if (first.step_count && (done || !job->plan.steps)) {
		nor_plan_free(&job->plan);
		job->plan = first;
		job->run.steps_done = done && !job->options->dry_run ? first.step_count : 0;
		job->result->bytes_kept = bytes_kept;
	} else {
		nor_plan_free(&first);
	}
	if (nor_image_size(job->image) == device->chip.size)
		return done;
	return nor_retry_admit_doubt(&job->retry, error);
}

static void fill_result(struct write_job *job)
{
	struct nor_write_result *result = job->result;

	result->steps = job->plan.steps;
	result->step_count = job->plan.step_count;
	result->steps_done = job->run.steps_done;
	result->planned_ns = job->plan.cost_ns;
	result->bytes_erased += job->run.bytes_erased;
	result->bytes_programmed += job->run.bytes_programmed;
	job->plan.steps = NULL;
}

static bool relock_and_commit(struct write_job *job, struct nor_error *error)
{
	if (job->result->bytes_rescued)
		nor_say(job->device->context, NOR_NOTE, "%s %s that an interrupted run had erased",
			job->options->dry_run ? "would put back" : "put back",
			number_format_size(job->result->bytes_rescued).text);
	return nor_journal_commit(&job->journal, error);
}

static bool relock_and_abort(struct write_job *job, struct nor_error *error)
{
	const struct nor_step *step =
		job->run.step_half_done ? &job->result->steps[job->run.steps_done] : NULL;

	/* A chip that is lost takes later commands unseen, so only the user's stop has a known
	 * place. */
	if (job->bytes == NOR_BYTES_UNTOUCHED || error->kind == NOR_ERR_INTERRUPTED ||
	    error->kind == NOR_ERR_MISMATCH)
		nor_journal_narrow_erases(&job->journal,
					  step && step->action == NOR_ERASE_AND_PROGRAM
						  ? step->range
						  : (struct nor_range){ 0 });
	if (job->bytes != NOR_BYTES_UNTOUCHED)
		say_what_is_unwritten(job->result, error);
	else if (error->kind == NOR_ERR_INTERRUPTED)
		nor_error_note(error, " before anything was written");
	return nor_journal_abort(&job->journal, job->bytes, error);
}

bool nor_write(struct nor_device *device, const struct nor_image *image,
	       const struct nor_write_options *options, struct nor_write_result *result,
	       struct nor_error *error)
{
	struct write_job job = {
		.device = device, .image = image, .options = options, .result = result
	};

	if (!nor_check_writable(&device->chip, error) ||
	    !nor_check_image(&device->chip, image, error))
		return false;
	if (!options->dry_run && !nor_wiring_prove(device, error))
		return false;

	bool done = begin(&job, error) && choose_replay(&job, error) && scan(&job, error) &&
		    write_through_noise(&job, error);

	fill_result(&job);
	done = done ? relock_and_commit(&job, error) : relock_and_abort(&job, error);

	nor_plan_free(&job.plan);
	nor_replay_free(&job.replay);
	nor_image_free(&job.kept);
	free(job.contents);
	return done;
}

void nor_write_result_free(struct nor_write_result *result)
{
	free(result->steps);
	*result = (struct nor_write_result){ 0 };
}
