/* What all parts of one simulator share: its settings, its faults and its record. */
#pragma once

#include "sim/sim.h"

/* Simulated time is in picoseconds, so that a 30 MHz period loses nothing that matters. */
#define SIM_NS(count) ((uint64_t)(count)*UINT64_C(1000))
#define SIM_US(count) (SIM_NS(count) * UINT64_C(1000))
#define SIM_MS(count) (SIM_US(count) * UINT64_C(1000))
#define SIM_NEVER UINT64_MAX
/* No clock gets this far, which leaves room to add to any time. */
#define SIM_LAST_PS (UINT64_C(1) << 63)

#define SIM_MAX_LINE_FAULTS 8

/* The lines at the chip's socket. */
enum sim_line {
	SIM_LINE_A0 = 0,    /* to A21 */
	SIM_LINE_DQ0 = 22,  /* to DQ15 */
	SIM_LINE_SIO0 = 38, /* to SIO3 */
	SIM_LINE_COUNT = 42,
};

enum sim_line_fault_kind {
	SIM_LINE_STUCK_LOW,
	SIM_LINE_STUCK_HIGH,
	SIM_LINES_SHORTED, /* low wins */
	SIM_LINES_SWAPPED,
};

struct sim_line_fault {
	enum sim_line_fault_kind kind;
	uint8_t line;
	uint8_t other_line;
};

/* The conditions at the socket. They can change between any two USB transfers. */
struct sim_conditions {
	bool maximum_timings;
	bool wp_grounded;      /* WP# is tied to ground at the chip */
	bool quad_unwired;     /* SIO2 and SIO3 have their pull-ups but do not reach the adapter */
	bool ready_unwired;    /* nor does RY/BY# */
	bool address_readback; /* the shift board has its three optional 74LV165A */
	bool socket_empty;     /* the chip sees and drives nothing */
	bool stays_busy;       /* a program or erase, once begun, does not end while this holds */
	bool has_worn_cell;
	bool worn_level; /* the level that the worn cell keeps, whatever is done to it */
	uint8_t worn_bit;
	uint32_t worn_offset;
	uint8_t line_fault_count;
	struct sim_line_fault line_faults[SIM_MAX_LINE_FAULTS];
};

struct sim_duration {
	uint64_t typical_ps;
	uint64_t maximum_ps;
};

struct sim_trace;

struct sim_world {
	struct sim_conditions conditions;
	struct sim_counters counters;
	uint64_t random;	 /* state for base/random.h */
	struct sim_trace *trace; /* NULL unless pins are being recorded */
	/* One-shot faults that await a transfer of their kind, with this number or later; or 0. */
	uint64_t lose_out_from;
	uint64_t corrupt_reply_from;
	char violations[SIM_KEPT_VIOLATIONS][SIM_VIOLATION_SIZE];
};

/* Records that the host did what a datasheet forbids. */
void sim_violate(struct sim_world *world, uint64_t now_ps, const char *format, ...)
	PRINTF_LIKE(3, 4);

static inline uint64_t sim_duration_ps(const struct sim_world *world, struct sim_duration duration)
{
	return world->conditions.maximum_timings ? duration.maximum_ps : duration.typical_ps;
}

/* The bit of the byte at `offset` that is worn out, or 0. */
static inline uint8_t sim_worn_mask(const struct sim_world *world, uint32_t offset)
{
	const struct sim_conditions *conditions = &world->conditions;
	bool is_worn = conditions->has_worn_cell && offset == conditions->worn_offset;

	return (uint8_t)(is_worn ? 1U << conditions->worn_bit % 8 : 0);
}

/* Makes the worn cell, if there is one in this array, hold its level. */
static inline void sim_apply_wear(const struct sim_world *world, uint8_t *cells, size_t size)
{
	uint32_t offset = world->conditions.worn_offset;
	uint8_t mask = sim_worn_mask(world, offset);

	if (mask && offset < size)
		cells[offset] = (uint8_t)((cells[offset] & ~mask) |
					  (world->conditions.worn_level ? mask : 0));
}

/* Zeroed memory. */
void *sim_allocate(size_t size, struct nor_error *error);
/* Adds a name to a comma-separated list of choices for a message. */
void sim_list_append(char *list, size_t size, const char *name);

/*
 * Finds `key` in a "KEY=VALUE,..." list, which may be NULL, and copies its value.
 * Returns false where it is absent.
 */
bool sim_trait(const char *traits, const char *key, char *value, size_t value_size);
/* Fails, naming the choices, if `traits` has a key outside the NULL-terminated `known`. */
bool sim_traits_check(const char *traits, const char *const *known, struct nor_error *error);
