/*
 * From FILE[@OFFSET] arguments to one image in chip addresses, in two steps: nor_compose reads
 * and checks all that can be known without a chip, and nor_composition_fit does the rest.
 */
#pragma once

#include "core/image/load.h"

/* A zeroed one puts each file where it says, whole. */
struct nor_compose_options {
	enum nor_format format; /* of every file */
	uint64_t base;		/* the address in a HEX, S-record or ELF file of chip byte 0 */

	/* The range to keep. Raw files without an @OFFSET go at its start. */
	bool has_offset, has_length;
	uint64_t offset, length;
	/* A layout's region: a raw file of the chip's size is then a whole-chip image. */
	bool is_region;

	bool swap;
	/* Fills the range; where that leaves an end open, as far as the data goes. */
	bool has_fill;
	uint8_t fill;
	bool allow_truncated;

	/* Relative paths start here. NULL is the working directory. */
	const char *folder;
};

struct nor_source {
	char *path; /* without its @OFFSET; "-" is standard input */
	enum nor_format format;
	bool gzipped;
	bool cut_short;
	uint64_t size;	 /* of its data, before any is clipped */
	char sha256[65]; /* of the file's bytes as stored */
};

struct nor_arrangement;

struct nor_composition {
	struct nor_source *sources; /* in the order of the arguments */
	size_t source_count;
	struct nor_file_warnings warnings;
	struct nor_compose_options options; /* without the folder */

	/* Private. */
	struct nor_arrangement *arrangements;
	size_t arrangement_count;
};

/* Free `out` with nor_composition_free, whatever the result. `count` is at least 1. */
bool nor_compose(const char *const *arguments, size_t count,
		 const struct nor_compose_options *options, struct nor_composition *out,
		 struct nor_error *error);

/* A chip size that every image fits, for looking at files with no chip at hand. */
#define NOR_ANY_CHIP_SIZE ((uint64_t)INT64_MAX)
/* With no chip to measure it by, a raw file as large as some chip that has the region is a dump. */
uint64_t nor_composition_presumed_chip_size(const struct nor_composition *files);

/*
 * The image for a chip of this size, never empty, or NULL. It belongs to the composition. This
 * copies and changes nothing, so it may be called for any number of chips and from any thread.
 * Data outside the chip is a file error, and a range outside it a usage error. `warnings`, which
 * may be NULL, is added to if part of a file is left out, perhaps unawares.
 */
const struct nor_image *nor_composition_fit(const struct nor_composition *composition,
					    uint64_t chip_size, struct nor_file_warnings *warnings,
					    struct nor_error *error);

/* A zeroed composition may be freed too. */
void nor_composition_free(struct nor_composition *composition);
