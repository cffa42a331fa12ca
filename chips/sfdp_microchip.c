/*
 * Microchip's parameter table: DS20005013, Table 9-1 and section 9.1 of rev C, Table 11-1 of rev D.
 * The revisions number the erase types differently, but each agrees with its own basic table.
 */
#include <string.h>

#include "base/number.h"
#include "chips/sfdp_private.h"

enum {
	FEATURES_DWORD = 2,
	SUPPLY_DWORD = 3,
	BYTE_PROGRAM_TYPICAL_AT = 0x0c,
	PAGE_PROGRAM_TYPICAL_AT = 0x0e,
	BLOCK_ERASE_TYPICAL_AT = 0x0f,
	CHIP_ERASE_TYPICAL_AT = 0x10,
	TYPICAL_TO_MAX = 5, /* each maximum lies this far after its typical time */
	SECID_PROGRAM_AT = 0x16,
	WP_ENABLE_AT = 0x17,
	SUSPEND_AT = 0x18,
	POWER_DOWN_AT = 0x19,
	WAKE_AT = 0x1a,
	OPCODES_AT = 0x20,
	BURST_READS_DWORD = 16,
	PLAIN_READS_DWORD = 17,
	SECID_DWORD = 19,
	FIRST_SECTION_DWORD = 20,

	US = 1,
	TENTH_MS = 100,
	MS = 1000,
};

#define MAIN_BLOCK_BYTES KIB(64)

/* Three decimal digits: F165H is 1.65 V. */
static uint16_t supply_mv(uint32_t field)
{
	uint32_t volts = sfdp_bits(field, 11, 8), tenths = sfdp_bits(field, 7, 4);
	uint32_t hundredths = sfdp_bits(field, 3, 0);

	if (volts > 9 || tenths > 9 || hundredths > 9)
		return 0;
	return (uint16_t)(volts * 1000 + tenths * 100 + hundredths * 10);
}

static uint32_t time_us(struct sfdp_table table, size_t at, uint32_t unit_us)
{
	return table.bytes[at] == 0xff ? 0 : table.bytes[at] * unit_us;
}

static struct nor_duration duration(struct sfdp_table table, size_t typical_at, uint32_t unit_us)
{
	return (struct nor_duration){
		.typical_us = time_us(table, typical_at, unit_us),
		.max_us = time_us(table, typical_at + TYPICAL_TO_MAX, unit_us),
	};
}

static void decode_times(struct sfdp_microchip *vendor, struct sfdp_table table)
{
	vendor->byte_program = duration(table, BYTE_PROGRAM_TYPICAL_AT, US);
	vendor->page_program = duration(table, PAGE_PROGRAM_TYPICAL_AT, TENTH_MS);
	vendor->block_erase = duration(table, BLOCK_ERASE_TYPICAL_AT, MS);
	vendor->chip_erase = duration(table, CHIP_ERASE_TYPICAL_AT, MS);
	vendor->secid_program_max_us = time_us(table, SECID_PROGRAM_AT, TENTH_MS);
	vendor->wp_enable_max_us = time_us(table, WP_ENABLE_AT, MS);
	vendor->suspend_max_us = time_us(table, SUSPEND_AT, US);
	vendor->power_down_max_us = time_us(table, POWER_DOWN_AT, US);
	vendor->wake_max_us = time_us(table, WAKE_AT, US);
}

/* Sections 9.4 and 9.5: 0 is bit 0; anything else is signed, and counts from 2^m + 1. */
static int32_t protection_bit(uint8_t field, uint64_t chip_size)
{
	int32_t distance = field < 0x80 ? field : field - 0x100;

	return field ? (int32_t)(chip_size / MAIN_BLOCK_BYTES) + 1 + distance : 0;
}

/* False if it names an erase type that the basic table lacks, or an impossible count. */
static bool decode_section(struct sfdp *sfdp, uint32_t dword)
{
	const struct sfdp_basic *basic = &sfdp->basic;
	uint8_t type = sfdp_byte(dword, 0), exponent = sfdp_byte(dword, 8);

	if (type < 1 || type > SFDP_ERASE_TYPES || !basic->erase_types[type - 1].size ||
	    exponent > 16 || basic->size > UINT32_MAX)
		return false;

	struct sfdp_microchip_section section = {
		.count = UINT32_C(1) << exponent,
		.size = basic->erase_types[type - 1].size,
		.first_bit = protection_bit(sfdp_byte(dword, 16), basic->size),
		.last_bit = protection_bit(sfdp_byte(dword, 24), basic->size),
	};

	/* Section 9.6: the main blocks number 2^m - 2, since the one at each end is split up. */
	if (section.size == MAIN_BLOCK_BYTES)
		section.count -= MIN(section.count, 2);
	sfdp->microchip.sections[sfdp->microchip.section_count++] = section;
	return true;
}

static void decode_sections(struct sfdp *sfdp, struct sfdp_table table)
{
	const struct sfdp_microchip *vendor = &sfdp->microchip;
	uint64_t total = 0;

	for (size_t i = 0; i < SFDP_MICROCHIP_MAX_SECTIONS; i++) {
		uint32_t dword = sfdp_dword(table, FIRST_SECTION_DWORD + i);

		if (dword == UINT32_MAX)
			break;
		if (!decode_section(sfdp, dword)) {
			nor_table_warn(&sfdp->warnings,
				       "section %zu of Microchip's protection map makes no sense",
				       i + 1);
			return;
		}
		total += (uint64_t)vendor->sections[i].count * vendor->sections[i].size;
	}
	if (vendor->section_count && total != sfdp->basic.size)
		nor_table_warn(&sfdp->warnings,
			       "Microchip's protection map covers %s, but the chip has %s",
			       number_format_size(total).text,
			       number_format_size(sfdp->basic.size).text);
}

void sfdp_decode_microchip(struct sfdp *sfdp, struct sfdp_table table)
{
	struct sfdp_microchip *vendor = &sfdp->microchip;
	uint32_t last_secid_byte = sfdp_bits(sfdp_dword(table, SECID_DWORD), 15, 0);

	vendor->present = true;
	vendor->id = (struct nor_id){ 3, { table.bytes[0], table.bytes[1], table.bytes[2] } };
	vendor->features = sfdp_bits(sfdp_dword(table, FEATURES_DWORD), 23, 0);
	vendor->supply_min_mv = supply_mv(sfdp_dword(table, SUPPLY_DWORD));
	vendor->supply_max_mv = supply_mv(sfdp_dword(table, SUPPLY_DWORD) >> 16);
	decode_times(vendor, table);
	memcpy(vendor->opcodes, table.bytes + OPCODES_AT, sizeof(vendor->opcodes));
	vendor->burst_1_4_4 = sfdp_read_command(sfdp_dword(table, BURST_READS_DWORD));
	vendor->burst_4_4_4 = sfdp_read_command(sfdp_dword(table, BURST_READS_DWORD) >> 16);
	vendor->slow_read = sfdp_read_command(sfdp_dword(table, PLAIN_READS_DWORD));
	vendor->fast_read = sfdp_read_command(sfdp_dword(table, PLAIN_READS_DWORD) >> 16);
	vendor->secid_size = last_secid_byte == UINT16_MAX ? 0 : last_secid_byte + 1;
	decode_sections(sfdp, table);
}
