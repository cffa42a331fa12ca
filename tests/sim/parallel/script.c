/* The little language of rig_run. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "tests/sim/parallel/x16_rig.h"

static void unlock(struct x16_rig *rig)
{
	rig_write(rig, 0x5555, 0xaa);
	rig_write(rig, 0x2aaa, 0x55);
}

static void command(struct x16_rig *rig, uint16_t opcode)
{
	unlock(rig);
	rig_write(rig, 0x5555, opcode);
}

static void set_wp(struct x16_rig *rig, bool level)
{
	rig->now_ps += SIM_US(1);
	rig_control(rig, RIG_WP, level);
	rig->now_ps += SIM_US(1);
}

static bool run_keyword(struct x16_rig *rig, const char *word)
{
	if (strcmp(word, "unlock") == 0) {
		unlock(rig);
	} else if (strcmp(word, "erase") == 0) {
		command(rig, 0x80);
		unlock(rig);
	} else if (strcmp(word, "exit") == 0) {
		rig_write(rig, 0, 0x90);
		rig_write(rig, 0, 0x00);
	} else if (strcmp(word, "reset") == 0) {
		rig_control(rig, RIG_RST, false);
		rig->now_ps += SIM_NS(500);
		rig_control(rig, RIG_RST, true);
	} else if (strcmp(word, "wp0") == 0 || strcmp(word, "wp1") == 0) {
		set_wp(rig, word[2] == '1');
	} else if (strcmp(word, "power") == 0) {
		rig_power_cycle(rig);
	} else if (strcmp(word, "reload") == 0) {
		rig_reload(rig);
	} else if (strcmp(word, "max") == 0) {
		rig->world.conditions.maximum_timings = true;
	} else {
		return false;
	}
	return true;
}

static bool run_cycle(struct x16_rig *rig, const char *word, unsigned *seen)
{
	char *rest;
	const uint32_t address = (uint32_t)strtoul(word, &rest, 16);
	const char verb = *rest;
	const uint16_t data = (uint16_t)strtoul(verb ? rest + 1 : rest, &rest, 16);
	const unsigned long mask = *rest == '/' ? strtoul(rest + 1, NULL, 16) : 0xffff;

	switch (verb) {
	case '=':
		rig_write(rig, address, data);
		return true;
	case '@':
		command(rig, data);
		return true;
	case ':':
		command(rig, 0xa0);
		rig_write(rig, address, data);
		rig->now_ps += SIM_US(100);
		return true;
	case '?':
		*seen = rig_read(rig, address);
		return (*seen & mask) == data;
	case '~':
		*seen = rig_read(rig, address);
		*seen ^= rig_read(rig, address);
		return *seen == data;
	default:
		return false;
	}
}

static bool run_word(struct x16_rig *rig, const char *word, unsigned *seen)
{
	uint64_t ns;

	if (word[0] == '!') {
		rig_claim(rig, word + 1);
		return true;
	}
	if (word[0] == '+') {
		assert_null(number_parse_duration(word + 1, &ns));
		rig->now_ps += SIM_NS(ns);
		return true;
	}
	if (strcmp(word, "busy") == 0 || strcmp(word, "ready") == 0)
		return rig_is_ready(rig) == (word[0] == 'r');
	return run_keyword(rig, word) || run_cycle(rig, word, seen);
}

static void run_named(struct x16_rig *rig, const char *name, const char *script)
{
	char word[32];
	int length;

	for (const char *rest = script; sscanf(rest, "%31s%n", word, &length) == 1;) {
		unsigned seen = 0;

		rest += length;
		if (!run_word(rig, word, &seen))
			fail_msg("%s: saw %04x at the end of: %.*s", name, seen,
				 (int)(rest - script), script);
	}
}

void rig_run(struct x16_rig *rig, const char *script)
{
	run_named(rig, rig->recipe.chip, script);
}

void rig_run_cases(const struct rig_case *cases, size_t count, const char *board)
{
	for (const struct rig_case *row = cases; row < cases + count; row++) {
		struct x16_rig *rig = rig_new((struct sim_recipe){
			.chip = row->chip, .board = board, .traits = row->traits, .seed = 1 });

		run_named(rig, row->name, row->script);
		if (rig->world.counters.violations)
			fail_msg("%s: %s", row->name, rig->world.violations[0]);
		rig_free(rig);
	}
}
