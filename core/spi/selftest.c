/*
 * Finding a faulty line of the SPI bus, with commands that only read. HOLD# and SQI: Microchip
 * DS20005013 rev C, 4.4, 5.4 and 5.15.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/selftest/stages.h"
#include "core/spi/array.h"
#include "core/spi/modes.h"
#include "core/spi/recover.h"
#include "core/spi/registers.h"
#include "core/spi/wiring.h"

#define SIO(number) LINE_BIT(LINE_SIO0 + (number))
#define UPPER_LINES (SIO(2) | SIO(3))
#define NIBBLE_BITS 4
#define ID_CLOCKS ((size_t)SERIAL_ID_BYTES * CHAR_BIT)

/* The four lines at one clock of a read on four lanes. */
static uint64_t levels_at(const uint8_t *bytes, size_t clock)
{
	return (uint64_t)(bytes[clock / 2] >> (clock % 2 ? 0 : NIBBLE_BITS) & 0xf) << LINE_SIO0;
}

static bool has_four_lanes(const struct spi_bus *bus)
{
	const struct spi_op op = {
		.command = { .lanes = 1, .opcode = OP_RESET_IO },
		.in = { .lanes = SERIAL_QUAD_LANES, .length = 1 },
	};

	return spi_bus_supports(bus, &op);
}

bool nor_read_back_serial(struct adapter *adapter, bool *possible, struct line_faults *faults,
			  struct nor_error *error)
{
	struct spi_bus *bus = adapter_spi_bus(adapter);
	uint8_t levels[2];

	*possible = bus->ops->queue_read_back != NULL;
	if (!*possible)
		return true;
	bus->ops->queue_read_back(bus, false, &levels[0]);
	bus->ops->queue_read_back(bus, true, &levels[1]);
	if (!serial_bus_flush(bus, error))
		return false;

	uint64_t followers = (uint64_t)(levels[1] & ~levels[0]) << LINE_SIO0;

	if (!(followers & SIO(0)))
		line_faults_add(faults, levels[0] & 1 ? LINE_STUCK_HIGH : LINE_STUCK_LOW, SIO(0));
	for (unsigned line = 1; line < SERIAL_QUAD_LANES && followers & SIO(0); line++)
		if (followers & SIO(line))
			line_faults_add(faults, LINE_SHORTED, SIO(0) | SIO(line));
	return true;
}

/* What the four lines do while the chip is asked for its ID. */
struct listening {
	uint64_t always_low;
	uint64_t moving;
	uint64_t like_sio1;
};

static struct listening summarise(const uint8_t *bytes, size_t clocks)
{
	struct listening heard = { .always_low = LINES_SIO, .like_sio1 = LINES_SIO & ~SIO(1) };

	for (size_t clock = 0; clock < clocks; clock++) {
		uint64_t levels = levels_at(bytes, clock);

		heard.always_low &= ~levels;
		heard.moving |= levels ^ levels_at(bytes, 0);
		heard.like_sio1 &= levels & SIO(1) ? levels : ~levels;
	}
	return heard;
}

static bool listen(struct serial_flash *flash, struct listening *heard, struct nor_error *error)
{
	uint8_t clocks[ID_CLOCKS / 2];
	struct spi_op op = serial_id_op(flash, clocks, sizeof(clocks));

	op.in.lanes = SERIAL_QUAD_LANES;
	serial_queue(flash, op);
	if (!serial_flush(flash, error))
		return false;
	*heard = summarise(clocks, ID_CLOCKS);
	return true;
}

/* 9FH goes out on SIO1, with SIO0 high. Only a chip that hears it there can move SIO0. */
static bool answers_crosswise(struct serial_flash *flash, bool *answers, struct nor_error *error)
{
	static const uint8_t read_id_on_sio1[] = { 0xd7, 0xff };
	uint8_t clocks[ID_CLOCKS / 4];
	uint8_t ever_low = 0;
	uint8_t ever_high = 0;

	serial_queue(flash, (struct spi_op){ .out = { 2, read_id_on_sio1, sizeof(read_id_on_sio1) },
					     .in = { 2, clocks, sizeof(clocks) } });
	if (!serial_flush(flash, error))
		return false;
	for (size_t i = 0; i < sizeof(clocks); i++) {
		ever_low |= (uint8_t)~clocks[i];
		ever_high |= clocks[i];
	}
	*answers = ever_low & 0x55 && ever_high & 0x55 && !(ever_low & 0xaa);
	return true;
}

