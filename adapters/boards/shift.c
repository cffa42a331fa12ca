/*
 * The shift board: five 74LVC595A drive A21-A0 and DQ15-DQ0, and two 74LV165A read DQ (NXP
 * 74LVC595A rev 01 and 74HC595 rev 6, TI SCLS116H). One LATCH line serves both: while it is low the
 * 165s follow DQ, and as it rises they keep that word and the 595s put out the next. Three more
 * 165s may follow those two, and read the address back.
 *
 * A pin command lasts at least 150 ns, longer than every setup, hold, pulse and access time of the
 * flash (SST39VF160x/320x/640x revision 04; Microchip DS20005002D), so edges that must come in
 * order need only be in separate commands. Between cycles LATCH is low and both strobes are high.
 */
#include <stdlib.h>
#include <string.h>

#include "adapters/boards/x16_board.h"
#include "adapters/mpsse/mpsse.h"
#include "base/buffer.h"

enum adbus_pin {
	WE_N = 1 << 3,
	LATCH = 1 << 4,
	READY = 1 << 5,
	OE_N = 1 << 6,
	DRIVE_N = 1 << 7,
	ADBUS_OUTPUTS = MPSSE_PIN_CLOCK | MPSSE_PIN_DATA_OUT | WE_N | LATCH | OE_N | DRIVE_N,
	/* The two states between cycles. */
	RELEASED = WE_N | OE_N | DRIVE_N,
	DRIVING = WE_N | OE_N,
};

enum acbus_pin {
	CE_N = 1 << 0,
	RST_N = 1 << 1,
	WP_N = 1 << 2,
};

#define CHAIN_BYTES 5
#define CHAIN_DATA_SHIFT 24
#define ADDRESS_BYTES 3
#define WORD_BYTES 2

/* Up to this many bytes, a delay is made by shifting more than the chain holds. */
#define MAX_PADDED_BYTES 64
/* More than the commands of a write cycle, or of the start of a read, can take. */
#define CYCLE_BYTES (MAX_PADDED_BYTES + 32)
/* WP# must be steady this long before and after a command; a pull-up takes as long again. */
#define PIN_SETTLE_NS 1000
/* A board is there if this many DQ lines loop back; self_test names the rest. */
#define MIN_LOOPED_BACK_LINES 8

struct shift_board {
	struct x16_board board;
	struct mpsse *mpsse;
	/* What the 595s' shift stages hold, as far as `chain_known` says. */
	uint64_t chain;
	uint64_t chain_known;
	uint64_t pending_ns; /* before the next strobe */
	unsigned held_low;
	bool selected;
};

static struct shift_board *board_of(const struct x16_bus *bus)
{
	return CONTAINER_OF(bus, struct shift_board, board.bus);
}

static void set_pins(const struct shift_board *self, unsigned levels)
{
	mpsse_set_adbus(self->mpsse, levels, ADBUS_OUTPUTS);
}

/* RST# and WP# are never driven high: either may be tied to ground. */
static void set_selected(struct shift_board *self, bool selected)
{
	self->selected = selected;
	mpsse_set_acbus(self->mpsse, selected ? 0 : CE_N, CE_N | self->held_low);
}

/* The clocks shift unknown bits into the chain, but its outputs hold. */
static void run_clock(struct shift_board *self, enum mpsse_opcode opcode, uint64_t duration_ns)
{
	mpsse_clock_for(self->mpsse, opcode, duration_ns);
	self->chain_known = 0;
}

static void run_pending_delay(struct shift_board *self)
{
	if (self->pending_ns > 0)
		run_clock(self, MPSSE_CLOCK_BYTES, self->pending_ns);
	self->pending_ns = 0;
}

static void put_big_endian(uint8_t *room, uint64_t value, size_t length)
{
	for (size_t i = length; i-- > 0; value >>= 8)
		room[i] = (uint8_t)value;
}

/*
 * The bytes now in the chain move up as new ones enter, and may land where they are wanted. That
 * one count does so says nothing of a larger one.
 */
