/* Reading as little of a chip as a plan needs. `contents` is indexed by chip offset. */
#pragma once

#include "core/engine/plan.h"

/* Reads each sector until the plan has decided on it. */
bool nor_scan(struct nor_device *device, struct nor_plan *plan, uint8_t *contents,
	      struct nor_error *error);

/* Reads, twice, the bytes that the plan erases and the image does not give, into `kept`. */
bool nor_scan_kept(struct nor_device *device, const struct nor_plan *plan, uint8_t *contents,
		   struct nor_image *kept, struct nor_error *error);

/*
 * Copies into `padding` the bytes outside the image that a program without an erase sends as FF:
 * those that fill up a granule, or lie between two pieces in a page. Noise can change them too.
 */
bool nor_scan_padding(const struct nor_plan *plan, const uint8_t *contents,
		      struct nor_image *padding, struct nor_error *error);
