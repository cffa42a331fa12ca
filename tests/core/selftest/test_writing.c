/* Whichever line is stuck or shorted, a write that reports success has the cells right. */
#include <string.h>

#include "core/engine/write.h"
#include "tests/core/selftest/selftest_steps.h"

#define PIECE_BYTES 64

/*
 * Writes a piece at `offset`, and the same again at `twin`. Returns whether that was said to have
 * worked, and puts the cells back.
 */
static bool try_write(struct rig *rig, const uint8_t *old, uint32_t offset, uint32_t twin)
{
	const struct nor_write_options options = { 0 };
	struct nor_write_result result = { 0 };
	struct nor_image image = { 0 };
	uint8_t piece[PIECE_BYTES];
	uint64_t seed = offset;

	random_fill(&seed, piece, sizeof(piece));
	assert_true(nor_image_put(&image, offset, piece, sizeof(piece), &rig->error));
	assert_true(twin == offset ||
		    nor_image_put(&image, twin, piece, sizeof(piece), &rig->error));

	bool done = rig_try_open(rig) &&
		    nor_write(&rig->device, &image, &options, &result, fresh(&rig->error));

	done = rig_try_close(rig) && done;
	if (done) {
		uint8_t *cells = rig_array(rig);

		assert_memory_equal(cells + offset, piece, sizeof(piece));
		assert_memory_equal(cells + twin, piece, sizeof(piece));
		memcpy(cells + offset, old + offset, sizeof(piece));
		memcpy(cells + twin, old + twin, sizeof(piece));
		if (memcmp(cells, old, rig_size(rig)) != 0)
			fail_msg("%s: a write at %#x changed other bytes", rig->device.chip.name,
				 offset);
	}
	clear_faults(rig);
	if (!done)
		memcpy(rig_array(rig), old, rig_size(rig));
	nor_write_result_free(&result);
	nor_image_free(&image);
	return done;
}

/* A faulty line makes the programmer break the chip's rules, so violations are expected here. */
static void sweep(struct selftest_setup setup, bool with_data, uint32_t share)
{
	uint64_t seed = 1;
	struct rig rig;

	setup_build(&rig, setup);
	if (with_data)
		fill_with_data(&rig);

	uint32_t size = rig_size(&rig);
	uint8_t *old = memcpy(test_malloc(size), rig_array(&rig), size);
	bool is_serial = !setup.board;
	unsigned first = is_serial ? LINE_SIO0 : LINE_DQ0;
	unsigned end = is_serial ? LINE_COUNT : LINE_A0 + (unsigned)__builtin_ctz(size) - 1;

	assert_true(try_write(&rig, old, size / 4, size / 4));
	for (unsigned line = first; line < end; line++) {
		/* The two levels, and then each line that it could be shorted to. */
		for (unsigned variant = 0; variant < 2 + line - first; variant++) {
			uint32_t offset = random_below(&seed, size / PIECE_BYTES) * PIECE_BYTES;

			if (!is_sampled(&seed, variant < 2 || is_serial ? share : 12 * share))
				continue;
			if (variant < 2)
				arm_fault(&rig, "stuck", line, variant);
			else
				arm_fault(&rig, "short", line, first + variant - 2);
			try_write(&rig, old, offset, offset);
		}
	}
	test_free(old);
	rig_discard(&rig);
}

static void no_faulty_line_gives_a_false_success(void **state)
{
	(void)state;
	sweep((struct selftest_setup){ "SST39VF400A", NULL, "shift", NULL }, true, 1);
	sweep((struct selftest_setup){ "SST39VF400A", NULL, "mcp23s17", NULL }, false, 3);
	sweep((struct selftest_setup){ "SST38VF6401B", NULL, "shift", NULL }, false, 6);
	sweep((struct selftest_setup){ "generic-intel", NULL, "shift", "size=512K" }, false, 4);
	sweep((struct selftest_setup){ "SST26WF040B", "ft4222h", NULL, NULL }, true, 1);
	sweep((struct selftest_setup){ "generic-spi", "ft4222h", NULL, "size=256K" }, false, 1);
}

static void an_image_that_repeats_does_not_hide_a_dead_line(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ .chip = "SST39VF400A" });

	uint8_t *old = memcpy(test_malloc(rig_size(&rig)), rig_array(&rig), rig_size(&rig));

	assert_true(try_write(&rig, old, KIB(4), KIB(260)));
	for (unsigned level = 0; level < 2; level++) {
		arm_fault(&rig, "stuck", LINE_A0 + 17, level);
		assert_false(try_write(&rig, old, KIB(4), KIB(260)));
		assert_non_null(strstr(rig.error.advice, "A17 seems to have no effect"));
	}
	test_free(old);
	rig_finish(&rig);
}

static void a_short_that_spoils_only_kept_bytes_is_noticed(void **state)
{
	struct rig rig;

	(void)state;
	setup_build(&rig, (struct selftest_setup){ .chip = "SST39VF400A" });
	fill_with_data(&rig);

	uint8_t *old = memcpy(test_malloc(rig_size(&rig)), rig_array(&rig), rig_size(&rig));

	/* As if the short came after the checks of opening, which would name it. */
	rig.options.diagnose_wiring = true;
	/* Both lines are high throughout the piece, so that it lands where it should. */
	arm_fault(&rig, "short", LINE_A0 + 5, LINE_A0 + 9);
	assert_false(try_write(&rig, old, 0x716c0, 0x716c0));
	assert_int_equal(rig.error.kind, NOR_ERR_MISMATCH);
	test_free(old);
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_faulty_line_gives_a_false_success),
		cmocka_unit_test(a_short_that_spoils_only_kept_bytes_is_noticed),
		cmocka_unit_test(an_image_that_repeats_does_not_hide_a_dead_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
