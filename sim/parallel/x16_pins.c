/*
 * AC timing: the SST39VF data sheet's Tables 13, 16 and 17, and DS20005002D Tables 5-10, 6-1 and
 * 6-2, which agree on everything here. The generic chips are held to the same.
 */
#include "sim/parallel/x16_pins.h"

#define GLITCH_PS SIM_NS(5)
#define WRITE_PULSE_PS SIM_NS(40)      /* T_WP, T_CP */
#define WRITE_HIGH_PS SIM_NS(30)       /* T_WPH, T_CPH */
#define ADDRESS_HOLD_PS SIM_NS(30)     /* T_AH */
#define DATA_SETUP_PS SIM_NS(30)       /* T_DS */
#define OE_HOLD_PS SIM_NS(10)	       /* T_OEH */
#define READ_HIGH_PS SIM_NS(20)	       /* T_OEPH, T_CEPH */
#define MODE_CHANGE_PS SIM_NS(150)     /* T_IDA */
#define BUSY_DELAY_PS SIM_NS(90)       /* T_BUSY */
#define RESET_PULSE_PS SIM_NS(500)     /* T_RP */
#define RESET_HIGH_PS SIM_NS(50)       /* T_RHR */
#define RESET_FROM_WRITE_PS SIM_US(20) /* T_RYE */
#define POWER_UP_PS SIM_US(100)	       /* T_PU */
#define WP_STEADY_PS SIM_US(1)	       /* the notes under the timing diagrams */
#define PAGE_WORDS 8

static bool is_writing(unsigned controls)
{
	return (controls & (SIM_X16_CE | SIM_X16_OE | SIM_X16_WE | SIM_X16_RST)) ==
	       (SIM_X16_OE | SIM_X16_RST);
}

static void require(struct sim_x16_pins *pins, uint64_t now_ps, uint64_t earliest_ps,
		    const char *text)
{
	if (now_ps < earliest_ps)
		sim_violate(pins->chip.world, now_ps, "%s", text);
}

static void delay_output(struct sim_x16_pins *pins, uint64_t valid_ps)
{
	pins->output_valid_ps = MAX(pins->output_valid_ps, valid_ps);
	pins->read_is_counted = false;
}

static void sleep_until(struct sim_x16_pins *pins, uint64_t awake_ps)
{
	pins->awake_ps = MAX(pins->awake_ps, awake_ps);
	delay_output(pins, awake_ps);
}

void sim_x16_pins_power_up(struct sim_x16_pins *pins, uint64_t now_ps)
{
	pins->inputs.controls = SIM_X16_ALL_CONTROLS;
	pins->chip.wp_low = false;
	pins->aborted_until_ps = pins->awake_ps = pins->output_valid_ps = 0;
	sleep_until(pins, now_ps + POWER_UP_PS);
}

static void begin_write(struct sim_x16_pins *pins, uint64_t now_ps)
{
	require(pins, now_ps, pins->next_write_ps, "under 30 ns between two write pulses");
	require(pins, now_ps, pins->wp_steady_ps, "a write cycle within 1 us of a change of WP#");
	pins->write_start_ps = now_ps;
	pins->write_address = pins->inputs.address;
	pins->write_floats = pins->inputs.address_floats;
	pins->write_found_busy = sim_x16_is_busy(&pins->chip, now_ps);
	pins->address_free_ps = now_ps + ADDRESS_HOLD_PS;
}

static void deliver(struct sim_x16_pins *pins, const struct sim_x16_cycle *cycle)
{
	struct sim_x16_chip *chip = &pins->chip;
	const enum sim_x16_mode mode = chip->mode;

	if (pins->write_start_ps < pins->awake_ps) {
		sim_violate(chip->world, cycle->now_ps,
			    "a write cycle before the chip has recovered from power-up or RST#");
	} else if (!pins->write_found_busy) {
		chip->commands->write(chip, cycle);
	} else {
		sim_x16_is_busy(chip, cycle->now_ps);
		if (!chip->commands->write_while_busy(chip, cycle))
			sim_violate(chip->world, cycle->now_ps,
				    "%04XH written at %06XH while the chip is busy", cycle->data,
				    cycle->address);
	}
	if (chip->mode != mode)
		delay_output(pins, cycle->now_ps + MODE_CHANGE_PS);
}

