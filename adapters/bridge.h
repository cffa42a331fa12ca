/* An open USB bridge chip, MPSSE or FT4222H: what adapter.c and the boards need of either. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "adapters/spi_bus.h"
#include "adapters/types.h"
#include "adapters/usb/stream.h"

struct bridge_request {
	struct usb_port *port; /* stays the caller's, and outlives the bridge */
	const struct adapter_type *type;
	uint8_t interface;
};

struct bridge_ops {
	uint32_t (*clock_at_most)(const struct bridge *bridge, uint32_t limit_hz);
	bool (*set_clock)(struct bridge *bridge, uint32_t clock_hz, struct nor_error *error);
	bool (*self_test)(struct bridge *bridge, const char **proved, struct nor_error *error);
	/* Frees the bridge whether or not it works. */
	bool (*close)(struct bridge *bridge, struct nor_error *error);
};

/* It opens with chip select high. Its clock must be set before anything is queued. */
struct bridge {
	const struct bridge_ops *ops;
	struct usb_stream *stream;
	struct spi_bus *spi;
	struct mpsse *mpsse; /* NULL on the FT4222H */
	const char *caveat;
};

/* For a frame that was queued although the bus does not support it. */
static inline void bridge_refuse_frame(struct usb_stream *stream)
{
	struct nor_error error = { 0 };

	nor_fail_for(&error, NOR_REASON_BAD_CHOICE,
		     "this adapter cannot send a frame with those lanes, lengths or dummy cycles");
	usb_stream_fail(stream, &error);
}
