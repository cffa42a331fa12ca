/* FTDI's vendor requests, as libftdi 1.5 and the open FT4222H drivers send them. */
#pragma once

#include "adapters/usb/port.h"

#define SIM_VENDOR_OUT 0x40
#define SIM_VENDOR_IN 0xc0

/* bmRequestType in the high byte, bRequest in the low. */
enum sim_request {
	SIM_REQUEST_RESET = SIM_VENDOR_OUT << 8 | 0x00,
	SIM_REQUEST_SET_MODEM_LINES = SIM_VENDOR_OUT << 8 | 0x01,
	SIM_REQUEST_SET_FLOW_CONTROL = SIM_VENDOR_OUT << 8 | 0x02,
	SIM_REQUEST_SET_BAUD_RATE = SIM_VENDOR_OUT << 8 | 0x03,
	SIM_REQUEST_SET_DATA_FORMAT = SIM_VENDOR_OUT << 8 | 0x04,
	SIM_REQUEST_GET_STATUS = SIM_VENDOR_IN << 8 | 0x05,
	SIM_REQUEST_SET_EVENT_CHAR = SIM_VENDOR_OUT << 8 | 0x06,
	SIM_REQUEST_SET_ERROR_CHAR = SIM_VENDOR_OUT << 8 | 0x07,
	SIM_REQUEST_SET_LATENCY = SIM_VENDOR_OUT << 8 | 0x09,
	SIM_REQUEST_GET_LATENCY = SIM_VENDOR_IN << 8 | 0x0a,
	SIM_REQUEST_SET_BIT_MODE = SIM_VENDOR_OUT << 8 | 0x0b,
	SIM_REQUEST_GET_PINS = SIM_VENDOR_IN << 8 | 0x0c,
	SIM_REQUEST_FT4222H_GET = SIM_VENDOR_IN << 8 | 0x20,
	SIM_REQUEST_FT4222H_SET = SIM_VENDOR_OUT << 8 | 0x21,
	SIM_REQUEST_READ_EEPROM = SIM_VENDOR_IN << 8 | 0x90,
	SIM_REQUEST_WRITE_EEPROM = SIM_VENDOR_OUT << 8 | 0x91,
	SIM_REQUEST_ERASE_EEPROM = SIM_VENDOR_OUT << 8 | 0x92,
};

/* wValue of SIM_REQUEST_RESET. */
enum sim_reset {
	SIM_RESET_PORT,
	SIM_PURGE_COMMANDS,
	SIM_PURGE_REPLIES,
};

static inline unsigned sim_request_of(const struct usb_control *request)
{
	return (unsigned)request->request_type << 8 | request->request;
}
