/* What every step that cannot be undone is wrapped in. */
#pragma once

#include "core/device/device.h"

/* What a step programs, which decides the address lines that it needs. */
enum nor_one_way_target {
	NOR_TARGET_SETTING,
	NOR_TARGET_BLOCKS,
	NOR_TARGET_PASSWORD,
	NOR_TARGET_SECID,
};

/*
 * Checks the lines that the step needs, and refuses it if one is faulty or cannot be proved.
 *
 * A clock is proved by reading, and one bit that is written wrongly here would stay. So the step is
 * sent at the safe clock. `former_hz` is for nor_one_way_end, which must follow a success.
 */
bool nor_one_way_begin(struct nor_device *device, enum nor_one_way_target target,
		       uint32_t *former_hz, struct nor_error *error);
/* After a failure `error` holds its cause. The result is that of the whole step. */
bool nor_one_way_end(struct nor_device *device, uint32_t former_hz, bool succeeded,
		     struct nor_error *error);
