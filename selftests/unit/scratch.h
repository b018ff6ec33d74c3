/* SPDX-License-Identifier: GPL-2.0-only */
/* Files in a test's own folder, and checks on what the library says of them. */
#ifndef SBDPD_SCRATCH_H
#define SBDPD_SCRATCH_H

#include <stddef.h>

#include <sbdpd/error.h>

#include "harness.h"

#define ITEMS(array) (sizeof(array) / sizeof((array)[0]))

/* The library's call must succeed, or must fail with @part in its message. */
#define ASSERT_DONE(succeeded) do {					\
	ASSERT_TRUE(!!(succeeded))					\
		TH_LOG("%s: %s", #succeeded, sbdpd_last_error());	\
} while (0)
#define ASSERT_REFUSED(failed, part) do {		\
	ASSERT_TRUE(!!(failed));			\
	ASSERT_CONTAINS(sbdpd_last_error(), part);	\
} while (0)

void scratch_write(const char *path, const void *data, size_t bytes);
void scratch_text(const char *path, const char *text);
/* The file's first 64 KiB as a string, valid until the next call. */
const char *scratch_read(const char *path);
/* A path from which a pipe gives @data, which must fit into it. */
const char *scratch_pipe(const void *data, size_t bytes);
/* How many files the folder holds, hidden ones too. */
unsigned int scratch_count(void);

#endif
