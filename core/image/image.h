/* A sparse image: bytes at addresses, with gaps that say nothing. A zeroed one is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The most data that one image may hold, and that one file may hold once decompressed. */
#define NOR_IMAGE_MAX_BYTES MIB(512)

struct nor_segment {
	uint64_t address;
	size_t length;
	uint8_t *data;
	size_t capacity; /* of `data`; 0 stands for `length` */
};

/* Segments are in address order, never empty, and neither overlap nor touch. It owns the data. */
struct nor_image {
	struct nor_segment *segments;
	size_t count;
	size_t capacity;
};

void nor_image_free(struct nor_image *image);

/* Copies bytes in, over whatever was there. Calls in address order take linear time in all. */
bool nor_image_put(struct nor_image *image, uint64_t address, const uint8_t *data, size_t length,
		   struct nor_error *error);
/*
 * Adds a segment above all the others without copying it. The image takes over `data`, which
 * came from malloc, even when this fails.
 */
bool nor_image_adopt(struct nor_image *image, uint64_t address, uint8_t *data, size_t length,
		     struct nor_error *error);
/* Copies all of `top` over `image`. */
bool nor_image_overlay(struct nor_image *image, const struct nor_image *top,
		       struct nor_error *error);
/* Gives the gaps within a range the value `byte`. */
bool nor_image_fill(struct nor_image *image, uint64_t address, uint64_t length, uint8_t byte,
		    struct nor_error *error);
/* Drops everything outside a range. */
void nor_image_clip(struct nor_image *image, uint64_t address, uint64_t length);
/* Moves each byte to the other address of its even-odd pair; a lone byte moves too. */
bool nor_image_swap_pairs(struct nor_image *image, struct nor_error *error);

/* The index of the first segment that ends after `address`; `count` if there is none. */
size_t nor_image_find(const struct nor_image *image, uint64_t address);
/* Copies the image's bytes within a range to `out`, leaving the gaps as they are. */
void nor_image_read(const struct nor_image *image, uint64_t address, uint8_t *out, size_t length);
/* The bytes that it holds, gaps not counted. */
uint64_t nor_image_size(const struct nor_image *image);
/* The lowest address with data, and one more than the highest. Both are 0 for an empty image. */
uint64_t nor_image_start(const struct nor_image *image);
uint64_t nor_image_end(const struct nor_image *image);

static inline uint64_t nor_segment_end(const struct nor_segment *segment)
{
	return segment->address + segment->length;
}
