/* The readers behind load.c. The caller frees `out->image` whatever the result. */
#pragma once

#include "core/image/load.h"
#include "core/text/text.h"

bool nor_load_ihex(const struct nor_text *text, struct nor_loaded *out, struct nor_error *error);
bool nor_load_srec(const struct nor_text *text, struct nor_loaded *out, struct nor_error *error);
bool nor_load_elf(const char *name, const struct byte_buffer *contents, struct nor_loaded *out,
		  struct nor_error *error);

/* Replaces `contents` with what they decompress to. The caller frees them whatever the result. */
bool nor_load_gzip(const char *name, struct byte_buffer *contents, struct nor_error *error);
