#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/format.h"

static const struct {
	enum nor_error_kind kind;
	const char *advice;
} meanings[] = {
	[NOR_REASON_BAD_CHOICE] = { NOR_ERR_USAGE, "check --adapter, --board and --clock "
						   "against `norprog adapters`" },
	[NOR_REASON_NO_ADAPTER] = { NOR_ERR_ADAPTER,
				    "check the USB cable and `norprog adapters`; to rehearse "
				    "without hardware, use --sim FILE" },
	[NOR_REASON_MANY_ADAPTERS] = { NOR_ERR_ADAPTER, "choose one with -a TYPE:serial=SERIAL or "
							"-a TYPE:port=PORT" },
	[NOR_REASON_DENIED] = { NOR_ERR_ADAPTER,
				"put that rule in /etc/udev/rules.d/60-norprog.rules, then "
				"plug the adapter in again" },
	[NOR_REASON_BUSY] = { NOR_ERR_ADAPTER, "close the program that is using it, such as a "
					       "terminal, a debugger or another norprog" },
	[NOR_REASON_UNPLUGGED] = { NOR_ERR_ADAPTER, "plug it in again and repeat the command" },
	[NOR_REASON_USB_TIMEOUT] = { NOR_ERR_ADAPTER, "plug it in again, without a hub if you "
						      "can, and repeat the command" },
	[NOR_REASON_BAD_REPLY] = { NOR_ERR_ADAPTER, "plug it in again, or try another cable, "
						    "and repeat the command" },
	[NOR_REASON_NO_BOARD] = { NOR_ERR_CHIP, "check that --board names the board that is "
						"connected, and that the board has power" },
	[NOR_REASON_NO_MEMORY] = { NOR_ERR_OPERATION,
				   "close other programs, or use fewer adapters at once" },
	[NOR_REASON_SIM_SETTING] = { NOR_ERR_USAGE, "see `norprog sim --help`" },
	[NOR_REASON_SIM_FILE] = { NOR_ERR_FILE, "check the file; a name that does not exist "
						"yet makes a new simulator" },
	[NOR_REASON_SIM_BUSY] = { NOR_ERR_ADAPTER,
				  "wait for the other program, or use another simulator file" },
};

/* Begins the error with an empty message, unless an earlier one has won. */
static bool claim(struct nor_error *error, enum nor_error_kind kind, enum nor_reason reason,
		  const char *advice)
{
	if (!error)
		return false;
	error->is_final = error->kind != NOR_OK;
	if (error->is_final)
		return false;
	error->kind = kind;
	error->reason = reason;
	error->message[0] = '\0';
	snprintf(error->advice, sizeof(error->advice), "%s", advice);
	return true;
}

bool nor_fail(struct nor_error *error, enum nor_error_kind kind, const char *advice,
	      const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (claim(error, kind, NOR_REASON_NONE, advice))
		format_append_list(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool nor_fail_for(struct nor_error *error, enum nor_reason reason, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (claim(error, meanings[reason].kind, reason, meanings[reason].advice))
		format_append_list(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool nor_fail_with(struct nor_error *error, const struct nor_error *cause)
{
	if (claim(error, cause->kind, cause->reason, cause->advice))
		memcpy(error->message, cause->message, sizeof(error->message));
	return false;
}

bool nor_fail_memory(struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_OPERATION,
			"close other programs, or work on a smaller range", "out of memory");
}

bool nor_fail_interrupted(struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_INTERRUPTED, "repeat the command to finish it",
			"interrupted");
}

static const char *advice_for_errno(int cause)
{
	switch (cause) {
	case ENOENT:
	case ENOTDIR:
		return "check the file's name and folder";
	case EACCES:
	case EPERM:
	case EROFS:
		return "check the permissions of the file and its folder";
	case ENOSPC:
	case EDQUOT:
	case EFBIG:
		return "free some space on that disk, or use another";
	case EISDIR:
		return "name a file, not a folder";
	default:
		return "check the file and the disk that it is on";
	}
}

bool nor_fail_errno(struct nor_error *error, const char *action, const char *path)
{
	int cause = errno;
	char reason[128];

	return nor_fail(error, NOR_ERR_FILE, advice_for_errno(cause), "cannot %s %s: %s", action,
			path, strerror_r(cause, reason, sizeof(reason)));
}

bool nor_advise(struct nor_error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (error && !error->is_final)
		vsnprintf(error->advice, sizeof(error->advice), format, args);
	va_end(args);
	return false;
}

bool nor_error_append(struct nor_error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (error && !error->is_final)
		format_append_list(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

bool nor_error_note(struct nor_error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (error)
		format_append_list(error->message, sizeof(error->message), format, args);
	va_end(args);
	return false;
}

void nor_error_clear(struct nor_error *error)
{
	if (error)
		*error = (struct nor_error){ 0 };
}

const char *nor_error_kind_name(enum nor_error_kind kind)
{
	static const char *const names[] = {
		[NOR_OK] = "none",
		[NOR_ERR_MISMATCH] = "mismatch",
		[NOR_ERR_USAGE] = "usage",
		[NOR_ERR_FILE] = "file",
		[NOR_ERR_ADAPTER] = "adapter",
		[NOR_ERR_CHIP] = "chip",
		[NOR_ERR_PROTECTED] = "protected",
		[NOR_ERR_OPERATION] = "operation",
		[NOR_ERR_INTERRUPTED] = "interrupted",
	};

	return names[kind];
}
