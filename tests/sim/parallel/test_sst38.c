/* The SST38VF640xB command table: write buffer, bypass, security ID and protection. */
#include "tests/sim/parallel/x16_rig.h"

static const struct rig_case commands[] = {
	{ "the short addresses unlock too", "SST38VF6401B", NULL,
	  "555=aa 2aa=55 555=90 0?bf 1?227e e?220c f?2200" },
	{ "only a lone F0H leaves ID and query mode", "SST38VF6401B", NULL,
	  "@90 @f0 0?bf 0=f0 0?ffff 55=98 @f0 10?51 0=f0 10?ffff" },
	{ "query entry takes one cycle", "SST38VF6401B", NULL, "@98 10?ffff" },
	{ "30H erases a block, and 50H nothing", "SST38VF6401B", NULL,
	  "7fff:1 8000:2 ffff:3 erase 8000=50 ready 8000?2 erase 8000=30 busy +19ms ready "
	  "7fff?1 8000?ffff ffff?ffff" },
	{ "the last word loaded at an address wins", "SST38VF6401B", NULL,
	  "unlock 8000=25 8000=2 8015=1 801f=2 8015=3 ffff=29 +40us 8015?3 801f?2 8010?ffff" },
	{ "a count over 15 aborts", "SST38VF6401B", NULL,
	  "unlock 0=25 0=10 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "a word in another page aborts", "SST38VF6401B", NULL,
	  "unlock 0=25 0=1 20=1 30=2 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "a word in another block aborts", "SST38VF6401B", NULL,
	  "unlock 8000=25 8000=0 20=1 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "a word too many aborts", "SST38VF6401B", NULL,
	  "unlock 0=25 0=0 20=1 21=2 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "another command in place of 29H aborts", "SST38VF6401B", NULL,
	  "unlock 0=25 0=0 20=1 0=f0 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "29H in another block aborts", "SST38VF6403B", NULL,
	  "unlock 0=25 0=0 20=1 1000=29 busy 20?2/2 20~40 @f0 ready 20?ffff" },
	{ "a lone F0H does not clear an abort, but RST# does", "SST38VF6401B", NULL,
	  "unlock 0=25 0=10 0=f0 @90 +1ms busy 0~40 reset ready 0?ffff" },
	{ "a buffer needs erased words, but for its padding", "SST38VF6401B", NULL,
	  "1:5 unlock 0=25 0=1 0=1 1=ffff 0=29 +40us 1?5 unlock 0=25 0=0 1=4 0=29 +40us 1?4 "
	  "!erased" },
	{ "bypass programs and erases in two cycles", "SST38VF6401B", NULL,
	  "@20 0=f0 0=a0 4=1 +11us 0=a0 8000=2 +11us 4?1 0=80 0=30 +19ms 4?ffff 8000?2 0=80 "
	  "555=10 +41ms 8000?ffff exit 0=a0 4=1 +11us 4?ffff" },
	{ "bypass suspends and resumes its own erase", "SST38VF6401B", NULL,
	  "@20 0=80 0=30 0=b0 +20us ready 0=30 busy" },
	{ "bypass entered in a suspend only programs", "SST38VF6401B", NULL,
	  "erase 0=30 0=b0 +20us @20 0=a0 8000=2 +11us 0=80 8000=30 0=30 ready 8000?2 exit 0=30 "
	  "busy" },
	{ "a suspend must come 200 us after a resume", "SST38VF6401B", NULL,
	  "erase 0=30 0=b0 +20us 0=30 +200us 0=b0 +20us 0=30 0=b0 !200" },
	{ "the security ID has its own exit", "SST38VF6401B", NULL,
	  "@88 8:12f4 8:1234 unlock 0=25 0=1 fd=1 fe=2 0=29 +40us 0=f0 @f0 exit 8?1234 fe?2 @90 "
	  "0=0 8?ffff fe?ffff" },
	{ "the security ID takes no erase or bypass", "SST38VF6401B", NULL,
	  "@88 8:1 erase 0=30 ready @20 0=a0 9=0 +11us 8?1 9?ffff" },
	{ "PSR bit 0 locks the security ID", "SST38VF6401B", NULL,
	  "@88 ff?8/8 @90 0=0 @40 0?ffff 0=a0 0=fffe +11us exit power @88 8:0 8?ffff ff?0/8" },
};

