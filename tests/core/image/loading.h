/* Loading files from memory, and comparing images with a line of text. */
#pragma once

#include "core/image/load.h"
#include "tests/support/testing.h"

/* A string literal that may hold NULs. */
struct literal {
	const char *data;
	size_t length;
};

#define LITERAL(text)                                                                              \
	{                                                                                          \
		text, sizeof(text) - 1                                                             \
	}

struct byte_buffer buffer_of(const void *data, size_t length);
bool load_bytes(const char *name, const void *data, size_t length, struct nor_loaded *out,
		struct nor_error *error);

/* Each failure names `row`. An image is written "10:aabb 20:cc", in hex. */
void assert_image(const char *row, const struct nor_image *image, const char *expected);
void assert_same_image(const struct nor_image *actual, const struct nor_image *expected);
/* `part` is in the message or the advice. */
void assert_refusal(const char *row, const struct nor_error *error, enum nor_error_kind kind,
		    const char *part);
/* `part` is in the first warning; NULL: there is none. */
void assert_warning(const char *row, const struct nor_file_warnings *warnings, const char *part);
