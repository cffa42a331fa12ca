/*
 * Finding a faulty line of the SPI bus, with commands that only read. HOLD# and SQI: Microchip
 * DS20005013 rev C, 4.4, 5.4 and 5.15.
 */
#include <limits.h>
#include <string.h>

#include "core/spi/spi_nor.h"

#define SIO(number) LINE_BIT(LINE_SIO0 + (number))
#define UPPER_LINES (SIO(2) | SIO(3))
#define NIBBLE_BITS 4
#define ID_CLOCKS ((size_t)SPI_NOR_ID_BYTES * CHAR_BIT)

/* The four lines at one clock of a read on four lanes. */
static uint64_t levels_at(const uint8_t *bytes, size_t clock)
{
	return (uint64_t)(bytes[clock / 2] >> (clock % 2 ? 0 : NIBBLE_BITS) & 0xf) << LINE_SIO0;
}

static bool has_four_lanes(const struct spi_bus *bus)
{
	const struct spi_op op = {
		.command = { .lanes = 1, .opcode = OP_RESET_IO },
		.in = { .lanes = SPI_NOR_QUAD_LANES, .length = 1 },
	};

	return spi_bus_supports(bus, &op);
}

static bool read_back(struct adapter *adapter, const char **proved, struct line_faults *faults,
		      struct nor_error *error)
{
	struct spi_bus *bus = adapter_spi_bus(adapter);
	uint8_t levels[2];

	*proved = NULL;
	if (!bus->ops->queue_read_back)
		return true;
	*proved = "SI follows what the adapter drives, and no other line does";
	bus->ops->queue_read_back(bus, false, &levels[0]);
	bus->ops->queue_read_back(bus, true, &levels[1]);
	if (!spi_bus_flush(bus, error))
		return false;

	uint64_t followers = (uint64_t)(levels[1] & ~levels[0]) << LINE_SIO0;

	if (!(followers & SIO(0)))
		line_faults_add(faults, levels[0] & 1 ? LINE_STUCK_HIGH : LINE_STUCK_LOW, SIO(0));
	for (unsigned line = 1; line < SPI_NOR_QUAD_LANES && followers & SIO(0); line++)
		if (followers & SIO(line))
			line_faults_add(faults, LINE_SHORTED, SIO(0) | SIO(line));
	return true;
}

/* What the four lines do while the chip is asked for its ID. */
struct line_activity {
	uint64_t always_low;
	uint64_t moving;
	uint64_t like_sio1;
};

static struct line_activity summarise(const uint8_t *bytes, size_t clocks)
{
	struct line_activity seen = { .always_low = LINES_SIO, .like_sio1 = LINES_SIO & ~SIO(1) };

	for (size_t clock = 0; clock < clocks; clock++) {
		uint64_t levels = levels_at(bytes, clock);

		seen.always_low &= ~levels;
		seen.moving |= levels ^ levels_at(bytes, 0);
		seen.like_sio1 &= levels & SIO(1) ? levels : ~levels;
	}
	return seen;
}

static bool watch_id_read(struct spi_nor *flash, struct line_activity *seen,
			  struct nor_error *error)
{
	uint8_t clocks[ID_CLOCKS / 2];
	struct spi_op op = spi_nor_id_op(flash, clocks, sizeof(clocks));

	op.in.lanes = SPI_NOR_QUAD_LANES;
	spi_nor_queue(flash, op);
	if (!spi_nor_flush(flash, error))
		return false;
	*seen = summarise(clocks, ID_CLOCKS);
	return true;
}

/* 9FH goes out on SIO1, with SIO0 high. Only a chip that receives it there can move SIO0. */
static bool answers_when_swapped(struct spi_nor *flash, bool *answers, struct nor_error *error)
{
	static const uint8_t read_id_on_sio1[] = { 0xd7, 0xff };
	uint8_t clocks[ID_CLOCKS / 4];
	uint8_t ever_low = 0;
	uint8_t ever_high = 0;

	spi_nor_queue(flash,
		      (struct spi_op){ .out = { 2, read_id_on_sio1, sizeof(read_id_on_sio1) },
				       .in = { 2, clocks, sizeof(clocks) } });
	if (!spi_nor_flush(flash, error))
		return false;
	for (size_t i = 0; i < sizeof(clocks); i++) {
		ever_low |= (uint8_t)~clocks[i];
		ever_high |= clocks[i];
	}
	*answers = ever_low & 0x55 && ever_high & 0x55 && !(ever_low & 0xaa);
	return true;
}

