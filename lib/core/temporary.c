// SPDX-License-Identifier: LGPL-2.1-or-later
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <sbdpd/temporary.h>

#include "core/temporary.h"

#define MAX_PATHS	64

/* Whoever takes a path out of its slot owns it, so a signal handler needs no lock. */
static char *_Atomic paths[MAX_PATHS];
static char *_Atomic removed[MAX_PATHS];

unsigned int sbdpd_temporary_add(const char *path)
{
	char *copy = strdup(path);

	for (unsigned int i = 0; copy && i < MAX_PATHS; i++) {
		char *empty = NULL;

		if (atomic_compare_exchange_strong(&paths[i], &empty, copy))
			return i + 1; /* NOLINT(clang-analyzer-unix.Malloc): the slot has it. */
	}
	free(copy);
	return 0;
}

void sbdpd_temporary_forget(unsigned int *ticket)
{
	if (*ticket)
		free(atomic_exchange(&paths[*ticket - 1], NULL));
	*ticket = 0;
}

/* opendir() would allocate. */
void sbdpd_empty_folder(const char *path)
{
	int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	struct dirent64 entries[8];
	long bytes;

	if (folder < 0)
		return;
	while ((bytes = syscall(SYS_getdents64, folder, entries, sizeof(entries))) > 0) {
		for (long at = 0; at < bytes;) {
			const struct dirent64 *entry = (const void *)((const char *)entries + at);

			unlinkat(folder, entry->d_name, 0);
			at += entry->d_reclen;
		}
	}
	close(folder);
}

void sbdpd_remove_temporary_files(void)
{
	int saved = errno;

	for (unsigned int i = 0; i < MAX_PATHS; i++) {
		char *path = atomic_exchange(&paths[i], NULL);

		if (!path)
			continue;
		/* A handler may not free it, and a leak checker should not count it. */
		removed[i] = path;
		if (unlink(path)) {
			sbdpd_empty_folder(path);
			rmdir(path);
		}
	}
	errno = saved;
}
