/*
 * What a run of hex digits says when it follows a record's ':' or 'S', for records.c. The layouts
 * are those of Intel's Hexadecimal Object File Format Specification and of Motorola's S-records.
 */
#pragma once

#include "core/text/records.h"

enum nor_digits_verdict {
	NOR_DIGITS_VALID,
	NOR_DIGITS_BAD_CHECKSUM,
	NOR_DIGITS_BAD_LENGTH,
};

struct nor_digits {
	enum nor_digits_verdict verdict;
	size_t count;	       /* of digits in the run */
	size_t expected_count; /* by its own length field; 0 if that is missing or absurd */
	uint8_t checksum, expected_checksum;
};

/* Fills `record`, apart from its line, unless the length is bad. */
struct nor_digits nor_digits_decode(enum nor_record_syntax syntax, const char *start,
				    const char *end, struct nor_record *record);
