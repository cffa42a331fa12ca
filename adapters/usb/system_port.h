/* One claimed interface of a real USB device. system.c finds the device and opens this. */
#pragma once

#include <ftdi.h>
#include <libusb.h>

#include "adapters/usb/port.h"

/* A device that is open, with one interface claimed. */
struct usb_claim {
	libusb_context *context;
	libusb_device_handle *handle;
	struct ftdi_context *ftdi; /* owns the two above; NULL for USB_OPEN_PLAIN */
	uint8_t interface;
};

/* Takes over the claim, and releases it on failure. */
struct usb_port *usb_system_port_new(struct usb_claim *claim, struct nor_error *error);
