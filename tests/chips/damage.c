#include <stdlib.h>
#include <string.h>

#include "tests/chips/fixtures.h"

static bool try_sfdp(const uint8_t *bytes, size_t length, struct nor_chip *chip)
{
	static struct sfdp sfdp;

	assert_true(nor_sfdp_extent(bytes, length) <= NOR_SFDP_MAX_BYTES);
	if (!sfdp_decode(&sfdp, bytes, length))
		sfdp_compare(&sfdp, nor_chip_by_name("SST26WF016B"));
	return !nor_chip_from_sfdp(chip, &unknown_serial_id, bytes, length);
}

static bool try_cfi(const uint8_t *bytes, size_t length, struct nor_chip *chip)
{
	static struct cfi cfi;

	if (!cfi_decode(&cfi, bytes, length))
		cfi_compare(&cfi, nor_chip_by_name("SST38VF6404B"));
	return !nor_chip_from_cfi(chip, &unknown_x16_id, bytes, length, BOARD_REACH);
}

/* On a copy of exactly its length, so that the sanitizer sees any read past the end. */
static bool gives_row(const struct table *table, enum nor_bus bus)
{
	uint8_t *copy = malloc(MAX(table->length, 1));
	struct nor_chip chip;

	if (!copy)
		abort();
	memcpy(copy, table->bytes, table->length);

	bool usable = (bus == NOR_BUS_SERIAL ? try_sfdp : try_cfi)(copy, table->length, &chip);

	free(copy);
	if (usable)
		assert_valid_row(&chip);
	return usable;
}

static void mutate(struct table *table, uint64_t *seed)
{
	for (uint32_t left = 1 + random_below(seed, 6); left; left--) {
		uint8_t *byte = &table->bytes[random_below(seed, (uint32_t)table->length)];
		uint8_t choices[] = { 0x00, 0xff, (uint8_t)random_next(seed),
				      (uint8_t)(*byte ^ 1 << random_below(seed, 8)) };

		*byte = choices[random_below(seed, ARRAY_LEN(choices))];
	}
}

void survive_damage(struct table table, enum nor_bus bus, unsigned rounds)
{
	uint64_t seed = table.length;
	unsigned rows = 0;

	for (unsigned round = 0; round < rounds; round++) {
		struct table mutant = table;

		mutate(&mutant, &seed);
		rows += gives_row(&mutant, bus);
	}
	/* Both outcomes must occur, or the damage would prove nothing. */
	assert_in_range(rows, 1, rounds - 1);
	while (table.length--)
		gives_row(&table, bus);
}
