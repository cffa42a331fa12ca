/* The x16 bus of every adapter and board pair. */
#include <string.h>

#include "tests/adapters/wires.h"

#define SMALL_CHIP "SST39VF1601"
#define LARGE_CHIP "SST38VF6401B"
#define ALL_PINS (X16_PIN_RESET | X16_PIN_WP | X16_PIN_READY)

/* The first two are one of each board. */
static const struct wires_setup wirings[] = {
	{ "ft232h", "shift" },	{ "ft232h", "mcp23s17" }, { "ft4222h", "mcp23s17" },
	{ "ft2232h", "shift" }, { "tigard", "mcp23s17" }, { "ft4232h", "mcp23s17" },
};
#define BOARDS 2

static struct x16_bus *start(struct rig *rig, const char *chip, struct wires_setup wiring)
{
	wires_build(rig, chip, wiring);
	rig_set(rig, "timing", "max");
	wires_open(rig, NULL);
	return adapter_x16_bus(rig->adapter);
}

static uint16_t word_at(const uint8_t *bytes, size_t index)
{
	return (uint16_t)(bytes[2 * index] | bytes[2 * index + 1] << 8);
}

static void scattered_words_are_programmed_and_read_at_any_clock(void **state)
{
	static const uint32_t clocks_hz[] = { MHZ(30), MHZ(7), KHZ(500) };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(wirings); i++) {
		struct nor_error error = { 0 };
		struct rig rig;
		struct x16_bus *bus = start(&rig, LARGE_CHIP, wirings[i]);
		uint64_t seed = i;

		assert_null(adapter_spi_bus(rig.adapter));
		for (size_t round = 0; round < 30; round++) {
			/* Each run crosses a boundary at which A21-A16 change. */
			uint32_t address = ((uint32_t)(2 * round + 1) << 16) - 3;
			uint8_t words[2 * 6];
			uint8_t got[sizeof(words)];

			random_fill(&seed, words, sizeof(words));
			assert_true(adapter_set_clock(rig.adapter, clocks_hz[round % 3], &error));
			for (uint32_t j = 0; j < sizeof(words) / 2; j++)
				wires_program_word(bus, address + j, word_at(words, j));
			bus->ops->queue_delay(bus, NS_PER_US);
			bus->ops->queue_read(bus, address, got, 1);
			bus->ops->queue_read(bus, address + 1, got + 2, sizeof(got) / 2 - 1);
			wires_flush(&rig);
			assert_memory_equal(rig_array(&rig) + 2 * address, words, sizeof(words));
			assert_memory_equal(got, words, sizeof(words));
		}
		rig_finish(&rig);
	}
}

static void an_erase_shows_on_the_toggle_bit_and_on_ready(void **state)
{
	(void)state;
	for (size_t i = 0; i < BOARDS; i++) {
		struct rig rig;
		struct x16_bus *bus = start(&rig, LARGE_CHIP, wirings[i]);
		uint8_t status[4];
		uint8_t pins[2];

		wires_x16_command(bus, 0x5555, 0x80);
		wires_x16_command(bus, 0x80000, 0x30);
		bus->ops->queue_sense(bus, &pins[0]);
		bus->ops->queue_read(bus, 0x80000, status, 1);
		bus->ops->queue_read(bus, 0x80000, status + 2, 1);
		bus->ops->queue_wait_ready(bus, 100 * NS_PER_MS);
		bus->ops->queue_sense(bus, &pins[1]);
		wires_flush(&rig);
		assert_true((status[0] ^ status[2]) & 0x40);
		assert_int_equal(pins[0], ALL_PINS & ~X16_PIN_READY);
		assert_int_equal(pins[1], ALL_PINS);
		assert_int_equal(sim_seconds(rig.sim) < 0.1, bus->waits_on_ready);
		rig_finish(&rig);
	}
}

static void reset_and_wp_are_only_ever_pulled_low(void **state)
{
	static const uint8_t held[] = { X16_PIN_WP, X16_PIN_RESET, 0 };

	(void)state;
	for (size_t i = 0; i < BOARDS; i++) {
		struct rig rig;
		struct x16_bus *bus = start(&rig, SMALL_CHIP, wirings[i]);
		uint8_t pins[300];

		for (size_t j = 0; j < ARRAY_LEN(held); j++) {
			bus->ops->queue_hold_low(bus, held[j]);
			bus->ops->queue_sense(bus, &pins[j]);
		}
		wires_flush(&rig);
		for (size_t j = 0; j < ARRAY_LEN(held); j++)
			assert_int_equal(pins[j], ALL_PINS & ~held[j]);

		rig_close(&rig);
		rig_set(&rig, "wp", "low");
		wires_open(&rig, NULL);
		bus = adapter_x16_bus(rig.adapter);
		for (size_t j = 0; j < sizeof(pins); j++)
			bus->ops->queue_sense(bus, &pins[j]);
		wires_flush(&rig);
		assert_true(bytes_all_equal(pins, sizeof(pins), ALL_PINS & ~X16_PIN_WP));
		assert_int_equal(sim_counters(rig.sim)->resets, 1);
		rig_finish(&rig);
	}
}

