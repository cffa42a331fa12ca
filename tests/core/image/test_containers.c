/* Raw files, gzip and ELF, and telling them apart. */
#define ZLIB_CONST
#include <elf.h>
#include <zlib.h>

#include "core/image/checksum.h"
#include "tests/core/image/loading.h"

#define HEX ":02001000AABB89\n:00000001FF\n"

static void append_gzip(struct byte_buffer *out, const void *data, size_t length)
{
	z_stream stream = { .next_in = data, .avail_in = (uInt)length };

	assert_int_equal(deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_RLE), Z_OK);
	stream.avail_out = (uInt)deflateBound(&stream, length);
	stream.next_out = byte_buffer_extend(out, stream.avail_out);
	assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
	out->length -= stream.avail_out;
	deflateEnd(&stream);
}

static void assert_loads(const char *name, const struct byte_buffer *file, const char *image,
			 const char *warning)
{
	struct nor_loaded loaded;
	struct nor_error error = { 0 };

	if (!load_bytes(name, file->data, file->length, &loaded, &error))
		fail_msg("%s: %s", name, error.message);
	assert_image(name, &loaded.image, image);
	assert_warning(name, &loaded.warnings, warning);
	assert_string_equal(loaded.sha256, nor_checksum_bytes(file->data, file->length).sha256);
	nor_image_free(&loaded.image);
}

static void assert_refused(const char *name, const void *data, size_t length, const char *reason)
{
	struct nor_loaded loaded;
	struct nor_error error = { 0 };

	assert_false(load_bytes(name, data, length, &loaded, fresh(&error)));
	assert_refusal(name, &error, NOR_ERR_FILE, reason);
}

static void raw_files_stay_raw(void **state)
{
	static const struct {
		const char *file;
		struct literal start;
		size_t random_bytes;
		const char *warning;
	} cases[] = {
		{ "colon", LITERAL(":"), 300, NULL },
		{ "digits", LITERAL(":10000000"), 300, NULL },
		{ "one-record", LITERAL(":02001000AABB89\n"), 300, NULL },
		{ "s", LITERAL("S1"), 300, NULL },
		{ "text", LITERAL("Serial: 1234\n"), 0, NULL },
		{ "strings", LITERAL("\x01\x02\n" HEX), 0, NULL },
		{ "erased", LITERAL("\xff\xff\xff\xff\n" HEX), 0, NULL },
		{ "marked", LITERAL("\xff\xfe"), 301, NULL },
		{ "half-magic", LITERAL("\x1f\x8b\x09"), 300, NULL },
		{ "hex.bin", LITERAL(HEX), 0, "looks like Intel HEX" },
		{ "elf.BIN", LITERAL(ELFMAG), 300, "looks like ELF" },
		{ "gzip.bin", LITERAL("\x1f\x8b\x08\0"), 300, "looks like a gzip file" },
		{ "page", LITERAL("<html>Not found</html>"), 0, "looks like a web page" },
	};
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct byte_buffer file = buffer_of(cases[i].start.data, cases[i].start.length);
		struct nor_loaded loaded;
		struct nor_error error = { 0 };

		random_fill(&seed, byte_buffer_extend(&file, cases[i].random_bytes),
			    cases[i].random_bytes);
		if (!load_bytes(cases[i].file, file.data, file.length, &loaded, &error))
			fail_msg("%s: %s", cases[i].file, error.message);
		assert_int_equal(loaded.format, NOR_FORMAT_BIN);
		assert_int_equal(nor_image_size(&loaded.image), file.length);
		assert_memory_equal(loaded.image.segments[0].data, file.data, file.length);
		assert_warning(cases[i].file, &loaded.warnings, cases[i].warning);
		nor_image_free(&loaded.image);
		byte_buffer_free(&file);
	}
}

static void a_raw_file_is_not_copied(void **state)
{
	struct byte_buffer file = buffer_of("raw", 3);
	const uint8_t *stored = file.data;
	struct nor_loaded loaded;
	struct nor_error error = { 0 };

	(void)state;
	assert_true(nor_image_load_bytes("a.bin", &file, &(struct nor_load_options){ 0 }, &loaded,
					 &error));
	assert_ptr_equal(loaded.image.segments[0].data, stored);
	nor_image_free(&loaded.image);
}

