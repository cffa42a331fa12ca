/*
 * A block is a whole batch, up to half a second of reading, and one wrong bit rejects all of it.
 * Noise that is strong enough to spoil the same bit twice spoils many others once, so two readings
 * of that length do not agree by chance, as those of single bytes or sectors would.
 */
#include "core/engine/confirm.h"

#include <stdlib.h>

#include "base/number.h"
#include "core/device/clock.h"

/* An adapter splits a read into frames of more than twice this. */
#define BLANK_RUN_BYTES KIB(16)

struct confirmation {
	struct nor_device *device;
	const struct nor_reading *reading;
	const uint8_t *expected_bytes; /* one span after the other, in place of the images */
	struct nor_batch batch;
};

static bool has_blank_run(struct nor_span span)
{
	for (uint32_t at = 0; at + BLANK_RUN_BYTES <= span.length; at += BLANK_RUN_BYTES)
		if (bytes_all_equal(span.data + at, BLANK_RUN_BYTES, 0xff))
			return true;
	/* The last frame may be of any length. */
	return span.length && span.data[span.length - 1] == 0xff;
}

static bool is_expected(const struct confirmation *job, const struct nor_spans *block,
			uint64_t position)
{
	const struct nor_image *const *images = job->reading->expected;
	struct nor_difference difference = { 0 };

	for (size_t i = 0; job->reading->doubts_blank && i < block->count; i++)
		if (has_blank_run(block->items[i]))
			return false;
	for (size_t i = 0; job->expected_bytes && i < block->count; i++) {
		nor_difference_add(&difference, block->items[i], job->expected_bytes + position);
		position += block->items[i].length;
	}
	for (size_t i = 0; i < ARRAY_LEN(job->reading->expected) && images[i]; i++)
		nor_difference_add_image(&difference, block, images[i]);
	return (job->expected_bytes || images[0]) && !difference.count;
}

static bool read_again(struct nor_device *device, const struct nor_spans *block,
		       struct nor_difference *unstable, struct nor_error *error)
{
	struct nor_span again[NOR_SPANS_PER_BATCH];
	uint8_t *bytes = malloc((size_t)block->total_bytes);
	size_t used = 0;

	if (!bytes)
		return nor_fail_memory(error);
	for (size_t i = 0; i < block->count; used += again[i++].length) {
		again[i] = block->items[i];
		again[i].data = bytes + used;
	}

	bool read = device->driver->read(device, again, block->count, error);

	for (size_t i = 0; read && i < block->count; i++)
		nor_difference_add(unstable, again[i], block->items[i].data);
	free(bytes);
	return read;
}

static bool fail_unstable(struct nor_device *device, const struct nor_difference *unstable,
			  struct nor_error *error)
{
	uint32_t clock_hz = device->clock_hz;

	if (!nor_clock_give_up(device, error))
		return false;
	nor_fail_as(error, NOR_REASON_UNRELIABLE, NOR_ADVICE_UNRELIABLE,
		    "reads are unstable at %s: two readings differ in ",
		    number_format_frequency(clock_hz).text);
	return nor_difference_append(unstable, device->context, error);
}

static bool read_blocks(struct confirmation *job, const struct nor_spans *spans,
			struct nor_error *error)
{
	struct nor_device *device = job->device;
	const struct nor_reading *reading = job->reading;
	struct nor_difference unstable = { 0 };
	struct nor_spans_cursor cursor = { 0 };

	if (spans->out_of_memory)
		return nor_fail_memory(error);
	while (cursor.next < spans->count && (!unstable.count || reading->unstable)) {
		const struct nor_spans_cursor start = cursor;

		if (reading->activity && nor_stop_wanted(device->context) >= reading->stop_at)
			return nor_fail_interrupted(error);
		if (reading->activity)
			nor_progress(device->context, reading->activity, cursor.done_bytes,
				     spans->total_bytes);

		const struct nor_spans block =
			nor_spans_next_batch(device, spans, &cursor, &job->batch);

		if (!device->driver->read(device, block.items, block.count, error))
			return false;
		if (!is_expected(job, &block, start.done_bytes) &&
		    !read_again(device, &block, &unstable, error))
			return false;
		if (unstable.count && nor_clock_can_lower(device)) {
			if (!nor_clock_lower(device, UINT32_MAX, "two readings differ", error))
				return false;
			unstable = (struct nor_difference){ 0 };
			cursor = start;
		}
	}
	if (reading->activity && spans->count)
		nor_progress(device->context, reading->activity, cursor.done_bytes,
			     spans->total_bytes);
	if (reading->unstable)
		*reading->unstable = unstable;
	return !unstable.count || fail_unstable(device, &unstable, error);
}

bool nor_confirm_read(struct nor_device *device, const struct nor_spans *spans,
		      const struct nor_reading *reading, struct nor_error *error)
{
	struct confirmation job = { .device = device, .reading = reading };

	return read_blocks(&job, spans, error);
}

bool nor_confirm_bytes(struct nor_device *device, const struct nor_spans *spans,
		       const uint8_t *expected, struct nor_error *error)
{
	const struct nor_reading quietly = { 0 };
	struct confirmation job = { .device = device,
				    .reading = &quietly,
				    .expected_bytes = expected };

	return read_blocks(&job, spans, error);
}

bool nor_confirm_kept(struct nor_device *device, const struct nor_spans *spans,
		      struct nor_error *error)
{
	const struct nor_reading saving = { .activity = "saving", .stop_at = NOR_STOP_AFTER_UNIT };

	return nor_confirm_read(device, spans, &saving, error);
}
