/* The FT232H, and one channel of an FT2232H or FT4232H. */
#pragma once

#include "adapters/bridge.h"

struct bridge *mpsse_bridge_open(const struct bridge_request *request, struct nor_error *error);
