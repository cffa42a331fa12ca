/* The planner, with no chip: from an image and what a chip holds to a list of steps. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/core/engine/cells.h"

#define SST26 "SST26WF016B"
#define WHOLE                                                                                      \
	{                                                                                          \
		0, MIB(2)                                                                          \
	}

/* About those of an SST26 at 30 MHz: a sector takes as long to program as to erase. */
static const struct nor_costs costs = { .read_ns_per_kib = 273000, .program_ns_per_kib = 4400000 };

/* The chip holds other data, but for the ranges `same` and `blank`. */
struct plan_case {
	const char *name;
	const char *chip; /* NULL: the SST26 */
	struct nor_range image[2];
	struct nor_range same;
	struct nor_range blank;
	struct nor_range locked;
	bool only_clears_bits;
	/* A run of like erases is COUNT x SIZE by OPCODE at OFFSET; "put" only programs. */
	const char *steps;
};

/* clang-format off */
static const struct plan_case cases[] = {
	{ .name = "one byte takes one sector", .image = { { 0x12345, 1 } },
	  .steps = "1 x 4K by 20 at 12000" },
	{ .name = "two bytes astride a line take two", .image = { { 0x10fff, 2 } },
	  .steps = "2 x 4K by 20 at 10000" },
	{ .name = "a middle block takes one erase", .image = { { 0x10000, KIB(64) } },
	  .steps = "1 x 64K by d8 at 10000" },
	{ .name = "the bottom 64 KiB is five blocks", .image = { { 0, KIB(64) } },
	  .steps = "4 x 8K by d8 at 0, 1 x 32K by d8 at 8000" },
	{ .name = "so is the top, mirrored", .image = { { 0x1f0000, KIB(64) } },
	  .steps = "1 x 32K by d8 at 1f0000, 4 x 8K by d8 at 1f8000" },
	{ .name = "32 KiB in the middle is no block", .image = { { 0x20000, KIB(32) } },
	  .steps = "8 x 4K by 20 at 20000" },
	{ .name = "a block never takes a sector that the image leaves alone",
	  .image = { { 0x10000, KIB(60) } },
	  .steps = "15 x 4K by 20 at 10000" },
	{ .name = "it may take sectors whose other bytes are saved anyway",
	  .image = { { 0x10001, KIB(64) - 2 } },
	  .steps = "1 x 64K by d8 at 10000" },
	{ .name = "but not such a sector that already matches",
	  .image = { { 0x10001, KIB(64) - 1 } }, .same = { 0x10000, KIB(4) },
	  .steps = "15 x 4K by 20 at 11000" },
	{ .name = "a gap between segments is left alone", .image = { { 0x1000, 16 }, { 0x5000, 16 } },
	  .steps = "1 x 4K by 20 at 1000, 1 x 4K by 20 at 5000" },

	{ .name = "what matches is skipped", .image = { WHOLE }, .same = WHOLE, .steps = "" },
	{ .name = "a difference in the very last byte is found", .image = { WHOLE },
	  .same = { 0, MIB(2) - 1 },
	  .steps = "1 x 4K by 20 at 1ff000" },
	{ .name = "eight changed sectors are cheaper alone",
	  .image = { { 0x10000, KIB(64) } }, .same = { 0x10000, KIB(32) },
	  .steps = "8 x 4K by 20 at 18000" },
	{ .name = "nine are cheaper as a block",
	  .image = { { 0x10000, KIB(64) } }, .same = { 0x10000, KIB(28) },
	  .steps = "1 x 64K by d8 at 10000" },

	{ .name = "other data throughout takes the chip erase", .image = { WHOLE }, .steps = "chip" },
	{ .name = "even if a block must then be written again", .image = { WHOLE },
	  .same = { 0x10000, KIB(64) }, .steps = "chip" },
	{ .name = "but not three", .image = { WHOLE }, .same = { 0, KIB(192) },
	  .steps = "28 x 64K by d8 at 30000, 1 x 32K by d8 at 1f0000, 4 x 8K by d8 at 1f8000" },
	{ .name = "nor if it would take a sector outside the image",
	  .image = { { KIB(4), MIB(2) - KIB(4) } },
	  .steps = "1 x 4K by 20 at 1000, 3 x 8K by d8 at 2000, 1 x 32K by d8 at 8000, "
		   "30 x 64K by d8 at 10000, 1 x 32K by d8 at 1f0000, 4 x 8K by d8 at 1f8000" },
	{ .name = "nor with a locked block, even one that matches", .image = { WHOLE },
	  .same = { 0, KIB(8) }, .locked = { 0, KIB(8) },
	  .steps = "3 x 8K by d8 at 2000, 1 x 32K by d8 at 8000, 30 x 64K by d8 at 10000, "
		   "1 x 32K by d8 at 1f0000, 4 x 8K by d8 at 1f8000" },

	{ .name = "blank bytes need no erase, whatever their neighbours hold",
	  .image = { { 0x1ff1, 33 } }, .blank = { 0x1ff1, 33 },
	  .steps = "put 33 at 1ff1" },
	{ .name = "nor does adding to what matches",
	  .image = { { 0x1000, 200 } }, .same = { 0x1000, 100 }, .blank = { 0x1064, 100 },
	  .steps = "put 200 at 1000" },
	{ .name = "the datasheets allow no second programming, even from 1 to 0",
	  .image = { { 0x1000, 200 } }, .only_clears_bits = true,
	  .steps = "1 x 4K by 20 at 1000" },
	{ .name = "on an x16 part a byte is written as a whole word", .chip = "SST39VF1601",
	  .image = { { 0x21001, 2 } }, .blank = { 0x21000, 4 },
	  .steps = "put 4 at 21000" },
	{ .name = "so its other half must be blank too", .chip = "SST39VF1601",
	  .image = { { 0x21001, 2 } }, .blank = { 0x21001, 3 },
	  .steps = "1 x 4K by 30 at 21000" },

	{ .name = "the SST39VF1601 erases a block by 50H", .chip = "SST39VF1601", .image = { { 0x10000, KIB(68) } },
	  .steps = "1 x 64K by 50 at 10000, 1 x 4K by 30 at 20000" },
	{ .name = "its successor by 30H", .chip = "SST39VF1601C", .image = { { 0x10000, KIB(68) } },
	  .steps = "1 x 64K by 30 at 10000, 1 x 4K by 50 at 20000" },
	{ .name = "an SST38VF has small blocks only at its boot end", .chip = "SST38VF6403B",
	  .image = { { 0xffff, 2 } },
	  .steps = "1 x 8K by 30 at e000, 1 x 64K by 30 at 10000" },
	{ .name = "the block that WP# can hold goes first", .chip = "SST39VF1602", .image = { { 0x1effff, 2 } },
	  .steps = "1 x 4K by 30 at 1f0000, 1 x 4K by 30 at 1ef000" },
};
/* clang-format on */

