/* One misreading, wherever in a job it falls, is never blamed on the chip; erases go slowly. */
#include <string.h>

#include "core/engine/read.h"
#include "core/engine/write.h"
#include "tests/support/rig.h"

#define OFFSET (KIB(8) + 100)
#define LENGTH 64

static const struct nor_driver *real_driver;
static unsigned reads_until_fault;
static uint32_t erase_clock_hz;

static bool misread(struct nor_device *device, const struct nor_span *spans, size_t count,
		    struct nor_error *error)
{
	bool read = real_driver->read(device, spans, count, error);

	if (reads_until_fault && !--reads_until_fault)
		spans[0].data[0] ^= 0x10;
	return read;
}

static bool watch_erase(struct nor_device *device, const struct nor_eraser *eraser, uint32_t offset,
			struct nor_error *error)
{
	erase_clock_hz = device->clock_hz;
	return real_driver->erase(device, eraser, offset, error);
}

/* Returns whether the job had that many reads. */
static bool write_with_misreading(uint32_t clock_hz, unsigned nth_read)
{
	static uint8_t wanted[KIB(256)];
	const struct nor_write_options options = { 0 };
	struct nor_write_result result = { 0 };
	struct nor_image image = { 0 };
	uint64_t seed = 1;
	struct rig rig;

	rig_build(&rig, (struct sim_recipe){ .chip = "SST26VF020A" });
	random_fill(&seed, wanted, sizeof(wanted));
	memcpy(rig_array(&rig), wanted, sizeof(wanted));
	random_fill(&seed, wanted + OFFSET, LENGTH);
	assert_true(nor_image_put(&image, OFFSET, wanted + OFFSET, LENGTH, &rig.error));
	rig.options.clock_hz = clock_hz;
	rig_open(&rig);

	struct nor_driver spy = *rig.device.driver;

	real_driver = rig.device.driver;
	spy.read = misread;
	spy.erase = watch_erase;
	rig.device.driver = &spy;
	reads_until_fault = nth_read;
	erase_clock_hz = 0;
	if (nor_write(&rig.device, &image, &options, &result, &rig.error)) {
		assert_memory_equal(rig_array(&rig), wanted, sizeof(wanted));
		assert_in_range(erase_clock_hz, 1, NOR_SAFE_CLOCK_HZ);
		assert_true(rig.device.clock_hz > NOR_SAFE_CLOCK_HZ);
		assert_int_equal(result.steps_done, 1);
	} else {
		assert_int_not_equal(clock_hz, 0);
		assert_int_equal(rig.error.reason, NOR_REASON_UNRELIABLE);
		nor_error_clear(&rig.error);
	}
	nor_write_result_free(&result);
	nor_image_free(&image);
	rig_finish(&rig);
	return !reads_until_fault;
}

static void a_write_outlasts_any_one_misreading(void **state)
{
	unsigned nth_read = 1;

	(void)state;
	while (write_with_misreading(0, nth_read))
		write_with_misreading(MHZ(30), nth_read++);
	/* The scan, kept bytes and canaries twice each, the witness, the read-back, the canaries.
	 */
	assert_true(nth_read > 8);
}

/* As when the opcode is garbled: nothing drives the data line. */
static bool read_nothing_once(struct nor_device *device, const struct nor_span *spans, size_t count,
			      struct nor_error *error)
{
	bool read = real_driver->read(device, spans, count, error);

	if (reads_until_fault && !--reads_until_fault)
		for (size_t i = 0; i < count; i++)
			memset(spans[i].data, 0xff, spans[i].length);
	return read;
}

static void a_lost_read_does_not_pass_for_blank(void **state)
{
	struct nor_write_result result = { 0 };
	struct nor_difference difference = { 0 };
	struct nor_image blank = { 0 };
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = "SST26VF020A" });
	rig_array(&rig)[KIB(8)] = 0;
	assert_true(nor_image_fill(&blank, KIB(8), KIB(4), 0xff, &rig.error));
	for (int erases = 0; erases < 2; erases++) {
		rig_open(&rig);

		struct nor_driver spy = *rig.device.driver;

		real_driver = rig.device.driver;
		spy.read = read_nothing_once;
		rig.device.driver = &spy;
		reads_until_fault = 1;
		if (erases)
			assert_ok(nor_write(&rig.device, &blank, &(struct nor_write_options){ 0 },
					    &result, &rig.error),
				  &rig.error);
		else
			assert_false(nor_verify(&rig.device, &blank, &difference, &rig.error));
		rig_close(&rig);
	}
	assert_int_equal(difference.count, 1);
	assert_int_equal(rig_array(&rig)[KIB(8)], 0xff);
	nor_write_result_free(&result);
	nor_image_free(&blank);
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_write_outlasts_any_one_misreading),
		cmocka_unit_test(a_lost_read_does_not_pass_for_blank),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
