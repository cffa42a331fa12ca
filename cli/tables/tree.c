#include "cli/tables/tree.h"

#include <stdarg.h>

/* Jansson takes the value over even when it fails, and refuses NULL on either side. */
static struct cli_node add(struct cli_node parent, const char *key, json_t *value)
{
	int failed = key ? json_object_set_new(parent.json, key, value)
			 : json_array_append_new(parent.json, value);

	if (failed)
		parent.report->out_of_memory = true;
	return (struct cli_node){ failed ? NULL : value, parent.report };
}

struct cli_node cli_tree_new(struct cli_report *report)
{
	return (struct cli_node){ json_object(), report };
}

struct cli_node cli_add_object(struct cli_node parent, const char *key)
{
	return add(parent, key, json_object());
}

struct cli_node cli_add_list(struct cli_node parent, const char *key)
{
	return add(parent, key, json_array());
}

void cli_add_text(struct cli_node node, const char *key, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(node, key, json_vsprintf(format, arguments));
	va_end(arguments);
}

void cli_add_flag(struct cli_node node, const char *key, bool value)
{
	add(node, key, json_boolean(value));
}

void cli_add_number(struct cli_node node, const char *key, int64_t value)
{
	add(node, key, json_integer(value));
}

void cli_add_null(struct cli_node node, const char *key)
{
	add(node, key, json_null());
}

void cli_add_given(struct cli_node node, const char *key, uint64_t value)
{
	add(node, key, value ? json_integer((json_int_t)value) : json_null());
}

void cli_add_opcode(struct cli_node node, const char *key, uint8_t opcode)
{
	add(node, key, opcode ? json_sprintf("%02x", opcode) : json_null());
}

static void add_pair(struct cli_node node, const char *key, const char *low_key, uint32_t low,
		     const char *high_key, uint32_t high)
{
	if (!low && !high) {
		cli_add_null(node, key);
		return;
	}
	node = cli_add_object(node, key);
	cli_add_given(node, low_key, low);
	cli_add_given(node, high_key, high);
}

void cli_add_duration(struct cli_node node, const char *key, struct nor_duration time)
{
	add_pair(node, key, "typical_us", time.typical_us, "max_us", time.max_us);
}

void cli_add_voltages(struct cli_node node, const char *key, uint16_t min_mv, uint16_t max_mv)
{
	add_pair(node, key, "min_mv", min_mv, "max_mv", max_mv);
}

void cli_add_choice(struct cli_node node, const char *key, unsigned value,
		    const struct cli_names *names)
{
	if (value < ARRAY_LEN(names->items) && names->items[value])
		cli_add_text(node, key, "%s", names->items[value]);
	else
		cli_add_text(node, key, "unknown (%u)", value);
}

void cli_add_set(struct cli_node node, const char *key, uint32_t bits,
		 const struct cli_names *names)
{
	struct cli_node list = cli_add_list(node, key);

	for (size_t bit = 0; bit < ARRAY_LEN(names->items); bit++)
		if (bits >> bit & 1 && names->items[bit])
			cli_add_text(list, NULL, "%s", names->items[bit]);
}
