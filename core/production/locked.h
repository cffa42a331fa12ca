/* A regular file that several processes and threads share, held by one at a time. */
#pragma once

#include <limits.h>
#include <sys/stat.h>

#include "base/error.h"

struct nor_locked_file {
	int fd; /* for reading and writing; -1 once closed */
	struct stat info;
	char path[PATH_MAX]; /* with no symbolic links */
};

/*
 * `flags` and `mode` are as for open(2). It is the file that has the name once the lock is held,
 * even if the holder before replaced it. Close it whatever the result.
 */
bool nor_locked_open(struct nor_locked_file *file, const char *path, int flags, mode_t mode,
		     struct nor_error *error);
void nor_locked_close(struct nor_locked_file *file);
