/* A program or erase, from its start to its end. Cells change when it ends or is torn. */
#include <string.h>

#include "base/random.h"
#include "sim/parallel/x16_chip.h"

/* SST39VF "Data# Polling"; DS20005002D 4.8.1. */
#define DATA_SETTLES_PS SIM_US(1)
/* DS20005002D 4.6. */
#define RESUME_TO_SUSPEND_PS SIM_US(200)

uint64_t sim_x16_time(const struct sim_x16_chip *chip, enum sim_x16_timed which)
{
	return sim_duration_ps(chip->world, chip->part.timing.writes[which]);
}

static bool only_pauses(enum sim_x16_work work)
{
	return work == SIM_X16_REFUSE || work == SIM_X16_CHECK_PASSWORD;
}

void sim_x16_begin(struct sim_x16_chip *chip, enum sim_x16_work work,
		   const struct sim_x16_cycle *cycle, uint64_t duration_ps)
{
	const bool is_erase = work == SIM_X16_ERASE_SECTOR || work == SIM_X16_ERASE_BLOCKS ||
			      work == SIM_X16_ERASE_CHIP || work == SIM_X16_UNLOCK_BLOCKS;

	chip->operation = (struct sim_x16_operation){
		.work = work,
		.address = cycle->address,
		.data = is_erase ? SIM_X16_ERASED : cycle->data,
		.is_stuck = chip->world->conditions.stays_busy && !only_pauses(work),
		.start_ps = cycle->now_ps,
		.end_ps = cycle->now_ps + duration_ps,
		.suspend_ps = SIM_NEVER,
	};
}

void sim_x16_refuse(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	if (chip->part.timing.refusal_ps)
		sim_x16_begin(chip, SIM_X16_REFUSE, cycle, chip->part.timing.refusal_ps);
}

void sim_x16_erase_block(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	memset(chip->erasing, 0, chip->part.block_count);
	chip->erasing[sim_x16_block_index(chip, cycle->address)] = true;
	chip->world->counters.block_erases++;
	sim_x16_begin(chip, SIM_X16_ERASE_BLOCKS, cycle, sim_x16_time(chip, SIM_X16_TIME_ERASE));
}

static uint32_t sector_of(const struct sim_x16_chip *chip, uint32_t address)
{
	return address & ~(chip->part.family.sector_words - 1);
}

bool sim_x16_erases(const struct sim_x16_chip *chip, const struct sim_x16_operation *operation,
		    uint32_t address)
{
	if (operation->work == SIM_X16_ERASE_SECTOR)
		return sector_of(chip, address) == sector_of(chip, operation->address);
	return (operation->work == SIM_X16_ERASE_BLOCKS || operation->work == SIM_X16_ERASE_CHIP) &&
	       chip->erasing[sim_x16_block_index(chip, address)];
}

/* The bits that an operation gets as far as changing: all of them, unless it is torn. */
static uint8_t reached_bits(struct sim_x16_chip *chip, bool torn)
{
	return torn ? (uint8_t)random_next(&chip->world->random) : 0xff;
}

static void program(struct sim_x16_chip *chip, uint8_t *space, size_t size, bool torn)
{
	const struct sim_x16_buffer *buffer = &chip->buffer;

	for (size_t i = 0; i < 2 * (size_t)buffer->words; i++)
		space[(2 * (size_t)buffer->first + i) & (size - 1)] &=
			(uint8_t)(buffer->bytes[i] | ~reached_bits(chip, torn));
}

static void erase(struct sim_x16_chip *chip, uint32_t first, uint32_t words, bool torn)
{
	uint8_t *bytes = chip->cells + 2 * (size_t)first;

	if (!torn) {
		memset(bytes, 0xff, 2 * (size_t)words);
		for (uint32_t row = first / SIM_X16_ROW_WORDS;
		     row < MIN((first + words) / SIM_X16_ROW_WORDS, SIM_X16_ROWS); row++)
			chip->half_erased[row] = false;
		return;
	}
	for (size_t i = 0; i < 2 * (size_t)words; i++)
		bytes[i] |= reached_bits(chip, true);
}

static void erase_marked_blocks(struct sim_x16_chip *chip, bool torn)
{
	for (uint32_t address = 0; address < chip->part.words;) {
		struct sim_x16_block block = sim_x16_part_block(&chip->part, address);

		if (chip->erasing[block.index])
			erase(chip, block.first, block.words, torn);
		address += block.words;
	}
}

static void unlock_blocks(struct sim_x16_chip *chip, bool torn)
{
	for (uint32_t i = 0; i < chip->part.block_count; i++)
		chip->locks[i] &= (uint8_t) ~(SIM_X16_LOCK_NONVOLATILE & reached_bits(chip, torn));
}

