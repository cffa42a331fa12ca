/* Making an image of pieces that come in any order and may repeat, for the readers. */
#pragma once

#include "core/image/image.h"
#include "core/text/records.h"

struct nor_assembly_piece {
	uint64_t address;
	const uint8_t *data;
	size_t length;	/* never 0 */
	size_t place;	/* its line or segment number */
	bool after_end; /* it may only repeat what came before the end record */
};

/* The pieces are gone through more than once, which is cheaper than keeping each of them. */
struct nor_assembly_source {
	const char *name;
	const char *place_word; /* "line" */
	void *context;
	void (*rewind)(void *context);
	enum nor_record_result (*next)(void *context, struct nor_assembly_piece *piece,
				       struct nor_error *error);
};

/*
 * Refuses two values for one address. After a success the source has been read to its end. The
 * caller frees `image` whatever the result.
 */
bool nor_assemble(const struct nor_assembly_source *source, struct nor_image *image,
		  struct nor_error *error);
