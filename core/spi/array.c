/* Microchip DS20005013 rev C, 5.3 to 5.21; 4-byte addressing: JESD216B, DWORD 16. */
#include "core/spi/array.h"

#include "core/spi/features.h"
#include "core/spi/four_lanes.h"
#include "core/spi/modes.h"
#include "core/spi/wait.h"

enum {
	LONG_ADDRESS_BYTES = 4,
	/* No maker takes these mode bits to mean that the next frame has no opcode. */
	MODE_NO_CONTINUE = 0xff,
};

/* One USB microframe: the least that learning of a write's end can cost. */
#define ROUND_TRIP_NS (125 * NS_PER_US)

static const struct {
	uint8_t command, address, data;
} read_lanes[NOR_READ_KINDS] = {
	[NOR_READ_SLOW] = { 1, 1, 1 },	[NOR_READ_1_1_1] = { 1, 1, 1 },
	[NOR_READ_1_1_2] = { 1, 1, 2 }, [NOR_READ_1_2_2] = { 1, 2, 2 },
	[NOR_READ_1_1_4] = { 1, 1, 4 }, [NOR_READ_1_4_4] = { 1, 4, 4 },
	[NOR_READ_4_4_4] = { 4, 4, 4 },
};

static uint8_t address_bytes(const struct serial_flash *flash)
{
	return flash->chip->serial.addressing == NOR_ADDRESS_3_BYTES ? SERIAL_ADDRESS_BYTES
								     : LONG_ADDRESS_BYTES;
}

struct spi_op serial_read_op(const struct serial_flash *flash, enum nor_read_kind kind,
			     struct nor_span span)
{
	const struct nor_read_command *read = &flash->chip->serial.reads[kind];

	return (struct spi_op){
		.command = { .lanes = read_lanes[kind].command, .opcode = read->opcode },
		.address = { .lanes = read_lanes[kind].address,
			     .length = address_bytes(flash),
			     .value = span.offset },
		.mode = { .lanes = read_lanes[kind].address,
			  .cycles = read->mode_cycles,
			  .value = MODE_NO_CONTINUE },
		.dummy_cycles = read->dummy_cycles,
		.in = { .lanes = read_lanes[kind].data, .data = span.data, .length = span.length },
	};
}

enum nor_read_kind serial_read_kind_at(const struct serial_flash *flash, uint32_t clock_hz)
{
	const struct nor_read_command *reads = flash->chip->serial.reads;

	if (flash->read_kind == NOR_READ_SLOW && clock_hz > reads[NOR_READ_SLOW].max_hz &&
	    reads[NOR_READ_1_1_1].opcode)
		return NOR_READ_1_1_1;
	return flash->read_kind;
}

static void queue_address_mode(struct serial_flash *flash, uint8_t opcode)
{
	serial_queue_write(flash, opcode, NULL, 0);
	serial_queue_command(flash, OP_WRITE_DISABLE);
}

void serial_queue_enter_addressing(struct serial_flash *flash)
{
	if (flash->chip->serial.addressing == NOR_ADDRESS_4_BYTE_MODE)
		queue_address_mode(flash, OP_ENTER_4_BYTE_MODE);
}

static void queue_3_byte_mode(struct serial_flash *flash)
{
	/* Winbond's parts keep the last top address byte as the bank of 3-byte addresses. */
	serial_queue(flash, serial_read_op(flash, serial_read_kind_at(flash, UINT32_MAX),
					   (struct nor_span){ .length = 1 }));
	queue_address_mode(flash, OP_LEAVE_4_BYTE_MODE);
}

void serial_queue_leave_addressing(struct serial_flash *flash)
{
	if (flash->chip->serial.addressing == NOR_ADDRESS_4_BYTE_MODE)
		queue_3_byte_mode(flash);
}

/* Where E9H means something else it takes a password, so alone it is a frame cut short. */
void serial_queue_reset_addressing(struct serial_flash *flash)
{
	const struct nor_chip *chip = flash->chip;

	if (MAX(chip->size, chip->full_size) <= SERIAL_3_BYTE_REACH ||
	    chip->serial.addressing == NOR_ADDRESS_4_BYTES_ALWAYS)
		return;
	serial_queue_enter_addressing(flash);
	queue_3_byte_mode(flash);
}

static bool begin_access(struct serial_flash *flash, struct nor_error *error)
{
	if (!serial_begin(flash, error))
		return false;
	serial_queue_enter_addressing(flash);
	return true;
}

/* An access fails only with the adapter or the wait, and then the chip takes no more commands. */
static bool end_access(struct serial_flash *flash, struct nor_error *error)
{
	serial_queue_leave_addressing(flash);
	return serial_flush(flash, error);
}

static bool read_array(struct nor_device *device, const struct nor_span *spans, size_t count,
		       struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	enum nor_read_kind kind = serial_read_kind_at(flash, device->clock_hz);

	if (!begin_access(flash, error))
		return false;
	for (size_t i = 0; i < count; i++)
		serial_queue_long_read(flash, serial_read_op(flash, kind, spans[i]));
	return end_access(flash, error);
}

static void drop_front(struct spi_op *op, size_t length)
{
	op->address.value += (uint32_t)length;
	op->out.data += length;
	op->out.length -= length;
}

