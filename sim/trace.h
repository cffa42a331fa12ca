/* A Value Change Dump of the simulator's pins. */
#pragma once

#include "sim/sim.h"

struct sim_trace;

struct sim_trace *sim_trace_open(const char *path, uint64_t start_ps, struct nor_error *error);
/* Declares a one-bit signal, before the first change. Numbers run on from 0, in order. */
unsigned sim_trace_declare(struct sim_trace *trace, const char *name);
/* Repeats are dropped. A time earlier than the last one recorded counts as that time. */
void sim_trace_set(struct sim_trace *trace, uint64_t now_ps, unsigned signal, bool level);
/* Frees the trace; false if any of it could not be written. */
bool sim_trace_close(struct sim_trace *trace, struct nor_error *error);
