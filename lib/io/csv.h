/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* I,Q samples as text, one on each line. */
#ifndef SBDPD_IO_CSV_H
#define SBDPD_IO_CSV_H

#include <complex.h>

#include "io/input.h"

struct sbdpd_csv;

/* Reads from @file, which must outlast the reader. */
struct sbdpd_csv *sbdpd_csv_new(struct sbdpd_input_file *file);
void sbdpd_csv_free(struct sbdpd_csv *csv);

/* Returns 1 with the next sample, 0 at the end, or a negative errno value. */
int sbdpd_csv_next(struct sbdpd_csv *csv, float complex *sample);
/* The line that the last sample stood on. */
unsigned long sbdpd_csv_line(const struct sbdpd_csv *csv);

#endif
