/* The host's side of a channel: the transfers that it has in flight. */
#include <string.h>

#include "base/buffer.h"
#include "sim/usb/channel.h"

bool sim_channel_submit(struct sim_channel *channel, struct usb_transfer *transfer, bool doomed)
{
	struct sim_pipe *pipe = transfer->in ? &channel->in : &channel->out;

	if (pipe->first > pipe->count / 2) {
		pipe->count -= pipe->first;
		pipe->active -= pipe->first;
		memmove(pipe->flights, pipe->flights + pipe->first,
			pipe->count * sizeof(*pipe->flights));
		pipe->first = 0;
	}

	struct sim_flight *flights =
		array_reserve(pipe->flights, &pipe->capacity, pipe->count + 1, sizeof(*flights));

	if (!flights)
		return false;
	pipe->flights = flights;
	flights[pipe->count++] = (struct sim_flight){ .transfer = transfer,
						      .status = USB_PENDING,
						      .doomed = doomed };
	sim_channel_start_packets(channel);
	return true;
}

static void hand_back(const struct sim_flight *flight, enum usb_status unless_ended)
{
	flight->transfer->actual = flight->actual;
	flight->transfer->status = flight->status == USB_PENDING ? unless_ended : flight->status;
}

bool sim_channel_deliver(struct sim_channel *channel)
{
	struct sim_pipe *pipes[] = { &channel->out, &channel->in };
	bool any = false;

	for (size_t i = 0; i < ARRAY_LEN(pipes); i++) {
		for (; sim_pipe_news_ps(pipes[i]) <= channel->clock_ps; any = true)
			hand_back(&pipes[i]->flights[pipes[i]->first++], USB_PENDING);
	}
	return any;
}

void sim_channel_deliver_through(struct sim_channel *channel, const struct usb_transfer *transfer)
{
	struct sim_pipe *pipe = transfer->in ? &channel->in : &channel->out;

	while (transfer->status == USB_PENDING)
		hand_back(&pipe->flights[pipe->first++], USB_PENDING);
}

const struct sim_flight *sim_channel_find(const struct sim_channel *channel,
					  const struct usb_transfer *transfer)
{
	const struct sim_pipe *pipe = transfer->in ? &channel->in : &channel->out;

	for (size_t i = pipe->first; i < pipe->count; i++)
		if (pipe->flights[i].transfer == transfer)
			return &pipe->flights[i];
	return NULL;
}

void sim_channel_cancel(struct sim_channel *channel, const struct sim_flight *flight)
{
	struct sim_pipe *pipe = flight->transfer->in ? &channel->in : &channel->out;
	size_t index = (size_t)(flight - pipe->flights);

	hand_back(flight, USB_CANCELLED);
	if (index == pipe->active)
		pipe->landing_ps = SIM_NEVER;
	memmove(pipe->flights + index, flight + 1, (--pipe->count - index) * sizeof(*flight));
	sim_channel_start_packets(channel);
}

bool sim_channel_abort(struct sim_channel *channel, enum usb_status status)
{
	const struct sim_pipe *pipes[] = { &channel->out, &channel->in };
	bool any = false;

	for (size_t i = 0; i < ARRAY_LEN(pipes); i++) {
		for (size_t at = pipes[i]->first; at < pipes[i]->count; at++, any = true)
			hand_back(&pipes[i]->flights[at], status);
	}
	sim_channel_forget(channel);
	return any;
}

static void empty_pipe(struct sim_pipe *pipe)
{
	*pipe = (struct sim_pipe){
		.flights = pipe->flights,
		.capacity = pipe->capacity,
		.landing_ps = SIM_NEVER,
	};
}

void sim_channel_forget(struct sim_channel *channel)
{
	empty_pipe(&channel->out);
	empty_pipe(&channel->in);
	channel->cut_ps = SIM_NEVER;
}
