/* The VCD writer, and the serial board's use of it. */
#include <string.h>

#include "sim/trace.h"
#include "tests/sim/serial/master.h"

static struct byte_buffer read_text(const char *path)
{
	struct byte_buffer text = test_read_file(path);

	assert_true(byte_buffer_append(&text, "", 1));
	return text;
}

static void repeats_are_dropped_and_time_never_goes_back(void **state)
{
	struct test_path path = test_scratch("plain.vcd");
	struct nor_error error = { 0 };
	struct sim_trace *trace = sim_trace_open(path.text, SIM_NS(100), fresh(&error));

	(void)state;
	assert_int_equal(sim_trace_declare(trace, "A"), 0);
	assert_int_equal(sim_trace_declare(trace, "B"), 1);
	sim_trace_set(trace, 0, 0, false);
	sim_trace_set(trace, SIM_NS(103), 0, false);
	sim_trace_set(trace, SIM_NS(105), 0, true);
	sim_trace_set(trace, SIM_NS(104), 1, true);
	assert_true(sim_trace_close(trace, &error));

	struct byte_buffer text = read_text(path.text);

	assert_string_equal(strstr((char *)text.data, "$timescale"),
			    "$timescale 1 ns $end\n$scope module bench $end\n"
			    "$var wire 1 ! A $end\n$var wire 1 \" B $end\n"
			    "$upscope $end\n$enddefinitions $end\n#0\n0!\n#5\n1!\n1\"\n#1005\n");
	byte_buffer_free(&text);
}

static void failures_to_write_are_reported(void **state)
{
	struct nor_error error = { 0 };

	(void)state;
	assert_null(sim_trace_open(test_scratch("absent/x.vcd").text, 0, fresh(&error)));
	assert_non_null(strstr(error.message, "absent/x.vcd: No such file"));
	assert_false(sim_trace_close(sim_trace_open("/dev/full", 0, fresh(&error)), fresh(&error)));
	assert_non_null(strstr(error.message, "No space left"));
}

static void every_clock_of_a_frame_is_recorded(void **state)
{
	struct test_path path = test_scratch("frame.vcd");
	struct nor_error error = { 0 };
	struct master master;
	size_t rises = 0;

	(void)state;
	master_open(&master, "SST26WF016B", NULL);
	master.world.trace = sim_trace_open(path.text, 0, fresh(&error));
	master.target->ops->begin_trace(master.target, 0);
	master_run(&master, "9f =bf2651;");
	assert_true(sim_trace_close(master.world.trace, &error));
	master_close(&master, NULL);

	struct byte_buffer text = read_text(path.text);

	assert_non_null(strstr((char *)text.data, "! SCK"));
	for (const char *at = (char *)text.data; (at = strstr(at, "\n1!\n")); at++)
		rises++;
	assert_int_equal(rises, 32);
	byte_buffer_free(&text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(repeats_are_dropped_and_time_never_goes_back),
		cmocka_unit_test(failures_to_write_are_reported),
		cmocka_unit_test(every_clock_of_a_frame_is_recorded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
