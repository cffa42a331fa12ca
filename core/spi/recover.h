/* Bringing a chip back to plain SPI from whatever state it was left in. */
#pragma once

#include "core/spi/flash.h"

/* One-lane frames that end a continuous read and SQI, and mean nothing to a chip in neither. */
void serial_queue_mode_exits(struct serial_flash *flash);
/* The same for a chip that may also be asleep, on four lanes too if it was in SQI. */
void serial_queue_wake(struct serial_flash *flash);

/* Ends with an idle chip in plain SPI and its steady ID, or with NOR_ERR_CHIP. */
bool serial_recover(struct serial_flash *flash, struct nor_id *id, struct nor_error *error);
/* For a chip that is now known: finishes a suspended write, and clears WEL and address modes. */
bool serial_settle(struct serial_flash *flash, struct nor_error *error);
/* Never waits for the chip, and uses one lane only. */
bool serial_sense(struct serial_flash *flash, bool *present, struct nor_error *error);
