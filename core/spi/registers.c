/* Microchip DS20005013 rev C, 4.5 and 5.30; JESD216B, the quad enable requirements of DWORD 15. */
#include "core/spi/registers.h"

#include <assert.h>
#include <string.h>

#include "core/spi/wait.h"

/* T_WPEN is 25 ms (Table 6-7). SFDP gives no figure, so other parts get ample time. */
#define SST26_REGISTER_WRITE_US 25000
#define OTHER_REGISTER_WRITE_US 1000000

/* Where a part keeps quad enable, and how that register is reached. */
static const struct register_access {
	uint8_t read_second;  /* 0: no second register. On some parts 35H enters QPI. */
	uint8_t write_second; /* 0: as the second byte of Write Status */
	uint8_t status_quad_mask;
	uint8_t second_quad_mask;
} accesses[] = {
	[NOR_QE_NOT_NEEDED] = { 0 },
	[NOR_QE_SR2_BIT1_CLEARED_BY_SHORT_WRITE] = { .read_second = OP_READ_CONFIG,
						     .second_quad_mask = STATUS_2_QE },
	[NOR_QE_SR1_BIT6] = { .status_quad_mask = STATUS_BIT6 },
	[NOR_QE_SR2_BIT7] = { .read_second = OP_READ_STATUS_2_BIT7,
			      .write_second = OP_WRITE_STATUS_2_BIT7,
			      .second_quad_mask = STATUS_2_QE_BIT7 },
	[NOR_QE_SR2_BIT1] = { .read_second = OP_READ_CONFIG, .second_quad_mask = STATUS_2_QE },
	[NOR_QE_SR2_BIT1_READ_35H] = { .read_second = OP_READ_CONFIG,
				       .second_quad_mask = STATUS_2_QE },
	[NOR_QE_SR2_BIT1_WRITE_31H] = { .read_second = OP_READ_CONFIG,
					.write_second = OP_WRITE_STATUS_2,
					.second_quad_mask = STATUS_2_QE },
	[NOR_QE_SST26_IOC] = { .read_second = OP_READ_CONFIG, .second_quad_mask = CONFIG_IOC },
	[NOR_QE_UNKNOWN] = { 0 },
};

static const struct register_access *access_of(const struct serial_flash *flash)
{
	return &accesses[flash->chip->serial.quad_enable];
}

bool serial_has_status_2(const struct nor_chip *chip)
{
	return chip->command_set != NOR_COMMANDS_SST26 &&
	       accesses[chip->serial.quad_enable].read_second == OP_READ_CONFIG;
}

struct reading {
	uint8_t opcode;
	size_t length;
	uint8_t copies[2][SERIAL_MAX_REGISTER_BYTES];
};

static bool read_twice(struct serial_flash *flash, struct reading *readings, size_t count,
		       struct nor_error *error)
{
	for (struct reading *r = readings; r < readings + count; r++)
		for (size_t i = 0; i < ARRAY_LEN(r->copies); i++)
			serial_queue(flash,
				     serial_register_op(flash, r->opcode, r->copies[i], r->length));
	if (!serial_flush(flash, error))
		return false;
	for (struct reading *r = readings; r < readings + count; r++)
		if (memcmp(r->copies[0], r->copies[1], r->length) != 0)
			return nor_fail(error, NOR_ERR_OPERATION, NOR_ADVICE_UNRELIABLE,
					"two readings of a register (command %02XH) differ",
					r->opcode);
	return true;
}

bool serial_read_register(struct serial_flash *flash, uint8_t opcode, uint8_t *value, size_t length,
			  struct nor_error *error)
{
	struct reading reading = { .opcode = opcode, .length = length };

	assert(length <= SERIAL_MAX_REGISTER_BYTES);
	if (!read_twice(flash, &reading, 1, error))
		return false;
	memcpy(value, reading.copies[0], length);
	return true;
}

bool serial_read_registers(struct serial_flash *flash, struct serial_registers *registers,
			   struct nor_error *error)
{
	uint8_t read_second = access_of(flash)->read_second;
	struct reading readings[] = {
		{ .opcode = OP_READ_STATUS, .length = 1 },
		{ .opcode = read_second, .length = 1, .copies[0][0] = STATUS_NO_ANSWER },
	};

	*registers = (struct serial_registers){ 0 };
	if (!read_twice(flash, readings, read_second ? 2 : 1, error))
		return false;
	registers->status = readings[0].copies[0][0];
	/* Requirements 1 and 4 do not promise that the second register can be read. */
	registers->has_second = readings[1].copies[0][0] != STATUS_NO_ANSWER;
	registers->second = registers->has_second ? readings[1].copies[0][0] : 0;
	if (registers->status == STATUS_NO_ANSWER ||
	    (serial_is_sst26(flash) && !registers->has_second))
		return serial_fail_gone(error);
	return true;
}

static bool write_register(struct serial_flash *flash, uint8_t enable, uint8_t opcode,
			   const uint8_t *bytes, size_t length, struct nor_error *error)
{
	struct serial_write write = {
		.name = "a register write",
		.time.max_us =
			serial_is_sst26(flash) ? SST26_REGISTER_WRITE_US : OTHER_REGISTER_WRITE_US,
	};

	serial_queue_command(flash, enable);
	serial_queue_data(flash, opcode, bytes, length);
	return serial_finish_write(flash, write, error);
}

