/*
 * The generic chip's registers. They follow Winbond's W25Q32JV and W25Q256JV; with quad enable
 * type 2 the first one is laid out as Macronix has it.
 */
#include "sim/serial/generic_model.h"

#include <stdlib.h>
#include <string.h>

/* Status registers 1 and 2 as one number. */
enum {
	STATUS_BUSY = 0x0001,
	STATUS_WEL = 0x0002,
	STATUS_BP_SHIFT = 2,
	STATUS_TB = 0x0020,  /* BP3 with type 2 */
	STATUS_SEC = 0x0040, /* QE with type 2 */
	STATUS_SRP = 0x0080,
	STATUS_SRL = 0x0100,
	STATUS_QE = 0x0200,
	STATUS_CMP = 0x4000,
	STATUS_SUS = 0x8000, /* QE with type 3 */
	STATUS_1_WRITABLE = 0x00fc,
	STATUS_2 = 0xff00,
};

#define STATUS_3_FOUR_BYTE_MODE 0x01

struct generic_chip {
	struct sim_spi_chip chip;
	struct sim_generic_spec spec;
	uint16_t status;
	uint16_t stored_status; /* what power-up and reset bring back */
	bool volatile_write_enabled;
	bool four_byte_mode;
};

static const struct sim_duration status_write_time = { SIM_MS(10), SIM_MS(15) };

static struct generic_chip *generic_of(const struct sim_spi_chip *chip)
{
	return CONTAINER_OF(chip, struct generic_chip, chip);
}

static uint16_t quad_enable_bit(const struct generic_chip *generic)
{
	switch (generic->spec.quad_enable) {
	case GENERIC_QE_NONE:
		return 0;
	case GENERIC_QE_SR1_BIT6:
		return STATUS_SEC;
	case GENERIC_QE_SR2_BIT7:
		return STATUS_SUS;
	default:
		return STATUS_QE;
	}
}

static bool has_winbond_status_2(const struct generic_chip *generic)
{
	return quad_enable_bit(generic) == STATUS_QE;
}

static uint16_t writable_bits(const struct generic_chip *generic)
{
	return (uint16_t)(STATUS_1_WRITABLE | quad_enable_bit(generic) |
			  (has_winbond_status_2(generic) ? STATUS_SRL | STATUS_CMP : 0));
}

static bool is_quad_enabled(const struct sim_spi_chip *chip)
{
	const struct generic_chip *generic = generic_of(chip);

	return (generic->status & quad_enable_bit(generic)) == quad_enable_bit(generic);
}

static uint8_t read_register(const struct sim_spi_chip *chip, uint64_t index)
{
	const struct generic_chip *generic = generic_of(chip);
	unsigned status = generic->status;

	(void)index;
	if (sim_spi_is_busy(chip))
		status |= STATUS_BUSY;
	if (chip->write_enabled)
		status |= STATUS_WEL;
	if (chip->suspended.kind != SPI_IDLE && has_winbond_status_2(generic))
		status |= STATUS_SUS;
	if (chip->frame.instruction.action == SPI_READ_STATUS_3)
		return generic->four_byte_mode ? STATUS_3_FOUR_BYTE_MODE : 0;
	return (uint8_t)(chip->frame.instruction.action == SPI_READ_STATUS ? status : status >> 8);
}

/* Before TB and CMP are applied. */
static uint32_t protected_length(const struct generic_chip *generic)
{
	uint32_t size = generic->chip.size;
	bool four_bp_bits = generic->spec.quad_enable == GENERIC_QE_SR1_BIT6;
	unsigned steps = generic->status >> STATUS_BP_SHIFT & (four_bp_bits ? 15 : 7);

	if (!steps)
		return 0;
	if (four_bp_bits)
		return MIN(KIB(64) << (steps - 1), size);
	if (steps < 7 && (generic->status & STATUS_SEC))
		return MIN(SPI_SECTOR_SIZE << (steps - 1), KIB(32));
	return size >> (7 - steps);
}

