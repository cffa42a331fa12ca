/* The simulator files behind the devices: read when listed, locked when used, saved at exit. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/standin/standin.h"

#define FTDI_VENDOR_ID 0x0403
#define FT4222H_PRODUCT_ID 0x601c
#define HIGH_SPEED_PACKET_SIZE 512

static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static struct standin_device devices[STANDIN_MAX_DEVICES];
static size_t device_count;
static char *paths;
static bool all_loaded;

bool standin_lock(void)
{
	return pthread_mutex_lock(&mutex) == 0;
}

void standin_unlock(const bool *locked)
{
	if (*locked)
		pthread_mutex_unlock(&mutex);
}

static void complain(const char *message)
{
	fprintf(stderr, "libusb stand-in: %s\n", message);
}

static bool list_device(struct sim *sim, struct usb_device_info *info)
{
	static struct usb_device_info found[USB_MAX_DEVICES];
	struct usb_host *host = sim_usb_host(sim);
	size_t count;

	if (!host->ops->list(host, FTDI_VENDOR_ID, found, &count, NULL) || !count)
		return false;
	*info = found[0];
	info->interface_count = MIN(info->interface_count, STANDIN_MAX_INTERFACES);
	return true;
}

/* Linux binds ftdi_sio to every interface of the parts that can be serial ports. */
static void scan_interfaces(struct standin_device *device, struct sim *sim)
{
	struct usb_host *host = sim_usb_host(sim);

	device->packet_size = HIGH_SPEED_PACKET_SIZE;
	for (uint8_t i = 0; i < device->info.interface_count; i++) {
		struct standin_interface *interface = &device->interfaces[i];
		struct nor_error error = { 0 };
		struct usb_port *port =
			host->ops->open(host, &device->info, i, USB_OPEN_PLAIN, &error);

		interface->taken_elsewhere = !port && error.reason == NOR_REASON_BUSY;
		interface->driver_bound = !interface->taken_elsewhere &&
					  device->info.product_id != FT4222H_PRODUCT_ID;
		if (port) {
			device->packet_size = port->packet_size;
			port->ops->close(port);
		}
	}
}

/* Simulators that name the same port move to a bus of their own. */
static void choose_bus(struct standin_device *device)
{
	const char *hubs = device->info.port + strcspn(device->info.port, "-");

	device->bus = (uint8_t)strtoul(device->info.port, NULL, 10);
	device->address = (uint8_t)(device - devices + 2);
	for (const struct standin_device *other = devices; other < device;) {
		if (other->bus == device->bus &&
		    !strcmp(other->info.port + strcspn(other->info.port, "-"), hubs)) {
			device->bus++;
			other = devices;
		} else {
			other++;
		}
	}
}

static bool add_device(char *path)
{
	struct nor_error error = { 0 };

	if (device_count == STANDIN_MAX_DEVICES) {
		complain("NORPROG_STANDIN names more than 32 files");
		return false;
	}

	struct standin_device *device = &devices[device_count];
	struct sim *sim = sim_peek(path, &error);

	if (!sim) {
		complain(error.message);
		return false;
	}
	if (list_device(sim, &device->info)) {
		device_count++;
		device->path = path;
		scan_interfaces(device, sim);
		choose_bus(device);
	}
	return sim_close(sim, &error);
}

bool standin_load(void)
{
	const char *list = getenv("NORPROG_STANDIN");

	if (paths)
		return all_loaded;
	paths = strdup(list ? list : "");
	all_loaded = paths;
	for (char *rest = paths; rest && all_loaded;) {
		char *path = strsep(&rest, ":");

		all_loaded = !path[0] || add_device(path);
	}
	return all_loaded;
}

struct standin_device *standin_device_at(size_t index)
{
	return index < device_count ? &devices[index] : NULL;
}

int standin_hold(struct standin_device *device)
{
	struct nor_error error = { 0 };

	if (!device->sim)
		device->sim = sim_open(device->path, &error);
	if (device->sim)
		return LIBUSB_SUCCESS;
	if (error.reason == NOR_REASON_SIM_BUSY)
		return LIBUSB_ERROR_BUSY;
	complain(error.message);
	return LIBUSB_ERROR_IO;
}

int standin_open_port(struct standin_device *device, uint8_t interface, struct usb_port **port)
{
	struct nor_error error = { 0 };
	int result = standin_hold(device);

	if (result)
		return result;

	struct usb_host *host = sim_usb_host(device->sim);

	*port = host->ops->open(host, &device->info, interface, USB_OPEN_PLAIN, &error);
	if (*port)
		return LIBUSB_SUCCESS;
	switch (error.reason) {
	case NOR_REASON_BUSY:
		return LIBUSB_ERROR_BUSY;
	case NOR_REASON_DENIED:
		return LIBUSB_ERROR_ACCESS;
	case NOR_REASON_NO_ADAPTER:
	case NOR_REASON_UNPLUGGED:
		return LIBUSB_ERROR_NO_DEVICE;
	default:
		return LIBUSB_ERROR_IO;
	}
}

/* As the kernel does for a process that ends: its claims go, and no driver comes back. */
static void drop_claims(struct standin_device *device)
{
	for (size_t i = 0; i < STANDIN_MAX_INTERFACES; i++) {
		struct usb_port *port = device->interfaces[i].port;

		if (port)
			port->ops->close(port);
		device->interfaces[i] = (struct standin_interface){
			.was_detached = device->interfaces[i].was_detached,
			.was_given_back = device->interfaces[i].was_given_back,
		};
	}
	device->claim_count = 0;
}

__attribute__((destructor)) static void save_at_exit(void)
{
	STANDIN_LOCKED;
	const char *report = getenv("NORPROG_STANDIN_REPORT");
	struct nor_error error = { 0 };

	for (size_t i = 0; i < device_count; i++)
		drop_claims(&devices[i]);
	if (paths && report)
		standin_write_report(report);
	for (size_t i = 0; i < device_count; i++) {
		if (!sim_close(devices[i].sim, &error))
			complain(error.message);
		nor_error_clear(&error);
		devices[i].sim = NULL;
	}
}
