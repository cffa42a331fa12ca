/* Settings and faults by name. The simulator file keeps them as the same text that users type. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "sim/state.h"

#define MAX_USB_DELAY_NS (60 * NS_PER_S)
#define MAX_ERRORS_PER_MILLION 100000

/* A copy of the settings, to be changed or shown one key at a time. */
struct sim_draft {
	struct sim_settings settings;
	struct sim *sim; /* NULL if they are only shown */
	const struct sim_key *key;
	char problem[100];
};

struct sim_key {
	const char *name;
	const char *help;
	/* Returns NULL, or what is wrong. "off" sets the default. */
	const char *(*parse)(struct sim_draft *draft, const char *text);
	/* May leave `text` empty to mean "off". */
	void (*format)(const struct sim_draft *draft, char *text);
	size_t which; /* a choice's offset, or a value of the key's own enum */
	const char *choices[5];
	bool is_fault;
	bool ft4222h_only;
	bool shift_only;
	bool mpsse_only;
	bool not_on_shift;
};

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

/* A choice is a bool or uint8_t that holds an index into draft->key->choices; the first is the
 * default. */
static const char *parse_choice(struct sim_draft *draft, const char *text)
{
	char choices[64] = "";

	for (uint8_t i = 0; draft->key->choices[i]; i++) {
		if (is_off(text) || strcasecmp(text, draft->key->choices[i]) == 0) {
			((uint8_t *)&draft->settings)[draft->key->which] = i;
			return NULL;
		}
		sim_list_append(choices, sizeof(choices), draft->key->choices[i]);
	}
	snprintf(draft->problem, sizeof(draft->problem), "it should be one of %s", choices);
	return draft->problem;
}

static void format_choice(const struct sim_draft *draft, char *text)
{
	snprintf(text, SIM_VALUE_SIZE, "%s",
		 draft->key->choices[((const uint8_t *)&draft->settings)[draft->key->which]]);
}

static const char *parse_worn(struct sim_draft *draft, const char *text)
{
	struct sim_conditions *conditions = &draft->settings.conditions;
	const char *rest = text + strcspn(text, ":");
	char offset[SIM_VALUE_SIZE];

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

static void format_worn(const struct sim_draft *draft, char *text)
{
	const struct sim_conditions *conditions = &draft->settings.conditions;

	if (conditions->has_worn_cell)
		snprintf(text, SIM_VALUE_SIZE, "0x%" PRIx32 ":%u:%d", conditions->worn_offset,
			 conditions->worn_bit, conditions->worn_level);
}

static const char *parse_lines(struct sim_draft *draft, const char *text)
{
	return sim_lines_parse(&draft->settings.conditions,
			       (enum sim_line_setting)draft->key->which, draft->sim->is_parallel,
			       text);
}

static void format_lines(const struct sim_draft *draft, char *text)
{
	sim_lines_format(&draft->settings.conditions, (enum sim_line_setting)draft->key->which,
			 text, SIM_VALUE_SIZE);
}

static const char *parse_clock(struct sim_draft *draft, const char *text)
{
	draft->settings.error_free_hz = 0;
	return is_off(text) ? NULL : number_parse_frequency(text, &draft->settings.error_free_hz);
}

static void format_clock(const struct sim_draft *draft, char *text)
{
	uint32_t hz = draft->settings.error_free_hz;

	if (hz && hz % MHZ(1) == 0)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32 "MHz", hz / MHZ(1));
	else if (hz)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32 "Hz", hz);
}

static const char *parse_rate(struct sim_draft *draft, const char *text)
{
	uint32_t *rate = &draft->settings.errors_per_million;

	*rate = 0;
	if (is_off(text) || (!parse_count(text, 1, rate) && *rate <= MAX_ERRORS_PER_MILLION))
		return NULL;
	return "it should be from 1 to 100000 errors in a million bits";
}

static void format_rate(const struct sim_draft *draft, char *text)
{
	if (draft->settings.errors_per_million)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32, draft->settings.errors_per_million);
}

static const char *parse_delay(struct sim_draft *draft, const char *text)
{
	uint64_t *delay_ns = &draft->settings.usb_delay_ns;

	*delay_ns = 0;

	const char *problem = is_off(text) ? NULL : number_parse_duration(text, delay_ns);

	return problem || *delay_ns <= MAX_USB_DELAY_NS ? problem : "it is longer than a minute";
}

static void format_delay(const struct sim_draft *draft, char *text)
{
	uint64_t ns = draft->settings.usb_delay_ns;

	if (ns && ns % NS_PER_US == 0)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu64 "us", ns / NS_PER_US);
	else if (ns)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu64 "ns", ns);
}

