/* One serial flash on its bus: its state, and the frames that every part of the driver sends. */
#pragma once

#include "core/driver.h"
#include "core/spi/opcodes.h"

#define SERIAL_ID_BYTES 3
#define SERIAL_ADDRESS_BYTES 3
#define SERIAL_3_BYTE_REACH MIB(16)
#define SERIAL_QUAD_LANES 4
#define SERIAL_ERASED 0xff
/* A page takes longer the more of it is programmed, so lengths are timed in this many classes. */
#define SERIAL_LENGTH_CLASSES 16
#define SERIAL_MAX_STATUS_SAMPLES KIB(32)

/* How long one kind of write has lately kept this chip busy. */
struct serial_pace {
	bool learned;
	uint64_t busy_ns;
};

struct serial_registers {
	uint8_t status;
	uint8_t second; /* an SST26's configuration; another part's second status; else 0 */
	bool has_second;
};

enum serial_quad_enable {
	SERIAL_QUAD_AS_FOUND,
	SERIAL_QUAD_SET_VOLATILE,
	SERIAL_QUAD_SET_NONVOLATILE,
};

struct serial_flash {
	const struct nor_context *context;
	struct adapter *adapter;
	struct spi_bus *bus;
	const struct nor_chip *chip;   /* NULL until identified */
	struct serial_registers found; /* on attaching */

	enum nor_io io;
	enum nor_read_kind read_kind;
	enum serial_quad_enable quad_enable;
	bool in_sqi;	  /* as of the end of what is queued */
	bool may_be_busy; /* a wait has failed */
	bool out_of_step; /* the chip may have misheard a command, and be in any mode */

	struct serial_pace program_pace[SERIAL_LENGTH_CLASSES];
	struct serial_pace erase_pace[NOR_MAX_ERASERS];
	uint8_t status_samples[SERIAL_MAX_STATUS_SAMPLES];
};

static inline struct serial_flash *serial_flash_of(const struct nor_device *device)
{
	return device->driver_state;
}

static inline bool serial_is_sst26(const struct serial_flash *flash)
{
	return flash->chip->command_set == NOR_COMMANDS_SST26;
}

/* The caller frees it. */
struct serial_flash *serial_flash_new(const struct nor_context *context, struct adapter *adapter,
				      struct nor_error *error);

/* These frames are on one lane, or on four while the chip is in SQI. */
struct spi_op serial_command_op(const struct serial_flash *flash, uint8_t opcode);
struct spi_op serial_addressed_op(const struct serial_flash *flash, uint8_t opcode,
				  uint32_t address, uint8_t address_bytes);
struct spi_op serial_register_op(const struct serial_flash *flash, uint8_t opcode, uint8_t *data,
				 size_t length);
struct spi_op serial_id_op(const struct serial_flash *flash, uint8_t *data, size_t length);
/* Only outside SQI. */
struct spi_op serial_sfdp_op(uint32_t address, uint8_t *data, size_t length);

void serial_queue(struct serial_flash *flash, struct spi_op op);
void serial_queue_command(struct serial_flash *flash, uint8_t opcode);
/* Sends `data`, which may be empty, after the opcode. */
void serial_queue_data(struct serial_flash *flash, uint8_t opcode, const uint8_t *data,
		       size_t length);
/* The same after Write Enable. */
void serial_queue_write(struct serial_flash *flash, uint8_t opcode, const uint8_t *data,
			size_t length);
/* Reads `op.in` in as many frames as the adapter needs, moving the address on. */
void serial_queue_long_read(struct serial_flash *flash, struct spi_op op);
bool serial_bus_flush(struct spi_bus *bus, struct nor_error *error);
bool serial_flush(struct serial_flash *flash, struct nor_error *error);

struct nor_id serial_id_from_bytes(const uint8_t bytes[SERIAL_ID_BYTES]);
bool serial_read_id(struct serial_flash *flash, struct nor_id *id, struct nor_error *error);
/* Whether the chip gives its own ID in the mode that it is thought to be in. */
bool serial_answers(struct serial_flash *flash, bool *answers, struct nor_error *error);
