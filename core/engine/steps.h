/* Carrying out a plan's steps on the chip. */
#pragma once

#include "core/engine/plan.h"

struct nor_steps_run {
	struct nor_device *device;
	const struct nor_plan *plan;
	const struct nor_image *kept; /* the bytes of erased sectors that the image does not give */
	const uint8_t *contents;      /* by chip offset: what the plan examined */
	bool replays; /* the plan puts back bytes that an interrupted run has erased */

	size_t steps_done;
	bool step_half_done;
	/* The very first step left no trace where WP# could hold it. Nothing has changed. */
	bool dropped_by_wp;
	uint64_t bytes_erased;
	uint64_t bytes_programmed;
};

/* Does them in order, until all are done, one fails, or the user asks to stop. */
bool nor_steps_run(struct nor_steps_run *run, struct nor_error *error);
