/* Erasing and suspending: SST39VF "Sector/Block-Erase" on, DS20005002D 4.5 to 4.7, and AMD's. */
#include "sim/parallel/jedec_model.h"

#define SUSPEND_LATENCY_PS SIM_US(20)
/* AMD's chips wait this long after each block address for another, before they erase. */
#define ERASE_WINDOW_PS SIM_US(50)

static bool is_amd(const struct sim_x16_chip *chip)
{
	return chip->part.family.dialect == SIM_X16_AMD;
}

static void refuse_erase(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	sim_x16_refuse(chip,
		       &(struct sim_x16_cycle){ cycle->now_ps, cycle->address, SIM_X16_ERASED });
}

/* SST's parts ignore the command if anything is protected; AMD's erase all the rest. */
static void erase_chip(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	for (uint32_t address = 0; address < chip->part.words;) {
		const struct sim_x16_block block = sim_x16_part_block(&chip->part, address);

		chip->erasing[block.index] = !sim_x16_chip_protects(chip, address);
		if (!chip->erasing[block.index] && !is_amd(chip)) {
			refuse_erase(chip, cycle);
			return;
		}
		address += block.words;
	}
	chip->world->counters.chip_erases++;
	sim_x16_begin(chip, SIM_X16_ERASE_CHIP, cycle, sim_x16_time(chip, SIM_X16_TIME_CHIP_ERASE));
}

static void open_window(struct sim_x16_chip *chip, uint64_t now_ps, uint64_t erase_ps)
{
	chip->window_end_ps = now_ps + ERASE_WINDOW_PS;
	chip->operation.end_ps = chip->window_end_ps + erase_ps;
}

/* On an AMD chip even a protected block opens the window. */
static void erase_first_amd_block(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	uint64_t erase_ps = sim_x16_time(chip, SIM_X16_TIME_ERASE);

	sim_x16_erase_block(chip, cycle);
	if (sim_x16_chip_protects(chip, cycle->address)) {
		chip->erasing[sim_x16_block_index(chip, cycle->address)] = false;
		chip->world->counters.block_erases--;
		erase_ps = ERASE_WINDOW_PS;
	}
	open_window(chip, cycle->now_ps, erase_ps);
}

static void erase_another_amd_block(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	uint8_t *marked = &chip->erasing[sim_x16_block_index(chip, cycle->address)];
	uint64_t erase_ps = chip->operation.end_ps - chip->window_end_ps;

	if (!*marked && !sim_x16_chip_protects(chip, cycle->address)) {
		*marked = true;
		chip->world->counters.block_erases++;
		erase_ps += sim_x16_time(chip, SIM_X16_TIME_ERASE);
	}
	open_window(chip, cycle->now_ps, erase_ps);
}

bool sim_x16_jedec_erase(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	const struct sim_x16_family *family = &chip->part.family;
	const uint8_t opcode = sim_x16_opcode(cycle);
	const bool is_sector = family->sector_words && opcode == family->sector_opcode;

	if (sim_x16_is_suspended(chip))
		return false;
	if (opcode == JEDEC_CHIP_ERASE && sim_x16_jedec_is_at(chip, cycle, JEDEC_FIRST_ADDRESS)) {
		erase_chip(chip, cycle);
	} else if (!is_sector && opcode != family->block_opcode) {
		return false;
	} else if (is_amd(chip)) {
		erase_first_amd_block(chip, cycle);
	} else if (sim_x16_chip_protects(chip, cycle->address)) {
		refuse_erase(chip, cycle);
	} else if (is_sector) {
		chip->world->counters.sector_erases++;
		sim_x16_begin(chip, SIM_X16_ERASE_SECTOR, cycle,
			      sim_x16_time(chip, SIM_X16_TIME_ERASE));
	} else {
		sim_x16_erase_block(chip, cycle);
	}
	return true;
}

bool sim_x16_jedec_window_is_open(const struct sim_x16_chip *chip, uint64_t now_ps)
{
	return chip->operation.work == SIM_X16_ERASE_BLOCKS && now_ps < chip->window_end_ps;
}

static void suspend(struct sim_x16_chip *chip, uint64_t now_ps)
{
	const enum sim_x16_work work = chip->operation.work;
	const bool at_once = sim_x16_jedec_window_is_open(chip, now_ps);

	if (work != SIM_X16_ERASE_SECTOR && work != SIM_X16_ERASE_BLOCKS)
		return;
	if (now_ps < chip->suspend_again_ps)
		sim_violate(chip->world, now_ps, "erase suspended within 200 us of its resume");
	chip->suspended_in = chip->mode;
	chip->window_end_ps = 0;
	sim_x16_suspend(chip, now_ps + (at_once ? 0 : SUSPEND_LATENCY_PS));
}

bool sim_x16_jedec_write_while_busy(struct sim_x16_chip *chip, const struct sim_x16_cycle *cycle)
{
	const uint8_t opcode = sim_x16_opcode(cycle);

	if (opcode == JEDEC_SUSPEND && sim_x16_part_has(&chip->part, SIM_X16_HAS_SUSPEND)) {
		suspend(chip, cycle->now_ps);
		return true;
	}
	if (!sim_x16_jedec_window_is_open(chip, cycle->now_ps))
		return false;
	if (opcode == chip->part.family.block_opcode) {
		erase_another_amd_block(chip, cycle);
		return true;
	}
	/* Any other command in the window cancels the whole erase. */
	chip->operation.work = SIM_X16_IDLE;
	return false;
}
