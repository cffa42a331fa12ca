/*
 * The MPSSE command processor, after FTDI AN108 v1.5. The time that a command takes is a remark in
 * AN114 v1.1, which also rules out SPI modes 1 and 3.
 */
#include "sim/usb/mpsse_engine.h"

#define COMMAND_PS SIM_NS(200)
#define PIN_GPIOL1 (1U << 5)
#define BAD_COMMAND_REPLY 0xfa

/* An opcode with bit 7 clear is made of these. */
enum shift_flag {
	SHIFT_WRITE_ON_FALLING = 0x01,
	SHIFT_BITS = 0x02,
	SHIFT_READ_ON_FALLING = 0x04,
	SHIFT_LSB_FIRST = 0x08,
	SHIFT_WRITE = 0x10,
	SHIFT_READ = 0x20,
	SHIFT_TMS = 0x40,
};

enum opcode {
	OP_SET_LOW = 0x80,
	OP_GET_LOW = 0x81,
	OP_SET_HIGH = 0x82,
	OP_GET_HIGH = 0x83,
	OP_LOOPBACK_ON = 0x84,
	OP_LOOPBACK_OFF = 0x85,
	OP_SET_DIVISOR = 0x86,
	OP_SEND_NOW = 0x87,
	OP_WAIT_HIGH = 0x88,
	OP_WAIT_LOW = 0x89,
	OP_BASE_60_MHZ = 0x8a,
	OP_BASE_12_MHZ = 0x8b,
	OP_THREE_PHASE_ON = 0x8c,
	OP_THREE_PHASE_OFF = 0x8d,
	OP_CLOCK_BITS = 0x8e,
	OP_CLOCK_BYTES = 0x8f,
	OP_CLOCK_UNTIL_HIGH = 0x94,
	OP_CLOCK_UNTIL_LOW = 0x95,
	OP_ADAPTIVE_ON = 0x96,
	OP_ADAPTIVE_OFF = 0x97,
	OP_CLOCK_BYTES_OR_HIGH = 0x9c,
	OP_CLOCK_BYTES_OR_LOW = 0x9d,
	OP_OPEN_DRAIN = 0x9e,
};

#define VIOLATE(mpsse, ...)                                                                        \
	sim_violate((mpsse)->channel.pins->world, (mpsse)->channel.engine_ps, __VA_ARGS__)

void sim_mpsse_update_clock(struct sim_mpsse *mpsse)
{
	const struct sim_mpsse_state *state = &mpsse->state;
	uint32_t base_hz = state->fast_base_clock ? MHZ(60) : MHZ(12);
	uint32_t ticks = state->divisor + 1U;

	mpsse->clocking = (struct sim_clocking){
		.half_period_ps = DIV_ROUND_UP(SIM_MS(1000) * ticks, base_hz),
		.hz = base_hz / (2 * ticks),
		.lanes = 1,
		.three_phase = state->three_phase,
		.loopback = state->loopback,
	};
}

static bool is_shift(uint8_t opcode)
{
	if (opcode >= OP_SET_LOW)
		return false;
	if (opcode & SHIFT_TMS)
		return (opcode & (SHIFT_BITS | SHIFT_LSB_FIRST | SHIFT_WRITE)) ==
		       (SHIFT_BITS | SHIFT_LSB_FIRST);
	return opcode & (SHIFT_WRITE | SHIFT_READ);
}

/* The size of a command without its data, or 0 for an opcode that this part lacks. */
static uint8_t command_size(const struct sim_mpsse *mpsse, uint8_t opcode)
{
	if (is_shift(opcode))
		return (opcode & (SHIFT_BITS | SHIFT_WRITE | SHIFT_TMS)) == SHIFT_BITS ? 2 : 3;
	switch (opcode) {
	case OP_SET_LOW:
	case OP_SET_DIVISOR:
	case OP_CLOCK_BYTES:
	case OP_CLOCK_BYTES_OR_HIGH:
	case OP_CLOCK_BYTES_OR_LOW:
		return 3;
	case OP_SET_HIGH:
		return mpsse->model->has_high_byte ? 3 : 0;
	case OP_GET_HIGH:
		return mpsse->model->has_high_byte ? 1 : 0;
	case OP_OPEN_DRAIN:
		return mpsse->model->has_open_drain ? 3 : 0;
	case OP_CLOCK_BITS:
		return 2;
	default:
		return (opcode >= OP_GET_LOW && opcode <= OP_THREE_PHASE_OFF) ||
		       (opcode >= OP_CLOCK_UNTIL_HIGH && opcode <= OP_ADAPTIVE_OFF);
	}
}

