#include "core/selftest/selftest.h"

#include "cli/command.h"
#include "cli/describe.h"

static json_t *json_fault(const struct line_fault *fault)
{
	static const char *const kind_names[] = {
		[LINE_STUCK_LOW] = "stuck", [LINE_STUCK_HIGH] = "stuck", [LINE_DEAD] = "stuck",
		[LINE_SHORTED] = "shorted", [LINE_SWAPPED] = "swapped",	 [LINE_SUSPECT] = "suspect",
	};
	bool has_level = fault->kind == LINE_STUCK_LOW || fault->kind == LINE_STUCK_HIGH;
	json_t *lines = json_array();

	for (unsigned line = 0; line < LINE_COUNT; line++)
		if (fault->lines & LINE_BIT(line))
			lines = nor_json_append(lines, json_string(line_name(line).text));
	return json_pack("{s:s, s:o, s:o, s:s}", "kind", kind_names[fault->kind], "lines", lines,
			 "level",
			 has_level ? json_integer(fault->kind == LINE_STUCK_HIGH) : json_null(),
			 "message", nor_findings_describe_fault(fault).text);
}

static void report_checks(struct cli_report *report, const struct nor_findings *findings)
{
	static const char *const result_names[] = {
		[NOR_CHECK_PASSED] = "passed",
		[NOR_CHECK_FAILED] = "failed",
		[NOR_CHECK_SKIPPED] = "skipped",
	};
	json_t *checks = json_array();

	for (size_t i = 0; i < findings->check_count; i++) {
		const char *name = findings->checks[i].name;
		const char *result = result_names[findings->checks[i].result];
		const char *detail = findings->checks[i].detail.text;

		cli_print(report, "%-8s %-8s %s\n", name, result, detail);
		checks =
			nor_json_append(checks, json_pack("{s:s, s:s, s:o}", "name", name, "result",
							  result, "detail", nor_json_text(detail)));
	}
	cli_set(report, "checks", checks);
}

static void report_lists(struct cli_report *report, const struct nor_findings *findings,
			 bool dry_run)
{
	json_t *faults = json_array();
	json_t *unproved = json_array();
	json_t *erased = json_array();

	for (size_t i = 0; i < findings->faults.count; i++)
		faults = nor_json_append(faults, json_fault(&findings->faults.items[i]));
	for (size_t i = 0; i < findings->erased_count; i++) {
		cli_print(report, "%-17s %s\n",
			  i	    ? ""
			  : dry_run ? "would overwrite"
				    : "overwrote",
			  nor_range_format(findings->erased[i]).text);
		erased = nor_json_append(erased, cli_json_range(findings->erased[i]));
	}
	for (size_t i = 0; i < findings->unproved_count; i++) {
		cli_print(report, "%-17s %s\n", i ? "" : "not proved", findings->unproved[i].text);
		unproved = nor_json_append(unproved, json_string(findings->unproved[i].text));
	}
	cli_set(report, "faults", faults);
	cli_set(report, "unproved", unproved);
	cli_set(report, "overwritten", erased);
}

static bool run(const struct cli_call *call, struct nor_error *error)
{
	const struct nor_selftest_options options = {
		.device = call->socket->plan.device,
		.destructive = cli_given(call->options, CLI_DESTRUCTIVE),
		.dry_run = cli_is_dry_run(call),
	};
	struct cli_report *report = call->report;
	struct nor_findings findings = { 0 };
	struct nor_device device = { 0 };
	bool passed = cli_socket_open_adapter(call->socket, &report->context, error);

	if (passed)
		passed = nor_selftest(&device, &report->context, call->socket->adapter, &options,
				      &findings, error);
	else
		nor_findings_add_check(&findings, error->kind == NOR_ERR_CHIP ? "board" : "adapter",
				       NOR_CHECK_FAILED, "%s", error->message);
	if (device.chip.name[0]) {
		cli_set(report, "chip", cli_json_chip(&device.chip));
		cli_report_unproved(report, &device);
	}
	if (passed)
		cli_set_number(report, "clock_hz", device.clock_hz);
	cli_set(report, "chip_changed", json_boolean(nor_device_has_changed(&device)));
	report_checks(report, &findings);
	report_lists(report, &findings, options.dry_run);
	if (passed)
		cli_confirm(report, "no fault was found");
	return passed;
}

const struct cli_command cli_selftest_commands[] = {
	{
		.name = "selftest",
		.summary = "check adapter, board and wiring",
		.description =
			"Names each address or data line that is stuck, shorted or swapped, as\n"
			"far as they can be told apart, and says what it could not prove. It\n"
			"changes nothing unless --destructive lets it erase a few sectors,\n"
			"which --dry-run lists.",
		.example = "norprog selftest\n"
			   "norprog -b shift selftest --destructive",
		.options = CLI_SET(CLI_DESTRUCTIVE),
		.needs = CLI_NEEDS_HOST,
		.run = run,
	},
	{ 0 },
};
