/* The state of one write, and the steps of it that write.c leaves to other files. */
#pragma once

#include "core/engine/canaries.h"
#include "core/engine/replay.h"
#include "core/engine/retry.h"
#include "core/engine/steps.h"
#include "core/engine/write.h"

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

/* write_plan.c: all that comes before the chip changes. */

/* Opens the journal, adds what is pending to the job, and reads what the plan needs to know. */
bool write_job_scan(struct write_job *job, struct nor_error *error);
/* For another pass. The bytes that were kept are now pending, as after an interrupted run. */
bool write_job_scan_again(struct write_job *job, struct nor_error *error);
/* Chooses the steps and reads the bytes to keep. Fails if a lock is in the way. */
bool write_job_plan(struct write_job *job, struct nor_error *error);

/* write_verify.c. All at the end: with a faulty address line, a step can spoil an earlier one. */
bool write_job_verify(struct write_job *job, struct nor_error *error);
