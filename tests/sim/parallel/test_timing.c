/* The chip's AC timing, through the shift board, whose strobes come straight from the adapter. */
#include "tests/sim/parallel/x16_rig.h"

struct edge {
	unsigned low;
	unsigned high;
	unsigned then_ns;
};

struct timing_case {
	const char *violation;
	unsigned limit_ns; /* the shortest wait allowed where `then_ns` is LIMIT */
	struct edge edges[4];
};

#define LIMIT 9999

static const struct timing_case cases[] = {
	{ "write pulse under 40 ns",
	  40,
	  { { RIG_DRIVE, 0, 100 }, { RIG_WE, 0, LIMIT }, { 0, RIG_WE, 100 } } },
	{ "write pulse under 40 ns",
	  40,
	  { { RIG_DRIVE, RIG_CE, 100 },
	    { RIG_WE, 0, 100 },
	    { RIG_CE, 0, LIMIT },
	    { 0, RIG_CE, 100 } } },
	{ "between two write pulses",
	  30,
	  { { RIG_DRIVE | RIG_WE, 0, 100 }, { 0, RIG_WE, LIMIT }, { RIG_WE, 0, 100 } } },
	/* The 595s take 7 ns to follow LATCH and DRIVE#. */
	{ "address changed",
	  30 - 7,
	  { { RIG_DRIVE | RIG_LATCH, 0, 100 }, { RIG_WE, 0, LIMIT }, { 0, RIG_LATCH, 100 } } },
	{ "data changed",
	  30 + 7,
	  { { RIG_WE, 0, 100 }, { RIG_DRIVE, 0, LIMIT }, { 0, RIG_WE, 100 } } },
	{ "two drivers on DQ",
	  30 - 7,
	  { { RIG_OE, 0, 100 }, { 0, RIG_OE, LIMIT }, { RIG_DRIVE, 0, 100 } } },
	{ "a read began",
	  10,
	  { { RIG_DRIVE | RIG_WE, 0, 100 },
	    { 0, RIG_WE | RIG_DRIVE, LIMIT },
	    { RIG_OE, 0, 100 } } },
	{ "a read began", 20, { { RIG_OE, 0, 100 }, { 0, RIG_OE, LIMIT }, { RIG_OE, 0, 100 } } },
	{ "access time", 45, { { RIG_OE | RIG_LATCH, 0, LIMIT }, { 0, RIG_LATCH, 100 } } },
	{ "access time",
	  90,
	  { { RIG_OE | RIG_LATCH, RIG_CE, 100 }, { RIG_CE, 0, LIMIT }, { 0, RIG_LATCH, 100 } } },
	{ "access time",
	  90 + 7,
	  { { RIG_OE | RIG_LATCH, 0, 100 },
	    { 0, RIG_LATCH, 0 },
	    { RIG_LATCH, 0, LIMIT },
	    { 0, RIG_LATCH, 100 } } },
	{ "RST# pulse", 500, { { RIG_RST, 0, LIMIT }, { 0, RIG_RST, 100 } } },
	{ "access time",
	  50,
	  { { RIG_RST | RIG_OE | RIG_LATCH, 0, 500 },
	    { 0, RIG_RST, LIMIT },
	    { 0, RIG_LATCH, 100 } } },
	{ "change of WP#", 1000, { { RIG_WP | RIG_DRIVE, 0, LIMIT }, { RIG_WE, 0, 100 } } },
	{ "WP# changed",
	  1000,
	  { { RIG_WE | RIG_DRIVE, 0, 100 }, { 0, RIG_WE, LIMIT }, { RIG_WP, 0, 100 } } },
};

static struct x16_rig *new_rig(void)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });

	rig->drive.outputs |= RIG_WP;
	rig_pins(rig, 0, RIG_WP);
	rig_latch(rig, 0x100, 0x1234);
	rig_shift(rig, 0x200, 0x1234);
	return rig;
}

static struct x16_rig *play(const struct timing_case *row, unsigned wait_ns)
{
	struct x16_rig *rig = new_rig();

	for (size_t i = 0; i < ARRAY_LEN(row->edges); i++) {
		const struct edge *edge = &row->edges[i];

		rig->step_ps = SIM_NS(edge->then_ns == LIMIT ? wait_ns : edge->then_ns);
		rig_pins(rig, edge->low, edge->high);
	}
	rig_shift_out(rig);
	return rig;
}

static void each_limit_is_exact(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct x16_rig *rig = play(&cases[i], cases[i].limit_ns - 1);

		rig_claim(rig, cases[i].violation);
		rig_free(rig);
		rig_free(play(&cases[i], cases[i].limit_ns));
	}
}

static void early_data_is_wrong_and_a_violation_only_if_it_is_read(void **state)
{
	struct x16_rig *rig = new_rig();

	(void)state;
	rig->step_ps = SIM_NS(30);
	assert_int_not_equal(rig_read(rig, 0), 0xffff);
	rig_claim(rig, "access time");
	rig_pins(rig, RIG_OE | RIG_LATCH, 0);
	rig_pins(rig, 0, RIG_OE | RIG_LATCH);
	rig->step_ps = SIM_NS(200);
	rig_run(rig, "0?ffff");
	rig_free(rig);
}

static void a_new_address_alone_does_not_toggle(void **state)
{
	struct x16_rig *rig = new_rig();

	(void)state;
	rig_run(rig, "erase 0=30");
	rig_pins(rig, RIG_OE, 0);
	rig_latch(rig, 1, 0);

	const uint16_t status = rig_shift_out(rig);

	rig_latch(rig, 2, 0);
	assert_int_equal(rig_shift_out(rig), status);
	rig_free(rig);
}

static void a_glitch_or_a_pulse_under_oe_writes_nothing(void **state)
{
	struct x16_rig *rig = new_rig();

	(void)state;
	rig_run(rig, "@90");
	rig_latch(rig, 0, 0xf0);
	rig_pins(rig, RIG_WE | RIG_OE, 0);
	rig_pins(rig, RIG_DRIVE, 0);
	rig_pins(rig, 0, RIG_WE | RIG_OE);
	rig->step_ps = SIM_NS(4);
	rig_pins(rig, RIG_WE, 0);
	rig->step_ps = SIM_NS(200);
	rig_pins(rig, 0, RIG_WE | RIG_DRIVE);
	rig_run(rig, "!pulse 0?bf");
	rig_free(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_limit_is_exact),
		cmocka_unit_test(early_data_is_wrong_and_a_violation_only_if_it_is_read),
		cmocka_unit_test(a_new_address_alone_does_not_toggle),
		cmocka_unit_test(a_glitch_or_a_pulse_under_oe_writes_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
