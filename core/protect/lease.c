#include "core/protect/lease.h"

#include "core/device/lock_access.h"
#include "core/protect/refusals.h"

static bool begin(struct nor_lease *lease, struct nor_device *device, bool read_only,
		  struct nor_error *error)
{
	*lease = (struct nor_lease){
		.device = device,
		.driver = nor_lock_driver_of(device),
		.read_only = read_only,
	};
	if (!lease->driver || (read_only && !lease->driver->has_read_locks))
		return true;
	return nor_locks_read_without_causes(device, &lease->locks, error);
}

static bool open_rescue(struct nor_lease *lease, const char *rescue_file, struct nor_error *error)
{
	if (!nor_rescue_open(&lease->rescue, lease->device, rescue_file, error)) {
		nor_rescue_close(&lease->rescue);
		return false;
	}
	lease->inherited = lease->rescue.record.lock_count;
	lease->lifted = lease->inherited;
	return true;
}

bool nor_lease_begin_reading(struct nor_lease *lease, struct nor_device *device,
			     struct nor_error *error)
{
	return begin(lease, device, true, error);
}

bool nor_lease_begin_writing(struct nor_lease *lease, struct nor_device *device,
			     const char *rescue_file, struct nor_error *error)
{
	return begin(lease, device, false, error) && open_rescue(lease, rescue_file, error);
}

bool nor_lease_find_causes(struct nor_lease *lease, struct nor_error *error)
{
	if (!lease->locks.without_causes)
		return true;
	nor_locks_free(&lease->locks);
	return nor_locks_read(lease->device, &lease->locks, error);
}

static bool volatile_locks_are_fixed(const struct nor_lease *lease)
{
	return lease->refused || !lease->driver->write_volatile ||
	       (lease->locks.frozen && lease->driver->freezes == NOR_LOCK_VOLATILE);
}

static bool is_wanted(const struct nor_lease *lease, const struct nor_lifted_lock *lock)
{
	const struct nor_rescue_record *record = &lease->rescue.record;

	/* Ranges come mostly in order, so a repeat is near the end. */
	for (size_t i = record->lock_count; i > lease->lifted; i--)
		if (record->locks[i - 1].offset == lock->offset &&
		    record->locks[i - 1].read_locked == lock->read_locked)
			return true;
	return false;
}

static bool want(struct nor_lease *lease, struct nor_range range, bool reading,
		 struct nor_error *error)
{
	for (size_t i = nor_locks_find(&lease->locks, range.offset);
	     i < lease->locks.count && nor_ranges_overlap(lease->locks.blocks[i].range, range);
	     i++) {
		const struct nor_lock_block *block = &lease->locks.blocks[i];
		struct nor_lifted_lock lock = {
			.offset = block->range.offset,
			.write_locked_by = reading ? 0 : block->write_locked_by & NOR_LOCK_VOLATILE,
			.read_locked = reading && block->read_locked,
			.setting = block->setting,
		};

		if ((!lock.write_locked_by && !lock.read_locked) || is_wanted(lease, &lock))
			continue;
		if (reading && volatile_locks_are_fixed(lease))
			return nor_fail_read_locked(lease->device, &lease->locks, block, error);
		if ((!lease->rescue.device && !open_rescue(lease, NULL, error)) ||
		    !nor_rescue_record_add_lock(&lease->rescue.record, lock, error))
			return false;
	}
	return true;
}

bool nor_lease_want_reading(struct nor_lease *lease, struct nor_range range,
			    struct nor_error *error)
{
	return want(lease, range, true, error);
}

bool nor_lease_want_writing(struct nor_lease *lease, struct nor_range range,
			    struct nor_error *error)
{
	return want(lease, range, false, error);
}

static bool store(struct nor_lease *lease, struct nor_error *error)
{
	struct nor_error cause = { 0 };

	if (nor_rescue_store(&lease->rescue, &cause))
		return true;
	if (!lease->read_only)
		return nor_fail_with(error, &cause);
	nor_say(lease->device->context, NOR_WARNING, "%s", cause.message);
	return true;
}

