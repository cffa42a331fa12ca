/*
 * The destructive test. A marker is programmed at an address and at its complement, and looked for
 * one and two lines away: a dead line shows it twice, and any short does at one of the two. Then
 * markers go one line away in every direction and an erase shows which lines lie within a sector,
 * and last a one and a zero walk along the data lines. Addresses count 16-bit words on both buses.
 */
#include <stdlib.h>
#include <string.h>

#include "core/aliases.h"
#include "core/engine/difference.h"
#include "core/journal/journal.h"
#include "core/selftest/selftest.h"

/* Far from both ends, where boot blocks and their locks are, even with a faulty line. */
#define PREFERRED_ADDRESS UINT32_C(0xaaaaaaaa)
#define SEARCH_STEP_WORDS 0x800
#define WORD_BITS 16
#define WALK_WORDS (2 * WORD_BITS)

static const uint16_t markers[] = { 0x1ea5, 0xc35a, 0x7869, 0xa596 };

struct overwrite {
	struct nor_device *device;
	struct nor_findings *findings;
	struct nor_journal journal;
	uint64_t wires; /* without address lines among them, addresses travel as data */
	unsigned lines;
	uint32_t unit_words; /* what is programmed at a time, at least WALK_WORDS */
	uint8_t *unit;

	struct nor_aliases_source source; /* its first base is the anchor */
	uint32_t neighbour_lines; /* across which the anchor has a sector that may be written */
};

static uint32_t bit(unsigned line)
{
	return UINT32_C(1) << line;
}

static struct nor_range sector_of(const struct overwrite *job, uint32_t address)
{
	struct nor_range sector = { 0 };

	nor_chip_sector_at(&job->device->chip, 2 * address, &sector);
	return sector;
}

static bool is_free(const struct overwrite *job, struct nor_range range)
{
	const struct nor_locks *locks = &job->journal.locks;
	size_t block = nor_locks_find(locks, range.offset);

	return !nor_journal_find_obstacle(&job->journal, range, NULL) &&
	       (block == locks->count || !locks->blocks[block].read_locked);
}

static void list_erased(struct nor_findings *findings, struct nor_range range)
{
	size_t kept = 0;

	/* Erase blocks nest, so one that overlaps another holds it or lies in it. */
	for (size_t i = 0; i < findings->erased_count; i++) {
		if (!nor_ranges_overlap(findings->erased[i], range))
			findings->erased[kept++] = findings->erased[i];
		else if (findings->erased[i].length > range.length)
			range = findings->erased[i];
	}
	findings->erased_count = kept + 1;
	for (; kept && findings->erased[kept - 1].offset > range.offset; kept--)
		findings->erased[kept] = findings->erased[kept - 1];
	findings->erased[kept] = range;
}

static void add_bases(struct overwrite *job, uint32_t address)
{
	struct nor_range sector = sector_of(job, address);
	uint32_t mirrored = sector.offset + nor_range_end(sector) - 2 - 2 * address;

	job->source.bases[job->source.base_count++] = address;
	if (sector.length > job->device->chip.write_granule)
		job->source.bases[job->source.base_count++] = mirrored / 2;
	list_erased(job->findings, sector);
}

/* The anchor's block for this eraser, if that may be erased. */
static bool find_block(const struct overwrite *job, size_t eraser, struct nor_range *block)
{
	const struct nor_chip *chip = &job->device->chip;

	return job->wires & LINES_A &&
	       nor_map_block_at(&chip->erasers[eraser].map, 2 * job->source.bases[0], block) &&
	       is_free(job, *block);
}

