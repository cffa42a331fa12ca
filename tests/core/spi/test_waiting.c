/* Waiting for writes: what it costs in simulated time, and how it ends when the chip does not. */
#include <string.h>

#include "tests/core/spi/spi_steps.h"

#define PAGE 256
#define PAGES 16

static const uint8_t zeros[PAGES * PAGE];

static void open_unlocked(struct rig *rig, const char *adapter, const char *timing)
{
	rig_build(rig, (struct sim_recipe){ .chip = PART, .adapter = adapter });
	rig_set(rig, "timing", timing);
	rig_open(rig);
	set_all_locks(rig, 0);
}

static bool program(struct rig *rig, uint32_t offset, const uint8_t *data, uint32_t length)
{
	return rig->device.driver->program(&rig->device, offset, data, length, fresh(&rig->error));
}

static bool erase_first_sector(struct rig *rig)
{
	return rig->device.driver->erase(&rig->device, &rig->device.chip.erasers[0], 0,
					 fresh(&rig->error));
}

static uint64_t sim_us(struct rig *rig)
{
	return adapter_now_ns(rig->adapter) / NS_PER_US;
}

static void waits_follow_the_chip(void **state)
{
	static const struct {
		const char *timing;
		uint64_t page_us, erase_us;
	} cases[] = { { "typical", 1015, 18000 }, { "max", 1500, 25000 } };
	/* Sending a page takes 70 us, and the host hears only every 125. */
	const uint64_t allowance_us = 130;
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ADAPTER_COUNT * ARRAY_LEN(cases); n++) {
		size_t i = n / ADAPTER_COUNT;

		open_unlocked(&rig, adapter_names[n % ADAPTER_COUNT], cases[i].timing);
		assert_ok(program(&rig, 0, zeros, sizeof(zeros)), &rig.error);
		for (size_t lesson = 0; lesson < 4; lesson++)
			assert_ok(erase_first_sector(&rig), &rig.error);

		uint64_t start_us = sim_us(&rig);

		assert_ok(program(&rig, 0, zeros, sizeof(zeros)), &rig.error);
		assert_in_range((sim_us(&rig) - start_us) / PAGES, cases[i].page_us,
				cases[i].page_us + allowance_us);
		start_us = sim_us(&rig);
		assert_ok(erase_first_sector(&rig), &rig.error);
		assert_in_range(sim_us(&rig) - start_us, cases[i].erase_us,
				cases[i].erase_us + cases[i].erase_us / 25);
		rig_finish(&rig);
	}
}

static void a_quad_page_costs_no_change_of_lanes(void **state)
{
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = PART, .adapter = "ft4222h" });
	rig.options.io = NOR_IO_QUAD;
	rig_open(&rig);
	set_all_locks(&rig, 0);
	assert_ok(program(&rig, 0, zeros, PAGE), &rig.error);

	uint64_t start_us = sim_us(&rig);

	assert_ok(program(&rig, PAGE, zeros, sizeof(zeros)), &rig.error);
	assert_in_range((sim_us(&rig) - start_us) / PAGES, 1015, 1250);
	rig_finish(&rig);
}

static void a_slow_host_is_no_timeout(void **state)
{
	static const char *const delays[] = { "1ms", "300ms" };
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ADAPTER_COUNT * ARRAY_LEN(delays); n++) {
		open_unlocked(&rig, adapter_names[n % ADAPTER_COUNT], "max");
		rig_set(&rig, "usb-delay", delays[n / ADAPTER_COUNT]);
		assert_round_trip(&rig, KIB(4) - 300, 600);
		assert_ok(rig.device.driver->erase_chip(&rig.device, &rig.error), &rig.error);
		assert_true(bytes_all_equal(rig_array(&rig), KIB(8), 0xff));
		rig_finish(&rig);
	}
}

/* The host stops for a minute after one of the bus's flushes. */
static struct {
	struct spi_bus_ops ops;
	const struct spi_bus_ops *real_ops;
	struct adapter *adapter;
	unsigned flushes_left;
} stall;

