#include "adapters/lines.h"

#include <stdio.h>

#include "base/util.h"

struct line_name line_name(unsigned line)
{
	struct line_name name;

	if (line < LINE_A0)
		snprintf(name.text, sizeof(name.text), "DQ%u", line);
	else if (line < LINE_SIO0)
		snprintf(name.text, sizeof(name.text), "A%u", line - LINE_A0);
	else
		snprintf(name.text, sizeof(name.text), "SIO%u", (uint8_t)(line - LINE_SIO0));
	return name;
}

void line_faults_add(struct line_faults *faults, enum line_fault_kind kind, uint64_t lines)
{
	for (size_t i = 0; i < faults->count; i++)
		if (faults->items[i].kind == kind && faults->items[i].lines == lines)
			return;
	if (lines && faults->count < ARRAY_LEN(faults->items))
		faults->items[faults->count++] = (struct line_fault){ kind, lines };
}

bool line_faults_equal(const struct line_faults *a, const struct line_faults *b)
{
	bool equal = a->count == b->count;

	for (size_t i = 0; equal && i < a->count; i++)
		equal = a->items[i].kind == b->items[i].kind &&
			a->items[i].lines == b->items[i].lines;
	return equal;
}

/* The other lines that account, in each of these ways, for all that one line was seen to do. */
struct partners {
	uint64_t low_wins;
	uint64_t high_wins;
	uint64_t seen_alike;
	uint64_t followed;
};

static uint64_t spread(uint64_t levels, unsigned line)
{
	return levels & LINE_BIT(line) ? UINT64_MAX : 0;
}

static struct line_fault explain(const struct line_sample *samples, size_t count, unsigned line,
				 uint64_t faulty)
{
	const uint64_t own = LINE_BIT(line);
	struct partners partners = { ~own, ~own, faulty & ~own, ~own };
	uint64_t always = UINT64_MAX;
	uint64_t ever = 0;

	for (size_t i = 0; i < count; i++) {
		uint64_t driven = spread(samples[i].driven, line);
		uint64_t seen = spread(samples[i].seen, line);

		partners.low_wins &= ~(seen ^ (driven & samples[i].driven));
		partners.high_wins &= ~(seen ^ (driven | samples[i].driven));
		partners.seen_alike &= ~(seen ^ samples[i].seen);
		partners.followed &= ~(seen ^ samples[i].driven);
		always &= seen;
		ever |= seen;
	}

	uint64_t shorted = partners.low_wins | partners.high_wins | partners.seen_alike;

	if (always || !ever)
		return (struct line_fault){ always ? LINE_STUCK_HIGH : LINE_STUCK_LOW, own };
	if (shorted && __builtin_popcountll(shorted) == 1)
		return (struct line_fault){ LINE_SHORTED, own | shorted };
	if (!shorted && __builtin_popcountll(partners.followed) == 1)
		return (struct line_fault){ LINE_SWAPPED, own | partners.followed };
	return (struct line_fault){ LINE_SUSPECT, own };
}

void line_faults_judge(struct line_faults *faults, const struct line_sample *samples, size_t count,
		       uint64_t watched)
{
	uint64_t faulty = 0;
	uint64_t unexplained = 0;

	for (size_t i = 0; i < count; i++)
		faulty |= (samples[i].driven ^ samples[i].seen) & watched;
	for (unsigned line = 0; line < LINE_COUNT; line++) {
		if (!(faulty & LINE_BIT(line)))
			continue;

		struct line_fault fault = explain(samples, count, line, faulty);

		if (fault.kind == LINE_SUSPECT)
			unexplained |= fault.lines;
		else
			line_faults_add(faults, fault.kind, fault.lines);
	}
	line_faults_add(faults, LINE_SUSPECT, unexplained);
}
