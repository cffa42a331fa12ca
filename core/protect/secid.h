/* The security ID: a factory part, and a user area that can be programmed once and locked. */
#pragma once

#include "core/device/device.h"
#include "core/image/image.h"

/* No part's user area is larger. */
#define NOR_SECID_MAX_BYTES 2048

struct nor_secid {
	uint16_t user_size;
	bool locked;
	uint8_t user[NOR_SECID_MAX_BYTES];
};

/* Fails as a usage error where the part has none or, for `one_way`, its facts are unconfirmed. */
bool nor_secid_check(const struct nor_chip *chip, bool one_way, struct nor_error *error);
bool nor_secid_check_lockable(const struct nor_chip *chip, struct nor_error *error);
bool nor_secid_check_fit(const struct nor_image *image, uint16_t user_size,
			 struct nor_error *error);
bool nor_secid_check_range(uint64_t offset, uint64_t length, uint16_t user_size,
			   struct nor_error *error);

bool nor_secid_read(struct nor_device *device, struct nor_secid *secid, struct nor_error *error);

/*
 * `image` is addressed from the start of the user area, and `secid` comes from nor_secid_read and
 * is kept up to date. Consent is the caller's to get. Messages give away no byte: it may be a key.
 */
bool nor_secid_write(struct nor_device *device, struct nor_secid *secid,
		     const struct nor_image *image, bool dry_run, size_t *changed_bytes,
		     struct nor_error *error);
bool nor_secid_lock(struct nor_device *device, struct nor_secid *secid, struct nor_error *error);
