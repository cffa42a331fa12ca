/* Talking to a simulator's chip through the bare buses, with no driver in between. */
#pragma once

#include "adapters/adapter.h"
#include "tests/support/rig.h"

#define assert_no_error(call, error)                                                               \
	do {                                                                                       \
		if (!(call))                                                                       \
			fail_msg("%s: %s", #call, (error)->message);                               \
	} while (0)

#define WIRES_SERIAL_CHIP "SST26WF016B"
#define WIRES_PAGE_PROGRAM_NS (1500 * NS_PER_US)
#define WIRES_WORD_PROGRAM_NS (10 * NS_PER_US)

struct wires_setup {
	const char *adapter;
	const char *board;
};

void wires_build(struct rig *rig, const char *chip, struct wires_setup wiring);
/* Puts seeded random bytes in the first `length` cells. */
void wires_fill(struct rig *rig, size_t length);

/* `choice` is as for -a, or NULL. `board` need not be the simulator's. */
bool wires_try_open(struct rig *rig, const char *choice, const char *board, uint32_t clock_hz,
		    struct nor_error *error);
/* With the simulator's own board, as fast as it goes. */
void wires_open(struct rig *rig, const char *choice);
/* Flushes whichever bus the board has. */
bool wires_try_flush(struct rig *rig, struct nor_error *error);
void wires_flush(struct rig *rig);

/* Read JEDEC ID, with the reply discarded. */
extern const struct spi_op wires_read_id;
/* Takes an FT4222H out of lockstep on one lane. The serial chip must be idle. */
void wires_allow_queueing(struct rig *rig);

void wires_command(struct rig *rig, uint8_t lanes, uint8_t opcode);
/* Write Enable and Global Block Unlock. */
void wires_unlock_serial(struct rig *rig);
/* Write Enable, Page Program on one lane, and the wait. */
void wires_program_page(struct rig *rig, uint32_t address, const uint8_t *data, size_t length);
/* Any length of either kind of chip. Offset and length are even. */
void wires_read(struct rig *rig, uint32_t offset, uint8_t *data, size_t length);

/* The two unlock cycles and a command. */
void wires_x16_command(struct x16_bus *bus, uint32_t address, uint8_t command);
/* The four cycles of Word-Program, and the wait. */
void wires_program_word(struct x16_bus *bus, uint32_t address, uint16_t word);
