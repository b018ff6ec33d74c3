// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/error.h"
#include "io/input.h"

static int system_error(const char *name)
{
	return sbdpd_fail(errno ? errno : EIO, "%s: cannot read it: %m", name);
}

const char *sbdpd_input_name(const char *path)
{
	return strcmp(path, "-") ? path : "standard input";
}

int sbdpd_input_open(struct sbdpd_input_file *file, const char *path)
{
	const char *name = sbdpd_input_name(path);
	struct stat info;
	int err;

	*file = (struct sbdpd_input_file){ .bytes = -1 };
	do
		file->stream = name == path ? fopen(path, "rbe") : stdin;
	while (!file->stream && errno == EINTR);
	if (!file->stream)
		return system_error(name);
	file->name = strdup(name);
	if (!file->name) {
		err = sbdpd_no_memory();
	} else if (fstat(fileno(file->stream), &info)) {
		err = system_error(name);
	} else if (S_ISDIR(info.st_mode)) {
		err = sbdpd_fail(EISDIR, "%s: this is a folder; name a file in it", name);
	} else {
		file->origin = ftello(file->stream);
		if (S_ISREG(info.st_mode) && file->origin >= 0)
			file->bytes = info.st_size - file->origin;
		return 0;
	}
	sbdpd_input_close(file);
	return err;
}

void sbdpd_input_close(struct sbdpd_input_file *file)
{
	int saved = errno;

	if (file->stream && file->stream != stdin)
		fclose(file->stream);
	free(file->name);
	*file = (struct sbdpd_input_file){ 0 };
	errno = saved;
}

ssize_t sbdpd_input_read(struct sbdpd_input_file *file, void *data, size_t bytes)
{
	size_t got = fread(data, 1, bytes, file->stream);

	while (got < bytes && ferror(file->stream) && errno == EINTR) {
		clearerr(file->stream);
		got += fread((char *)data + got, 1, bytes - got, file->stream);
	}
	if (got < bytes && ferror(file->stream))
		return system_error(file->name);
	return (ssize_t)got;
}

int sbdpd_input_skip(struct sbdpd_input_file *file, uint64_t bytes)
{
	char waste[4096];

	while (bytes) {
		ssize_t got = sbdpd_input_read(file, waste,
					       bytes < sizeof(waste) ? bytes : sizeof(waste));

		if (got < 0)
			return (int)got;
		if (!got)
			return sbdpd_fail(EBADMSG, "%s: it is cut off inside a header", file->name);
		bytes -= got;
	}
	return 0;
}

int sbdpd_input_rewind(struct sbdpd_input_file *file)
{
	if (file->bytes < 0)
		return sbdpd_fail(ESPIPE,
				  "%s: a pipe cannot be read twice; save it to a file first",
				  file->name);
	return fseeko(file->stream, file->origin, SEEK_SET) ? system_error(file->name) : 0;
}

const char *sbdpd_path_extension(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot && !strchr(dot, '/') ? dot + 1 : "";
}

char *sbdpd_path_beside(const char *path, const char *name)
{
	const char *slash = strrchr(path, '/');
	int folder = slash && name[0] != '/' ? (int)(slash + 1 - path) : 0;
	char *joined;

	if (asprintf(&joined, "%.*s%s", folder, path, name) >= 0)
		return joined;
	sbdpd_no_memory();
	return NULL;
}
