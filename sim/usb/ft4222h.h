/* The FT4222H as SPI master: one engine, which up to four data interfaces share. */
#pragma once

#include "sim/usb/adapter_model.h"

#define SIM_FT4222H_HEADER_SIZE 5
#define SIM_FT4222H_SPI_MASTER 3

/* A multi I/O transaction, from its first header byte on. */
struct sim_ft4222h_transaction {
	uint8_t header[SIM_FT4222H_HEADER_SIZE];
	uint8_t received;
	uint8_t single_left;
	uint16_t write_left;
	uint16_t read_left;
	bool discarding; /* the rest of a transfer that had a bad header */
};

struct sim_ft4222h_interface {
	struct sim_channel channel;
	struct sim_ft4222h *chip;
	struct sim_ft4222h_transaction transaction;
	bool selecting;	 /* it holds chip select active */
	bool unanswered; /* its last transaction had no reply */
	bool host_wrote; /* since the host opened it, or gave up a transfer */
};

struct sim_ft4222h {
	struct sim_adapter adapter;
	struct sim_ft4222h_interface interfaces[SIM_MAX_INTERFACES];
	uint8_t data_interfaces; /* as its chip mode says */
	uint8_t function;
	uint8_t clock_code;
	uint8_t divider_log2;
	uint8_t lines;
	uint8_t wanted_lines; /* takes effect when the engine restarts */
	uint8_t select_mask;
	bool select_high;
	bool idles_high;
	bool samples_late;
	unsigned bring_up; /* the steps that this host has taken, a bit each */
};

/* Sets the pins as they are outside any data phase. */
void sim_ft4222h_rest_pins(struct sim_ft4222h *chip, uint64_t now_ps);
enum sim_step sim_ft4222h_step(struct sim_channel *channel, uint64_t until_ps);
