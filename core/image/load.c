#include "core/image/load.h"

#include <sha2.h>

#include "core/image/readers.h"
#include "core/image/sniff.h"
#include "core/text/input.h"

struct loading {
	const char *name;
	enum nor_format expected; /* by --format or else by the extension */
	bool named_gzip;
	struct byte_buffer *contents;
	struct nor_loaded *out;
};

static bool fail_empty(const char *name, struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_FILE, "check the step that made it", "%s is empty", name);
}

/* A flash may well hold a gzip stream, so a file that is said to be raw is taken as it is. */
static bool decompress(const struct loading *loading, struct nor_error *error)
{
	bool is_gzip = nor_sniff_gzip(loading->contents);

	if (loading->named_gzip && !is_gzip)
		return nor_fail(error, NOR_ERR_FILE,
				"if it has been decompressed already, take .gz off its name",
				"%s is named .gz but is not a gzip file", loading->name);
	if (!is_gzip || (loading->expected == NOR_FORMAT_BIN && !loading->named_gzip))
		return true;
	loading->out->gzipped = true;
	return nor_load_gzip(loading->name, loading->contents, error) &&
	       (loading->contents->length || fail_empty(loading->name, error));
}

static void warn_if_not_raw(const struct loading *loading, const struct nor_sniffed *sniffed)
{
	const char *likeness = sniffed->not_image;

	if (!likeness && sniffed->format != NOR_FORMAT_BIN)
		likeness = nor_format_title(sniffed->format);
	if (!likeness && nor_sniff_gzip(loading->contents))
		likeness = "a gzip file";
	if (likeness)
		nor_file_warn(&loading->out->warnings,
			      "%s looks like %s, but is taken as raw binary", loading->name,
			      likeness);
}

static bool choose_format(const struct loading *loading, struct nor_error *error)
{
	const char *name = loading->name;
	enum nor_format format = loading->expected;
	struct nor_sniffed sniffed;

	if (!nor_sniff(loading->contents, &sniffed))
		return nor_fail_memory(error);
	if (format == NOR_FORMAT_AUTO && sniffed.doubtful) {
		nor_fail(error, NOR_ERR_FILE, "", "%s starts as %s but goes on as binary data",
			 name, nor_format_title(sniffed.format));
		return nor_advise(error, "say which it is, with --format %s or --format bin",
				  nor_format_name(sniffed.format));
	}
	loading->out->format = format = format == NOR_FORMAT_AUTO ? sniffed.format : format;
	if (format == NOR_FORMAT_BIN) {
		warn_if_not_raw(loading, &sniffed);
		return true;
	}
	if (sniffed.not_image)
		return nor_fail(error, NOR_ERR_FILE,
				"fetch or unpack the file itself; on a web site, use the link to "
				"the raw file",
				"%s is %s, not %s", name, sniffed.not_image,
				nor_format_title(format));
	/* Text that shows no record is left to the reader, which can name the line at fault. */
	if (sniffed.format == format ||
	    (sniffed.format == NOR_FORMAT_BIN && format != NOR_FORMAT_ELF))
		return true;
	nor_fail(error, NOR_ERR_FILE, "", "%s should hold %s, but its content is %s", name,
		 nor_format_title(format), nor_format_title(sniffed.format));
	return nor_advise(error, "if it is the right file, rename it or give --format %s",
			  nor_format_name(sniffed.format));
}

static bool read_raw(const struct loading *loading, struct nor_error *error)
{
	struct byte_buffer taken = *loading->contents;

	*loading->contents = (struct byte_buffer){ 0 };
	return nor_image_adopt(&loading->out->image, 0, taken.data, taken.length, error);
}

static bool read_records(const struct loading *loading, struct nor_error *error)
{
	struct nor_loaded *out = loading->out;
	struct nor_text text;

	if (!nor_text_decode(loading->name, loading->contents, &text, error))
		return false;

	bool done = out->format == NOR_FORMAT_IHEX ? nor_load_ihex(&text, out, error)
						   : nor_load_srec(&text, out, error);

	nor_text_free(&text);
	if (done && !out->image.count)
		return nor_fail(error, NOR_ERR_FILE,
				"check that it is the right file; if it is a raw binary, give "
				"--format bin",
				"%s should hold %s, but has no data record", loading->name,
				nor_format_title(out->format));
	return done;
}

static bool read_contents(const struct loading *loading, struct nor_error *error)
{
	struct nor_loaded *out = loading->out;

	if (!loading->contents->length)
		return fail_empty(loading->name, error);
	SHA256Data(loading->contents->data, loading->contents->length, out->sha256);
	if (!decompress(loading, error) || !choose_format(loading, error))
		return false;
	if (out->format == NOR_FORMAT_ELF)
		return nor_load_elf(loading->name, loading->contents, out, error);
	return out->format == NOR_FORMAT_BIN ? read_raw(loading, error)
					     : read_records(loading, error);
}

bool nor_image_load_bytes(const char *path, struct byte_buffer *contents,
			  const struct nor_load_options *options, struct nor_loaded *out,
			  struct nor_error *error)
{
	struct nor_extension extension = nor_extension_of(path);
	const struct loading loading = {
		.name = nor_input_name(path),
		.expected = options->format == NOR_FORMAT_AUTO ? extension.format : options->format,
		.named_gzip = extension.gzip,
		.contents = contents,
		.out = out,
	};

	*out = (struct nor_loaded){ 0 };

	bool done = read_contents(&loading, error);

	byte_buffer_free(contents);
	if (!done)
		nor_image_free(&out->image);
	else if (out->gzipped && out->format == NOR_FORMAT_BIN && !extension.gzip &&
		 strcmp(path, "-") != 0)
		nor_file_warn(
			&out->warnings,
			"%s is a gzip file and has been decompressed; --format bin would take "
			"it as it is",
			path);
	return done;
}

bool nor_image_load(const char *path, const struct nor_load_options *options,
		    struct nor_loaded *out, struct nor_error *error)
{
	struct byte_buffer contents = { 0 };

	*out = (struct nor_loaded){ 0 };
	return nor_input_read(path, NOR_IMAGE_MAX_BYTES, &contents, error) &&
	       nor_image_load_bytes(path, &contents, options, out, error);
}
