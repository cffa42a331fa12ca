/*
 * Identities and FIFO sizes: FTDI's data sheets for the FT232H (v2.0), FT2232H (v2.9) and FT4222H
 * (v1.7), AN108 and libftdi 1.5. The Tigard's wiring is that of its README.
 */
#include "sim/usb/adapter_model.h"

static const struct sim_adapter_model models[] = {
	{
		.name = "ft232h",
		.ops = &sim_mpsse_ops,
		.product = "Single RS232-HS",
		.product_id = 0x6014,
		.release = 0x0900,
		.interface_count = 1,
		.mpsse_count = 1,
		.fifo_size = 1024,
		.has_high_byte = true,
		.has_open_drain = true,
	},
	{
		.name = "ft2232h",
		.ops = &sim_mpsse_ops,
		.product = "Dual RS232-HS",
		.product_id = 0x6010,
		.release = 0x0700,
		.interface_count = 2,
		.mpsse_count = 2,
		.fifo_size = 4096,
		.has_high_byte = true,
	},
	{
		.name = "ft4232h",
		.ops = &sim_mpsse_ops,
		.product = "Quad RS232-HS",
		.product_id = 0x6011,
		.release = 0x0800,
		.interface_count = 4,
		.mpsse_count = 2,
		.fifo_size = 2048,
	},
	{
		.name = "tigard",
		.ops = &sim_mpsse_ops,
		.product = "Tigard V1.1",
		.serial = "TG110001",
		.product_id = 0x6010,
		.release = 0x0700,
		.interface_count = 2,
		.mpsse_count = 2,
		.wired_interface = 1,
		.fifo_size = 4096,
		.buffered_out = 0x3b,
		.buffered_in = 0x44,
		.has_high_byte = true,
	},
	{
		.name = "ft4222h",
		.ops = &sim_ft4222h_ops,
		.product = "FT4222",
		.product_id = 0x601c,
		.release = 0x1800, /* inferred: no document gives it */
	},
};

const struct sim_adapter_model *sim_adapter_model(size_t index)
{
	return index < ARRAY_LEN(models) ? &models[index] : NULL;
}

uint16_t sim_adapter_spare_pins(const struct sim_adapter_model *model)
{
	uint16_t pins = model->has_high_byte ? UINT16_MAX : UINT8_MAX;

	if (model->buffered_out)
		pins = model->buffered_out;
	return pins & (uint16_t) ~(SIM_PIN_SCK | SIM_PIN_SIO0 | SIM_PIN_SIO1);
}

void sim_adapter_archive(struct sim_adapter *adapter, struct sim_archive *archive)
{
	sim_pins_archive(&adapter->pins, archive);
	for (unsigned i = 0; i < adapter->interface_count; i++) {
		sim_archive_enter_item(archive, "channel", i);
		sim_channel_archive(adapter->channels[i], archive);
		sim_archive_leave(archive);
	}
	adapter->model->ops->archive(adapter, archive);
}