static uint16_t argument(const struct sim_mpsse_state *state)
{
	return (uint16_t)(state->command[1] | state->command[2] << 8);
}

static bool writes_on_leading_edge(const struct sim_mpsse *mpsse, uint8_t opcode)
{
	return !(opcode & SHIFT_WRITE_ON_FALLING) ==
	       !(mpsse->channel.pins->drive.levels & SIM_PIN_SCK);
}

static void begin_clocks(struct sim_mpsse *mpsse, uint32_t clocks, bool writes)
{
	struct sim_pins *pins = mpsse->channel.pins;

	mpsse->state.running = true;
	mpsse->state.remaining = clocks;
	/*
	 * No document gives MOSI's level while nothing is written. Inverting it each time exposes a
	 * host that expects it to be held, and one that expects either level.
	 */
	if (!writes)
		sim_pins_set(pins, mpsse->channel.engine_ps, SIM_PIN_SIO0,
			     (uint16_t)~pins->drive.levels);
}

static uint32_t bit_count(struct sim_mpsse *mpsse, uint8_t most)
{
	const uint8_t *command = mpsse->state.command;

	if (command[1] >= most)
		VIOLATE(mpsse, "MPSSE opcode %02XH asks for %u bits, of %u at most", command[0],
			command[1] + 1U, most);
	return command[1] % 8U + 1;
}

static uint32_t byte_count_in_clocks(const struct sim_mpsse_state *state)
{
	return (argument(state) + 1U) * 8;
}

static void begin_shift(struct sim_mpsse *mpsse, uint8_t opcode)
{
	bool same_edge = !(opcode & SHIFT_WRITE_ON_FALLING) == !(opcode & SHIFT_READ_ON_FALLING);

	if ((opcode & SHIFT_WRITE) && writes_on_leading_edge(mpsse, opcode))
		VIOLATE(mpsse, "MPSSE opcode %02XH with SCK idling %s is SPI mode 1 or 3", opcode,
			(opcode & SHIFT_WRITE_ON_FALLING) ? "high" : "low");
	else if ((opcode & SHIFT_WRITE) && (opcode & SHIFT_READ) && same_edge)
		VIOLATE(mpsse, "MPSSE opcode %02XH reads and writes on the same edge", opcode);
	if (opcode & SHIFT_TMS)
		sim_pins_set(mpsse->channel.pins, mpsse->channel.engine_ps, SIM_PIN_SIO0,
			     (mpsse->state.command[2] & 0x80) ? SIM_PIN_SIO0 : 0);
	begin_clocks(mpsse,
		     (opcode & SHIFT_BITS) ? bit_count(mpsse, (opcode & SHIFT_TMS) ? 7 : 8)
					   : byte_count_in_clocks(&mpsse->state),
		     opcode & (SHIFT_WRITE | SHIFT_TMS));
}

static void set_pins(struct sim_mpsse *mpsse, unsigned position)
{
	struct sim_pins *pins = mpsse->channel.pins;
	const uint8_t *command = mpsse->state.command;
	unsigned kept = 0xff00U >> position;
	const struct sim_drive drive = {
		.levels =
			(uint16_t)((pins->drive.levels & kept) | (unsigned)command[1] << position),
		.outputs =
			(uint16_t)((pins->drive.outputs & kept) | (unsigned)command[2] << position),
	};

	if (drive.outputs & pins->buffered_in)
		VIOLATE(mpsse, "the adapter drives a pin that its level shifter drives too");
	sim_pins_drive(pins, mpsse->channel.engine_ps, drive);
}

static void get_pins(struct sim_channel *channel, unsigned position)
{
	uint16_t inputs = (uint16_t)(0xffU << position) & (uint16_t)~channel->pins->drive.outputs;
	uint16_t levels = sim_pins_sense(channel->pins, channel->engine_ps, inputs);

	sim_channel_reply(channel, (uint8_t)(levels >> position));
}