/* Sets or clears the record's locks from `first` up to `end`, and says whether the chip obeyed. */
static bool switch_locks(struct nor_lease *lease, size_t first, size_t end, bool locked,
			 bool *obeyed, struct nor_error *error)
{
	struct nor_locks wanted;

	*obeyed = true;
	if (first >= end || !lease->locks.count)
		return true;
	if (!nor_locks_copy(&wanted, &lease->locks, error))
		return false;
	nor_locks_switch(&wanted, lease->rescue.record.locks + first, end - first, locked);

	bool done = nor_locks_write(lease->device, &lease->locks, &wanted, obeyed, error);

	nor_locks_free(&wanted);
	return done;
}

bool nor_lease_lift(struct nor_lease *lease, struct nor_error *error)
{
	const struct nor_rescue_record *record = &lease->rescue.record;
	size_t first = lease->lifted;
	bool obeyed;

	if (first == record->lock_count)
		return true;
	/* An empty socket reads as all locked, and that must not be recorded as the truth. */
	if (!nor_device_check(lease->device, error) || !store(lease, error))
		return false;
	lease->lifted = record->lock_count;
	if (!switch_locks(lease, first, lease->lifted, false, &obeyed, error))
		return false;
	lease->refused |= !obeyed;
	if (!obeyed &&
	    (!nor_device_check(lease->device, error) || !nor_lease_find_causes(lease, error)))
		return false;

	for (size_t i = first; i < lease->lifted; i++) {
		size_t index = nor_locks_find(&lease->locks, record->locks[i].offset);
		const struct nor_lock_block *block = &lease->locks.blocks[index];

		if (record->locks[i].read_locked && block->read_locked)
			return nor_fail_read_locked(lease->device, &lease->locks, block, error);
	}
	return true;
}

bool nor_lease_lift_and_store(struct nor_lease *lease, struct nor_error *error)
{
	return lease->lifted == lease->rescue.record.lock_count ? store(lease, error)
								: nor_lease_lift(lease, error);
}

const struct nor_lock_block *nor_lease_obstacle(const struct nor_lease *lease,
						struct nor_range range)
{
	for (size_t i = nor_locks_find(&lease->locks, range.offset);
	     i < lease->locks.count && nor_ranges_overlap(lease->locks.blocks[i].range, range);
	     i++) {
		uint8_t causes = lease->locks.blocks[i].write_locked_by;

		if (causes & ~NOR_LOCK_VOLATILE || (causes && volatile_locks_are_fixed(lease)))
			return &lease->locks.blocks[i];
	}
	return NULL;
}

static bool restore(struct nor_lease *lease, bool inherited_too, struct nor_error *error)
{
	size_t first = inherited_too ? 0 : lease->inherited;
	bool own_obeyed;
	bool obeyed;

	lease->rescue.record.lock_count = lease->lifted;
	if (first == lease->lifted)
		return true;
	/*
	 * After a failure our copy may be stale, and the chip may be gone: what an empty socket
	 * reads must be neither written to a chip nor taken for restored locks.
	 */
	if (lease->driver) {
		nor_locks_free(&lease->locks);
		if (!nor_locks_read_without_causes(lease->device, &lease->locks, error) ||
		    !nor_device_check(lease->device, error))
			return false;
	}
	if (!switch_locks(lease, lease->inherited, lease->lifted, true, &own_obeyed, error) ||
	    !switch_locks(lease, first, lease->inherited, true, &obeyed, error) ||
	    !nor_device_check(lease->device, error))
		return false;
	if (!own_obeyed)
		return nor_fail(error, NOR_ERR_OPERATION, "look at `norprog protect status`",
				"the chip did not take back the locks that were lifted");
	if (first < lease->inherited)
		nor_say(lease->device->context, obeyed ? NOR_NOTE : NOR_WARNING,
			obeyed ? "restored the locks that a cut run had lifted"
			       : "the chip no longer accepts the locks that a cut run had lifted");
	lease->rescue.record.lock_count = first;
	return true;
}

bool nor_lease_end(struct nor_lease *lease, bool inherited_too, bool succeeded,
		   struct nor_error *error)
{
	if (lease->rescue.device) {
		bool restored = restore(lease, inherited_too, error);

		if (!restored && lease->lifted > lease->inherited) {
			nor_device_end_change(lease->device, true);
			nor_error_note(error, "; some locks are still lifted");
		}
		succeeded &= restored;
		/* A job that only looked leaves an earlier run's file untouched. */
		if (lease->rescue.on_disk && (inherited_too || lease->lifted > lease->inherited))
			succeeded &= store(lease, error);
	}
	nor_rescue_close(&lease->rescue);
	nor_locks_free(&lease->locks);
	return succeeded;
}
