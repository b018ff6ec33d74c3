// SPDX-License-Identifier: LGPL-2.1-or-later
#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <sbdpd/samples.h>

#include "core/error.h"
#include "core/temporary.h"
#include "dsp/random.h"
#include "io/input.h"
#include "io/output.h"

#define MAX_LINKS	40
#define NAME_TRIES	100
#define PIPE_BYTES	(1 << 20)

/**
 * struct sbdpd_output - a file in the making
 * @fd: where the bytes go
 * @old_fd: the file being replaced. While it is held, the rename need not free its blocks,
 *	which can take long enough for a kill to fall between two commits.
 * @error: the first failure's errno value
 * @prepared: sbdpd_output_prepare() has run
 * @sync: it waited for the disk
 * @name: for messages
 * @target: the path to replace, past any symbolic links; NULL for a stream
 * @draft: the name beside @target that the file has until the commit, if it has one yet
 * @ticket: lists @draft as temporary
 * @held: how many bytes wait in @buffer
 * @buffer: gathers small writes
 */
struct sbdpd_output {
	int fd;
	int old_fd;
	int error;
	bool prepared;
	bool sync;
	char *name;
	char *target;
	char *draft;
	unsigned int ticket;
	size_t held;
	char buffer[16384];
};

static int fail(struct sbdpd_output *output, int code)
{
	if (!output->error)
		output->error = code;
	errno = output->error;
	return sbdpd_fail(errno, "%s: cannot write it: %m", output->name);
}

bool sbdpd_output_is_stream(const char *path)
{
	struct stat info;

	if (!strcmp(path, "-") || !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/stderr") ||
	    !strncmp(path, "/dev/fd/", 8) || !strncmp(path, "/proc/self/fd/", 14))
		return true;
	return !stat(path, &info) && !S_ISREG(info.st_mode) && !S_ISDIR(info.st_mode);
}

static int open_stream(struct sbdpd_output *output, const char *path)
{
	if (!strcmp(path, "-")) {
		fflush(stdout);
		output->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	} else {
		do
			output->fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
		while (output->fd < 0 && errno == EINTR);
	}
	if (output->fd < 0)
		return -errno;
	/* A deep pipe wakes its two ends less often. On anything else this just fails. */
	fcntl(output->fd, F_SETPIPE_SZ, PIPE_BYTES);
	return 0;
}

static char *follow_links(const char *path)
{
	char *target = strdup(path), link[PATH_MAX];

	for (int hops = 0; target && hops < MAX_LINKS; hops++) {
		ssize_t length = readlink(target, link, sizeof(link) - 1);
		char *next;

		if (length < 0)
			break;
		link[length] = '\0';
		next = sbdpd_path_beside(target, link);
		free(target);
		target = next;
	}
	return target;
}

/* Gives the open file a hidden name of its own, or makes a file with one. */
static int name_draft(struct sbdpd_output *output)
{
	struct timespec now;
	uint64_t state;
	int err = -EEXIST;

	clock_gettime(CLOCK_REALTIME, &now);
	state = (uint64_t)getpid() << 32 | now.tv_nsec;
	for (int tries = 0; tries < NAME_TRIES && err == -EEXIST; tries++) {
		char name[32], self[32], *draft;
		int result;

		snprintf(name, sizeof(name), ".sbdpd-%08x", (unsigned int)sbdpd_random(&state));
		snprintf(self, sizeof(self), "/proc/self/fd/%d", output->fd);
		draft = sbdpd_path_beside(output->target, name);
		if (!draft)
			return -ENOMEM;
		output->ticket = sbdpd_temporary_add(draft);
		if (output->fd >= 0) {
			result = linkat(AT_FDCWD, self, AT_FDCWD, draft, AT_SYMLINK_FOLLOW);
		} else {
			output->fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
			result = output->fd;
		}
		if (result >= 0) {
			output->draft = draft;
			return 0;
		}
		err = -errno;
		sbdpd_temporary_forget(&output->ticket);
		free(draft);
	}
	return err;
}

static int open_folder(const struct sbdpd_output *output, int flags)
{
	char *folder = sbdpd_path_beside(output->target, ".");
	int fd = folder ? open(folder, flags | O_CLOEXEC, 0666) : -1;

	free(folder);
	return fd;
}

static int open_file(struct sbdpd_output *output, const char *path)
{
	struct stat old = { 0 };
	int err;

	output->target = follow_links(path);
	if (!output->target)
		return -ENOMEM;
	output->old_fd = open(output->target, O_PATH | O_CLOEXEC);
	if (output->old_fd < 0 && (errno != ENOENT || !*path))
		return -errno;
	if (output->old_fd >= 0 && (fstat(output->old_fd, &old) || access(output->target, W_OK)))
		return -errno;
	if (S_ISDIR(old.st_mode))
		return -EISDIR;
	/* A file with no name leaves nothing behind after a kill, but not every system has them. */
	if (!access("/proc/self/fd", X_OK))
		output->fd = open_folder(output, O_TMPFILE | O_WRONLY);
	err = output->fd < 0 ? name_draft(output) : 0;
	if (err || output->old_fd < 0)
		return err;
	/* Only root may keep another's ownership, and some file systems have no modes. */
	if (fchown(output->fd, old.st_uid, old.st_gid))
		old.st_mode &= ~(S_ISUID | S_ISGID);
	fchmod(output->fd, old.st_mode & 07777);
	return 0;
}

