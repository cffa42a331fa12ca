#include "core/production/json.h"

#include <string.h>

#include "base/buffer.h"
#include "base/utf8.h"
#include "base/util.h"

json_t *nor_json_text(const char *text)
{
	static const char replacement[] = "\xef\xbf\xbd";
	struct byte_buffer clean = { 0 };
	bool whole = true;

	if (!text)
		return json_null();
	for (const char *end = text + strlen(text); whole && text < end;) {
		uint32_t code;
		size_t length = utf8_decode(text, end, &code);

		whole = length ? byte_buffer_append(&clean, text, length)
			       : byte_buffer_append(&clean, replacement, strlen(replacement));
		text += MAX(length, (size_t)1);
	}

	json_t *string =
		whole ? json_stringn(clean.length ? (const char *)clean.data : "", clean.length)
		      : NULL;

	byte_buffer_free(&clean);
	return string;
}

json_t *nor_json_append(json_t *array, json_t *item)
{
	if (json_array_append_new(array, item) == 0)
		return array;
	json_decref(array);
	return NULL;
}

json_t *nor_json_error(const struct nor_error *error)
{
	return json_pack("{s:s, s:s, s:o, s:o}", "kind", nor_error_kind_name(error->kind), "reason",
			 nor_reason_name(error->reason), "message", nor_json_text(error->message),
			 "advice", nor_json_text(error->advice));
}
