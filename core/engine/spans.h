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
/* In a list in address order, the byte for `offset`, or NULL. */
const uint8_t *nor_spans_find(const struct nor_spans *spans, uint32_t offset);

/* Fails as `interrupted` once the wish to stop reaches `stop_at`. */
bool nor_spans_read(struct nor_device *device, const struct nor_spans *spans, const char *activity,
		    enum nor_stop stop_at, struct nor_error *error);
/* For bytes that have no other copy: fails unless two readings agree. */
bool nor_spans_read_twice(struct nor_device *device, const struct nor_spans *spans,
			  struct nor_error *error);

/* How many bytes a bus moves between two looks at progress and at the wish to stop. */
uint32_t nor_spans_batch_bytes(uint32_t ns_per_kib, uint32_t most_bytes);
