/*
 * The FT232H and its two- and four-channel siblings, outside the command processor: the requests
 * of libftdi 1.5, and the UART that each channel is until told otherwise (FT232H data sheet v2.0).
 */
#include "sim/usb/mpsse_engine.h"

#define PIN_TXD (1U << 0)
#define PIN_RTS (1U << 2)
#define PIN_DTR (1U << 4)

#define DEFAULT_BAUD_RATE 9600
#define MAX_CLOCKS (65536U * 8)

enum bit_mode {
	BIT_MODE_RESET = 0,
	BIT_MODE_MPSSE = 2,
};

struct ft232h {
	struct sim_adapter adapter;
	struct sim_mpsse channels[SIM_MAX_INTERFACES];
};

static struct sim_mpsse *mpsse_of(struct sim_adapter *adapter, unsigned interface)
{
	return &CONTAINER_OF(adapter, struct ft232h, adapter)->channels[interface];
}

static void drive_uart_idle(struct sim_mpsse *mpsse, uint64_t now_ps)
{
	const struct sim_drive idle = {
		.levels = (uint16_t)(PIN_TXD | (mpsse->rts ? 0 : PIN_RTS) |
				     (mpsse->dtr ? 0 : PIN_DTR)),
		.outputs = PIN_TXD | PIN_RTS | PIN_DTR,
		.uart_idle = true,
	};

	mpsse->channel.pins->open_drain = 0;
	sim_pins_drive(mpsse->channel.pins, now_ps, idle);
}

/* A start bit, eight data bits and a stop bit, on the pin that is SCK to the target. */
static enum sim_step transmit(struct sim_mpsse *mpsse)
{
	struct sim_channel *channel = &mpsse->channel;

	if (!sim_fifo_used(&channel->commands))
		return SIM_STEP_NEEDS_HOST;

	unsigned frame = (0x100U | channel->commands.bytes[channel->commands.start++]) << 1;

	for (; frame; frame >>= 1) {
		sim_pins_set(channel->pins, channel->engine_ps, PIN_TXD, (frame & 1) ? PIN_TXD : 0);
		channel->engine_ps += SIM_MS(1000) / mpsse->baud_rate;
	}
	return SIM_STEP_TAKEN;
}

static enum sim_step step(struct sim_channel *channel, uint64_t until_ps)
{
	struct sim_mpsse *mpsse = CONTAINER_OF(channel, struct sim_mpsse, channel);

	return mpsse->state.enabled ? sim_mpsse_step(mpsse, until_ps) : transmit(mpsse);
}

static const struct sim_engine engine = { .step = step, .first_status_byte = 0x32 };

static void stop_mpsse(struct sim_mpsse *mpsse, uint64_t now_ps)
{
	mpsse->state = (struct sim_mpsse_state){ 0 };
	sim_mpsse_update_clock(mpsse);
	drive_uart_idle(mpsse, now_ps);
}

static void power_up(struct sim_adapter *adapter, uint64_t now_ps)
{
	const struct sim_adapter_model *model = adapter->model;

	adapter->interface_count = model->interface_count;
	for (unsigned i = 0; i < model->interface_count; i++) {
		struct sim_mpsse *mpsse = mpsse_of(adapter, i);
		bool wired = i == model->wired_interface;

		adapter->channels[i] = &mpsse->channel;
		mpsse->model = model;
		mpsse->unattached_pins = (struct sim_pins){
			.world = adapter->pins.world,
			.settings = adapter->pins.settings,
		};
		mpsse->baud_rate = DEFAULT_BAUD_RATE;
		mpsse->dtr = mpsse->rts = false;
		sim_channel_power_up(&mpsse->channel, &engine,
				     wired ? &adapter->pins : &mpsse->unattached_pins,
				     model->fifo_size, now_ps);
		stop_mpsse(mpsse, now_ps);
	}
}

/* A command in progress runs to the end of its current byte, so pulses keep their width. */
static bool set_bit_mode(struct sim_mpsse *mpsse, unsigned interface, uint64_t now_ps,
			 unsigned mode)
{
	now_ps = MAX(now_ps, mpsse->channel.engine_ps);
	if (mode == BIT_MODE_RESET) {
		stop_mpsse(mpsse, now_ps + (mpsse->state.running ? SIM_US(1) : 0));
	} else if (mode == BIT_MODE_MPSSE && interface < mpsse->model->mpsse_count &&
		   !mpsse->state.enabled) {
		mpsse->state.enabled = true;
		sim_pins_drive(mpsse->channel.pins, now_ps, (struct sim_drive){ 0 });
	}
	return mode == BIT_MODE_RESET || mode == BIT_MODE_MPSSE;
}

