/* The wires between a board and its chip: pull-ups, faults, and two drivers on one line. */
#pragma once

#include "sim/parallel/x16_pins.h"

/* A set of lines has A21-A0, DQ15-DQ0 and the controls, numbered as in enum sim_line. */
#define SIM_X16_CONTROL_SHIFT (SIM_LINE_DQ0 + 16)
#define SIM_X16_LINE_COUNT (SIM_X16_CONTROL_SHIFT + 6)
#define SIM_X16_ALL_LINES ((UINT64_C(1) << SIM_X16_LINE_COUNT) - 1)
#define SIM_X16_ADDRESS_LINES ((UINT64_C(1) << SIM_LINE_DQ0) - 1)
#define SIM_X16_DATA_LINES (UINT64_C(0xffff) << SIM_LINE_DQ0)
#define SIM_X16_CONTROL_LINES(controls) ((uint64_t)(controls) << SIM_X16_CONTROL_SHIFT)

/* What a board does to the lines. */
struct sim_x16_lines {
	uint64_t levels; /* 1 wherever it does not drive */
	uint64_t driven;
	uint64_t pulled_up; /* by the board's own choice, as an expander can */
};

struct sim_x16_socket {
	struct sim_world *world;
	struct sim_x16_lines lines;
	uint64_t contested; /* lines whose two drivers have been reported */
	unsigned first_signal;
	uint64_t traced_ps;
	struct sim_x16_pins pins;
};

void sim_x16_socket_drive(struct sim_x16_socket *socket, uint64_t now_ps,
			  const struct sim_x16_lines *lines);
/*
 * The address and data lines as the board sees them. Where the chip's access time is not over,
 * the data is wrong and `is_early` is set: a violation if the host goes on to use it.
 */
uint64_t sim_x16_socket_sample(struct sim_x16_socket *socket, uint64_t now_ps, bool *is_early);
/* The address lines alone, which takes no read from the chip. */
uint32_t sim_x16_socket_address(const struct sim_x16_socket *socket);
/* The levels of the control lines and RY/BY#, as the board sees them. */
unsigned sim_x16_socket_controls(struct sim_x16_socket *socket, uint64_t now_ps);
uint64_t sim_x16_socket_next_change_ps(struct sim_x16_socket *socket, uint64_t now_ps);

void sim_x16_socket_begin_trace(struct sim_x16_socket *socket, uint64_t now_ps);
/* Records what the chip has done by itself since the last record. */
void sim_x16_socket_trace_until(struct sim_x16_socket *socket, uint64_t now_ps);
void sim_x16_socket_archive(struct sim_x16_socket *socket, struct sim_archive *archive);
void sim_x16_lines_archive(struct sim_x16_lines *lines, const char *name,
			   struct sim_archive *archive);
