/* The checks that keep one wrong bit in a reply, or a die's end, from passing unnoticed. */
#include <stdio.h>
#include <string.h>

#include "core/spi/spi_nor.h"
#include "tests/core/spi/spi_steps.h"

#define READ_BLOCK_PROTECTION 0x72
#define TRIALS 300

static void a_misread_register_is_refused(void **state)
{
	uint8_t right[6], value[sizeof(right)];
	unsigned refusals = 0;
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = PART });
	rig_open(&rig);

	struct spi_nor *flash = spi_nor_of(&rig.device);

	assert_ok(spi_nor_read_register(flash, READ_BLOCK_PROTECTION, right, sizeof(right),
					&rig.error),
		  &rig.error);
	for (unsigned i = 0; i < TRIALS; i++) {
		rig_set(&rig, "corrupt-reply-at", "1");
		if (spi_nor_read_register(flash, READ_BLOCK_PROTECTION, value, sizeof(value),
					  fresh(&rig.error))) {
			assert_memory_equal(value, right, sizeof(right));
		} else {
			assert_int_equal(rig.error.reason, NOR_REASON_UNRELIABLE);
			refusals++;
		}
	}
	assert_int_not_equal(refusals, 0);
	rig_finish(&rig);
}

static void a_misread_factory_id_is_never_kept(void **state)
{
	(void)state;
	for (uint64_t seed = 1; seed <= 6; seed++) {
		uint8_t right[NOR_MAX_FACTORY_ID_BYTES];
		struct rig rig;

		rig_build(&rig, (struct sim_recipe){ .chip = PART, .seed = seed });
		rig_open(&rig);

		size_t length = rig.device.factory_id_length;
		unsigned transfers = (unsigned)sim_counters(rig.sim)->usb_transfers;

		assert_int_not_equal(length, 0);
		memcpy(right, rig.device.factory_id, length);
		rig_close(&rig);
		for (unsigned transfer = 1; transfer <= transfers; transfer++) {
			char number[16];

			snprintf(number, sizeof(number), "%u", transfer);
			rig_set(&rig, "corrupt-reply-at", number);
			if (rig_try_open(&rig)) {
				assert_int_equal(rig.device.factory_id_length, length);
				assert_memory_equal(rig.device.factory_id, right, length);
			}
			rig_close(&rig);
		}
		rig_finish(&rig);
	}
}

static void one_wrong_bit_does_not_end_a_wait(void **state)
{
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = PART });
	rig_open(&rig);
	set_all_locks(&rig, 0);
	rig_set(&rig, "busy", "stuck");
	assert_false(rig.device.driver->erase(&rig.device, &rig.device.chip.erasers[0], 0, NULL));
	for (unsigned i = 0; i < TRIALS; i++) {
		rig_set(&rig, "corrupt-reply-at", "1");
		assert_false(spi_nor_check_idle(spi_nor_of(&rig.device), fresh(&rig.error)));
		assert_int_equal(rig.error.reason, NOR_REASON_CHIP_BUSY);
	}
	rig_set(&rig, "busy", "off");
	assert_ok(spi_nor_check_idle(spi_nor_of(&rig.device), fresh(&rig.error)), &rig.error);
	rig_finish(&rig);
}

static void a_read_goes_on_in_the_next_die(void **state)
{
	uint8_t data[200];
	const struct nor_span span = { MIB(16) - sizeof(data) / 2, sizeof(data), data };
	struct rig rig;

	(void)state;
	rig_build(&rig, (struct sim_recipe){ .chip = "generic-spi", .traits = "size=32M,die=16M" });
	fill_array(&rig, span.offset, span.length);
	rig_open(&rig);
	assert_ok(rig.device.driver->read(&rig.device, &span, 1, &rig.error), &rig.error);
	assert_memory_equal(data, rig_array(&rig) + span.offset, sizeof(data));
	rig_finish(&rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_misread_register_is_refused),
		cmocka_unit_test(a_misread_factory_id_is_never_kept),
		cmocka_unit_test(one_wrong_bit_does_not_end_a_wait),
		cmocka_unit_test(a_read_goes_on_in_the_next_die),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
