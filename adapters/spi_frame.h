/* A spi_op taken apart into the runs of bits that every SPI bus has to send. */
#pragma once

#include "adapters/spi_bus.h"

#define SPI_MAX_LANES 4
#define SPI_MAX_ADDRESS_BYTES 4
/* The error for a frame that was queued although the bus does not support it. */
#define SPI_FRAME_REFUSED                                                                          \
	"this adapter cannot send a frame with those lanes, lengths or dummy cycles"

/* Bits that the adapter drives, most significant first. Ones fill the last byte. */
struct spi_phase {
	const uint8_t *bytes;
	size_t bits;
	uint8_t lanes;
};

/* Points into itself and into the op, so it is never copied. */
struct spi_frame {
	struct spi_phase phases[4];
	size_t phase_count;
	uint8_t widest_lanes; /* of all phases, the incoming one included */
	uint8_t address[SPI_MAX_ADDRESS_BYTES];
	uint8_t mode[DIV_ROUND_UP(UINT8_MAX * SPI_MAX_LANES, 8)];
};

/* False if the op is malformed: a lane count or an address length that does not exist. */
bool spi_frame_init(struct spi_frame *frame, const struct spi_op *op);
