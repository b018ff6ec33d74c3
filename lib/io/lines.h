/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The one reader of text. It takes UTF-8, UTF-16 and UTF-32, with or without a byte-order
 * mark, and any line ending. Other bytes pass through as they are.
 */
#ifndef SBDPD_IO_LINES_H
#define SBDPD_IO_LINES_H

#include <stdbool.h>

#define SBDPD_MAX_TEXT_BYTES	(16 << 20)

struct sbdpd_input_file;
struct sbdpd_lines;

/* Reads from @file, which must outlast the reader. Longer lines than @max_bytes are refused. */
struct sbdpd_lines *sbdpd_lines_new(struct sbdpd_input_file *file, unsigned long max_bytes);
void sbdpd_lines_free(struct sbdpd_lines *lines);

/* Returns 1 with a writable line without its ending, 0 at the end, or a negative errno value. */
int sbdpd_lines_next(struct sbdpd_lines *lines, char **line);
/* The number of the line last returned, from 1. */
unsigned long sbdpd_lines_number(const struct sbdpd_lines *lines);

/* A whole file, or "-", as a string to free(), with "\n" after each line; or NULL. */
char *sbdpd_text_load(const char *path);

/* Skips blanks, no-break spaces among them; the second also cuts them off the end. */
const char *sbdpd_skip_blanks(const char *text);
char *sbdpd_trim(char *text);

#endif
