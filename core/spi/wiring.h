/* Read-only checks of the lines that plain SPI does not exercise. The chip is in plain SPI. */
#pragma once

#include "core/spi/flash.h"

#define SERIAL_SAMPLE_PLACES 16
#define SERIAL_SAMPLE_BYTES 16

/* Short stretches from all over the array. */
struct serial_samples {
	uint8_t bytes[SERIAL_SAMPLE_PLACES * SERIAL_SAMPLE_BYTES];
};

/* Whether the adapter has SIO2 and SIO3, and finds both high while nothing drives them. */
bool serial_upper_lines_are_free(struct serial_flash *flash, bool *free_to_drive,
				 struct nor_error *error);
/* Whether driving SIO`line` low pauses the chip, as it does if that wire is an active HOLD#. */
bool serial_line_holds(struct serial_flash *flash, unsigned line, bool *responds,
		       struct nor_error *error);

static inline bool serial_hold_responds(struct serial_flash *flash, bool *responds,
					struct nor_error *error)
{
	return serial_line_holds(flash, 3, responds, error);
}

/* The like for an SST26 with IOC set: whether it sees SIO2 as we drive it, and SIO3 high. */
bool serial_mode_bits_arrive(struct serial_flash *flash, bool *arrive, struct nor_error *error);

bool serial_read_samples(struct serial_flash *flash, enum nor_read_kind kind,
			 struct serial_samples *samples, struct nor_error *error);
/* Whether they take each of four lines low, which a pull-up alone could not imitate. */
bool serial_samples_prove_four_lines(const struct serial_samples *samples);
