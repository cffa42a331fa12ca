/* The building blocks of an SFDP table, as JEDEC JESD216B lays them out. */
#pragma once

#include "sim/serial/chip.h"

#define SFDP_SIGNATURE UINT32_C(0x50444653)
#define SFDP_ID_BASIC 0xff00
#define SFDP_ID_SECTOR_MAP 0xff81
#define SFDP_ID_4_BYTE 0xff84
#define SFDP_REVISION_FIRST 0x0100
#define SFDP_REVISION_B 0x0106
#define SFDP_HEADER_SIZE 8
#define SFDP_ERASE_TYPES 4
#define SFDP_UNUSED UINT32_MAX

struct sfdp_writer {
	uint8_t *table;
	size_t at;
};

/* Fills `table` with FFH and gives it a header that no parameter table follows yet. */
void sfdp_begin(uint8_t *table, size_t size, uint16_t revision);
/* Lists a parameter table, and returns a writer at its start. */
struct sfdp_writer sfdp_add_table(uint8_t *table, uint16_t id, uint16_t revision, uint8_t dwords,
				  uint32_t address);

/* The low `length` bytes of `value`, least significant first. */
void sfdp_put(struct sfdp_writer *writer, uint32_t value, size_t length);
void sfdp_put_dword(struct sfdp_writer *writer, uint32_t value);
void sfdp_put_read(struct sfdp_writer *writer, const struct spi_instruction *read);
/* A size of 0 is a type that does not exist. */
void sfdp_put_erase_type(struct sfdp_writer *writer, uint32_t size, uint8_t opcode);
/* The only map of a sector map table; its regions follow. */
void sfdp_put_map(struct sfdp_writer *writer, size_t region_count);
/* `types` has a bit for each erase type that works there. */
void sfdp_put_region(struct sfdp_writer *writer, uint32_t length, unsigned types);
