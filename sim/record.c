/* What a simulator reports about this run, and keeps about the last. */
#include <string.h>

#include "sim/state.h"

const struct sim_counters *sim_counters(const struct sim *sim)
{
	return &sim->world.counters;
}

const char *sim_violation(const struct sim *sim, size_t index)
{
	return index < MIN(sim->world.counters.violations, SIM_KEPT_VIOLATIONS)
		       ? sim->world.violations[index]
		       : NULL;
}

double sim_seconds(const struct sim *sim)
{
	return (double)(sim->now_ps - sim->opened_ps) / (double)SIM_MS(1000);
}

double sim_cpu_seconds(const struct sim *sim)
{
	return (double)sim->cpu_ns / (double)NS_PER_S;
}

void sim_last_run(const struct sim *sim, struct sim_run *run)
{
	if (!sim->has_run) {
		*run = sim->saved_run;
		return;
	}
	*run = (struct sim_run){
		.usb_transfers = sim->world.counters.usb_transfers,
		.violation_count = sim->world.counters.violations,
		.duration_ns = (sim->now_ps - sim->opened_ps) / SIM_NS(1),
	};
	for (size_t i = 0; sim_violation(sim, i); i++)
		memcpy(run->violations[i], sim_violation(sim, i), sizeof(run->violations[i]));
}

void sim_record_archive(struct sim *sim, struct sim_archive *archive)
{
	struct sim_run run;

	sim_last_run(sim, &run);
	SIM_ARCHIVE(archive, "duration_ns", run.duration_ns, SIM_LAST_PS / SIM_NS(1));
	SIM_ARCHIVE(archive, "usb_transfers", run.usb_transfers, INT64_MAX);
	SIM_ARCHIVE(archive, "violations", run.violation_count, INT64_MAX);
	for (unsigned i = 0; i < MIN(run.violation_count, SIM_KEPT_VIOLATIONS); i++) {
		sim_archive_enter_item(archive, "violation", i);
		sim_archive_text(archive, "text", run.violations[i], sizeof(run.violations[i]));
		sim_archive_leave(archive);
	}
	sim->saved_run = run;
}
