#include "sim/setting_keys.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "sim/state.h"

#define MAX_USB_DELAY_NS (60 * NS_PER_S)

static bool is_off(const char *text)
{
	return strcasecmp(text, "off") == 0;
}

static const char *parse_count(const char *text, uint32_t least, uint32_t *count)
{
	uint64_t value;
	const char *problem = number_parse_size(text, &value);

	if (problem)
		return problem;
	if (value < least || value > UINT32_MAX)
		return value < least ? "counting starts at 1" : "it is too large";
	*count = (uint32_t)value;
	return NULL;
}

/* A choice is a bool or uint8_t that holds an index into key->choices; the first is the default. */
static const char *parse_choice(struct sim_draft *draft, const struct sim_key *key,
				const char *text)
{
	char choices[64] = "";

	for (uint8_t i = 0; key->choices[i]; i++) {
		if (is_off(text) || strcasecmp(text, key->choices[i]) == 0) {
			((uint8_t *)&draft->settings)[key->which] = i;
			return NULL;
		}
		sim_list_append(choices, sizeof(choices), key->choices[i]);
	}
	snprintf(draft->problem, sizeof(draft->problem), "it should be one of %s", choices);
	return draft->problem;
}

static void format_choice(const struct sim_settings *settings, const struct sim_key *key,
			  char *text)
{
	snprintf(text, SIM_VALUE_SIZE, "%s", key->choices[((const uint8_t *)settings)[key->which]]);
}

static const char *parse_worn(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	struct sim_conditions *conditions = &draft->settings.conditions;
	const char *rest = text + strcspn(text, ":");
	char offset[SIM_VALUE_SIZE];

	(void)key;
	conditions->has_worn_cell = !is_off(text);
	if (!conditions->has_worn_cell)
		return NULL;
	if (strlen(rest) != 4 || !strchr("01234567", rest[1]) || rest[2] != ':' ||
	    !strchr("01", rest[3]))
		return "it should be OFFSET:BIT:LEVEL, "
		       "with a bit from 0 to 7 and a level of 0 or 1";
	conditions->worn_bit = (uint8_t)(rest[1] - '0');
	conditions->worn_level = rest[3] == '1';
	snprintf(offset, sizeof(offset), "%.*s", (int)(rest - text), text);

	const char *problem = parse_count(offset, 0, &conditions->worn_offset);

	if (!problem && conditions->worn_offset >= sim_array_size(draft->sim))
		return "it lies outside the chip";
	return problem;
}

static void format_worn(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	const struct sim_conditions *conditions = &settings->conditions;

	(void)key;
	if (conditions->has_worn_cell)
		snprintf(text, SIM_VALUE_SIZE, "0x%" PRIx32 ":%u:%d", conditions->worn_offset,
			 conditions->worn_bit, conditions->worn_level);
}

static const char *parse_lines(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	return sim_lines_parse(&draft->settings.conditions, (enum sim_line_setting)key->which,
			       draft->sim->is_parallel, text);
}

static void format_lines(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	sim_lines_format(&settings->conditions, (enum sim_line_setting)key->which, text,
			 SIM_VALUE_SIZE);
}

static const char *parse_clock(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	(void)key;
	draft->settings.error_free_hz = 0;
	return is_off(text) ? NULL : number_parse_frequency(text, &draft->settings.error_free_hz);
}

static void format_clock(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	uint32_t hz = settings->error_free_hz;

	(void)key;
	if (hz && hz % MHZ(1) == 0)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32 "MHz", hz / MHZ(1));
	else if (hz)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32 "Hz", hz);
}

static const char *parse_delay(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	uint64_t *delay_ns = &draft->settings.usb_delay_ns;

	(void)key;
	*delay_ns = 0;

	const char *problem = is_off(text) ? NULL : number_parse_duration(text, delay_ns);

	return problem || *delay_ns <= MAX_USB_DELAY_NS ? problem : "it is longer than a minute";
}

static void format_delay(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	uint64_t ns = settings->usb_delay_ns;

	(void)key;
	if (ns && ns % NS_PER_US == 0)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu64 "us", ns / NS_PER_US);
	else if (ns)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu64 "ns", ns);
}

static const char *parse_serial(struct sim_draft *draft, const struct sim_key *key,
				const char *text)
{
	(void)key;
	if (strlen(text) >= sizeof(draft->settings.serial))
		return "it is longer than 63 characters";
	for (const char *character = text; *character; character++)
		if (*character < ' ' || *character > '~')
			return "it should be printable ASCII";
	snprintf(draft->settings.serial, sizeof(draft->settings.serial), "%s",
		 is_off(text) ? "" : text);
	return NULL;
}

static void format_serial(const struct sim_settings *settings, const struct sim_key *key,
			  char *text)
{
	(void)key;
	snprintf(text, SIM_VALUE_SIZE, "%s", settings->serial);
}

/* A bus, a hyphen, and up to seven hub ports joined by dots; each is from 1 to 255. */
static bool is_usb_port(const char *text)
{
	for (int part = 0; part < 8; part++) {
		unsigned number = 0;

		for (; *text >= '0' + !number && *text <= '9' && number <= UINT8_MAX; text++)
			number = number * 10 + (unsigned)(*text - '0');
		if (!number || number > UINT8_MAX)
			return false;
		if (!*text)
			return part > 0;
		if (*text++ != (part ? '.' : '-'))
			return false;
	}
	return false;
}

