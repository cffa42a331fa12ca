/* Recognises, in a chain of write cycles, what could change a chip and what could not be undone. */
#pragma once

#include "core/raw_result.h"

struct x16_watch {
	uint8_t unlock_cycles; /* of the two that open a command */
	uint8_t mode;	       /* the opcode that entered a mode with one-time bits, or 0 */
	uint8_t previous;      /* the low byte of the last cycle */
	bool previous_was_command;
	bool is_loading_buffer;
	size_t cycles;
};

/* Starts from a zeroed watch, and sets may_write and one_way_step. */
void x16_watch_write(struct x16_watch *watch, uint32_t address, uint16_t data,
		     struct nor_raw_result *result);
/*
 * Whether a chain that only reads ends security ID mode with F0H, as an SST39VF does. An SST38VF
 * would stay in the mode (DS20005002D, Table 5-2), so the caller must add that part's exit.
 */
bool x16_watch_needs_secid_exit(const struct x16_watch *watch, const struct nor_raw_result *result);
/* After the last cycle. A later chain could not know of a mode that this one leaves open. */
void x16_watch_end(const struct x16_watch *watch, struct nor_raw_result *result);