static bool write_changes(struct serial_flash *flash, uint8_t enable,
			  struct serial_registers present, struct serial_registers wanted,
			  struct nor_error *error)
{
	uint8_t write_second = access_of(flash)->write_second;
	uint8_t bytes[] = { (uint8_t)(wanted.status & ~(STATUS_BUSY | STATUS_WEL)), wanted.second };
	bool status_differs = wanted.status != present.status;
	bool second_differs = present.has_second && wanted.second != present.second;

	if (present.has_second && !write_second)
		return !(status_differs || second_differs) ||
		       write_register(flash, enable, OP_WRITE_STATUS, bytes, 2, error);
	if (status_differs && !write_register(flash, enable, OP_WRITE_STATUS, bytes, 1, error))
		return false;
	return !second_differs || write_register(flash, enable, write_second, &bytes[1], 1, error);
}

bool serial_write_registers(struct serial_flash *flash, struct serial_registers present,
			    struct serial_registers wanted, struct nor_error *error)
{
	return write_changes(flash, OP_WRITE_ENABLE, present, wanted, error);
}

bool serial_quad_is_enabled(const struct serial_flash *flash, struct serial_registers registers)
{
	const struct register_access *access = access_of(flash);

	return flash->chip->serial.quad_enable == NOR_QE_NOT_NEEDED ||
	       (registers.status & access->status_quad_mask) ||
	       (registers.second & access->second_quad_mask);
}

static struct serial_registers with_quad(const struct serial_flash *flash,
					 struct serial_registers registers, bool enabled)
{
	const struct register_access *access = access_of(flash);

	registers.status |= access->status_quad_mask;
	registers.second |= access->second_quad_mask;
	if (!enabled) {
		registers.status ^= access->status_quad_mask;
		registers.second ^= access->second_quad_mask;
	}
	return registers;
}

struct serial_registers serial_registers_as_found(const struct serial_flash *flash,
						  struct serial_registers registers)
{
	return flash->quad_enable == SERIAL_QUAD_AS_FOUND ? registers
							  : with_quad(flash, registers, false);
}

/* Writes the bit in the way that flash->quad_enable names, and reads it back into `enabled`. */
static bool switch_quad(struct serial_flash *flash, bool wanted, bool *enabled,
			struct nor_error *error)
{
	bool by_50h = flash->quad_enable == SERIAL_QUAD_SET_VOLATILE && !serial_is_sst26(flash);
	struct serial_registers registers;

	if (!serial_read_registers(flash, &registers, error) ||
	    !write_changes(flash, by_50h ? OP_VOLATILE_WRITE_ENABLE : OP_WRITE_ENABLE, registers,
			   with_quad(flash, registers, wanted), error) ||
	    !serial_read_registers(flash, &registers, error))
		return false;
	*enabled = serial_quad_is_enabled(flash, registers);
	return true;
}

bool serial_enable_quad(struct serial_flash *flash, bool may_store, bool *enabled,
			struct nor_error *error)
{
	struct serial_registers registers;

	if (!serial_read_registers(flash, &registers, error))
		return false;
	*enabled = serial_quad_is_enabled(flash, registers);
	if (*enabled)
		return true;

	/* A part that lacks 50H ignores the write after it, for want of WEL. */
	if (serial_is_sst26(flash) || serial_has_status_2(flash->chip)) {
		flash->quad_enable = SERIAL_QUAD_SET_VOLATILE;
		if (!switch_quad(flash, true, enabled, error))
			return false;
	}
	if (!*enabled && may_store && !serial_is_sst26(flash)) {
		flash->quad_enable = SERIAL_QUAD_SET_NONVOLATILE;
		if (!switch_quad(flash, true, enabled, error))
			return false;
	}
	if (!*enabled)
		flash->quad_enable = SERIAL_QUAD_AS_FOUND;
	return true;
}

bool serial_restore_quad(struct serial_flash *flash, struct nor_error *error)
{
	bool enabled;

	if (flash->quad_enable == SERIAL_QUAD_AS_FOUND)
		return true;
	if (!switch_quad(flash, false, &enabled, error))
		return false;
	if (enabled)
		return nor_fail(error, NOR_ERR_OPERATION,
				"power-cycle the chip, then see `norprog protect status`",
				"the chip's quad enable bit could not be cleared again");
	flash->quad_enable = SERIAL_QUAD_AS_FOUND;
	return true;
}

static void describe_flags(struct nor_locks_register *reg, uint8_t value,
			   const struct serial_flag *flags, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		bool set = value & flags[i].mask;

		nor_locks_add_field(reg, flags[i].name, set,
				    set ? flags[i].when_set : flags[i].when_clear);
	}
}

struct nor_locks_register *serial_describe_register(struct nor_locks *locks, const char *name,
						    uint8_t value, const struct serial_flag *flags,
						    size_t count)
{
	struct nor_locks_register *reg = nor_locks_add_register(locks, name, &value, 1);

	describe_flags(reg, value, flags, count);
	return reg;
}

void serial_describe_config(struct nor_locks *locks, uint8_t config,
			    const struct serial_flag *flags, size_t count)
{
	static const struct serial_flag pins[] = {
		{ "ioc", CONFIG_IOC, "WP# and HOLD# are in use",
		  "WP# and HOLD# are data lines, whatever WPEN says" },
		{ "wpen", CONFIG_WPEN, "WP# is ignored", "WP# low holds the locks" },
	};

	describe_flags(serial_describe_register(locks, "config", config, pins, ARRAY_LEN(pins)),
		       config, flags, count);
}
