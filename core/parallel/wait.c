/* Waiting for a write to end. */
#include "core/parallel/x16_nor.h"

/* RY/BY# falls 90 ns after WE# rises (DS20005002D, T_BUSY); inferred for other makers' parts. */
#define READY_FALLS_NS 500
#define DEADLINE_MARGIN_NS (50 * NS_PER_MS)
#define PAUSES_PER_WAIT 64

/* Whether a look at RY/BY# could still show it to be wired, and so shorten later waits. */
static bool ready_is_worth_proving(const struct nor_device *device)
{
	const struct x16_nor *flash = x16_nor_of(device);

	return flash->bus->waits_on_ready && !flash->ready_is_wired &&
	       (device->chip.x16.has_ready_pin || flash->family->may_have_ready_pin);
}

void x16_nor_queue_wait(struct nor_device *device, struct nor_duration time)
{
	struct x16_nor *flash = x16_nor_of(device);

	if (flash->ready_is_wired)
		flash->bus->ops->queue_wait_ready(flash->bus, time.max_us * NS_PER_US);
	else
		x16_nor_queue_delay(flash, time.max_us * NS_PER_US);
}

void x16_nor_pause(struct x16_nor *flash, uint64_t start_ns)
{
	adapter_sleep_ns(flash->adapter,
			 (adapter_now_ns(flash->adapter) - start_ns) / PAUSES_PER_WAIT);
}

static enum x16_nor_state poll_until_idle(struct nor_device *device, const struct x16_nor_op *op,
					  struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	const struct x16_nor_family *family = x16_nor_family_of(device);
	uint64_t limit_ns = 2 * NS_PER_US * op->time.max_us + DEADLINE_MARGIN_NS;
	enum x16_nor_state state = family->poll(device, op, error);
	uint64_t start_ns = adapter_now_ns(flash->adapter);

	while (state == X16_NOR_BUSY) {
		/* Noted before the poll, so that a stalled host cannot blame the chip. */
		bool is_last_poll = adapter_now_ns(flash->adapter) - start_ns > limit_ns;

		state = family->poll(device, op, error);
		if (state == X16_NOR_BUSY && is_last_poll) {
			flash->state_is_unknown = true;
			nor_fail_as(
				error, NOR_REASON_CHIP_BUSY,
				device->chip.x16.has_reset_pin
					? NOR_ADVICE_HUNG
					: "check the supply, switch the chip off and on, and "
					  "repeat the command",
				"the chip is still busy %s at or before 0x%x, long after the %u us "
				"that it may take",
				op->name, 2 * op->address, op->time.max_us);
			return X16_NOR_FAILED;
		}
		if (state == X16_NOR_BUSY)
			x16_nor_pause(flash, start_ns);
	}
	return state;
}

enum x16_nor_state x16_nor_await(struct nor_device *device, const struct x16_nor_op *op,
				 struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	uint8_t pins = X16_PIN_READY;

	if (ready_is_worth_proving(device)) {
		x16_nor_queue_delay(flash, READY_FALLS_NS);
		x16_nor_queue_sense(flash, &pins);
	}
	if (flash->ready_is_wired &&
	    op->time.max_us * NS_PER_US <= X16_NOR_LONGEST_STREAMED_WAIT_NS)
		x16_nor_queue_wait(device, op->time);
	else
		x16_nor_queue_delay(flash, MIN(op->time.typical_us * NS_PER_US,
					       X16_NOR_LONGEST_STREAMED_WAIT_NS) +
						   X16_NOR_DATA_VALID_NS);

	enum x16_nor_state state = poll_until_idle(device, op, error);

	if (state == X16_NOR_IDLE && !(pins & X16_PIN_READY)) {
		if (!x16_nor_sense(flash, &pins, error))
			return X16_NOR_FAILED;
		flash->ready_is_wired = pins & X16_PIN_READY;
	}
	return state;
}

bool x16_nor_await_in_full(struct nor_device *device, const struct x16_nor_op *op,
			   struct nor_error *error)
{
	x16_nor_queue_delay(x16_nor_of(device),
			    op->time.max_us * NS_PER_US + X16_NOR_DATA_VALID_NS);
	return poll_until_idle(device, op, error) == X16_NOR_IDLE;
}

bool x16_nor_return_to_array(struct nor_device *device, uint32_t address, struct nor_error *error)
{
	const struct x16_nor_family *family = x16_nor_family_of(device);

	if (!family->queue_read_array)
		return true;
	family->queue_read_array(x16_nor_of(device), address);
	return x16_nor_flush(x16_nor_of(device), error);
}
