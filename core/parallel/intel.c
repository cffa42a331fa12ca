/*
 * Intel-style commands, CFI command sets 0001H and 0003H. Some of these parts keep a read mode for
 * each partition, so every command goes to the address that it concerns.
 */
#include "core/parallel/x16_nor.h"

#define SEQUENCE_ERROR (INTEL_PROGRAM_FAILED | INTEL_ERASE_FAILED)
#define ANY_ERROR (SEQUENCE_ERROR | INTEL_VPP_LOW | INTEL_BLOCK_LOCKED)
/* An erase, and a program inside its suspension. */
#define MAX_SUSPENSIONS 2

static void queue_word(struct x16_nor *flash, uint32_t address, uint16_t word)
{
	x16_nor_queue_write(flash, address, INTEL_PROGRAM);
	x16_nor_queue_write(flash, address, word);
}

static void queue_read_array(struct x16_nor *flash, uint32_t address)
{
	x16_nor_queue_write(flash, address, INTEL_READ_ARRAY);
}

static bool read_status(struct x16_nor *flash, uint32_t address, uint8_t *status,
			struct nor_error *error)
{
	struct x16_nor_word word;

	x16_nor_queue_read_word(flash, address, &word);
	if (!x16_nor_flush(flash, error))
		return false;
	*status = word.bytes[0];
	return true;
}

static bool clear_status(struct x16_nor *flash, uint32_t address, struct nor_error *error)
{
	x16_nor_queue_write(flash, address, INTEL_CLEAR_STATUS);
	queue_read_array(flash, address);
	return x16_nor_flush(flash, error);
}

/* The table may overstate the buffer, so a count is tried before its data are trusted to it. */
static enum x16_nor_state start_buffer(struct x16_nor *flash, const struct x16_nor_piece *piece,
				       struct nor_error *error)
{
	x16_nor_queue_write(flash, piece->address, INTEL_LOAD_BUFFER);
	x16_nor_queue_write(flash, piece->address, (uint16_t)(piece->count - 1));
	if (piece->count > flash->buffer_words_accepted) {
		uint8_t status;

		if (!read_status(flash, piece->address, &status, error))
			return X16_NOR_FAILED;
		if ((status & (INTEL_READY | SEQUENCE_ERROR)) != INTEL_READY)
			return clear_status(flash, piece->address, error) ? X16_NOR_REJECTED
									  : X16_NOR_FAILED;
		flash->buffer_words_accepted = piece->count;
	}
	x16_nor_queue_piece(flash, piece);
	x16_nor_queue_write(flash, piece->address, INTEL_CONFIRM);
	return X16_NOR_BUSY;
}

static void queue_erase(struct x16_nor *flash, uint32_t address, uint8_t opcode)
{
	(void)opcode;
	x16_nor_queue_write(flash, address, INTEL_ERASE_SETUP);
	x16_nor_queue_write(flash, address, INTEL_CONFIRM);
}

static void explain(uint8_t status, const struct x16_nor_op *op, struct nor_error *error)
{
	/* Every error at once is what the pull-ups of an empty socket say. */
	if (status == UINT8_MAX)
		nor_fail_as(error, NOR_REASON_CHIP_LOST, "check the socket and the chip's supply",
			    "the chip stopped answering while");
	else if (status & INTEL_BLOCK_LOCKED)
		nor_fail(error, NOR_ERR_PROTECTED, "see `norprog protect status`, and check WP#",
			 "a locked block stopped the chip");
	else if (status & INTEL_VPP_LOW)
		nor_fail(error, NOR_ERR_PROTECTED,
			 "connect the chip's VPP or VPEN pin to its supply",
			 "a low programming voltage stopped the chip");
	else
		nor_fail(
			error, NOR_ERR_OPERATION,
			"check the supply and try again; if it fails there again, the chip is worn",
			"the chip gave up");
	nor_error_append(error, " %s at or before 0x%x (status %02x)", op->name, 2 * op->address,
			 status);
}

static enum x16_nor_state poll_status(struct nor_device *device, const struct x16_nor_op *op,
				      struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	uint8_t status;

	if (!read_status(flash, op->address, &status, error))
		return X16_NOR_FAILED;
	if (!(status & INTEL_READY))
		return X16_NOR_BUSY;
	if (!(status & ANY_ERROR))
		return X16_NOR_IDLE;
	if (!clear_status(flash, op->address, error))
		return X16_NOR_FAILED;
	if (op->is_buffered && (status & ANY_ERROR) == SEQUENCE_ERROR)
		return X16_NOR_REJECTED;
	explain(status, op, error);
	return X16_NOR_FAILED;
}

/* Resumes and awaits whatever the chip had suspended, and clears its status. */
static bool settle(struct nor_device *device, struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	const struct x16_nor_op resumed = {
		.name = "finishing a suspended write",
		.time = { .max_us = X16_NOR_LONGEST_INTEL_WRITE_US },
	};

	for (int i = 0; i < MAX_SUSPENSIONS; i++) {
		uint8_t status;

		x16_nor_queue_write(flash, 0, INTEL_CLEAR_STATUS);
		x16_nor_queue_write(flash, 0, INTEL_READ_STATUS);
		if (!read_status(flash, 0, &status, error))
			return false;
		if (!(status & (INTEL_ERASE_SUSPENDED | INTEL_PROGRAM_SUSPENDED)))
			break;
		x16_nor_queue_write(flash, 0, INTEL_RESUME);
		x16_nor_queue_write(flash, 0, INTEL_READ_STATUS);
		if (x16_nor_await(device, &resumed, error) != X16_NOR_IDLE)
			return false;
	}
	return clear_status(flash, 0, error);
}

const struct x16_nor_family x16_nor_intel = {
	.queue_word = queue_word,
	.start_buffer = start_buffer,
	.queue_erase = queue_erase,
	.poll = poll_status,
	.queue_read_array = queue_read_array,
	.leave_query_opcode = INTEL_READ_ARRAY,
	.settle = settle,
	.word_cycles = 2,
	.buffer_cycles = 3,
	.must_poll_buffers = true,
};