static void doubt_about_the_format_is_refused(void **state)
{
	static const char both[] = HEX "\x01\x02\x03\x04\x05\x06";

	(void)state;
	assert_refused("-", both, strlen(both), "--format ihex or --format bin");
	assert_refused("-", ELFMAG "firmware", 12, "--format bin");
	assert_refused("-", "\x1f\x8b\x08\0firmware-firmware", 21, "--format bin");
	assert_refused("a.elf", HEX, strlen(HEX), "its content is Intel HEX");
	assert_refused("a.hex.gz", HEX, strlen(HEX), "not a gzip file");
}

static void damaged_utf16_is_not_taken_for_raw(void **state)
{
	static const char text[] = HEX HEX;
	uint8_t wide[2 * sizeof(text)] = { 0 };

	(void)state;
	for (size_t i = 0; i < sizeof(text); i++)
		wide[2 * i] = (uint8_t)text[i];
	assert_refused("-", wide, 2 * strlen(text) - 3, "UTF-16LE text is damaged");
}

static void gzip_is_undone_by_name_or_by_content(void **state)
{
	struct byte_buffer hex = { 0 }, raw = { 0 };

	(void)state;
	append_gzip(&hex, HEX, strlen(HEX));
	assert_loads("a.hex.gz", &hex, "10:aabb", NULL);
	assert_loads("a.hex", &hex, "10:aabb", NULL);
	assert_loads("-", &hex, "10:aabb", NULL);
	append_gzip(&raw, "\x01", 1);
	append_gzip(&raw, "\x02", 1);
	assert_true(byte_buffer_append(&raw, "\0\0\0", 3));
	assert_loads("a.bin.GZ", &raw, "0:0102", NULL);
	assert_loads("a.img", &raw, "0:0102", "has been decompressed");
	byte_buffer_free(&hex);
	byte_buffer_free(&raw);
}

static void damaged_gzip_is_refused(void **state)
{
	struct byte_buffer file = { 0 };

	(void)state;
	append_gzip(&file, HEX, strlen(HEX));
	for (size_t length = 4; length < file.length; length++)
		assert_refused("a.gz", file.data, length, "cut short");
	assert_true(byte_buffer_append(&file, "x", 1));
	assert_refused("a.gz", file.data, file.length, "other data follows");
	file.data[--file.length - 5] ^= 1;
	assert_refused("a.gz", file.data, file.length, "incorrect data check");
	file.length = 0;
	append_gzip(&file, "", 0);
	assert_refused("a.gz", file.data, file.length, "is empty");
	byte_buffer_free(&file);
}

static void a_gzip_bomb_is_refused(void **state)
{
	static const uint8_t zeros[MIB(1)];
	struct byte_buffer member = { 0 }, bomb = { 0 };

	(void)state;
	append_gzip(&member, zeros, sizeof(zeros));
	for (int i = 0; i < 4096; i++)
		assert_true(byte_buffer_append(&bomb, member.data, member.length));
	assert_refused("a.bin.gz", bomb.data, bomb.length, "limit of 512 MiB");
	byte_buffer_free(&member);
	byte_buffer_free(&bomb);
}

struct elf_builder {
	struct byte_buffer file;
	bool wide, big_endian;
};

struct elf_segment {
	uint32_t type;
	uint64_t offset, address, file_size;
};

/* The file's byte at each offset from here on is the low byte of that offset. */
#define ELF_DATA 0x200
#define ELF_BYTES 0x210

static void put_number(struct elf_builder *elf, uint64_t value, size_t bytes)
{
	uint8_t *place = byte_buffer_extend(&elf->file, bytes);

	for (size_t i = 0; i < bytes; i++)
		place[elf->big_endian ? bytes - 1 - i : i] = (uint8_t)(value >> 8 * i);
}

static void put_word(struct elf_builder *elf, uint64_t value)
{
	put_number(elf, value, elf->wide ? 8 : 4);
}

static void put_segment(struct elf_builder *elf, const struct elf_segment *segment)
{
	put_number(elf, segment->type, 4);
	put_number(elf, PF_R, elf->wide ? 4 : 0);
	put_word(elf, segment->offset);
	put_word(elf, 0x20000000); /* the virtual address, which must not be used */
	put_word(elf, segment->address);
	put_word(elf, segment->file_size);
	put_word(elf, segment->file_size + 0x100); /* nor must the size in memory */
	put_number(elf, PF_R, elf->wide ? 0 : 4);
	put_word(elf, 1);
}

