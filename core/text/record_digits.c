#include "core/text/record_digits.h"

#include "base/number.h"

/* Length, address, type and checksum. */
#define IHEX_FRAME_BYTES 5
#define LONGEST_RECORD_BYTES (IHEX_FRAME_BYTES + UINT8_MAX)

struct packed {
	uint8_t bytes[LONGEST_RECORD_BYTES];
	size_t count;
	size_t digits;
	uint8_t sum;
};

static void pack(const char *start, const char *end, struct packed *out)
{
	const char *at = start;
	size_t count = 0;
	unsigned sum = 0;

	for (; end - at >= 2 && count < sizeof(out->bytes); at += 2) {
		int high = number_hex_digit(at[0]), low = number_hex_digit(at[1]);

		if (high < 0 || low < 0)
			break;
		out->bytes[count] = (uint8_t)(high << 4 | low);
		sum += out->bytes[count++];
	}
	while (at < end && number_hex_digit(*at) >= 0)
		at++;
	out->count = count;
	out->digits = (size_t)(at - start);
	out->sum = (uint8_t)sum;
}

static void judge_checksum(struct nor_digits *digits, const struct packed *packed, uint8_t total)
{
	digits->checksum = packed->bytes[packed->count - 1];
	digits->expected_checksum = (uint8_t)(digits->checksum + total - packed->sum);
	digits->verdict = packed->sum == total ? NOR_DIGITS_VALID : NOR_DIGITS_BAD_CHECKSUM;
}

static void take_fields(struct nor_record *record, unsigned type, const uint8_t *address,
			size_t address_bytes, const uint8_t *data, size_t length)
{
	record->type = type;
	record->address = 0;
	for (size_t i = 0; i < address_bytes; i++)
		record->address = record->address << 8 | address[i];
	record->length = length;
	memcpy(record->data, data, length);
}

static struct nor_digits decode_ihex(const char *start, const char *end, struct nor_record *record)
{
	static const char bare_end[] = "00000001";
	struct packed packed;

	pack(start, end, &packed);

	struct nor_digits digits = { .verdict = NOR_DIGITS_BAD_LENGTH, .count = packed.digits };

	if (!packed.count)
		return digits;
	digits.expected_count = 2 * ((size_t)packed.bytes[0] + IHEX_FRAME_BYTES);
	if (packed.count >= IHEX_FRAME_BYTES && digits.count == digits.expected_count)
		judge_checksum(&digits, &packed, 0);
	/* Some old tools give the end record no checksum. */
	else if (packed.count == 4 && digits.count == 8 && memcmp(start, bare_end, 8) == 0)
		digits.verdict = NOR_DIGITS_VALID;
	else
		return digits;
	take_fields(record, packed.bytes[3], packed.bytes + 1, 2, packed.bytes + 4,
		    packed.bytes[0]);
	return digits;
}

static struct nor_digits decode_srec(const char *start, const char *end, struct nor_record *record)
{
	struct nor_digits digits = { .verdict = NOR_DIGITS_BAD_LENGTH };
	int type = start < end ? number_hex_digit(*start) : -1;
	struct packed packed;

	if (type < 0)
		return digits;
	pack(start + 1, end, &packed);
	digits.count = packed.digits + 1;
	/* The first S-record loaders stopped at a bare S9. */
	if (type == 9 && start + 1 == end) {
		take_fields(record, 9, NULL, 0, (const uint8_t *)start, 0);
		digits.verdict = NOR_DIGITS_VALID;
	}
	if (type > 9 || !packed.count || !packed.bytes[0])
		return digits;

	/* Only a data record's address has a fixed width in practice. */
	size_t body = packed.bytes[0] - 1u;
	size_t address_bytes = type >= 1 && type <= 3 ? (size_t)type + 1 : MIN(body, 4);

	if (body < address_bytes)
		return digits;
	digits.expected_count = 3 + 2 * (body + 1);
	if (digits.count != digits.expected_count || packed.count != body + 2)
		return digits;
	judge_checksum(&digits, &packed, UINT8_MAX);
	take_fields(record, (unsigned)type, packed.bytes + 1, address_bytes,
		    packed.bytes + 1 + address_bytes, body - address_bytes);
	return digits;
}

struct nor_digits nor_digits_decode(enum nor_record_syntax syntax, const char *start,
				    const char *end, struct nor_record *record)
{
	return syntax == NOR_SYNTAX_IHEX ? decode_ihex(start, end, record)
					 : decode_srec(start, end, record);
}
