/* Job files, and each of their words as a stamp. */
#include "core/production/job.h"
#include "core/production/stamp.h"
#include "tests/fuzz/fuzz.h"

static void try_as_stamp(const char *word, uint64_t serial)
{
	const struct nor_unit unit = { .has_serial = true, .serial = serial };
	const struct nor_stamp_room room = { 0, MIB(1), "the chip" };
	struct nor_columns columns = { 0 };
	struct nor_stamps stamps = { 0 };
	struct nor_image image = { 0 };

	if (!nor_stamps_add(&stamps, word, NULL) ||
	    !nor_stamps_list_columns(&stamps, &columns, NULL) ||
	    !nor_stamps_check(&stamps, &unit, room, NULL))
		return;
	FUZZ_REQUIRE(nor_stamps_check(&stamps, NULL, room, NULL));
	FUZZ_REQUIRE(nor_stamps_apply(&stamps, &unit, &image, NULL));
	FUZZ_REQUIRE(image.count == 1 && nor_image_end(&image) <= room.end);
	FUZZ_REQUIRE(!stamps.items[0].size || nor_image_size(&image) == stamps.items[0].size);
	nor_image_free(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct byte_buffer contents = fuzz_copy(data, size);
	struct nor_job job = { 0 };
	struct nor_text text;

	if (nor_text_decode("input", &contents, &text, NULL) && nor_job_parse(&text, &job, NULL)) {
		for (size_t i = 0; i < job.count; i++) {
			const struct nor_job_line *line = &job.lines[i];

			FUZZ_REQUIRE(line->word_count && line->number > (i ? line[-1].number : 0));
			for (size_t word = 0; word < line->word_count; word++)
				try_as_stamp(line->words[word], size);
		}
	}
	nor_job_free(&job);
	nor_text_free(&text);
	return 0;
}
