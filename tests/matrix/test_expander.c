/* The fault matrix on the mcp23s17 board. */
#include "tests/matrix/matrix.h"

static const struct setup setups[] = {
	{ "SST39VF1601, mcp23s17, FT232H",
	  { .chip = "SST39VF1601", .adapter = "ft232h", .board = "mcp23s17" },
	  .boundary = 0x15a000,
	  .commands = 16 },
	{ "SST39VF1601, mcp23s17, FT4222H",
	  { .chip = "SST39VF1601", .adapter = "ft4222h" },
	  .boundary = 0x15a000,
	  .skips_erase_all = true,
	  .commands = 15 },
	{ "SST38VF6403B, mcp23s17, FT232H",
	  { .chip = "SST38VF6403B", .adapter = "ft232h", .board = "mcp23s17" },
	  .boundary = KIB(16),
	  .skips_erase_all = true,
	  .commands = 28 },
	{ "SST38VF6403B, mcp23s17, FT4222H",
	  { .chip = "SST38VF6403B", .adapter = "ft4222h" },
	  .boundary = KIB(16),
	  .skips_erase_all = true,
	  .commands = 28 },
	{ "AMD part, mcp23s17, FT232H",
	  { .chip = "generic-amd",
	    .adapter = "ft232h",
	    .board = "mcp23s17",
	    .traits = "blocks=32x8K" },
	  .boundary = KIB(168),
	  .commands = 13 },
	{ "AMD part, mcp23s17, FT4222H",
	  { .chip = "generic-amd", .adapter = "ft4222h", .traits = "blocks=32x8K" },
	  .boundary = KIB(168),
	  .commands = 13 },
	{ "Intel part with stored locks, mcp23s17, FT232H",
	  { .chip = "generic-intel",
	    .adapter = "ft232h",
	    .board = "mcp23s17",
	    .traits = "blocks=32x8K,locking=nonvolatile" },
	  .boundary = KIB(168),
	  .commands = 17 },
	{ "Intel part, mcp23s17, FT4222H",
	  { .chip = "generic-intel", .adapter = "ft4222h", .traits = "blocks=32x8K" },
	  .boundary = KIB(168),
	  .commands = 15 },
};

int main(void)
{
	return run_matrix(setups, ARRAY_LEN(setups), 24);
}
