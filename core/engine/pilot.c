#include "core/engine/pilot.h"

#include <string.h>

#include "core/engine/guards.h"

/* Enough that other data does not match by chance. */
#define COMPARED_BYTES 16

static bool repeats_across(const struct nor_steps_run *run, uint32_t offset, unsigned bit)
{
	uint32_t start = offset - offset % COMPARED_BYTES;
	uint8_t windows[2][COMPARED_BYTES];

	memset(windows, 0xff, sizeof(windows));
	for (uint32_t i = 0; i < ARRAY_LEN(windows); i++) {
		nor_image_read(run->plan->image, start ^ i << bit, windows[i], COMPARED_BYTES);
		nor_image_read(run->kept, start ^ i << bit, windows[i], COMPARED_BYTES);
	}
	return memcmp(windows[0], windows[1], COMPARED_BYTES) == 0;
}

bool nor_send_pilot(const struct nor_steps_run *run, struct nor_span batch, struct nor_error *error)
{
	struct nor_device *device = run->device;
	const struct nor_chip *chip = &device->chip;
	struct nor_guards guards = { 0 };
	uint32_t at = 0;

	if (chip->bus != NOR_BUS_X16)
		return true;
	while (batch.data[at] == 0xff)
		at++;
	/* No chip is identified with one of its lowest lines dead. */
	for (unsigned bit = 0; UINT64_C(1) << bit < chip->size; bit++) {
		if (UINT32_C(1) << bit < MAX(chip->write_granule, (uint32_t)COMPARED_BYTES) ||
		    !repeats_across(run, batch.offset + at, bit))
			continue;
		guards.items[guards.count].bit = bit;
		guards.items[guards.count++].offset = (batch.offset + at) ^ UINT32_C(1) << bit;
	}
	if (!guards.count)
		return true;

	at -= at % chip->write_granule;
	if (!nor_guards_note(&guards, device, error) ||
	    !device->driver->program(device, batch.offset + at, batch.data + at,
				     chip->write_granule, error))
		return false;
	memset(batch.data + at, 0xff, chip->write_granule);
	return nor_guards_check(&guards, device, error) || nor_device_blame_absence(device, error);
}
