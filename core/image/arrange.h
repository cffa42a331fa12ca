/* Putting loaded files at their chip addresses, for compose.c. */
#pragma once

#include "core/image/compose.h"

struct nor_arranged_file {
	const char *name;
	struct nor_image image; /* at the file's own addresses */
	bool is_raw;
	bool has_offset; /* from its @OFFSET */
	uint64_t offset;
};

struct nor_address_span {
	uint64_t start, end; /* both 0 when it is empty */
};

/*
 * Where a raw file goes within a region depends on the size of the chip, which is not known when
 * the files are read. So there is an arrangement for each size that makes a difference.
 */
struct nor_arrangement {
	/* Raw files of this size are whole-chip images; 0 for all other sizes. */
	uint64_t chip_size;
	struct nor_image image;
	struct nor_error failure; /* NOR_OK if the image is good */
	struct nor_file_warnings warnings;

	/* For telling why it does not fit. */
	char segments[640];
	const char *highest_name;
	uint64_t raw_end;
	/* The data from addressed files, before --base is taken off. */
	struct nor_address_span addressed;
};

/* Whether a chip as large as the file would make it a whole-chip image. */
bool nor_arrange_may_be_whole_chip(const struct nor_arranged_file *file,
				   const struct nor_compose_options *options);

/* Fills all but `chip_size`. With `consume`, it takes the files' data instead of copying it. */
bool nor_arrange(struct nor_arrangement *arrangement, struct nor_arranged_file *files, size_t count,
		 const struct nor_compose_options *options, bool consume);

/* Refuses data past the end of the chip. */
bool nor_arrangement_check(const struct nor_arrangement *arrangement, uint64_t base,
			   uint64_t chip_size, struct nor_error *error);