static void choose_places(struct overwrite *job)
{
	const uint32_t mask = bit(job->lines) - 1;
	struct nor_range block;

	job->source.base_count = 0;
	job->neighbour_lines = 0;
	job->findings->erased_count = 0;
	for (int alone = 0; alone < 2; alone++) {
		for (uint32_t at = 0; at < mask && !job->source.base_count;
		     at += SEARCH_STEP_WORDS) {
			uint32_t address = (PREFERRED_ADDRESS + at) & mask;

			if (!is_free(job, sector_of(job, address)) ||
			    (!alone && !is_free(job, sector_of(job, address ^ mask))))
				continue;
			add_bases(job, address);
			if (!alone && !nor_ranges_overlap(sector_of(job, address),
							  sector_of(job, address ^ mask)))
				add_bases(job, address ^ mask);
		}
	}
	if (!job->source.base_count || !(job->wires & LINES_A))
		return;
	for (unsigned line = 0; line < job->lines; line++) {
		struct nor_range sector = sector_of(job, job->source.bases[0] ^ bit(line));

		if (2 * bit(line) >= job->device->chip.write_granule && is_free(job, sector)) {
			job->neighbour_lines |= bit(line);
			list_erased(job->findings, sector);
		}
	}
	for (size_t i = 0; i < nor_chip_eraser_count(&job->device->chip); i++)
		if (find_block(job, i, &block))
			list_erased(job->findings, block);
}

/* Only our blocks count: a faulty line unlocks another too, which would look like a refusal. */
static bool unlock_places(struct overwrite *job, bool *unlocked, struct nor_error *error)
{
	const struct nor_findings *findings = job->findings;
	const struct nor_locks *locks = &job->journal.locks;

	for (size_t i = 0; i < findings->erased_count; i++)
		if (!nor_journal_record_write_locks(&job->journal, findings->erased[i], error))
			return false;
	if (!nor_journal_unlock(&job->journal, error))
		return false;
	*unlocked = true;
	for (size_t i = 0; i < findings->erased_count && locks->count; i++)
		*unlocked &= !locks->blocks[nor_locks_find(locks, findings->erased[i].offset)]
				      .write_locked_by;
	return true;
}

static bool read_words(void *user, const uint32_t *addresses, uint16_t *words, size_t count,
		       struct nor_error *error)
{
	struct nor_device *device = user;
	struct nor_span spans[NOR_ALIASES_MAX_BASES] = { 0 };
	uint8_t bytes[NOR_ALIASES_MAX_BASES][2];

	for (size_t i = 0; i < count; i++)
		spans[i] = (struct nor_span){ 2 * addresses[i], 2, bytes[i] };
	if (!device->driver->read(device, spans, count, error))
		return false;
	for (size_t i = 0; i < count; i++)
		words[i] = (uint16_t)(bytes[i][0] | bytes[i][1] << 8);
	return true;
}

static struct nor_span unit_at(const struct overwrite *job, uint32_t address, uint32_t words)
{
	return (struct nor_span){ 2 * (address - address % words), 2 * words, job->unit };
}

static struct nor_span granule_at(const struct overwrite *job, uint32_t address)
{
	return unit_at(job, address, DIV_ROUND_UP(job->device->chip.write_granule, 2));
}

/* Fails unless the span reads as `expected`, or as FF where that is NULL. */
static bool expect(struct overwrite *job, struct nor_span span, const uint8_t *expected,
		   struct nor_error *error)
{
	const struct nor_spans actual = { .items = &span, .count = 1, .total_bytes = span.length };
	struct nor_difference difference = { 0 };

	if (!job->device->driver->read(job->device, &span, 1, error))
		return false;
	nor_difference_add(&difference, span, expected);
	if (!difference.count)
		return true;
	if (!nor_device_check(job->device, error))
		return false;
	nor_difference_fail(&difference, job->device, &actual, NULL,
			    expected ? "a test pattern reads back wrong" : "an erase left data",
			    error);
	return nor_advise(error, "check the chip's supply and WP#, then try another chip");
}

/* The erase goes to the very address: with swapped lines, its sector's start may lie in another. */
static bool clear(struct overwrite *job, struct nor_span span, struct nor_error *error)
{
	struct nor_device *device = job->device;
	struct nor_range sector;

	if (!device->driver->read(device, &span, 1, error))
		return false;
	return bytes_all_equal(span.data, span.length, 0xff) ||
	       (device->driver->erase(device,
				      nor_chip_sector_at(&device->chip, span.offset, &sector),
				      span.offset, error) &&
		expect(job, span, NULL, error));
}

