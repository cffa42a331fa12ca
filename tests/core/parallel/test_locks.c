#include <string.h>

#include "tests/core/parallel/x16_steps.h"

#define SST38 "SST38VF6403B"
#define SMALL_BLOCK KIB(24)
#define LARGE_BLOCK MIB(1)

static const uint8_t password[NOR_PASSWORD_BYTES] = { 1, 2, 3, 4, 0xa0, 0x90, 0, 0 };
static const uint8_t wrong_password[NOR_PASSWORD_BYTES] = { 1, 2, 3, 4, 0xa0, 0x90, 0, 1 };

static const struct nor_lock_driver *open_sst38(struct rig *rig)
{
	build(rig, SST38);
	rig_open(rig);
	return nor_lock_driver_of(&rig->device);
}

static bool takes_raw_program(struct rig *rig, uint32_t offset)
{
	bool taken =
		run_chain(rig, COMMAND("a0") "%x=0 wait:20us r:%x", offset / 2, offset / 2) == 0;

	memset(rig_array(rig) + offset, 0xff, 2);
	return taken;
}

static void assert_causes(struct rig *rig, uint32_t offset, unsigned causes)
{
	assert_int_equal(causes_at(rig, offset), causes);
	assert_int_equal(takes_raw_program(rig, offset), !causes);
}

static void reopen(struct rig *rig)
{
	rig_close(rig);
	rig_open(rig);
}

static void reset(struct rig *rig)
{
	assert_ok(nor_device_reset(&rig->device, &rig->error), &rig->error);
}

static void power_cycle(struct rig *rig)
{
	rig_close(rig);
	sim_power_cycle(rig->sim);
	rig_open(rig);
}

/* The flags of the chip's locks, without their blocks. */
static struct nor_locks flags_of(struct rig *rig)
{
	struct nor_locks locks = read_locks(rig);
	struct nor_locks flags = locks;

	nor_locks_free(&locks);
	flags.blocks = NULL;
	return flags;
}

static void each_lock_lasts_as_long_as_the_datasheet_says(void **state)
{
	static const struct {
		void (*event)(struct rig *rig);
		enum nor_lock_cause cause;
		bool survives;
	} cases[] = {
		{ reopen, NOR_LOCK_VOLATILE, true },
		{ reset, NOR_LOCK_VOLATILE, false },
		{ power_cycle, NOR_LOCK_VOLATILE, false },
		{ reopen, NOR_LOCK_NONVOLATILE, true },
		{ reset, NOR_LOCK_NONVOLATILE, true },
		{ power_cycle, NOR_LOCK_NONVOLATILE, true },
		{ reopen, NOR_LOCK_PERMANENT, true },
		{ reset, NOR_LOCK_PERMANENT, true },
		{ power_cycle, NOR_LOCK_PERMANENT, true },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		open_sst38(&rig);
		set_lock(&rig, SMALL_BLOCK, cases[i].cause, true);
		assert_causes(&rig, SMALL_BLOCK, cases[i].cause);
		assert_causes(&rig, SMALL_BLOCK - 2, 0);
		assert_causes(&rig, SMALL_BLOCK + KIB(8), 0);
		cases[i].event(&rig);
		assert_causes(&rig, SMALL_BLOCK, cases[i].survives ? cases[i].cause : 0);
		assert_int_equal(sim_counters(rig.sim)->one_way_commands,
				 cases[i].cause == NOR_LOCK_PERMANENT);
		rig_finish(&rig);
	}
}

