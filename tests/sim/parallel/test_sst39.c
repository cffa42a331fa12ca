/* The SST39VF command table, status bits and torn writes. */
#include <string.h>

#include "tests/sim/parallel/x16_rig.h"

static const struct rig_case commands[] = {
	{ "either F0H leaves ID mode", "SST39VF1601", NULL,
	  "@90 0?bf 1?234b 0=f0 0?ffff @90 0?bf @f0 0?ffff" },
	{ "555H and 2AAH do not unlock", "SST39VF1601", NULL, "555=aa 2aa=55 555=90 0?ffff" },
	{ "high address and data lines do not count in a command", "SST39VF1601", NULL,
	  "fd555=ffaa 8aaaa=1255 d555=8090 0?bf" },
	{ "query entry takes three cycles", "SST39VF1601", NULL,
	  "55=98 10?ffff @98 10?51 13?1 14?7 0=f0 10?ffff" },
	{ "an invalid sequence returns to read mode", "SST39VF1601", NULL,
	  "@90 5555=aa 1=2 0?ffff unlock 5555=77 0=0 0?ffff" },
	{ "ID mode takes no program", "SST39VF1601", NULL, "@90 40:1234 0=f0 40?ffff" },
	{ "address lines that the part lacks do nothing", "SST39VF1601", NULL,
	  "300040:1234 40?1234" },
	{ "30H erases 4 KiB", "SST39VF1601", NULL,
	  "7ff:1 800:2 fff:3 1000:4 erase 900=30 +19ms 7ff?1 800?ffff fff?ffff 1000?4" },
	{ "50H erases 64 KiB", "SST39VF1601", NULL,
	  "7fff:1 8000:2 ffff:3 10000:4 erase 9000=50 +19ms 7fff?1 8000?ffff ffff?ffff 10000?4" },
	{ "chip erase needs its address", "SST39VF1601", NULL,
	  "0:1 fffff:2 erase 0=10 0?1 erase 5555=10 +41ms 0?ffff fffff?ffff" },
	{ "a word must be erased first", "SST39VF1601", NULL,
	  "9:fff0 9:ffff 9?fff0 9:ff0f !erased 9?ff00" },
	{ "a busy chip ignores commands", "SST39VF1601", NULL,
	  "erase 0=30 @90 !busy +19ms 0?ffff" },
	{ "erase status", "SST39VF1601", NULL,
	  "erase 800=30 800?0/80 800~44 0~40 0?80/80 ready +19ms 800~0" },
	{ "WP# silently guards the boot block", "SST39VF1601", NULL,
	  "0:1 8000:2 wp0 1:5 1?ffff erase 0=30 0?1 erase 0=50 0?1 erase 5555=10 8000?2 8001:3 "
	  "8001?3 wp1 1:5 1?5" },
	{ "suspend allows reads and programs elsewhere", "SST39VF1601", NULL,
	  "800:1 0:2 erase 800=30 +10ms 0=b0 +20us 800?c0/c0 800~4 0?2 1:3 1?3 801:4 erase 0=30 "
	  "+50ms 0?2 800~4 0=30 +7ms 800~44 +2ms 800?ffff 801?ffff" },
	{ "a chip erase cannot be suspended", "SST39VF1601", NULL, "erase 5555=10 0=b0 +1ms 0~44" },
	{ "RST# leaves any mode", "SST39VF1601", NULL,
	  "@90 reset 0?ffff unlock reset 5555=90 0?ffff" },
	{ "security ID at 10H", "SST39VF1601", NULL,
	  "@a5 10=12f4 +11us @a5 10=1234 +11us @a5 8=0 +11us 10?ffff @88 10?1234 17?ffff 8?ffff "
	  "ff?8/8 @f0 10?ffff" },
	{ "security ID at 08H", "SST39VF1601", "secid=low",
	  "@a5 f=1234 +11us @88 f?1234 1f?1234 ff?8/8 0=f0 f?ffff" },
	{ "the security ID locks permanently and survives erase", "SST39VF1601", NULL,
	  "@a5 10=1 +11us @85 0=1 @88 ff?8/8 @85 0=0 +11us ff?0/8 power @a5 11=0 +11us erase "
	  "5555=10 +41ms @88 10?1 11?ffff ff?0/8" },
};

static const struct rig_case timed[] = {
	{ "a program takes 7 us", "SST39VF1601", NULL,
	  "@a0 4=1234 4?80/80 +1us 4?80/80 4?1234 @a0 5=0 5~40" },
	{ "or at most 10", "SST39VF1601", NULL, "max @a0 4=12b4 +7us 4?0/80 +2us 4?12b4" },
	{ "only DQ7 and DQ6 are valid for 1 us after it", "SST39VF1601", NULL,
	  "@a0 4=1234 +5us 4?ed0b 4?1234" },
	{ "DQ7 misleads in the security ID", "SST39VF1601", NULL, "@a5 10=0 10?ff3f/ffbf" },
	{ "an erase takes 18 ms", "SST39VF1601", NULL,
	  "erase 0=30 +17.9ms 0~44 +0.1ms 0?ffff erase 5555=10 +39.9ms 0~44 +0.1ms 0?ffff" },
	{ "or at most 25", "SST39VF1601", NULL,
	  "max erase 0=50 +24.9ms 0~44 +0.1ms 0?ffff erase 5555=10 +49.9ms 0~44 +0.1ms 0?ffff" },
	{ "suspend takes 20 us", "SST39VF1601", NULL, "erase 0=30 0=b0 +12us 0~44 +4us 0~4" },
	{ "RST# needs 20 us after a write", "SST39VF1601", NULL,
	  "erase 0=30 reset !aborted 0=f0 !recovered +20us @90 0?bf" },
	{ "and 50 ms after a chip erase", "SST39VF1601", NULL,
	  "erase 5555=10 reset !aborted +49ms 0=f0 !recovered +1ms @90 0?bf" },
	{ "RST# aborts a suspended erase too", "SST39VF1601", NULL,
	  "erase 0=30 0=b0 +20us reset !aborted +20us 0=30 0~0" },
};

