#include <string.h>

#include "tests/core/parallel/x16_steps.h"

#define SST39 "SST39VF1601"
#define SST38 "SST38VF6401B"

static void odd_spans_read_just_their_bytes(void **state)
{
	static const struct nor_range ranges[] = {
		{ 0, 1 }, { 1, 1 }, { 1, 2 }, { 2, 3 }, { 7, 0 }, { 0x1fd, 6 }, { MIB(2) - 5, 5 },
	};

	(void)state;
	for (size_t w = 0; w < WIRING_COUNT; w++) {
		uint8_t found[ARRAY_LEN(ranges)][8] = { 0 };
		struct nor_span spans[ARRAY_LEN(ranges)];
		struct rig rig;

		build_on(&rig, SST39, &wirings[w]);
		fill_random(&rig, 0, MIB(2));
		rig_open(&rig);
		for (size_t i = 0; i < ARRAY_LEN(ranges); i++)
			spans[i] = (struct nor_span){ ranges[i].offset, ranges[i].length,
						      found[i] + 1 };
		assert_true(
			rig.device.driver->read(&rig.device, spans, ARRAY_LEN(spans), &rig.error));
		for (size_t i = 0; i < ARRAY_LEN(ranges); i++) {
			uint8_t expected[8] = { 0 };

			memcpy(expected + 1, rig_array(&rig) + ranges[i].offset, ranges[i].length);
			assert_memory_equal(found[i], expected, sizeof(expected));
		}
		rig_finish(&rig);
	}
}

static void erase_just(struct rig *rig, const struct nor_eraser *eraser, uint32_t offset)
{
	uint8_t *array = rig_array(rig);
	uint32_t size = rig_size(rig);
	struct nor_range block;

	if (!nor_map_block_at(&eraser->map, offset, &block))
		return;

	uint32_t start = block.offset ? block.offset - 2 : 0;
	uint32_t end = MIN(nor_range_end(block) + 2, size);

	memset(array + start, 0x5a, end - start);
	assert_ok(rig->device.driver->erase(&rig->device, eraser, block.offset, &rig->error),
		  &rig->error);
	if (!bytes_all_equal(array + block.offset, block.length, 0xff) ||
	    (start < block.offset && array[start] != 0x5a) ||
	    (end > nor_range_end(block) && array[end - 1] != 0x5a))
		fail_msg("%s: %02XH at 0x%x did not erase just its block", rig->device.chip.name,
			 eraser->opcode, block.offset);
}

static void every_part_erases_just_the_block_and_programs_it(void **state)
{
	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *row = nor_chip_at(i);
		const uint32_t places[] = { 0, KIB(24), KIB(128), row->size - KIB(24),
					    row->size - 2 };
		struct rig rig;

		if (row->bus != NOR_BUS_X16)
			continue;
		build(&rig, row->name);
		rig_set(&rig, "timing", "max");
		rig_open(&rig);
		for (size_t e = 0; e < nor_chip_eraser_count(row); e++) {
			for (size_t p = 0; p < ARRAY_LEN(places); p++)
				erase_just(&rig, &row->erasers[e], places[p]);
		}
		program_random(&rig, row->size - 200, 200);
		assert_ok(rig.device.driver->erase_chip(&rig.device, &rig.error), &rig.error);
		assert_true(bytes_all_equal(rig_array(&rig), row->size, 0xff));
		rig_finish(&rig);
	}
}

static void programming_holds_at_any_timing_on_every_wiring(void **state)
{
	static const struct {
		const char *chip;
		const char *timings;
		const char *ready_wired;
	} cases[] = {
		{ SST39, "typical", "yes" },	  { SST39, "max", "yes" },
		{ "SST39VF1601C", "max", "yes" }, { "SST39VF1601C", "max", "no" },
		{ SST38, "typical", "yes" },	  { SST38, "max", "yes" },
		{ SST38, "typical", "no" },	  { SST38, "max", "no" },
		{ "SST38VF6401", "max", "yes" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases) * WIRING_COUNT; i++) {
		struct rig rig;

		build_on(&rig, cases[i / WIRING_COUNT].chip, &wirings[i % WIRING_COUNT]);
		rig_set(&rig, "timing", cases[i / WIRING_COUNT].timings);
		rig_set(&rig, "ready-wired", cases[i / WIRING_COUNT].ready_wired);
		rig_open(&rig);
		program_random(&rig, KIB(64) - 202, 470);
		assert_ok(try_erase_sector(&rig, KIB(64)), &rig.error);
		assert_ok(try_erase_sector(&rig, KIB(64)), &rig.error);
		program_random(&rig, KIB(64) + 6, 300);
		rig_finish(&rig);
	}
}

