/* The USB stream on a port that echoes, with the habits and failures that the simulator lacks. */
#include <string.h>

#include "adapters/usb/stream.h"
#include "tests/adapters/wires.h"

#define OUT_SLOTS 4
#define OUT_SIZE 1024
#define MAX_PENDING 64
#define LATENCY_NS (16 * NS_PER_MS)

struct echo_port {
	struct usb_port port;
	struct usb_transfer *pending[MAX_PENDING];
	size_t pending_count;
	struct byte_buffer received;
	size_t echoed;
	uint64_t now_ns;
	uint64_t silent_until_ns;
	uint64_t seed;
	enum usb_status out_status;
};

static struct echo_port *echo_of(struct usb_port *port)
{
	return CONTAINER_OF(port, struct echo_port, port);
}

static void submit(struct usb_port *port, struct usb_transfer *transfer)
{
	struct echo_port *echo = echo_of(port);

	assert_true(echo->pending_count < MAX_PENDING);
	echo->pending[echo->pending_count++] = transfer;
}

/* Ends at a random short packet, as a latency timer would make it. */
static void fill_in_transfer(struct echo_port *echo, struct usb_transfer *transfer)
{
	size_t payload = echo->port.packet_size - 2U;
	size_t count;

	do {
		count = MIN(payload, echo->received.length - echo->echoed);
		if (echo->now_ns < echo->silent_until_ns)
			count = 0;
		else if (random_below(&echo->seed, 8) == 0)
			count = random_below(&echo->seed, (uint32_t)count);
		memset(transfer->data + transfer->actual, 0x60, 2);
		if (count > 0)
			memcpy(transfer->data + transfer->actual + 2,
			       echo->received.data + echo->echoed, count);
		echo->echoed += count;
		transfer->actual += 2 + count;
	} while (count == payload && transfer->actual < transfer->length);
	if (count == 0)
		echo->now_ns += LATENCY_NS;
}

static bool wait_for_all(struct usb_port *port, uint64_t deadline_ns)
{
	struct echo_port *echo = echo_of(port);

	(void)deadline_ns;
	assert_int_not_equal(echo->pending_count, 0);
	for (size_t i = 0; i < echo->pending_count; i++) {
		struct usb_transfer *transfer = echo->pending[i];

		transfer->status = transfer->in ? USB_DONE : echo->out_status;
		if (transfer->in) {
			fill_in_transfer(echo, transfer);
		} else {
			transfer->actual = transfer->length;
			assert_true(byte_buffer_append(&echo->received, transfer->data,
						       transfer->length));
		}
	}
	echo->pending_count = 0;
	return true;
}

static void cancel(struct usb_port *port, struct usb_transfer *transfer)
{
	transfer->status = USB_CANCELLED;
	echo_of(port)->pending_count--;
}

static uint64_t now_ns(struct usb_port *port)
{
	return echo_of(port)->now_ns;
}

static void start(struct usb_stream *stream, struct echo_port *echo, uint16_t packet_size)
{
	static const struct usb_port_ops ops = {
		.submit = submit, .wait = wait_for_all, .cancel = cancel, .now_ns = now_ns
	};
	struct nor_error error = { 0 };

	*echo = (struct echo_port){ .port = { &ops, packet_size }, .out_status = USB_DONE };
	assert_no_error(usb_stream_init(stream, &echo->port, OUT_SLOTS, OUT_SIZE, fresh(&error)),
			&error);
}

static void stop(struct usb_stream *stream, struct echo_port *echo)
{
	usb_stream_release(stream);
	assert_int_equal(echo->pending_count, 0);
	byte_buffer_free(&echo->received);
}

static enum nor_reason drain(struct usb_stream *stream)
{
	struct nor_error error = { 0 };

	return usb_stream_drain(stream, fresh(&error)) ? NOR_REASON_NONE : error.reason;
}

