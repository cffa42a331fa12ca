/* For tests that judge a run by the simulator itself: the chip's state, seen past its pins. */
#pragma once

#include "sim/sim.h"

/* No lock covers less, and the boards reach no further than the last of them. */
#define SIM_LOCK_UNIT KIB(4)
#define SIM_LOCK_UNITS (MIB(8) / SIM_LOCK_UNIT)

enum sim_lock {
	SIM_LOCK_VOLATILE = 1 << 0,
	SIM_LOCK_NONVOLATILE = 1 << 1,
	SIM_LOCK_PERMANENT = 1 << 2,
	SIM_LOCK_READ = 1 << 3,
};

/* All that a chip keeps beside its array. Whatever a part lacks is zero. */
struct sim_chip_state {
	uint8_t locks[SIM_LOCK_UNITS]; /* sim_lock bits */
	bool frozen;
	bool wp_pin_enabled;	/* WPEN */
	bool ioc;		/* the generic chip's QE is in `status` */
	uint16_t status;	/* the writable status bits, with register 2 in the upper byte */
	uint16_t stored_status; /* those that power-up brings back */

	/* These cannot be undone, and nor can SIM_LOCK_PERMANENT. */
	bool rom_used;
	bool locked_at_power_up;
	bool pass_through_mode;
	bool password_mode;
	bool secid_locked;
	uint8_t password[8];
	uint8_t secid[KIB(2)]; /* from address 0 of that space */
};

void sim_inspect(struct sim *sim, struct sim_chip_state *state);
/* Gives the random faults from here on another seed. */
void sim_reseed(struct sim *sim, uint64_t seed);
/* A simulator in memory sends no SIGKILL for `kill-at`. It calls this at that moment instead. */
void sim_on_kill(struct sim *sim, void (*call)(void *user), void *user);
