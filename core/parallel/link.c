/* The 16-bit bus as the engine sees it. */
#include <stdlib.h>

#include "core/parallel/driver.h"
#include "core/parallel/identify.h"
#include "core/parallel/opcodes.h"
#include "core/parallel/raw.h"
#include "core/parallel/recover.h"
#include "core/parallel/wait.h"

/*
 * T_RP, T_RY and T_RPD of both SST datasheets (Table 16; DS20005002D, Table 6-1) are at most 20 us.
 * CFI gives no such times, so this leaves ample room for other makers' parts.
 */
#define RESET_NS (1000 * NS_PER_US)

/* A pattern is CFI words from "QRY" on, and then the ID, whose upper byte CFI lacks, repeated. */
#define PATTERN_CFI_BYTES (NOR_PATTERN_BYTES / 2)

static bool settle(struct nor_device *device, struct nor_error *error)
{
	return device->chip.command_set != NOR_COMMANDS_INTEL || x16_intel_settle(device, error);
}

static bool detach(struct nor_device *device, bool asleep, struct nor_error *error)
{
	(void)asleep;
	(void)error;
	free(device->driver_state);
	device->driver_state = NULL;
	return true;
}

static bool attach(struct nor_device *device, struct nor_error *error)
{
	struct x16_port *port = malloc(sizeof(*port));

	if (!port)
		return nor_fail_memory(error);
	*port = x16_port_new(device->context, device->adapter);
	device->driver = &x16_driver;
	device->driver_state = port;
	if (x16_recover(port, error) && x16_identify(device, error) && settle(device, error))
		return true;
	detach(device, false, error);
	return false;
}

static bool select_io(struct nor_device *device, enum nor_io wanted, struct nor_error *error)
{
	if (wanted != NOR_IO_AUTO && wanted != NOR_IO_X16)
		return nor_fail(error, NOR_ERR_USAGE, "leave --io out",
				"%s is a parallel part, and has no %s mode", device->chip.name,
				nor_io_name(wanted));
	device->io = NOR_IO_X16;
	return true;
}

/* The clock is the board's: the chip never sees it. */
static uint32_t max_clock_hz(const struct nor_device *device)
{
	(void)device;
	return UINT32_MAX;
}

static bool flush_and_set_clock(struct nor_device *device, uint32_t clock_hz,
				struct nor_error *error)
{
	return x16_flush(x16_port_of(device), error) &&
	       (adapter_set_clock(device->adapter, clock_hz, error));
}

/*
 * A garbled command could be any other, so commands go at the safe clock and only reads at the one
 * on trial. Their addresses prove the way out to the board, and their data the way back.
 */
static bool read_pattern(struct nor_device *device, uint8_t *patterns, size_t copies,
			 struct nor_error *error)
{
	struct x16_port *port = x16_port_of(device);
	const struct nor_chip *chip = &device->chip;
	uint32_t trial_hz = device->clock_hz;
	uint32_t safe_hz = adapter_clock_at_most(device->adapter, MIN(trial_hz, NOR_SAFE_CLOCK_HZ));

	if (!flush_and_set_clock(device, safe_hz, error))
		return false;
	x16_queue_enter_cfi(port, chip);
	if (!flush_and_set_clock(device, trial_hz, error))
		return false;
	for (size_t i = 0; i < copies; i++)
		x16_queue_read(port, CFI_SIGNATURE_ADDRESS, patterns + i * NOR_PATTERN_BYTES,
			       PATTERN_CFI_BYTES / 2);

	if (!flush_and_set_clock(device, safe_hz, error))
		return false;
	x16_queue_leave_query(port, chip);
	x16_queue_enter_id(port, chip);
	if (!flush_and_set_clock(device, trial_hz, error))
		return false;
	for (size_t i = 0; i < copies * NOR_PATTERN_BYTES; i += 4) {
		if (i % NOR_PATTERN_BYTES >= PATTERN_CFI_BYTES)
			x16_queue_read(port, ID_MAKER, patterns + i, 2);
	}

	if (!flush_and_set_clock(device, safe_hz, error))
		return false;
	x16_queue_leave_query(port, chip);
	return flush_and_set_clock(device, trial_hz, error);
}

static bool read_id(struct nor_device *device, struct nor_id *id, struct nor_error *error)
{
	return x16_read_id(x16_port_of(device), &device->chip, id, error);
}

static bool read_table(struct nor_device *device, struct byte_buffer *table,
		       struct nor_error *error)
{
	uint8_t bytes[NOR_CFI_BYTES];
	bool found;

	if (!x16_read_cfi(x16_port_of(device), &device->chip, bytes, &found, error))
		return false;
	if (!found)
		return nor_fail(error, NOR_ERR_USAGE, "`norprog probe` shows what is known of it",
				"this %s gives no CFI table", device->chip.name);

	return byte_buffer_append(table, bytes, sizeof(bytes)) || nor_fail_memory(error);
}

static bool hold_low(struct x16_port *port, uint8_t pins, struct nor_error *error)
{
	if (!port->is_lost)
		port->bus->ops->queue_hold_low(port->bus, pins);
	if (!x16_flush(port, error))
		return false;
	adapter_sleep_ns(port->adapter, RESET_NS);
	return true;
}

/* The chip is idle between calls unless it is lost, so RST# tears no write. */
static bool reset(struct nor_device *device, struct nor_error *error)
{
	struct x16_port *port = x16_port_of(device);

	if (!device->chip.x16.has_reset_pin) {
		x16_queue_leave_query(port, &device->chip);
		return x16_flush(port, error) && settle(device, error);
	}
	return hold_low(port, X16_PIN_RESET, error) && hold_low(port, 0, error);
}

static bool sense_chip(struct adapter *adapter, bool *present, struct nor_error *error)
{
	struct x16_port port = x16_port_new(NULL, adapter);
	struct nor_id id;

	return x16_recover_unless_busy(&port, present, error) &&
	       (*present || x16_find_chip(&port, &id, present, error));
}

const struct nor_protocol nor_parallel_protocol = {
	.attach = attach,
	.select_io = select_io,
	.max_clock_hz = max_clock_hz,
	.read_pattern = read_pattern,
	.read_id = read_id,
	.read_table = read_table,
	.reset = reset,
	.detach = detach,
	.sense_chip = sense_chip,
	.raw = x16_raw,
};
