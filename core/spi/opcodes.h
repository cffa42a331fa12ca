/*
 * The instructions and register bits that are not in a part's row.
 * SST26WF016B: Microchip DS20005013 rev C, Tables 4-2, 4-3 and 5-1. SST26VF080A: DS20006203B.
 * Other makers' parts: JESD216B, basic table DWORDs 15 and 16.
 */
#pragma once

enum serial_opcode {
	OP_NO_OPERATION = 0x00,
	OP_WRITE_STATUS = 0x01,
	OP_READ = 0x03,
	OP_WRITE_DISABLE = 0x04,
	OP_READ_STATUS = 0x05,
	OP_WRITE_ENABLE = 0x06,
	OP_FAST_READ = 0x0b,
	OP_READ_CONFIG = 0x35, /* other makers' second status register */
	OP_DUAL_OUTPUT_READ = 0x3b,
	OP_READ_SFDP = 0x5a,
	OP_RESET_ENABLE = 0x66,
	OP_QUAD_OUTPUT_READ = 0x6b,
	OP_RESET = 0x99,
	OP_READ_ID = 0x9f,
	OP_WAKE = 0xab,
	OP_DEEP_POWER_DOWN = 0xb9,
	OP_DUAL_IO_READ = 0xbb,
	OP_QUAD_IO_READ = 0xeb,
	OP_RESET_IO = 0xff, /* ends a continuous read, or else SQI */

	OP_SST26_SQI_BURST_READ = 0x0c,
	OP_SST26_RESUME = 0x30,
	OP_SST26_ENTER_SQI = 0x38,
	OP_SST26_WRITE_BPR = 0x42,
	OP_SST26_READ_BPR = 0x72,
	OP_SST26_LOCK_SECID = 0x85,
	OP_SST26_READ_SECID = 0x88,
	OP_SST26_LOCK_DOWN_BPR = 0x8d,
	OP_SST26_PROGRAM_SECID = 0xa5,
	OP_SST26_SQI_READ_ID = 0xaf,
	OP_SST26_SET_BURST = 0xc0,
	OP_SST26_LOCK_FOR_GOOD = 0xe8,
	OP_SST26_SPI_BURST_READ = 0xec,

	OP_WRITE_STATUS_2 = 0x31,
	OP_WRITE_STATUS_2_BIT7 = 0x3e,
	OP_READ_STATUS_2_BIT7 = 0x3f,
	OP_VOLATILE_WRITE_ENABLE = 0x50,
	OP_RESUME = 0x7a,
	OP_ENTER_4_BYTE_MODE = 0xb7,
	OP_LEAVE_4_BYTE_MODE = 0xe9,
};

enum serial_status_bit {
	STATUS_BUSY = 1 << 0,
	STATUS_WEL = 1 << 1,

	/* SST26 parts with a block-protection register. */
	STATUS_WSE = 1 << 2,
	STATUS_WSP = 1 << 3,
	STATUS_WPLD = 1 << 4,
	STATUS_SEC = 1 << 5,

	/* Every other part. */
	STATUS_BP_SHIFT = 2,
	STATUS_BP0_TO_BP2 = 7 << STATUS_BP_SHIFT,
	STATUS_BP3 = 1 << 5,
	STATUS_BIT6 = 1 << 6, /* quad enable, or one more protection bit */
	STATUS_SRP = 1 << 7,

	/* What a line that nothing drives gives. */
	STATUS_NO_ANSWER = 0xff,
};

enum serial_config_bit {
	CONFIG_IOC = 1 << 1,
	CONFIG_BPNV = 1 << 3,
	CONFIG_RSTHLD = 1 << 6, /* HOLD# is RESET# instead; reads 0 on parts without the choice */
	CONFIG_WPEN = 1 << 7,

	/*
	 * The SST26 "A" parts, whose status register is taken up by protection bits. The order of
	 * these four is unconfirmed.
	 */
	CONFIG_A_VLP = 1 << 2,
	CONFIG_A_SEC = 1 << 3,
	CONFIG_A_WSE = 1 << 4,
	CONFIG_A_WSP = 1 << 5,
};

/* JESD216B places only QE. The other two are Winbond's layout, inferred for its imitators. */
enum serial_status_2_bit {
	STATUS_2_QE = 1 << 1,
	STATUS_2_CMP = 1 << 6,
	STATUS_2_SUSPENDED = 1 << 7,
	STATUS_2_QE_BIT7 = 1 << 7,
};
