/* The commands are those of Microchip DS20005013 and of the SST39VF160x data sheet. */
#include "tests/adapters/wires.h"

enum {
	PAGE_PROGRAM = 0x02,
	READ = 0x03,
	WRITE_ENABLE = 0x06,
	GLOBAL_UNLOCK = 0x98,
	WORD_PROGRAM = 0xa0,
};

#define COMMAND_ADDRESS_LINES UINT32_C(0x7fff)

void wires_build(struct rig *rig, const char *chip, struct wires_setup wiring)
{
	rig_build(rig, (struct sim_recipe){
			       .chip = chip, .adapter = wiring.adapter, .board = wiring.board });
}

void wires_fill(struct rig *rig, size_t length)
{
	uint64_t seed = length;

	random_fill(&seed, rig_array(rig), length);
}

bool wires_try_open(struct rig *rig, const char *choice, const char *board, uint32_t clock_hz,
		    struct nor_error *error)
{
	struct adapter_choice parsed = { 0 };
	enum adapter_board parsed_board;

	assert_no_error(!choice || adapter_choice_parse(choice, &parsed, error), error);
	assert_no_error(adapter_board_parse(board, &parsed_board, error), error);
	rig->adapter = adapter_open(sim_usb_host(rig->sim), &parsed, parsed_board, clock_hz, error);
	return rig->adapter != NULL;
}

void wires_open(struct rig *rig, const char *choice)
{
	struct nor_error error = { 0 };

	assert_no_error(wires_try_open(rig, choice, sim_recipe(rig->sim)->board, MHZ(40), &error),
			&error);
}

bool wires_try_flush(struct rig *rig, struct nor_error *error)
{
	struct x16_bus *bus = adapter_x16_bus(rig->adapter);

	return bus ? bus->ops->flush(bus, error)
		   : spi_bus_flush(adapter_spi_bus(rig->adapter), error);
}

void wires_flush(struct rig *rig)
{
	struct nor_error error = { 0 };

	assert_no_error(wires_try_flush(rig, &error), &error);
}

const struct spi_op wires_read_id = { .command = { 1, 0x9f }, .in = { .lanes = 1, .length = 3 } };

void wires_allow_queueing(struct rig *rig)
{
	struct spi_bus *bus = adapter_spi_bus(rig->adapter);
	struct nor_error error = { 0 };
	bool failed = false;

	assert_no_error(!bus || spi_bus_try_queueing(bus, &wires_read_id, &failed, &error), &error);
	assert_false(failed);
}

void wires_command(struct rig *rig, uint8_t lanes, uint8_t opcode)
{
	spi_bus_queue(adapter_spi_bus(rig->adapter),
		      &(struct spi_op){ .command = { lanes, opcode } });
}

void wires_unlock_serial(struct rig *rig)
{
	wires_command(rig, 1, WRITE_ENABLE);
	wires_command(rig, 1, GLOBAL_UNLOCK);
}

void wires_program_page(struct rig *rig, uint32_t address, const uint8_t *data, size_t length)
{
	struct spi_bus *bus = adapter_spi_bus(rig->adapter);

	wires_command(rig, 1, WRITE_ENABLE);
	spi_bus_queue(bus, &(struct spi_op){ .command = { 1, PAGE_PROGRAM },
					     .address = { 1, 3, address },
					     .out = { 1, data, length } });
	spi_bus_queue_delay(bus, WIRES_PAGE_PROGRAM_NS);
}

void wires_read(struct rig *rig, uint32_t offset, uint8_t *data, size_t length)
{
	struct x16_bus *x16 = adapter_x16_bus(rig->adapter);
	struct spi_bus *spi = adapter_spi_bus(rig->adapter);

	if (x16) {
		x16->ops->queue_read(x16, offset / 2, data, length / 2);
		return;
	}
	for (size_t done = 0; done < length; done += spi->max_in_length)
		spi_bus_queue(spi,
			      &(struct spi_op){ .command = { 1, READ },
						.address = { 1, 3, offset + (uint32_t)done },
						.in = { 1, data + done,
							MIN(length - done, spi->max_in_length) } });
}

static void command_cycle(struct x16_bus *bus, uint32_t address, uint8_t data)
{
	uint32_t ignored = address <= COMMAND_ADDRESS_LINES ? ~COMMAND_ADDRESS_LINES : 0;

	bus->ops->queue_write(bus, (struct x16_write){ .address = address,
						       .address_ignored = ignored,
						       .data = data,
						       .data_ignored = 0xff00 });
}

void wires_x16_command(struct x16_bus *bus, uint32_t address, uint8_t command)
{
	command_cycle(bus, 0x5555, 0xaa);
	command_cycle(bus, 0x2aaa, 0x55);
	command_cycle(bus, address, command);
}

void wires_program_word(struct x16_bus *bus, uint32_t address, uint16_t word)
{
	wires_x16_command(bus, 0x5555, WORD_PROGRAM);
	bus->ops->queue_write(bus, (struct x16_write){ .address = address, .data = word });
	bus->ops->queue_delay(bus, WIRES_WORD_PROGRAM_NS);
}
