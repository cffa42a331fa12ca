#include "core/protect/one_way_step.h"

#include "base/number.h"
#include "core/aliases.h"
#include "core/device/clock.h"
#include "core/device/wiring.h"

/* The address lines that tell the first `bytes` of a space apart. */
static uint64_t lines_within(uint32_t bytes)
{
	uint32_t words = 1;

	while (2 * words < bytes)
		words *= 2;
	return nor_aliases_lines(words - 1);
}

/* Beside those of the unlock cycles, without which the chip takes no command at all. */
static uint64_t address_lines_of(const struct nor_chip *chip, enum nor_one_way_target target)
{
	uint32_t smallest_block = chip->size;

	switch (target) {
	case NOR_TARGET_BLOCKS:
		for (size_t i = 0; i < nor_map_run_count(&chip->locks.map); i++)
			smallest_block = MIN(smallest_block, chip->locks.map.runs[i].size);
		return lines_within(chip->size) & ~lines_within(smallest_block);
	case NOR_TARGET_PASSWORD:
		return lines_within(NOR_PASSWORD_BYTES);
	case NOR_TARGET_SECID:
		return lines_within((uint32_t)chip->secid.user_offset + chip->secid.user_size);
	default:
		return 0;
	}
}

/* A job may have run for minutes since the board was checked. The ID moves every serial line. */
static bool check_lines(struct nor_device *device, enum nor_one_way_target target,
			struct nor_error *error)
{
	if (!nor_wiring_check_board(device, error) || !nor_device_check(device, error) ||
	    !nor_wiring_prove(device, error))
		return false;

	uint64_t unproved = device->unproved_lines & address_lines_of(&device->chip, target);

	return !unproved ||
	       nor_fail_as(
		       error, NOR_REASON_LINE_FAULT, NOR_ADVICE_READ_BACK,
		       "the step cannot be undone and needs %s, which nothing has proved, so it "
		       "was not sent",
		       nor_findings_describe_lines(unproved).text);
}

bool nor_one_way_begin(struct nor_device *device, enum nor_one_way_target target,
		       uint32_t *former_hz, struct nor_error *error)
{
	if (!nor_clock_go_safe(device, former_hz, error) || !check_lines(device, target, error))
		return false;
	nor_say(device->context, NOR_DETAIL, "the step that cannot be undone is sent at %s",
		number_format_frequency(device->clock_hz).text);
	nor_device_begin_change(device);
	return true;
}

bool nor_one_way_end(struct nor_device *device, uint32_t former_hz, bool succeeded,
		     struct nor_error *error)
{
	if (!succeeded)
		nor_device_blame_absence(device, error);
	return nor_clock_resume(device, former_hz, succeeded, error);
}
