/*
 * FTDI's data sheets of the FT232H (v2.0), FT2232H (v2.9), FT4232H and FT4222H (v1.7), and the
 * Tigard's README and schematic.
 */
#include "adapters/types.h"

#include <string.h>
#include <strings.h>

#include "adapters/bridge.h"

#define MPSSE_PART .open_style = USB_OPEN_FTDI, .open = mpsse_bridge_open, .chip_selects = 1

/* The first row that fits a device names it, so boards come before their bare chips. */
static const struct adapter_type types[] = {
	{
		.name = "ft232h",
		.product_id = 0x6014,
		.release = 0x0900,
		MPSSE_PART,
		.channels = "A",
		.has_16_pins = true,
	},
	{
		.name = "tigard",
		.product_id = 0x6010,
		.release = 0x0700,
		.product_prefix = "Tigard",
		MPSSE_PART,
		.channels = "B",
		.one_way_pins = true,
		.high_pins = 0x30, /* BD4 and BD5 feed shifters that are always on */
	},
	{
		.name = "ft2232h",
		.product_id = 0x6010,
		.release = 0x0700, /* the FT2232D has the same product ID, and a slower engine */
		MPSSE_PART,
		.channels = "AB",
		.has_16_pins = true,
	},
	{
		.name = "ft4232h",
		.product_id = 0x6011,
		.release = 0x0800,
		MPSSE_PART,
		.channels = "AB",
	},
	{
		.name = "ft4222h",
		.product_id = 0x601c,
		.open_style = USB_OPEN_PLAIN,
		.open = ft4222h_bridge_open,
		.channels = "",
		.chip_selects = 4,
	},
};

const struct adapter_type *adapter_type_at(size_t index)
{
	return index < ARRAY_LEN(types) ? &types[index] : NULL;
}

const struct adapter_type *adapter_type_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_LEN(types); i++)
		if (strcasecmp(name, types[i].name) == 0)
			return &types[i];
	return NULL;
}

bool adapter_type_has_ids(const struct adapter_type *type, const struct usb_device_info *device)
{
	return device->vendor_id == FTDI_VENDOR_ID && device->product_id == type->product_id &&
	       (type->release == 0 || device->release == type->release);
}

const struct adapter_type *adapter_type_of(const struct usb_device_info *device)
{
	for (size_t i = 0; i < ARRAY_LEN(types); i++) {
		const char *prefix = types[i].product_prefix;

		if (adapter_type_has_ids(&types[i], device) &&
		    (!prefix || strncasecmp(device->product, prefix, strlen(prefix)) == 0))
			return &types[i];
	}
	return NULL;
}

bool adapter_type_allows(const struct adapter_type *type, const struct adapter_choice *choice,
			 struct nor_error *error)
{
	if (choice->channel && !strchr(type->channels, choice->channel))
		return nor_fail_for(error, NOR_REASON_BAD_CHOICE,
				    "the %s has no channel %c that can drive a flash", type->name,
				    choice->channel);
	if (choice->chip_select >= type->chip_selects)
		return nor_fail_for(error, NOR_REASON_BAD_CHOICE, "the %s has no cs=%u", type->name,
				    choice->chip_select);
	return true;
}
