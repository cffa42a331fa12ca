#include "core/engine/checks.h"

#include <inttypes.h>

#include "base/number.h"

bool nor_check_range(const struct nor_chip *chip, uint64_t offset, uint64_t length,
		     struct nor_error *error)
{
	if (offset < chip->size && length <= chip->size - offset)
		return true;
	nor_fail(error, NOR_ERR_USAGE, "correct --offset, --length or the region; all count bytes",
		 "the range from 0x%" PRIx64, offset);
	if (length)
		nor_error_append(error, ", %s long,", number_format_size(length).text);
	return nor_error_append(error, " is not within the %s of the %s",
				number_format_size(chip->size).text, chip->name);
}

bool nor_check_image(const struct nor_chip *chip, const struct nor_image *image,
		     struct nor_error *error)
{
	const struct nor_segment *last = image->count ? &image->segments[image->count - 1] : NULL;

	return !last || nor_check_range(chip, last->address, last->length, error);
}

bool nor_check_writable(const struct nor_chip *chip, struct nor_error *error)
{
	return !chip->read_only_reason ||
	       nor_fail_as(
		       error, NOR_REASON_UNWRITABLE_CHIP,
		       "reading works; writing needs a row for this part, made from its datasheet",
		       "the %s cannot be written safely: %s", chip->name, chip->read_only_reason);
}
