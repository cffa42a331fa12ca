/*
 * The stand-in as a careful libusb client meets it. The program builds some simulators, then runs
 * itself again with the stand-in preloaded.
 */
#include <libusb.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "sim/sim.h"
#include "tests/support/testing.h"

#define ENDPOINT_IN 0x81
#define ENDPOINT_OUT 0x02
#define TIMEOUT_MS 1000
#define STATUS_BYTES 2

enum device_index {
	PLAIN,
	SECOND,
	FT4222H,
	DENIED,
	BUSY,
	UNPLUGGING,
	DEVICE_COUNT
};

static const struct {
	const char *adapter;
	const char *key;
	const char *value;
} devices[DEVICE_COUNT] = {
	[PLAIN] = { "ft232h", "serial", "FT1" }, [SECOND] = { "ft2232h", "port", "3-4.2" },
	[FT4222H] = { "ft4222h", NULL, NULL },	 [DENIED] = { "ft232h", "access", "denied" },
	[BUSY] = { "ft232h", "access", "busy" }, [UNPLUGGING] = { "ft232h", "unplug-at", "4" },
};

/* MPSSE: select the chip, send 9FH, read three bytes, deselect, and reply at once. */
static const uint8_t read_id[] = { 0x86, 0x01, 0x00, 0x80, 0x08, 0x0b, 0x80, 0x00, 0x0b, 0x11,
				   0x00, 0x00, 0x9f, 0x20, 0x02, 0x00, 0x80, 0x08, 0x0b, 0x87 };
static const uint8_t chip_id[] = { 0xbf, 0x26, 0x51 };

struct client {
	libusb_context *context;
	libusb_device_handle *handle;
};

static int client_open(struct client *client, enum device_index index)
{
	libusb_device **list;

	*client = (struct client){ 0 };
	if (libusb_init(&client->context) ||
	    libusb_get_device_list(client->context, &list) <= index)
		abort();

	int result = libusb_open(list[index], &client->handle);

	libusb_free_device_list(list, true);
	return result;
}

static int ftdi_request(struct client *client, uint8_t request, uint16_t value)
{
	return libusb_control_transfer(client->handle, LIBUSB_REQUEST_TYPE_VENDOR, request, value,
				       1, NULL, 0, TIMEOUT_MS);
}

/* With a latency timer of 255 ms, so that an idle IN pipe stays quiet for that long. */
static bool client_start_mpsse(struct client *client, enum device_index index)
{
	enum {
		SET_LATENCY = 0x09,
		SET_BIT_MODE = 0x0b,
		MPSSE = 0x0200
	};

	return !client_open(client, index) &&
	       !libusb_set_auto_detach_kernel_driver(client->handle, true) &&
	       !libusb_claim_interface(client->handle, 0) &&
	       !ftdi_request(client, SET_LATENCY, 255) && !ftdi_request(client, SET_BIT_MODE, 0) &&
	       !ftdi_request(client, SET_BIT_MODE, MPSSE);
}

static void client_close(struct client *client)
{
	if (client->handle)
		libusb_release_interface(client->handle, 0);
	libusb_close(client->handle);
	libusb_exit(client->context);
}

static int ask_for_id(struct client *client)
{
	uint8_t command[sizeof(read_id)];

	memcpy(command, read_id, sizeof(command));
	return libusb_bulk_transfer(client->handle, ENDPOINT_OUT, command, sizeof(command), NULL,
				    TIMEOUT_MS);
}

static uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return ((uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec) / NS_PER_MS;
}

static void devices_describe_themselves(void **state)
{
	struct libusb_device_descriptor descriptor;
	struct libusb_config_descriptor *config;
	struct client client;
	uint8_t bytes[16];

	(void)state;
	assert_int_equal(client_open(&client, PLAIN), 0);
	assert_int_equal(
		libusb_get_device_descriptor(libusb_get_device(client.handle), &descriptor), 0);
	assert_int_equal(descriptor.idProduct, 0x6014);
	assert_int_equal(libusb_get_string_descriptor_ascii(client.handle, descriptor.iSerialNumber,
							    bytes, sizeof(bytes)),
			 3);
	assert_string_equal((char *)bytes, "FT1");
	assert_int_equal(libusb_get_string_descriptor(client.handle, descriptor.iSerialNumber,
						      0x0409, bytes, sizeof(bytes)),
			 8);
	assert_memory_equal(bytes + 2, "F\0T\0001", 6);
	client_close(&client);

	assert_int_equal(client_open(&client, SECOND), 0);

	libusb_device *device = libusb_get_device(client.handle);

	assert_int_equal(libusb_get_bus_number(device), 3);
	assert_int_equal(libusb_get_port_numbers(device, bytes, 1), LIBUSB_ERROR_OVERFLOW);
	assert_int_equal(libusb_get_port_numbers(device, bytes, 7), 2);
	assert_memory_equal(bytes, "\4\2", 2);
	assert_int_equal(libusb_get_device_speed(device), LIBUSB_SPEED_HIGH);
	assert_int_equal(libusb_get_active_config_descriptor(device, &config), 0);
	assert_int_equal(config->bNumInterfaces, 2);
	assert_int_equal(config->interface[1].altsetting->endpoint[0].bEndpointAddress, 0x83);
	assert_int_equal(config->interface[1].altsetting->endpoint[1].bEndpointAddress, 0x04);
	libusb_free_config_descriptor(config);
	client_close(&client);
}

