/*
 * Deciding whether a write goes over the chip once more at a slower clock, and what it has to
 * admit at the end.
 *
 * Programs go at the full clock, so noise can spoil their data or send them to another address.
 * Either leaves the intended place wrong, and so the read-back sees it. The range can be written
 * again, but where a lost program went cannot be known.
 */
#pragma once

#include "core/engine/difference.h"

/* Starts zeroed. */
struct nor_retry {
	/* These are set by the write. */
	bool scan_is_confirmed;
	bool canary_changed;
	bool outside_in_doubt;

	struct nor_difference former; /* what the pass before left wrong */
};

/* After a pass that ended with `error`, or with none. `wrong` is what its read-back found. */
bool nor_retry_is_wanted(struct nor_retry *retry, const struct nor_device *device,
			 const struct nor_difference *wrong, const struct nor_error *error);
/* Forgets the error and the difference, and lowers the clock if there was one. */
bool nor_retry_begin(struct nor_retry *retry, struct nor_device *device,
		     struct nor_difference *wrong, struct nor_error *error);
/* After the last pass of a write that leaves some of the chip out. Returns whether all is well. */
bool nor_retry_admit_doubt(const struct nor_retry *retry, struct nor_error *error);
