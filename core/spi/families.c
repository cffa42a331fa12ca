/* The one list of the serial families. */
#include "core/spi/spi_nor.h"

const struct spi_nor_family *const spi_nor_families[] = { &spi_nor_sst26, &spi_nor_generic, NULL };

const struct spi_nor_family *spi_nor_family_of(const struct nor_chip *chip)
{
	return chip->command_set == NOR_COMMANDS_SST26 ? &spi_nor_sst26 : &spi_nor_generic;
}
