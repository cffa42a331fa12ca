/*
 * The SST38VF's protection: Microchip DS20005002D, 4.14 to 4.17 and Table 5-2. Every protection
 * bit reads in DQ0, and 0 means protected.
 */
#include <assert.h>

#include "core/parallel/x16_nor.h"

#define MAX_BLOCKS 135
#define PASSWORD_WORDS (NOR_PASSWORD_BYTES / 2)
#define PASSWORD_CHECK_NS (2 * NS_PER_US)

enum protection_bit {
	PROTECTED = 0,
	UNPROTECTED = 1,
};

/* An NVPB takes 20 us. No time is given for the other one-time bits: theirs is a wide guess. */
static const struct x16_nor_op programming_bit = {
	.name = "programming a protection bit",
	.time = { .max_us = 200 },
};
static const struct x16_nor_op erasing_nvpbs = {
	.name = "erasing the non-volatile locks",
	.time = { .max_us = 25000 },
};

static bool is_protected(struct x16_nor_word bit)
{
	return (x16_nor_value(bit) & UNPROTECTED) == PROTECTED;
}

static uint32_t address_of(const struct nor_lock_block *block)
{
	return block->range.offset / 2;
}

static bool leave_mode(struct x16_nor *flash, struct nor_error *error)
{
	x16_nor_queue_leave_mode(flash);
	return x16_nor_flush(flash, error);
}

static void queue_read_in_mode(struct x16_nor *flash, uint8_t mode, uint8_t *bytes, size_t words)
{
	x16_nor_queue_command(flash, mode);
	x16_nor_queue_read(flash, 0, bytes, words);
	x16_nor_queue_leave_mode(flash);
}

static void queue_read_bits(struct x16_nor *flash, uint8_t mode, const struct nor_locks *locks,
			    struct x16_nor_word bits[MAX_BLOCKS])
{
	assert(locks->count <= MAX_BLOCKS);
	x16_nor_queue_command(flash, mode);
	for (size_t i = 0; i < locks->count; i++)
		x16_nor_queue_read_word(flash, address_of(&locks->blocks[i]), &bits[i]);
	x16_nor_queue_leave_mode(flash);
}

static void queue_set(struct nor_device *device, uint32_t address, uint16_t value)
{
	x16_nor_queue_opcode(x16_nor_of(device), JEDEC_PROGRAM);
	x16_nor_queue_write(x16_nor_of(device), address, value);
}

static bool program_in_mode(struct nor_device *device, uint8_t mode, uint32_t address,
			    uint16_t value, struct nor_error *error)
{
	x16_nor_queue_command(x16_nor_of(device), mode);
	queue_set(device, address, value);
	return x16_nor_await_in_full(device, &programming_bit, error) &&
	       leave_mode(x16_nor_of(device), error);
}

bool x16_nor_sst38_read_psr(struct nor_device *device, uint16_t *psr, struct nor_error *error)
{
	struct x16_nor_word word;

	queue_read_in_mode(x16_nor_of(device), SST38_ENTER_PSR, word.bytes, 1);
	if (!x16_nor_flush(x16_nor_of(device), error))
		return false;
	*psr = x16_nor_value(word);
	return true;
}

/* Every other bit is sent as 1, so that nothing misread can be programmed permanently. */
bool x16_nor_sst38_clear_psr_bit(struct nor_device *device, enum x16_nor_psr_bit bit,
				 struct nor_error *error)
{
	return program_in_mode(device, SST38_ENTER_PSR, 0, (uint16_t)~bit, error);
}

static struct nor_locks_register *add_register(struct nor_locks *locks, const char *name,
					       struct x16_nor_word word)
{
	const uint8_t bytes[] = { word.bytes[1], word.bytes[0] };

	return nor_locks_add_register(locks, name, bytes, sizeof(bytes));
}