static void replies_reach_their_places_at_either_speed(void **state)
{
	static uint8_t sent[KIB(200)], expected[sizeof(sent)], got[sizeof(sent)];
	static const uint16_t packet_sizes[] = { 64, 512 };
	uint64_t seed = 1;

	(void)state;
	random_fill(&seed, sent, sizeof(sent));
	for (size_t i = 0; i < ARRAY_LEN(packet_sizes); i++) {
		struct usb_stream stream;
		struct echo_port echo;

		start(&stream, &echo, packet_sizes[i]);
		memcpy(expected, sent, sizeof(sent));
		memset(got, 0, sizeof(got));
		for (size_t at = 0, length; at < sizeof(sent); at += length) {
			bool discard = random_below(&seed, 3) == 0;

			length = random_below(&seed, at < sizeof(sent) / 2 ? 3 : 9000);
			length = MIN(length, sizeof(sent) - at);
			if (discard)
				memset(expected + at, 0, length);
			usb_stream_expect(&stream, discard ? NULL : got + at, length, NULL);
			usb_stream_write(&stream, sent + at, length);
		}
		assert_int_equal(drain(&stream), NOR_REASON_NONE);
		assert_memory_equal(got, expected, sizeof(got));
		stop(&stream, &echo);
	}
}

static void the_deadline_allows_for_queued_work_and_no_more(void **state)
{
	static const struct {
		uint64_t work_s, silence_s;
		enum nor_reason kind;
	} cases[] = {
		{ 0, 2, NOR_REASON_NONE },
		{ 0, 30, NOR_REASON_USB_TIMEOUT },
		{ 30, 30, NOR_REASON_NONE },
		{ 30, 300, NOR_REASON_USB_TIMEOUT },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct usb_stream stream;
		struct echo_port echo;

		start(&stream, &echo, 512);
		echo.silent_until_ns = cases[i].silence_s * NS_PER_S;
		usb_stream_expect(&stream, NULL, 1, NULL);
		usb_stream_add_work(&stream, cases[i].work_s * NS_PER_S);
		usb_stream_write(&stream, NULL, 1);
		assert_int_equal(drain(&stream), cases[i].kind);
		stop(&stream, &echo);
	}
}

static void bytes_that_nobody_asked_for_are_a_fault(void **state)
{
	struct usb_stream stream;
	struct echo_port echo;

	(void)state;
	start(&stream, &echo, 512);
	usb_stream_expect(&stream, NULL, 1, NULL);
	usb_stream_write(&stream, NULL, 400);
	assert_int_equal(drain(&stream), NOR_REASON_BAD_REPLY);
	stop(&stream, &echo);
}

static void the_first_failure_sticks_and_nothing_follows_it(void **state)
{
	struct usb_stream stream;
	struct echo_port echo;

	(void)state;
	start(&stream, &echo, 512);
	echo.out_status = USB_GONE;
	usb_stream_write(&stream, NULL, KIB(100));
	echo.out_status = USB_DONE;
	for (int i = 0; i < 2; i++) {
		usb_stream_expect(&stream, NULL, 1, NULL);
		usb_stream_write(&stream, NULL, 1);
		assert_int_equal(drain(&stream), NOR_REASON_UNPLUGGED);
	}
	assert_int_equal(echo.received.length, OUT_SIZE);
	stop(&stream, &echo);
}

static void releasing_cancels_what_is_in_flight(void **state)
{
	struct usb_stream stream;
	struct echo_port echo;

	(void)state;
	start(&stream, &echo, 512);
	usb_stream_expect(&stream, NULL, KIB(2), NULL);
	usb_stream_write(&stream, NULL, KIB(2));
	usb_stream_send(&stream);
	assert_true(echo.pending_count > 2);
	stop(&stream, &echo);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(replies_reach_their_places_at_either_speed),
		cmocka_unit_test(the_deadline_allows_for_queued_work_and_no_more),
		cmocka_unit_test(bytes_that_nobody_asked_for_are_a_fault),
		cmocka_unit_test(the_first_failure_sticks_and_nothing_follows_it),
		cmocka_unit_test(releasing_cancels_what_is_in_flight),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
