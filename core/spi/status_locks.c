/*
 * Block protection by status bits. SST26VF080A: Microchip DS20006203B. SFDP does not describe
 * other makers' bits: which they are is inferred from where the part keeps quad enable, and the
 * range that they protect is not known, so the whole chip counts as one block.
 */
#include <limits.h>

#include "core/spi/features.h"
#include "core/spi/modes.h"
#include "core/spi/registers.h"

/* The status bits that may protect something. Winbond's layout gains one above 16 MiB. */
static uint8_t protection_mask(const struct nor_chip *chip)
{
	if (chip->command_set == NOR_COMMANDS_SST26 ||
	    (serial_has_status_2(chip) && chip->size <= SERIAL_3_BYTE_REACH))
		return STATUS_BP0_TO_BP2;
	if (chip->serial.quad_enable == NOR_QE_NOT_NEEDED)
		return STATUS_BP0_TO_BP2 | STATUS_BP3 | STATUS_BIT6;
	return STATUS_BP0_TO_BP2 | STATUS_BP3;
}

static uint8_t complement_mask(const struct nor_chip *chip)
{
	return serial_has_status_2(chip) ? STATUS_2_CMP : 0;
}

/* A block's `setting`: the protection bits, with those of the second register above them. */
static uint32_t setting_of(const struct nor_chip *chip, struct serial_registers registers)
{
	return (uint32_t)(registers.status & protection_mask(chip)) |
	       (uint32_t)(registers.second & complement_mask(chip)) << CHAR_BIT;
}

static struct serial_registers with_setting(const struct nor_chip *chip,
					    struct serial_registers registers, uint32_t setting)
{
	registers.status ^= (uint8_t)((registers.status ^ setting) & protection_mask(chip));
	registers.second ^=
		(uint8_t)((registers.second ^ setting >> CHAR_BIT) & complement_mask(chip));
	return registers;
}

/* CMP turns the protected range inside out, so with it "everything" means nothing. */
static bool protects_something(const struct nor_chip *chip, uint32_t setting)
{
	return setting && setting != (protection_mask(chip) | (uint32_t)STATUS_2_CMP << CHAR_BIT);
}

static bool protects_everything(const struct nor_chip *chip, uint32_t setting)
{
	return setting == protection_mask(chip) || setting == (uint32_t)STATUS_2_CMP << CHAR_BIT;
}

static void describe(const struct serial_flash *flash, struct nor_locks *locks,
		     struct serial_registers registers)
{
	static const struct serial_flag status_flags[] = {
		{ "srp", STATUS_SRP, "WP# does not hold these bits",
		  "WP# low may hold these bits" },
	};
	static const struct serial_flag config_flags[] = {
		{ "vlp", CONFIG_A_VLP, "the locks are not frozen",
		  "the locks are frozen until power-off" },
		{ "sec", CONFIG_A_SEC, "the security ID is open", "the security ID is locked" },
	};
	static const struct serial_flag status_2_flags[] = {
		{ "qe", STATUS_2_QE, "WP# and HOLD# are in use", "WP# and HOLD# are data lines" },
		{ "cmp", STATUS_2_CMP, "the protection bits name what is locked",
		  "the protection bits name what is not locked" },
	};
	uint32_t bits = registers.status & protection_mask(flash->chip);
	struct nor_locks_register *status = serial_describe_register(
		locks, "status", registers.status, status_flags, ARRAY_LEN(status_flags));

	nor_locks_add_field(status, "bp", bits >> STATUS_BP_SHIFT,
			    bits ? "names a range: see the datasheet" : "names no range");
	if (serial_is_sst26(flash))
		serial_describe_config(locks, registers.second, config_flags,
				       ARRAY_LEN(config_flags));
	else if (registers.has_second)
		serial_describe_register(
			locks, "status2", registers.second, status_2_flags,
			serial_has_status_2(flash->chip) ? ARRAY_LEN(status_2_flags) : 0);
}

static uint8_t cause_of(const struct serial_flash *flash)
{
	return serial_is_sst26(flash) ? NOR_LOCK_VOLATILE : NOR_LOCK_NONVOLATILE;
}

static bool read_locks(struct nor_device *device, struct nor_locks *locks, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool sst26 = serial_is_sst26(flash);
	struct serial_registers registers;

	if (!serial_begin(flash, error) || !serial_read_registers(flash, &registers, error))
		return false;

	uint32_t setting = setting_of(flash->chip, registers);
	bool locked = protects_something(flash->chip, setting);

	locks->blocks[0].write_locked_by = locked ? cause_of(flash) : 0;
	locks->blocks[0].setting = locked ? setting : 0;
	locks->frozen = sst26 && (registers.second & CONFIG_A_VLP);
	locks->wp_pin_enabled =
		(registers.status & STATUS_SRP) && (!sst26 || (registers.second & CONFIG_WPEN));
	locks->locked_at_power_up = sst26;
	locks->blocks[0].locked_in_part = locked && !protects_everything(flash->chip, setting);
	locks->doubt = locks->blocks[0].locked_in_part
			       ? "the status bits may protect only a part of the chip"
			       : NULL;
	locks->register_count = 0;
	describe(flash, locks, serial_registers_as_found(flash, registers));
	return true;
}

static bool write_setting(struct serial_flash *flash, const struct nor_lock_block *block,
			  struct nor_error *error)
{
	const struct nor_chip *chip = flash->chip;
	struct serial_registers present;
	uint32_t setting = 0;

	if (!serial_read_registers(flash, &present, error))
		return false;
	if (block->write_locked_by & cause_of(flash))
		setting = block->setting ? block->setting : protection_mask(chip);
	else if (!protects_something(chip, setting_of(chip, present)))
		return true;
	return serial_write_registers(flash, present, with_setting(chip, present, setting), error);
}

static bool write_volatile(struct nor_device *device, const struct nor_locks *wanted,
			   struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);

	return serial_begin(flash, error) && write_setting(flash, &wanted->blocks[0], error);
}

/* The write stores every bit, so a quad enable of our own is taken back for the moment. */
static bool write_nonvolatile(struct nor_device *device, const struct nor_locks *wanted,
			      struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool was_stored = flash->quad_enable == SERIAL_QUAD_SET_NONVOLATILE;

	return serial_leave_mode(flash, error) && write_setting(flash, &wanted->blocks[0], error) &&
	       serial_reenter_mode(flash, was_stored, error);
}

const struct nor_lock_driver serial_volatile_status_locks = {
	.read = read_locks,
	.write_volatile = write_volatile,
	.freezes = NOR_LOCK_VOLATILE,
};

const struct nor_lock_driver serial_nonvolatile_status_locks = {
	.read = read_locks,
	.write_nonvolatile = write_nonvolatile,
};