static void decode_psr(struct nor_locks *locks, struct x16_nor_word word)
{
	static const struct nor_locks_flag flags[] = {
		{ "vpb_power_up", SST38_PSR_UNLOCKED_AT_POWER_UP,
		  "every block is locked at power-up and reset",
		  "no volatile lock is set at power-up or reset" },
		{ "password_mode", SST38_PSR_NOT_PASSWORD, "chosen permanently", "not chosen" },
		{ "pass_through_mode", SST38_PSR_NOT_PASS_THROUGH, "chosen permanently",
		  "not chosen" },
		{ "secid_lock", SST38_PSR_SECID_OPEN, "the security ID is locked",
		  "the security ID can be programmed" },
		{ 0 },
	};
	uint16_t psr = x16_nor_value(word);

	locks->locked_at_power_up = !(psr & SST38_PSR_UNLOCKED_AT_POWER_UP);
	locks->mode = NOR_MODE_UNCHOSEN;
	if (!(psr & SST38_PSR_NOT_PASSWORD))
		locks->mode = NOR_MODE_PASSWORD;
	else if (!(psr & SST38_PSR_NOT_PASS_THROUGH))
		locks->mode = NOR_MODE_PASS_THROUGH;
	nor_locks_add_flags(add_register(locks, "psr", word), psr, flags);
}

static bool read_locks_once(struct nor_device *device, struct nor_locks *locks,
			    struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	struct x16_nor_word vpbs[MAX_BLOCKS];
	struct x16_nor_word nvpbs[MAX_BLOCKS];
	struct x16_nor_word psr;
	struct x16_nor_word global;
	struct x16_nor_word irreversible;

	queue_read_bits(flash, SST38_ENTER_VPB, locks, vpbs);
	queue_read_bits(flash, SST38_ENTER_NVPB, locks, nvpbs);
	queue_read_in_mode(flash, SST38_ENTER_PSR, psr.bytes, 1);
	queue_read_in_mode(flash, SST38_ENTER_GLOBAL_LOCK, global.bytes, 1);
	x16_nor_queue_command(flash, JEDEC_ENTER_ID);
	x16_nor_queue_read_word(flash, SST38_ID_IRREVERSIBLE_LOCK, &irreversible);
	x16_nor_queue_opcode(flash, JEDEC_RESET);
	if (!x16_nor_flush(flash, error))
		return false;

	locks->frozen = is_protected(global);
	locks->permanent_used = is_protected(irreversible);
	for (size_t i = 0; i < locks->count; i++) {
		uint8_t *causes = &locks->blocks[i].write_locked_by;

		*causes = is_protected(vpbs[i]) ? NOR_LOCK_VOLATILE : 0;
		if (is_protected(nvpbs[i]))
			*causes |=
				locks->permanent_used ? NOR_LOCK_PERMANENT : NOR_LOCK_NONVOLATILE;
	}

	locks->register_count = 0;
	decode_psr(locks, psr);
	nor_locks_add_field(add_register(locks, "global_lock", global), "open", !locks->frozen,
			    locks->frozen ? "the non-volatile locks are frozen"
					  : "the non-volatile locks are not frozen");
	nor_locks_add_field(add_register(locks, "irreversible_lock", irreversible), "unused",
			    !locks->permanent_used,
			    locks->permanent_used ? "the non-volatile locks are permanent"
						  : "it has not been used");
	return x16_nor_read_wp_lock(device, locks, error);
}

static bool read_locks(struct nor_device *device, struct nor_locks *locks, struct nor_error *error)
{
	return x16_nor_read_locks_twice(device, locks, read_locks_once, error);
}

static bool write_vpbs(struct nor_device *device, const struct nor_locks *wanted,
		       struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);

	x16_nor_queue_command(flash, SST38_ENTER_VPB);
	for (size_t i = 0; i < wanted->count; i++) {
		const struct nor_lock_block *block = &wanted->blocks[i];

		queue_set(device, address_of(block),
			  block->write_locked_by & NOR_LOCK_VOLATILE ? PROTECTED : UNPROTECTED);
	}
	return leave_mode(flash, error);
}

