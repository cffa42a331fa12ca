#include "tests/core/parallel/x16_steps.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_CHAIN_LENGTH 1024
#define MAX_STEPS 128

const struct x16_setup wirings[WIRING_COUNT] = {
	{ "ft232h", "shift" },
	{ "ft232h", "mcp23s17" },
	{ "ft4222h", "mcp23s17" },
};

void build_on(struct rig *rig, const char *chip, const struct x16_setup *wiring)
{
	rig_build(rig, (struct sim_recipe){
			       .chip = chip, .adapter = wiring->adapter, .board = wiring->board });
}

void build(struct rig *rig, const char *chip)
{
	build_on(rig, chip, &wirings[0]);
}

void fill_random(struct rig *rig, uint32_t offset, uint32_t length)
{
	uint64_t seed = offset + 1;

	random_fill(&seed, rig_array(rig) + offset, length);
}

bool try_chain(struct adapter *adapter, const char *chain, struct nor_raw_result *result,
	       struct nor_error *error)
{
	char text[MAX_CHAIN_LENGTH];
	const char *words[MAX_STEPS];
	size_t count = 0;
	char *rest;

	assert_true(strlen(chain) < sizeof(text));
	snprintf(text, sizeof(text), "%s", chain);
	for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
		assert_true(count < MAX_STEPS);
		words[count++] = word;
	}
	return nor_parallel_protocol.raw(adapter, words, count, result, error);
}

uint16_t run_chain(struct rig *rig, const char *format, ...)
{
	char chain[MAX_CHAIN_LENGTH];
	struct nor_raw_result result = { 0 };
	uint16_t last = 0;
	va_list args;

	va_start(args, format);
	vsnprintf(chain, sizeof(chain), format, args);
	va_end(args);
	rig_open_adapter(rig);
	assert_ok(try_chain(rig->adapter, chain, &result, &rig->error), &rig->error);
	if (result.bytes.length) {
		const uint8_t *end = result.bytes.data + result.bytes.length;

		last = (uint16_t)(end[-2] << 8 | end[-1]);
	}
	nor_raw_result_free(&result);
	return last;
}

void read_bytes(struct rig *rig, uint32_t offset, uint8_t *data, uint32_t length)
{
	const struct nor_span span = { offset, length, data };

	assert_ok(rig->device.driver->read(&rig->device, &span, 1, &rig->error), &rig->error);
}

void program_bytes(struct rig *rig, uint32_t offset, const uint8_t *data, uint32_t length)
{
	assert_ok(rig->device.driver->program(&rig->device, offset, data, length, &rig->error),
		  &rig->error);
}

void program_random(struct rig *rig, uint32_t offset, uint32_t length)
{
	uint8_t *data = test_malloc(length);
	uint8_t *found = test_malloc(length);
	uint64_t seed = ~(uint64_t)offset;

	random_fill(&seed, data, length);
	program_bytes(rig, offset, data, length);
	read_bytes(rig, offset, found, length);
	assert_memory_equal(rig_array(rig) + offset, data, length);
	assert_memory_equal(found, data, length);
	test_free(data);
	test_free(found);
}

bool try_erase_sector(struct rig *rig, uint32_t offset)
{
	struct nor_range sector;
	const struct nor_eraser *eraser = nor_chip_sector_at(&rig->device.chip, offset, &sector);

	assert_non_null(eraser);
	return rig->device.driver->erase(&rig->device, eraser, sector.offset, fresh(&rig->error));
}

struct nor_locks read_locks(struct rig *rig)
{
	struct nor_locks locks;

	assert_ok(nor_locks_new(&locks, &rig->device.chip, &rig->error), &rig->error);
	assert_ok(nor_lock_driver_of(&rig->device)->read(&rig->device, &locks, &rig->error),
		  &rig->error);
	return locks;
}

static uint8_t *find_causes(struct nor_locks *locks, uint32_t offset)
{
	size_t i = 0;

	while (i + 1 < locks->count && offset >= nor_range_end(locks->blocks[i].range))
		i++;
	return &locks->blocks[i].write_locked_by;
}

uint8_t causes_at(struct rig *rig, uint32_t offset)
{
	struct nor_locks locks = read_locks(rig);
	uint8_t causes = *find_causes(&locks, offset);

	nor_locks_free(&locks);
	return causes;
}

bool try_set_lock(struct rig *rig, uint32_t offset, enum nor_lock_cause cause, bool locked)
{
	const struct nor_lock_driver *driver = nor_lock_driver_of(&rig->device);
	struct nor_locks locks = read_locks(rig);
	uint8_t *causes = find_causes(&locks, offset);
	bool ok;

	*causes = (uint8_t)(locked ? *causes | cause : *causes & ~cause);
	if (cause == NOR_LOCK_VOLATILE)
		ok = driver->write_volatile(&rig->device, &locks, fresh(&rig->error));
	else if (cause == NOR_LOCK_NONVOLATILE)
		ok = driver->write_nonvolatile(&rig->device, &locks, fresh(&rig->error));
	else
		ok = driver->write_permanent(&rig->device, &locks, fresh(&rig->error));
	nor_locks_free(&locks);
	return ok;
}

void set_lock(struct rig *rig, uint32_t offset, enum nor_lock_cause cause, bool locked)
{
	assert_ok(try_set_lock(rig, offset, cause, locked), &rig->error);
}
