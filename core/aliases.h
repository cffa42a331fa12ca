/*
 * Which address lines matter to something that gives a word for an address: the array, the CFI
 * table, or whether a command sent there is obeyed. Each *base* is an address whose word is rare.
 * If that word also turns up one line away, for every base, the line has no effect. If it fills
 * three of the four corners that two lines span, they are shorted.
 */
#pragma once

#include "core/driver.h"

#define NOR_ALIASES_MAX_BASES 24
#define NOR_ALIASES_MAX_LINES 31

struct nor_aliases_source {
	bool (*read)(void *user, const uint32_t *addresses, uint16_t *words, size_t count,
		     struct nor_error *error);
	void *user;
	unsigned lines;
	size_t base_count;
	uint32_t bases[NOR_ALIASES_MAX_BASES];
};

/* Bit n is An. A line that is in neither set, and not in a short, has an effect of its own. */
struct nor_aliases {
	uint32_t dead;
	size_t short_count;
	uint32_t shorts[NOR_ALIASES_MAX_LINES]; /* two lines each */
};

bool nor_aliases_find(const struct nor_aliases_source *source, struct nor_aliases *aliases,
		      struct nor_error *error);

/* How many lines address the words of a chip of this size. */
static inline unsigned nor_aliases_line_count(uint32_t size)
{
	return (unsigned)(30 - __builtin_clz(size));
}

static inline uint64_t nor_aliases_lines(uint32_t bits)
{
	return (uint64_t)bits << LINE_A0 & LINES_A;
}
