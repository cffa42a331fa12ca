/* A simulator in memory with the real adapter code and engine on it. Every call asserts success. */
#pragma once

#include "core/device/device.h"
#include "sim/sim.h"
#include "tests/support/testing.h"

/* Fails the test with the error's own message. */
#define assert_ok(call, error)                                                                     \
	do {                                                                                       \
		if (!(call))                                                                       \
			fail_msg("%s: %s", #call, (error)->message);                               \
	} while (0)

/* It points into itself, so it must not move. */
struct rig {
	struct sim *sim;
	struct adapter *adapter;
	struct nor_device device;
	bool device_open;

	/* Tests may change these before opening. */
	struct nor_context context;
	struct nor_device_options options;
	enum nor_stop stop;

	struct nor_error error; /* for the calls under test */
	unsigned warning_count;
	char warnings[4096]; /* one a line */
	struct test_path state_folder;
};

/* Builds the simulator, with a state folder of its own. Nothing is open yet. */
void rig_build(struct rig *rig, struct sim_recipe recipe);
void rig_set(struct rig *rig, const char *key, const char *value);
/* The chip's cells; rig_size is their number. */
uint8_t *rig_array(struct rig *rig);
uint32_t rig_size(struct rig *rig);

void rig_open_adapter(struct rig *rig);
/* The adapter, unless it is open, and the device. The try form leaves a failure in rig->error. */
bool rig_try_open(struct rig *rig);
void rig_open(struct rig *rig);
/* Closes whatever is open. The try form says whether that went well. */
bool rig_try_close(struct rig *rig);
void rig_close(struct rig *rig);

void rig_assert_no_violation(struct rig *rig);
/* Closes, asserts that there was no violation, and frees the simulator. */
void rig_finish(struct rig *rig);
/* The same with no assertions, for tests that break things on purpose. */
void rig_discard(struct rig *rig);
