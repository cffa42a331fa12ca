/* Choosing a lock driver, and the block locks of parts known by their CFI, which ID mode shows. */
#include <stdlib.h>

#include "core/parallel/x16_nor.h"

enum block_lock_bit {
	BLOCK_LOCKED = 1 << 0,
	INTEL_BLOCK_LOCKED_DOWN = 1 << 1, /* it cannot be unlocked while WP# is low */
};

/* Unless its table promises instant locks, lifting one may wear the part or clear the others. */
static uint8_t cause_of_lock(const struct nor_device *device)
{
	return device->chip.x16.has_instant_locks ? NOR_LOCK_VOLATILE : NOR_LOCK_NONVOLATILE;
}

/* Parts with banks or partitions enter ID mode in one at a time, so each block is asked in turn. */
static void queue_read_block_lock(struct nor_device *device, uint32_t block,
				  struct x16_nor_word *state)
{
	struct x16_nor *flash = x16_nor_of(device);
	uint32_t in_block = (block & ~(uint32_t)JEDEC_WIDE_MASK) |
			    (JEDEC_COMMAND_ADDRESS & flash->command_address_mask);

	if (flash->family->unlocks_for_id) {
		x16_nor_queue_unlock(flash);
		x16_nor_queue_write(flash, in_block, JEDEC_ENTER_ID);
	} else {
		x16_nor_queue_write(flash, block, INTEL_READ_ID);
	}
	x16_nor_queue_read_word(flash, block + ID_BLOCK_LOCK, state);
	/* If noise has made 90H an Intel program command, FFFFH programs nothing. */
	x16_nor_queue_write(flash, block, X16_NOR_UPPER_BYTE | flash->family->leave_query_opcode);
}

static bool are_alike(const struct nor_locks *one, const struct nor_locks *other)
{
	for (size_t i = 0; i < one->count; i++)
		if (one->blocks[i].write_locked_by != other->blocks[i].write_locked_by)
			return false;
	return one->frozen == other->frozen && one->permanent_used == other->permanent_used &&
	       one->locked_at_power_up == other->locked_at_power_up && one->mode == other->mode;
}

bool x16_nor_read_locks_twice(struct nor_device *device, struct nor_locks *locks,
			      bool (*read)(struct nor_device *, struct nor_locks *,
					   struct nor_error *),
			      struct nor_error *error)
{
	struct nor_locks again;

	if (!nor_locks_copy(&again, locks, error))
		return false;

	bool done = read(device, locks, error) && read(device, &again, error) &&
		    (are_alike(locks, &again) ||
		     nor_fail_as(error, NOR_REASON_UNRELIABLE, NOR_ADVICE_UNRELIABLE,
				 "two readings of the locks differ"));

	nor_locks_free(&again);
	return done;
}

static bool read_block_locks_once(struct nor_device *device, struct nor_locks *locks,
				  struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	struct x16_nor_word *states = calloc(MAX(locks->count, 1), sizeof(*states));
	uint8_t pins;

	if (!states)
		return nor_fail_memory(error);
	for (size_t i = 0; i < locks->count; i++)
		queue_read_block_lock(device, locks->blocks[i].range.offset / 2, &states[i]);

	bool ok = x16_nor_sense(flash, &pins, error);

	for (size_t i = 0; ok && i < locks->count; i++) {
		uint16_t state = x16_nor_value(states[i]);
		uint8_t *causes = &locks->blocks[i].write_locked_by;

		*causes = 0;
		if (!(state & BLOCK_LOCKED))
			continue;
		*causes = cause_of_lock(device);
		if (*causes == NOR_LOCK_VOLATILE && (state & INTEL_BLOCK_LOCKED_DOWN) &&
		    !(pins & X16_PIN_WP))
			*causes |= NOR_LOCK_WP_PIN;
	}
	free(states);
	return ok && x16_nor_read_wp_lock(device, locks, error);
}

static bool read_block_locks(struct nor_device *device, struct nor_locks *locks,
			     struct nor_error *error)
{
	return x16_nor_read_locks_twice(device, locks, read_block_locks_once, error);
}

static bool read_id_mode_locks(struct nor_device *device, struct nor_locks *locks,
			       struct nor_error *error)
{
	locks->doubt = "this part shows that a block is locked, but not by what";
	return read_block_locks(device, locks, error);
}

