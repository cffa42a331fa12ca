/*
 * The mcp23s17 board: three expanders on one chip select. Timing is that of Microchip DS20001952D
 * at 2.7 V and above. When an input is captured is not documented: here it is at the end of the
 * byte before, from the levels that stood 450 ns earlier.
 */
#include "sim/parallel/mcp23s17.h"
#include "sim/parallel/x16_target.h"

#define SHORTEST_PERIOD_PS SIM_NS(100)
#define SHORTEST_LEVEL_PS SIM_NS(45) /* of SCK; also from its fall to valid SO */
#define SELECT_TIME_PS SIM_NS(50)    /* CS set-up, hold and high time */
#define SI_TIME_PS SIM_NS(10)	     /* set-up and hold */
#define OUTPUT_DELAY_PS SIM_NS(500)
#define INPUT_DELAY_PS SIM_NS(450)

#define OPCODE_READS 1
#define HIGH_ADDRESS_SHIFT 16
#define HIGH_ADDRESS_MASK 0x3f
#define UNCONNECTED_PINS 0xc0c0 /* of the expander for the high address and the controls */

/* By hardware address. */
enum expander {
	LOW_ADDRESS,
	HIGH_ADDRESS_AND_CONTROLS,
	DATA,
	EXPANDER_COUNT,
};

enum phase {
	PHASE_OPCODE,
	PHASE_REGISTER,
	PHASE_WRITE,
	PHASE_READ,
	PHASE_IGNORED,
};

struct expander_board {
	struct sim_x16_board board;
	struct sim_x16_mcp expanders[EXPANDER_COUNT];

	/* The frame in progress, which all three follow in step. */
	enum phase phase;
	uint8_t opcode;
	uint8_t bit_count;
	uint8_t received;
	uint8_t reply;	     /* its top bit is on SO */
	bool reply_is_early; /* captured before the chip's access time was over */
	bool was_faulted;    /* a frame is reported once */
	bool has_seen_select;

	/* The earliest times allowed. */
	uint64_t next_rise_ps;
	uint64_t next_fall_ps;
	uint64_t next_select_edge_ps;
	uint64_t next_si_ps;
	uint64_t so_valid_ps;

	/* Outputs on their way to the pins. */
	struct sim_x16_lines pending;
	uint64_t pending_ps;
};

static struct expander_board *expanders_of(struct sim_x16_board *board)
{
	return CONTAINER_OF(board, struct expander_board, board);
}

static void violate(struct expander_board *self, uint64_t now_ps, const char *text)
{
	if (!self->was_faulted)
		sim_violate(self->board.world, now_ps, "MCP23S17: %s", text);
	self->was_faulted = true;
}

static uint64_t wired_lines(const struct expander_board *self, enum sim_x16_mcp_register which)
{
	const uint64_t mixed = sim_x16_mcp_pair(&self->expanders[HIGH_ADDRESS_AND_CONTROLS], which);

	return sim_x16_mcp_pair(&self->expanders[LOW_ADDRESS], which) |
	       (mixed & HIGH_ADDRESS_MASK) << HIGH_ADDRESS_SHIFT |
	       SIM_X16_CONTROL_LINES(mixed >> 8 & SIM_X16_ALL_CONTROLS) |
	       (uint64_t)sim_x16_mcp_pair(&self->expanders[DATA], which) << SIM_LINE_DQ0;
}

static void catch_up(struct sim_x16_board *board, uint64_t now_ps)
{
	struct expander_board *self = expanders_of(board);

	if (now_ps < self->pending_ps)
		return;
	sim_x16_socket_drive(&board->socket, self->pending_ps, &self->pending);
	self->pending_ps = SIM_NEVER;
}

static void send_outputs(struct expander_board *self, uint64_t at_ps)
{
	const uint64_t inputs = wired_lines(self, MCP_IODIR);

	self->pending = (struct sim_x16_lines){
		.levels = wired_lines(self, MCP_OLAT) | inputs,
		.driven = SIM_X16_ALL_LINES & ~inputs,
		.pulled_up = wired_lines(self, MCP_GPPU),
	};
	/* Only a clock far too fast brings a byte before the last one has reached the pins. */
	self->pending_ps = MIN(self->pending_ps, at_ps);
}

