/* Ranges by name, in flashrom's layout format: "00000000:0000ffff boot", one a line. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "core/text/text.h"

struct nor_layout_region {
	char name[256];
	uint64_t offset;
	uint64_t length; /* never 0 */
};

/* Regions are in the file's order and may overlap. A zeroed layout is empty. */
struct nor_layout {
	struct nor_layout_region *regions;
	size_t count;
	size_t capacity;
};

/* After a success, free `layout` with nor_layout_free. */
bool nor_layout_parse(const struct nor_text *text, struct nor_layout *layout,
		      struct nor_error *error);
void nor_layout_free(struct nor_layout *layout);

/*
 * Letter case matters only where it tells two regions apart. An unknown name gives NULL and a
 * usage error that lists the names.
 */
const struct nor_layout_region *nor_layout_find(const struct nor_layout *layout, const char *name,
						struct nor_error *error);

/* Loads, finds and frees. */
bool nor_layout_lookup(const char *path, const char *name, struct nor_layout_region *region,
		       struct nor_error *error);
