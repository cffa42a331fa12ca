/* What the simulators saw, as JSON. */
#include <jansson.h>
#include <stdio.h>

#include "tests/standin/standin.h"

#define COUNTER(name) #name, (json_int_t)counters->name

static json_t *describe_counters(const struct sim_counters *counters)
{
	const uint64_t *lanes = counters->bytes_on_lanes;

	return json_pack("{sI sI sI sI sI sI sI sI sI sI s[III]}", COUNTER(usb_transfers),
			 COUNTER(array_bytes_read), COUNTER(array_bytes_programmed),
			 COUNTER(programs), COUNTER(sector_erases), COUNTER(block_erases),
			 COUNTER(chip_erases), COUNTER(one_way_commands), COUNTER(resets),
			 COUNTER(violations), "bytes_on_lanes", (json_int_t)lanes[0],
			 (json_int_t)lanes[1], (json_int_t)lanes[2]);
}

static json_t *describe_device(const struct standin_device *device)
{
	static const struct sim_counters unused;
	const struct sim *sim = device->sim;
	json_t *violations = json_array();
	json_t *detached = json_array();
	json_t *given_back = json_array();
	int failed = 0;

	for (size_t i = 0; sim && sim_violation(sim, i); i++)
		failed |= json_array_append_new(violations, json_string(sim_violation(sim, i)));
	for (int i = 0; i < STANDIN_MAX_INTERFACES; i++) {
		if (device->interfaces[i].was_detached)
			failed |= json_array_append_new(detached, json_integer(i));
		if (device->interfaces[i].was_given_back)
			failed |= json_array_append_new(given_back, json_integer(i));
	}
	return json_pack("{ss sb sf so so so so}", "file", failed ? NULL : device->path, "used",
			 sim != NULL, "bench_seconds", sim ? sim_seconds(sim) : 0.0, "counters",
			 describe_counters(sim ? sim_counters(sim) : &unused), "violations",
			 violations, "detached", detached, "given_back", given_back);
}

void standin_write_report(const char *path)
{
	json_t *devices = json_array();
	int failed = 0;

	for (size_t i = 0; standin_device_at(i); i++)
		failed |= json_array_append_new(devices, describe_device(standin_device_at(i)));

	json_t *report = json_pack("{si so}", "format", 1, "devices", devices);

	if (failed || json_dump_file(report, path, JSON_INDENT(2)) != 0)
		fprintf(stderr, "libusb stand-in: cannot write the report %s\n", path);
	json_decref(report);
}
