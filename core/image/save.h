/* Writing an image file. An existing file is replaced whole or not at all. */
#pragma once

#include "core/image/file_format.h"
#include "core/image/image.h"

struct nor_save_options {
	enum nor_format format; /* NOR_FORMAT_AUTO: by the extension, failing that raw binary */
	uint64_t base;		/* added to the addresses in HEX and S-records */
};

/* The format that nor_image_save would write. */
enum nor_format nor_image_save_format(const char *path, const struct nor_save_options *options);

/*
 * Whether data from `address` on, `length` bytes from first to last, could be saved: the format
 * can be written and holds those addresses, and the file can be created. It leaves nothing behind.
 */
bool nor_image_save_check(const char *path, const struct nor_save_options *options,
			  uint64_t address, uint64_t length, struct nor_error *error);

/*
 * `path` is "-" for standard output, and is compressed if it ends in .gz. Raw binary runs from
 * the lowest to the highest address, with gaps as FF.
 */
bool nor_image_save(const char *path, const struct nor_image *image,
		    const struct nor_save_options *options, struct nor_error *error);
/* The same for one run of bytes at `address`. */
bool nor_image_save_bytes(const char *path, uint64_t address, const uint8_t *data, size_t length,
			  const struct nor_save_options *options, struct nor_error *error);
