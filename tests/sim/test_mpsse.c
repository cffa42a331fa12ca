/* The MPSSE command processor, seen through USB with a chip on its pins. */
#include <string.h>

#include "tests/sim/raw_usb.h"

#define LOOPBACK_ON 0x84
#define GET_LOW 0x81

struct exchange_case {
	const char *name;
	const uint8_t *commands;
	size_t length;
	const uint8_t *reply;
	size_t reply_length;
};

static void check_exchange(const char *adapter, const struct exchange_case *row)
{
	struct raw raw = raw_new(adapter, NULL);
	uint8_t reply[16];

	raw_start_mpsse(&raw, 0);
	raw_write(&raw, row->commands, row->length);
	raw_exchange(&raw, BYTES(SEND_NOW), reply, row->reply_length);
	if (memcmp(reply, row->reply, row->reply_length) != 0)
		fail_msg("%s: the reply starts with %02x", row->name, reply[0]);
	raw_expect_silence(&raw);
	raw_end(&raw);
}

static void opcodes_do_what_an108_says(void **state)
{
	const struct exchange_case cases[] = {
		{ "full duplex", BYTES(SELECT, 0x31, LENGTH(4), 0x9f, 0, 0, 0, DESELECT),
		  BYTES(0xff, SST26_ID) },
		{ "least significant bit first",
		  BYTES(SELECT, 0x19, LENGTH(1), 0xf9, 0x28, LENGTH(2), DESELECT),
		  BYTES(0xfd, 0x64) },
		{ "bits go out from the top and come in at the bottom",
		  BYTES(SELECT, 0x13, 2, 0x80, 0x13, 4, 0xf8, 0x22, 3, 0x22, 3, DESELECT),
		  BYTES(0x0b, 0xbf) },
		{ "or the other way round", BYTES(LOOPBACK_ON, 0x3b, 2, 0x05), BYTES(0xa0) },
		{ "reading on the falling edge",
		  BYTES(SELECT, WRITE(1), 0x9f, 0x24, LENGTH(3), DESELECT), BYTES(SST26_ID) },
		{ "mode 2", BYTES(LOOPBACK_ON, 0x80, 0x09, 0x0b, 0x34, LENGTH(1), 0x5a, GET_LOW),
		  BYTES(0x5a, 0xfd) },
		{ "three phases", BYTES(0x8c, READ_ID), BYTES(SST26_ID) },
		{ "clocks without data",
		  BYTES(SELECT, WRITE(1), 0x9f, IDLE(1), 0x8e, 3, 0x22, 7, DESELECT), BYTES(0x65) },
		{ "TMS moves ADBUS3 and holds MOSI",
		  BYTES(0x4b, 1, 0x81, GET_LOW, 0x4b, 0, 0x01, GET_LOW), BYTES(0xf6, 0xfc) },
		{ "the high byte", BYTES(0x82, 0x05, 0x0f, 0x83, GET_LOW), BYTES(0xf5, 0xfc) },
		{ "loopback can be turned off", BYTES(LOOPBACK_ON, 0x85, 0x31, LENGTH(1), 0x00),
		  BYTES(0xff) },
		{ "an open drain floats high, so the chip can drive the pin",
		  BYTES(0x9e, 0x04, 0x00, 0x80, 0x04, 0x0f, WRITE(1), 0x9f, READ(3), DESELECT),
		  BYTES(SST26_ID) },
		{ "unknown opcodes are echoed", BYTES(0xab, 0x90), BYTES(0xfa, 0xab, 0xfa, 0x90) },
		{ "MOSI is neither held nor fixed while nothing is written",
		  BYTES(LOOPBACK_ON, READ(1), READ(1), IDLE(1), GET_LOW), BYTES(0xff, 0x00, 0xfe) },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++)
		check_exchange("ft232h", &cases[i]);
}

static void the_siblings_lack_some_opcodes(void **state)
{
	(void)state;
	check_exchange("ft2232h", &(struct exchange_case){ "FT2232H", BYTES(0x9e, 0x83),
							   BYTES(0xfa, 0x9e, 0xff) });
	check_exchange("ft4232h", &(struct exchange_case){ "FT4232H", BYTES(0x82, 0x83),
							   BYTES(0xfa, 0x82, 0xfa, 0x83) });
}

