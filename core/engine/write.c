#include "core/engine/write.h"

#include <stdlib.h>

#include "base/number.h"
#include "core/engine/checks.h"
#include "core/engine/guards.h"
#include "core/engine/pieces.h"
#include "core/engine/steps.h"
#include "core/engine/survey.h"
#include "core/protect/lease.h"
#include "core/protect/refusals.h"
#include "core/rescue/reclaim.h"

#define UNWRITTEN_RANGES_SHOWN 4

struct job {
	struct nor_device *device;
	const struct nor_image *image;
	const struct nor_write_options *options;
	struct nor_write_result *result;

	struct nor_lease lease;
	struct nor_image inherited; /* an earlier run's rescued bytes, once ours replace them */
	bool replaced_inherited;
	struct nor_image owed;	 /* those of them that go back, where the image gives none */
	struct nor_image merged; /* the image with those, if there are any */
	struct nor_image kept;

	uint8_t *contents; /* by chip offset; only the pages that are read take memory */
	struct nor_plan plan;
	struct nor_guards guards;
	struct nor_steps_run run;
	bool wp_is_low;
	bool rescue_is_spent; /* every saved byte is known to be in the chip */
};

static bool want_readable(struct job *job, const struct nor_image *image, struct nor_error *error)
{
	for (size_t i = 0; i < image->count; i++)
		if (!nor_lease_want_reading(&job->lease, nor_segment_range(&image->segments[i]),
					    error))
			return false;
	return true;
}

/* What an earlier, cut run owes the chip becomes part of this job; the user's image wins. */
static bool take_over_rescue(struct job *job, struct nor_error *error)
{
	const struct nor_write_options *options = job->options;

	if (options->no_rescue)
		return true;
	if ((!options->rescue_file && !nor_reclaim_check_strays(job->device, job->image, error)) ||
	    !nor_reclaim(job->device, &job->lease.rescue, job->image, options->dry_run, &job->owed,
			 error))
		return false;
	job->result->bytes_rescued = nor_image_size(&job->owed);
	return !job->owed.count || (nor_image_overlay(&job->merged, job->image, error) &&
				    nor_image_overlay(&job->merged, &job->owed, error));
}

static bool look_at_chip(struct job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	const struct nor_write_options *options = job->options;

	job->contents = calloc(device->chip.size, 1);
	if (!job->contents)
		return nor_fail_memory(error);
	if (options->no_rescue && !options->dry_run && !nor_rescue_set_aside(device, error))
		return false;
	return nor_lease_begin_writing(&job->lease, device, options->rescue_file, error) &&
	       want_readable(job, job->image, error) &&
	       want_readable(job, &job->lease.rescue.record.bytes, error) &&
	       nor_lease_lift(&job->lease, error) &&
	       (!options->dry_run || nor_lease_find_causes(&job->lease, error)) &&
	       take_over_rescue(job, error) &&
	       nor_plan_begin(&job->plan, &device->chip,
			      job->owed.count ? &job->merged : job->image, error) &&
	       nor_survey(device, &job->plan, job->contents, error);
}

static bool fail_locked(const struct job *job, const struct nor_sector *sector,
			const struct nor_lock_block *block, struct nor_error *error)
{
	struct nor_pieces asked_for = nor_pieces_of(job->image, sector->range);
	struct nor_span piece;

	/* An empty socket reads as all locked. */
	if (!nor_device_check(job->device, error))
		return false;
	nor_fail_write_locked(job->device, &job->lease.locks, block, error);
	return !nor_pieces_next(&asked_for, &piece) &&
	       nor_error_append(error,
				"; bytes from %s must go back there, unless --rescue is none",
				job->lease.rescue.path);
}

static bool mark_locked_sectors(struct job *job, struct nor_error *error)
{
	const struct nor_lock_block held = {
		.range = job->device->chip.locks.wp_range,
		.write_locked_by = NOR_LOCK_WP_PIN,
	};

	for (size_t i = 0; i < job->plan.sector_count; i++) {
		struct nor_sector *sector = &job->plan.sectors[i];
		const struct nor_lock_block *block = nor_lease_obstacle(&job->lease, sector->range);

		if (!block && job->wp_is_low && nor_ranges_overlap(sector->range, held.range))
			block = &held;
		sector->locked = block != NULL;
		if (block && sector->need != NOR_NEED_NOTHING)
			return fail_locked(job, sector, block, error);
	}
	return true;
}

static bool make_plan(struct job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;

	nor_image_free(&job->kept);
	/* The check comes after all that was read, since an empty socket reads as a blank chip. */
	if (!mark_locked_sectors(job, error) ||
	    !nor_plan_choose(&job->plan, device->driver->costs(device), error) ||
	    !nor_survey_kept(device, &job->plan, job->contents, &job->kept, error) ||
	    !nor_device_check(device, error))
		return false;
	job->result->bytes_kept = nor_image_size(&job->kept);
	return true;
}

static bool save_and_unlock(struct job *job, struct nor_error *error)
{
	struct nor_lease *lease = &job->lease;
	struct nor_image *saved = &lease->rescue.record.bytes;

	if (job->replaced_inherited)
		nor_image_free(saved);
	else
		job->inherited = *saved;
	job->replaced_inherited = true;
	*saved = (struct nor_image){ 0 };

	for (size_t i = 0; i < job->kept.count; i++) {
		const struct nor_segment *segment = &job->kept.segments[i];

		/* An erase cannot take anything from FF, however it is cut. */
		if (!bytes_all_equal(segment->data, segment->length, 0xff) &&
		    !nor_image_put(saved, segment->address, segment->data, segment->length, error))
			return false;
	}
	for (size_t i = 0; i < job->plan.step_count; i++)
		if (!nor_lease_want_writing(lease, job->plan.steps[i].range, error))
			return false;
	return nor_image_overlay(saved, &job->owed, error) &&
	       nor_lease_lift_and_store(lease, error);
}

