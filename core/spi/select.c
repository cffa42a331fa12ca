/*
 * Choosing an I/O mode. A chip in SQI can be told to leave only while SIO2 and SIO3 are high, so
 * those lines are checked first from plain SPI. The same check keeps protection honest: quad and
 * SQI turn WP# off (DS20005013 rev C, 4.2), and are never entered while it is low.
 */
#include <string.h>

#include "core/spi/array.h"
#include "core/spi/modes.h"
#include "core/spi/recover.h"
#include "core/spi/registers.h"
#include "core/spi/wiring.h"

#define MAX_READS_PER_MODE 2

static const struct mode {
	enum nor_io io;
	uint8_t lanes;
	size_t read_count;
	enum nor_read_kind reads[MAX_READS_PER_MODE];
} fastest_first[] = {
	{ NOR_IO_SQI, 4, 1, { NOR_READ_4_4_4 } },
	{ NOR_IO_QUAD, 4, 2, { NOR_READ_1_4_4, NOR_READ_1_1_4 } },
	{ NOR_IO_DUAL, 2, 2, { NOR_READ_1_2_2, NOR_READ_1_1_2 } },
};

static const char held_low[] = "SIO2 (WP#) or SIO3 (HOLD#) is held low, or has no pull-up";
static const char not_wired[] = "SIO2 and SIO3 are not wired to the chip";
static const char misread[] = "the chip reads differently than on one line";
static const char quad_is_off[] = "the chip's quad enable bit is clear, and could not be set";
static const char quad_is_stored[] =
	"the chip's quad enable bit is clear, and only --io quad sets a non-volatile one";
static const char relies_on_wp[] = "the chip's protection relies on WP#, which quad turns off";
static const char unprovable[] = "the chip looks blank, so the SIO2 and SIO3 wiring is unproved";

struct trial {
	struct serial_flash *flash;
	const struct mode *mode;
	bool insisted;	      /* the user named this mode */
	const char *obstacle; /* why it cannot be used, once that is known */
};

static bool part_has_read(const struct serial_flash *flash, enum nor_read_kind kind)
{
	const struct nor_serial_traits *traits = &flash->chip->serial;

	/* Other makers' 4-4-4 modes are entered and left in ways that their rows do not tell. */
	if (kind == NOR_READ_4_4_4 && !serial_is_sst26(flash))
		return false;
	if (kind >= NOR_READ_1_1_4 && traits->quad_enable == NOR_QE_UNKNOWN)
		return false;
	return traits->reads[kind].opcode != 0;
}

static bool can_read(const struct serial_flash *flash, enum nor_read_kind kind)
{
	struct spi_op op = serial_read_op(flash, kind, (struct nor_span){ .length = 1 });

	return part_has_read(flash, kind) && spi_bus_supports(flash->bus, &op);
}

static bool any_read(const struct serial_flash *flash, const struct mode *mode,
		     bool (*test)(const struct serial_flash *, enum nor_read_kind))
{
	for (size_t i = 0; i < mode->read_count; i++)
		if (test(flash, mode->reads[i]))
			return true;
	return false;
}

static bool reads_alike(struct serial_flash *flash, enum nor_read_kind kind,
			const struct serial_samples *expected, bool *alike, struct nor_error *error)
{
	struct serial_samples samples;

	if (!serial_read_samples(flash, kind, &samples, error))
		return false;
	*alike = memcmp(&samples, expected, sizeof(samples)) == 0;
	return true;
}

/* Reads the ID in SQI. An open line is pulled high, and AFH then becomes no command at all. */
static bool try_sqi(struct trial *trial, struct nor_error *error)
{
	struct serial_flash *flash = trial->flash;
	bool answers;

	serial_queue_enter_sqi(flash);
	if (!serial_answers(flash, &answers, error))
		return false;
	if (answers)
		return true;
	trial->obstacle = not_wired;
	serial_queue_mode_exits(flash);
	if (!serial_answers(flash, &answers, error))
		return false;
	return answers ||
	       nor_fail(error, NOR_ERR_OPERATION,
			"power-cycle the chip; then wire SIO2 and SIO3, or use --io single",
			"the chip entered SQI, and the wiring cannot bring it back");
}

static bool prove_sst26_lines(struct trial *trial, struct nor_error *error)
{
	struct serial_flash *flash = trial->flash;
	bool wired = true;

	if (flash->found.second & CONFIG_IOC) {
		if (!serial_mode_bits_arrive(flash, &wired, error))
			return false;
	} else if (!(flash->found.second & CONFIG_RSTHLD)) {
		if (!serial_hold_responds(flash, &wired, error))
			return false;
	}
	if (wired)
		return try_sqi(trial, error);
	trial->obstacle = not_wired;
	return true;
}

/* Such a part has only its array to show on four lines, and a blank one looks like open wires. */
static bool prove_other_lines(struct trial *trial, struct nor_error *error)
{
	struct serial_flash *flash = trial->flash;
	bool has_hold =
		serial_has_status_2(flash->chip) && !serial_quad_is_enabled(flash, flash->found);
	struct serial_samples samples;
	bool wired;

	if (!serial_read_samples(flash, NOR_READ_SLOW, &samples, error))
		return false;
	if (serial_samples_prove_four_lines(&samples))
		return true;
	if (has_hold) {
		if (!serial_hold_responds(flash, &wired, error))
			return false;
		trial->obstacle = wired ? NULL : not_wired;
	} else if (trial->insisted) {
		nor_say(flash->context, NOR_WARNING, "%s", unprovable);
	} else {
		trial->obstacle = unprovable;
	}
	return true;
}

