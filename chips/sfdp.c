/* The SFDP header, the parameter headers and the 4-byte address table. JEDEC JESD216B. */
#include <string.h>

#include "chips/sfdp_private.h"

#define SIGNATURE "SFDP"

enum {
	HEADER_BYTES = 8, /* the SFDP header and each parameter header alike */
	MINOR_AT = 4,
	MAJOR_AT = 5,
	LAST_HEADER_AT = 6,
	KNOWN_MAJOR = 1,
	FOUR_BYTE_TABLE_DWORDS = 2,

	ID_BASIC = 0xff00,
	ID_SECTOR_MAP = 0xff81,
	ID_FOUR_BYTE = 0xff84,
	ID_MICROCHIP = 0x01bf,
	ID_MICROCHIP_WITHOUT_BANK = 0xffbf,
};

uint32_t sfdp_dword(struct sfdp_table table, size_t number)
{
	if (number > table.dwords)
		return UINT32_MAX;

	const uint8_t *at = table.bytes + 4 * (number - 1);

	return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static enum sfdp_table_kind kind_of(uint16_t id)
{
	switch (id) {
	case ID_BASIC:
		return SFDP_TABLE_BASIC;
	case ID_SECTOR_MAP:
		return SFDP_TABLE_SECTOR_MAP;
	case ID_FOUR_BYTE:
		return SFDP_TABLE_FOUR_BYTE;
	case ID_MICROCHIP:
	case ID_MICROCHIP_WITHOUT_BANK:
		return SFDP_TABLE_MICROCHIP;
	default:
		return SFDP_TABLE_OTHER;
	}
}

static struct sfdp_header read_header(const uint8_t *bytes, size_t index)
{
	struct sfdp_table table = { bytes + HEADER_BYTES * (index + 1), 2 };
	uint32_t first = sfdp_dword(table, 1), second = sfdp_dword(table, 2);
	struct sfdp_header header = {
		.id = (uint16_t)(sfdp_byte(second, 24) << 8 | sfdp_byte(first, 0)),
		.minor = sfdp_byte(first, 8),
		.major = sfdp_byte(first, 16),
		.dwords = sfdp_byte(first, 24),
		.address = sfdp_bits(second, 23, 0),
	};

	/* The SST26WF016B of rev C has an empty header with the basic table's ID. */
	header.kind = header.dwords ? kind_of(header.id) : SFDP_TABLE_EMPTY;
	return header;
}

static size_t table_end(const struct sfdp_header *header)
{
	return header->address + (size_t)4 * header->dwords;
}

static bool has_signature(const uint8_t *bytes, size_t length)
{
	return length >= strlen(SIGNATURE) && memcmp(bytes, SIGNATURE, strlen(SIGNATURE)) == 0;
}

size_t nor_sfdp_extent(const uint8_t *bytes, size_t length)
{
	if (length < HEADER_BYTES)
		return HEADER_BYTES;
	if (!has_signature(bytes, length))
		return 0;

	size_t count = (size_t)bytes[LAST_HEADER_AT] + 1;
	size_t extent = HEADER_BYTES * (count + 1);

	if (length < extent)
		return extent;
	for (size_t i = 0; i < count; i++) {
		struct sfdp_header header = read_header(bytes, i);

		if (header.dwords && table_end(&header) <= NOR_SFDP_MAX_BYTES)
			extent = MAX(extent, table_end(&header));
	}
	return extent;
}

static void read_headers(struct sfdp *sfdp, const uint8_t *bytes, size_t length)
{
	size_t declared = (size_t)bytes[LAST_HEADER_AT] + 1;

	sfdp->header_count = MIN(declared, length / HEADER_BYTES - 1);
	if (sfdp->header_count < declared)
		nor_table_warn(&sfdp->warnings, "only %zu of %zu parameter headers are there",
			       sfdp->header_count, declared);

	for (size_t i = 0; i < sfdp->header_count; i++) {
		struct sfdp_header header = read_header(bytes, i);

		sfdp->headers[i] = header;
		if (header.dwords && table_end(&header) > length)
			nor_table_warn(&sfdp->warnings,
				       "table %04x at 0x%x runs past the last byte at hand",
				       header.id, header.address);
		/* A map that cannot be read still says that erasing is not uniform. */
		if (header.kind == SFDP_TABLE_SECTOR_MAP)
			sfdp->map.present = true;
	}
}

/* The latest revision of a kind of table that has at least `min_dwords`; else an empty one. */
static struct sfdp_table take_table(struct sfdp *sfdp, const uint8_t *bytes, size_t length,
				    enum sfdp_table_kind kind, size_t min_dwords)
{
	struct sfdp_header *best = NULL;
	struct sfdp_table table = { 0 };

	for (size_t i = 0; i < sfdp->header_count; i++) {
		struct sfdp_header *header = &sfdp->headers[i];

		if (header->kind != kind || header->major != KNOWN_MAJOR ||
		    header->address >= length)
			continue;

		size_t dwords = MIN(header->dwords, (length - header->address) / 4);

		if (dwords >= min_dwords &&
		    (!best || header->minor > best->minor ||
		     (header->minor == best->minor && dwords > table.dwords))) {
			best = header;
			table = (struct sfdp_table){ bytes + header->address, dwords };
		}
	}
	if (best)
		best->decoded = true;
	return table;
}

static void decode_four_byte(struct sfdp *sfdp, struct sfdp_table table)
{
	static const uint8_t standard_opcodes[SFDP_4B_COMMANDS] = {
		[SFDP_4B_READ] = 0x13,
		[SFDP_4B_FAST_READ] = 0x0c,
		[SFDP_4B_READ_1_1_2] = 0x3c,
		[SFDP_4B_READ_1_2_2] = 0xbc,
		[SFDP_4B_READ_1_1_4] = 0x6c,
		[SFDP_4B_READ_1_4_4] = 0xec,
		[SFDP_4B_PROGRAM] = 0x12,
		[SFDP_4B_PROGRAM_1_1_4] = 0x34,
		[SFDP_4B_PROGRAM_1_4_4] = 0x3e,
		[SFDP_4B_DTR_READ] = 0x0e,
		[SFDP_4B_DTR_READ_1_2_2] = 0xbe,
		[SFDP_4B_DTR_READ_1_4_4] = 0xee,
		[SFDP_4B_READ_VOLATILE_LOCK] = 0xe0,
		[SFDP_4B_WRITE_VOLATILE_LOCK] = 0xe1,
		[SFDP_4B_READ_NONVOLATILE_LOCK] = 0xe2,
		[SFDP_4B_WRITE_NONVOLATILE_LOCK] = 0xe3,
	};
	uint32_t offered = sfdp_dword(table, 1);

	sfdp->four_byte.present = true;
	for (unsigned i = 0; i < SFDP_4B_COMMANDS; i++)
		if (sfdp_bit(offered, i))
			sfdp->four_byte.opcodes[i] = standard_opcodes[i];

	for (unsigned i = 0; i < SFDP_ERASE_TYPES; i++) {
		struct sfdp_erase_type *type = &sfdp->basic.erase_types[i];
		uint8_t opcode = sfdp_byte(sfdp_dword(table, 2), 8 * i);

		if (sfdp_bit(offered, SFDP_4B_ERASE_TYPE_1 + i) && type->size && opcode != 0xff)
			type->four_byte_opcode = opcode;
	}
}

const char *sfdp_decode(struct sfdp *sfdp, const uint8_t *bytes, size_t length)
{
	memset(sfdp, 0, sizeof(*sfdp));
	length = MIN(length, NOR_SFDP_MAX_BYTES);
	if (!has_signature(bytes, length))
		return "there is no SFDP signature";
	if (length < HEADER_BYTES)
		return "the SFDP header is cut short";
	sfdp->major = bytes[MAJOR_AT];
	sfdp->minor = bytes[MINOR_AT];
	if (sfdp->major != KNOWN_MAJOR)
		return "the SFDP header has an unknown major revision";
	read_headers(sfdp, bytes, length);

	struct sfdp_table table =
		take_table(sfdp, bytes, length, SFDP_TABLE_BASIC, SFDP_DWORDS_ORIGINAL);
	const char *problem = table.dwords ? sfdp_decode_basic(sfdp, table)
					   : "the SFDP basic table is missing or cut short";

	if (problem)
		return problem;

	if (sfdp->map.present)
		sfdp_decode_sector_map(sfdp,
				       take_table(sfdp, bytes, length, SFDP_TABLE_SECTOR_MAP, 1));
	table = take_table(sfdp, bytes, length, SFDP_TABLE_FOUR_BYTE, FOUR_BYTE_TABLE_DWORDS);
	if (table.dwords)
		decode_four_byte(sfdp, table);
	table = take_table(sfdp, bytes, length, SFDP_TABLE_MICROCHIP, SFDP_MICROCHIP_MIN_DWORDS);
	if (table.dwords)
		sfdp_decode_microchip(sfdp, table);
	sfdp_check(sfdp);
	return NULL;
}
