#include <string.h>

#include "chips/tables.h"
#include "tests/core/parallel/x16_steps.h"

static void assert_untouched(struct rig *rig)
{
	const struct sim_counters *counters = sim_counters(rig->sim);

	assert_int_equal(counters->programs + counters->sector_erases + counters->block_erases +
				 counters->chip_erases,
			 0);
	assert_int_equal(counters->one_way_commands + counters->resets, 0);
}

static void every_part_is_identified_on_every_wiring(void **state)
{
	(void)state;
	for (size_t i = 0; i < nor_chip_count() * WIRING_COUNT; i++) {
		const struct nor_chip *row = nor_chip_at(i / WIRING_COUNT);
		struct rig rig;

		if (row->bus != NOR_BUS_X16)
			continue;
		build_on(&rig, row->name, &wirings[i % WIRING_COUNT]);
		rig_open(&rig);
		assert_string_equal(rig.device.chip.name, row->name);
		assert_int_equal(rig.device.chip.size, rig_size(&rig));
		assert_int_equal(rig.device.io, NOR_IO_X16);
		assert_false(nor_device_has_changed(&rig.device));
		assert_untouched(&rig);
		rig_finish(&rig);
	}
}

static void array_data_are_never_taken_for_an_id(void **state)
{
	static const struct {
		const char *name;
		uint8_t start[4];
	} cases[] = {
		{ "another part's ID", { 0xbf, 0x00, 0x6b, 0x53 } },
		{ "its own ID", { 0xbf, 0x00, 0x4b, 0x23 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		build(&rig, "SST39VF1601");
		memcpy(rig_array(&rig), cases[i].start, sizeof(cases[i].start));
		if (!rig_try_open(&rig) || strcmp(rig.device.chip.name, "SST39VF1601") != 0)
			fail_msg("%s misleads identification", cases[i].name);
		rig_finish(&rig);
	}
}

static void a_chip_of_zeros_is_identified(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST39VF1601");
	memset(rig_array(&rig), 0, rig_size(&rig));
	rig_open(&rig);
	assert_string_equal(rig.device.chip.name, "SST39VF1601");
	rig_finish(&rig);
}

static bool senses_chip(struct rig *rig)
{
	bool present;

	rig_open_adapter(rig);
	assert_ok(nor_parallel_protocol.sense_chip(rig->adapter, &present, &rig->error),
		  &rig->error);
	return present;
}

static void an_empty_socket_is_no_chip(void **state)
{
	(void)state;
	for (size_t i = 0; i < WIRING_COUNT; i++) {
		struct rig rig;

		build_on(&rig, "SST38VF6401B", &wirings[i]);
		assert_true(senses_chip(&rig));
		rig_set(&rig, "socket", "empty");
		assert_false(senses_chip(&rig));
		assert_false(rig_try_open(&rig));
		assert_int_equal(rig.error.kind, NOR_ERR_CHIP);
		assert_non_null(strstr(rig.error.message, "no chip answers"));
		assert_non_null(strstr(rig.error.advice, "--board"));
		assert_untouched(&rig);
		rig_finish(&rig);
	}
}

static void data_is_not_taken_for_the_id_of_an_unknown_part(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST39VF1601C");
	fill_random(&rig, 0, 256);
	rig_set(&rig, "stuck", "A8:0");
	assert_false(rig_try_open(&rig));
	assert_non_null(strstr(rig.error.message, "a CFI table but no ID"));
	rig_discard(&rig);
}

static void the_wrong_board_is_no_chip_and_writes_nothing(void **state)
{
	static const struct {
		const char *chip;
		struct x16_setup wiring;
		enum adapter_board claimed;
	} cases[] = {
		{ "SST26VF016B", { "ft232h", "spi" }, ADAPTER_BOARD_SHIFT },
		{ "SST26VF016B", { "ft232h", "spi" }, ADAPTER_BOARD_MCP23S17 },
		{ "SST39VF1601", { "ft232h", "mcp23s17" }, ADAPTER_BOARD_SHIFT },
		{ "SST39VF1601", { "ft232h", "shift" }, ADAPTER_BOARD_MCP23S17 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const struct adapter_choice any = { 0 };
		struct rig rig;

		build_on(&rig, cases[i].chip, &cases[i].wiring);
		rig.adapter = adapter_open(sim_usb_host(rig.sim), &any, cases[i].claimed,
					   NOR_SAFE_CLOCK_HZ, &rig.error);
		assert_false(rig.adapter && rig_try_open(&rig));
		assert_int_equal(rig.error.kind, NOR_ERR_CHIP);
		assert_untouched(&rig);
		rig_discard(&rig);
	}
}

static void serial_io_modes_are_refused(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST39VF1601");
	rig.options.io = NOR_IO_QUAD;
	assert_false(rig_try_open(&rig));
	assert_int_equal(rig.error.kind, NOR_ERR_USAGE);
	rig_finish(&rig);
}

static void the_table_is_read_by_each_familys_entry(void **state)
{
	static const char *const chips[] = { "SST39VF1601", "SST39VF3201C", "SST38VF6404B" };
	const size_t size_byte = 2 * 0x27;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct byte_buffer table = { 0 };
		struct rig rig;

		build(&rig, chips[i]);
		rig_open(&rig);
		assert_ok(nor_device_read_table(&rig.device, &table, &rig.error), &rig.error);
		assert_int_equal(table.length, NOR_CFI_BYTES);
		assert_memory_equal(table.data + 0x20, "Q\0R\0Y", 5);
		assert_int_equal(UINT32_C(1) << table.data[size_byte], rig_size(&rig));
		assert_int_equal(run_chain(&rig, "r:10"), 0xffff);
		byte_buffer_free(&table);
		rig_finish(&rig);
	}
}

static void the_clock_search_slows_down_and_changes_nothing(void **state)
{
	(void)state;
	for (size_t i = 0; i < WIRING_COUNT; i++) {
		struct rig rig;

		build_on(&rig, "SST39VF1601", &wirings[i]);
		rig_set(&rig, "bit-errors-above", "6M");
		rig_open(&rig);
		assert_in_range(rig.device.clock_hz, MHZ(4), MHZ(6));
		assert_untouched(&rig);
		rig_discard(&rig);
	}
}

static void reset_uses_the_pin_only_where_there_is_one(void **state)
{
	static const struct {
		const char *chip;
		uint64_t resets;
	} cases[] = {
		{ "SST39VF1601", 1 }, { "SST38VF6401B", 1 },  { "SST39VF400A", 0 },
		{ "generic-amd", 1 }, { "generic-intel", 1 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases) * WIRING_COUNT; i++) {
		struct rig rig;

		build_on(&rig, cases[i / WIRING_COUNT].chip, &wirings[i % WIRING_COUNT]);
		rig_open(&rig);
		assert_ok(nor_device_reset(&rig.device, &rig.error), &rig.error);
		assert_int_equal(sim_counters(rig.sim)->resets, cases[i / WIRING_COUNT].resets);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_part_is_identified_on_every_wiring),
		cmocka_unit_test(array_data_are_never_taken_for_an_id),
		cmocka_unit_test(a_chip_of_zeros_is_identified),
		cmocka_unit_test(an_empty_socket_is_no_chip),
		cmocka_unit_test(data_is_not_taken_for_the_id_of_an_unknown_part),
		cmocka_unit_test(the_wrong_board_is_no_chip_and_writes_nothing),
		cmocka_unit_test(serial_io_modes_are_refused),
		cmocka_unit_test(the_table_is_read_by_each_familys_entry),
		cmocka_unit_test(the_clock_search_slows_down_and_changes_nothing),
		cmocka_unit_test(reset_uses_the_pin_only_where_there_is_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
