/* The generic chip's instructions: those of Winbond's W25Q256JV, varied as JESD216B allows. */
#include "sim/serial/generic_model.h"

#define QE(type) (1U << GENERIC_QE_##type)
#define SR2_BY_35H                                                                                 \
	(QE(SR2_BIT1_CLEARED_BY_SHORT_WRITE) | QE(SR2_BIT1) | QE(SR2_BIT1_READ_BY_35H) |           \
	 QE(SR2_BIT1_WRITTEN_BY_31H))

static const struct generic_row {
	struct sim_spi_instruction instruction;
	unsigned only_with_quad_enable; /* a bit for each type; 0: any */
	enum sim_generic_addressing needs;
} rows[] = {
	{ .instruction = { 0x05, .action = SPI_READ_STATUS } },
	{ .instruction = { 0x01, .action = SPI_WRITE_STATUS } },
	{ { 0x35, .action = SPI_READ_STATUS_2 }, .only_with_quad_enable = SR2_BY_35H },
	{ { 0x31, .action = SPI_WRITE_STATUS_2 },
	  .only_with_quad_enable = QE(SR2_BIT1_WRITTEN_BY_31H) },
	{ { 0x3f, .action = SPI_READ_STATUS_2 }, .only_with_quad_enable = QE(SR2_BIT7) },
	{ { 0x3e, .action = SPI_WRITE_STATUS_2 }, .only_with_quad_enable = QE(SR2_BIT7) },
	{ .instruction = { 0x15, .action = SPI_READ_STATUS_3 } },
	{ .instruction = { 0x06, .action = SPI_WRITE_ENABLE } },
	{ .instruction = { 0x50, .action = SPI_VOLATILE_ENABLE } },
	{ .instruction = { 0x04, .action = SPI_WRITE_DISABLE } },
	{ .instruction = { 0x03, .action = SPI_READ, .address_bytes = 3, .max_hz = MHZ(50) } },
	{ .instruction = { 0x02, .action = SPI_PROGRAM, .address_bytes = 3 } },
	{ .instruction = { 0x32, .action = SPI_PROGRAM, .address_bytes = 3, .data_lanes = 4 } },
	{ .instruction = { 0xc7, .action = SPI_ERASE_CHIP } },
	{ .instruction = { 0x60, .action = SPI_ERASE_CHIP } },
	{ .instruction = { 0x75, .action = SPI_SUSPEND } },
	{ .instruction = { 0x7a, .action = SPI_RESUME } },
	{ .instruction = { 0x66, .action = SPI_RESET_ENABLE } },
	{ .instruction = { 0x99, .action = SPI_RESET } },
	{ .instruction = { 0xb9, .action = SPI_SLEEP } },
	{ .instruction = { 0xab, .action = SPI_WAKE, .dummy_clocks = 24 } },
	{ .instruction = { 0x9f, .action = SPI_READ_ID } },
	{ .instruction = { 0x5a, .action = SPI_READ_SFDP, .address_bytes = 3, .dummy_clocks = 8 } },
	{ { 0xb7, .action = SPI_ENTER_4_BYTE }, .needs = GENERIC_HAS_MODE },
	{ { 0xe9, .action = SPI_LEAVE_4_BYTE }, .needs = GENERIC_HAS_MODE },
};

static const struct {
	uint8_t three_byte;
	uint8_t four_byte;
} opcode_pairs[] = {
	{ 0x03, 0x13 }, { 0x0b, 0x0c }, { 0x3b, 0x3c }, { 0xbb, 0xbc },
	{ 0x6b, 0x6c }, { 0xeb, 0xec }, { 0x02, 0x12 }, { 0x32, 0x34 },
	{ 0x20, 0x21 }, { 0x52, 0x5c }, { 0xd8, 0xdc },
};

uint8_t sim_generic_4_byte_opcode(uint8_t opcode)
{
	for (size_t i = 0; i < ARRAY_LEN(opcode_pairs); i++)
		if (opcode_pairs[i].three_byte == opcode)
			return opcode_pairs[i].four_byte;
	return 0;
}

uint8_t sim_generic_3_byte_opcode(uint8_t opcode)
{
	for (size_t i = 0; i < ARRAY_LEN(opcode_pairs); i++)
		if (opcode_pairs[i].four_byte == opcode)
			return opcode_pairs[i].three_byte;
	return opcode;
}

static bool look_up(const struct sim_generic_spec *spec, uint8_t opcode,
		    struct sim_spi_instruction *found)
{
	for (const struct generic_row *row = rows; row < rows + ARRAY_LEN(rows); row++) {
		if (row->instruction.opcode == opcode &&
		    (spec->addressing & row->needs) == row->needs &&
		    (!row->only_with_quad_enable ||
		     row->only_with_quad_enable >> spec->quad_enable & 1)) {
			*found = row->instruction;
			return true;
		}
	}
	for (size_t i = 0; opcode && i < GENERIC_READ_COUNT; i++) {
		if (spec->reads[i].opcode == opcode) {
			*found = spec->reads[i];
			return true;
		}
	}
	for (size_t i = 0; i < spec->eraser_count; i++) {
		if (spec->erasers[i].opcode == opcode) {
			*found = (struct sim_spi_instruction){ .action = SPI_ERASE,
							       .address_bytes = 3 };
			return true;
		}
	}
	return false;
}

bool sim_generic_decode(const struct sim_generic_spec *spec, bool four_byte_mode, uint8_t opcode,
			struct sim_spi_instruction *found)
{
	bool is_4_byte = !look_up(spec, opcode, found);

	if (is_4_byte && !((spec->addressing & GENERIC_HAS_OPCODES) &&
			   look_up(spec, sim_generic_3_byte_opcode(opcode), found)))
		return false;
	if ((is_4_byte || four_byte_mode) && found->address_bytes && found->action != SPI_READ_SFDP)
		found->address_bytes = 4;
	return true;
}
