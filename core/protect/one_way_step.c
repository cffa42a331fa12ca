#include "core/protect/one_way_step.h"

#include "base/number.h"
#include "core/device/clock.h"

bool nor_one_way_begin(struct nor_device *device, uint32_t *former_hz, struct nor_error *error)
{
	*former_hz = device->clock_hz;
	if (!nor_clock_set(device, MIN(device->clock_hz, NOR_SAFE_CLOCK_HZ), error))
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
	return nor_clock_set(device, former_hz, error) && succeeded;
}
