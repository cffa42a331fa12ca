/* An x16 board with its chip, as the adapter sees it. */
#include "sim/parallel/x16_target.h"

#include <stdlib.h>
#include <strings.h>

#include "sim/trace.h"

static struct sim_x16_board *board_of(struct sim_target *target)
{
	return CONTAINER_OF(target, struct sim_x16_board, target);
}

static void record_levels(struct sim_x16_board *board, uint64_t now_ps, uint16_t pins,
			  uint16_t levels)
{
	for (unsigned pin = 0; board->kind->pin_names[pin]; pin++)
		if (pins >> pin & 1)
			sim_trace_set(board->world->trace, now_ps, board->first_signal + pin,
				      levels >> pin & 1);
}

static void record_inputs(struct sim_x16_board *board, uint64_t now_ps)
{
	record_levels(board, now_ps, (uint16_t)~board->outputs,
		      board->kind->sense(board, now_ps, 0));
}

static void record_until(struct sim_x16_board *board, uint64_t now_ps)
{
	struct sim_x16_socket *socket = &board->socket;
	uint64_t change_ps;

	while (board->kind->shows_ready &&
	       (change_ps = sim_x16_socket_next_change_ps(socket, socket->traced_ps)) <= now_ps) {
		sim_x16_socket_trace_until(socket, change_ps);
		record_inputs(board, change_ps);
	}
	sim_x16_socket_trace_until(socket, now_ps);
}

static struct sim_x16_board *board_at(struct sim_target *target, uint64_t now_ps)
{
	struct sim_x16_board *board = board_of(target);

	if (board->kind->catch_up)
		board->kind->catch_up(board, now_ps);
	if (board->world->trace)
		record_until(board, now_ps);
	return board;
}

static void drive(struct sim_target *target, uint64_t now_ps, struct sim_drive pins)
{
	struct sim_x16_board *board = board_at(target, now_ps);
	const uint16_t old_levels = board->levels;
	const uint16_t old_outputs = board->outputs;

	board->levels = pins.levels | (uint16_t)~pins.outputs;
	board->outputs = pins.outputs;
	if (board->world->trace)
		record_levels(board, now_ps, board->outputs, board->levels);
	board->kind->follow(board, now_ps, old_levels, old_outputs);
	if (board->world->trace)
		record_inputs(board, now_ps);
}

static uint16_t sense(struct sim_target *target, uint64_t now_ps, uint16_t sampled)
{
	struct sim_x16_board *board = board_at(target, now_ps);

	return board->kind->sense(board, now_ps, sampled);
}

/* Only plain SPI takes the short cut, and only while no trace needs the edges. */
static size_t burst(struct sim_target *target, const struct sim_burst *bytes)
{
	const unsigned spi_pins = SIM_PIN_SCK | SIM_PIN_SIO0 | SIM_PIN_SIO1;
	struct sim_x16_board *board = board_of(target);

	if (board->world->trace || bytes->lanes != 1 || bytes->length == 0 ||
	    (board->levels & SIM_PIN_SCK) ||
	    (board->outputs & spi_pins) != (SIM_PIN_SCK | SIM_PIN_SIO0))
		return 0;

	const size_t taken = board->kind->burst(board, bytes);

	if (taken && bytes->out)
		board->levels = (uint16_t)((board->levels & ~SIM_PIN_SIO0) |
					   (bytes->out[taken - 1] & 1 ? SIM_PIN_SIO0 : 0));
	return taken;
}

static uint64_t next_change_ps(struct sim_target *target, uint64_t now_ps)
{
	struct sim_x16_board *board = board_at(target, now_ps);

	return board->kind->shows_ready ? sim_x16_socket_next_change_ps(&board->socket, now_ps)
					: SIM_NEVER;
}

static void power_cycle(struct sim_target *target, uint64_t now_ps)
{
	struct sim_x16_board *board = board_at(target, now_ps);

	sim_x16_chip_reset(&board->socket.pins.chip, now_ps);
	sim_x16_pins_power_up(&board->socket.pins, now_ps);
	board->kind->power_up(board, now_ps);
}

static void swap_chip(struct sim_target *target, uint64_t now_ps, uint64_t seed)
{
	struct sim_x16_socket *socket = &board_at(target, now_ps)->socket;
	const struct sim_x16_lines lines = socket->lines;

	sim_x16_chip_renew(&socket->pins.chip, seed);
	sim_x16_pins_power_up(&socket->pins, now_ps);
	sim_x16_socket_drive(socket, now_ps, &lines);
}

