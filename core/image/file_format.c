#include "core/image/file_format.h"

#include <string.h>
#include <strings.h>

#include "base/blank.h"
#include "base/util.h"

static const struct {
	const char *name, *title;
} formats[] = {
	[NOR_FORMAT_AUTO] = { "auto", "any format" }, [NOR_FORMAT_BIN] = { "bin", "raw binary" },
	[NOR_FORMAT_IHEX] = { "ihex", "Intel HEX" },  [NOR_FORMAT_SREC] = { "srec", "S-records" },
	[NOR_FORMAT_ELF] = { "elf", "ELF" },
};

struct spelling {
	const char *text;
	enum nor_format format;
	unsigned srec_address_bytes;
};

static const struct spelling extensions[] = {
	{ "bin", NOR_FORMAT_BIN, 0 },	{ "hex", NOR_FORMAT_IHEX, 0 },
	{ "ihex", NOR_FORMAT_IHEX, 0 }, { "ihx", NOR_FORMAT_IHEX, 0 },
	{ "h86", NOR_FORMAT_IHEX, 0 },	{ "mcs", NOR_FORMAT_IHEX, 0 },
	{ "srec", NOR_FORMAT_SREC, 0 }, { "mot", NOR_FORMAT_SREC, 0 },
	{ "s19", NOR_FORMAT_SREC, 0 },	{ "s28", NOR_FORMAT_SREC, 3 },
	{ "s37", NOR_FORMAT_SREC, 4 },	{ "elf", NOR_FORMAT_ELF, 0 },
	{ "axf", NOR_FORMAT_ELF, 0 },
};

static const struct spelling other_names[] = {
	{ "auto", NOR_FORMAT_AUTO, 0 },
	{ "raw", NOR_FORMAT_BIN, 0 },
	{ "binary", NOR_FORMAT_BIN, 0 },
};

const char *nor_format_name(enum nor_format format)
{
	return formats[format].name;
}

const char *nor_format_title(enum nor_format format)
{
	return formats[format].title;
}

static const struct spelling *find(const struct spelling *list, size_t count, const char *text,
				   size_t length)
{
	for (size_t i = 0; i < count; i++)
		if (strlen(list[i].text) == length && strncasecmp(list[i].text, text, length) == 0)
			return &list[i];
	return NULL;
}

bool nor_format_parse(const char *text, enum nor_format *format)
{
	const char *end = blank_trim_end(text, text + strlen(text));
	const char *start = blank_skip(text, end);
	size_t length = (size_t)(end - start);
	const struct spelling *found = find(extensions, ARRAY_LEN(extensions), start, length);

	if (!found)
		found = find(other_names, ARRAY_LEN(other_names), start, length);
	if (found)
		*format = found->format;
	return found != NULL;
}

struct nor_extension nor_extension_of(const char *path)
{
	static const char gzip[] = ".gz";
	struct nor_extension extension = { 0 };
	size_t length = strlen(path);

	extension.gzip =
		length >= strlen(gzip) && strcasecmp(path + length - strlen(gzip), gzip) == 0;
	if (extension.gzip)
		length -= strlen(gzip);

	const char *dot = memrchr(path, '.', length);
	const struct spelling *found = dot ? find(extensions, ARRAY_LEN(extensions), dot + 1,
						  length - (size_t)(dot + 1 - path))
					   : NULL;

	if (found) {
		extension.format = found->format;
		extension.srec_address_bytes = found->srec_address_bytes;
	}
	return extension;
}
