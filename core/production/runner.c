/* The stations' threads, each with one unit or a loop of them, and the result of the whole run. */
#include <inttypes.h>

#include "core/production/runner_private.h"
#include "core/production/watch.h"

#define IDLE_NS (50 * NS_PER_MS)

static void show(struct nor_station *station, enum nor_station_event event)
{
	station->runner->hooks->show(station, event, NULL);
}

static bool is_interrupted(const struct nor_runner *runner)
{
	return nor_stop_wanted(runner->context) != NOR_KEEP_GOING;
}

/* Whether another unit is wanted. With `claim`, it then counts as begun. */
static bool wants_unit(struct nor_runner *runner, bool claim)
{
	pthread_mutex_lock(&runner->lock);

	bool wanted = !is_interrupted(runner) && runner->halt.kind == NOR_OK &&
		      (!runner->count || runner->begun < runner->count);

	runner->begun += wanted && claim;
	pthread_mutex_unlock(&runner->lock);
	return wanted;
}

static void drop_claim(struct nor_runner *runner)
{
	pthread_mutex_lock(&runner->lock);
	runner->begun--;
	pthread_mutex_unlock(&runner->lock);
}

/* So that nobody is asked for a chip that there is no number for. */
static bool has_values(struct nor_runner *runner)
{
	struct nor_unit unit;
	uint64_t left;

	pthread_mutex_lock(&runner->lock);

	bool found = nor_allocator_peek(&runner->allocator, &unit, &left, &runner->halt);

	pthread_mutex_unlock(&runner->lock);
	return found;
}

/* Returns once the socket is `filled`, or empty, as wanted. False ends the loop, error or not. */
static bool await_socket(struct nor_station *station, bool filled, struct nor_error *error)
{
	struct nor_runner *runner = station->runner;
	bool settled = false;

	show(station, filled ? NOR_STATION_AWAITS_CHIP : NOR_STATION_AWAITS_REMOVAL);
	while (wants_unit(runner, false)) {
		if (!nor_watch_has_settled(station->adapter, station->context, filled, &settled,
					   error) ||
		    settled)
			break;
		if (!runner->hooks->has_operator(station) && !is_interrupted(runner)) {
			show(station, NOR_STATION_NO_OPERATOR);
			break;
		}
		adapter_idle_ns(station->adapter, IDLE_NS);
	}
	/* PASS must not stand beside the next chip for even a moment. */
	if (settled && !filled)
		show(station, NOR_STATION_EMPTIED);
	return settled;
}

/* It sets the error only if the station had to stop between units. */
static void loop(struct nor_station *station, struct nor_error *error)
{
	struct nor_runner *runner = station->runner;
	bool swaps = runner->count && !runner->hooks->has_operator(station);
	struct nor_unit_record record;

	show(station, NOR_STATION_LOOP_BEGUN);
	for (bool first = true; wants_unit(runner, false) && has_values(runner); first = false) {
		if (!swaps && !first && !await_socket(station, false, error))
			return;
		if ((!swaps && !await_socket(station, true, error)) || !wants_unit(runner, true))
			return;
		/* A dry run leaves the socket its chip. */
		if (swaps && !first && !runner->dry_run)
			runner->hooks->swap_chip(station);
		nor_unit_begin(station, &record);
		if (!nor_unit_program(station, &record)) {
			drop_claim(runner);
			show(station, NOR_STATION_SAME_CHIP);
			continue;
		}
		nor_unit_finish(station, &record);
		if (!record.passed && record.error.kind == NOR_ERR_ADAPTER) {
			show(station, NOR_STATION_ADAPTER_LOST);
			return;
		}
	}
}

static void run_loop(struct nor_station *station)
{
	struct nor_error cause = { 0 };

	if (station->runner->hooks->open(station, &cause))
		loop(station, &cause);
	if (cause.kind == NOR_OK)
		return;
	/* The station's own error may be that of an earlier unit. */
	nor_fail_with(&station->error, &cause);
	show(station, NOR_STATION_STOPPED);
	if (station->runner->station_count > 1)
		nor_say(station->context, NOR_WARNING, "%s has stopped: %s", station->name,
			cause.message);
}