static bool read_some_vpbs(struct nor_device *device, const uint32_t *addresses, bool *locked,
			   size_t count, struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	struct x16_nor_word bits[X16_ADDRESS_LINES + 1];

	x16_nor_queue_command(flash, SST38_ENTER_VPB);
	for (size_t i = 0; i < count; i++)
		x16_nor_queue_read_word(flash, addresses[i], &bits[i]);
	if (!leave_mode(flash, error))
		return false;
	for (size_t i = 0; i < count; i++)
		locked[i] = is_protected(bits[i]);
	return true;
}

static bool write_one_vpb(struct nor_device *device, uint32_t address, bool locked,
			  struct nor_error *error)
{
	x16_nor_queue_command(x16_nor_of(device), SST38_ENTER_VPB);
	queue_set(device, address, locked ? PROTECTED : UNPROTECTED);
	return leave_mode(x16_nor_of(device), error);
}

const struct x16_nor_lock_bits x16_nor_sst38_vpbs = { read_some_vpbs, write_one_vpb };

/* How the chip's NVPBs differ from those of the blocks that are wanted locked by `causes`. */
struct nvpb_difference {
	struct x16_nor_word present[MAX_BLOCKS];
	bool has_extra;
	bool has_missing;
};

static bool compare_nvpbs(struct x16_nor *flash, const struct nor_locks *wanted, uint8_t causes,
			  struct nvpb_difference *difference, struct nor_error *error)
{
	*difference = (struct nvpb_difference){ 0 };
	queue_read_bits(flash, SST38_ENTER_NVPB, wanted, difference->present);
	if (!x16_nor_flush(flash, error))
		return false;
	for (size_t i = 0; i < wanted->count; i++) {
		bool is_wanted = wanted->blocks[i].write_locked_by & causes;
		bool is_set = is_protected(difference->present[i]);

		difference->has_extra |= is_set && !is_wanted;
		difference->has_missing |= is_wanted && !is_set;
	}
	return true;
}

/* One stream from the erase to the last bit keeps short the time in which kept locks are off. */
static bool write_nvpbs(struct nor_device *device, const struct nor_locks *wanted,
			struct nor_error *error)
{
	const uint8_t causes = NOR_LOCK_NONVOLATILE | NOR_LOCK_PERMANENT;
	struct x16_nor *flash = x16_nor_of(device);
	struct nvpb_difference difference;

	if (!compare_nvpbs(flash, wanted, causes, &difference, error))
		return false;
	if (!difference.has_extra && !difference.has_missing)
		return true;

	x16_nor_queue_command(flash, SST38_ENTER_NVPB);
	if (difference.has_extra) {
		x16_nor_queue_opcode(flash, JEDEC_ERASE_SETUP);
		x16_nor_queue_write(flash, 0, SST38_ERASE_NVPBS);
		if (!x16_nor_await_in_full(device, &erasing_nvpbs, error))
			return false;
	}
	for (size_t i = 0; i < wanted->count; i++) {
		if (!(wanted->blocks[i].write_locked_by & causes) ||
		    (is_protected(difference.present[i]) && !difference.has_extra))
			continue;
		queue_set(device, address_of(&wanted->blocks[i]), PROTECTED);
		x16_nor_queue_delay(flash, programming_bit.time.max_us * NS_PER_US);
	}
	return x16_nor_await_in_full(device, &programming_bit, error) && leave_mode(flash, error);
}

static bool fail_other_nvpbs(struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_PROTECTED, "see `norprog protect status`",
			"the non-volatile locks are not on just the blocks asked for, so they were "
			"not made permanent");
}

static bool write_permanent(struct nor_device *device, const struct nor_locks *wanted,
			    struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	struct nvpb_difference difference;

	if (!compare_nvpbs(flash, wanted, NOR_LOCK_PERMANENT, &difference, error))
		return false;
	if (difference.has_extra)
		return fail_other_nvpbs(error);
	if (!write_nvpbs(device, wanted, error) ||
	    !compare_nvpbs(flash, wanted, NOR_LOCK_PERMANENT, &difference, error))
		return false;
	if (difference.has_extra || difference.has_missing)
		return fail_other_nvpbs(error);

	x16_nor_queue_command(flash, SST38_IRREVERSIBLE_LOCK);
	x16_nor_queue_write(flash, 0, JEDEC_CONFIRM);
	return x16_nor_await_in_full(device, &programming_bit, error);
}

