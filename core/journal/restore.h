/* Opening a device with its journal, and putting back what an interrupted run has left changed. */
#pragma once

#include "core/device/device.h"

/*
 * As nor_device_open. What the driver then changes for a moment is recorded first, and what it
 * changed so in an interrupted run is undone, in a dry run too. Close it with nor_device_close.
 */
bool nor_journal_open_device(struct nor_device *device, const struct nor_context *context,
			     struct adapter *adapter, const struct nor_device_options *options,
			     struct nor_error *error);

/*
 * For a job that does not write: sets the pending locks, and warns of each rescue file that is, or
 * may be, this chip's and still needs a write.
 */
bool nor_journal_restore(struct nor_device *device, struct nor_error *error);
