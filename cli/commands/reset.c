#include "cli/command.h"
#include "core/protect/change.h"

static bool run(const struct cli_call *call, struct nor_error *error)
{
	if (cli_is_dry_run(call)) {
		cli_print(call->report, "would reset the chip\n");
		return true;
	}
	if (!nor_protect_reset(call->device, error))
		return false;
	cli_confirm(call->report, "the chip has been reset");
	return true;
}

const struct cli_command cli_reset_commands[] = {
	{
		.name = "reset",
		.summary = "reset the chip, by RST# or by command",
		.description =
			"A write in progress is left to finish first. RST# also returns an x16\n"
			"chip's volatile locks, and an SST38VF's global lock, to their power-up\n"
			"state.",
		.example = "norprog reset",
		.needs = CLI_NEEDS_DEVICE,
		.effect = NOR_CHANGES_LOCKS,
		.run = run,
	},
	{ 0 },
};
