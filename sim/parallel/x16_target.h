/* What the two x16 boards have in common. Each keeps this as the first member of its own state. */
#pragma once

#include "sim/parallel/x16_socket.h"
#include "sim/target.h"

struct sim_x16_board;

struct sim_x16_board_kind {
	const char *name;
	size_t size;
	/* The names of the adapter's pins in a trace, from bit 0, ending with NULL. */
	const char *const *pin_names;

	/* Gives the board's own chips their state at power-up, and drives the socket. */
	void (*power_up)(struct sim_x16_board *board, uint64_t now_ps);
	/* The adapter's pins have changed from `old_levels`. */
	void (*follow)(struct sim_x16_board *board, uint64_t now_ps, uint16_t old_levels,
		       uint16_t old_outputs);
	/* Carries out whatever was due by `now_ps`. May be NULL. */
	void (*catch_up)(struct sim_x16_board *board, uint64_t now_ps);
	/* These three are those of struct sim_target_ops. */
	uint16_t (*sense)(struct sim_x16_board *board, uint64_t now_ps, uint16_t sampled);
	size_t (*burst)(struct sim_x16_board *board, const struct sim_burst *burst);
	void (*archive)(struct sim_x16_board *board, struct sim_archive *archive);
	/* RY/BY# reaches a pin of the adapter. */
	bool shows_ready;
};

struct sim_x16_board {
	struct sim_target target;
	const struct sim_x16_board_kind *kind;
	struct sim_world *world;
	/* The adapter's pins. Pull-ups, its own or the board's, hold the undriven ones high. */
	uint16_t levels;
	uint16_t outputs;
	unsigned first_signal;
	struct sim_x16_socket socket;
};

extern const struct sim_x16_board_kind sim_x16_shift_board;
extern const struct sim_x16_board_kind sim_x16_expander_board;

/* When clock `bit` of byte `index` rises. */
static inline uint64_t sim_x16_burst_rise_ps(const struct sim_burst *burst, size_t index,
					     unsigned bit)
{
	return burst->start_ps + index * (8 * burst->period_ps + burst->gap_ps) +
	       bit * burst->period_ps + burst->period_ps / 2;
}

/* Byte `index` as the board receives it. */
static inline uint8_t sim_x16_burst_byte(const struct sim_x16_board *board,
					 const struct sim_burst *burst, size_t index)
{
	if (burst->out)
		return burst->out[index];
	return board->levels & SIM_PIN_SIO0 ? 0xff : 0x00;
}
