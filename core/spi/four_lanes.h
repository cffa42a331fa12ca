/*
 * Plain SPI spoken on four lanes, which spares the FT4222H the round trips of changing its line
 * count and back. Each byte on the bus is two clocks, and bit n of each nibble is SIOn.
 */
#pragma once

#include "core/spi/flash.h"

/* Sends the opcode on SIO0, with the other lines high. */
void serial_queue_on_sio0(struct serial_flash *flash, uint8_t opcode);
/* Makes a one-lane frame read all four lines, into four times as many bytes. */
struct spi_op serial_on_four_lanes(struct spi_op op);
/* Reduces such a reading, in place, to the `length` bytes that came out on SO. */
void serial_keep_sio1(uint8_t *bytes, size_t length);
