/* Checking the wiring before trusting it: what the board reads back, and what the chip proves. */
#pragma once

#include "core/driver.h"

/*
 * Has the chip prove what it can of `unproved_lines`, and fails if one turns out to be faulty. It
 * may change volatile locks for a moment, so it is not for a dry run. A second call does nothing.
 */
bool nor_wiring_prove(struct nor_device *device, struct nor_error *error);