static bool flush_and_stall(struct spi_bus *bus, struct nor_error *error)
{
	bool flushed = stall.real_ops->flush(bus, error);

	if (--stall.flushes_left == 0) {
		adapter_sleep_ns(stall.adapter, 60 * NS_PER_S);
		bus->ops = stall.real_ops;
	}
	return flushed;
}

static void stall_after(struct rig *rig, unsigned flushes)
{
	struct spi_bus *bus = adapter_spi_bus(rig->adapter);

	stall.real_ops = bus->ops;
	stall.ops = *bus->ops;
	stall.ops.flush = flush_and_stall;
	stall.adapter = rig->adapter;
	stall.flushes_left = flushes;
	bus->ops = &stall.ops;
}

static void a_host_stall_is_not_taken_for_the_chips_time(void **state)
{
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ADAPTER_COUNT; n++) {
		open_unlocked(&rig, adapter_names[n], "max");

		uint64_t start_us = sim_us(&rig);

		stall_after(&rig, 2);
		assert_ok(erase_first_sector(&rig), &rig.error);
		assert_in_range(sim_us(&rig) - start_us, 60000000, 60030000);
		start_us = sim_us(&rig);
		assert_ok(erase_first_sector(&rig), &rig.error);
		assert_in_range(sim_us(&rig) - start_us, 25000, 27000);
		rig_finish(&rig);
	}
}

#define MANY_PAGES 80

static void open_on_slow_host(struct rig *rig, const char *adapter, enum nor_io io)
{
	rig_build(rig, (struct sim_recipe){ .chip = PART, .adapter = adapter });
	rig->options.io = io;
	rig_open(rig);
	set_all_locks(rig, 0);
	rig_set(rig, "usb-delay", "1ms");
}

/* Checks that each arrives, and only once. Returns the microseconds for a page. */
static uint64_t program_many_pages(struct rig *rig, uint32_t offset)
{
	static uint8_t data[MANY_PAGES * PAGE];
	uint64_t programs = sim_counters(rig->sim)->programs;
	uint64_t start_us = sim_us(rig);

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = (uint8_t)(i % 251);
	assert_ok(program(rig, offset, data, sizeof(data)), &rig->error);
	assert_memory_equal(rig_array(rig) + offset, data, sizeof(data));
	assert_int_equal(sim_counters(rig->sim)->programs - programs, MANY_PAGES);
	return (sim_us(rig) - start_us) / MANY_PAGES;
}

static const struct {
	const char *adapter;
	enum nor_io io;
} streamers[] = {
	{ "ft232h", NOR_IO_SINGLE },
	{ "ft4222h", NOR_IO_SQI },
	{ "ft4222h", NOR_IO_QUAD },
};

static void pages_stream_only_while_the_host_is_slow(void **state)
{
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(streamers); i++) {
		open_on_slow_host(&rig, streamers[i].adapter, streamers[i].io);
		assert_in_range(program_many_pages(&rig, 0), 1500, 1750);
		rig_set(&rig, "timing", "max");
		assert_in_range(program_many_pages(&rig, KIB(32)), 1500, 1750);
		rig_set(&rig, "timing", "typical");
		rig_set(&rig, "usb-delay", "off");
		assert_in_range(program_many_pages(&rig, KIB(64)), 1015, 1300);
		rig_finish(&rig);
	}
}

static void a_chip_that_outlasts_its_longest_time_loses_no_page(void **state)
{
	/* It takes 1500 us. Near that, it may get ready between the status and the next page. */
	static const uint32_t claimed_us[] = { 1200, 1460, 1480, 1494 };
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ARRAY_LEN(streamers) * ARRAY_LEN(claimed_us); n++) {
		size_t i = n % ARRAY_LEN(streamers);
		uint32_t max_us = claimed_us[n / ARRAY_LEN(streamers)];

		open_on_slow_host(&rig, streamers[i].adapter, streamers[i].io);
		rig_set(&rig, "timing", "max");
		rig.device.chip.page_program = (struct nor_duration){ max_us / 2, max_us };
		program_many_pages(&rig, 0);

		uint64_t violations = sim_counters(rig.sim)->violations;

		/* Pages did meet a busy chip, but after that none is streamed. */
		assert_true(violations > 0 || max_us > claimed_us[0]);
		program_many_pages(&rig, KIB(32));
		assert_int_equal(sim_counters(rig.sim)->violations, violations);
		rig_discard(&rig);
	}
}

