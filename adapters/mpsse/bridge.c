#include "adapters/mpsse/bridge.h"

#include <stdlib.h>
#include <string.h>

#include "adapters/mpsse/spi.h"

struct mpsse_bridge {
	struct bridge bridge;
	struct mpsse mpsse;
	struct mpsse_spi spi;
};

static uint32_t clock_at_most(const struct bridge *bridge, uint32_t limit_hz)
{
	(void)bridge;
	return mpsse_clock_at_most(limit_hz);
}

static bool set_clock(struct bridge *bridge, uint32_t clock_hz, struct nor_error *error)
{
	mpsse_set_clock(bridge->mpsse, clock_hz);
	bridge->spi->clock_hz = clock_hz;
	return mpsse_flush(bridge->mpsse, error);
}

/* AD3 stays high throughout, so no chip on any board takes notice of the clocks. */
static bool self_test(struct bridge *bridge, const char **proved, struct nor_error *error)
{
	static const uint8_t sent[] = { 0x00, 0xff, 0x55, 0xaa, 0x01, 0x80, 0x3c, 0xc3 };
	struct mpsse *mpsse = bridge->mpsse;
	uint8_t looped[sizeof(sent)];
	uint8_t pins;

	usb_stream_expect(&mpsse->stream, (struct usb_reply){ .destination = &pins, .length = 1 });
	mpsse_opcode(mpsse, MPSSE_GET_ADBUS);
	usb_stream_expect(&mpsse->stream,
			  (struct usb_reply){ .destination = looped, .length = sizeof(looped) });
	mpsse_opcode(mpsse, MPSSE_LOOPBACK_ON);
	mpsse_shift(mpsse, MPSSE_EXCHANGE_BYTES, sent, sizeof(sent));
	mpsse_opcode(mpsse, MPSSE_LOOPBACK_OFF);
	if (!mpsse_flush(mpsse, error))
		return false;

	if (memcmp(sent, looped, sizeof(sent)) != 0)
		return nor_fail_for(error, NOR_REASON_BAD_REPLY,
				    "the adapter's internal loopback returned the wrong bytes");
	if (pins & MPSSE_PIN_CLOCK)
		return nor_fail_for(error, NOR_REASON_BAD_REPLY, "AD0 (the clock) is stuck high");
	if (!(pins & MPSSE_SPI_PIN_SELECT))
		return nor_fail_for(error, NOR_REASON_BAD_REPLY, "AD3 (CE# or WE#) is stuck low");
	*proved = "the MPSSE engine loops data back, and AD0 and AD3 rest at their idle levels";
	return true;
}

static bool close_bridge(struct bridge *bridge, struct nor_error *error)
{
	bool stopped = mpsse_stop(bridge->mpsse, error);

	free(CONTAINER_OF(bridge, struct mpsse_bridge, bridge));
	return stopped;
}

static const struct bridge_ops ops = {
	.clock_at_most = clock_at_most,
	.set_clock = set_clock,
	.self_test = self_test,
	.close = close_bridge,
};

struct bridge *mpsse_bridge_open(const struct bridge_request *request, struct nor_error *error)
{
	struct mpsse_bridge *self = calloc(1, sizeof(*self));

	if (!self) {
		nor_fail_for(error, NOR_REASON_NO_MEMORY, "no memory for the adapter");
		return NULL;
	}
	if (!mpsse_start(&self->mpsse, request->port, error)) {
		free(self);
		return NULL;
	}
	/* These levels suit the shift board too, where AD3 is WE#. */
	mpsse_spi_init(&self->spi, &self->mpsse, request->type);
	self->bridge = (struct bridge){
		.ops = &ops,
		.stream = &self->mpsse.stream,
		.spi = &self->spi.bus,
		.mpsse = &self->mpsse,
	};
	return &self->bridge;
}
