/* Which of the adapters that are plugged in a choice means. */
#pragma once

#include "adapters/adapter.h"

/* Fails unless exactly one fits. */
bool adapter_select(struct usb_host *host, const struct adapter_choice *choice,
		    struct adapter_listing *selected, struct nor_error *error);
