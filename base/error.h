/*
 * The one error type. An error is made where its cause is known, and printed once, by cli.
 *
 * The first error wins. A caller starts with a zeroed one and passes it on, through the clean-up
 * after a failure too: what fails later, often as a result, cannot hide the cause. Where a failure
 * is of no interest, pass NULL.
 */
#pragma once

#include <stdbool.h>

#include "base/util.h"

/* The values up to NOR_ERR_OPERATION are the exit codes. */
enum nor_error_kind {
	NOR_OK = 0,
	NOR_ERR_MISMATCH = 1,
	NOR_ERR_USAGE = 2,
	NOR_ERR_FILE = 3,
	NOR_ERR_ADAPTER = 4,
	NOR_ERR_CHIP = 5,
	NOR_ERR_PROTECTED = 6,
	NOR_ERR_OPERATION = 7,
	NOR_ERR_INTERRUPTED = 8,
};

/* Causes that a caller may need to tell from others of their kind. Each has its usual advice. */
enum nor_reason {
	NOR_REASON_NONE,
	NOR_REASON_BAD_CHOICE, /* a malformed -a or -b, or something this adapter cannot do */
	NOR_REASON_NO_ADAPTER,
	NOR_REASON_MANY_ADAPTERS, /* several match; the message lists them */
	NOR_REASON_DENIED,	  /* the message holds the udev rule that would allow it */
	NOR_REASON_BUSY,
	NOR_REASON_UNPLUGGED,
	NOR_REASON_USB_TIMEOUT,
	NOR_REASON_BAD_REPLY, /* the adapter answered, but wrongly */
	NOR_REASON_NO_BOARD,  /* the expander board asked for does not answer */
	NOR_REASON_NO_MEMORY,
	NOR_REASON_SIM_SETTING, /* an unknown part, setting or value */
	NOR_REASON_SIM_FILE,
	NOR_REASON_SIM_BUSY, /* another process has the simulator's file open */
};

struct nor_error {
	enum nor_error_kind kind;
	enum nor_reason reason;
	char message[2048]; /* the cause: lower case first, no full stop */
	char advice[1024];  /* the next thing to try */
	bool is_final;	    /* a later error has lost to this one, and so do its additions */
};

/* All of these return false, so that a failing function can return their result. */
bool nor_fail(struct nor_error *error, enum nor_error_kind kind, const char *advice,
	      const char *format, ...) PRINTF_LIKE(4, 5);
/* With the kind and the advice that go with the reason. */
bool nor_fail_for(struct nor_error *error, enum nor_reason reason, const char *format, ...)
	PRINTF_LIKE(3, 4);
/* With an error that was kept aside, as by a queue or another thread. */
bool nor_fail_with(struct nor_error *error, const struct nor_error *cause);
bool nor_fail_memory(struct nor_error *error);
bool nor_fail_interrupted(struct nor_error *error);
/* A file error from errno: "cannot <action> <path>: <reason>". */
bool nor_fail_errno(struct nor_error *error, const char *action, const char *path);

/* These complete the error just made: one replaces its advice, the other adds to its message. */
bool nor_advise(struct nor_error *error, const char *format, ...) PRINTF_LIKE(2, 3);
bool nor_error_append(struct nor_error *error, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds to the message of whichever error has won: what the failure has left behind. */
bool nor_error_note(struct nor_error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* For an error that has been dealt with, or that a better cause is about to replace. */
void nor_error_clear(struct nor_error *error);

/* "mismatch", "usage", ...: the JSON field error.kind. */
const char *nor_error_kind_name(enum nor_error_kind kind);