static void misuse_is_a_violation(void **state)
{
	const struct {
		const char *violation;
		const uint8_t *commands;
		size_t length;
	} cases[] = {
		{ "idling low is SPI mode 1 or 3", BYTES(0x10, LENGTH(1), 0) },
		{ "idling high is SPI mode 1 or 3", BYTES(0x80, 0x09, 0x0b, WRITE(1), 0) },
		{ "same edge", BYTES(0x35, LENGTH(1), 0) },
		{ "asks for 9 bits", BYTES(0x13, 8, 0) },
		{ "06H is no MPSSE opcode", BYTES(0x06) },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct raw raw = raw_mpsse();

		raw_write(&raw, cases[i].commands, cases[i].length);
		raw_end_with_violation(&raw, cases[i].violation);
	}
}

static void commands_may_be_split_at_any_byte(void **state)
{
	static const uint8_t commands[] = { SELECT, WRITE(4), 0x03,	0,	 0,
					    9,	    READ(5),  DESELECT, SEND_NOW };
	struct raw raw = raw_mpsse();
	const uint8_t *cells = raw_fill(&raw);

	(void)state;
	for (size_t at = 1; at < sizeof(commands); at++) {
		raw_write(&raw, commands, at);
		raw_write(&raw, NULL, 0);
		raw_expect(&raw, commands + at, sizeof(commands) - at, cells + 9, 5);
	}
	raw_end(&raw);
}

static void only_bit_mode_0_clears_half_a_command(void **state)
{
	struct raw raw = raw_mpsse();

	(void)state;
	raw_write(&raw, BYTES(WRITE(4)));
	raw_close(&raw);
	raw_open(&raw, 0, USB_OPEN_FTDI);
	raw_ftdi_set(&raw, USB_FTDI_FLUSH_TO_CHIP, 0);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 2);
	raw_write(&raw, BYTES(0xaa, SEND_NOW));
	raw_expect_silence(&raw);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 0);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 2);
	raw_expect(&raw, BYTES(0xaa, SEND_NOW), BYTES(0xfa, 0xaa));
	raw_end(&raw);
}

static void a_flushed_engine_goes_on_replying(void **state)
{
	struct raw raw = raw_mpsse();
	uint8_t rest[100];

	(void)state;
	raw_write(&raw, BYTES(READ(1024 + sizeof(rest))));
	raw_sleep_us(&raw, 1000);
	raw_ftdi_set(&raw, USB_FTDI_FLUSH_FROM_CHIP, 0);
	raw_read(&raw, rest, sizeof(rest));
	raw_expect_silence(&raw);
	raw_end(&raw);
}

static void the_engine_goes_on_after_close(void **state)
{
	struct raw raw = raw_mpsse();

	(void)state;
	raw_write(&raw, BYTES(IDLE(65536), UNLOCK, PROGRAM(0, 0x42), IDLE(1000)));
	assert_int_equal(raw_cells(&raw)[0], 0xff);
	raw_close(&raw);
	assert_int_equal(raw_cells(&raw)[0], 0x42);
	raw_end(&raw);
}

/* Returns the levels of ADBUS0-7 by a control request. */
static uint8_t pins(struct raw *raw)
{
	uint8_t levels;

	raw_query(raw, 0x0c, 0, &levels, 1);
	return levels;
}