static const struct rig_case protection[] = {
	{ "a VPB drops writes until it is cleared", "SST38VF6401B", NULL,
	  "8000:1 @e0 0=a0 8000=0 0=f0 8000?0/1 0?1/1 exit @90 8002?1 2?0 0=f0 8001:2 erase "
	  "8000=30 +19ms erase 555=10 +41ms 8000?1 8001?ffff @e0 0=a0 8000=1 exit 8001:2 8001?2" },
	{ "RST# and power clear the VPBs", "SST38VF6401B", NULL,
	  "@e0 0=a0 0=0 reset 0:1 0?1 @e0 0=a0 0=0 power 1:1 1?1" },
	{ "PSR bit 4 sets them instead", "SST38VF6401B", NULL,
	  "@40 0=a0 0=ffef +11us exit 0:1 0?1 reset 1:1 1?ffff @e0 3f8000?0/1" },
	{ "each small block has its own bits", "SST38VF6403B", NULL,
	  "@e0 0=a0 1000=0 fff?1/1 1fff?0/1 2000?1/1 exit @c0 0=a0 7000=0 +20us 6000?1/1 "
	  "7000?0/1 8000?1/1" },
	{ "NVPBs last, and are erased all together", "SST38VF6401B", NULL,
	  "@c0 0=a0 0=0 +20us 0=a0 8000=0 +20us power 0:1 0?ffff @90 2?1 0=f0 @c0 8000?0/1 0=80 "
	  "1=30 ready 0=80 0=30 busy +25ms 0?1/1 8000?1/1 exit 0:1 0?1" },
	{ "the global lock freezes the NVPBs until RST#", "SST38VF6401B", NULL,
	  "@c0 0=a0 0=0 +20us exit @50 0?1/1 0=a0 0=0 0?0/1 0=a0 0=1 0?0/1 exit @90 9ff?0/1 "
	  "0=f0 @c0 0=a0 8000=0 +20us 0=80 0=30 +25ms 0?0/1 8000?1/1 reset @90 9ff?1/1" },
	{ "the password can be tested before it counts", "SST38VF6401B", NULL,
	  "@60 0=a0 0=1111 +11us 0=a0 1=2222 +11us 0=a0 2=3333 +11us 0=a0 3=4444 +11us 0?1111 "
	  "3?4444 exit @50 0=a0 0=0 exit @60 0=25 0=3 3=4444 0=1111 1=2222 2=3333 0=29 +2us "
	  "exit @50 0?1/1" },
	{ "password mode hides the password, and only that unlocks", "SST38VF6401B", NULL,
	  "@60 0=a0 0=1111 +11us 0=a0 1=2222 +11us 0=a0 2=3333 +11us 0=a0 3=4444 +11us exit @40 "
	  "0=a0 0=fffb +11us exit @50 0?0/1 power @60 0?ffff 0=a0 0=0 +11us exit @60 0=25 0=3 "
	  "0=1111 1=2222 2=3333 3=4445 0=29 +2us exit @60 0=25 0=3 0=1111 1=2222 2=3333 2=3333 "
	  "0=29 +2us exit @50 0?0/1 exit @60 0=25 0=3 3=4444 0=1111 1=2222 2=3333 0=29 +2us "
	  "exit @50 0?1/1 reset @50 0?0/1" },
	{ "pass-through only mode takes no password", "SST38VF6401B", NULL,
	  "@40 0=a0 0=fffd +11us exit @50 0=a0 0=0 exit @60 0=25 0=3 0=ffff 1=ffff 2=ffff "
	  "3=ffff 0=29 +2us exit @50 0?0/1 power @50 0?1/1" },
	{ "the PSR keeps its reserved bits and one mode", "SST38VF6401B", NULL,
	  "@40 0=a0 0=0015 +11us 0?fffd 0=a0 0=fffb !PSR +11us 0?fffd" },
	{ "the irreversible lock makes ROM", "SST38VF6401B", NULL,
	  "@c0 0=a0 0=0 +20us exit @90 5fe?1/1 0=f0 @87 0=0 +20us power @90 5fe?0/1 0=f0 @c0 "
	  "0=80 0=30 +25ms 0=a0 8000=0 +20us 0?0/1 8000?1/1" },
	{ "the global lock disables the irreversible lock", "SST38VF6401B", NULL,
	  "@50 0=a0 0=0 exit @87 0=0 +20us @90 5fe?1/1" },
	{ "locks and modes outlive the run", "SST38VF6401B", NULL,
	  "@c0 0=a0 0=0 +20us exit @60 0=a0 1=2222 +11us exit @40 0=a0 0=fffe +11us exit @87 "
	  "0=0 +20us @50 0=a0 0=0 exit @e0 0=a0 8000=0 0=a0 reload 10000=0 8000?0/1 10000?0/1 "
	  "exit @90 2?1 5fe?0/1 9ff?0/1 0=f0 @60 1?2222 exit @40 0?fffe" },
};

