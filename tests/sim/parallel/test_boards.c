/* The two boards, the faults of the socket, and the trace. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/trace.h"
#include "tests/sim/parallel/x16_rig.h"

static const char *const boards[] = { "shift", "mcp23s17" };

static struct x16_rig *new_rig(const char *board)
{
	return rig_new((struct sim_recipe){ .chip = "SST39VF1601C", .board = board });
}

static void the_595s_wake_with_random_contents(void **state)
{
	uint16_t words[2];

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(words); i++) {
		struct x16_rig *rig =
			rig_new((struct sim_recipe){ .chip = "SST39VF200A", .seed = i });

		rig_pins(rig, RIG_DRIVE | RIG_LATCH, 0);
		rig_pins(rig, 0, RIG_LATCH);
		words[i] = rig_shift_out(rig);
		rig_free(rig);
	}
	assert_int_not_equal(words[0], words[1]);
}

static void the_165s_load_while_latch_is_low_and_then_give_zeros(void **state)
{
	struct x16_rig *rig = new_rig("shift");

	(void)state;
	rig_latch(rig, 0, 0x8421);
	rig_pins(rig, RIG_DRIVE | RIG_LATCH, 0);
	assert_int_equal(rig_shift_out(rig), 0xffff);
	rig_pins(rig, 0, RIG_LATCH);
	assert_int_equal(rig_shift_out(rig), 0x8421);
	assert_int_equal(rig_shift_out(rig), 0);
	/* The resistor lets the adapter drive AD2, as it does before MPSSE starts. */
	rig->drive.outputs |= SIM_PIN_SIO1;
	rig_pins(rig, 0, SIM_PIN_SIO1);
	assert_int_equal(rig_shift_out(rig), 0xffff);
	rig_free(rig);
}

static void the_shift_board_reports_misuse(void **state)
{
	struct x16_rig *rig = new_rig("shift");

	(void)state;
	rig_pins(rig, RIG_WE, 0);
	rig_pins(rig, 0, RIG_WE);
	rig_claim(rig, "floating data");
	rig_pins(rig, RIG_DRIVE, 0);
	rig_pins(rig, RIG_OE, RIG_DRIVE);
	rig_claim(rig, "two drivers on DQ");
	rig_pins(rig, RIG_LATCH, RIG_OE);
	rig_pins(rig, RIG_DRIVE, 0);
	rig_shift(rig, 0x77, 0);
	rig_pins(rig, RIG_WE, RIG_LATCH);
	rig_pins(rig, 0, RIG_WE | RIG_DRIVE);
	rig_claim(rig, "address changed");
	rig->drive.outputs |= RIG_READY;
	rig_pins(rig, 0, RIG_READY);
	rig_run(rig, "0:0 !RY/BY#");
	rig->period_ps = SIM_NS(32);
	rig_shift(rig, 0, 0);
	rig_claim(rig, "above 30 MHz");
	rig_free(rig);
}

static void expanders_all_answer_address_0_until_haen(void **state)
{
	struct x16_rig *rig =
		rig_new_bare((struct sim_recipe){ .chip = "SST39VF200A", .board = "mcp23s17" });

	(void)state;
	rig_connect(rig);
	rig_put(rig, 0, RIG_IPOL, 0x1234, 2);
	assert_int_equal(rig_get(rig, 1, RIG_IPOL), 0xffff);
	assert_int_equal(rig_get(rig, 0, RIG_IPOL), 0x1234);
	rig_claim(rig, "two drivers on SO");
	rig_put(rig, 0, RIG_IOCON, 0x09, 1);
	assert_int_equal(rig_get(rig, 1, RIG_IOCON), 0x0808);
	assert_int_equal(rig_get(rig, 2, RIG_GPIO), 0xffff ^ 0x1234);
	assert_int_equal(rig_get(rig, 3, RIG_IPOL), 0xffff);
	rig_free(rig);
}

