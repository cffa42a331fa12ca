/* What `sfdp` and `cfi` share: getting a table's bytes from a chip or a file, and saving them. */
#pragma once

#include "chips/tables.h"
#include "cli/command.h"
#include "cli/tables/tree.h"

#define CLI_TABLE_OPTIONS (CLI_SET(CLI_FROM) | CLI_SET(CLI_RAW))

struct cli_table_kind {
	const char *command; /* also its field in the JSON */
	const char *title;
	enum nor_bus bus;
	const char *other_command; /* the one for parts on the other bus */
	const char *layout_advice;
	/*
	 * Decodes into `root`, and compares with `chip` unless that is NULL. Returns NULL, or the
	 * decoder's phrase for why it cannot.
	 */
	const char *(*decode)(const struct byte_buffer *table, const struct nor_chip *chip,
			      struct cli_node root, struct nor_table_warnings *warnings);
};

bool cli_table_prepare(struct cli_call *call, struct nor_error *error);
bool cli_table_run(const struct cli_table_kind *kind, const struct cli_call *call,
		   struct nor_error *error);
