/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the samples lie in a binary file, as SigMF metadata or a WAV header tells it. */
#ifndef SBDPD_IO_LAYOUT_H
#define SBDPD_IO_LAYOUT_H

#include <stdint.h>

#include "io/encoding.h"
#include "io/input.h"

#define SBDPD_MAX_RATE_HZ	1e12

/* @bytes that are not samples stand before sample number @sample. */
struct sbdpd_gap {
	uint64_t sample;
	uint64_t bytes;
};

/**
 * struct sbdpd_layout - how to read a binary file
 * @encoding: of the samples
 * @rate_hz: as stated, if @has_rate
 * @has_rate: the file states its rate
 * @start_bytes: a header that has been read already
 * @data_bytes: how many bytes of samples there are, or 0 if they run to the end
 * @trailing_bytes: to leave out at the end
 * @gaps: in order; from malloc()
 * @gap_count: how many
 */
struct sbdpd_layout {
	struct sbdpd_encoding encoding;
	double rate_hz;
	bool has_rate;
	uint64_t start_bytes;
	uint64_t data_bytes;
	uint64_t trailing_bytes;
	struct sbdpd_gap *gaps;
	size_t gap_count;
};

/* One file of the recording that @path names by either file or by its stem, to free(). */
char *sbdpd_sigmf_path(const char *path, const char *extension);
/* Whether @path has one of the recording's two extensions, or is the stem of one that exists. */
bool sbdpd_sigmf_is_named(const char *path);
/* Reads the meta file at @meta, and opens the data file as @file. */
int sbdpd_sigmf_open(const char *meta, struct sbdpd_layout *layout, struct sbdpd_input_file *file);

struct sbdpd_output;

/* @description and @dataset, the name of a data file that is not the usual one, may be NULL. */
int sbdpd_sigmf_write(struct sbdpd_output *meta, struct sbdpd_encoding encoding, double rate_hz,
		      const char *description, const char *dataset);

/* Reads @file up to its first sample. */
int sbdpd_wav_open(struct sbdpd_input_file *file, struct sbdpd_layout *layout);

#endif
