/*
 * Each step is in Microchip DS20005013 rev C (5.5, 5.25, 5.39); their order is inferred. A reset
 * would abort a write, so there is none. One lane is tried first: it needs only the pull-ups on
 * the others, and cannot fight a level translator or a strapped WP# or HOLD#.
 */
#include "core/spi/recover.h"

#include "core/spi/array.h"
#include "core/spi/registers.h"
#include "core/spi/wait.h"
#include "core/spi/wiring.h"

/* T_SBR is 10 us on an SST26; other makers' parts take longer. */
#define WAKE_NS (100 * NS_PER_US)
/* A chip erase, the SST26's longest write (Table 6-7). */
#define LONGEST_SST26_WRITE_US 50000
/* A chip that is busy cannot be identified, and a large one takes minutes to erase. */
#define LONGEST_WRITE_US 150000000

enum {
	ID_READINGS = 3,
	WAKE_DUMMY_BITS = 24,
	BURST_OF_8_BYTES = 0x00,
};

struct sighting {
	bool busy;
	bool steady;
	uint8_t id[ID_READINGS][SERIAL_ID_BYTES];
};

/*
 * A chip in a continuous read takes these for an address and mode bits, and then drives SIO0.
 * Ending as a dual read makes the adapter let go of that line in time, if it can at all.
 */
static void queue_ones(struct serial_flash *flash, size_t length)
{
	static const uint8_t ones[] = { OP_RESET_IO, OP_RESET_IO };
	const struct spi_op driven = { .out = { .lanes = 1, .data = ones, .length = length } };
	const struct spi_op released = { .out = driven.out, .in = { .lanes = 2, .length = 1 } };

	serial_queue(flash, spi_bus_supports(flash->bus, &released) ? released : driven);
}

void serial_queue_mode_exits(struct serial_flash *flash)
{
	flash->in_sqi = false;
	/* Other makers' parts leave a quad read after eight clocks, a dual one after sixteen. */
	queue_ones(flash, 1);
	queue_ones(flash, 2);
	/* An SST26 leaves a continuous read with the first of these, and SQI with the second. */
	serial_queue_command(flash, OP_RESET_IO);
	serial_queue_command(flash, OP_RESET_IO);
}

static void queue_release(struct serial_flash *flash)
{
	struct spi_op op = serial_register_op(flash, OP_WAKE, NULL, 1);

	/* The long form has a reply, so an adapter need send nothing more to learn of its end. */
	op.dummy_cycles = (uint8_t)(WAKE_DUMMY_BITS / op.command.lanes);
	serial_queue(flash, op);
	spi_bus_queue_delay(flash->bus, WAKE_NS);
}

void serial_queue_wake(struct serial_flash *flash)
{
	if (flash->in_sqi)
		queue_release(flash);
	serial_queue_mode_exits(flash);
	queue_release(flash);
	serial_queue_mode_exits(flash);
}

static bool shows_busy(uint8_t status)
{
	return status != STATUS_NO_ANSWER && (status & STATUS_BUSY);
}

static bool outwait_earlier_write(struct serial_flash *flash, struct nor_error *error)
{
	struct serial_write write = {
		.name = "a write begun before this run",
		.time.max_us = flash->in_sqi ? LONGEST_SST26_WRITE_US : LONGEST_WRITE_US,
		.interruptible = true,
	};

	nor_say(flash->context, NOR_NOTE, "waiting for the chip to finish %s", write.name);
	return serial_finish_write(flash, write, error);
}

/* A busy chip ignores the ID reads, so they can share the status read's round trip. */
static bool glance(struct serial_flash *flash, struct sighting *sighting, struct nor_error *error)
{
	uint8_t status = STATUS_NO_ANSWER;

	*sighting = (struct sighting){ 0 };
	serial_queue_mode_exits(flash);
	serial_queue(flash, serial_register_op(flash, OP_READ_STATUS, &status, 1));
	for (size_t i = 0; i < ID_READINGS; i++)
		serial_queue(flash, serial_id_op(flash, sighting->id[i], SERIAL_ID_BYTES));
	if (!serial_flush(flash, error))
		return false;

	struct nor_id first = serial_id_from_bytes(sighting->id[0]);

	sighting->busy = shows_busy(status);
	sighting->steady = true;
	for (size_t i = 1; i < ID_READINGS; i++) {
		struct nor_id other = serial_id_from_bytes(sighting->id[i]);

		sighting->steady = sighting->steady && nor_id_equal(&first, &other);
	}
	return true;
}

static bool shows_a_chip(const struct sighting *sighting)
{
	return sighting->steady && !bytes_all_equal(sighting->id[0], SERIAL_ID_BYTES, 0x00) &&
	       !bytes_all_equal(sighting->id[0], SERIAL_ID_BYTES, 0xff);
}

static bool look(struct serial_flash *flash, struct sighting *sighting, struct nor_error *error)
{
	if (!glance(flash, sighting, error))
		return false;
	return !sighting->busy ||
	       (outwait_earlier_write(flash, error) && glance(flash, sighting, error));
}

static bool wake(struct serial_flash *flash, struct nor_error *error)
{
	queue_release(flash);
	return serial_flush(flash, error);
}

