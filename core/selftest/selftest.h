/* Checking adapter, board, chip and wiring in turn, and naming the line at fault. */
#pragma once

#include "core/device/device.h"
#include "core/findings.h"

struct nor_selftest_options {
	struct nor_device_options device;
	bool destructive;
	bool dry_run; /* only list what `destructive` would erase */
};

/*
 * Opens `device` and closes it again; its `chip`, `clock_hz` and `changed` stay valid. A line that
 * is certain to be at fault is NOR_ERR_OPERATION.
 */
bool nor_selftest(struct nor_device *device, const struct nor_context *context,
		  struct adapter *adapter, const struct nor_selftest_options *options,
		  struct nor_findings *findings, struct nor_error *error);

/* Its last stage: writes to a few sectors and leaves them erased. Lists none if all are locked. */
bool nor_selftest_overwrite(struct nor_device *device, bool dry_run, struct nor_findings *findings,
			    struct nor_error *error);
