#include "core/protect/secid.h"

#include <assert.h>
#include <string.h>

#include "core/device/clock.h"
#include "core/device/lock_access.h"
#include "core/protect/change.h"
#include "core/protect/one_way_step.h"
#include "core/protect/refusals.h"

bool nor_secid_check(const struct nor_chip *chip, bool one_way, struct nor_error *error)
{
	if (!chip->secid.user_size)
		return nor_fail_lacking(chip, "security ID", error);
	return !one_way || chip->secid.one_way_confirmed ||
	       nor_fail_unconfirmed(chip, "security ID", error);
}

bool nor_secid_check_lockable(const struct nor_chip *chip, struct nor_error *error)
{
	return nor_secid_check(chip, true, error) &&
	       (!chip->secid.lock_bit_in_doubt ||
		nor_fail_unconfirmed(chip, "security ID lock", error));
}

bool nor_secid_check_fit(const struct nor_image *image, uint16_t user_size, struct nor_error *error)
{
	return nor_image_find(image, user_size) == image->count ||
	       nor_fail(error, NOR_ERR_FILE, "shorten the data, or lower its offset",
			"the data runs past the %u bytes of the security ID's user area",
			user_size);
}

bool nor_secid_check_range(uint64_t offset, uint64_t length, uint16_t user_size,
			   struct nor_error *error)
{
	return (offset < user_size && length <= user_size - offset) ||
	       nor_fail(error, NOR_ERR_USAGE,
			"correct --offset, --length or the region; the area starts at 0",
			"the range is not within the %u bytes of the security ID's user area",
			user_size);
}

static bool read_once(struct nor_device *device, struct nor_secid *secid, struct nor_error *error)
{
	const struct nor_secid_driver *driver = nor_secid_driver_of(device);
	struct nor_secid_state state;

	if (!driver->inspect(device, &state, error))
		return false;
	assert(state.user_size <= NOR_SECID_MAX_BYTES);
	secid->user_size = state.user_size;
	secid->locked = state.locked;
	return driver->read(device, (struct nor_span){ 0, state.user_size, secid->user }, error);
}

/* Twice, since a one-way step may be decided on it. */
bool nor_secid_read(struct nor_device *device, struct nor_secid *secid, struct nor_error *error)
{
	struct nor_secid again = { 0 };

	if (!nor_secid_check(&device->chip, false, error))
		return false;
	device->lines_were_used = true;

	uint32_t former_hz;
	bool done = nor_clock_go_safe(device, &former_hz, error) &&
		    read_once(device, secid, error) && read_once(device, &again, error);

	if (!nor_clock_resume(device, former_hz, done, error) || !nor_device_check(device, error))
		return false;
	return (secid->locked == again.locked &&
		memcmp(secid->user, again.user, again.user_size) == 0) ||
	       nor_fail_as(error, NOR_REASON_UNRELIABLE, NOR_ADVICE_UNRELIABLE,
			   "the security ID reads differently each time");
}

static bool count_changes(const struct nor_secid *secid, const uint8_t *wanted,
			  size_t *changed_bytes, struct nor_error *error)
{
	for (size_t at = 0; at < secid->user_size; at++) {
		if (wanted[at] & ~secid->user[at])
			return nor_fail(
				error, NOR_ERR_PROTECTED,
				"the area cannot be erased: use a part of it that is still FF",
				"byte %zu of the security ID's user area has a 0 bit that would "
				"have to become 1",
				at);
		*changed_bytes += wanted[at] != secid->user[at];
	}
	return !*changed_bytes || !secid->locked ||
	       nor_fail(error, NOR_ERR_PROTECTED, "that cannot be undone; use another chip",
			"the security ID is locked");
}

bool nor_secid_write(struct nor_device *device, struct nor_secid *secid,
		     const struct nor_image *image, bool dry_run, size_t *changed_bytes,
		     struct nor_error *error)
{
	uint32_t granule = device->chip.write_granule;
	uint8_t wanted[NOR_SECID_MAX_BYTES];
	uint8_t sent[NOR_SECID_MAX_BYTES];
	uint32_t former_hz;

	*changed_bytes = 0;
	if (!nor_secid_check(&device->chip, true, error) ||
	    !nor_secid_check_fit(image, secid->user_size, error))
		return false;
	memcpy(wanted, secid->user, secid->user_size);
	nor_image_read(image, 0, wanted, secid->user_size);
	if (!count_changes(secid, wanted, changed_bytes, error))
		return false;
	if (dry_run || !*changed_bytes)
		return true;

	memset(sent, 0xff, sizeof(sent));
	for (size_t at = 0; at < secid->user_size; at += granule)
		if (memcmp(wanted + at, secid->user + at, granule) != 0)
			memcpy(sent + at, wanted + at, granule);
	if (!nor_one_way_begin(device, NOR_TARGET_SECID, &former_hz, error))
		return false;

	bool done = nor_secid_driver_of(device)->program(device, 0, sent, secid->user_size, error);

	if (!nor_one_way_end(device, former_hz, done, error) ||
	    !nor_secid_read(device, secid, error))
		return false;
	for (size_t at = 0; at < secid->user_size; at++)
		if (secid->user[at] != wanted[at])
			return nor_fail(
				error, NOR_ERR_MISMATCH,
				"look at it with `norprog secid show` before trying again",
				"after writing, byte %zu of the security ID's user area is wrong",
				at);
	return true;
}

/* On a part with a password, this lock is a bit of the PSR, whose programming can set the global
 * lock. */
static bool read_global_lock(struct nor_device *device, struct nor_locks *state,
			     struct nor_error *error)
{
	const struct nor_lock_driver *driver = nor_lock_driver_of(device);

	*state = (struct nor_locks){ 0 };
	return !driver || !driver->submit_password || nor_locks_read_state(device, state, error);
}

bool nor_secid_lock(struct nor_device *device, struct nor_secid *secid, struct nor_error *error)
{
	struct nor_locks before;
	struct nor_locks after;
	uint32_t former_hz;

	if (!nor_secid_check_lockable(&device->chip, error))
		return false;
	if (secid->locked)
		return true;
	if (!read_global_lock(device, &before, error) ||
	    !nor_one_way_begin(device, NOR_TARGET_SETTING, &former_hz, error))
		return false;

	bool sent = nor_secid_driver_of(device)->lock(device, error);

	if (!nor_one_way_end(device, former_hz, sent, error) ||
	    !nor_secid_read(device, secid, error) || !read_global_lock(device, &after, error))
		return false;
	nor_protect_warn_if_frozen(device, &before, &after);
	return secid->locked || nor_fail_ignored("the lock of its security ID", error);
}
