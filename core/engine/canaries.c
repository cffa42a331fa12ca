#include "core/engine/canaries.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "core/engine/confirm.h"

static int compare_with_sector(const void *key, const void *element)
{
	uint32_t offset = *(const uint32_t *)key;
	struct nor_range range = ((const struct nor_sector *)element)->range;

	return offset < range.offset ? -1 : offset >= nor_range_end(range);
}

static bool is_written(const struct nor_plan *plan, uint32_t offset)
{
	const struct nor_sector *sector = bsearch(&offset, plan->sectors, plan->sector_count,
						  sizeof(*sector), compare_with_sector);

	return sector && nor_sector_changes(sector) &&
	       nor_ranges_overlap(nor_sector_written(sector), (struct nor_range){ offset, 1 });
}

static bool read_canaries(const struct nor_canaries *canaries, struct nor_device *device,
			  uint8_t *bytes, const uint8_t *expected, struct nor_error *error)
{
	struct nor_span items[NOR_ADDRESS_BITS];
	const struct nor_spans spans = {
		.items = items,
		.count = canaries->count,
		.total_bytes = canaries->count,
	};

	for (size_t i = 0; i < canaries->count; i++)
		items[i] = (struct nor_span){ canaries->items[i].offset, 1, &bytes[i] };
	return nor_confirm_bytes(device, &spans, expected, error);
}

bool nor_canaries_place(struct nor_canaries *canaries, struct nor_device *device,
			const struct nor_plan *plan, struct nor_error *error)
{
	canaries->count = 0;
	for (unsigned bit = 0; UINT64_C(1) << bit < device->chip.size; bit++) {
		for (size_t i = 0; i < plan->sector_count; i++) {
			uint32_t twin = plan->sectors[i].first_change ^ (UINT32_C(1) << bit);

			if (plan->sectors[i].need == NOR_NEED_NOTHING ||
			    twin >= device->chip.size || is_written(plan, twin))
				continue;
			canaries->items[canaries->count].bit = bit;
			canaries->items[canaries->count++].offset = twin;
			break;
		}
	}
	return read_canaries(canaries, device, canaries->before, NULL, error);
}

bool nor_canaries_check(const struct nor_canaries *canaries, struct nor_device *device,
			struct nor_error *error)
{
	uint8_t after[NOR_ADDRESS_BITS];

	if (!read_canaries(canaries, device, after, canaries->before, error))
		return false;
	for (size_t i = 0; i < canaries->count; i++) {
		unsigned bit = canaries->items[i].bit;
		uint32_t offset = canaries->items[i].offset;

		if (after[i] == canaries->before[i])
			continue;
		nor_fail_as(error, NOR_REASON_OTHER_BYTES_CHANGED, "",
			    "writing at 0x%06" PRIx32 " also changed 0x%06" PRIx32
			    "; pattern: repeats every 2^%u bytes (%s)",
			    offset ^ (UINT32_C(1) << bit), offset, bit,
			    number_format_size(UINT64_C(1) << bit).text);
		return nor_difference_blame_address_bit(error, device, bit);
	}
	return true;
}

/* Enough that other data does not match by chance. */
#define COMPARED_BYTES 16

static bool repeats_across(const struct nor_plan *plan, const struct nor_image *kept,
			   uint32_t offset, unsigned bit)
{
	uint32_t start = offset - offset % COMPARED_BYTES;
	uint8_t windows[2][COMPARED_BYTES];

	memset(windows, 0xff, sizeof(windows));
	for (uint32_t i = 0; i < ARRAY_LEN(windows); i++) {
		nor_image_read(plan->image, start ^ i << bit, windows[i], COMPARED_BYTES);
		nor_image_read(kept, start ^ i << bit, windows[i], COMPARED_BYTES);
	}
	return memcmp(windows[0], windows[1], COMPARED_BYTES) == 0;
}

bool nor_canaries_probe_aliases(struct nor_device *device, const struct nor_plan *plan,
				const struct nor_image *kept, struct nor_span batch,
				struct nor_error *error)
{
	const struct nor_chip *chip = &device->chip;
	struct nor_canaries canaries = { 0 };
	uint32_t at = 0;

	if (!nor_io_lines(device->io).has_address_lines)
		return true;
	while (batch.data[at] == 0xff)
		at++;
	/* No chip is identified with one of its lowest lines dead. */
	for (unsigned bit = 0; UINT64_C(1) << bit < chip->size; bit++) {
		if (UINT32_C(1) << bit < MAX(chip->write_granule, (uint32_t)COMPARED_BYTES) ||
		    !repeats_across(plan, kept, batch.offset + at, bit))
			continue;
		canaries.items[canaries.count].bit = bit;
		canaries.items[canaries.count++].offset = (batch.offset + at) ^ UINT32_C(1) << bit;
	}
	if (!canaries.count)
		return true;

	at -= at % chip->write_granule;
	if (!read_canaries(&canaries, device, canaries.before, NULL, error) ||
	    !device->driver->program(device, batch.offset + at, batch.data + at,
				     chip->write_granule, error))
		return false;
	memset(batch.data + at, 0xff, chip->write_granule);
	return nor_canaries_check(&canaries, device, error) ||
	       nor_device_blame_absence(device, error);
}
