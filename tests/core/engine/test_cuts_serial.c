/* The cut sweep on serial parts. */
#include "tests/core/engine/sweep.h"

#define SST26 .chip = "SST26WF016B"

static const struct sweep_place places[] = {
	{ "SST26WF016B, FT232H", { SST26 }, NOR_IO_AUTO, EVERY_TRANSFER, EVERY_TRANSFER },
	{ "SST26WF016B, FT4222H", { SST26, .adapter = "ft4222h" }, NOR_IO_AUTO, 4, EVERY_TRANSFER },
	{ "SST26WF016B, FT232H, SQI", { SST26 }, NOR_IO_SQI, 1, EVERY_TRANSFER },
	{ "SST26WF016B, FT4222H, quad",
	  { SST26, .adapter = "ft4222h" },
	  NOR_IO_QUAD,
	  1,
	  EVERY_TRANSFER },
	{ "SST26VF020A, FT232H", { .chip = "SST26VF020A" }, NOR_IO_AUTO, 1, EVERY_TRANSFER },
	{ "SFDP part, FT4222H",
	  { .chip = "generic-spi", .adapter = "ft4222h", .traits = "size=256K" },
	  NOR_IO_AUTO,
	  1,
	  EVERY_TRANSFER },
	{ "SFDP part in 4-byte mode, FT232H",
	  { .chip = "generic-spi", .traits = "size=32M,addressing=mode" },
	  NOR_IO_AUTO,
	  0,
	  EVERY_TRANSFER },
};

int main(void)
{
	return run_sweeps(places, ARRAY_LEN(places));
}