static void unlocking_one_block_keeps_the_others(void **state)
{
	static const enum nor_lock_cause causes[] = { NOR_LOCK_VOLATILE, NOR_LOCK_NONVOLATILE };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(causes) * WIRING_COUNT; i++) {
		enum nor_lock_cause cause = causes[i / WIRING_COUNT];
		struct rig rig;

		build_on(&rig, SST38, &wirings[i % WIRING_COUNT]);
		rig_set(&rig, "timing", "max");
		rig_open(&rig);
		set_lock(&rig, SMALL_BLOCK, cause, true);
		set_lock(&rig, LARGE_BLOCK, cause, true);
		set_lock(&rig, SMALL_BLOCK, cause, false);
		assert_causes(&rig, SMALL_BLOCK, 0);
		assert_causes(&rig, LARGE_BLOCK, cause);
		rig_finish(&rig);
	}
}

static void a_grounded_wp_is_reported_over_the_boot_blocks(void **state)
{
	static const struct {
		const char *chip;
		uint32_t held;
		uint32_t free;
	} cases[] = {
		{ "SST39VF1601", KIB(64) - 2, KIB(64) },
		{ "SST39VF1602", MIB(2) - KIB(64), MIB(2) - KIB(64) - 2 },
		{ "SST39VF1601C", KIB(16) - 2, KIB(16) },
		{ "SST38VF6401B", KIB(64) - 2, KIB(64) },
		{ "SST38VF6404B", MIB(8) - KIB(16), MIB(8) - KIB(16) - 2 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;

		build_on(&rig, cases[i].chip, &wirings[i % WIRING_COUNT]);
		rig_open(&rig);
		assert_causes(&rig, cases[i].held, 0);
		rig_set(&rig, "wp", "low");
		assert_causes(&rig, cases[i].held, NOR_LOCK_WP_PIN);
		assert_causes(&rig, cases[i].free, 0);
		rig_finish(&rig);
	}
}

static void the_global_lock_holds_the_nvpbs_until_a_reset(void **state)
{
	struct rig rig;
	const struct nor_lock_driver *driver = open_sst38(&rig);

	(void)state;
	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_NONVOLATILE, true);
	assert_false(flags_of(&rig).frozen);
	assert_true(driver->freeze(&rig.device, &rig.error));
	reopen(&rig);
	assert_true(flags_of(&rig).frozen);
	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_NONVOLATILE, false);
	assert_causes(&rig, LARGE_BLOCK, NOR_LOCK_NONVOLATILE);

	reset(&rig);
	assert_false(flags_of(&rig).frozen);
	assert_true(driver->freeze(&rig.device, &rig.error));
	power_cycle(&rig);
	assert_false(flags_of(&rig).frozen);
	rig_finish(&rig);
}

static void the_irreversible_lock_takes_no_block_unasked(void **state)
{
	struct rig rig;

	(void)state;
	open_sst38(&rig);
	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_NONVOLATILE, true);
	assert_false(try_set_lock(&rig, SMALL_BLOCK, NOR_LOCK_PERMANENT, true));
	assert_int_equal(rig.error.kind, NOR_ERR_PROTECTED);
	assert_int_equal(sim_counters(rig.sim)->one_way_commands, 0);
	assert_causes(&rig, SMALL_BLOCK, 0);

	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_PERMANENT, true);
	assert_true(flags_of(&rig).permanent_used);
	run_chain(&rig, COMMAND("c0") "0=80 0=30 wait:25ms " LEAVE_MODE);
	assert_causes(&rig, LARGE_BLOCK, NOR_LOCK_PERMANENT);
	rig_finish(&rig);
}

