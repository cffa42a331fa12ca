/* What is known of one unit, for its line in the log and for those who watch the run. */
#pragma once

#include <jansson.h>
#include <time.h>

#include "base/number.h"
#include "core/device/device.h"
#include "core/production/job.h"

/* A text is empty or NULL where it is not known. */
struct nor_unit_record {
	const struct nor_job *job;
	const char *adapter;
	const char *sim_path;
	struct timespec time; /* when it began */
	double duration_seconds;
	char chip[sizeof(((struct nor_chip *)NULL)->name)];
	char factory_id[2 * NOR_MAX_FACTORY_ID_BYTES + 1];
	struct nor_unit unit;
	bool chip_changed;
	bool passed;
	struct nor_error error; /* if it did not pass */
	size_t failed_line;	/* 0: the cause is in no line of the job */
};

/* From the counter or the list; "" if it has none. The text may lie in `digits`. */
const char *nor_unit_record_serial(const struct nor_unit_record *record,
				   struct number_text *digits);
/* With the fields that docs/production.md lists. NULL: out of memory. */
json_t *nor_unit_record_json(const struct nor_unit_record *record);
