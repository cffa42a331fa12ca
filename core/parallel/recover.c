/*
 * RST# would abort a write and reset the SST38VF's volatile locks, so recovery uses bus cycles
 * alone. Each step is documented (SST39VF160x/320x/640x data sheet, revision 04, Table 6; Microchip
 * DS20005002D, 4.4, 4.6 and Table 5-2); their order is inferred.
 *
 * 1. Only read, until the chip is not busy.
 * 2. Write one word that does nothing even as the last cycle of a command.
 * 3. Write FFFFH to another page, which aborts a half-loaded buffer, and clear the abort.
 * 4. No command is half sent now, so 00H and 30H can complete none. Leave every mode, and resume
 *    a suspended erase.
 */
#include "core/parallel/x16_nor.h"

/* No SST write is longer, so DQ1 and DQ5, which SST leaves undefined in some, count from here. */
#define LONGEST_SST_WRITE_NS (110 * NS_PER_MS)
#define LONGEST_UNKNOWN_WRITE_NS (30 * NS_PER_S)
/* Noise may have spoilt a remedy, so after this long each is tried again at the slow clock. */
#define SLOW_DOWN_NS NS_PER_S
/* The SST38VF's password takes six more cycles after its 25H. */
#define PASSWORD_CYCLES 6
#define PASSWORD_CHECK_NS (2 * NS_PER_US)
/* An Intel part may count a whole buffer down, of at most 512 words, before it fails. */
#define INTEL_BUFFER_CYCLES 514
/* Longer than a suspension takes, or the setting of one lock bit. Inferred from StrataFlash. */
#define INTEL_SUSPEND_NS NS_PER_MS
/* Another buffer page and another block, even on the smallest part. */
#define OTHER_BLOCK 0x10000
#define SMALLEST_AMD_BLOCK 0x1000
/* The VPB of the block addressed takes this bit of the data cycle. */
#define DQ0 1

/* The ID, the start of CFI's "QRY", and places all over the array. */
static const uint32_t sample_addresses[] = {
	0x000000, 0x000001, 0x000010, 0x000123, 0x001456, 0x00a789, 0x015abc,
	0x02adef, 0x055012, 0x0aa345, 0x155678, 0x2aa9ab, 0x3fffff,
};

#define SAMPLES ARRAY_LEN(sample_addresses)

struct array_samples {
	struct x16_nor_word words[SAMPLES];
};

static bool take_samples(struct x16_nor *flash, struct array_samples *samples,
			 struct nor_error *error)
{
	for (size_t i = 0; i < SAMPLES; i++)
		x16_nor_queue_read_word(flash, sample_addresses[i], &samples->words[i]);
	return x16_nor_flush(flash, error);
}

static bool are_uniform(const struct array_samples *samples)
{
	for (size_t i = 1; i < SAMPLES; i++) {
		if (x16_nor_value(samples->words[i]) != x16_nor_value(samples->words[0]))
			return false;
	}
	return true;
}

/* An Intel part that is busy, or in the middle of a command, shows its status everywhere. */
static bool may_be_intel_status(const struct array_samples *samples, bool ready)
{
	uint16_t value = x16_nor_value(samples->words[0]);

	return are_uniform(samples) && value <= UINT8_MAX && ready == !!(value & INTEL_READY);
}

static bool keep_waiting(struct x16_nor *flash, uint64_t start_ns, struct nor_error *error)
{
	if (flash->context && nor_stop_wanted(flash->context) != NOR_KEEP_GOING)
		return nor_fail(error, NOR_ERR_INTERRUPTED, "repeat the command",
				"interrupted while waiting for the chip");
	x16_nor_pause(flash, start_ns);
	return true;
}

/* DQ2 toggles only within the block that is being erased. */
static bool find_erase(struct x16_nor *flash, bool *is_erasing, struct nor_error *error)
{
	struct x16_nor_word reads[(X16_ALL_ADDRESS_LINES + 1) / SMALLEST_AMD_BLOCK][2];

	for (uint32_t i = 0; i < ARRAY_LEN(reads); i++) {
		x16_nor_queue_read_word(flash, i * SMALLEST_AMD_BLOCK, &reads[i][0]);
		x16_nor_queue_read_word(flash, i * SMALLEST_AMD_BLOCK, &reads[i][1]);
	}
	if (!x16_nor_flush(flash, error))
		return false;
	*is_erasing = false;
	for (size_t i = 0; i < ARRAY_LEN(reads); i++)
		*is_erasing |= (x16_nor_value(reads[i][0]) ^ x16_nor_value(reads[i][1])) &
			       JEDEC_ERASE_TOGGLE;
	return true;
}

