/*
 * The x16 command sets. JEDEC style: SST39VF160x/320x/640x data sheet, revision 04, Tables 1 and 6,
 * and Microchip DS20005002D, Tables 4-1 and 5-2; DQ5 belongs to CFI command set 0002H. Intel style:
 * CFI command sets 0001H and 0003H, checked against U-Boot's driver and no maker's data sheet.
 */
#pragma once

enum x16_nor_command_address {
	/* Parts that decode only A10-A0 take these for 555H and 2AAH; the reverse does not hold. */
	JEDEC_COMMAND_ADDRESS = 0x5555,
	JEDEC_UNLOCK_ADDRESS = 0x2aaa,
	JEDEC_NARROW_MASK = 0x7ff,
	JEDEC_WIDE_MASK = 0x7fff,
	CFI_ENTRY_ADDRESS = 0x55,
	CFI_SIGNATURE_ADDRESS = 0x10,
	CFI_ADDRESS_LINES = 0x3f, /* every table reaches past word 20H */
};

enum jedec_opcode {
	JEDEC_UNLOCK_FIRST = 0xaa,
	JEDEC_UNLOCK_SECOND = 0x55,
	JEDEC_RESET = 0xf0,
	JEDEC_ENTER_ID = 0x90,
	JEDEC_ENTER_CFI = 0x98,
	JEDEC_PROGRAM = 0xa0,
	JEDEC_LOAD_BUFFER = 0x25,
	JEDEC_CONFIRM_BUFFER = 0x29,
	JEDEC_ERASE_SETUP = 0x80,
	JEDEC_RESUME = 0x30,
	JEDEC_ENTER_BYPASS = 0x20,
	JEDEC_LEAVE_MODE = 0x90,
	JEDEC_CONFIRM = 0x00,

	SST_ENTER_SECID = 0x88,
	SST39_PROGRAM_SECID = 0xa5,
	SST39_LOCK_SECID = 0x85,
	SST38_ENTER_VPB = 0xe0,
	SST38_ENTER_NVPB = 0xc0,
	SST38_ERASE_NVPBS = 0x30,
	SST38_ENTER_GLOBAL_LOCK = 0x50,
	SST38_ENTER_PASSWORD = 0x60,
	SST38_ENTER_PSR = 0x40,
	SST38_IRREVERSIBLE_LOCK = 0x87,
};

enum jedec_status_bit {
	JEDEC_BUFFER_ABORTED = 1 << 1,
	JEDEC_ERASE_TOGGLE = 1 << 2,
	JEDEC_TIME_EXCEEDED = 1 << 5, /* not on SST parts */
	JEDEC_TOGGLE = 1 << 6,
};

enum intel_opcode {
	INTEL_READ_ARRAY = 0xff,
	INTEL_READ_ID = 0x90,
	INTEL_READ_STATUS = 0x70,
	INTEL_CLEAR_STATUS = 0x50,
	INTEL_PROGRAM = 0x40,
	INTEL_PROGRAM_ALTERNATIVE = 0x10,
	INTEL_LOAD_BUFFER = 0xe8,
	INTEL_ERASE_SETUP = 0x20,
	INTEL_CONFIRM = 0xd0,
	INTEL_SUSPEND = 0xb0,
	INTEL_RESUME = 0xd0,
	INTEL_LOCK_SETUP = 0x60,
	INTEL_LOCK = 0x01,
	INTEL_UNLOCK = 0xd0,
	INTEL_PROGRAM_OTP = 0xc0,
};

enum intel_status_bit {
	INTEL_BLOCK_LOCKED = 1 << 1,
	INTEL_PROGRAM_SUSPENDED = 1 << 2,
	INTEL_VPP_LOW = 1 << 3,
	INTEL_PROGRAM_FAILED = 1 << 4,
	INTEL_ERASE_FAILED = 1 << 5,
	INTEL_ERASE_SUSPENDED = 1 << 6,
	INTEL_READY = 1 << 7,
};

/* Word addresses in ID mode. */
enum x16_nor_id_address {
	ID_MAKER = 0x00,
	ID_DEVICE = 0x01,
	ID_BLOCK_LOCK = 0x02, /* from the start of each block */
	ID_EXTENSION = 0x0e,
	SST38_ID_IRREVERSIBLE_LOCK = 0x5fe,
};
