/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The one writer of files. A file appears, or replaces its old self, only when it is whole.
 * "-", pipes and devices are written directly.
 */
#ifndef SBDPD_IO_OUTPUT_H
#define SBDPD_IO_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

struct sbdpd_output;

struct sbdpd_output *sbdpd_output_open(const char *path);

/* The first failure sticks, and the commit reports it, so callers need not check each call. */
int sbdpd_output_write(struct sbdpd_output *output, const void *data, size_t bytes);
/* Formats in the C locale, whatever the program's. */
int sbdpd_output_printf(struct sbdpd_output *output, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Does all that a full disk can fail, so that several files can then be committed together. */
int sbdpd_output_prepare(struct sbdpd_output *output, bool sync);
/* Whether there is an old file to replace. */
bool sbdpd_output_replaces(const struct sbdpd_output *output);
/* Gives a prepared file a hidden second name beside @path, to free(); NULL where it cannot. */
char *sbdpd_output_link(const struct sbdpd_output *output, const char *path);
/* Prepares with @sync if that was not done, and puts the file in place. */
int sbdpd_output_commit(struct sbdpd_output *output);
/* Drops what was not committed. Takes NULL, and keeps errno. */
void sbdpd_output_free(struct sbdpd_output *output);

/* Whether @path is "-", a pipe or a device. */
bool sbdpd_output_is_stream(const char *path);

#endif
