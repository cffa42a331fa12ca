/* Slow USB, runs that are cut short, and whatever state those leave adapter and board in. */
#include <stdio.h>
#include <string.h>

#include "tests/adapters/wires.h"

#define X16_CHIP "SST39VF1601"

static const struct path {
	const char *chip;
	struct wires_setup wiring;
	uint32_t long_read_bytes;
	uint32_t floor_ps_per_byte;
} paths[] = {
	{ WIRES_SERIAL_CHIP, { "ft232h", "spi" }, KIB(512), 266666 },
	{ WIRES_SERIAL_CHIP, { "ft4222h", "spi" }, KIB(1536), 350000 },
	{ X16_CHIP, { "ft232h", "shift" }, KIB(128), 700000 },
	{ X16_CHIP, { "ft232h", "mcp23s17" }, KIB(64), 3400000 },
	{ X16_CHIP, { "ft4222h", "mcp23s17" }, KIB(8), 14637500 },
};

static uint8_t got[KIB(1536)];

static void check_read(struct rig *rig, uint32_t length)
{
	memset(got, 0, length);
	wires_read(rig, 0, got, length);
	wires_flush(rig);
	assert_memory_equal(got, rig_array(rig), length);
}

static void long_reads_keep_the_wires_busy_despite_slow_usb(void **state)
{
	(void)state;
	for (const struct path *path = paths; path < paths + ARRAY_LEN(paths); path++) {
		uint64_t floor_ns =
			(uint64_t)path->long_read_bytes * path->floor_ps_per_byte / 1000;
		struct rig rig;

		wires_build(&rig, path->chip, path->wiring);
		wires_fill(&rig, path->long_read_bytes);
		rig_set(&rig, "usb-delay", "1ms");
		wires_open(&rig, NULL);
		wires_allow_queueing(&rig);

		uint64_t start_ns = adapter_now_ns(rig.adapter);

		check_read(&rig, path->long_read_bytes);
		assert_in_range(adapter_now_ns(rig.adapter) - start_ns, floor_ns,
				floor_ns * 103 / 100);
		rig_finish(&rig);
	}
}

#define JOB_OFFSET KIB(128)
#define JOB_BYTES 256

/* Reads enough to stall the adapter and programs a little. Says whether all of it got through. */
static bool run_job(struct rig *rig, const uint8_t *data, size_t read_bytes, size_t write_bytes)
{
	struct nor_error error = { 0 };

	if (!wires_try_open(rig, NULL, sim_recipe(rig->sim)->board, MHZ(40), &error))
		return false;

	struct x16_bus *x16 = adapter_x16_bus(rig->adapter);

	wires_read(rig, 0, got, read_bytes);
	for (uint32_t at = 0; x16 && at < write_bytes; at += 2)
		wires_program_word(x16, (JOB_OFFSET + at) / 2,
				   (uint16_t)(data[at] | data[at + 1] << 8));
	if (!x16) {
		wires_unlock_serial(rig);
		wires_program_page(rig, JOB_OFFSET, data, write_bytes);
	}

	bool flushed = wires_try_flush(rig, &error);

	if (!flushed)
		assert_int_equal(error.reason, NOR_REASON_UNPLUGGED);
	return rig_try_close(rig) && flushed;
}

/* The FFFFH ends any command sequence that was left half done, as a driver would. */
static void settle(struct rig *rig)
{
	struct x16_bus *x16 = adapter_x16_bus(rig->adapter);

	adapter_sleep_ns(rig->adapter, WIRES_PAGE_PROGRAM_NS);
	if (x16) {
		x16->ops->queue_write(x16,
				      (struct x16_write){ .address = JOB_OFFSET, .data = 0xffff });
		x16->ops->queue_delay(x16, 2 * WIRES_WORD_PROGRAM_NS);
	}
}

static void sweep(const struct path *path, const char *fault)
{
	/* Each frame to an expander on the FT4222H is two transfers to cut at. */
	bool small = path->long_read_bytes <= KIB(8);
	size_t write_bytes = small ? 2 : JOB_BYTES;
	uint8_t data[JOB_BYTES];
	uint64_t seed = 9;
	unsigned cut = 0;
	struct rig rig;

	random_fill(&seed, data, sizeof(data));
	wires_build(&rig, path->chip, path->wiring);
	wires_fill(&rig, KIB(6));
	for (bool finished = false; !finished;) {
		uint8_t *cells = rig_array(&rig) + JOB_OFFSET;
		char count[16];

		memset(cells, 0xff, JOB_BYTES);
		snprintf(count, sizeof(count), "%u", ++cut);
		rig_set(&rig, fault, count);
		finished = run_job(&rig, data, small ? 4 : KIB(6), write_bytes);
		rig_set(&rig, fault, "off");
		wires_open(&rig, NULL);
		settle(&rig);
		check_read(&rig, 64);
		rig_close(&rig);
		cells = rig_array(&rig) + JOB_OFFSET;
		for (size_t i = 0; i < JOB_BYTES; i++)
			if (cells[i] != data[i] &&
			    (cells[i] != 0xff || (finished && i < write_bytes)))
				fail_msg("%s %u changed byte %zu wrongly", fault, cut, i);
		rig_assert_no_violation(&rig);
	}
	assert_true(cut > 10);
	assert_true(bytes_all_equal(rig_array(&rig) + KIB(6), JOB_OFFSET - KIB(6), 0xff));
	rig_finish(&rig);
}