/* AFH has SIO1 and SIO3 high in both its clocks, so it arrives even if they are stuck there. */
static bool read_id_in_sqi(struct serial_flash *flash, uint8_t id[SERIAL_ID_BYTES],
			   struct nor_error *error)
{
	serial_queue_enter_sqi(flash);
	serial_queue(flash, serial_id_op(flash, id, SERIAL_ID_BYTES));
	serial_queue_mode_exits(flash);
	return serial_flush(flash, error);
}

static bool diagnose_silence(struct serial_flash *flash, const struct nor_chip *part,
			     struct line_faults *faults, struct nor_error *error)
{
	uint8_t id[SERIAL_ID_BYTES];
	struct listening heard;
	bool crossed;

	if (!listen(flash, &heard, error))
		return false;
	line_faults_add(faults, LINE_STUCK_LOW, heard.always_low & SIO(0));
	line_faults_add(faults, LINE_STUCK_LOW, heard.always_low & SIO(3));
	/* A chip without power holds SO low too, and so does the shift board. */
	line_faults_add(faults, LINE_SUSPECT, heard.always_low & SIO(1));
	if (!(heard.moving & SIO(1)) && __builtin_popcountll(heard.moving) == 1 &&
	    heard.moving & UPPER_LINES)
		line_faults_add(faults, LINE_SWAPPED, SIO(1) | heard.moving);
	if (faults->count || heard.moving)
		return true;

	if (!answers_crosswise(flash, &crossed, error))
		return false;
	if (crossed)
		line_faults_add(faults, LINE_SWAPPED, SIO(0) | SIO(1));
	if (crossed || heard.always_low || (part && part->command_set != NOR_COMMANDS_SST26))
		return true;

	if (!read_id_in_sqi(flash, id, error))
		return false;
	heard = summarise(id, 2 * sizeof(id));
	if (heard.moving && !(heard.moving & SIO(1)))
		line_faults_add(faults, LINE_STUCK_HIGH, SIO(1));
	else if (heard.moving && heard.like_sio1 == SIO(3))
		line_faults_add(faults, LINE_SHORTED, SIO(1) | SIO(3));
	return true;
}

bool nor_diagnose_serial(struct adapter *adapter, const struct nor_chip *part,
			 struct nor_findings *findings, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_new(NULL, adapter, error);
	bool present = true;
	bool done = flash && serial_sense(flash, &present, error);

	if (done && !present && has_four_lanes(flash->bus))
		done = diagnose_silence(flash, part, &findings->faults, error);
	if (done && !present)
		nor_findings_suspect(findings, SIO(0) | SIO(1) | SIO(3));
	free(flash);
	return done;
}

static bool hold_is_active(const struct serial_flash *flash)
{
	if (serial_is_sst26(flash))
		return !(flash->found.second & (CONFIG_IOC | CONFIG_RSTHLD));
	return serial_has_status_2(flash->chip) && !serial_quad_is_enabled(flash, flash->found);
}

/* The same bytes, read on one line and on four. */
struct readings {
	size_t length; /* 0: there are none */
	struct serial_samples on_one;
	struct serial_samples on_four;
};

static bool read_bytes(struct serial_flash *flash, enum nor_read_kind kind,
		       const struct nor_range *data, struct serial_samples *samples,
		       struct nor_error *error)
{
	if (!data)
		return serial_read_samples(flash, kind, samples, error);

	struct nor_span span = { data->offset, MIN(data->length, (uint32_t)sizeof(*samples)),
				 samples->bytes };

	memset(samples, SERIAL_ERASED, sizeof(*samples));
	serial_queue_enter_addressing(flash);
	serial_queue(flash, serial_read_op(flash, kind, span));
	serial_queue_leave_addressing(flash);
	return serial_flush(flash, error);
}

/* The address goes on one line, so a faulty one spoils only the data. */
static bool read_array_twice(struct serial_flash *flash, const struct nor_range *data,
			     struct readings *readings, struct nor_error *error)
{
	const struct nor_serial_traits *traits = &flash->chip->serial;
	bool enabled;

