/* The generic SPI chip and its traits. master.h explains the scripts. */
#include <string.h>

#include "tests/sim/serial/master.h"

#define PART "generic-spi"
#define FILLED "06; 02 000100 12345678; +1ms "
#define QUAD_READ "eb x4 000100 00 ~4 =1234; x1 "

static void geometry_follows_the_traits(void **state)
{
	static const struct master_case cases[] = {
		{ "a W25Q32 by default",
		  .script = "9f =ef4016; ab 000000 =15; 05 =00; 35 =00; " FILLED "03 400100 =12; "
			    "06; 20 000000; +44ms 05 =03; +1ms 03 000100 =ff;" },
		{ "ID and size", .traits = "id=c22012,size=256K",
		  .script = "9f =c22012; " FILLED "03 040100 =12;" },
		{ "a small page wraps", .traits = "page=128", .violation = "wrapped",
		  .script = "06; 02 00007f 1122; +1ms 03 000000 =22;" },
		{ "an opcode that the chip lacks", .traits = "erase=d8:128K",
		  .script = FILLED "06; 20 000000; 05 =02; d8 01ffff; +150ms 03 000100 =ff;" },
		{ "a hybrid map", .traits = "erase=20:4K@0-32K+d8:32K@32K-64K+d8:64K@64K-4M",
		  .script = FILLED
		  "06; 20 008000; d8 000000; 05 =02; d8 008000; +120ms 03 000100 =12;" },
		{ "the SST26's map", .traits = "erase=20:4K+d8:sst26",
		  .script = FILLED "06; d8 002000; +120ms 03 000100 =12; 06; d8 001fff; +120ms "
				   "03 000100 =ff;" },
		{ "other waits", .traits = "dummy=0b:16+bb:8+3b:none",
		  .script = FILLED
		  "0b 000100 0000 =12; bb x2 000100 00 ~4 =12; x1 3b 000100 00 x2 =ff;" },
		{ "no SFDP", .traits = "sfdp=none", .script = "5a 000000 00 =ffffffff;" },
		{ "suspend",
		  .script = FILLED "06; 20 001000; 75; +20us 35 =80; 03 000100 =12; 7a; 05 =01;" },
		{ "sleep", .script = "b9; +3us 9f =ff; ab; +3us 9f =ef;" },
		{ "a reset takes time", .violation = "recovery",
		  .script = "66; 99; +29us 9f =ff;" },
		{ "continuous dual read takes two bytes of FFH",
		  .script =
			  FILLED "bb x2 000100 20 =12; x1 ff; x2 000101 20 =34; x1 ffff; 9f =ef;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void four_byte_addresses(void **state)
{
	static const struct master_case cases[] = {
		{ "opcodes and mode reach the same bytes", .traits = "size=32M",
		  .script = "06; 12 01000000 5a; +1ms 13 00ffffff =ff5a; 03 ffffff =ffff; 15 =00; "
			    "b7; "
			    "15 =01; 0b 01000000 00 =5a; 5a 000000 00 =53; e9; 06; 21 01000000; "
			    "+45ms "
			    "0c 01000000 00 =ff;" },
		{ "three bytes only", .traits = "addressing=3",
		  .script = FILLED "b7; 15 =00; 13 00000100 =ff;" },
		{ "a reset leaves the mode", .traits = "addressing=mode",
		  .script = FILLED "13 00000100 =ff; b7; 03 00000100 =12; 66; 99; +30us 15 =00;" },
		{ "a mode that needs WREN", .traits = "addressing=wren-mode",
		  .script = "b7; 15 =00; 06; b7; 15 =01;" },
		{ "opcodes only", .traits = "addressing=opcodes",
		  .script = FILLED "b7; 15 =00; bc x2 00000100 00 =12;" },
		{ "always four", .traits = "addressing=4",
		  .script = "e9; 06; 02 00000100 12; +1ms power 03 00000100 =12;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void status_registers(void **state)
{
	static const struct master_case cases[] = {
		{ "quad needs QE", .violation = "QE", .script = FILLED "6b 000100 00 x4 =ff;" },
		{ "type 0", .traits = "qe=0", .script = FILLED QUAD_READ },
		{ "type 1 loses QE to a short write", .traits = "qe=1",
		  .script = FILLED "06; 01 0002; +10ms " QUAD_READ "06; 01 00; +10ms 35 =00;" },
		{ "type 2", .traits = "qe=2",
		  .script = FILLED "06; 01 40; +10ms 35 =ff; " QUAD_READ },
		{ "type 3", .traits = "qe=3",
		  .script = FILLED "06; 3e 80; +10ms 3f =80; " QUAD_READ },
		{ "type 4 keeps QE", .traits = "qe=4",
		  .script = FILLED "06; 01 0002; 05 =03; +10ms 06; 01 00; +10ms power " QUAD_READ },
		{ "type 5", .traits = "qe=5",
		  .script = FILLED "06; 31 02; 35 =00; 01 0002; +10ms " QUAD_READ },
		{ "type 6", .traits = "qe=6",
		  .script = FILLED "06; 01 0002; 35 =00; 31 02; +10ms " QUAD_READ },
		{ "a volatile write", .script = "50; 01 0002; 05 =00; 35 =02; power 35 =00;" },
		{ "BP protects the top 64th", .traits = "status=04",
		  .script = "power 06; 20 3f0000; c7; 05 =06; 20 3ef000; 05 =07;" },
		{ "TB and SEC", .traits = "status=64",
		  .script = "06; 20 000000; 05 =66; 20 001000; 05 =67;" },
		{ "CMP", .traits = "status=0440",
		  .script = "06; 20 3ef000; 05 =06; 20 3f0000; 05 =07;" },
		{ "four BP bits with type 2", .traits = "qe=2,status=20",
		  .script = "06; 20 000000; 05 =22;" },
		{ "SRP with WP#", .traits = "status=9c",
		  .script = "wp 06; 01 00; 05 =9e; wp 01 00; +10ms 05 =00;" },
		{ "SRL holds until the power goes",
		  .script = "06; 01 1c01; +10ms 06; 01 0000; 05 =1e; power 35 =00; 05 =1c;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void wrong_traits_are_named(void **state)
{
	static const struct {
		const char *chip;
		const char *traits;
		const char *message;
	} cases[] = {
		{ PART, "colour=red", "colour" },
		{ PART, "size=3M", "size=3M" },
		{ PART, "size=256M", "128M" },
		{ PART, "id=ef40", "six hex digits" },
		{ PART, "page=0", "page=0" },
		{ PART, "qe=7", "qe=7" },
		{ PART, "addressing=5", "wren-mode" },
		{ PART, "dummy=03:8", "dummy=" },
		{ PART, "dummy=eb:32", "dummy=" },
		{ PART, "erase=", "erase=" },
		{ PART, "erase=20:4K@1K-8K", "erase=" },
		{ PART, "erase=20:4K@0", "erase=" },
		{ PART, "erase=05:4K", "erase=" },
		{ PART, "erase=20:4K+52:32K+d8:sst26", "SFDP cannot describe" },
		{ PART, "status=xx", "status=" },
		{ PART, "sfdp=rev-c", "expected none" },
		{ "SST26WF016B", "sfdp=rev-e", "rev-c and rev-d" },
		{ "SST26VF016B", "sfdp=rev-c", "only rev-d" },
	};
	struct sim_world world = { 0 };
	struct nor_error error = { 0 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const struct sim_recipe recipe = { .chip = cases[i].chip,
						   .traits = cases[i].traits };

		assert_null(sim_serial_target_new(&world, &recipe, fresh(&error)));
		assert_int_equal(error.reason, NOR_REASON_SIM_SETTING);
		if (!strstr(error.message, cases[i].message))
			fail_msg("%s: %s", cases[i].traits, error.message);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(geometry_follows_the_traits),
		cmocka_unit_test(four_byte_addresses),
		cmocka_unit_test(status_registers),
		cmocka_unit_test(wrong_traits_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
