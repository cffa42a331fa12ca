/* A truthful SFDP table for the generic chip: JEDEC JESD216B, sections 6.4 to 6.6. */
#include <strings.h>

#include "sim/serial/generic_model.h"
#include "sim/serial/sfdp_writer.h"

#define BASIC_ADDRESS 0x80
#define FOUR_BYTE_ADDRESS 0xc0
#define MAP_ADDRESS 0x100
#define MAX_REGIONS (2 * GENERIC_MAX_ERASERS + 1)

/* Times count units from 1, and their maxima are 2 * (code + 1) times as long. */
#define ERASE_UNIT_PS SIM_MS(16)
#define ERASE_UNIT_CODE (1U << 5)
#define ERASE_TIMES_14 6U
#define PROGRAM_TIMES_8 3U
#define PAGE_IN_448_US (1U << 5 | 6)
#define FIRST_BYTE_IN_128_US 0x1fU
#define NEXT_BYTE_IN_3_US 0x02U
#define CHIP_IN_12_S (2U << 5 | 2)

struct map_region {
	uint32_t length;
	unsigned types;
};

struct erase_map {
	size_t type_count;
	struct sim_generic_eraser types[SFDP_ERASE_TYPES];
	size_t region_count;
	struct map_region regions[MAX_REGIONS];
};

/* Returns the type's bit, or 0 if there is no room for another type. */
static unsigned add_type(struct erase_map *geometry, const struct sim_generic_eraser *eraser)
{
	size_t type = 0;

	while (type < geometry->type_count && (geometry->types[type].opcode != eraser->opcode ||
					       geometry->types[type].size != eraser->size))
		type++;
	if (type == SFDP_ERASE_TYPES)
		return 0;
	if (type == geometry->type_count)
		geometry->types[geometry->type_count++] = *eraser;
	return 1U << type;
}

static uint32_t next_boundary(const struct sim_generic_spec *spec, uint32_t after)
{
	uint32_t next = spec->size;

	for (size_t i = 0; i < spec->eraser_count; i++) {
		struct sim_spi_range where = spec->erasers[i].where;

		if (where.offset > after)
			next = MIN(next, where.offset);
		if (where.offset + where.length > after)
			next = MIN(next, where.offset + where.length);
	}
	return next;
}

static bool map_regions(const struct sim_generic_spec *spec, struct erase_map *geometry)
{
	for (uint32_t start = 0, end; start < spec->size; start = end) {
		struct map_region *region = &geometry->regions[geometry->region_count++];

		end = next_boundary(spec, start);
		region->length = end - start;
		for (size_t i = 0; i < spec->eraser_count; i++) {
			const struct sim_generic_eraser *eraser = &spec->erasers[i];

			if (sim_generic_find_eraser(spec, eraser->opcode, start) != eraser)
				continue;

			unsigned type = add_type(geometry, eraser);

			if (!type || (start | end) % eraser->size)
				return false;
			region->types |= type;
		}
	}
	return true;
}

static uint32_t first_dword(const struct sim_generic_spec *spec)
{
	static const uint8_t read_bits[] = { 21, 22, 16, 20 };
	uint32_t dword = spec->page_size >= 64 ? 0xff8000e4 : 0xff8000e0;
	uint32_t sector_erase = 0xff03; /* none that works everywhere */

	for (size_t i = 0; i < spec->eraser_count; i++)
		if (spec->erasers[i].size == SPI_SECTOR_SIZE &&
		    spec->erasers[i].where.length == spec->size)
			sector_erase = (uint32_t)spec->erasers[i].opcode << 8 | 1;
	for (size_t i = 0; i < ARRAY_LEN(read_bits); i++)
		if (spec->reads[i].opcode)
			dword |= UINT32_C(1) << read_bits[i];
	if (spec->addressing != GENERIC_3_BYTE_ONLY)
		dword |= spec->addressing == GENERIC_ALWAYS_4_BYTE ? 2U << 17 : 1U << 17;
	return dword | sector_erase;
}

static uint32_t erase_times(const struct erase_map *geometry)
{
	uint32_t dword = ERASE_TIMES_14;

	for (size_t type = 0; type < geometry->type_count; type++) {
		uint64_t units =
			DIV_ROUND_UP(geometry->types[type].duration.typical_ps, ERASE_UNIT_PS);

		dword |= (ERASE_UNIT_CODE | (uint32_t)(units - 1)) << (4 + 7 * type);
	}
	return dword;
}

static uint32_t last_dword(enum sim_generic_addressing addressing)
{
	/* Reset by 66H and 99H; a non-volatile status register with a volatile copy, by 50H. */
	uint32_t dword = 0x80c01088;
	uint32_t mode = addressing & GENERIC_MODE_NEEDS_WREN ? 2 : 1;

	if (addressing & GENERIC_HAS_MODE)
		dword |= mode << 24 | mode << 14 | UINT32_C(3) << 20; /* or by reset, or power */
	if (addressing & GENERIC_HAS_OPCODES)
		dword |= UINT32_C(1) << 29;
	if (addressing & GENERIC_ALWAYS_4_BYTE)
		dword |= UINT32_C(1) << 30;
	return dword;
}

