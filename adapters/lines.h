/* The address and data lines of both buses, and what can be wrong with them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A set of lines is a mask of these bits. */
enum line {
	LINE_DQ0 = 0,
	LINE_A0 = 16,
	LINE_SIO0 = 38,
	LINE_COUNT = 42,
};

#define LINE_BIT(line) (UINT64_C(1) << (line))
#define LINES_DQ (LINE_BIT(LINE_A0) - 1)
#define LINES_A (LINE_BIT(LINE_SIO0) - LINE_BIT(LINE_A0))
#define LINES_SIO (LINE_BIT(LINE_COUNT) - LINE_BIT(LINE_SIO0))

enum line_fault_kind {
	LINE_STUCK_LOW,
	LINE_STUCK_HIGH, /* or open, and pulled up */
	LINE_DEAD,	 /* it has no effect: stuck at a level that cannot be told, or open */
	LINE_SHORTED,	 /* two lines */
	LINE_SWAPPED,	 /* two lines */
	LINE_SUSPECT,	 /* candidates that cannot be told apart; perhaps none is at fault */
};

struct line_fault {
	enum line_fault_kind kind;
	uint64_t lines;
};

/* A zeroed list is empty. */
struct line_faults {
	size_t count;
	struct line_fault items[LINE_COUNT];
};

/* What some lines were told to be, and what they were then seen to be. */
struct line_sample {
	uint64_t driven;
	uint64_t seen;
};

struct line_name {
	char text[8];
};

/* "A17", "DQ3", "SIO2". */
struct line_name line_name(unsigned line);

/* Does nothing for no lines, or for a fault that is listed already. */
void line_faults_add(struct line_faults *faults, enum line_fault_kind kind, uint64_t lines);
bool line_faults_equal(const struct line_faults *a, const struct line_faults *b);
/* Adds a fault for each of the `watched` lines that was ever seen other than it was driven. */
void line_faults_judge(struct line_faults *faults, const struct line_sample *samples, size_t count,
		       uint64_t watched);
