/* Waiting for a write to end. */
#pragma once

#include "core/spi/flash.h"

struct serial_write {
	const char *name; /* for messages: "an erase" */
	struct nor_duration time;
	struct serial_pace *pace; /* NULL: too rare to learn from */
	bool on_four_lanes;	  /* in plain SPI, as four_lanes.h describes */
	bool interruptible;	  /* the write is not ours, so the user may give up on it */
};

/*
 * Flushes the queue, which ends with the write, and returns once the chip is idle and WEL clear.
 * A write that takes as long as the last of its kind costs one round trip.
 */
bool serial_finish_write(struct serial_flash *flash, struct serial_write write,
			 struct nor_error *error);
/* After a failed wait, fails unless the chip has since become idle. */
bool serial_check_idle(struct serial_flash *flash, struct nor_error *error);
bool serial_fail_gone(struct nor_error *error);
