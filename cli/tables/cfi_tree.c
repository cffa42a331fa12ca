/* CFI, in words. JEDEC JESD68.01, and the vendor tables that chips/cfi.c cites. */
#include "cli/tables/tree.h"

static void add_command_set(struct cli_node root, uint16_t command_set)
{
	static const struct cli_names names = { {
		"none",
		[CFI_INTEL_EXTENDED] = "Intel/Sharp extended",
		[CFI_AMD_STANDARD] = "AMD/Fujitsu standard",
		[CFI_INTEL_STANDARD] = "Intel standard",
		"AMD/Fujitsu extended",
	} };

	cli_add_text(root, "command_set", "%04x", command_set);
	if (command_set == CFI_SST)
		cli_add_text(root, "command_set_name", "SST");
	else
		cli_add_choice(root, "command_set_name", command_set, &names);
}

static void add_regions(struct cli_node root, const struct cfi *cfi)
{
	static const struct cli_names layouts = { {
		[CFI_LAYOUT_CERTAIN] = "address order",
		[CFI_LAYOUT_VIEWS] = "each region is the whole chip",
		[CFI_LAYOUT_ORDER_UNKNOWN] = "order unknown",
		[CFI_LAYOUT_WRONG_SUM] = "does not add up",
	} };
	struct cli_node list;

	cli_add_choice(root, "layout", cfi->layout, &layouts);
	cli_add_flag(root, "listed_from_the_top", cfi->reversed);
	list = cli_add_list(root, "regions");
	for (size_t i = 0; i < cfi->region_count; i++) {
		struct cli_node node = cli_add_object(list, NULL);

		cli_add_number(node, "count", cfi->regions[i].count);
		cli_add_number(node, "size", cfi->regions[i].size);
	}
}

static void add_amd(struct cli_node node, const struct cfi_amd *amd)
{
	static const struct cli_names erase_suspend = { { "no", "to read",
							  "to read and program" } };
	static const struct cli_names schemes = { {
		"none given",
		"as the 29F040",
		"as the 29F016",
		"as the 29F400",
		"as the 29LV800",
		[8] = "advanced",
	} };
	static const struct cli_names boot_blocks = { {
		"none",
		"both ends",
		[CFI_BOOT_BOTTOM] = "bottom",
		[CFI_BOOT_TOP] = "top",
		"uniform, WP# at the bottom",
		"uniform, WP# at the top",
	} };

	cli_add_flag(node, "unlock_addresses_matter", amd->unlock_addresses_matter);
	cli_add_choice(node, "erase_suspend", amd->erase_suspend, &erase_suspend);
	cli_add_given(node, "blocks_per_protection_group", amd->blocks_per_protection_group);
	cli_add_flag(node, "temporary_unprotect", amd->temporary_unprotect);
	cli_add_choice(node, "protection_scheme", amd->protection_scheme, &schemes);
	cli_add_flag(node, "simultaneous_operation", amd->simultaneous_operation);
	cli_add_flag(node, "burst_read", amd->burst_read);
	cli_add_given(node, "page_read_words", amd->page_read_words);
	if (!amd->has_boot_flag)
		return;
	cli_add_voltages(node, "acceleration", amd->acceleration_min_mv, amd->acceleration_max_mv);
	cli_add_number(node, "boot_flag", amd->boot_flag);
	cli_add_choice(node, "boot_blocks", amd->boot_flag, &boot_blocks);
	cli_add_flag(node, "program_suspend", amd->program_suspend);
}

static void add_intel(struct cli_node node, const struct cfi_intel *intel)
{
	static const struct cli_names features = { {
		"chip erase",
		"erase suspend",
		"program suspend",
		"legacy lock and unlock",
		"queued erase",
		"instant locking of single blocks",
		"protection registers",
		"page read",
		"synchronous read",
		"simultaneous operation",
	} };
	static const struct cli_names block_status = { { "locked", "locked down" } };

	cli_add_set(node, "features", intel->features, &features);
	cli_add_flag(node, "program_in_erase_suspend", intel->program_in_erase_suspend);
	cli_add_set(node, "block_status", intel->block_status_bits, &block_status);
	cli_add_given(node, "best_supply_mv", intel->best_supply_mv);
	cli_add_given(node, "best_vpp_mv", intel->best_vpp_mv);
	cli_add_number(node, "otp_fields", intel->otp_fields);
	cli_add_given(node, "otp_lock_word", intel->otp_lock_word);
	cli_add_given(node, "otp_factory_size", intel->otp_factory_size);
	cli_add_given(node, "otp_user_size", intel->otp_user_size);
}

static void add_vendor_table(struct cli_node node, const struct cfi *cfi)
{
	if (cfi->pri_version[0])
		cli_add_text(node, "version", "%s", cfi->pri_version);
	else
		cli_add_null(node, "version");
	if (cfi->pri == CFI_PRI_AMD)
		add_amd(node, &cfi->amd);
	else
		add_intel(node, &cfi->intel);
}

void cli_add_cfi(struct cli_node root, const struct cfi *cfi)
{
	static const struct cli_names interfaces = { {
		[CFI_X8] = "x8",
		[CFI_X16] = "x16",
		[CFI_X8_X16] = "x8 or x16",
		[CFI_X32] = "x32",
		[CFI_X16_X32] = "x16 or x32",
	} };
	struct cli_node times;

	cli_add_number(root, "size", (int64_t)cfi->size);
	add_command_set(root, cfi->command_set);
	cli_add_choice(root, "interface", cfi->interface, &interfaces);
	cli_add_given(root, "buffer_size", cfi->buffer_size);
	add_regions(root, cfi);
	cli_add_voltages(root, "supply", cfi->supply_min_mv, cfi->supply_max_mv);
	cli_add_voltages(root, "vpp", cfi->vpp_min_mv, cfi->vpp_max_mv);

	times = cli_add_object(root, "times");
	cli_add_duration(times, "word_program", cfi->word_program);
	cli_add_duration(times, "buffer_program", cfi->buffer_program);
	cli_add_duration(times, "block_erase", cfi->block_erase);
	cli_add_duration(times, "chip_erase", cfi->chip_erase);

	cli_add_text(root, "alternate_command_set", "%04x", cfi->alternate_command_set);
	cli_add_given(root, "alternate_table_word", cfi->alternate_pri_word);
	cli_add_given(root, "vendor_table_word", cfi->pri_word);
	if (cfi->pri != CFI_PRI_NONE)
		add_vendor_table(cli_add_object(root, "vendor_table"), cfi);
}