static const char *parse_return_delay(struct sim_draft *draft, const char *text)
{
	uint64_t *delay_ns = &draft->settings.return_delay_ns;

	*delay_ns = 0;

	const char *problem = is_off(text) ? NULL : number_parse_duration(text, delay_ns);

	return problem || *delay_ns <= SIM_MAX_RETURN_DELAY_NS ? problem
							       : "it is longer than 200 ns";
}

static void format_return_delay(const struct sim_draft *draft, char *text)
{
	if (draft->settings.return_delay_ns)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu64 "ns", draft->settings.return_delay_ns);
}

static const char *parse_serial(struct sim_draft *draft, const char *text)
{
	if (strlen(text) >= sizeof(draft->settings.serial))
		return "it is longer than 63 characters";
	for (const char *character = text; *character; character++)
		if (*character < ' ' || *character > '~')
			return "it should be printable ASCII";
	snprintf(draft->settings.serial, sizeof(draft->settings.serial), "%s",
		 is_off(text) ? "" : text);
	return NULL;
}

static void format_serial(const struct sim_draft *draft, char *text)
{
	snprintf(text, SIM_VALUE_SIZE, "%s", draft->settings.serial);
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

static const char *parse_port(struct sim_draft *draft, const char *text)
{
	if (!is_off(text) && !is_usb_port(text))
		return "it should be a bus and hub ports, such as 1-2 or 3-1.4";
	snprintf(draft->settings.port, sizeof(draft->settings.port), "%s",
		 is_off(text) ? "1-1" : text);
	return NULL;
}

static void format_port(const struct sim_draft *draft, char *text)
{
	snprintf(text, SIM_VALUE_SIZE, "%s", draft->settings.port);
}

static const char *parse_usb_id(struct sim_draft *draft, const char *text)
{
	uint64_t id = sim_default_settings(draft->sim).usb_ids[draft->key->which];

	if (!is_off(text) && (number_parse_hex(text, &id) || id == 0 || id > UINT16_MAX))
		return "it should be four hexadecimal digits";
	draft->settings.usb_ids[draft->key->which] = (uint16_t)id;
	return NULL;
}

static void format_usb_id(const struct sim_draft *draft, char *text)
{
	snprintf(text, SIM_VALUE_SIZE, "%04x", draft->settings.usb_ids[draft->key->which]);
}

static const char *parse_wire(struct sim_draft *draft, const char *text)
{
	return sim_wiring_parse(&draft->settings.wiring, (enum sim_wire)draft->key->which,
				sim_adapter_spare_pins(draft->sim->model), text);
}

static void format_wire(const struct sim_draft *draft, char *text)
{
	sim_wiring_format(&draft->settings.wiring, (enum sim_wire)draft->key->which, text,
			  SIM_VALUE_SIZE);
}

static const char *parse_countdown(struct sim_draft *draft, const char *text)
{
	struct sim_countdown *countdown = &draft->settings.countdowns[draft->key->which];

	*countdown = (struct sim_countdown){ 0 };
	return is_off(text) ? NULL : parse_count(text, 1, &countdown->transfers);
}

static void format_countdown(const struct sim_draft *draft, char *text)
{
	const struct sim_countdown *countdown = &draft->settings.countdowns[draft->key->which];

	if (countdown->transfers && !countdown->counting)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32, countdown->transfers);
}

static const char *parse_operator(struct sim_draft *draft, const char *text)
{
	draft->settings.has_operator = !is_off(text);
	return is_off(text) ? NULL : parse_count(text, 0, &draft->settings.fresh_chips);
}

static void format_operator(const struct sim_draft *draft, char *text)
{
	if (draft->settings.has_operator)
		snprintf(text, SIM_VALUE_SIZE, "%" PRIu32, draft->settings.fresh_chips);
}

#define TYPE(type) .parse = parse_##type, .format = format_##type
#define CHOICE(member, ...)                                                                        \
	TYPE(choice), .which = offsetof(struct sim_settings, member), .choices = { __VA_ARGS__ }
#define USB_ID(index) TYPE(usb_id), .which = (index), .mpsse_only = true
#define WIRE(index) TYPE(wire), .which = (index), .mpsse_only = true, .not_on_shift = true
#define FAULT(type, index) TYPE(type), .which = (index), .is_fault = true