static void a_lost_transfer_in_a_stream_programs_no_wrong_byte(void **state)
{
	static const char *const transfers[] = { "1", "2", "3", "4", "5", "6", "7", "8", "9" };
	uint8_t data[PAGES * PAGE];
	struct rig rig;

	(void)state;
	memset(data, 0x5a, sizeof(data));
	for (size_t n = 0; n < ADAPTER_COUNT * ARRAY_LEN(transfers); n++) {
		open_on_slow_host(&rig, adapter_names[n % ADAPTER_COUNT], NOR_IO_AUTO);
		assert_ok(program(&rig, 0, data, 4 * PAGE), &rig.error);
		rig_set(&rig, "lose-out-at", transfers[n / ADAPTER_COUNT]);

		bool programmed = program(&rig, 4 * PAGE, data, sizeof(data));
		const uint8_t *cells = rig_array(&rig);
		size_t right = 0;

		while (cells[right] == 0x5a)
			right++;
		assert_true(n >= ADAPTER_COUNT || !programmed);
		assert_true(!programmed || right == 4 * PAGE + sizeof(data));
		assert_int_equal(bytes_count_other(cells, KIB(64), 0xff),
				 KIB(64) - bytes_count_other(cells, KIB(64), 0x5a));
		rig_discard(&rig);
	}
}

static void erased_bytes_are_not_sent(void **state)
{
	uint8_t data[3 * PAGE];
	struct rig rig;

	(void)state;
	memset(data, 0xff, sizeof(data));
	memset(data + PAGE + 10, 0, 5);
	open_unlocked(&rig, "ft232h", "typical");
	assert_ok(program(&rig, 0, data, sizeof(data)), &rig.error);
	assert_memory_equal(rig_array(&rig), data, sizeof(data));
	assert_int_equal(sim_counters(rig.sim)->programs, 1);
	assert_int_equal(sim_counters(rig.sim)->array_bytes_programmed, 5);
	rig_finish(&rig);
}

static void a_refused_write_leaves_writes_disabled(void **state)
{
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = PART });
	rig_open(&rig);
	assert_ok(program(&rig, 0, zeros, PAGE), &rig.error);
	rig_close(&rig);
	assert_replies(&rig, "05,r1 03000000,r1", "00 ff");
	rig_finish(&rig);
}

static void a_failed_wait_is_named_and_no_command_follows(void **state)
{
	static const struct {
		const char *key, *value, *message;
	} cases[] = {
		{ "busy", "stuck", "still busy" },
		{ "socket", "empty", "stopped answering" },
	};
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ADAPTER_COUNT * ARRAY_LEN(cases); n++) {
		size_t i = n / ADAPTER_COUNT;

		open_unlocked(&rig, adapter_names[n % ADAPTER_COUNT], "typical");
		rig_set(&rig, cases[i].key, cases[i].value);

		uint64_t start_us = sim_us(&rig);

		assert_false(erase_first_sector(&rig));
		assert_failure(&rig, NOR_ERR_OPERATION, cases[i].message);
		assert_in_range(sim_us(&rig) - start_us, 25000, 200000);
		assert_false(program(&rig, 0, zeros, PAGE));
		assert_false(rig_try_close(&rig));
		assert_failure(&rig, NOR_ERR_OPERATION, cases[i].message);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(waits_follow_the_chip),
		cmocka_unit_test(a_quad_page_costs_no_change_of_lanes),
		cmocka_unit_test(a_slow_host_is_no_timeout),
		cmocka_unit_test(a_host_stall_is_not_taken_for_the_chips_time),
		cmocka_unit_test(pages_stream_only_while_the_host_is_slow),
		cmocka_unit_test(a_chip_that_outlasts_its_longest_time_loses_no_page),
		cmocka_unit_test(a_lost_transfer_in_a_stream_programs_no_wrong_byte),
		cmocka_unit_test(erased_bytes_are_not_sent),
		cmocka_unit_test(a_refused_write_leaves_writes_disabled),
		cmocka_unit_test(a_failed_wait_is_named_and_no_command_follows),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
