/*
 * What a read cycle returns. Status bits: the SST39VF data sheet's Table 1, DS20005002D Table 4-1,
 * and AMD's DQ5 and DQ3. A bit that a part leaves undefined reads as 1, which to a host that
 * wrongly heeds DQ5 or DQ1 means failure.
 */
#include "sim/parallel/jedec.h"

enum status_bit {
	STATUS_ABORTED = 1 << 1,
	STATUS_ERASE_TOGGLE = 1 << 2,
	STATUS_ERASE_BEGUN = 1 << 3,
	STATUS_FAILED = 1 << 5,
	STATUS_TOGGLE = 1 << 6,
	STATUS_DATA = 1 << 7,
};

/* DS20005002D Table 5-2. */
#define ID_STATUS_MASK 0xfff
#define ID_ROM_STATUS 0x5fe
#define ID_GLOBAL_LOCK_STATUS 0x9ff

static bool is_erase(const struct sim_x16_operation *operation)
{
	return operation->work >= SIM_X16_ERASE_SECTOR && operation->work <= SIM_X16_ERASE_CHIP;
}

/* DQ7 needs a valid address, and is no use in the security ID; elsewhere it looks finished. */
static bool data_polling_works(const struct sim_x16_chip *chip, uint32_t address)
{
	const struct sim_x16_operation *operation = &chip->operation;

	if (is_erase(operation))
		return sim_x16_erases(chip, operation, address);
	if (operation->work == SIM_X16_PROGRAM_SECID)
		return false;
	return address == operation->address;
}

static uint16_t busy_status(const struct sim_x16_chip *chip, uint64_t now_ps, uint32_t address)
{
	const struct sim_x16_operation *operation = &chip->operation;
	unsigned zeros = 0;

	if (!(operation->data & STATUS_DATA) != data_polling_works(chip, address))
		zeros |= STATUS_DATA;
	if (chip->toggle)
		zeros |= STATUS_TOGGLE;
	if (chip->toggle && sim_x16_erases(chip, operation, address))
		zeros |= STATUS_ERASE_TOGGLE;
	if (chip->part.family.buffer_words && !is_erase(operation) &&
	    chip->halt != SIM_X16_BUFFER_ABORTED)
		zeros |= STATUS_ABORTED;
	if (chip->part.family.dialect == SIM_X16_AMD && chip->halt != SIM_X16_WRITE_FAILED)
		zeros |= STATUS_FAILED;
	if (sim_x16_jedec_window_is_open(chip, now_ps))
		zeros |= STATUS_ERASE_BEGUN;
	return (uint16_t)~zeros;
}

static uint16_t read_array(const struct sim_x16_chip *chip, uint32_t address)
{
	unsigned zeros = chip->toggle ? STATUS_ERASE_TOGGLE : 0;

	if (!sim_x16_is_suspended(chip) || !sim_x16_erases(chip, &chip->suspended, address))
		return sim_x16_word(chip->cells, address);
	if (chip->part.family.dialect == SIM_X16_AMD)
		zeros |= STATUS_FAILED;
	return (uint16_t)~zeros;
}

static uint16_t read_id(const struct sim_x16_chip *chip, uint32_t address)
{
	if (chip->part.family.dialect == SIM_X16_SST38) {
		if ((address & ID_STATUS_MASK) == ID_ROM_STATUS)
			return (uint16_t)(SIM_X16_ERASED ^ chip->is_rom);
		if ((address & ID_STATUS_MASK) == ID_GLOBAL_LOCK_STATUS)
			return (uint16_t)(SIM_X16_ERASED ^ chip->global_lock);
	}
	return sim_x16_chip_id(chip, address);
}

static uint16_t read_in_mode(const struct sim_x16_chip *chip, uint32_t address)
{
	switch (chip->mode) {
	case SIM_X16_MODE_ARRAY:
	case SIM_X16_MODE_BYPASS:
		return read_array(chip, address);
	case SIM_X16_MODE_ID:
		return read_id(chip, address);
	case SIM_X16_MODE_QUERY:
		return sim_x16_chip_query(chip, address);
	case SIM_X16_MODE_SECID:
		return sim_x16_secid_read(chip, address);
	default:
		return sim_x16_protection_read(chip, address);
	}
}

uint16_t sim_x16_jedec_read(const struct sim_x16_chip *chip, uint64_t now_ps, uint32_t address)
{
	if (chip->operation.work != SIM_X16_IDLE || chip->halt != SIM_X16_RUNNING)
		return busy_status(chip, now_ps, address);
	if (now_ps < chip->data_valid_ps)
		return read_in_mode(chip, address) ^ (uint16_t) ~(STATUS_DATA | STATUS_TOGGLE);
	return read_in_mode(chip, address);
}
