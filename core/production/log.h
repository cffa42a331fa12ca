/*
 * The production log: one line a unit, as JSON, or as CSV if the name ends in .csv. It is opened
 * again for each line, so it may be shared, and moved away while a line is running.
 */
#pragma once

#include <jansson.h>

#include "base/buffer.h"
#include "base/error.h"

/* Makes the file if needed, and fails if it is not a log or has no room for another line. */
bool nor_log_prepare(const char *path, struct nor_error *error);
/* As much of that as can be known without changing anything. */
bool nor_log_check(const char *path, struct nor_error *error);
/* The line is on the disk when this returns. docs/production.md lists the fields of `record`. */
bool nor_log_append(const char *path, const json_t *record, struct nor_error *error);

/* These add one line with its end, and return false if memory runs out. */
bool nor_log_csv_headings(struct byte_buffer *out);
bool nor_log_csv_row(struct byte_buffer *out, const json_t *record);
