/* JSON values for the log and for commands' results. Each function returns NULL without memory. */
#pragma once

#include <jansson.h>

#include "base/error.h"

/* A JSON string from any bytes: what is not UTF-8 becomes U+FFFD. NULL gives JSON null. */
json_t *nor_json_text(const char *text);
/* The same, but an empty text gives null too. */
static inline json_t *nor_json_known(const char *text)
{
	return nor_json_text(text && *text ? text : NULL);
}

/* Returns the array, or frees it and returns NULL if either is NULL. */
json_t *nor_json_append(json_t *array, json_t *item);
/* {kind, message, advice}. */
json_t *nor_json_error(const struct nor_error *error);
