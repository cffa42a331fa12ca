/*
 * Which bit protects which address: Microchip DS20005013C, Table 5-6, scaled to the other sizes
 * as its section 9.6 describes. The BP bits follow DS20006203B (SST26VF080A), and are inferred
 * from it for the smaller A parts.
 */
#include "sim/serial/sst26.h"

#define PARAMETER_BLOCK KIB(8)
#define HALF_BLOCK KIB(32)
#define FULL_BLOCK KIB(64)
/* The eight parameter blocks have the top two bytes: a read lock above each write lock. */
#define PARAMETER_BPR_BYTES 2
#define PARAMETER_WRITE_LOCKS 0x55

struct spi_range sst26_block_at(uint32_t size, uint32_t offset)
{
	uint32_t from_end = MIN(offset, size - 1 - offset);

	if (from_end < HALF_BLOCK)
		return spi_unit_at(offset, PARAMETER_BLOCK);
	return spi_unit_at(offset, from_end < FULL_BLOCK ? HALF_BLOCK : FULL_BLOCK);
}

size_t sst26_bpr_length(const struct sst26_part *part)
{
	return part->has_bp_bits ? 0 : part->size / FULL_BLOCK / 8 + PARAMETER_BPR_BYTES;
}

uint8_t sst26_write_lock_bits(size_t index)
{
	return index < PARAMETER_BPR_BYTES ? PARAMETER_WRITE_LOCKS : UINT8_MAX;
}

static uint32_t write_lock_bit(uint32_t size, struct spi_range block)
{
	uint32_t full_blocks = size / FULL_BLOCK - 2;
	bool at_top = block.offset >= size / 2;

	if (block.length == FULL_BLOCK)
		return block.offset / FULL_BLOCK - 1;
	if (block.length == HALF_BLOCK)
		return full_blocks + at_top;
	return full_blocks + 2 + 2 * (block.offset % FULL_BLOCK / PARAMETER_BLOCK);
}

static bool bpr_bit(const struct sst26 *sst26, uint32_t bit)
{
	return sst26->bpr[sst26_bpr_length(sst26->part) - 1 - bit / 8] >> bit % 8 & 1;
}

/* BP2-BP0 protect the top 64 KiB, and twice as much with each step. */
static struct spi_range bp_range(const struct sst26 *sst26)
{
	unsigned steps = sst26->bp_status >> 2 & 7;
	uint32_t length = steps ? MIN(FULL_BLOCK << (steps - 1), sst26->chip.size) : 0;

	return (struct spi_range){ .offset = sst26->chip.size - length, .length = length };
}

bool sst26_is_write_locked(const struct spi_chip *chip, struct spi_range range)
{
	const struct sst26 *sst26 = sst26_of(chip);

	if (sst26->part->has_bp_bits)
		return spi_ranges_overlap(bp_range(sst26), range);
	for (uint32_t at = range.offset; at < range.offset + range.length;) {
		struct spi_range block = sst26_block_at(chip->size, at);

		if (bpr_bit(sst26, write_lock_bit(chip->size, block)))
			return true;
		at = block.offset + block.length;
	}
	return false;
}

bool sst26_is_read_locked(const struct spi_chip *chip, uint32_t offset)
{
	const struct sst26 *sst26 = sst26_of(chip);
	struct spi_range block = sst26_block_at(chip->size, offset);

	return !sst26->part->has_bp_bits && block.length == PARAMETER_BLOCK &&
	       bpr_bit(sst26, write_lock_bit(chip->size, block) + 1);
}
