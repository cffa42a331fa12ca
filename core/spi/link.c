/* The serial link: identification by JEDEC ID or SFDP, and what concerns the chip as a whole. */
#include <stdlib.h>

#include "chips/tables.h"
#include "core/spi/array.h"
#include "core/spi/features.h"
#include "core/spi/modes.h"
#include "core/spi/raw.h"
#include "core/spi/recover.h"

#define SFDP_HEADER_BYTES 8
/* The longest recovery from a reset, that from an erase (DS20005013 rev D, Table 8-2). */
#define RESET_NS NS_PER_MS
/* T_DPD is 3 us on an SST26 (Table 5-7); other makers' parts take longer. */
#define FALL_ASLEEP_NS (100 * NS_PER_US)
#define PATTERN_HALF_BYTES (NOR_PATTERN_BYTES / 2)

/* Leaves `table` empty if the chip has none. */
static bool read_sfdp(struct serial_flash *flash, struct byte_buffer *table,
		      struct nor_error *error)
{
	size_t extent = SFDP_HEADER_BYTES;

	table->length = 0;
	while (extent > table->length) {
		size_t start = table->length;
		uint8_t *bytes = byte_buffer_extend(table, extent - start);

		if (!bytes)
			return nor_fail_memory(error);
		serial_queue_long_read(flash,
				       serial_sfdp_op((uint32_t)start, bytes, extent - start));
		if (!serial_flush(flash, error))
			return false;
		extent = MIN(nor_sfdp_extent(table->data, table->length), NOR_SFDP_MAX_BYTES);
	}
	if (!extent)
		table->length = 0;
	return true;
}

static bool identify(struct nor_device *device, struct serial_flash *flash, const struct nor_id *id,
		     struct nor_error *error)
{
	const struct nor_chip *row = nor_chip_by_id(NOR_BUS_SERIAL, id);
	struct byte_buffer table = { 0 };
	struct nor_chip described;
	const char *problem = "it has no SFDP table";

	if (row) {
		device->chip = *row;
		return true;
	}

	bool read = read_sfdp(flash, &table, error);

	if (read && table.length)
		problem = nor_chip_from_sfdp(&described, id, table.data, table.length);
	if (read && problem)
		nor_device_keep_refused_table(device, table.data, table.length);
	byte_buffer_free(&table);
	if (!read)
		return false;
	if (problem)
		return nor_fail(error, NOR_ERR_CHIP,
				"if that is not the ID in the chip's datasheet, check the wiring "
				"and the supply; `norprog chips` lists the known parts",
				"unknown chip with ID %s: %s",
				nor_id_format(NOR_BUS_SERIAL, id).text, problem);
	device->chip = described;
	return true;
}

static bool attach(struct nor_device *device, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_new(device->context, device->adapter, error);
	struct nor_id id;

	if (!flash)
		return false;
	flash->chip = &device->chip;
	if (!serial_recover(flash, &id, error) || !identify(device, flash, &id, error) ||
	    !serial_settle(flash, error)) {
		free(flash);
		return false;
	}
	device->driver = &serial_driver;
	device->driver_state = flash;
	device->io = flash->io;
	return true;
}

static uint32_t max_clock_hz(const struct nor_device *device)
{
	const struct serial_flash *flash = serial_flash_of(device);

	return device->chip.serial.reads[serial_read_kind_at(flash, UINT32_MAX)].max_hz;
}

/* The ID, then what else never changes: SFDP, or in SQI the ID repeated and the factory ID. */
static void queue_constants(struct serial_flash *flash, uint8_t *bytes, size_t length)
{
	size_t factory_size = flash->chip->secid.factory_size;

	if (flash->in_sqi) {
		serial_queue(flash, serial_id_op(flash, bytes, length - factory_size));
		serial_queue(flash, serial_secid_read_op(flash, 0, bytes + length - factory_size,
							 factory_size));
	} else {
		serial_queue(flash, serial_id_op(flash, bytes, SERIAL_ID_BYTES));
		serial_queue(flash,
			     serial_sfdp_op(0, bytes + SERIAL_ID_BYTES, length - SERIAL_ID_BYTES));
	}
}