static void end_write(struct sim_x16_pins *pins, uint64_t now_ps)
{
	require(pins, now_ps, pins->write_start_ps + WRITE_PULSE_PS, "a write pulse under 40 ns");
	if (now_ps < pins->write_start_ps + GLITCH_PS)
		return;
	require(pins, now_ps, pins->data_set_up_ps,
		"data changed under 30 ns before the end of a write pulse");
	if (pins->write_floats || pins->inputs.data_floats)
		sim_violate(pins->chip.world, now_ps, "a write pulse with floating %s lines",
			    pins->write_floats ? "address" : "data");
	pins->next_write_ps = now_ps + WRITE_HIGH_PS;
	pins->next_read_ps = now_ps + OE_HOLD_PS;
	pins->wp_free_ps = now_ps + WP_STEADY_PS;
	deliver(pins, &(struct sim_x16_cycle){ now_ps, pins->write_address, pins->inputs.data });
}

static void begin_reset(struct sim_x16_pins *pins, uint64_t now_ps)
{
	struct sim_x16_chip *chip = &pins->chip;
	const bool is_busy =
		sim_x16_is_busy(chip, now_ps) && chip->operation.work != SIM_X16_REFUSE;

	if (is_busy || sim_x16_is_suspended(chip)) {
		/* T_RYE does not apply to a chip erase, and no other time is given. */
		pins->aborted_until_ps =
			now_ps +
			(chip->operation.work == SIM_X16_ERASE_CHIP
				 ? chip->part.timing.writes[SIM_X16_TIME_CHIP_ERASE].maximum_ps
				 : RESET_FROM_WRITE_PS);
		sleep_until(pins, pins->aborted_until_ps);
		/* The data sheets allow it (DS20005002D 4.9.3), but only a hung write needs it. */
		if (!is_busy || sim_x16_stop_ps(chip) != SIM_NEVER)
			sim_violate(chip->world, now_ps, "RST# aborted a program or erase");
	}
	sim_x16_chip_reset(chip, now_ps);
	chip->world->counters.resets++;
	pins->reset_release_ps = now_ps + RESET_PULSE_PS;
}

static void end_reset(struct sim_x16_pins *pins, uint64_t now_ps)
{
	require(pins, now_ps, pins->reset_release_ps, "an RST# pulse under 500 ns");
	sleep_until(pins, now_ps + RESET_HIGH_PS);
}

/* The toggle bits flip when OE# or CE# begins a read, and not for a new address alone. */
static void follow_read(struct sim_x16_pins *pins, uint64_t now_ps, unsigned was, unsigned is)
{
	const struct sim_x16_timing *timing = &pins->chip.part.timing;

	if (was & ~is & SIM_X16_CE)
		delay_output(pins, now_ps + timing->access_ps);
	if (sim_x16_controls_read(is) && !sim_x16_controls_read(was)) {
		require(pins, now_ps, pins->next_read_ps,
			"a read began under 10 ns after a write, or 20 ns after a read");
		delay_output(pins, now_ps + timing->output_ps);
		pins->chip.toggle = !pins->chip.toggle;
	} else if (sim_x16_controls_read(was) && !sim_x16_controls_read(is)) {
		pins->output_released_ps = now_ps + timing->release_ps;
		pins->next_read_ps = now_ps + READ_HIGH_PS;
	}
}

static void follow_buses(struct sim_x16_pins *pins, uint64_t now_ps,
			 const struct sim_x16_inputs *inputs)
{
	const struct sim_x16_timing *timing = &pins->chip.part.timing;
	const uint32_t moved = inputs->address ^ pins->inputs.address;

	if (moved) {
		require(pins, now_ps, pins->address_free_ps,
			"the address changed under 30 ns after a write pulse began");
		delay_output(pins, now_ps + (moved < PAGE_WORDS ? timing->page_access_ps
								: timing->access_ps));
	}
	if (inputs->data != pins->inputs.data || inputs->data_floats != pins->inputs.data_floats)
		pins->data_set_up_ps = now_ps + DATA_SETUP_PS;
}

void sim_x16_pins_drive(struct sim_x16_pins *pins, uint64_t now_ps, struct sim_x16_inputs inputs)
{
	const struct sim_x16_part *part = &pins->chip.part;

	inputs.address &= part->words - 1;
	if (!sim_x16_part_has(part, SIM_X16_HAS_RESET_PIN))
		inputs.controls |= SIM_X16_RST;

	const unsigned was = pins->inputs.controls;
	const unsigned is = inputs.controls;

	/* Set-up and hold times of 0 ns: a pulse ends on the old levels and begins on the new. */
	if (is_writing(was) && !is_writing(is) && (is & (SIM_X16_CE | SIM_X16_WE)))
		end_write(pins, now_ps);
	follow_buses(pins, now_ps, &inputs);
	pins->inputs = inputs;
	if (was == is)
		return;
	pins->chip.wp_low = !(is & SIM_X16_WP);
	if (was & ~is & SIM_X16_RST)
		begin_reset(pins, now_ps);
	if (is & ~was & SIM_X16_RST)
		end_reset(pins, now_ps);
	if (is_writing(is) && !is_writing(was))
		begin_write(pins, now_ps);
	follow_read(pins, now_ps, was, is);
}

