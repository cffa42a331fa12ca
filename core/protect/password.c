/* Microchip DS20005002D, 4.16.2. */
#include "core/protect/password.h"

#include <string.h>

#include "core/device/clock.h"
#include "core/device/lock_access.h"
#include "core/journal/rescue_file.h"
#include "core/protect/change.h"
#include "core/protect/one_way_step.h"
#include "core/protect/refusals.h"

static bool check_password_matters(const struct nor_locks *state, struct nor_error *error)
{
	if (state->permanent_used)
		return nor_fail(error, NOR_ERR_PROTECTED,
				"nothing more is needed: no non-volatile lock can change",
				"after the irreversible lock a password has no effect");
	return state->mode != NOR_MODE_PASS_THROUGH ||
	       nor_fail(error, NOR_ERR_PROTECTED, "`norprog reset` opens the global lock",
			"pass-through mode has been chosen permanently, so a password has no "
			"effect");
}

static bool begin(struct nor_device *device, struct nor_locks *state, struct nor_error *error)
{
	return nor_check_one_way_feature(&device->chip, NOR_FEATURE_PASSWORD, error) &&
	       nor_locks_read_state(device, state, error) && check_password_matters(state, error);
}

static bool check_not_factory(const uint8_t *password, struct nor_error *error)
{
	return !bytes_all_equal(password, NOR_PASSWORD_BYTES, 0xff) ||
	       nor_fail_as(error, NOR_REASON_WRONG_PASSWORD,
			   "choose another, and program it with `norprog protect password set`",
			   "that is the factory's password, which protects nothing");
}

struct comparison {
	bool same;
	bool fits; /* programming could still turn the chip's password into this one */
	bool chip_has_none;
};

static bool compare(struct nor_device *device, const uint8_t *password, struct comparison *result,
		    struct nor_error *error)
{
	uint8_t present[NOR_PASSWORD_BYTES] = { 0 };
	uint32_t former_hz;
	bool done = nor_clock_go_safe(device, &former_hz, error) &&
		    nor_lock_driver_of(device)->read_password(device, present, error);

	done = nor_clock_resume(device, former_hz, done, error) && nor_device_check(device, error);
	*result = (struct comparison){
		.same = memcmp(present, password, sizeof(present)) == 0,
		.fits = true,
		.chip_has_none = bytes_all_equal(present, sizeof(present), 0xff),
	};
	for (size_t i = 0; i < sizeof(present); i++)
		result->fits &= !(password[i] & ~present[i]);
	explicit_bzero(present, sizeof(present));
	return done;
}

bool nor_password_set(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
		      bool dry_run, struct nor_error *error)
{
	struct comparison found;
	struct nor_locks state;
	uint32_t former_hz;

	if (!begin(device, &state, error) || !check_not_factory(password, error))
		return false;
	if (state.mode == NOR_MODE_PASSWORD) {
		nor_say(device->context, NOR_NOTE,
			"in password mode the password cannot change, so this one is only tested");
		return nor_password_test(device, password, dry_run, error);
	}
	if (!compare(device, password, &found, error))
		return false;
	if (!found.fits)
		return nor_fail_as(
			error, NOR_REASON_WRONG_PASSWORD,
			"use the password that it has, or another chip",
			"the chip already has another password, whose 0 bits cannot become 1");
	if (found.same || dry_run)
		return true;
	if (!nor_one_way_begin(device, NOR_TARGET_PASSWORD, &former_hz, error))
		return false;

	bool sent = nor_lock_driver_of(device)->program_password(device, password, error);

	return nor_one_way_end(device, former_hz, sent, error) &&
	       compare(device, password, &found, error) &&
	       (found.same || nor_fail_ignored("the password", error));
}

static bool read_back(struct nor_device *device, const uint8_t *password, struct nor_error *error)
{
	struct comparison found;

	if (!compare(device, password, &found, error))
		return false;
	if (found.chip_has_none)
		return nor_fail(error, NOR_ERR_PROTECTED,
				"first run `norprog protect password set`",
				"the chip has no password yet");
	return found.same ||
	       nor_fail_as(error, NOR_REASON_WRONG_PASSWORD, "give the password that was set",
			   "the chip holds another password");
}

static bool submit(struct nor_device *device, const uint8_t *password, bool *opened,
		   struct nor_error *error)
{
	struct nor_locks state;
	uint32_t former_hz;
	bool done = nor_clock_go_safe(device, &former_hz, error) &&
		    nor_lock_driver_of(device)->submit_password(device, password, error);

	if (!nor_clock_resume(device, former_hz, done, error) ||
	    !nor_locks_read_state(device, &state, error))
		return false;
	*opened = !state.frozen;
	return true;
}

static bool fail_not_accepted(struct nor_error *error)
{
	return nor_fail_as(error, NOR_REASON_WRONG_PASSWORD,
			   "check the password and the order of its digits",
			   "the chip did not accept the password");
}

static bool fail_trial(const struct nor_locks *before, struct nor_error *error)
{
	if (before->mode != NOR_MODE_PASSWORD)
		return nor_fail(
			error, NOR_ERR_PROTECTED,
			"`norprog reset` opens it again; do not use password mode on this chip",
			"the password reads back, but in a trial it did not open the global lock");
	fail_not_accepted(error);
	if (!before->frozen)
		nor_error_append(error, ", so the trial has left the global lock set");
	return false;
}

/* Only the password can undo an interrupted trial that has set the lock, so that is done here. */
static bool try_global_lock(struct nor_device *device, const uint8_t *password,
			    struct nor_locks *before, bool *opened, struct nor_error *error)
{
	const struct nor_rescue_record empty = { 0 };
	bool is_frozen = before->frozen;
	char path[PATH_MAX];

	before->frozen &= !nor_undo_file_find(device, NOR_UNDO_FREEZE, path);

	enum nor_undo_kind change = before->frozen ? NOR_UNDO_THAW : NOR_UNDO_FREEZE;

	nor_undo_file_store(device, change, &empty);
	if ((!is_frozen && !nor_protect_send_freeze(device, error)) ||
	    !submit(device, password, opened, error) ||
	    (before->frozen && *opened && !nor_protect_send_freeze(device, error)))
		return false;
	nor_undo_file_store(device, change, NULL);
	return true;
}

bool nor_password_test(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
		       bool dry_run, struct nor_error *error)
{
	struct nor_locks before;
	bool opened;

	if (!begin(device, &before, error))
		return false;
	if (before.mode != NOR_MODE_PASSWORD &&
	    (!check_not_factory(password, error) || !read_back(device, password, error)))
		return false;
	if (dry_run)
		return true;
	nor_device_begin_change(device);
	if (!try_global_lock(device, password, &before, &opened, error))
		return false;
	nor_device_end_change(device, !opened && !before.frozen);
	return opened || fail_trial(&before, error);
}

bool nor_password_submit(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
			 bool dry_run, struct nor_error *error)
{
	const struct nor_lock_driver *driver = nor_lock_driver_of(device);
	struct nor_locks state;
	bool opened;

	if (!driver || !driver->submit_password)
		return nor_fail_lacking(&device->chip, "password", error);
	if (!nor_locks_read_state(device, &state, error) || !check_password_matters(&state, error))
		return false;
	if (!state.frozen)
		nor_say(device->context, NOR_WARNING,
			"the global lock was not set, so the password was not put to the test");
	if (dry_run || !state.frozen)
		return true;
	nor_device_begin_change(device);
	if (!submit(device, password, &opened, error))
		return false;
	nor_device_end_change(device, opened);
	return opened || fail_not_accepted(error);
}
