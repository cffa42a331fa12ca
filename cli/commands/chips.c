#include <string.h>

#include "base/number.h"
#include "cli/command.h"
#include "cli/describe.h"

#define ROW_FORMAT "%-13s %-7s %-8s %-12s %-17s %s\n"

/* A piece of a name, or a whole ordering number. */
static bool is_wanted(const struct cli_call *call, const struct nor_chip *chip)
{
	return !call->argument_count || strcasestr(chip->name, call->arguments[0]) ||
	       nor_chip_by_name(call->arguments[0]) == chip;
}

static void print_row(const struct cli_call *call, const struct nor_chip *chip)
{
	cli_print(call->report, ROW_FORMAT, chip->name,
		  chip->bus == NOR_BUS_SERIAL ? "serial" : "x16",
		  number_format_size(chip->size).text, cli_describe_supply(chip).text,
		  nor_id_format(chip->bus, &chip->id).text, nor_confidence_name(chip->confidence));
	if (!cli_given(call->options, CLI_VERBOSE))
		return;
	cli_print(call->report, "  source: %s\n", chip->source);
	if (chip->caveat)
		cli_print(call->report, "  caveat: %s\n", chip->caveat);
}

static bool run(const struct cli_call *call, struct nor_error *error)
{
	json_t *chips = json_array();
	size_t shown = 0;

	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *chip = nor_chip_at(i);

		if (!is_wanted(call, chip))
			continue;
		if (!shown++)
			cli_print(call->report, ROW_FORMAT, "PART", "BUS", "SIZE", "SUPPLY", "ID",
				  "KNOWN FROM");
		print_row(call, chip);
		chips = nor_json_append(chips, cli_json_chip(chip));
	}
	cli_set(call->report, "chips", chips);
	return shown || nor_fail(error, NOR_ERR_USAGE,
				 "`norprog chips` lists them all; any other part is driven by its "
				 "own SFDP or CFI, which `norprog probe` finds",
				 "no known part has \"%s\" in its name", call->arguments[0]);
}

const struct cli_command cli_chips_commands[] = {
	{
		.name = "chips",
		.arguments = "[NAME]",
		.max_arguments = 1,
		.summary = "list the parts that are known by name",
		.description = "Lists every part, or those with NAME in their name, and how sure\n"
			       "its facts are: from its datasheet, from two other sources or\n"
			       "from one. -v names the sources. Parts that are not listed are\n"
			       "driven by their SFDP or CFI.",
		.example = "norprog chips\n"
			   "norprog chips -v 39vf16",
		.needs = CLI_NEEDS_NOTHING,
		.run = run,
	},
	{ 0 },
};
