/* What writes and comparisons came to, as text and JSON. */
#pragma once

#include "cli/command.h"
#include "core/engine/write.h"

/* Sets `key` to {count, first, pattern} if anything differs. */
void cli_report_difference(struct cli_report *report, const char *key,
			   const struct nor_difference *difference);

/* The plan and the result of writing `size` bytes, whether or not they were all `written`. */
void cli_report_write(const struct cli_call *call, uint64_t size, bool written,
		      const struct nor_write_result *result);

/* Confirms `outcome`; in a dry run, shows it as the intent and says if it could be undone. */
void cli_conclude(const struct cli_call *call, const char *outcome);