static void the_kernel_driver_must_be_detached_and_given_back(void **state)
{
	struct client client;
	struct client rival;

	(void)state;
	assert_int_equal(client_open(&client, SECOND), 0);
	assert_int_equal(libusb_claim_interface(client.handle, 1), LIBUSB_ERROR_BUSY);
	assert_int_equal(libusb_detach_kernel_driver(client.handle, 1), 0);
	assert_int_equal(libusb_kernel_driver_active(client.handle, 0), 1);
	assert_int_equal(libusb_claim_interface(client.handle, 1), 0);
	assert_int_equal(libusb_attach_kernel_driver(client.handle, 1), LIBUSB_ERROR_BUSY);
	assert_int_equal(client_open(&rival, SECOND), 0);
	assert_int_equal(libusb_claim_interface(rival.handle, 1), LIBUSB_ERROR_BUSY);
	client_close(&client);
	assert_int_equal(libusb_kernel_driver_active(rival.handle, 1), 0);
	assert_int_equal(libusb_attach_kernel_driver(rival.handle, 1), 0);
	assert_int_equal(libusb_kernel_driver_active(rival.handle, 1), 1);
	client_close(&rival);

	assert_int_equal(client_open(&client, FT4222H), 0);
	assert_int_equal(libusb_detach_kernel_driver(client.handle, 0), LIBUSB_ERROR_NOT_FOUND);
	assert_int_equal(libusb_claim_interface(client.handle, 0), 0);
	client_close(&client);
}

static void refusals_have_their_own_errors(void **state)
{
	struct client client;

	(void)state;
	assert_string_equal(libusb_error_name(client_open(&client, DENIED)), "LIBUSB_ERROR_ACCESS");
	client_close(&client);
	assert_int_equal(client_open(&client, BUSY), 0);
	assert_int_equal(libusb_detach_kernel_driver(client.handle, 0), LIBUSB_ERROR_NOT_FOUND);
	assert_int_equal(libusb_claim_interface(client.handle, 0), LIBUSB_ERROR_BUSY);
	assert_int_equal(ask_for_id(&client), LIBUSB_ERROR_IO);
	client_close(&client);
	assert_true(client_start_mpsse(&client, UNPLUGGING));
	assert_int_equal(ask_for_id(&client), LIBUSB_ERROR_NO_DEVICE);
	assert_int_equal(libusb_release_interface(client.handle, 0), LIBUSB_ERROR_NO_DEVICE);
	client_close(&client);
}

static void count_call(struct libusb_transfer *transfer)
{
	++*(int *)transfer->user_data;
}

static void transfers_complete_time_out_or_are_cancelled(void **state)
{
	struct libusb_transfer *transfer = libusb_alloc_transfer(0);
	struct client client;
	uint8_t reply[512];
	int calls = 0;

	(void)state;
	assert_true(client_start_mpsse(&client, PLAIN));
	libusb_fill_bulk_transfer(transfer, client.handle, ENDPOINT_IN, reply, sizeof(reply),
				  count_call, &calls, 20);

	uint64_t start_ms = now_ms();

	assert_int_equal(libusb_submit_transfer(transfer), 0);
	assert_int_equal(libusb_submit_transfer(transfer), LIBUSB_ERROR_BUSY);
	assert_int_equal(libusb_handle_events(client.context), 0);
	assert_int_equal(transfer->status, LIBUSB_TRANSFER_TIMED_OUT);
	assert_in_range(now_ms() - start_ms, 20, 21);

	assert_int_equal(libusb_submit_transfer(transfer), 0);
	assert_int_equal(libusb_cancel_transfer(transfer), 0);
	assert_int_equal(calls, 1);
	assert_int_equal(libusb_handle_events(client.context), 0);
	assert_int_equal(transfer->status, LIBUSB_TRANSFER_CANCELLED);
	assert_int_equal(libusb_cancel_transfer(transfer), LIBUSB_ERROR_NOT_FOUND);

	assert_int_equal(libusb_submit_transfer(transfer), 0);
	assert_int_equal(ask_for_id(&client), 0);
	while (calls < 3)
		libusb_handle_events_timeout(client.context, &(struct timeval){ 0 });
	assert_int_equal(transfer->status, LIBUSB_TRANSFER_COMPLETED);
	assert_int_equal(transfer->actual_length, STATUS_BYTES + sizeof(chip_id));
	assert_memory_equal(reply + STATUS_BYTES, chip_id, sizeof(chip_id));
	libusb_free_transfer(transfer);
	client_close(&client);
}

