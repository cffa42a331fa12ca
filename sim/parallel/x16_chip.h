/*
 * A simulated x16 chip behind its pins: the cells, the locks and the write in progress. The
 * command sets turn bus cycles into the operations declared here.
 * The values of the enums are stored in simulator files: add to their ends only.
 */
#pragma once

#include "sim/archive.h"
#include "sim/inspect.h"
#include "sim/parallel/x16_part.h"

#define SIM_X16_ERASED 0xffff
#define SIM_X16_SECID_WORDS 0x200
#define SIM_X16_FACTORY_ID_WORDS 8
#define SIM_X16_PASSWORD_WORDS 4
/* Every sector and block is made of these. The boards reach only so many. */
#define SIM_X16_ROW_WORDS 0x200
#define SIM_X16_ROWS 0x2000

/* What a read returns, and which commands are taken. */
enum sim_x16_mode {
	SIM_X16_MODE_ARRAY,
	SIM_X16_MODE_ID,
	SIM_X16_MODE_QUERY,
	SIM_X16_MODE_SECID,
	SIM_X16_MODE_BYPASS,
	SIM_X16_MODE_VPB,
	SIM_X16_MODE_NVPB,
	SIM_X16_MODE_GLOBAL_LOCK,
	SIM_X16_MODE_PASSWORD,
	SIM_X16_MODE_PSR,
	SIM_X16_MODE_STATUS,
	SIM_X16_MODE_COUNT,
};

/* The write cycle that a command sequence needs next. */
enum sim_x16_step {
	SIM_X16_STEP_FIRST,
	SIM_X16_STEP_UNLOCK,
	SIM_X16_STEP_COMMAND,
	SIM_X16_STEP_PROGRAM,
	SIM_X16_STEP_ERASE_FIRST,
	SIM_X16_STEP_ERASE_UNLOCK,
	SIM_X16_STEP_ERASE,
	SIM_X16_STEP_BUFFER_COUNT,
	SIM_X16_STEP_BUFFER_DATA,
	SIM_X16_STEP_BUFFER_CONFIRM,
	SIM_X16_STEP_SECID_PROGRAM,
	SIM_X16_STEP_LOCK,
	SIM_X16_STEP_EXIT,
	SIM_X16_STEP_PASSWORD_COUNT,
	SIM_X16_STEP_PASSWORD_DATA,
	SIM_X16_STEP_PASSWORD_CONFIRM,
	SIM_X16_STEP_COUNT,
};

enum sim_x16_work {
	SIM_X16_IDLE,
	SIM_X16_PROGRAM,
	SIM_X16_PROGRAM_SECID,
	SIM_X16_PROGRAM_PSR,
	SIM_X16_PROGRAM_PASSWORD,
	SIM_X16_ERASE_SECTOR,
	SIM_X16_ERASE_BLOCKS, /* those marked in `erasing` */
	SIM_X16_ERASE_CHIP,   /* likewise, but it cannot be suspended */
	SIM_X16_LOCK_BLOCK,
	SIM_X16_UNLOCK_BLOCKS,
	SIM_X16_MAKE_ROM,
	SIM_X16_CHECK_PASSWORD,
	SIM_X16_REFUSE,
	SIM_X16_WORK_COUNT,
};

/* A stop that looks like a write without end, until the right reset command comes. */
enum sim_x16_halt {
	SIM_X16_RUNNING,
	SIM_X16_BUFFER_ABORTED,
	SIM_X16_WRITE_FAILED,
};

/* DS20005002D Table 4-5: 0 is the programmed state. The SST39VF has the first bit only. */
enum sim_x16_psr_bit {
	SIM_X16_PSR_SECID_OPEN = 1 << 0,
	SIM_X16_PSR_NOT_PASS_THROUGH = 1 << 1,
	SIM_X16_PSR_NOT_PASSWORD = 1 << 2,
	SIM_X16_PSR_STARTS_UNLOCKED = 1 << 4,
};

enum sim_x16_lock {
	SIM_X16_LOCK_VOLATILE = 1 << 0,
	SIM_X16_LOCK_NONVOLATILE = 1 << 1,
	SIM_X16_LOCK_DOWN = 1 << 2,
};

/* The bits of Intel's status register that stay set until they are cleared. */
enum sim_x16_error {
	SIM_X16_ERROR_LOCKED = 1 << 1,
	SIM_X16_ERROR_PROGRAM = 1 << 4,
	SIM_X16_ERROR_ERASE = 1 << 5,
};

struct sim_x16_operation {
	enum sim_x16_work work;
	uint32_t address; /* of the last word loaded, or of the command that began it */
	uint16_t data;	  /* that word; all ones for an erase */
	bool is_stuck;	  /* it began while the chip was set to stay busy */
	uint64_t start_ps;
	uint64_t end_ps;
	uint64_t suspend_ps; /* SIM_NEVER unless a suspend is on its way or has happened */
};

/* The words that wait to be programmed, or to be compared with the password. */
struct sim_x16_buffer {
	uint32_t block;
	uint32_t first;
	uint32_t words;
	uint32_t expected;
	uint32_t loaded;
	uint32_t last_address;
	uint16_t last_data;
	uint8_t bytes[2 * SIM_X16_MAX_BUFFER_WORDS];
};

