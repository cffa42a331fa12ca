#include "core/engine/spans.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/device/clock.h"

/* Each batch ends in a round trip with an idle bus; at this length that costs under 0.3%. */
#define BATCH_NS (500 * NS_PER_MS)
#define SPANS_PER_BATCH 1024

void nor_spans_add(struct nor_spans *spans, struct nor_range range, uint8_t *data)
{
	struct nor_span *last = spans->count ? &spans->items[spans->count - 1] : NULL;

	if (!range.length)
		return;
	spans->total_bytes += range.length;
	if (last && last->offset + last->length == range.offset &&
	    last->data + last->length == data) {
		last->length += range.length;
		return;
	}

	struct nor_span *items =
		array_reserve(spans->items, &spans->capacity, spans->count + 1, sizeof(*items));

	if (!items) {
		spans->out_of_memory = true;
		return;
	}
	spans->items = items;
	items[spans->count++] = (struct nor_span){ range.offset, range.length, data };
}

void nor_spans_free(struct nor_spans *spans)
{
	free(spans->items);
	*spans = (struct nor_spans){ 0 };
}

const uint8_t *nor_spans_find(const struct nor_spans *spans, uint32_t offset)
{
	size_t low = 0;
	size_t high = spans->count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;
		const struct nor_span *span = &spans->items[middle];

		if (offset < span->offset)
			high = middle;
		else if (offset - span->offset >= span->length)
			low = middle + 1;
		else
			return span->data + (offset - span->offset);
	}
	return NULL;
}

uint32_t nor_spans_batch_bytes(uint32_t ns_per_kib, uint32_t most_bytes)
{
	uint32_t bytes = KIB(1);

	while (bytes < most_bytes && (uint64_t)bytes / KIB(1) * 2 * ns_per_kib <= BATCH_NS)
		bytes *= 2;
	return bytes;
}

bool nor_spans_read(struct nor_device *device, const struct nor_spans *spans, const char *activity,
		    enum nor_stop stop_at, struct nor_error *error)
{
	uint32_t batch_bytes =
		nor_spans_batch_bytes(device->driver->costs(device).read_ns_per_kib, MIB(4));
	struct nor_span batch[SPANS_PER_BATCH];
	uint64_t done = 0;
	uint32_t within = 0;

	if (spans->out_of_memory)
		return nor_fail_memory(error);
	for (size_t next = 0; next < spans->count;) {
		uint32_t room = batch_bytes;
		size_t count = 0;

		if (nor_stop_wanted(device->context) >= stop_at)
			return nor_fail_interrupted(error);
		nor_progress(device->context, activity, done, spans->total_bytes);
		while (next < spans->count && room && count < SPANS_PER_BATCH) {
			const struct nor_span *span = &spans->items[next];
			uint32_t length = MIN(span->length - within, room);

			batch[count++] = (struct nor_span){ span->offset + within, length,
							    span->data + within };
			room -= length;
			done += length;
			within += length;
			if (within == span->length) {
				next++;
				within = 0;
			}
		}
		if (!device->driver->read(device, batch, count, error))
			return false;
		nor_progress(device->context, activity, done, spans->total_bytes);
	}
	return true;
}

static bool fail_unstable(const struct nor_context *context, uint32_t offset, uint8_t first,
			  uint8_t second, struct nor_error *error)
{
	nor_fail_as(error, NOR_REASON_UNRELIABLE, NOR_ADVICE_UNRELIABLE,
		    "a byte that must be kept, at 0x%06" PRIx32 ", read ", offset);
	if (context->bytes_are_secret)
		return nor_error_append(error, "differently each time");
	return nor_error_append(error, "%02x and then %02x", first, second);
}

static bool check_same(const struct nor_context *context, const struct nor_spans *spans,
		       const uint8_t *again, struct nor_error *error)
{
	for (size_t i = 0; i < spans->count; again += spans->items[i++].length) {
		const struct nor_span *span = &spans->items[i];

		for (uint32_t at = 0; at < span->length; at++)
			if (span->data[at] != again[at])
				return fail_unstable(context, span->offset + at, span->data[at],
						     again[at], error);
	}
	return true;
}

bool nor_spans_read_twice(struct nor_device *device, const struct nor_spans *spans,
			  struct nor_error *error)
{
	uint8_t *copy = calloc(MAX((size_t)spans->total_bytes, 1), 1);
	struct nor_spans again = { 0 };
	size_t used = 0;

	if (!copy)
		return nor_fail_memory(error);
	for (size_t i = 0; i < spans->count; used += spans->items[i++].length)
		nor_spans_add(&again,
			      (struct nor_range){ spans->items[i].offset, spans->items[i].length },
			      copy + used);

	bool same = nor_spans_read(device, spans, "saving", NOR_STOP_AFTER_UNIT, error) &&
		    nor_spans_read(device, &again, "saving", NOR_STOP_AFTER_UNIT, error) &&
		    check_same(device->context, spans, copy, error);

	nor_spans_free(&again);
	free(copy);
	return same;
}