void sim_x16_pins_note_wp_edge(struct sim_x16_pins *pins, uint64_t now_ps)
{
	if (pins->chip.part.wp_words == 0)
		return;
	require(pins, now_ps, is_writing(pins->inputs.controls) ? SIM_NEVER : pins->wp_free_ps,
		"WP# changed within 1 us of a write cycle");
	pins->wp_steady_ps = now_ps + WP_STEADY_PS;
}

uint16_t sim_x16_pins_output(struct sim_x16_pins *pins, uint64_t now_ps)
{
	struct sim_x16_chip *chip = &pins->chip;

	sim_x16_is_busy(chip, now_ps);
	sim_apply_wear(chip->world, chip->cells, 2 * (size_t)chip->part.words);
	return chip->commands->read(chip, now_ps, pins->inputs.address);
}

void sim_x16_pins_count_read(struct sim_x16_pins *pins)
{
	const struct sim_x16_chip *chip = &pins->chip;

	if (pins->read_is_counted || chip->operation.work != SIM_X16_IDLE ||
	    chip->halt != SIM_X16_RUNNING ||
	    (chip->mode != SIM_X16_MODE_ARRAY && chip->mode != SIM_X16_MODE_BYPASS))
		return;
	pins->read_is_counted = true;
	chip->world->counters.array_bytes_read += 2;
}

bool sim_x16_pins_ready(struct sim_x16_pins *pins, uint64_t now_ps)
{
	struct sim_x16_chip *chip = &pins->chip;

	if (!sim_x16_part_has(&chip->part, SIM_X16_HAS_READY_PIN))
		return true;
	if (sim_x16_is_busy(chip, now_ps))
		return now_ps < chip->operation.start_ps + BUSY_DELAY_PS;
	return chip->halt == SIM_X16_RUNNING && now_ps >= pins->aborted_until_ps;
}

uint64_t sim_x16_pins_next_change_ps(struct sim_x16_pins *pins, uint64_t now_ps)
{
	struct sim_x16_chip *chip = &pins->chip;

	if (!sim_x16_part_has(&chip->part, SIM_X16_HAS_READY_PIN))
		return SIM_NEVER;
	if (!sim_x16_is_busy(chip, now_ps))
		return now_ps < pins->aborted_until_ps ? pins->aborted_until_ps : SIM_NEVER;
	if (now_ps < chip->operation.start_ps + BUSY_DELAY_PS)
		return chip->operation.start_ps + BUSY_DELAY_PS;
	return sim_x16_stop_ps(chip);
}

void sim_x16_pins_archive(struct sim_x16_pins *pins, struct sim_archive *archive)
{
	const uint32_t last_address = pins->chip.part.words - 1;

	sim_archive_enter(archive, "pins");
	SIM_ARCHIVE(archive, "address", pins->inputs.address, last_address);
	SIM_ARCHIVE(archive, "data", pins->inputs.data, UINT16_MAX);
	SIM_ARCHIVE(archive, "controls", pins->inputs.controls, SIM_X16_ALL_CONTROLS);
	SIM_ARCHIVE(archive, "address_floats", pins->inputs.address_floats, 1);
	SIM_ARCHIVE(archive, "data_floats", pins->inputs.data_floats, 1);
	SIM_ARCHIVE(archive, "write_address", pins->write_address, last_address);
	SIM_ARCHIVE(archive, "write_floats", pins->write_floats, 1);
	SIM_ARCHIVE(archive, "write_found_busy", pins->write_found_busy, 1);
	SIM_ARCHIVE(archive, "read_is_counted", pins->read_is_counted, 1);
	SIM_ARCHIVE(archive, "write_start_ps", pins->write_start_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "address_free_ps", pins->address_free_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "data_set_up_ps", pins->data_set_up_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "next_write_ps", pins->next_write_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "next_read_ps", pins->next_read_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "output_valid_ps", pins->output_valid_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "output_released_ps", pins->output_released_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "reset_release_ps", pins->reset_release_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "awake_ps", pins->awake_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "wp_steady_ps", pins->wp_steady_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "wp_free_ps", pins->wp_free_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "aborted_until_ps", pins->aborted_until_ps, SIM_NEVER);
	sim_archive_leave(archive);
	sim_x16_chip_archive(&pins->chip, archive);
}