static void configure_clock(struct sim_mpsse *mpsse, uint8_t opcode)
{
	struct sim_mpsse_state *state = &mpsse->state;

	if (opcode == OP_SET_DIVISOR)
		state->divisor = argument(state);
	else if (opcode == OP_LOOPBACK_ON || opcode == OP_LOOPBACK_OFF)
		state->loopback = opcode == OP_LOOPBACK_ON;
	else if (opcode == OP_BASE_60_MHZ || opcode == OP_BASE_12_MHZ)
		state->fast_base_clock = opcode == OP_BASE_60_MHZ;
	else if (opcode == OP_THREE_PHASE_ON || opcode == OP_THREE_PHASE_OFF)
		state->three_phase = opcode == OP_THREE_PHASE_ON;
	else
		state->adaptive = opcode == OP_ADAPTIVE_ON;
	sim_mpsse_update_clock(mpsse);
}

static void begin_command(struct sim_mpsse *mpsse, uint8_t opcode)
{
	struct sim_channel *channel = &mpsse->channel;

	switch (opcode) {
	case OP_SET_LOW:
	case OP_SET_HIGH:
		set_pins(mpsse, opcode == OP_SET_HIGH ? 8 : 0);
		break;
	case OP_GET_LOW:
	case OP_GET_HIGH:
		get_pins(channel, opcode == OP_GET_HIGH ? 8 : 0);
		break;
	case OP_SEND_NOW:
		sim_channel_send_now(channel);
		break;
	case OP_WAIT_HIGH:
	case OP_WAIT_LOW:
		mpsse->state.running = true;
		break;
	case OP_CLOCK_BITS:
		begin_clocks(mpsse, bit_count(mpsse, 8), false);
		break;
	case OP_CLOCK_BYTES:
	case OP_CLOCK_BYTES_OR_HIGH:
	case OP_CLOCK_BYTES_OR_LOW:
		begin_clocks(mpsse, byte_count_in_clocks(&mpsse->state), false);
		break;
	case OP_CLOCK_UNTIL_HIGH:
	case OP_CLOCK_UNTIL_LOW:
		begin_clocks(mpsse, 0, false);
		break;
	case OP_OPEN_DRAIN:
		channel->pins->open_drain = argument(&mpsse->state);
		sim_pins_drive(channel->pins, channel->engine_ps, channel->pins->drive);
		break;
	default:
		configure_clock(mpsse, opcode);
	}
}

static void refuse_command(struct sim_mpsse *mpsse, uint8_t opcode)
{
	if (opcode < OP_SET_LOW) {
		VIOLATE(mpsse, "%02XH is no MPSSE opcode, and the chip does not report it", opcode);
		return;
	}
	sim_channel_reply(&mpsse->channel, BAD_COMMAND_REPLY);
	sim_channel_reply(&mpsse->channel, opcode);
}

static enum sim_step fetch_command(struct sim_mpsse *mpsse)
{
	struct sim_mpsse_state *state = &mpsse->state;
	struct sim_fifo *fifo = &mpsse->channel.commands;

	if (!state->received && fifo->start == fifo->end)
		return SIM_STEP_NEEDS_HOST;
	if (!state->received)
		state->command[state->received++] = fifo->bytes[fifo->start++];

	uint8_t opcode = state->command[0];
	uint8_t size = command_size(mpsse, opcode);
	size_t reply_size = size ? opcode == OP_GET_LOW || opcode == OP_GET_HIGH : 2;

	while (state->received < size && fifo->start < fifo->end)
		state->command[state->received++] = fifo->bytes[fifo->start++];
	if (state->received < size || sim_channel_reply_room(&mpsse->channel) < reply_size)
		return SIM_STEP_NEEDS_HOST;
	state->received = 0;
	mpsse->channel.engine_ps += COMMAND_PS;
	if (!size)
		refuse_command(mpsse, opcode);
	else if (opcode < OP_SET_LOW)
		begin_shift(mpsse, opcode);
	else
		begin_command(mpsse, opcode);
	return SIM_STEP_TAKEN;
}

static enum sim_step count_clocks(struct sim_mpsse *mpsse, size_t clocks)
{
	mpsse->state.remaining -= (uint32_t)clocks;
	mpsse->state.running = mpsse->state.remaining > 0;
	return clocks ? SIM_STEP_TAKEN : SIM_STEP_NEEDS_HOST;
}

