/* Microchip's SST26 family. */
#pragma once

#include "sim/serial/spi_chip.h"

#define SST26_MAKER_ID 0xbf
#define SST26_MEMORY_TYPE 0x26
#define SST26_SECURITY_ID_SIZE KIB(2)
#define SST26_SFDP_SIZE 0x260
#define SST26_MAX_BPR_BYTES 18

struct sim_sst26_part {
	const char *name;
	uint32_t size;
	uint8_t device_id;
	bool low_voltage;
	bool ioc_at_power_up;
	/* The A parts: BP bits in the status register, uniform blocks, and no BPR. */
	bool has_bp_bits;
	bool lacks_deep_power_down;
	bool has_rev_c_sfdp;
};

extern const struct sim_sst26_part sim_sst26_parts[];
extern const size_t sim_sst26_part_count;

struct sim_spi_chip *sim_sst26_new(const struct sim_sst26_part *part,
				   const struct sim_recipe *recipe, struct nor_error *error);
/* The 8, 32 or 64 KiB block that holds `offset`, in an array of `size` bytes. */
struct sim_spi_range sim_sst26_block_at(uint32_t size, uint32_t offset);

/* sst26_instructions.c */
bool sim_sst26_decode(const struct sim_sst26_part *part, bool sqi, uint8_t opcode,
		      struct sim_spi_instruction *found);

/* sst26_sfdp.c */
void sim_sst26_build_sfdp(const struct sim_sst26_part *part, bool rev_c,
			  uint8_t table[SST26_SFDP_SIZE]);
