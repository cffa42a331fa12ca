#include "core/image/compose.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "core/image/arrange.h"
#include "core/text/input.h"

static bool is_standard_input(const char *path)
{
	return strcmp(path, "-") == 0;
}

static bool exists(const char *path)
{
	return is_standard_input(path) || access(path, F_OK) == 0;
}

/* The first `length` characters of an argument as a path. NULL when memory runs out. */
static char *resolve(const char *argument, size_t length, const char *folder)
{
	bool as_typed = !folder || argument[0] == '/' || (length == 1 && argument[0] == '-');
	char *path;

	if (asprintf(&path, "%s%s%.*s", as_typed ? "" : folder, as_typed ? "" : "/", (int)length,
		     argument) < 0)
		return NULL;
	return path;
}

static bool parse_argument(const char *argument, const char *folder, struct nor_source *source,
			   struct nor_arranged_file *file, struct nor_error *error)
{
	const char *at_sign = strrchr(argument, '@');

	source->path = resolve(argument, strlen(argument), folder);
	if (!source->path)
		return nor_fail_memory(error);
	if (!at_sign || at_sign == argument || exists(source->path))
		return true;

	char *before = resolve(argument, (size_t)(at_sign - argument), folder);
	const char *problem = number_parse_size(at_sign + 1, &file->offset);

	if (!before)
		return nor_fail_memory(error);
	/* With neither a file nor a number, it was most likely one name, which is missing. */
	if (problem && !exists(before)) {
		free(before);
		return true;
	}
	free(source->path);
	source->path = before;
	file->has_offset = true;
	return !problem || nor_fail(error, NOR_ERR_USAGE, "write it as FILE@0x10000 or FILE@64K",
				    "bad offset in '%s': %s", argument, problem);
}

static bool parse_arguments(const char *const *arguments, const char *folder,
			    struct nor_composition *out, struct nor_arranged_file *files,
			    struct nor_error *error)
{
	size_t from_standard_input = 0;

	for (size_t i = 0; i < out->source_count; i++) {
		if (!parse_argument(arguments[i], folder, &out->sources[i], &files[i], error))
			return false;
		files[i].name = nor_input_name(out->sources[i].path);
		from_standard_input += is_standard_input(out->sources[i].path);
	}
	return from_standard_input <= 1 ||
	       nor_fail(error, NOR_ERR_USAGE, "save the data to a file and name that",
			"standard input can be read only once");
}

static void copy_warnings(struct nor_file_warnings *to, const struct nor_file_warnings *from)
{
	for (size_t i = 0; i < from->count; i++)
		nor_file_warn(to, "%s", from->text[i]);
}

static bool load_file(struct nor_composition *out, struct nor_source *source,
		      struct nor_arranged_file *file, struct nor_error *error)
{
	const struct nor_load_options how = { .format = out->options.format };
	struct nor_loaded loaded;

	if (!nor_image_load(source->path, &how, &loaded, error))
		return false;
	file->image = loaded.image;
	file->is_raw = loaded.format == NOR_FORMAT_BIN;
	source->format = loaded.format;
	source->gzipped = loaded.gzipped;
	source->cut_short = loaded.cut_short;
	source->size = nor_image_size(&loaded.image);
	memcpy(source->sha256, loaded.sha256, sizeof(source->sha256));
	if (loaded.cut_short && !out->options.allow_truncated)
		return nor_fail(error, NOR_ERR_FILE,
				"build or fetch it again; if it is whole, give --allow-truncated",
				"%s has no end record and may be cut short", file->name);
	copy_warnings(&out->warnings, &loaded.warnings);
	return true;
}

static bool load_files(struct nor_composition *out, struct nor_arranged_file *files,
		       struct nor_error *error)
{
	uint64_t total = 0;

	for (size_t i = 0; i < out->source_count; i++) {
		if (!load_file(out, &out->sources[i], &files[i], error))
			return false;
		total += out->sources[i].size;
		if (total > NOR_IMAGE_MAX_BYTES)
			return nor_fail(error, NOR_ERR_FILE, "check that they are the right files",
					"together the files hold more than the limit of %s",
					number_format_size(NOR_IMAGE_MAX_BYTES).text);
	}
	return true;
}

static const struct nor_arrangement *find_arrangement(const struct nor_composition *composition,
						      uint64_t chip_size)
{
	for (size_t i = 0; i < composition->arrangement_count; i++)
		if (composition->arrangements[i].chip_size == chip_size)
			return &composition->arrangements[i];
	return NULL;
}

