#include "core/protect/refusals.h"

bool nor_check_whole_blocks(const struct nor_chip *chip, struct nor_range range,
			    struct nor_error *error)
{
	uint32_t end = nor_range_end(range);
	struct nor_range first = { 0, chip->size };
	struct nor_range last = first;

	nor_map_block_at(&chip->locks.map, range.offset, &first);
	nor_map_block_at(&chip->locks.map, end - 1, &last);
	if (first.offset == range.offset && nor_range_end(last) == end)
		return true;

	uint32_t inner_start = first.offset == range.offset ? range.offset : nor_range_end(first);
	uint32_t inner_end = nor_range_end(last) == end ? end : last.offset;
	struct nor_range around = { first.offset, nor_range_end(last) - first.offset };
	struct nor_range within = { inner_start, inner_end - inner_start };

	nor_fail(error, NOR_ERR_USAGE, "",
		 "%s is not whole blocks; the nearest that are: %s around it",
		 nor_range_format(range).text, nor_range_format(around).text);
	if (inner_start >= inner_end)
		return nor_advise(error, "for those, give " NOR_RANGE_OPTIONS, around.offset,
				  around.length);
	nor_error_append(error, ", and %s within it", nor_range_format(within).text);
	return nor_advise(error, "give " NOR_RANGE_OPTIONS ", or " NOR_RANGE_OPTIONS, around.offset,
			  around.length, within.offset, within.length);
}

bool nor_fail_lacking(const struct nor_chip *chip, const char *feature, struct nor_error *error)
{
	return nor_fail_as(error, NOR_REASON_UNSUPPORTED,
			   "`norprog protect status` shows what protection this part has",
			   "the %s has no %s%s", chip->name, feature,
			   chip->confidence == NOR_FROM_DATASHEET ? "" : " that norprog knows of");
}

bool nor_fail_unconfirmed(const struct nor_chip *chip, const char *feature, struct nor_error *error)
{
	return nor_fail_as(error, NOR_REASON_UNSUPPORTED,
			   "with the part's datasheet at hand, `norprog raw` can send the commands",
			   "what norprog knows of the %s of the %s is unconfirmed, so it offers no "
			   "step that rests on it and cannot be undone",
			   feature, chip->name);
}

bool nor_check_one_way_feature(const struct nor_chip *chip, enum nor_one_way_feature feature,
			       struct nor_error *error)
{
	static const char *const names[] = {
		[NOR_FEATURE_ROM] = "permanent block locks",
		[NOR_FEATURE_SETTINGS] = "protection settings register",
		[NOR_FEATURE_PASSWORD] = "password",
	};

	if (!nor_lock_scheme_has(chip->locks.scheme, feature))
		return nor_fail_lacking(chip, names[feature], error);
	return chip->locks.one_way_confirmed || nor_fail_unconfirmed(chip, names[feature], error);
}

bool nor_fail_ignored(const char *what, struct nor_error *error)
{
	return nor_fail_as(error, NOR_REASON_WRITE_IGNORED,
			   "check the supply and WP#, and look at `norprog protect status`",
			   "the chip did not take %s", what);
}
