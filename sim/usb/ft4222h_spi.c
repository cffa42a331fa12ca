/*
 * The FT4222H's SPI engine. Clocks and chip select times are from its data sheet v1.7. FTDI does
 * not publish the framing: it is what the drivers of flashprog and ufprog agree on. The gaps
 * between bytes are inferred from the data sheet's throughput figures.
 */
#include <string.h>

#include "sim/usb/ft4222h.h"

#define SINGLE_GAP_TICKS 12
#define MULTI_GAP_TICKS 8
/* 905 in all. With the last byte's gap, chip select outlasts the clock by the data sheet's 880. */
#define SELECT_TO_CLOCK_TICKS 25
#define CLOCK_TO_DESELECT_TICKS 872
#define DESELECTED_TICKS 8

#define HEADER_TAG 0x80
#define HEADER_TAG_MASK 0xf0

#define VIOLATE(interface, ...)                                                                    \
	sim_violate((interface)->channel.pins->world, (interface)->channel.engine_ps, __VA_ARGS__)

static uint32_t system_hz(const struct sim_ft4222h *chip)
{
	static const uint32_t rates[] = { MHZ(60), MHZ(24), MHZ(48), MHZ(80) };

	return rates[chip->clock_code];
}

static uint64_t ticks_ps(const struct sim_ft4222h *chip, uint32_t ticks)
{
	return DIV_ROUND_UP(SIM_MS(1000) * ticks, system_hz(chip));
}

static struct sim_clocking clocking_on(const struct sim_ft4222h *chip, uint8_t lanes)
{
	return (struct sim_clocking){
		.half_period_ps = ticks_ps(chip, (1U << chip->divider_log2) / 2),
		.gap_ps = ticks_ps(chip, lanes == 1 ? SINGLE_GAP_TICKS : MULTI_GAP_TICKS),
		.hz = system_hz(chip) >> chip->divider_log2,
		.lanes = lanes,
		.write_on_leading_edge = chip->samples_late,
		.read_on_trailing_edge = chip->samples_late,
	};
}

static bool is_selecting(const struct sim_ft4222h *chip)
{
	for (size_t i = 0; i < SIM_MAX_INTERFACES; i++)
		if (chip->interfaces[i].selecting)
			return true;
	return false;
}

static void drive_pins(struct sim_ft4222h *chip, uint64_t now_ps, uint16_t data_outputs)
{
	struct sim_pins *pins = &chip->adapter.pins;
	uint8_t wired = pins->settings->chip_select;
	bool active = is_selecting(chip) && (chip->select_mask >> wired & 1);
	struct sim_drive drive = { 0 };

	if (chip->function == SIM_FT4222H_SPI_MASTER) {
		drive.levels = (uint16_t)((pins->drive.levels & sim_lane_pins(4)) |
					  (chip->idles_high ? SIM_PIN_SCK : 0) |
					  (active == chip->select_high ? SIM_PIN_CS : 0));
		drive.outputs = (uint16_t)(data_outputs | SIM_PIN_SCK |
					   (wired < chip->data_interfaces ? SIM_PIN_CS : 0));
	}
	if (drive.levels != pins->drive.levels || drive.outputs != pins->drive.outputs)
		sim_pins_drive(pins, now_ps, drive);
}

/* No document says what IO2 and IO3 do when they carry no data, so they are left to float. */
void sim_ft4222h_rest_pins(struct sim_ft4222h *chip, uint64_t now_ps)
{
	drive_pins(chip, now_ps, chip->lines == 1 ? SIM_PIN_SIO0 : 0);
}

static void select_target(struct sim_ft4222h_interface *interface)
{
	if (interface->selecting)
		return;
	if (is_selecting(interface->chip))
		VIOLATE(interface, "two FT4222H interfaces use its one SPI engine at once");
	interface->selecting = true;
	sim_ft4222h_rest_pins(interface->chip, interface->channel.engine_ps);
	interface->channel.engine_ps += ticks_ps(interface->chip, SELECT_TO_CLOCK_TICKS);
}

static void deselect_target(struct sim_ft4222h_interface *interface)
{
	struct sim_channel *channel = &interface->channel;

	if (!interface->selecting)
		return;
	interface->selecting = false;
	/* The known drivers send a frame behind one that only writes, but never behind a reply. */
	if (channel->pins->settings->loses_queued_frames && !interface->unanswered)
		channel->commands.start = channel->commands.end;
	channel->engine_ps += ticks_ps(interface->chip, CLOCK_TO_DESELECT_TICKS);
	sim_ft4222h_rest_pins(interface->chip, channel->engine_ps);
	channel->engine_ps += ticks_ps(interface->chip, DESELECTED_TICKS);
}

static uint8_t next_mark(const struct sim_channel *channel)
{
	return channel->marks[channel->commands.start];
}

/* How many of the waiting command bytes come before any zero-length packet. */
static size_t data_waiting(const struct sim_channel *channel, size_t most)
{
	const uint8_t *marks = channel->marks + channel->commands.start;
	size_t length = MIN(most, sim_fifo_used(&channel->commands));
	const uint8_t *end = memchr(marks, SIM_MARK_ZERO_LENGTH_PACKET, length);

	return end ? (size_t)(end - marks) : length;
}

static enum sim_step step_single(struct sim_ft4222h_interface *interface, uint64_t until_ps)
{
	struct sim_channel *channel = &interface->channel;
	const struct sim_clocking clocking = clocking_on(interface->chip, 1);

