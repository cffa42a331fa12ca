/* From repeated -a or --sim, or --all-adapters, to a station for each socket. */
#include <stdarg.h>
#include <stdlib.h>

#include "adapters/usb/system.h"
#include "base/format.h"
#include "cli/production/line.h"

PRINTF_LIKE(3, 4)
static void add_key(char *name, size_t size, const char *format, ...)
{
	va_list args;

	format_append(name, size, "%c", strchr(name, ':') ? ',' : ':');
	va_start(args, format);
	format_append_list(name, size, format, args);
	va_end(args);
}

void cli_name_adapter(char *name, size_t size, const char *type,
		      const struct adapter_choice *choice)
{
	snprintf(name, size, "%s", type ? type : "socket");
	if (choice->port[0])
		add_key(name, size, "port=%s", choice->port);
	if (choice->serial[0])
		add_key(name, size, "serial=%s", choice->serial);
	if (choice->channel)
		add_key(name, size, "channel=%c", choice->channel);
	if (choice->chip_select)
		add_key(name, size, "cs=%u", choice->chip_select);
}

static bool add_station(struct cli_line *line, const struct cli_socket_plan *plan,
			struct nor_error *error)
{
	if (line->station_count == CLI_MAX_STATIONS)
		return nor_fail(error, NOR_ERR_USAGE,
				"share them among several runs, which may share counter and log",
				"a gang has at most %d sockets", CLI_MAX_STATIONS);

	struct cli_station *station = &line->stations[line->station_count];

	station->line = line;
	station->index = line->station_count;
	station->plan = *plan;
	if (plan->sim_path)
		snprintf(station->name, sizeof(station->name), "%s", plan->sim_path);
	else
		cli_name_adapter(station->name, sizeof(station->name), plan->choice.type,
				 &plan->choice);
	for (const struct cli_station *other = line->stations; other < station; other++)
		if (plan->sim_path ? cli_is_same_file(other->plan.sim_path, plan->sim_path)
				   : strcmp(other->name, station->name) == 0)
			return nor_fail(error, NOR_ERR_USAGE,
					"name each once; `norprog adapters` shows the serial or "
					"port that tells two adapters apart",
					"%s is named twice", station->name);
	line->station_count++;
	return true;
}

/* A lone -a narrows the search to its type, and gives all of them its vio, channel and cs. */
static bool add_all_adapters(struct cli_line *line, struct cli_socket_plan plan,
			     struct nor_error *error)
{
	struct adapter_listing listings[USB_MAX_DEVICES];
	const char *type = plan.choice.type;
	struct usb_host *host = usb_system_host_new(error);
	size_t count = 0;
	bool listed = host && adapter_list(host, listings, &count, error);

	usb_system_host_free(host);
	if (!listed)
		return false;
	for (size_t i = 0; i < count; i++) {
		if (type && strcmp(type, listings[i].type) != 0)
			continue;
		plan.choice.type = listings[i].type;
		memcpy(plan.choice.port, listings[i].usb.port, sizeof(plan.choice.port));
		plan.choice.serial[0] = '\0';
		if (!add_station(line, &plan, error))
			return false;
	}
	if (line->station_count)
		return true;
	return nor_fail_for(error, NOR_REASON_NO_ADAPTER, "no %s is plugged in",
			    type ? type : "adapter");
}

static bool check_counts(const struct cli_options *options, struct nor_error *error)
{
	size_t adapters = options->values[CLI_ADAPTER].count;
	size_t sims = options->values[CLI_SIM].count;

	if (sims && adapters > 1 && adapters != sims)
		return nor_fail(error, NOR_ERR_USAGE, "give one -a for all, or one for each",
				"there are %zu -a but %zu --sim", adapters, sims);
	return sims < 2 || !cli_given(options, CLI_TRACE) ||
	       nor_fail(error, NOR_ERR_USAGE, "run the job on that simulator alone",
			"--trace records only one simulator");
}

bool cli_line_find_stations(struct cli_line *line, struct nor_error *error)
{
	struct cli_options options = *line->run->options;
	size_t adapters = options.values[CLI_ADAPTER].count;
	size_t sims = options.values[CLI_SIM].count;
	struct cli_socket_plan plan;

	if (line->job.chip_name)
		options.values[CLI_CHIP] = (struct cli_words){ &line->job.chip_name, 1, 1 };
	line->stations = calloc(CLI_MAX_STATIONS, sizeof(*line->stations));
	if (!line->stations)
		return nor_fail_memory(error);
	if (!check_counts(&options, error) || !cli_socket_plan(&plan, &options, 0, error))
		return false;
	if (cli_given(&options, CLI_ALL_ADAPTERS) && !sims) {
		if (adapters > 1 || (adapters && (plan.choice.serial[0] || plan.choice.port[0])))
			return nor_fail(error, NOR_ERR_USAGE, "give one or the other",
					"--all-adapters does not go with naming adapters by -a");
		return add_all_adapters(line, plan, error);
	}
	for (size_t i = 0; i < MAX(MAX(adapters, sims), (size_t)1); i++)
		if (!cli_socket_plan(&plan, &options, i, error) || !add_station(line, &plan, error))
			return false;
	return true;
}
