/*
 * From "KEY=VALUE,..." to the generic chip's nature. The defaults are those of Winbond's
 * W25Q32JV. docs/simulator-serial.md lists the traits.
 */
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "sim/serial/generic.h"
#include "sim/serial/sst26.h"

#define MIN_SIZE KIB(128)
#define MAX_SIZE MIB(128)
#define MIN_ERASE_SIZE 256
#define MAX_WAIT_CLOCKS 31

static const struct generic_nature default_nature = {
	.size = MIB(4),
	.page_size = 256,
	.quad_enable = GENERIC_QE_SR2_BIT1,
	.reads = {
		[GENERIC_READ_1_4_4] = { 0xeb, SPI_READ, .address_bytes = 3, .address_lanes = 4,
					 .mode_clocks = 2, .dummy_clocks = 4, .data_lanes = 4 },
		[GENERIC_READ_1_1_4] = { 0x6b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8,
					 .data_lanes = 4 },
		[GENERIC_READ_1_1_2] = { 0x3b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8,
					 .data_lanes = 2 },
		[GENERIC_READ_1_2_2] = { 0xbb, SPI_READ, .address_bytes = 3, .address_lanes = 2,
					 .mode_clocks = 4, .data_lanes = 2 },
		[GENERIC_READ_FAST] = { 0x0b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8 },
	},
	.program_time = { SIM_US(400), SIM_MS(3) },
	.chip_erase_time = { SIM_MS(10000), SIM_MS(50000) },
	.serves_sfdp = true,
};

static struct spi_duration erase_time(uint32_t size)
{
	if (size <= SPI_SECTOR_SIZE)
		return (struct spi_duration){ SIM_MS(45), SIM_MS(400) };
	if (size <= KIB(32))
		return (struct spi_duration){ SIM_MS(120), SIM_MS(1600) };
	return (struct spi_duration){ SIM_MS(150), SIM_MS(2000) };
}

const struct generic_eraser *generic_find_eraser(const struct generic_nature *nature,
						 uint8_t opcode, uint32_t offset)
{
	for (size_t i = 0; i < nature->eraser_count; i++) {
		const struct generic_eraser *eraser = &nature->erasers[i];

		if (eraser->opcode == opcode &&
		    spi_ranges_overlap(eraser->where, (struct spi_range){ offset, 1 }))
			return eraser;
	}
	return NULL;
}

static bool parse_hex(const char *text, uint8_t *bytes, size_t length)
{
	return text && strlen(text) == 2 * length && number_decode_hex(bytes, text, length);
}

static bool parse_number(const char *text, uint32_t limit, uint32_t *number)
{
	uint64_t value;

	if (!text || number_parse_size(text, &value) || value > limit)
		return false;
	*number = (uint32_t)value;
	return true;
}

static bool parse_power_of_two(const char *text, uint32_t least, uint32_t most, uint32_t *number)
{
	return parse_number(text, most, number) && *number >= least && powerof2(*number);
}

static bool parse_size(struct generic_nature *nature, char *text)
{
	return parse_power_of_two(text, MIN_SIZE, MAX_SIZE, &nature->size);
}

static bool parse_id(struct generic_nature *nature, char *text)
{
	return parse_hex(text, nature->id, SPI_ID_LENGTH);
}

static bool parse_page(struct generic_nature *nature, char *text)
{
	return parse_power_of_two(text, 1, SPI_MAX_PAGE_SIZE, &nature->page_size);
}

static bool add_eraser(struct generic_nature *nature, uint8_t opcode, uint32_t size, uint32_t start,
		       uint32_t end)
{
	if (nature->eraser_count == GENERIC_MAX_ERASERS || start >= end || (start | end) % size)
		return false;
	nature->erasers[nature->eraser_count++] =
		(struct generic_eraser){ opcode, size, { start, end - start }, erase_time(size) };
	return true;
}

static bool add_sst26_erasers(struct generic_nature *nature, uint8_t opcode)
{
	for (uint32_t start = 0, end = 0; start < nature->size; start = end) {
		uint32_t size = sst26_block_at(nature->size, start).length;

		while (end < nature->size && sst26_block_at(nature->size, end).length == size)
			end += size;
		if (!add_eraser(nature, opcode, size, start, end))
			return false;
	}
	return true;
}

static bool parse_eraser(struct generic_nature *nature, char *text)
{
	struct spi_instruction taken;
	uint32_t start = 0;
	uint32_t end = nature->size;
	uint32_t size;
	uint8_t opcode;

	if (!parse_hex(strsep(&text, ":"), &opcode, 1) || !text ||
	    (generic_decode(nature, false, opcode, &taken) && taken.action != SPI_ERASE))
		return false;
	if (!strcmp(text, "sst26"))
		return add_sst26_erasers(nature, opcode);
	if (!parse_power_of_two(strsep(&text, "@"), MIN_ERASE_SIZE, nature->size, &size))
		return false;
	if (text && !(parse_number(strsep(&text, "-"), nature->size, &start) &&
		      parse_number(text, nature->size, &end)))
		return false;
	return add_eraser(nature, opcode, size, start, end);
}

static bool parse_list(struct generic_nature *nature, char *text,
		       bool (*parse_item)(struct generic_nature *nature, char *text))
{
	while (text)
		if (!parse_item(nature, strsep(&text, "+")))
			return false;
	return true;
}

static bool parse_erase(struct generic_nature *nature, char *text)
{
	nature->eraser_count = 0;
	return parse_list(nature, text, parse_eraser);
}