static size_t bytes_to_shift(const struct shift_board *self, uint64_t wanted, uint64_t relevant,
			     size_t fewest)
{
	size_t count = fewest;

	for (; count < CHAIN_BYTES; count++) {
		size_t bits = 8 * count;
		uint64_t right = ~(self->chain ^ wanted >> bits) & self->chain_known;

		if ((relevant >> bits & ~right) == 0)
			break;
	}
	return count;
}

/* The bytes that a shift needs to take up the pending delay, when two pin commands will follow. */
static size_t absorb_delay(struct shift_board *self)
{
	uint64_t pending_ns =
		self->pending_ns - MIN(self->pending_ns, 2 * MPSSE_PIN_COMMAND_MIN_NS);
	uint64_t bytes = DIV_ROUND_UP(pending_ns, self->mpsse->byte_ns);

	self->pending_ns = 0;
	if (bytes <= MAX_PADDED_BYTES)
		return (size_t)bytes;
	run_clock(self, MPSSE_CLOCK_BYTES,
		  pending_ns - CHAIN_BYTES * (uint64_t)self->mpsse->byte_ns);
	return CHAIN_BYTES;
}

/* Gets the `relevant` bits of `wanted` into the chain. */
static void load_chain(struct shift_board *self, uint64_t wanted, uint64_t relevant)
{
	size_t count =
		bytes_to_shift(self, wanted, relevant, self->pending_ns ? absorb_delay(self) : 0);

	if (count == 0)
		return;

	size_t kept = MIN(count, CHAIN_BYTES);
	uint64_t fresh = (UINT64_C(1) << 8 * kept) - 1;
	uint8_t *room = mpsse_shift_in_place(self->mpsse, MPSSE_WRITE_BYTES, count);

	if (count > kept)
		memset(room, 0, count - kept);
	put_big_endian(room + count - kept, wanted, kept);
	self->chain = self->chain << 8 * kept | (wanted & fresh);
	self->chain_known = self->chain_known << 8 * kept | fresh;
}

static void begin_cycle(struct shift_board *self)
{
	usb_stream_keep_together(&self->mpsse->stream, CYCLE_BYTES);
	if (!self->selected)
		set_selected(self, true);
}

static uint64_t chain_word(uint32_t address, uint16_t data)
{
	return (uint64_t)data << CHAIN_DATA_SHIFT | (address & X16_ALL_ADDRESS_LINES);
}

static void queue_write(struct x16_bus *bus, struct x16_write cycle)
{
	struct shift_board *self = board_of(bus);

	begin_cycle(self);
	load_chain(self, chain_word(cycle.address, cycle.data),
		   chain_word(~cycle.address_ignored, (uint16_t)~cycle.data_ignored));
	set_pins(self, DRIVING | LATCH);
	/* Were WE# left low, it would later rise just as DQ is let go, and write anything. */
	mpsse_keep_in_one_packet(self->mpsse, 2 * MPSSE_COMMAND_BYTES);
	set_pins(self, DRIVING & ~WE_N);
	set_pins(self, DRIVING);
}

/* Each word comes high byte first, with a spare byte after it while the next address goes out. */
static void decode_words(uint8_t *data, size_t offset, const uint8_t *bytes, size_t length)
{
	uint8_t *word = data + offset / ADDRESS_BYTES * WORD_BYTES;
	size_t position = offset % ADDRESS_BYTES;

	for (size_t i = 0; i < length; i++) {
		if (position < WORD_BYTES) {
			word[WORD_BYTES - 1 - position++] = bytes[i];
		} else {
			position = 0;
			word += WORD_BYTES;
		}
	}
}

static void expect_words(const struct shift_board *self, uint8_t *data, size_t words)
{
	usb_stream_expect(&self->mpsse->stream, data, (words - 1) * ADDRESS_BYTES + WORD_BYTES,
			  decode_words);
}

/* Has the 165s take DQ, and the 595s put out what is in the chain. */
static void pulse_latch(const struct shift_board *self, unsigned levels)
{
	set_pins(self, levels);
	set_pins(self, levels | LATCH);
}

