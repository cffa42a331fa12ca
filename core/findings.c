#include "core/findings.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/format.h"

/* Shorter runs of lines are listed one by one. */
#define SHORTEST_RANGE 4

void nor_findings_add_check(struct nor_findings *findings, const char *name,
			    enum nor_check_result result, const char *format, ...)
{
	size_t at = findings->check_count++;
	va_list args;

	assert(at < NOR_MAX_CHECKS);
	findings->checks[at].name = name;
	findings->checks[at].result = result;
	va_start(args, format);
	vsnprintf(findings->checks[at].detail.text, sizeof(struct nor_findings_text), format, args);
	va_end(args);
}

void nor_findings_add_unproved(struct nor_findings *findings, const char *format, ...)
{
	size_t at = findings->unproved_count++;
	va_list args;

	assert(at < NOR_MAX_UNPROVED);
	va_start(args, format);
	vsnprintf(findings->unproved[at].text, sizeof(struct nor_findings_text), format, args);
	va_end(args);
}

void nor_findings_suspect(struct nor_findings *findings, uint64_t lines)
{
	if (!findings->faults.count)
		line_faults_add(&findings->faults, LINE_SUSPECT, lines);
}

bool nor_findings_are_certain(const struct nor_findings *findings)
{
	for (size_t i = 0; i < findings->faults.count; i++)
		if (findings->faults.items[i].kind != LINE_SUSPECT)
			return true;
	return false;
}

static unsigned run_length(uint64_t lines, unsigned first)
{
	unsigned end = first + 1;

	while (lines & LINE_BIT(end) && end != LINE_A0 && end != LINE_SIO0)
		end++;
	return end - first;
}

struct nor_findings_text nor_findings_describe_lines(uint64_t lines)
{
	struct nor_findings_text list = { "" };

	for (unsigned line = 0; line < LINE_COUNT; line++) {
		if (!(lines & LINE_BIT(line)))
			continue;
		format_append(list.text, sizeof(list.text), "%s%s", list.text[0] ? ", " : "",
			      line_name(line).text);
		if (run_length(lines, line) >= SHORTEST_RANGE) {
			line += run_length(lines, line) - 1;
			format_append(list.text, sizeof(list.text), "-%s", line_name(line).text);
		}
	}
	return list;
}

struct nor_findings_text nor_findings_describe_fault(const struct line_fault *fault)
{
	static const char *const predicates[] = {
		[LINE_STUCK_LOW] = "is stuck low",
		[LINE_STUCK_HIGH] = "is stuck high, or open",
		[LINE_DEAD] = "has no effect: it is stuck or open",
		[LINE_SHORTED] = "are shorted",
		[LINE_SWAPPED] = "are swapped",
	};
	uint64_t others = fault->lines & (fault->lines - 1);
	struct nor_findings_text sentence = { "" };

	if (fault->kind == LINE_SUSPECT)
		format_append(sentence.text, sizeof(sentence.text), "%s%s may be at fault",
			      others ? "any of " : "",
			      nor_findings_describe_lines(fault->lines).text);
	else
		format_append(sentence.text, sizeof(sentence.text), "%s%s%s %s",
			      nor_findings_describe_lines(fault->lines ^ others).text,
			      others ? " and " : "", nor_findings_describe_lines(others).text,
			      predicates[fault->kind]);
	return sentence;
}

bool nor_findings_fail(const struct line_faults *faults, struct nor_error *error)
{
	nor_fail_as(error, NOR_REASON_LINE_FAULT,
		    "switch the board off, check that wire from end to end and against its "
		    "neighbours, and check --board; then try again",
		    "%s", "");
	for (size_t i = 0; i < faults->count; i++)
		nor_error_append(error, "%s%s", i ? "; " : "",
				 nor_findings_describe_fault(&faults->items[i]).text);
	return false;
}
