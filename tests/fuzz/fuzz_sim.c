/* The simulator file, past its checksum. A state that loads must also be safe to run. */
#include <ctype.h>

#include "base/random.h"
#include "core/engine/read.h"
#include "sim/sim.h"
#include "tests/fuzz/fuzz.h"

/* Weak, because only libFuzzer has it and only libFuzzer calls the mutator. */
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

/* Blind changes mostly break the JSON or its stored length; a changed digit reaches a field. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
	uint64_t state = seed;

	if (!size || random_below(&state, 4) == 0)
		return LLVMFuzzerMutate(data, size, max_size);
	for (int tries = 0; tries < 100; tries++) {
		uint8_t *place = &data[random_below(&state, (uint32_t)size)];

		if (isdigit(*place)) {
			*place =
				(uint8_t)('0' + random_below(&state, 1 + random_below(&state, 10)));
			break;
		}
	}
	return size;
}

static void use_chip(struct adapter *adapter)
{
	const struct nor_device_options options = { .clock_hz = NOR_SAFE_CLOCK_HZ, .vio_mv = 1800 };
	const struct nor_context context = { 0 };
	struct nor_device device;
	struct nor_error error = { 0 };
	uint8_t bytes[16];

	if (!nor_device_open(&device, &context, adapter, &options, &error))
		return;
	nor_read(&device, (struct nor_span){ .length = sizeof(bytes), .data = bytes }, &error);
	nor_device_close(&device, &error);
}

static void run_briefly(struct sim *sim)
{
	const struct adapter_choice any = { 0 };
	struct nor_error fault = { 0 };
	enum adapter_board board;

	FUZZ_REQUIRE(adapter_board_parse(sim_recipe(sim)->board, &board, &fault));

	struct adapter *adapter =
		adapter_open(sim_usb_host(sim), &any, board, NOR_SAFE_CLOCK_HZ, &fault);

	if (adapter) {
		use_chip(adapter);
		adapter_close(adapter, &fault);
	}
	sim_power_cycle(sim);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct nor_error error = { 0 };
	struct sim *sim = sim_load_memory(data, size, true, &error);

	FUZZ_REQUIRE(sim || error.message[0]);
	if (sim)
		run_briefly(sim);
	FUZZ_REQUIRE(sim_close(sim, &error));
	return 0;
}
