/* FTDI AN108 (v1.5) for the commands, and AN135 (v1.1) for starting the engine. */
#include "adapters/mpsse/mpsse.h"

#define FASTEST_CLOCK_HZ MHZ(30)
/* Lengths and the divisor are sent less one, in 16 bits. */
#define MAX_COUNT ((size_t)0x10000)

/*
 * After a gap the engine would take data for opcodes, and could move any pin, even in a read. So
 * one transfer is filled while one is in flight, and they are large to make the pauses rare.
 */
#define OUT_SLOTS 2
#define OUT_SIZE KIB(512)

#define BIT_MODE_UART 0
#define BIT_MODE_MPSSE 2
/* Every batch ends in MPSSE_SEND_IMMEDIATE, so the timer only paces status packets. */
#define LATENCY_MS 16
/* While it is a UART, the channel may take noise on its pins for a received byte. */
#define START_ATTEMPTS 3

struct ftdi_request {
	enum usb_ftdi_setting which;
	uint8_t value;
};

/*
 * The engine outlives the process that fed it, half a command or an endless wait included, and
 * only leaving MPSSE mode clears it. Queued bytes are dropped first, or the UART would send them
 * out of the clock pin. The order is inferred from experiments reported on an FT2232H.
 */
static const struct ftdi_request stop_engine[] = {
	{ USB_FTDI_FLUSH_TO_CHIP, 0 },
	{ USB_FTDI_BIT_MODE, BIT_MODE_UART },
};

static const struct ftdi_request start_engine[] = {
	{ USB_FTDI_EVENT_CHAR_OFF, 0 },	     { USB_FTDI_ERROR_CHAR_OFF, 0 },
	{ USB_FTDI_LATENCY_MS, LATENCY_MS }, { USB_FTDI_FLUSH_TO_CHIP, 0 },
	{ USB_FTDI_FLUSH_FROM_CHIP, 0 },     { USB_FTDI_BIT_MODE, BIT_MODE_MPSSE },
};

static bool apply(struct usb_port *port, const struct ftdi_request *settings, size_t count,
		  struct nor_error *error)
{
	for (size_t i = 0; i < count; i++)
		if (!usb_status_check(
			    port->ops->ftdi_set(port, settings[i].which, settings[i].value), error))
			return false;
	return true;
}

/* The echo of a bad opcode proves that the engine is between commands, with no reply left over. */
static bool synchronise(struct mpsse *mpsse, struct nor_error *error)
{
	uint8_t echo[2] = { 0 };

	usb_stream_expect(&mpsse->stream, echo, sizeof(echo), NULL);
	mpsse_opcode(mpsse, MPSSE_NO_SUCH_OPCODE);
	mpsse_opcode(mpsse, MPSSE_SEND_IMMEDIATE);
	if (!usb_stream_drain(&mpsse->stream, error))
		return false;
	if (echo[0] != MPSSE_BAD_OPCODE_REPLY || echo[1] != MPSSE_NO_SUCH_OPCODE)
		return nor_fail_for(error, NOR_REASON_BAD_REPLY,
				    "the adapter's MPSSE engine answered %02X %02X to its test",
				    echo[0], echo[1]);
	return true;
}

static bool try_to_start(struct mpsse *mpsse, struct usb_port *port, struct nor_error *error)
{
	if (!apply(port, stop_engine, ARRAY_LEN(stop_engine), error) ||
	    !apply(port, start_engine, ARRAY_LEN(start_engine), error) ||
	    !usb_stream_init(&mpsse->stream, port, OUT_SLOTS, OUT_SIZE, error))
		return false;
	if (synchronise(mpsse, error))
		return true;
	usb_stream_release(&mpsse->stream);
	return false;
}

bool mpsse_start(struct mpsse *mpsse, struct usb_port *port, struct nor_error *error)
{
	struct nor_error cause = { 0 };

	for (int attempt = 1; !try_to_start(mpsse, port, &cause); attempt++) {
		if (cause.reason != NOR_REASON_BAD_REPLY || attempt == START_ATTEMPTS)
			return nor_fail_with(error, &cause);
		nor_error_clear(&cause);
	}
	mpsse_opcode(mpsse, MPSSE_BASE_CLOCK_60MHZ);
	mpsse_opcode(mpsse, MPSSE_ADAPTIVE_CLOCK_OFF);
	mpsse_opcode(mpsse, MPSSE_THREE_PHASE_OFF);
	mpsse_opcode(mpsse, MPSSE_LOOPBACK_OFF);
	return true;
}

