/* A simulator with one open port, driven by raw USB transfers. */
#pragma once

#include "sim/sim.h"
#include "tests/support/testing.h"

/* An array and its length, as two arguments. */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

/* MPSSE commands for a chip on the spi board. Lengths are in bytes, from 1. */
#define LENGTH(count) (uint8_t)(((count)-1) & 0xff), (uint8_t)(((count)-1) >> 8)
#define SELECT 0x80, 0x00, 0x0b
#define DESELECT 0x80, 0x08, 0x0b
#define WRITE(count) 0x11, LENGTH(count)
#define READ(count) 0x20, LENGTH(count)
#define IDLE(count) 0x8f, LENGTH(count)
#define SEND_NOW 0x87
#define INSTRUCTION(opcode) SELECT, WRITE(1), opcode, DESELECT
#define UNLOCK INSTRUCTION(0x06), INSTRUCTION(0x98)
#define READ_ID SELECT, WRITE(1), 0x9f, READ(3), DESELECT, SEND_NOW
/* Write Enable, then a program of one byte or a sector erase near the bottom of the chip. */
#define PROGRAM(address, byte)                                                                     \
	INSTRUCTION(0x06), SELECT, WRITE(5), 0x02, 0, 0, address, byte, DESELECT
#define ERASE_FIRST_SECTOR INSTRUCTION(0x06), SELECT, WRITE(4), 0x20, 0, 0, 0, DESELECT
#define READ_STATUS SELECT, WRITE(1), 0x05, READ(1), DESELECT, SEND_NOW
#define SST26_ID 0xbf, 0x26, 0x51

#define RAW_CHIP "SST26WF016B"

struct raw {
	struct sim *sim;
	struct usb_port *port;
};

/* A simulator in memory with no port open. NULL names mean the FT232H and RAW_CHIP. */
struct raw raw_new(const char *adapter, const char *chip);
struct raw raw_from_file(const char *path);
/* An FT232H in MPSSE mode at 30 MHz, with RAW_CHIP deselected. */
struct raw raw_mpsse(void);
/* Both close the port, if one is open, and the simulator. The first requires no violation. */
void raw_end(struct raw *raw);
void raw_end_with_violation(struct raw *raw, const char *text);

void raw_set(struct raw *raw, const char *key, const char *value);
void raw_assert_setting(const struct raw *raw, const char *key, const char *value);
struct usb_device_info raw_device(struct raw *raw);
void raw_open(struct raw *raw, uint8_t interface, enum usb_open_style style);
void raw_close(struct raw *raw);
void raw_start_mpsse(struct raw *raw, uint8_t interface);
void raw_ftdi_set(struct raw *raw, enum usb_ftdi_setting setting, uint8_t value);
enum usb_status raw_request(struct raw *raw, uint8_t request, uint16_t value, uint16_t index);
/* An IN request that must return exactly `length` bytes. */
void raw_query(struct raw *raw, uint8_t request, uint16_t value, uint8_t *reply, uint16_t length);

uint64_t raw_now_us(struct raw *raw);
void raw_sleep_us(struct raw *raw, uint64_t duration_us);
void raw_submit_out(struct raw *raw, struct usb_transfer *transfer, const uint8_t *bytes,
		    size_t length);
void raw_submit_in(struct raw *raw, struct usb_transfer *transfer, uint8_t *bytes, size_t length);
/* Returns USB_PENDING if the transfer has not ended within a second. */
enum usb_status raw_await(struct raw *raw, struct usb_transfer *transfer);
void raw_write(struct raw *raw, const uint8_t *bytes, size_t length);
/* Collects exactly `length` bytes of payload. */
void raw_read(struct raw *raw, uint8_t *bytes, size_t length);
/* Writes while it reads. */
void raw_exchange(struct raw *raw, const uint8_t *commands, size_t length, uint8_t *reply,
		  size_t reply_length);
void raw_expect(struct raw *raw, const uint8_t *commands, size_t length, const uint8_t *reply,
		size_t reply_length);
/* Requires that no payload arrives within 40 ms. */
void raw_expect_silence(struct raw *raw);
/* Fills the chip with seeded random data, and returns its cells. */
uint8_t *raw_fill(struct raw *raw);
uint8_t *raw_cells(struct raw *raw);
