/* Faulty lines, written as "A17:0" for a stuck one and "A3:A4" for a pair. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/format.h"
#include "sim/settings.h"

static const struct line_group {
	const char *prefix;
	uint8_t first;
	uint8_t end;
	bool parallel;
} groups[] = {
	{ .prefix = "A", .first = SIM_LINE_A0, .end = SIM_LINE_DQ0, .parallel = true },
	{ .prefix = "DQ", .first = SIM_LINE_DQ0, .end = SIM_LINE_SIO0, .parallel = true },
	{ .prefix = "SIO", .first = SIM_LINE_SIO0, .end = SIM_LINE_COUNT },
};

struct line_label {
	char text[8];
};

static const struct line_group *group_of(uint8_t line)
{
	const struct line_group *group = groups;

	while (line >= group->end)
		group++;
	return group;
}

static struct line_label name_of(uint8_t line)
{
	struct line_label name;

	snprintf(name.text, sizeof(name.text), "%s%d", group_of(line)->prefix,
		 line - group_of(line)->first);
	return name;
}

static bool parse_line(const char *text, size_t length, bool parallel, uint8_t *line)
{
	for (*line = 0; *line < SIM_LINE_COUNT; ++*line) {
		struct line_label name = name_of(*line);

		if (group_of(*line)->parallel == parallel && strlen(name.text) == length &&
		    strncasecmp(text, name.text, length) == 0)
			return true;
	}
	return false;
}

static enum sim_line_setting setting_of(const struct sim_line_fault *fault)
{
	if (fault->kind == SIM_LINES_SHORTED)
		return SIM_SETTING_SHORT;
	return fault->kind == SIM_LINES_SWAPPED ? SIM_SETTING_SWAP : SIM_SETTING_STUCK;
}

static const char *parse_fault(const char *text, size_t length, enum sim_line_setting setting,
			       bool parallel, struct sim_line_fault *fault)
{
	const char *unknown = parallel ? "this chip's lines are A0 to A21 and DQ0 to DQ15"
				       : "this chip's lines are SIO0 to SIO3";
	const char *colon = memchr(text, ':', length);

	if (!colon)
		return setting == SIM_SETTING_STUCK ? "it should be LINE:0 or LINE:1"
						    : "it should be LINE:LINE";

	size_t first_length = (size_t)(colon - text);
	size_t second_length = length - first_length - 1;

	if (!parse_line(text, first_length, parallel, &fault->line))
		return unknown;
	if (setting == SIM_SETTING_STUCK) {
		fault->kind = colon[1] == '1' ? SIM_LINE_STUCK_HIGH : SIM_LINE_STUCK_LOW;
		fault->other_line = fault->line;
		return second_length == 1 && strchr("01", colon[1]) ? NULL : "the level is 0 or 1";
	}
	fault->kind = setting == SIM_SETTING_SHORT ? SIM_LINES_SHORTED : SIM_LINES_SWAPPED;
	if (!parse_line(colon + 1, second_length, parallel, &fault->other_line))
		return unknown;
	return fault->line == fault->other_line ? "it needs two different lines" : NULL;
}

static bool is_same_place(const struct sim_line_fault *a, const struct sim_line_fault *b)
{
	return setting_of(a) == setting_of(b) &&
	       ((a->line == b->line && a->other_line == b->other_line) ||
		(a->line == b->other_line && a->other_line == b->line));
}

static const char *add_fault(struct sim_conditions *conditions, const struct sim_line_fault *fault)
{
	uint8_t at = 0;

	while (at < conditions->line_fault_count &&
	       !is_same_place(&conditions->line_faults[at], fault))
		at++;
	if (at == SIM_MAX_LINE_FAULTS)
		return "a simulator has at most 8 faulty lines or pairs";
	conditions->line_faults[at] = *fault;
	if (at == conditions->line_fault_count)
		conditions->line_fault_count++;
	return NULL;
}

static void clear_faults(struct sim_conditions *conditions, enum sim_line_setting setting)
{
	uint8_t kept = 0;

	for (size_t i = 0; i < conditions->line_fault_count; i++)
		if (setting_of(&conditions->line_faults[i]) != setting)
			conditions->line_faults[kept++] = conditions->line_faults[i];
	conditions->line_fault_count = kept;
}

const char *sim_lines_parse(struct sim_conditions *conditions, enum sim_line_setting setting,
			    bool parallel, const char *text)
{
	if (strcasecmp(text, "off") == 0) {
		clear_faults(conditions, setting);
		return NULL;
	}
	for (;;) {
		size_t length = strcspn(text, ",");
		struct sim_line_fault fault;
		const char *problem = parse_fault(text, length, setting, parallel, &fault);

		if (!problem)
			problem = add_fault(conditions, &fault);
		if (problem || !text[length])
			return problem;
		text += length + 1;
	}
}

void sim_lines_format(const struct sim_conditions *conditions, enum sim_line_setting setting,
		      char *text, size_t size)
{
	text[0] = '\0';
	for (size_t i = 0; i < conditions->line_fault_count; i++) {
		const struct sim_line_fault *fault = &conditions->line_faults[i];
		struct line_label second = name_of(fault->other_line);

		if (setting == SIM_SETTING_STUCK)
			snprintf(second.text, sizeof(second.text), "%d",
				 fault->kind == SIM_LINE_STUCK_HIGH);
		if (setting_of(fault) == setting)
			format_append(text, size, "%s%s:%s", text[0] ? "," : "",
				      name_of(fault->line).text, second.text);
	}
}
