#include "core/production/unit_record.h"

#include <inttypes.h>

#include "core/production/json.h"

static const char *serial_cell(const struct nor_unit *unit)
{
	const char *cell =
		unit->values ? nor_values_cell(unit->values, unit->row, NOR_SERIAL_COLUMN) : NULL;

	return cell ? cell : "";
}

static bool serial_is_number(const struct nor_unit *unit, uint64_t *number)
{
	const char *cell = serial_cell(unit);

	*number = unit->serial;
	return unit->has_serial || (!cell[strspn(cell, "0123456789")] &&
				    !number_parse_integer(cell, number) && *number <= INT64_MAX);
}

const char *nor_unit_record_serial(const struct nor_unit_record *record, struct number_text *digits)
{
	uint64_t number;

	if (!serial_is_number(&record->unit, &number))
		return serial_cell(&record->unit);
	snprintf(digits->text, sizeof(digits->text), "%" PRIu64, number);
	return digits->text;
}

static json_t *json_time(struct timespec time)
{
	struct tm utc;
	char text[32];

	if (!gmtime_r(&time.tv_sec, &utc) ||
	    !strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &utc))
		return json_null();
	return json_sprintf("%s.%03ldZ", text, time.tv_nsec / (long)NS_PER_MS);
}

/* Each file is listed once, however many lines name it. */
static json_t *add_image(json_t *images, const struct nor_source *source)
{
	const char *path = source->path + (strncmp(source->path, "./", 2) == 0 ? 2 : 0);
	json_t *image =
		json_pack("{s:o, s:s}", "path", nor_json_text(path), "sha256", source->sha256);

	for (size_t i = 0; i < json_array_size(images); i++) {
		if (json_equal(json_array_get(images, i), image)) {
			json_decref(image);
			return images;
		}
	}
	return nor_json_append(images, image);
}

static json_t *json_images(const struct nor_job *job)
{
	json_t *images = json_array();

	for (const struct nor_job_line *line = job->lines; line < job->lines + job->count; line++)
		for (size_t i = 0; line->images && i < line->images->source_count; i++)
			images = add_image(images, &line->images->sources[i]);
	return images;
}

static json_t *json_failure(const struct nor_unit_record *record)
{
	json_t *failure = nor_json_error(&record->error);

	json_object_set_new(failure, "line",
			    record->failed_line ? json_integer((json_int_t)record->failed_line)
						: json_null());
	return failure;
}

json_t *nor_unit_record_json(const struct nor_unit_record *record)
{
	const struct nor_unit *unit = &record->unit;
	uint64_t number;
	json_t *serial = serial_is_number(unit, &number) ? json_integer((json_int_t)number)
							 : nor_json_known(serial_cell(unit));
	json_t *row = unit->values ? json_integer((json_int_t)unit->row + 1) : json_null();
	json_t *job = json_pack("{s:o, s:s}", "path", nor_json_text(record->job->path), "sha256",
				record->job->sha256);

	return json_pack("{s:b, s:o, s:o, s:o, s:o, s:o, s:b, s:o, s:o, s:o, s:o, s:f, s:o}", "ok",
			 record->passed, "time", json_time(record->time), "serial", serial, "row",
			 row, "factory_id", nor_json_known(record->factory_id), "chip",
			 nor_json_known(record->chip), "chip_changed", record->chip_changed,
			 "adapter", nor_json_known(record->adapter), "sim",
			 nor_json_known(record->sim_path), "job", job, "images",
			 json_images(record->job), "duration_seconds", record->duration_seconds,
			 "error", record->passed ? json_null() : json_failure(record));
}