/* AFH has SIO1 and SIO3 high in both its clocks, so it arrives even if they are stuck there. */
static bool read_id_in_sqi(struct spi_nor *flash, uint8_t id[SPI_NOR_ID_BYTES],
			   struct nor_error *error)
{
	spi_nor_queue_enter_sqi(flash);
	spi_nor_queue(flash, spi_nor_id_op(flash, id, SPI_NOR_ID_BYTES));
	spi_nor_queue_mode_exits(flash);
	return spi_nor_flush(flash, error);
}

static bool diagnose_silence(struct spi_nor *flash, const struct nor_chip *part,
			     struct line_faults *faults, struct nor_error *error)
{
	uint8_t id[SPI_NOR_ID_BYTES];
	struct line_activity seen;
	bool swapped;

	if (!watch_id_read(flash, &seen, error))
		return false;
	line_faults_add(faults, LINE_STUCK_LOW, seen.always_low & SIO(0));
	line_faults_add(faults, LINE_STUCK_LOW, seen.always_low & SIO(3));
	/* A chip without power holds SO low too, and so does the shift board. */
	line_faults_add(faults, LINE_SUSPECT, seen.always_low & SIO(1));
	if (!(seen.moving & SIO(1)) && __builtin_popcountll(seen.moving) == 1 &&
	    seen.moving & UPPER_LINES)
		line_faults_add(faults, LINE_SWAPPED, SIO(1) | seen.moving);
	if (faults->count || seen.moving)
		return true;

	if (!answers_when_swapped(flash, &swapped, error))
		return false;
	if (swapped)
		line_faults_add(faults, LINE_SWAPPED, SIO(0) | SIO(1));
	if (swapped || seen.always_low || (part && !spi_nor_family_of(part)->has_sqi))
		return true;

	if (!read_id_in_sqi(flash, id, error))
		return false;
	seen = summarise(id, 2 * sizeof(id));
	if (seen.moving && !(seen.moving & SIO(1)))
		line_faults_add(faults, LINE_STUCK_HIGH, SIO(1));
	else if (seen.moving && seen.like_sio1 == SIO(3))
		line_faults_add(faults, LINE_SHORTED, SIO(1) | SIO(3));
	return true;
}

static bool diagnose(struct adapter *adapter, const struct nor_chip *part, bool may_change,
		     struct nor_findings *findings, struct nor_error *error)
{
	struct spi_nor flash = spi_nor_new(NULL, adapter);
	bool present;

	(void)may_change;
	if (!spi_nor_sense(&flash, &present, error))
		return false;
	if (present)
		return true;
	if (has_four_lanes(flash.bus) && !diagnose_silence(&flash, part, &findings->faults, error))
		return false;
	nor_findings_suspect(findings, SIO(0) | SIO(1) | SIO(3));
	return true;
}

/* The same bytes, read on one line and on four. */
struct two_readings {
	size_t length; /* 0: there are none */
	struct spi_nor_samples on_one;
	struct spi_nor_samples on_four;
};

static bool read_bytes(struct spi_nor *flash, enum nor_read_kind kind, const struct nor_range *data,
		       struct spi_nor_samples *samples, struct nor_error *error)
{
	if (!data)
		return spi_nor_read_samples(flash, kind, samples, error);

	struct nor_span span = { data->offset, MIN(data->length, (uint32_t)sizeof(*samples)),
				 samples->bytes };

	memset(samples, SPI_NOR_ERASED, sizeof(*samples));
	spi_nor_queue_enter_addressing(flash);
	spi_nor_queue(flash, spi_nor_read_op(flash, kind, span));
	spi_nor_queue_leave_addressing(flash);
	return spi_nor_flush(flash, error);
}

/* The address goes on one line, so a faulty one spoils only the data. */
static bool read_array_twice(struct spi_nor *flash, const struct nor_range *data,
			     struct two_readings *readings, struct nor_error *error)
{
	const struct nor_serial_traits *traits = &flash->chip->serial;
	bool enabled;

	if (!traits->reads[NOR_READ_1_1_4].opcode || traits->quad_enable == NOR_QE_UNKNOWN)
		return true;
	if (!read_bytes(flash, NOR_READ_SLOW, data, &readings->on_one, error))
		return false;
	if (!spi_nor_samples_prove_four_lines(&readings->on_one))
		return true;

	bool done =
		spi_nor_enable_quad(flash, false, &enabled, error) &&
		(!enabled || read_bytes(flash, NOR_READ_1_1_4, data, &readings->on_four, error));

