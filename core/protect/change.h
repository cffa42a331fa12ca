/* Changes of protection that can be undone again. Each is read back. */
#pragma once

#include "core/device/device.h"

struct nor_lock_request {
	struct nor_range range; /* whole blocks */
	bool lock;
	bool read; /* read locks, not write locks */
	bool nonvolatile;
	bool dry_run;
};

bool nor_protect_change(struct nor_device *device, const struct nor_lock_request *request,
			struct nor_error *error);

bool nor_protect_freeze(struct nor_device *device, bool dry_run, struct nor_error *error);
/* The bare step, for a trial that may leave the chip as it was. */
bool nor_protect_send_freeze(struct nor_device *device, struct nor_error *error);
bool nor_protect_wp_pin(struct nor_device *device, bool enabled, bool dry_run,
			struct nor_error *error);
