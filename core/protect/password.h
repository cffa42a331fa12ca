/* The password that opens the global lock. No message shows any of it. */
#pragma once

#include "core/device/device.h"

/* This cannot be undone, and consent is the caller's to get. */
bool nor_password_set(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
		      bool dry_run, struct nor_error *error);
/*
 * Reads the password back while the chip allows that, and sees it open the global lock, which is
 * then put back as it was. A dry run only reads.
 */
bool nor_password_test(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
		       bool dry_run, struct nor_error *error);
/* Opens the global lock, which can be set again. */
bool nor_password_submit(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
			 bool dry_run, struct nor_error *error);
