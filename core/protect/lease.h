/*
 * Lifting volatile locks for the length of one job. Each is written to the rescue file before it
 * is lifted, so that a run which is killed does not leave the chip open.
 */
#pragma once

#include "core/device/device.h"
#include "core/rescue/store.h"

struct nor_lease {
	struct nor_device *device;
	const struct nor_lock_driver *driver; /* NULL: the part has no locks */
	struct nor_locks locks;		      /* as they are now */
	struct nor_rescue rescue;
	size_t inherited; /* so many of rescue.record.locks are an earlier run's */
	size_t lifted;	  /* and so many, those included, are off */
	bool refused; /* the chip ignored an unlock, so its volatile locks are as good as fixed */
	bool read_only;
};

/*
 * A lease for reading leaves an earlier run's rescue file as it is, and does without one if none
 * can be written. End either kind whatever the result.
 */
bool nor_lease_begin_reading(struct nor_lease *lease, struct nor_device *device,
			     struct nor_error *error);
/* `rescue_file` is as for nor_rescue_open. */
bool nor_lease_begin_writing(struct nor_lease *lease, struct nor_device *device,
			     const char *rescue_file, struct nor_error *error);

/* A lease finds out why a block is locked when an unlock fails, or when it is told to here. */
bool nor_lease_find_causes(struct nor_lease *lease, struct nor_error *error);

/* These ask for the locks over a range to be lifted by the next nor_lease_lift. */
bool nor_lease_want_reading(struct nor_lease *lease, struct nor_range range,
			    struct nor_error *error);
bool nor_lease_want_writing(struct nor_lease *lease, struct nor_range range,
			    struct nor_error *error);
/*
 * Stores the rescue record and lifts them. A read lock that stays is an error; a write lock that
 * stays becomes an obstacle.
 */
bool nor_lease_lift(struct nor_lease *lease, struct nor_error *error);
/* The same, but stores the record even if no lock is wanted: its bytes have changed. */
bool nor_lease_lift_and_store(struct nor_lease *lease, struct nor_error *error);

/* A block in the range whose write lock cannot be lifted, or NULL. */
const struct nor_lock_block *nor_lease_obstacle(const struct nor_lease *lease,
						struct nor_range range);

/*
 * Puts back what was lifted, with `inherited_too` by earlier runs as well, and stores or removes
 * the rescue file. `error` is set only if `succeeded` is true; the result is that of the whole job.
 */
bool nor_lease_end(struct nor_lease *lease, bool inherited_too, bool succeeded,
		   struct nor_error *error);
