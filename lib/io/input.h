/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file or pipe that is being read, with the name that its errors carry. */
#ifndef SBDPD_IO_INPUT_H
#define SBDPD_IO_INPUT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

/* @bytes is the size, or -1 for a pipe. Offsets count from @origin, where reading began. */
struct sbdpd_input_file {
	FILE *stream;
	char *name;
	int64_t bytes;
	int64_t origin;
};

/* "standard input" for "-". */
const char *sbdpd_input_name(const char *path);

int sbdpd_input_open(struct sbdpd_input_file *file, const char *path);
/* Takes a zeroed @file too, and keeps errno. */
void sbdpd_input_close(struct sbdpd_input_file *file);

/* Returns fewer than @bytes only at the end; or a negative errno value. */
ssize_t sbdpd_input_read(struct sbdpd_input_file *file, void *data, size_t bytes);
/* Fails if the file ends first. */
int sbdpd_input_skip(struct sbdpd_input_file *file, uint64_t bytes);
int sbdpd_input_rewind(struct sbdpd_input_file *file);

/* What follows the last dot of the file's own name, or "". */
const char *sbdpd_path_extension(const char *path);
/* @name in the folder that holds @path, to free(); or NULL. */
char *sbdpd_path_beside(const char *path, const char *name);

#endif