static const struct sim_key keys[] = {
	{ "timing", "the chip's program and erase times: typical or max",
	  CHOICE(conditions.maximum_timings, "typical", "max") },
	{ "wp", "WP# at the chip: free, or tied low",
	  CHOICE(conditions.wp_grounded, "free", "low") },
	{ "serial", "the adapter's USB serial number", TYPE(serial) },
	{ "port", "where the adapter is plugged in, such as 1-2", TYPE(port) },
	{ "vid", "the adapter's USB vendor ID", USB_ID(SIM_VENDOR_ID) },
	{ "pid", "the adapter's USB product ID", USB_ID(SIM_PRODUCT_ID) },
	{ "cs", "the pin that the chip select is on", WIRE(SIM_WIRE_SELECT) },
	{ "reset", "PIN: a processor is on the bus unless this is low", WIRE(SIM_WIRE_RESET) },
	{ "low", "PIN+PIN: a buffer is off unless these are low", WIRE(SIM_WIRE_ENABLE_LOW) },
	{ "high", "PIN+PIN: a buffer is off unless these are high", WIRE(SIM_WIRE_ENABLE_HIGH) },
	{ "release", "whether every pin must float after a run: no or yes",
	  CHOICE(wiring.must_release, "no", "yes"), .mpsse_only = true, .not_on_shift = true },
	{ "mode", "the FT4222H's chip mode: 0 to 3", CHOICE(chip_mode, "0", "1", "2", "3"),
	  .ft4222h_only = true },
	{ "cs", "the chip select that the chip is on: 0 to 3",
	  CHOICE(chip_select, "0", "1", "2", "3"), .ft4222h_only = true },
	{ "revision", "the FT4222H's revision: A to D",
	  CHOICE(revisions_behind, "D", "C", "B", "A"), .ft4222h_only = true },
	{ "address-readback", "whether the shift board can read its address lines: no or yes",
	  CHOICE(conditions.address_readback, "no", "yes"), .shift_only = true },
	{ "quad-wired", "whether SIO2 and SIO3 reach the adapter: yes or no",
	  CHOICE(conditions.quad_unwired, "yes", "no"), .is_fault = true },
	{ "ready-wired", "whether RY/BY# reaches the adapter: yes or no",
	  CHOICE(conditions.ready_unwired, "yes", "no"), .is_fault = true },
	{ "queued-frames", "what the FT4222H does with frames behind a read: kept or lost",
	  CHOICE(loses_queued_frames, "kept", "lost"), .is_fault = true, .ft4222h_only = true },
	{ "socket", "full or empty", CHOICE(conditions.socket_empty, "full", "empty"),
	  .is_fault = true },
	{ "busy", "stuck: a program or erase never ends",
	  CHOICE(conditions.stays_busy, "off", "stuck"), .is_fault = true },
	{ "access", "whether the adapter can be opened: allowed, denied or busy",
	  CHOICE(access, "allowed", "denied", "busy"), .is_fault = true },
	{ "worn", "OFFSET:BIT:LEVEL: a cell that keeps one level", FAULT(worn, 0) },
	{ "stuck", "LINE:LEVEL: a line held at 0 or 1", FAULT(lines, SIM_SETTING_STUCK) },
	{ "short", "LINE:LINE: two lines joined", FAULT(lines, SIM_SETTING_SHORT) },
	{ "swap", "LINE:LINE: two lines crossed", FAULT(lines, SIM_SETTING_SWAP) },
	{ "bit-errors-above", "FREQ: at a faster clock, one bit in 1000 is misread",
	  FAULT(clock, 0) },
	{ "bit-error-rate", "N: errors in a million bits, in place of 1000", FAULT(rate, 0) },
	{ "bit-errors-toward", "which way bits go wrong: adapter, chip or both",
	  CHOICE(errors_toward, "adapter", "chip", "both"), .is_fault = true },
	{ "return-delay", "DURATION: from SCK's falling edge to valid data at the adapter",
	  FAULT(return_delay, 0), .not_on_shift = true },
	{ "usb-delay", "DURATION: added to every USB completion", FAULT(delay, 0) },
	{ "unplug-at", "N: the cable is pulled at the next run's Nth transfer",
	  FAULT(countdown, SIM_UNPLUG) },
	{ "power-cut-at", "N: the same, and the chip loses power",
	  FAULT(countdown, SIM_POWER_CUT) },
	{ "kill-at", "N: the program is killed at that transfer", FAULT(countdown, SIM_KILL) },
	{ "slip-at", "N: the chip loses contact from that transfer on",
	  FAULT(countdown, SIM_SLIP) },
	{ "interrupt-at", "N: the program gets Ctrl-C at that transfer",
	  FAULT(countdown, SIM_INTERRUPT) },
	{ "lose-out-at", "N: the first bulk OUT transfer from there on fails",
	  FAULT(countdown, SIM_LOSE_OUT) },
	{ "corrupt-reply-at", "N: one bit of the first reply from there on is flipped",
	  FAULT(countdown, SIM_CORRUPT_REPLY) },
	{ "operator", "N: someone swaps in N fresh chips while the program waits",
	  FAULT(operator, 0) },
};

static bool has_key(const struct sim *sim, const struct sim_key *key)
{
	bool on_shift = strcmp(sim->recipe.board, "shift") == 0;

	if (on_shift ? key->not_on_shift : key->shift_only)
		return false;
	if (key->mpsse_only)
		return sim->model->ops == &sim_mpsse_ops;
	return !key->ft4222h_only || sim->model->ops == &sim_ft4222h_ops;
}

