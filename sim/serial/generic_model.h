/* A JEDEC serial NOR chip whose true properties, its spec, may differ from what its SFDP says. */
#pragma once

#include "sim/serial/spi_chip.h"

#define GENERIC_SPI_NAME "generic-spi"
#define GENERIC_MAX_ERASERS 16
#define GENERIC_SFDP_SIZE 0x200

/* How addresses beyond 16 MiB are reached. */
enum sim_generic_addressing {
	GENERIC_3_BYTE_ONLY = 0,
	GENERIC_HAS_MODE = 1 << 0, /* B7H and E9H */
	GENERIC_MODE_NEEDS_WREN = 1 << 1,
	GENERIC_HAS_OPCODES = 1 << 2,
	GENERIC_ALWAYS_4_BYTE = 1 << 3,
};

/* The quad enable requirements of JESD216B, basic table DWORD 15, and type 6 of JESD216C. */
enum sim_generic_quad_enable {
	GENERIC_QE_NONE,
	GENERIC_QE_SR2_BIT1_CLEARED_BY_SHORT_WRITE,
	GENERIC_QE_SR1_BIT6,
	GENERIC_QE_SR2_BIT7,
	GENERIC_QE_SR2_BIT1,
	GENERIC_QE_SR2_BIT1_READ_BY_35H,
	GENERIC_QE_SR2_BIT1_WRITTEN_BY_31H,
	GENERIC_QE_COUNT,
};

enum sim_generic_read {
	GENERIC_READ_1_4_4, /* the first four are in the order of the basic table */
	GENERIC_READ_1_1_4,
	GENERIC_READ_1_1_2,
	GENERIC_READ_1_2_2,
	GENERIC_READ_FAST,
	GENERIC_READ_COUNT,
};

/* What an opcode erases within `where`. The first that fits an address counts. */
struct sim_generic_eraser {
	uint8_t opcode;
	uint32_t size;
	struct sim_spi_range where;
	struct sim_duration duration;
};

struct sim_generic_spec {
	uint8_t id[SPI_ID_LENGTH];
	uint32_t size;
	uint32_t page_size;
	uint32_t die_size;
	size_t eraser_count;
	struct sim_generic_eraser erasers[GENERIC_MAX_ERASERS];
	enum sim_generic_addressing addressing;
	enum sim_generic_quad_enable quad_enable;
	/* A read that the chip lacks has opcode 0. */
	struct sim_spi_instruction reads[GENERIC_READ_COUNT];
	struct sim_duration program_time;
	struct sim_duration chip_erase_time;
	uint16_t factory_status; /* the second register in the high byte */
	bool serves_sfdp;
};

struct sim_spi_chip *sim_generic_new(const struct sim_recipe *recipe, struct nor_error *error);

/* generic_traits.c */
bool sim_generic_read_traits(const struct sim_recipe *recipe, struct sim_generic_spec *spec,
			     struct nor_error *error);
/* NULL where the opcode does nothing at that address. */
const struct sim_generic_eraser *sim_generic_find_eraser(const struct sim_generic_spec *spec,
							 uint8_t opcode, uint32_t offset);

/* generic_instructions.c */
bool sim_generic_decode(const struct sim_generic_spec *spec, bool four_byte_mode, uint8_t opcode,
			struct sim_spi_instruction *found);
/* The form of an instruction that always takes four address bytes, or 0. */
uint8_t sim_generic_4_byte_opcode(uint8_t opcode);
/* The reverse; any other opcode is returned as it is. */
uint8_t sim_generic_3_byte_opcode(uint8_t opcode);

/* generic_sfdp.c */

/* A table that tells the truth. It fails for a geometry that SFDP cannot express. */
bool sim_generic_build_sfdp(const struct sim_generic_spec *spec, uint8_t table[GENERIC_SFDP_SIZE],
			    struct nor_error *error);
