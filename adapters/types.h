/* The adapters that we can drive. A new board around a known FTDI chip is a new row. */
#pragma once

#include "adapters/adapter.h"

#define FTDI_VENDOR_ID 0x0403

struct bridge;
struct bridge_request;

struct adapter_type {
	const char *name;
	const char *product_prefix; /* of its USB product string; NULL: any */
	uint16_t product_id;
	uint16_t release; /* bcdDevice; 0: any */

	enum usb_open_style open_style;
	struct bridge *(*open)(const struct bridge_request *request, struct nor_error *error);

	/* The letters of its MPSSE channels, the usual one first. */
	const char *channels;
	/* The most that it can have; each is a USB interface. */
	uint8_t chip_selects;
	/* All of ADBUS and ACBUS come out, in both directions. */
	bool has_16_pins;
	/* Level shifters fix each pin's direction. */
	bool one_way_pins;
	/* ADBUS pins beyond the SPI four that must be driven high. */
	uint8_t high_pins;
	/* Those that -a may give a job; none without an MPSSE engine. */
	uint16_t spare_pins;
};

/* A way of wiring that many boards share, and that USB does not show. */
struct adapter_preset {
	const char *name;
	const char *types[2]; /* the usual one first */
	struct adapter_pins pins;
};

const struct adapter_preset *adapter_preset_at(size_t index);
const struct adapter_preset *adapter_preset_named(const char *name);

/* NULL past the last. */
const struct adapter_type *adapter_type_at(size_t index);
/* In any letter case; NULL if there is none. */
const struct adapter_type *adapter_type_named(const char *name);
/* NULL for a device that we cannot drive, not even by the choice's vid and pid. */
const struct adapter_type *adapter_type_of(const struct usb_device_info *device,
					   const struct adapter_choice *choice);
/*
 * Whether the numbers in the device's descriptor are this type's, whatever its strings say. The
 * choice's vid and pid take the place of the type's own.
 */
bool adapter_type_has_ids(const struct adapter_type *type, const struct usb_device_info *device,
			  const struct adapter_choice *choice);
/* Whether the type has the channel, the chip select and the pins that were chosen. */
bool adapter_type_allows(const struct adapter_type *type, const struct adapter_choice *choice,
			 struct nor_error *error);