	readings->length = done && enabled ? sizeof(readings->on_one) : 0;
	return spi_nor_restore_quad(flash, error) && done;
}

static bool read_id_twice(struct spi_nor *flash, struct two_readings *readings,
			  struct nor_error *error)
{
	for (size_t i = 0; i < SPI_NOR_ID_BYTES; i++)
		readings->on_one.bytes[i] = (uint8_t)flash->chip->id.words[i];
	if (!read_id_in_sqi(flash, readings->on_four.bytes, error))
		return false;
	if (!bytes_all_equal(readings->on_four.bytes, SPI_NOR_ID_BYTES, SPI_NOR_ERASED))
		readings->length = SPI_NOR_ID_BYTES;
	return true;
}

static void judge_readings(const struct two_readings *readings, struct nor_findings *findings)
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

	/* Tying WP# and HOLD# high is a normal way to wire a chip. */
	findings->faults.count = 0;
	if (high == UPPER_LINES)
		nor_findings_suspect(findings, UPPER_LINES);
	else
		findings->faults = faults;
	if (!faults.count)
		findings->working_lines = LINES_SIO;
}

static bool examine_upper_lines(struct spi_nor *flash, const struct nor_range *data,
				struct nor_findings *findings, struct nor_error *error)
{
	struct two_readings readings = { 0 };
	bool has_sqi = flash->family->has_sqi;
	bool has_hold = flash->family->hold_is_active(flash);
	bool sio2_holds = false;
	bool sio3_holds = false;

	if (has_hold && (!spi_nor_line_holds(flash, 2, &sio2_holds, error) ||
			 !spi_nor_line_holds(flash, 3, &sio3_holds, error)))
		return false;
	if (sio2_holds) {
		line_faults_add(&findings->faults, sio3_holds ? LINE_SHORTED : LINE_SWAPPED,
				UPPER_LINES);
		return true;
	}
	if (sio3_holds)
		findings->working_lines |= SIO(3);

	if (has_sqi && !read_id_twice(flash, &readings, error))
		return false;
	if (!readings.length && !read_array_twice(flash, data, &readings, error))
		return false;
	if (readings.length)
		judge_readings(&readings, findings);
	else if (has_sqi && sio3_holds)
		line_faults_add(&findings->faults, LINE_STUCK_HIGH, SIO(2));
	else if (has_sqi || (has_hold && !sio3_holds))
		nor_findings_suspect(findings, UPPER_LINES);
	return true;
}

/* `data` is a part of the array that is known to move every line, or NULL. */
static bool examine_lines(struct nor_device *device, const struct nor_range *data,
			  struct nor_findings *findings, struct nor_error *error)
{
	struct spi_nor *flash = spi_nor_of(device);
	struct line_activity seen;

	findings->working_lines |= SIO(0) | SIO(1);
	if (!has_four_lanes(flash->bus))
		return true;
	if (!spi_nor_begin(flash, error) || !watch_id_read(flash, &seen, error))
		return false;
	for (unsigned line = 0; line < SPI_NOR_QUAD_LANES; line++)
		if (seen.like_sio1 & SIO(line))
			line_faults_add(&findings->faults, LINE_SHORTED, SIO(1) | SIO(line));
	if (seen.always_low & SIO(3))
		line_faults_add(&findings->faults, LINE_STUCK_LOW, SIO(3));
	/* WP# may be grounded on purpose, and then must not be driven. */
	nor_findings_suspect(findings, seen.always_low & SIO(2));
	if (nor_findings_are_certain(findings) || seen.always_low & UPPER_LINES)
		return true;
	return examine_upper_lines(flash, data, findings, error);
}

static bool examine(struct nor_device *device, bool may_change, struct nor_findings *findings,
		    struct nor_error *error)
{
	(void)may_change;
	return examine_lines(device, NULL, findings, error);
}

static bool use_pattern(struct nor_device *device, struct nor_range pattern,
			struct nor_findings *findings, struct nor_error *error)
{
	return !(LINES_SIO & ~findings->working_lines) ||
	       examine_lines(device, &pattern, findings, error);
}

static uint64_t lines_of(const struct nor_chip *chip)
{
	(void)chip;
	return LINES_SIO;
}

const struct nor_wiring_driver spi_nor_wiring = {
	.lines = lines_of,
	.read_back = read_back,
	.diagnose = diagnose,
	.examine = examine,
	.use_pattern = use_pattern,
	.test_io = NOR_IO_SINGLE,
	.absence_looks_like_fault = true,
};