/* FTDI AN120: a 14-bit divisor, three bits that code its fraction, and a choice of clock. */
static uint32_t decode_baud_rate(const struct usb_control *request)
{
	static const uint8_t fractions[] = { 0, 4, 2, 1, 3, 5, 6, 7 };
	uint32_t base_hz = (request->index & 0x200) ? MHZ(12) : MHZ(3);
	uint32_t eighths = (request->value & 0x3fffU) * 8 +
			   fractions[request->value >> 14 | (request->index >> 6 & 0x4)];

	/* The divisors 0 and 1 stand for 1 and 1.5. */
	if (eighths <= 8)
		eighths = eighths == 8 ? 12 : 8;
	return base_hz * 8 / eighths;
}

/* The high byte says which of DTR (bit 0) and RTS (bit 1) to change. */
static void set_modem_lines(struct sim_mpsse *mpsse, uint64_t now_ps, uint16_t value)
{
	if (value & 0x100)
		mpsse->dtr = value & 0x1;
	if (value & 0x200)
		mpsse->rts = value & 0x2;
	if (!mpsse->state.enabled)
		drive_uart_idle(mpsse, now_ps);
}

static bool control(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
		    struct usb_control *request)
{
	static const uint8_t blank_eeprom[] = { 0xff, 0xff };
	struct sim_mpsse *mpsse = mpsse_of(adapter, interface);
	uint8_t levels;

	if (sim_request_of(request) == SIM_REQUEST_READ_EEPROM)
		return sim_control_reply(request, blank_eeprom, sizeof(blank_eeprom));
	/* Any other channel belongs to some other program. */
	if ((request->index & 0xff) != interface + 1)
		return false;
	switch (sim_request_of(request)) {
	case SIM_REQUEST_SET_BIT_MODE:
		return set_bit_mode(mpsse, interface, now_ps, request->value >> 8);
	case SIM_REQUEST_SET_BAUD_RATE:
		mpsse->baud_rate = decode_baud_rate(request);
		return true;
	case SIM_REQUEST_SET_MODEM_LINES:
		set_modem_lines(mpsse, now_ps, request->value);
		return true;
	case SIM_REQUEST_GET_PINS:
		levels = (uint8_t)sim_pins_sense(mpsse->channel.pins, now_ps, 0);
		return sim_control_reply(request, &levels, 1);
	case SIM_REQUEST_SET_FLOW_CONTROL:
	case SIM_REQUEST_SET_DATA_FORMAT:
	case SIM_REQUEST_SET_EVENT_CHAR:
	case SIM_REQUEST_SET_ERROR_CHAR:
		return true;
	default:
		return sim_channel_control(&mpsse->channel, request);
	}
}

static void archive_mpsse(struct sim_mpsse *mpsse, struct sim_archive *archive)
{
	struct sim_mpsse_state *state = &mpsse->state;

	SIM_ARCHIVE(archive, "enabled", state->enabled, 1);
	sim_archive_bytes(archive, "command", state->command, sizeof(state->command));
	SIM_ARCHIVE(archive, "received", state->received, sizeof(state->command));
	SIM_ARCHIVE(archive, "running", state->running, 1);
	SIM_ARCHIVE(archive, "remaining", state->remaining, MAX_CLOCKS);
	SIM_ARCHIVE(archive, "last_read", state->last_read, UINT8_MAX);
	SIM_ARCHIVE(archive, "divisor", state->divisor, UINT16_MAX);
	SIM_ARCHIVE(archive, "fast_base_clock", state->fast_base_clock, 1);
	SIM_ARCHIVE(archive, "three_phase", state->three_phase, 1);
	SIM_ARCHIVE(archive, "adaptive", state->adaptive, 1);
	SIM_ARCHIVE(archive, "loopback", state->loopback, 1);
	SIM_ARCHIVE(archive, "baud_rate", mpsse->baud_rate, MHZ(12));
	SIM_ARCHIVE(archive, "dtr", mpsse->dtr, 1);
	SIM_ARCHIVE(archive, "rts", mpsse->rts, 1);
	if (!mpsse->baud_rate)
		sim_archive_reject(archive, "baud_rate");
	if (mpsse->channel.pins == &mpsse->unattached_pins)
		sim_pins_archive(&mpsse->unattached_pins, archive);
	sim_mpsse_update_clock(mpsse);
}

static void archive_channels(struct sim_adapter *adapter, struct sim_archive *archive)
{
	for (unsigned i = 0; i < adapter->interface_count; i++) {
		sim_archive_enter_item(archive, "mpsse", i);
		archive_mpsse(mpsse_of(adapter, i), archive);
		sim_archive_leave(archive);
	}
}

const struct sim_adapter_ops sim_mpsse_ops = {
	.size = sizeof(struct ft232h),
	.power_up = power_up,
	.control = control,
	.archive = archive_channels,
};
