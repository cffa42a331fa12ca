#include "core/image/arrange.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/format.h"
#include "base/number.h"
#include "core/image/merge.h"

#define LISTED_SEGMENTS 12
/* With no chip to go by, a suggested base is a multiple of the largest 24-bit flash. */
#define USUAL_WINDOW_BYTES MIB(16)
#define CLIPPED "%s is clipped to the range: %" PRIu64 " of its %" PRIu64 " bytes are used"
#define MOVE_ADVICE "--offset does not move a file that has addresses, but FILE@0x%" PRIX64 " does"

/* A file's byte goes to its own address + `raise` - `base`. */
struct placement {
	uint64_t raise, base;
	bool whole_chip;
};

static uint64_t add_capped(uint64_t a, uint64_t b)
{
	return a + MIN(b, UINT64_MAX - a);
}

static uint64_t subtract_capped(uint64_t a, uint64_t b)
{
	return a - MIN(a, b);
}

static void describe_segments(const struct nor_image *image, char *text, size_t size)
{
	text[0] = '\0';
	for (size_t i = 0; i < MIN(image->count, LISTED_SEGMENTS); i++)
		format_append(text, size, "%s0x%08" PRIX64 "-0x%08" PRIX64, i ? ", " : "",
			      image->segments[i].address, nor_segment_end(&image->segments[i]) - 1);
	if (image->count > LISTED_SEGMENTS)
		format_append(text, size, " and %zu more", image->count - LISTED_SEGMENTS);
}

/* The roundest base that brings a span within a chip, since that is where a chip is mapped. */
static bool find_base(struct nor_address_span span, uint64_t chip_size, uint64_t *base)
{
	for (uint64_t step = chip_size; step; step /= 2) {
		*base = span.start - span.start % step;
		if (span.end - *base <= chip_size)
			return true;
	}
	return false;
}

static bool advise_base(struct nor_error *error, struct nor_address_span span)
{
	return nor_advise(error,
			  "say which address is the chip's first byte, such as --base 0x%08" PRIX64,
			  span.start - span.start % USUAL_WINDOW_BYTES);
}

bool nor_arrange_may_be_whole_chip(const struct nor_arranged_file *file,
				   const struct nor_compose_options *options)
{
	uint64_t size = nor_image_end(&file->image);

	return options->is_region && file->is_raw && !file->has_offset && size > options->length &&
	       size >= add_capped(options->offset, options->length);
}

static struct placement placement_of(const struct nor_arranged_file *file,
				     const struct nor_compose_options *options, uint64_t chip_size)
{
	if (!file->is_raw)
		return (struct placement){ .raise = file->offset, .base = options->base };
	if (nor_arrange_may_be_whole_chip(file, options) &&
	    nor_image_end(&file->image) == chip_size)
		return (struct placement){ .whole_chip = true };
	return (struct placement){ .raise = file->has_offset ? file->offset : options->offset };
}

/* The range to keep, in the file's own addresses. */
static struct nor_address_span window_of(const struct nor_compose_options *options,
					 struct placement placement)
{
	struct nor_address_span window = { .end = UINT64_MAX };
	uint64_t start = add_capped(options->offset, placement.base);

	if (options->has_offset || options->has_length)
		window.start = subtract_capped(start, placement.raise);
	if (options->has_length)
		window.end = subtract_capped(add_capped(start, options->length), placement.raise);
	return window;
}

static bool take_window(struct nor_image *from, struct nor_address_span window, bool consume,
			struct nor_image *part, struct nor_error *error)
{
	if (consume) {
		*part = *from;
		*from = (struct nor_image){ 0 };
		nor_image_clip(part, window.start, window.end - window.start);
		return true;
	}
	for (size_t i = 0; i < from->count; i++) {
		const struct nor_segment *segment = &from->segments[i];
		uint64_t start = MAX(segment->address, window.start);
		uint64_t end = MIN(nor_segment_end(segment), window.end);

		if (start < end &&
		    !nor_image_put(part, start, segment->data + (start - segment->address),
				   (size_t)(end - start), error))
			return false;
	}
	return true;
}

static struct nor_address_span span_of(const struct nor_image *image, uint64_t raise)
{
	return (struct nor_address_span){ add_capped(nor_image_start(image), raise),
					  add_capped(nor_image_end(image), raise) };
}

static bool fail_misplaced(const struct nor_arranged_file *file, const char *problem,
			   const char *segments, struct nor_address_span span,
			   struct nor_error *error)
{
	nor_fail(error, NOR_ERR_FILE, "check its @OFFSET and the range", "%s %s: it holds %s",
		 file->name, problem, segments);
	if (file->has_offset)
		nor_error_append(error, ", moved up by 0x%" PRIX64, file->offset);
	return file->is_raw ? false : advise_base(error, span);
}

/* With an addressed file, an --offset alone is easily mistaken for a move. */
static bool may_mean_a_move(const struct nor_arranged_file *file,
			    const struct nor_compose_options *options)
{
	return !file->is_raw && !file->has_offset && options->has_offset && !options->has_length;
}

static bool fail_outside_range(const struct nor_arranged_file *file,
			       const struct nor_compose_options *options, const char *segments,
			       struct nor_address_span span, struct nor_error *error)
{
	fail_misplaced(file, "has no data within the range", segments, span, error);
	if (may_mean_a_move(file, options))
		return nor_advise(error, MOVE_ADVICE, options->offset);
	if (!file->is_raw && span.start - options->base < USUAL_WINDOW_BYTES)
		return nor_advise(error, "check the range and --base; FILE@N moves a file up by N");
	return false;
}