struct sim_x16_cycle {
	uint64_t now_ps;
	uint32_t address;
	uint16_t data;
};

struct sim_x16_chip;

struct sim_x16_commands {
	void (*write)(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
	/* For a cycle that began while the chip was busy. False if the host should not send it. */
	bool (*write_while_busy)(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
	uint16_t (*read)(const struct sim_x16_chip *chip, uint64_t now_ps, uint32_t address);
};

extern const struct sim_x16_commands sim_x16_jedec_commands;
extern const struct sim_x16_commands sim_x16_intel_commands;

struct sim_x16_chip {
	struct sim_world *world;
	const struct sim_x16_commands *commands;
	bool wp_low;

	enum sim_x16_mode mode;
	enum sim_x16_step step;
	enum sim_x16_halt halt;
	uint8_t errors;
	bool toggle; /* flips with every read cycle */
	bool global_lock;
	struct sim_x16_operation operation;
	struct sim_x16_operation suspended;
	enum sim_x16_mode suspended_in;
	uint64_t data_valid_ps;	   /* the data bus is whole again after a write */
	uint64_t window_end_ps;	   /* until which an AMD chip takes more blocks to erase */
	uint64_t suspend_again_ps; /* the earliest suspend after a resume */
	struct sim_x16_buffer buffer;

	uint8_t *cells;
	bool is_rom;
	uint8_t psr[2];
	uint8_t password[2 * SIM_X16_PASSWORD_WORDS];
	uint8_t secid[2 * SIM_X16_SECID_WORDS];
	uint8_t locks[SIM_X16_MAX_BLOCKS];
	uint8_t erasing[SIM_X16_MAX_BLOCKS];
	uint8_t half_erased[SIM_X16_ROWS]; /* it reads as erased, but its erase was torn */
	struct sim_x16_part part;
};

/* x16_chip.c */
/* As it leaves the factory. */
void sim_x16_chip_renew(struct sim_x16_chip *chip, uint64_t seed);
/* What RST# and a power cycle both do: tears any write and forgets all that is volatile. */
void sim_x16_chip_reset(struct sim_x16_chip *chip, uint64_t now_ps);
void sim_x16_chip_archive(struct sim_x16_chip *chip, struct sim_archive *archive);
void sim_x16_chip_inspect(const struct sim_x16_chip *chip, struct sim_chip_state *state);
bool sim_x16_chip_protects(const struct sim_x16_chip *chip, uint32_t address);
/* The maker's and device's words and a block's lock status, as ID mode shows them. */
uint16_t sim_x16_chip_id(const struct sim_x16_chip *chip, uint32_t address);
uint16_t sim_x16_chip_query(const struct sim_x16_chip *chip, uint32_t address);

/* operation.c */
uint64_t sim_x16_time(const struct sim_x16_chip *chip, enum sim_x16_timed which);
void sim_x16_begin(struct sim_x16_chip *chip, enum sim_x16_work work,
		   const struct sim_x16_cycle *cycle, uint64_t duration_ps);
/* When the operation in progress ends or is suspended; SIM_NEVER if it will not. */
uint64_t sim_x16_stop_ps(const struct sim_x16_chip *chip);
void sim_x16_stop(struct sim_x16_chip *chip);
/* `stopped_ps` is when it last worked. */
void sim_x16_tear(struct sim_x16_chip *chip, const struct sim_x16_operation *operation,
		  uint64_t stopped_ps);
/* Shows busy for a moment, where the part does, and changes nothing. */
void sim_x16_refuse(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
void sim_x16_suspend(struct sim_x16_chip *chip, uint64_t at_ps);
void sim_x16_resume(struct sim_x16_chip *chip, uint64_t now_ps);
bool sim_x16_erases(const struct sim_x16_chip *chip, const struct sim_x16_operation *operation,
		    uint32_t address);
void sim_x16_erase_block(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);

/* buffer.c. The three steps of a buffered write return false where it must abort. */
void sim_x16_buffer_hold_word(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
void sim_x16_buffer_open(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
bool sim_x16_buffer_take_count(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
bool sim_x16_buffer_take_word(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle);
bool sim_x16_buffer_is_confirmed(const struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle,
				 uint8_t opcode);
/* Begins to program the buffer into the array, the security ID, the PSR or the password. */
void sim_x16_buffer_program(struct sim_x16_chip *chip, enum sim_x16_work work, uint64_t now_ps);

/* Brings the chip up to date; true if it is still busy. */
static inline bool sim_x16_is_busy(struct sim_x16_chip *chip, uint64_t now_ps)
{
	if (chip->operation.work != SIM_X16_IDLE && now_ps >= sim_x16_stop_ps(chip))
		sim_x16_stop(chip);
	return chip->operation.work != SIM_X16_IDLE;
}

static inline bool sim_x16_is_suspended(const struct sim_x16_chip *chip)
{
	return chip->suspended.work != SIM_X16_IDLE;
}

/* DQ15-DQ8 do not count in a command. */
static inline uint8_t sim_x16_opcode(const struct sim_x16_cycle *cycle)
{
	return (uint8_t)cycle->data;
}

static inline uint32_t sim_x16_block_index(const struct sim_x16_chip *chip, uint32_t address)
{
	return sim_x16_part_block(&chip->part, address).index;
}
