/* Telling the user how to get at a USB device. */
#pragma once

#include "adapters/usb/port.h"

/* Fails with NOR_REASON_DENIED and the udev rule that gives the device to whoever is logged in. */
static inline bool usb_fail_denied(const struct usb_device_info *device, struct nor_error *error)
{
	return nor_fail_for(
		error, NOR_REASON_DENIED,
		"no permission to open the adapter at port %s; this udev rule gives it: "
		"SUBSYSTEM==\"usb\", ATTR{idVendor}==\"%04x\", "
		"ATTR{idProduct}==\"%04x\", TAG+=\"uaccess\"",
		device->port, device->vendor_id, device->product_id);
}
