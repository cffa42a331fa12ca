/* A production line: one job, and a station for each socket, each on a thread of its own. */
#pragma once

#include <pthread.h>

#include "cli/production/display.h"
#include "cli/production/job.h"
#include "core/production/supply.h"

#define CLI_MAX_STATIONS 64

struct cli_line;

/* Its thread owns it until that ends. */
struct cli_station {
	struct cli_line *line;
	size_t index;
	char name[2 * NAME_MAX];    /* the simulator's file, or else what -a would say */
	char adapter[2 * NAME_MAX]; /* the one that was found, as -a would say it; or empty */
	struct cli_socket_plan plan;
	struct cli_socket socket;
	struct cli_report report;
	pthread_t thread;

	uint64_t passed;
	uint64_t failed;
	struct nor_error first_error; /* NOR_OK: there has been none */
	bool chip_changed;
	json_t *last_passed_id; /* the factory ID of the unit before, if that passed */
};

struct cli_line {
	const struct cli_call *run;
	struct cli_job job;
	const char *log_path; /* NULL: there is none */
	bool dry_run;
	bool loops;
	uint64_t wanted; /* --count; 0: no end */
	struct cli_station *stations;
	size_t station_count;
	struct cli_display display;

	pthread_mutex_t lock; /* over all that follows, and the log */
	struct nor_supply supply;
	uint64_t begun;
	struct nor_error halt; /* why no unit may be begun; NOR_OK: any may */
	json_t *units;	       /* the latest results, for --json */
};

/* sockets.c: a station for each socket that the options name. The caller frees the array. */
bool cli_line_find_stations(struct cli_line *line, struct nor_error *error);
/* "ft232h:port=1-4,serial=FT1" */
void cli_name_adapter(char *name, size_t size, const char *type,
		      const struct adapter_choice *choice);

/* preflight.c: refuses all that can be refused with no adapter open, and readies the log. */
bool cli_line_preflight(struct cli_line *line, struct nor_error *error);

/* station.c: runs all the stations until each has ended. */
void cli_line_work(struct cli_line *line);
/* Any thread may call it, without the lock. The first cause is kept. */
void cli_line_halt(struct cli_line *line, const struct nor_error *cause);
void cli_station_note_error(struct cli_station *station, const struct nor_error *error);

/* unit.c */
enum cli_unit_end {
	CLI_UNIT_DONE,	       /* passed or failed, and recorded */
	CLI_UNIT_LOST_ADAPTER, /* failed and recorded, and the socket is of no more use */
	CLI_UNIT_SEEN_BEFORE,  /* the chip that has just passed, so no unit at all */
};

enum cli_unit_end cli_unit_run(struct cli_station *station);
/* Records the unit that a socket whose adapter did not open was to have programmed. */
void cli_unit_forgo(struct cli_station *station, const struct nor_error *cause);

/* summary.c: shows the yield, fills in the result, and fails unless every unit passed. */
bool cli_line_sum_up(struct cli_line *line, struct nor_error *error);