static void end_frame(struct expander_board *self, enum phase next)
{
	self->phase = next;
	self->bit_count = 0;
	self->reply = 0xff;
	self->reply_is_early = false;
}

static void power_up(struct sim_x16_board *board, uint64_t now_ps)
{
	struct expander_board *self = expanders_of(board);

	for (size_t i = 0; i < EXPANDER_COUNT; i++)
		sim_x16_mcp_reset(&self->expanders[i]);
	end_frame(self, PHASE_IGNORED);
	self->has_seen_select = false;
	self->pending_ps = SIM_NEVER;
	send_outputs(self, now_ps);
	catch_up(board, now_ps);
}

static uint16_t pins_of(struct expander_board *self, enum expander which, uint64_t at_ps,
			bool *is_early)
{
	struct sim_x16_socket *socket = &self->board.socket;
	const struct sim_x16_mcp *mcp = &self->expanders[which];

	if (which == DATA)
		return (uint16_t)(sim_x16_socket_sample(socket, at_ps, is_early) >> SIM_LINE_DQ0);
	if (which == LOW_ADDRESS)
		return (uint16_t)sim_x16_socket_address(socket);
	return (uint16_t)(sim_x16_socket_address(socket) >> HIGH_ADDRESS_SHIFT |
			  sim_x16_socket_controls(socket, at_ps) << 8 |
			  ((sim_x16_mcp_pair(mcp, MCP_OLAT) | sim_x16_mcp_pair(mcp, MCP_IODIR)) &
			   UNCONNECTED_PINS));
}

/* Returns whether the pins were captured too early. */
static bool capture(struct expander_board *self, enum expander which, uint64_t now_ps)
{
	const int port = sim_x16_mcp_watched_port(&self->expanders[which]);
	bool is_early = false;

	if (port >= 0) {
		const uint64_t at_ps = now_ps - MIN(now_ps, INPUT_DELAY_PS);

		sim_x16_mcp_see(&self->expanders[which], port,
				(uint8_t)(pins_of(self, which, at_ps, &is_early) >> 8 * port));
	}
	return is_early;
}

static void prepare_reply(struct expander_board *self, uint64_t now_ps)
{
	unsigned drivers = self->board.outputs & SIM_PIN_SIO1 ? 1 : 0;

	self->reply = 0xff;
	self->reply_is_early = false;
	for (enum expander i = 0; i < EXPANDER_COUNT; i++) {
		if (!self->expanders[i].is_addressed)
			continue;
		self->reply_is_early |= capture(self, i, now_ps);
		self->reply &= sim_x16_mcp_peek(&self->expanders[i]);
		drivers++;
	}
	if (drivers > 1)
		violate(self, now_ps, "two drivers on SO");
}

static void give_byte(struct expander_board *self, enum expander which, uint64_t now_ps,
		      uint8_t byte)
{
	struct sim_x16_mcp *mcp = &self->expanders[which];

	if (self->phase == PHASE_OPCODE)
		mcp->is_addressed = sim_x16_mcp_answers(mcp, which, byte);
	if (!mcp->is_addressed)
		return;
	if (self->phase == PHASE_REGISTER) {
		mcp->pointer = byte;
	} else if (self->phase == PHASE_READ) {
		sim_x16_mcp_finish_read(mcp);
	} else if (self->phase == PHASE_WRITE) {
		if (sim_x16_mcp_arms_interrupts(mcp))
			capture(self, which, now_ps);
		sim_x16_mcp_write(mcp, byte);
	}
}