static void the_pointer_follows_bank_and_seqop(void **state)
{
	static const struct {
		uint8_t iocon;
		uint8_t address;
		uint16_t pair;
	} cases[] = {
		{ 0x08, 0x14, 0x2211 }, { 0x08, 0x15, 0x0022 }, { 0x28, 0x15, 0x1122 },
		{ 0x28, 0x14, 0x2211 }, { 0x88, 0x09, 0x1111 }, { 0x88, 0x1a, 0x0022 },
		{ 0x88, 0x15, 0x0088 }, { 0xa8, 0x1a, 0x2222 }, { 0x08, 0x40, 0x0000 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct x16_rig *rig = new_rig("mcp23s17");

		rig_put(rig, 0, RIG_GPIO, 0x2211, 2);
		rig_put(rig, 0, RIG_IOCON, cases[i].iocon, 1);
		assert_int_equal(rig_get(rig, 0, cases[i].address), cases[i].pair);
		rig_free(rig);
	}
}

static void a_changed_input_is_flagged_and_captured(void **state)
{
	struct x16_rig *rig = new_rig("mcp23s17");

	(void)state;
	rig_put(rig, 1, RIG_GPINTEN, 0x2000, 2);
	assert_int_equal(rig_get(rig, 1, RIG_INTF), 0);
	rig_run(rig, "erase 0=30");
	assert_int_equal(rig_get(rig, 1, RIG_INTF), 0x2000);
	rig_run(rig, "+19ms");
	assert_int_equal(rig_get(rig, 1, RIG_INTCAP) & 0x2000, 0);
	rig_free(rig);
}

static void outputs_change_500_ns_after_their_own_byte(void **state)
{
	static const uint8_t reset_low[] = { 0x42, RIG_OLAT + 1, 0x07 };
	struct x16_rig *rig = new_rig("mcp23s17");

	(void)state;
	rig_pins(rig, SIM_PIN_CS, 0);
	rig_clock(rig, reset_low, NULL, sizeof(reset_low));
	rig->now_ps += SIM_NS(499);
	rig_sense(rig);
	assert_int_equal(rig->world.counters.resets, 0);
	rig->now_ps += SIM_NS(1);
	rig_sense(rig);
	assert_int_equal(rig->world.counters.resets, 1);
	rig_free(rig);
}

static void inputs_are_450_ns_old(void **state)
{
	(void)state;
	for (unsigned late_ns = 0; late_ns < 2; late_ns++) {
		struct x16_rig *rig = new_rig("mcp23s17");

		rig_run(rig, "@a0");
		rig_put(rig, 2, RIG_IODIR, 0, 2);
		rig_put(rig, 1, RIG_OLAT + 1, 0x0a, 1);
		rig_put(rig, 1, RIG_OLAT + 1, 0x0e, 1);
		/* WE# rises in 300 ns; the frame captures port B after 2600. */
		rig->now_ps += SIM_NS(300 + 7000 + 450 - 2600 - 1 + late_ns);
		assert_int_equal(rig_is_ready(rig), late_ns);
		rig_free(rig);
	}
}

static void the_expander_board_reports_misuse(void **state)
{
	struct x16_rig *rig = new_rig("mcp23s17");

	(void)state;
	rig_put(rig, 0, RIG_IODIR, 0x0100, 2);
	rig_run(rig, "0=f0 !floating");
	rig_put(rig, 0, RIG_GPPU, 0x0100, 2);
	rig_run(rig, "0=f0");
	assert_int_equal(rig->world.counters.violations, 0);
	rig_put(rig, 2, RIG_IODIR, 0xfffe, 2);
	rig_run(rig, "0?fffe !DQ");
	rig->step_ps = SIM_NS(49);
	rig_get(rig, 0, RIG_OLAT);
	rig_get(rig, 0, RIG_OLAT);
	rig_claim(rig, "CS held");
	rig->step_ps = SIM_NS(200);
	rig_pins(rig, 0, 0);
	rig->period_ps = 66667;
	assert_int_not_equal(rig_get(rig, 0, RIG_GPPU), 0x0100);
	rig_claim(rig, "MCP23S17");
	rig->period_ps = SIM_NS(99);
	rig_put(rig, 0, RIG_OLAT, 0, 1);
	rig_claim(rig, "above 10 MHz");
	rig_free(rig);
}

static void mode_3_works_after_one_pulse_on_cs(void **state)
{
	(void)state;
	for (unsigned frames = 1; frames <= 2; frames++) {
		struct x16_rig *rig = rig_new_bare(
			(struct sim_recipe){ .chip = "SST39VF200A", .board = "mcp23s17" });

		rig_connect(rig);
		rig_pins(rig, 0, SIM_PIN_SCK);
		for (unsigned frame = 0; frame < frames; frame++) {
			rig_pins(rig, SIM_PIN_CS, 0);
			for (int bit = 23; bit >= 0; bit--) {
				rig_pins(rig, SIM_PIN_SCK | SIM_PIN_SIO0,
					 0x400a08 >> bit & 1 ? SIM_PIN_SIO0 : 0);
				rig_pins(rig, 0, SIM_PIN_SCK);
			}
			rig_pins(rig, 0, SIM_PIN_CS);
		}
		rig_connect(rig);
		assert_int_equal(rig_get(rig, 1, RIG_IOCON), frames == 2 ? 0x0808 : 0xffff);
		rig_free(rig);
	}
}

static void line_faults_reach_the_chip_and_the_board(void **state)
{
	enum {
		A17 = 17,
		A18,
		DQ8 = SIM_LINE_DQ0 + 8,
		DQ9
	};
	static const struct {
		struct sim_line_fault fault;
		const char *script;
		uint32_t address;
		uint16_t cell;
	} cases[] = {
		{ { SIM_LINE_STUCK_LOW, A17, 0 }, "20001:5 1?5", 1, 5 },
		{ { SIM_LINE_STUCK_HIGH, A17, 0 }, "1:5 20001?5", 0x20001, 5 },
		{ { SIM_LINES_SHORTED, A17, A18 }, "20001:5 40001?5 60001?ffff", 1, 5 },
		{ { SIM_LINES_SWAPPED, A17, A18 }, "20001:5 20001?5 40001?ffff", 0x40001, 5 },
		{ { SIM_LINE_STUCK_LOW, DQ8, 0 }, "1?feff 1:105 1?5", 1, 5 },
		{ { SIM_LINE_STUCK_HIGH, DQ8, 0 }, "1:5 1?105 @90 0?1bf", 1, 0x105 },
		{ { SIM_LINES_SHORTED, DQ8, DQ9 }, "1:105 1?5 2:305 2?305", 1, 5 },
		{ { SIM_LINES_SWAPPED, DQ8, DQ9 }, "1:105 1?105", 1, 0x205 },
		{ { SIM_LINES_SHORTED, A17, DQ8 }, "1:105 1?5 2?feff 20002?ffff", 1, 5 },
		{ { SIM_LINE_STUCK_LOW, SIM_LINE_SIO0 + 1, 0 }, "1:5 1?5", 1, 5 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(boards) * ARRAY_LEN(cases); i++) {
		struct x16_rig *rig = new_rig(boards[i % 2]);

		rig->world.conditions.line_fault_count = 1;
		rig->world.conditions.line_faults[0] = cases[i / 2].fault;
		rig_run(rig, cases[i / 2].script);

		const uint8_t *cell = rig_array(rig) + 2 * (size_t)cases[i / 2].address;

		assert_int_equal(cell[0] | cell[1] << 8, cases[i / 2].cell);
		rig_free(rig);
	}
}

static void socket_conditions_come_and_go(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(boards); i++) {
		struct x16_rig *rig = new_rig(boards[i]);
		struct sim_conditions *conditions = &rig->world.conditions;

		rig_run(rig, "0:1");
		*conditions = (struct sim_conditions){ .socket_empty = true };
		rig_run(rig, "0?ffff 1:2 @90 0?ffff");
		*conditions = (struct sim_conditions){ .ready_unwired = true };
		rig_run(rig, "0?1 1?ffff erase 0=50 ready 0~44 +19ms");
		*conditions = (struct sim_conditions){ .stays_busy = true };
		rig_run(rig, "0:1 +1s busy 0~40");
		assert_int_equal(rig->target->ops->next_change_ps(rig->target, rig->now_ps),
				 SIM_NEVER);
		*conditions = (struct sim_conditions){ .wp_grounded = true };
		rig_run(rig, "ready 0?1 1:2 1?ffff");
		rig_free(rig);
	}
}

static void a_grounded_wp_reads_low_and_must_not_be_driven_high(void **state)
{
	struct x16_rig *shift = new_rig("shift");
	struct x16_rig *expanders = new_rig("mcp23s17");

	(void)state;
	assert_true(rig_sense(shift) & RIG_WP);
	assert_true(rig_get(expanders, 1, RIG_GPIO) & 0x1000);
	shift->world.conditions.wp_grounded = expanders->world.conditions.wp_grounded = true;
	assert_false(rig_sense(shift) & RIG_WP);
	assert_false(rig_get(expanders, 1, RIG_GPIO) & 0x1000);

	shift->drive.outputs |= RIG_WP;
	rig_pins(shift, 0, RIG_WP);
	rig_claim(shift, "two drivers on WP#");
	rig_put(expanders, 1, RIG_OLAT + 1, 0x1e, 1);
	rig_put(expanders, 1, RIG_IODIR + 1, 0x20, 1);
	rig_get(expanders, 1, RIG_GPIO);
	rig_claim(expanders, "two drivers on WP#");
	rig_free(shift);
	rig_free(expanders);
}

static void the_other_boards_protocol_reaches_no_chip(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(boards); i++) {
		struct x16_rig *rig = rig_new_bare(
			(struct sim_recipe){ .chip = "SST39VF200A", .board = boards[i] });

		rig->is_shift = !rig->is_shift;
		rig->period_ps = SIM_NS(100);
		rig_power_cycle(rig);
		rig_run(rig, "0:1 @90");
		assert_int_not_equal(rig_read(rig, 0), 0xbf);
		assert_int_equal(rig->world.counters.programs, 0);
		rig_free(rig);
	}
}

