/*
 * The FT4222H's chip modes, requests and rules of use. The modes are from its data sheet v1.7 and
 * AN_329 v1.3. FTDI does not publish the requests: they are those of flashprog, ufprog and Magic
 * Leap's Linux driver, and whatever none of these does counts as a violation.
 */
#include "sim/usb/ft4222h.h"

#define REVISION_C 3
#define REVISION_D 4
#define MAX_DIVIDER_LOG2 9

enum block {
	BLOCK_VERSION = 0x0000,
	BLOCK_CONFIG = 0x0001,
	BLOCK_CLOCK = 0x0004,
};

enum command {
	SET_SYSTEM_CLOCK = 0x04,
	SET_FUNCTION = 0x05,
	SET_LINES = 0x42,
	SET_SELECT_POLARITY = 0x43,
	SET_DIVIDER = 0x44,
	SET_IDLE_LEVEL = 0x45,
	SET_SAMPLING_EDGE = 0x46,
	SET_SELECT_MASK = 0x48,
	RESET_TRANSACTION = 0x49,
	RESTART_ENGINE = 0x4a,
	SET_DRIVE_STRENGTH = 0xa0,
};

/* A host cannot know what the previous one left, so each must send all of these. */
static const uint8_t bring_up_commands[] = {
	SET_SYSTEM_CLOCK,  RESET_TRANSACTION,	SET_LINES,	 SET_DIVIDER,  SET_IDLE_LEVEL,
	SET_SAMPLING_EDGE, SET_SELECT_POLARITY, SET_SELECT_MASK, SET_FUNCTION,
};

/* How the 4160 bytes of buffer are split is not documented; these sizes are inferred. */
static const struct chip_mode {
	uint8_t interfaces;
	uint8_t data_interfaces;
	uint16_t fifo_size;
	uint16_t early_transfer_limit; /* in multi I/O on revisions A and B */
} chip_modes[] = {
	{ .interfaces = 2, .data_interfaces = 1, .fifo_size = 1024, .early_transfer_limit = 256 },
	{ .interfaces = 4, .data_interfaces = 3, .fifo_size = 512, .early_transfer_limit = 256 },
	{ .interfaces = 4, .data_interfaces = 4, .fifo_size = 512, .early_transfer_limit = 256 },
	{ .interfaces = 1, .data_interfaces = 1, .fifo_size = 1024, .early_transfer_limit = 512 },
};

static const struct sim_engine engine = {
	.step = sim_ft4222h_step,
	.first_status_byte = 0x02,
	.sees_zero_length_packets = true,
	.keeps_stale_packets = true,
};

static struct sim_ft4222h *chip_of(struct sim_adapter *adapter)
{
	return CONTAINER_OF(adapter, struct sim_ft4222h, adapter);
}

static const struct chip_mode *mode_of(const struct sim_ft4222h *chip)
{
	return &chip_modes[chip->adapter.pins.settings->chip_mode];
}

static uint8_t revision_of(const struct sim_ft4222h *chip)
{
	return (uint8_t)(REVISION_D - chip->adapter.pins.settings->revisions_behind);
}

static void restart_engine(struct sim_ft4222h *chip)
{
	chip->lines = chip->wanted_lines;
	for (size_t i = 0; i < SIM_MAX_INTERFACES; i++) {
		chip->interfaces[i].transaction = (struct sim_ft4222h_transaction){ 0 };
		chip->interfaces[i].selecting = false;
	}
}

static void power_up(struct sim_adapter *adapter, uint64_t now_ps)
{
	struct sim_ft4222h *chip = chip_of(adapter);

	adapter->interface_count = mode_of(chip)->interfaces;
	chip->data_interfaces = mode_of(chip)->data_interfaces;
	for (size_t i = 0; i < SIM_MAX_INTERFACES; i++) {
		struct sim_ft4222h_interface *interface = &chip->interfaces[i];

		adapter->channels[i] = &interface->channel;
		interface->chip = chip;
		interface->unanswered = interface->host_wrote = false;
		sim_channel_power_up(&interface->channel, &engine, &adapter->pins,
				     mode_of(chip)->fifo_size, now_ps);
	}
	chip->function = chip->clock_code = 0;
	chip->divider_log2 = MAX_DIVIDER_LOG2;
	chip->wanted_lines = chip->select_mask = 1;
	chip->select_high = chip->idles_high = chip->samples_late = false;
	chip->bring_up = 0;
	restart_engine(chip);
	sim_ft4222h_rest_pins(chip, now_ps);
}

