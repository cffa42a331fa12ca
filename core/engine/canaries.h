/*
 * Only what was written is read back, so a dead address line could spoil a twin sector unseen.
 * A canary is one byte, outside what is written, a single address bit away from a byte that
 * changes. If that bit has no effect, the canary changes too.
 */
#pragma once

#include "core/engine/plan.h"

#define NOR_ADDRESS_BITS 32

struct nor_canaries {
	size_t count;
	struct {
		unsigned bit;
		uint32_t offset;
	} items[NOR_ADDRESS_BITS];
	uint8_t before[NOR_ADDRESS_BITS];
};

/* Picks a canary for each address bit that the read-back does not cover, and reads it. */
bool nor_canaries_place(struct nor_canaries *canaries, struct nor_device *device,
			const struct nor_plan *plan, struct nor_error *error);
/* Reads them again; a mismatch if one has changed. */
bool nor_canaries_check(const struct nor_canaries *canaries, struct nor_device *device,
			struct nor_error *error);

/*
 * The alias probe. Data that repeats reads back right even if a faulty address line sent both
 * copies to one place. A ROM doubled to fill its chip is such data, and so are kept bytes that
 * were read through that line. So the first granule is programmed alone, with canaries where its
 * copies belong.
 *
 * `batch` is the first to be programmed, and not all FF. If the data repeats there, this programs
 * that granule and makes it FF in the batch.
 */
bool nor_canaries_probe_aliases(struct nor_device *device, const struct nor_plan *plan,
				const struct nor_image *kept, struct nor_span batch,
				struct nor_error *error);
