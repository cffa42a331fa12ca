/* SFDP: Microchip's own table, in words. DS20005013 rev C, Table 9-1. */
#include "cli/tables/tree.h"

#define LACKING 0xff

static void add_features(struct cli_node node, uint32_t bits)
{
	static const struct cli_names interfaces = { { "SPI only", "SPI at power-up, or quad" } };
	static const struct cli_names hold_pin = { {
		"HOLD#",
		"RESET#",
		"HOLD# or RESET#",
		"HOLD#, or data in the quad modes",
	} };
	static const struct cli_names programming = { { [3] = "byte, page and quad page" } };
	static const struct {
		unsigned bit;
		const char *name;
	} flags[] = {
		{ 3, "enable quad" },
		{ 7, "software reset" },
		{ 8, "quad reset" },
		{ 14, "program and erase suspend" },
		{ 15, "deep power-down" },
		{ 16, "security ID" },
		{ 17, "group protection" },
		{ 18, "protection of single blocks" },
		{ 19, "permanent block locks" },
	};
	struct cli_node list;

	cli_add_choice(node, "interfaces", bits & 0x7, &interfaces);
	cli_add_choice(node, "hold_pin", bits >> 4 & 0x7, &hold_pin);
	cli_add_choice(node, "programming", bits >> 11 & 0x7, &programming);
	list = cli_add_list(node, "features");
	for (size_t i = 0; i < ARRAY_LEN(flags); i++)
		if (bits >> flags[i].bit & 1)
			cli_add_text(list, NULL, "%s", flags[i].name);
}

static void add_times(struct cli_node node, const struct sfdp_microchip *vendor)
{
	cli_add_duration(node, "byte_program", vendor->byte_program);
	cli_add_duration(node, "page_program", vendor->page_program);
	cli_add_duration(node, "block_erase", vendor->block_erase);
	cli_add_duration(node, "chip_erase", vendor->chip_erase);
	cli_add_given(node, "secid_program_max_us", vendor->secid_program_max_us);
	cli_add_given(node, "wp_enable_max_us", vendor->wp_enable_max_us);
	cli_add_given(node, "suspend_max_us", vendor->suspend_max_us);
	cli_add_given(node, "power_down_max_us", vendor->power_down_max_us);
	cli_add_given(node, "wake_max_us", vendor->wake_max_us);
}

static void add_commands(struct cli_node list, const uint8_t *opcodes)
{
	/* Reset quad I/O really is FFH, which elsewhere marks a command that the part lacks. */
	enum {
		RESET_QUAD_IO = 4
	};
	static const char *const names[SFDP_MICROCHIP_OPCODES] = {
		"no operation",
		"reset enable",
		"reset",
		"enable quad I/O",
		[RESET_QUAD_IO] = "reset quad I/O",
		"read status register",
		"write status register",
		"read configuration register",
		"write enable",
		"write disable",
		"page program",
		"quad page program",
		"suspend",
		"resume",
		"read block protection register",
		"write block protection register",
		"lock down block protection register",
		"write non-volatile lock-down register",
		"global block unlock",
		"read security ID",
		"program security ID",
		"lock security ID",
		"set burst length",
		"JEDEC ID",
		"quad JEDEC ID",
		"read SFDP",
		"deep power-down",
		"release from deep power-down",
	};

	for (size_t i = 0; i < SFDP_MICROCHIP_OPCODES; i++)
		if (opcodes[i] != LACKING || i == RESET_QUAD_IO)
			cli_add_sfdp_command(list, names[i], opcodes[i]);
}

static void add_sections(struct cli_node list, const struct sfdp_microchip *vendor)
{
	int64_t offset = 0;

	for (size_t i = 0; i < vendor->section_count; i++) {
		const struct sfdp_microchip_section *section = &vendor->sections[i];
		struct cli_node node = cli_add_object(list, NULL);

		cli_add_number(node, "offset", offset);
		cli_add_number(node, "count", section->count);
		cli_add_number(node, "size", section->size);
		cli_add_number(node, "first_bit", section->first_bit);
		cli_add_number(node, "last_bit", section->last_bit);
		offset += (int64_t)section->count * section->size;
	}
}

void cli_add_sfdp_microchip(struct cli_node node, const struct sfdp_microchip *vendor)
{
	struct cli_node reads;

	cli_add_text(node, "id", "%s", nor_id_format(NOR_BUS_SERIAL, &vendor->id).text);
	cli_add_voltages(node, "supply", vendor->supply_min_mv, vendor->supply_max_mv);
	cli_add_given(node, "secid_size", vendor->secid_size);
	add_features(node, vendor->features);
	add_times(cli_add_object(node, "times"), vendor);
	add_commands(cli_add_list(node, "commands"), vendor->opcodes);
	reads = cli_add_list(node, "reads");
	cli_add_sfdp_read(reads, "1-1-1", vendor->slow_read);
	cli_add_sfdp_read(reads, "1-1-1 fast", vendor->fast_read);
	cli_add_sfdp_read(reads, "1-4-4 burst", vendor->burst_1_4_4);
	cli_add_sfdp_read(reads, "4-4-4 burst", vendor->burst_4_4_4);
	add_sections(cli_add_list(node, "protection_map"), vendor);
}
