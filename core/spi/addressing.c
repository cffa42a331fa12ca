/* Read frames: Microchip DS20005013 rev C, Table 5-1. 4-byte addressing: JESD216B, DWORD 16. */
#include "core/spi/spi_nor.h"

enum {
	LONG_ADDRESS_BYTES = 4,
	/* No maker takes these mode bits to mean that the next frame has no opcode. */
	MODE_NO_CONTINUE = 0xff,
};

static const struct {
	uint8_t command, address, data;
} read_lanes[NOR_READ_KINDS] = {
	[NOR_READ_SLOW] = { 1, 1, 1 },	[NOR_READ_1_1_1] = { 1, 1, 1 },
	[NOR_READ_1_1_2] = { 1, 1, 2 }, [NOR_READ_1_2_2] = { 1, 2, 2 },
	[NOR_READ_1_1_4] = { 1, 1, 4 }, [NOR_READ_1_4_4] = { 1, 4, 4 },
	[NOR_READ_4_4_4] = { 4, 4, 4 },
};

uint8_t spi_nor_address_bytes(const struct spi_nor *flash)
{
	return flash->chip->serial.addressing == NOR_ADDRESS_3_BYTES ? SPI_NOR_ADDRESS_BYTES
								     : LONG_ADDRESS_BYTES;
}

struct spi_op spi_nor_read_op(const struct spi_nor *flash, enum nor_read_kind kind,
			      struct nor_span span)
{
	const struct nor_read_command *read = &flash->chip->serial.reads[kind];

	return (struct spi_op){
		.command = { .lanes = read_lanes[kind].command, .opcode = read->opcode },
		.address = { .lanes = read_lanes[kind].address,
			     .length = spi_nor_address_bytes(flash),
			     .value = span.offset },
		.mode = { .lanes = read_lanes[kind].address,
			  .cycles = read->mode_cycles,
			  .value = MODE_NO_CONTINUE },
		.dummy_cycles = read->dummy_cycles,
		.in = { .lanes = read_lanes[kind].data, .data = span.data, .length = span.length },
	};
}

enum nor_read_kind spi_nor_read_kind_at(const struct spi_nor *flash, uint32_t clock_hz)
{
	const struct nor_read_command *reads = flash->chip->serial.reads;

	if (flash->read_kind == NOR_READ_SLOW && clock_hz > reads[NOR_READ_SLOW].max_hz &&
	    reads[NOR_READ_1_1_1].opcode)
		return NOR_READ_1_1_1;
	return flash->read_kind;
}

static void queue_address_mode(struct spi_nor *flash, uint8_t opcode)
{
	spi_nor_queue_write(flash, opcode, NULL, 0);
	spi_nor_queue_command(flash, OP_WRITE_DISABLE);
}

void spi_nor_queue_enter_addressing(struct spi_nor *flash)
{
	if (flash->chip->serial.addressing == NOR_ADDRESS_4_BYTE_MODE)
		queue_address_mode(flash, OP_ENTER_4_BYTE_MODE);
}

static void queue_3_byte_mode(struct spi_nor *flash)
{
	/* Winbond's parts keep the last top address byte as the bank of 3-byte addresses. */
	spi_nor_queue(flash, spi_nor_read_op(flash, spi_nor_read_kind_at(flash, UINT32_MAX),
					     (struct nor_span){ .length = 1 }));
	queue_address_mode(flash, OP_LEAVE_4_BYTE_MODE);
}

void spi_nor_queue_leave_addressing(struct spi_nor *flash)
{
	if (flash->chip->serial.addressing == NOR_ADDRESS_4_BYTE_MODE)
		queue_3_byte_mode(flash);
}

/* Where E9H means something else it takes a password, so alone it is a frame cut short. */
void spi_nor_queue_reset_addressing(struct spi_nor *flash)
{
	const struct nor_chip *chip = flash->chip;

	if (MAX(chip->size, chip->full_size) <= SPI_NOR_3_BYTE_REACH ||
	    chip->serial.addressing == NOR_ADDRESS_4_BYTES_ALWAYS)
		return;
	spi_nor_queue_enter_addressing(flash);
	queue_3_byte_mode(flash);
}
