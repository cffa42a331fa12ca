/*
 * A word is `wait:TIME` or one frame, whose phases are separated by commas: `[LANES:]HEX` to send,
 * then `dN` dummy clocks, then `[LANES:]rN` to read. Lanes carry over from phase to phase.
 */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "core/spi/spi_nor.h"

#define WAIT_PREFIX "wait:"
#define SYNTAX_ADVICE                                                                              \
	"a frame is [LANES:]HEX to send, dN dummy clocks and [LANES:]rN to read, in that order "   \
	"and with commas between: 9f,r3 or eb,4:000000ff,d4,r16; wait:25ms waits"

enum {
	/* Runs of bytes on the same lanes: the opcode, the address and the data. */
	MAX_RUNS = 3,
	MAX_ADDRESS_BYTES = 4,
	MAX_DUMMY_DIGITS = 2,
	MAX_COUNT_CHARACTERS = 23,
	SHOWN_CHARACTERS = 40,
};

struct raw_frame {
	bool is_wait;
	uint64_t wait_ns;
	struct byte_buffer sent;
	size_t run_count;
	struct {
		uint8_t lanes;
		size_t length;
	} runs[MAX_RUNS];
	struct spi_op op;
	size_t reply_start;
};

struct raw_phase {
	const char *text;
	size_t length;
};

static const char out_of_memory[] = "there is not enough memory for it";

static const char *parse_send(struct raw_frame *step, struct raw_phase phase, uint8_t lanes)
{
	if (step->op.dummy_cycles)
		return "bytes cannot be sent after dummy clocks";
	if (phase.length > 2 && strncasecmp(phase.text, "0x", 2) == 0)
		phase = (struct raw_phase){ phase.text + 2, phase.length - 2 };
	for (size_t i = 0; i < phase.length; i++)
		if (number_hex_digit(phase.text[i]) < 0)
			return "a phase is neither hex digits, dN nor rN";
	if (phase.length % 2)
		return "a byte takes two hex digits";
	if (!step->run_count || step->runs[step->run_count - 1].lanes != lanes) {
		if (step->run_count == MAX_RUNS)
			return "its lanes change too often";
		step->runs[step->run_count++].lanes = lanes;
	}

	size_t length = phase.length / 2;
	uint8_t *bytes = byte_buffer_extend(&step->sent, length);

	if (!bytes)
		return out_of_memory;
	number_decode_hex(bytes, phase.text, length);
	step->runs[step->run_count - 1].length += length;
	return NULL;
}

/* The number after a phase's letter, or 0 if it is none. */
static uint64_t count_of(struct raw_phase phase)
{
	char text[MAX_COUNT_CHARACTERS + 1] = { 0 };
	uint64_t count;

	if (phase.length - 1 > MAX_COUNT_CHARACTERS)
		return 0;
	memcpy(text, phase.text + 1, phase.length - 1);
	return number_parse_size(text, &count) ? 0 : count;
}

static bool take_lanes(struct raw_phase *phase, uint8_t *lanes)
{
	if (phase->length < 2 || phase->text[1] != ':' || !strchr("124", phase->text[0]))
		return false;
	*lanes = (uint8_t)(phase->text[0] - '0');
	phase->text += 2;
	phase->length -= 2;
	return true;
}

static bool is_read(const char *text)
{
	struct raw_phase phase = { text, strcspn(text, ",") };
	uint8_t lanes;

	take_lanes(&phase, &lanes);
	return tolower((unsigned char)phase.text[0]) == 'r';
}

/* d0 to d9 are also bytes, D8H among them: they are dummy clocks only just before the read. */
static bool is_dummy(const struct raw_frame *step, struct raw_phase phase)
{
	size_t digits = phase.length - 1;

	if (!step->run_count || phase.text[0] != 'd' || !digits || digits > MAX_DUMMY_DIGITS ||
	    strspn(phase.text + 1, "0123456789") != digits)
		return false;
	return digits > 1 ||
	       (phase.text[phase.length] == ',' && is_read(phase.text + phase.length + 1));
}

static const char *parse_phase(struct raw_frame *step, struct raw_phase phase, uint8_t *lanes)
{
	bool names_lanes = take_lanes(&phase, lanes);

	if (!phase.length)
		return "a phase is empty";
	if (memchr(phase.text, ':', phase.length))
		return "lanes are 1, 2 or 4";
	if (step->op.in.length)
		return "nothing can follow the read";
	if (is_read(phase.text)) {
		step->op.in.lanes = *lanes;
		step->op.in.length = (size_t)MIN(count_of(phase), SIZE_MAX);
		return step->op.in.length ? NULL : "rN needs a number of bytes above 0";
	}
	if (names_lanes || !is_dummy(step, phase))
		return parse_send(step, phase, *lanes);
	if (step->op.dummy_cycles)
		return "it has dummy clocks twice";
	step->op.dummy_cycles = (uint8_t)count_of(phase);
	return NULL;
}

