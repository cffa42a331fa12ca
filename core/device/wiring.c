#include "core/device/wiring.h"

bool nor_wiring_prove(struct nor_device *device, struct nor_error *error)
{
	(void)device;
	(void)error;
	return true;
}