static bool freeze(struct nor_device *device, struct nor_error *error)
{
	return program_in_mode(device, SST38_ENTER_GLOBAL_LOCK, 0, PROTECTED, error);
}

static bool program_setting(struct nor_device *device, enum nor_lock_setting setting,
			    struct nor_error *error)
{
	static const struct {
		enum x16_nor_psr_bit bit;
		uint16_t other_mode; /* Table 4-6: the two modes must never both be chosen */
	} settings[] = {
		[NOR_SETTING_PASS_THROUGH_MODE] = { SST38_PSR_NOT_PASS_THROUGH,
						    SST38_PSR_NOT_PASSWORD },
		[NOR_SETTING_PASSWORD_MODE] = { SST38_PSR_NOT_PASSWORD,
						SST38_PSR_NOT_PASS_THROUGH },
		[NOR_SETTING_LOCKED_AT_POWER_UP] = { SST38_PSR_UNLOCKED_AT_POWER_UP, 0 },
	};
	uint16_t psr;

	if (!x16_nor_sst38_read_psr(device, &psr, error))
		return false;
	if (settings[setting].other_mode & ~psr)
		return nor_fail(error, NOR_ERR_PROTECTED, "see `norprog protect status`",
				"the other protection mode has been chosen permanently");
	return !(psr & settings[setting].bit) ||
	       x16_nor_sst38_clear_psr_bit(device, settings[setting].bit, error);
}

static bool read_password(struct nor_device *device, uint8_t password[NOR_PASSWORD_BYTES],
			  struct nor_error *error)
{
	queue_read_in_mode(x16_nor_of(device), SST38_ENTER_PASSWORD, password, PASSWORD_WORDS);
	return x16_nor_flush(x16_nor_of(device), error);
}

static bool program_password(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
			     struct nor_error *error)
{
	uint8_t present[NOR_PASSWORD_BYTES];

	if (!read_password(device, present, error))
		return false;
	for (uint32_t i = 0; i < PASSWORD_WORDS; i++) {
		uint16_t word = x16_nor_load(password + 2 * i);

		if (word != x16_nor_load(present + 2 * i) &&
		    !program_in_mode(device, SST38_ENTER_PASSWORD, i, word, error))
			return false;
	}
	return true;
}

static bool submit_password(struct nor_device *device, const uint8_t password[NOR_PASSWORD_BYTES],
			    struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);

	x16_nor_queue_command(flash, SST38_ENTER_PASSWORD);
	x16_nor_queue_write(flash, 0, JEDEC_LOAD_BUFFER);
	x16_nor_queue_write(flash, 0, PASSWORD_WORDS - 1);
	for (uint32_t i = 0; i < PASSWORD_WORDS; i++)
		x16_nor_queue_write(flash, i, x16_nor_load(password + 2 * i));
	x16_nor_queue_write(flash, 0, JEDEC_CONFIRM_BUFFER);
	x16_nor_queue_delay(flash, PASSWORD_CHECK_NS);
	return leave_mode(flash, error);
}

const struct nor_lock_driver x16_nor_sst38_locks = {
	.read = read_locks,
	.write_volatile = write_vpbs,
	.write_nonvolatile = write_nvpbs,
	.write_permanent = write_permanent,
	.freeze = freeze,
	.program_setting = program_setting,
	.read_password = read_password,
	.program_password = program_password,
	.submit_password = submit_password,
	.freezes = NOR_LOCK_NONVOLATILE,
	.permanent_takes_nonvolatile = true,
};

const struct nor_lock_driver x16_nor_sst38_reversible_locks = {
	.read = read_locks,
	.write_volatile = write_vpbs,
	.write_nonvolatile = write_nvpbs,
	.freeze = freeze,
	.submit_password = submit_password,
	.freezes = NOR_LOCK_NONVOLATILE,
};
