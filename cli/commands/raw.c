#include "core/device/raw.h"

#include <stdlib.h>

#include "base/number.h"
#include "cli/command.h"
#include "core/device/clock.h"

#define BYTES_PER_LINE 32

static void print_reply(struct cli_report *report, const char *hex, size_t length,
			uint8_t unit_bytes)
{
	for (size_t at = 0; at < length; at += unit_bytes) {
		bool ends_line =
			at + unit_bytes >= length || (at + unit_bytes) % BYTES_PER_LINE == 0;

		cli_print(report, "%.*s%c", 2 * unit_bytes, hex + 2 * at, ends_line ? '\n' : ' ');
	}
}

static bool report_replies(const struct cli_call *call, const struct nor_raw_result *result,
			   struct nor_error *error)
{
	char *hex = malloc(2 * result->bytes.length + 1);

	if (!hex)
		return nor_fail_memory(error);

	json_t *replies = json_array();

	for (size_t i = 0; i < result->count; i++) {
		const struct nor_raw_reply *reply = &result->replies[i];

		number_format_hex(hex, result->bytes.data + reply->start, reply->length);
		print_reply(call->report, hex, reply->length, result->unit_bytes);
		replies = nor_json_append(
			replies,
			json_pack("{s:o, s:s}", "step",
				  nor_json_text(call->arguments[reply->word_index]), "data", hex));
	}
	cli_set(call->report, "replies", replies);
	free(hex);
	return true;
}

/* Here and not in `prepare`, since only an open simulator can say which board it has. */
static bool check_chain(const struct cli_call *call, bool *may_write, struct nor_error *error)
{
	struct nor_raw_result checked = { 0 };
	bool good = nor_raw_check(call->socket->plan.board, call->arguments, call->argument_count,
				  &checked, error);
	const char *one_way_step = checked.one_way_step;

	*may_write = checked.may_write;
	nor_raw_result_free(&checked);
	if (good && one_way_step && cli_is_dry_run(call))
		cli_print(call->report, "%s cannot be undone\n", one_way_step);
	return good && cli_check_consent(one_way_step, call->options, error);
}

static bool run(const struct cli_call *call, struct nor_error *error)
{
	struct cli_socket *socket = call->socket;
	struct nor_raw_result result = { 0 };
	bool may_write;

	if (!check_chain(call, &may_write, error))
		return false;
	if (cli_is_dry_run(call)) {
		cli_print(call->report, "would send %zu steps\n", call->argument_count);
		return true;
	}
	if (!cli_socket_open_adapter(socket, &call->report->context, error))
		return false;

	struct nor_device unidentified = { .adapter = socket->adapter };

	if (socket->plan.device.clock_hz &&
	    !nor_clock_set(&unidentified, socket->plan.device.clock_hz, error))
		return false;
	cli_set(call->report, "chip_changed", json_boolean(may_write));

	bool done = nor_raw_run(socket->adapter, call->arguments, call->argument_count, &result,
				error) &&
		    report_replies(call, &result, error);

	nor_raw_result_free(&result);
	return done;
}

static const char description[] =
	"Nothing is recovered, identified or read back. The clock is 2 MHz unless\n"
	"--clock gives another. Each reply starts a line of hex.\n"
	"\n"
	"A serial step is one frame, of phases joined by commas. Lanes start at 1:\n"
	"  [LANES:]HEX   send bytes       [LANES:]rN   read N bytes\n"
	"  dN            N dummy clocks\n"
	"An x16 step is one cycle, with word addresses and data in hex:\n"
	"  ADDR=DATA     write            r:ADDR[+N]   read N words\n"
	"  rst:low|high  set RST#         wp:low|high  set WP#\n"
	"  pins          sample RST#, WP# and RY/BY#\n"
	"On both, wait:25ms waits. A step that cannot be undone needs --permanent.";

const struct cli_command cli_raw_commands[] = {
	{
		.name = "raw",
		.arguments = "STEP...",
		.min_arguments = 1,
		.max_arguments = CLI_ANY_NUMBER,
		.summary = "send raw frames or bus cycles",
		.description = description,
		.example = "norprog raw 9f,r3\n"
			   "norprog raw 06 20001000 wait:25ms 05,r1\n"
			   "norprog -b shift raw 5555=aa 2aaa=55 5555=90 r:0+2 0=f0",
		.options = CLI_SET(CLI_PERMANENT),
		.needs = CLI_NEEDS_HOST,
		.run = run,
	},
	{ 0 },
};
