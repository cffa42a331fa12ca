/* The sparse image and its checksums, against a plain array. */
#include "core/image/checksum.h"
#include "tests/core/image/loading.h"

#define SPACE 96
#define GAP (-1)

static void assert_matches(const struct nor_image *image, const int model[SPACE])
{
	uint8_t bytes[SPACE] = { 0 };
	size_t size = 0, runs = 0;

	nor_image_read(image, 0, bytes, SPACE);
	for (size_t at = 0; at < SPACE; at++) {
		size_t index = nor_image_find(image, at);

		assert_int_equal(index < image->count && image->segments[index].address <= at,
				 model[at] != GAP);
		assert_int_equal(bytes[at], model[at] == GAP ? 0 : model[at]);
		size += model[at] != GAP;
		runs += model[at] != GAP && (at == 0 || model[at - 1] == GAP);
	}
	assert_int_equal(nor_image_size(image), size);
	assert_int_equal(image->count, runs);
}

static void change_both(struct nor_image *image, int model[SPACE], uint64_t *seed)
{
	uint32_t start = random_below(seed, SPACE - 16), length = random_below(seed, 16);
	uint32_t choice = random_below(seed, 10);
	struct nor_image top = { 0 };
	struct nor_error error = { 0 };
	uint8_t data[16];

	random_fill(seed, data, sizeof(data));
	if (choice == 0) {
		nor_image_clip(image, start / 2, length * 5);
		for (uint32_t at = 0; at < SPACE; at++)
			model[at] = at - start / 2 < length * 5 ? model[at] : GAP;
	} else if (choice < 3) {
		assert_true(nor_image_swap_pairs(image, &error));
		for (size_t at = 0; at < SPACE; at += 2) {
			int low = model[at];

			model[at] = model[at + 1];
			model[at + 1] = low;
		}
	} else if (choice < 5) {
		assert_true(nor_image_fill(image, start, length, data[0], &error));
		for (size_t at = start; at < start + length; at++)
			model[at] = model[at] == GAP ? data[0] : model[at];
	} else {
		assert_true(nor_image_put(&top, start, data, length, &error));
		assert_true(nor_image_overlay(image, &top, &error));
		for (size_t i = 0; i < length; i++)
			model[start + i] = data[i];
	}
	nor_image_free(&top);
}

static void any_changes_agree_with_a_plain_array(void **state)
{
	(void)state;
	for (uint64_t round = 0; round < 200; round++) {
		struct nor_image image = { 0 };
		uint64_t seed = round;
		int model[SPACE];

		for (size_t at = 0; at < SPACE; at++)
			model[at] = GAP;
		for (int step = 0; step < 20; step++) {
			change_both(&image, model, &seed);
			assert_matches(&image, model);
		}
		nor_image_free(&image);
	}
}

static void checksums_give_the_published_values(void **state)
{
	(void)state;
	assert_string_equal(nor_checksum_bytes((const uint8_t *)"123456789", 9).crc32, "cbf43926");
	assert_string_equal(nor_checksum_bytes((const uint8_t *)"abc", 3).sha256,
			    "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
	assert_string_equal(nor_checksum_bytes(NULL, 0).crc32, "00000000");
}

static struct nor_image two_bytes_apart(uint64_t gap)
{
	struct nor_image image = { 0 };
	struct nor_error error = { 0 };

	assert_true(nor_image_put(&image, 7, (const uint8_t *)"a", 1, &error));
	assert_true(nor_image_put(&image, 8 + gap, (const uint8_t *)"b", 1, &error));
	return image;
}

static void gaps_count_as_ff(void **state)
{
	static const uint32_t gaps[] = { 0, 1, 4095, 4096, 4097, 8192, 12288, 300001 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(gaps); i++) {
		struct nor_image image = two_bytes_apart(gaps[i]);
		struct nor_checksums sparse = nor_checksum_image(&image);
		struct nor_error error = { 0 };

		assert_true(nor_image_fill(&image, 8, gaps[i], 0xff, &error));

		struct nor_checksums flat = nor_checksum_bytes(image.segments[0].data, gaps[i] + 2);

		assert_string_equal(sparse.crc32, flat.crc32);
		assert_string_equal(sparse.sha256, flat.sha256);
		nor_image_free(&image);
	}
}

/* The polynomial is primitive, so a run of FF that is 2^32 - 1 bytes longer changes nothing. */
static void a_vast_gap_has_a_crc_but_no_sha256(void **state)
{
	struct nor_image near = two_bytes_apart(5);
	struct nor_image far = two_bytes_apart(5 + (uint64_t)UINT32_MAX * 4000000001u);

	(void)state;
	assert_string_equal(nor_checksum_image(&far).crc32, nor_checksum_image(&near).crc32);
	assert_string_equal(nor_checksum_image(&far).sha256, "");
	nor_image_free(&near);
	nor_image_free(&far);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_changes_agree_with_a_plain_array),
		cmocka_unit_test(checksums_give_the_published_values),
		cmocka_unit_test(gaps_count_as_ff),
		cmocka_unit_test(a_vast_gap_has_a_crc_but_no_sha256),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
