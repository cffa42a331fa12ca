/*
 * The parts of a self-test. A faulty line is a finding and no failure: each returns false only for
 * an error that stops the test. Those for one bus are in the selftest.c of its driver.
 */
#pragma once

#include "core/findings.h"

/* For a chip that is open. These set `working_lines` and change nothing. */
bool nor_examine_x16(struct nor_device *device, bool may_change, struct nor_findings *findings,
		     struct nor_error *error);
/* `data` is a part of the array that is known to move every line, or NULL. */
bool nor_examine_serial(struct nor_device *device, const struct nor_range *data,
			struct nor_findings *findings, struct nor_error *error);

/* For one that could not be opened. `part` is what it was taken or said to be, or NULL. */
bool nor_diagnose_x16(struct adapter *adapter, const struct nor_chip *part, bool may_change,
		      struct nor_findings *findings, struct nor_error *error);
bool nor_diagnose_serial(struct adapter *adapter, const struct nor_chip *part,
			 struct nor_findings *findings, struct nor_error *error);

/* What the adapter can read back of the SPI lines. `possible` is false where that is nothing. */
bool nor_read_back_serial(struct adapter *adapter, bool *possible, struct line_faults *faults,
			  struct nor_error *error);

/* Writes to a few sectors and leaves them erased. None is listed if all are locked. */
bool nor_overwrite(struct nor_device *device, bool dry_run, struct nor_findings *findings,
		   struct nor_error *error);
