/* What -a, -b, -c, --sim, --clock, --io and --trace say, with the environment's defaults. */
#pragma once

#include "adapters/adapter.h"
#include "cli/options.h"
#include "core/device/device.h"

struct cli_socket_plan {
	struct adapter_choice choice;
	bool board_named;
	enum adapter_board board;
	struct nor_device_options device;
	const char *chip_name; /* in its usual spelling; NULL without -c */
	const char *sim_path;  /* NULL: real hardware */
	const char *trace_path;
};

/* `index` picks among repeated -a or --sim; a lone -a applies to every --sim. Opens nothing. */
bool cli_socket_plan(struct cli_socket_plan *plan, const struct cli_options *options, size_t index,
		     struct nor_error *error);

/* Suggests the part that was probably meant. Returns false. */
bool cli_fail_unknown_part(const char *name, struct nor_error *error);

/* Whether a --chip is of the form that probe gives a part with no row: "SFDP ef4018". */
bool cli_names_part_by_tables(const char *name);
