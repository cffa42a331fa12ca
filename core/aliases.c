#include "core/aliases.h"

struct alias_scan {
	const struct nor_aliases_source *source;
	uint16_t own[NOR_ALIASES_MAX_BASES];
	uint16_t beside[NOR_ALIASES_MAX_LINES][NOR_ALIASES_MAX_BASES];
};

static uint32_t bit(unsigned line)
{
	return UINT32_C(1) << line;
}

static bool read_beside(const struct nor_aliases_source *source, uint32_t flipped, uint16_t *words,
			struct nor_error *error)
{
	uint32_t addresses[NOR_ALIASES_MAX_BASES] = { 0 };

	for (size_t i = 0; i < source->base_count; i++)
		addresses[i] = source->bases[i] ^ flipped;
	return source->read(source->user, addresses, words, source->base_count, error);
}

/*
 * Where low wins a short, only the corner with both lines high reads differently; where high wins,
 * only that with both low. `across` holds the words with both lines flipped, or is NULL to ask
 * whether they are worth reading.
 */
static bool fits_short(const struct alias_scan *scan, unsigned one, unsigned other, bool high_wins,
		       const uint16_t *across)
{
	bool supported = false;

	for (size_t i = 0; i < scan->source->base_count; i++) {
		uint32_t odd = high_wins ? scan->source->bases[i] : ~scan->source->bases[i];
		const uint16_t corners[] = { scan->own[i], scan->beside[one][i],
					     scan->beside[other][i], across ? across[i] : 0 };
		unsigned odd_corner = (odd >> one & 1) | (odd >> other & 1) << 1;
		uint16_t common = corners[odd_corner == 0];

		for (unsigned corner = 0; corner < ARRAY_LEN(corners) - !across; corner++)
			if (corner != odd_corner && corners[corner] != common)
				return false;
		supported |= odd_corner && (!across || corners[odd_corner] != common);
	}
	return supported;
}

static bool test_pair(const struct alias_scan *scan, unsigned one, unsigned other,
		      struct nor_aliases *aliases, struct nor_error *error)
{
	uint32_t pair = bit(one) | bit(other);
	uint16_t across[NOR_ALIASES_MAX_BASES];

	if (!fits_short(scan, one, other, false, NULL) && !fits_short(scan, one, other, true, NULL))
		return true;
	if (!read_beside(scan->source, pair, across, error))
		return false;
	if (!fits_short(scan, one, other, false, across) &&
	    !fits_short(scan, one, other, true, across))
		return true;
	aliases->dead &= ~pair;
	if (aliases->short_count < ARRAY_LEN(aliases->shorts))
		aliases->shorts[aliases->short_count++] = pair;
	return true;
}

bool nor_aliases_find(const struct nor_aliases_source *source, struct nor_aliases *aliases,
		      struct nor_error *error)
{
	struct alias_scan scan = { .source = source };

	*aliases = (struct nor_aliases){ .dead = bit(source->lines) - 1 };
	if (!source->base_count)
		return true;
	if (!read_beside(source, 0, scan.own, error))
		return false;
	for (unsigned line = 0; line < source->lines; line++) {
		if (!read_beside(source, bit(line), scan.beside[line], error))
			return false;
		for (size_t i = 0; i < source->base_count; i++)
			if (scan.beside[line][i] != scan.own[i])
				aliases->dead &= ~bit(line);
	}
	for (unsigned other = 1; other < source->lines; other++)
		for (unsigned one = 0; one < other; one++)
			if (!test_pair(&scan, one, other, aliases, error))
				return false;
	return true;
}
