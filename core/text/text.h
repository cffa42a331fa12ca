/*
 * Users' text files, however they were saved: UTF-8, UTF-16 or UTF-32 with or without a byte-order
 * mark; LF, CR LF or CR; padded with Ctrl-Z or NUL.
 */
#pragma once

#include <string.h>

#include "base/buffer.h"
#include "base/error.h"

#define NOR_CTRL_Z 0x1a

/*
 * UTF-8 with LF line ends and a final NUL. The bytes of a legacy code page cannot be told apart
 * and are left as they are; see nor_text_is_utf8.
 */
struct nor_text {
	const char *name; /* for messages; it points to the caller's path */
	char *data;
	size_t length;
};

/*
 * `path` is "-" for standard input. A file with a NUL amid its text is refused. After a success,
 * free `text` with nor_text_free.
 */
bool nor_text_read(const char *path, size_t limit_bytes, struct nor_text *text,
		   struct nor_error *error);
/* The same from where an open file stands, such as one that the caller has locked. */
bool nor_text_read_fd(int fd, const char *name, size_t limit_bytes, struct nor_text *text,
		      struct nor_error *error);
/* Takes over `contents` and empties it. NULs amid the text are kept. */
bool nor_text_decode(const char *name, struct byte_buffer *contents, struct nor_text *text,
		     struct nor_error *error);
void nor_text_free(struct nor_text *text);

/* Part of a text, with no NUL after it. A zeroed one stands before the first line. */
struct nor_line {
	const char *start;
	const char *end; /* the LF, or the end of the text */
	size_t number;	 /* from 1 */
};

/* struct nor_line line = { 0 }; while (nor_text_next_line(&text, &line)) ... */
bool nor_text_next_line(const struct nor_text *text, struct nor_line *line);
/* Without the blanks at either end, no-break spaces included. */
struct nor_line nor_line_trim(struct nor_line line);

/* Control characters that no editor, terminal or serial link leaves in text. */
static inline bool nor_text_is_binary(char character)
{
	static const char harmless[] = "\a\b\t\n\v\f\r\x11\x13\x1a\x1b";

	return (unsigned char)character < ' ' && !memchr(harmless, character, sizeof(harmless));
}

bool nor_text_is_utf8(const char *start, const char *end);

/* A file error that reads "<name>, line <number>: <message>". Returns false. */
bool nor_fail_line(struct nor_error *error, const char *name, size_t number, const char *advice,
		   const char *format, ...) PRINTF_LIKE(5, 6);