static void commands_work_through_both_boards(void **state)
{
	(void)state;
	rig_run_cases(commands, ARRAY_LEN(commands), "shift");
	rig_run_cases(commands, ARRAY_LEN(commands), "mcp23s17");
}

static void writes_take_their_time(void **state)
{
	(void)state;
	rig_run_cases(timed, ARRAY_LEN(timed), "shift");
}

static uint16_t secid_word(const char *traits, uint64_t seed, uint32_t address)
{
	struct x16_rig *rig = rig_new(
		(struct sim_recipe){ .chip = "SST39VF1601", .traits = traits, .seed = seed });

	rig_run(rig, "@a5 3=0 +11us @88");

	const uint16_t word = rig_read(rig, address);

	rig_free(rig);
	return word;
}

static void the_factory_id_follows_the_seed_and_cannot_be_programmed(void **state)
{
	(void)state;
	assert_int_not_equal(secid_word(NULL, 1, 3), 0);
	assert_int_not_equal(secid_word(NULL, 1, 3), secid_word(NULL, 2, 3));
	assert_int_equal(secid_word("secid=low", 1, 0x13), secid_word(NULL, 1, 3));
	assert_int_equal(secid_word("secid=high", 1, 0x13), 0xffff);
}

static void a_torn_erase_only_sets_bits_in_its_sector(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });
	uint8_t *cells = rig_array(rig);
	size_t half_done = 0;

	(void)state;
	memset(cells, 0x03, KIB(12));
	rig_run(rig, "erase 800=30 +9ms power 7ff?303 1000?303");
	for (size_t at = KIB(4); at < KIB(8); at++) {
		assert_int_equal(cells[at] & 0x03, 0x03);
		half_done += cells[at] != 0x03 && cells[at] != 0xff;
	}
	assert_true(half_done > KIB(2));
	rig_free(rig);
}

static void an_erase_that_is_torn_late_may_read_blank_and_yet_need_repeating(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });
	bool is_blank = false;

	(void)state;
	for (int tries = 0; tries < 20 && !is_blank; tries++) {
		memset(rig_array(rig), 0, KIB(12));
		rig_run(rig, "erase 800=30 +17ms power 7ff?0 1000?0");
		is_blank = bytes_all_equal(rig_array(rig) + KIB(4), KIB(4), 0xff);
	}
	assert_true(is_blank);
	rig_run(rig, "reload fff:1234 !interrupted erase 800=30 +19ms fff:1234 800:5678");
	rig_free(rig);
}

static void a_torn_program_only_clears_its_own_bits(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });

	(void)state;
	rig_run(rig, "@a0 4=0180 power 4?180/180 5?ffff");
	assert_int_not_equal(rig_read(rig, 4), 0x0180);
	assert_int_not_equal(rig_read(rig, 4), 0xffff);
	rig_free(rig);
}

static void work_is_counted(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });
	const struct sim_counters expected = {
		.array_bytes_read = 4,
		.array_bytes_programmed = 4,
		.programs = 2,
		.sector_erases = 1,
		.block_erases = 1,
		.chip_erases = 1,
		.one_way_commands = 3,
		.resets = 1,
	};

	(void)state;
	rig_run(rig,
		"0:1 1:2 0?1 1?2 erase 0=30 0~44 +19ms erase 0=50 +19ms erase 5555=10 +41ms "
		"@90 0?bf reset @a5 10=ffff +11us @a5 10=0 +11us @85 0=0 +11us @a5 11=0 wp0 2:0");
	assert_memory_equal(&rig->world.counters, &expected, sizeof(expected));
	rig_free(rig);
}

static void a_swapped_chip_is_blank_and_unlocked(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST39VF1601" });

	(void)state;
	rig_run(rig, "0:1 @85 0=0 +11us @88");

	const uint16_t old_id = rig_read(rig, 0);

	rig->target->ops->swap_chip(rig->target, rig->now_ps, 99);
	rig_run(rig, "0=f0 !recovered +100us 0?ffff @88 ff?8/8");
	assert_int_not_equal(rig_read(rig, 0), old_id);
	rig_free(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(commands_work_through_both_boards),
		cmocka_unit_test(writes_take_their_time),
		cmocka_unit_test(the_factory_id_follows_the_seed_and_cannot_be_programmed),
		cmocka_unit_test(a_torn_erase_only_sets_bits_in_its_sector),
		cmocka_unit_test(an_erase_that_is_torn_late_may_read_blank_and_yet_need_repeating),
		cmocka_unit_test(a_torn_program_only_clears_its_own_bits),
		cmocka_unit_test(work_is_counted),
		cmocka_unit_test(a_swapped_chip_is_blank_and_unlocked),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
