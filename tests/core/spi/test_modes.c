/* I/O modes: each carries data on its own lanes, is proved first, and is put back. */
#include "tests/core/spi/spi_steps.h"

#define OFFSET 0x10f83
#define LENGTH 700
#define READ_SFDP 0x5a
#define SET_WPEN "06 01,0080 wait:25ms"

static void build(struct rig *rig, const char *chip, const char *adapter, enum nor_io io)
{
	rig_build(rig, (struct sim_recipe){ .chip = chip, .adapter = adapter });
	rig->options.io = io;
}

static void every_adapter_and_mode_carries_data_on_its_lanes(void **state)
{
	static const struct {
		enum nor_io io;
		uint64_t least_bytes[3];
	} cases[] = {
		{ NOR_IO_SINGLE, { 2 * LENGTH, 0, 0 } },
		{ NOR_IO_DUAL, { LENGTH, LENGTH, 0 } },
		{ NOR_IO_QUAD, { 0, 0, 2 * LENGTH } },
		{ NOR_IO_SQI, { 0, 0, 2 * LENGTH } },
	};
	struct rig rig;

	(void)state;
	for (size_t n = 0; n < ADAPTER_COUNT * ARRAY_LEN(cases); n++) {
		size_t i = n / ADAPTER_COUNT;

		build(&rig, PART, adapter_names[n % ADAPTER_COUNT], cases[i].io);
		rig_open(&rig);
		assert_int_equal(rig.device.io, cases[i].io);
		set_all_locks(&rig, 0);

		struct sim_counters before = *sim_counters(rig.sim);

		assert_round_trip(&rig, OFFSET, LENGTH);
		for (size_t lanes = 0; lanes < 3; lanes++) {
			uint64_t least = cases[i].least_bytes[lanes];
			uint64_t moved = sim_counters(rig.sim)->bytes_on_lanes[lanes] -
					 before.bytes_on_lanes[lanes];

			/* An FF at the edge of a page is not sent. */
			assert_in_range(moved, least - least / 100, least);
		}
		rig_close(&rig);
		assert_replies(&rig, "9f,r3 05,r1 35,r1", "bf2651 00 08");
		assert_int_equal(rig.warning_count, 0);
		rig_finish(&rig);
	}
}

static void auto_takes_the_fastest_mode_that_works(void **state)
{
	static const struct {
		const char *chip, *adapter, *wired, *wp;
		bool blank;
		enum nor_io io;
		const char *warning;
	} cases[] = {
		{ PART, "ft232h", "yes", "free", true, NOR_IO_SINGLE, NULL },
		{ PART, "tigard", "yes", "free", true, NOR_IO_SINGLE, NULL },
		{ PART, "ft4222h", "yes", "free", true, NOR_IO_SQI, NULL },
		{ PART, "ft4222h", "no", "free", true, NOR_IO_DUAL, "not wired" },
		{ PART, "ft4222h", "no", "free", false, NOR_IO_DUAL, "not wired" },
		{ PART, "ft4222h", "yes", "low", true, NOR_IO_DUAL, "held low" },
		{ PART, "ft4222h", "no", "low", true, NOR_IO_DUAL, "not wired" },
		{ PART "A", "ft4222h", "yes", "free", true, NOR_IO_SQI, NULL },
		{ PART "A", "ft4222h", "no", "free", true, NOR_IO_DUAL, "not wired" },
		{ PART "A", "ft4222h", "no", "low", false, NOR_IO_DUAL, "not wired" },
		{ PART "A", "ft4222h", "no", "low", true, NOR_IO_DUAL, "not wired" },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		build(&rig, cases[i].chip, cases[i].adapter, NOR_IO_AUTO);
		rig_set(&rig, "quad-wired", cases[i].wired);
		rig_set(&rig, "wp", cases[i].wp);
		if (!cases[i].blank)
			fill_array(&rig, 0, KIB(1));

		struct replies found = send_raw(&rig, "9f,r3 35,r1 72,r6");

		rig_open(&rig);
		assert_int_equal(rig.device.io, cases[i].io);
		assert_int_equal(rig.warning_count, cases[i].warning != NULL);
		assert_text_has(rig.warnings, cases[i].warning ? cases[i].warning : "");
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);
		set_all_locks(&rig, NOR_LOCK_VOLATILE);
		rig_close(&rig);
		assert_replies(&rig, "9f,r3 35,r1 72,r6", found.hex);
		rig_finish(&rig);
	}
}