static void read_165s(struct shift_board *self, size_t length)
{
	mpsse_shift(self->mpsse, MPSSE_READ_BYTES, NULL, length);
	self->chain_known = 0;
	set_pins(self, RELEASED);
}

/* The next address shifts in, and the previous word out, while the chip reads this address. */
static void queue_read(struct x16_bus *bus, uint32_t address, uint8_t *data, size_t words)
{
	struct shift_board *self = board_of(bus);
	struct mpsse *mpsse = self->mpsse;

	if (words == 0)
		return;
	expect_words(self, data, words);
	begin_cycle(self);
	load_chain(self, chain_word(address, 0), X16_ALL_ADDRESS_LINES);
	set_pins(self, RELEASED | LATCH);
	for (size_t i = 0; i < words; i++) {
		enum mpsse_opcode opcode = i == 0 ? MPSSE_WRITE_BYTES : MPSSE_EXCHANGE_BYTES;
		uint32_t next = address + (uint32_t)MIN(i + 1, words - 1);

		if (words > 1)
			put_big_endian(mpsse_shift_in_place(mpsse, opcode, ADDRESS_BYTES),
				       chain_word(next, 0), ADDRESS_BYTES);
		pulse_latch(self, RELEASED & ~OE_N);
	}
	read_165s(self, WORD_BYTES);
}

static void queue_delay(struct x16_bus *bus, uint64_t duration_ns)
{
	board_of(bus)->pending_ns += duration_ns;
}

/* No report shows 9CH at work on silicon. If it never ends early, this is a plain delay. */
static void queue_wait_ready(struct x16_bus *bus, uint64_t longest_ns)
{
	struct shift_board *self = board_of(bus);

	run_pending_delay(self);
	/* RY/BY# takes 90 ns to fall after WE# rises, which this command covers. */
	set_pins(self, RELEASED);
	run_clock(self, MPSSE_CLOCK_BYTES_UNTIL_AD5_HIGH, longest_ns);
}

/* ADBUS comes first, then ACBUS. */
static void decode_pins(uint8_t *high_pins, size_t offset, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (offset + i == 0)
			*high_pins = bytes[i] & READY ? X16_PIN_READY : 0;
		else
			*high_pins |= (uint8_t)((bytes[i] & RST_N ? X16_PIN_RESET : 0) |
						(bytes[i] & WP_N ? X16_PIN_WP : 0));
	}
}

static void queue_sense(struct x16_bus *bus, uint8_t *high_pins)
{
	struct shift_board *self = board_of(bus);

	usb_stream_expect(&self->mpsse->stream, high_pins, 2, decode_pins);
	run_pending_delay(self);
	set_pins(self, RELEASED);
	mpsse_opcode(self->mpsse, MPSSE_GET_ADBUS);
	mpsse_opcode(self->mpsse, MPSSE_GET_ACBUS);
}

static void queue_hold_low(struct x16_bus *bus, uint8_t pins)
{
	struct shift_board *self = board_of(bus);

	self->pending_ns = MAX(self->pending_ns, PIN_SETTLE_NS);
	set_pins(self, RELEASED);
	run_pending_delay(self);
	self->held_low = (pins & X16_PIN_RESET ? RST_N : 0U) | (pins & X16_PIN_WP ? WP_N : 0U);
	set_selected(self, false);
	self->pending_ns = 2 * PIN_SETTLE_NS;
}

static bool flush(struct x16_bus *bus, struct nor_error *error)
{
	struct shift_board *self = board_of(bus);

	if (self->selected) {
		set_pins(self, RELEASED);
		set_selected(self, false);
	}
	run_pending_delay(self);
	/* The adapter's own self-test may run the clock before the next cycle. */
	self->chain_known = 0;
	return mpsse_flush(self->mpsse, error);
}

static uint32_t read_ns(const struct x16_bus *bus)
{
	return (uint32_t)(3 * MPSSE_COMMAND_NS) + ADDRESS_BYTES * board_of(bus)->mpsse->byte_ns;
}

static uint32_t write_ns(const struct x16_bus *bus)
{
	return (uint32_t)(4 * MPSSE_COMMAND_NS) + CHAIN_BYTES * board_of(bus)->mpsse->byte_ns;
}