static bool program_marker(struct overwrite *job, uint32_t address, uint16_t marker,
			   struct nor_error *error)
{
	const uint8_t bytes[] = { (uint8_t)marker, (uint8_t)(marker >> 8) };
	struct nor_span granule = granule_at(job, address);

	if (!expect(job, granule, NULL, error))
		return false;
	memcpy(granule.data + (2 * address - granule.offset), bytes, sizeof(bytes));
	return job->device->driver->program(job->device, granule.offset, granule.data,
					    granule.length, error) &&
	       expect(job, (struct nor_span){ 2 * address, sizeof(bytes), job->unit }, bytes,
		      error);
}

static bool clear_bases(struct overwrite *job, struct nor_error *error)
{
	for (size_t i = 0; i < job->source.base_count; i++)
		if (!clear(job, granule_at(job, job->source.bases[i]), error))
			return false;
	return true;
}

static bool find_aliases(struct overwrite *job, struct nor_error *error)
{
	struct line_faults *faults = &job->findings->faults;
	struct nor_aliases aliases;

	if (!clear_bases(job, error))
		return false;
	for (size_t i = 0; i < job->source.base_count; i++)
		if (!program_marker(job, job->source.bases[i], markers[i], error))
			return false;
	if (!nor_aliases_find(&job->source, &aliases, error) || !clear_bases(job, error) ||
	    !nor_device_check(job->device, error))
		return false;

	if (!(job->wires & LINES_A))
		return !aliases.dead ||
		       nor_fail_as(
			       error, NOR_REASON_WRONG_CHIP, "replace the chip",
			       "the chip is smaller than it claims: it repeats every 2^%d bytes",
			       __builtin_ctz(aliases.dead) + 1);
	for (unsigned line = 0; line < job->lines; line++)
		line_faults_add(faults, LINE_DEAD, nor_aliases_lines(aliases.dead & bit(line)));
	for (size_t i = 0; i < aliases.short_count; i++)
		line_faults_add(faults, LINE_SHORTED, nor_aliases_lines(aliases.shorts[i]));
	job->findings->working_lines |= nor_aliases_lines(bit(job->lines) - 1);
	return true;
}

static bool clear_neighbours(struct overwrite *job, struct nor_error *error)
{
	for (unsigned line = 0; line < job->lines; line++)
		if (job->neighbour_lines & bit(line) &&
		    !clear(job, granule_at(job, job->source.bases[0] ^ bit(line)), error))
			return false;
	return true;
}

/* The neighbours that an erase of `block` should have taken but did not, and the reverse. */
static bool judge_erase(struct overwrite *job, struct nor_range block, struct nor_error *error)
{
	uint32_t survived = 0;
	uint32_t lost = 0;

	for (unsigned line = 0; line < job->lines; line++) {
		uint32_t address = job->source.bases[0] ^ bit(line);
		bool inside = nor_ranges_overlap(block, (struct nor_range){ 2 * address, 2 });
		uint16_t word;

		if (!(job->neighbour_lines & bit(line)))
			continue;
		if (!read_words(job->device, &address, &word, 1, error))
			return false;
		if (inside == (word == markers[0]))
			*(inside ? &survived : &lost) |= bit(line);
	}
	if (!nor_device_check(job->device, error))
		return false;
	if (__builtin_popcount(survived) == 1 && __builtin_popcount(lost) == 1) {
		line_faults_add(&job->findings->faults, LINE_SWAPPED,
				nor_aliases_lines(survived | lost));
		return true;
	}
	nor_findings_suspect(job->findings, nor_aliases_lines(survived | lost));
	return !(survived | lost) ||
	       nor_fail_as(error, NOR_REASON_LINE_FAULT,
			   "check the wiring, and the part's datasheet against `norprog probe`",
			   "erasing %s cleared %s than that", nor_range_format(block).text,
			   lost ? "more" : "less");
}

static bool find_swaps(struct overwrite *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	struct nor_range block;

	if (!clear_neighbours(job, error))
		return false;
	for (unsigned line = 0; line < job->lines; line++)
		if (job->neighbour_lines & bit(line) &&
		    !program_marker(job, job->source.bases[0] ^ bit(line), markers[0], error))
			return false;
	for (size_t i = 0; i < nor_chip_eraser_count(&device->chip); i++)
		if (find_block(job, i, &block) && !nor_findings_are_certain(job->findings) &&
		    (!device->driver->erase(device, &device->chip.erasers[i],
					    2 * job->source.bases[0], error) ||
		     !judge_erase(job, block, error)))
			return false;
	return clear_neighbours(job, error);
}

