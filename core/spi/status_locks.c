/*
 * Block protection by status bits, for the families' lock drivers. The range that the bits protect
 * is not known, so the whole chip counts as one block.
 */
#include <limits.h>

#include "core/spi/spi_nor.h"

/* A block's `setting` is the protection bits, with those of the second register above them. */
#define SETTING_CMP ((uint32_t)STATUS_2_CMP << CHAR_BIT)

static uint32_t setting_of(struct spi_nor_lock_bits bits, struct spi_nor_registers registers)
{
	return (uint32_t)(registers.status & bits.protect) |
	       (uint32_t)(registers.second & bits.complement) << CHAR_BIT;
}

/* CMP inverts the protected range, so with it "everything" means nothing. */
static bool protects_something(struct spi_nor_lock_bits bits, uint32_t setting)
{
	return setting && setting != (bits.protect | SETTING_CMP);
}

static bool protects_everything(struct spi_nor_lock_bits bits, uint32_t setting)
{
	return setting == bits.protect || setting == SETTING_CMP;
}

static void describe_status(struct nor_locks *locks, struct spi_nor_lock_bits bits, uint8_t status)
{
	static const struct nor_locks_flag flags[] = {
		{ "srp", STATUS_SRP, "WP# does not hold these bits",
		  "WP# low may hold these bits" },
		{ 0 },
	};
	uint32_t bp = (uint32_t)(status & bits.protect) >> STATUS_BP_SHIFT;
	struct nor_locks_register *reg = nor_locks_add_register(locks, "status", &status, 1);

	nor_locks_add_flags(reg, status, flags);
	nor_locks_add_field(reg, "bp", bp,
			    bp ? "names a range: see the datasheet" : "names no range");
}

bool spi_nor_read_status_lock(struct spi_nor *flash, struct spi_nor_lock_bits bits,
			      struct nor_locks *locks, struct spi_nor_registers *as_found,
			      struct nor_error *error)
{
	struct nor_lock_block *block = &locks->blocks[0];
	struct spi_nor_registers registers;

	if (!spi_nor_begin(flash, error) || !spi_nor_read_registers(flash, &registers, error))
		return false;

	uint32_t setting = setting_of(bits, registers);
	bool locked = protects_something(bits, setting);

	block->write_locked_by = locked ? bits.cause : 0;
	block->setting = locked ? setting : 0;
	block->locked_in_part = locked && !protects_everything(bits, setting);
	locks->doubt = block->locked_in_part ? "the status bits may protect only a part of the chip"
					     : NULL;
	locks->wp_pin_enabled = registers.status & STATUS_SRP;
	locks->register_count = 0;
	*as_found = spi_nor_registers_as_found(flash, registers);
	describe_status(locks, bits, as_found->status);
	return true;
}

bool spi_nor_write_status_lock(struct spi_nor *flash, struct spi_nor_lock_bits bits,
			       const struct nor_lock_block *block, struct nor_error *error)
{
	struct spi_nor_registers present;
	uint32_t setting = 0;

	if (!spi_nor_read_registers(flash, &present, error))
		return false;
	if (block->write_locked_by & bits.cause)
		setting = block->setting ? block->setting : bits.protect;
	else if (!protects_something(bits, setting_of(bits, present)))
		return true;

	struct spi_nor_registers wanted = present;

	wanted.status ^= (uint8_t)((present.status ^ setting) & bits.protect);
	wanted.second ^= (uint8_t)((present.second ^ setting >> CHAR_BIT) & bits.complement);
	return spi_nor_write_registers(flash, present, wanted, error);
}
