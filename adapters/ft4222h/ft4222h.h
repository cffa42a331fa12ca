/* The FT4222H as an SPI master, over plain USB. Data interface n drives chip select n. */
#pragma once

#include "adapters/bridge.h"

struct bridge *ft4222h_open(const struct bridge_request *request, struct nor_error *error);