/* Two states toggle forever unless they are cleared. Each remedy is tried once at a clock. */
static bool clear_stuck_status(struct x16_nor *flash, uint16_t status, uint16_t *untried,
			       struct nor_error *error)
{
	bool is_erasing;

	if (status & *untried & JEDEC_BUFFER_ABORTED) {
		*untried &= (uint16_t)~JEDEC_BUFFER_ABORTED;
		/* DQ1 means nothing during an erase, and other makers' erases are long. */
		if (!find_erase(flash, &is_erasing, error))
			return false;
		/* The first may be lost, by following half of an earlier one. */
		for (int i = 0; i < 2 && !is_erasing; i++)
			x16_nor_queue_command(flash, JEDEC_RESET);
	} else if (status & *untried & JEDEC_TIME_EXCEEDED) {
		*untried &= (uint16_t)~JEDEC_TIME_EXCEEDED;
		x16_nor_queue_opcode(flash, JEDEC_RESET);
	}
	return true;
}

static bool await_toggle(struct x16_nor *flash, struct nor_error *error)
{
	uint64_t start_ns = adapter_now_ns(flash->adapter);
	uint16_t untried = JEDEC_BUFFER_ABORTED | JEDEC_TIME_EXCEEDED;

	for (;;) {
		uint64_t waited_ns = adapter_now_ns(flash->adapter) - start_ns;
		bool toggles;
		uint16_t status;

		if (!x16_nor_read_toggle(flash, 0, &toggles, &status, error))
			return false;
		if (!toggles)
			return true;
		if (waited_ns > LONGEST_UNKNOWN_WRITE_NS)
			return nor_fail_as(error, NOR_REASON_CHIP_BUSY,
					   "a large chip takes minutes to erase, so try again; "
					   "otherwise " NOR_ADVICE_HUNG,
					   "the chip is still busy after %u s",
					   (unsigned)(LONGEST_UNKNOWN_WRITE_NS / NS_PER_S));
		if (!keep_waiting(flash, start_ns, error))
			return false;
		if (waited_ns > SLOW_DOWN_NS && flash->clock_hz > NOR_LAST_RESORT_CLOCK_HZ) {
			flash->clock_hz =
				adapter_clock_at_most(flash->adapter, NOR_LAST_RESORT_CLOCK_HZ);
			untried = JEDEC_BUFFER_ABORTED | JEDEC_TIME_EXCEEDED;
			if (!adapter_set_clock(flash->adapter, flash->clock_hz, error))
				return false;
		} else if (waited_ns > LONGEST_SST_WRITE_NS &&
			   !clear_stuck_status(flash, status, &untried, error)) {
			return false;
		}
	}
}

/* No read tells a busy Intel part from an array of zeros; only the longest wait does. */
static bool await_intel(struct x16_nor *flash, struct array_samples *samples,
			struct nor_error *error)
{
	uint64_t start_ns = adapter_now_ns(flash->adapter);

	for (;;) {
		uint64_t waited_ns = adapter_now_ns(flash->adapter) - start_ns;

		if (!take_samples(flash, samples, error))
			return false;
		if (!may_be_intel_status(samples, false) ||
		    waited_ns > X16_NOR_LONGEST_INTEL_WRITE_US * NS_PER_US)
			return true;
		if (!keep_waiting(flash, start_ns, error))
			return false;
	}
}

/*
 * An array of zeros is spared that wait. Suspend is the one command that a busy Intel part obeys,
 * and it then shows itself ready; to a word that reads 0000H no cycle can do harm. Only clearing
 * the lock bits cannot be suspended: a chip at that, with no RY/BY# wire, ignores the rest of the
 * recovery and is not found until it has finished.
 */
static bool rule_out_busy_intel(struct x16_nor *flash, struct array_samples *samples,
				bool *ruled_out, struct nor_error *error)
{
	uint8_t pins;

	*ruled_out = false;
	if (x16_nor_value(samples->words[0]) != 0)
		return true;
	if (!x16_nor_sense(flash, &pins, error))
		return false;
	if (!(pins & X16_PIN_READY))
		return true;
	x16_nor_queue_write(flash, sample_addresses[0], INTEL_SUSPEND);
	x16_nor_queue_delay(flash, INTEL_SUSPEND_NS);
	*ruled_out = true;
	return await_toggle(flash, error) && take_samples(flash, samples, error);
}

