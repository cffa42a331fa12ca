/* Reading many pieces of a chip in one stream, with progress. */
#pragma once

#include "core/device/device.h"

/* A zeroed list is empty. The memory that its spans point to stays the caller's. */
struct nor_spans {
	struct nor_span *items;
	size_t count;
	size_t capacity;
	uint64_t total_bytes;
	bool out_of_memory; /* reported by the read */
};

/* Joins the span to the one before it where both chip and memory run on. */
void nor_spans_add(struct nor_spans *spans, struct nor_range range, uint8_t *data);
void nor_spans_free(struct nor_spans *spans);
/* A list of just this span. It is not to be added to or freed. */
struct nor_spans nor_spans_of(struct nor_span *span);
/* In a list in address order, the byte for `offset`, or NULL. */
const uint8_t *nor_spans_find(const struct nor_spans *spans, uint32_t offset);

/* Reads them once, and believes what it gets; confirm.h does not. It stops if the user asks. */
bool nor_spans_read(struct nor_device *device, const struct nor_spans *spans, const char *activity,
		    struct nor_error *error);

#define NOR_SPANS_PER_BATCH 1024

struct nor_batch {
	struct nor_span items[NOR_SPANS_PER_BATCH];
};

/* A place in a list. A zeroed one is at the start. */
struct nor_spans_cursor {
	size_t next;
	uint32_t within;
	uint64_t done_bytes;
};

/* As much as one stream should read at the present clock. The result lives in `memory`. */
struct nor_spans nor_spans_next_batch(const struct nor_device *device,
				      const struct nor_spans *spans,
				      struct nor_spans_cursor *cursor, struct nor_batch *memory);

/* How many bytes a bus moves between two looks at progress and at the wish to stop. */
uint32_t nor_spans_batch_bytes(uint32_t ns_per_kib, uint32_t most_bytes);