static void decode_address(uint8_t *address, size_t offset, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		address[ADDRESS_BYTES - 1 - offset - i] = bytes[i];
}

/*
 * Without the address 165s, what follows DQ is the level that U6's serial input is tied to. With
 * them, their two spare inputs give a 1 and a 0 whatever is wrong with the address lines.
 */
static bool shows_address_165s(const struct x16_walk *walk)
{
	size_t varied = 0;

	for (size_t i = 0; i < x16_walk_steps(walk); i++)
		varied += !bytes_all_equal(walk->seen[i].address, ADDRESS_BYTES, 0) &&
			  !bytes_all_equal(walk->seen[i].address, ADDRESS_BYTES, UINT8_MAX);
	/* Noise varies a few. */
	return 4 * varied > 3 * x16_walk_steps(walk);
}

/* CE# and WE# stay high. On the other boards WE# is chip select, so they take no notice either. */
static bool run_walk(struct x16_bus *bus, struct x16_walk *walk, struct nor_error *error)
{
	struct shift_board *self = board_of(bus);

	for (size_t i = 0; i < x16_walk_steps(walk); i++) {
		struct x16_write step = x16_walk_step(walk, i);

		expect_words(self, walk->seen[i].data, 1);
		usb_stream_expect(&self->mpsse->stream, walk->seen[i].address, ADDRESS_BYTES,
				  decode_address);
		load_chain(self, chain_word(step.address, step.data), UINT64_MAX);
		set_pins(self, DRIVING | LATCH);
		pulse_latch(self, DRIVING);
		read_165s(self, CHAIN_BYTES);
	}
	if (!mpsse_flush(self->mpsse, error))
		return false;
	bus->reads_address_back = shows_address_165s(walk);
	return true;
}

/* Address lines that cannot be read back walk too: one may be shorted to a data line. */
static bool self_test(struct x16_bus *bus, const char **proved, struct line_faults *faults,
		      struct nor_error *error)
{
	if (!flush(bus, error) || !x16_walk_find_faults(bus, run_walk, faults, error))
		return false;
	*proved = bus->reads_address_back ? "the five 595s pass data along, and every address and "
					    "data line loops back through the 165s"
					  : "the five 595s pass data along, and every data line "
					    "loops back through the 165s";
	return true;
}

static bool close_board(struct x16_board *board, struct nor_error *error)
{
	struct shift_board *self = board_of(&board->bus);

	if (self->held_low)
		queue_hold_low(&board->bus, 0);

	bool flushed = flush(&board->bus, error);

	free(self);
	return flushed;
}

static const struct x16_bus_ops ops = {
	.queue_write = queue_write,
	.queue_read = queue_read,
	.queue_delay = queue_delay,
	.queue_wait_ready = queue_wait_ready,
	.queue_sense = queue_sense,
	.queue_hold_low = queue_hold_low,
	.flush = flush,
	.read_ns = read_ns,
	.write_ns = write_ns,
	.self_test = self_test,
};

static bool find_board(struct shift_board *self, struct nor_error *error)
{
	struct x16_walk walk = { .lines = X16_DATA_LINES };

	set_selected(self, false);
	set_pins(self, RELEASED);
	if (!run_walk(&self->board.bus, &walk, error))
		return false;
	if (X16_DATA_LINES - __builtin_popcountll(x16_walk_faulty_lines(&walk) & LINES_DQ) <
	    MIN_LOOPED_BACK_LINES)
		return nor_fail_for(error, NOR_REASON_NO_BOARD,
				    "no shift board answers: data sent to its 595s does not come "
				    "back from its 165s");
	return true;
}

struct x16_board *x16_board_open_shift(struct bridge *bridge, struct nor_error *error)
{
	struct shift_board *self = usb_allocate(sizeof(*self), error);

	if (!self)
		return NULL;
	self->board = (struct x16_board){
		.bus = { .ops = &ops, .waits_on_ready = true },
		.close = close_board,
	};
	self->mpsse = bridge->mpsse;
	if (!find_board(self, error)) {
		free(self);
		return NULL;
	}
	return &self->board;
}
