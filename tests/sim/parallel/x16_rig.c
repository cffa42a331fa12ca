#include "tests/sim/parallel/x16_rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SPI_OUTPUTS (SIM_PIN_SCK | SIM_PIN_SIO0 | SIM_PIN_CS)
#define SHIFT_IDLE_HIGH (RIG_WE | RIG_LATCH | RIG_OE | RIG_DRIVE | RIG_RST)

enum control_bit {
	CONTROL_OE = 1 << 1,
	CONTROL_WE = 1 << 2,
	CONTROL_RST = 1 << 3,
	CONTROL_WP = 1 << 4,
	CONTROL_READY = 1 << 5,
};

static struct sim_target *new_target(struct x16_rig *rig)
{
	struct nor_error error = { 0 };
	struct sim_target *target =
		sim_parallel_target_new(&rig->world, &rig->recipe, fresh(&error));

	assert_string_equal(error.message, "");
	return target;
}

struct x16_rig *rig_new_bare(struct sim_recipe recipe)
{
	struct x16_rig *rig = calloc(1, sizeof(*rig));

	if (!rig)
		abort();
	if (!recipe.board)
		recipe.board = "shift";
	rig->recipe = recipe;
	rig->world.random = recipe.seed;
	rig->is_shift = strcmp(recipe.board, "shift") == 0;
	rig->period_ps = rig->is_shift ? 33333 : SIM_NS(100);
	rig->step_ps = SIM_NS(200);
	rig->uses_bursts = true;
	rig->target = new_target(rig);
	return rig;
}

void rig_connect(struct x16_rig *rig)
{
	rig->drive.outputs = rig->is_shift ? SPI_OUTPUTS | SHIFT_IDLE_HIGH | RIG_CE : SPI_OUTPUTS;
	rig->drive.levels = rig->is_shift ? SHIFT_IDLE_HIGH : SIM_PIN_CS;
	rig_pins(rig, 0, 0);
}

static void set_up_board(struct x16_rig *rig)
{
	enum {
		HAEN = 0x08
	};

	rig_connect(rig);
	if (rig->is_shift)
		return;
	rig->controls = CONTROL_OE | CONTROL_WE | CONTROL_RST;
	rig_put(rig, 0, RIG_IOCON, HAEN, 1);
	rig_put(rig, 1, RIG_OLAT + 1, rig->controls, 1);
	rig_put(rig, 0, RIG_IODIR, 0, 2);
	rig_put(rig, 1, RIG_IODIR, (CONTROL_WP | CONTROL_READY) << 8, 2);
}

struct x16_rig *rig_new(struct sim_recipe recipe)
{
	struct x16_rig *rig = rig_new_bare(recipe);

	set_up_board(rig);
	return rig;
}

void rig_free(struct x16_rig *rig)
{
	assert_string_equal(rig->world.violations[0], "");
	rig->target->ops->free(rig->target);
	free(rig);
}

void rig_claim(struct x16_rig *rig, const char *text)
{
	if (!strstr(rig->world.violations[0], text))
		fail_msg("wanted a violation with '%s', got '%s'", text, rig->world.violations[0]);
	rig->world.counters.violations = 0;
	memset(rig->world.violations, 0, sizeof(rig->world.violations));
}

void rig_power_cycle(struct x16_rig *rig)
{
	rig->target->ops->power_cycle(rig->target, rig->now_ps);
	rig->now_ps += SIM_US(100);
	set_up_board(rig);
}

static void archive_target(struct sim_target *target, struct sim_archive *archive)
{
	struct nor_error error = { 0 };

	assert_non_null(archive);
	target->ops->archive(target, archive);
	sim_archive_end(archive, fresh(&error));
	assert_string_equal(error.message, "");
}

void rig_reload(struct x16_rig *rig)
{
	const uint64_t random = rig->world.random;
	struct nor_error error = { 0 };
	FILE *stream = fopen(test_scratch("target").text, "w+b");

	assert_non_null(stream);
	archive_target(rig->target, sim_archive_begin_save(stream, "target", fresh(&error)));
	rig->target->ops->free(rig->target);
	rig->recipe.seed++;
	rig->target = new_target(rig);
	rig->world.random = random;
	rewind(stream);
	archive_target(rig->target, sim_archive_begin_load(stream, "target", false, fresh(&error)));
	assert_int_equal(fclose(stream), 0);
}

uint8_t *rig_array(struct x16_rig *rig)
{
	size_t size;

	return rig->target->ops->array(rig->target, rig->now_ps, &size);
}

static void set_levels(struct x16_rig *rig, unsigned low, unsigned high)
{
	rig->drive.levels = (uint16_t)((rig->drive.levels & ~low) | high);
	rig->target->ops->drive(rig->target, rig->now_ps, rig->drive);
}

void rig_pins(struct x16_rig *rig, unsigned low, unsigned high)
{
	set_levels(rig, low, high);
	rig->now_ps += rig->step_ps;
}

uint16_t rig_sense(struct x16_rig *rig)
{
	return rig->target->ops->sense(rig->target, rig->now_ps, 0);
}

bool rig_clock_bit(struct x16_rig *rig, bool is_sampled)
{
	bool level = false;

	rig->now_ps += rig->period_ps / 2;
	if (is_sampled)
		level = rig->target->ops->sense(rig->target, rig->now_ps, SIM_PIN_SIO1) &
			SIM_PIN_SIO1;
	set_levels(rig, 0, SIM_PIN_SCK);
	rig->now_ps += rig->period_ps - rig->period_ps / 2;
	set_levels(rig, SIM_PIN_SCK, 0);
	return level;
}