/* At the falling edge that ends a byte. */
static void take_byte(struct expander_board *self, uint64_t now_ps, uint8_t byte)
{
	catch_up(&self->board, now_ps);
	for (enum expander i = 0; i < EXPANDER_COUNT; i++)
		give_byte(self, i, now_ps, byte);
	if (self->phase == PHASE_OPCODE) {
		self->opcode = byte;
		self->phase = PHASE_REGISTER;
	} else if (self->phase == PHASE_REGISTER) {
		self->phase = self->opcode & OPCODE_READS ? PHASE_READ : PHASE_WRITE;
	} else if (self->phase == PHASE_WRITE) {
		send_outputs(self, now_ps + OUTPUT_DELAY_PS);
	}
	if (self->phase == PHASE_READ)
		prepare_reply(self, now_ps);
	self->bit_count = 0;
}

static void note_rise(struct expander_board *self, uint64_t now_ps)
{
	self->next_rise_ps = now_ps + SHORTEST_PERIOD_PS;
	self->next_fall_ps = now_ps + SHORTEST_LEVEL_PS;
	self->next_select_edge_ps = now_ps + SELECT_TIME_PS;
	self->next_si_ps = now_ps + SI_TIME_PS;
}

static void note_fall(struct expander_board *self, uint64_t now_ps)
{
	self->so_valid_ps = now_ps + SHORTEST_LEVEL_PS;
	self->next_rise_ps = MAX(self->next_rise_ps, now_ps + SHORTEST_LEVEL_PS);
}

static void clock_rises(struct expander_board *self, uint64_t now_ps, bool si)
{
	if (now_ps < self->next_rise_ps)
		violate(self, now_ps, "SCK above 10 MHz, or too soon after CS or SI changed");
	note_rise(self, now_ps);
	self->received = (uint8_t)(self->received << 1 | si);
	self->bit_count = (uint8_t)MIN(self->bit_count + 1, 8);
}

static void clock_falls(struct expander_board *self, uint64_t now_ps)
{
	if (now_ps < self->next_fall_ps)
		violate(self, now_ps, "SCK high for under 45 ns");
	note_fall(self, now_ps);
	if (self->bit_count == 8)
		take_byte(self, now_ps, self->received);
	else if (self->bit_count > 0)
		self->reply = (uint8_t)(self->reply << 1 | 1);
}

static void select_changes(struct expander_board *self, uint64_t now_ps)
{
	const bool is_selected = !(self->board.levels & SIM_PIN_CS);

	if (is_selected)
		self->was_faulted = false;
	if (now_ps < self->next_select_edge_ps)
		violate(self, now_ps, "CS held or left high for under 50 ns");
	if (is_selected) {
		/* Mode 3 works only once there has been a pulse on CS. */
		const bool is_mode_3 = self->board.levels & SIM_PIN_SCK;

		end_frame(self, is_mode_3 && !self->has_seen_select ? PHASE_IGNORED : PHASE_OPCODE);
		self->has_seen_select = true;
		self->next_rise_ps = now_ps + SELECT_TIME_PS;
		return;
	}
	/* In mode 3 no falling edge ends the last byte. */
	if (self->bit_count == 8)
		take_byte(self, now_ps, self->received);
	end_frame(self, PHASE_IGNORED);
	self->next_select_edge_ps = now_ps + SELECT_TIME_PS;
}

static void follow(struct sim_x16_board *board, uint64_t now_ps, uint16_t old_levels,
		   uint16_t old_outputs)
{
	struct expander_board *self = expanders_of(board);
	const unsigned changed = board->levels ^ old_levels;

	if (changed & SIM_PIN_CS) {
		select_changes(self, now_ps);
		return;
	}
	if (board->levels & SIM_PIN_CS)
		return;
	if ((board->outputs & ~old_outputs & SIM_PIN_SIO1) && self->phase == PHASE_READ)
		violate(self, now_ps, "two drivers on SO");
	if (changed & board->levels & SIM_PIN_SCK)
		clock_rises(self, now_ps, old_levels & SIM_PIN_SIO0);
	else if (changed & SIM_PIN_SCK)
		clock_falls(self, now_ps);
	if (changed & SIM_PIN_SIO0) {
		if (now_ps < self->next_si_ps)
			violate(self, now_ps, "SI held for under 10 ns");
		self->next_rise_ps = MAX(self->next_rise_ps, now_ps + SI_TIME_PS);
	}
}

