#include "cli/socket.h"

#include <errno.h>
#include <sys/random.h>
#include <sys/stat.h>

#include "adapters/usb/system.h"

bool cli_fail_sim(struct nor_error *error, const struct sim_error *cause)
{
	static const struct {
		enum nor_error_kind kind;
		const char *advice;
	} meanings[] = {
		[SIM_ERROR_USAGE] = { NOR_ERR_USAGE, "see `norprog sim --help`" },
		[SIM_ERROR_FILE] = { NOR_ERR_FILE, "check the file; a name that does not exist "
						   "yet makes a new simulator" },
		[SIM_ERROR_BUSY] = { NOR_ERR_ADAPTER,
				     "wait for the other program, or use another simulator file" },
	};

	return nor_fail(error, meanings[cause->kind].kind, meanings[cause->kind].advice, "%s",
			cause->message);
}

/* So that the -a which built a simulator also finds its adapter. */
static bool match_choice(struct sim *sim, const struct adapter_choice *choice,
			 struct sim_error *cause)
{
	const char chip_select[] = { (char)('0' + choice->chip_select), '\0' };

	return (!choice->serial[0] || sim_set(sim, "serial", choice->serial, cause)) &&
	       (!choice->port[0] || sim_set(sim, "port", choice->port, cause)) &&
	       (!choice->chip_select ||
		(sim_set(sim, "mode", "2", cause) && sim_set(sim, "cs", chip_select, cause)));
}

void cli_socket_fill_recipe(const struct cli_socket_plan *plan, struct sim_recipe *recipe)
{
	recipe->chip = plan->chip_name;
	recipe->adapter = plan->choice.type;
	recipe->board = plan->board_named ? adapter_board_name(plan->board) : NULL;
}

bool cli_socket_build_sim(struct cli_socket *socket, struct sim_recipe recipe,
			  struct nor_error *error)
{
	const struct cli_socket_plan *plan = &socket->plan;
	struct sim_error cause;

	cli_socket_fill_recipe(plan, &recipe);
	if (!recipe.chip)
		return nor_fail(error, NOR_ERR_USAGE,
				"check the name, or say which part a new simulator holds, as in -c "
				"SST26WF016B",
				"there is no simulator in %s yet", plan->sim_path);
	/* Rescue files go by factory ID, so no two simulators may share one. */
	if (!recipe.seed &&
	    getrandom(&recipe.seed, sizeof(recipe.seed), 0) != (ssize_t)sizeof(recipe.seed))
		return nor_fail_errno(error, "draw a factory ID for", plan->sim_path);
	socket->sim = sim_create(plan->sim_path, &recipe, &cause);
	return (socket->sim && match_choice(socket->sim, &plan->choice, &cause)) ||
	       cli_fail_sim(error, &cause);
}

static bool open_sim(struct cli_socket *socket, struct nor_error *error)
{
	struct cli_socket_plan *plan = &socket->plan;
	struct adapter_fault fault;
	struct sim_error cause;
	struct stat info;

	if (stat(plan->sim_path, &info) != 0 && errno == ENOENT) {
		if (!cli_socket_build_sim(socket, (struct sim_recipe){ 0 }, error))
			return false;
	} else {
		socket->sim = sim_open(plan->sim_path, &cause);
		if (!socket->sim)
			return cli_fail_sim(error, &cause);
	}
	if (plan->trace_path && !sim_trace_to(socket->sim, plan->trace_path, &cause))
		return cli_fail_sim(error, &cause);
	socket->host = sim_usb_host(socket->sim);
	return plan->board_named ||
	       adapter_board_parse(sim_recipe(socket->sim)->board, &plan->board, &fault) ||
	       nor_fail_adapter(error, &fault);
}

bool cli_socket_open_host(struct cli_socket *socket, const struct cli_socket_plan *plan,
			  struct nor_error *error)
{
	struct adapter_fault fault;

	*socket = (struct cli_socket){ .plan = *plan };
	if (plan->sim_path)
		return open_sim(socket, error);
	socket->host = usb_system_host_new(&fault);
	return socket->host || nor_fail_adapter(error, &fault);
}

bool cli_socket_open_adapter(struct cli_socket *socket, const struct nor_context *context,
			     struct nor_error *error)
{
	const struct cli_socket_plan *plan = &socket->plan;
	struct adapter_fault fault;

	socket->adapter = adapter_open(socket->host, &plan->choice, plan->board,
				       nor_first_clock_hz(&plan->device), &fault);
	if (!socket->adapter)
		return nor_fail_adapter(error, &fault);
	if (adapter_caveat(socket->adapter))
		nor_say(context, NOR_WARNING, "%s", adapter_caveat(socket->adapter));
	return true;
}

static bool close_adapter(struct cli_socket *socket, struct nor_error *error)
{
	struct adapter_fault fault;
	bool closed = !socket->adapter || adapter_close(socket->adapter, &fault);

	socket->adapter = NULL;
	return closed || nor_fail_adapter(error, &fault);
}

static bool report_and_close_sim(struct cli_report *report, struct sim *sim,
				 struct nor_error *error)
{
	const struct sim_counters *counters = sim_counters(sim);
	const char *violation;

	for (size_t i = 0; (violation = sim_violation(sim, i)); i++)
		nor_say(&report->context, NOR_WARNING, "simulator violation: %s", violation);
	nor_say(&report->context, NOR_DETAIL, "simulated time: %.6f s", sim_seconds(sim));
	cli_set(report, "bench_seconds", json_real(sim_seconds(sim)));

	json_t *totals = json_pack(
		"{s:I, s:I, s:I, s:I, s:I, s:I, s:I, s:I, s:{s:I, s:I, s:I}, s:I, s:I}",
		"violations", (json_int_t)counters->violations, "usb_transfers",
		(json_int_t)counters->usb_transfers, "bytes_read",
		(json_int_t)counters->array_bytes_read, "bytes_programmed",
		(json_int_t)counters->array_bytes_programmed, "programs",
		(json_int_t)counters->programs, "sector_erases",
		(json_int_t)counters->sector_erases, "block_erases",
		(json_int_t)counters->block_erases, "chip_erases",
		(json_int_t)counters->chip_erases, "bytes_on_lanes", "1",
		(json_int_t)counters->bytes_on_lanes[0], "2",
		(json_int_t)counters->bytes_on_lanes[1], "4",
		(json_int_t)counters->bytes_on_lanes[2], "one_way_commands",
		(json_int_t)counters->one_way_commands, "resets", (json_int_t)counters->resets);
	struct sim_error cause;
	double cpu_seconds;
	bool closed = sim_close_timed(sim, &cpu_seconds, &cause);

	json_object_set_new(totals, "cpu_seconds", json_real(cpu_seconds));
	cli_set(report, "bench", totals);
	return closed || cli_fail_sim(error, &cause);
}

bool cli_socket_close(struct cli_socket *socket, struct cli_report *report, struct nor_error *error)
{
	bool closed = close_adapter(socket, error);
	struct nor_error second;

	if (socket->sim)
		closed = report_and_close_sim(report, socket->sim, closed ? error : &second) &&
			 closed;
	else
		usb_system_host_free(socket->host);
	socket->sim = NULL;
	socket->host = NULL;
	return closed;
}
