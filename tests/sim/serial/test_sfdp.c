/* The SFDP tables that the simulator's chips build, and those that they are given to serve. */
#include <string.h>

#include "tests/sim/serial/master.h"

#define TABLE_SIZE 0x280

static void read_table(const char *chip, const char *traits, uint8_t table[TABLE_SIZE])
{
	struct master master;

	master_open(&master, chip, traits);
	master_run(&master, "5a 000000 00");
	master_transfer(&master, NULL, table, TABLE_SIZE);
	master_close(&master, NULL);
}

static void sst26_tables_equal_the_dumps(void **state)
{
	static const struct {
		const char *chip;
		const char *traits;
		const char *dump;
	} cases[] = {
		{ "SST26WF016B", NULL, "sst26wf016b" },
		{ "SST26WF016BA", "sfdp=rev-c", "sst26wf016b" },
		{ "SST26WF016B", "sfdp=rev-d", "sst26wf016b-revd" },
		{ "SST26VF064B", NULL, "sst26vf064b" },
		{ "SST26VF080A", NULL, "sst26vf080a" },
	};
	uint8_t table[TABLE_SIZE];

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct byte_buffer dump =
			test_read_file(test_sample("sfdp/%s.bin", cases[i].dump).text);

		read_table(cases[i].chip, cases[i].traits, table);
		assert_memory_equal(table, dump.data, dump.length);
		assert_true(bytes_all_equal(table + dump.length, TABLE_SIZE - dump.length, 0xff));
		byte_buffer_free(&dump);
	}
}

static void tables_say_what_the_chip_is(void **state)
{
	static const struct master_case cases[] = {
		{ "revision C", .chip = "SST26WF016B",
		  .script = "5a 000000 00 =53464450000102ff; 5a 00003e 00 =42bb; "
			    "5a 00004c 00 =0dd80fd810d80000;" },
		{ "revision D", .chip = "SST26WF016B", .traits = "sfdp=rev-d",
		  .script = "5a 000004 00 =0601; 5a 00003e 00 =80bb; 5a 00010c 00 =f9ff1d00;" },
		{ "the 080A's wrong opcode", .chip = "SST26VF080A",
		  .script = "5a 00004c 00 =0c200fd810d8;" },
		{ "the default generic chip",
		  .script = "5a 000000 00 =53464450060100ff00060110800000ff; "
			    "5a 000080 00 =e520f1ffffffff0144eb086b083b80bb; "
			    "5a 00009c 00 =0c200f5210d80000;" },
		{ "four-byte opcodes", .traits = "size=32M,qe=2",
		  .script = "5a 000082 00 =f3; 5a 0000ba 00 =20; 5a 000010 00 =84000102c00000ff; "
			    "5a 0000c0 00 =ff0ef0ff215cdcff;" },
		{ "a sector map", .traits = "size=2M,erase=20:4K+d8:sst26",
		  .script = "5a 000100 00 =ff0004fff37f0000f57f0000f9ff1d00f57f0000f37f0000;" },
	};

	(void)state;
	master_run_cases("generic-spi", cases, ARRAY_LEN(cases));
}

static void open_serving(struct master *master, const char *traits, const uint8_t *table,
			 size_t length)
{
	master_open_recipe(master, &(struct sim_recipe){ .chip = "generic-spi",
							 .traits = traits,
							 .table = table,
							 .table_length = length });
}

static void a_served_table_sets_waits_and_times_but_not_geometry(void **state)
{
	uint8_t table[TABLE_SIZE];
	struct master master;

	(void)state;
	read_table("generic-spi", "size=128K,qe=2,dummy=eb:10,erase=20:64K", table);
	/* The erase takes 1 ms, and at most twice that. */
	memset(table + 0xa4, 0, 4);
	open_serving(&master, "size=1M", table, sizeof(table));
	master.world.conditions.maximum_timings = true;
	master_run(&master,
		   "5a 000084 00 =ffff0f00; 06; 02 021000 12; +3ms 06; 20 020000; +1.9ms 05 =03; "
		   "+0.1ms 06; 01 40; +15ms 03 001000 =ff; eb x4 021000 00 ~8 =12;");
	master_close(&master, NULL);
}

static void any_bytes_can_be_served(void **state)
{
	uint8_t good[TABLE_SIZE];
	uint8_t table[TABLE_SIZE];
	uint64_t seed = 1;
	struct master master;

	(void)state;
	read_table("generic-spi", NULL, good);
	for (unsigned round = 0; round < 200; round++) {
		memcpy(table, good, sizeof(table));
		random_fill(&seed, table + 0x80, 0x40);
		table[random_below(&seed, 0x10)] ^= (uint8_t)random_next(&seed);
		open_serving(&master, "size=128K", table, 1 + random_below(&seed, TABLE_SIZE));
		master_run(&master, "5a 000000 00 =%02x; 9f =ef4011; %02x x2 ?40;", table[0],
			   table[0x8f]);
		master.target->ops->free(master.target);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sst26_tables_equal_the_dumps),
		cmocka_unit_test(tables_say_what_the_chip_is),
		cmocka_unit_test(a_served_table_sets_waits_and_times_but_not_geometry),
		cmocka_unit_test(any_bytes_can_be_served),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