/* A lock that turns out to be fixed, or a low WP#, may only rule out this plan and not the job. */
static bool plan_and_run(struct job *job, struct nor_error *error)
{
	for (;;) {
		bool refused_before = job->lease.refused;

		if (!make_plan(job, error))
			return false;
		if (job->options->dry_run || !job->plan.step_count)
			return true;
		if (!save_and_unlock(job, error))
			return false;
		if (job->lease.refused != refused_before)
			continue;

		job->run = (struct nor_steps_run){
			.device = job->device,
			.plan = &job->plan,
			.kept = &job->kept,
			.contents = job->contents,
		};
		if (!nor_guards_post(&job->guards, job->device, &job->plan, error))
			return false;
		if (nor_steps_run(&job->run, error))
			return true;
		if (!job->run.dropped_by_wp)
			return false;
		nor_error_clear(error);
		job->wp_is_low = true;
	}
}

static bool compare(struct job *job, const struct nor_spans *actual, struct nor_error *error)
{
	struct nor_difference *difference = &job->result->difference;
	struct nor_difference of_owed = { 0 };

	nor_difference_add_image(difference, actual, &job->kept);
	nor_difference_add_image(&of_owed, actual, &job->owed);
	/* Sectors that were not begun are as they were, which will do unless they were torn. */
	job->rescue_is_spent = !difference->count && !of_owed.count && !job->run.step_half_done &&
			       (!job->owed.count || job->run.steps_done == job->plan.step_count);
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
static bool read_back(struct job *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	struct nor_spans actual = { 0 };
	struct nor_error of_guards = { 0 };

	for (size_t i = 0; i < job->run.steps_done; i++) {
		struct nor_range range = job->plan.steps[i].range;

		nor_spans_add(&actual, range, job->contents + range.offset);
	}
	if (actual.count)
		qsort(actual.items, actual.count, sizeof(*actual.items), compare_offsets);

	bool good = nor_spans_read(device, &actual, "verifying", NOR_STOP_SOON, error);
	bool guards_held = good && nor_guards_check(&job->guards, device, &of_guards);

	good = good && nor_device_check(device, error) && compare(job, &actual, error);
	if (good && !guards_held) {
		*error = of_guards;
		good = false;
	}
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

static bool write_and_verify(struct job *job, struct nor_error *error)
{
	struct nor_error second = { 0 };
	bool written = plan_and_run(job, error);

	if (written && !job->run.steps_done) {
		job->rescue_is_spent = !job->options->dry_run;
		return true;
	}
	if (written)
		return read_back(job, error) &&
		       (nor_stop_wanted(job->device->context) == NOR_KEEP_GOING ||
			nor_fail_interrupted(error));
	if (error->kind == NOR_ERR_INTERRUPTED && job->run.steps_done && !read_back(job, &second) &&
	    second.kind != NOR_ERR_INTERRUPTED)
		*error = second;
	return false;
}

static bool finish(struct job *job, bool succeeded, struct nor_error *error)
{
	struct nor_write_result *result = job->result;
	struct nor_image *saved = &job->lease.rescue.record.bytes;
	bool touched = job->run.steps_done || job->run.step_half_done;

	result->steps = job->plan.steps;
	result->step_count = job->plan.step_count;
	result->steps_done = job->run.steps_done;
	result->planned_ns = job->plan.cost_ns;
	result->bytes_erased = job->run.bytes_erased;
	result->bytes_programmed = job->run.bytes_programmed;
	job->plan.steps = NULL;

	if (job->rescue_is_spent) {
		nor_image_free(saved);
	} else if (!touched && job->replaced_inherited) {
		nor_image_free(saved);
		*saved = job->inherited;
		job->inherited = (struct nor_image){ 0 };
	}
	if (!succeeded && touched)
		say_what_is_unwritten(result, error);
	else if (!succeeded && error->kind == NOR_ERR_INTERRUPTED)
		nor_error_note(error, " before anything was written");
	if (!succeeded && touched && saved->count)
		nor_error_note(error, "; the bytes around it are safe in %s",
			       job->lease.rescue.path);
	if (succeeded && result->bytes_rescued)
		nor_say(job->device->context, NOR_NOTE, "%s %s that a cut run had erased",
			job->options->dry_run ? "would put back" : "put back",
			number_format_size(result->bytes_rescued).text);
	return nor_lease_end(&job->lease, !job->options->dry_run, succeeded, error);
}

bool nor_write(struct nor_device *device, const struct nor_image *image,
	       const struct nor_write_options *options, struct nor_write_result *result,
	       struct nor_error *error)
{
	struct job job = { .device = device, .image = image, .options = options, .result = result };

	if (!nor_check_writable(&device->chip, error) ||
	    !nor_check_image(&device->chip, image, error))
		return false;

	bool succeeded =
		finish(&job, look_at_chip(&job, error) && write_and_verify(&job, error), error);

	nor_plan_free(&job.plan);
	free(job.contents);
	nor_image_free(&job.inherited);
	nor_image_free(&job.owed);
	nor_image_free(&job.merged);
	nor_image_free(&job.kept);
	return succeeded;
}

void nor_write_result_free(struct nor_write_result *result)
{
	free(result->steps);
	*result = (struct nor_write_result){ 0 };
}
