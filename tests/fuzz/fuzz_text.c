/* Encodings and lines. */
#include "core/text/text.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct byte_buffer contents = fuzz_copy(data, size);
	struct nor_error error = { 0 };
	struct nor_text text;
	bool lines_are_utf8 = true;

	if (!nor_text_decode("input", &contents, &text, &error))
		return 0;
	FUZZ_REQUIRE(text.data[text.length] == '\0' && !memchr(text.data, '\r', text.length));
	for (struct nor_line line = { 0 }; nor_text_next_line(&text, &line);) {
		struct nor_line trimmed = nor_line_trim(line);

		FUZZ_REQUIRE(line.start <= trimmed.start && trimmed.start <= trimmed.end &&
			     trimmed.end <= line.end);
		lines_are_utf8 &= nor_text_is_utf8(line.start, line.end);
	}
	FUZZ_REQUIRE(lines_are_utf8 == nor_text_is_utf8(text.data, text.data + text.length));
	nor_text_free(&text);
	return 0;
}
