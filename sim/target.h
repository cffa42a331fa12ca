/*
 * What hangs on the adapter's pins: a board with a chip in its socket. The target resolves the
 * wires (pull-ups, faults, two drivers on one pin) and records them in the trace.
 * Times passed to drive, sense and burst never go backwards.
 */
#pragma once

#include "sim/archive.h"
#include "sim/inspect.h"
#include "sim/world.h"

/*
 * Bits 0-7 are ADBUS0-7 and bits 8-15 ACBUS0-7. The FT4222H's SCK, MOSI, MISO, chip select, IO2
 * and IO3 are bits 0-5.
 */
enum sim_pin {
	SIM_PIN_SCK = 1 << 0,
	SIM_PIN_SIO0 = 1 << 1,
	SIM_PIN_SIO1 = 1 << 2,
	SIM_PIN_CS = 1 << 3,
	SIM_PIN_SIO2 = 1 << 4,
	SIM_PIN_SIO3 = 1 << 5,
};

struct sim_drive {
	uint16_t levels;
	uint16_t outputs;
	/* The MPSSE engine is off, and these are the levels of an idle UART. */
	bool uart_idle;
};

/*
 * Whole bytes in SPI mode 0, most significant bit first. For each clock: the data lines change
 * with SCK low; half a period later the adapter samples, and then SCK rises; after another half
 * it falls. `gap_ps` follows each byte. Every other pin stays as last driven, and the directions
 * have been set by drive. One lane is SIO0 out and SIO1 in.
 */
struct sim_burst {
	uint64_t start_ps;
	uint64_t period_ps;
	uint64_t gap_ps;
	uint8_t lanes;
	const uint8_t *out; /* NULL: the data lines stay as last driven */
	uint8_t *in;	    /* NULL: nothing is sampled */
	size_t length;
};

struct sim_target;

struct sim_target_ops {
	void (*drive)(struct sim_target *target, uint64_t now_ps, struct sim_drive drive);
	/*
	 * The level of every pin. `sampled` marks those whose value the adapter takes as data, so
	 * that an output read before it is valid can count as a violation.
	 */
	uint16_t (*sense)(struct sim_target *target, uint64_t now_ps, uint16_t sampled);
	/*
	 * A short cut with exactly the effect of the same edges through drive and sense; the data
	 * lines keep their last bits. Returns how many bytes it took. The adapter clocks the next
	 * byte edge by edge and then offers the rest, so 0 is always a right answer.
	 */
	size_t (*burst)(struct sim_target *target, const struct sim_burst *burst);
	/* When a pin may next change by itself, as RY/BY# does; or SIM_NEVER. */
	uint64_t (*next_change_ps)(struct sim_target *target, uint64_t now_ps);
	/* Power goes and returns: a write in progress is left torn, and volatile state is lost. */
	void (*power_cycle)(struct sim_target *target, uint64_t now_ps);
	/* A blank chip with a new factory ID, just powered up. The board keeps its state. */
	void (*swap_chip)(struct sim_target *target, uint64_t now_ps, uint64_t seed);
	/* The cells, with every write that has ended by `now_ps` applied. */
	uint8_t *(*array)(struct sim_target *target, uint64_t now_ps, size_t *size);
	/* Fills in a zeroed `state`. */
	void (*inspect)(struct sim_target *target, struct sim_chip_state *state);
	/* Called once when world->trace has been opened, to declare the signals. */
	void (*begin_trace)(struct sim_target *target, uint64_t now_ps);
	void (*archive)(struct sim_target *target, struct sim_archive *archive);
	void (*free)(struct sim_target *target);
};

struct sim_target {
	const struct sim_target_ops *ops;
};

/* The name of part number `index` in its usual spelling, or NULL past the last. */
const char *sim_serial_part_name(size_t index);
const char *sim_parallel_part_name(size_t index);

/* `recipe` has a name from the list above, and a board. The target is ready at time 0. */
struct sim_target *sim_serial_target_new(struct sim_world *world, const struct sim_recipe *recipe,
					 struct nor_error *error);
struct sim_target *sim_parallel_target_new(struct sim_world *world, const struct sim_recipe *recipe,
					   struct nor_error *error);
