/* The write property on every part that has a row. */
#include <string.h>

#include "tests/core/engine/property.h"

static const struct {
	const char *adapter, *board;
} x16_pairs[] = {
	{ "ft232h", "shift" },
	{ "ft232h", "mcp23s17" },
	{ "ft4222h", "mcp23s17" },
};

static const char *const adapters[] = { "ft232h", "ft4222h" };

static void the_sst26wf016b_on_both_adapters_in_every_io_mode(void **state)
{
	static const char *const chips[] = { "SST26WF016B", "SST26WF016BA" };
	uint64_t random = 1;
	struct rig rig;

	(void)state;
	for (size_t chip = 0; chip < ARRAY_LEN(chips); chip++) {
		for (size_t adapter = 0; adapter < ARRAY_LEN(adapters); adapter++) {
			for (enum nor_io io = NOR_IO_AUTO; io <= NOR_IO_SQI; io++) {
				rig_build(&rig,
					  (struct sim_recipe){ .chip = chips[chip],
							       .adapter = adapters[adapter] });
				rig.options.io = io;
				check_write_property(&rig, 6, &random);
			}
		}
	}
}

static void the_ten_x16_parts_on_every_adapter_and_board(void **state)
{
	uint64_t random = 2;
	unsigned parts = 0;
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *chip = nor_chip_at(i);

		if (chip->bus != NOR_BUS_X16 || chip->confidence != NOR_FROM_DATASHEET)
			continue;
		parts++;
		for (size_t pair = 0; pair < ARRAY_LEN(x16_pairs); pair++) {
			rig_build(&rig, (struct sim_recipe){ .chip = chip->name,
							     .adapter = x16_pairs[pair].adapter,
							     .board = x16_pairs[pair].board });
			check_write_property(&rig, 2, &random);
		}
	}
	assert_int_equal(parts, 10);
}

/* Six rounds are all the shapes, so each sibling's sector and block opcodes are both used. */
static void every_sibling(void **state)
{
	uint64_t random = 3;
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < nor_chip_count(); i++) {
		const struct nor_chip *chip = nor_chip_at(i);
		const char *adapter = chip->bus == NOR_BUS_SERIAL ? adapters[i % 2] : NULL;

		if (chip->confidence == NOR_FROM_DATASHEET)
			continue;
		rig_build(&rig, (struct sim_recipe){ .chip = chip->name, .adapter = adapter });
		check_write_property(&rig, 6, &random);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_sst26wf016b_on_both_adapters_in_every_io_mode),
		cmocka_unit_test(the_ten_x16_parts_on_every_adapter_and_board),
		cmocka_unit_test(every_sibling),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