/* Dual and quad reads reach only the array, so it gives the second half of their patterns. */
static void queue_patterns(struct nor_device *device, uint8_t *patterns, size_t copies)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool with_array = flash->io == NOR_IO_DUAL || flash->io == NOR_IO_QUAD;
	/* An SST26 can move all four lines even when it is blank. */
	bool visits_sqi = flash->io == NOR_IO_QUAD && serial_is_sst26(flash);

	if (visits_sqi)
		serial_queue_enter_sqi(flash);
	for (size_t i = 0; i < copies; i++)
		queue_constants(flash, patterns + i * NOR_PATTERN_BYTES,
				with_array ? PATTERN_HALF_BYTES : NOR_PATTERN_BYTES);
	if (visits_sqi)
		serial_queue_leave_sqi(flash);
	if (!with_array)
		return;
	serial_queue_enter_addressing(flash);
	for (size_t i = 0; i < copies; i++) {
		struct nor_span span = { 0, PATTERN_HALF_BYTES,
					 patterns + i * NOR_PATTERN_BYTES + PATTERN_HALF_BYTES };

		serial_queue(flash, serial_read_op(flash, flash->read_kind, span));
	}
	serial_queue_leave_addressing(flash);
}

static bool read_pattern(struct nor_device *device, uint8_t *patterns, size_t copies,
			 struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);

	if (!serial_begin(flash, error))
		return false;
	queue_patterns(device, patterns, copies);
	if (!serial_flush(flash, error))
		return false;
	for (size_t i = 0; i < copies; i++) {
		struct nor_id id = serial_id_from_bytes(patterns + i * NOR_PATTERN_BYTES);

		if (!nor_id_equal(&id, &device->chip.id))
			flash->out_of_step = true;
	}
	return true;
}

static bool read_id(struct nor_device *device, struct nor_id *id, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);

	return serial_begin(flash, error) && serial_read_id(flash, id, error);
}

static bool read_table(struct nor_device *device, struct byte_buffer *table,
		       struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);

	if (!serial_begin(flash, error))
		return false;
	serial_queue_leave_sqi(flash);

	bool read = read_sfdp(flash, table, error);

	if (flash->io == NOR_IO_SQI)
		serial_queue_enter_sqi(flash);
	if (!serial_flush(flash, error) || !read)
		return false;
	return table->length ||
	       nor_fail(error, NOR_ERR_USAGE, "`norprog probe` shows what is known of the part",
			"the %s gives no SFDP table", device->chip.name);
}

static bool reset(struct nor_device *device, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool was_stored = flash->quad_enable == SERIAL_QUAD_SET_NONVOLATILE;

	if (!device->chip.serial.has_software_reset)
		return nor_fail(error, NOR_ERR_USAGE, "power-cycle the chip instead",
				"the %s has no reset command that is known to work",
				device->chip.name);
	if (!serial_leave_mode(flash, error))
		return false;
	serial_queue_command(flash, OP_RESET_ENABLE);
	serial_queue_command(flash, OP_RESET);
	spi_bus_queue_delay(flash->bus, RESET_NS);
	return serial_reenter_mode(flash, was_stored, error);
}

static bool fall_asleep(struct serial_flash *flash, struct nor_error *error)
{
	bool answers;

	serial_queue_command(flash, OP_DEEP_POWER_DOWN);
	spi_bus_queue_delay(flash->bus, FALL_ASLEEP_NS);
	if (!serial_answers(flash, &answers, error))
		return false;
	return !answers || nor_fail(error, NOR_ERR_OPERATION,
				    "see whether the part's datasheet lists command B9H",
				    "the chip still answers after Deep Power-Down");
}

static bool detach(struct nor_device *device, bool asleep, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool left = serial_leave_mode(flash, error) && (!asleep || fall_asleep(flash, error));

	free(flash);
	device->driver_state = NULL;
	return left;
}

static bool sense_chip(struct adapter *adapter, bool *present, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_new(NULL, adapter, error);
	bool sensed = flash && serial_sense(flash, present, error);

	free(flash);
	return sensed;
}

const struct nor_protocol nor_spi_protocol = {
	.attach = attach,
	.select_io = serial_select_io,
	.max_clock_hz = max_clock_hz,
	.read_pattern = read_pattern,
	.read_id = read_id,
	.read_table = read_table,
	.reset = reset,
	.detach = detach,
	.sense_chip = sense_chip,
	.raw = serial_raw,
};
