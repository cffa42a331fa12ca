#include "chips/tables.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"

void nor_table_warn(struct nor_table_warnings *warnings, const char *format, ...)
{
	if (warnings->count == NOR_MAX_TABLE_WARNINGS)
		return;

	char *text = warnings->text[warnings->count];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(warnings->text[0]), format, arguments);
	va_end(arguments);

	for (size_t i = 0; i < warnings->count; i++)
		if (strcmp(warnings->text[i], text) == 0)
			return;
	warnings->count++;
}

void nor_table_compare_size(struct nor_table_warnings *warnings, const struct nor_chip *chip,
			    const char *what, uint64_t in_table, uint64_t in_row)
{
	if (in_table != in_row)
		nor_table_warn(warnings, "the table gives a %s of %s, but that of the %s is %s",
			       what, number_format_size(in_table).text, chip->name,
			       number_format_size(in_row).text);
}

void nor_table_compare_supply(struct nor_table_warnings *warnings, const struct nor_chip *chip,
			      uint16_t min_mv, uint16_t max_mv)
{
	if (min_mv != chip->supply_min_mv || max_mv != chip->supply_max_mv)
		nor_table_warn(
			warnings, "the table gives a supply of %u-%u mV, but the %s takes %u-%u mV",
			min_mv, max_mv, chip->name, chip->supply_min_mv, chip->supply_max_mv);
}
