/* The FT4222H's control requests: starting it, its clock and its line count. spi.c moves data. */
#pragma once

#include "adapters/bridge.h"

/* System clock ticks from the last clock to the first of the next frame (data sheet v1.7). */
#define FT4222H_SELECT_TICKS 905

struct ft4222h {
	struct bridge bridge;
	struct spi_bus spi;
	struct usb_stream stream;
	uint8_t interface;
	uint8_t mode; /* as strapped */
	uint8_t drive_ma;
	uint32_t version;
	uint32_t system_clock_hz;
	uint8_t lines;
	bool stays_in_lockstep;
	/* Whether a trial has shown that frames can be queued. */
	bool queues_single_io;
	bool queues_multi_io;
	/* The lanes on which the last frame began, if no reply will show that it is over; or 0. */
	uint8_t unfenced_lanes;
	bool last_was_one_byte;
	bool last_only_wrote;
	bool last_was_write_enable;
};

/* Sets up a zeroed chip, all but its `spi`. After a failure the caller releases the stream. */
bool ft4222h_start(struct ft4222h *chip, const struct bridge_request *request,
		   struct nor_error *error);
/* Starts it afresh at the same clock, after it has lost a frame. */
bool ft4222h_restart(struct ft4222h *chip, struct nor_error *error);
/* The time of one byte: its clocks, and a pause fitted to the data sheet's throughputs. */
uint64_t ft4222h_byte_ps(uint32_t system_clock_hz, uint32_t clock_hz, uint8_t lanes);
/* Nothing may be in flight, since a control request can overtake the bulk pipe. */
bool ft4222h_set_lines(struct ft4222h *chip, uint8_t lines, struct nor_error *error);