static void outside_mpsse_mode_it_is_a_uart(void **state)
{
	struct raw raw = raw_new(NULL, NULL);
	uint8_t status[2];

	(void)state;
	raw_open(&raw, 0, USB_OPEN_FTDI);
	assert_int_equal(pins(&raw), 0xff);
	assert_int_equal(raw_request(&raw, 0x01, 0x0303, 1), USB_DONE);
	assert_int_equal(pins(&raw), 0xeb);
	raw_write(&raw, BYTES(0xaa, SEND_NOW, 0, 0, 0, 0, 0, 0));
	/* The last of eight bytes leaves the FIFO after 7.3 ms at 9600 baud. */
	raw_sleep_us(&raw, 6750);
	raw_query(&raw, 0x05, 0, status, sizeof(status));
	assert_int_equal(status[1], 0x00);
	raw_sleep_us(&raw, 250);
	raw_query(&raw, 0x05, 0, status, sizeof(status));
	assert_int_equal(status[1], 0x60);
	raw_expect_silence(&raw);
	raw_end(&raw);
}

static size_t traced_size(const uint8_t *bytes, size_t length)
{
	struct raw raw = raw_new(NULL, NULL);
	struct test_path path = test_scratch("uart.vcd");
	struct nor_error error = { 0 };

	assert_true(sim_trace_to(raw.sim, path.text, &error));
	raw_open(&raw, 0, USB_OPEN_FTDI);
	raw_write(&raw, bytes, length);
	raw_end(&raw);

	struct byte_buffer trace = test_read_file(path.text);
	size_t size = trace.length;

	byte_buffer_free(&trace);
	return size;
}

static void bytes_sent_to_the_uart_wiggle_sck(void **state)
{
	(void)state;
	assert_true(traced_size(BYTES(0x55)) > traced_size(BYTES(0x00)));
	assert_true(traced_size(BYTES(0x00)) > traced_size(NULL, 0));
}

static void only_one_channel_has_the_chip(void **state)
{
	static const struct {
		const char *adapter;
		uint8_t wired, other;
	} cases[] = { { "ft2232h", 0, 1 }, { "ft4232h", 0, 1 }, { "tigard", 1, 0 } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct raw raw = raw_new(cases[i].adapter, NULL);
		struct raw second = raw;

		raw_start_mpsse(&raw, cases[i].wired);
		raw_start_mpsse(&second, cases[i].other);
		raw_expect(&second, BYTES(READ_ID), BYTES(0xff, 0xff, 0xff));
		raw_expect(&raw, BYTES(READ_ID), BYTES(SST26_ID));
		raw_close(&second);
		raw_end(&raw);
	}
}

static void channels_c_and_d_have_no_mpsse(void **state)
{
	struct raw raw = raw_new("ft4232h", NULL);

	(void)state;
	raw_open(&raw, 2, USB_OPEN_FTDI);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 2);
	raw_write(&raw, BYTES(0xaa, SEND_NOW));
	raw_expect_silence(&raw);
	raw_end(&raw);
}

static void the_tigards_shifters_go_one_way(void **state)
{
	struct raw raw = raw_new("tigard", NULL);

	(void)state;
	raw_start_mpsse(&raw, 1);
	raw_set(&raw, "stuck", "SIO3:0,SIO1:0");
	raw_expect(&raw, BYTES(GET_LOW, SEND_NOW), BYTES(0xf8));
	raw_write(&raw, BYTES(0x80, 0x08, 0x0f));
	raw_end_with_violation(&raw, "level shifter");
}

static void a_processor_takes_time_to_leave_the_bus(void **state)
{
	struct raw raw = raw_new(NULL, NULL);

	(void)state;
	raw_set(&raw, "reset", "AC1");
	raw_open(&raw, 0, USB_OPEN_FTDI);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 2);
	raw_write(&raw, BYTES(0x82, 0x00, 0x02, DESELECT));
	raw_end_with_violation(&raw, "1 ms of reset");
}

static void a_buffer_works_one_way_and_only_when_enabled(void **state)
{
	struct raw raw = raw_mpsse();

	(void)state;
	raw_set(&raw, "high", "AC0");
	raw_expect(&raw, BYTES(READ_ID), BYTES(0xff, 0xff, 0xff));
	raw_expect(&raw, BYTES(0x82, 0x01, 0x01, READ_ID), BYTES(SST26_ID));
	raw_write(&raw, BYTES(0x80, 0x08, 0x0f));
	raw_end_with_violation(&raw, "the board's buffer");
}

