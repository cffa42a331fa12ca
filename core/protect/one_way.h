/*
 * Protection that cannot be undone. Consent is the caller's to get. A dry run makes every check
 * that needs no writing, and sends no one-way command. Each step is read back.
 */
#pragma once

#include "core/device/device.h"

/* Makes exactly these whole blocks read-only. */
bool nor_protect_rom(struct nor_device *device, struct nor_range range, bool dry_run,
		     struct nor_error *error);

/* `password` is needed for NOR_SETTING_PASSWORD_MODE only: the chip's must be it, and must work. */
bool nor_protect_choose(struct nor_device *device, enum nor_lock_setting setting,
			const uint8_t *password, bool dry_run, struct nor_error *error);
