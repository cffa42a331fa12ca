/* The pins of a simulated x16 chip: edges become bus cycles, and their timing is checked. */
#pragma once

#include "sim/parallel/x16_chip.h"

/* Levels, all active low, in the order of the mcp23s17 board's control port. */
enum sim_x16_control {
	SIM_X16_CE = 1 << 0,
	SIM_X16_OE = 1 << 1,
	SIM_X16_WE = 1 << 2,
	SIM_X16_RST = 1 << 3,
	SIM_X16_WP = 1 << 4,
	SIM_X16_READY = 1 << 5,
	SIM_X16_ALL_CONTROLS = (1 << 6) - 1,
};

struct sim_x16_inputs {
	uint32_t address;
	uint16_t data;
	uint8_t controls;
	bool address_floats;
	bool data_floats;
};

struct sim_x16_pins {
	struct sim_x16_inputs inputs;

	/* The write pulse in progress, or the last one. */
	uint32_t write_address;
	bool write_floats;
	bool write_found_busy;
	uint64_t write_start_ps;

	/* Each is the earliest time at which the next such thing is allowed. */
	uint64_t address_free_ps;
	uint64_t data_set_up_ps;
	uint64_t next_write_ps;
	uint64_t next_read_ps;
	uint64_t output_valid_ps;
	uint64_t output_released_ps;
	uint64_t reset_release_ps;
	uint64_t awake_ps;
	uint64_t wp_steady_ps;
	uint64_t wp_free_ps;
	uint64_t aborted_until_ps;

	bool read_is_counted;
	struct sim_x16_chip chip;
};

/* Power has just come. The chip itself has been reset or renewed. */
void sim_x16_pins_power_up(struct sim_x16_pins *pins, uint64_t now_ps);
void sim_x16_pins_drive(struct sim_x16_pins *pins, uint64_t now_ps, struct sim_x16_inputs inputs);
/* The host, and not a fault, has changed the level of WP#. */
void sim_x16_pins_note_wp_edge(struct sim_x16_pins *pins, uint64_t now_ps);
/* What the chip puts on DQ, whether or not its access time is over. */
uint16_t sim_x16_pins_output(struct sim_x16_pins *pins, uint64_t now_ps);
/* Adds the word on DQ to the bytes read, once for each access. */
void sim_x16_pins_count_read(struct sim_x16_pins *pins);
bool sim_x16_pins_ready(struct sim_x16_pins *pins, uint64_t now_ps);
uint64_t sim_x16_pins_next_change_ps(struct sim_x16_pins *pins, uint64_t now_ps);
void sim_x16_pins_archive(struct sim_x16_pins *pins, struct sim_archive *archive);

static inline bool sim_x16_controls_read(unsigned controls)
{
	return (controls & (SIM_X16_CE | SIM_X16_OE | SIM_X16_WE | SIM_X16_RST)) ==
	       (SIM_X16_WE | SIM_X16_RST);
}