static bool is_write_locked(const struct sim_spi_chip *chip, struct sim_spi_range range)
{
	const struct generic_chip *generic = generic_of(chip);
	uint32_t length = protected_length(generic);
	bool at_bottom =
		(generic->status & STATUS_TB) && generic->spec.quad_enable != GENERIC_QE_SR1_BIT6;

	if (generic->status & STATUS_CMP) {
		length = chip->size - length;
		at_bottom = !at_bottom;
	}
	return sim_spi_ranges_overlap(
		range, (struct sim_spi_range){ at_bottom ? 0 : chip->size - length, length });
}

/* With QE set, WP# is a data line and protects nothing. */
static bool status_is_locked(const struct generic_chip *generic)
{
	bool wp_low = !(generic->chip.pins.levels.lines & SPI_WP) &&
		      !(generic->status & quad_enable_bit(generic));

	return (generic->status & STATUS_SRL) || ((generic->status & STATUS_SRP) && wp_low);
}

/* The bits that the frame writes, and their values; none if it has the wrong length. */
static unsigned status_written(const struct generic_chip *generic, unsigned *value)
{
	const struct sim_spi_frame *frame = &generic->chip.frame;
	enum sim_generic_quad_enable type = generic->spec.quad_enable;

	*value = frame->data[0];
	if (frame->data_count == 1 && frame->instruction.action == SPI_WRITE_STATUS_2) {
		*value <<= 8;
		return STATUS_2;
	}
	if (frame->data_count == 1)
		return type == GENERIC_QE_SR2_BIT1_CLEARED_BY_SHORT_WRITE ? UINT16_MAX
									  : STATUS_1_WRITABLE;
	*value |= (unsigned)frame->data[1] << 8;
	return frame->data_count == 2 && has_winbond_status_2(generic) &&
			       type != GENERIC_QE_SR2_BIT1_WRITTEN_BY_31H
		       ? UINT16_MAX
		       : 0;
}

static void write_status(struct generic_chip *generic, uint64_t now_ps)
{
	bool only_volatile = generic->volatile_write_enabled;
	unsigned value;
	unsigned mask = status_written(generic, &value) & writable_bits(generic);

	generic->volatile_write_enabled = false;
	if (!mask || !(only_volatile || generic->chip.write_enabled) || status_is_locked(generic))
		return;
	generic->status = (uint16_t)((generic->status & ~mask) | (value & mask));
	if (only_volatile)
		return;
	generic->stored_status = (uint16_t)((generic->stored_status & ~mask) | (value & mask));
	sim_spi_cells_stay_busy(&generic->chip, now_ps, status_write_time);
}

static void execute(struct sim_spi_chip *chip, uint64_t now_ps)
{
	struct generic_chip *generic = generic_of(chip);
	enum sim_spi_action action = chip->frame.instruction.action;

	if (action == SPI_VOLATILE_ENABLE)
		generic->volatile_write_enabled = true;
	else if (action == SPI_WRITE_STATUS || action == SPI_WRITE_STATUS_2)
		write_status(generic, now_ps);
	else if (chip->write_enabled || !(generic->spec.addressing & GENERIC_MODE_NEEDS_WREN))
		generic->four_byte_mode = action == SPI_ENTER_4_BYTE;
}

static bool decode(const struct sim_spi_chip *chip, uint8_t opcode,
		   struct sim_spi_instruction *found)
{
	const struct generic_chip *generic = generic_of(chip);

	return sim_generic_decode(&generic->spec, generic->four_byte_mode, opcode, found);
}

static struct sim_spi_erase find_erase(const struct sim_spi_chip *chip, uint8_t opcode,
				       uint32_t offset)
{
	const struct sim_generic_spec *spec = &generic_of(chip)->spec;
	const struct sim_generic_eraser *eraser = sim_generic_find_eraser(spec, opcode, offset);

	if (!eraser)
		eraser = sim_generic_find_eraser(spec, sim_generic_3_byte_opcode(opcode), offset);
	if (!eraser)
		return (struct sim_spi_erase){ 0 };
	return (struct sim_spi_erase){ sim_spi_unit_at(offset, eraser->size), eraser->duration };
}

