/* Settings and faults by name. The simulator file keeps them as the same text that users type. */
#include "sim/settings.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/setting_keys.h"
#include "sim/state.h"

static bool has_key(const struct sim *sim, const struct sim_key *key)
{
	return !key->ft4222h_only || sim->model->ops == &sim_ft4222h_ops;
}

static void format(const struct sim_settings *settings, const struct sim_key *key, char *text)
{
	text[0] = '\0';
	key->type->format(settings, key, text);
	if (!text[0])
		snprintf(text, SIM_VALUE_SIZE, "off");
}

static struct sim_settings default_settings(const struct sim *sim)
{
	struct sim_settings settings = { .port = "1-1" };

	if (sim->model->serial)
		snprintf(settings.serial, sizeof(settings.serial), "%s", sim->model->serial);
	return settings;
}

void sim_settings_reset(struct sim *sim)
{
	sim->settings = default_settings(sim);
}

void sim_settings_apply(struct sim *sim)
{
	size_t size;

	/* Whatever has ended by now did so under the old conditions. */
	sim_array(sim, &size);
	sim->world.conditions = sim->settings.conditions;
	sim->world.conditions.socket_empty |= sim->slipped;
}

static bool clear_faults(struct sim_draft *draft, const char *value, struct nor_error *error)
{
	if (strcasecmp(value, "off") != 0)
		return nor_fail_for(error, NOR_REASON_SIM_SETTING, "faults can only be set to off");
	for (size_t i = 0; i < sim_key_count; i++)
		if (sim_keys[i].is_fault)
			sim_keys[i].type->parse(draft, &sim_keys[i], value);
	return true;
}

static bool assign(struct sim_draft *draft, const char *name, const char *value,
		   struct nor_error *error)
{
	char choices[sizeof(error->message)] = "";

	if (strcasecmp(name, "faults") == 0)
		return clear_faults(draft, value, error);
	for (const struct sim_key *key = sim_keys; key < sim_keys + sim_key_count; key++) {
		if (!has_key(draft->sim, key))
			continue;
		sim_list_append(choices, sizeof(choices), key->name);
		if (strcasecmp(name, key->name) != 0)
			continue;

		const char *problem = strlen(value) < SIM_VALUE_SIZE
					      ? key->type->parse(draft, key, value)
					      : "it is too long";

		return !problem ||
		       nor_fail_for(error, NOR_REASON_SIM_SETTING, "%s cannot be '%.40s': %s",
				    key->name, value, problem);
	}
	return nor_fail_for(error, NOR_REASON_SIM_SETTING,
			    "a simulator with an %s has no setting '%.40s'; it has %s, faults",
			    draft->sim->model->name, name, choices);
}

static void commit(const struct sim_draft *draft)
{
	struct sim *sim = draft->sim;

	/* The mode is strapped, and read only at power-up. */
	if (draft->settings.chip_mode != sim->settings.chip_mode)
		sim_unplug(sim);
	sim->settings = draft->settings;
	sim_settings_apply(sim);
}

bool sim_set(struct sim *sim, const char *key, const char *value, struct nor_error *error)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };

	if (!assign(&draft, key, value, error))
		return false;
	commit(&draft);
	return true;
}

bool sim_set_all(struct sim *sim, const char *const *assignments, size_t count,
		 struct nor_error *error)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };

	for (size_t i = 0; i < count; i++) {
		size_t length = strcspn(assignments[i], "=");
		char name[64];

		if (!assignments[i][length])
			return nor_fail_for(error, NOR_REASON_SIM_SETTING,
					    "'%.40s' is not KEY=VALUE", assignments[i]);
		snprintf(name, sizeof(name), "%.*s", (int)MIN(length, sizeof(name)),
			 assignments[i]);
		if (!assign(&draft, name, assignments[i] + length + 1, error))
			return false;
	}
	commit(&draft);
	return true;
}

bool sim_setting(const struct sim *sim, size_t index, struct sim_setting *setting)
{
	const struct sim_settings defaults = default_settings(sim);
	char default_value[SIM_VALUE_SIZE];

	for (const struct sim_key *key = sim_keys; key < sim_keys + sim_key_count; key++) {
		if (!has_key(sim, key) || index--)
			continue;
		setting->key = key->name;
		setting->help = key->help;
		format(&sim->settings, key, setting->value);
		format(&defaults, key, default_value);
		setting->is_default = strcmp(setting->value, default_value) == 0;
		return true;
	}
	return false;
}

void sim_settings_archive(struct sim *sim, struct sim_archive *archive)
{
	struct sim_draft draft = { .settings = sim->settings, .sim = sim };
	bool loading = sim_archive_is_loading(archive);
	char text[SIM_VALUE_SIZE];

	for (const struct sim_key *key = sim_keys; key < sim_keys + sim_key_count; key++) {
		if (!has_key(sim, key))
			continue;
		format(&sim->settings, key, text);
		sim_archive_text(archive, key->name, text, sizeof(text));
		if (loading && key->type->parse(&draft, key, text))
			sim_archive_reject(archive, key->name);
	}
	if (loading && sim_archive_is_sound(archive)) {
		sim->settings = draft.settings;
		sim_settings_apply(sim);
	}
}
