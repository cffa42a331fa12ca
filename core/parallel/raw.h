/* Bus cycles as the user spells them. */
#pragma once

#include "core/driver.h"

/* As nor_protocol.raw. */
bool x16_raw(struct adapter *adapter, const char *const *words, size_t count,
	     struct nor_raw_result *result, struct nor_error *error);
