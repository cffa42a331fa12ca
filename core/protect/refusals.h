/* Requests that a part cannot take, or has not taken. Those that fail return false. */
#pragma once

#include "core/device/device.h"
#include "core/device/lock_errors.h"

/* Fails as a usage error, naming the nearest ranges that are, unless this is whole lock blocks. */
bool nor_check_whole_blocks(const struct nor_chip *chip, struct nor_range range,
			    struct nor_error *error);
/* Usage errors: "the <part> has no <feature>", or what we know of it is too little to act on. */
bool nor_fail_lacking(const struct nor_chip *chip, const char *feature, struct nor_error *error);
bool nor_fail_unconfirmed(const struct nor_chip *chip, const char *feature,
			  struct nor_error *error);
/* Fails in one of those two ways, unless the part has the feature and it is confirmed. */
bool nor_check_one_way_feature(const struct nor_chip *chip, enum nor_one_way_feature feature,
			       struct nor_error *error);
/* A mismatch: `what` did not read back. */
bool nor_fail_ignored(const char *what, struct nor_error *error);