/* Sleeps that would outlast the test's own time limit, if they were real. */
static void *work_for_hours(void *argument)
{
	const unsigned hour_s = 3600;
	struct client client;
	uint8_t reply[512];
	bool ok = client_start_mpsse(&client, *(enum device_index *)argument);
	uint64_t start_ms = now_ms();
	struct timespec wake = { .tv_sec = (time_t)(start_ms / 1000 + 3 * hour_s) };

	ok = ok && !sleep(hour_s) && !usleep(hour_s * 1000000) &&
	     !clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &wake, NULL) &&
	     now_ms() / 1000 == (uint64_t)wake.tv_sec;
	for (unsigned round = 0; ok && round < 100; round++) {
		int length = 0;

		ok = !ask_for_id(&client);
		while (ok && length <= STATUS_BYTES)
			ok = !libusb_bulk_transfer(client.handle, ENDPOINT_IN, reply, sizeof(reply),
						   &length, TIMEOUT_MS);
		ok = ok && !memcmp(reply + STATUS_BYTES, chip_id, sizeof(chip_id));
	}
	client_close(&client);
	return ok && now_ms() / 1000 >= (uint64_t)wake.tv_sec ? argument : NULL;
}

static void each_thread_lives_in_the_time_of_its_sim(void **state)
{
	enum device_index indexes[] = { PLAIN, SECOND };
	pthread_t threads[ARRAY_LEN(indexes)];

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(indexes); i++)
		assert_int_equal(pthread_create(&threads[i], NULL, work_for_hours, &indexes[i]), 0);
	for (size_t i = 0; i < ARRAY_LEN(indexes); i++) {
		void *result;

		assert_int_equal(pthread_join(threads[i], &result), 0);
		assert_ptr_equal(result, &indexes[i]);
	}
}

static bool build_sims(char *list, size_t size)
{
	struct nor_error error = { 0 };

	for (size_t i = 0; i < DEVICE_COUNT; i++) {
		const struct sim_recipe recipe = { .chip = "SST26WF016B",
						   .adapter = devices[i].adapter };
		struct test_path path = test_scratch("%zu.sim", i);
		struct sim *sim = sim_create(path.text, &recipe, fresh(&error));
		bool built = sim && (!devices[i].key ||
				     sim_set(sim, devices[i].key, devices[i].value, fresh(&error)));

		if (!sim_close(sim, fresh(&error)) || !built) {
			fprintf(stderr, "%s\n", error.message);
			return false;
		}
		snprintf(list + strlen(list), size - strlen(list), ":%s", path.text);
	}
	return true;
}

static int run_again_under_the_stand_in(char **arguments)
{
	const char *build = getenv("NORPROG_BUILD");
	char list[DEVICE_COUNT * sizeof(struct test_path)] = "";
	char library[512];
	pid_t child;
	int status;

	snprintf(library, sizeof(library), "%s/tests/standin/libusb-standin.so",
		 build ? build : ".");
	if (!build_sims(list, sizeof(list)) || access(library, R_OK) ||
	    setenv("NORPROG_STANDIN", list, true) || setenv("LD_PRELOAD", library, true) ||
	    setenv("ASAN_OPTIONS", "exitcode=99:verify_asan_link_order=0", true) ||
	    posix_spawn(&child, arguments[0], NULL, NULL, arguments, environ) ||
	    waitpid(child, &status, 0) != child) {
		fprintf(stderr, "cannot run under %s\n", library);
		return EXIT_FAILURE;
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILURE;
}

int main(int count, char **arguments)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(devices_describe_themselves),
		cmocka_unit_test(the_kernel_driver_must_be_detached_and_given_back),
		cmocka_unit_test(transfers_complete_time_out_or_are_cancelled),
		cmocka_unit_test(each_thread_lives_in_the_time_of_its_sim),
		cmocka_unit_test(refusals_have_their_own_errors),
	};

	(void)count;
	if (!getenv("NORPROG_STANDIN"))
		return run_again_under_the_stand_in(arguments);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
