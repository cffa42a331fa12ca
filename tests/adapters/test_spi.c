/* The SPI bus of every adapter, against the simulator's SST26WF016B (Microchip DS20005013). */
#include <string.h>

#include "tests/adapters/wires.h"

enum {
	WRITE_STATUS = 0x01,
	PAGE_PROGRAM = 0x02,
	READ_STATUS = 0x05,
	WRITE_ENABLE = 0x06,
	ENTER_SQI = 0x38,
	RESET_ENABLE = 0x66,
	RESET = 0x99,
	WAKE_UP = 0xab,
	POWER_DOWN = 0xb9,
	LEAVE_SQI = 0xff,
	CONFIG_IOC = 0x02,
	STATUS_WEL = 0x02,
};

static const char *const wide_adapters[] = { "ft232h", "ft4222h" };

static struct spi_bus *start(struct rig *rig, const char *adapter)
{
	wires_build(rig, WIRES_SERIAL_CHIP, (struct wires_setup){ adapter, "spi" });
	wires_open(rig, adapter);
	return adapter_spi_bus(rig->adapter);
}

static void program_and_read_back(struct rig *rig)
{
	uint8_t pages[3 * 256];
	uint8_t got[sizeof(pages)];
	uint64_t seed = 7;

	random_fill(&seed, pages, sizeof(pages));
	wires_unlock_serial(rig);
	for (uint32_t at = 0; at < sizeof(pages); at += 256)
		wires_program_page(rig, 0x123400 + at, pages + at, 256);
	wires_read(rig, 0x123400, got, sizeof(got));
	wires_flush(rig);
	assert_memory_equal(rig_array(rig) + 0x123400, pages, sizeof(pages));
	assert_memory_equal(got, pages, sizeof(pages));
}

static void every_adapter_programs_and_reads(void **state)
{
	static const char *const adapters[] = { "ft232h", "ft2232h", "ft4232h", "tigard",
						"ft4222h" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(adapters); i++) {
		struct nor_error error = { 0 };
		const char *proved = NULL;
		struct rig rig;

		start(&rig, adapters[i]);
		rig_set(&rig, "timing", "max");
		rig_set(&rig, "wp", "low");
		assert_string_equal(adapter_listing(rig.adapter)->type, adapters[i]);
		assert_null(adapter_x16_bus(rig.adapter));
		assert_null(adapter_caveat(rig.adapter));
		assert_no_error(adapter_self_test(rig.adapter, &proved, fresh(&error)), &error);
		assert_non_null(proved);
		program_and_read_back(&rig);
		rig_finish(&rig);
	}
}

static void enable_quad(struct rig *rig)
{
	static const uint8_t registers[] = { 0, CONFIG_IOC };

	wires_command(rig, 1, WRITE_ENABLE);
	spi_bus_queue(
		adapter_spi_bus(rig->adapter),
		&(struct spi_op){ .command = { 1, WRITE_STATUS }, .out = { 1, registers, 2 } });
}

/* Both ways of sending a page on four lanes, each left for the flush to fence. */
static void program_on_four_lanes(struct rig *rig)
{
	struct spi_bus *bus = adapter_spi_bus(rig->adapter);
	uint8_t pages[2 * 256];
	uint64_t seed = 3;

	random_fill(&seed, pages, sizeof(pages));
	wires_unlock_serial(rig);
	enable_quad(rig);
	wires_command(rig, 1, WRITE_ENABLE);
	spi_bus_queue(bus, &(struct spi_op){ .command = { 1, 0x32 },
					     .address = { 4, 3, 0x8000 },
					     .out = { 4, pages, 256 } });
	spi_bus_queue_delay(bus, WIRES_PAGE_PROGRAM_NS);
	wires_command(rig, 1, ENTER_SQI);
	wires_command(rig, 4, WRITE_ENABLE);
	wires_flush(rig);
	spi_bus_queue(bus, &(struct spi_op){ .command = { 4, PAGE_PROGRAM },
					     .address = { 4, 3, 0x8100 },
					     .out = { 4, pages + 256, 256 } });
	spi_bus_queue_delay(bus, WIRES_PAGE_PROGRAM_NS);
	wires_command(rig, 4, LEAVE_SQI);
	wires_flush(rig);
	assert_memory_equal(rig_array(rig) + 0x8000, pages, sizeof(pages));
}

