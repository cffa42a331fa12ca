#include "core/production/locked.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

/* Others hold the lock for one small write. */
#define RETRY_MS 2
#define TIMEOUT_S 20

static bool is_still_named(struct nor_locked_file *file, const char *path)
{
	struct stat named;

	return realpath(path, file->path) && stat(file->path, &named) == 0 &&
	       fstat(file->fd, &file->info) == 0 && named.st_dev == file->info.st_dev &&
	       named.st_ino == file->info.st_ino;
}

bool nor_locked_open(struct nor_locked_file *file, const char *path, int flags, mode_t mode,
		     struct nor_error *error)
{
	for (unsigned waited_ms = 0; waited_ms < TIMEOUT_S * 1000; waited_ms += RETRY_MS) {
		file->fd = open(path, flags | O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, mode);
		if (file->fd < 0 || fstat(file->fd, &file->info) != 0)
			return nor_fail_errno(error, "open for writing", path);
		if (!S_ISREG(file->info.st_mode))
			return nor_fail(error, NOR_ERR_FILE, "name a file on a disk",
					"%s is not a regular file, so it cannot keep a record",
					path);

		bool locked = flock(file->fd, LOCK_EX | LOCK_NB) == 0;

		if (!locked && errno != EWOULDBLOCK)
			return nor_fail_errno(error, "lock", path);
		if (locked && is_still_named(file, path))
			return true;
		nor_locked_close(file);
		(void)poll(NULL, 0, RETRY_MS);
	}
	return nor_fail(error, NOR_ERR_FILE, "close the program that has it open, or let it go on",
			"%s has been locked by another program for %d s", path, TIMEOUT_S);
}

void nor_locked_close(struct nor_locked_file *file)
{
	if (file->fd >= 0)
		close(file->fd);
	file->fd = -1;
}
