#define ZLIB_CONST
#include <zlib.h>

#include "base/number.h"
#include "core/image/readers.h"

#define GZIP_WINDOW_BITS (MAX_WBITS + 16)
#define SCRATCH_BYTES KIB(256)

static bool fail_damaged(const char *name, const char *reason, struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_FILE,
			"fetch it again; to take its bytes as they are, name it .bin or, if it has "
			"no .gz, give --format bin",
			"%s is not a valid gzip file: %s", name, reason);
}

/* Decompresses every member, reusing `out` whenever it is full. */
static bool inflate_members(const char *name, z_stream *stream, const struct byte_buffer *out,
			    size_t *total, struct nor_error *error)
{
	for (*total = 0;;) {
		if (!stream->avail_out) {
			stream->next_out = out->data;
			stream->avail_out = (uInt)out->length;
		}

		uInt room = stream->avail_out;
		int status = inflate(stream, Z_NO_FLUSH);

		*total += room - stream->avail_out;
		if (*total > NOR_IMAGE_MAX_BYTES)
			return nor_fail(error, NOR_ERR_FILE, "check that it is the right file",
					"%s decompresses to more than the limit of %s", name,
					number_format_size(NOR_IMAGE_MAX_BYTES).text);
		if (status == Z_OK)
			continue;
		if (status == Z_MEM_ERROR)
			return nor_fail_memory(error);
		if (status != Z_STREAM_END)
			return fail_damaged(name, stream->msg ? stream->msg : "it is cut short",
					    error);
		/* Tapes and block devices pad with zeros, which gzip itself accepts. */
		if (!stream->avail_in ||
		    (!*stream->next_in && bytes_all_equal(stream->next_in, stream->avail_in, 0)))
			return true;
		if (*stream->next_in != 0x1f || inflateReset(stream) != Z_OK)
			return fail_damaged(name, "other data follows its end", error);
	}
}

static bool inflate_into(const char *name, const struct byte_buffer *in, size_t room,
			 struct byte_buffer *out, size_t *total, struct nor_error *error)
{
	z_stream stream = { .next_in = in->data, .avail_in = (uInt)in->length };

	byte_buffer_free(out);
	if (!byte_buffer_extend(out, room) || inflateInit2(&stream, GZIP_WINDOW_BITS) != Z_OK)
		return nor_fail_memory(error);

	bool done = inflate_members(name, &stream, out, total, error);

	inflateEnd(&stream);
	return done;
}

bool nor_load_gzip(const char *name, struct byte_buffer *contents, struct nor_error *error)
{
	struct byte_buffer out = { 0 };
	size_t total = 0;
	/* A first pass only measures, so a file that is over the limit takes no memory. */
	bool done = inflate_into(name, contents, SCRATCH_BYTES, &out, &total, error) &&
		    inflate_into(name, contents, total + 1, &out, &total, error);

	byte_buffer_free(contents);
	*contents = out;
	contents->length = done ? total : 0;
	return done;
}
