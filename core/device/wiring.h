/* Checking the wiring before trusting it: what the board reads back, and what the chip proves. */
#pragma once

#include "core/driver.h"

/*
 * Reads the board's lines back with the chip deselected. Of `device` it needs only the adapter, at
 * the clock to be tried. Noise makes it go on at the last-resort clock, which then stays set. A
 * faulty line is no failure, but goes into `faults`. `proved` is as in nor_wiring_driver.
 */
bool nor_wiring_read_back(struct nor_device *device, const char **proved,
			  struct line_faults *faults, struct nor_error *error);
/* The same, and a faulty line fails. No command may follow that: the line can make it any other. */
bool nor_wiring_check_board(struct nor_device *device, struct nor_error *error);

/*
 * Has the chip prove what it can of `unproved_lines`, and fails if a line turns out to be faulty.
 * It may change volatile locks for a moment, so a dry run skips it. A second call does nothing.
 */
bool nor_wiring_prove(struct nor_device *device, struct nor_error *error);

/* After work on the array: lets the contents prove what they can, and says what is unproved. */
bool nor_wiring_conclude(struct nor_device *device, struct nor_error *error);
