/* The calls that wait, built on the asynchronous ones. */
#include <stdlib.h>
#include <string.h>

#include "tests/standin/standin.h"

static void note_completion(struct libusb_transfer *transfer)
{
	*(int *)transfer->user_data = true;
}

/* Frees the transfer. */
static int carry_out(struct libusb_transfer *transfer, int *actual_length)
{
	static const int results[] = {
		[LIBUSB_TRANSFER_COMPLETED] = LIBUSB_SUCCESS,
		[LIBUSB_TRANSFER_ERROR] = LIBUSB_ERROR_IO,
		[LIBUSB_TRANSFER_TIMED_OUT] = LIBUSB_ERROR_TIMEOUT,
		[LIBUSB_TRANSFER_CANCELLED] = LIBUSB_ERROR_IO,
		[LIBUSB_TRANSFER_STALL] = LIBUSB_ERROR_PIPE,
		[LIBUSB_TRANSFER_NO_DEVICE] = LIBUSB_ERROR_NO_DEVICE,
	};
	STANDIN_LOCKED;
	int completed = false;

	transfer->callback = note_completion;
	transfer->user_data = &completed;

	int result = libusb_submit_transfer(transfer);

	while (!result && !completed)
		result = libusb_handle_events_completed(transfer->dev_handle->listed->context,
							&completed);
	if (!result)
		result = results[transfer->status];
	if (actual_length)
		*actual_length = transfer->actual_length;
	libusb_free_transfer(transfer);
	return result;
}

int libusb_bulk_transfer(libusb_device_handle *dev_handle, unsigned char endpoint,
			 unsigned char *data, int length, int *actual_length, unsigned int timeout)
{
	struct libusb_transfer *transfer = libusb_alloc_transfer(0);

	if (!transfer)
		return LIBUSB_ERROR_NO_MEM;
	libusb_fill_bulk_transfer(transfer, dev_handle, endpoint, data, length, NULL, NULL,
				  timeout);
	return carry_out(transfer, actual_length);
}

/* The simulators have no interrupt endpoints, so the submission is refused. */
int libusb_interrupt_transfer(libusb_device_handle *dev_handle, unsigned char endpoint,
			      unsigned char *data, int length, int *actual_length,
			      unsigned int timeout)
{
	struct libusb_transfer *transfer = libusb_alloc_transfer(0);

	if (!transfer)
		return LIBUSB_ERROR_NO_MEM;
	libusb_fill_interrupt_transfer(transfer, dev_handle, endpoint, data, length, NULL, NULL,
				       timeout);
	return carry_out(transfer, actual_length);
}

int libusb_control_transfer(libusb_device_handle *dev_handle, uint8_t request_type,
			    uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char *data,
			    uint16_t wLength, unsigned int timeout)
{
	unsigned char *buffer = malloc(LIBUSB_CONTROL_SETUP_SIZE + wLength);
	struct libusb_transfer *transfer = buffer ? libusb_alloc_transfer(0) : NULL;
	bool in = request_type & LIBUSB_ENDPOINT_IN;
	int actual = 0;

	if (!transfer) {
		free(buffer);
		return LIBUSB_ERROR_NO_MEM;
	}
	libusb_fill_control_setup(buffer, request_type, bRequest, wValue, wIndex, wLength);
	libusb_fill_control_transfer(transfer, dev_handle, buffer, NULL, NULL, timeout);
	if (!in && wLength)
		memcpy(buffer + LIBUSB_CONTROL_SETUP_SIZE, data, wLength);

	int result = carry_out(transfer, &actual);

	if (in && actual)
		memcpy(data, buffer + LIBUSB_CONTROL_SETUP_SIZE, (size_t)actual);
	free(buffer);
	return result ? result : actual;
}
