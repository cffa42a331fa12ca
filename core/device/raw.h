/* Frames or bus cycles exactly as the user spells them, with no recovery and no identification. */
#pragma once

#include "adapters/adapter.h"
#include "core/raw_result.h"

/* Checks the chain for this board, and fills in all of `result` but the replies' bytes. */
bool nor_raw_check(enum adapter_board board, const char *const *words, size_t count,
		   struct nor_raw_result *result, struct nor_error *error);
bool nor_raw_run(struct adapter *adapter, const char *const *words, size_t count,
		 struct nor_raw_result *result, struct nor_error *error);
