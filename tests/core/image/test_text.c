#include "core/text/text.h"
#include "tests/core/image/loading.h"

static bool read_literal(struct literal stored, size_t limit, struct nor_text *text,
			 struct nor_error *error)
{
	static struct test_path path;

	path = test_scratch("text");
	test_write_file(path.text, stored.data, stored.length);
	return nor_text_read(path.text, limit, text, error);
}

static void every_way_of_saving_gives_the_same_text(void **state)
{
	static const struct {
		const char *name;
		struct literal stored;
		const char *text;
	} cases[] = {
		{ "empty", LITERAL(""), "" },
		{ "only a mark", LITERAL("\xff\xfe"), "" },
		{ "mixed line ends", LITERAL("1\r\n2\r3\n\r\n4\r\r\n5\r\r6"),
		  "1\n2\n3\n\n4\n5\n\n6" },
		{ "UTF-8 mark", LITERAL("\xef\xbb\xbfx\n"), "x\n" },
		{ "UTF-16LE", LITERAL("\xff\xfex\0\xe9\0\r\0\n\0"), "x\u00e9\n" },
		{ "UTF-16BE", LITERAL("\xfe\xff\0x\x4e\0"), "x\u4e00" },
		{ "surrogates", LITERAL("\xff\xfe\x3d\xd8\x00\xde"), "\U0001f600" },
		{ "UTF-32LE", LITERAL("\xff\xfe\0\0x\0\0\0"), "x" },
		{ "UTF-32BE", LITERAL("\0\0\xfe\xff\0\0\0x"), "x" },
		{ "unmarked UTF-16LE", LITERAL("x\0\n\0"), "x\n" },
		{ "unmarked UTF-16BE", LITERAL("\0x\0\n"), "x\n" },
		{ "unmarked UTF-32LE", LITERAL("x\0\0\0\n\0\0\0"), "x\n" },
		{ "unmarked UTF-32BE", LITERAL("\0\0\0x\0\0\0\n"), "x\n" },
		{ "padding", LITERAL("12345\x1a\x1a\0\0"), "12345" },
		{ "NUL padding is not UTF-16", LITERAL("12345\0\0\0"), "12345" },
		{ "padded UTF-16", LITERAL("\xff\xfex\0y\0\x1a"), "xy" },
		{ "a code page is left alone", LITERAL("\xe9t\xe9"), "\xe9t\xe9" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct nor_error error = { 0 };
		struct nor_text text;

		if (!read_literal(cases[i].stored, 100, &text, &error))
			fail_msg("%s: %s", cases[i].name, error.message);
		else if (strcmp(text.data, cases[i].text) != 0 || text.length != strlen(text.data))
			fail_msg("%s: read as '%s'", cases[i].name, text.data);
		nor_text_free(&text);
	}
}

static void what_is_not_text_is_refused(void **state)
{
	static const struct {
		struct literal stored;
		const char *reason;
	} cases[] = {
		{ LITERAL("first\nsec\0ond"), "line 2: this is not text" },
		{ LITERAL("\xff\xfe\n\0\x00\xdcx\0"), "line 2: the UTF-16LE text is damaged" },
		{ LITERAL("\xff\xfex\0y"), "cut short" },
		{ LITERAL("seventeen letters"), "limit of 16 bytes" },
	};
	struct nor_error error = { 0 };
	struct nor_text text;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		assert_false(read_literal(cases[i].stored, 16, &text, fresh(&error)));
		assert_refusal(cases[i].reason, &error, NOR_ERR_FILE, cases[i].reason);
	}
	assert_false(nor_text_read("/dev/zero", MIB(1), &text, fresh(&error)));
	assert_refusal("endless", &error, NOR_ERR_FILE, "limit of 1 MiB");
	assert_false(nor_text_read("/", 16, &text, fresh(&error)));
	assert_int_equal(error.kind, NOR_ERR_FILE);
}

static void lines_are_numbered_and_trimmed(void **state)
{
	static const char *const expected[] = { "a b", "", "\u00e0" };
	struct nor_line line = { 0 };
	struct nor_error error = { 0 };
	struct nor_text text;

	(void)state;
	assert_true(read_literal((struct literal)LITERAL("\t a b\u00a0 \r\n\u3000\r\u00e0\n"), 100,
				 &text, &error));
	for (size_t i = 0; i < ARRAY_LEN(expected); i++) {
		assert_true(nor_text_next_line(&text, &line));

		struct nor_line trimmed = nor_line_trim(line);

		assert_int_equal(trimmed.number, i + 1);
		assert_int_equal(trimmed.end - trimmed.start, strlen(expected[i]));
		assert_memory_equal(trimmed.start, expected[i], strlen(expected[i]));
	}
	assert_false(nor_text_next_line(&text, &line));
	nor_text_free(&text);
}

static void only_well_formed_utf8_passes(void **state)
{
	static const char good[] = "a\u00e9\u20ac\U0001f600";
	static const char *const bad[] = { "\xe9t",	   "\x80",     "\xc0\x80",
					   "\xed\xa0\x80", "\xe2\x82", "\xf4\x90\x80\x80" };

	(void)state;
	assert_true(nor_text_is_utf8(good, good + strlen(good)));
	for (size_t i = 0; i < ARRAY_LEN(bad); i++)
		assert_false(nor_text_is_utf8(bad[i], bad[i] + strlen(bad[i])));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_way_of_saving_gives_the_same_text),
		cmocka_unit_test(what_is_not_text_is_refused),
		cmocka_unit_test(lines_are_numbered_and_trimmed),
		cmocka_unit_test(only_well_formed_utf8_passes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
