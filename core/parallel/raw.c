#include "core/parallel/raw.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "core/parallel/opcodes.h"
#include "core/parallel/port.h"
#include "core/parallel/raw_watch.h"

#define STEP_ADVICE                                                                                \
	"a step is ADDR=DATA, r:ADDR, r:ADDR+WORDS, wait:25ms, rst:low, rst:high, wp:low, "        \
	"wp:high or pins; ADDR counts words, and ADDR and DATA are hex"
#define BAD_ADDRESS "its address must be hex, from 0 to 3fffff"
/* RST# and WP# need up to 20 us to take effect (DS20005002D, Table 6-1 and Figure 6-9). */
#define PIN_SETTLES_NS (20 * NS_PER_US)

enum step_kind {
	STEP_WRITE,
	STEP_READ,
	STEP_WAIT,
	STEP_PULL_LOW,
	STEP_LET_GO,
	STEP_SENSE,
};

struct step {
	enum step_kind kind;
	uint32_t address;
	uint64_t amount; /* the data, the words to read, nanoseconds, or an x16_pin */
};

static const char *after_prefix(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* Returns where the number ends, or NULL if there is none within the limit. */
static const char *parse_digits(const char *text, int base, uint32_t limit, uint32_t *value)
{
	const char *after_0x = after_prefix(text, "0x");
	const char *start = after_0x ? after_0x : text;
	int digit;

	if (after_0x)
		base = 16;
	*value = 0;
	for (text = start; (digit = number_hex_digit(*text)) >= 0 && digit < base; text++) {
		*value = *value * (uint32_t)base + (uint32_t)digit;
		if (*value > limit)
			return NULL;
	}
	return text == start ? NULL : text;
}

static const char *parse_read(const char *text, struct step *step)
{
	uint32_t words = 1;

	text = parse_digits(text, 16, X16_ALL_ADDRESS_LINES, &step->address);
	if (!text || (*text && *text != '+'))
		return BAD_ADDRESS;
	if (*text)
		text = parse_digits(text + 1, 10, X16_ALL_ADDRESS_LINES + 1 - step->address,
				    &words);
	if (!text || *text || !words)
		return "its count must be a number from 1 up that does not read past word 3fffff";
	step->kind = STEP_READ;
	step->amount = words;
	return NULL;
}

static const char *parse_write(const char *text, struct step *step)
{
	uint32_t data;

	text = parse_digits(text, 16, X16_ALL_ADDRESS_LINES, &step->address);
	if (!text || *text != '=')
		return BAD_ADDRESS;
	text = parse_digits(text + 1, 16, UINT16_MAX, &data);
	if (!text || *text)
		return "its data must be hex, from 0 to ffff";
	step->kind = STEP_WRITE;
	step->amount = data;
	return NULL;
}

/* Returns NULL, or what is wrong with the word. */
static const char *parse_step(const char *word, struct step *step)
{
	static const struct {
		const char *word;
		struct step step;
	} plain[] = {
		{ "rst:low", { .kind = STEP_PULL_LOW, .amount = X16_PIN_RESET } },
		{ "rst:high", { .kind = STEP_LET_GO, .amount = X16_PIN_RESET } },
		{ "wp:low", { .kind = STEP_PULL_LOW, .amount = X16_PIN_WP } },
		{ "wp:high", { .kind = STEP_LET_GO, .amount = X16_PIN_WP } },
		{ "pins", { .kind = STEP_SENSE, .amount = 1 } },
	};
	const char *place = after_prefix(word, "r:");
	const char *duration = after_prefix(word, "wait:");

	for (size_t i = 0; i < ARRAY_LEN(plain); i++) {
		if (strcasecmp(word, plain[i].word) == 0) {
			*step = plain[i].step;
			return NULL;
		}
	}
	if (place)
		return parse_read(place, step);
	if (duration) {
		step->kind = STEP_WAIT;
		return number_parse_duration(duration, &step->amount);
	}
	return strchr(word, '=') ? parse_write(word, step) : "it is no step of the 16-bit bus";
}

static bool has_reply(const struct step *step)
{
	return step->kind == STEP_READ || step->kind == STEP_SENSE;
}

static bool parse_chain(const char *const *words, size_t count, struct step *steps,
			struct x16_watch *watch, struct nor_raw_result *result,
			struct nor_error *error)
{
	uint64_t waits_left_ns = NOR_RAW_MAX_WAIT_NS;

	for (size_t i = 0; i < count; i++) {
		struct step *step = &steps[i];
		const char *objection = parse_step(words[i], step);

		if (objection)
			return nor_fail(error, NOR_ERR_USAGE, STEP_ADVICE, "step %zu, '%.80s': %s",
					i + 1, words[i], objection);
		if (step->kind == STEP_WAIT && step->amount > waits_left_ns)
			return nor_fail(error, NOR_ERR_USAGE, "split the chain",
					"step %zu, '%.80s': one chain may wait at most %u s", i + 1,
					words[i], (unsigned)(NOR_RAW_MAX_WAIT_NS / NS_PER_S));
		if (step->kind == STEP_WAIT)
			waits_left_ns -= step->amount;
		if (step->kind == STEP_WRITE)
			x16_watch_write(watch, step->address, (uint16_t)step->amount, result);
		/* A reset tears a write in progress, and changes the volatile locks. */
		if (step->kind == STEP_PULL_LOW && step->amount == X16_PIN_RESET)
			result->may_write = true;
		if (has_reply(step) && !nor_raw_result_add(result, i, 2 * step->amount, error))
			return false;
	}
	x16_watch_end(watch, result);
	return true;
}

static bool pass_time(struct x16_port *port, uint64_t duration_ns, struct nor_error *error)
{
	if (duration_ns <= X16_LONGEST_STREAMED_WAIT_NS) {
		x16_queue_delay(port, duration_ns);
		return true;
	}
	if (!x16_flush(port, error))
		return false;
	adapter_sleep_ns(port->adapter, duration_ns);
	return true;
}

static bool run_step(struct x16_port *port, const struct step *step, uint8_t *reply,
		     uint8_t *low_pins, struct nor_error *error)
{
	switch (step->kind) {
	case STEP_WRITE:
		x16_queue_write(port, step->address, (uint16_t)step->amount);
		return true;
	case STEP_READ:
		x16_queue_read(port, step->address, reply, step->amount);
		return true;
	case STEP_SENSE:
		x16_queue_sense(port, reply);
		return true;
	case STEP_WAIT:
		return pass_time(port, step->amount, error);
	case STEP_PULL_LOW:
		*low_pins |= (uint8_t)step->amount;
		break;
	case STEP_LET_GO:
		*low_pins &= (uint8_t)~step->amount;
		break;
	}
	port->bus->ops->queue_hold_low(port->bus, *low_pins);
	return pass_time(port, PIN_SETTLES_NS, error);
}

static bool run_chain(struct adapter *adapter, const struct step *steps, size_t count,
		      const struct x16_watch *watch, struct nor_raw_result *result,
		      struct nor_error *error)
{
	struct x16_port port = x16_port_new(NULL, adapter);
	uint8_t *bytes = result->bytes.data;
	size_t replies = 0;
	uint8_t low_pins = 0;

	for (size_t i = 0; i < count; i++) {
		uint8_t *reply =
			has_reply(&steps[i]) ? bytes + result->replies[replies++].start : NULL;

		if (!run_step(&port, &steps[i], reply, &low_pins, error))
			return false;
	}
	if (x16_watch_needs_secid_exit(watch, result)) {
		x16_queue_command(&port, JEDEC_LEAVE_MODE);
		x16_queue_opcode(&port, JEDEC_CONFIRM);
		x16_queue_opcode(&port, JEDEC_RESET);
	}
	if (!x16_flush(&port, error))
		return false;
	bytes_swap_pairs(bytes, result->bytes.length);
	return true;
}

bool x16_raw(struct adapter *adapter, const char *const *words, size_t count,
	     struct nor_raw_result *result, struct nor_error *error)
{
	struct step *steps = calloc(MAX(count, 1), sizeof(*steps));

	if (!steps)
		return nor_fail_memory(error);
	nor_raw_result_free(result);
	result->unit_bytes = 2;

	struct x16_watch watch = { 0 };
	bool ok = parse_chain(words, count, steps, &watch, result, error) &&
		  (!adapter || run_chain(adapter, steps, count, &watch, result, error));

	free(steps);
	return ok;
}
