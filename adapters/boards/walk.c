#include "adapters/boards/x16_board.h"

static struct line_sample sample_at(const struct x16_walk *walk, size_t index)
{
	const uint8_t *data = walk->seen[index].data;
	const uint8_t *address = walk->seen[index].address;
	uint64_t one = LINE_BIT(index < walk->lines ? index : index - walk->lines);

	return (struct line_sample){
		.driven = index < walk->lines ? one : (LINE_BIT(walk->lines) - 1) ^ one,
		.seen = (uint64_t)(data[0] | data[1] << 8) |
			(uint64_t)(address[0] | address[1] << 8 | address[2] << 16) << LINE_A0,
	};
}

struct x16_write x16_walk_step(const struct x16_walk *walk, size_t index)
{
	uint64_t driven = sample_at(walk, index).driven;

	return (struct x16_write){ .address = (uint32_t)(driven >> LINE_A0),
				   .data = (uint16_t)driven };
}

unsigned x16_walk_faulty_data_lines(const struct x16_walk *walk)
{
	uint64_t faulty = 0;

	for (size_t i = 0; i < X16_WALK_STEPS(walk->lines); i++) {
		struct line_sample sample = sample_at(walk, i);

		faulty |= sample.driven ^ sample.seen;
	}
	return (unsigned)__builtin_popcountll(faulty & LINES_DQ);
}

void x16_walk_judge(const struct x16_walk *walk, uint64_t watched, struct line_faults *faults)
{
	struct line_sample samples[X16_WALK_STEPS(X16_LINES)];

	for (size_t i = 0; i < X16_WALK_STEPS(walk->lines); i++)
		samples[i] = sample_at(walk, i);
	line_faults_judge(faults, samples, X16_WALK_STEPS(walk->lines), watched);
}
