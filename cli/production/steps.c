#include "cli/production/steps.h"

#include "cli/production/saving.h"
#include "cli/signals.h"

static bool run_call(struct cli_pass *pass, const struct cli_step *step, struct nor_error *error)
{
	struct cli_call call = step->call;
	struct cli_path name;
	const char *argument = name.text;

	call.report = &pass->station->report;
	call.socket = &pass->station->socket;
	call.device = &pass->device;
	call.unit = &pass->unit;
	if (call.command->saves_argument) {
		if (!cli_name_for_unit(call.arguments[0], pass->record, &name, error))
			return false;
		call.arguments = &argument;
	}
	if (cli_signal_caught())
		return nor_fail_interrupted(error);
	return call.command->run(&call, error);
}

/* The step fills in a result of its own, with the fields that it has outside a job. */
static bool run_step(struct cli_pass *pass, const struct cli_step *step, struct nor_error *error)
{
	struct cli_report *report = &pass->station->report;
	json_t *of_station = report->result;
	json_t *result = json_pack("{s:b, s:I, s:s}", "ok", false, "line", (json_int_t)step->line,
				   "command", step->call.command->name);

	if (json_array_append_new(pass->steps, result) != 0)
		return nor_fail_memory(error);
	report->result = result;

	bool done = run_call(pass, step, error);

	cli_set(report, "ok", json_boolean(done));
	report->result = of_station;
	cli_progress_clear(&report->progress);
	return done;
}

/* The kind of failure that may come only of a dry run's having left this step undone. */
static enum nor_error_kind undone_step_causes(const struct cli_command *command)
{
	if (command->options & CLI_SET(CLI_RESCUE))
		return NOR_ERR_MISMATCH;
	if (strcmp(command->name, "protect status") != 0 &&
	    (strncmp(command->name, "protect ", strlen("protect ")) == 0 ||
	     strcmp(command->name, "reset") == 0))
		return NOR_ERR_PROTECTED;
	return NOR_OK;
}

bool cli_run_steps(struct cli_pass *pass, struct nor_error *error)
{
	const struct cli_line *line = pass->station->line;
	bool excused[NOR_ERR_INTERRUPTED + 1] = { false };

	for (size_t i = 0; i < line->job.step_count; i++) {
		const struct cli_step *step = &line->job.steps[i];

		if (!run_step(pass, step, error)) {
			cli_job_blame(&line->job, step->line, error);
			if (!excused[error->kind]) {
				pass->failed_line = step->line;
				return false;
			}
			nor_say(&pass->station->report.context, NOR_WARNING,
				"a dry run cannot judge this, "
				"since it depends on the lines before: %s",
				error->message);
			nor_error_clear(error);
		}
		excused[undone_step_causes(step->call.command)] |= line->dry_run;
	}
	return true;
}
