/* What a file's content looks like, whatever its name. */
#pragma once

#include "base/buffer.h"
#include "core/image/file_format.h"

struct nor_sniffed {
	enum nor_format format; /* NOR_FORMAT_BIN when it is nothing else */
	/* Records are followed by binary data, so it may be damaged or may be raw after all. */
	bool doubtful;
	const char *not_image; /* "a web page" or another thing that is no image; otherwise NULL */
};

/* False when memory runs out. */
bool nor_sniff(const struct byte_buffer *contents, struct nor_sniffed *out);
bool nor_sniff_gzip(const struct byte_buffer *contents);
