/* A tree as text: labelled lines, indented groups and aligned columns. */
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/format.h"
#include "base/number.h"
#include "cli/tables/tree.h"

enum {
	INDENT = 2,
	VALUE_COLUMN = 32,
	COLUMN_GAP = 2,
	MAX_COLUMNS = 8,
	/* An object with no more members than this, all plain, stands on one line. */
	MAX_INLINE_MEMBERS = 3,
};

struct cell {
	char text[160];
};

PRINTF_LIKE(2, 3)
static void append(struct cell *cell, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	format_append_list(cell->text, sizeof(cell->text), format, arguments);
	va_end(arguments);
}

static bool ends_with(const char *text, const char *ending)
{
	size_t length = strlen(text), tail = strlen(ending);

	return length >= tail && strcmp(text + length - tail, ending) == 0;
}

/* The unit goes with the value instead. "enter_4_4_4" becomes "enter 4-4-4". */
static struct cell label(const char *key)
{
	bool has_unit = ends_with(key, "_us") || ends_with(key, "_ns") || ends_with(key, "_mv");
	struct cell cell = { "" };

	append(&cell, "%.*s", (int)(strlen(key) - (has_unit ? strlen("_us") : 0)), key);
	for (char *at = strchr(cell.text, '_'); at; at = strchr(at, '_'))
		*at = at > cell.text && isdigit(at[-1]) && isdigit(at[1]) ? '-' : ' ';
	return cell;
}

static void append_time(struct cell *cell, double ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };
	size_t unit = 0;

	for (; ns >= 1000 && unit + 1 < ARRAY_LEN(units); unit++)
		ns /= 1000;
	append(cell, "%g %s", ns, units[unit]);
}

static void append_number(struct cell *cell, const char *key, json_int_t value)
{
	if (ends_with(key, "size"))
		append(cell, "%s", number_format_size((uint64_t)value).text);
	else if (ends_with(key, "_us"))
		append_time(cell, (double)value * NS_PER_US);
	else if (ends_with(key, "_ns"))
		append_time(cell, (double)value);
	else if (ends_with(key, "_mv"))
		append(cell, "%g V", (double)value / 1000);
	else if (ends_with(key, "offset") || ends_with(key, "address"))
		append(cell, "0x%06llx", (unsigned long long)value);
	else if (ends_with(key, "_word"))
		append(cell, "%02llXH", (unsigned long long)value);
	else
		append(cell, "%lld", (long long)value);
}

static void append_plain(struct cell *cell, const char *key, const json_t *value)
{
	if (json_is_integer(value))
		append_number(cell, key, json_integer_value(value));
	else if (json_is_boolean(value))
		append(cell, "%s", json_is_true(value) ? "yes" : "no");
	else if (!json_is_string(value))
		append(cell, "-");
	else if (ends_with(key, "opcode"))
		append(cell, "%02lXH", strtoul(json_string_value(value), NULL, 16));
	else
		append(cell, "%s", json_string_value(value));
}

/* A plain value, or a list or object of plain values, on one line. */
static struct cell one_line(const char *key, json_t *value)
{
	struct cell cell = { "" };
	const char *member_key;
	json_t *member;
	size_t index;

	json_array_foreach(value, index, member)
	{
		append(&cell, "%s", index ? ", " : "");
		append_plain(&cell, key, member);
	}
	json_object_foreach(value, member_key, member)
	{
		append(&cell, "%s%s ", cell.text[0] ? ", " : "", label(member_key).text);
		append_plain(&cell, member_key, member);
	}
	if (!cell.text[0])
		append_plain(&cell, key, value);
	return cell;
}

/* With `headings`, the row's keys stand in place of its values. */
static void print_row(struct cli_report *report, json_t *row, const int *widths, int indent,
		      bool headings)
{
	size_t column = 0;
	int padding = indent;
	const char *key;
	json_t *value;

	json_object_foreach(row, key, value)
	{
		struct cell cell = headings ? label(key) : one_line(key, value);

		cli_print(report, "%*s%s", padding, "", cell.text);
		padding = widths[column++ % MAX_COLUMNS] - (int)strlen(cell.text) + COLUMN_GAP;
	}
	cli_print(report, "\n");
}

static void print_columns(struct cli_report *report, json_t *rows, int indent)
{
	int widths[MAX_COLUMNS] = { 0 };
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row)
	{
		size_t column = 0;
		const char *key;
		json_t *value;

		json_object_foreach(row, key, value)
		{
			int *width = &widths[column++ % MAX_COLUMNS];

			*width = MAX(*width, (int)strlen(label(key).text));
			*width = MAX(*width, (int)strlen(one_line(key, value).text));
		}
	}
	print_row(report, json_array_get(rows, 0), widths, indent, true);
	json_array_foreach(rows, index, row) print_row(report, row, widths, indent, false);
}

static bool is_group(json_t *value)
{
	const char *key;
	json_t *member;

	json_object_foreach(value, key, member) if (json_is_object(member) ||
						    json_is_array(member)) return true;
	return json_object_size(value) > MAX_INLINE_MEMBERS;
}

/* The texts of a list stand below one another. */
static void print_field(struct cli_report *report, const char *key, json_t *value, int indent)
{
	size_t count = json_is_string(json_array_get(value, 0)) ? json_array_size(value) : 0;

	cli_print(report, "%*s%-*s %s\n", indent, "", VALUE_COLUMN - 1 - indent, label(key).text,
		  one_line(key, count ? json_array_get(value, 0) : value).text);
	for (size_t i = 1; i < count; i++)
		cli_print(report, "%*s%s\n", VALUE_COLUMN, "",
			  one_line(key, json_array_get(value, i)).text);
}

static void print_group(struct cli_report *report, json_t *group, int indent)
{
	const char *key;
	json_t *value;

	json_object_foreach(group, key, value)
	{
		bool has_columns = json_is_object(json_array_get(value, 0));

		if (!has_columns && !is_group(value)) {
			print_field(report, key, value, indent);
			continue;
		}
		cli_print(report, "%*s%s:\n", indent, "", label(key).text);
		if (has_columns)
			print_columns(report, value, indent + INDENT);
		else
			print_group(report, value, indent + INDENT);
	}
}

void cli_tree_finish(struct cli_node root, const char *key)
{
	print_group(root.report, root.json, 0);
	cli_set(root.report, key, root.json);
}