bool mpsse_stop(struct mpsse *mpsse, struct nor_error *error)
{
	struct usb_port *port = mpsse->stream.port;
	bool flushed = mpsse_flush(mpsse, error);

	/* Stopping drops the FIFO at any byte, which could be within a WE# pulse. */
	if (!flushed)
		usb_stream_run_out(&mpsse->stream);
	usb_stream_release(&mpsse->stream);
	return apply(port, stop_engine, ARRAY_LEN(stop_engine), error) && flushed;
}

bool mpsse_stop_floating(struct mpsse *mpsse, struct nor_error *error)
{
	struct usb_port *port = mpsse->stream.port;

	if (mpsse_flush(mpsse, error)) {
		usb_stream_release(&mpsse->stream);
		return true;
	}
	/* The commands may never have arrived, but an engine starts with every pin an input. */
	mpsse_stop(mpsse, error);
	apply(port, start_engine, ARRAY_LEN(start_engine), error);
	return false;
}

static uint32_t divisor_for(uint32_t limit_hz)
{
	return DIV_ROUND_UP(FASTEST_CLOCK_HZ, MIN(limit_hz, FASTEST_CLOCK_HZ));
}

uint32_t mpsse_clock_at_most(uint32_t limit_hz)
{
	if (limit_hz == 0 || divisor_for(limit_hz) > MAX_COUNT)
		return 0;
	return DIV_ROUND_UP(FASTEST_CLOCK_HZ, divisor_for(limit_hz));
}

void mpsse_set_clock(struct mpsse *mpsse, uint32_t clock_hz)
{
	mpsse->clock_hz = clock_hz;
	mpsse->byte_ns = (uint32_t)(8 * NS_PER_S / clock_hz);
	mpsse_command(mpsse, MPSSE_SET_DIVISOR, divisor_for(clock_hz) - 1, 0);
}

static void counted_command(struct mpsse *mpsse, enum mpsse_opcode opcode, size_t bytes)
{
	usb_stream_add_work(&mpsse->stream, (uint64_t)bytes * mpsse->byte_ns);
	mpsse_command(mpsse, opcode, bytes - 1, 0);
}

void mpsse_shift(struct mpsse *mpsse, enum mpsse_opcode opcode, const uint8_t *out, size_t length)
{
	for (size_t done = 0; done < length; done += MAX_COUNT) {
		size_t count = MIN(length - done, MAX_COUNT);

		counted_command(mpsse, opcode, count);
		if (opcode != MPSSE_READ_BYTES && opcode != MPSSE_READ_BYTES_ON_FALLING)
			usb_stream_write(&mpsse->stream, out ? out + done : NULL, count);
	}
}

void mpsse_clock(struct mpsse *mpsse, uint8_t cycles)
{
	if (cycles >= 8)
		counted_command(mpsse, MPSSE_CLOCK_BYTES, cycles / 8);
	if (cycles % 8 != 0) {
		uint8_t *bytes = mpsse_put(mpsse, 2);

		bytes[0] = MPSSE_CLOCK_BITS;
		bytes[1] = (uint8_t)(cycles % 8 - 1);
	}
}

void mpsse_clock_for(struct mpsse *mpsse, enum mpsse_opcode opcode, uint64_t duration_ns)
{
	/* In two parts, so that no product overflows. */
	uint64_t cycles = duration_ns / NS_PER_S * mpsse->clock_hz +
			  DIV_ROUND_UP(duration_ns % NS_PER_S * mpsse->clock_hz, NS_PER_S);
	uint64_t bytes = DIV_ROUND_UP(cycles, 8);

	while (bytes > 0 && !usb_stream_failed(&mpsse->stream)) {
		size_t count = (size_t)MIN(bytes, MAX_COUNT);

		counted_command(mpsse, opcode, count);
		bytes -= count;
	}
}

bool mpsse_flush(struct mpsse *mpsse, struct nor_error *error)
{
	if (mpsse->unflushed) {
		/* Only a reply shows that the commands before it have left the FIFO. */
		usb_stream_expect(&mpsse->stream, NULL, 1, NULL);
		mpsse_opcode(mpsse, MPSSE_GET_ADBUS);
		mpsse_opcode(mpsse, MPSSE_SEND_IMMEDIATE);
		mpsse->unflushed = false;
	}
	return usb_stream_drain(&mpsse->stream, error);
}
