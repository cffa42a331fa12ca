/* What only some serial parts have: each kind of lock, and the security ID. */
#pragma once

#include "core/spi/flash.h"

extern const struct nor_lock_driver serial_bpr_locks;
extern const struct nor_lock_driver serial_volatile_status_locks;
extern const struct nor_lock_driver serial_nonvolatile_status_locks;
extern const struct nor_secid_driver serial_sst26_secid;

/* `address` counts from the start of the security ID space. */
struct spi_op serial_secid_read_op(const struct serial_flash *flash, uint32_t address,
				   uint8_t *data, size_t length);
