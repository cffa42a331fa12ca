/* The wires of the spi board, the conditions at its socket, and the timing of single edges. */
#include "tests/sim/serial/master.h"

#define PART "SST26WF016B"
#define FILLED "06; 98; 06; 02 000000 1234; +2ms 06; 01 0002; "

enum {
	SIO0 = SIM_LINE_SIO0,
	SIO1,
	SIO2,
	SIO3,
};

static void conditions_show_on_the_wires(void **state)
{
	static const struct {
		const char *name;
		struct sim_conditions conditions;
		const char *script;
	} cases[] = {
		{ "an empty socket", { .socket_empty = true }, "9f =ffffff;" },
		{ "unwired quad lines read high",
		  { .quad_unwired = true },
		  FILLED "6b 000000 00 x4 =defc; x1 03 000000 =1234;" },
		{ "an unwired HOLD# cannot be pulled", { .quad_unwired = true }, "hold 9f =bf;" },
		{ "a grounded WP# protects",
		  { .wp_grounded = true },
		  "06; 01 0080; +25ms 06; 98; 72 =55;" },
		{ "a grounded WP# spoils quad",
		  { .wp_grounded = true },
		  FILLED "6b 000000 00 x4 =1230;" },
		{ "maximum timings",
		  { .maximum_timings = true },
		  "06; 98; 06; 02 000000 00; +1499us 05 =83; +1us 06; 20 000000; +24.9ms 05 =83; "
		  "+0.1ms 06; c7; +49.9ms 05 =83; +0.1ms 05 =00;" },
		{ "a cell worn high",
		  { .has_worn_cell = true, .worn_level = true, .worn_bit = 7, .worn_offset = 1 },
		  FILLED "03 000000 =12b4;" },
		{ "a cell worn low is not the host's fault",
		  { .has_worn_cell = true, .worn_bit = 1 },
		  FILLED "03 000000 =10; 06; c7; +35ms 03 000000 =fdff;" },
		{ "a worn cell beyond the array",
		  { .has_worn_cell = true, .worn_offset = UINT32_MAX },
		  "9f =bf;" },
		{ "SO stuck low",
		  { .line_fault_count = 1, .line_faults = { { SIM_LINE_STUCK_LOW, SIO1, 0 } } },
		  "9f =000000;" },
		{ "SIO3 stuck high",
		  { .line_fault_count = 1, .line_faults = { { SIM_LINE_STUCK_HIGH, SIO3, 0 } } },
		  FILLED "6b 000000 00 x4 =9abc;" },
		{ "SIO2 shorted to SIO3",
		  { .line_fault_count = 1, .line_faults = { { SIM_LINES_SHORTED, SIO2, SIO3 } } },
		  FILLED "6b 000000 00 x4 =1230;" },
		{ "SIO2 swapped with SIO3",
		  { .line_fault_count = 1, .line_faults = { { SIM_LINES_SWAPPED, SIO2, SIO3 } } },
		  FILLED "6b 000000 00 x4 =1238;" },
		{ "SI swapped with SO",
		  { .line_fault_count = 1, .line_faults = { { SIM_LINES_SWAPPED, SIO0, SIO1 } } },
		  "9f =ffffff;" },
	};
	struct master master;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		master_open(&master, PART, NULL);
		master.name = cases[i].name;
		master.world.conditions = cases[i].conditions;
		master_run(&master, "%s", cases[i].script);
		master_close(&master, NULL);
	}
}

static void conditions_can_come_and_go(void **state)
{
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	master.world.conditions.stays_busy = true;
	master_run(&master, "06; 98; 06; 02 000000 12; +10s 05 =8383");
	master.world.conditions.stays_busy = false;
	master_run(&master, "?1 =00; 03 000000 =12; 9f =bf");
	master.world.conditions.socket_empty = true;
	master_run(&master, "=ff");
	master.world.conditions.socket_empty = false;
	master_run(&master, "=ff; 9f =bf power =ff; 9f =bf;");
	master_close(&master, NULL);
}

enum {
	SCK = SIM_PIN_SCK,
	SI = SIM_PIN_SIO0,
	SO = SIM_PIN_SIO1,
	CS = SIM_PIN_CS,
	MASTER_PINS = SCK | SI | CS,
};

static void edges_too_close_are_violations(void **state)
{
	static const struct {
		const char *violation;
		struct {
			unsigned after_ns;
			unsigned levels;
		} steps[4];
	} cases[] = {
		{ NULL, { { 50, SI }, { 5, SI | SCK }, { 5, CS }, { 12, 0 } } },
		{ "CE# set-up", { { 50, 0 }, { 4, SCK } } },
		{ "CE# hold", { { 50, 0 }, { 50, SCK }, { 4, SCK | CS } } },
		{ "CE# high", { { 50, 0 }, { 50, CS }, { 11, 0 } } },
		{ "data set-up", { { 50, 0 }, { 50, SI }, { 2, SI | SCK } } },
		{ "data hold", { { 50, 0 }, { 50, SCK }, { 3, SI | SCK } } },
		{ "pulse", { { 50, 0 }, { 50, SCK }, { 4, 0 } } },
	};
	struct master master;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		master_open(&master, PART, NULL);
		for (size_t step = 0; step < 4 && cases[i].steps[step].after_ns; step++)
			master_drive(&master, SIM_NS(cases[i].steps[step].after_ns),
				     cases[i].steps[step].levels, MASTER_PINS);
		master_close(&master, cases[i].violation);
	}
}

static void mode_3_works(void **state)
{
	const uint64_t step_ps = SIM_NS(50);
	unsigned answer = 0;
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	master_drive(&master, step_ps, CS | SCK, MASTER_PINS);
	master_drive(&master, step_ps, SCK, MASTER_PINS);
	for (int bit = 15; bit >= 0; bit--) {
		unsigned level = 0x9f00 >> bit & 1 ? SI : 0;

		master_drive(&master, step_ps, level, MASTER_PINS);
		master_drive(&master, step_ps, level | SCK, MASTER_PINS);
		answer = answer << 1 |
			 !!(master.target->ops->sense(master.target, master.now_ps, SO) & SO);
	}
	assert_int_equal(answer, 0xffbf);
	master_close(&master, NULL);
}

static void an_idle_uart_meets_only_a_selected_chip(void **state)
{
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	master_run(&master, "9f =bf");
	master_drive(&master, SIM_US(1), SCK | SO, SCK | SO);
	master_run(&master, "+1ms ;");
	assert_int_equal(master.world.counters.violations, 0);
	master_run(&master, "9f =bf");
	master_drive(&master, SIM_US(1), SO, MASTER_PINS | SO);
	master_run(&master, "+1us ;");
	master_close(&master, "two drivers on SIO1");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(conditions_show_on_the_wires),
		cmocka_unit_test(conditions_can_come_and_go),
		cmocka_unit_test(edges_too_close_are_violations),
		cmocka_unit_test(mode_3_works),
		cmocka_unit_test(an_idle_uart_meets_only_a_selected_chip),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
