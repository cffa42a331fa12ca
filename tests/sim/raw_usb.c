#include "tests/sim/raw_usb.h"

#include <string.h>

#define PACKET_SIZE 512
#define STATUS_SIZE 2
#define PAYLOAD_SIZE (PACKET_SIZE - STATUS_SIZE)
#define PACKETS_PER_READ 32

struct raw raw_new(const char *adapter, const char *chip)
{
	const struct sim_recipe recipe = { .chip = chip ? chip : RAW_CHIP, .adapter = adapter };
	struct nor_error error = { 0 };
	struct raw raw = { .sim = sim_new(&recipe, &error) };

	if (!raw.sim)
		fail_msg("%s", error.message);
	return raw;
}

struct raw raw_from_file(const char *path)
{
	struct nor_error error = { 0 };
	struct raw raw = { .sim = sim_open(path, &error) };

	if (!raw.sim)
		fail_msg("%s", error.message);
	return raw;
}

struct raw raw_mpsse(void)
{
	struct raw raw = raw_new(NULL, NULL);

	raw_start_mpsse(&raw, 0);
	return raw;
}

static void close_sim(struct raw *raw)
{
	struct nor_error error = { 0 };

	if (!sim_close(raw->sim, fresh(&error)))
		fail_msg("%s", error.message);
	raw->sim = NULL;
}

void raw_end(struct raw *raw)
{
	raw_close(raw);
	if (sim_violation(raw->sim, 0))
		fail_msg("%s", sim_violation(raw->sim, 0));
	close_sim(raw);
}

void raw_end_with_violation(struct raw *raw, const char *text)
{
	raw_close(raw);

	const char *first = sim_violation(raw->sim, 0);

	if (!first || !strstr(first, text))
		fail_msg("wanted a violation with '%s', got: %s", text, first ? first : "none");
	close_sim(raw);
}

void raw_set(struct raw *raw, const char *key, const char *value)
{
	struct nor_error error = { 0 };

	if (!sim_set(raw->sim, key, value, fresh(&error)))
		fail_msg("%s", error.message);
}

void raw_assert_setting(const struct raw *raw, const char *key, const char *value)
{
	struct sim_setting setting;
	size_t index = 0;

	do
		assert_true(sim_setting(raw->sim, index++, &setting));
	while (strcmp(setting.key, key) != 0);
	assert_string_equal(setting.value, value);
}

struct usb_device_info raw_device(struct raw *raw)
{
	struct usb_host *host = sim_usb_host(raw->sim);
	struct usb_device_info devices[USB_MAX_DEVICES];
	struct nor_error error = { 0 };
	size_t count;

	assert_true(host->ops->list(host, 0x0403, devices, &count, &error));
	assert_int_equal(count, 1);
	return devices[0];
}

void raw_open(struct raw *raw, uint8_t interface, enum usb_open_style style)
{
	struct usb_host *host = sim_usb_host(raw->sim);
	struct usb_device_info device = raw_device(raw);
	struct nor_error error = { 0 };

	raw->port = host->ops->open(host, &device, interface, style, fresh(&error));
	if (!raw->port)
		fail_msg("%s", error.message);
}

void raw_close(struct raw *raw)
{
	if (raw->port)
		raw->port->ops->close(raw->port);
	raw->port = NULL;
}

void raw_ftdi_set(struct raw *raw, enum usb_ftdi_setting setting, uint8_t value)
{
	assert_int_equal(raw->port->ops->ftdi_set(raw->port, setting, value), USB_DONE);
}

void raw_start_mpsse(struct raw *raw, uint8_t interface)
{
	raw_open(raw, interface, USB_OPEN_FTDI);
	raw_ftdi_set(raw, USB_FTDI_BIT_MODE, 0);
	raw_ftdi_set(raw, USB_FTDI_FLUSH_FROM_CHIP, 0);
	raw_ftdi_set(raw, USB_FTDI_BIT_MODE, 2);
	raw_expect(raw, BYTES(0x8a, 0x86, 0x00, 0x00, DESELECT, 0xaa, SEND_NOW), BYTES(0xfa, 0xaa));
}

enum usb_status raw_request(struct raw *raw, uint8_t request, uint16_t value, uint16_t index)
{
	struct usb_control control = {
		.request_type = 0x40,
		.request = request,
		.value = value,
		.index = index,
	};

	return raw->port->ops->control(raw->port, &control);
}

