/* HOLD# and mode bits: Microchip DS20005013 rev C, 4.4 and 5.8. The SFDP signature: JESD216B. */
#include "core/spi/wiring.h"

#include <string.h>

#include "core/spi/array.h"
#include "core/spi/four_lanes.h"

enum {
	SIO2_AND_SIO3 = 0xcc,
	SIO0_ALONE = 0x11,
	ALL_LINES = 0xff,

	/* The first keeps a read going into the next frame; the second differs only on SIO2. */
	MODE_CONTINUE = 0xaf,
	MODE_CONTINUE_BUT_SIO2 = 0xef,

	/* Of SFDP's eight dummy clocks, two pass with HOLD# driven high again, and six in these. */
	HOLD_LEAD_BYTES = 3,
	SIGNATURE_BYTES = 4,

	/* A sample crosses a 64-byte line, where a read that wraps would give itself away. */
	SAMPLE_OFFSET = 64 - SERIAL_SAMPLE_BYTES / 2,
};

bool serial_upper_lines_are_free(struct serial_flash *flash, bool *free_to_drive,
				 struct nor_error *error)
{
	uint8_t levels = 0;
	/* The chip has no reply to this command, so the lines show their straps and pull-ups. */
	struct spi_op op = {
		.command = { .lanes = 1, .opcode = OP_RESET_IO },
		.in = { .lanes = SERIAL_QUAD_LANES, .data = &levels, .length = 1 },
	};

	if (spi_bus_supports(flash->bus, &op))
		serial_queue(flash, op);

	bool flushed = serial_flush(flash, error);

	*free_to_drive = (levels & SIO2_AND_SIO3) == SIO2_AND_SIO3;
	return flushed;
}

/*
 * HOLD# goes low for two of an SFDP read's dummy clocks, while the chip drives nothing. If it
 * notices, the signature comes out on SO two clocks late. Either way the command is only a read.
 */
bool serial_line_holds(struct serial_flash *flash, unsigned line, bool *responds,
		       struct nor_error *error)
{
	const uint8_t hold[] = { (uint8_t) ~(SIO0_ALONE << line), ALL_LINES };
	uint8_t lines[HOLD_LEAD_BYTES + SIGNATURE_BYTES * SERIAL_QUAD_LANES] = { 0 };
	struct spi_op op = serial_sfdp_op(0, lines, sizeof(lines));

	op.out.lanes = SERIAL_QUAD_LANES;
	op.out.data = hold;
	op.out.length = sizeof(hold);
	op.dummy_cycles = 0;
	op.in.lanes = SERIAL_QUAD_LANES;
	serial_queue(flash, op);
	if (!serial_flush(flash, error))
		return false;
	serial_keep_sio1(lines + HOLD_LEAD_BYTES, SIGNATURE_BYTES);
	*responds = memcmp(lines + HOLD_LEAD_BYTES, "SFDP", SIGNATURE_BYTES) == 0;
	return true;
}

/*
 * A chip that goes on reading takes the Write Enable that follows for an address and mode bits,
 * which end the read. So WEL shows what it made of `mode`, even if the array is blank.
 */
static void queue_mode_trial(struct serial_flash *flash, uint8_t mode,
			     uint8_t status[SERIAL_QUAD_LANES])
{
	struct spi_op read =
		serial_read_op(flash, NOR_READ_1_4_4, (struct nor_span){ .length = 1 });

	read.mode.value = mode;
	serial_queue(flash, read);
	serial_queue_on_sio0(flash, OP_WRITE_ENABLE);
	serial_queue(flash,
		     serial_on_four_lanes(serial_register_op(flash, OP_READ_STATUS, status, 1)));
	serial_queue_on_sio0(flash, OP_WRITE_DISABLE);
}

bool serial_mode_bits_arrive(struct serial_flash *flash, bool *arrive, struct nor_error *error)
{
	uint8_t continued[SERIAL_QUAD_LANES] = { 0 };
	uint8_t ended[SERIAL_QUAD_LANES] = { 0 };

	queue_mode_trial(flash, MODE_CONTINUE, continued);
	queue_mode_trial(flash, MODE_CONTINUE_BUT_SIO2, ended);
	if (!serial_flush(flash, error))
		return false;
	serial_keep_sio1(continued, 1);
	serial_keep_sio1(ended, 1);
	*arrive = !(continued[0] & STATUS_WEL) && (ended[0] & STATUS_WEL);
	return true;
}

bool serial_read_samples(struct serial_flash *flash, enum nor_read_kind kind,
			 struct serial_samples *samples, struct nor_error *error)
{
	uint32_t stride = flash->chip->size / SERIAL_SAMPLE_PLACES;

	serial_queue_enter_addressing(flash);
	for (uint32_t i = 0; i < SERIAL_SAMPLE_PLACES; i++) {
		struct nor_span span = { i * stride + SAMPLE_OFFSET, SERIAL_SAMPLE_BYTES,
					 &samples->bytes[i * SERIAL_SAMPLE_BYTES] };

		serial_queue(flash, serial_read_op(flash, kind, span));
	}
	serial_queue_leave_addressing(flash);
	return serial_flush(flash, error);
}

bool serial_samples_prove_four_lines(const struct serial_samples *samples)
{
	uint8_t always_high = ALL_LINES;

	for (size_t i = 0; i < sizeof(samples->bytes); i++)
		always_high &= samples->bytes[i];
	return !(always_high & always_high >> SERIAL_QUAD_LANES);
}
