/* A stand-in for the adapter, which moves the pins of an x16 board directly. */
#pragma once

#include "sim/target.h"
#include "tests/support/testing.h"

/* The shift board's pins. */
enum rig_pin {
	RIG_WE = 1 << 3,
	RIG_LATCH = 1 << 4,
	RIG_READY = 1 << 5,
	RIG_OE = 1 << 6,
	RIG_DRIVE = 1 << 7,
	RIG_CE = 1 << 8,
	RIG_RST = 1 << 9,
	RIG_WP = 1 << 10,
};

/* The expanders' registers with BANK = 0, port A. */
enum rig_register {
	RIG_IODIR = 0x00,
	RIG_IPOL = 0x02,
	RIG_GPINTEN = 0x04,
	RIG_IOCON = 0x0a,
	RIG_GPPU = 0x0c,
	RIG_INTF = 0x0e,
	RIG_INTCAP = 0x10,
	RIG_GPIO = 0x12,
	RIG_OLAT = 0x14,
};

struct x16_rig {
	struct sim_world world;
	struct sim_recipe recipe;
	struct sim_target *target;
	struct sim_drive drive;
	uint64_t now_ps;
	uint64_t period_ps;
	uint64_t step_ps; /* that follows each change of the pins */
	bool is_shift;
	bool uses_bursts;
	size_t burst_bytes; /* that took the short cut */
	uint8_t controls;   /* the expanders' control port */
};

/* Just powered up, with no pin driven. */
struct x16_rig *rig_new_bare(struct sim_recipe recipe);
/* The adapter drives its pins at their idle levels. */
void rig_connect(struct x16_rig *rig);
/* Connected, and ready for bus cycles. */
struct x16_rig *rig_new(struct sim_recipe recipe);
/* Fails if a violation has not been claimed. */
void rig_free(struct x16_rig *rig);
/* Fails unless the first violation holds `text`, and forgets them all. */
void rig_claim(struct x16_rig *rig, const char *text);
void rig_power_cycle(struct x16_rig *rig);
/* Saves the target, and carries on with a new one loaded from that. */
void rig_reload(struct x16_rig *rig);
uint8_t *rig_array(struct x16_rig *rig);

void rig_pins(struct x16_rig *rig, unsigned low, unsigned high);
uint16_t rig_sense(struct x16_rig *rig);
void rig_clock(struct x16_rig *rig, const uint8_t *out, uint8_t *in, size_t length);
bool rig_clock_bit(struct x16_rig *rig, bool is_sampled);

/* Shift board. */
void rig_shift(struct x16_rig *rig, uint32_t address, uint16_t data);
void rig_latch(struct x16_rig *rig, uint32_t address, uint16_t data);
uint16_t rig_shift_out(struct x16_rig *rig);

/* Expander board: one frame with one or two data bytes. */
void rig_put(struct x16_rig *rig, unsigned expander, unsigned address, unsigned value,
	     size_t length);
uint16_t rig_get(struct x16_rig *rig, unsigned expander, unsigned address);

/* Either board. `pin` is RIG_RST or RIG_WP. */
void rig_write(struct x16_rig *rig, uint32_t address, uint16_t data);
uint16_t rig_read(struct x16_rig *rig, uint32_t address);
void rig_control(struct x16_rig *rig, enum rig_pin pin, bool level);
bool rig_is_ready(struct x16_rig *rig);

/*
 * Runs words that are separated by spaces. Numbers are hex, and addresses count words.
 *
 *   A=D        write               A?D, A?D/M  read, and compare under the mask M
 *   A~M        two reads differ in just the bits M
 *   A:D        program, and wait   unlock      the two unlock cycles
 *   @C         unlock, then C      erase       the first five cycles of an erase
 *   exit       90H, 00H            +10us       wait
 *   busy ready RY/BY#              wp0 wp1     WP#
 *   reset      pulse RST#          power       power cycle
 *   reload     save and load       max         maximum timings
 *   !text      claim a violation
 */
void rig_run(struct x16_rig *rig, const char *script);

struct rig_case {
	const char *name;
	const char *chip;
	const char *traits;
	const char *script;
};

void rig_run_cases(const struct rig_case *cases, size_t count, const char *board);
