/* What the tests of the 16-bit bus share. Every call asserts success unless it says "try". */
#pragma once

#include "core/device/device.h"
#include "tests/support/rig.h"

/* Raw steps that open a command, an erase and a word program on any JEDEC-style part. */
#define UNLOCK "5555=aa 2aaa=55 "
#define COMMAND(opcode) UNLOCK "5555=" opcode " "
#define ERASE_SETUP COMMAND("80") UNLOCK
#define LEAVE_MODE "0=90 0=0 "

struct x16_setup {
	const char *adapter;
	const char *board;
};

#define WIRING_COUNT 3
extern const struct x16_setup wirings[WIRING_COUNT];

/* A blank chip on the shift board. */
void build(struct rig *rig, const char *chip);
void build_on(struct rig *rig, const char *chip, const struct x16_setup *wiring);
void fill_random(struct rig *rig, uint32_t offset, uint32_t length);

/* Steps are separated by spaces. A NULL adapter only checks them. */
bool try_chain(struct adapter *adapter, const char *chain, struct nor_raw_result *result,
	       struct nor_error *error);
/* Runs a chain on the rig's adapter, and returns the last word that it read, or 0. */
uint16_t run_chain(struct rig *rig, const char *format, ...) PRINTF_LIKE(2, 3);

void read_bytes(struct rig *rig, uint32_t offset, uint8_t *data, uint32_t length);
void program_bytes(struct rig *rig, uint32_t offset, const uint8_t *data, uint32_t length);
/* Programs random bytes into an erased range, and compares the cells and a read with them. */
void program_random(struct rig *rig, uint32_t offset, uint32_t length);
bool try_erase_sector(struct rig *rig, uint32_t offset);

/* The caller frees them. */
struct nor_locks read_locks(struct rig *rig);
/* The nor_lock_cause bits of the block that holds `offset`. */
uint8_t causes_at(struct rig *rig, uint32_t offset);
/* Adds or removes a cause on that block, with the driver's call for that cause. */
bool try_set_lock(struct rig *rig, uint32_t offset, enum nor_lock_cause cause, bool locked);
void set_lock(struct rig *rig, uint32_t offset, enum nor_lock_cause cause, bool locked);