static void the_ft4222h_works_in_every_mode_and_revision(void **state)
{
	static const struct {
		const char *mode, *cs, *revision, *choice;
		uint32_t clock_hz;
	} cases[] = {
		{ "1", "2", "D", "cs=2", MHZ(40) }, { "2", "3", "D", "cs=3", MHZ(40) },
		{ "3", "0", "C", "cs=0", MHZ(30) }, { "0", "0", "B", "cs=0", MHZ(30) },
		{ "3", "0", "A", "cs=0", MHZ(30) },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		wires_build(&rig, WIRES_SERIAL_CHIP, (struct wires_setup){ "ft4222h", "spi" });
		rig_set(&rig, "mode", cases[i].mode);
		rig_set(&rig, "cs", cases[i].cs);
		rig_set(&rig, "revision", cases[i].revision);
		wires_open(&rig, cases[i].choice);
		assert_int_equal(adapter_caveat(rig.adapter) == NULL, cases[i].revision[0] == 'D');
		assert_int_equal(adapter_spi_bus(rig.adapter)->clock_hz, cases[i].clock_hz);
		program_and_read_back(&rig);
		program_on_four_lanes(&rig);
		rig_finish(&rig);
	}
}

struct read_command {
	uint8_t opcode;
	uint8_t lanes[3]; /* command, address, data */
	uint8_t mode_cycles;
	uint8_t dummy_cycles;
};

static void check_read(struct rig *rig, struct read_command read)
{
	uint8_t got[1020];
	const struct spi_op op = {
		.command = { read.lanes[0], read.opcode },
		.address = { read.lanes[1], 3, 0x123 },
		.mode = { read.lanes[1], read.mode_cycles, 0 },
		.dummy_cycles = read.dummy_cycles,
		.in = { read.lanes[2], got, sizeof(got) },
	};
	struct spi_bus *bus = adapter_spi_bus(rig->adapter);
	const uint64_t *carried = &sim_counters(rig->sim)->bytes_on_lanes[op.in.lanes / 2];
	uint64_t before = *carried;

	assert_true(spi_bus_supports(bus, &op));
	if (op.command.lanes == 4)
		wires_command(rig, 1, ENTER_SQI);
	spi_bus_queue(bus, &op);
	if (op.command.lanes == 4)
		wires_command(rig, 4, LEAVE_SQI);
	wires_flush(rig);
	assert_memory_equal(got, rig_array(rig) + 0x123, sizeof(got));
	assert_true(*carried - before >= sizeof(got));
}

static void every_io_mode_carries_data_on_its_lanes(void **state)
{
	static const struct read_command reads[] = {
		{ 0x0b, { 1, 1, 1 }, 0, 8 }, { 0x3b, { 1, 1, 2 }, 0, 8 },
		{ 0xbb, { 1, 2, 2 }, 4, 0 }, { 0x6b, { 1, 1, 4 }, 0, 8 },
		{ 0xeb, { 1, 4, 4 }, 2, 4 }, { 0x0b, { 4, 4, 4 }, 2, 4 },
		{ 0x0b, { 1, 1, 1 }, 3, 5 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(wide_adapters); i++) {
		struct rig rig;

		start(&rig, wide_adapters[i]);
		wires_fill(&rig, KIB(4));
		program_on_four_lanes(&rig);
		for (size_t j = 0; j < ARRAY_LEN(reads); j++)
			check_read(&rig, reads[j]);
		rig_finish(&rig);
	}
}

static void a_flush_does_not_disturb_a_change_of_state(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(wide_adapters); i++) {
		struct rig rig;
		struct spi_bus *bus = start(&rig, wide_adapters[i]);

		wires_command(&rig, 1, ENTER_SQI);
		wires_command(&rig, 4, POWER_DOWN);
		spi_bus_queue_delay(bus, 3 * NS_PER_US);
		wires_command(&rig, 4, WAKE_UP);
		spi_bus_queue_delay(bus, 10 * NS_PER_US);
		wires_command(&rig, 4, RESET_ENABLE);
		wires_command(&rig, 4, RESET);
		wires_flush(&rig);
		assert_int_equal(sim_counters(rig.sim)->resets, 1);
		rig_finish(&rig);
	}
}

