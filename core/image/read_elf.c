/* Images from the loadable segments of an ELF file, by physical address and file size. */
#include <gelf.h>
#include <inttypes.h>
#include <limits.h>

#include "core/image/assemble.h"
#include "core/image/readers.h"

struct elf_reader {
	const char *name;
	const struct byte_buffer *contents;
	Elf *elf;
	size_t count, next;
	uint64_t first_section_offset; /* 0 if the file does not tell */
	uint64_t skipped_bytes, skipped_address;
};

static bool fail_malformed(const char *name, const char *reason, struct nor_error *error)
{
	return nor_fail(error, NOR_ERR_FILE,
			"build or fetch it again; to take its bytes as they are, give --format bin",
			"%s is not a valid ELF file: %s", name, reason);
}

static uint64_t find_first_section_offset(Elf *elf)
{
	uint64_t first = 0;
	GElf_Shdr header;

	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section)) != NULL;) {
		if (!gelf_getshdr(section, &header))
			return 0;
		if (header.sh_flags & SHF_ALLOC && header.sh_type != SHT_NOBITS && header.sh_size &&
		    (!first || header.sh_offset < first))
			first = header.sh_offset;
	}
	return first;
}

/*
 * Linkers stretch the first segment down to a page boundary so that it maps the file's own
 * headers. Below an application lies its boot loader, which those bytes would overwrite.
 */
static void skip_file_headers(struct elf_reader *reader, GElf_Phdr *segment)
{
	uint64_t length = MIN(reader->first_section_offset, segment->p_filesz);

	if (segment->p_offset != 0 || !length)
		return;
	reader->skipped_bytes = length;
	reader->skipped_address = segment->p_paddr;
	segment->p_offset += length;
	segment->p_paddr += length;
	segment->p_filesz -= length;
}

static bool check_segment(const struct elf_reader *reader, const GElf_Phdr *segment,
			  struct nor_error *error)
{
	size_t file_length = reader->contents->length;
	/* An end of UINT64_MAX stands for one that has overflowed. */
	uint64_t space =
		gelf_getclass(reader->elf) == ELFCLASS32 ? UINT64_C(1) << 32 : UINT64_MAX - 1;

	if (segment->p_offset > file_length || segment->p_filesz > file_length - segment->p_offset)
		return fail_malformed(reader->name, "it is cut short within a segment", error);
	if (segment->p_paddr > space - segment->p_filesz)
		return fail_malformed(reader->name, "a segment runs past the last address", error);
	return true;
}

static void rewind_segments(void *context)
{
	struct elf_reader *reader = context;

	reader->next = 0;
}

static enum nor_record_result next_segment(void *context, struct nor_assembly_piece *piece,
					   struct nor_error *error)
{
	struct elf_reader *reader = context;
	GElf_Phdr segment;

	while (reader->next < reader->count) {
		size_t index = reader->next++;

		if (!gelf_getphdr(reader->elf, (int)index, &segment)) {
			fail_malformed(reader->name, "its program headers are cut short", error);
			return NOR_RECORD_FAILED;
		}
		if (segment.p_type != PT_LOAD || !segment.p_filesz)
			continue;
		if (!check_segment(reader, &segment, error))
			return NOR_RECORD_FAILED;
		skip_file_headers(reader, &segment);
		*piece = (struct nor_assembly_piece){
			.address = segment.p_paddr,
			.data = reader->contents->data + segment.p_offset,
			.length = (size_t)segment.p_filesz,
			.place = index,
		};
		if (piece->length)
			return NOR_RECORD_FOUND;
	}
	return NOR_RECORD_NO_MORE;
}

static bool read_headers(struct elf_reader *reader, struct nor_error *error)
{
	GElf_Ehdr header;

	if (!reader->elf || elf_kind(reader->elf) != ELF_K_ELF ||
	    !gelf_getehdr(reader->elf, &header))
		return fail_malformed(reader->name, "its header is damaged or cut short", error);
	/* libelf lowers the count to what the file has room for, which would drop segments. */
	if (elf_getphdrnum(reader->elf, &reader->count) != 0 || reader->count > INT_MAX ||
	    (header.e_phnum != PN_XNUM && reader->count != header.e_phnum))
		return fail_malformed(reader->name, "its program headers are cut short", error);
	if (reader->count &&
	    header.e_phentsize != gelf_fsize(reader->elf, ELF_T_PHDR, 1, EV_CURRENT))
		return fail_malformed(reader->name, "its program headers have the wrong size",
				      error);
	reader->first_section_offset = find_first_section_offset(reader->elf);
	return true;
}

bool nor_load_elf(const char *name, const struct byte_buffer *contents, struct nor_loaded *out,
		  struct nor_error *error)
{
	struct elf_reader reader = { .name = name, .contents = contents };
	const struct nor_assembly_source source = {
		.name = name,
		.place_word = "segment",
		.context = &reader,
		.rewind = rewind_segments,
		.next = next_segment,
	};

	elf_version(EV_CURRENT);
	reader.elf = elf_memory((char *)contents->data, contents->length);

	bool done = read_headers(&reader, error) && nor_assemble(&source, &out->image, error);

	elf_end(reader.elf);
	if (done && !out->image.count)
		return nor_fail(error, NOR_ERR_FILE, "give the linked program, not an object file",
				"%s has no loadable segment with data in it", name);
	if (done && reader.skipped_bytes)
		nor_file_warn(&out->warnings,
			      "%s: the %" PRIu64 " bytes at 0x%08" PRIX64
			      " are the ELF file's own headers and padding, and are left out",
			      name, reader.skipped_bytes, reader.skipped_address);
	return done;
}
