/* The SST26 against its datasheet, Microchip DS20005013. master.h explains the scripts. */
#include <stdlib.h>
#include <string.h>

#include "tests/sim/serial/master.h"

#define PART "SST26WF016B"
#define UNLOCK "06; 98; "
#define FILLED UNLOCK "06; 02 000100 0011223344556677 8899aabbccddeeff; +1ms "
#define SET_IOC "06; 01 0002; "
#define SET_WPEN "06; 01 0080; +25ms "
#define ERASE_SUSPENDED FILLED "06; 20 010000; +1ms b0; +25us "

static void reads_in_every_mode(void **state)
{
	static const struct master_case cases[] = {
		{ "the ID repeats", .script = "9f =bf2651bf26;" },
		{ "03H and 0BH", .script = FILLED "03 000101 =1122; 0b 000102 00 =2233;" },
		{ "a read wraps at the top, and high address bits do not count",
		  .script = UNLOCK "06; 02 000000 5a; +1ms 03 ffffff =ff5a;" },
		{ "dual", .script = FILLED "3b 000101 00 x2 =1122; x1 bb x2 000102 00 =2233;" },
		{ "quad",
		  .script = FILLED SET_IOC "6b 000101 00 x4 =1122; x1 eb x4 000102 00 ~4 =22;" },
		{ "SQI has a dummy byte before registers",
		  .script = FILLED "38; x4 af ~2 =bf2651; 05 ~2 =00; 35 ~2 =08; 72 ~2 =00; "
				   "0b 000103 00 ~4 =3344; ff; x1 9f =bf;" },
		{ "SQI lacks 03H, 9FH and 5AH",
		  .script = FILLED "38; x4 9f =ffff; 03 000100 =ffff; 5a 000000 00 =ff;" },
		{ "continuous quad read ends at other mode bits",
		  .script = FILLED SET_IOC "eb x4 000101 a5 ~4 =11; 000102 00 ~4 =22; x1 9f =bf;" },
		{ "continuous dual read ends at FFH",
		  .script = FILLED "bb x2 000101 a0 =11; 000102 a0 =22; x1 ff; 9f =bf;" },
		{ "continuous SQI read takes two FFH",
		  .script = FILLED "38; x4 0b 000101 a0 ~4 =11; ff; af ~2 =bf; ff; x1 9f =bf;" },
		{ "FFH on one lane does as well",
		  .script = "38; x4 0b 000000 a0 ~4 =ff; x1 ff; 9f =ff; ff; 9f =bf;" },
		{ "bursts wrap at 8 bytes, then as set",
		  .script = FILLED SET_IOC "ec x4 000106 ~6 =6677001122; x1 c0 01; 38; "
					   "x4 0c 00010e ~6 =eeff0011;" },
		{ "a hold floats SO and ignores clocks",
		  .script = "9f =bf hold =ffff hold =2651; 06 hold; hold 05 =00;" },
		{ "IOC disables HOLD#", .script = SET_IOC "9f =bf hold =26;" },
		{ "the BA has IOC from power-up and reset", .chip = "SST26WF016BA",
		  .script = "35 =0a; 06; 01 0000; 35 =08; 66; 99; 35 =0a;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void writes_as_the_datasheet_says(void **state)
{
	static const struct master_case cases[] = {
		{ "a byte takes 58.75 us",
		  .script = UNLOCK "06; 02 000000 00; +58us 05 =83; +1us 05 =00;" },
		{ "one status read sees the write end",
		  .script = UNLOCK "06; 02 000000 00; 05 ?210 =83 ?12 =00;" },
		{ "erases take 18 and 35 ms",
		  .script = FILLED "06; 20 000fff; +17.9ms 05 =83; +0.1ms 03 000100 =ff; "
				   "06; c7; +34.9ms 05 =83; +0.1ms 05 =00;" },
		{ "quad and SQI programs",
		  .script =
			  UNLOCK SET_IOC "06; 32 x4 000010 1234; +1ms x1 38; x4 06; 02 000012 56; "
					 "+1ms ff; x1 03 000010 =123456;" },
		{ "nothing is written without WEL",
		  .script =
			  FILLED "02 000000 00; 06; 04; 20 000000; c7; 05 =00; 03 0000ff =ff00;" },
		{ "a locked block refuses silently, and WEL stays",
		  .script = "06; 02 000000 00; 05 =02; d8 000000; c7; 05 =02; 03 000000 =ff;" },
		{ "a partial byte is dropped",
		  .script = UNLOCK "06; 02 000000 12 ~3; +1ms 03 000000 =12ff;" },
		{ "a cut-short or overlong command does nothing",
		  .script = UNLOCK "06 ~1; 05 =00; 06; 20 0000; 20 000000 00; 02 000000; 05 =02;" },
		{ "52H and 60H do not exist", .script = UNLOCK "06; 52 000000; 60; 05 =02;" },
		{ "FFH may be programmed over data", .script = FILLED "06; 02 000100 ffff; +1ms" },
		{ "a suspended erase allows reads and programs elsewhere",
		  .script = ERASE_SUSPENDED "05 =04; 03 000101 =11; 06; 02 010000 00; c7; 05 =06; "
					    "02 020000 42; +1ms 30; 05 =81; +16.9ms 05 =81; +0.2ms "
					    "05 =00; 03 010000 =ff; 03 020000 =42;" },
		{ "a suspended program allows erases elsewhere",
		  .script = UNLOCK "06; 02 000000 1234; b0; 05 =89; +25us 06; 20 000000; 05 =0a; "
				   "20 001000; +18ms 30; +1ms 03 000000 =1234;" },
		{ "chip erase cannot be suspended", .script = UNLOCK "06; c7; b0; +1ms 05 =83;" },
		{ "a reset needs 66H just before it",
		  .script = "06; 99; 66; 00; 99; 05 =02; 38; x4 66; 99; x1 05 =00;" },
		{ "deep power-down",
		  .script = "b9; +3us 9f =ff; 05 =ff; ff; ab 000000 =5151; +10us 9f =bf;" },
		{ "deep power-down in SQI needs ABH on four lanes",
		  .script = "38; x4 b9; +3us x1 ab; +10us ff; 9f =ff; x4 ab; +10us af ~2 =bf;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void locks_last_as_long_as_they_should(void **state)
{
	static const struct master_case cases[] = {
		{ "the BPR outlives a reset but not the power",
		  .script = "72 =5555ffffffff00; 98; 72 =55; " UNLOCK "66; 99; 72 =000000000000; "
			    "power 72 =5555ffffffff;" },
		{ "a read lock gives zeros, outlives 98H and stops chip erase",
		  .script = "06; 42 000800000000; " UNLOCK "03 001fff =ff00; 03 003fff =00ff; "
			    "06; c7; 05 =02;" },
		{ "lock-down ends only with the power",
		  .script =
			  "06; 8d; 66; 99; 05 =10; " UNLOCK "06; e8 000000000001; 72 =55; 35 =08; "
			  "power 05 =00;" },
		{ "permanent locks show in the BPR and BPNV",
		  .script = UNLOCK
		  "06; e8 800000000001; 05 =83; +1.5ms 72 =000000000001; power " UNLOCK
		  "06; 42 000000000000; 72 =000000000001; 35 =00;" },
		{ "WP# counts only with WPEN", .script = "wp " UNLOCK "72 =00;" },
		{ "WP# with WPEN guards the BPR and the configuration",
		  .script = SET_WPEN "power wp " UNLOCK "72 =55; 06; 01 0002; 35 =88; wp " UNLOCK
				     "72 =00;" },
		{ "IOC overrides WPEN",
		  .script = "06; 01 0082; 05 =81; +25ms wp " UNLOCK "72 =00;" },
		{ "the security ID is programmed, then locked permanently",
		  .script = "06; a5 0008 f0; +1.5ms 06; a5 0008 30; +1.5ms 06; a5 0007 00; 05 =02; "
			    "85; "
			    "+1.5ms power 05 =20; 06; a5 0009 00; 88 0008 00 =30ff; "
			    "38; x4 88 0008 ~6 =30;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void siblings_differ(void **state)
{
	static const struct master_case cases[] = {
		{ "040B", .chip = "SST26WF040B", .script = "9f =bf2654; 72 =5555ff00;" },
		{ "080B", .chip = "SST26WF080B", .script = "9f =bf2658; 72 =5555ffff00;" },
		{ "064C", .chip = "SST26WF064C", .script = "9f =bf2653; 72 ?17 =ff00;" },
		{ "016B", .chip = "SST26VF016B", .script = "9f =bf2641; 72 ?5 =ff00;" },
		{ "032B", .chip = "SST26VF032B", .script = "9f =bf2642; 72 ?9 =ff00;" },
		{ "the 064B does not sleep", .chip = "SST26VF064B", .script = "b9; 9f =bf2643;" },
		{ "020A", .chip = "SST26VF020A", .script = "9f =bf2612; 05 =1c;" },
		{ "040A", .chip = "SST26VF040A", .script = "9f =bf2614; 72 =ff;" },
		{ "BP bits protect from the top, and return with the power",
		  .script =
			  "06; 98; 05 =1e; 01 04; 06; 02 0f0000 00; 05 =06; 02 0effff 00; 05 =07; "
			  "power 05 =1c;" },
		{ "52H erases 32 KiB and D8H 64 KiB",
		  .script =
			  "06; 01 0000; 06; 02 008000 00; +1ms 06; 52 000000; +18ms 03 008000 =00; "
			  "06; d8 000000; +18ms 03 008000 =ff;" },
		{ "WSE and SEC are in the configuration register",
		  .script = "06; 01 00; 06; 85; +2ms 06; 20 000000; b0; +25us 05 =00; 35 =18;" },
		{ "the factory ID has 16 bytes",
		  .script = "06; a5 000f 00; 05 =1e; a5 0010 12; +2ms 88 0010 00 =12;" },
	};

	(void)state;
	master_run_cases("SST26VF080A", cases, ARRAY_LEN(cases));
}

static void misuse_is_a_violation(void **state)
{
	static const struct master_case cases[] = {
		{ "a read of a busy chip", .violation = "03H came while the chip was busy",
		  .script = FILLED "06; 20 010000; 03 000100 =ff;" },
		{ "programming over data", .violation = "01H was programmed at 000101H",
		  .script = FILLED "06; 02 000101 01; +1ms 03 000101 =01;" },
		{ "setting a security ID bit", .violation = "not erased",
		  .script = "06; a5 0008 0f; +2ms 06; a5 0008 1e;" },
		{ "page wrap", .violation = "wrapped",
		  .script = UNLOCK "06; 02 0000ff 1122; +1ms 03 000000 =22;" },
		{ "03H above 40 MHz", .violation = "25.0 ns",
		  .script = "@40M 03 000000 ?9; @60M 0b 000000 00 ?9; 03 000000 ?9;" },
		{ "only the opcode of 03H too fast", .violation = "25.0 ns",
		  .script = "@50M 03 @10M 000000;" },
		{ "BBH above 80 MHz", .violation = "12.5 ns", .script = "@100M 06; bb x2 000000;" },
		{ "anything above 104 MHz", .violation = "clock", .script = "05 @110M ?1;" },
		{ "sampling too early", .violation = "valid output", .script = "@80M 9f =bf;" },
		{ "quad without IOC", .violation = "IOC", .script = FILLED "6b 000100 00 x4 =ff;" },
		{ "a reset during an erase", .violation = "aborted",
		  .script = UNLOCK "06; 20 000000; 66; 99; +1ms 05 =00;" },
		{ "a reset during a suspend", .violation = "aborted",
		  .script = ERASE_SUSPENDED "66; 99; +100us 05 =00;" },
		{ "no wait after waking", .violation = "recovery",
		  .script = "b9; +3us ab; +9us 9f =ff;" },
		{ "no wait after B9H", .violation = "recovery", .script = "b9; ab;" },
		{ "a write to a sleeping chip", .violation = "deep power-down",
		  .script = "b9; +3us 06;" },
		{ "suspends too close together", .violation = "too soon",
		  .script = ERASE_SUSPENDED "30; +400us b0;" },
		{ "driving while the chip answers", .violation = "two drivers on SIO0",
		  .script = "3b 000000 00 00;" },
		{ "9FH to a chip in continuous read", .violation = "two drivers",
		  .script = SET_IOC "eb x4 000000 a0 ~4; x1 9f ?3;" },
	};

	(void)state;
	master_run_cases(PART, cases, ARRAY_LEN(cases));
}

static void asking_is_never_a_violation(void **state)
{
	static const char *const states[] = {
		"",
		UNLOCK "06; c7;",
		"b9; +3us",
		"38;",
		"38; x4 b9; +3us",
		UNLOCK "38; x4 06; c7;",
		"38; x4 0b 000000 a0 ~4;",
		"bb x2 000000 a0;",
		ERASE_SUSPENDED,
	};
	struct master master;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(states); i++) {
		master_open(&master, PART, NULL);
		master.name = states[i];
		master_run(&master, "%s x1 ff; ff; ab; x4 ab; +10us af ~2 ?3; 05 ~2 ?1; ff; ff;",
			   states[i]);
		master_run(&master, "x1 9f ?3; 05 ?1; 15 ?2; 90 000000 ?2; +50ms ff; 9f =bf2651;");
		master_close(&master, NULL);
	}
}

static void each_bpr_bit_guards_the_block_that_d8h_erases(void **state)
{
	static const struct {
		unsigned bit;
		uint32_t offset;
		uint32_t length;
	} blocks[] = {
		{ 32, 0x000000, KIB(8) }, { 38, 0x006000, KIB(8) },  { 30, 0x008000, KIB(32) },
		{ 0, 0x010000, KIB(64) }, { 29, 0x1e0000, KIB(64) }, { 31, 0x1f0000, KIB(32) },
		{ 40, 0x1f8000, KIB(8) }, { 46, 0x1fe000, KIB(8) },
	};
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	for (size_t i = 0; i < ARRAY_LEN(blocks); i++) {
		unsigned long long lock = 1ULL << blocks[i].bit;
		uint32_t end = blocks[i].offset + blocks[i].length;

		memset(master_array(&master), 0, MIB(2));
		master_run(&master, "06; 42 %012llx; 06; d8 %06x; 05 =02;", lock, end - 1);
		master_run(&master, "42 %012llx; 06; d8 %06x; +18ms", 0x5555ffffffff ^ lock,
			   end - 1);

		const uint8_t *array = master_array(&master);

		assert_true(bytes_all_equal(array, blocks[i].offset, 0));
		assert_true(bytes_all_equal(array + blocks[i].offset, blocks[i].length, 0xff));
		assert_true(bytes_all_equal(array + end, MIB(2) - end, 0));
	}
	master_close(&master, NULL);
}

/* Bytes of 0FH were on their way to `goal` between `start` and `end`. */
static void check_torn(const uint8_t *array, uint32_t start, uint32_t end, uint8_t goal)
{
	assert_true(bytes_all_equal(array, start, 0x0f));
	assert_true(bytes_all_equal(array + end, MIB(2) - end, 0x0f));
	assert_false(bytes_all_equal(array + start, end - start, 0x0f));
	assert_false(bytes_all_equal(array + start, end - start, goal));
	for (uint32_t at = start; at < end; at++)
		assert_int_equal((array[at] ^ 0x0f) & ~(goal ^ 0x0f), 0);
}

static void a_cut_tears_only_what_was_being_written(void **state)
{
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	memset(master_array(&master), 0x0f, MIB(2));
	master_run(&master, UNLOCK "06; 20 003000; +9ms power +20ms");
	check_torn(master_array(&master), 0x3000, 0x4000, 0xff);
	memset(master_array(&master), 0x0f, MIB(2));
	master_run(&master, UNLOCK "06; 02 000210 0303030303030303; power +2ms");
	check_torn(master_array(&master), 0x210, 0x218, 0x03);
	master_close(&master, "not erased");
}

static void counters_count_what_the_chip_did(void **state)
{
	static const struct sim_counters expected = {
		.array_bytes_read = 12,
		.array_bytes_programmed = 16,
		.programs = 1,
		.sector_erases = 1,
		.block_erases = 2,
		.chip_erases = 1,
		.bytes_on_lanes = { 19, 4, 5 },
		.one_way_commands = 3,
		.resets = 1,
	};
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	master_run(&master,
		   "06; c7; 04; 85; a5; e8; " FILLED SET_IOC "9f ?3; 03 000000 ?3; "
		   "3b 000000 00 x2 ?4; x1 6b 000000 00 x4 ?5; x1 66; 99; 06; 20 000000; +18ms "
		   "06; d8 000000; +18ms 06; d8 010000; +18ms 06; c7;");
	assert_memory_equal(&master.world.counters, &expected, sizeof(expected));
	master_close(&master, NULL);
}

static void read_factory_id(struct master *master, uint8_t id[8])
{
	master_run(master, "88 0000 00");
	master_transfer(master, NULL, id, 8);
	master_run(master, "=ff;");
}

static void a_swapped_chip_is_new_and_its_id_follows_the_seed(void **state)
{
	uint8_t first[8];
	uint8_t later[8];
	struct master master;

	(void)state;
	master_open(&master, PART, NULL);
	read_factory_id(&master, first);
	master_run(&master, FILLED "06; e8 000000000001; +2ms 06; 85; +2ms " SET_WPEN);
	master.target->ops->swap_chip(master.target, master.now_ps, 2);
	master_run(&master, "05 =00; 35 =08; 03 000100 =ff;");
	read_factory_id(&master, later);
	assert_memory_not_equal(first, later, sizeof(first));
	master.target->ops->swap_chip(master.target, master.now_ps, 1);
	read_factory_id(&master, later);
	assert_memory_equal(first, later, sizeof(first));
	master_close(&master, NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_in_every_mode),
		cmocka_unit_test(writes_as_the_datasheet_says),
		cmocka_unit_test(locks_last_as_long_as_they_should),
		cmocka_unit_test(siblings_differ),
		cmocka_unit_test(misuse_is_a_violation),
		cmocka_unit_test(asking_is_never_a_violation),
		cmocka_unit_test(each_bpr_bit_guards_the_block_that_d8h_erases),
		cmocka_unit_test(a_cut_tears_only_what_was_being_written),
		cmocka_unit_test(counters_count_what_the_chip_did),
		cmocka_unit_test(a_swapped_chip_is_new_and_its_id_follows_the_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
