#include "adapters/boards/x16_board.h"

#define QUICK_STEPS 8

size_t x16_walk_steps(const struct x16_walk *walk)
{
	return walk->is_quick ? QUICK_STEPS : X16_WALK_STEPS(walk->lines);
}

/*
 * In a quick walk each line is high in its own four of the eight steps. So of any two lines, each
 * is at some time high while the other is low, and a short shows whichever level wins.
 */
static uint64_t quick_levels(unsigned lines, size_t index)
{
	uint64_t levels = 0;

	for (unsigned steps = 0, line = 0; line < lines; steps++)
		if (__builtin_popcount(steps) == QUICK_STEPS / 2)
			levels |= (uint64_t)(steps >> index & 1) << line++;
	return levels;
}

static uint64_t levels_at(const struct x16_walk *walk, size_t index)
{
	if (walk->is_quick)
		return quick_levels(walk->lines, index);
	if (index < walk->lines)
		return LINE_BIT(index);
	return (LINE_BIT(walk->lines) - 1) ^ LINE_BIT(index - walk->lines);
}

static struct line_sample sample_at(const struct x16_walk *walk, size_t index)
{
	const uint8_t *data = walk->seen[index].data;
	const uint8_t *address = walk->seen[index].address;

	return (struct line_sample){
		.driven = levels_at(walk, index),
		.seen = (uint64_t)(data[0] | data[1] << 8) |
			(uint64_t)(address[0] | address[1] << 8 | address[2] << 16) << LINE_A0,
	};
}

struct x16_write x16_walk_step(const struct x16_walk *walk, size_t index)
{
	uint64_t driven = levels_at(walk, index);

	return (struct x16_write){ .address = (uint32_t)(driven >> LINE_A0),
				   .data = (uint16_t)driven };
}

uint64_t x16_walk_faulty_lines(const struct x16_walk *walk)
{
	uint64_t faulty = 0;

	for (size_t i = 0; i < x16_walk_steps(walk); i++) {
		struct line_sample sample = sample_at(walk, i);

		faulty |= sample.driven ^ sample.seen;
	}
	return faulty;
}

static uint64_t watched_lines(const struct x16_bus *bus)
{
	return LINES_DQ | (bus->reads_address_back ? LINES_A : 0);
}

bool x16_walk_find_faults(struct x16_bus *bus, x16_walk_runner *run, struct line_faults *faults,
			  struct nor_error *error)
{
	struct x16_walk walk = { .lines = X16_LINES, .is_quick = true };
	struct line_sample samples[X16_WALK_STEPS(X16_LINES)];

	if (!run(bus, &walk, error))
		return false;
	if (!(x16_walk_faulty_lines(&walk) & watched_lines(bus)))
		return true;
	walk.is_quick = false;
	if (!run(bus, &walk, error))
		return false;
	for (size_t i = 0; i < ARRAY_LEN(samples); i++)
		samples[i] = sample_at(&walk, i);
	line_faults_judge(faults, samples, ARRAY_LEN(samples), watched_lines(bus));
	return true;
}
