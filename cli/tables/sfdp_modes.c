/* SFDP: DWORDs 12 to 16 of the basic table, in words. JEDEC JESD216B, section 6.4. */
#include "cli/tables/tree.h"

static const struct cli_names allowed_in_suspend = { {
	"erase elsewhere",
	"program elsewhere",
	"read elsewhere",
	"no further limits apply",
} };

static const struct cli_names busy_polling = { {
	"status register bit 0, by 05H",
	"flag status register bit 7, by 70H",
} };

static const struct cli_names quad_enable = { {
	"none needed",
	"status register 2 bit 1, by 01H with two bytes; one byte clears it",
	"status register 1 bit 6, by 01H",
	"status register 2 bit 7, read by 3FH, written by 3EH",
	"status register 2 bit 1, by 01H with two bytes",
	"status register 2 bit 1, read by 35H, written by 01H with two bytes",
	"status register 2 bit 1, read by 35H, written by 31H",
} };

#define BY_REGISTER_800003 "bit 6 of register 800003H, by 65H and 71H"

static const struct cli_names enter_4_4_4 = { {
	"quad enable, then 38H",
	"38H",
	"35H",
	BY_REGISTER_800003,
	"bit 7 of the enhanced configuration, by 65H and 61H",
} };

static const struct cli_names exit_4_4_4 = { {
	"FFH",
	"F5H",
	BY_REGISTER_800003,
	"software reset",
} };

static const struct cli_names enter_0_4_4 = { {
	"mode bits A5H",
	"bit 3 of the volatile configuration, by 85H and 81H",
	"mode bits AxH",
} };

static const struct cli_names exit_0_4_4 = { {
	[0] = "mode bits 00H",
	[1] = "FH on four lines for 8 clocks, or 10 with 4-byte addresses",
	[3] = "FH on four lines for 8 clocks",
	[4] = "mode bits other than AxH",
} };

static const struct cli_names status_register = { {
	"non-volatile, written after 06H",
	"volatile, written after 06H",
	"volatile, written after 50H",
	"non-volatile after 06H, volatile after 50H",
	"partly volatile, written after 06H",
} };

static const struct cli_names soft_reset = { {
	"FH on four lines for 8 clocks",
	"FH on four lines for 10 clocks, with 4-byte addresses",
	"FH on four lines for 16 clocks",
	"F0H",
	"66H, then 99H",
	"0-4-4 mode must be left first",
} };

#define BY_EXTENDED_ADDRESS "extended address register, by C8H and C5H"
#define BY_BANK "bank register, by 16H and 17H"
#define BY_CONFIGURATION "non-volatile configuration, by B5H and B1H"

static const struct cli_names enter_four_byte = { {
	"B7H",
	"06H, then B7H",
	BY_EXTENDED_ADDRESS,
	BY_BANK,
	BY_CONFIGURATION,
	"opcodes of their own",
	"always in force",
} };

static const struct cli_names exit_four_byte = { {
	"E9H",
	"06H, then E9H",
	BY_EXTENDED_ADDRESS,
	BY_BANK,
	BY_CONFIGURATION,
	"hardware reset",
	"software reset",
	"power cycle",
} };

static void add_suspend(struct cli_node node, const struct sfdp_suspend *suspend)
{
	cli_add_opcode(node, "suspend_opcode", suspend->suspend_opcode);
	cli_add_opcode(node, "resume_opcode", suspend->resume_opcode);
	cli_add_number(node, "latency_ns", suspend->latency_ns);
	cli_add_number(node, "resume_to_suspend_us", suspend->resume_to_suspend_us);
	cli_add_set(node, "allows", suspend->rules, &allowed_in_suspend);
}

static void add_power_down(struct cli_node node, const struct sfdp_basic *basic)
{
	cli_add_opcode(node, "enter_opcode", basic->power_down_opcode);
	cli_add_opcode(node, "exit_opcode", basic->wake_opcode);
	cli_add_number(node, "exit_delay_ns", basic->wake_ns);
}

void cli_add_sfdp_modes(struct cli_node root, const struct sfdp_basic *basic)
{
	if (basic->has_suspend) {
		add_suspend(cli_add_object(root, "program_suspend"), &basic->program_suspend);
		add_suspend(cli_add_object(root, "erase_suspend"), &basic->erase_suspend);
	} else {
		cli_add_null(root, "program_suspend");
		cli_add_null(root, "erase_suspend");
	}
	if (basic->power_down_opcode)
		add_power_down(cli_add_object(root, "deep_power_down"), basic);
	else
		cli_add_null(root, "deep_power_down");

	cli_add_set(root, "busy_polling", basic->busy_polling, &busy_polling);
	cli_add_number(root, "quad_enable_code", basic->quad_enable);
	cli_add_choice(root, "quad_enable", basic->quad_enable, &quad_enable);
	cli_add_flag(root, "hold_can_be_disabled", basic->can_disable_hold);
	cli_add_set(root, "enter_4_4_4", basic->enter_4_4_4, &enter_4_4_4);
	cli_add_set(root, "exit_4_4_4", basic->exit_4_4_4, &exit_4_4_4);
	cli_add_set(root, "enter_0_4_4", basic->has_0_4_4 ? basic->enter_0_4_4 : 0, &enter_0_4_4);
	cli_add_set(root, "exit_0_4_4", basic->has_0_4_4 ? basic->exit_0_4_4 : 0, &exit_0_4_4);
	cli_add_set(root, "status_register", basic->status_register, &status_register);
	cli_add_set(root, "software_reset", basic->soft_reset, &soft_reset);
	cli_add_set(root, "enter_four_byte", basic->enter_four_byte, &enter_four_byte);
	cli_add_set(root, "exit_four_byte", basic->exit_four_byte, &exit_four_byte);
}