/* The last run is the frame's data; the rest must fit its opcode and address. */
static const char *lay_out(struct raw_frame *step)
{
	struct spi_op *op = &step->op;
	const uint8_t *bytes = step->sent.data;

	if (!bytes)
		return NULL;
	op->command.lanes = step->runs[0].lanes;
	op->command.opcode = *bytes++;
	step->runs[0].length--;
	for (size_t i = 0; i + 1 < step->run_count; i++) {
		if (!step->runs[i].length)
			continue;
		if (op->address.length || step->runs[i].length > MAX_ADDRESS_BYTES)
			return "only an opcode and four address bytes "
			       "can precede a change of lanes";
		op->address.lanes = step->runs[i].lanes;
		op->address.length = (uint8_t)step->runs[i].length;
		for (size_t n = 0; n < op->address.length; n++)
			op->address.value = op->address.value << CHAR_BIT | *bytes++;
	}
	op->out.lanes = step->runs[step->run_count - 1].lanes;
	op->out.length = step->runs[step->run_count - 1].length;
	op->out.data = bytes;
	return NULL;
}

/* Returns what is wrong with the word, or NULL. */
static const char *parse_word(struct raw_frame *step, const char *word)
{
	uint8_t lanes = 1;

	step->is_wait = strncmp(word, WAIT_PREFIX, strlen(WAIT_PREFIX)) == 0;
	if (step->is_wait)
		return number_parse_duration(word + strlen(WAIT_PREFIX), &step->wait_ns);
	for (;;) {
		struct raw_phase phase = { word, strcspn(word, ",") };
		const char *problem = parse_phase(step, phase, &lanes);

		if (problem)
			return problem;
		if (!word[phase.length])
			return lay_out(step);
		word += phase.length + 1;
	}
}

/* The part is unknown, so every family's commands count. */
static const struct spi_nor_command *find_own_command(uint8_t opcode)
{
	for (size_t i = 0; spi_nor_families[i]; i++) {
		const struct spi_nor_command *command = spi_nor_families[i]->own_commands;

		for (; command && command->opcode; command++)
			if (command->opcode == opcode)
				return command;
	}
	return NULL;
}

static void note_effects(const struct spi_op *op, struct nor_raw_result *result)
{
	static const uint8_t store_nothing[] = {
		OP_NO_OPERATION,  OP_READ,
		OP_WRITE_DISABLE, OP_READ_STATUS,
		OP_FAST_READ,	  OP_READ_STATUS_2,
		OP_ENTER_SQI,	  OP_DUAL_OUTPUT_READ,
		OP_READ_SFDP,	  OP_QUAD_OUTPUT_READ,
		OP_READ_ID,	  OP_WAKE,
		OP_SQI_READ_ID,	  OP_DEEP_POWER_DOWN,
		OP_DUAL_IO_READ,  OP_QUAD_IO_READ,
		OP_RESET_IO,
	};
	const struct spi_nor_command *own = find_own_command(op->command.opcode);

	if (!op->command.lanes || memchr(store_nothing, op->command.opcode, sizeof(store_nothing)))
		return;
	if (!own || own->one_way_step)
		result->may_write = true;
	if (own && !result->one_way_step)
		result->one_way_step = own->one_way_step;
}

static const char *check_with_adapter(const struct spi_bus *bus, const struct spi_op *op)
{
	if (op->in.length > bus->max_in_length)
		return "this adapter cannot read so much in one frame";
	return spi_bus_supports(bus, op) ? NULL : "this adapter cannot send such a frame";
}

static bool parse_chain(const struct spi_bus *bus, const char *const *words, size_t count,
			struct raw_frame *steps, struct nor_raw_result *result,
			struct nor_error *error)
{
	uint64_t wait_left_ns = NOR_RAW_MAX_WAIT_NS;

	for (size_t i = 0; i < count; i++) {
		struct raw_frame *step = &steps[i];
		const char *problem = parse_word(step, words[i]);

		if (problem == out_of_memory)
			return nor_fail_memory(error);
		if (!problem && step->wait_ns > wait_left_ns)
			problem = "one chain may wait at most a minute";
		if (!problem && bus && !step->is_wait)
			problem = check_with_adapter(bus, &step->op);
		if (problem)
			return nor_fail(error, NOR_ERR_USAGE, SYNTAX_ADVICE,
					"word %zu, '%.*s%s': %s", i + 1, SHOWN_CHARACTERS, words[i],
					strlen(words[i]) > SHOWN_CHARACTERS ? "..." : "", problem);
		wait_left_ns -= step->wait_ns;
		note_effects(&step->op, result);
		step->reply_start = result->bytes.length;
		if (step->op.in.length && !nor_raw_result_add(result, i, step->op.in.length, error))
			return false;
	}
	return true;
}

static bool run_chain(struct spi_bus *bus, struct raw_frame *steps, size_t count,
		      struct nor_raw_result *result, struct nor_error *error)
{
	for (struct raw_frame *step = steps; step < steps + count; step++) {
		if (step->op.in.length)
			step->op.in.data = result->bytes.data + step->reply_start;
		if (step->is_wait)
			spi_bus_queue_delay(bus, step->wait_ns);
		else
			spi_bus_queue(bus, &step->op);
	}
	return spi_bus_flush(bus, error);
}

bool spi_nor_raw(struct adapter *adapter, const char *const *words, size_t count,
		 struct nor_raw_result *result, struct nor_error *error)
{
	struct spi_bus *bus = adapter ? adapter_spi_bus(adapter) : NULL;
	struct raw_frame *steps = calloc(MAX(count, 1), sizeof(*steps));

	if (!steps)
		return nor_fail_memory(error);
	result->unit_bytes = 1;

	bool done = parse_chain(bus, words, count, steps, result, error) &&
		    (!bus || run_chain(bus, steps, count, result, error));

	for (size_t i = 0; i < count; i++)
		byte_buffer_free(&steps[i].sent);
	free(steps);
	return done;
}