static void add_basic_table(uint8_t *table, const struct sim_generic_spec *spec,
			    const struct erase_map *geometry)
{
	struct sim_sfdp_writer writer =
		sim_sfdp_add_table(table, SFDP_ID_BASIC, SFDP_REVISION_B, 16, BASIC_ADDRESS);

	sim_sfdp_put_dword(&writer, first_dword(spec));
	sim_sfdp_put_dword(&writer, spec->size * 8 - 1);
	for (size_t i = 0; i < GENERIC_READ_FAST; i++)
		sim_sfdp_put_read(&writer, &spec->reads[i]);
	sim_sfdp_put_dword(&writer, 0xffffffee); /* neither 2-2-2 nor 4-4-4 */
	sim_sfdp_put_dword(&writer, 0x0000ffff);
	sim_sfdp_put_dword(&writer, 0x0000ffff);
	for (size_t type = 0; type < SFDP_ERASE_TYPES; type++)
		sim_sfdp_put_erase_type(&writer, geometry->types[type].size,
					geometry->types[type].opcode);
	sim_sfdp_put_dword(&writer, erase_times(geometry));
	sim_sfdp_put_dword(&writer,
			   UINT32_C(1) << 31 | CHIP_IN_12_S << 24 | NEXT_BYTE_IN_3_US << 19 |
				   FIRST_BYTE_IN_128_US << 14 | PAGE_IN_448_US << 8 |
				   (uint32_t)(ffsl(spec->page_size) - 1) << 4 | PROGRAM_TIMES_8);
	sim_sfdp_put_dword(&writer, 0x330661ec); /* suspend takes 20 us */
	sim_sfdp_put_dword(&writer, 0x757a757a); /* suspend by 75H, resume by 7AH */
	sim_sfdp_put_dword(&writer,
			   0x5cd5a2f7); /* poll by 05H; power down by B9H, back by ABH in 3 us */
	sim_sfdp_put_dword(&writer, 0xff000000 | (uint32_t)spec->quad_enable << 20);
	sim_sfdp_put_dword(&writer, last_dword(spec->addressing));
}

static void add_4_byte_table(uint8_t *table, const struct sim_generic_spec *spec,
			     const struct erase_map *geometry)
{
	static const uint8_t opcode_of_bit[] = { 0x13, 0x0c, 0x3c, 0xbc, 0x6c, 0xec, 0x12, 0x34 };
	enum {
		FIRST_ERASE_BIT = 9
	};
	struct sim_sfdp_writer writer = sim_sfdp_add_table(
		table, SFDP_ID_4_BYTE, SFDP_REVISION_FIRST, 2, FOUR_BYTE_ADDRESS);
	struct sim_spi_instruction found;
	uint32_t supported = 0xfff00000;
	uint32_t erase_opcodes = 0;

	for (size_t bit = 0; bit < ARRAY_LEN(opcode_of_bit); bit++)
		if (sim_generic_decode(spec, false, opcode_of_bit[bit], &found))
			supported |= UINT32_C(1) << bit;
	for (size_t type = 0; type < SFDP_ERASE_TYPES; type++) {
		uint32_t opcode = sim_generic_4_byte_opcode(geometry->types[type].opcode);

		if (opcode)
			supported |= UINT32_C(1) << (FIRST_ERASE_BIT + type);
		erase_opcodes |= (opcode ? opcode : UINT8_MAX) << 8 * type;
	}
	sim_sfdp_put_dword(&writer, supported);
	sim_sfdp_put_dword(&writer, erase_opcodes);
}

static void add_sector_map(uint8_t *table, const struct erase_map *geometry)
{
	struct sim_sfdp_writer writer =
		sim_sfdp_add_table(table, SFDP_ID_SECTOR_MAP, SFDP_REVISION_FIRST,
				   (uint8_t)(geometry->region_count + 1), MAP_ADDRESS);

	sim_sfdp_put_map(&writer, geometry->region_count);
	for (size_t i = 0; i < geometry->region_count; i++)
		sim_sfdp_put_region(&writer, geometry->regions[i].length,
				    geometry->regions[i].types);
}

bool sim_generic_build_sfdp(const struct sim_generic_spec *spec, uint8_t table[GENERIC_SFDP_SIZE],
			    struct nor_error *error)
{
	struct erase_map geometry = { 0 };

	if (!map_regions(spec, &geometry))
		return nor_fail_for(
			error, NOR_REASON_SIM_SETTING,
			"SFDP cannot describe this erase trait: it allows four pairs of "
			"opcode and size, in ranges that cut no block; give a table to "
			"serve, or sfdp=none");
	sim_sfdp_begin(table, GENERIC_SFDP_SIZE, SFDP_REVISION_B);
	add_basic_table(table, spec, &geometry);
	if (geometry.region_count > 1)
		add_sector_map(table, &geometry);
	if (spec->addressing & GENERIC_HAS_OPCODES)
		add_4_byte_table(table, spec, &geometry);
	return true;
}
