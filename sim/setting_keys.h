/* The table of settings: each one's name, and how its value is read and written. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sim/settings.h"

struct sim_key;

/* Settings being changed, and what the checks need to know. */
struct sim_draft {
	struct sim_settings settings;
	struct sim *sim;
	char problem[100];
};

struct sim_key_type {
	/* Returns NULL, or what is wrong. "off" sets the default. */
	const char *(*parse)(struct sim_draft *draft, const struct sim_key *key, const char *text);
	/* May leave `text` empty to mean "off". */
	void (*format)(const struct sim_settings *settings, const struct sim_key *key, char *text);
};

struct sim_key {
	const char *name;
	const char *help;
	const struct sim_key_type *type;
	size_t which; /* a choice's offset, a sim_line_setting or a sim_mishap */
	const char *choices[5];
	bool is_fault;
	bool ft4222h_only;
};

extern const struct sim_key sim_keys[];
extern const size_t sim_key_count;
