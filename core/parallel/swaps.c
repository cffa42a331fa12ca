/* Asking a chip for its ID and its CFI table (JEDEC JESD68) as if two lines were swapped. */
#include <string.h>

#include "core/parallel/x16_nor.h"

/* Between them, their addresses tell each of A0-A5 from every other line. */
static const struct known_word {
	uint8_t address;
	uint8_t least;
	uint8_t most;
} known_words[] = {
	{ 0x10, 'Q', 'Q' },   { 0x11, 'R', 'R' },   { 0x12, 'Y', 'Y' },
	{ 0x1b, 0x10, 0x55 }, { 0x1c, 0x10, 0x55 }, /* the supply range, in BCD volts */
	{ 0x27, 16, 31 },			    /* log2 of the size */
};

#define KNOWN_WORDS ARRAY_LEN(known_words)

struct swap_trial {
	struct x16_nor *flash;
	uint64_t swapped; /* two lines, or none */
	uint32_t command_mask;
};

static uint64_t cross(const struct swap_trial *trial, uint64_t levels)
{
	return __builtin_parityll(levels & trial->swapped) ? levels ^ trial->swapped : levels;
}

static uint32_t cross_address(const struct swap_trial *trial, uint32_t address)
{
	return (uint32_t)(cross(trial, (uint64_t)address << LINE_A0) >> LINE_A0);
}

static void queue_write(const struct swap_trial *trial, uint32_t address, uint8_t opcode)
{
	x16_nor_queue_write(trial->flash, cross_address(trial, address),
			    (uint16_t)cross(trial, opcode));
}

static void queue_command(const struct swap_trial *trial, uint8_t opcode)
{
	queue_write(trial, JEDEC_COMMAND_ADDRESS & trial->command_mask, JEDEC_UNLOCK_FIRST);
	queue_write(trial, JEDEC_UNLOCK_ADDRESS & trial->command_mask, JEDEC_UNLOCK_SECOND);
	queue_write(trial, JEDEC_COMMAND_ADDRESS & trial->command_mask, opcode);
}

static void queue_leave(const struct swap_trial *trial)
{
	queue_write(trial, 0, JEDEC_RESET);
	queue_write(trial, 0, INTEL_READ_ARRAY);
}

static bool ask_for_table(const struct swap_trial *trial, bool unlocking, bool *given,
			  struct nor_error *error)
{
	struct x16_nor_word words[KNOWN_WORDS];

	if (unlocking)
		queue_command(trial, JEDEC_ENTER_CFI);
	else
		queue_write(trial, CFI_ENTRY_ADDRESS, JEDEC_ENTER_CFI);
	for (size_t i = 0; i < KNOWN_WORDS; i++)
		x16_nor_queue_read_word(trial->flash, cross_address(trial, known_words[i].address),
					&words[i]);
	queue_leave(trial);
	if (!x16_nor_flush(trial->flash, error))
		return false;
	*given = true;
	for (size_t i = 0; i < KNOWN_WORDS; i++) {
		uint8_t byte = (uint8_t)cross(trial, x16_nor_value(words[i]));

		*given &= byte >= known_words[i].least && byte <= known_words[i].most;
	}
	return true;
}

/* Word 2 is read too, for a chip whose array starts with its own ID. */
static bool ask_for_id(const struct swap_trial *trial, bool *given, struct nor_error *error)
{
	struct x16_nor_word words[2][ID_BLOCK_LOCK + 1];

	for (size_t asked = 0; asked < ARRAY_LEN(words); asked++) {
		if (asked)
			queue_command(trial, JEDEC_ENTER_ID);
		for (uint32_t i = 0; i < ARRAY_LEN(words[0]); i++)
			x16_nor_queue_read_word(trial->flash, cross_address(trial, i),
						&words[asked][i]);
	}
	queue_leave(trial);
	if (!x16_nor_flush(trial->flash, error))
		return false;
	*given = memcmp(words[0], words[1], sizeof(words[0])) != 0 &&
		 x16_nor_value(words[1][ID_MAKER]) != x16_nor_value(words[1][ID_DEVICE]);
	return true;
}

static bool find_table(const struct swap_trial *trial, bool *given, struct nor_error *error)
{
	return ask_for_table(trial, false, given, error) &&
	       (*given || ask_for_table(trial, true, given, error));
}

bool x16_nor_ask(struct x16_nor *flash, struct x16_nor_answers *answers, struct nor_error *error)
{
	const struct swap_trial trial = { .flash = flash,
					  .command_mask = flash->command_address_mask };

	return find_table(&trial, &answers->gives_table, error) &&
	       ask_for_id(&trial, &answers->gives_id, error);
}

bool x16_nor_ask_for_table(struct x16_nor *flash, bool *given, struct nor_error *error)
{
	const struct swap_trial trial = { .flash = flash,
					  .command_mask = flash->command_address_mask };

	return find_table(&trial, given, error);
}

/*
 * The table comes first. Its opcode has three bits set, so no swap makes it A0H or 80H, which
 * begin a program or an erase; the ID's 90H is sent only once the table has confirmed the swap.
 */
static bool try_swaps(struct swap_trial trial, uint64_t lines, uint64_t *fitting,
		      struct nor_error *error)
{
	for (unsigned other = 1; other < LINE_SIO0; other++) {
		for (unsigned one = other < LINE_A0 ? LINE_DQ0 : LINE_A0; one < other; one++) {
			bool fits = false;

			trial.swapped = LINE_BIT(one) | LINE_BIT(other);
			if (trial.swapped & ~lines)
				continue;
			if (!find_table(&trial, &fits, error) ||
			    (fits && !ask_for_id(&trial, &fits, error)))
				return false;
			if (fits)
				*fitting |= trial.swapped;
		}
	}
	return true;
}

bool x16_nor_find_swap(struct x16_nor *flash, uint64_t lines, struct nor_findings *findings,
		       struct nor_error *error)
{
	/* To a part that decodes only A10-A0, the spare bits of 5555H would make many swaps fit. */
	struct swap_trial trial = { .flash = flash, .command_mask = JEDEC_NARROW_MASK };
	uint64_t fitting = 0;

	if (!try_swaps(trial, lines, &fitting, error))
		return false;
	trial.command_mask = JEDEC_WIDE_MASK;
	if (!fitting && !try_swaps(trial, lines, &fitting, error))
		return false;
	if (__builtin_popcountll(fitting) == 2)
		line_faults_add(&findings->faults, LINE_SWAPPED, fitting);
	else
		nor_findings_suspect(findings, fitting);
	return true;
}