static bool change_intel_lock(struct nor_device *device, uint32_t block, bool locked,
			      struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	const struct x16_nor_op changing = {
		.name = locked ? "locking a block" : "unlocking a block",
		.address = block,
		.time = { .max_us = X16_NOR_LONGEST_INTEL_WRITE_US },
	};

	x16_nor_queue_write(flash, block, INTEL_LOCK_SETUP);
	x16_nor_queue_write(flash, block, locked ? INTEL_LOCK : INTEL_UNLOCK);
	x16_nor_queue_write(flash, block, INTEL_READ_STATUS);
	return x16_nor_await(device, &changing, error) == X16_NOR_IDLE &&
	       x16_nor_return_to_array(device, block, error);
}

/* Locks, or unlocks, each block that is wanted so and is not so at the moment of asking. */
static bool change_intel_locks(struct nor_device *device, const struct nor_locks *wanted,
			       bool locked, struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	uint8_t cause = cause_of_lock(device);

	for (size_t i = 0; i < wanted->count; i++) {
		uint32_t block = wanted->blocks[i].range.offset / 2;
		struct x16_nor_word state;

		if (locked != !!(wanted->blocks[i].write_locked_by & cause))
			continue;
		queue_read_block_lock(device, block, &state);
		if (!x16_nor_flush(flash, error))
			return false;
		if (locked != !!(x16_nor_value(state) & BLOCK_LOCKED) &&
		    !change_intel_lock(device, block, locked, error))
			return false;
	}
	return true;
}

/* Unlocking one block may unlock them all, so the locks are set afterwards. */
static bool write_intel_locks(struct nor_device *device, const struct nor_locks *wanted,
			      struct nor_error *error)
{
	return change_intel_locks(device, wanted, false, error) &&
	       change_intel_locks(device, wanted, true, error);
}

static bool read_some_intel_locks(struct nor_device *device, const uint32_t *addresses,
				  bool *locked, size_t count, struct nor_error *error)
{
	struct x16_nor_word states[X16_ADDRESS_LINES + 1];

	for (size_t i = 0; i < count; i++) {
		struct nor_range block = { 0 };

		nor_map_block_at(&device->chip.locks.map, 2 * addresses[i], &block);
		queue_read_block_lock(device, block.offset / 2, &states[i]);
	}
	if (!x16_nor_flush(x16_nor_of(device), error))
		return false;
	for (size_t i = 0; i < count; i++)
		locked[i] = x16_nor_value(states[i]) & BLOCK_LOCKED;
	return true;
}

const struct x16_nor_lock_bits *x16_nor_choose_lock_bits(const struct nor_device *device)
{
	static const struct x16_nor_lock_bits intel = { read_some_intel_locks, change_intel_lock };
	const struct nor_chip *chip = &device->chip;

	if (chip->locks.scheme == NOR_LOCKS_SST38)
		return &x16_nor_sst38_vpbs;
	return chip->locks.scheme == NOR_LOCKS_INTEL && chip->x16.has_instant_locks ? &intel : NULL;
}

static const struct nor_lock_driver wp_locks = { .read = x16_nor_read_wp_lock };
static const struct nor_lock_driver id_mode_locks = { .read = read_id_mode_locks };

static const struct nor_lock_driver intel_instant_locks = {
	.read = read_block_locks,
	.write_volatile = write_intel_locks,
};

static const struct nor_lock_driver intel_nonvolatile_locks = {
	.read = read_block_locks,
	.write_nonvolatile = write_intel_locks,
};

const struct nor_lock_driver *x16_nor_choose_locks(const struct nor_device *device)
{
	const struct nor_lock_layout *layout = &device->chip.locks;

	switch (layout->scheme) {
	case NOR_LOCKS_SST38:
		return layout->one_way_confirmed ? &x16_nor_sst38_locks
						 : &x16_nor_sst38_reversible_locks;
	case NOR_LOCKS_ID_MODE:
		return &id_mode_locks;
	case NOR_LOCKS_INTEL:
		return device->chip.x16.has_instant_locks ? &intel_instant_locks
							  : &intel_nonvolatile_locks;
	default:
		return layout->wp_range.length ? &wp_locks : NULL;
	}
}
