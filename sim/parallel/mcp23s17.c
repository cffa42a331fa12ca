#include "sim/parallel/mcp23s17.h"

#include <string.h>

enum iocon_bit {
	IOCON_UNUSED = 1 << 0,
	IOCON_HAEN = 1 << 3,
	IOCON_SEQOP = 1 << 5,
	IOCON_BANK = 1 << 7,
};

#define OPCODE_FIXED_BITS 0x40
#define BANK_STRIDE 0x10

struct location {
	unsigned which; /* MCP_REGISTER_COUNT or more where there is no register */
	int port;
};

static bool is_set(const struct sim_x16_mcp *mcp, enum iocon_bit bit)
{
	return mcp->registers[MCP_IOCON][0] & bit;
}

static struct location locate(const struct sim_x16_mcp *mcp)
{
	if (!is_set(mcp, IOCON_BANK))
		return (struct location){ mcp->pointer / 2U, mcp->pointer % 2 };
	if (mcp->pointer >= 2 * BANK_STRIDE)
		return (struct location){ MCP_REGISTER_COUNT, 0 };
	return (struct location){ mcp->pointer % BANK_STRIDE, mcp->pointer / BANK_STRIDE };
}

/* That the last register of bank A leads on to the first of bank B is inferred. */
static void advance(struct sim_x16_mcp *mcp)
{
	const struct location at = locate(mcp);

	if (is_set(mcp, IOCON_SEQOP))
		mcp->pointer ^= is_set(mcp, IOCON_BANK) ? 0 : 1;
	else if (at.which == MCP_OLAT && at.port == 1)
		mcp->pointer = 0;
	else if (at.which == MCP_OLAT && is_set(mcp, IOCON_BANK))
		mcp->pointer = BANK_STRIDE;
	else
		mcp->pointer++;
}

void sim_x16_mcp_reset(struct sim_x16_mcp *mcp)
{
	memset(mcp, 0, sizeof(*mcp));
	memset(mcp->registers[MCP_IODIR], 0xff, sizeof(mcp->registers[MCP_IODIR]));
}

bool sim_x16_mcp_answers(const struct sim_x16_mcp *mcp, unsigned strapped, uint8_t opcode)
{
	return (opcode & ~1U) ==
	       (OPCODE_FIXED_BITS | (is_set(mcp, IOCON_HAEN) ? strapped << 1 : 0));
}

int sim_x16_mcp_watched_port(const struct sim_x16_mcp *mcp)
{
	const struct location at = locate(mcp);

	return at.which == MCP_GPINTEN || (at.which >= MCP_INTF && at.which <= MCP_GPIO) ? at.port
											 : -1;
}

bool sim_x16_mcp_arms_interrupts(const struct sim_x16_mcp *mcp)
{
	return locate(mcp).which == MCP_GPINTEN;
}

void sim_x16_mcp_see(struct sim_x16_mcp *mcp, int port, uint8_t pins)
{
	uint8_t(*registers)[2] = mcp->registers;
	const uint8_t inputs = registers[MCP_IODIR][port];
	const uint8_t value = pins ^ (registers[MCP_IPOL][port] & inputs);
	const uint8_t against_default = registers[MCP_INTCON][port];
	const uint8_t reference = (uint8_t)((registers[MCP_DEFVAL][port] & against_default) |
					    (registers[MCP_GPIO][port] & ~against_default));
	const uint8_t causes = (value ^ reference) & registers[MCP_GPINTEN][port] & inputs;

	if (causes && !registers[MCP_INTF][port]) {
		registers[MCP_INTF][port] = causes;
		registers[MCP_INTCAP][port] = value;
	}
	registers[MCP_GPIO][port] = value;
}

uint8_t sim_x16_mcp_peek(const struct sim_x16_mcp *mcp)
{
	const struct location at = locate(mcp);

	return at.which < MCP_REGISTER_COUNT ? mcp->registers[at.which][at.port] : 0;
}

void sim_x16_mcp_finish_read(struct sim_x16_mcp *mcp)
{
	const struct location at = locate(mcp);

	if (at.which == MCP_INTCAP || at.which == MCP_GPIO)
		mcp->registers[MCP_INTF][at.port] = 0;
	advance(mcp);
}

void sim_x16_mcp_write(struct sim_x16_mcp *mcp, uint8_t value)
{
	const struct location at = locate(mcp);

	if (at.which == MCP_IOCON)
		memset(mcp->registers[MCP_IOCON], value & ~IOCON_UNUSED,
		       sizeof(mcp->registers[MCP_IOCON]));
	else if (at.which == MCP_GPIO || at.which == MCP_OLAT)
		mcp->registers[MCP_OLAT][at.port] = value;
	else if (at.which < MCP_INTF)
		mcp->registers[at.which][at.port] = value;
	advance(mcp);
}

void sim_x16_mcp_archive(struct sim_x16_mcp *mcp, const char *name, struct sim_archive *archive)
{
	sim_archive_enter(archive, name);
	sim_archive_bytes(archive, "registers", (uint8_t *)mcp->registers, sizeof(mcp->registers));
	SIM_ARCHIVE(archive, "pointer", mcp->pointer, UINT8_MAX);
	SIM_ARCHIVE(archive, "is_addressed", mcp->is_addressed, 1);
	sim_archive_leave(archive);
}
