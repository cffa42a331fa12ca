/* Asking an x16 chip for its CFI table and ID as if two lines were swapped. */
#pragma once

#include "core/findings.h"
#include "core/parallel/port.h"

struct x16_answers {
	bool gives_table; /* the words that every CFI table has are in their places */
	bool gives_id;
};

/* With the lines taken as they are. */
bool x16_ask(struct x16_port *port, struct x16_answers *answers, struct nor_error *error);
/*
 * For a chip that does not give both: looks for the swap among `lines` with which it does.
 * Swapped data lines turn opcodes into others, so include them only if the chip may be changed.
 */
bool x16_find_swap(struct x16_port *port, uint64_t lines, struct nor_findings *findings,
		   struct nor_error *error);
