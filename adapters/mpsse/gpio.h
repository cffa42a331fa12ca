/*
 * The pins of an MPSSE channel that is an SPI bridge: the bus, its chip select wherever that is,
 * and the pins that hold a target in reset or enable its buffers. Sets of pins are as in pins.h.
 */
#pragma once

#include "adapters/mpsse/mpsse.h"
#include "adapters/types.h"

struct mpsse_gpio {
	struct mpsse *mpsse;
	uint16_t select;
	uint16_t reset;
	/* The pins that keep one level for the whole run, and those of them that are high. */
	uint16_t held;
	uint16_t held_high;
	bool is_selected;
	bool release;
	uint8_t max_lanes; /* that can be driven without touching a pin that has another job */
};

/* Resets the target, then takes the bus with the chip deselected. A failure sticks to the stream.
 */
void mpsse_gpio_take(struct mpsse_gpio *gpio, struct mpsse *mpsse, const struct adapter_type *type,
		     const struct adapter_pins *pins);
/* Lets go of the bus and then of the target, and stops the engine. */
bool mpsse_gpio_close(struct mpsse_gpio *gpio, struct nor_error *error);

/* `levels` and `data_outputs` are of the clock and the data lines alone. */
void mpsse_gpio_set(struct mpsse_gpio *gpio, bool selected, unsigned levels, unsigned data_outputs);

/* A chip select on ACBUS takes a command of its own to fall, and one to rise. */
static inline bool mpsse_gpio_selects_on_acbus(const struct mpsse_gpio *gpio)
{
	return gpio->select & ADAPTER_PINS_AC;
}
