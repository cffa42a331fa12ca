/*
 * A queued SPI bus, mode 0. Round trips are the cost: queue many operations, flush once, and only
 * then look at what was read. Queueing may already send, so memory stays bounded however much is
 * queued. The first failure sticks: later calls do nothing, and every flush reports it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/*
 * One frame, from the fall of chip select to its rise; its phases come in the order below.
 * Lanes are 1, 2 or 4, and a phase with no length (for the command, no lanes) is left out.
 */
struct spi_op {
	struct {
		uint8_t lanes;
		uint8_t opcode;
	} command;
	struct {
		uint8_t lanes;
		uint8_t length;
		uint32_t value;
	} address;
	/* The top bits of `value`, driven; ones follow if there are more cycles than bits. */
	struct {
		uint8_t lanes;
		uint8_t cycles;
		uint8_t value;
	} mode;
	struct {
		uint8_t lanes;
		const uint8_t *data; /* copied when queued */
		size_t length;
	} out;
	/* With more than one lane coming in, the lines are already released during these. */
	uint8_t dummy_cycles;
	struct {
		uint8_t lanes;
		uint8_t *data; /* must live until the flush; NULL discards */
		size_t length;
	} in;
	/*
	 * A frame that only writes is held back until the adapter has received those before it,
	 * which costs the FT4222H a round trip. Set this if it does no harm should one of them be
	 * lost.
	 */
	bool tolerates_gaps;
};

#define SPI_BUS_TRIAL_BYTES 4
#define SPI_BUS_LOCKSTEP_WARNING                                                                   \
	"the adapter failed a trial of queued frames, so it gets one at a time, which is slower; " \
	"-a pace=lockstep skips the trial"

struct spi_bus;

struct spi_bus_ops {
	bool (*supports)(const struct spi_bus *bus, const struct spi_op *op);
	/* About how long the frame keeps the bus at the present clock, overheads included. */
	uint64_t (*duration_ns)(const struct spi_bus *bus, const struct spi_op *op);
	void (*queue)(struct spi_bus *bus, const struct spi_op *op);
	/* At least this long with chip select high. It costs a round trip on some adapters. */
	void (*queue_delay)(struct spi_bus *bus, uint64_t duration_ns);
	/* When this returns true, everything queued has happened on the wires. */
	bool (*flush)(struct spi_bus *bus, struct nor_error *error);
	/*
	 * With chip select high, drives SIO0 alone and reads the pins: bit n is SIOn. NULL where
	 * the adapter cannot read a pin that it drives.
	 */
	void (*queue_read_back)(struct spi_bus *bus, bool sio0_high, uint8_t *levels);
	/*
	 * An adapter that has this keeps one frame in flight until a trial shows that it can take
	 * more. Frames on one lane and frames on several need a trial each. `read` must change
	 * nothing, and always give the same reply of at most SPI_BUS_TRIAL_BYTES. A failed trial is
	 * no error: it sets `failed`.
	 */
	bool (*try_queueing)(struct spi_bus *bus, const struct spi_op *read, bool *failed,
			     struct nor_error *error);
};

struct spi_bus {
	const struct spi_bus_ops *ops;
	/* The most that one frame may read. */
	size_t max_in_length;
	/* The lanes that the hardware shifts itself; more, where supported, are bit-banged. */
	uint8_t native_lanes;
	/* The adapter itself times a queued delay, so that costs no round trip. */
	bool times_delays;
	/* SCK runs no faster than this. */
	uint32_t clock_hz;
	/* The least time from the last clock of one frame to the first clock of the next. */
	uint32_t frame_gap_ns;
};

static inline bool spi_bus_supports(const struct spi_bus *bus, const struct spi_op *op)
{
	return bus->ops->supports(bus, op);
}

static inline uint64_t spi_bus_duration_ns(const struct spi_bus *bus, const struct spi_op *op)
{
	return bus->ops->duration_ns(bus, op);
}

static inline void spi_bus_queue(struct spi_bus *bus, const struct spi_op *op)
{
	bus->ops->queue(bus, op);
}

static inline void spi_bus_queue_delay(struct spi_bus *bus, uint64_t duration_ns)
{
	bus->ops->queue_delay(bus, duration_ns);
}

static inline bool spi_bus_flush(struct spi_bus *bus, struct nor_error *error)
{
	return bus->ops->flush(bus, error);
}

static inline bool spi_bus_try_queueing(struct spi_bus *bus, const struct spi_op *read,
					bool *failed, struct nor_error *error)
{
	return !bus->ops->try_queueing || bus->ops->try_queueing(bus, read, failed, error);
}