static bool get_block(const struct sim_ft4222h *chip, struct usb_control *request)
{
	const struct sim_settings *settings = chip->adapter.pins.settings;
	const struct chip_mode *mode = mode_of(chip);
	const uint8_t version[12] = { 0x42, 0x22, revision_of(chip), 0x00 };
	/* The bytes whose meaning is unknown are as flashprog's authors saw them. */
	const uint8_t config[13] = {
		[0] = settings->chip_mode,
		[1] = 0x01,
		[3] = mode->interfaces,
		[4] = (uint8_t)(2 * mode->interfaces),
		[5] = chip->clock_code,
		[6] = chip->function,
		[7] = mode->data_interfaces == 1 ? 0x03 : 0x00,
		[8] = 0x01,
		[9] = 0x01,
		[10] = 0xff,
		[11] = 0x3e,
		[12] = 0xd0,
	};

	if (request->value == BLOCK_VERSION)
		return sim_control_reply(request, version, sizeof(version));
	if (request->value == BLOCK_CONFIG)
		return sim_control_reply(request, config, sizeof(config));
	return request->value == BLOCK_CLOCK && sim_control_reply(request, &chip->clock_code, 1);
}

static bool is_line_count(unsigned lines)
{
	return lines == 1 || lines == 2 || lines == 4;
}

static bool is_valid(const struct sim_ft4222h *chip, uint8_t command, uint8_t argument)
{
	switch (command) {
	case SET_SYSTEM_CLOCK:
		return argument <= 3;
	case SET_FUNCTION:
		return argument == SIM_FT4222H_SPI_MASTER;
	case SET_LINES:
		return is_line_count(argument);
	case SET_DIVIDER:
		return argument >= 1 && argument <= MAX_DIVIDER_LOG2;
	case SET_SELECT_POLARITY:
	case SET_IDLE_LEVEL:
	case SET_SAMPLING_EDGE:
	case RESTART_ENGINE:
		return argument <= 1;
	case SET_SELECT_MASK:
		return argument && !(argument >> chip->data_interfaces);
	case RESET_TRANSACTION:
		return argument < chip->data_interfaces;
	case SET_DRIVE_STRENGTH:
		return argument <= 0x3f;
	default:
		return false;
	}
}

/* Whether this raises a chip select that is held is unknown, so here it does not. */
static void reset_transaction(struct sim_ft4222h_interface *interface)
{
	interface->transaction = (struct sim_ft4222h_transaction){ 0 };
	sim_channel_purge_commands(&interface->channel);
	sim_channel_purge_replies(&interface->channel);
}

static void apply_setting(struct sim_ft4222h *chip, uint8_t interface, uint8_t command,
			  uint8_t argument)
{
	switch (command) {
	case SET_SYSTEM_CLOCK:
		chip->clock_code = argument;
		break;
	case SET_FUNCTION:
		chip->function = argument;
		restart_engine(chip);
		/* A stale packet can come at any time. This way every host meets one. */
		chip->interfaces[interface].channel.has_stale_packet = true;
		break;
	case SET_LINES:
		chip->wanted_lines = argument;
		break;
	case SET_SELECT_POLARITY:
		chip->select_high = argument;
		break;
	case SET_DIVIDER:
		chip->divider_log2 = argument;
		break;
	case SET_IDLE_LEVEL:
		chip->idles_high = argument;
		break;
	case SET_SAMPLING_EDGE:
		chip->samples_late = argument;
		break;
	case SET_SELECT_MASK:
		chip->select_mask = argument;
		break;
	case RESET_TRANSACTION:
		reset_transaction(&chip->interfaces[argument]);
		break;
	case RESTART_ENGINE:
		restart_engine(chip);
		break;
	default:
		break;
	}
}

static bool restarts_or_reclocks(uint8_t command)
{
	return command == RESTART_ENGINE || command == SET_SYSTEM_CLOCK || command == SET_DIVIDER;
}

static bool is_reading(const struct sim_channel *channel)
{
	return channel->in.active < channel->in.count;
}

static bool set(struct sim_ft4222h *chip, uint8_t interface, uint64_t now_ps, uint16_t value)
{
	uint8_t command = (uint8_t)value;
	uint8_t argument = (uint8_t)(value >> 8);

	if (!is_valid(chip, command, argument))
		return false;
	if (restarts_or_reclocks(command) && is_reading(&chip->interfaces[interface].channel))
		sim_violate(chip->adapter.pins.world, now_ps,
			    "the FT4222H is restarted or its clock changed with a read pending");
	apply_setting(chip, interface, command, argument);
	for (size_t i = 0; i < ARRAY_LEN(bring_up_commands); i++)
		if (bring_up_commands[i] == command)
			chip->bring_up |= 1U << i;
	/* The pause keeps a byte that was in progress whole. */
	sim_ft4222h_rest_pins(chip, MAX(now_ps, chip->adapter.pins.now_ps + SIM_US(1)));
	return true;
}

/* The drivers disagree about wIndex, and the chip seems to ignore it. */
static bool control(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
		    struct usb_control *request)
{
	if (sim_request_of(request) == SIM_REQUEST_FT4222H_GET)
		return get_block(chip_of(adapter), request);
	if (sim_request_of(request) == SIM_REQUEST_FT4222H_SET)
		return set(chip_of(adapter), interface, now_ps, request->value);
	return sim_channel_control(adapter->channels[interface], request);
}

