#include "core/engine/spans.h"

#include <stdlib.h>

/* Each batch ends in a round trip with an idle bus; at this length that costs under 0.3%. */
#define BATCH_NS (500 * NS_PER_MS)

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

struct nor_spans nor_spans_of(struct nor_span *span)
{
	return (struct nor_spans){ .items = span,
				   .count = span->length ? 1 : 0,
				   .total_bytes = span->length };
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

struct nor_spans nor_spans_next_batch(const struct nor_device *device,
				      const struct nor_spans *spans,
				      struct nor_spans_cursor *cursor, struct nor_batch *memory)
{
	uint32_t room =
		nor_spans_batch_bytes(device->driver->costs(device).read_ns_per_kib, MIB(4));
	struct nor_spans batch = { .items = memory->items };

	while (cursor->next < spans->count && room && batch.count < NOR_SPANS_PER_BATCH) {
		const struct nor_span *span = &spans->items[cursor->next];
		uint32_t length = MIN(span->length - cursor->within, room);

		batch.items[batch.count++] =
			(struct nor_span){ span->offset + cursor->within, length,
					   span->data + cursor->within };
		batch.total_bytes += length;
		room -= length;
		cursor->within += length;
		if (cursor->within == span->length) {
			cursor->next++;
			cursor->within = 0;
		}
	}
	cursor->done_bytes += batch.total_bytes;
	return batch;
}

bool nor_spans_read(struct nor_device *device, const struct nor_spans *spans, const char *activity,
		    struct nor_error *error)
{
	struct nor_spans_cursor cursor = { 0 };
	struct nor_batch memory;

	if (spans->out_of_memory)
		return nor_fail_memory(error);
	while (cursor.next < spans->count) {
		if (nor_stop_wanted(device->context) != NOR_KEEP_GOING)
			return nor_fail_interrupted(error);
		nor_progress(device->context, activity, cursor.done_bytes, spans->total_bytes);

		const struct nor_spans batch =
			nor_spans_next_batch(device, spans, &cursor, &memory);

		if (!device->driver->read(device, batch.items, batch.count, error))
			return false;
		nor_progress(device->context, activity, cursor.done_bytes, spans->total_bytes);
	}
	return true;
}
