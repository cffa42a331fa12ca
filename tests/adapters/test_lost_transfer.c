/*
 * An OUT transfer is lost at each point of a job on the bare buses. No journal and no read-back
 * help here: whatever reached the chip must be a part of what was meant.
 */
#include <stdio.h>
#include <string.h>

#include "tests/adapters/wires.h"

#define X16_CHIP "SST39VF1601"
/* The unlock cycles of the x16 chip go to addresses in here. */
#define WATCHED_BYTES KIB(128)
#define JOB_OFFSET KIB(64)
#define PAGE_BYTES 256
#define PULSE_TRIALS 500
#define PIN_WE (1 << 3)

static const struct place {
	const char *chip;
	struct wires_setup wiring;
	const char *revision;
	uint32_t bytes;
	uint32_t rounds; /* each has other data, and other seeded losses */
} places[] = {
	{ WIRES_SERIAL_CHIP, { "ft232h", "spi" }, NULL, KIB(2), 4 },
	{ WIRES_SERIAL_CHIP, { "ft4222h", "spi" }, "D", 300, 2 },
	{ WIRES_SERIAL_CHIP, { "ft4222h", "spi" }, "A", 512, 2 },
	{ X16_CHIP, { "ft232h", "shift" }, NULL, KIB(2), 10 },
	{ X16_CHIP, { "ft232h", "mcp23s17" }, NULL, 512, 6 },
	{ X16_CHIP, { "ft4222h", "mcp23s17" }, "D", 6, 1 },
};

static bool program(struct rig *rig, const uint8_t *data, uint32_t length)
{
	struct x16_bus *x16 = adapter_x16_bus(rig->adapter);

	if (!x16)
		wires_unlock_serial(rig);
	for (uint32_t at = 0; !x16 && at < length; at += PAGE_BYTES)
		wires_program_page(rig, JOB_OFFSET + at, data + at, MIN(length - at, PAGE_BYTES));
	for (uint32_t at = 0; x16 && at < length; at += 2)
		wires_program_word(x16, (JOB_OFFSET + at) / 2,
				   (uint16_t)(data[at] | data[at + 1] << 8));
	return wires_try_flush(rig, fresh(&rig->error));
}

/* The next run ends what was left open. Its FFFFH ends a command sequence, as a driver's would. */
static void start_next_run(struct rig *rig)
{
	wires_open(rig, NULL);

	struct x16_bus *x16 = adapter_x16_bus(rig->adapter);

	adapter_sleep_ns(rig->adapter, WIRES_PAGE_PROGRAM_NS);
	if (x16) {
		x16->ops->queue_write(x16, (struct x16_write){ .data = 0xffff });
		x16->ops->queue_delay(x16, 2 * WIRES_WORD_PROGRAM_NS);
	}
	wires_flush(rig);
}

static void check_cells(struct rig *rig, const uint8_t *data, uint32_t length, const char *when)
{
	uint8_t *cells = rig_array(rig);

	for (uint32_t i = 0; i < length; i++)
		if (cells[JOB_OFFSET + i] == data[i])
			cells[JOB_OFFSET + i] = 0xff;
	if (!bytes_all_equal(cells, WATCHED_BYTES, 0xff))
		fail_msg("%s on %s: lose-out-at=%s wrote a wrong byte", sim_recipe(rig->sim)->board,
			 sim_recipe(rig->sim)->adapter, when);
}

/* Returns how many transfers were lost. */
static unsigned lose_each_transfer(struct rig *rig, const uint8_t *data, uint32_t length)
{
	for (unsigned losses = 0;; losses++) {
		char number[16];

		snprintf(number, sizeof(number), "%u", losses + 1);
		wires_allow_queueing(rig);
		rig_set(rig, "lose-out-at", number);

		bool finished = program(rig, data, length);

		if (finished)
			assert_memory_equal(rig_array(rig) + JOB_OFFSET, data, length);
		else
			assert_int_equal(rig->error.reason, NOR_REASON_UNPLUGGED);
		rig_set(rig, "lose-out-at", "off");
		(void)rig_try_close(rig);
		start_next_run(rig);
		check_cells(rig, data, length, number);
		if (finished)
			return losses;
	}
}