	if (!sim_fifo_used(&channel->commands))
		return SIM_STEP_NEEDS_HOST;
	if (next_mark(channel) == SIM_MARK_ZERO_LENGTH_PACKET) {
		channel->commands.start++;
		deselect_target(interface);
		return SIM_STEP_TAKEN;
	}
	select_target(interface);
	interface->unanswered = false;
	if (!sim_channel_shift(channel, until_ps, &clocking, data_waiting(channel, SIZE_MAX), true,
			       true))
		return SIM_STEP_NEEDS_HOST;
	if (!data_waiting(channel, 1))
		sim_channel_send_now(channel);
	return SIM_STEP_TAKEN;
}

static void begin_transaction(struct sim_ft4222h_interface *interface)
{
	struct sim_ft4222h_transaction *transaction = &interface->transaction;
	const uint8_t *header = transaction->header;

	transaction->single_left = header[0] & (uint8_t)~HEADER_TAG_MASK;
	transaction->write_left = (uint16_t)(header[1] << 8 | header[2]);
	transaction->read_left = (uint16_t)(header[3] << 8 | header[4]);
	if ((header[0] & HEADER_TAG_MASK) != HEADER_TAG ||
	    !(transaction->single_left || transaction->write_left || transaction->read_left)) {
		VIOLATE(interface, "%02X %02X %02X %02X %02X is not an FT4222H multi I/O header",
			header[0], header[1], header[2], header[3], header[4]);
		*transaction = (struct sim_ft4222h_transaction){ .discarding = true };
		return;
	}
	interface->unanswered = !transaction->read_left;
	select_target(interface);
}

static void take_header_byte(struct sim_ft4222h_interface *interface)
{
	struct sim_ft4222h_transaction *transaction = &interface->transaction;
	struct sim_channel *channel = &interface->channel;
	bool starts_transfer = next_mark(channel) == SIM_MARK_TRANSFER_START;
	uint8_t byte = channel->commands.bytes[channel->commands.start++];

	if (transaction->discarding && !starts_transfer)
		return;
	transaction->discarding = false;
	if (!transaction->received && !starts_transfer)
		VIOLATE(interface, "one USB transfer holds more than one FT4222H transaction");
	transaction->header[transaction->received++] = byte;
	if (transaction->received == SIM_FT4222H_HEADER_SIZE)
		begin_transaction(interface);
}

/* Inferred: the lines turn round with the last clock written, before a chip can drive them. */
static size_t write_phase(struct sim_ft4222h_interface *interface, uint64_t until_ps, uint8_t lanes,
			  size_t left, bool read_follows)
{
	struct sim_channel *channel = &interface->channel;
	struct sim_clocking clocking = clocking_on(interface->chip, lanes);

	if (read_follows && left == 1)
		clocking.released = sim_lane_pins(lanes);
	else if (read_follows)
		left--;
	drive_pins(interface->chip, channel->engine_ps, sim_lane_pins(lanes));
	return sim_channel_shift(channel, until_ps, &clocking, data_waiting(channel, left), true,
				 false);
}

static size_t read_phase(struct sim_ft4222h_interface *interface, uint64_t until_ps)
{
	const struct sim_clocking clocking = clocking_on(interface->chip, interface->chip->lines);
	size_t left = interface->transaction.read_left;
	size_t done =
		sim_channel_shift(&interface->channel, until_ps, &clocking, left, false, true);

	if (done == left)
		sim_channel_send_now(&interface->channel);
	return done;
}

static enum sim_step continue_transaction(struct sim_ft4222h_interface *interface,
					  uint64_t until_ps)
{
	struct sim_ft4222h_transaction *transaction = &interface->transaction;
	size_t done = 1;

	if (transaction->single_left) {
		done = write_phase(interface, until_ps, 1, transaction->single_left,
				   transaction->read_left && !transaction->write_left);
		transaction->single_left -= (uint8_t)done;
	} else if (transaction->write_left) {
		done = write_phase(interface, until_ps, interface->chip->lines,
				   transaction->write_left, transaction->read_left);
		transaction->write_left -= (uint16_t)done;
	} else if (transaction->read_left) {
		done = read_phase(interface, until_ps);
		transaction->read_left -= (uint16_t)done;
	} else {
		transaction->received = 0;
		deselect_target(interface);
	}
	return done ? SIM_STEP_TAKEN : SIM_STEP_NEEDS_HOST;
}

enum sim_step sim_ft4222h_step(struct sim_channel *channel, uint64_t until_ps)
{
	struct sim_ft4222h_interface *interface =
		CONTAINER_OF(channel, struct sim_ft4222h_interface, channel);
	struct sim_ft4222h *chip = interface->chip;
	bool has_input = sim_fifo_used(&channel->commands);

	/* Data that cannot be used was reported as a violation when the host sent it. */
	if (chip->function != SIM_FT4222H_SPI_MASTER ||
	    interface - chip->interfaces >= chip->data_interfaces) {
		channel->commands.start = channel->commands.end;
		return SIM_STEP_NEEDS_HOST;
	}
	if (chip->lines == 1)
		return step_single(interface, until_ps);
	if (has_input && next_mark(channel) == SIM_MARK_ZERO_LENGTH_PACKET) {
		channel->commands.start++;
		return SIM_STEP_TAKEN;
	}
	if (interface->transaction.received == SIM_FT4222H_HEADER_SIZE)
		return continue_transaction(interface, until_ps);
	if (!has_input)
		return SIM_STEP_NEEDS_HOST;
	take_header_byte(interface);
	return SIM_STEP_TAKEN;
}