void raw_query(struct raw *raw, uint8_t request, uint16_t value, uint8_t *reply, uint16_t length)
{
	struct usb_control control = {
		.request_type = 0xc0,
		.request = request,
		.value = value,
		.index = 1,
		.data = reply,
		.length = length,
	};

	assert_int_equal(raw->port->ops->control(raw->port, &control), USB_DONE);
	assert_int_equal(control.actual, length);
}

uint64_t raw_now_us(struct raw *raw)
{
	return raw->port->ops->now_ns(raw->port) / NS_PER_US;
}

void raw_sleep_us(struct raw *raw, uint64_t duration_us)
{
	raw->port->ops->sleep_ns(raw->port, duration_us * NS_PER_US);
}

void raw_submit_out(struct raw *raw, struct usb_transfer *transfer, const uint8_t *bytes,
		    size_t length)
{
	*transfer = (struct usb_transfer){ .data = (uint8_t *)bytes, .length = length };
	raw->port->ops->submit(raw->port, transfer);
}

void raw_submit_in(struct raw *raw, struct usb_transfer *transfer, uint8_t *bytes, size_t length)
{
	*transfer = (struct usb_transfer){ .in = true, .data = bytes, .length = length };
	raw->port->ops->submit(raw->port, transfer);
}

enum usb_status raw_await(struct raw *raw, struct usb_transfer *transfer)
{
	uint64_t deadline_ns = raw->port->ops->now_ns(raw->port) + NS_PER_S;

	while (transfer->status == USB_PENDING && raw->port->ops->wait(raw->port, deadline_ns))
		continue;
	return transfer->status;
}

void raw_write(struct raw *raw, const uint8_t *bytes, size_t length)
{
	struct usb_transfer transfer;

	raw_submit_out(raw, &transfer, bytes, length);
	assert_int_equal(raw_await(raw, &transfer), USB_DONE);
	assert_int_equal(transfer.actual, length);
}

/* Returns how much payload one IN transfer brought; it must be no more than `room`. */
static size_t read_once(struct raw *raw, uint8_t *bytes, size_t room)
{
	uint8_t packets[PACKETS_PER_READ * PACKET_SIZE];
	struct usb_transfer transfer;
	size_t length = 0;

	raw_submit_in(raw, &transfer, packets,
		      MIN(sizeof(packets), DIV_ROUND_UP(MAX(room, 1), PAYLOAD_SIZE) * PACKET_SIZE));
	assert_int_equal(raw_await(raw, &transfer), USB_DONE);
	for (size_t at = 0; at < transfer.actual; at += PACKET_SIZE) {
		size_t payload = MIN(transfer.actual - at, PACKET_SIZE) - STATUS_SIZE;

		assert_in_range(payload, 0, room - length);
		memcpy(bytes + length, packets + at + STATUS_SIZE, payload);
		length += payload;
	}
	return length;
}

void raw_read(struct raw *raw, uint8_t *bytes, size_t length)
{
	uint64_t deadline_us = raw_now_us(raw) + 5000000;

	for (size_t done = 0; done < length; done += read_once(raw, bytes + done, length - done))
		assert_true(raw_now_us(raw) < deadline_us);
}

void raw_exchange(struct raw *raw, const uint8_t *commands, size_t length, uint8_t *reply,
		  size_t reply_length)
{
	struct usb_transfer transfer;

	raw_submit_out(raw, &transfer, commands, length);
	raw_read(raw, reply, reply_length);
	assert_int_equal(raw_await(raw, &transfer), USB_DONE);
}

void raw_expect(struct raw *raw, const uint8_t *commands, size_t length, const uint8_t *reply,
		size_t reply_length)
{
	uint8_t actual[KIB(4)];

	assert_in_range(reply_length, 1, sizeof(actual));
	raw_exchange(raw, commands, length, actual, reply_length);
	assert_memory_equal(actual, reply, reply_length);
}

void raw_expect_silence(struct raw *raw)
{
	uint64_t end_us = raw_now_us(raw) + 40000;
	uint8_t nothing;

	while (raw_now_us(raw) < end_us)
		read_once(raw, &nothing, 0);
}

uint8_t *raw_fill(struct raw *raw)
{
	uint64_t seed = 1;
	size_t size;
	uint8_t *cells = sim_array(raw->sim, &size);

	random_fill(&seed, cells, size);
	return cells;
}

uint8_t *raw_cells(struct raw *raw)
{
	size_t size;

	return sim_array(raw->sim, &size);
}
