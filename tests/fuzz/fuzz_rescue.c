/* Rescue files, for the chip that tests/fixtures/rescue-v1.rescue belongs to. */
#include <stdlib.h>
#include <string.h>

#include "core/journal/record.h"
#include "tests/fuzz/fuzz.h"

static void check_record(const struct nor_rescue_record *record, const struct nor_device *device)
{
	struct nor_text text = { .name = "copy", .data = nor_rescue_record_format(record, device) };
	struct nor_rescue_record again = { 0 };
	struct nor_error error = { 0 };

	FUZZ_REQUIRE(nor_image_end(&record->bytes) <= device->chip.size);
	for (size_t i = 0; i < record->lock_count; i++)
		FUZZ_REQUIRE(record->locks[i].offset < device->chip.size);

	FUZZ_REQUIRE(text.data);
	text.length = strlen(text.data);
	FUZZ_REQUIRE(nor_rescue_record_parse(&again, device, &text, &error));
	FUZZ_REQUIRE(strcmp(nor_rescue_record_checksum(&again).text,
			    nor_rescue_record_checksum(record).text) == 0);
	nor_rescue_record_free(&again);
	free(text.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct nor_device device = {
		.chip = *nor_chip_by_name("SST26WF040B"),
		.factory_id = { 0xc1, 0x5c, 0x02, 0x89, 0xec, 0x2d, 0x0a, 0x91 },
		.factory_id_length = 8,
	};
	struct byte_buffer contents = fuzz_copy(data, size);
	struct nor_rescue_record record = { 0 };
	struct nor_error error = { 0 };
	struct nor_text text;

	if (nor_text_decode("input", &contents, &text, &error) &&
	    nor_rescue_record_parse(&record, &device, &text, &error))
		check_record(&record, &device);
	else
		FUZZ_REQUIRE(error.message[0] && error.advice[0] && !record.bytes.count &&
			     !record.lock_count);
	nor_rescue_record_free(&record);
	nor_text_free(&text);
	return 0;
}