static void words_of_ff_leave_their_cells_alone(void **state)
{
	static const char *const chips[] = { SST39, SST38, "SST38VF6401" };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips) * WIRING_COUNT; i++) {
		uint8_t data[KIB(1)];
		uint8_t expected[sizeof(data)];
		uint64_t seed = i;
		struct rig rig;

		build_on(&rig, chips[i / WIRING_COUNT], &wirings[i % WIRING_COUNT]);
		random_fill(&seed, expected, sizeof(expected));
		memcpy(data, expected, sizeof(data));
		/* From nearly empty pages to nearly full ones. */
		for (uint32_t at = 0; at < sizeof(data); at += 2) {
			if (random_below(&seed, sizeof(data)) < at)
				continue;
			memcpy(rig_array(&rig) + at, expected + at, 2);
			memset(data + at, 0xff, 2);
		}
		rig_open(&rig);
		program_bytes(&rig, 0, data, sizeof(data));
		assert_memory_equal(rig_array(&rig), expected, sizeof(expected));
		assert_ok(nor_device_check(&rig.device, &rig.error), &rig.error);
		rig_finish(&rig);
	}
}

static void programming_takes_no_round_trip_per_write(void **state)
{
	static const struct {
		const char *chip;
		uint64_t writes;
	} cases[] = { { SST39, KIB(4) / 2 }, { SST38, KIB(4) / 32 } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		uint8_t data[KIB(4)] = { 0 };
		struct rig rig;

		build(&rig, cases[i].chip);
		rig_open(&rig);

		uint64_t transfers = sim_counters(rig.sim)->usb_transfers;

		program_bytes(&rig, 0, data, sizeof(data));
		assert_int_equal(sim_counters(rig.sim)->programs, cases[i].writes);
		assert_in_range(sim_counters(rig.sim)->usb_transfers - transfers, 1, 40);
		rig_finish(&rig);
	}
}

static double sim_seconds_to_program(const char *ready_wired)
{
	uint8_t data[KIB(8)] = { 0 };
	struct rig rig;

	build(&rig, SST38);
	rig_set(&rig, "ready-wired", ready_wired);
	rig_open(&rig);

	double start = sim_seconds(rig.sim);

	program_bytes(&rig, 0, data, sizeof(data));

	double seconds = sim_seconds(rig.sim) - start;

	rig_finish(&rig);
	return seconds;
}

static void a_wired_ready_pin_shortens_the_waits(void **state)
{
	(void)state;
	assert_true(sim_seconds_to_program("yes") < 0.95 * sim_seconds_to_program("no"));
}

static void a_chip_that_stays_busy_is_an_error_and_is_left_alone(void **state)
{
	const uint8_t zeros[128] = { 0 };

	(void)state;
	for (size_t i = 0; i < 2 * WIRING_COUNT; i++) {
		struct rig rig;

		build_on(&rig, SST38, &wirings[i / 2]);
		rig_open(&rig);
		assert_ok(try_erase_sector(&rig, 0), &rig.error);
		rig_set(&rig, "busy", "stuck");
		assert_false(i % 2 ? try_erase_sector(&rig, 0)
				   : rig.device.driver->program(&rig.device, 0, zeros,
								sizeof(zeros), fresh(&rig.error)));
		assert_int_equal(rig.error.kind, NOR_ERR_OPERATION);
		assert_non_null(strstr(rig.error.message, "still busy"));
		assert_false(nor_device_reset(&rig.device, fresh(&rig.error)));
		assert_false(rig_try_close(&rig));
		assert_int_equal(sim_counters(rig.sim)->resets, 0);
		rig_assert_no_violation(&rig);
		rig_discard(&rig);
	}
}

static void an_aborted_buffer_is_programmed_word_by_word(void **state)
{
	struct rig rig;

	(void)state;
	build(&rig, SST38);
	rig_open(&rig);
	/* Twice what the chip takes, as if the count had been garbled. */
	rig.device.chip.page_size = 64;
	program_random(&rig, 32, 512);
	assert_non_null(strstr(rig.warnings, "rejected a write buffer"));
	program_random(&rig, KIB(1), 128);
	assert_int_equal(rig.warning_count, 1);
	rig_discard(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(odd_spans_read_just_their_bytes),
		cmocka_unit_test(every_part_erases_just_the_block_and_programs_it),
		cmocka_unit_test(programming_holds_at_any_timing_on_every_wiring),
		cmocka_unit_test(words_of_ff_leave_their_cells_alone),
		cmocka_unit_test(programming_takes_no_round_trip_per_write),
		cmocka_unit_test(a_wired_ready_pin_shortens_the_waits),
		cmocka_unit_test(a_chip_that_stays_busy_is_an_error_and_is_left_alone),
		cmocka_unit_test(an_aborted_buffer_is_programmed_word_by_word),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
