/* The wide encodings of Unicode, for text.c. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/*
 * Drops a byte-order mark and the padding at the end, and turns UTF-16 and UTF-32 into UTF-8.
 * The caller frees `contents` whatever the result.
 */
bool nor_unicode_to_utf8(const char *name, struct byte_buffer *contents, struct nor_error *error);
