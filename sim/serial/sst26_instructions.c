/*
 * Table 5-1 of Microchip DS20005013C, with BBH as revision D corrects it: four mode clocks and
 * no dummy clocks. The A parts follow DS20006203B (SST26VF080A).
 */
#include "sim/serial/sst26_model.h"

enum availability {
	IN_SPI = 1 << 0,
	IN_SQI = 1 << 1,
	IN_BOTH = IN_SPI | IN_SQI,
	WITH_BPR = 1 << 2,
	WITH_BP_BITS = 1 << 3,
	WITH_POWER_DOWN = 1 << 4,
};

static const struct sst26_row {
	unsigned availability;
	struct sim_spi_instruction instruction;
} rows[] = {
	{ IN_SPI, { 0x05, .action = SPI_READ_STATUS } },
	{ IN_SQI, { 0x05, SPI_READ_STATUS, .dummy_clocks = 2 } },
	{ IN_SPI, { 0x35, .action = SPI_READ_STATUS_2 } },
	{ IN_SQI, { 0x35, SPI_READ_STATUS_2, .dummy_clocks = 2 } },
	{ IN_BOTH, { 0x01, .action = SPI_WRITE_STATUS } },

	{ IN_BOTH, { 0x06, .action = SPI_WRITE_ENABLE } },
	{ IN_BOTH, { 0x04, .action = SPI_WRITE_DISABLE } },
	{ IN_BOTH, { 0x02, SPI_PROGRAM, .address_bytes = 3 } },
	{ IN_SPI, { 0x32, SPI_PROGRAM, .address_bytes = 3, .address_lanes = 4, .data_lanes = 4 } },
	{ IN_BOTH, { 0x20, SPI_ERASE, .address_bytes = 3 } },
	{ IN_BOTH | WITH_BP_BITS, { 0x52, SPI_ERASE, .address_bytes = 3 } },
	{ IN_BOTH, { 0xd8, SPI_ERASE, .address_bytes = 3 } },
	{ IN_BOTH, { 0xc7, .action = SPI_ERASE_CHIP } },
	{ IN_BOTH, { 0xb0, .action = SPI_SUSPEND } },
	{ IN_BOTH, { 0x30, .action = SPI_RESUME } },

	{ IN_SPI, { 0x03, SPI_READ, .address_bytes = 3, .max_hz = MHZ(40) } },
	{ IN_SPI, { 0x0b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8 } },
	{ IN_SQI, { 0x0b, SPI_READ, .address_bytes = 3, .mode_clocks = 2, .dummy_clocks = 4 } },
	{ IN_SPI, { 0x3b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8, .data_lanes = 2 } },
	{ IN_SPI,
	  { 0xbb, SPI_READ, .address_bytes = 3, .address_lanes = 2, .mode_clocks = 4,
	    .data_lanes = 2, .max_hz = MHZ(80) } },
	{ IN_SPI, { 0x6b, SPI_READ, .address_bytes = 3, .dummy_clocks = 8, .data_lanes = 4 } },
	{ IN_SPI,
	  { 0xeb, SPI_READ, .address_bytes = 3, .address_lanes = 4, .mode_clocks = 2,
	    .dummy_clocks = 4, .data_lanes = 4 } },
	{ IN_BOTH, { 0xc0, .action = SPI_SET_WRAP } },
	{ IN_SQI, { 0x0c, SPI_READ_WRAPPED, .address_bytes = 3, .dummy_clocks = 6 } },
	{ IN_SPI,
	  { 0xec, SPI_READ_WRAPPED, .address_bytes = 3, .address_lanes = 4, .dummy_clocks = 6,
	    .data_lanes = 4 } },

	{ IN_BOTH, { 0x00, .action = SPI_NO_OPERATION } },
	{ IN_BOTH, { 0x66, .action = SPI_RESET_ENABLE } },
	{ IN_BOTH, { 0x99, .action = SPI_RESET } },
	{ IN_SPI, { 0x38, .action = SPI_ENTER_SQI } },
	{ IN_BOTH, { 0xff, .action = SPI_LEAVE_SQI } },

	{ IN_SPI, { 0x9f, .action = SPI_READ_ID } },
	{ IN_SQI, { 0xaf, SPI_READ_ID, .dummy_clocks = 2 } },
	{ IN_SPI, { 0x5a, SPI_READ_SFDP, .address_bytes = 3, .dummy_clocks = 8 } },

	{ IN_SPI | WITH_BPR, { 0x72, .action = SPI_READ_LOCKS } },
	{ IN_SQI | WITH_BPR, { 0x72, SPI_READ_LOCKS, .dummy_clocks = 2 } },
	{ IN_BOTH | WITH_BPR, { 0x42, .action = SPI_WRITE_LOCKS } },
	{ IN_BOTH, { 0x8d, .action = SPI_FREEZE_LOCKS } },
	{ IN_BOTH | WITH_BPR, { 0xe8, .action = SPI_WRITE_PERMANENT_LOCKS } },
	{ IN_BOTH | WITH_BPR, { 0x98, .action = SPI_CLEAR_LOCKS } },
	{ IN_SPI, { 0x88, SPI_READ_SECURITY_ID, .address_bytes = 2, .dummy_clocks = 8 } },
	{ IN_SQI, { 0x88, SPI_READ_SECURITY_ID, .address_bytes = 2, .dummy_clocks = 6 } },
	{ IN_BOTH, { 0xa5, SPI_PROGRAM_SECURITY_ID, .address_bytes = 2 } },
	{ IN_BOTH, { 0x85, .action = SPI_LOCK_SECURITY_ID } },

	{ IN_BOTH | WITH_POWER_DOWN, { 0xb9, .action = SPI_SLEEP } },
	{ IN_SPI | WITH_POWER_DOWN, { 0xab, SPI_WAKE, .dummy_clocks = 24 } },
	{ IN_SQI | WITH_POWER_DOWN, { 0xab, SPI_WAKE, .dummy_clocks = 6 } },
};

bool sim_sst26_decode(const struct sim_sst26_part *part, bool sqi, uint8_t opcode,
		      struct sim_spi_instruction *found)
{
	unsigned mode = sqi ? IN_SQI : IN_SPI;
	unsigned lacking = (part->has_bp_bits ? WITH_BPR : WITH_BP_BITS) |
			   (part->lacks_deep_power_down ? WITH_POWER_DOWN : 0);

	for (const struct sst26_row *row = rows; row < rows + ARRAY_LEN(rows); row++) {
		if (row->instruction.opcode == opcode && (row->availability & mode) &&
		    !(row->availability & lacking)) {
			*found = row->instruction;
			return true;
		}
	}
	return false;
}