/*
 * FFFFH programs nothing, and confirms nothing. It would clear a VPB, though, so it goes where DQ0
 * reads 1 already, and best where the word is erased. One value everywhere with DQ0 low may be the
 * VPBs all set: FFFEH keeps that, and changes no array that reads so. Only an Intel part's status
 * hides the word that is about to be programmed.
 */
static struct x16_write choose_harmless_write(const struct array_samples *samples)
{
	struct x16_write choice = { .data = X16_NOR_ERASED };

	if (are_uniform(samples) && !may_be_intel_status(samples, true)) {
		choice.data = (uint16_t)(x16_nor_value(samples->words[0]) | ~DQ0);
		return choice;
	}
	for (size_t i = 0; i < SAMPLES; i++) {
		uint16_t value = x16_nor_value(samples->words[i]);

		if (value & DQ0)
			choice.address = sample_addresses[i];
		if (value == X16_NOR_ERASED)
			break;
	}
	return choice;
}

static bool end_half_sent_command(struct x16_nor *flash, struct array_samples *samples,
				  struct nor_error *error)
{
	struct x16_write first = choose_harmless_write(samples);
	uint32_t elsewhere = first.address ^ OTHER_BLOCK;
	bool may_be_intel = may_be_intel_status(samples, true);

	x16_nor_queue_write(flash, first.address, first.data);
	if (!await_toggle(flash, error) || (may_be_intel && !await_intel(flash, samples, error)))
		return false;
	x16_nor_queue_write(flash, elsewhere, X16_NOR_ERASED);
	if (!await_toggle(flash, error))
		return false;
	for (int i = 0; i < (may_be_intel ? INTEL_BUFFER_CYCLES : PASSWORD_CYCLES); i++) {
		x16_nor_queue_write(flash, elsewhere, X16_NOR_ERASED);
		x16_nor_queue_delay(flash, PASSWORD_CHECK_NS);
	}
	return true;
}

static bool resume_erase(struct x16_nor *flash, struct nor_error *error)
{
	x16_nor_queue_opcode(flash, JEDEC_RESUME);
	return await_toggle(flash, error);
}

/* A ready Intel part's status is one bit. One more line may show an address line's level. */
static bool may_be_crossed_status(const struct array_samples *samples)
{
	unsigned ever_high = 0;
	unsigned always_high = X16_NOR_ERASED;

	for (size_t i = 0; i < SAMPLES; i++) {
		ever_high |= x16_nor_value(samples->words[i]);
		always_high &= x16_nor_value(samples->words[i]);
	}
	return __builtin_popcount(ever_high) <= 2 &&
	       __builtin_popcount(ever_high ^ always_high) <= 1;
}

/*
 * With two lines swapped, 90H and 30H can arrive as 10H, after which an Intel part shows its status
 * and programs the next cycle. So that cycle has every line high, which no swap changes.
 */
bool x16_nor_try_opcodes(struct x16_nor *flash, bool *programs, struct nor_error *error)
{
	static const uint8_t opcodes[] = { JEDEC_ENTER_ID, JEDEC_RESUME };
	struct array_samples samples;

	*programs = false;
	for (size_t i = 0; i < ARRAY_LEN(opcodes) && !*programs; i++) {
		x16_nor_queue_write(flash, 0, opcodes[i]);
		if (!take_samples(flash, &samples, error) ||
		    (!are_uniform(&samples) && opcodes[i] == JEDEC_RESUME &&
		     !await_toggle(flash, error)))
			return false;
		x16_nor_queue_write(flash, X16_ALL_ADDRESS_LINES, X16_NOR_ERASED);
		if (!may_be_crossed_status(&samples))
			continue;
		x16_nor_queue_delay(flash, INTEL_SUSPEND_NS);
		x16_nor_queue_write(flash, X16_ALL_ADDRESS_LINES, X16_NOR_ERASED);
		if (!take_samples(flash, &samples, error))
			return false;
		*programs = !may_be_crossed_status(&samples);
	}
	return true;
}

