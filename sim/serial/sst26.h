/* Microchip's SST26 family. */
#pragma once

#include "sim/serial/chip.h"

#define SST26_MAKER_ID 0xbf
#define SST26_MEMORY_TYPE 0x26
#define SST26_SECURITY_ID_SIZE KIB(2)
#define SST26_SFDP_SIZE 0x260
#define SST26_MAX_BPR_BYTES 18

struct sst26_part {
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

struct sst26 {
	struct spi_chip chip;
	const struct sst26_part *part;
	bool ioc;
	bool wpen;
	bool reset_pin_selected; /* RSTHLD of the A parts, which is only stored */
	bool locks_frozen;	 /* WPLD, or VLP on the A parts */
	bool security_id_locked;
	uint8_t bp_status; /* the writable status bits of the A parts */
	/* Both most significant byte first, as they are sent. */
	uint8_t bpr[SST26_MAX_BPR_BYTES];
	uint8_t permanent_locks[SST26_MAX_BPR_BYTES];
};

extern const struct sst26_part sst26_parts[];
extern const size_t sst26_part_count;

struct spi_chip *sst26_new(const struct sst26_part *part, const struct sim_recipe *recipe,
			   struct nor_error *error);

static inline struct sst26 *sst26_of(const struct spi_chip *chip)
{
	return CONTAINER_OF(chip, struct sst26, chip);
}

/* sst26_instructions.c */

bool sst26_decode(const struct sst26_part *part, bool sqi, uint8_t opcode,
		  struct spi_instruction *found);

/* sst26_locks.c */

/* The 8, 32 or 64 KiB block that holds `offset`, in an array of `size` bytes. */
struct spi_range sst26_block_at(uint32_t size, uint32_t offset);
size_t sst26_bpr_length(const struct sst26_part *part);
/* The write locks, as opposed to read locks, in one byte of the BPR. */
uint8_t sst26_write_lock_bits(size_t index);
bool sst26_is_write_locked(const struct spi_chip *chip, struct spi_range range);
bool sst26_is_read_locked(const struct spi_chip *chip, uint32_t offset);

/* sst26_sfdp.c */

void sst26_build_sfdp(const struct sst26_part *part, bool rev_c, uint8_t table[SST26_SFDP_SIZE]);
