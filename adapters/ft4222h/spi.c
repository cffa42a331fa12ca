/*
 * The FT4222H's two framings, as the drivers in flashprog and ufprog both use them; FTDI AN_329
 * (v1.3) describes the phases. No USB transfer holds more than one frame.
 *
 * Single I/O: each byte sent yields a byte back, and a zero-length packet raises chip select.
 * Multi I/O: a header counts the bytes sent on one line, sent on all lines, and then read.
 *
 * Those drivers keep one frame in flight, and so does this one at first. That is slow, so once a
 * trial has passed, frames are queued behind each other wherever the loss of a transfer can do no
 * harm.
 */
#include <stdlib.h>
#include <string.h>

#include "adapters/ft4222h/ft4222h_control.h"
#include "adapters/spi_frame.h"

#define HEADER_BYTES 5
#define HEADER_MARK 0x80
#define MAX_NARROW_BYTES 15
#define MAX_WIDE_BYTES 0xffff
/* Leaves room in the header's count for the most dummy cycles that a frame can have. */
#define MAX_IN_LENGTH 0xff00
#define TRIAL_FRAMES 32

#define FLASH_READ_STATUS 0x05
#define FLASH_WRITE_ENABLE 0x06
/* An opcode alone may reset, wake or power down a flash, which then ignores us for a while. */
#define FLASH_STATE_CHANGE_NS (100 * NS_PER_US)

struct transaction {
	struct spi_frame frame;
	size_t narrow_bytes; /* sent on one line */
	size_t wide_bytes;
	size_t dummy_bytes;
};

static struct ft4222h *chip_of(const struct spi_bus *bus)
{
	return CONTAINER_OF(bus, struct ft4222h, spi);
}

/* Only whole bytes move, so mode bits that end within a byte borrow the first dummy cycles. */
static bool count_bytes(const struct spi_op *op, struct transaction *transaction)
{
	const struct spi_frame *frame = &transaction->frame;
	size_t dummy_cycles = op->dummy_cycles;

	transaction->narrow_bytes = 0;
	transaction->wide_bytes = 0;
	for (size_t i = 0; i < frame->phase_count; i++) {
		const struct spi_phase *phase = &frame->phases[i];
		size_t bytes = DIV_ROUND_UP(phase->bits, 8);
		size_t borrowed_cycles = (8 * bytes - phase->bits) / phase->lanes;

		if (borrowed_cycles > (i + 1 == frame->phase_count ? dummy_cycles : 0))
			return false;
		dummy_cycles -= borrowed_cycles;
		if (phase->lanes == 1 && transaction->wide_bytes == 0)
			transaction->narrow_bytes += bytes;
		else if (phase->lanes == frame->widest_lanes)
			transaction->wide_bytes += bytes;
		else
			return false;
	}
	transaction->dummy_bytes = dummy_cycles * frame->widest_lanes / 8;
	return dummy_cycles * frame->widest_lanes % 8 == 0;
}

static bool plan(const struct spi_op *op, struct transaction *transaction)
{
	if (!spi_frame_init(&transaction->frame, op) || !count_bytes(op, transaction) ||
	    op->in.length > MAX_IN_LENGTH)
		return false;
	/* Chip select falls with the first byte, so there is no frame without one. */
	if (transaction->frame.widest_lanes == 1)
		return transaction->narrow_bytes + transaction->dummy_bytes + op->in.length > 0;
	return transaction->narrow_bytes <= MAX_NARROW_BYTES &&
	       transaction->wide_bytes <= MAX_WIDE_BYTES &&
	       (op->in.length == 0 || op->in.lanes == transaction->frame.widest_lanes);
}

static uint64_t select_ns(const struct ft4222h *chip)
{
	return DIV_ROUND_UP(FT4222H_SELECT_TICKS * NS_PER_S, chip->system_clock_hz);
}

static uint64_t transaction_ns(const struct ft4222h *chip, const struct spi_op *op,
			       const struct transaction *transaction)
{
	uint64_t other_bytes = transaction->wide_bytes + transaction->dummy_bytes + op->in.length;
	uint32_t system_hz = chip->system_clock_hz;
	uint64_t ps =
		transaction->narrow_bytes * ft4222h_byte_ps(system_hz, chip->spi.clock_hz, 1) +
		other_bytes * ft4222h_byte_ps(system_hz, chip->spi.clock_hz,
					      transaction->frame.widest_lanes);

	return ps / 1000 + select_ns(chip);
}

