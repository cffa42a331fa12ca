/* Reading and erasing the array, and the one driver of all x16 parts. */
#include <stdlib.h>

#include "core/parallel/x16_nor.h"

/* The words of which a span wants only one byte. */
struct edges {
	struct x16_nor_word head;
	struct x16_nor_word tail;
};

static bool has_head(const struct nor_span *span)
{
	return span->length && span->offset % 2;
}

static bool has_tail(const struct nor_span *span)
{
	return span->length && (span->offset + span->length) % 2;
}

static void queue_span(struct x16_nor *flash, const struct nor_span *span, struct edges *edges)
{
	uint32_t first = DIV_ROUND_UP(span->offset, 2);
	uint32_t end = (span->offset + span->length) / 2;

	if (has_head(span))
		x16_nor_queue_read_word(flash, first - 1, &edges->head);
	if (end > first)
		x16_nor_queue_read(flash, first, span->data + span->offset % 2, end - first);
	if (has_tail(span))
		x16_nor_queue_read_word(flash, end, &edges->tail);
}

static bool read_spans(struct nor_device *device, const struct nor_span *spans, size_t count,
		       struct nor_error *error)
{
	struct x16_nor *flash = x16_nor_of(device);
	struct edges *edges = calloc(MAX(count, 1), sizeof(*edges));

	if (!edges)
		return nor_fail_memory(error);
	device->lines_were_used = true;
	if (count)
		x16_nor_queue_fresh_address(flash, spans[0].offset / 2);
	for (size_t i = 0; i < count; i++)
		queue_span(flash, &spans[i], &edges[i]);

	bool ok = x16_nor_flush(flash, error);

	for (size_t i = 0; ok && i < count; i++) {
		if (has_head(&spans[i]))
			spans[i].data[0] = edges[i].head.bytes[1];
		if (has_tail(&spans[i]))
			spans[i].data[spans[i].length - 1] = edges[i].tail.bytes[0];
	}
	free(edges);
	return ok;
}

static bool run_erase(struct nor_device *device, uint32_t address, uint8_t opcode,
		      struct nor_duration time, struct nor_error *error)
{
	const struct x16_nor_op erasing = { .name = "erasing", .address = address, .time = time };

	x16_nor_family_of(device)->queue_erase(x16_nor_of(device), address, opcode);
	return x16_nor_await(device, &erasing, error) == X16_NOR_IDLE &&
	       x16_nor_return_to_array(device, address, error);
}

static bool erase_block(struct nor_device *device, const struct nor_eraser *eraser, uint32_t offset,
			struct nor_error *error)
{
	return run_erase(device, offset / 2, eraser->opcode, eraser->time, error);
}

static bool erase_chip(struct nor_device *device, struct nor_error *error)
{
	return run_erase(device, JEDEC_COMMAND_ADDRESS & x16_nor_of(device)->command_address_mask,
			 device->chip.chip_erase_opcode, device->chip.chip_erase, error);
}

static struct nor_costs costs(const struct nor_device *device)
{
	const struct x16_bus *bus = x16_nor_of(device)->bus;
	uint64_t read_ns = (uint64_t)bus->ops->read_ns(bus) * KIB(1) / 2;

	return (struct nor_costs){
		.read_ns_per_kib = (uint32_t)MIN(read_ns, UINT32_MAX),
		.program_ns_per_kib = x16_nor_program_ns_per_kib(device),
	};
}

static const struct nor_secid_driver *choose_secid(const struct nor_device *device)
{
	return device->chip.secid.factory_size ? x16_nor_family_of(device)->secid : NULL;
}

const struct nor_driver x16_nor_driver = {
	.read = read_spans,
	.program = x16_nor_program,
	.erase = erase_block,
	.erase_chip = erase_chip,
	.costs = costs,
	.locks = x16_nor_choose_locks,
	.secid = choose_secid,
};
