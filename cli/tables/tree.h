/*
 * A decoded table as a tree of JSON values, from which the text for people is made too. A key's
 * ending says how its number is shown: size, _us, _ns, _mv, offset, address, _word; or opcode.
 */
#pragma once

#include <jansson.h>

#include "chips/cfi.h"
#include "chips/sfdp.h"
#include "cli/report.h"

/* An object or a list being filled. Running out of memory is noted in the report. */
struct cli_node {
	json_t *json;
	struct cli_report *report;
};

/* Shown as text, or set as the result's field `key`, by cli_tree_finish, which also frees it. */
struct cli_node cli_tree_new(struct cli_report *report);
void cli_tree_finish(struct cli_node root, const char *key);

/* In a list, `key` is NULL. */
struct cli_node cli_add_object(struct cli_node parent, const char *key);
/* Its items are all texts, or all objects with the same keys and no objects inside. */
struct cli_node cli_add_list(struct cli_node parent, const char *key);

void cli_add_text(struct cli_node node, const char *key, const char *format, ...) PRINTF_LIKE(3, 4);
void cli_add_flag(struct cli_node node, const char *key, bool value);
void cli_add_number(struct cli_node node, const char *key, int64_t value);
void cli_add_null(struct cli_node node, const char *key);

/* These three add null for zero, which the decoders use for what a table does not give. */
void cli_add_given(struct cli_node node, const char *key, uint64_t value);
void cli_add_opcode(struct cli_node node, const char *key, uint8_t opcode);
void cli_add_duration(struct cli_node node, const char *key, struct nor_duration time);
/* {min_mv, max_mv}, or null. */
void cli_add_voltages(struct cli_node node, const char *key, uint16_t min_mv, uint16_t max_mv);

/* Names by value or by bit number; NULL where the standard reserves one. */
struct cli_names {
	const char *items[16];
};

/* A reserved value is shown by its number. */
void cli_add_choice(struct cli_node node, const char *key, unsigned value,
		    const struct cli_names *names);
/* The list of the names of the bits that are set; reserved bits are left out. */
void cli_add_set(struct cli_node node, const char *key, uint32_t bits,
		 const struct cli_names *names);

/* Every field of a decoded table, under its JSON name. */
void cli_add_sfdp(struct cli_node root, const struct sfdp *sfdp);
void cli_add_cfi(struct cli_node root, const struct cfi *cfi);

/* For the parts of cli_add_sfdp. A read with no opcode is left out. */
void cli_add_sfdp_read(struct cli_node list, const char *mode, struct nor_read_command read);
void cli_add_sfdp_command(struct cli_node list, const char *name, uint8_t opcode);
void cli_add_sfdp_modes(struct cli_node root, const struct sfdp_basic *basic);
void cli_add_sfdp_microchip(struct cli_node node, const struct sfdp_microchip *vendor);