static bool is_like(const struct nor_step *step, const struct nor_step *next)
{
	return step->eraser && next->eraser == step->eraser &&
	       next->range.length == step->range.length &&
	       next->range.offset == nor_range_end(step->range);
}

static void describe(FILE *out, const struct nor_plan *plan)
{
	for (size_t i = 0, count; i < plan->step_count; i += count) {
		const struct nor_step *step = &plan->steps[i];

		for (count = 1;
		     i + count < plan->step_count && is_like(&step[count - 1], &step[count]);)
			count++;
		fputs(i ? ", " : "", out);
		if (step->action == NOR_PROGRAM)
			fprintf(out, "put %u at %x", step->range.length, step->range.offset);
		else if (!step->eraser)
			fputs("chip", out);
		else
			fprintf(out, "%zu x %uK by %02x at %x", count, step->range.length / 1024,
				step->eraser->opcode, step->range.offset);
	}
}

static uint8_t *make_contents(const struct plan_case *row, const struct nor_image *image,
			      uint32_t size)
{
	uint8_t *contents = calloc(size, 1);

	assert_non_null(contents);
	nor_image_read(image, row->same.offset, contents + row->same.offset, row->same.length);
	memset(contents + row->blank.offset, 0xff, row->blank.length);
	if (row->only_clears_bits)
		memset(contents, 0x7f, size);
	return contents;
}

static void check_case(void **state)
{
	const struct plan_case *row = *state;
	const struct nor_chip *chip = nor_chip_by_name(row->chip ? row->chip : SST26);
	struct nor_image image = { 0 };
	struct nor_error error = { 0 };
	struct nor_plan plan;
	char steps[400] = "";

	for (size_t i = 0; i < ARRAY_LEN(row->image) && row->image[i].length; i++)
		assert_true(nor_image_fill(&image, row->image[i].offset, row->image[i].length, 0x5a,
					   fresh(&error)));

	uint8_t *contents = make_contents(row, &image, chip->size);

	assert_ok(nor_plan_begin(&plan, chip, &image, &error), &error);
	for (size_t i = 0; i < plan.sector_count; i++) {
		struct nor_sector *sector = &plan.sectors[i];

		while (nor_plan_next_look(&plan, sector).length)
			nor_plan_examine(&plan, sector, contents);
		sector->locked = nor_ranges_overlap(sector->range, row->locked);
	}
	assert_ok(nor_plan_choose(&plan, costs, &error), &error);

	FILE *out = fmemopen(steps, sizeof(steps), "w");

	assert_non_null(out);
	describe(out, &plan);
	fclose(out);
	assert_string_equal(steps, row->steps);
	nor_plan_free(&plan);
	nor_image_free(&image);
	free(contents);
}

int main(void)
{
	struct CMUnitTest tests[ARRAY_LEN(cases)];

	for (size_t i = 0; i < ARRAY_LEN(cases); i++)
		tests[i] = (struct CMUnitTest){ .name = cases[i].name,
						.test_func = check_case,
						.initial_state = (void *)&cases[i] };
	return cmocka_run_group_tests(tests, NULL, NULL);
}