/* A socket that does not open still has a unit, which fails. */
static void run_once(struct nor_station *station)
{
	bool opened = station->runner->hooks->open(station, &station->error);
	struct nor_unit_record record;

	nor_unit_begin(station, &record);
	if (opened)
		(void)nor_unit_program(station, &record);
	else
		record.error = station->error;
	nor_unit_finish(station, &record);
}

static void *work(void *user)
{
	struct nor_station *station = user;

	(station->runner->loops ? run_loop : run_once)(station);
	station->runner->hooks->close(station, &station->error);
	return NULL;
}

static void run_stations(struct nor_runner *runner)
{
	pthread_t threads[NOR_MAX_STATIONS];
	size_t running = 0;

	/* The first station has this thread, so that a single socket needs no other. */
	for (size_t i = 1; i < runner->station_count; i++) {
		if (pthread_create(&threads[running], NULL, work, runner->stations[i]) == 0)
			running++;
		else
			nor_fail(&runner->stations[i]->error, NOR_ERR_OPERATION,
				 "close other programs, or use fewer sockets",
				 "no thread could be started for it");
	}
	work(runner->stations[0]);
	while (running)
		pthread_join(threads[--running], NULL);
}

/* The first in the order of the sockets, unless a signal interrupted a unit. NULL: none. */
static const struct nor_station *find_failed_station(const struct nor_runner *runner)
{
	const struct nor_station *first = NULL;

	for (size_t i = 0; i < runner->station_count; i++) {
		if (runner->stations[i]->error.kind == NOR_ERR_INTERRUPTED)
			return runner->stations[i];
		if (!first && runner->stations[i]->error.kind != NOR_OK)
			first = runner->stations[i];
	}
	return first;
}

static bool fail_for(const struct nor_runner *runner, const struct nor_station *station,
		     struct nor_error *error)
{
	uint64_t units = runner->passed + runner->failed;

	nor_fail_as(error, station->error.reason, station->error.advice, "%s", "");
	if (runner->failed && !nor_runner_has_one_unit(runner))
		nor_error_append(error, "%" PRIu64 " of %" PRIu64 " unit%s failed; ",
				 runner->failed, units, units == 1 ? "" : "s");
	if (runner->station_count > 1)
		nor_error_append(error, "%s: ", station->name);
	return nor_error_append(error, "%s", station->error.message);
}

/* Ctrl-C between units is how a loop with no count is meant to end. */
static bool check_complete(const struct nor_runner *runner, struct nor_error *error)
{
	if (runner->passed >= MAX(runner->count, (uint64_t)1))
		return true;
	if (is_interrupted(runner))
		nor_fail(error, NOR_ERR_INTERRUPTED, "run it again for the rest", "interrupted");
	else
		nor_fail_as(error, NOR_REASON_NO_CHIP,
			    "give the simulator more with `sim set operator=N`", "no chip came");
	nor_error_append(error, " after %" PRIu64, runner->passed);
	if (runner->count)
		nor_error_append(error, " of %" PRIu64, runner->count);
	return nor_error_append(error, " unit%s", runner->count == 1 ? "" : "s");
}

bool nor_runner_run(struct nor_runner *runner, struct nor_error *error)
{
	for (size_t i = 0; i < runner->station_count; i++)
		runner->stations[i]->runner = runner;
	pthread_mutex_init(&runner->lock, NULL);
	run_stations(runner);
	pthread_mutex_destroy(&runner->lock);
	if (runner->halt.kind != NOR_OK)
		return nor_fail_with(error, &runner->halt);

	const struct nor_station *failed = find_failed_station(runner);

	return failed ? fail_for(runner, failed, error) : check_complete(runner, error);
}

void nor_runner_free(struct nor_runner *runner)
{
	nor_allocator_free(&runner->allocator);
	nor_job_free(&runner->job);
}
