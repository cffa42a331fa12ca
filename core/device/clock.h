/* Choosing a clock by proof: what reads wrongly at a clock would also be written wrongly. */
#pragma once

#include "core/device/device.h"

/* The fastest clock that adapter and board have at or below `limit_hz`. */
bool nor_clock_set(struct nor_device *device, uint32_t limit_hz, struct nor_error *error);

/*
 * Goes from the slow clock at which the chip was identified to the one asked for, or to the
 * fastest at which the chip's pattern keeps reading as it does at the slow one.
 */
bool nor_clock_settle(struct nor_device *device, const struct nor_device_options *options,
		      struct nor_error *error);