static void a_named_mode_that_cannot_work_is_an_error(void **state)
{
	static const struct {
		const char *adapter, *key, *value;
		enum nor_io io;
		enum nor_error_kind kind;
		const char *message;
	} cases[] = {
		{ "ft232h", "quad-wired", "no", NOR_IO_SQI, NOR_ERR_OPERATION, "not wired" },
		{ "ft4222h", "quad-wired", "no", NOR_IO_QUAD, NOR_ERR_OPERATION, "not wired" },
		{ "ft232h", "wp", "low", NOR_IO_QUAD, NOR_ERR_OPERATION, "held low" },
		{ "ft4222h", "wp", "low", NOR_IO_SQI, NOR_ERR_OPERATION, "held low" },
		{ "tigard", "wp", "free", NOR_IO_DUAL, NOR_ERR_USAGE, "this adapter cannot" },
		{ "ft232h", "wp", "free", NOR_IO_X16, NOR_ERR_USAGE, "no x16 mode" },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		build(&rig, PART, cases[i].adapter, cases[i].io);
		rig_set(&rig, cases[i].key, cases[i].value);
		assert_false(rig_try_open(&rig));
		assert_failure(&rig, cases[i].kind, cases[i].message);
		assert_replies(&rig, "9f,r3 35,r1", "bf2651 08");
		rig_finish(&rig);
	}
}

static const struct spi_bus_ops *real_ops;

/* To the driver, a HOLD# that never goes low is one that the chip ignores. */
static void queue_without_hold(struct spi_bus *bus, const struct spi_op *op)
{
	static const uint8_t all_high[] = { 0xff, 0xff };
	struct spi_op changed = *op;

	if (op->command.opcode == READ_SFDP && op->out.length == sizeof(all_high))
		changed.out.data = all_high;
	real_ops->queue(bus, &changed);
}

static void a_chip_that_ignores_hold_gets_a_second_proof(void **state)
{
	static const struct {
		const char *wired, *chain;
		enum nor_io wanted, io;
	} cases[] = {
		{ "yes", "04", NOR_IO_QUAD, NOR_IO_QUAD },
		{ "yes", "04", NOR_IO_AUTO, NOR_IO_SQI },
		{ "no", "04", NOR_IO_AUTO, NOR_IO_DUAL },
		{ "yes", SET_WPEN, NOR_IO_AUTO, NOR_IO_DUAL },
		{ "yes", SET_WPEN, NOR_IO_SQI, NOR_IO_SQI },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		build(&rig, PART, "ft4222h", cases[i].wanted);
		rig_set(&rig, "quad-wired", cases[i].wired);
		send_raw(&rig, cases[i].chain);

		struct replies found = send_raw(&rig, "9f,r3 05,r1 35,r1");
		struct spi_bus *bus = adapter_spi_bus(rig.adapter);
		struct spi_bus_ops ops = *bus->ops;

		real_ops = bus->ops;
		ops.queue = queue_without_hold;
		bus->ops = &ops;
		rig_open(&rig);
		assert_ptr_equal(adapter_spi_bus(rig.adapter)->ops, &ops);
		assert_int_equal(rig.device.io, cases[i].io);
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);
		rig_close(&rig);
		assert_replies(&rig, "9f,r3 05,r1 35,r1", found.hex);
		rig_finish(&rig);
	}
}

static unsigned wide_frames;

static void queue_and_count(struct spi_bus *bus, const struct spi_op *op)
{
	wide_frames += op->command.lanes > 1 || op->address.lanes > 1 || op->out.lanes > 1 ||
		       op->in.lanes > 1;
	real_ops->queue(bus, op);
}

