/* A log record as a row of RFC 4180 that a spreadsheet neither runs nor rounds. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "core/production/log.h"

#define FORMULA_STARTS "=+-@"
/* Spreadsheets keep 15 digits of a number. */
#define LARGEST_EXACT_NUMBER 999999999999999

static const struct column {
	const char *heading;
	const char *key;
	const char *inner_key; /* of an object, or of each object in an array */
} columns[] = {
	{ "ok", "ok", NULL },
	{ "time", "time", NULL },
	{ "serial", "serial", NULL },
	{ "row", "row", NULL },
	{ "factory_id", "factory_id", NULL },
	{ "chip", "chip", NULL },
	{ "chip_changed", "chip_changed", NULL },
	{ "adapter", "adapter", NULL },
	{ "sim", "sim", NULL },
	{ "job", "job", "path" },
	{ "job_sha256", "job", "sha256" },
	{ "image_sha256", "images", "sha256" },
	{ "duration_seconds", "duration_seconds", NULL },
	{ "error_kind", "error", "kind" },
	{ "error_line", "error", "line" },
	{ "error", "error", "message" },
};

static bool add(struct byte_buffer *out, const char *text)
{
	return byte_buffer_append(out, text, strlen(text));
}

/* Hex such as 0012 or 12e4 would become a number, and 1-4 a date. */
static bool needs_apostrophe(const char *text)
{
	if (!isalnum((unsigned char)text[0]))
		return text[0] && text[0] != '/' && strncmp(text, "./", 2) != 0;
	return isdigit((unsigned char)text[0]) && !text[strspn(text, "0123456789eE+-.,:/% ")];
}

/* Where cells are separated by semicolons, our quotes do not count, and one begins after each. */
static bool begins_formula_after(const char *at)
{
	char first = at[1 + strspn(at + 1, " \"")];

	return *at == ';' && first && strchr(FORMULA_STARTS, first);
}

static bool add_text(struct byte_buffer *out, const char *text)
{
	bool added = add(out, needs_apostrophe(text) ? "\"'" : "\"");

	for (const char *at = text; added && *at; at++) {
		/* A unit is one line, whatever the name of a file holds. */
		if (iscntrl((unsigned char)*at))
			added = add(out, "?");
		else if (*at == '"')
			added = add(out, "\"\"");
		else
			added = byte_buffer_append(out, at, 1) &&
				(!begins_formula_after(at) || add(out, "'"));
	}
	return added && add(out, "\"");
}

static bool add_list(struct byte_buffer *out, const json_t *array, const char *key)
{
	struct byte_buffer joined = { 0 };
	bool added = true;

	for (size_t i = 0; added && i < json_array_size(array); i++) {
		const char *text =
			json_string_value(json_object_get(json_array_get(array, i), key));

		added = add(&joined, i ? " " : "") && add(&joined, text ? text : "");
	}
	added = added && byte_buffer_append(&joined, "", 1) &&
		add_text(out, (const char *)joined.data);
	byte_buffer_free(&joined);
	return added;
}

static bool add_value(struct byte_buffer *out, const json_t *value)
{
	char number[32] = "";

	if (json_is_string(value))
		return add_text(out, json_string_value(value));
	if (json_is_boolean(value))
		return add(out, json_is_true(value) ? "true" : "false");
	if (json_is_real(value))
		snprintf(number, sizeof(number), "%.6f", json_real_value(value));
	if (json_is_integer(value))
		snprintf(number, sizeof(number), "%" JSON_INTEGER_FORMAT,
			 json_integer_value(value));
	return json_integer_value(value) > LARGEST_EXACT_NUMBER ? add_text(out, number)
								: add(out, number);
}

static const char *separator_after(size_t column)
{
	return column + 1 < ARRAY_LEN(columns) ? "," : "\r\n";
}

bool nor_log_csv_headings(struct byte_buffer *out)
{
	for (size_t i = 0; i < ARRAY_LEN(columns); i++)
		if (!add(out, columns[i].heading) || !add(out, separator_after(i)))
			return false;
	return true;
}

bool nor_log_csv_row(struct byte_buffer *out, const json_t *record)
{
	for (size_t i = 0; i < ARRAY_LEN(columns); i++) {
		const char *inner_key = columns[i].inner_key;
		const json_t *value = json_object_get(record, columns[i].key);
		bool added = json_is_array(value)
				     ? add_list(out, value, inner_key)
				     : add_value(out, inner_key ? json_object_get(value, inner_key)
								: value);

		if (!added || !add(out, separator_after(i)))
			return false;
	}
	return true;
}