static void a_frame_that_cannot_be_sent_fails_the_flush(void **state)
{
	static const struct {
		const char *adapter;
		struct spi_op op;
	} cases[] = {
		{ "ft232h", { .command = { 3, 0x05 } } },
		{ "ft232h", { .command = { 1, 0x03 }, .address = { 1, 5, 0 } } },
		{ "tigard", { .command = { 1, 0x3b }, .in = { 2, NULL, 1 } } },
		{ "ft4222h", { .command = { 1, 0x0b }, .dummy_cycles = 5, .in = { 1, NULL, 1 } } },
		{ "ft4222h", { .command = { 4, 0x05 }, .in = { 1, NULL, 1 } } },
		{ "ft4222h", { .command = { 2, 0x05 }, .in = { 4, NULL, 1 } } },
		{ "ft4222h", { .command = { 1, 0x6b }, .in = { 4, NULL, KIB(64) } } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_error error = { 0 };
		struct rig rig;
		struct spi_bus *bus = start(&rig, cases[i].adapter);

		assert_false(spi_bus_supports(bus, &cases[i].op));
		spi_bus_queue(bus, &cases[i].op);
		assert_false(spi_bus_flush(bus, fresh(&error)));
		assert_int_equal(error.reason, NOR_REASON_BAD_CHOICE);
		assert_false(rig_try_close(&rig));
		rig_finish(&rig);
	}
}

static void clocks_are_the_best_that_the_limit_allows(void **state)
{
	static const uint32_t limit_mpsse_ft4222h[][3] = {
		{ MHZ(104), MHZ(30), MHZ(40) },
		{ MHZ(29), MHZ(15), MHZ(20) },
		{ MHZ(12), MHZ(10), MHZ(12) },
		{ KHZ(4400), 4285715, MHZ(3) + KHZ(750) },
		{ KHZ(46), 45942, 0 },
		{ 458, 458, 0 },
		{ 457, 0, 0 },
		{ 0, 0, 0 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(wide_adapters); i++) {
		struct rig rig;

		start(&rig, wide_adapters[i]);
		for (size_t j = 0; j < ARRAY_LEN(limit_mpsse_ft4222h); j++) {
			uint32_t hz = adapter_clock_at_most(rig.adapter, limit_mpsse_ft4222h[j][0]);

			assert_int_equal(hz, limit_mpsse_ft4222h[j][1 + i]);
			assert_int_equal(adapter_clock_at_most(rig.adapter, hz), hz);
		}
		rig_finish(&rig);
	}
}

static void slow_work_does_not_miss_the_deadline(void **state)
{
	struct nor_error error = { 0 };
	uint8_t got[2000];
	struct rig rig;
	struct spi_bus *bus = start(&rig, "ft232h");

	(void)state;
	wires_fill(&rig, sizeof(got));
	assert_no_error(adapter_set_clock(rig.adapter, 500, fresh(&error)), &error);
	spi_bus_queue_delay(bus, 60 * NS_PER_S);
	wires_read(&rig, 0, got, sizeof(got));
	wires_flush(&rig);
	assert_memory_equal(got, rig_array(&rig), sizeof(got));
	assert_in_range(sim_seconds(rig.sim), 92, 93);
	rig_finish(&rig);
}

static void many_short_frames_need_only_one_flush(void **state)
{
	static uint8_t statuses[10000];

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(wide_adapters); i++) {
		struct rig rig;
		struct spi_bus *bus = start(&rig, wide_adapters[i]);

		wires_allow_queueing(&rig);

		struct spi_op op = { .command = { 1, READ_STATUS }, .in = { 1, NULL, 1 } };
		uint64_t start_ns = adapter_now_ns(rig.adapter);
		uint64_t promised_ns = sizeof(statuses) * spi_bus_duration_ns(bus, &op);

		memset(statuses, 0, sizeof(statuses));
		wires_command(&rig, 1, WRITE_ENABLE);
		for (op.in.data = statuses; op.in.data < statuses + sizeof(statuses); op.in.data++)
			spi_bus_queue(bus, &op);
		wires_flush(&rig);
		assert_true(bytes_all_equal(statuses, sizeof(statuses), STATUS_WEL));
		assert_in_range(adapter_now_ns(rig.adapter) - start_ns, promised_ns * 99 / 100,
				promised_ns * 11 / 10);
		rig_finish(&rig);
	}
}

static void closing_drops_replies_that_were_never_flushed(void **state)
{
	uint8_t untouched[600] = { 0 };
	struct rig rig;

	(void)state;
	start(&rig, "ft232h");
	wires_read(&rig, 0, untouched, sizeof(untouched));
	rig_finish(&rig);
	assert_true(bytes_all_equal(untouched, sizeof(untouched), 0));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_adapter_programs_and_reads),
		cmocka_unit_test(the_ft4222h_works_in_every_mode_and_revision),
		cmocka_unit_test(every_io_mode_carries_data_on_its_lanes),
		cmocka_unit_test(a_flush_does_not_disturb_a_change_of_state),
		cmocka_unit_test(a_frame_that_cannot_be_sent_fails_the_flush),
		cmocka_unit_test(clocks_are_the_best_that_the_limit_allows),
		cmocka_unit_test(slow_work_does_not_miss_the_deadline),
		cmocka_unit_test(many_short_frames_need_only_one_flush),
		cmocka_unit_test(closing_drops_replies_that_were_never_flushed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