/* Whether the engine has more to get from the host, or to give it. */
static bool frame_needs_host(const struct sim_ft4222h_interface *interface)
{
	const struct sim_ft4222h_transaction *transaction = &interface->transaction;
	size_t waiting = sim_fifo_used(&interface->channel.commands);

	if (interface->chip->lines == 1)
		return interface->selecting || waiting;
	if (transaction->received < SIM_FT4222H_HEADER_SIZE)
		return transaction->received && !waiting;
	return transaction->read_left ||
	       waiting < (size_t)transaction->single_left + transaction->write_left;
}

/* A frame that only writes is over, for ufprog, once its transfer is: it waits for no reply. */
static bool host_has_finished(const struct sim_ft4222h_interface *interface)
{
	const struct sim_channel *channel = &interface->channel;

	return !interface->host_wrote ||
	       !(frame_needs_host(interface) || channel->out.active < channel->out.count ||
		 sim_fifo_used(&channel->replies));
}

static void observe(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
		    enum sim_host_action action)
{
	struct sim_ft4222h *chip = chip_of(adapter);

	if (action == SIM_HOST_OPENS_FIRST_PORT) {
		chip->bring_up = 0;
		for (size_t i = 0; i < SIM_MAX_INTERFACES; i++)
			chip->interfaces[i].host_wrote = false;
	}
	if (action != SIM_HOST_CANCELS_OUT && !host_has_finished(&chip->interfaces[interface]))
		sim_violate(adapter->pins.world, now_ps,
			    "%s can overtake an FT4222H transaction that is not finished",
			    action == SIM_HOST_CLOSES ? "closing" : "a control request");
	chip->interfaces[interface].host_wrote = false;
}

static const char *out_problem(const struct sim_ft4222h *chip, uint8_t interface, size_t length)
{
	if (interface >= chip->data_interfaces)
		return "on its GPIO interface";
	if (chip->bring_up != (1U << ARRAY_LEN(bring_up_commands)) - 1)
		return "before its bring-up is complete";
	if (chip->lines != chip->wanted_lines)
		return "after a change of line count with no restart";
	if (chip->select_mask != 1U << interface)
		return "on an interface that does not match the chip select mask";
	if (chip->lines > 1 && !length)
		return "as a zero-length packet in multi I/O";
	if (chip->lines > 1 && revision_of(chip) < REVISION_C &&
	    length > mode_of(chip)->early_transfer_limit)
		return "in a transfer too long for revisions A and B";
	return NULL;
}

static void observe_out(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
			size_t length)
{
	const char *problem = out_problem(chip_of(adapter), interface, length);

	if (problem)
		sim_violate(adapter->pins.world, now_ps, "data is sent to the FT4222H %s", problem);
	if (length)
		chip_of(adapter)->interfaces[interface].host_wrote = true;
}

static void archive_interface(struct sim_ft4222h_interface *interface, struct sim_archive *archive)
{
	struct sim_ft4222h_transaction *transaction = &interface->transaction;

	sim_archive_bytes(archive, "header", transaction->header, sizeof(transaction->header));
	SIM_ARCHIVE(archive, "received", transaction->received, sizeof(transaction->header));
	SIM_ARCHIVE(archive, "single_left", transaction->single_left, UINT8_MAX);
	SIM_ARCHIVE(archive, "write_left", transaction->write_left, UINT16_MAX);
	SIM_ARCHIVE(archive, "read_left", transaction->read_left, UINT16_MAX);
	SIM_ARCHIVE(archive, "discarding", transaction->discarding, 1);
	SIM_ARCHIVE(archive, "selecting", interface->selecting, 1);
}

static void archive_chip(struct sim_adapter *adapter, struct sim_archive *archive)
{
	struct sim_ft4222h *chip = chip_of(adapter);

	SIM_ARCHIVE(archive, "function", chip->function, SIM_FT4222H_SPI_MASTER);
	SIM_ARCHIVE(archive, "clock_code", chip->clock_code, 3);
	SIM_ARCHIVE(archive, "divider_log2", chip->divider_log2, MAX_DIVIDER_LOG2);
	SIM_ARCHIVE(archive, "lines", chip->lines, 4);
	SIM_ARCHIVE(archive, "wanted_lines", chip->wanted_lines, 4);
	SIM_ARCHIVE(archive, "select_mask", chip->select_mask, 0xf);
	SIM_ARCHIVE(archive, "select_high", chip->select_high, 1);
	SIM_ARCHIVE(archive, "idles_high", chip->idles_high, 1);
	SIM_ARCHIVE(archive, "samples_late", chip->samples_late, 1);
	if (!is_line_count(chip->lines) || !is_line_count(chip->wanted_lines))
		sim_archive_reject(archive, "lines");
	if (!chip->divider_log2)
		sim_archive_reject(archive, "divider_log2");
	for (unsigned i = 0; i < adapter->interface_count; i++) {
		sim_archive_enter_item(archive, "interface", i);
		archive_interface(&chip->interfaces[i], archive);
		sim_archive_leave(archive);
	}
}

const struct sim_adapter_ops sim_ft4222h_ops = {
	.size = sizeof(struct sim_ft4222h),
	.power_up = power_up,
	.control = control,
	.observe = observe,
	.observe_out = observe_out,
	.archive = archive_chip,
};
