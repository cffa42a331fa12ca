/* Published files, with the checksums on which other tools agree. */
#include "core/image/checksum.h"
#include "tests/core/image/loading.h"

struct sample {
	const char *name;
	uint32_t lowest, highest;
	const char *crc32;
	const char *refusal;
	bool cut_short;
};

static const struct sample samples[] = {
	{ "imxrt1060-blinky.hex", 0x60002000, 0x600052cb, .crc32 = "13fbddd4" },
	{ "stm32-odd-records.hex", 0x08004000, 0x080044e5, .crc32 = "78064e64" },
	{ "iar-start-record.hex", 0, 0x2569, .crc32 = "905ba613" },
	{ "avr-segment-records.hex", 0x3fe00, 0x3ffff, .crc32 = "7f81838a" },
	{ "pic32-lowercase-no-eof.hex", 0x1fc00000, 0x1fc0ffdf, "9d2961d5", .cut_short = true },
	{ "pic32-overlap.hex", .refusal = "line 442: two values for address 0x1FC00AC0" },
	{ "cpm-ctrl-z.hex", 0xfcf, 0x122e, .crc32 = "c539afc0" },
	{ "text-and-two-eofs.hex", 0, 0x161, .crc32 = "c43df5af" },
	{ "sqtp-serials.hex", .refusal = "line 2: two values for address 0x00000000" },
	{ "lpc55-ext-flash.s19", 0x08001000, 0x08002d3b, .crc32 = "a6d20a72" },
	{ "unsorted-crlf.s19", 0x1000, 0xffff, .crc32 = "2cbce1f6" },
	{ "no-header-no-end.s19", 0x100, 0x13f, .crc32 = "506e38f1" },
};

static void check_as(const char *name, const struct sample *sample, const struct byte_buffer *file)
{
	struct nor_loaded loaded;
	struct nor_error error = { 0 };
	bool done = load_bytes(name, file->data, file->length, &loaded, &error);

	if (sample->refusal) {
		assert_false(done);
		assert_refusal(name, &error, NOR_ERR_FILE, sample->refusal);
		return;
	}
	if (!done)
		fail_msg("%s", error.message);
	assert_int_equal(nor_image_start(&loaded.image), sample->lowest);
	assert_int_equal(nor_image_end(&loaded.image) - 1, sample->highest);
	assert_string_equal(nor_checksum_image(&loaded.image).crc32, sample->crc32);
	assert_int_equal(loaded.cut_short, sample->cut_short);
	assert_warning(name, &loaded.warnings, sample->cut_short ? "cut short" : NULL);
	nor_image_free(&loaded.image);
}

static void check_sample(void **state)
{
	const struct sample *sample = *state;
	struct byte_buffer file = test_read_file(test_sample("images/%s", sample->name).text);

	check_as(sample->name, sample, &file);
	check_as("-", sample, &file);
	byte_buffer_free(&file);
}

int main(void)
{
	struct CMUnitTest tests[ARRAY_LEN(samples)];

	for (size_t i = 0; i < ARRAY_LEN(samples); i++)
		tests[i] = (struct CMUnitTest){
			.name = samples[i].name,
			.test_func = check_sample,
			.initial_state = (void *)&samples[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
