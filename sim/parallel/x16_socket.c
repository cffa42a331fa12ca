#include "sim/parallel/x16_socket.h"

#include <stdio.h>

#include "sim/trace.h"

#define WP_LINE SIM_X16_CONTROL_LINES(SIM_X16_WP)
#define READY_LINE SIM_X16_CONTROL_LINES(SIM_X16_READY)

static uint64_t apply_fault(const struct sim_line_fault *fault, uint64_t levels)
{
	const bool has_pair = fault->kind == SIM_LINES_SHORTED || fault->kind == SIM_LINES_SWAPPED;

	if (fault->line >= SIM_LINE_SIO0 || (has_pair && fault->other_line >= SIM_LINE_SIO0))
		return levels;

	const uint64_t lines =
		UINT64_C(1) << fault->line | (has_pair ? UINT64_C(1) << fault->other_line : 0);
	const uint64_t high = levels & lines;

	switch (fault->kind) {
	case SIM_LINE_STUCK_LOW:
		return levels & ~lines;
	case SIM_LINE_STUCK_HIGH:
		return levels | lines;
	case SIM_LINES_SHORTED:
		return high == lines ? levels : levels & ~lines;
	default:
		return high == lines || high == 0 ? levels : levels ^ lines;
	}
}

static uint64_t toward_chip(const struct sim_conditions *conditions, uint64_t levels)
{
	for (size_t i = 0; i < conditions->line_fault_count; i++)
		levels = apply_fault(&conditions->line_faults[i], levels);
	return conditions->wp_grounded ? levels & ~WP_LINE : levels;
}

static uint64_t toward_board(const struct sim_conditions *conditions, uint64_t levels)
{
	for (size_t i = conditions->line_fault_count; i-- > 0;)
		levels = apply_fault(&conditions->line_faults[i], levels);
	return levels;
}

static bool chip_drives_data(const struct sim_x16_socket *socket)
{
	return sim_x16_controls_read(socket->pins.inputs.controls) &&
	       !socket->world->conditions.socket_empty;
}

static bool ready_is_wired(const struct sim_x16_socket *socket)
{
	return !socket->world->conditions.ready_unwired && !socket->world->conditions.socket_empty;
}

/* Two drivers on one line are reported once, when they first meet. */
static void note_contention(struct sim_x16_socket *socket, uint64_t now_ps)
{
	const uint64_t driven_high = socket->lines.driven & socket->lines.levels;
	uint64_t contested = 0;

	if ((socket->lines.driven & SIM_X16_DATA_LINES) &&
	    (chip_drives_data(socket) || now_ps < socket->pins.output_released_ps))
		contested |= SIM_X16_DATA_LINES;
	if (socket->world->conditions.wp_grounded)
		contested |= driven_high & WP_LINE;
	if ((driven_high & READY_LINE) && ready_is_wired(socket) &&
	    (!sim_x16_pins_ready(&socket->pins, now_ps) ||
	     sim_x16_pins_next_change_ps(&socket->pins, now_ps) != SIM_NEVER))
		contested |= READY_LINE;

	const uint64_t fresh = contested & ~socket->contested;

	socket->contested = contested;
	if (fresh & SIM_X16_DATA_LINES)
		sim_violate(socket->world, now_ps, "two drivers on DQ: the board and the chip");
	if (fresh & WP_LINE)
		sim_violate(socket->world, now_ps,
			    "two drivers on WP#: driven high while grounded");
	if (fresh & READY_LINE)
		sim_violate(socket->world, now_ps, "two drivers on RY/BY#: driven high while busy");
}

/* The address, data and control lines at the chip's pins, with its own data if it drives any. */
static uint64_t levels_at_chip(struct sim_x16_socket *socket, uint64_t now_ps)
{
	uint64_t levels = toward_chip(&socket->world->conditions, socket->lines.levels);

	if (chip_drives_data(socket))
		levels &= (uint64_t)sim_x16_pins_output(&socket->pins, now_ps) << SIM_LINE_DQ0 |
			  ~SIM_X16_DATA_LINES;
	return levels;
}

static void record(struct sim_x16_socket *socket, uint64_t now_ps)
{
	uint64_t levels = levels_at_chip(socket, now_ps);

	if (!socket->world->conditions.socket_empty && !sim_x16_pins_ready(&socket->pins, now_ps))
		levels &= ~READY_LINE;
	for (unsigned line = 0; line < SIM_X16_LINE_COUNT; line++)
		sim_trace_set(socket->world->trace, now_ps, socket->first_signal + line,
			      levels >> line & 1);
	socket->traced_ps = now_ps;
}

void sim_x16_socket_trace_until(struct sim_x16_socket *socket, uint64_t now_ps)
{
	uint64_t change_ps;

	while ((change_ps = sim_x16_pins_next_change_ps(&socket->pins, socket->traced_ps)) <=
	       now_ps)
		record(socket, change_ps);
}