static struct byte_buffer build_elf(int flavour, const struct elf_segment *segments, size_t count)
{
	struct elf_builder elf = { .wide = flavour & 1, .big_endian = flavour & 2 };
	const uint8_t ident[EI_NIDENT] = { 0x7f,
					   'E',
					   'L',
					   'F',
					   elf.wide ? ELFCLASS64 : ELFCLASS32,
					   elf.big_endian ? ELFDATA2MSB : ELFDATA2LSB,
					   EV_CURRENT };
	size_t header_bytes = elf.wide ? sizeof(Elf64_Ehdr) : sizeof(Elf32_Ehdr);

	elf.file = buffer_of(ident, sizeof(ident));
	put_number(&elf, ET_EXEC, 2);
	put_number(&elf, EM_MIPS, 2);
	put_number(&elf, EV_CURRENT, 4);
	put_word(&elf, 0);
	put_word(&elf, header_bytes);
	put_word(&elf, 0);
	put_number(&elf, 0, 4);
	put_number(&elf, header_bytes, 2);
	put_number(&elf, elf.wide ? sizeof(Elf64_Phdr) : sizeof(Elf32_Phdr), 2);
	put_number(&elf, count, 2);
	put_number(&elf, 0, 6);
	for (size_t i = 0; i < count; i++)
		put_segment(&elf, &segments[i]);
	while (elf.file.length < ELF_BYTES)
		put_number(&elf, elf.file.length, 1);
	return elf.file;
}

static void elf_is_read_by_physical_address_and_file_size(void **state)
{
	static const struct elf_segment segments[] = {
		{ PT_LOAD, ELF_DATA + 4, 0x8000002, 2 },   { PT_NOTE, ELF_DATA, 0x100, 4 },
		{ PT_LOAD, ELF_DATA, 0x8000000, 2 },	   { PT_LOAD, 0xffff, 0x200, 0 },
		{ PT_LOAD, ELF_DATA + 15, 0xffffffff, 1 },
	};

	(void)state;
	for (int flavour = 0; flavour < 4; flavour++) {
		struct byte_buffer file = build_elf(flavour, segments, ARRAY_LEN(segments));

		assert_loads("a.out", &file, "8000000:00010405 ffffffff:0f", NULL);
		for (size_t length = SELFMAG; length < file.length; length++)
			assert_refused("a.elf", file.data, length, "cut short");
		byte_buffer_free(&file);
	}
}

static void invalid_elf_is_refused(void **state)
{
	static const struct {
		const char *reason;
		struct elf_segment second;
	} cases[] = {
		{ "segment 1: two values for address 0x00000101", { PT_LOAD, ELF_DATA, 0x101, 2 } },
		{ "past the last address", { PT_LOAD, ELF_DATA, UINT64_MAX, 2 } },
		{ "cut short", { PT_LOAD, UINT64_MAX, 0, 2 } },
		{ "cut short", { PT_LOAD, ELF_DATA, 0, UINT64_MAX } },
	};

	(void)state;
	for (int flavour = 0; flavour < 4; flavour++) {
		struct byte_buffer file = build_elf(flavour, NULL, 0);

		assert_refused("a.o", file.data, file.length, "no loadable segment");
		byte_buffer_free(&file);
		for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
			const struct elf_segment segments[] = { { PT_LOAD, ELF_DATA, 0x100, 2 },
								cases[i].second };

			file = build_elf(flavour, segments, ARRAY_LEN(segments));
			assert_refused("a.elf", file.data, file.length, cases[i].reason);
			byte_buffer_free(&file);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(raw_files_stay_raw),
		cmocka_unit_test(a_raw_file_is_not_copied),
		cmocka_unit_test(doubt_about_the_format_is_refused),
		cmocka_unit_test(damaged_utf16_is_not_taken_for_raw),
		cmocka_unit_test(gzip_is_undone_by_name_or_by_content),
		cmocka_unit_test(damaged_gzip_is_refused),
		cmocka_unit_test(a_gzip_bomb_is_refused),
		cmocka_unit_test(elf_is_read_by_physical_address_and_file_size),
		cmocka_unit_test(invalid_elf_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
