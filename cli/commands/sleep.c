#include "cli/command.h"

static bool check(const struct cli_call *call, const struct nor_chip *chip, struct nor_error *error)
{
	(void)call;
	return chip->serial.has_deep_power_down ||
	       nor_fail_as(error, NOR_REASON_UNSUPPORTED,
			   "leave it deselected, or switch its power off",
			   "the %s has no deep power-down", chip->name);
}

static bool run(const struct cli_call *call, struct nor_error *error)
{
	(void)error;
	if (cli_is_dry_run(call)) {
		cli_print(call->report, "would leave the chip in deep power-down\n");
		return true;
	}
	nor_device_sleep_at_close(call->device);
	cli_confirm(call->report, "leaving the chip in deep power-down; the next command wakes it");
	return true;
}

const struct cli_command cli_sleep_commands[] = {
	{
		.name = "sleep",
		.summary = "leave a serial chip in deep power-down",
		.description =
			"Any later command but `raw` wakes it. In a job, the chip sleeps at the\n"
			"end.",
		.example = "norprog sleep",
		.needs = CLI_NEEDS_DEVICE,
		.check = check,
		.run = run,
	},
	{ 0 },
};
