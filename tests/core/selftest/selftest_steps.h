/* Self-tests on a simulator in memory, and what they should find. */
#pragma once

#include "core/selftest/selftest.h"
#include "tests/support/rig.h"

struct selftest_setup {
	const char *chip;
	const char *adapter;
	const char *board;
	const char *traits;
};

/* Whether to run one of `share` cases of a sweep: all of them under NORPROG_THOROUGH=1. */
bool is_sampled(uint64_t *seed, uint32_t share);

void setup_build(struct rig *rig, struct selftest_setup setup);
void fill_with_data(struct rig *rig);

/* Arms "stuck", "short" or "swap" for these lines; for "stuck", `other` is the level. */
struct line_fault arm_fault(struct rig *rig, const char *key, unsigned line, unsigned other);
/* Clears every fault, and whatever it has left in the chip's state or in rescue files. */
void clear_faults(struct rig *rig);

/* Runs it on a fresh opening of the adapter. A failure is left in rig->error. */
bool run_selftest(struct rig *rig, bool destructive, struct nor_findings *findings);

enum naming {
	NAMED,	   /* as the one fault, and for certain */
	SUSPECTED, /* as one of the suspects */
	UNSEEN,
};

/* Fails the test if anything that was said of the fault is untrue. */
enum naming judge_findings(struct rig *rig, struct line_fault fault, bool passed,
			   const struct nor_findings *findings);