static void a_lost_transfer_writes_no_wrong_byte(void **state)
{
	uint8_t data[KIB(2)];
	uint64_t seed = 1;

	(void)state;
	for (const struct place *place = places; place < places + ARRAY_LEN(places); place++) {
		struct rig rig;

		wires_build(&rig, place->chip, place->wiring);
		if (place->revision)
			rig_set(&rig, "revision", place->revision);
		wires_open(&rig, NULL);
		for (uint32_t i = 0; i < place->rounds * (test_is_thorough() ? 20 : 1); i++) {
			random_fill(&seed, data, sizeof(data));
			/* Were the end of the first page a frame, it would erase a sector. */
			memcpy(data + PAGE_BYTES - 4, (const uint8_t[]){ 0x20, 0x00, 0x00, 0x00 },
			       4);
			assert_int_not_equal(lose_each_transfer(&rig, data, place->bytes), 0);
		}
		assert_int_equal(sim_counters(rig.sim)->sector_erases, 0);
		rig_finish(&rig);
	}
}

/* The simulator's host and port, with a look at the pins whenever the engine is stopped. */
static struct {
	struct usb_host *host;
	const struct usb_port_ops *real_ops;
	struct usb_port_ops ops;
	unsigned looks;
} watcher;

static enum usb_status set_with_we_high(struct usb_port *port, enum usb_ftdi_setting setting,
					uint8_t value)
{
	uint8_t pins = 0;
	struct usb_control read_pins = { 0xc0, 0x0c, .index = 1, .data = &pins, .length = 1 };

	if (setting == USB_FTDI_BIT_MODE && value == 0) {
		assert_int_equal(port->ops->control(port, &read_pins), USB_DONE);
		assert_true(pins & PIN_WE);
		watcher.looks++;
	}
	return watcher.real_ops->ftdi_set(port, setting, value);
}

static struct usb_port *open_watched(struct usb_host *host, const struct usb_device_info *device,
				     uint8_t interface, enum usb_open_style style,
				     struct nor_error *error)
{
	struct usb_port *port = watcher.host->ops->open(host, device, interface, style, error);

	assert_no_error(port, error);
	watcher.real_ops = port->ops;
	watcher.ops = *port->ops;
	watcher.ops.ftdi_set = set_with_we_high;
	port->ops = &watcher.ops;
	return port;
}

/*
 * Neither the end of the last packet nor the stopping of the engine may fall within a WE# pulse.
 * The FT2232H's FIFO is large enough to keep the engine working after the loss.
 */
static void a_write_pulse_is_never_left_open(void **state)
{
	uint8_t data[256], pins;
	uint64_t seed = 2;
	struct rig rig;

	(void)state;
	wires_build(&rig, X16_CHIP, (struct wires_setup){ "ft2232h", "shift" });

	struct usb_host real = *sim_usb_host(rig.sim);
	const struct usb_host_ops watched = { .list = real.ops->list, .open = open_watched };

	watcher.host = &real;
	sim_usb_host(rig.sim)->ops = &watched;
	wires_open(&rig, NULL);
	for (unsigned trial = 0; trial < PULSE_TRIALS; trial++) {
		struct x16_bus *x16 = adapter_x16_bus(rig.adapter);

		/* These move the cycles against the packets, and against the microframes. */
		for (unsigned i = 0; i < trial % 67; i++)
			x16->ops->queue_sense(x16, &pins);
		random_fill(&seed, data, sizeof(data));
		rig_set(&rig, "lose-out-at", "1");
		assert_false(program(&rig, data, sizeof(data)));
		assert_false(rig_try_close(&rig));
		start_next_run(&rig);
		check_cells(&rig, data, sizeof(data), "1");
	}
	assert_true(watcher.looks > PULSE_TRIALS);
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_lost_transfer_writes_no_wrong_byte),
		cmocka_unit_test(a_write_pulse_is_never_left_open),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
