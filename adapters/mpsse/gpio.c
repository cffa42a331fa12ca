#include "adapters/mpsse/gpio.h"

#define ACBUS_SHIFT 8
#define ADBUS_PINS 0xffU
/* SIO2 and SIO3. */
#define QUAD_PINS (ADAPTER_PIN_AD(4) | ADAPTER_PIN_AD(5))
/* For a target to notice its reset and let go of the bus, even behind a capacitor. Inferred. */
#define RESET_NS (10 * NS_PER_MS)

static void set_acbus(struct mpsse_gpio *gpio, unsigned levels, unsigned outputs)
{
	/* The FT4232H has no ACBUS, and would take the command for a bad one. */
	if ((gpio->select | gpio->held) & ADAPTER_PINS_AC)
		mpsse_set_acbus(gpio->mpsse, levels >> ACBUS_SHIFT, outputs >> ACBUS_SHIFT);
}

/* Every other pin floats. */
static void drive_low_only(struct mpsse_gpio *gpio, unsigned pins)
{
	mpsse_set_adbus(gpio->mpsse, 0, pins & ADBUS_PINS);
	set_acbus(gpio, 0, pins);
}

void mpsse_gpio_set(struct mpsse_gpio *gpio, bool selected, unsigned levels, unsigned data_outputs)
{
	unsigned outputs = MPSSE_PIN_CLOCK | data_outputs | gpio->select | gpio->held;

	levels |= gpio->held_high | (selected ? 0U : gpio->select);
	mpsse_set_adbus(gpio->mpsse, levels & ADBUS_PINS, outputs & ADBUS_PINS);
	if (selected != gpio->is_selected && mpsse_gpio_selects_on_acbus(gpio))
		set_acbus(gpio, levels, outputs);
	gpio->is_selected = selected;
}

static uint8_t max_lanes(const struct adapter_type *type, const struct adapter_pins *pins)
{
	/* A buffer that needs enabling is taken to work one way, like a level shifter. */
	if (type->one_way_pins || pins->named[ADAPTER_PIN_LOW] || pins->named[ADAPTER_PIN_HIGH])
		return 1;
	return adapter_pins_in_use(pins) & QUAD_PINS ? 2 : 4;
}

void mpsse_gpio_take(struct mpsse_gpio *gpio, struct mpsse *mpsse, const struct adapter_type *type,
		     const struct adapter_pins *pins)
{
	struct usb_port *port = mpsse->stream.port;
	uint16_t high = pins->named[ADAPTER_PIN_HIGH] |
			(type->high_pins & (uint16_t)~adapter_pins_in_use(pins));

	*gpio = (struct mpsse_gpio){
		.mpsse = mpsse,
		.select = adapter_pins_of(pins, ADAPTER_PIN_SELECT),
		.reset = pins->named[ADAPTER_PIN_RESET],
		.held = pins->named[ADAPTER_PIN_RESET] | pins->named[ADAPTER_PIN_LOW] | high,
		.held_high = high,
		.release = pins->release,
		.max_lanes = max_lanes(type, pins),
	};
	if (gpio->reset) {
		drive_low_only(gpio, gpio->reset);
		if (mpsse_flush(mpsse, NULL))
			port->ops->sleep_ns(port, RESET_NS);
	}
	/* These levels suit the shift board too, where AD3 is WE#. */
	set_acbus(gpio, gpio->held_high | gpio->select, gpio->held | gpio->select);
	mpsse_gpio_set(gpio, false, MPSSE_PIN_DATA_OUT, MPSSE_PIN_DATA_OUT);
}

bool mpsse_gpio_close(struct mpsse_gpio *gpio, struct nor_error *error)
{
	if (!gpio->release)
		return mpsse_stop(gpio->mpsse, error);
	drive_low_only(gpio, gpio->reset);
	drive_low_only(gpio, 0);
	return mpsse_stop_floating(gpio->mpsse, error);
}
