/* One unit: identify the chip, give it its number, run the steps, and record what came of it. */
#include <stdlib.h>
#include <time.h>

#include "base/format.h"
#include "cli/describe.h"
#include "cli/execute.h"
#include "cli/production/steps.h"
#include "cli/signals.h"
#include "core/journal/journal.h"
#include "core/production/log.h"

/* More than a gang's, and few enough that a loop's memory stays flat. */
#define UNITS_IN_RESULT 100

static json_t *time_now(void)
{
	struct timespec now = { 0 };
	struct tm utc;
	char text[32];

	clock_gettime(CLOCK_REALTIME, &now);
	if (!gmtime_r(&now.tv_sec, &utc) ||
	    !strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &utc))
		return json_null();
	return json_sprintf("%s.%03ldZ", text, now.tv_nsec / (long)NS_PER_MS);
}

static bool begin_pass(struct cli_pass *pass, struct cli_station *station, struct nor_error *error)
{
	const struct cli_job *job = &station->line->job;

	*pass = (struct cli_pass){ .station = station, .steps = json_array() };
	pass->record = json_pack(
		"{s:b, s:o, s:n, s:n, s:n, s:n, s:b, s:o, s:o, s:{s:o, s:s}, s:o, s:f, s:n}", "ok",
		false, "time", time_now(), "serial", "row", "factory_id", "chip", "chip_changed",
		false, "adapter", cli_json_text(station->adapter[0] ? station->adapter : NULL),
		"sim", cli_json_text(station->plan.sim_path), "job", "path",
		cli_json_text(job->path), "sha256", job->sha256, "images",
		json_deep_copy(job->images), "duration_seconds", 0.0, "error");
	if (!station->adapter[0] && !station->plan.sim_path && station->plan.choice.type)
		json_object_set_new(pass->record, "adapter", cli_json_text(station->name));
	return (pass->record && pass->steps) || nor_fail_memory(error);
}

static void end_pass(struct cli_pass *pass)
{
	json_decref(pass->record);
	json_decref(pass->steps);
}

static void note(struct cli_pass *pass, const char *key, json_t *value)
{
	if (json_object_set_new(pass->record, key, value) != 0)
		pass->station->report.out_of_memory = true;
}

static json_t *serial_of(const struct nor_unit *unit)
{
	const char *cell =
		unit->values ? nor_values_cell(unit->values, unit->row, NOR_SERIAL_COLUMN) : NULL;
	uint64_t number = unit->serial;

	if (unit->has_serial || (cell && !cell[strspn(cell, "0123456789")] &&
				 !nor_cell_number(cell, &number) && number <= INT64_MAX))
		return json_integer((json_int_t)number);
	return cli_json_text(cell && *cell ? cell : NULL);
}

/* "serial 1000, row 1" */
static struct cli_phrase describe_unit(const json_t *record)
{
	const json_t *serial = json_object_get(record, "serial");
	const json_t *row = json_object_get(record, "row");
	struct cli_phrase phrase = { "" };

	if (json_is_integer(serial))
		snprintf(phrase.text, sizeof(phrase.text), "serial %" JSON_INTEGER_FORMAT,
			 json_integer_value(serial));
	else if (json_is_string(serial))
		snprintf(phrase.text, sizeof(phrase.text), "serial %.64s",
			 json_string_value(serial));
	if (json_is_integer(row))
		format_append(phrase.text, sizeof(phrase.text), "%srow %" JSON_INTEGER_FORMAT,
			      phrase.text[0] ? ", " : "", json_integer_value(row));
	return phrase;
}

static bool judge_values(void *user, const struct nor_unit *unit, struct nor_error *error)
{
	struct cli_pass *pass = user;

	return cli_job_check(&pass->station->line->job, &pass->device.chip, unit,
			     &pass->failed_line, error);
}

/* What stops this unit here would stop every other too. */
static bool take_values(struct cli_pass *pass, struct nor_error *error)
{
	struct cli_line *line = pass->station->line;

	if (cli_signal_caught())
		return nor_fail_interrupted(error);
	pthread_mutex_lock(&line->lock);

	bool taken = (!line->log_path || line->dry_run || nor_log_prepare(line->log_path, error)) &&
		     nor_supply_take(&line->supply, judge_values, pass, &pass->unit, error);

	pthread_mutex_unlock(&line->lock);
	if (!taken) {
		cli_line_halt(line, error);
		return false;
	}
	note(pass, "serial", serial_of(&pass->unit));
	if (pass->unit.values)
		note(pass, "row", json_integer((json_int_t)pass->unit.row + 1));
	cli_display_activity(&line->display, pass->station->index, describe_unit(pass->record).text,
			     "working", -1);
	return true;
}

static bool open_chip(struct cli_pass *pass, struct nor_error *error)
{
	struct cli_station *station = pass->station;
	bool opened = cli_open_device(&pass->device, &station->socket, &station->report, error);

	if (pass->device.chip.name[0])
		note(pass, "chip", cli_json_text(pass->device.chip.name));
	if (opened)
		note(pass, "factory_id", cli_json_factory_id(&pass->device));
	return opened;
}

static bool job_mends_cut_runs(const struct cli_job *job)
{
	for (size_t i = 0; i < job->step_count; i++)
		if (job->steps[i].call.command->options & CLI_SET(CLI_RESCUE))
			return true;
	return false;
}

