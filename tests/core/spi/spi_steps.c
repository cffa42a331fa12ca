#include "tests/core/spi/spi_steps.h"
#include "core/device/raw.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

#define MAX_WORDS 32

const char *const adapter_names[ADAPTER_COUNT] = { "ft232h", "ft4222h" };

struct replies send_raw(struct rig *rig, const char *chain)
{
	struct nor_raw_result result = { 0 };
	struct replies replies = { "" };
	const char *words[MAX_WORDS];
	size_t count = 0;
	size_t used = 0;
	char text[512];
	char *rest = text;

	assert_false(rig->device_open);
	assert_true(snprintf(text, sizeof(text), "%s", chain) < (int)sizeof(text));
	while (rest && count < MAX_WORDS)
		words[count++] = strsep(&rest, " ");
	assert_null(rest);
	rig_open_adapter(rig);
	assert_ok(nor_raw_run(rig->adapter, words, count, &result, &rig->error), &rig->error);
	for (size_t i = 0; i < result.count; i++) {
		struct nor_raw_reply reply = result.replies[i];

		assert_true(used + 2 * reply.length + 2 <= sizeof(replies.hex));
		if (i)
			replies.hex[used++] = ' ';
		number_format_hex(replies.hex + used, result.bytes.data + reply.start,
				  reply.length);
		used += 2 * reply.length;
	}
	nor_raw_result_free(&result);
	return replies;
}

void assert_replies(struct rig *rig, const char *chain, const char *expected)
{
	struct replies replies = send_raw(rig, chain);

	if (strcmp(replies.hex, expected) != 0)
		fail_msg("%s on %s: '%s' gave '%s', not '%s'", sim_recipe(rig->sim)->chip,
			 sim_recipe(rig->sim)->adapter, chain, replies.hex, expected);
}

void assert_text_has(const char *text, const char *part)
{
	if (!strstr(text, part))
		fail_msg("'%s' lacks '%s'", text, part);
}

void assert_failure(const struct rig *rig, enum nor_error_kind kind, const char *part)
{
	assert_text_has(rig->error.message, part);
	assert_int_equal(rig->error.kind, kind);
}

void fill_array(struct rig *rig, uint32_t offset, uint32_t length)
{
	uint64_t seed = offset;

	random_fill(&seed, rig_array(rig) + offset, length);
}

struct nor_locks read_locks(struct rig *rig)
{
	struct nor_device *device = &rig->device;
	struct nor_locks locks;

	assert_ok(nor_locks_new(&locks, &device->chip, &rig->error), &rig->error);
	assert_ok(device->driver->locks(device)->read(device, &locks, &rig->error), &rig->error);
	return locks;
}

void set_all_locks(struct rig *rig, uint8_t cause)
{
	struct nor_device *device = &rig->device;
	const struct nor_lock_driver *driver = device->driver->locks(device);
	struct nor_locks locks = read_locks(rig);

	for (size_t i = 0; i < locks.count; i++) {
		locks.blocks[i].write_locked_by = cause;
		locks.blocks[i].setting = 0;
	}
	assert_ok(driver->write_volatile ? driver->write_volatile(device, &locks, &rig->error)
					 : driver->write_nonvolatile(device, &locks, &rig->error),
		  &rig->error);
	nor_locks_free(&locks);
}

static void erase_sectors(struct rig *rig, uint32_t offset, uint32_t length)
{
	struct nor_device *device = &rig->device;
	struct nor_range sector;

	for (uint32_t at = offset; at < offset + length; at = nor_range_end(sector)) {
		const struct nor_eraser *eraser = nor_chip_sector_at(&device->chip, at, &sector);

		assert_ok(device->driver->erase(device, eraser, sector.offset, &rig->error),
			  &rig->error);
		assert_true(bytes_all_equal(rig_array(rig) + sector.offset, sector.length, 0xff));
	}
}

void assert_round_trip(struct rig *rig, uint32_t offset, uint32_t length)
{
	struct nor_device *device = &rig->device;
	uint64_t seed = ~(uint64_t)offset;
	uint8_t data[KIB(2)];
	uint8_t back[KIB(2)];
	struct nor_span halves[] = {
		{ offset + length / 2, length - length / 2, back + length / 2 },
		{ offset, length / 2, back },
	};

	assert_true(length <= sizeof(data));
	random_fill(&seed, data, length);
	fill_array(rig, offset, length);
	erase_sectors(rig, offset, length);
	assert_ok(device->driver->program(device, offset, data, length, &rig->error), &rig->error);
	assert_memory_equal(rig_array(rig) + offset, data, length);
	assert_ok(device->driver->read(device, halves, ARRAY_LEN(halves), &rig->error),
		  &rig->error);
	assert_memory_equal(back, data, length);
}