	if (!traits->reads[NOR_READ_1_1_4].opcode || traits->quad_enable == NOR_QE_UNKNOWN)
		return true;
	if (!read_bytes(flash, NOR_READ_SLOW, data, &readings->on_one, error))
		return false;
	if (!serial_samples_prove_four_lines(&readings->on_one))
		return true;

	bool done =
		serial_enable_quad(flash, false, &enabled, error) &&
		(!enabled || read_bytes(flash, NOR_READ_1_1_4, data, &readings->on_four, error));

	readings->length = done && enabled ? sizeof(readings->on_one) : 0;
	return serial_restore_quad(flash, error) && done;
}

static bool read_id_twice(struct serial_flash *flash, struct readings *readings,
			  struct nor_error *error)
{
	for (size_t i = 0; i < SERIAL_ID_BYTES; i++)
		readings->on_one.bytes[i] = (uint8_t)flash->chip->id.words[i];
	if (!read_id_in_sqi(flash, readings->on_four.bytes, error))
		return false;
	if (!bytes_all_equal(readings->on_four.bytes, SERIAL_ID_BYTES, SERIAL_ERASED))
		readings->length = SERIAL_ID_BYTES;
	return true;
}

static void judge_readings(const struct readings *readings, struct nor_findings *findings)
{
	struct line_sample samples[2 * sizeof(readings->on_one)];
	struct line_faults faults = { 0 };
	uint64_t high = 0;

	for (size_t clock = 0; clock < 2 * readings->length; clock++)
		samples[clock] = (struct line_sample){ levels_at(readings->on_one.bytes, clock),
						       levels_at(readings->on_four.bytes, clock) };
	line_faults_judge(&faults, samples, 2 * readings->length, LINES_SIO);
	for (size_t i = 0; i < faults.count; i++)
		high |= faults.items[i].kind == LINE_STUCK_HIGH ? faults.items[i].lines : 0;

	/* Tying WP# and HOLD# high is a fair way to wire a chip. */
	findings->faults.count = 0;
	if (high == UPPER_LINES)
		nor_findings_suspect(findings, UPPER_LINES);
	else
		findings->faults = faults;
	if (!faults.count)
		findings->working_lines = LINES_SIO;
}

static bool examine_upper_lines(struct serial_flash *flash, const struct nor_range *data,
				struct nor_findings *findings, struct nor_error *error)
{
	struct readings readings = { 0 };
	bool sio2_holds = false;
	bool sio3_holds = false;

	if (hold_is_active(flash) && (!serial_line_holds(flash, 2, &sio2_holds, error) ||
				      !serial_line_holds(flash, 3, &sio3_holds, error)))
		return false;
	if (sio2_holds) {
		line_faults_add(&findings->faults, sio3_holds ? LINE_SHORTED : LINE_SWAPPED,
				UPPER_LINES);
		return true;
	}
	if (sio3_holds)
		findings->working_lines |= SIO(3);

	if (serial_is_sst26(flash) && !read_id_twice(flash, &readings, error))
		return false;
	if (!readings.length && !read_array_twice(flash, data, &readings, error))
		return false;
	if (readings.length)
		judge_readings(&readings, findings);
	else if (serial_is_sst26(flash) && sio3_holds)
		line_faults_add(&findings->faults, LINE_STUCK_HIGH, SIO(2));
	else if (serial_is_sst26(flash) || (hold_is_active(flash) && !sio3_holds))
		nor_findings_suspect(findings, UPPER_LINES);
	return true;
}

bool nor_examine_serial(struct nor_device *device, const struct nor_range *data,
			struct nor_findings *findings, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	struct listening heard;

	findings->working_lines |= SIO(0) | SIO(1);
	if (!has_four_lanes(flash->bus))
		return true;
	if (!serial_begin(flash, error) || !listen(flash, &heard, error))
		return false;
	for (unsigned line = 0; line < SERIAL_QUAD_LANES; line++)
		if (heard.like_sio1 & SIO(line))
			line_faults_add(&findings->faults, LINE_SHORTED, SIO(1) | SIO(line));
	if (heard.always_low & SIO(3))
		line_faults_add(&findings->faults, LINE_STUCK_LOW, SIO(3));
	/* WP# may be grounded on purpose, and then must not be driven. */
	nor_findings_suspect(findings, heard.always_low & SIO(2));
	if (nor_findings_are_certain(findings) || heard.always_low & UPPER_LINES)
		return true;
	return examine_upper_lines(flash, data, findings, error);
}