static void reset(struct sim_spi_chip *chip)
{
	struct generic_chip *generic = generic_of(chip);

	generic->status = generic->stored_status;
	generic->volatile_write_enabled = false;
	generic->four_byte_mode = generic->spec.addressing & GENERIC_ALWAYS_4_BYTE;
}

/* SRL locks the status registers only until the power goes. */
static void power_up(struct sim_spi_chip *chip)
{
	struct generic_chip *generic = generic_of(chip);

	generic->stored_status &= (uint16_t)~STATUS_SRL;
	generic->status = generic->stored_status;
}

static void manufacture(struct sim_spi_chip *chip, uint64_t seed)
{
	struct generic_chip *generic = generic_of(chip);

	(void)seed;
	generic->stored_status = generic->spec.factory_status & writable_bits(generic);
}

static void archive_registers(struct sim_spi_chip *chip, struct sim_archive *archive)
{
	struct generic_chip *generic = generic_of(chip);

	SIM_ARCHIVE(archive, "status", generic->status, UINT16_MAX);
	SIM_ARCHIVE(archive, "stored_status", generic->stored_status, UINT16_MAX);
	SIM_ARCHIVE(archive, "volatile_write_enabled", generic->volatile_write_enabled, true);
	SIM_ARCHIVE(archive, "four_byte_mode", generic->four_byte_mode, true);
}

static void inspect(const struct sim_spi_chip *chip, struct sim_chip_state *state)
{
	for (uint32_t i = 0; i < MIN(chip->size / SIM_LOCK_UNIT, SIM_LOCK_UNITS); i++)
		if (is_write_locked(chip, sim_spi_unit_at(i * SIM_LOCK_UNIT, SIM_LOCK_UNIT)))
			state->locks[i] = SIM_LOCK_NONVOLATILE;
	state->status = generic_of(chip)->status;
	state->stored_status = generic_of(chip)->stored_status;
}

static const struct sim_spi_family family = {
	.decode = decode,
	.read_register = read_register,
	.execute = execute,
	.find_erase = find_erase,
	.is_write_locked = is_write_locked,
	.is_quad_enabled = is_quad_enabled,
	.reset = reset,
	.power_up = power_up,
	.manufacture = manufacture,
	.archive = archive_registers,
	.inspect = inspect,
	.continue_mask = 0x30,
	.continue_value = 0x20,
};

static struct sim_spi_timings timings_of(const struct sim_generic_spec *spec)
{
	return (struct sim_spi_timings){
		.program = spec->program_time,
		.chip_erase = spec->chip_erase_time,
		.suspend_ps = SIM_US(20),
		.between_suspends_ps = SIM_US(20),
		.sleep_ps = SIM_US(3),
		.wake_ps = SIM_US(3),
		.reset_idle_ps = SIM_US(30),
		.reset_program_ps = SIM_US(30),
		.reset_erase_ps = SIM_US(30),
	};
}

struct sim_spi_chip *sim_generic_new(const struct sim_recipe *recipe, struct nor_error *error)
{
	struct sim_generic_spec spec;
	uint8_t sfdp[GENERIC_SFDP_SIZE];

	if (!sim_generic_read_traits(recipe, &spec, error))
		return NULL;

	bool own_table = spec.serves_sfdp && !recipe->table;

	if (own_table && !sim_generic_build_sfdp(&spec, sfdp, error))
		return NULL;

	struct generic_chip *generic = sim_allocate(sizeof(*generic), error);

	if (!generic)
		return NULL;
	generic->spec = spec;
	generic->chip = (struct sim_spi_chip){
		.family = &family,
		.wake_id = (uint8_t)(spec.id[SPI_ID_LENGTH - 1] - 1),
		.size = spec.size,
		.page_size = spec.page_size,
		.die_size = spec.die_size,
		.timings = timings_of(&spec),
	};
	memcpy(generic->chip.id, spec.id, SPI_ID_LENGTH);
	return sim_spi_chip_finish(&generic->chip, recipe, sfdp, own_table ? sizeof(sfdp) : 0,
				   error);
}
