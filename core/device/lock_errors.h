/* Which lock stands in the way, and what would lift it. */
#pragma once

#include <inttypes.h>

#include "core/driver.h"

#define NOR_RANGE_OPTIONS "--offset 0x%" PRIx32 " --length 0x%" PRIx32

/* These fail as `protected`, naming the block, its lock and the way to lift it. */
bool nor_fail_write_locked(const struct nor_device *device, const struct nor_locks *locks,
			   const struct nor_lock_block *block, struct nor_error *error);
bool nor_fail_read_locked(const struct nor_device *device, const struct nor_locks *locks,
			  const struct nor_lock_block *block, struct nor_error *error);
/* Adds to an error why the chip does not let locks of this cause change. Returns false. */
bool nor_explain_fixed_locks(const struct nor_device *device, const struct nor_locks *locks,
			     uint8_t cause, struct nor_error *error);