static bool parse_addressing(struct generic_nature *nature, char *text)
{
	static const struct {
		const char *name;
		enum generic_addressing addressing;
	} choices[] = {
		{ "3", GENERIC_3_BYTE_ONLY },
		{ "mode", GENERIC_HAS_MODE },
		{ "wren-mode", GENERIC_HAS_MODE | GENERIC_MODE_NEEDS_WREN },
		{ "opcodes", GENERIC_HAS_OPCODES },
		{ "both", GENERIC_HAS_MODE | GENERIC_HAS_OPCODES },
		{ "4", GENERIC_ALWAYS_4_BYTE },
	};

	for (size_t i = 0; i < ARRAY_LEN(choices); i++) {
		if (!strcmp(text, choices[i].name)) {
			nature->addressing = choices[i].addressing;
			return true;
		}
	}
	return false;
}

static bool parse_quad_enable(struct generic_nature *nature, char *text)
{
	uint32_t type;

	if (!parse_number(text, GENERIC_QE_COUNT - 1, &type))
		return false;
	nature->quad_enable = (enum generic_quad_enable)type;
	return true;
}

static bool parse_wait(struct generic_nature *nature, char *text)
{
	size_t index = 0;
	uint32_t clocks;
	uint8_t opcode;

	if (!parse_hex(strsep(&text, ":"), &opcode, 1) || !text)
		return false;
	while (default_nature.reads[index].opcode != opcode)
		if (++index == GENERIC_READ_COUNT)
			return false;

	struct spi_instruction *read = &nature->reads[index];

	if (!strcmp(text, "none")) {
		read->opcode = 0;
		return true;
	}
	if (!parse_number(text, MAX_WAIT_CLOCKS, &clocks))
		return false;
	read->opcode = opcode;
	read->mode_clocks = (uint8_t)MIN(read->mode_clocks, clocks);
	read->dummy_clocks = (uint8_t)(clocks - read->mode_clocks);
	return true;
}

static bool parse_dummy(struct generic_nature *nature, char *text)
{
	return parse_list(nature, text, parse_wait);
}

static bool parse_status(struct generic_nature *nature, char *text)
{
	uint8_t bytes[2] = { 0 };

	if (!parse_hex(text, bytes, 1) && !parse_hex(text, bytes, 2))
		return false;
	nature->factory_status = (uint16_t)(bytes[1] << 8 | bytes[0]);
	return true;
}

static bool parse_sfdp(struct generic_nature *nature, char *text)
{
	nature->serves_sfdp = false;
	return !strcmp(text, "none");
}

/* The size comes first, since other defaults depend on it. */
static const struct trait {
	const char *key;
	bool (*parse)(struct generic_nature *nature, char *text);
	const char *expected;
} traits[] = {
	{ "size", parse_size, "a power of two from 128K to 128M" },
	{ "id", parse_id, "six hex digits, such as ef4016" },
	{ "page", parse_page, "a power of two from 1 to 1024" },
	{ "addressing", parse_addressing, "3, mode, wren-mode, opcodes, both or 4" },
	{ "qe", parse_quad_enable, "a quad enable type from 0 to 6" },
	{ "dummy", parse_dummy,
	  "OPCODE:CLOCKS or OPCODE:none joined by +, "
	  "for 0b, 3b, bb, 6b and eb, with at most 31 clocks" },
	{ "erase", parse_erase,
	  "up to 16 of OPCODE:SIZE, OPCODE:SIZE@START-END or OPCODE:sst26 joined by +, "
	  "such as 20:4K+d8:64K, with free opcodes, "
	  "sizes that are powers of two and ranges aligned to them" },
	{ "status", parse_status, "one or two status registers in hex, such as 1c or 1c02" },
	{ "sfdp", parse_sfdp, "none" },
};

static bool apply_trait(const struct trait *trait, const char *list, struct generic_nature *nature,
			struct nor_error *error)
{
	char value[400];
	char scratch[sizeof(value)];

	if (!sim_trait(list, trait->key, value, sizeof(value)))
		return true;
	memcpy(scratch, value, sizeof(scratch));
	return trait->parse(nature, scratch) ||
	       nor_fail_for(error, NOR_REASON_SIM_SETTING, "%s=%.200s: expected %s", trait->key,
			    value, trait->expected);
}

static void fit_defaults_to_size(struct generic_nature *nature)
{
	const uint8_t winbond_id[] = { 0xef, 0x40, (uint8_t)(ffsl(nature->size) - 1) };

	memcpy(nature->id, winbond_id, SPI_ID_LENGTH);
	if (nature->size > MIB(16))
		nature->addressing = GENERIC_HAS_MODE | GENERIC_HAS_OPCODES;
	add_eraser(nature, 0x20, KIB(4), 0, nature->size);
	add_eraser(nature, 0x52, KIB(32), 0, nature->size);
	add_eraser(nature, 0xd8, KIB(64), 0, nature->size);
}

bool generic_read_traits(const struct sim_recipe *recipe, struct generic_nature *nature,
			 struct nor_error *error)
{
	const char *keys[ARRAY_LEN(traits) + 1] = { 0 };

	for (size_t i = 0; i < ARRAY_LEN(traits); i++)
		keys[i] = traits[i].key;
	*nature = default_nature;
	if (!sim_traits_check(recipe->traits, keys, error) ||
	    !apply_trait(&traits[0], recipe->traits, nature, error))
		return false;
	fit_defaults_to_size(nature);
	if (recipe->table)
		generic_adopt_interface(nature, recipe->table, recipe->table_length);
	for (size_t i = 1; i < ARRAY_LEN(traits); i++)
		if (!apply_trait(&traits[i], recipe->traits, nature, error))
			return false;
	if (recipe->table)
		generic_adopt_times(nature, recipe->table, recipe->table_length);
	return nature->serves_sfdp || !recipe->table ||
	       nor_fail_for(error, NOR_REASON_SIM_SETTING,
			    "sfdp=none contradicts giving a table to serve");
}
