#include "adapters/boards/expander.h"

#include <string.h>

#define OPCODE_WRITE 0x40
#define OPCODE_READ 0x41

#define IOCON_BANK 0x80
#define IOCON_SEQOP 0x20
#define IOCON_HAEN 0x08
/* With BANK = 0 this address is GPINTENB, which moves none of the port pins. */
#define IOCON_IN_BANK_1 0x05
/* Noise on the wires is not a missing board: a slower clock will be found for it. */
#define SET_UP_TRIES 3

static struct spi_op frame(unsigned opcode, unsigned chip, unsigned address)
{
	return (struct spi_op){
		.command = { .lanes = 1, .opcode = (uint8_t)(opcode | chip << 1) },
		.address = { .lanes = 1, .length = 1, .value = address },
		.out.lanes = 1,
		.in.lanes = 1,
	};
}

struct spi_op expander_write_op(unsigned chip, unsigned address, const uint8_t *bytes,
				size_t length)
{
	struct spi_op op = frame(OPCODE_WRITE, chip, address);

	op.out.data = bytes;
	op.out.length = length;
	return op;
}

void expander_write(struct spi_bus *spi, unsigned chip, unsigned address, const uint8_t *bytes,
		    size_t length)
{
	struct spi_op op = expander_write_op(chip, address, bytes, length);

	spi_bus_queue(spi, &op);
}

void expander_write_pair(struct spi_bus *spi, unsigned chip, enum expander_register pair,
			 uint16_t value)
{
	const uint8_t bytes[] = { (uint8_t)value, (uint8_t)(value >> 8) };

	expander_write(spi, chip, pair, bytes, sizeof(bytes));
}

void expander_read(struct spi_bus *spi, unsigned chip, unsigned address, uint8_t *bytes,
		   size_t length)
{
	struct spi_op op = frame(OPCODE_READ, chip, address);

	op.in.data = bytes;
	op.in.length = length;
	spi_bus_queue(spi, &op);
}

/*
 * An expander with HAEN off answers address 0 whatever its pins say, so setting up address 0
 * turns HAEN on in all of them before anything is read. It also uses only the opcodes 40H and 41H,
 * which mean nothing to a serial flash on the same pins; 42H and 44H, which can, come only later.
 */
bool expander_set_up(struct spi_bus *spi, unsigned chip, struct nor_error *error)
{
	static const uint8_t mode = IOCON_SEQOP | IOCON_HAEN;
	static const uint8_t patterns[2][2] = { { 0xa5, 0x3c }, { 0x5a, 0xc3 } };
	uint8_t seen[2][2];

	expander_write(spi, chip, IOCON_IN_BANK_1, &mode, 1);
	expander_write(spi, chip, EXPANDER_IOCON, &mode, 1);
	expander_write_pair(spi, chip, EXPANDER_GPINTEN, 0);
	for (int tries = 0; tries < SET_UP_TRIES; tries++) {
		for (size_t i = 0; i < ARRAY_LEN(patterns); i++) {
			expander_write(spi, chip, EXPANDER_DEFVAL, patterns[i],
				       sizeof(patterns[i]));
			expander_read(spi, chip, EXPANDER_DEFVAL, seen[i], sizeof(seen[i]));
		}
		if (!spi_bus_flush(spi, error))
			return false;
		if (memcmp(seen, patterns, sizeof(seen)) == 0)
			return true;
	}
	return nor_fail_for(error, NOR_REASON_NO_BOARD,
			    "no MCP23S17 answers at hardware address %u", chip);
}

void expander_split_ports(struct spi_bus *spi, unsigned chip)
{
	static const uint8_t mode = IOCON_BANK | IOCON_SEQOP | IOCON_HAEN;

	expander_write(spi, chip, EXPANDER_IOCON, &mode, 1);
}
