/* What the files of the unlock-cycle command set (SST39VF, SST38VF and AMD) share. */
#pragma once

#include "sim/parallel/x16_chip.h"

enum sim_x16_jedec_opcode {
	JEDEC_CONFIRM = 0x00,
	JEDEC_CHIP_ERASE = 0x10,
	JEDEC_ENTER_BYPASS = 0x20,
	JEDEC_WRITE_BUFFER = 0x25,
	JEDEC_PROGRAM_BUFFER = 0x29,
	JEDEC_RESUME = 0x30,
	JEDEC_ENTER_PSR = 0x40,
	JEDEC_ENTER_GLOBAL_LOCK = 0x50,
	JEDEC_UNLOCK_SECOND = 0x55,
	JEDEC_ENTER_PASSWORD = 0x60,
	JEDEC_ERASE = 0x80,
	JEDEC_LOCK_SECID = 0x85,
	JEDEC_MAKE_ROM = 0x87,
	JEDEC_ENTER_SECID = 0x88,
	JEDEC_ENTER_ID = 0x90,
	JEDEC_EXIT = 0x90,
	JEDEC_ENTER_QUERY = 0x98,
	JEDEC_PROGRAM = 0xa0,
	JEDEC_PROGRAM_SECID = 0xa5,
	JEDEC_UNLOCK_FIRST = 0xaa,
	JEDEC_SUSPEND = 0xb0,
	JEDEC_ENTER_NVPB = 0xc0,
	JEDEC_ENTER_VPB = 0xe0,
	JEDEC_RESET = 0xf0,
};

/* The two command addresses, of which each part decodes the lines in its command mask. */
#define JEDEC_FIRST_ADDRESS 0x5555
#define JEDEC_SECOND_ADDRESS 0x2aaa

static inline bool sim_x16_jedec_is_at(const struct sim_x16_chip *chip,
				       const struct sim_x16_cycle *cycle, uint32_t address)
{
	return ((cycle->address ^ address) & chip->part.family.command_mask) == 0;
}

/* jedec_erase.c: the last cycle of an erase command; false if it is none. */
bool sim_x16_jedec_erase(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
bool sim_x16_jedec_write_while_busy(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
bool sim_x16_jedec_window_is_open(const struct sim_x16_chip *chip, uint64_t now_ps);

/* security.c */
void sim_x16_secid_program(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
uint16_t sim_x16_secid_read(const struct sim_x16_chip *chip, uint32_t address);
/* The last cycle of the SST39VF's lock-out or of the SST38VF's irreversible block lock. */
void sim_x16_lock_permanently(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
/* Cycles in the SST38VF's VPB, NVPB, global lock, password and PSR modes. */
void sim_x16_protection_write(struct sim_x16_chip *chip, enum sim_x16_step step,
			      const struct sim_x16_cycle *cycle);
uint16_t sim_x16_protection_read(const struct sim_x16_chip *chip, uint32_t address);