static bool add_arrangement(struct nor_composition *out, size_t *capacity, uint64_t chip_size)
{
	if (find_arrangement(out, chip_size))
		return true;

	struct nor_arrangement *all = array_reserve(out->arrangements, capacity,
						    out->arrangement_count + 1, sizeof(*all));

	if (!all)
		return false;
	all[out->arrangement_count++] = (struct nor_arrangement){ .chip_size = chip_size };
	out->arrangements = all;
	return true;
}

/* Fails now only if no size of chip could help. */
static bool arrange_files(struct nor_composition *out, struct nor_arranged_file *files,
			  struct nor_error *error)
{
	size_t capacity = 0;
	bool any_good = false;

	for (size_t i = 0; i < out->source_count; i++)
		if (nor_arrange_may_be_whole_chip(&files[i], &out->options) &&
		    !add_arrangement(out, &capacity, nor_image_end(&files[i].image)))
			return nor_fail_memory(error);
	if (!add_arrangement(out, &capacity, 0))
		return nor_fail_memory(error);
	for (size_t i = 0; i < out->arrangement_count; i++)
		any_good |= nor_arrange(&out->arrangements[i], files, out->source_count,
					&out->options, i + 1 == out->arrangement_count);
	if (!any_good)
		nor_fail_with(error, &out->arrangements[0].failure);
	return any_good;
}

bool nor_compose(const char *const *arguments, size_t count,
		 const struct nor_compose_options *options, struct nor_composition *out,
		 struct nor_error *error)
{
	*out = (struct nor_composition){ .options = *options };
	out->options.folder = NULL;
	if (!options->has_offset)
		out->options.offset = 0;
	if (options->has_length && !options->length)
		return nor_fail(error, NOR_ERR_USAGE, "give a --length of at least 1",
				"the range is empty");

	struct nor_arranged_file *files = calloc(count, sizeof(*files));

	out->sources = calloc(count, sizeof(*out->sources));
	if (!files || !out->sources) {
		free(files);
		return nor_fail_memory(error);
	}
	out->source_count = count;

	bool done = parse_arguments(arguments, options->folder, out, files, error) &&
		    load_files(out, files, error) && arrange_files(out, files, error);

	for (size_t i = 0; i < count; i++)
		nor_image_free(&files[i].image);
	free(files);
	return done;
}

static bool check_range(const struct nor_compose_options *options, uint64_t chip_size,
			struct nor_error *error)
{
	if (options->offset < chip_size &&
	    (!options->has_length || options->length <= chip_size - options->offset))
		return true;
	nor_fail(error, NOR_ERR_USAGE,
		 options->is_region ? "check that the layout is for this chip"
				    : "check --offset and --length, which are in bytes",
		 "the %s at 0x%" PRIX64, options->is_region ? "region" : "range", options->offset);
	if (options->has_length)
		nor_error_append(error, " of %s", number_format_size(options->length).text);
	return nor_error_append(error, " goes outside the chip of %s",
				number_format_size(chip_size).text);
}

const struct nor_image *nor_composition_fit(const struct nor_composition *composition,
					    uint64_t chip_size, struct nor_file_warnings *warnings,
					    struct nor_error *error)
{
	const struct nor_arrangement *arrangement = find_arrangement(composition, chip_size);

	if (!arrangement)
		arrangement = &composition->arrangements[composition->arrangement_count - 1];
	if (!check_range(&composition->options, chip_size, error))
		return NULL;
	if (arrangement->failure.kind != NOR_OK) {
		nor_fail_with(error, &arrangement->failure);
		return NULL;
	}
	if (!nor_arrangement_check(arrangement, composition->options.base, chip_size, error))
		return NULL;
	if (warnings)
		copy_warnings(warnings, &arrangement->warnings);
	return &arrangement->image;
}

uint64_t nor_composition_presumed_chip_size(const struct nor_composition *files)
{
	const struct nor_compose_options *how = &files->options;

	for (size_t i = 0; how->is_region && i < files->source_count; i++) {
		uint64_t size = files->sources[i].size;

		if (files->sources[i].format == NOR_FORMAT_BIN && (size & (size - 1)) == 0 &&
		    size > how->length && size - how->length >= how->offset)
			return size;
	}
	return NOR_ANY_CHIP_SIZE;
}

void nor_composition_free(struct nor_composition *composition)
{
	for (size_t i = 0; i < composition->source_count; i++)
		free(composition->sources[i].path);
	for (size_t i = 0; i < composition->arrangement_count; i++)
		nor_image_free(&composition->arrangements[i].image);
	free(composition->sources);
	free(composition->arrangements);
	*composition = (struct nor_composition){ 0 };
}
