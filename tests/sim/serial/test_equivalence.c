/* Neither the burst short cut nor saving and loading may change what a chip does. */
#include <stdio.h>
#include <string.h>

#include "tests/sim/serial/master.h"

#define MAX_DATA 300
#define FRAMES 400

/* The start of a frame, and how its data go on. */
static const struct opening {
	const char *script;
	bool reads;
} openings[] = {
	{ "x1 05", true },
	{ "x1 35", true },
	{ "x1 9f", true },
	{ "x1 72", true },
	{ "x1 5a 000020 00", true },
	{ "x1 88 07f0 00", true },
	{ "x1 03 03ff80", true },
	{ "x1 0b 001f00 00", true },
	{ "x1 3b 000100 00 x2", true },
	{ "x1 bb x2 0001f0 00", true },
	{ "x1 6b 000080 00 x4", true },
	{ "x1 eb x4 000200 a0 ~4", true },
	{ "x1 c0 02; ec x4 000123 ~6", true },
	{ "x1 0b 000100 ~5", true },
	{ "x1 0b 000100 00 x2", true },
	{ "x1 3b 000100 00", false },
	{ "x1 ff; ff; 06; 98; 06; 01 0002;", true },
	{ "x1 06; 42 000200; 06; 20 000000; +17.95ms 05", true },
	{ "x1 06; 02 000140 55; 05", true },
	{ "x1 06; 02 000200", false },
	{ "x1 06; 32 x4 000080", false },
	{ "x1 06; a5 0100", false },
	{ "x1 06; 20 001000; b0; 05", true },
	{ "x1 30; 05", true },
	{ "x1 38; x4 06; 02 000300 00; 05 ~2", true },
	{ "x1 +2ms ff; ff; 77", false },
};

static void save_and_load(struct master *master, const char *chip, const char *traits)
{
	struct nor_error error = { 0 };
	FILE *file = tmpfile();

	assert_non_null(file);

	struct sim_archive *archive = sim_archive_begin_save(file, "saved", fresh(&error));

	master->target->ops->archive(master->target, archive);
	assert_true(sim_archive_end(archive, &error));
	master->target->ops->free(master->target);
	master->target = sim_serial_target_new(
		&master->world, &(struct sim_recipe){ .chip = chip, .traits = traits, .seed = 9 },
		&error);
	archive = sim_archive_begin_load(file, "saved", false, fresh(&error));
	master->target->ops->archive(master->target, archive);
	assert_true(sim_archive_end(archive, &error));
	fclose(file);
}

struct variation {
	const char *chip;
	const char *traits;
	bool edges_only;
	bool reloads;
};

static void play_frame(struct master *master, const struct variation *variation, uint64_t seed,
		       uint8_t data[MAX_DATA])
{
	static const uint64_t periods_ps[] = { 33333, 33333, 25000, 100001, 20000, 12000 };
	const struct opening *opening = &openings[random_below(&seed, ARRAY_LEN(openings))];
	size_t length = 1 + random_below(&seed, MAX_DATA);
	size_t first_part = random_below(&seed, (uint32_t)length);

	master->period_ps = periods_ps[random_below(&seed, ARRAY_LEN(periods_ps))];
	master->gap_ps = SIM_NS(150) * random_below(&seed, 2);
	master->world.conditions.quad_unwired = !random_below(&seed, 16);
	master->world.conditions.wp_grounded = !random_below(&seed, 16);
	master->world.conditions.socket_empty = !random_below(&seed, 32);
	random_fill(&seed, data, MAX_DATA);
	master_run(master, "%s", opening->script);
	master_transfer(master, opening->reads ? NULL : data, opening->reads ? data : NULL,
			first_part);
	if (!random_below(&seed, 8))
		master_run(master, "~3");
	if (!random_below(&seed, 4) && variation->reloads)
		save_and_load(master, variation->chip, variation->traits);
	master_transfer(master, opening->reads ? NULL : data + first_part,
			opening->reads ? data + first_part : NULL, length - first_part);
	master_run(master, "; +%uus", random_below(&seed, 2000));
}

