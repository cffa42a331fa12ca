/* The names of the files that commands and jobs read and save. */
#pragma once

#include "core/production/unit_record.h"

struct nor_path {
	char text[2 * PATH_MAX];
};

/* `name` as seen from `folder`, unless that is NULL. "-" stays "-". */
struct nor_path nor_path_in(const char *folder, const char *name);
/* By name, or through any link. */
bool nor_path_is_same(const char *one, const char *other);
/* Fails unless a file can be made, or replaced, under this name. */
bool nor_path_check_folder(const char *path, struct nor_error *error);

/* In the name of a file that a job saves, these stand for the unit's own. */
#define NOR_PATH_SERIAL "{serial}"
#define NOR_PATH_FACTORY_ID "{factory_id}"

/* Fills them in. Fails if the unit has no such value. */
bool nor_path_for_unit(const char *name, const struct nor_unit_record *record,
		       struct nor_path *filled, struct nor_error *error);