static void trim_erased(struct spi_op *op, size_t granule)
{
	while (op->out.length >= granule && bytes_all_equal(op->out.data, granule, SERIAL_ERASED))
		drop_front(op, granule);
	while (op->out.length >= granule &&
	       bytes_all_equal(op->out.data + op->out.length - granule, granule, SERIAL_ERASED))
		op->out.length -= granule;
}

static bool program_page(struct serial_flash *flash, struct spi_op op, struct nor_error *error)
{
	size_t length_class = (op.out.length - 1) * SERIAL_LENGTH_CLASSES / flash->chip->page_size;
	struct serial_write write = {
		.name = "a page program",
		.time = flash->chip->page_program,
		.pace = &flash->program_pace[length_class],
		/* Changing lanes would cost such an adapter two round trips a page. */
		.on_four_lanes = op.out.lanes != op.command.lanes &&
				 flash->bus->native_lanes == SERIAL_QUAD_LANES,
	};

	if (write.on_four_lanes)
		serial_queue_on_sio0(flash, OP_WRITE_ENABLE);
	else
		serial_queue_command(flash, OP_WRITE_ENABLE);
	serial_queue(flash, op);
	return serial_finish_write(flash, write, error);
}

bool serial_program_pages(struct serial_flash *flash, struct spi_op op, struct nor_error *error)
{
	uint32_t page_size = flash->chip->page_size;

	while (op.out.length) {
		struct spi_op page = op;

		page.out.length = MIN(op.out.length, page_size - op.address.value % page_size);
		drop_front(&op, page.out.length);
		trim_erased(&page, flash->chip->write_granule);
		if (page.out.length && !program_page(flash, page, error))
			return false;
	}
	return true;
}

static struct spi_op program_op(const struct serial_flash *flash, uint32_t offset,
				const uint8_t *data, uint32_t length)
{
	const struct nor_serial_traits *traits = &flash->chip->serial;
	struct spi_op op =
		serial_addressed_op(flash, traits->program_opcode, offset, address_bytes(flash));

	if (flash->io == NOR_IO_QUAD && traits->quad_program_opcode) {
		op.command.opcode = traits->quad_program_opcode;
		op.address.lanes = SERIAL_QUAD_LANES;
	}
	op.out.lanes = op.address.lanes;
	op.out.data = data;
	op.out.length = length;
	return op;
}

static bool program_array(struct nor_device *device, uint32_t offset, const uint8_t *data,
			  uint32_t length, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);

	return begin_access(flash, error) &&
	       serial_program_pages(flash, program_op(flash, offset, data, length), error) &&
	       end_access(flash, error);
}

static bool erase_block(struct nor_device *device, const struct nor_eraser *eraser, uint32_t offset,
			struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	struct serial_write write = { .name = "an erase", .time = eraser->time };

	for (size_t i = 0; i < NOR_MAX_ERASERS && !write.pace; i++)
		if (flash->chip->erasers[i].opcode == eraser->opcode)
			write.pace = &flash->erase_pace[i];
	if (!begin_access(flash, error))
		return false;
	serial_queue_command(flash, OP_WRITE_ENABLE);
	serial_queue(flash,
		     serial_addressed_op(flash, eraser->opcode, offset, address_bytes(flash)));
	return serial_finish_write(flash, write, error) && end_access(flash, error);
}

static bool erase_chip(struct nor_device *device, struct nor_error *error)
{
	struct serial_flash *flash = serial_flash_of(device);
	struct serial_write write = { .name = "a chip erase", .time = flash->chip->chip_erase };

	if (!serial_begin(flash, error))
		return false;
	serial_queue_write(flash, flash->chip->chip_erase_opcode, NULL, 0);
	return serial_finish_write(flash, write, error);
}

static struct nor_costs costs(const struct nor_device *device)
{
	const struct serial_flash *flash = serial_flash_of(device);
	const struct nor_chip *chip = flash->chip;
	struct spi_op read = serial_read_op(flash, serial_read_kind_at(flash, device->clock_hz),
					    (struct nor_span){ .length = KIB(1) });
	struct spi_op page = program_op(flash, 0, NULL, chip->page_size);
	uint64_t page_ns = spi_bus_duration_ns(flash->bus, &page) +
			   chip->page_program.typical_us * NS_PER_US + ROUND_TRIP_NS;

	return (struct nor_costs){
		.read_ns_per_kib =
			(uint32_t)MIN(spi_bus_duration_ns(flash->bus, &read), UINT32_MAX),
		.program_ns_per_kib = (uint32_t)MIN(page_ns * KIB(1) / chip->page_size, UINT32_MAX),
	};
}

static const struct nor_lock_driver *locks(const struct nor_device *device)
{
	switch (device->chip.locks.scheme) {
	case NOR_LOCKS_SST26_BPR:
		return &serial_bpr_locks;
	case NOR_LOCKS_STATUS_VOLATILE:
		return &serial_volatile_status_locks;
	case NOR_LOCKS_STATUS_NONVOLATILE:
		return &serial_nonvolatile_status_locks;
	default:
		return NULL;
	}
}

static const struct nor_secid_driver *secid(const struct nor_device *device)
{
	return device->chip.secid.factory_size ? &serial_sst26_secid : NULL;
}

const struct nor_driver serial_driver = {
	.read = read_array,
	.program = program_array,
	.erase = erase_block,
	.erase_chip = erase_chip,
	.costs = costs,
	.locks = locks,
	.secid = secid,
};