static uint8_t *array(struct sim_target *target, uint64_t now_ps, size_t *size)
{
	struct sim_x16_chip *chip = &board_at(target, now_ps)->socket.pins.chip;

	sim_x16_is_busy(chip, now_ps);
	sim_apply_wear(chip->world, chip->cells, 2 * (size_t)chip->part.words);
	*size = 2 * (size_t)chip->part.words;
	return chip->cells;
}

static void inspect(struct sim_target *target, struct sim_chip_state *state)
{
	sim_x16_chip_inspect(&board_of(target)->socket.pins.chip, state);
}

static void begin_trace(struct sim_target *target, uint64_t now_ps)
{
	struct sim_x16_board *board = board_of(target);
	struct sim_trace *trace = board->world->trace;

	/* What was due before the trace began must not be recorded in it. */
	board->world->trace = NULL;
	board_at(target, now_ps);
	board->world->trace = trace;
	for (unsigned pin = 0; board->kind->pin_names[pin]; pin++)
		board->first_signal = sim_trace_declare(trace, board->kind->pin_names[pin]) - pin;
	sim_x16_socket_begin_trace(&board->socket, now_ps);
	record_levels(board, now_ps, board->outputs, board->levels);
	record_inputs(board, now_ps);
}

static void archive_board(struct sim_target *target, struct sim_archive *archive)
{
	struct sim_x16_board *board = board_of(target);

	sim_archive_enter(archive, "board");
	SIM_ARCHIVE(archive, "levels", board->levels, UINT16_MAX);
	SIM_ARCHIVE(archive, "outputs", board->outputs, UINT16_MAX);
	board->kind->archive(board, archive);
	sim_archive_leave(archive);
	sim_x16_socket_archive(&board->socket, archive);
}

static void free_board(struct sim_target *target)
{
	struct sim_x16_board *board = board_of(target);

	free(board->socket.pins.chip.cells);
	free(board);
}

static const struct sim_target_ops board_ops = {
	.drive = drive,
	.sense = sense,
	.burst = burst,
	.next_change_ps = next_change_ps,
	.power_cycle = power_cycle,
	.swap_chip = swap_chip,
	.array = array,
	.inspect = inspect,
	.begin_trace = begin_trace,
	.archive = archive_board,
	.free = free_board,
};

static const struct sim_x16_board_kind *find_kind(const char *name)
{
	if (strcasecmp(name, sim_x16_shift_board.name) == 0)
		return &sim_x16_shift_board;
	return strcasecmp(name, sim_x16_expander_board.name) == 0 ? &sim_x16_expander_board : NULL;
}

static bool build_chip(struct sim_x16_chip *chip, const struct sim_recipe *recipe,
		       struct nor_error *error)
{
	if (!sim_x16_part_build(&chip->part, recipe, error))
		return false;
	chip->commands = chip->part.family.dialect == SIM_X16_INTEL ? &sim_x16_intel_commands
								    : &sim_x16_jedec_commands;
	chip->cells = sim_allocate(2 * (size_t)chip->part.words, error);
	if (!chip->cells)
		return false;
	sim_x16_chip_renew(chip, recipe->seed);
	return true;
}

struct sim_target *sim_parallel_target_new(struct sim_world *world, const struct sim_recipe *recipe,
					   struct nor_error *error)
{
	const struct sim_x16_board_kind *kind = find_kind(recipe->board);

	if (!kind) {
		nor_fail_for(error, NOR_REASON_SIM_SETTING,
			     "%s is an x16 part: it needs the shift or mcp23s17 board, not '%s'",
			     recipe->chip, recipe->board);
		return NULL;
	}

	struct sim_x16_board *board = sim_allocate(kind->size, error);

	if (!board || !build_chip(&board->socket.pins.chip, recipe, error)) {
		free(board);
		return NULL;
	}
	board->target.ops = &board_ops;
	board->kind = kind;
	board->world = board->socket.world = board->socket.pins.chip.world = world;
	board->levels = UINT16_MAX;
	board->socket.lines.levels = SIM_X16_ALL_LINES;
	board->socket.pins.inputs.controls = SIM_X16_ALL_CONTROLS;
	kind->power_up(board, 0);
	return &board->target;
}
