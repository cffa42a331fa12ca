/* Frame layouts: Microchip DS20005013 rev C, Table 5-1, and JESD216B for SFDP. */
#include "core/spi/flash.h"

#include <stdlib.h>

enum {
	SQI_REGISTER_DUMMY_CYCLES = 2,
	SFDP_DUMMY_CYCLES = 8,
};

/* Parts made of several dies wrap a read at the end of a die, a multiple of this. */
#define SMALLEST_DIE_BYTES MIB(16)

struct serial_flash *serial_flash_new(const struct nor_context *context, struct adapter *adapter,
				      struct nor_error *error)
{
	struct serial_flash *flash = calloc(1, sizeof(*flash));

	if (!flash) {
		nor_fail_memory(error);
		return NULL;
	}
	flash->context = context;
	flash->adapter = adapter;
	flash->bus = adapter_spi_bus(adapter);
	flash->io = NOR_IO_SINGLE;
	flash->read_kind = NOR_READ_SLOW;
	return flash;
}

struct spi_op serial_command_op(const struct serial_flash *flash, uint8_t opcode)
{
	return (struct spi_op){
		.command = { .lanes = flash->in_sqi ? SERIAL_QUAD_LANES : 1, .opcode = opcode },
	};
}

struct spi_op serial_addressed_op(const struct serial_flash *flash, uint8_t opcode,
				  uint32_t address, uint8_t address_bytes)
{
	struct spi_op op = serial_command_op(flash, opcode);

	op.address.lanes = op.command.lanes;
	op.address.length = address_bytes;
	op.address.value = address;
	return op;
}

struct spi_op serial_register_op(const struct serial_flash *flash, uint8_t opcode, uint8_t *data,
				 size_t length)
{
	struct spi_op op = serial_command_op(flash, opcode);

	op.dummy_cycles = flash->in_sqi ? SQI_REGISTER_DUMMY_CYCLES : 0;
	op.in.lanes = op.command.lanes;
	op.in.data = data;
	op.in.length = length;
	return op;
}

struct spi_op serial_id_op(const struct serial_flash *flash, uint8_t *data, size_t length)
{
	return serial_register_op(flash, flash->in_sqi ? OP_SST26_SQI_READ_ID : OP_READ_ID, data,
				  length);
}

struct spi_op serial_sfdp_op(uint32_t address, uint8_t *data, size_t length)
{
	return (struct spi_op){
		.command = { .lanes = 1, .opcode = OP_READ_SFDP },
		.address = { .lanes = 1, .length = SERIAL_ADDRESS_BYTES, .value = address },
		.dummy_cycles = SFDP_DUMMY_CYCLES,
		.in = { .lanes = 1, .data = data, .length = length },
	};
}

void serial_queue(struct serial_flash *flash, struct spi_op op)
{
	spi_bus_queue(flash->bus, &op);
}

void serial_queue_command(struct serial_flash *flash, uint8_t opcode)
{
	serial_queue(flash, serial_command_op(flash, opcode));
}

void serial_queue_data(struct serial_flash *flash, uint8_t opcode, const uint8_t *data,
		       size_t length)
{
	struct spi_op op = serial_command_op(flash, opcode);

	op.out.lanes = op.command.lanes;
	op.out.data = data;
	op.out.length = length;
	serial_queue(flash, op);
}

void serial_queue_write(struct serial_flash *flash, uint8_t opcode, const uint8_t *data,
			size_t length)
{
	serial_queue_command(flash, OP_WRITE_ENABLE);
	serial_queue_data(flash, opcode, data, length);
}

void serial_queue_long_read(struct serial_flash *flash, struct spi_op op)
{
	for (size_t left = op.in.length; left; left -= op.in.length) {
		size_t in_die = SMALLEST_DIE_BYTES - op.address.value % SMALLEST_DIE_BYTES;

		op.in.length = MIN(left, MIN(in_die, flash->bus->max_in_length));
		serial_queue(flash, op);
		op.address.value += (uint32_t)op.in.length;
		op.in.data += op.in.length;
	}
}

bool serial_bus_flush(struct spi_bus *bus, struct nor_error *error)
{
	return spi_bus_flush(bus, error);
}

bool serial_flush(struct serial_flash *flash, struct nor_error *error)
{
	return serial_bus_flush(flash->bus, error);
}

struct nor_id serial_id_from_bytes(const uint8_t bytes[SERIAL_ID_BYTES])
{
	return (struct nor_id){ SERIAL_ID_BYTES, { bytes[0], bytes[1], bytes[2] } };
}

bool serial_read_id(struct serial_flash *flash, struct nor_id *id, struct nor_error *error)
{
	uint8_t bytes[SERIAL_ID_BYTES] = { 0 };

	serial_queue(flash, serial_id_op(flash, bytes, sizeof(bytes)));

	bool flushed = serial_flush(flash, error);

	*id = serial_id_from_bytes(bytes);
	return flushed;
}

bool serial_answers(struct serial_flash *flash, bool *answers, struct nor_error *error)
{
	struct nor_id id;
	bool read = serial_read_id(flash, &id, error);

	*answers = read && nor_id_equal(&id, &flash->chip->id);
	return read;
}
