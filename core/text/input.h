/* Reading the whole of a file, a pipe or standard input, up to a limit. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* What messages call `path`: itself, or "standard input" for "-". */
const char *nor_input_name(const char *path);

/* `contents` starts empty, and after a failure is empty again. */
bool nor_input_read(const char *path, size_t limit_bytes, struct byte_buffer *contents,
		    struct nor_error *error);
/* The same from where an open file stands. */
bool nor_input_read_fd(int fd, const char *name, size_t limit_bytes, struct byte_buffer *contents,
		       struct nor_error *error);
