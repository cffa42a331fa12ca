/* One socket's thread: open its adapter, do one unit or one after another, and close it. */
#include "cli/production/line.h"
#include "cli/signals.h"
#include "core/production/watch.h"

/* Who changes the chips in a loop. */
enum hands {
	PEOPLE,
	SIM_OPERATOR,
	OUR_OWN, /* a simulator with no operator, rehearsing a --count */
};

void cli_line_halt(struct cli_line *line, const struct nor_error *cause)
{
	pthread_mutex_lock(&line->lock);
	if (line->halt.kind == NOR_OK)
		line->halt = *cause;
	pthread_mutex_unlock(&line->lock);
}

void cli_station_note_error(struct cli_station *station, const struct nor_error *error)
{
	if (station->first_error.kind == NOR_OK)
		station->first_error = *error;
}

static void say(struct cli_station *station, enum nor_level level, const char *text)
{
	cli_display_message(&station->line->display, station->index, level, text);
}

static void on_message(void *user, enum nor_level level, const char *text)
{
	struct cli_station *station = CONTAINER_OF(user, struct cli_station, report);

	cli_progress_clear(&station->report.progress);
	/* Notes that suit one unit would bury the verdicts of many. */
	say(station, level == NOR_NOTE && !station->line->display.is_solo ? NOR_DETAIL : level,
	    text);
}

static void on_progress(void *user, const char *activity, uint64_t done, uint64_t total)
{
	struct cli_station *station = CONTAINER_OF(user, struct cli_station, report);
	struct cli_display *display = &station->line->display;

	if (display->is_live && total)
		cli_display_activity(display, station->index, NULL, activity,
				     (int)(MIN(done, total) * 100 / total));
}

static bool begin_report(struct cli_station *station, struct nor_error *error)
{
	struct cli_report *report = &station->report;

	if (!cli_report_init(report, station->line->run->options, error))
		return false;
	report->context.message = on_message;
	/* Logs and results travel, and a stamp may be a key. */
	report->context.bytes_are_secret = true;
	if (!station->line->display.is_solo) {
		report->context.progress = on_progress;
		report->shown = NOR_WARNING;
	}
	return true;
}

static bool open_socket(struct cli_station *station, struct nor_error *error)
{
	struct cli_socket *socket = &station->socket;

	if (!cli_socket_open_host(socket, &station->plan, error) ||
	    !cli_socket_open_adapter(socket, &station->report.context, error))
		return false;

	const struct adapter_listing *listing = adapter_listing(socket->adapter);
	struct adapter_choice found = station->plan.choice;

	memcpy(found.port, listing->usb.port, sizeof(found.port));
	memcpy(found.serial, listing->usb.serial, sizeof(found.serial));
	cli_name_adapter(station->adapter, sizeof(station->adapter), listing->type, &found);
	return true;
}

static bool has_operator(const struct sim *sim)
{
	struct sim_setting setting;

	for (size_t i = 0; sim_setting(sim, i, &setting); i++)
		if (strcmp(setting.key, "operator") == 0)
			return !setting.is_default;
	return false;
}

/* With the lock held. */
static bool wants_more(const struct cli_line *line)
{
	return !cli_signal_caught() && line->halt.kind == NOR_OK &&
	       (!line->wanted || line->begun < line->wanted);
}

static bool may_go_on(struct cli_line *line)
{
	pthread_mutex_lock(&line->lock);

	bool more = wants_more(line);

	pthread_mutex_unlock(&line->lock);
	return more;
}

static bool claim_unit(struct cli_line *line)
{
	pthread_mutex_lock(&line->lock);

	bool claimed = wants_more(line);

	line->begun += claimed;
	pthread_mutex_unlock(&line->lock);
	return claimed;
}

static void give_unit_back(struct cli_line *line)
{
	pthread_mutex_lock(&line->lock);
	line->begun--;
	pthread_mutex_unlock(&line->lock);
}

/* So that nobody is asked for a chip that there is no number for. */
static bool is_supplied(struct cli_line *line)
{
	struct nor_error error = { 0 };
	struct nor_unit unit;
	uint64_t left;

	pthread_mutex_lock(&line->lock);
	if (wants_more(line) && !nor_supply_peek(&line->supply, &unit, &left, &error))
		line->halt = error;
	pthread_mutex_unlock(&line->lock);
	return may_go_on(line);
}

