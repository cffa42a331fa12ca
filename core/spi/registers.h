/* The status register and its companion, and the quad enable bit that one of them holds. */
#pragma once

#include "core/spi/flash.h"

#define SERIAL_MAX_REGISTER_BYTES 23

/* Reads twice, because what is read gets written back and some bits can be set only once. */
bool serial_read_register(struct serial_flash *flash, uint8_t opcode, uint8_t *value, size_t length,
			  struct nor_error *error);
bool serial_read_registers(struct serial_flash *flash, struct serial_registers *registers,
			   struct nor_error *error);
/* `wanted` is a changed copy of `present`. A refusal is not a failure. */
bool serial_write_registers(struct serial_flash *flash, struct serial_registers present,
			    struct serial_registers wanted, struct nor_error *error);

/* Whether the part's table promises a second status register with QE in bit 1. */
bool serial_has_status_2(const struct nor_chip *chip);
bool serial_quad_is_enabled(const struct serial_flash *flash, struct serial_registers registers);
/* The registers as they will be once our own quad enable has been taken back. */
struct serial_registers serial_registers_as_found(const struct serial_flash *flash,
						  struct serial_registers registers);
/* Tries a volatile write first. `enabled` tells whether the bit is now set. */
bool serial_enable_quad(struct serial_flash *flash, bool may_store, bool *enabled,
			struct nor_error *error);
/* Clears the bit if we set it, and checks that it is clear. */
bool serial_restore_quad(struct serial_flash *flash, struct nor_error *error);

/* One named bit of a register, and what each of its values means. */
struct serial_flag {
	const char *name;
	uint8_t mask;
	const char *when_clear;
	const char *when_set;
};

struct nor_locks_register *serial_describe_register(struct nor_locks *locks, const char *name,
						    uint8_t value, const struct serial_flag *flags,
						    size_t count);
/* Adds an SST26's configuration register, with the flags that only its kind has. */
void serial_describe_config(struct nor_locks *locks, uint8_t config,
			    const struct serial_flag *flags, size_t count);
