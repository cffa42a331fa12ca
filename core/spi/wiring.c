/* Checks of SIO2 and SIO3. HOLD#: Microchip DS20005013 rev C, 4.4. The SFDP signature: JESD216B. */
#include <string.h>

#include "core/spi/spi_nor.h"

enum {
	SIO2_AND_SIO3 = 0xcc,
	SIO0_ALONE = 0x11,
	ALL_LINES = 0xff,

	/* Of SFDP's eight dummy clocks, two pass with HOLD# driven high again, and six in these. */
	HOLD_LEAD_BYTES = 3,
	SIGNATURE_BYTES = 4,

	/* A sample crosses a 64-byte line, where a read that wraps would show. */
	SAMPLE_OFFSET = 64 - SPI_NOR_SAMPLE_BYTES / 2,
};

/* The chip has no reply to this command, so the lines show their straps and pull-ups. */
static bool sense_lines(struct spi_nor *flash, uint8_t *levels, struct nor_error *error)
{
	const struct spi_op op = {
		.command = { .lanes = 1, .opcode = OP_RESET_IO },
		.in = { .lanes = SPI_NOR_QUAD_LANES, .data = levels, .length = 1 },
	};

	if (spi_bus_supports(flash->bus, &op))
		spi_nor_queue(flash, op);
	return spi_nor_flush(flash, error);
}

bool spi_nor_upper_lines_are_free(struct spi_nor *flash, bool *free_to_drive,
				  struct nor_error *error)
{
	uint8_t levels = 0;
	bool sensed = sense_lines(flash, &levels, error);

	*free_to_drive = (levels & SIO2_AND_SIO3) == SIO2_AND_SIO3;
	return sensed;
}

bool spi_nor_wp_reads_low(struct spi_nor *flash, bool *low, struct nor_error *error)
{
	uint8_t levels = ALL_LINES;
	bool sensed = flash->one_lane_only || sense_lines(flash, &levels, error);

	*low = (levels & SIO2_AND_SIO3) == SIO0_ALONE << SPI_NOR_HOLD_LINE;
	return sensed;
}

/*
 * HOLD# goes low for two of an SFDP read's dummy clocks, while the chip drives nothing. If it
 * notices, the signature comes out on SO two clocks late. Either way the command is only a read.
 */
bool spi_nor_line_holds(struct spi_nor *flash, unsigned line, bool *responds,
			struct nor_error *error)
{
	const uint8_t hold[] = { (uint8_t) ~(SIO0_ALONE << line), ALL_LINES };
	uint8_t lines[HOLD_LEAD_BYTES + SIGNATURE_BYTES * SPI_NOR_QUAD_LANES] = { 0 };
	struct spi_op op = spi_nor_sfdp_op(0, lines, sizeof(lines));

	op.out.lanes = SPI_NOR_QUAD_LANES;
	op.out.data = hold;
	op.out.length = sizeof(hold);
	op.dummy_cycles = 0;
	op.in.lanes = SPI_NOR_QUAD_LANES;
	spi_nor_queue(flash, op);
	if (!spi_nor_flush(flash, error))
		return false;
	spi_nor_keep_sio1(lines + HOLD_LEAD_BYTES, SIGNATURE_BYTES);
	*responds = memcmp(lines + HOLD_LEAD_BYTES, "SFDP", SIGNATURE_BYTES) == 0;
	return true;
}

bool spi_nor_read_samples(struct spi_nor *flash, enum nor_read_kind kind,
			  struct spi_nor_samples *samples, struct nor_error *error)
{
	uint32_t stride = flash->chip->size / SPI_NOR_SAMPLE_PLACES;

	spi_nor_queue_enter_addressing(flash);
	for (uint32_t i = 0; i < SPI_NOR_SAMPLE_PLACES; i++) {
		struct nor_span span = { i * stride + SAMPLE_OFFSET, SPI_NOR_SAMPLE_BYTES,
					 &samples->bytes[i * SPI_NOR_SAMPLE_BYTES] };

		spi_nor_queue(flash, spi_nor_read_op(flash, kind, span));
	}
	spi_nor_queue_leave_addressing(flash);
	return spi_nor_flush(flash, error);
}

bool spi_nor_samples_prove_four_lines(const struct spi_nor_samples *samples)
{
	uint8_t always_high = ALL_LINES;

	for (size_t i = 0; i < sizeof(samples->bytes); i++)
		always_high &= samples->bytes[i];
	return !(always_high & always_high >> SPI_NOR_QUAD_LANES);
}