/* One write cycle on the shift board, with CE# low. */
#define SHIFT_PINS(levels) 0x80, (levels), 0xdb
#define X16_WRITE(address, data)                                                                   \
	SHIFT_PINS(0x48), WRITE(5), 0, (data), 0, (address) >> 8, (address)&0xff,                  \
		SHIFT_PINS(0x58), SHIFT_PINS(0x50), SHIFT_PINS(0x58)

/* Returns how long `wait` lasts after a block erase has pulled RY/BY# low for 18 ms. */
static uint64_t wait_us(const uint8_t *wait, size_t length, bool ready)
{
	struct raw raw = raw_new(NULL, "SST38VF6401B");
	uint8_t levels;

	raw_open(&raw, 0, USB_OPEN_FTDI);
	raw_ftdi_set(&raw, USB_FTDI_BIT_MODE, 2);
	raw_write(&raw,
		  BYTES(0x8a, SHIFT_PINS(0xd8), 0x82, 0x06, 0x07, X16_WRITE(0x555, 0xaa),
			X16_WRITE(0x2aa, 0x55), X16_WRITE(0x555, 0x80), X16_WRITE(0x555, 0xaa),
			X16_WRITE(0x2aa, 0x55), X16_WRITE(0, 0x30), SHIFT_PINS(0xd8)));

	uint64_t start_us = raw_now_us(&raw);

	raw_write(&raw, wait, length);
	raw_exchange(&raw, BYTES(GET_LOW, SEND_NOW), &levels, 1);
	assert_int_equal((levels & 0x20) != 0, ready);

	uint64_t duration_us = raw_now_us(&raw) - start_us;

	raw_end(&raw);
	return duration_us;
}

static void pin_waits_end_when_the_chip_is_ready(void **state)
{
	(void)state;
	assert_in_range(wait_us(BYTES(0x88), true), 17875, 18125);
	assert_in_range(wait_us(BYTES(0x94), true), 17875, 18125);
	assert_in_range(wait_us(BYTES(0x9c, LENGTH(65536), 0x9c, LENGTH(65536)), true), 17875,
			18125);
	assert_in_range(wait_us(BYTES(0x9c, LENGTH(3750)), false), 1000, 1125);
	assert_int_equal(wait_us(BYTES(0x89, 0x95, 0x9d, LENGTH(65536)), false), 250);
}

static void a_wait_that_never_ends_needs_bit_mode_0(void **state)
{
	static const uint8_t waits[][3] = { { 0x85, 0x85, 0x89 },
					    { 0x85, 0x85, 0x95 },
					    { 0x96, 0x8e } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(waits); i++) {
		struct raw raw = raw_mpsse();

		raw_write(&raw, waits[i], sizeof(waits[i]));
		raw_write(&raw, BYTES(GET_LOW, SEND_NOW));
		raw_expect_silence(&raw);
		raw_close(&raw);
		raw_start_mpsse(&raw, 0);
		raw_end(&raw);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(opcodes_do_what_an108_says),
		cmocka_unit_test(the_siblings_lack_some_opcodes),
		cmocka_unit_test(misuse_is_a_violation),
		cmocka_unit_test(commands_may_be_split_at_any_byte),
		cmocka_unit_test(only_bit_mode_0_clears_half_a_command),
		cmocka_unit_test(a_flushed_engine_goes_on_replying),
		cmocka_unit_test(the_engine_goes_on_after_close),
		cmocka_unit_test(outside_mpsse_mode_it_is_a_uart),
		cmocka_unit_test(bytes_sent_to_the_uart_wiggle_sck),
		cmocka_unit_test(only_one_channel_has_the_chip),
		cmocka_unit_test(channels_c_and_d_have_no_mpsse),
		cmocka_unit_test(the_tigards_shifters_go_one_way),
		cmocka_unit_test(a_processor_takes_time_to_leave_the_bus),
		cmocka_unit_test(a_buffer_works_one_way_and_only_when_enabled),
		cmocka_unit_test(pin_waits_end_when_the_chip_is_ready),
		cmocka_unit_test(a_wait_that_never_ends_needs_bit_mode_0),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
