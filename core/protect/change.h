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
/* Warns if the step just taken has frozen the locks, which were not before it. */
void nor_protect_warn_if_frozen(const struct nor_device *device, const struct nor_locks *before,
				const struct nor_locks *after);
/* The bare step, for a trial that may leave the chip as it was. */
bool nor_protect_send_freeze(struct nor_device *device, struct nor_error *error);
/* As nor_device_reset, which in password mode sets the global lock; this says so. */
bool nor_protect_reset(struct nor_device *device, struct nor_error *error);
bool nor_protect_wp_pin(struct nor_device *device, bool enabled, bool dry_run,
			struct nor_error *error);
