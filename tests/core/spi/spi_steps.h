/* What the serial tests do again and again. Every call asserts success. */
#pragma once

#include "core/device/device.h"
#include "tests/support/rig.h"

#define PART "SST26WF016B"
#define ADAPTER_COUNT 2

extern const char *const adapter_names[ADAPTER_COUNT];

struct replies {
	char hex[512]; /* one word for each read */
};

/* Sends raw words, separated by spaces, to a chip whose device is closed. */
struct replies send_raw(struct rig *rig, const char *chain);
void assert_replies(struct rig *rig, const char *chain, const char *expected);
void assert_text_has(const char *text, const char *part);
void assert_failure(const struct rig *rig, enum nor_error_kind kind, const char *part);

void fill_array(struct rig *rig, uint32_t offset, uint32_t length);
/* The caller frees them. */
struct nor_locks read_locks(struct rig *rig);
/* Gives every block the same write lock, by whichever call the part has for it. */
void set_all_locks(struct rig *rig, uint8_t cause);
/* Erases the sectors of the range, programs random bytes into it, and checks cells and reading. */
void assert_round_trip(struct rig *rig, uint32_t offset, uint32_t length);
