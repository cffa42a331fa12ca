/* What the checks of the wiring have found so far, and the words for it. */
#pragma once

#include "adapters/lines.h"
#include "base/error.h"
#include "chips/chip.h"

#define NOR_MAX_CHECKS 6
#define NOR_MAX_UNPROVED 6
#define NOR_MAX_ERASED_RANGES 32

enum nor_check_result {
	NOR_CHECK_PASSED,
	NOR_CHECK_FAILED,
	NOR_CHECK_SKIPPED,
};

struct nor_findings_text {
	char text[256];
};

/* Starts zeroed, and is filled in as far as the test got. */
struct nor_findings {
	size_t check_count;
	struct {
		const char *name; /* static: "adapter", "board", "chip", "wiring" or "array" */
		enum nor_check_result result;
		struct nor_findings_text detail;
	} checks[NOR_MAX_CHECKS];

	/* Every fault but LINE_SUSPECT fails the test. */
	struct line_faults faults;
	uint64_t working_lines; /* seen to reach the chip at both levels */
	const char *advice;	/* static: what to try about the suspects, or NULL */
	size_t unproved_count;
	struct nor_findings_text unproved[NOR_MAX_UNPROVED];

	/* In address order: what --destructive has erased, or in a dry run would. */
	size_t erased_count;
	struct nor_range erased[NOR_MAX_ERASED_RANGES];
};

void nor_findings_add_check(struct nor_findings *findings, const char *name,
			    enum nor_check_result result, const char *format, ...)
	PRINTF_LIKE(4, 5);
void nor_findings_add_unproved(struct nor_findings *findings, const char *format, ...)
	PRINTF_LIKE(2, 3);
/* Keeps the first suspects that it is given. */
void nor_findings_suspect(struct nor_findings *findings, uint64_t lines);
bool nor_findings_are_certain(const struct nor_findings *findings);

/* "A0-A3, A7". */
struct nor_findings_text nor_findings_describe_lines(uint64_t lines);
/* "DQ3 is stuck low". */
struct nor_findings_text nor_findings_describe_fault(const struct line_fault *fault);
/* Fails as `line-fault`, naming each of them. */
bool nor_findings_fail(const struct line_faults *faults, struct nor_error *error);
