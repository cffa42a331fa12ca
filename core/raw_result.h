/* What a chain of raw frames or bus cycles reads, and what it may do to a chip. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* All the replies of one chain together. */
#define NOR_RAW_MAX_REPLY_BYTES MIB(16)
/* All its waits together. */
#define NOR_RAW_MAX_WAIT_NS (60 * NS_PER_S)

struct nor_raw_reply {
	size_t word_index; /* which of the user's words asked for it */
	size_t start;	   /* in nor_raw_result.bytes */
	size_t length;
};

/* A zeroed one is empty. */
struct nor_raw_result {
	struct nor_raw_reply *replies;
	size_t count;
	size_t capacity;
	struct byte_buffer bytes;
	uint8_t unit_bytes; /* 1, or 2 for words, stored as they are shown: high byte first */
	bool may_write;	    /* the chain has something other than known read-only commands */
	/* Static: the step in the chain that could not be undone on some part, or NULL. */
	const char *one_way_step;
};

/* For protocols: makes room for one more reply. Take pointers into `bytes` only after the last. */
bool nor_raw_result_add(struct nor_raw_result *result, size_t word_index, size_t length,
			struct nor_error *error);
void nor_raw_result_free(struct nor_raw_result *result);
