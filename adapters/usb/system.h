/* The real USB devices of this machine, through libusb and libftdi. */
#pragma once

#include "adapters/usb/port.h"

/* Each host has a libusb context of its own, so each thread may have one. */
struct usb_host *usb_system_host_new(struct nor_error *error);
/* NULL is harmless. */
void usb_system_host_free(struct usb_host *host);
