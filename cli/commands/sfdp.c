#include "cli/tables/source.h"

static const char *decode(const struct byte_buffer *table, const struct nor_chip *chip,
			  struct cli_node root, struct nor_table_warnings *warnings)
{
	struct sfdp sfdp;
	const char *problem = sfdp_decode(&sfdp, table->data, table->length);

	if (problem)
		return problem;
	/* Microchip's table names its part, so even a file can be compared with a row. */
	if (!chip)
		chip = nor_chip_by_id(NOR_BUS_SERIAL, &sfdp.microchip.id);
	if (chip)
		sfdp_compare(&sfdp, chip);
	cli_add_sfdp(root, &sfdp);
	*warnings = sfdp.warnings;
	return NULL;
}

static const struct cli_table_kind kind = {
	.command = "sfdp",
	.title = "SFDP",
	.bus = NOR_BUS_SERIAL,
	.other_command = "cfi",
	.layout_advice = "give a binary file whose byte n is SFDP address n, as --raw saves it",
	.decode = decode,
};

static bool run(const struct cli_call *call, struct nor_error *error)
{
	return cli_table_run(&kind, call, error);
}

const struct cli_command cli_sfdp_commands[] = {
	{
		.name = "sfdp",
		.summary = "decode a serial chip's SFDP tables",
		.description =
			"Shows the basic table, the sector map, the 4-byte address table and\n"
			"Microchip's own, and warns where they contradict each other or what is\n"
			"known of the part. In a file, byte n is SFDP address n.",
		.example = "norprog sfdp --raw chip.sfdp\n"
			   "norprog sfdp --from chip.sfdp",
		.options = CLI_TABLE_OPTIONS,
		.needs = CLI_NEEDS_ADAPTER,
		.prepare = cli_table_prepare,
		.run = run,
	},
	{ 0 },
};