void sim_x16_socket_begin_trace(struct sim_x16_socket *socket, uint64_t now_ps)
{
	static const char *const controls[] = { "CE#", "OE#", "WE#", "RST#", "WP#", "RY/BY#" };

	for (unsigned line = 0; line < SIM_X16_LINE_COUNT; line++) {
		char name[16];

		if (line < SIM_LINE_DQ0)
			snprintf(name, sizeof(name), "A%u", line);
		else if (line < SIM_X16_CONTROL_SHIFT)
			snprintf(name, sizeof(name), "DQ%u", line - SIM_LINE_DQ0);
		else
			snprintf(name, sizeof(name), "%s", controls[line - SIM_X16_CONTROL_SHIFT]);
		socket->first_signal = sim_trace_declare(socket->world->trace, name) - line;
	}
	record(socket, now_ps);
}

void sim_x16_socket_drive(struct sim_x16_socket *socket, uint64_t now_ps,
			  const struct sim_x16_lines *lines)
{
	const struct sim_conditions *conditions = &socket->world->conditions;
	const uint64_t levels = toward_chip(conditions, lines->levels);
	const uint64_t floating = ~(lines->driven | lines->pulled_up);
	struct sim_x16_inputs inputs = {
		.address = (uint32_t)(levels & SIM_X16_ADDRESS_LINES),
		.data = (uint16_t)(levels >> SIM_LINE_DQ0),
		.controls = (uint8_t)(levels >> SIM_X16_CONTROL_SHIFT),
		.address_floats =
			floating & SIM_X16_ADDRESS_LINES & (socket->pins.chip.part.words - 1),
		.data_floats = floating & SIM_X16_DATA_LINES,
	};

	if (socket->world->trace)
		sim_x16_socket_trace_until(socket, now_ps);
	if (conditions->socket_empty)
		inputs.controls = SIM_X16_ALL_CONTROLS;
	else if (((lines->levels ^ socket->lines.levels) & WP_LINE) && !conditions->wp_grounded)
		sim_x16_pins_note_wp_edge(&socket->pins, now_ps);
	socket->lines = *lines;
	sim_x16_pins_drive(&socket->pins, now_ps, inputs);
	note_contention(socket, now_ps);
	if (socket->world->trace)
		record(socket, now_ps);
}

uint64_t sim_x16_socket_sample(struct sim_x16_socket *socket, uint64_t now_ps, bool *is_early)
{
	uint64_t levels = levels_at_chip(socket, now_ps);

	*is_early = false;
	if (chip_drives_data(socket)) {
		*is_early = now_ps < socket->pins.output_valid_ps;
		if (*is_early)
			levels ^= SIM_X16_DATA_LINES;
		else
			sim_x16_pins_count_read(&socket->pins);
	}
	return toward_board(&socket->world->conditions, levels);
}

uint32_t sim_x16_socket_address(const struct sim_x16_socket *socket)
{
	const struct sim_conditions *conditions = &socket->world->conditions;

	return (uint32_t)(toward_board(conditions, toward_chip(conditions, socket->lines.levels)) &
			  SIM_X16_ADDRESS_LINES);
}

unsigned sim_x16_socket_controls(struct sim_x16_socket *socket, uint64_t now_ps)
{
	unsigned controls = (unsigned)(socket->lines.levels >> SIM_X16_CONTROL_SHIFT);

	if (socket->world->conditions.wp_grounded)
		controls &= ~(unsigned)SIM_X16_WP;
	if (ready_is_wired(socket) && !sim_x16_pins_ready(&socket->pins, now_ps))
		controls &= ~(unsigned)SIM_X16_READY;
	return controls;
}

uint64_t sim_x16_socket_next_change_ps(struct sim_x16_socket *socket, uint64_t now_ps)
{
	return ready_is_wired(socket) ? sim_x16_pins_next_change_ps(&socket->pins, now_ps)
				      : SIM_NEVER;
}

void sim_x16_lines_archive(struct sim_x16_lines *lines, const char *name,
			   struct sim_archive *archive)
{
	sim_archive_enter(archive, name);
	SIM_ARCHIVE(archive, "levels", lines->levels, SIM_X16_ALL_LINES);
	SIM_ARCHIVE(archive, "driven", lines->driven, SIM_X16_ALL_LINES);
	SIM_ARCHIVE(archive, "pulled_up", lines->pulled_up, SIM_X16_ALL_LINES);
	sim_archive_leave(archive);
}

void sim_x16_socket_archive(struct sim_x16_socket *socket, struct sim_archive *archive)
{
	sim_x16_lines_archive(&socket->lines, "lines", archive);
	SIM_ARCHIVE(archive, "fights", socket->contested, SIM_X16_ALL_LINES);
	sim_x16_pins_archive(&socket->pins, archive);
}
