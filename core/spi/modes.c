/* Microchip DS20005013 rev C, 4.5.8, 5.4 and 5.5. */
#include "core/spi/modes.h"

#include "core/spi/array.h"
#include "core/spi/four_lanes.h"
#include "core/spi/recover.h"
#include "core/spi/registers.h"
#include "core/spi/wait.h"

void serial_queue_enter_sqi(struct serial_flash *flash)
{
	serial_queue_on_sio0(flash, OP_SST26_ENTER_SQI);
	flash->in_sqi = true;
}

void serial_queue_leave_sqi(struct serial_flash *flash)
{
	if (flash->in_sqi)
		serial_queue_command(flash, OP_RESET_IO);
	flash->in_sqi = false;
}

bool serial_begin(struct serial_flash *flash, struct nor_error *error)
{
	/* A write that was given up on may have left WEL or 4-byte mode behind. */
	flash->out_of_step = flash->out_of_step || flash->may_be_busy;
	if (!serial_check_idle(flash, error))
		return false;
	if (flash->out_of_step) {
		serial_queue_wake(flash);
		serial_queue_reset_addressing(flash);
		serial_queue_command(flash, OP_WRITE_DISABLE);
		if (flash->io == NOR_IO_SQI)
			serial_queue_enter_sqi(flash);
		flash->out_of_step = false;
	}
	return true;
}

static bool expect_answer(struct serial_flash *flash, bool on_four_lanes, struct nor_error *error)
{
	uint8_t bytes[SERIAL_ID_BYTES * SERIAL_QUAD_LANES];
	struct spi_op op = serial_id_op(flash, bytes, SERIAL_ID_BYTES);

	serial_queue(flash, on_four_lanes ? serial_on_four_lanes(op) : op);
	if (!serial_flush(flash, error))
		return false;
	if (on_four_lanes)
		serial_keep_sio1(bytes, SERIAL_ID_BYTES);

	struct nor_id id = serial_id_from_bytes(bytes);

	return nor_id_equal(&id, &flash->chip->id) ||
	       nor_fail(error, NOR_ERR_OPERATION, NOR_ADVICE_UNRELIABLE,
			"the chip stopped answering: in %s its ID reads %s",
			flash->in_sqi ? "SQI" : "plain SPI",
			nor_id_format(NOR_BUS_SERIAL, &id).text);
}

bool serial_leave_mode(struct serial_flash *flash, struct nor_error *error)
{
	bool was_in_sqi = flash->in_sqi;

	if (!serial_begin(flash, error))
		return false;
	serial_queue_leave_sqi(flash);
	return expect_answer(flash, was_in_sqi, error) && serial_restore_quad(flash, error);
}

bool serial_reenter_mode(struct serial_flash *flash, bool may_store, struct nor_error *error)
{
	bool enabled = true;

	if (flash->io == NOR_IO_QUAD && !serial_enable_quad(flash, may_store, &enabled, error))
		return false;
	if (!enabled)
		return nor_fail(error, NOR_ERR_OPERATION, "run again with --io single",
				"the chip no longer lets its quad enable bit be set");
	if (flash->io == NOR_IO_SQI)
		serial_queue_enter_sqi(flash);
	return expect_answer(flash, false, error);
}
