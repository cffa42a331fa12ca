/* The order of the system calls that make a file durable. This program has its own two of them. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/durable.h"
#include "base/format.h"
#include "tests/support/testing.h"

static char calls[200];
static struct stat folder;
static mode_t failing_kind; /* S_IFREG, S_IFDIR or 0 */

int fsync(int fd)
{
	struct stat synced;

	assert_int_equal(fstat(fd, &synced), 0);
	if (synced.st_ino == folder.st_ino)
		format_append(calls, sizeof(calls), "sync folder; ");
	else
		format_append(calls, sizeof(calls), "sync %lld bytes; ", (long long)synced.st_size);
	if ((synced.st_mode & S_IFMT) != failing_kind)
		return (int)syscall(SYS_fsync, fd);
	errno = EIO;
	return -1;
}

int rename(const char *old, const char *new)
{
	format_append(calls, sizeof(calls), "rename; ");
	return renameat(AT_FDCWD, old, AT_FDCWD, new);
}

static void data_is_synced_before_the_rename_and_the_folder_after(void **state)
{
	static const struct {
		mode_t failing_kind;
		const char *calls, *contents;
	} cases[] = {
		{ 0, "sync 5 bytes; rename; sync folder; ", "newer" },
		{ S_IFREG, "sync 5 bytes; ", "old" },
		{ S_IFDIR, "sync 5 bytes; rename; sync folder; ", "newer" },
	};
	struct test_path path = test_scratch("file");

	(void)state;
	assert_int_equal(stat(test_scratch(".").text, &folder), 0);
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		test_write_file(path.text, "old", 3);
		calls[0] = '\0';
		failing_kind = cases[i].failing_kind;
		assert_int_equal(durable_replace(path.text, 0600, "newer", 5), !failing_kind);
		failing_kind = 0;
		assert_string_equal(calls, cases[i].calls);

		struct byte_buffer contents = test_read_file(path.text);

		assert_int_equal(contents.length, strlen(cases[i].contents));
		assert_memory_equal(contents.data, cases[i].contents, contents.length);
		byte_buffer_free(&contents);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(data_is_synced_before_the_rename_and_the_folder_after),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
