/* Reading a command's range into memory. */
#pragma once

#include "cli/range.h"
#include "core/device/device.h"
#include "core/image/checksum.h"

/*
 * Honours --verify and --swap, and reports range and checksums. The caller frees `span->data`
 * whatever the result.
 */
bool cli_read_range(const struct cli_call *call, struct nor_span *span, struct nor_checksums *sums,
		    struct nor_error *error);
