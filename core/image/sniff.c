#include "core/image/sniff.h"

#include <elf.h>
#include <strings.h>

#include "base/blank.h"
#include "core/text/records.h"

#define WINDOW_BYTES MIB(1)
/* More NULs than a paper tape's leader are the empty start of a raw image. */
#define LONGEST_LEADER_BYTES KIB(1)
/* One byte in twelve of random data is a control character that text does not have. */
#define BINARY_SHARE 32

struct signature {
	const char *start, *what;
};

static const struct signature binary_non_images[] = {
	{ "PK\x03\x04", "a ZIP archive" },	  { "7z\xbc\xaf\x27\x1c", "a 7-Zip archive" },
	{ "\xfd\x37zXZ", "an xz archive" },	  { "BZh91AY", "a bzip2 archive" },
	{ "\x28\xb5\x2f\xfd", "a zstd archive" }, { "%PDF-", "a PDF document" },
};

static const struct signature text_non_images[] = {
	{ "<!doctype", "a web page" },
	{ "<html", "a web page" },
	{ "<head>", "a web page" },
	{ "<body", "a web page" },
	{ "<?xml", "an XML document or a web page" },
	{ "{\\rtf", "a rich-text document" },
	{ "version https://git-lfs", "a Git LFS pointer" },
};

static bool starts_with(const struct byte_buffer *contents, const char *magic)
{
	return contents->length >= strlen(magic) &&
	       memcmp(contents->data, magic, strlen(magic)) == 0;
}

bool nor_sniff_gzip(const struct byte_buffer *contents)
{
	const uint8_t reserved_flags = 0xe0;

	return starts_with(contents, "\x1f\x8b\x08") && contents->length > 3 &&
	       !(contents->data[3] & reserved_flags);
}

static const char *find_text_non_image(const struct nor_text *text)
{
	const char *end = text->data + text->length, *at = blank_skip(text->data, end);

	/* Browsers put a comment in front of a page that they save. */
	for (const char *close; strncmp(at, "<!--", 4) == 0 && (close = strstr(at, "-->"));)
		at = blank_skip(close + 3, end);
	for (size_t i = 0; i < ARRAY_LEN(text_non_images); i++)
		if (strncasecmp(at, text_non_images[i].start, strlen(text_non_images[i].start)) ==
		    0)
			return text_non_images[i].what;
	return NULL;
}

struct census {
	size_t bytes, binary, nuls, erased;
	size_t records[NOR_SYNTAX_SREC + 1];
};

static void count_bytes(struct census *census, struct nor_line line)
{
	census->bytes += (size_t)(line.end - line.start) + 1;
	for (const char *at = line.start; at < line.end; at++) {
		census->binary += nor_text_is_binary(*at);
		census->nuls += *at == '\0';
		census->erased += at > line.start && at[0] == '\xff' && at[-1] == '\xff';
	}
}

static void sniff_records(const struct nor_text *text, struct nor_sniffed *out)
{
	struct census census = { 0 };
	struct nor_line line = { 0 };
	size_t records = 0;

	while (nor_text_next_line(text, &line) && !(records && *line.start == NOR_CTRL_Z)) {
		count_bytes(&census, line);
		if (!records &&
		    (census.binary || census.erased || census.nuls > LONGEST_LEADER_BYTES))
			return;
		for (size_t syntax = 0; syntax < ARRAY_LEN(census.records); syntax++) {
			bool found = nor_line_has_record(line, (enum nor_record_syntax)syntax);

			census.records[syntax] += found;
			records += found;
		}
	}
	out->doubtful = census.binary > census.bytes / BINARY_SHARE;
	/* A raw image may happen to start like one record, but hardly like two. */
	if (records < (out->doubtful ? 2 : 1))
		out->doubtful = false;
	else if (census.records[NOR_SYNTAX_IHEX] >= census.records[NOR_SYNTAX_SREC])
		out->format = NOR_FORMAT_IHEX;
	else
		out->format = NOR_FORMAT_SREC;
}

bool nor_sniff(const struct byte_buffer *contents, struct nor_sniffed *out)
{
	struct byte_buffer window = { 0 };
	struct nor_text text;

	*out = (struct nor_sniffed){ .format = NOR_FORMAT_BIN };
	if (starts_with(contents, ELFMAG)) {
		out->format = NOR_FORMAT_ELF;
		return true;
	}
	for (size_t i = 0; i < ARRAY_LEN(binary_non_images); i++) {
		if (starts_with(contents, binary_non_images[i].start)) {
			out->not_image = binary_non_images[i].what;
			return true;
		}
	}
	/* Wide text that is damaged further on still shows what it is by its start. */
	for (size_t length = MIN(contents->length, WINDOW_BYTES);; length = length / 8 * 4) {
		struct nor_error not_text = { 0 };

		if (!byte_buffer_append(&window, contents->data, length))
			return false;
		if (nor_text_decode("", &window, &text, &not_text))
			break;
		if (not_text.kind != NOR_ERR_FILE)
			return false;
	}
	out->not_image = find_text_non_image(&text);
	sniff_records(&text, out);
	nor_text_free(&text);
	return true;
}
