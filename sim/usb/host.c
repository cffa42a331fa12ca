/* Finding and opening the simulator's one adapter. */
#include <stdio.h>
#include <string.h>

#include "sim/state.h"

struct sim_port *sim_live_port(const struct sim *sim, unsigned interface)
{
	struct sim_port *port = sim->ports;

	while (port && !(port->channel &&
			 (interface == SIM_MAX_INTERFACES || interface == port->interface)))
		port = port->next;
	return port;
}

/* Somebody puts a pulled cable back before the next program looks for the adapter. */
static struct sim *plugged_sim(struct usb_host *host)
{
	struct sim *sim = CONTAINER_OF(host, struct sim, host);

	if (sim->unplugged) {
		sim_advance(sim, sim_next_microframe_ps(sim_target_time(sim)), NULL);
		sim->unplugged = false;
		sim->changed = true;
		sim->model->ops->power_up(sim->adapter, sim->now_ps);
	}
	return sim;
}

static bool host_list(struct usb_host *host, uint16_t vendor_id,
		      struct usb_device_info devices[USB_MAX_DEVICES], size_t *count,
		      struct nor_error *error)
{
	const struct sim *sim = plugged_sim(host);

	(void)error;
	*count = vendor_id == SIM_FTDI_VENDOR_ID;
	if (!*count)
		return true;
	*devices = (struct usb_device_info){
		.vendor_id = SIM_FTDI_VENDOR_ID,
		.product_id = sim->model->product_id,
		.release = sim->model->release,
		.interface_count = sim->adapter->interface_count,
		.accessible = sim->settings.access != SIM_ACCESS_DENIED,
	};
	snprintf(devices->port, sizeof(devices->port), "%s", sim->settings.port);
	if (devices->accessible) {
		snprintf(devices->serial, sizeof(devices->serial), "%s", sim->settings.serial);
		snprintf(devices->product, sizeof(devices->product), "%s", sim->model->product);
	}
	return true;
}

static bool may_open(const struct sim *sim, const struct usb_device_info *device, uint8_t interface,
		     struct nor_error *error)
{
	const char *port = sim->settings.port;

	if (device->product_id != sim->model->product_id || strcmp(device->port, port) != 0)
		nor_fail_for(error, NOR_REASON_NO_ADAPTER,
			     "the simulator has no such adapter at port %s", device->port);
	else if (sim->settings.access == SIM_ACCESS_DENIED)
		nor_fail_for(
			error, NOR_REASON_DENIED,
			"no permission to open the adapter at port %s; this udev rule allows it: "
			"SUBSYSTEM==\"usb\", ATTR{idVendor}==\"%04x\", ATTR{idProduct}==\"%04x\", "
			"TAG+=\"uaccess\"",
			port, SIM_FTDI_VENDOR_ID, sim->model->product_id);
	else if (interface >= sim->adapter->interface_count)
		nor_fail_for(error, NOR_REASON_BAD_CHOICE,
			     "the adapter at port %s has no interface %u", port, interface);
	else if (sim->settings.access == SIM_ACCESS_BUSY || sim_live_port(sim, interface))
		nor_fail_for(error, NOR_REASON_BUSY,
			     "another program is using the adapter at port %s", port);
	else
		return true;
	return false;
}

static struct usb_port *host_open(struct usb_host *host, const struct usb_device_info *device,
				  uint8_t interface, enum usb_open_style style,
				  struct nor_error *error)
{
	struct sim *sim = plugged_sim(host);

	if (!may_open(sim, device, interface, error))
		return NULL;
	if (!sim_live_port(sim, SIM_MAX_INTERFACES))
		sim_adapter_observe(sim, interface, SIM_HOST_OPENS_FIRST_PORT);

	struct sim_port *port = sim_port_new(sim, interface);

	if (!port) {
		nor_fail_for(error, NOR_REASON_NO_MEMORY, "out of memory for a USB port");
		return NULL;
	}
	sim->has_run = sim->changed = true;

	enum usb_status status = style == USB_OPEN_FTDI ? sim_port_open_as_ftdi(port) : USB_DONE;

	if (status == USB_DONE)
		return &port->port;
	port->port.ops->close(&port->port);
	nor_fail_for(error, status == USB_GONE ? NOR_REASON_UNPLUGGED : NOR_REASON_BAD_REPLY,
		     "the adapter at port %s %s while it was being opened", sim->settings.port,
		     status == USB_GONE ? "was unplugged" : "refused a request");
	return NULL;
}

const struct usb_host_ops sim_host_ops = { .list = host_list, .open = host_open };
