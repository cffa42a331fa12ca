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

/*
 * Two readings agree also if both went through a board that noise has set up wrongly, or over a
 * line that has failed since the start. So this follows them, before they are trusted.
 */
bool nor_wiring_check_again(struct nor_device *device, struct nor_error *error);

/* After the work: the contents prove what they can, and a note says what is left. */
bool nor_wiring_prove_by_contents(struct nor_device *device, struct nor_error *error);
void nor_wiring_say_unproved(const struct nor_device *device);
