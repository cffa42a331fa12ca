/* The expander boards, each of which makes an x16 bus out of a bridge's few pins. */
#pragma once

#include "adapters/bridge.h"
#include "adapters/x16_bus.h"

struct x16_board {
	struct x16_bus bus;
	/* Deselects the chip, lets go of its lines and frees the board, whether or not it works. */
	bool (*close)(struct x16_board *board, struct nor_error *error);
};

/* Both fail with NOR_REASON_NO_BOARD, having done no harm, if something else is on the pins. */
struct x16_board *x16_board_open_shift(struct bridge *bridge, struct nor_error *error);
struct x16_board *x16_board_open_mcp23s17(struct bridge *bridge, struct nor_error *error);

/* walk.c: walking a one and then a zero along the lines, and reading them back. */

#define X16_DATA_LINES 16
#define X16_LINES (X16_DATA_LINES + X16_ADDRESS_LINES)
#define X16_WALK_STEPS(lines) (2 * (size_t)(lines))

/* The data lines come first, so a walk of X16_DATA_LINES leaves the address at 0. */
struct x16_walk {
	unsigned lines;
	bool is_quick; /* a few steps that show any fault, but cannot name it */
	/* What each step read back as, low byte first. */
	struct {
		uint8_t data[2];
		uint8_t address[3];
	} seen[X16_WALK_STEPS(X16_LINES)];
};

size_t x16_walk_steps(const struct x16_walk *walk);
struct x16_write x16_walk_step(const struct x16_walk *walk, size_t index);
/* Those that did not follow every step. */
uint64_t x16_walk_faulty_lines(const struct x16_walk *walk);

/* Puts out each step with the chip deselected, and fills in `seen`. */
typedef bool x16_walk_runner(struct x16_bus *bus, struct x16_walk *walk, struct nor_error *error);
/* Runs a quick walk, and if that shows a fault, a full one to name it. */
bool x16_walk_find_faults(struct x16_bus *bus, x16_walk_runner *run, struct line_faults *faults,
			  struct nor_error *error);