/* How often the signal of that name goes low in a Value Change Dump. */
static size_t count_falls(const char *dump, const char *name)
{
	char pattern[32];
	size_t count = 0;

	snprintf(pattern, sizeof(pattern), " %s $end", name);

	const char *end = strstr(dump, pattern);

	assert_non_null(end);

	const char *code = (const char *)memrchr(dump, ' ', (size_t)(end - dump)) + 1;

	snprintf(pattern, sizeof(pattern), "\n0%.*s\n", (int)(end - code), code);
	for (const char *at = dump; (at = strstr(at, pattern)); at++)
		count++;
	return count;
}

static void the_trace_has_the_adapters_pins_and_the_chips(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(boards); i++) {
		struct x16_rig *rig = new_rig(boards[i]);
		struct nor_error error = { 0 };

		rig->world.trace =
			sim_trace_open(test_scratch("x16.vcd").text, rig->now_ps, fresh(&error));
		assert_non_null(rig->world.trace);
		rig->target->ops->begin_trace(rig->target, rig->now_ps);
		rig_run(rig, "0:1 1:2 1?2");
		assert_true(sim_trace_close(rig->world.trace, &error));

		struct byte_buffer file = test_read_file(test_scratch("x16.vcd").text);
		char *dump = strndup((const char *)file.data, file.length);

		assert_int_equal(count_falls(dump, "WE#"), 8);
		assert_int_equal(count_falls(dump, "OE#"), 1);
		assert_int_equal(count_falls(dump, "RY/BY#"), 2);
		assert_true(count_falls(dump, "A14") >= 4);
		assert_true(count_falls(dump, "DQ15") >= 9);
		assert_true(count_falls(dump, rig->is_shift ? "AD0" : "SCK") >= 9 * 40);
		if (rig->is_shift)
			assert_int_equal(count_falls(dump, "AD5"), 2);
		free(dump);
		byte_buffer_free(&file);
		rig_free(rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_595s_wake_with_random_contents),
		cmocka_unit_test(the_165s_load_while_latch_is_low_and_then_give_zeros),
		cmocka_unit_test(the_shift_board_reports_misuse),
		cmocka_unit_test(expanders_all_answer_address_0_until_haen),
		cmocka_unit_test(the_pointer_follows_bank_and_seqop),
		cmocka_unit_test(a_changed_input_is_flagged_and_captured),
		cmocka_unit_test(outputs_change_500_ns_after_their_own_byte),
		cmocka_unit_test(inputs_are_450_ns_old),
		cmocka_unit_test(the_expander_board_reports_misuse),
		cmocka_unit_test(mode_3_works_after_one_pulse_on_cs),
		cmocka_unit_test(line_faults_reach_the_chip_and_the_board),
		cmocka_unit_test(socket_conditions_come_and_go),
		cmocka_unit_test(a_grounded_wp_reads_low_and_must_not_be_driven_high),
		cmocka_unit_test(the_other_boards_protocol_reaches_no_chip),
		cmocka_unit_test(the_trace_has_the_adapters_pins_and_the_chips),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
