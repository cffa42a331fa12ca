/* Reading one image file, whole, and checking it. */
#pragma once

#include "base/buffer.h"
#include "core/image/file_format.h"
#include "core/image/image.h"
#include "core/image/warnings.h"

struct nor_load_options {
	enum nor_format format; /* NOR_FORMAT_AUTO: by the extension, failing that by the content */
};

struct nor_loaded {
	struct nor_image image; /* at the file's own addresses, a raw file at 0; never empty */
	enum nor_format format;
	bool gzipped;
	bool cut_short;	 /* it has no end record of any kind; there is a warning too */
	char sha256[65]; /* of the file's bytes as stored */
	struct nor_file_warnings warnings;
};

/*
 * `path` is "-" for standard input. After a success, free `out->image` with nor_image_free;
 * after a failure there is nothing to free.
 */
bool nor_image_load(const char *path, const struct nor_load_options *options,
		    struct nor_loaded *out, struct nor_error *error);

/* The same for a file that is already in memory. It takes over `contents` and empties it. */
bool nor_image_load_bytes(const char *path, struct byte_buffer *contents,
			  const struct nor_load_options *options, struct nor_loaded *out,
			  struct nor_error *error);