static void format(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	text[0] = '\0';
	key->format(&(struct sim_draft){ .settings = *settings, .key = key }, text);
	if (!text[0])
		snprintf(text, SIM_VALUE_SIZE, "off");
}

static const char *parse(struct sim_draft *draft, const struct sim_key *key, const char *text)
{
	draft->key = key;
	return strlen(text) < SIM_VALUE_SIZE ? key->parse(draft, text) : "it is too long";
}

struct sim_settings sim_default_settings(const struct sim *sim)
{
	struct sim_settings settings = {
		.port = "1-1",
		.usb_ids = { SIM_FTDI_VENDOR_ID, sim->model->product_id },
	};

	if (sim->model->serial)
		snprintf(settings.serial, sizeof(settings.serial), "%s", sim->model->serial);
	return settings;
}

static bool clear_faults(struct sim_draft *draft, const char *value, struct nor_error *error)
{
	if (!is_off(value))
		return nor_fail_for(error, NOR_REASON_SIM_SETTING, "faults can only be set to off");
	for (size_t i = 0; i < ARRAY_LEN(keys); i++)
		if (keys[i].is_fault)
			parse(draft, &keys[i], value);
	return true;
}

static bool assign(struct sim_draft *draft, const char *name, const char *value,
		   struct nor_error *error)
{
	char choices[sizeof(error->message)] = "";

	if (strcasecmp(name, "faults") == 0)
		return clear_faults(draft, value, error);
	for (const struct sim_key *key = keys; key < keys + ARRAY_LEN(keys); key++) {
		if (!has_key(draft->sim, key))
			continue;
		sim_list_append(choices, sizeof(choices), key->name);
		if (strcasecmp(name, key->name) != 0)
			continue;

		const char *problem = parse(draft, key, value);

		return !problem ||
		       nor_fail_for(error, NOR_REASON_SIM_SETTING, "%s cannot be '%.40s': %s",
				    key->name, value, problem);
	}
	return nor_fail_for(error, NOR_REASON_SIM_SETTING,
			    "a simulator with an %s and the %s board has no setting '%.40s'; "
			    "it has %s, faults",
			    draft->sim->model->name, draft->sim->recipe.board, name, choices);
}

static void commit(const struct sim_draft *draft)
{
	struct sim *sim = draft->sim;

	/* The mode is strapped, and read only at power-up. */
	if (draft->settings.chip_mode != sim->settings.chip_mode)
		sim_unplug(sim);
	sim->settings = draft->settings;
	sim_settings_apply(sim);
}

bool sim_set(struct sim *sim, const char *key, const char *value, struct nor_error *error)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };

	if (!assign(&draft, key, value, error))
		return false;
	commit(&draft);
	return true;
}

bool sim_set_all(struct sim *sim, const char *const *assignments, size_t count,
		 struct nor_error *error)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };

	for (size_t i = 0; i < count; i++) {
		size_t length = strcspn(assignments[i], "=");
		char name[64];

		if (!assignments[i][length])
			return nor_fail_for(error, NOR_REASON_SIM_SETTING,
					    "'%.40s' is not KEY=VALUE", assignments[i]);
		snprintf(name, sizeof(name), "%.*s", (int)MIN(length, sizeof(name)),
			 assignments[i]);
		if (!assign(&draft, name, assignments[i] + length + 1, error))
			return false;
	}
	commit(&draft);
	return true;
}

bool sim_setting(const struct sim *sim, size_t index, struct sim_setting *setting)
{
	const struct sim_settings defaults = sim_default_settings(sim);
	char default_value[SIM_VALUE_SIZE];

	for (const struct sim_key *key = keys; key < keys + ARRAY_LEN(keys); key++) {
		if (!has_key(sim, key) || index--)
			continue;
		setting->key = key->name;
		setting->help = key->help;
		format(&sim->settings, key, setting->value);
		format(&defaults, key, default_value);
		setting->is_default = strcmp(setting->value, default_value) == 0;
		return true;
	}
	return false;
}

void sim_settings_archive(struct sim *sim, struct sim_archive *archive)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };
	bool loading = sim_archive_is_loading(archive);
	char text[SIM_VALUE_SIZE];

	for (const struct sim_key *key = keys; key < keys + ARRAY_LEN(keys); key++) {
		if (!has_key(sim, key))
			continue;
		format(&sim->settings, key, text);
		sim_archive_text(archive, key->name, text, sizeof(text));
		if (loading && parse(&draft, key, text))
			sim_archive_reject(archive, key->name);
	}
	if (loading && sim_archive_is_valid(archive)) {
		sim->settings = draft.settings;
		sim_settings_apply(sim);
	}
}
