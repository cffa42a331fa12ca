/* Listing the adapters that are plugged in, and picking the one that the user chose. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/types.h"

/* 1-4.2 comes before 1-10. */
static int compare_ports(const void *left, const void *right)
{
	return strverscmp(((const struct adapter_listing *)left)->usb.port,
			  ((const struct adapter_listing *)right)->usb.port);
}

bool adapter_list(struct usb_host *host, struct adapter_listing listings[USB_MAX_DEVICES],
		  size_t *count, struct nor_error *error)
{
	struct usb_device_info devices[USB_MAX_DEVICES];
	size_t device_count = 0;

	*count = 0;
	if (!host->ops->list(host, FTDI_VENDOR_ID, devices, &device_count, error))
		return false;
	for (size_t i = 0; i < device_count; i++) {
		const struct adapter_type *type = adapter_type_of(&devices[i]);

		if (type)
			listings[(*count)++] = (struct adapter_listing){ type->name, devices[i] };
	}
	qsort(listings, *count, sizeof(*listings), compare_ports);
	return true;
}

static bool is_at_port(const struct adapter_listing *listing, const struct adapter_choice *choice)
{
	return !choice->port[0] || strcmp(choice->port, listing->usb.port) == 0;
}

static bool fits(const struct adapter_listing *listing, const struct adapter_choice *choice)
{
	return is_at_port(listing, choice) &&
	       (!choice->type || strcmp(choice->type, listing->type) == 0) &&
	       (!choice->serial[0] || strcasecmp(choice->serial, listing->usb.serial) == 0);
}

/* The strings of a device that we may not open are hidden, so it could be the one. */
static bool might_fit(const struct adapter_listing *listing, const struct adapter_choice *choice)
{
	return !listing->usb.accessible && is_at_port(listing, choice) &&
	       (!choice->type ||
		adapter_type_has_ids(adapter_type_named(choice->type), &listing->usb));
}

/* In the form that -a takes. */
static void add_listing(struct nor_error *error, const struct adapter_listing *listing, bool first)
{
	nor_error_append(error, "%s%s:port=%s", first ? "" : "; ", listing->type,
			 listing->usb.port);
	if (listing->usb.serial[0])
		nor_error_append(error, ",serial=%s", listing->usb.serial);
}

static bool fail_absent(const struct adapter_listing *listings, size_t count,
			const struct adapter_choice *choice, struct nor_error *error)
{
	for (size_t i = 0; i < count; i++)
		if (might_fit(&listings[i], choice))
			return usb_fail_denied(&listings[i].usb, error);

	nor_fail_for(error, NOR_REASON_NO_ADAPTER, "no %s",
		     choice->type ? choice->type : "adapter");
	if (choice->serial[0])
		nor_error_append(error, " with serial number %s", choice->serial);
	nor_error_append(error, " is plugged in");
	if (choice->port[0])
		nor_error_append(error, " at port %s", choice->port);
	if (count > 0)
		nor_error_append(error, "; found ");
	for (size_t i = 0; i < count; i++)
		add_listing(error, &listings[i], i == 0);
	return false;
}

bool adapter_select(struct usb_host *host, const struct adapter_choice *choice,
		    struct adapter_listing *selected, struct nor_error *error)
{
	struct adapter_listing listings[USB_MAX_DEVICES];
	size_t count;
	size_t fitting = 0;

	if (!adapter_list(host, listings, &count, error))
		return false;
	for (size_t i = 0; i < count; i++)
		if (fits(&listings[i], choice))
			listings[fitting++] = listings[i];
	if (fitting == 0)
		return fail_absent(listings, count, choice, error);
	if (fitting == 1) {
		*selected = listings[0];
		return true;
	}
	nor_fail_for(error, NOR_REASON_MANY_ADAPTERS, "%zu adapters could be meant: ", fitting);
	for (size_t i = 0; i < fitting; i++)
		add_listing(error, &listings[i], i == 0);
	return false;
}
