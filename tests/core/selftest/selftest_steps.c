#include "tests/core/selftest/selftest_steps.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool is_sampled(uint64_t *seed, uint32_t share)
{
	return test_is_thorough() || random_below(seed, share) == 0;
}

void setup_build(struct rig *rig, struct selftest_setup setup)
{
	rig_build(rig, (struct sim_recipe){ .chip = setup.chip,
					    .adapter = setup.adapter,
					    .board = setup.board,
					    .traits = setup.traits,
					    .seed = 1 });
}

void fill_with_data(struct rig *rig)
{
	uint64_t seed = 7;

	random_fill(&seed, rig_array(rig), rig_size(rig));
}

struct line_fault arm_fault(struct rig *rig, const char *key, unsigned line, unsigned other)
{
	char value[32];

	if (strcmp(key, "stuck") == 0) {
		snprintf(value, sizeof(value), "%s:%u", line_name(line).text, other);
		rig_set(rig, key, value);
		return (struct line_fault){ other ? LINE_STUCK_HIGH : LINE_STUCK_LOW,
					    LINE_BIT(line) };
	}
	snprintf(value, sizeof(value), "%s:%s", line_name(line).text, line_name(other).text);
	rig_set(rig, key, value);
	return (struct line_fault){ strcmp(key, "short") == 0 ? LINE_SHORTED : LINE_SWAPPED,
				    LINE_BIT(line) | LINE_BIT(other) };
}

void clear_faults(struct rig *rig)
{
	static unsigned mended;

	rig->state_folder = test_scratch("mended-%u", mended++);
	rig_set(rig, "faults", "off");
	sim_power_cycle(rig->sim);
}

bool run_selftest(struct rig *rig, bool destructive, struct nor_findings *findings)
{
	const struct nor_selftest_options options = { rig->options, destructive, false };

	*findings = (struct nor_findings){ 0 };
	rig_open_adapter(rig);

	bool passed = nor_selftest(&rig->device, &rig->context, rig->adapter, &options, findings,
				   fresh(&rig->error));

	rig_close(rig);
	return passed;
}

enum naming judge_findings(struct rig *rig, struct line_fault fault, bool passed,
			   const struct nor_findings *findings)
{
	const struct line_fault *found = &findings->faults.items[0];
	bool is_stuck = fault.kind == LINE_STUCK_LOW || fault.kind == LINE_STUCK_HIGH;

	if (!findings->faults.count)
		return UNSEEN;
	if (findings->faults.count == 1 && found->kind == LINE_SUSPECT &&
	    found->lines & fault.lines)
		return SUSPECTED;
	if (findings->faults.count == 1 && found->lines == fault.lines && !passed &&
	    rig->error.kind == NOR_ERR_OPERATION &&
	    (found->kind == fault.kind || (is_stuck && found->kind == LINE_DEAD)))
		return NAMED;
	fail_msg("%s on %s: %s, but the test says: %s (%s)", sim_recipe(rig->sim)->chip,
		 sim_recipe(rig->sim)->board, nor_findings_describe_fault(&fault).text,
		 nor_findings_describe_fault(found).text, passed ? "" : rig->error.message);
	return UNSEEN;
}
