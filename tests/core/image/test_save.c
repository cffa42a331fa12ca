#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/image/save.h"
#include "tests/core/image/loading.h"

static const struct nor_save_options by_extension = { 0 };

static void assert_holds(const char *path, const char *text)
{
	struct byte_buffer contents = test_read_file(path);

	assert_true(byte_buffer_append(&contents, "", 1));
	assert_string_equal((const char *)contents.data, text);
	byte_buffer_free(&contents);
}

static void each_format_is_written_as_specified(void **state)
{
	static const struct {
		const char *file;
		struct nor_save_options options;
		const char *text;
	} cases[] = {
		{ "a.dump", { 0 }, "AB" },
		{ "a.hex", { .format = NOR_FORMAT_BIN }, "AB" },
		{ "a.HEX", { 0 }, ":0200100041426B\n:00000001FF\n" },
		{ "a.hex",
		  { .base = 0xffef },
		  ":01FFFF0041C0\n:020000040001F9\n:0100000042BD\n:00000001FF\n" },
		{ "a.srec", { 0 }, "S0030000FC\nS1050010414267\nS5030001FB\nS9030000FC\n" },
		{ "a.s19",
		  { .base = 0x10000 },
		  "S0030000FC\nS206010010414265\nS5030001FB\nS804000000FB\n" },
		{ "a.s37", { 0 }, "S0030000FC\nS30700000010414265\nS5030001FB\nS70500000000FA\n" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct test_path path = test_scratch("%s", cases[i].file);
		struct nor_error error = { 0 };

		assert_true(nor_image_save_bytes(path.text, 0x10, (const uint8_t *)"AB", 2,
						 &cases[i].options, &error));
		assert_holds(path.text, cases[i].text);
	}
}

static struct nor_image random_image(uint64_t seed)
{
	static const uint32_t starts[] = { 0, 0xff00, 0xffff00, 0x60000000, 0xfff80000 };
	uint64_t address = starts[seed % ARRAY_LEN(starts)];
	struct nor_image image = { 0 };
	struct nor_error error = { 0 };
	uint8_t data[600];

	for (uint32_t left = 1 + random_below(&seed, 6); left; left--) {
		size_t length = 1 + random_below(&seed, sizeof(data));

		address += random_below(&seed, 2) ? random_below(&seed, 4)
						  : random_below(&seed, KIB(70));
		random_fill(&seed, data, length);
		assert_true(nor_image_put(&image, address, data, length, &error));
		address += length;
	}
	return image;
}

static void what_is_saved_loads_the_same(void **state)
{
	static const char *const names[] = { "a.hex",	 "a.s19", "a.s28.gz",
					     "a.hex.gz", "a.bin", "a.bin.gz" };

	(void)state;
	for (uint64_t seed = 0; seed < 30; seed++) {
		struct test_path path = test_scratch("%s", names[seed % ARRAY_LEN(names)]);
		struct nor_image image = random_image(seed);
		uint64_t start = nor_image_start(&image);
		struct nor_loaded loaded;
		struct nor_error error = { 0 };

		assert_true(nor_image_save(path.text, &image, &by_extension, &error));
		assert_true(nor_image_load(path.text, &(struct nor_load_options){ 0 }, &loaded,
					   &error));
		assert_int_equal(loaded.gzipped, strstr(path.text, ".gz") != NULL);
		assert_warning(path.text, &loaded.warnings, NULL);
		if (loaded.format == NOR_FORMAT_BIN) {
			assert_true(nor_image_fill(&image, start, nor_image_end(&image) - start,
						   0xff, &error));
			loaded.image.segments[0].address = start;
		}
		assert_same_image(&loaded.image, &image);
		nor_image_free(&loaded.image);
		nor_image_free(&image);
	}
}

static void what_cannot_be_saved_is_known_beforehand(void **state)
{
	static const struct {
		const char *file;
		uint64_t address, length;
		enum nor_error_kind kind;
		const char *reason;
	} cases[] = {
		{ "missing/a.bin", 0, 1, NOR_ERR_FILE, "cannot create" },
		{ ".", 0, 1, NOR_ERR_FILE, "not a folder" },
		{ "a.elf", 0, 1, NOR_ERR_USAGE, "only read" },
		{ "a.hex", UINT32_MAX, 2, NOR_ERR_FILE, "end at 0xFFFFFFFF" },
		{ "a.bin", 0, MIB(512) + 1, NOR_ERR_FILE, "limit of 512 MiB" },
	};
	struct test_path unused = test_scratch("fresh.hex");
	struct nor_error error = { 0 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		assert_false(nor_image_save_check(test_scratch("%s", cases[i].file).text,
						  &by_extension, cases[i].address, cases[i].length,
						  fresh(&error)));
		assert_refusal(cases[i].file, &error, cases[i].kind, cases[i].reason);
	}
	assert_true(nor_image_save_check(unused.text, &by_extension, UINT32_MAX, 1, &error));
	assert_int_equal(access(unused.text, F_OK), -1);
}

static void a_full_disk_leaves_the_old_file(void **state)
{
	static const uint8_t data[KIB(300)];
	struct test_path path = test_scratch("kept.bin");
	struct nor_error error = { 0 };
	struct rlimit usual;

	(void)state;
	test_write_file(path.text, "old", 3);
	signal(SIGXFSZ, SIG_IGN);
	assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
	/* The short one fails only when it is flushed. */
	for (size_t length = 300; length <= sizeof(data); length *= KIB(1)) {
		assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 100, usual.rlim_max }),
				 0);

		bool saved = nor_image_save_bytes(path.text, 0, data, length, &by_extension,
						  fresh(&error));

		assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
		assert_false(saved);
		assert_refusal("full", &error, NOR_ERR_FILE, "free some space");
		assert_holds(path.text, "old");
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_format_is_written_as_specified),
		cmocka_unit_test(what_is_saved_loads_the_same),
		cmocka_unit_test(what_cannot_be_saved_is_known_beforehand),
		cmocka_unit_test(a_full_disk_leaves_the_old_file),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
