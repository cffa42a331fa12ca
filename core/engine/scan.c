#include "core/engine/scan.h"

#include "core/engine/confirm.h"
#include "core/engine/pieces.h"

/* One reading will do until the wiring has shown noise. */
static bool read_looks(struct nor_device *device, const struct nor_spans *looks,
		       struct nor_error *error)
{
	const struct nor_reading twice = { .activity = "comparing",
					   .stop_at = NOR_STOP_AFTER_UNIT };

	return device->clock_was_lowered ? nor_confirm_read(device, looks, &twice, error)
					 : nor_spans_read(device, looks, twice.activity, error);
}

static bool read_until_decided(struct nor_device *device, struct nor_plan *plan, uint8_t *contents,
			       struct nor_error *error)
{
	for (;;) {
		struct nor_spans looks = { 0 };

		for (size_t i = 0; i < plan->sector_count; i++) {
			struct nor_range look = nor_plan_next_look(plan, &plan->sectors[i]);

			nor_spans_add(&looks, look, contents + look.offset);
		}

		bool decided = !looks.total_bytes;
		bool done = read_looks(device, &looks, error);

		nor_spans_free(&looks);
		if (decided || !done)
			return done;
		for (size_t i = 0; i < plan->sector_count; i++)
			nor_plan_examine(plan, &plan->sectors[i], contents);
	}
}

/* A read whose opcode or address is garbled tends to give FF, so a match with FF is read again. */
bool nor_scan(struct nor_device *device, struct nor_plan *plan, uint8_t *contents,
	      struct nor_error *error)
{
	if (!read_until_decided(device, plan, contents, error))
		return false;
	for (size_t i = 0; i < plan->sector_count && !device->clock_was_lowered; i++) {
		struct nor_sector *sector = &plan->sectors[i];

		if (sector->need == NOR_NEED_NOTHING && !sector->data_bytes)
			sector->examined = 0;
	}
	return read_until_decided(device, plan, contents, error);
}

bool nor_scan_kept(struct nor_device *device, const struct nor_plan *plan, uint8_t *contents,
		   struct nor_image *kept, struct nor_error *error)
{
	struct nor_spans gaps = { 0 };

	for (size_t i = 0; i < plan->sector_count; i++) {
		struct nor_pieces pieces = nor_pieces_of(plan->image, plan->sectors[i].range);

		for (struct nor_range gap;
		     plan->sectors[i].erased && nor_pieces_next_gap(&pieces, &gap);)
			nor_spans_add(&gaps, gap, contents + gap.offset);
	}

	bool done = nor_confirm_kept(device, &gaps, error);

	for (size_t i = 0; done && i < gaps.count; i++)
		done = nor_image_put(kept, gaps.items[i].offset, gaps.items[i].data,
				     gaps.items[i].length, error);
	nor_spans_free(&gaps);
	return done;
}

static bool copy_padding(const struct nor_chip *chip, struct nor_range gap, const uint8_t *contents,
			 struct nor_image *padding, struct nor_error *error)
{
	uint32_t granule = chip->write_granule;
	uint32_t head =
		gap.length < chip->page_size ? gap.length : MIN(-gap.offset % granule, gap.length);
	uint32_t tail = MIN(nor_range_end(gap) % granule, gap.length - head);
	uint32_t tail_offset = nor_range_end(gap) - tail;

	return (!head || nor_image_put(padding, gap.offset, contents + gap.offset, head, error)) &&
	       (!tail || nor_image_put(padding, tail_offset, contents + tail_offset, tail, error));
}

bool nor_scan_padding(const struct nor_plan *plan, const uint8_t *contents,
		      struct nor_image *padding, struct nor_error *error)
{
	for (size_t i = 0; i < plan->sector_count; i++) {
		const struct nor_sector *sector = &plan->sectors[i];
		struct nor_pieces pieces = nor_pieces_of(plan->image, sector->extent);

		if (sector->erased || !nor_sector_changes(sector))
			continue;
		for (struct nor_range gap; nor_pieces_next_gap(&pieces, &gap);)
			if (!copy_padding(plan->chip, gap, contents, padding, error))
				return false;
	}
	return true;
}
