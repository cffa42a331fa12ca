/*
 * The shift board: five 74LVC595A drive the address and data, and two 74LV165A read the data.
 * Three more 74LV165A, if fitted, feed the serial input of those two and read the address.
 * Function tables: NXP 74HC595 revision 6 and TI SCLS116H. The delays are those commonly quoted
 * for the LVC and LV-A parts at 3.3 V.
 */
#include "base/random.h"
#include "sim/parallel/x16_target.h"

enum shift_pin {
	PIN_CLOCK = 1 << 0,
	PIN_TO_595 = 1 << 1,
	PIN_FROM_165 = 1 << 2,
	PIN_WE = 1 << 3,
	PIN_LATCH = 1 << 4,
	PIN_READY = 1 << 5,
	PIN_OE = 1 << 6,
	PIN_DRIVE = 1 << 7,
	PIN_CE = 1 << 8,
	PIN_RST = 1 << 9,
	PIN_WP = 1 << 10,
	PINS_TO_CHIP = PIN_WE | PIN_READY | PIN_OE | PIN_CE | PIN_RST | PIN_WP,
};

#define CHAIN_BYTES 5
#define CHAIN_MASK ((UINT64_C(1) << 8 * CHAIN_BYTES) - 1)
#define CHAIN_DATA_SHIFT 24
#define FIRST_OUT 0x8000
#define ADDRESS_STAGES 24
#define ADDRESS_STAGES_MASK ((UINT32_C(1) << ADDRESS_STAGES) - 1)
/* Of the two inputs above A21, D7 is tied high and D6 low. */
#define SPARE_INPUTS 0x800000

#define SHORTEST_PERIOD_PS 33300 /* 30 MHz, less the rounding of its period */
#define DELAY_595_PS SIM_NS(7)
#define DELAY_165_PS SIM_NS(20)

struct shift_model {
	struct sim_x16_board board;
	uint64_t stages;	 /* of the 595s */
	uint64_t latched;	 /* their output registers */
	uint16_t loaded;	 /* the stages of the 165s */
	uint16_t early;		 /* those loaded before the chip's access time was over */
	uint32_t loaded_address; /* the stages of the three optional 165s */
	uint64_t next_clock_ps;
	uint64_t output_valid_ps;
};

static struct shift_model *shift_of(struct sim_x16_board *board)
{
	return CONTAINER_OF(board, struct shift_model, board);
}

static uint64_t control_lines(unsigned pins)
{
	return SIM_X16_CONTROL_LINES(
		(pins & PIN_CE ? SIM_X16_CE : 0) | (pins & PIN_OE ? SIM_X16_OE : 0) |
		(pins & PIN_WE ? SIM_X16_WE : 0) | (pins & PIN_RST ? SIM_X16_RST : 0) |
		(pins & PIN_WP ? SIM_X16_WP : 0) | (pins & PIN_READY ? SIM_X16_READY : 0));
}

static void drive_socket(struct shift_model *shift, uint64_t now_ps, bool drives_data)
{
	const uint64_t data = shift->latched >> CHAIN_DATA_SHIFT << SIM_LINE_DQ0;
	const struct sim_x16_lines lines = {
		.levels = (shift->latched & SIM_X16_ADDRESS_LINES) |
			  (drives_data ? data : SIM_X16_DATA_LINES) |
			  control_lines(shift->board.levels),
		.driven = SIM_X16_ADDRESS_LINES | (drives_data ? SIM_X16_DATA_LINES : 0) |
			  control_lines(shift->board.outputs),
	};

	sim_x16_socket_drive(&shift->board.socket, now_ps, &lines);
}

/* None of the seven has a power-on reset. */
static void power_up(struct sim_x16_board *board, uint64_t now_ps)
{
	struct shift_model *shift = shift_of(board);

	shift->stages = random_next(&board->world->random) & CHAIN_MASK;
	shift->latched = random_next(&board->world->random) & CHAIN_MASK;
	shift->loaded = (uint16_t)random_next(&board->world->random);
	shift->early = 0;
	drive_socket(shift, now_ps, !(board->levels & PIN_DRIVE));
}

static void load_165s(struct shift_model *shift, uint64_t now_ps)
{
	bool is_early;
	const uint64_t levels = sim_x16_socket_sample(&shift->board.socket, now_ps, &is_early);

	shift->loaded = (uint16_t)(levels >> SIM_LINE_DQ0);
	shift->loaded_address = SPARE_INPUTS | (uint32_t)(levels & SIM_X16_ADDRESS_LINES);
	shift->early = is_early ? UINT16_MAX : 0;
}

static void note_clock(struct shift_model *shift, uint64_t rise_ps)
{
	shift->next_clock_ps = rise_ps + SHORTEST_PERIOD_PS;
	shift->output_valid_ps = rise_ps + DELAY_165_PS;
}

/* The farthest 165's serial input is tied low. While LATCH is low they load, and do not shift. */
static void shift_in(struct shift_model *shift, unsigned bits, unsigned count, bool latch_is_high)
{
	shift->stages = (shift->stages << count | bits) & CHAIN_MASK;
	if (latch_is_high) {
		const uint32_t behind =
			shift->board.world->conditions.address_readback ? shift->loaded_address : 0;

		shift->loaded = (uint16_t)((uint32_t)shift->loaded << count |
					   behind >> (ADDRESS_STAGES - count));
		shift->loaded_address = behind << count & ADDRESS_STAGES_MASK;
		shift->early = (uint16_t)(shift->early << count);
	}
}