static void a_run_cut_at_any_transfer_fails_and_the_next_works(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(paths); i++) {
		sweep(&paths[i], "kill-at");
		sweep(&paths[i], "unplug-at");
	}
}

/* Leaves the engine as a process would that died after sending these bytes. */
static void leave_behind(struct rig *rig, const uint8_t *bytes, size_t length)
{
	struct usb_host *host = sim_usb_host(rig->sim);
	struct adapter_listing listings[USB_MAX_DEVICES];
	struct nor_error error = { 0 };
	size_t count;

	assert_no_error(
		adapter_list(host, &(struct adapter_choice){ 0 }, listings, &count, fresh(&error)),
		&error);

	struct usb_port *port =
		host->ops->open(host, &listings[0].usb, 0, USB_OPEN_FTDI, fresh(&error));
	struct usb_transfer transfer = { .data = memcpy(got, bytes, length), .length = length };

	assert_no_error(port, &error);
	assert_int_equal(port->ops->ftdi_set(port, USB_FTDI_BIT_MODE, 2), USB_DONE);
	port->ops->submit(port, &transfer);
	assert_true(port->ops->wait(port, port->ops->now_ns(port) + NS_PER_S));
	port->ops->sleep_ns(port, 10 * NS_PER_MS);
	port->ops->close(port);
}

#define SELECT 0x80, 0x00, 0x0b
#define DESELECT 0x80, 0x08, 0x0b
#define LEFTOVER(...)                                                                              \
	{                                                                                          \
		(const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })         \
	}

static void the_engine_is_recovered_from_any_state(void **state)
{
	const struct {
		const uint8_t *bytes;
		size_t length;
	} leftovers[] = {
		/* Half a command; a wait for ever; stale replies; a stalled read; odd settings. */
		LEFTOVER(0x80, 0x08),
		LEFTOVER(DESELECT, 0x89),
		LEFTOVER(0xaa, 0xaa, 0x81, 0x87),
		LEFTOVER(DESELECT, SELECT, 0x11, 3, 0, 0x03, 0, 0, 0, 0x20, 0xff, 0xff, DESELECT),
		LEFTOVER(0x84, 0x8b, 0x8c, 0x96),
		/* A page program that has its address and waits for its data. */
		LEFTOVER(DESELECT, SELECT, 0x11, 0, 0, 0x06, DESELECT, SELECT, 0x11, 0, 0, 0x98,
			 DESELECT, SELECT, 0x11, 0, 0, 0x06, DESELECT, SELECT, 0x11, 0xff, 0, 0x02,
			 0, 0x10, 0),
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(leftovers); i++) {
		struct rig rig;

		wires_build(&rig, WIRES_SERIAL_CHIP, paths[0].wiring);
		wires_fill(&rig, KIB(1));
		leave_behind(&rig, leftovers[i].bytes, leftovers[i].length);
		wires_open(&rig, NULL);
		check_read(&rig, KIB(1));
		assert_int_equal(sim_counters(rig.sim)->programs, 0);
		rig_finish(&rig);
	}
}

static void expanders_are_recovered_from_any_mode(void **state)
{
	/* Frames of three bytes. HAEN comes first, and a change of BANK or HAEN last. */
	static const uint8_t frames[][8][3] = {
		{ { 0x40, 0x0a, 0x80 } },
		{ { 0x40, 0x0a, 0x08 }, { 0x42, 0x0a, 0x88 }, { 0x44, 0x0a, 0x80 } },
		/* Inverted inputs, and a read left open with every latch at 0. */
		{ { 0x40, 0x0a, 0x08 },
		  { 0x44, 0x02, 0xff },
		  { 0x42, 0x15, 0x1c },
		  { 0x42, 0x01, 0xe0 },
		  { 0x42, 0x0a, 0xa0 } },
		/* DQ driven, and RST# driven high. */
		{ { 0x40, 0x0a, 0x08 },
		  { 0x44, 0x00, 0x00 },
		  { 0x42, 0x15, 0x1f },
		  { 0x42, 0x01, 0xe0 },
		  { 0x44, 0x0a, 0x00 },
		  { 0x42, 0x0a, 0x00 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(frames); i++) {
		struct nor_error error = { 0 };
		struct rig rig;

		wires_build(&rig, X16_CHIP, paths[3].wiring);
		wires_fill(&rig, KIB(1));
		assert_no_error(wires_try_open(&rig, NULL, "spi", MHZ(5), &error), &error);
		for (size_t j = 0; frames[i][j][0]; j++)
			spi_bus_queue(adapter_spi_bus(rig.adapter),
				      &(struct spi_op){ .out = { 1, frames[i][j], 3 } });
		rig_close(&rig);
		wires_open(&rig, NULL);
		check_read(&rig, KIB(1));
		assert_int_equal(sim_counters(rig.sim)->resets, 0);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(long_reads_keep_the_wires_busy_despite_slow_usb),
		cmocka_unit_test(a_run_cut_at_any_transfer_fails_and_the_next_works),
		cmocka_unit_test(the_engine_is_recovered_from_any_state),
		cmocka_unit_test(expanders_are_recovered_from_any_mode),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
