/* The simulator file's reader, without a file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/sim.h"

/*
 * A simulator in memory, made from the bytes of a simulator file; free it with sim_close. A fuzzer
 * ignores the checksum, which would otherwise turn away all that it makes up.
 */
struct sim *sim_load_memory(const uint8_t *bytes, size_t length, bool ignore_checksum,
			    struct nor_error *error);
