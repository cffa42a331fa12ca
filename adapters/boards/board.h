/* The expander boards, each of which makes an x16 bus out of a bridge's few pins. */
#pragma once

#include "adapters/bridge.h"
#include "adapters/x16_bus.h"

struct board {
	struct x16_bus bus;
	/* Deselects the chip, lets go of its lines and frees the board, whether or not it works. */
	bool (*close)(struct board *board, struct nor_error *error);
};

/* Both fail with NOR_REASON_NO_BOARD, having done no harm, if something else is on the pins. */
struct board *shift_board_open(struct bridge *bridge, struct nor_error *error);
struct board *mcp23s17_board_open(struct bridge *bridge, struct nor_error *error);
