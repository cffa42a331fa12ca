/* Reading, programming and erasing, which every serial part does alike. */
#pragma once

#include "core/spi/flash.h"

extern const struct nor_driver serial_driver;

/* A part with a 4-byte mode takes array commands only between these; others need neither. */
void serial_queue_enter_addressing(struct serial_flash *flash);
void serial_queue_leave_addressing(struct serial_flash *flash);
/* Ends a 4-byte mode that an earlier run, or the chip's own board, may have left on. */
void serial_queue_reset_addressing(struct serial_flash *flash);

/* The read of the mode selected that suits this clock. */
enum nor_read_kind serial_read_kind_at(const struct serial_flash *flash, uint32_t clock_hz);
struct spi_op serial_read_op(const struct serial_flash *flash, enum nor_read_kind kind,
			     struct nor_span span);
/* Programs `op.out` at `op.address` a page at a time, leaving out what is FF. */
bool serial_program_pages(struct serial_flash *flash, struct spi_op op, struct nor_error *error);