static bool leave_every_mode(struct x16_nor *flash, struct nor_error *error)
{
	bool programs;

	if (!x16_nor_try_opcodes(flash, &programs, error))
		return false;
	if (programs)
		return nor_fail_as(error, NOR_REASON_LINE_FAULT,
				   "check that each of DQ0-DQ7 goes to its own pin",
				   "the chip takes a harmless command for one that programs, so "
				   "DQ4, DQ5 or DQ7 is swapped with another line");
	/* A lone F0H: the three-cycle form is known to leave some SST38VF in ID mode. */
	x16_nor_queue_opcode(flash, JEDEC_RESET);
	x16_nor_queue_leave_mode(flash);
	/* The next exit may pass for an ID entry, which SST does not offer during a suspension. */
	if (!resume_erase(flash, error))
		return false;
	x16_nor_queue_leave_secid(flash);
	x16_nor_queue_opcode(flash, JEDEC_RESET);
	if (!resume_erase(flash, error))
		return false;
	x16_nor_queue_opcode(flash, INTEL_READ_ARRAY);
	return x16_nor_flush(flash, error);
}

bool x16_nor_recover(struct x16_nor *flash, struct nor_error *error)
{
	struct array_samples samples;
	bool is_idle = false;

	if (!await_toggle(flash, error) || !take_samples(flash, &samples, error))
		return false;
	if (may_be_intel_status(&samples, false) &&
	    !rule_out_busy_intel(flash, &samples, &is_idle, error))
		return false;
	if (may_be_intel_status(&samples, false) && !is_idle) {
		nor_say(flash->context, NOR_NOTE,
			"the chip reads %04x everywhere, as a busy Intel part does, so it gets up "
			"to %u s to finish",
			x16_nor_value(samples.words[0]), X16_NOR_LONGEST_INTEL_WRITE_US / 1000000U);
		if (!await_intel(flash, &samples, error))
			return false;
	}
	return end_half_sent_command(flash, &samples, error) && leave_every_mode(flash, error);
}

bool x16_nor_recover_unless_busy(struct x16_nor *flash, bool *is_busy, struct nor_error *error)
{
	struct array_samples samples;
	uint16_t status;

	if (!x16_nor_read_toggle(flash, 0, is_busy, &status, error))
		return false;
	return *is_busy ||
	       (take_samples(flash, &samples, error) &&
		end_half_sent_command(flash, &samples, error) && leave_every_mode(flash, error));
}

/* RY/BY# reads high where it is not wired, and an array of zeros looks like a busy Intel part. */
static bool may_be_busy(struct x16_nor *flash, bool *toggles, bool *is_busy,
			struct nor_error *error)
{
	struct array_samples samples;
	uint16_t status;

	if (!x16_nor_read_toggle(flash, 0, toggles, &status, error) ||
	    !take_samples(flash, &samples, error))
		return false;
	*is_busy = *toggles || may_be_intel_status(&samples, false);
	return true;
}

/* The 20 us from RST# to reading do not hold for a chip erase (DS20005002D, Table 6-1). */
static bool await_reset(struct x16_nor *flash, struct nor_error *error)
{
	uint64_t start_ns = adapter_now_ns(flash->adapter);
	uint8_t pins = 0;

	while (!(pins & X16_PIN_READY) &&
	       adapter_now_ns(flash->adapter) - start_ns < LONGEST_UNKNOWN_WRITE_NS) {
		adapter_sleep_ns(flash->adapter, LONGEST_SST_WRITE_NS);
		if (!x16_nor_sense(flash, &pins, error))
			return false;
	}
	return true;
}

bool x16_nor_abort_write(struct adapter *adapter, bool *aborted, struct nor_error *error)
{
	struct x16_nor flash = x16_nor_new(NULL, adapter);
	bool toggles;
	bool is_busy;

	/* A write that is not hung gets the time to end by itself. */
	adapter_sleep_ns(adapter, LONGEST_SST_WRITE_NS);
	if (!may_be_busy(&flash, &toggles, &is_busy, error))
		return false;
	if (!is_busy)
		return true;
	if (!x16_nor_pulse_reset(&flash, error) || !await_reset(&flash, error) ||
	    !may_be_busy(&flash, &toggles, &is_busy, error))
		return false;
	*aborted = !is_busy;
	return !toggles ||
	       nor_fail_as(error, NOR_REASON_CHIP_BUSY,
			   "switch the chip off and on, then repeat the write",
			   "the chip is still busy: it has no RST#, or that is not wired");
}
