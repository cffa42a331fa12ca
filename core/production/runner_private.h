/* What the runner's files share. runner.c calls unit.c, which calls preflight.c. */
#pragma once

#include "core/production/runner.h"

/* Checks every line with the hook. `failed_line` may be NULL. */
bool nor_runner_check_steps(const struct nor_runner *runner, const struct nor_chip *chip,
			    const struct nor_unit *unit, size_t *failed_line,
			    struct nor_error *error);

/* Begins the record of the station's next unit. */
void nor_unit_begin(const struct nor_station *station, struct nor_unit_record *record);
/* False if the chip is the one that has just passed: then there is no unit to finish. */
bool nor_unit_program(struct nor_station *station, struct nor_unit_record *record);
/* Logs it, counts it and shows it. */
void nor_unit_finish(struct nor_station *station, struct nor_unit_record *record);