static void apply(struct sim_x16_chip *chip, const struct sim_x16_operation *operation, bool torn)
{
	switch (operation->work) {
	case SIM_X16_PROGRAM:
		program(chip, chip->cells, 2 * (size_t)chip->part.words, torn);
		break;
	case SIM_X16_PROGRAM_SECID:
		program(chip, chip->secid, sizeof(chip->secid), torn);
		break;
	case SIM_X16_PROGRAM_PASSWORD:
		program(chip, chip->password, sizeof(chip->password), torn);
		break;
	case SIM_X16_PROGRAM_PSR:
		program(chip, chip->psr, sizeof(chip->psr), torn);
		/* DS20005002D 4.16.2. */
		chip->global_lock |= !(chip->psr[0] & SIM_X16_PSR_NOT_PASSWORD);
		break;
	case SIM_X16_ERASE_SECTOR:
		erase(chip, sector_of(chip, operation->address), chip->part.family.sector_words,
		      torn);
		break;
	case SIM_X16_ERASE_BLOCKS:
	case SIM_X16_ERASE_CHIP:
		erase_marked_blocks(chip, torn);
		break;
	case SIM_X16_LOCK_BLOCK:
		chip->locks[sim_x16_block_index(chip, operation->address)] |=
			SIM_X16_LOCK_NONVOLATILE & reached_bits(chip, torn);
		break;
	case SIM_X16_UNLOCK_BLOCKS:
		unlock_blocks(chip, torn);
		break;
	case SIM_X16_MAKE_ROM:
		chip->is_rom |= reached_bits(chip, torn) & 1;
		break;
	default:
		break;
	}
}

/*
 * Late in an erase every cell may read 1 and yet have no margin, which is why both data sheets
 * ask that an interrupted erase be begun again (DS20005002D 4.9.3).
 */
static bool ends_reading_erased(struct sim_x16_chip *chip,
				const struct sim_x16_operation *operation, uint64_t stopped_ps)
{
	return operation->work >= SIM_X16_ERASE_SECTOR && operation->work <= SIM_X16_ERASE_CHIP &&
	       stopped_ps >= operation->start_ps / 2 + operation->end_ps / 2 &&
	       random_next(&chip->world->random) & 1;
}

void sim_x16_tear(struct sim_x16_chip *chip, const struct sim_x16_operation *operation,
		  uint64_t stopped_ps)
{
	const bool reads_erased = ends_reading_erased(chip, operation, stopped_ps);
	const uint32_t rows = MIN(chip->part.words / SIM_X16_ROW_WORDS, SIM_X16_ROWS);

	apply(chip, operation, !reads_erased);
	for (uint32_t row = 0; reads_erased && row < rows; row++)
		chip->half_erased[row] |= sim_x16_erases(chip, operation, row * SIM_X16_ROW_WORDS);
	sim_apply_wear(chip->world, chip->cells, 2 * (size_t)chip->part.words);
}

/* Whether the operation in progress needs the worn cell to take the level that it cannot. */
static bool meets_worn_cell(const struct sim_x16_chip *chip)
{
	const struct sim_conditions *conditions = &chip->world->conditions;
	const uint32_t in_buffer = conditions->worn_offset - 2 * chip->buffer.first;

	if (!conditions->has_worn_cell || conditions->worn_offset / 2 >= chip->part.words)
		return false;
	if (!conditions->worn_level)
		return sim_x16_erases(chip, &chip->operation, conditions->worn_offset / 2);
	return chip->operation.work == SIM_X16_PROGRAM && in_buffer < 2 * chip->buffer.words &&
	       !(chip->buffer.bytes[in_buffer] >> (conditions->worn_bit & 7) & 1);
}

static void finish(struct sim_x16_chip *chip)
{
	const struct sim_x16_operation *operation = &chip->operation;

	apply(chip, operation, false);
	sim_apply_wear(chip->world, chip->cells, 2 * (size_t)chip->part.words);
	switch (chip->part.family.dialect) {
	case SIM_X16_AMD:
		if (meets_worn_cell(chip))
			chip->halt = SIM_X16_WRITE_FAILED;
		break;
	case SIM_X16_INTEL:
		if (meets_worn_cell(chip))
			chip->errors |= operation->work == SIM_X16_PROGRAM ? SIM_X16_ERROR_PROGRAM
									   : SIM_X16_ERROR_ERASE;
		break;
	default: /* SST's parts have no failure flag. */
		if (!only_pauses(operation->work))
			chip->data_valid_ps = operation->end_ps + DATA_SETTLES_PS;
		break;
	}
}

uint64_t sim_x16_stop_ps(const struct sim_x16_chip *chip)
{
	const struct sim_x16_operation *operation = &chip->operation;

	if (operation->work == SIM_X16_IDLE ||
	    (operation->is_stuck && chip->world->conditions.stays_busy))
		return SIM_NEVER;
	return MIN(operation->end_ps, operation->suspend_ps);
}

void sim_x16_stop(struct sim_x16_chip *chip)
{
	if (chip->operation.suspend_ps < chip->operation.end_ps)
		chip->suspended = chip->operation;
	else
		finish(chip);
	chip->operation.work = SIM_X16_IDLE;
}

void sim_x16_suspend(struct sim_x16_chip *chip, uint64_t at_ps)
{
	if (!sim_x16_is_suspended(chip))
		chip->operation.suspend_ps = MIN(chip->operation.suspend_ps, at_ps);
}

void sim_x16_resume(struct sim_x16_chip *chip, uint64_t now_ps)
{
	chip->operation = chip->suspended;
	chip->operation.start_ps = now_ps;
	chip->operation.end_ps += now_ps - chip->suspended.suspend_ps;
	chip->operation.suspend_ps = SIM_NEVER;
	chip->suspended.work = SIM_X16_IDLE;
	if (chip->part.family.dialect == SIM_X16_SST38)
		chip->suspend_again_ps = now_ps + RESUME_TO_SUSPEND_PS;
}
