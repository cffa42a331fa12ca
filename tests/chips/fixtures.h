/* Small SFDP and CFI tables built in memory, and the checks that every row must pass. */
#pragma once

#include "chips/cfi.h"
#include "chips/sfdp.h"
#include "chips/tables.h"
#include "tests/support/testing.h"

#define CHECK(name, condition)                                                                     \
	do {                                                                                       \
		if (!(condition))                                                                  \
			fail_msg("%s: %s", name, #condition);                                      \
	} while (0)

#define BOARD_REACH MIB(8)

extern const struct nor_id unknown_serial_id, unknown_x16_id;

enum {
	BASIC_ID = 0xff00,
	MAP_ID = 0xff81,
	FOUR_BYTE_ID = 0xff84,
	MICROCHIP_ID = 0x01bf,
};

struct table {
	uint8_t bytes[1024];
	size_t length;
};

/* A basic table. Zero stands for that DWORD of a plain 4 MiB quad part; they count from 1. */
struct basic_recipe {
	uint8_t dwords; /* 0: 16 */
	uint32_t dword[21];
};

struct table sfdp_fixture(struct basic_recipe recipe);
void sfdp_fixture_add(struct table *table, uint16_t id, uint8_t minor, const uint32_t *dwords,
		      size_t count);
/* With the SST26WF016B's erase types, sector map and vendor table. */
struct table sst26_fixture(void);

struct cfi_recipe {
	uint16_t command_set;
	uint8_t size_exponent, buffer_exponent;
	struct cfi_region regions[5];
	const char *pri_version; /* "13"; NULL: no vendor table */
	uint8_t boot_flag;
};

struct table cfi_fixture(struct cfi_recipe recipe);

bool has_warning(const struct nor_table_warnings *warnings, const char *piece);

struct description {
	char text[256];
};

/* "4x8K,32K,-64K": a minus marks an unusable run. */
struct description describe_map(const struct nor_block_map *map);
/* "20:512x4K d8:32x64K"; empty if there are none. */
struct description describe_erasers(const struct nor_chip *chip);
struct description describe_regions(const struct cfi *cfi);

/* Everything that chip.h promises of a row. */
void assert_valid_row(const struct nor_chip *chip);

/*
 * Decodes every truncation of the table, and `rounds` seeded mutations. Whatever row comes out
 * must be valid.
 */
void survive_damage(struct table table, enum nor_bus bus, unsigned rounds);