static void put_header(struct usb_stream *stream, const struct transaction *transaction,
		       size_t read_bytes)
{
	uint8_t *header = usb_stream_put(stream, HEADER_BYTES);

	header[0] = (uint8_t)(HEADER_MARK | transaction->narrow_bytes);
	header[1] = (uint8_t)(transaction->wide_bytes >> 8);
	header[2] = (uint8_t)transaction->wide_bytes;
	header[3] = (uint8_t)(read_bytes >> 8);
	header[4] = (uint8_t)read_bytes;
}

/* As an opcode, or spelt out on SIO0 of four lanes. */
static bool is_write_enable(const struct spi_op *op)
{
	static const uint8_t on_sio0[] = { 0xee, 0xee, 0xef, 0xfe };

	if (op->command.lanes)
		return op->command.opcode == FLASH_WRITE_ENABLE && !op->address.length &&
		       !op->out.length;
	return op->out.lanes == SPI_MAX_LANES && op->out.length == sizeof(on_sio0) &&
	       memcmp(op->out.data, on_sio0, sizeof(on_sio0)) == 0;
}

/*
 * A frame in one packet is lost whole or not at all. A read is then harmless, and so is a write
 * that has lost only its Write Enable, or an opcode with no address or data to be misread. What is
 * left of a longer frame would join up with the bytes that follow, so none are queued behind it.
 */
static void guard_against_gaps(struct ft4222h *chip, const struct spi_op *op, size_t sent_bytes)
{
	struct usb_stream *stream = &chip->stream;
	bool last_was_long = !stream->tolerates_gaps;
	bool enables = is_write_enable(op);
	bool is_lone_opcode = op->command.lanes && !op->address.length && !op->out.length;
	bool is_harmless = op->in.length > 0 || op->tolerates_gaps ||
			   ((chip->last_was_write_enable || is_lone_opcode) && !enables);

	if (last_was_long || !is_harmless)
		usb_stream_await_arrival(stream);
	/* A second packet to end a write. Were its only one lost, this frame would become its data.
	 */
	if (chip->lines == 1 && chip->last_only_wrote && stream->out.pending > 0)
		usb_stream_send_empty_packet(stream);
	chip->last_only_wrote = op->in.length == 0;
	stream->tolerates_gaps = sent_bytes <= MIN(stream->port->packet_size, stream->out.size);
	chip->last_was_write_enable = enables && !is_harmless;
}

static bool *may_queue(struct ft4222h *chip)
{
	return chip->lines == 1 ? &chip->queues_single_io : &chip->queues_multi_io;
}

/* In multi I/O the dummy cycles are read and dropped, which leaves the lines undriven. */
static void send(struct ft4222h *chip, const struct spi_op *op,
		 const struct transaction *transaction)
{
	struct usb_stream *stream = &chip->stream;
	const struct spi_frame *frame = &transaction->frame;
	bool single = frame->widest_lanes == 1;
	size_t echoed_bytes = single ? transaction->narrow_bytes : 0;
	size_t read_bytes = transaction->dummy_bytes + op->in.length;

	guard_against_gaps(chip, op,
			   (single ? 0 : HEADER_BYTES) + transaction->narrow_bytes +
				   transaction->wide_bytes);
	usb_stream_expect(stream, NULL, echoed_bytes + transaction->dummy_bytes, NULL);
	usb_stream_expect(stream, op->in.data, op->in.length, NULL);
	usb_stream_add_work(stream, transaction_ns(chip, op, transaction));
	if (!single)
		put_header(stream, transaction, read_bytes);
	for (size_t i = 0; i < frame->phase_count; i++)
		usb_stream_write(stream, frame->phases[i].bytes,
				 DIV_ROUND_UP(frame->phases[i].bits, 8));
	if (single) {
		usb_stream_write(stream, NULL, read_bytes);
		usb_stream_send_empty_packet(stream);
	} else {
		usb_stream_send(stream);
	}
	chip->unfenced_lanes = echoed_bytes + read_bytes > 0 ? 0 : frame->phases[0].lanes;
	chip->last_was_one_byte = transaction->narrow_bytes + transaction->wide_bytes == 1;
	if (!*may_queue(chip))
		(void)usb_stream_drain(stream, NULL);
}

/*
 * A finished OUT transfer shows only that the FT4222H has buffered it, so a frame that reads
 * nothing is followed by one that does. Clocks alone would be an opcode of floating lines to a
 * flash in a four-lane mode. A status read is harmless to any flash, even a busy one; to a flash
 * that has just left that mode it is too short to be an opcode at all.
 */
