/* A simulator's life, and what a hand can do to it. */
#include "sim/sim.h"

#include <stdlib.h>
#include <time.h>

#include "base/random.h"
#include "sim/state.h"
#include "sim/trace.h"

/* Longer than any chip needs from power-up to its first command. */
#define HANDLING_PS SIM_MS(1)

uint64_t sim_cpu_begin(void)
{
	struct timespec now = { 0 };

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

void sim_cpu_end(struct sim *sim, uint64_t begun_ns)
{
	sim->cpu_ns += sim_cpu_begin() - begun_ns;
}

static bool build(struct sim *sim, struct nor_error *error)
{
	sim->host.ops = &sim_host_ops;
	/* The target derives its factory ID from the seed itself, so faults use another stream. */
	sim->world.random = ~sim->recipe.seed;
	sim_settings_reset(sim);
	sim->target = (sim->is_parallel ? sim_parallel_target_new
					: sim_serial_target_new)(&sim->world, &sim->recipe, error);
	if (!sim->target)
		return false;
	sim->adapter = sim_adapter_new(sim->model, &sim->world, &sim->settings, sim->target);
	return sim->adapter ||
	       nor_fail_for(error, NOR_REASON_SIM_FILE, "out of memory for the simulator");
}

struct sim *sim_new(const struct sim_recipe *recipe, struct nor_error *error)
{
	uint64_t begun_ns = sim_cpu_begin();
	struct sim *sim = calloc(1, sizeof(*sim));

	if (!sim) {
		nor_fail_for(error, NOR_REASON_SIM_FILE, "out of memory for the simulator");
		return NULL;
	}
	if (!sim_adopt_recipe(sim, recipe, error) || !build(sim, error)) {
		sim_free(sim);
		return NULL;
	}
	sim_cpu_end(sim, begun_ns);
	return sim;
}

static void free_ports(struct sim *sim)
{
	while (sim->ports) {
		struct sim_port *port = sim->ports;

		if (port->channel)
			sim_channel_forget(port->channel);
		sim->ports = port->next;
		free(port);
	}
}

void sim_free(struct sim *sim)
{
	sim_adapter_free(sim->adapter);
	if (sim->target)
		sim->target->ops->free(sim->target);
	sim_file_free(sim->file);
	free(sim->table);
	free(sim);
}

bool sim_close_timed(struct sim *sim, double *cpu_seconds, struct nor_error *error)
{
	free_ports(sim);
	*cpu_seconds = sim_cpu_seconds(sim);

	uint64_t begun_ns = sim_cpu_begin();

	sim_settle(sim);

	bool saved = !sim->file || !sim->changed || sim_file_save(sim, error);
	bool traced = !sim->world.trace || sim_trace_close(sim->world.trace, saved ? error : NULL);

	sim->world.trace = NULL;
	sim_free(sim);
	*cpu_seconds += (double)(sim_cpu_begin() - begun_ns) / (double)NS_PER_S;
	return saved && traced;
}

bool sim_close(struct sim *sim, struct nor_error *error)
{
	double cpu_seconds;

	return !sim || sim_close_timed(sim, &cpu_seconds, error);
}

struct usb_host *sim_usb_host(struct sim *sim)
{
	return &sim->host;
}

const struct sim_recipe *sim_recipe(const struct sim *sim)
{
	return &sim->recipe;
}

uint64_t sim_target_time(struct sim *sim)
{
	return sim_pins_time(&sim->adapter->pins, sim->now_ps);
}

void sim_power_cycle(struct sim *sim)
{
	if (!sim_live_port(sim, SIM_MAX_INTERFACES))
		sim_unplug(sim);
	sim->target->ops->power_cycle(sim->target, sim_target_time(sim));
	sim_advance(sim, sim->now_ps + HANDLING_PS, NULL);
	sim->changed = true;
}

void sim_insert_fresh_chip(struct sim *sim)
{
	sim->target->ops->swap_chip(sim->target, sim_target_time(sim),
				    random_next(&sim->world.random));
	sim->settings.conditions.socket_empty = false;
	sim_settings_apply(sim);
}

bool sim_swap_chip(struct sim *sim, struct nor_error *error)
{
	(void)error;
	sim_insert_fresh_chip(sim);
	sim_advance(sim, sim->now_ps + HANDLING_PS, NULL);
	return true;
}

bool sim_trace_to(struct sim *sim, const char *path, struct nor_error *error)
{
	if (sim->world.trace)
		return nor_fail_for(error, NOR_REASON_SIM_SETTING,
				    "the simulator is already being traced");
	sim->world.trace = sim_trace_open(path, sim_target_time(sim), error);
	if (!sim->world.trace)
		return false;
	sim->target->ops->begin_trace(sim->target, sim_target_time(sim));
	return true;
}

uint8_t *sim_array(struct sim *sim, size_t *size)
{
	sim->changed = true;
	return sim->target->ops->array(sim->target, sim_target_time(sim), size);
}

size_t sim_array_size(struct sim *sim)
{
	size_t size;

	sim->target->ops->array(sim->target, sim_target_time(sim), &size);
	return size;
}