static void compare(struct variation plain, struct variation varied)
{
	const struct variation *variations[] = { &plain, &varied };
	struct master masters[2];
	uint8_t data[2][MAX_DATA];

	for (size_t i = 0; i < 2; i++) {
		master_open(&masters[i], plain.chip, plain.traits);
		masters[i].edges_only = variations[i]->edges_only;
		random_fill(&(uint64_t){ 5 }, master_array(&masters[i]),
			    master_array_size(&masters[i]));
	}
	for (uint64_t seed = 0; seed < FRAMES; seed++) {
		for (size_t i = 0; i < 2; i++)
			play_frame(&masters[i], variations[i], seed, data[i]);
		assert_memory_equal(data[0], data[1], MAX_DATA);
		assert_int_equal(masters[0].now_ps, masters[1].now_ps);
		assert_memory_equal(&masters[0].world.counters, &masters[1].world.counters,
				    sizeof(struct sim_counters));
	}
	assert_memory_equal(master_array(&masters[0]), master_array(&masters[1]),
			    master_array_size(&masters[0]));
	assert_true(masters[1].burst_bytes > FRAMES * MAX_DATA / 8);
	assert_true(masters[1].world.counters.programs &&
		    masters[1].world.counters.bytes_on_lanes[2]);
	for (size_t i = 0; i < 2; i++)
		masters[i].target->ops->free(masters[i].target);
}

static const struct variation chips[] = {
	{ .chip = "SST26WF040B" },
	{ .chip = "SST26VF020A" },
	{ .chip = "generic-spi", .traits = "size=256K" },
};

static void bursts_equal_edges(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct variation by_edges = chips[i];

		by_edges.edges_only = true;
		compare(by_edges, chips[i]);
	}
}

static void a_chip_saved_within_a_frame_carries_on(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(chips); i++) {
		struct variation reloaded = chips[i];

		reloaded.reloads = true;
		compare(chips[i], reloaded);
	}
}

static void long_transfers_take_the_short_cut(void **state)
{
	struct master master;

	(void)state;
	master_open(&master, "SST26WF016B", NULL);
	master_run(&master, "0b 000000 00 ?2097152; 06; 98; 06; 02 000000 00; 05 ?4000;");
	assert_int_equal(master.burst_bytes, MIB(2) + 1 + 4000);
	master_close(&master, NULL);
}

/* Loads a frame that is reading with `opcode`, `clocks` into a byte, and a program of `length`. */
static bool load_forged(uint64_t opcode, uint64_t clocks, uint64_t offset, uint64_t length)
{
	enum {
		DATA_OUT = 7,
		PROGRAMMING = 1
	};
	struct nor_error error = { 0 };
	struct master master;
	FILE *file = tmpfile();

	assert_non_null(file);

	struct sim_archive *archive = sim_archive_begin_save(file, "forged", fresh(&error));

	sim_archive_enter(archive, "chip");
	sim_archive_enter(archive, "frame");
	sim_archive_number(archive, "phase", DATA_OUT, 0);
	sim_archive_number(archive, "opcode", opcode, 0);
	sim_archive_number(archive, "clocks", clocks, 0);
	sim_archive_leave(archive);
	sim_archive_enter(archive, "active_write");
	sim_archive_number(archive, "kind", PROGRAMMING, 0);
	sim_archive_number(archive, "offset", offset, 0);
	sim_archive_number(archive, "length", length, 0);
	sim_archive_leave(archive);
	sim_archive_leave(archive);
	assert_true(sim_archive_end(archive, &error));
	master_open(&master, "SST26WF040B", NULL);
	archive = sim_archive_begin_load(file, "forged", false, fresh(&error));
	master.target->ops->archive(master.target, archive);
	master_close(&master, NULL);

	bool loaded = sim_archive_end(archive, fresh(&error));

	fclose(file);
	return loaded;
}

static void impossible_states_are_not_loaded(void **state)
{
	(void)state;
	assert_true(load_forged(0x03, 7, 0, 256));
	assert_false(load_forged(0x03, 8, 0, 256));
	assert_false(load_forged(0x77, 0, 0, 256));
	assert_false(load_forged(0x02, 0, 0, 256));
	assert_false(load_forged(0x03, 0, 0, KIB(4)));
	assert_false(load_forged(0x03, 0, KIB(514), 256));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bursts_equal_edges),
		cmocka_unit_test(a_chip_saved_within_a_frame_carries_on),
		cmocka_unit_test(long_transfers_take_the_short_cut),
		cmocka_unit_test(impossible_states_are_not_loaded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