/* May leave an SST26 in SQI, if there is no obstacle. */
static bool prove_four_lines(struct trial *trial, struct nor_error *error)
{
	struct serial_flash *flash = trial->flash;
	bool free_to_drive;

	if (!serial_upper_lines_are_free(flash, &free_to_drive, error))
		return false;
	if (!free_to_drive) {
		trial->obstacle = held_low;
		return true;
	}
	return serial_is_sst26(flash) ? prove_sst26_lines(trial, error)
				      : prove_other_lines(trial, error);
}

static bool enable_quad(struct trial *trial, struct nor_error *error)
{
	bool enabled;

	serial_queue_leave_sqi(trial->flash);
	/* Were the run killed, the bit would stay set and WP# off. */
	if (!trial->insisted && (trial->flash->found.status & STATUS_SRP) &&
	    !serial_quad_is_enabled(trial->flash, trial->flash->found)) {
		trial->obstacle = relies_on_wp;
		return true;
	}
	if (!serial_enable_quad(trial->flash, trial->insisted, &enabled, error))
		return false;
	if (!enabled)
		trial->obstacle = trial->insisted ? quad_is_off : quad_is_stored;
	return true;
}

/* Takes the mode's first read command that agrees with a read on one line. */
static bool choose_read(struct trial *trial, struct nor_error *error)
{
	struct serial_flash *flash = trial->flash;
	struct serial_samples expected;

	if (!serial_read_samples(flash, NOR_READ_SLOW, &expected, error))
		return false;
	for (size_t i = 0; i < trial->mode->read_count; i++) {
		enum nor_read_kind kind = trial->mode->reads[i];
		bool alike;

		if (!can_read(flash, kind))
			continue;
		if (!reads_alike(flash, kind, &expected, &alike, error))
			return false;
		if (alike) {
			flash->read_kind = kind;
			return true;
		}
		serial_queue_mode_exits(flash);
	}
	trial->obstacle = trial->mode->io == NOR_IO_QUAD ? not_wired : misread;
	return serial_leave_mode(flash, error);
}

static bool try_mode(struct trial *trial, struct nor_error *error)
{
	const struct mode *mode = trial->mode;

	if (mode->lanes == SERIAL_QUAD_LANES && !prove_four_lines(trial, error))
		return false;
	if (!trial->obstacle && mode->io == NOR_IO_QUAD && !enable_quad(trial, error))
		return false;
	if (trial->obstacle)
		return true;
	if (mode->io == NOR_IO_SQI)
		trial->flash->read_kind = NOR_READ_4_4_4;
	else if (!choose_read(trial, error))
		return false;
	if (!trial->obstacle)
		trial->flash->io = mode->io;
	return true;
}

static bool select_named(struct serial_flash *flash, const struct mode *mode,
			 struct nor_error *error)
{
	struct trial trial = { .flash = flash, .mode = mode, .insisted = true };
	const char *name = nor_io_name(mode->io);

	if (!any_read(flash, mode, part_has_read))
		return nor_fail(error, NOR_ERR_USAGE, "use --io auto",
				"the %s has no %s mode that is known to work", flash->chip->name,
				name);
	if (!any_read(flash, mode, can_read))
		return nor_fail(error, NOR_ERR_USAGE, "use --io auto",
				"this adapter cannot read the %s in %s mode", flash->chip->name,
				name);
	if (!try_mode(&trial, error))
		return false;
	return !trial.obstacle ||
	       nor_fail(error, NOR_ERR_OPERATION, "check the wiring, or use --io auto",
			"%s mode does not work: %s", name, trial.obstacle);
}

static bool select_fastest(struct serial_flash *flash, struct nor_error *error)
{
	struct trial failed = { 0 };

	for (size_t i = 0; i < ARRAY_LEN(fastest_first) && flash->io == NOR_IO_SINGLE; i++) {
		const struct mode *mode = &fastest_first[i];
		struct trial trial = { .flash = flash, .mode = mode };

		/* Bit-banged lanes are slower than one that the adapter shifts itself. */
		if (mode->lanes > flash->bus->native_lanes || !any_read(flash, mode, can_read) ||
		    (failed.mode && failed.mode->lanes == mode->lanes))
			continue;
		if (!try_mode(&trial, error))
			return false;
		if (trial.obstacle && !failed.mode)
			failed = trial;
	}
	if (failed.mode)
		nor_say(flash->context, NOR_WARNING, "using %s I/O instead of %s: %s",
			nor_io_name(flash->io), nor_io_name(failed.mode->io), failed.obstacle);
	return true;
}

static bool select_mode(struct serial_flash *flash, enum nor_io wanted, struct nor_error *error)
{
	if (wanted == NOR_IO_SINGLE)
		return true;
	if (wanted == NOR_IO_AUTO)
		return select_fastest(flash, error);
	for (size_t i = 0; i < ARRAY_LEN(fastest_first); i++)
		if (fastest_first[i].io == wanted)
			return select_named(flash, &fastest_first[i], error);
	return nor_fail(error, NOR_ERR_USAGE, "use --io auto", "a serial chip has no %s mode",
			nor_io_name(wanted));
}

bool serial_select_io(struct nor_device *device, enum nor_io wanted, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	bool selected = select_mode(flash, wanted, error);

	device->io = flash->io;
	return selected;
}
