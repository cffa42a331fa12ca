#include "core/engine/replay.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/engine/confirm.h"
#include "core/engine/pieces.h"

enum state {
	INTACT,
	TORN,
	REWRITTEN,
};

struct verdict {
	const struct nor_image *image;
	struct nor_image *lost;
	struct nor_range rewritten; /* the first sector that holds newer data, or empty */
};

static enum state judge(const struct nor_image *saved, struct nor_range sector,
			const struct nor_spans *actual)
{
	struct nor_pieces pieces = nor_pieces_of(saved, sector);
	enum state state = INTACT;

	for (struct nor_span piece; nor_pieces_next(&pieces, &piece);) {
		const uint8_t *now = nor_spans_find(actual, piece.offset);

		for (uint32_t at = 0; at < piece.length; at++) {
			if (piece.data[at] & ~now[at])
				return REWRITTEN;
			if (piece.data[at] != now[at])
				state = TORN;
		}
	}
	return state;
}

/* The saved bytes of a sector, but for those that the new image gives. */
static bool copy_sector(struct verdict *verdict, const struct nor_image *saved,
			struct nor_range sector, struct nor_error *error)
{
	struct nor_pieces gaps = nor_pieces_of(verdict->image, sector);

	for (struct nor_range gap; nor_pieces_next_gap(&gaps, &gap);) {
		struct nor_pieces pieces = nor_pieces_of(saved, gap);

		for (struct nor_span piece; nor_pieces_next(&pieces, &piece);)
			if (!nor_image_put(verdict->lost, piece.offset, piece.data, piece.length,
					   error))
				return false;
	}
	return true;
}

static bool sort_sectors(const struct nor_chip *chip, const struct nor_image *saved,
			 const struct nor_spans *actual, struct verdict *verdict,
			 struct nor_error *error)
{
	struct nor_range sector = { 0 };

	for (size_t i; (i = nor_image_find(saved, nor_range_end(sector))) < saved->count;) {
		struct nor_range segment = nor_segment_range(&saved->segments[i]);

		if (!nor_chip_sector_at(chip, MAX(segment.offset, nor_range_end(sector)), &sector))
			sector = segment;

		enum state state = judge(saved, sector, actual);

		if (state == REWRITTEN && !verdict->rewritten.length)
			verdict->rewritten = sector;
		if (state == TORN && !copy_sector(verdict, saved, sector, error))
			return false;
	}
	return true;
}

static bool find_lost_bytes(struct nor_device *device, const struct nor_image *saved,
			    struct verdict *verdict, struct nor_error *error)
{
	struct nor_spans actual = { 0 };
	size_t used = 0;

	if (!saved->count)
		return true;

	uint8_t *bytes = malloc((size_t)nor_image_size(saved));

	if (!bytes)
		return nor_fail_memory(error);
	for (size_t i = 0; i < saved->count; used += saved->segments[i++].length)
		nor_spans_add(&actual, nor_segment_range(&saved->segments[i]), bytes + used);

	bool found = nor_confirm_kept(device, &actual, error) && nor_device_check(device, error) &&
		     sort_sectors(&device->chip, saved, &actual, verdict, error);

	nor_spans_free(&actual);
	free(bytes);
	return found;
}

bool nor_replay_choose(struct nor_replay *replay, struct nor_device *device,
		       const struct nor_journal *journal, const struct nor_image *image,
		       bool dry_run, struct nor_error *error)
{
	struct verdict verdict = { .image = image, .lost = &replay->bytes };
	char copy[PATH_MAX];

	if (!find_lost_bytes(device, nor_journal_pending_bytes(journal), &verdict, error))
		return false;
	if (replay->bytes.count && (!nor_image_overlay(&replay->with_image, image, error) ||
				    !nor_image_overlay(&replay->with_image, &replay->bytes, error)))
		return false;
	if (!verdict.rewritten.length)
		return true;
	/* Some parts clear a sector before they erase it, so a power cut can look like new data. */
	if (!dry_run && !nor_journal_keep_copy(journal, copy, error))
		return false;
	nor_say(device->context, NOR_WARNING,
		"the sector at 0x%06" PRIx32 " has been written since a run was interrupted, "
		"so its rescued bytes do not go back%s%s",
		verdict.rewritten.offset,
		dry_run ? "" : "; if they should, erase that sector and then write with --rescue ",
		dry_run ? "" : copy);
	return true;
}

void nor_replay_free(struct nor_replay *replay)
{
	nor_image_free(&replay->bytes);
	nor_image_free(&replay->with_image);
}

struct unidentified_check {
	struct nor_device *device;
	const struct nor_image *image;
};

static bool check_unidentified(void *user, const char *path, const struct nor_image *saved,
			       struct nor_error *error)
{
	const struct unidentified_check *check = user;
	struct nor_image lost = { 0 };
	struct verdict verdict = { .image = check->image, .lost = &lost };
	bool found = find_lost_bytes(check->device, saved, &verdict, error);
	bool lacks_some = lost.count;

	nor_image_free(&lost);
	if (!found)
		return false;
	if (lacks_some) {
		nor_fail_as(error, NOR_REASON_RESCUE_PENDING, "",
			    "an interrupted run on a chip of this type left bytes that this chip "
			    "lacks, "
			    "and the part has no factory ID to show whether it is the same chip");
		return nor_advise(
			error,
			"if it is, add --rescue %s to put them back; if not, add --rescue none",
			path);
	}
	nor_say(check->device->context, NOR_WARNING,
		"this job needs nothing from the rescue file %s; remove the file once the "
		"chip whose run was interrupted is whole",
		path);
	return true;
}

bool nor_replay_check_unidentified(struct nor_device *device, const struct nor_image *image,
				   struct nor_error *error)
{
	struct unidentified_check check = { device, image };

	return nor_journal_each_unidentified(device, check_unidentified, &check, error);
}
