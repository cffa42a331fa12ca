#include "tests/support/rig.h"

#include <stdio.h>
#include <string.h>

#include "core/journal/restore.h"

static void collect_warning(void *user, enum nor_level level, const char *text)
{
	struct rig *rig = user;
	size_t used = strlen(rig->warnings);

	if (level != NOR_WARNING)
		return;
	rig->warning_count++;
	snprintf(rig->warnings + used, sizeof(rig->warnings) - used, "%s\n", text);
}

static enum nor_stop stop_wanted(void *user)
{
	return ((struct rig *)user)->stop;
}

void rig_build(struct rig *rig, struct sim_recipe recipe)
{
	static unsigned built;
	struct nor_error error = { 0 };

	*rig = (struct rig){
		.context = { .user = rig, .message = collect_warning, .stop_wanted = stop_wanted },
		.state_folder = test_scratch("state-%u", built++),
	};
	rig->context.state_folder = rig->state_folder.text;
	rig->sim = sim_new(&recipe, &error);
	assert_ok(rig->sim, &error);

	const struct nor_chip *row = nor_chip_by_name(recipe.chip);

	rig->options.vio_mv = row ? row->supply_max_mv : 0;
}

void rig_set(struct rig *rig, const char *key, const char *value)
{
	struct nor_error error = { 0 };

	assert_ok(sim_set(rig->sim, key, value, &error), &error);
}

uint8_t *rig_array(struct rig *rig)
{
	size_t size;

	return sim_array(rig->sim, &size);
}

uint32_t rig_size(struct rig *rig)
{
	size_t size;

	sim_array(rig->sim, &size);
	return (uint32_t)size;
}

static bool try_open_adapter(struct rig *rig)
{
	const struct adapter_choice any = { 0 };
	enum adapter_board board;

	if (rig->adapter)
		return true;
	assert_true(adapter_board_parse(sim_recipe(rig->sim)->board, &board, &rig->error));
	rig->adapter =
		adapter_open(sim_usb_host(rig->sim), &any, board, NOR_SAFE_CLOCK_HZ, &rig->error);
	return rig->adapter != NULL;
}

void rig_open_adapter(struct rig *rig)
{
	assert_ok(try_open_adapter(rig), &rig->error);
}

bool rig_try_open(struct rig *rig)
{
	nor_error_clear(&rig->error);
	rig->device_open = try_open_adapter(rig) &&
			   nor_journal_open_device(&rig->device, &rig->context, rig->adapter,
						   &rig->options, &rig->error);
	return rig->device_open;
}

void rig_open(struct rig *rig)
{
	assert_ok(rig_try_open(rig), &rig->error);
}

bool rig_try_close(struct rig *rig)
{
	struct nor_error error = { 0 };
	bool closed = !rig->device_open || nor_device_close(&rig->device, &error);

	closed &= adapter_close(rig->adapter, &error);
	if (!closed)
		rig->error = error;
	rig->device_open = false;
	rig->adapter = NULL;
	return closed;
}

void rig_close(struct rig *rig)
{
	assert_ok(rig_try_close(rig), &rig->error);
}

void rig_assert_no_violation(struct rig *rig)
{
	if (sim_counters(rig->sim)->violations)
		fail_msg("%s: violation: %s", sim_recipe(rig->sim)->chip,
			 sim_violation(rig->sim, 0));
}

void rig_finish(struct rig *rig)
{
	rig_close(rig);
	rig_assert_no_violation(rig);
	rig_discard(rig);
}

void rig_discard(struct rig *rig)
{
	struct nor_error error = { 0 };

	rig_try_close(rig);
	assert_ok(sim_close(rig->sim, &error), &error);
	rig->sim = NULL;
}