static void single_io_keeps_to_one_lane_while_the_chip_answers(void **state)
{
	static const struct {
		const char *chain;
		bool answers;
	} cases[] = { { "04", true }, { "38", true }, { "38 4:b9 wait:3us", false } };
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		build(&rig, PART, "ft4222h", NOR_IO_SINGLE);
		send_raw(&rig, cases[i].chain);

		struct spi_bus *bus = adapter_spi_bus(rig.adapter);
		struct spi_bus_ops ops = *bus->ops;

		real_ops = bus->ops;
		ops.queue = queue_and_count;
		bus->ops = &ops;
		wide_frames = 0;
		rig_open(&rig);
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);
		rig_finish(&rig);
		assert_int_equal(wide_frames == 0, cases[i].answers);
	}
}

static void tables_and_resets_keep_the_mode(void **state)
{
	struct byte_buffer table = { 0 };
	struct rig rig;

	(void)state;
	for (enum nor_io io = NOR_IO_SINGLE; io <= NOR_IO_SQI; io++) {
		build(&rig, PART, "ft4222h", io);
		rig_open(&rig);
		assert_ok(nor_device_read_table(&rig.device, &table, &rig.error), &rig.error);
		assert_memory_equal(table.data, "SFDP", 4);
		byte_buffer_free(&table);
		assert_int_equal(sim_counters(rig.sim)->resets, 0);
		assert_ok(nor_device_reset(&rig.device, &rig.error), &rig.error);
		assert_int_equal(sim_counters(rig.sim)->resets, 1);
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);

		nor_device_sleep_at_close(&rig.device);
		rig_close(&rig);
		assert_replies(&rig, "9f,r3 ab wait:10us 9f,r3 35,r1", "ffffff bf2651 08");
		rig_finish(&rig);
	}
}

static void every_mode_survives_a_clock_that_is_too_fast(void **state)
{
	struct rig rig;

	(void)state;
	for (enum nor_io io = NOR_IO_SINGLE; io <= NOR_IO_SQI; io++) {
		build(&rig, PART, "ft4222h", io);
		rig_set(&rig, "bit-errors-above", "16MHz");
		rig_open(&rig);
		assert_int_equal(rig.device.clock_hz, MHZ(15));
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);
		rig_finish(&rig);
	}
}

static void every_mode_survives_an_adapter_that_loses_queued_frames(void **state)
{
	struct rig rig;

	(void)state;
	for (enum nor_io io = NOR_IO_SINGLE; io <= NOR_IO_SQI; io++) {
		build(&rig, PART, "ft4222h", io);
		rig_set(&rig, "queued-frames", "lost");
		rig_open(&rig);
		assert_int_equal(rig.device.io, io);
		assert_int_equal(rig.device.clock_hz, MHZ(40));
		assert_int_equal(rig.warning_count, 1);
		assert_text_has(rig.warnings, "pace=lockstep");
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, OFFSET, LENGTH);
		rig_finish(&rig);
	}
}

static void every_sst26_row_matches_its_chip(void **state)
{
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *row = nor_chip_at(i);

		if (row->command_set != NOR_COMMANDS_SST26)
			continue;
		build(&rig, row->name, "ft4222h", i % 2 ? NOR_IO_QUAD : NOR_IO_SQI);
		rig_open(&rig);
		assert_int_equal(rig.device.factory_id_length, row->secid.factory_size);
		set_all_locks(&rig, 0);
		assert_round_trip(&rig, row->size - LENGTH, LENGTH);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_adapter_and_mode_carries_data_on_its_lanes),
		cmocka_unit_test(auto_takes_the_fastest_mode_that_works),
		cmocka_unit_test(a_named_mode_that_cannot_work_is_an_error),
		cmocka_unit_test(a_chip_that_ignores_hold_gets_a_second_proof),
		cmocka_unit_test(single_io_keeps_to_one_lane_while_the_chip_answers),
		cmocka_unit_test(tables_and_resets_keep_the_mode),
		cmocka_unit_test(every_mode_survives_a_clock_that_is_too_fast),
		cmocka_unit_test(every_mode_survives_an_adapter_that_loses_queued_frames),
		cmocka_unit_test(every_sst26_row_matches_its_chip),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
