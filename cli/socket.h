/* One place for a chip: an adapter and its board, real or on a simulator. */
#pragma once

#include "adapters/adapter.h"
#include "cli/report.h"
#include "cli/socket_plan.h"
#include "sim/sim.h"

/* A zeroed one is closed. One thread at a time may use it. */
struct cli_socket {
	struct cli_socket_plan plan;
	struct sim *sim;
	struct usb_host *host;
	struct adapter *adapter;
};

/* Opens the USB host: the machine's, or the simulator, which is built if its file is new. */
bool cli_socket_open_host(struct cli_socket *socket, const struct cli_socket_plan *plan,
			  struct nor_error *error);
/* Sets the chip, adapter and board that the plan names. */
void cli_socket_fill_recipe(const struct cli_socket_plan *plan, struct sim_recipe *recipe);
/* Builds a simulator from those and the rest of `recipe`; a seed of 0 is drawn at random. */
bool cli_socket_build_sim(struct cli_socket *socket, struct sim_recipe recipe,
			  struct nor_error *error);
/* Then the adapter. A simulator's own board is the default. */
bool cli_socket_open_adapter(struct cli_socket *socket, const struct nor_context *context,
			     struct nor_error *error);
/* Closes whatever is open. A simulator is saved, and its time, counters and violations reported. */
bool cli_socket_close(struct cli_socket *socket, struct cli_report *report,
		      struct nor_error *error);
