#include "core/device/raw.h"

#include "core/device/device.h"

bool nor_raw_check(enum adapter_board board, const char *const *words, size_t count,
		   struct nor_raw_result *result, struct nor_error *error)
{
	const struct nor_protocol *protocol =
		board == ADAPTER_BOARD_SPI ? &nor_spi_protocol : &nor_parallel_protocol;

	return protocol->raw(NULL, words, count, result, error);
}

bool nor_raw_run(struct adapter *adapter, const char *const *words, size_t count,
		 struct nor_raw_result *result, struct nor_error *error)
{
	return nor_protocol_of(adapter)->raw(adapter, words, count, result, error);
}
