/* The end of a run: the yield, the JSON result and the one error that stands for all. */
#include <inttypes.h>

#include "cli/describe.h"
#include "cli/production/line.h"
#include "cli/signals.h"

struct totals {
	uint64_t passed;
	uint64_t failed;
};

static void add_number(json_t *sums, const char *key, const json_t *value)
{
	json_t *sum = json_object_get(sums, key);

	if (json_is_integer(sum))
		json_integer_set(sum, json_integer_value(sum) + json_integer_value(value));
	else if (json_is_real(sum))
		json_real_set(sum, json_real_value(sum) + json_real_value(value));
}

static void add_counters(json_t *sums, json_t *counters)
{
	const char *key, *inner_key;
	json_t *value, *inner;

	json_object_foreach(counters, key, value)
	{
		add_number(sums, key, value);
		json_object_foreach(value, inner_key, inner)
			add_number(json_object_get(sums, key), inner_key, inner);
	}
}

/* The simulators ran side by side: their counters add up, but the time is that of the slowest. */
static void report_sim(struct cli_report *report, json_t *of_station, json_t *socket)
{
	json_t *seconds = json_object_get(of_station, "bench_seconds");
	json_t *counters = json_object_get(of_station, "bench");
	json_t *sums = json_object_get(report->result, "bench");

	if (!counters)
		return;
	json_object_set(socket, "bench_seconds", seconds);
	json_object_set(socket, "bench", counters);
	if (json_real_value(seconds) >
	    json_real_value(json_object_get(report->result, "bench_seconds")))
		cli_set(report, "bench_seconds", json_incref(seconds));
	if (sums)
		add_counters(sums, counters);
	else
		cli_set(report, "bench", json_deep_copy(counters));
}

static json_t *report_station(struct cli_report *report, const struct cli_station *station)
{
	const struct nor_error *error = &station->first_error;
	json_t *chip = json_object_get(station->report.result, "chip");
	json_t *socket =
		json_pack("{s:b, s:o, s:o, s:I, s:I, s:o}", "ok", error->kind == NOR_OK, "name",
			  cli_json_text(station->name), "adapter",
			  cli_json_text(station->adapter[0] ? station->adapter : NULL), "passed",
			  (json_int_t)station->passed, "failed", (json_int_t)station->failed,
			  "error", error->kind == NOR_OK ? json_null() : cli_json_error(error));

	if (json_is_object(chip) && !json_is_object(json_object_get(report->result, "chip")))
		cli_set(report, "chip", json_incref(chip));
	if (station->chip_changed)
		cli_set(report, "chip_changed", json_true());
	report_sim(report, station->report.result, socket);
	return socket;
}

static void report_line(const struct cli_line *line, struct totals totals)
{
	struct cli_report *report = line->run->report;
	uint64_t units = totals.passed + totals.failed;
	json_t *sockets = json_array();

	cli_set(report, "passed", json_integer((json_int_t)totals.passed));
	cli_set(report, "failed", json_integer((json_int_t)totals.failed));
	cli_set(report, "yield",
		units ? json_real((double)totals.passed / (double)units) : json_null());
	for (size_t i = 0; i < line->station_count; i++)
		sockets = cli_json_append(sockets, report_station(report, &line->stations[i]));
	cli_set(report, "sockets", sockets);
	if (line->units)
		cli_set(report, "units", json_incref(line->units));
}

static void print_yield(const struct cli_line *line, struct totals totals)
{
	struct cli_report *report = line->run->report;
	uint64_t units = totals.passed + totals.failed;
	/* Rounded down, so that only a perfect run shows 100%. */
	uint64_t per_mille = units ? totals.passed * 1000 / units : 0;

	if (line->display.is_solo || report->shown < NOR_NOTE)
		return;
	cli_print(report, "%" PRIu64 " unit%s: %" PRIu64 " passed, %" PRIu64 " failed", units,
		  cli_plural(units), totals.passed, totals.failed);
	if (units)
		cli_print(report, "; yield %" PRIu64 ".%" PRIu64 "%%", per_mille / 10,
			  per_mille % 10);
	cli_print(report, "\n");
	for (size_t i = 0; line->loops && line->station_count > 1 && i < line->station_count; i++)
		cli_print_line(report, "  %s: %" PRIu64 " passed, %" PRIu64 " failed",
			       line->stations[i].name, line->stations[i].passed,
			       line->stations[i].failed);
	if (report->out)
		fflush(report->out);
}

/* The first in the order of the sockets, unless a signal cut a unit short. */
static const struct cli_station *find_culprit(const struct cli_line *line)
{
	const struct cli_station *culprit = NULL;

	for (size_t i = line->station_count; i-- > 0;) {
		enum nor_error_kind kind = line->stations[i].first_error.kind;

		if (kind == NOR_ERR_INTERRUPTED ||
		    (kind != NOR_OK &&
		     (!culprit || culprit->first_error.kind != NOR_ERR_INTERRUPTED)))
			culprit = &line->stations[i];
	}
	return culprit;
}

static bool fail_for(const struct cli_line *line, const struct cli_station *culprit,
		     struct totals totals, struct nor_error *error)
{
	const struct nor_error *cause = &culprit->first_error;

	nor_fail(error, cause->kind, cause->advice, "%s", "");
	if (totals.failed && !line->display.is_solo)
		nor_error_append(error, "%" PRIu64 " of %" PRIu64 " unit%s failed; ", totals.failed,
				 totals.passed + totals.failed,
				 cli_plural(totals.passed + totals.failed));
	if (line->station_count > 1)
		nor_error_append(error, "%s: ", culprit->name);
	return nor_error_append(error, "%s", cause->message);
}

/* Ctrl-C between units is how a loop with no count is meant to end. */
static bool check_complete(const struct cli_line *line, uint64_t units, struct nor_error *error)
{
	if (units >= MAX(line->wanted, (uint64_t)1))
		return true;
	if (cli_signal_caught())
		nor_fail(error, NOR_ERR_INTERRUPTED, "run it again for the rest", "interrupted");
	else
		nor_fail(error, NOR_ERR_CHIP, "give the simulator more with `sim set operator=N`",
			 "no chip came");
	nor_error_append(error, " after %" PRIu64, units);
	if (line->wanted)
		nor_error_append(error, " of %" PRIu64, line->wanted);
	return nor_error_append(error, " unit%s", cli_plural(line->wanted ? line->wanted : units));
}

bool cli_line_sum_up(struct cli_line *line, struct nor_error *error)
{
	const struct cli_station *culprit = find_culprit(line);
	struct totals totals = { 0 };

	for (size_t i = 0; i < line->station_count; i++) {
		totals.passed += line->stations[i].passed;
		totals.failed += line->stations[i].failed;
	}
	report_line(line, totals);
	print_yield(line, totals);
	if (line->dry_run && (line->supply.counter_path || line->supply.values.rows))
		nor_say(&line->run->report->context, NOR_NOTE,
			"dry run: no number or row has been used up");
	if (line->halt.kind != NOR_OK)
		return nor_fail_with(error, &line->halt);
	return culprit ? fail_for(line, culprit, totals, error)
		       : check_complete(line, totals.passed, error);
}
