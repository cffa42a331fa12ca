#include "core/spi/four_lanes.h"

enum {
	CLOCKS_PER_BYTE = 2,
	FIRST_SIO0 = 0x10,
	SECOND_SIO0 = 0x01,
	FIRST_SIO1 = 0x20,
	SECOND_SIO1 = 0x02,
	ALL_BUT_SIO0 = 0xee,
};

void serial_queue_on_sio0(struct serial_flash *flash, uint8_t opcode)
{
	uint8_t lines[SERIAL_QUAD_LANES];
	unsigned bits = opcode;

	for (size_t i = sizeof(lines); i--; bits >>= CLOCKS_PER_BYTE)
		lines[i] =
			ALL_BUT_SIO0 | (bits & 2 ? FIRST_SIO0 : 0) | (bits & 1 ? SECOND_SIO0 : 0);
	serial_queue(flash, (struct spi_op){ .out = { SERIAL_QUAD_LANES, lines, sizeof(lines) } });
}

struct spi_op serial_on_four_lanes(struct spi_op op)
{
	op.in.lanes = SERIAL_QUAD_LANES;
	op.in.length *= SERIAL_QUAD_LANES;
	return op;
}

void serial_keep_sio1(uint8_t *bytes, size_t length)
{
	const uint8_t *lines = bytes;

	for (size_t i = 0; i < length; i++) {
		unsigned bits = 0;

		for (size_t n = 0; n < SERIAL_QUAD_LANES; n++, lines++)
			bits = bits << CLOCKS_PER_BYTE | (*lines & FIRST_SIO1 ? 2U : 0U) |
			       (*lines & SECOND_SIO1 ? 1U : 0U);
		bytes[i] = (uint8_t)bits;
	}
}