static bool walk_data_lines(struct overwrite *job, struct nor_error *error)
{
	struct nor_device *device = job->device;
	const struct nor_wiring_driver *wiring = device->protocol->wiring;
	struct nor_span unit = unit_at(job, job->source.bases[0], job->unit_words);
	struct nor_range walked = { unit.offset, 2 * WALK_WORDS };
	struct line_sample samples[WALK_WORDS];
	uint8_t pattern[2 * WALK_WORDS];

	for (size_t i = 0; i < WALK_WORDS; i++) {
		samples[i].driven = LINE_BIT(i % WORD_BITS) ^ (i < WORD_BITS ? 0 : LINES_DQ);
		pattern[2 * i] = (uint8_t)samples[i].driven;
		pattern[2 * i + 1] = (uint8_t)(samples[i].driven >> 8);
	}
	if (!clear(job, unit, error))
		return false;
	memcpy(unit.data, pattern, sizeof(pattern));
	if (!device->driver->program(device, unit.offset, unit.data, unit.length, error))
		return false;
	if (!expect(job, (struct nor_span){ walked.offset, walked.length, job->unit }, pattern,
		    error)) {
		if (error->kind != NOR_ERR_MISMATCH)
			return false;
		for (size_t i = 0; i < WALK_WORDS; i++)
			samples[i].seen = (uint16_t)(job->unit[2 * i] | job->unit[2 * i + 1] << 8);
		line_faults_judge(&job->findings->faults, samples, WALK_WORDS,
				  job->wires & LINES_DQ);
		return false;
	}
	job->findings->working_lines |= job->wires & LINES_DQ;
	if (wiring->use_pattern && !wiring->use_pattern(device, walked, job->findings, error))
		return false;
	return clear(job, unit, error);
}

static bool run(struct overwrite *job, bool dry_run, struct nor_error *error)
{
	static bool (*const tests[])(struct overwrite *, struct nor_error *) = {
		find_aliases,
		find_swaps,
		walk_data_lines,
	};
	bool unlocked = false;

	/* A chip that refuses to unlock has fewer free sectors at the second try. */
	for (int tries = 0; !unlocked; tries++) {
		choose_places(job);
		if (dry_run || !job->source.base_count)
			return true;
		if (tries == 2)
			return nor_fail(error, NOR_ERR_PROTECTED, "see `norprog protect status`",
					"the chip would not unlock a sector for the test");
		if (!unlock_places(job, &unlocked, error))
			return false;
	}
	for (size_t i = 0; i < ARRAY_LEN(tests) && !nor_findings_are_certain(job->findings); i++) {
		if (nor_stop_wanted(job->device->context) != NOR_KEEP_GOING)
			return nor_fail_interrupted(error);
		nor_device_begin_change(job->device);
		if (!tests[i](job, error))
			return false;
	}
	return true;
}

bool nor_selftest_overwrite(struct nor_device *device, bool dry_run, struct nor_findings *findings,
			    struct nor_error *error)
{
	struct overwrite job = {
		.device = device,
		.findings = findings,
		.wires = device->protocol->wiring->lines(&device->chip),
		.lines = nor_aliases_line_count(device->chip.size),
		.unit_words = MAX(device->chip.write_granule / 2, (uint32_t)WALK_WORDS),
	};

	job.source = (struct nor_aliases_source){ .read = read_words,
						  .user = device,
						  .lines = job.lines };
	job.unit = malloc(2 * (size_t)job.unit_words);
	if (!job.unit)
		return nor_fail_memory(error);

	bool done =
		nor_journal_begin(&job.journal, device,
				  (struct nor_journal_options){ .use = NOR_JOURNAL_TRY }, error) &&
		run(&job, dry_run, error);

	free(job.unit);
	return nor_journal_end(&job.journal, done, error);
}
