/* The registers of one MCP23S17, a byte at a time: Microchip DS20001952D. */
#pragma once

#include "sim/archive.h"

/* In the order of their addresses. Each has a byte for port A and one for port B. */
enum sim_x16_mcp_register {
	MCP_IODIR,
	MCP_IPOL,
	MCP_GPINTEN,
	MCP_DEFVAL,
	MCP_INTCON,
	MCP_IOCON,
	MCP_GPPU,
	MCP_INTF,
	MCP_INTCAP,
	MCP_GPIO, /* holds the pins as they were last seen */
	MCP_OLAT,
	MCP_REGISTER_COUNT,
};

struct sim_x16_mcp {
	uint8_t registers[MCP_REGISTER_COUNT][2];
	uint8_t pointer;
	bool is_addressed; /* by the frame in progress */
};

void sim_x16_mcp_reset(struct sim_x16_mcp *mcp);
/* `strapped` is the level of its three address pins. */
bool sim_x16_mcp_answers(const struct sim_x16_mcp *mcp, unsigned strapped, uint8_t opcode);
/* The port (0 or 1) whose pins the register at the pointer depends on, or -1. */
int sim_x16_mcp_watched_port(const struct sim_x16_mcp *mcp);
/* The pointer is at GPINTEN, from whose writing on a change of the pins counts. */
bool sim_x16_mcp_arms_interrupts(const struct sim_x16_mcp *mcp);
/* Shows it the levels of a port's pins. */
void sim_x16_mcp_see(struct sim_x16_mcp *mcp, int port, uint8_t pins);
uint8_t sim_x16_mcp_peek(const struct sim_x16_mcp *mcp);
/* Each ends a data byte, and moves the pointer on. */
void sim_x16_mcp_finish_read(struct sim_x16_mcp *mcp);
void sim_x16_mcp_write(struct sim_x16_mcp *mcp, uint8_t value);
void sim_x16_mcp_archive(struct sim_x16_mcp *mcp, const char *name, struct sim_archive *archive);

static inline uint16_t sim_x16_mcp_pair(const struct sim_x16_mcp *mcp,
					enum sim_x16_mcp_register which)
{
	return (uint16_t)(mcp->registers[which][0] | mcp->registers[which][1] << 8);
}
