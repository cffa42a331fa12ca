/* Making JSON values. Each function returns NULL when memory runs out. */
#pragma once

#include <jansson.h>

#include "base/error.h"

/* A JSON string from any bytes: what is not UTF-8 becomes U+FFFD. NULL gives JSON null. */
json_t *cli_json_text(const char *text);
/* Returns the array, or frees it and returns NULL if either is missing for want of memory. */
json_t *cli_json_append(json_t *array, json_t *item);
/* {kind, message, advice}. */
json_t *cli_json_error(const struct nor_error *error);
