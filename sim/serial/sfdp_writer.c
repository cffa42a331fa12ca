#include "sim/serial/sfdp_writer.h"

#include <string.h>
#include <strings.h>

/* The header counts the parameter headers from 0, so FFH stands for none. */
#define LAST_HEADER_INDEX 6

void sfdp_put(struct sfdp_writer *writer, uint32_t value, size_t length)
{
	for (size_t i = 0; i < length; i++)
		writer->table[writer->at++] = (uint8_t)(value >> 8 * i);
}

void sfdp_put_dword(struct sfdp_writer *writer, uint32_t value)
{
	sfdp_put(writer, value, sizeof(value));
}

void sfdp_begin(uint8_t *table, size_t size, uint16_t revision)
{
	struct sfdp_writer writer = { .table = table };

	memset(table, UINT8_MAX, size);
	sfdp_put_dword(&writer, SFDP_SIGNATURE);
	sfdp_put(&writer, revision, 2);
}

struct sfdp_writer sfdp_add_table(uint8_t *table, uint16_t id, uint16_t revision, uint8_t dwords,
				  uint32_t address)
{
	size_t index = ++table[LAST_HEADER_INDEX];
	struct sfdp_writer header = { .table = table, .at = SFDP_HEADER_SIZE * (index + 1) };

	sfdp_put(&header, id, 1);
	sfdp_put(&header, revision, 2);
	sfdp_put(&header, dwords, 1);
	sfdp_put(&header, address, 3);
	sfdp_put(&header, id >> 8, 1);
	return (struct sfdp_writer){ .table = table, .at = address };
}

void sfdp_put_read(struct sfdp_writer *writer, const struct spi_instruction *read)
{
	sfdp_put(writer, (uint32_t)read->mode_clocks << 5 | read->dummy_clocks, 1);
	sfdp_put(writer, read->opcode, 1);
}

void sfdp_put_erase_type(struct sfdp_writer *writer, uint32_t size, uint8_t opcode)
{
	sfdp_put(writer, size ? (uint32_t)ffsl(size) - 1 : 0, 1);
	sfdp_put(writer, opcode, 1);
}

void sfdp_put_map(struct sfdp_writer *writer, size_t region_count)
{
	sfdp_put_dword(writer, UINT32_C(0xff0000ff) | (uint32_t)(region_count - 1) << 16);
}

void sfdp_put_region(struct sfdp_writer *writer, uint32_t length, unsigned types)
{
	sfdp_put_dword(writer, (length / 256 - 1) << 8 | 0xf0 | types);
}
