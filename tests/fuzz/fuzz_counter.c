/* Counter files: whatever is accepted must, once advanced, read as the following number. */
#include "core/production/counter.h"
#include "tests/fuzz/fuzz.h"

static void check_advance(const struct nor_text *text, const struct nor_counter *counter)
{
	struct byte_buffer contents = { 0 };
	struct nor_counter after;
	struct nor_error error = { 0 };
	struct nor_text again;

	FUZZ_REQUIRE(nor_counter_advance(text, counter, &contents));
	FUZZ_REQUIRE(nor_text_decode("again", &contents, &again, &error));
	FUZZ_REQUIRE(nor_counter_parse(&again, &after, &error));
	FUZZ_REQUIRE(after.next == counter->next + 1 && after.last == counter->last);
	nor_text_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct byte_buffer contents = fuzz_copy(data, size);
	struct nor_counter counter;
	struct nor_error error = { 0 };
	struct nor_text text;

	/* nor_text_read refuses a NUL before the parser could see it. */
	if (nor_text_decode("input", &contents, &text, &error) &&
	    strlen(text.data) == text.length && nor_counter_parse(&text, &counter, &error) &&
	    counter.next <= counter.last)
		check_advance(&text, &counter);
	nor_text_free(&text);
	return 0;
}
