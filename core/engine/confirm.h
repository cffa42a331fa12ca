/*
 * Reading that does not take noise for data. A block is believed when it is what the caller
 * expects, or when two readings of it agree. If they differ, it is read anew at a lower clock;
 * a clock that the user named cannot be lowered, so there that is an `unreliable` error.
 */
#pragma once

#include "core/engine/difference.h"

/* A zeroed one reads everything twice, with no progress and no stop. */
struct nor_reading {
	const char *activity;  /* for progress; NULL for a few bytes in the middle of other work */
	enum nor_stop stop_at; /* with an activity: fails as `interrupted` at this wish */
	/* Bytes that these give, and that read so, need no second reading. The rest are NULL. */
	const struct nor_image *expected[3];
	/* Not so a long run of FF, which is also what a garbled read command gives. */
	bool doubts_blank;
	/* If not NULL, a failing read goes on to the end, and lists here all that differed. */
	struct nor_difference *unstable;
};

bool nor_confirm_read(struct nor_device *device, const struct nor_spans *spans,
		      const struct nor_reading *reading, struct nor_error *error);
/* For a few bytes in the middle of other work. `expected` has their length, or is NULL. */
bool nor_confirm_bytes(struct nor_device *device, const struct nor_spans *spans,
		       const uint8_t *expected, struct nor_error *error);
/* For bytes that have no other copy. */
bool nor_confirm_kept(struct nor_device *device, const struct nor_spans *spans,
		      struct nor_error *error);
