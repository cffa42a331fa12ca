/* Lists of per-unit values, as CSV or SQTP, and their cells in every form of stamp. */
#include "core/production/stamp.h"
#include "tests/fuzz/fuzz.h"

static void try_stamps(const struct nor_values *values)
{
	static const char *const spellings[] = { "0=hex:mac",	 "0=hex6:mac",	    "0=u64be:mac",
						 "0=text:{mac}", "0=text8:{mac:x}", "0=u16le",
						 "sqtp" };
	const struct nor_stamp_room room = { 0, MIB(1), "the chip" };

	for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
		struct nor_stamps stamps = { 0 };

		FUZZ_REQUIRE(nor_stamps_add(&stamps, spellings[i], NULL));
		for (size_t row = 0; row < MIN(values->row_count, (size_t)4); row++) {
			const struct nor_unit unit = { .values = values, .row = row };
			struct nor_image image = { 0 };

			FUZZ_REQUIRE(!nor_stamps_check(&stamps, &unit, room, NULL) ||
				     nor_stamps_apply(&stamps, &unit, &image, NULL));
			nor_image_free(&image);
		}
	}
}

static void try_column(const struct nor_text *text, const char *column)
{
	struct nor_columns wanted = { 0 };
	struct nor_values values;
	size_t lines[2];

	FUZZ_REQUIRE(nor_columns_add(&wanted, column, NULL));
	if (nor_values_parse(text, &wanted, &values, NULL)) {
		FUZZ_REQUIRE(values.row_count);
		for (size_t row = 0; row < values.row_count; row++)
			FUZZ_REQUIRE(nor_values_cell(&values, row, column));
		FUZZ_REQUIRE(nor_values_find_repeat(&values, column, lines, NULL));
		FUZZ_REQUIRE(lines[0] <= lines[1]);
		try_stamps(&values);
	}
	nor_values_free(&values);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct byte_buffer contents = fuzz_copy(data, size);
	struct nor_text text;

	if (nor_text_decode("input", &contents, &text, NULL)) {
		try_column(&text, "mac");
		try_column(&text, NOR_SQTP_COLUMN);
	}
	nor_text_free(&text);
	return 0;
}
