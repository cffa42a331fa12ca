/* The fault matrix on the shift board, without and with its address read-back. */
#include "tests/matrix/matrix.h"

#define AMD                                                                                        \
	{                                                                                          \
		.chip = "generic-amd", .traits = "blocks=32x8K"                                    \
	}
#define INTEL                                                                                      \
	{                                                                                          \
		.chip = "generic-intel", .traits = "blocks=32x8K"                                  \
	}

static const struct setup setups[] = {
	{ "SST39VF1601, shift", { .chip = "SST39VF1601" }, .boundary = 0x15a000, .commands = 16 },
	{ "SST39VF1601, shift with read-back",
	  { .chip = "SST39VF1601" },
	  .address_readback = true,
	  .boundary = KIB(64),
	  .commands = 16 },
	{ "SST38VF6403B, shift", { .chip = "SST38VF6403B" }, .boundary = KIB(16), .commands = 29 },
	{ "SST38VF6404B, shift with read-back",
	  { .chip = "SST38VF6404B" },
	  .address_readback = true,
	  .boundary = MIB(8) - KIB(40),
	  .commands = 29 },
	{ "AMD part, shift", AMD, .boundary = KIB(168), .commands = 13 },
	{ "AMD part, shift with read-back", AMD, .address_readback = true, .boundary = KIB(168),
	  .commands = 13 },
	{ "Intel part, shift", INTEL, .boundary = KIB(168), .commands = 15 },
	{ "Intel part, shift with read-back", INTEL, .address_readback = true, .boundary = KIB(168),
	  .commands = 15 },
};

int main(void)
{
	return run_matrix(setups, ARRAY_LEN(setups), 24);
}