static void give_up(struct cli_station *station, const struct nor_error *error)
{
	struct cli_display *display = &station->line->display;

	cli_station_note_error(station, error);
	cli_display_activity(display, station->index, "", "STOPPED", -1);
	if (station->line->station_count > 1)
		nor_say(&station->report.context, NOR_WARNING, "%s has stopped: %s", station->name,
			error->message);
}

static bool await_socket(struct cli_station *station, enum hands hands, bool filled)
{
	struct cli_socket *socket = &station->socket;
	struct nor_error error = { 0 };
	bool settled = false;

	cli_display_prompt(&station->line->display, station->index,
			   filled ? "insert a chip" : "remove the chip");
	while (may_go_on(station->line)) {
		if (!nor_socket_has_settled(socket->adapter, &station->report.context, filled,
					    &settled, &error)) {
			give_up(station, &error);
			return false;
		}
		if (settled)
			break;
		if (hands != PEOPLE && !has_operator(socket->sim) && !cli_signal_caught()) {
			say(station, NOR_NOTE,
			    "nobody on the simulator brings another chip; --count N or `sim set "
			    "operator=N` rehearses a loop");
			break;
		}
		nor_socket_idle(socket->adapter);
	}
	return settled;
}

static bool swap_chip(struct cli_station *station)
{
	struct nor_error error = { 0 };

	/* A dry run leaves the simulator its chip. */
	if (station->line->dry_run || sim_swap_chip(station->socket.sim, &error))
		return true;
	give_up(station, &error);
	return false;
}

static void loop(struct cli_station *station)
{
	struct cli_line *line = station->line;
	const struct sim *sim = station->socket.sim;
	enum hands hands = !sim					? PEOPLE
			   : line->wanted && !has_operator(sim) ? OUR_OWN
								: SIM_OPERATOR;

	cli_display_activity(&line->display, station->index, "", "ready", -1);
	if (!line->display.is_live && hands == PEOPLE)
		say(station, NOR_NOTE, "waiting for chips; Ctrl-C ends the run");
	for (bool first = true; is_supplied(line); first = false) {
		if (hands != OUR_OWN && !first) {
			if (!await_socket(station, hands, false))
				return;
			/* PASS must not stand beside the next chip for even a moment. */
			cli_display_activity(&line->display, station->index, "", "ready", -1);
		}
		if ((hands != OUR_OWN && !await_socket(station, hands, true)) ||
		    !claim_unit(line) || (hands == OUR_OWN && !first && !swap_chip(station)))
			return;

		enum cli_unit_end end = cli_unit_run(station);

		if (end == CLI_UNIT_LOST_ADAPTER) {
			cli_display_prompt(&line->display, station->index, "adapter lost");
			return;
		}
		if (end == CLI_UNIT_SEEN_BEFORE) {
			give_unit_back(line);
			cli_display_activity(&line->display, station->index, "", "same chip", -1);
			say(station, NOR_NOTE,
			    "this is the chip that has just passed; left as it is");
		}
	}
}

static void *work(void *user)
{
	struct cli_station *station = user;
	struct nor_error error = { 0 };

	if (!begin_report(station, &error)) {
		cli_station_note_error(station, &error);
		return NULL;
	}
	if (!open_socket(station, &error))
		(station->line->loops ? give_up : cli_unit_forgo)(station, &error);
	else if (station->line->loops)
		loop(station);
	else
		(void)cli_unit_run(station);
	(void)cli_socket_close(&station->socket, &station->report, &station->first_error);
	return NULL;
}

void cli_line_work(struct cli_line *line)
{
	bool running[CLI_MAX_STATIONS] = { false };

	/* The first station has this thread, so that a single socket needs no other. */
	for (size_t i = 1; i < line->station_count; i++) {
		struct cli_station *station = &line->stations[i];

		running[i] = pthread_create(&station->thread, NULL, work, station) == 0;
		if (!running[i])
			nor_fail(&station->first_error, NOR_ERR_OPERATION,
				 "close other programs, or use fewer sockets",
				 "no thread could be started for it");
	}
	work(&line->stations[0]);
	for (size_t i = 1; i < line->station_count; i++)
		if (running[i])
			pthread_join(line->stations[i].thread, NULL);
}