static enum sim_step continue_shift(struct sim_mpsse *mpsse, uint8_t opcode, uint64_t until_ps)
{
	struct sim_channel *channel = &mpsse->channel;
	struct sim_mpsse_state *state = &mpsse->state;
	struct sim_clocking clocking = mpsse->clocking;
	bool writes = opcode & (SHIFT_WRITE | SHIFT_TMS);
	bool reads = opcode & SHIFT_READ;
	bool idles_high = channel->pins->drive.levels & SIM_PIN_SCK;

	clocking.write_on_leading_edge = writes && writes_on_leading_edge(mpsse, opcode);
	clocking.read_on_trailing_edge = reads && !(opcode & SHIFT_READ_ON_FALLING) == idles_high;
	clocking.lsb_first = opcode & SHIFT_LSB_FIRST;
	clocking.write_to_cs = opcode & SHIFT_TMS;
	if (!(opcode & SHIFT_BITS))
		return count_clocks(mpsse,
				    8 * sim_channel_shift(channel, until_ps, &clocking,
							  state->remaining / 8, writes, reads));
	if (reads && !sim_channel_reply_room(channel))
		return SIM_STEP_NEEDS_HOST;
	/* The bits of the reply that were not read are left over from the last such reply. */
	channel->engine_ps = sim_pins_shift_bits(
		channel->pins, channel->engine_ps, &clocking, writes ? &state->command[2] : NULL,
		reads ? &state->last_read : NULL, MIN(state->remaining, 8));
	if (reads)
		sim_channel_reply(channel, state->last_read);
	return count_clocks(mpsse, state->remaining);
}

/* Gives at least one clock and at most `most`, and returns how many. */
static size_t give_clocks(struct sim_mpsse *mpsse, uint64_t until_ps, uint64_t most)
{
	struct sim_channel *channel = &mpsse->channel;

	if (most >= 8)
		return 8 * sim_channel_shift(channel, until_ps, &mpsse->clocking,
					     (size_t)MIN(most / 8, SIM_MAX_FIFO_SIZE), false,
					     false);
	channel->engine_ps = sim_pins_shift_bits(channel->pins, channel->engine_ps,
						 &mpsse->clocking, NULL, NULL, 1);
	return 1;
}

/* Every opcode that watches GPIOL1 is even for high and odd for low. */
static enum sim_step continue_watch(struct sim_mpsse *mpsse, uint8_t opcode, uint64_t until_ps)
{
	struct sim_channel *channel = &mpsse->channel;
	bool high = sim_pins_sense(channel->pins, channel->engine_ps, PIN_GPIOL1) & PIN_GPIOL1;

	if (high == (opcode % 2 == 0)) {
		mpsse->state.running = false;
		return SIM_STEP_TAKEN;
	}

	uint64_t change_ps = sim_pins_next_change_ps(channel->pins, channel->engine_ps);

	if (opcode == OP_WAIT_HIGH || opcode == OP_WAIT_LOW) {
		if (change_ps >= until_ps)
			return change_ps == SIM_NEVER ? SIM_STEP_NEEDS_HOST : SIM_STEP_LATER;
		channel->engine_ps = change_ps;
		return SIM_STEP_TAKEN;
	}

	uint64_t clocks = (change_ps - channel->engine_ps) / sim_clock_ps(&mpsse->clocking);

	if (opcode == OP_CLOCK_BYTES_OR_HIGH || opcode == OP_CLOCK_BYTES_OR_LOW)
		return count_clocks(
			mpsse, give_clocks(mpsse, until_ps, MIN(clocks, mpsse->state.remaining)));
	give_clocks(mpsse, until_ps, clocks);
	return SIM_STEP_TAKEN;
}

enum sim_step sim_mpsse_step(struct sim_mpsse *mpsse, uint64_t until_ps)
{
	uint8_t opcode = mpsse->state.command[0];

	if (!mpsse->state.running)
		return fetch_command(mpsse);
	/* Adaptive clocking waits for SCK to come back on GPIOL3, and no board returns it. */
	if (mpsse->state.adaptive && opcode != OP_WAIT_HIGH && opcode != OP_WAIT_LOW)
		return SIM_STEP_NEEDS_HOST;
	if (opcode < OP_SET_LOW)
		return continue_shift(mpsse, opcode, until_ps);
	if (opcode == OP_CLOCK_BITS || opcode == OP_CLOCK_BYTES)
		return count_clocks(mpsse, give_clocks(mpsse, until_ps, mpsse->state.remaining));
	return continue_watch(mpsse, opcode, until_ps);
}