static void send_fence(struct ft4222h *chip)
{
	const struct spi_op op = {
		.command = { .lanes = chip->unfenced_lanes, .opcode = FLASH_READ_STATUS },
		.in = { .lanes = chip->lines, .length = 1 },
	};
	struct usb_port *port = chip->stream.port;
	struct transaction transaction;

	if (chip->unfenced_lanes == 0 || !plan(&op, &transaction))
		return;
	if (chip->last_was_one_byte && usb_stream_drain(&chip->stream, NULL))
		port->ops->sleep_ns(port, FLASH_STATE_CHANGE_NS);
	send(chip, &op, &transaction);
}

static bool flush(struct spi_bus *bus, struct nor_error *error)
{
	struct ft4222h *chip = chip_of(bus);

	send_fence(chip);
	return usb_stream_drain(&chip->stream, error);
}

static bool supports(const struct spi_bus *bus, const struct spi_op *op)
{
	struct transaction transaction;

	(void)bus;
	return plan(op, &transaction);
}

static uint64_t duration_ns(const struct spi_bus *bus, const struct spi_op *op)
{
	struct transaction transaction;

	return plan(op, &transaction) ? transaction_ns(chip_of(bus), op, &transaction) : 0;
}

/* A failure sticks to the stream, so the next flush reports it. */
static void queue(struct spi_bus *bus, const struct spi_op *op)
{
	struct ft4222h *chip = chip_of(bus);
	struct transaction transaction;

	if (!plan(op, &transaction))
		usb_stream_fail(&chip->stream, NOR_REASON_BAD_CHOICE, SPI_FRAME_REFUSED);
	else if (transaction.frame.widest_lanes == chip->lines ||
		 (flush(bus, NULL) &&
		  ft4222h_set_lines(chip, transaction.frame.widest_lanes, NULL)))
		send(chip, op, &transaction);
}

/* The chip has no delay command. Its last reply may leave before chip select has risen. */
static void queue_delay(struct spi_bus *bus, uint64_t delay_ns)
{
	struct ft4222h *chip = chip_of(bus);
	struct usb_port *port = chip->stream.port;

	if (delay_ns > 0 && flush(bus, NULL))
		port->ops->sleep_ns(port, delay_ns + select_ns(chip));
}

/* A lost frame shows as a reply that never comes, and two that ran together as a wrong one. */
static bool try_queueing(struct spi_bus *bus, const struct spi_op *read, bool *failed,
			 struct nor_error *error)
{
	struct ft4222h *chip = chip_of(bus);
	uint8_t replies[1 + TRIAL_FRAMES][SPI_BUS_TRIAL_BYTES] = { 0 };
	struct spi_op op = *read;

	assert(op.in.length <= SPI_BUS_TRIAL_BYTES);
	if (chip->stays_in_lockstep ||
	    (op.in.lanes == 1 ? chip->queues_single_io : chip->queues_multi_io))
		return true;
	op.in.data = replies[0];
	queue(bus, &op);
	if (!flush(bus, error))
		return false;

	*may_queue(chip) = true;
	for (size_t i = 1; i <= TRIAL_FRAMES; i++) {
		op.in.data = replies[i];
		queue(bus, &op);
	}
	if (!flush(bus, NULL) && chip->stream.error.reason == NOR_REASON_USB_TIMEOUT) {
		nor_error_clear(&chip->stream.error);
		chip->queues_single_io = chip->queues_multi_io = false;
		chip->stays_in_lockstep = *failed = true;
		return ft4222h_restart(chip, error);
	}
	/* Noise on the wires looks the same, so the next chip gets a trial of its own. */
	if (memcmp(replies, replies + 1, TRIAL_FRAMES * sizeof(replies[0])) != 0) {
		*may_queue(chip) = false;
		*failed = true;
	}
	return flush(bus, error);
}

static const struct spi_bus_ops ops = {
	.supports = supports,
	.duration_ns = duration_ns,
	.queue = queue,
	.queue_delay = queue_delay,
	.flush = flush,
	.try_queueing = try_queueing,
};

struct bridge *ft4222h_bridge_open(const struct bridge_request *request, struct nor_error *error)
{
	struct ft4222h *chip = usb_allocate(sizeof(*chip), error);

	if (!chip)
		return NULL;
	if (!ft4222h_start(chip, request, error)) {
		usb_stream_release(&chip->stream);
		free(chip);
		return NULL;
	}
	chip->stream.replies_come_singly = true;
	chip->spi = (struct spi_bus){ .ops = &ops,
				      .max_in_length = MAX_IN_LENGTH,
				      .native_lanes = SPI_MAX_LANES };
	return &chip->bridge;
}
