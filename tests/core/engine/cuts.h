/* Runs that are interrupted, on a simulator in memory. */
#pragma once

#include "tests/core/engine/cells.h"

enum cut {
	UNPLUG,
	POWER_CUT,
	KILL,
	LOST_TRANSFER,
	SLIP,
	CUT_KINDS,
};

extern const char *const cut_faults[CUT_KINDS];

/*
 * Opens, writes and closes, and leaves the first failure in rig->error. For a chip with no factory
 * ID it names the rescue file that is there, as its user would.
 */
bool try_whole_run(struct rig *rig, const struct nor_image *image);

/* Asserts that such a run fails if it is cut. False if it ended before that transfer. */
bool cut_whole_run(struct rig *rig, const struct nor_image *image, enum cut cut, uint32_t transfer);
