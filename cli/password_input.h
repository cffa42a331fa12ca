/* A chip's password, from a file or a prompt. It is never an argument, and never shown. */
#pragma once

#include "cli/command.h"

/* Sets `prepared` to its NOR_PASSWORD_BYTES. A prompt asks twice for a new one. */
bool cli_prepare_password(struct cli_call *call, struct nor_error *error);
void cli_release_password(void *prepared);
