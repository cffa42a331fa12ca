#include "core/raw_result.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"

bool nor_raw_result_add(struct nor_raw_result *result, size_t word_index, size_t length,
			struct nor_error *error)
{
	size_t start = result->bytes.length;

	if (length > NOR_RAW_MAX_REPLY_BYTES - start)
		return nor_fail(error, NOR_ERR_USAGE, "read less, or use `norprog read`",
				"one chain may read at most %s",
				number_format_size(NOR_RAW_MAX_REPLY_BYTES).text);

	struct nor_raw_reply *replies = array_reserve(result->replies, &result->capacity,
						      result->count + 1, sizeof(*replies));

	if (!replies)
		return nor_fail_memory(error);
	result->replies = replies;

	uint8_t *bytes = byte_buffer_extend(&result->bytes, length);

	if (!bytes)
		return nor_fail_memory(error);
	memset(bytes, 0, length);
	replies[result->count++] = (struct nor_raw_reply){ word_index, start, length };
	return true;
}

void nor_raw_result_free(struct nor_raw_result *result)
{
	free(result->replies);
	byte_buffer_free(&result->bytes);
	*result = (struct nor_raw_result){ 0 };
}
