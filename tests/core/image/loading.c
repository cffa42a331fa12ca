#include "tests/core/image/loading.h"

#include <inttypes.h>
#include <stdio.h>

struct byte_buffer buffer_of(const void *data, size_t length)
{
	struct byte_buffer buffer = { 0 };

	assert_true(byte_buffer_append(&buffer, data, length));
	return buffer;
}

bool load_bytes(const char *name, const void *data, size_t length, struct nor_loaded *out,
		struct nor_error *error)
{
	struct byte_buffer contents = buffer_of(data, length);

	*error = (struct nor_error){ 0 };
	return nor_image_load_bytes(name, &contents, &(struct nor_load_options){ 0 }, out, error);
}

void assert_image(const char *row, const struct nor_image *image, const char *expected)
{
	char text[512] = "";
	FILE *stream = fmemopen(text, sizeof(text) - 1, "w");

	assert_non_null(stream);
	for (size_t i = 0; i < image->count; i++) {
		fprintf(stream, "%s%" PRIx64 ":", i ? " " : "", image->segments[i].address);
		for (size_t at = 0; at < image->segments[i].length; at++)
			fprintf(stream, "%02x", image->segments[i].data[at]);
	}
	fclose(stream);
	if (strcmp(text, expected) != 0)
		fail_msg("%s: the image is '%s', not '%s'", row, text, expected);
}

void assert_same_image(const struct nor_image *actual, const struct nor_image *expected)
{
	assert_int_equal(actual->count, expected->count);
	for (size_t i = 0; i < expected->count; i++) {
		const struct nor_segment *got = &actual->segments[i],
					 *want = &expected->segments[i];

		assert_int_equal(got->address, want->address);
		assert_int_equal(got->length, want->length);
		assert_memory_equal(got->data, want->data, want->length);
	}
}

void assert_refusal(const char *row, const struct nor_error *error, enum nor_error_kind kind,
		    const char *part)
{
	if (error->kind != kind || !error->advice[0] ||
	    (!strstr(error->message, part) && !strstr(error->advice, part)))
		fail_msg("%s: expected '%s', got %s: %s; %s", row, part,
			 nor_error_kind_name(error->kind), error->message, error->advice);
}

void assert_warning(const char *row, const struct nor_file_warnings *warnings, const char *part)
{
	const char *first = warnings->count ? warnings->text[0] : "";

	if (part ? !strstr(first, part) : warnings->count != 0)
		fail_msg("%s: the first warning is '%s'", row, first);
}