static const char *parse_port(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	(void)key;
	if (!is_off(text) && !is_usb_port(text))
		return "it should be a bus and hub ports, such as 1-2 or 3-1.4";
	snprintf(draft->settings.port, sizeof(draft->settings.port), "%s",
		 is_off(text) ? "1-1" : text);
	return NULL;
}

static void format_port(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	(void)key;
	snprintf(text, SIM_VALUE_SIZE, "%s", settings->port);
}

static const char *parse_countdown(struct sim_draft *draft, const struct sim_key *key,
				   const char *text)
{
	struct sim_countdown *countdown = &draft->settings.countdowns[key->which];

	*countdown = (struct sim_countdown){ 0 };
	return is_off(text) ? NULL : parse_count(text, 1, &countdown->transfers);
}

static void format_countdown(const struct sim_settings *settings, const struct sim_key *key,
			     char *text)
{
	const struct sim_countdown *countdown = &settings->countdowns[key->which];

	if (countdown->transfers && !countdown->counting)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32, countdown->transfers);
}

static const char *parse_operator(struct sim_draft *draft, const struct sim_key *key,
				  const char *text)
{
	(void)key;
	draft->settings.has_operator = !is_off(text);
	return is_off(text) ? NULL : parse_count(text, 0, &draft->settings.fresh_chips);
}

static void format_operator(const struct sim_settings *settings, const struct sim_key *key,
			    char *text)
{
	(void)key;
	if (settings->has_operator)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32, settings->fresh_chips);
}

static const struct sim_key_type choice_type = { parse_choice, format_choice };
static const struct sim_key_type worn_type = { parse_worn, format_worn };
static const struct sim_key_type lines_type = { parse_lines, format_lines };
static const struct sim_key_type clock_type = { parse_clock, format_clock };
static const struct sim_key_type delay_type = { parse_delay, format_delay };
static const struct sim_key_type serial_type = { parse_serial, format_serial };
static const struct sim_key_type port_type = { parse_port, format_port };
static const struct sim_key_type countdown_type = { parse_countdown, format_countdown };
static const struct sim_key_type operator_type = { parse_operator, format_operator };

#define CHOICE(member, ...)                                                                        \
	.type = &choice_type, .which = offsetof(struct sim_settings, member),                      \
	.choices = { __VA_ARGS__ }
#define FAULT(key_type, index) .type = &(key_type), .which = (index), .is_fault = true

const struct sim_key sim_keys[] = {
	{ "timing", "the chip's program and erase times: typical or max",
	  CHOICE(conditions.maximum_timings, "typical", "max") },
	{ "wp", "WP# at the chip: free, or tied low",
	  CHOICE(conditions.wp_grounded, "free", "low") },
	{ "serial", "the adapter's USB serial number", .type = &serial_type },
	{ "port", "where the adapter is plugged in, such as 1-2", .type = &port_type },
	{ "mode", "the FT4222H's chip mode: 0 to 3", CHOICE(chip_mode, "0", "1", "2", "3"),
	  .ft4222h_only = true },
	{ "cs", "the chip select that the chip hangs on: 0 to 3",
	  CHOICE(chip_select, "0", "1", "2", "3"), .ft4222h_only = true },
	{ "revision", "the FT4222H's revision: A to D",
	  CHOICE(revisions_behind, "D", "C", "B", "A"), .ft4222h_only = true },
	{ "quad-wired", "whether SIO2 and SIO3 reach the adapter: yes or no",
	  CHOICE(conditions.quad_unwired, "yes", "no"), .is_fault = true },
	{ "ready-wired", "whether RY/BY# reaches the adapter: yes or no",
	  CHOICE(conditions.ready_unwired, "yes", "no"), .is_fault = true },
	{ "socket", "full or empty", CHOICE(conditions.socket_empty, "full", "empty"),
	  .is_fault = true },
	{ "busy", "stuck: a program or erase never ends",
	  CHOICE(conditions.stays_busy, "off", "stuck"), .is_fault = true },
	{ "access", "whether the adapter can be opened: allowed, denied or busy",
	  CHOICE(access, "allowed", "denied", "busy"), .is_fault = true },
	{ "worn", "OFFSET:BIT:LEVEL: a cell that keeps one level", FAULT(worn_type, 0) },
	{ "stuck", "LINE:LEVEL: a line held at 0 or 1", FAULT(lines_type, SIM_SETTING_STUCK) },
	{ "short", "LINE:LINE: two lines joined", FAULT(lines_type, SIM_SETTING_SHORT) },
	{ "swap", "LINE:LINE: two lines crossed", FAULT(lines_type, SIM_SETTING_SWAP) },
	{ "bit-errors-above", "FREQ: at a faster clock, one bit in 1000 is misread",
	  FAULT(clock_type, 0) },
	{ "usb-delay", "DURATION: added to every USB completion", FAULT(delay_type, 0) },
	{ "unplug-at", "N: the cable is pulled at the next run's Nth transfer",
	  FAULT(countdown_type, SIM_UNPLUG) },
	{ "power-cut-at", "N: the same, and the chip loses power",
	  FAULT(countdown_type, SIM_POWER_CUT) },
	{ "kill-at", "N: the program is killed at that transfer", FAULT(countdown_type, SIM_KILL) },
	{ "slip-at", "N: the chip loses contact from that transfer on",
	  FAULT(countdown_type, SIM_SLIP) },
	{ "interrupt-at", "N: the program gets Ctrl-C at that transfer",
	  FAULT(countdown_type, SIM_INTERRUPT) },
	{ "operator", "N: someone swaps in N fresh chips while the program waits",
	  FAULT(operator_type, 0) },
};

const size_t sim_key_count = ARRAY_LEN(sim_keys);