struct sbdpd_output *sbdpd_output_open(const char *path)
{
	struct sbdpd_output *output = calloc(1, sizeof(*output));
	int err;

	if (output)
		output->name = strdup(strcmp(path, "-") ? path : "standard output");
	if (!output || !output->name) {
		free(output);
		sbdpd_no_memory();
		return NULL;
	}
	output->fd = -1;
	output->old_fd = -1;
	err = sbdpd_output_is_stream(path) ? open_stream(output, path) : open_file(output, path);
	if (!err)
		return output;
	fail(output, -err);
	sbdpd_output_free(output);
	return NULL;
}

static int write_all(struct sbdpd_output *output, const char *data, size_t bytes)
{
	while (bytes && !output->error) {
		ssize_t done = write(output->fd, data, bytes);

		if (done < 0 && errno == EAGAIN) {
			poll(&(struct pollfd){ .fd = output->fd, .events = POLLOUT }, 1, -1);
		} else if (done > 0) {
			data += done;
			bytes -= done;
		} else if (!done || errno != EINTR) {
			output->error = done ? errno : ENOSPC;
		}
	}
	return output->error ? fail(output, 0) : 0;
}

static int flush(struct sbdpd_output *output)
{
	size_t held = output->held;

	output->held = 0;
	return write_all(output, output->buffer, held);
}

int sbdpd_output_write(struct sbdpd_output *output, const void *data, size_t bytes)
{
	if (output->error || bytes > sizeof(output->buffer) - output->held) {
		int err = flush(output);

		return err ? err : write_all(output, data, bytes);
	}
	if (bytes)
		memcpy(output->buffer + output->held, data, bytes);
	output->held += bytes;
	return 0;
}

int sbdpd_output_printf(struct sbdpd_output *output, const char *format, ...)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL), old = uselocale(plain);
	va_list args;
	int length;
	char *text;

	va_start(args, format);
	length = vasprintf(&text, format, args);
	va_end(args);
	uselocale(old);
	freelocale(plain);
	if (length < 0)
		return fail(output, ENOMEM);
	length = sbdpd_output_write(output, text, length);
	free(text);
	return length;
}

int sbdpd_output_prepare(struct sbdpd_output *output, bool sync)
{
	int err = flush(output);

	if (err || output->prepared || !output->target)
		return err;
	output->prepared = true;
	output->sync = sync;
	if (sync && fsync(output->fd) && errno != EINVAL)
		return fail(output, errno);
	err = output->draft ? 0 : name_draft(output);
	if (close(output->fd) && !err)
		err = -errno;
	output->fd = -1;
	return err ? fail(output, -err) : 0;
}

bool sbdpd_output_replaces(const struct sbdpd_output *output)
{
	return output->old_fd >= 0;
}

char *sbdpd_output_link(const struct sbdpd_output *output, const char *path)
{
	char name[48], *alias;

	if (!output->draft)
		return NULL;
	snprintf(name, sizeof(name), "%s.data", basename(output->draft));
	alias = sbdpd_path_beside(path, name);
	if (alias && !link(output->draft, alias))
		return alias;
	free(alias);
	return NULL;
}

int sbdpd_output_commit(struct sbdpd_output *output)
{
	int err = sbdpd_output_prepare(output, true);

	if (err || !output->draft)
		return err;
	if (rename(output->draft, output->target))
		return fail(output, errno);
	free(output->draft);
	output->draft = NULL;
	return 0;
}

void sbdpd_output_free(struct sbdpd_output *output)
{
	int saved = errno, folder = -1;

	if (!output)
		return;
	/* The rename is made to last here, so that no wait falls between two commits. */
	if (output->draft)
		unlink(output->draft);
	else if (output->sync && !output->error)
		folder = open_folder(output, O_RDONLY | O_DIRECTORY);
	if (folder >= 0) {
		fsync(folder);
		close(folder);
	}
	if (output->fd >= 0)
		close(output->fd);
	if (output->old_fd >= 0)
		close(output->old_fd);
	sbdpd_temporary_forget(&output->ticket);
	free(output->name);
	free(output->target);
	free(output->draft);
	free(output);
	errno = saved;
}

int sbdpd_path_check_writable(const char *path)
{
	struct sbdpd_output *output;

	if (sbdpd_output_is_stream(path))
		return 0;
	output = sbdpd_output_open(path);
	if (!output)
		return -errno;
	sbdpd_output_free(output);
	return 0;
}
