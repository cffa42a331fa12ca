#include "cli/tables/source.h"

static const char *decode(const struct byte_buffer *table, const struct nor_chip *chip,
			  struct cli_node root, struct nor_table_warnings *warnings)
{
	struct cfi cfi;
	const char *problem = cfi_decode(&cfi, table->data, table->length);

	if (problem)
		return problem;
	if (chip)
		cfi_compare(&cfi, chip);
	cli_add_cfi(root, &cfi);
	*warnings = cfi.warnings;
	return NULL;
}

static const struct cli_table_kind kind = {
	.command = "cfi",
	.title = "CFI",
	.bus = NOR_BUS_X16,
	.other_command = "sfdp",
	.layout_advice = "give a binary file of words 00H-7FH, low byte first, as --raw saves it",
	.decode = decode,
};

static bool run(const struct cli_call *call, struct nor_error *error)
{
	return cli_table_run(&kind, call, error);
}

const struct cli_command cli_cfi_commands[] = {
	{
		.name = "cfi",
		.summary = "decode a parallel chip's CFI table",
		.description = "Shows the system interface, the erase regions in address order\n"
			       "and the AMD or Intel vendor table, and warns where they\n"
			       "contradict each other or what is known of the part. A file holds\n"
			       "words 00H-7FH, low byte first.",
		.example = "norprog -b shift cfi --raw chip.cfi\n"
			   "norprog cfi --from chip.cfi",
		.options = CLI_TABLE_OPTIONS,
		.needs = CLI_NEEDS_ADAPTER,
		.prepare = cli_table_prepare,
		.run = run,
	},
	{ 0 },
};