static uint16_t sense(struct sim_x16_board *board, uint64_t now_ps, uint16_t sampled)
{
	struct expander_board *self = expanders_of(board);
	bool level = self->reply & 0x80;

	if ((sampled & SIM_PIN_SIO1) && self->phase == PHASE_READ) {
		if (self->reply_is_early)
			violate(self, now_ps, "DQ was sampled before its access time");
		if (now_ps < self->so_valid_ps) {
			violate(self, now_ps, "SO was sampled under 45 ns after SCK fell");
			level = !level;
		}
	}
	return level ? board->levels : board->levels & (uint16_t)~SIM_PIN_SIO1;
}

static size_t burst(struct sim_x16_board *board, const struct sim_burst *bytes)
{
	struct expander_board *self = expanders_of(board);
	const bool is_selected = !(board->levels & SIM_PIN_CS);
	size_t taken = 0;

	if (!is_selected && !bytes->in)
		return bytes->length;
	if (!is_selected || self->bit_count != 0 || bytes->period_ps < SHORTEST_PERIOD_PS ||
	    bytes->start_ps < self->next_si_ps ||
	    sim_x16_burst_rise_ps(bytes, 0, 0) < self->next_rise_ps)
		return 0;
	for (; taken < bytes->length && !(bytes->in && self->reply_is_early); taken++) {
		const uint64_t rise_ps = sim_x16_burst_rise_ps(bytes, taken, 7);
		const uint64_t fall_ps = rise_ps + bytes->period_ps - bytes->period_ps / 2;

		self->received = sim_x16_burst_byte(board, bytes, taken);
		if (bytes->in)
			bytes->in[taken] = self->reply;
		note_rise(self, rise_ps);
		note_fall(self, fall_ps);
		take_byte(self, fall_ps, self->received);
	}
	return taken;
}

static void archive_expanders(struct sim_x16_board *board, struct sim_archive *archive)
{
	static const char *const names[] = { "expander0", "expander1", "expander2" };
	struct expander_board *self = expanders_of(board);

	for (size_t i = 0; i < EXPANDER_COUNT; i++)
		sim_x16_mcp_archive(&self->expanders[i], names[i], archive);
	SIM_ARCHIVE(archive, "phase", self->phase, PHASE_IGNORED);
	SIM_ARCHIVE(archive, "opcode", self->opcode, UINT8_MAX);
	SIM_ARCHIVE(archive, "bit_count", self->bit_count, 8);
	SIM_ARCHIVE(archive, "received", self->received, UINT8_MAX);
	SIM_ARCHIVE(archive, "reply", self->reply, UINT8_MAX);
	SIM_ARCHIVE(archive, "reply_is_early", self->reply_is_early, 1);
	SIM_ARCHIVE(archive, "was_faulted", self->was_faulted, 1);
	SIM_ARCHIVE(archive, "has_seen_select", self->has_seen_select, 1);
	SIM_ARCHIVE(archive, "next_rise_ps", self->next_rise_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "next_fall_ps", self->next_fall_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "next_select_edge_ps", self->next_select_edge_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "next_si_ps", self->next_si_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "so_valid_ps", self->so_valid_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "pending_ps", self->pending_ps, SIM_NEVER);
	sim_x16_lines_archive(&self->pending, "pending", archive);
}

static const char *const pin_names[] = { "SCK", "MOSI", "MISO", "CS#", NULL };

const struct sim_x16_board_kind sim_x16_expander_board = {
	.name = "mcp23s17",
	.size = sizeof(struct expander_board),
	.pin_names = pin_names,
	.power_up = power_up,
	.follow = follow,
	.catch_up = catch_up,
	.sense = sense,
	.burst = burst,
	.archive = archive_expanders,
};
