/* One channel of an FT232H, FT2232H or FT4232H: a UART, or the MPSSE command processor. */
#pragma once

#include "sim/usb/adapter_model.h"

/* Bit mode 0 clears all of this, and nothing else does. */
struct sim_mpsse_state {
	bool enabled;
	uint8_t command[3]; /* the opcode and its arguments */
	uint8_t received;
	bool running;	    /* the command is whole, and has clocks or a wait left */
	uint32_t remaining; /* clocks */
	uint8_t last_read;
	uint16_t divisor;
	bool fast_base_clock;
	bool three_phase;
	bool adaptive;
	bool loopback;
};

struct sim_mpsse {
	struct sim_channel channel;
	const struct sim_adapter_model *model;
	struct sim_pins unattached_pins;
	struct sim_mpsse_state state;
	uint32_t baud_rate;
	bool dtr;
	bool rts;
	/* Derived from the state by sim_mpsse_update_clock. */
	struct sim_clocking clocking;
};

void sim_mpsse_update_clock(struct sim_mpsse *mpsse);
enum sim_step sim_mpsse_step(struct sim_mpsse *mpsse, uint64_t until_ps);
