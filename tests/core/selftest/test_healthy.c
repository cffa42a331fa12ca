/* A simulator without faults passes the self-test, which changes only what it says. */
#include <string.h>

#include "core/device/lock_access.h"
#include "core/protect/change.h"
#include "tests/core/selftest/selftest_steps.h"

static const struct selftest_setup families[] = {
	{ "SST26WF016B", "ft232h", NULL, NULL },
	{ "SST26WF016BA", "ft4222h", NULL, NULL },
	{ "SST26VF020A", "tigard", NULL, NULL },
	{ "generic-spi", "ft4222h", NULL, "size=1M,erase=81:256+20:4K" },
	{ "SST39VF1601", NULL, "shift", NULL },
	{ "SST39VF200A", "ft4222h", "mcp23s17", NULL },
	{ "SST38VF6403B", NULL, "mcp23s17", NULL },
	{ "generic-amd", NULL, "shift", "blocks=8x8K+15x64K,protected=12-14" },
	{ "generic-intel", NULL, "shift", "size=1M" },
	{ "generic-intel", NULL, "shift", "size=128K" },
	{ "generic-intel", NULL, "mcp23s17", "size=1M,locking=nonvolatile,protected=2" },
};

static uint32_t hash_locks(struct rig *rig)
{
	struct nor_locks locks = { 0 };
	uint32_t sum = 0;

	rig_open(rig);
	if (nor_lock_driver_of(&rig->device))
		assert_ok(nor_locks_read(&rig->device, &locks, fresh(&rig->error)), &rig->error);
	for (size_t i = 0; i < locks.count; i++)
		sum = 31 * sum + locks.blocks[i].write_locked_by + locks.blocks[i].read_locked;
	nor_locks_free(&locks);
	rig_close(rig);
	return sum;
}

/* Returns how many ranges were overwritten. */
static size_t assert_passes(struct rig *rig, bool destructive)
{
	uint32_t size = rig_size(rig);
	uint8_t *before = memcpy(test_malloc(size), rig_array(rig), size);
	uint32_t locks = hash_locks(rig);
	struct nor_findings findings;

	if (!run_selftest(rig, destructive, &findings))
		fail_msg("%s: %s", sim_recipe(rig->sim)->chip, rig->error.message);
	assert_int_equal(nor_device_has_changed(&rig->device), findings.erased_count > 0);
	assert_true(destructive || (findings.unproved_count && !findings.erased_count));
	for (size_t i = 0; i < findings.erased_count; i++)
		memcpy(before + findings.erased[i].offset,
		       rig_array(rig) + findings.erased[i].offset, findings.erased[i].length);
	assert_true(memcmp(before, rig_array(rig), size) == 0);
	test_free(before);
	assert_int_equal(hash_locks(rig), locks);
	assert_int_equal(sim_counters(rig->sim)->one_way_commands, 0);
	assert_int_equal(sim_counters(rig->sim)->resets, 0);
	return findings.erased_count;
}

static void every_family_passes_with_wp_free_or_grounded(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(families); i++) {
		struct rig rig;

		setup_build(&rig, families[i]);
		fill_with_data(&rig);
		assert_passes(&rig, false);
		assert_true(assert_passes(&rig, true) > 0);
		assert_null(strstr(rig.warnings, "at fault"));
		rig_set(&rig, "wp", "low");
		assert_true(assert_passes(&rig, true) > 0);
		rig_finish(&rig);
	}
}

static void every_part_passes_when_blank(void **state)
{
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		struct nor_findings findings;
		struct rig rig;

		if (!is_sampled(&seed, 4))
			continue;
		setup_build(&rig, (struct selftest_setup){ .chip = nor_chip_at(i)->name });
		assert_ok(run_selftest(&rig, true, &findings), &rig.error);
		assert_int_equal(findings.faults.count, 0);
		assert_true(bytes_all_equal(rig_array(&rig), rig_size(&rig), 0xff));
		rig_finish(&rig);
	}
}

static void change_locks(struct rig *rig, struct nor_lock_request request, bool freeze)
{
	rig_open(rig);
	assert_ok(nor_protect_change(&rig->device, &request, &rig->error), &rig->error);
	if (freeze)
		assert_ok(nor_protect_freeze(&rig->device, false, fresh(&rig->error)), &rig->error);
	rig_close(rig);
}

static void locks_that_cannot_be_lifted_are_worked_around(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ .chip = "SST26WF040B" });
	change_locks(&rig, (struct nor_lock_request){ .range = { KIB(64), KIB(64) } }, true);
	assert_int_equal(assert_passes(&rig, true), 1);
	clear_faults(&rig);
	change_locks(&rig, (struct nor_lock_request){ .range = { 0, KIB(8) }, .lock = true }, true);
	assert_int_equal(assert_passes(&rig, true), 0);
	assert_non_null(strstr(rig.warnings, "not written to: every sector is locked"));
	rig_finish(&rig);

	setup_build(&rig, (struct selftest_setup){ .chip = "SST38VF6401B" });
	change_locks(&rig,
		     (struct nor_lock_request){
			     .range = { MIB(2), MIB(1) }, .lock = true, .nonvolatile = true },
		     true);
	change_locks(&rig, (struct nor_lock_request){ .range = { MIB(3), MIB(5) }, .lock = true },
		     false);
	assert_true(assert_passes(&rig, true) > 0);
	rig_finish(&rig);
}

static void mirrored_contents_are_only_a_warning(void **state)
{
	struct nor_findings findings;
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ .chip = "SST39VF200A" });
	fill_with_data(&rig);
	memcpy(rig_array(&rig) + KIB(128), rig_array(&rig), KIB(128));
	assert_ok(run_selftest(&rig, false, &findings), &rig.error);
	assert_non_null(
		strstr(rig.warnings, "mirrored; unless that is meant, A16 may be at fault"));
	assert_ok(run_selftest(&rig, true, &findings), &rig.error);
	assert_int_equal(findings.faults.count, 0);
	rig_finish(&rig);
}

static void a_worn_cell_is_not_taken_for_a_line(void **state)
{
	struct nor_findings findings;
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ .chip = "SST39VF1601" });
	rig_set(&rig, "worn", "0x155540:3:1");
	assert_false(run_selftest(&rig, true, &findings));
	assert_int_equal(rig.error.kind, NOR_ERR_MISMATCH);
	assert_non_null(strstr(rig.error.message, "1 byte, at 0x155540"));
	assert_int_equal(findings.faults.count, 0);
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_family_passes_with_wp_free_or_grounded),
		cmocka_unit_test(every_part_passes_when_blank),
		cmocka_unit_test(locks_that_cannot_be_lifted_are_worked_around),
		cmocka_unit_test(mirrored_contents_are_only_a_warning),
		cmocka_unit_test(a_worn_cell_is_not_taken_for_a_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