static void warn_of_clipping(struct nor_file_warnings *warnings,
			     const struct nor_arranged_file *file,
			     const struct nor_compose_options *options, uint64_t used,
			     uint64_t size)
{
	if (file->is_raw)
		nor_file_warn(warnings, CLIPPED, file->name, used, size);
	else if (may_mean_a_move(file, options))
		nor_file_warn(warnings, CLIPPED "; " MOVE_ADVICE, file->name, used, size,
			      options->offset);
}

static void note_extent(struct nor_arrangement *arrangement, const struct nor_arranged_file *file,
			struct nor_address_span span)
{
	struct nor_address_span *all = &arrangement->addressed;

	if (file->is_raw)
		arrangement->raw_end = MAX(arrangement->raw_end, span.end);
	else
		*all = (struct nor_address_span){ all->end ? MIN(all->start, span.start)
							   : span.start,
						  MAX(all->end, span.end) };
}

/* Makes `part` what one file gives the chip. */
static bool place(struct nor_arrangement *arrangement, struct nor_arranged_file *file,
		  const struct nor_compose_options *options, bool consume, struct nor_image *part)
{
	struct nor_error *error = &arrangement->failure;
	struct placement placement = placement_of(file, options, arrangement->chip_size);
	struct nor_address_span whole = span_of(&file->image, placement.raise);
	uint64_t size = nor_image_size(&file->image);
	char segments[sizeof(arrangement->segments)];

	describe_segments(&file->image, segments, sizeof(segments));
	if (!take_window(&file->image, window_of(options, placement), consume, part, error))
		return false;
	if (!part->count)
		return fail_outside_range(file, options, segments, whole, error);

	struct nor_address_span kept = span_of(part, placement.raise);

	if (kept.start < placement.base)
		return fail_misplaced(file, "has data below --base, outside the chip", segments,
				      whole, error);
	if (kept.end == UINT64_MAX || kept.end - placement.base > NOR_ANY_CHIP_SIZE)
		return fail_misplaced(file, "has data beyond any chip", segments, whole, error);
	if (!placement.whole_chip && nor_image_size(part) < size)
		warn_of_clipping(&arrangement->warnings, file, options, nor_image_size(part), size);
	note_extent(arrangement, file, kept);
	for (size_t i = 0; i < part->count; i++)
		part->segments[i].address += placement.raise - placement.base;
	return true;
}

static bool fill_gaps(struct nor_arrangement *arrangement,
		      const struct nor_compose_options *options)
{
	struct nor_image *image = &arrangement->image;
	bool has_range = options->has_offset || options->has_length;
	uint64_t start = has_range ? options->offset : nor_image_start(image);
	uint64_t length = options->has_length ? options->length : nor_image_end(image) - start;

	if (length > NOR_IMAGE_MAX_BYTES)
		return nor_fail(&arrangement->failure,
				options->has_length ? NOR_ERR_USAGE : NOR_ERR_FILE,
				"check --base, or fill a part with --offset and --length",
				"filling %s around the data at %s is more than the limit of %s",
				number_format_size(length).text, arrangement->segments,
				number_format_size(NOR_IMAGE_MAX_BYTES).text);
	return nor_image_fill(image, start, length, options->fill, &arrangement->failure);
}

bool nor_arrange(struct nor_arrangement *arrangement, struct nor_arranged_file *files, size_t count,
		 const struct nor_compose_options *options, bool consume)
{
	struct nor_named_image *parts = calloc(count, sizeof(*parts));
	uint64_t highest = 0;
	bool done = true;

	if (!parts)
		return nor_fail_memory(&arrangement->failure);
	for (size_t i = 0; done && i < count; i++) {
		parts[i].name = files[i].name;
		done = place(arrangement, &files[i], options, consume, &parts[i].image);
		if (nor_image_end(&parts[i].image) > highest) {
			highest = nor_image_end(&parts[i].image);
			arrangement->highest_name = files[i].name;
		}
	}
	done = done && nor_image_merge(parts, count, &arrangement->image, &arrangement->failure);
	for (size_t i = 0; i < count; i++)
		nor_image_free(&parts[i].image);
	free(parts);
	describe_segments(&arrangement->image, arrangement->segments,
			  sizeof(arrangement->segments));
	/* The swap comes last, so that pairs are the chip's words wherever a file begins. */
	return done && (!options->has_fill || fill_gaps(arrangement, options)) &&
	       (!options->swap || nor_image_swap_pairs(&arrangement->image, &arrangement->failure));
}

bool nor_arrangement_check(const struct nor_arrangement *arrangement, uint64_t base,
			   uint64_t chip_size, struct nor_error *error)
{
	uint64_t fitting_base;

	if (nor_image_end(&arrangement->image) <= chip_size)
		return true;
	nor_fail(error, NOR_ERR_FILE,
		 "check the file, its offset and the chip; --offset with --length keeps a part",
		 "%s does not fit the chip of %s, which ends at 0x%08" PRIX64 ": the data is at %s",
		 arrangement->highest_name, number_format_size(chip_size).text, chip_size - 1,
		 arrangement->segments);
	if (arrangement->raw_end > chip_size)
		return false;
	if (base)
		nor_error_append(error, " once --base 0x%08" PRIX64 " is taken off", base);
	if (find_base(arrangement->addressed, chip_size, &fitting_base))
		return nor_advise(error,
				  "if that is where the chip is mapped, give --base 0x%08" PRIX64,
				  fitting_base);
	return nor_advise(error, "no --base fits it all; give the chip's address with --base, and "
				 "keep its part with --offset and --length");
}
