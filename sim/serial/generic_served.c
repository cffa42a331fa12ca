/*
 * Reads just enough of a served table (JEDEC JESD216B, 6.4) for the chip to keep its promises
 * about waits and times. The table may be short or nonsense. Geometry never comes from here.
 */
#include "sim/serial/generic.h"
#include "sim/serial/sfdp_writer.h"

#define BASIC_DWORDS 16

/* DWORDs are numbered from 1, as in the standard. */
struct basic_table {
	uint32_t count;
	uint32_t dwords[BASIC_DWORDS + 1];
};

static uint32_t field(uint32_t dword, unsigned lowest_bit, unsigned width)
{
	return dword >> lowest_bit & ((UINT32_C(1) << width) - 1);
}

static uint32_t dword_at(const uint8_t *table, size_t length, size_t address)
{
	uint32_t dword = 0;

	for (size_t i = sizeof(dword); i--;)
		dword = dword << 8 | (address + i < length ? table[address + i] : UINT8_MAX);
	return dword;
}

static struct basic_table find_basic_table(const uint8_t *table, size_t length)
{
	struct basic_table basic = { 0 };
	uint32_t address = field(dword_at(table, length, SFDP_HEADER_SIZE + 4), 0, 24);

	if (dword_at(table, length, 0) == SFDP_SIGNATURE)
		basic.count =
			MIN(field(dword_at(table, length, SFDP_HEADER_SIZE), 24, 8), BASIC_DWORDS);
	for (size_t i = 0; i < basic.count; i++)
		basic.dwords[i + 1] = dword_at(table, length, address + 4 * i);
	return basic;
}

void generic_adopt_interface(struct generic_nature *nature, const uint8_t *table, size_t length)
{
	static const uint8_t support_bits[] = { 21, 22, 16, 20 };
	struct basic_table basic = find_basic_table(table, length);
	uint32_t quad_enable = field(basic.dwords[15], 20, 3);

	for (unsigned i = 0; basic.count >= 4 && i < ARRAY_LEN(support_bits); i++) {
		struct spi_instruction *read = &nature->reads[i];
		uint32_t entry = field(basic.dwords[3 + i / 2], i % 2 * 16, 16);

		read->opcode =
			field(basic.dwords[1], support_bits[i], 1) ? (uint8_t)(entry >> 8) : 0;
		read->mode_clocks = (uint8_t)field(entry, 5, 3);
		read->dummy_clocks = (uint8_t)field(entry, 0, 5);
	}
	if (basic.count >= 15 && quad_enable < GENERIC_QE_COUNT)
		nature->quad_enable = (enum generic_quad_enable)quad_enable;
}

/* A time is a five-bit count from 1, with the choice of unit above it. */
static void fit(struct spi_duration *duration, uint32_t coded, const uint64_t *units_ps,
		uint32_t multiplier_code)
{
	uint64_t typical_ps = (field(coded, 0, 5) + 1) * units_ps[coded >> 5];

	duration->typical_ps = MIN(duration->typical_ps, typical_ps);
	duration->maximum_ps = MIN(duration->maximum_ps, typical_ps * 2 * (multiplier_code + 1));
}

void generic_adopt_times(struct generic_nature *nature, const uint8_t *table, size_t length)
{
	static const uint64_t erase_units[] = { SIM_MS(1), SIM_MS(16), SIM_MS(128), SIM_MS(1000) };
	static const uint64_t chip_units[] = { SIM_MS(16), SIM_MS(256), SIM_MS(4000),
					       SIM_MS(64000) };
	static const uint64_t program_units[] = { SIM_US(8), SIM_US(64) };
	struct basic_table basic = find_basic_table(table, length);
	uint32_t erase_multiplier = field(basic.dwords[10], 0, 4);
	uint32_t program_multiplier = field(basic.dwords[11], 0, 4);

	if (basic.count < 11)
		return;
	for (unsigned type = 0; type < SFDP_ERASE_TYPES; type++) {
		uint32_t entry = field(basic.dwords[8 + type / 2], type % 2 * 16, 16);

		for (size_t i = 0; field(entry, 0, 8) && i < nature->eraser_count; i++)
			if (nature->erasers[i].opcode == entry >> 8)
				fit(&nature->erasers[i].duration,
				    field(basic.dwords[10], 4 + 7 * type, 7), erase_units,
				    erase_multiplier);
	}
	fit(&nature->program_time, field(basic.dwords[11], 8, 6), program_units,
	    program_multiplier);
	/* Hosts differ on which multiplier covers chip erase, so it keeps to both. */
	fit(&nature->chip_erase_time, field(basic.dwords[11], 24, 7), chip_units,
	    MIN(erase_multiplier, program_multiplier));
}