/* A chip that is busy in SQI ignores everything that one lane can say. */
static bool outlast_sqi_write(struct serial_flash *flash, struct nor_error *error)
{
	spi_bus_queue_delay(flash->bus, LONGEST_SST26_WRITE_US * NS_PER_US);
	return serial_flush(flash, error);
}

/* A chip that is in SPI after all sees no whole command in these frames. */
static bool wake_on_four_lanes(struct serial_flash *flash, struct nor_error *error)
{
	uint8_t status = STATUS_NO_ANSWER;
	bool free_to_drive;

	if (!serial_upper_lines_are_free(flash, &free_to_drive, error))
		return false;
	if (!free_to_drive)
		return true;
	flash->in_sqi = true;
	serial_queue(flash, serial_register_op(flash, OP_READ_STATUS, &status, 1));
	if (!serial_flush(flash, error))
		return false;
	/* An SST26 keeps bit 6 clear, which SIO2's pull-up does not. */
	if (shows_busy(status) && !(status & STATUS_BIT6))
		return outwait_earlier_write(flash, error);
	return wake(flash, error);
}

static bool fail_no_chip(const struct sighting *sighting, struct nor_error *error)
{
	struct nor_id ids[ID_READINGS];

	for (size_t i = 0; i < ID_READINGS; i++)
		ids[i] = serial_id_from_bytes(sighting->id[i]);
	if (!sighting->steady)
		return nor_fail(error, NOR_ERR_CHIP,
				"check the clip, the ground and the supply; shorten the wires, or "
				"try a slower --clock",
				"no chip answers steadily: the ID reads %s, then %s, then %s",
				nor_id_format(NOR_BUS_SERIAL, &ids[0]).text,
				nor_id_format(NOR_BUS_SERIAL, &ids[1]).text,
				nor_id_format(NOR_BUS_SERIAL, &ids[2]).text);
	nor_fail(error, NOR_ERR_CHIP, "", "no chip answers: the ID reads %s",
		 nor_id_format(NOR_BUS_SERIAL, &ids[0]).text);
	return nor_advise(
		error, "%s; for a parallel chip, name its board with --board",
		sighting->id[0][0]
			? "check the supply, pin 1, the wiring of CE#, SCK, SI and SO, and "
			  "that HOLD# is high"
			: "SO stays low: check the supply, any level translator, and the "
			  "wiring of SO for a short to ground");
}

bool serial_recover(struct serial_flash *flash, struct nor_id *id, struct nor_error *error)
{
	static bool (*const remedies[])(struct serial_flash *, struct nor_error *) = {
		wake,
		outlast_sqi_write,
		wake_on_four_lanes,
	};
	struct sighting sighting;

	if (!look(flash, &sighting, error))
		return false;
	for (size_t i = 0; !shows_a_chip(&sighting); i++) {
		if (i == ARRAY_LEN(remedies))
			return fail_no_chip(&sighting, error);
		if (!remedies[i](flash, error) || !look(flash, &sighting, error))
			return false;
	}
	*id = serial_id_from_bytes(sighting.id[0]);
	return true;
}

bool serial_sense(struct serial_flash *flash, bool *present, struct nor_error *error)
{
	struct sighting sighting;

	if (!glance(flash, &sighting, error))
		return false;
	if (!sighting.busy && !shows_a_chip(&sighting)) {
		queue_release(flash);
		if (!glance(flash, &sighting, error))
			return false;
	}
	*present = sighting.busy || shows_a_chip(&sighting);
	return true;
}

static bool is_suspended(const struct serial_flash *flash, struct serial_registers registers)
{
	if (!serial_is_sst26(flash))
		return serial_has_status_2(flash->chip) && (registers.second & STATUS_2_SUSPENDED);
	if (flash->chip->serial.suspend_bits_in_config)
		return registers.second & (CONFIG_A_WSE | CONFIG_A_WSP);
	return registers.status & (STATUS_WSE | STATUS_WSP);
}

static bool finish_suspended_write(struct serial_flash *flash, struct nor_error *error)
{
	serial_queue_command(flash, serial_is_sst26(flash) ? OP_SST26_RESUME : OP_RESUME);
	if (!outwait_earlier_write(flash, error) ||
	    !serial_read_registers(flash, &flash->found, error))
		return false;
	/* On another maker's part, a bit that stays set means something else. */
	if (serial_is_sst26(flash) && is_suspended(flash, flash->found))
		return nor_fail(
			error, NOR_ERR_OPERATION,
			"power-cycle the chip, then check the sector that was being written",
			"the chip holds a suspended write and will not resume it");
	return true;
}

bool serial_settle(struct serial_flash *flash, struct nor_error *error)
{
	const uint8_t burst = BURST_OF_8_BYTES;

	if (serial_is_sst26(flash))
		serial_queue_data(flash, OP_SST26_SET_BURST, &burst, 1);
	serial_queue_command(flash, OP_WRITE_DISABLE);
	if (!serial_read_registers(flash, &flash->found, error))
		return false;
	if (is_suspended(flash, flash->found) && !finish_suspended_write(flash, error))
		return false;
	serial_queue_reset_addressing(flash);
	return serial_flush(flash, error);
}