/* Registers take the levels from before an edge. The strobes reach the chip ahead of the 595s. */
static void follow(struct sim_x16_board *board, uint64_t now_ps, uint16_t old_levels,
		   uint16_t old_outputs)
{
	struct shift_model *shift = shift_of(board);
	const unsigned changed = board->levels ^ old_levels;
	const unsigned risen = changed & board->levels;
	const uint64_t old_stages = shift->stages;

	if (risen & PIN_CLOCK) {
		if (now_ps < shift->next_clock_ps)
			sim_violate(board->world, now_ps, "the shift clock is above 30 MHz");
		note_clock(shift, now_ps);
		shift_in(shift, old_levels & PIN_TO_595 ? 1 : 0, 1, old_levels & PIN_LATCH);
	}
	if (risen & PIN_LATCH)
		load_165s(shift, now_ps);
	if ((changed | (board->outputs ^ old_outputs)) & PINS_TO_CHIP)
		drive_socket(shift, now_ps, !(old_levels & PIN_DRIVE));
	if (risen & PIN_LATCH)
		shift->latched = old_stages;
	if ((risen & PIN_LATCH) || (changed & PIN_DRIVE))
		drive_socket(shift, now_ps + DELAY_595_PS, !(board->levels & PIN_DRIVE));
}

static bool serial_output(struct shift_model *shift, uint64_t now_ps, bool is_sampled)
{
	if (!(shift->board.levels & PIN_LATCH))
		load_165s(shift, now_ps);
	if (is_sampled && (shift->early & FIRST_OUT)) {
		sim_violate(shift->board.world, now_ps, "DQ was sampled before its access time");
		shift->early = 0;
	}
	if (is_sampled && now_ps < shift->output_valid_ps) {
		sim_violate(shift->board.world, now_ps,
			    "the 165s were sampled under 20 ns after their clock");
		return !(shift->loaded & FIRST_OUT);
	}
	return shift->loaded & FIRST_OUT;
}

static uint16_t sense(struct sim_x16_board *board, uint64_t now_ps, uint16_t sampled)
{
	const unsigned controls = sim_x16_socket_controls(&board->socket, now_ps);
	unsigned levels = board->levels;

	if (!(controls & SIM_X16_READY))
		levels &= ~(unsigned)PIN_READY;
	if (!(controls & SIM_X16_WP))
		levels &= ~(unsigned)PIN_WP;
	/* Through 470 Ohm the 165s lose to the adapter, and no harm is done. */
	if (!(board->outputs & PIN_FROM_165) &&
	    !serial_output(shift_of(board), now_ps, sampled & PIN_FROM_165))
		levels &= ~(unsigned)PIN_FROM_165;
	return (uint16_t)levels;
}

static size_t burst(struct sim_x16_board *board, const struct sim_burst *bytes)
{
	struct shift_model *shift = shift_of(board);
	const bool latch_is_high = board->levels & PIN_LATCH;
	/* With nothing to read, only as many bytes matter as the chain holds. */
	const size_t first = bytes->in ? 0 : bytes->length - MIN(bytes->length, CHAIN_BYTES);

	if (bytes->period_ps < SHORTEST_PERIOD_PS ||
	    sim_x16_burst_rise_ps(bytes, 0, 0) < shift->next_clock_ps ||
	    (bytes->in && (shift->early || !latch_is_high)))
		return 0;
	for (size_t i = first; i < bytes->length; i++) {
		const uint8_t byte = sim_x16_burst_byte(board, bytes, i);

		if (bytes->in)
			bytes->in[i] = (uint8_t)(shift->loaded >> 8);
		shift_in(shift, byte, 8, latch_is_high);
	}
	note_clock(shift, sim_x16_burst_rise_ps(bytes, bytes->length - 1, 7));
	return bytes->length;
}

static void archive_shift(struct sim_x16_board *board, struct sim_archive *archive)
{
	struct shift_model *shift = shift_of(board);

	SIM_ARCHIVE(archive, "stages", shift->stages, CHAIN_MASK);
	SIM_ARCHIVE(archive, "latched", shift->latched, CHAIN_MASK);
	SIM_ARCHIVE(archive, "loaded", shift->loaded, UINT16_MAX);
	SIM_ARCHIVE(archive, "loaded_address", shift->loaded_address, ADDRESS_STAGES_MASK);
	SIM_ARCHIVE(archive, "early", shift->early, UINT16_MAX);
	SIM_ARCHIVE(archive, "next_clock_ps", shift->next_clock_ps, SIM_NEVER);
	SIM_ARCHIVE(archive, "output_valid_ps", shift->output_valid_ps, SIM_NEVER);
}

static const char *const pin_names[] = {
	"AD0", "AD1", "AD2", "AD3", "AD4", "AD5", "AD6", "AD7", "AC0", "AC1", "AC2", NULL,
};

const struct sim_x16_board_kind sim_x16_shift_board = {
	.name = "shift",
	.size = sizeof(struct shift_model),
	.pin_names = pin_names,
	.power_up = power_up,
	.follow = follow,
	.sense = sense,
	.burst = burst,
	.archive = archive_shift,
	.shows_ready = true,
};