static void clock_edges(struct x16_rig *rig, const uint8_t *out, uint8_t *in)
{
	unsigned received = 0;

	for (int bit = 7; bit >= 0; bit--) {
		if (out)
			set_levels(rig, SIM_PIN_SIO0, *out >> bit & 1 ? SIM_PIN_SIO0 : 0);
		received = received << 1 | rig_clock_bit(rig, in != NULL);
	}
	if (in)
		*in = (uint8_t)received;
}

void rig_clock(struct x16_rig *rig, const uint8_t *out, uint8_t *in, size_t length)
{
	for (size_t done = 0; done < length;) {
		const struct sim_burst burst = {
			.start_ps = rig->now_ps,
			.period_ps = rig->period_ps,
			.lanes = 1,
			.out = out ? out + done : NULL,
			.in = in ? in + done : NULL,
			.length = length - done,
		};
		const size_t taken =
			rig->uses_bursts ? rig->target->ops->burst(rig->target, &burst) : 0;

		if (taken == 0) {
			clock_edges(rig, burst.out, burst.in);
			done++;
			continue;
		}
		done += taken;
		rig->burst_bytes += taken;
		rig->now_ps += taken * 8 * rig->period_ps;
		if (out)
			rig->drive.levels = (uint16_t)((rig->drive.levels & ~SIM_PIN_SIO0) |
						       (out[done - 1] & 1 ? SIM_PIN_SIO0 : 0));
	}
}

void rig_shift(struct x16_rig *rig, uint32_t address, uint16_t data)
{
	const uint8_t chain[] = {
		(uint8_t)(data >> 8),	 (uint8_t)data,	   (uint8_t)(address >> 16),
		(uint8_t)(address >> 8), (uint8_t)address,
	};

	rig_clock(rig, chain, NULL, sizeof(chain));
}

void rig_latch(struct x16_rig *rig, uint32_t address, uint16_t data)
{
	rig_shift(rig, address, data);
	rig_pins(rig, RIG_LATCH, 0);
	rig_pins(rig, 0, RIG_LATCH);
}

uint16_t rig_shift_out(struct x16_rig *rig)
{
	uint8_t word[2];

	rig_clock(rig, NULL, word, sizeof(word));
	return (uint16_t)(word[0] << 8 | word[1]);
}

static void frame(struct x16_rig *rig, const uint8_t *out, uint8_t *in, size_t length)
{
	rig_pins(rig, SIM_PIN_CS, 0);
	rig_clock(rig, out, in, length);
	rig_pins(rig, 0, SIM_PIN_CS);
}

void rig_put(struct x16_rig *rig, unsigned expander, unsigned address, unsigned value,
	     size_t length)
{
	const uint8_t out[] = { (uint8_t)(0x40 + 2 * expander), (uint8_t)address, (uint8_t)value,
				(uint8_t)(value >> 8) };

	frame(rig, out, NULL, 2 + length);
}

uint16_t rig_get(struct x16_rig *rig, unsigned expander, unsigned address)
{
	const uint8_t out[4] = { (uint8_t)(0x41 + 2 * expander), (uint8_t)address };
	uint8_t in[4];

	frame(rig, out, in, sizeof(in));
	return (uint16_t)(in[2] | in[3] << 8);
}

static void put_address(struct x16_rig *rig, uint32_t address)
{
	rig_put(rig, 0, RIG_OLAT, address, 2);
	rig_put(rig, 1, RIG_OLAT, address >> 16, 1);
}

static void put_controls(struct x16_rig *rig, unsigned low)
{
	rig_put(rig, 1, RIG_OLAT + 1, rig->controls & ~low, 1);
}

void rig_write(struct x16_rig *rig, uint32_t address, uint16_t data)
{
	if (rig->is_shift) {
		rig_latch(rig, address, data);
		rig_pins(rig, RIG_WE | RIG_DRIVE, 0);
		rig_pins(rig, 0, RIG_WE | RIG_DRIVE);
		return;
	}
	put_address(rig, address);
	rig_put(rig, 2, RIG_OLAT, data, 2);
	rig_put(rig, 2, RIG_IODIR, 0, 2);
	put_controls(rig, CONTROL_WE);
	put_controls(rig, 0);
	rig_put(rig, 2, RIG_IODIR, 0xffff, 2);
}

uint16_t rig_read(struct x16_rig *rig, uint32_t address)
{
	uint16_t word;

	if (rig->is_shift) {
		rig_latch(rig, address, 0);
		rig_pins(rig, RIG_OE | RIG_LATCH, 0);
		rig_pins(rig, 0, RIG_OE | RIG_LATCH);
		return rig_shift_out(rig);
	}
	put_address(rig, address);
	put_controls(rig, CONTROL_OE);
	word = rig_get(rig, 2, RIG_GPIO);
	put_controls(rig, 0);
	return word;
}

/* WP# is pulled low or let go, as by an open drain. */
void rig_control(struct x16_rig *rig, enum rig_pin pin, bool level)
{
	if (rig->is_shift && pin == RIG_WP) {
		rig->drive.outputs =
			(uint16_t)((rig->drive.outputs & ~RIG_WP) | (level ? 0 : RIG_WP));
		rig_pins(rig, RIG_WP, 0);
	} else if (rig->is_shift) {
		rig_pins(rig, pin, level ? pin : 0);
	} else if (pin == RIG_WP) {
		rig_put(rig, 1, RIG_IODIR + 1, CONTROL_READY | (level ? CONTROL_WP : 0), 1);
	} else {
		put_controls(rig, level ? 0 : CONTROL_RST);
	}
}

bool rig_is_ready(struct x16_rig *rig)
{
	return rig->is_shift ? rig_sense(rig) & RIG_READY
			     : rig_get(rig, 1, RIG_GPIO) >> 8 & CONTROL_READY;
}
