/* Entering and leaving I/O modes, and choosing among them. */
#pragma once

#include "core/spi/flash.h"

void serial_queue_enter_sqi(struct serial_flash *flash);
/* Does nothing outside SQI. */
void serial_queue_leave_sqi(struct serial_flash *flash);

/* Starts every call from the engine: the chip is then idle and in the mode selected. */
bool serial_begin(struct serial_flash *flash, struct nor_error *error);
/* Back to plain SPI with the configuration as found, and checked. flash->io stays. */
bool serial_leave_mode(struct serial_flash *flash, struct nor_error *error);
/* Undoes serial_leave_mode. `may_store` allows a non-volatile quad enable. */
bool serial_reenter_mode(struct serial_flash *flash, bool may_store, struct nor_error *error);

/* Once, after attaching. */
bool serial_select_io(struct nor_device *device, enum nor_io wanted, struct nor_error *error);
