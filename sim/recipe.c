/* Checks a recipe and fills in its defaults. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/state.h"

/* What follows a hyphen is an ordering suffix, as in SST26WF016B-104I/SN. */
static bool names_part(const char *text, const char *part)
{
	size_t length = strlen(part);

	return strncasecmp(text, part, length) == 0 && (!text[length] || text[length] == '-');
}

static const char *find_part(const char *text, const char *(*part_name)(size_t), char *choices,
			     size_t size)
{
	for (size_t i = 0; part_name(i); i++) {
		if (text && names_part(text, part_name(i)))
			return part_name(i);
		sim_list_append(choices, size, part_name(i));
	}
	return NULL;
}

static bool adopt_chip(struct sim *sim, const char *name, struct nor_error *error)
{
	char choices[sizeof(error->message)] = "";

	sim->recipe.chip = find_part(name, sim_serial_part_name, choices, sizeof(choices));
	sim->is_parallel = !sim->recipe.chip;
	if (sim->is_parallel)
		sim->recipe.chip =
			find_part(name, sim_parallel_part_name, choices, sizeof(choices));
	if (sim->recipe.chip)
		return true;
	if (!name)
		return nor_fail_for(error, NOR_REASON_SIM_SETTING,
				    "a new simulator needs a chip, one of %s", choices);
	return nor_fail_for(error, NOR_REASON_SIM_SETTING,
			    "the simulator has no chip '%.40s'; it has %s", name, choices);
}

static bool adopt_adapter(struct sim *sim, const char *name, struct nor_error *error)
{
	char choices[100] = "";

	for (size_t i = 0; (sim->model = sim_adapter_model(i)); i++) {
		sim->recipe.adapter = sim->model->name;
		if (!name || strcasecmp(name, sim->model->name) == 0)
			return true;
		sim_list_append(choices, sizeof(choices), sim->model->name);
	}
	return nor_fail_for(error, NOR_REASON_SIM_SETTING,
			    "the simulator has no adapter '%.40s'; it has %s", name, choices);
}

static bool adopt_board(struct sim *sim, const char *name, struct nor_error *error)
{
	/* The shift board needs eleven pins, some of them in each direction. */
	bool fits_shift = sim->model->has_high_byte && !sim->model->buffered_out;
	const char *usual = !sim->is_parallel ? "spi" : fits_shift ? "shift" : "mcp23s17";
	const char *other = sim->is_parallel && fits_shift ? "mcp23s17" : NULL;

	if (!name || strcasecmp(name, usual) == 0)
		sim->recipe.board = usual;
	else if (other && strcasecmp(name, other) == 0)
		sim->recipe.board = other;
	else
		return nor_fail_for(error, NOR_REASON_SIM_SETTING,
				    "the board between the %s and the %s is %s%s%s, not '%.40s'",
				    sim->recipe.adapter, sim->recipe.chip, usual,
				    other ? " or " : "", other ? other : "", name);
	return true;
}

static bool adopt_details(struct sim *sim, const struct sim_recipe *recipe, struct nor_error *error)
{
	if (recipe->traits && recipe->traits[0]) {
		if (strlen(recipe->traits) >= sizeof(sim->traits))
			return nor_fail_for(error, NOR_REASON_SIM_SETTING,
					    "the traits are longer than %zu characters",
					    sizeof(sim->traits) - 1);
		sim->recipe.traits =
			memcpy(sim->traits, recipe->traits, strlen(recipe->traits) + 1);
	}
	if (recipe->table && recipe->table_length) {
		if (recipe->table_length > SIM_MAX_TABLE_SIZE)
			return nor_fail_for(error, NOR_REASON_SIM_SETTING,
					    "an SFDP or CFI table is at most 1 MiB");
		sim->table = malloc(recipe->table_length);
		if (!sim->table)
			return nor_fail_for(error, NOR_REASON_SIM_FILE,
					    "out of memory for the simulator");
		sim->recipe.table = memcpy(sim->table, recipe->table, recipe->table_length);
		sim->recipe.table_length = recipe->table_length;
	}
	sim->recipe.seed = recipe->seed;
	return true;
}

bool sim_adopt_recipe(struct sim *sim, const struct sim_recipe *recipe, struct nor_error *error)
{
	return adopt_chip(sim, recipe->chip, error) && adopt_adapter(sim, recipe->adapter, error) &&
	       adopt_board(sim, recipe->board, error) && adopt_details(sim, recipe, error);
}