static void only_one_mode_is_ever_chosen(void **state)
{
	static const struct {
		enum nor_lock_setting first;
		enum nor_lock_setting second;
		enum nor_lock_mode mode;
		const char *psr;
	} cases[] = {
		{ NOR_SETTING_PASS_THROUGH_MODE, NOR_SETTING_PASSWORD_MODE, NOR_MODE_PASS_THROUGH,
		  "fffd" },
		{ NOR_SETTING_PASSWORD_MODE, NOR_SETTING_PASS_THROUGH_MODE, NOR_MODE_PASSWORD,
		  "fffb" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig rig;
		const struct nor_lock_driver *driver = open_sst38(&rig);

		assert_int_equal(flags_of(&rig).mode, NOR_MODE_UNCHOSEN);
		assert_true(driver->program_setting(&rig.device, cases[i].first, &rig.error));
		assert_false(
			driver->program_setting(&rig.device, cases[i].second, fresh(&rig.error)));
		assert_int_equal(rig.error.kind, NOR_ERR_PROTECTED);
		power_cycle(&rig);

		struct nor_locks flags = flags_of(&rig);

		assert_int_equal(flags.mode, cases[i].mode);
		assert_string_equal(flags.registers[0].hex, cases[i].psr);
		rig_finish(&rig);
	}
}

static void blocks_can_be_locked_at_every_power_up(void **state)
{
	struct rig rig;
	const struct nor_lock_driver *driver = open_sst38(&rig);

	(void)state;
	assert_true(
		driver->program_setting(&rig.device, NOR_SETTING_LOCKED_AT_POWER_UP, &rig.error));
	assert_true(flags_of(&rig).locked_at_power_up);
	power_cycle(&rig);
	assert_causes(&rig, LARGE_BLOCK, NOR_LOCK_VOLATILE);
	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_VOLATILE, false);
	assert_causes(&rig, LARGE_BLOCK, 0);
	reset(&rig);
	assert_causes(&rig, LARGE_BLOCK, NOR_LOCK_VOLATILE);
	rig_finish(&rig);
}

static void only_the_password_opens_the_global_lock(void **state)
{
	uint8_t found[NOR_PASSWORD_BYTES];
	struct rig rig;
	const struct nor_lock_driver *driver = open_sst38(&rig);

	(void)state;
	assert_true(driver->program_password(&rig.device, password, &rig.error));
	assert_true(driver->read_password(&rig.device, found, &rig.error));
	assert_memory_equal(found, password, sizeof(found));
	assert_true(driver->program_setting(&rig.device, NOR_SETTING_PASSWORD_MODE, &rig.error));
	assert_true(driver->read_password(&rig.device, found, &rig.error));
	assert_true(bytes_all_equal(found, sizeof(found), 0xff));

	power_cycle(&rig);
	assert_true(driver->submit_password(&rig.device, wrong_password, &rig.error));
	assert_true(flags_of(&rig).frozen);
	assert_true(driver->submit_password(&rig.device, password, &rig.error));
	assert_false(flags_of(&rig).frozen);
	reset(&rig);
	assert_true(flags_of(&rig).frozen);
	rig_finish(&rig);
}

static void unconfirmed_features_are_not_offered(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, "SST38VF6401");
	rig_open(&rig);

	const struct nor_lock_driver *driver = nor_lock_driver_of(&rig.device);

	assert_true(!driver->write_permanent && !driver->program_setting &&
		    !driver->program_password);
	assert_null(nor_secid_driver_of(&rig.device));
	set_lock(&rig, LARGE_BLOCK, NOR_LOCK_VOLATILE, true);
	assert_causes(&rig, LARGE_BLOCK, NOR_LOCK_VOLATILE);
	rig_finish(&rig);

	build(&rig, "SST39VF400A");
	rig_open(&rig);
	assert_null(nor_lock_driver_of(&rig.device));
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_lock_lasts_as_long_as_the_datasheet_says),
		cmocka_unit_test(unlocking_one_block_keeps_the_others),
		cmocka_unit_test(a_grounded_wp_is_reported_over_the_boot_blocks),
		cmocka_unit_test(the_global_lock_holds_the_nvpbs_until_a_reset),
		cmocka_unit_test(the_irreversible_lock_takes_no_block_unasked),
		cmocka_unit_test(only_one_mode_is_ever_chosen),
		cmocka_unit_test(blocks_can_be_locked_at_every_power_up),
		cmocka_unit_test(only_the_password_opens_the_global_lock),
		cmocka_unit_test(unconfirmed_features_are_not_offered),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
