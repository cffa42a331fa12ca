#include "core/parallel/port.h"

#include "core/parallel/opcodes.h"

#define UPPER_BYTE 0xff00

struct x16_port x16_port_new(const struct nor_context *context, struct adapter *adapter)
{
	return (struct x16_port){
		.context = context,
		.adapter = adapter,
		.bus = adapter_x16_bus(adapter),
		.command_address_mask = JEDEC_WIDE_MASK,
	};
}

void x16_port_suit(struct x16_port *port, const struct nor_chip *chip)
{
	if (chip->x16.command_address_mask)
		port->command_address_mask = chip->x16.command_address_mask;
	port->ignores_spare_lines = chip->confidence != NOR_FROM_TABLES;
}

static void queue_cycle(struct x16_port *port, struct x16_write cycle)
{
	if (!port->is_lost)
		port->bus->ops->queue_write(port->bus, cycle);
}

void x16_queue_write(struct x16_port *port, uint32_t address, uint16_t data)
{
	queue_cycle(port, (struct x16_write){ .address = address, .data = data });
}

void x16_queue_opcode_at(struct x16_port *port, uint32_t address, uint32_t ignored, uint8_t opcode)
{
	struct x16_write cycle = { .address = address, .data = opcode };

	if (port->ignores_spare_lines) {
		cycle.address_ignored = ignored;
		cycle.data_ignored = UPPER_BYTE;
	}
	queue_cycle(port, cycle);
}

void x16_queue_opcode(struct x16_port *port, uint8_t opcode)
{
	x16_queue_opcode_at(port, 0, X16_ALL_ADDRESS_LINES, opcode);
}

static void queue_command_cycle(struct x16_port *port, uint32_t address, uint8_t opcode)
{
	x16_queue_opcode_at(port, address & port->command_address_mask,
			    X16_ALL_ADDRESS_LINES & ~port->command_address_mask, opcode);
}

void x16_queue_unlock(struct x16_port *port)
{
	queue_command_cycle(port, JEDEC_COMMAND_ADDRESS, JEDEC_UNLOCK_FIRST);
	queue_command_cycle(port, JEDEC_UNLOCK_ADDRESS, JEDEC_UNLOCK_SECOND);
}

void x16_queue_command(struct x16_port *port, uint8_t opcode)
{
	x16_queue_unlock(port);
	queue_command_cycle(port, JEDEC_COMMAND_ADDRESS, opcode);
}

void x16_queue_read(struct x16_port *port, uint32_t address, uint8_t *bytes, size_t words)
{
	port->bus->ops->queue_read(port->bus, address, bytes, words);
}

void x16_queue_read_word(struct x16_port *port, uint32_t address, struct x16_word *word)
{
	x16_queue_read(port, address, word->bytes, 1);
}

void x16_queue_delay(struct x16_port *port, uint64_t duration_ns)
{
	port->bus->ops->queue_delay(port->bus, duration_ns);
}

void x16_queue_sense(struct x16_port *port, uint8_t *high_pins)
{
	port->bus->ops->queue_sense(port->bus, high_pins);
}

bool x16_flush(struct x16_port *port, struct nor_error *error)
{
	if (!port->bus->ops->flush(port->bus, error)) {
		port->is_lost = true;
		return false;
	}
	return !port->is_lost || nor_fail(error, NOR_ERR_OPERATION, "repeat the command",
					  "the chip may be busy or in the middle of a command, so "
					  "it was sent no more");
}

bool x16_sense(struct x16_port *port, uint8_t *high_pins, struct nor_error *error)
{
	x16_queue_sense(port, high_pins);
	return x16_flush(port, error);
}
