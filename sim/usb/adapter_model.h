/* An adapter as the simulator's USB host sees it. */
#pragma once

#include "sim/usb/channel.h"

#define SIM_FTDI_VENDOR_ID 0x0403
#define SIM_MAX_INTERFACES 4

struct sim_adapter;

/* What the host does on an interface, for an adapter that has rules about it. */
enum sim_host_action {
	SIM_HOST_OPENS_FIRST_PORT,
	SIM_HOST_SENDS_REQUEST,
	SIM_HOST_CANCELS_OUT,
	SIM_HOST_CLOSES,
};

struct sim_adapter_ops {
	size_t size; /* of the structure that begins with the sim_adapter */
	/* Sets every register, channel and pin as at power-up. */
	void (*power_up)(struct sim_adapter *adapter, uint64_t now_ps);
	/* A vendor request. False: the chip does not know it, or not with these arguments. */
	bool (*control)(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
			struct usb_control *request);
	/* These two may be NULL. */
	void (*observe)(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
			enum sim_host_action action);
	void (*observe_out)(struct sim_adapter *adapter, uint8_t interface, uint64_t now_ps,
			    size_t length);
	/* The registers; the channels and the target's pins are the caller's to archive. */
	void (*archive)(struct sim_adapter *adapter, struct sim_archive *archive);
};

struct sim_adapter_model {
	const char *name;
	const struct sim_adapter_ops *ops;
	const char *product;
	const char *serial;
	uint16_t product_id;
	uint16_t release;
	/* The rest describes MPSSE parts only. */
	uint8_t interface_count;
	uint8_t mpsse_count;
	uint8_t wired_interface;
	uint16_t fifo_size;
	uint16_t buffered_out;
	uint16_t buffered_in;
	bool has_high_byte;
	bool has_open_drain;
};

struct sim_adapter {
	const struct sim_adapter_model *model;
	struct sim_pins pins; /* those that lead to the target */
	uint8_t interface_count;
	struct sim_channel *channels[SIM_MAX_INTERFACES];
};

extern const struct sim_adapter_ops sim_mpsse_ops;
extern const struct sim_adapter_ops sim_ft4222h_ops;

/* NULL past the last. */
const struct sim_adapter_model *sim_adapter_model(size_t index);
/* The outputs of an MPSSE channel beyond clock and data. */
uint16_t sim_adapter_spare_pins(const struct sim_adapter_model *model);
void sim_adapter_archive(struct sim_adapter *adapter, struct sim_archive *archive);