/* A chip that does not suit the job is turned away before it has cost a number. */
static bool program_and_close(struct cli_pass *pass, struct nor_error *error)
{
	const struct cli_job *job = &pass->station->line->job;

	if (!job_mends_cut_runs(job))
		nor_journal_warn_if_pending(&pass->device);

	bool done = cli_job_check(job, &pass->device.chip, NULL, &pass->failed_line, error) &&
		    take_values(pass, error) && cli_run_steps(pass, error);

	pass->station->chip_changed |= nor_device_has_changed(&pass->device);
	note(pass, "chip_changed", json_boolean(nor_device_has_changed(&pass->device)));
	return nor_device_close(&pass->device, error) && done;
}

static void note_outcome(struct cli_pass *pass, const struct nor_error *error)
{
	json_t *cause = error ? cli_json_error(error) : json_null();

	if (error)
		json_object_set_new(cause, "line",
				    pass->failed_line ? json_integer((json_int_t)pass->failed_line)
						      : json_null());
	note(pass, "ok", json_boolean(!error));
	note(pass, "error", cause);
}

/* Returns the unit's error, which is `late` if it passed but could not be recorded. */
static const struct nor_error *record(struct cli_pass *pass, const struct nor_error *error,
				      struct nor_error *late)
{
	struct cli_line *line = pass->station->line;

	note_outcome(pass, error);
	pthread_mutex_lock(&line->lock);

	bool logged = pass->station->report.out_of_memory || !pass->record
			      ? nor_fail_memory(late)
			      : !line->log_path || line->dry_run ||
					nor_log_append(line->log_path, pass->record, late);

	if (!logged && !error) {
		error = late;
		note_outcome(pass, error);
	}
	if (line->units) {
		json_object_set(pass->record, "steps", pass->steps);
		json_array_append_new(line->units, json_deep_copy(pass->record));
		if (json_array_size(line->units) > UNITS_IN_RESULT)
			json_array_remove(line->units, 0);
	}
	pthread_mutex_unlock(&line->lock);
	if (!logged)
		cli_line_halt(line, late);
	return error;
}

/* PASS is shown only once the log says so. */
static void conclude(struct cli_pass *pass, uint64_t duration_ns, const struct nor_error *error,
		     const char *output)
{
	struct cli_station *station = pass->station;
	uint64_t duration_us = duration_ns / NS_PER_US;
	double seconds = (double)duration_us / 1e6;
	struct nor_error late = { 0 };

	note(pass, "duration_seconds", json_real(seconds));
	error = record(pass, error, &late);
	json_decref(station->last_passed_id);
	station->last_passed_id = error || station->line->dry_run
					  ? NULL
					  : json_copy(json_object_get(pass->record, "factory_id"));
	++*(error ? &station->failed : &station->passed);
	if (error)
		cli_station_note_error(station, error);
	cli_display_verdict(&station->line->display, station->index,
			    describe_unit(pass->record).text, seconds, error, output);
}

/* Contact that was lost for long enough to pass for a new chip must not renumber the old one. */
static bool has_just_passed(const struct cli_pass *pass)
{
	const json_t *last = pass->station->last_passed_id;

	return json_is_string(last) &&
	       json_equal(last, json_object_get(pass->record, "factory_id"));
}

static enum cli_unit_end run_pass(struct cli_pass *pass, char *const *output)
{
	struct cli_station *station = pass->station;
	uint64_t begun_ns = adapter_now_ns(station->socket.adapter);
	struct nor_error error = { 0 };
	bool opened = open_chip(pass, &error);

	if (opened && has_just_passed(pass)) {
		(void)nor_device_close(&pass->device, &error);
		return CLI_UNIT_SEEN_BEFORE;
	}

	bool passed = opened && program_and_close(pass, &error);

	if (station->report.out)
		fflush(station->report.out);
	conclude(pass, adapter_now_ns(station->socket.adapter) - begun_ns, passed ? NULL : &error,
		 *output);
	return !passed && error.kind == NOR_ERR_ADAPTER ? CLI_UNIT_LOST_ADAPTER : CLI_UNIT_DONE;
}

enum cli_unit_end cli_unit_run(struct cli_station *station)
{
	struct cli_report *report = &station->report;
	FILE *shared = report->out;
	/* What the steps print is held back, to stand under the verdict of its own unit. */
	bool holds_back = shared && !station->line->display.is_solo;
	enum cli_unit_end end = CLI_UNIT_DONE;
	struct nor_error error = { 0 };
	struct cli_pass pass;
	char *output = NULL;
	size_t length;

	cli_display_activity(&station->line->display, station->index, "", "probing", -1);
	if (holds_back)
		report->out = open_memstream(&output, &length);
	if (begin_pass(&pass, station, &error))
		end = run_pass(&pass, &output);
	else
		conclude(&pass, 0, &error, NULL);
	end_pass(&pass);
	if (holds_back && report->out)
		fclose(report->out);
	report->out = shared;
	free(output);
	return end;
}

void cli_unit_forgo(struct cli_station *station, const struct nor_error *cause)
{
	struct nor_error error = { 0 };
	struct cli_pass pass;

	(void)begin_pass(&pass, station, &error);
	conclude(&pass, 0, cause, NULL);
	end_pass(&pass);
}
