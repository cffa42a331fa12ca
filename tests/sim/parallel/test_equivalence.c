/* Neither bursts nor saving and loading may change anything that the pins can show. */
#include <string.h>

#include "tests/sim/parallel/x16_rig.h"

#define STEPS 4000
#define STEPS_PER_RELOAD 200

static void play_command(struct x16_rig *rig, uint64_t *random)
{
	static const char *const scripts[] = {
		"@a0",
		"@90",
		"@88",
		"@20",
		"@f0",
		"0=f0",
		"55=98",
		"erase",
		"erase 0=30",
		"0=b0",
		"0=30",
		"exit",
		"unlock 0=25 0=1 4=1234",
		"5=4321 0=29",
		"0=40",
		"0=20 0=d0",
		"0=e8 0=0 7=7",
		"0=d0",
		"0=ff",
		"0=60 0=d0",
		"@e0",
		"@c0",
		"@60",
		"0=a0",
		"+5us",
		"+70ms",
		"reset",
		"power",
	};

	rig_run(rig, scripts[random_below(random, ARRAY_LEN(scripts))]);
}

static uint32_t play_raw_bytes(struct x16_rig *rig, uint64_t *random)
{
	uint8_t out[8];
	uint8_t in[8] = { 0 };
	const uint32_t choice = random_below(random, 8);
	const size_t length = 1 + random_below(random, sizeof(out));
	uint32_t sum = 0;

	random_fill(random, out, sizeof(out));
	if (!rig->is_shift) {
		out[0] = 0x40 | (out[0] & 0x07);
		out[1] &= 0x1f;
	}
	rig_clock(rig, choice & 1 ? NULL : out, choice & 2 ? NULL : in, length);
	for (size_t i = 0; i < length; i++)
		sum = sum * 31 + in[i];
	return sum;
}

/* One step of a host that is often right and often not. Returns what it saw. */
static uint32_t play(struct x16_rig *rig, uint64_t *random)
{
	static const uint64_t periods_ps[] = { 30000, 33333, 66667, 100000, 100000, 133333 };
	const uint32_t value = (uint32_t)random_next(random);
	const unsigned pin = rig->is_shift ? (unsigned)RIG_WE << value % 7 : SIM_PIN_CS;

	switch (random_below(random, 10)) {
	case 0:
		rig_pins(rig, pin, ~rig->drive.levels & pin);
		return rig_sense(rig);
	case 1:
		rig->period_ps = periods_ps[value % ARRAY_LEN(periods_ps)];
		rig->step_ps = SIM_NS(value & 0x700 ? 200 : 10);
		return value & 0x7000 ? 0 : rig_clock_bit(rig, true);
	case 2:
		rig_connect(rig);
		rig_write(rig, value & 0xf, (uint16_t)(value >> 16));
		return 0;
	case 3:
	case 4:
		return rig_read(rig, value & 0xf);
	case 5:
	case 6:
		return play_raw_bytes(rig, random);
	default:
		rig_connect(rig);
		play_command(rig, random);
		return rig_is_ready(rig);
	}
}

static void compare(struct sim_recipe recipe, bool reloads)
{
	struct x16_rig *plain = rig_new(recipe);
	struct x16_rig *other = rig_new(recipe);
	uint64_t random[2] = { recipe.seed, recipe.seed };
	size_t size;

	plain->uses_bursts = reloads;
	for (unsigned step = 0; step < STEPS; step++) {
		if (reloads && step % STEPS_PER_RELOAD == 0)
			rig_reload(other);
		if (play(plain, &random[0]) != play(other, &random[1]))
			fail_msg("%s on %s differs at step %u", recipe.chip, recipe.board, step);
	}

	const uint8_t *cells = plain->target->ops->array(plain->target, plain->now_ps, &size);

	assert_int_equal(memcmp(cells, rig_array(other), size), 0);
	assert_memory_equal(&plain->world.counters, &other->world.counters,
			    sizeof(plain->world.counters));
	assert_true(other->world.counters.programs > 0);
	assert_true(other->burst_bytes > STEPS);
	rig_claim(other, plain->world.violations[0]);
	rig_claim(plain, "");
	rig_free(plain);
	rig_free(other);
}

static void compare_on_both_boards(const char *chip, const char *traits, bool reloads)
{
	compare((struct sim_recipe){ .chip = chip, .traits = traits, .board = "shift", .seed = 1 },
		reloads);
	compare(
		(struct sim_recipe){
			.chip = chip, .traits = traits, .board = "mcp23s17", .seed = 2 },
		reloads);
}

static void bursts_equal_edges(void **state)
{
	(void)state;
	compare_on_both_boards("SST38VF6403B", NULL, false);
}

static void a_reloaded_target_carries_on(void **state)
{
	(void)state;
	compare_on_both_boards("SST39VF200A", NULL, true);
	compare_on_both_boards("generic-amd", "size=128K", true);
	compare_on_both_boards("generic-intel", "size=128K,locking=nonvolatile", true);
}

static void half_a_command_and_half_a_frame_are_kept(void **state)
{
	static const uint8_t half_a_frame[] = { 0x40, RIG_OLAT };
	struct x16_rig *rig = rig_new((struct sim_recipe){
		.chip = "generic-amd", .traits = "size=128K", .board = "mcp23s17" });

	(void)state;
	rig_run(rig,
		"5555=aa reload 2aaa=55 0=25 reload 0=1 4=1 reload 5=2 0=29 reload +64us 4?1 5?2 "
		"erase 0=30 reload 0=b0 reload 0~4 0=30 +65ms 4?ffff");
	rig_put(rig, 0, RIG_OLAT, 0, 2);
	rig_pins(rig, SIM_PIN_CS, 0);
	rig_clock(rig, half_a_frame, NULL, sizeof(half_a_frame));
	for (unsigned bit = 0; bit < 8; bit++) {
		rig_pins(rig, SIM_PIN_SIO0, bit % 2 ? SIM_PIN_SIO0 : 0);
		rig_clock_bit(rig, false);
		rig_reload(rig);
	}
	rig_pins(rig, 0, SIM_PIN_CS);
	assert_int_equal(rig_get(rig, 0, RIG_GPIO), 0x55);
	rig_free(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bursts_equal_edges),
		cmocka_unit_test(a_reloaded_target_carries_on),
		cmocka_unit_test(half_a_command_and_half_a_frame_are_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