#define DQ(number) LINE_BIT(LINE_DQ0 + (number))
#define A(number) LINE_BIT(LINE_A0 + (number))

static void self_test_names_the_faulty_line(void **state)
{
	static const struct {
		size_t wiring;
		const char *key, *value;
		struct line_fault findings[2];
	} cases[] = {
		{ 0, "socket", "empty", { { 0 } } },
		{ 2, "socket", "full", { { 0 } } },
		{ 0, "stuck", "DQ3:0", { { LINE_STUCK_LOW, DQ(3) } } },
		{ 0,
		  "stuck",
		  "DQ0:0,DQ15:1",
		  { { LINE_STUCK_LOW, DQ(0) }, { LINE_STUCK_HIGH, DQ(15) } } },
		{ 0, "short", "DQ7:DQ8", { { LINE_SHORTED, DQ(7) | DQ(8) } } },
		{ 0, "short", "DQ2:A3", { { LINE_SHORTED, DQ(2) | A(3) } } },
		{ 1, "stuck", "DQ12:1", { { LINE_STUCK_HIGH, DQ(12) } } },
		{ 1, "stuck", "A17:0", { { LINE_STUCK_LOW, A(17) } } },
		{ 2, "short", "A15:A16", { { LINE_SHORTED, A(15) | A(16) } } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_error error = { 0 };
		struct line_faults faults = { 0 };
		const char *proved = NULL;
		struct rig rig;

		wires_build(&rig, SMALL_CHIP, wirings[cases[i].wiring]);
		rig_set(&rig, cases[i].key, cases[i].value);
		wires_open(&rig, NULL);

		struct x16_bus *bus = adapter_x16_bus(rig.adapter);

		assert_no_error(adapter_self_test(rig.adapter, &proved, fresh(&error)), &error);
		assert_no_error(bus->ops->self_test(bus, &proved, &faults, fresh(&error)), &error);
		assert_in_range(faults.count, 0, ARRAY_LEN(cases[i].findings));
		for (size_t j = 0; j < ARRAY_LEN(cases[i].findings); j++) {
			assert_int_equal(faults.items[j].kind, cases[i].findings[j].kind);
			assert_int_equal(faults.items[j].lines, cases[i].findings[j].lines);
		}
		rig_finish(&rig);
	}
}

static void the_wrong_board_is_refused_and_does_no_harm(void **state)
{
	static const struct {
		const char *chip;
		struct wires_setup wiring;
		const char *claimed;
	} cases[] = {
		{ WIRES_SERIAL_CHIP, { "ft232h", "spi" }, "shift" },
		{ WIRES_SERIAL_CHIP, { "ft232h", "spi" }, "mcp23s17" },
		{ WIRES_SERIAL_CHIP, { "ft4222h", "spi" }, "mcp23s17" },
		{ SMALL_CHIP, { "ft232h", "shift" }, "mcp23s17" },
		{ SMALL_CHIP, { "ft232h", "mcp23s17" }, "shift" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_error error = { 0 };
		struct rig rig;

		wires_build(&rig, cases[i].chip, cases[i].wiring);
		assert_false(wires_try_open(&rig, NULL, cases[i].claimed, MHZ(10), fresh(&error)));
		assert_int_equal(error.reason, NOR_REASON_NO_BOARD);
		assert_true(bytes_all_equal(rig_array(&rig), rig_size(&rig), 0xff));
		rig_finish(&rig);
	}
}

static void a_word_costs_what_its_shortest_sequence_does(void **state)
{
	static const uint64_t most_ns[BOARDS] = { 16100, 48500 };
	const uint32_t words = 2000;

	(void)state;
	for (size_t i = 0; i < BOARDS; i++) {
		struct rig rig;
		struct x16_bus *bus = start(&rig, SMALL_CHIP, wirings[i]);
		uint64_t start_ns = adapter_now_ns(rig.adapter);
		uint64_t seed = 5;

		for (uint32_t j = 0; j < words; j++)
			wires_program_word(bus, 0x40000 + j, (uint16_t)random_next(&seed));
		wires_flush(&rig);
		assert_int_equal(sim_counters(rig.sim)->programs, words);
		assert_in_range((adapter_now_ns(rig.adapter) - start_ns) / words,
				WIRES_WORD_PROGRAM_NS, most_ns[i]);
		rig_finish(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(scattered_words_are_programmed_and_read_at_any_clock),
		cmocka_unit_test(an_erase_shows_on_the_toggle_bit_and_on_ready),
		cmocka_unit_test(reset_and_wp_are_only_ever_pulled_low),
		cmocka_unit_test(self_test_names_the_faulty_line),
		cmocka_unit_test(the_wrong_board_is_refused_and_does_no_harm),
		cmocka_unit_test(a_word_costs_what_its_shortest_sequence_does),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