static const struct rig_case timed[] = {
	{ "a full buffer takes 28 us", "SST38VF6401B", NULL,
	  "unlock 0=25 0=f 0=0 1=1 2=2 3=3 4=4 5=5 6=6 7=7 8=8 9=9 a=a b=b c=c d=d e=e f=f 0=29 "
	  "f?80/82 +24us busy +2us ready" },
	{ "or at most 40", "SST38VF6401B", NULL,
	  "max unlock 0=25 0=f 0=0 1=1 2=2 3=3 4=4 5=5 6=6 7=7 8=8 9=9 a=a b=b c=c d=d e=e f=f "
	  "0=29 +39us busy +1us ready" },
	{ "one word in the buffer takes a word time", "SST38VF6401B", NULL,
	  "unlock 0=25 0=0 0=1 0=29 +6us busy +1us ready" },
	{ "an NVPB takes two", "SST38VF6401B", NULL, "max @c0 0=a0 0=0 +19us busy +1us ready" },
	{ "RY/BY# stays low while RST# recovers", "SST38VF6401B", NULL,
	  "erase 0=30 reset !aborted +18us busy +2us ready" },
};

static void commands_work_through_both_boards(void **state)
{
	(void)state;
	rig_run_cases(commands, ARRAY_LEN(commands), "shift");
	rig_run_cases(commands, ARRAY_LEN(commands), "mcp23s17");
}

static void locks_hold_as_long_as_they_should(void **state)
{
	(void)state;
	rig_run_cases(protection, ARRAY_LEN(protection), "shift");
}

static void writes_take_their_time(void **state)
{
	(void)state;
	rig_run_cases(timed, ARRAY_LEN(timed), "shift");
}

static void a_refusal_shows_busy_for_200_ns(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST38VF6401B" });

	(void)state;
	rig_run(rig, "wp0 @a0");
	rig->step_ps = SIM_NS(50);
	rig_run(rig, "0=0 ready");
	assert_int_equal(rig->target->ops->next_change_ps(rig->target, rig->now_ps),
			 rig->now_ps + SIM_NS(40));
	rig_run(rig, "+40ns busy");
	assert_int_equal(rig->target->ops->next_change_ps(rig->target, rig->now_ps),
			 rig->now_ps + SIM_NS(110));
	rig_run(rig, "+110ns ready 0?ffff");
	assert_int_equal(rig->target->ops->next_change_ps(rig->target, rig->now_ps), SIM_NEVER);
	rig_free(rig);
}

static void one_way_commands_count_even_when_refused(void **state)
{
	struct x16_rig *rig = rig_new((struct sim_recipe){ .chip = "SST38VF6401B" });

	(void)state;
	rig_run(rig, "@c0 0=a0 0=0 +20us exit @50 0=a0 0=0 exit");
	assert_int_equal(rig->world.counters.one_way_commands, 0);
	rig_run(rig, "@87 0=0 @40 0=a0 0=fffe +11us exit @60 0=a0 0=0 +11us exit @88 8:0");
	assert_int_equal(rig->world.counters.one_way_commands, 4);
	assert_int_equal(rig->world.counters.programs, 0);
	rig_free(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(commands_work_through_both_boards),
		cmocka_unit_test(locks_hold_as_long_as_they_should),
		cmocka_unit_test(writes_take_their_time),
		cmocka_unit_test(a_refusal_shows_busy_for_200_ns),
		cmocka_unit_test(one_way_commands_count_even_when_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
