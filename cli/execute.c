#include "cli/execute.h"

#include "base/number.h"
#include "cli/describe.h"
#include "cli/signals.h"
#include "core/journal/journal.h"

bool cli_open_device(struct nor_device *device, struct cli_socket *socket,
		     struct cli_report *report, struct nor_error *error)
{
	bool opened = nor_device_open(device, &report->context, socket->adapter,
				      &socket->plan.device, error);

	if (device->chip.name[0])
		cli_set(report, "chip", cli_json_chip(&device->chip));
	if (!opened)
		return false;

	uint32_t clock_hz =
		device->unreliable_clock_hz ? device->unreliable_clock_hz : device->clock_hz;

	cli_set(report, "clock_hz", json_integer(clock_hz));
	cli_set(report, "io", json_string(nor_io_name(device->io)));
	nor_say(&report->context, NOR_NOTE, "%s, %s, on the %s at %s, %s I/O%s", device->chip.name,
		number_format_size(device->chip.size).text, adapter_listing(socket->adapter)->type,
		number_format_frequency(clock_hz).text, nor_io_name(device->io),
		socket->sim ? " (simulated)" : "");
	return true;
}

/* Consent comes after the check, so that a step which the part lacks is called just that. */
static bool check_and_run(struct cli_call *call, struct nor_error *error)
{
	const struct cli_command *command = call->command;

	if (call->device && command->check && !command->check(call, &call->device->chip, error))
		return false;
	if (cli_signal_caught())
		return nor_fail_interrupted(error);
	return cli_call_check_consent(call, call->options, error) && command->run(call, error);
}

static bool run_on_device(struct cli_call *call, struct nor_error *error)
{
	struct nor_device device;

	if (!cli_open_device(&device, call->socket, call->report, error))
		return false;
	/* Commands that take --rescue deal with the file themselves. */
	if (!(call->command->options & CLI_SET(CLI_RESCUE)))
		nor_journal_warn_if_pending(&device);
	call->device = &device;

	bool done = check_and_run(call, error);

	call->device = NULL;
	cli_set(call->report, "chip_changed", json_boolean(nor_device_has_changed(&device)));
	return nor_device_close(&device, error) && done;
}

static bool run_on_socket(struct cli_call *call, struct nor_error *error)
{
	struct cli_socket socket = { 0 };
	struct cli_socket_plan plan;

	if (call->options->values[CLI_ADAPTER].count > 1 ||
	    call->options->values[CLI_SIM].count > 1)
		return nor_fail(error, NOR_ERR_USAGE,
				"put the command in a job file, and `norprog run` that",
				"`%s` works on one adapter at a time", call->command->name);
	if (!cli_socket_plan(&plan, call->options, 0, error))
		return false;
	cli_signals_catch();
	call->socket = &socket;

	bool done = cli_socket_open_host(&socket, &plan, error) &&
		    (call->needs < CLI_NEEDS_ADAPTER ||
		     cli_socket_open_adapter(&socket, &call->report->context, error)) &&
		    (call->needs == CLI_NEEDS_DEVICE ? run_on_device(call, error)
						     : check_and_run(call, error));

	call->socket = NULL;
	return cli_socket_close(&socket, call->report, error) && done;
}

bool cli_execute(struct cli_call *call, struct nor_error *error)
{
	bool done = cli_call_prepare(call, error) &&
		    (call->needs == CLI_NEEDS_NOTHING ? check_and_run(call, error)
						      : run_on_socket(call, error));

	cli_call_release(call);
	return done;
}
