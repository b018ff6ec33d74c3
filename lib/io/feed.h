/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One of a source's files: counts at a whole multiple of its rate, with a look ahead. */
#ifndef SBDPD_IO_FEED_H
#define SBDPD_IO_FEED_H

#include <complex.h>
#include <stdbool.h>

#include "io/reader.h"

/**
 * struct sbdpd_feed - one file, zeroed before it is opened
 * @reader: the file
 * @rate_hz: its own rate
 * @factor: by how much it is raised
 * @ahead: I, Q that sbdpd_feed_peek() has read early
 * @ahead_count: how many samples
 * @ahead_used: how many of them have been passed on
 * @resampler: if @factor is above 1
 * @floats: the resampler's input, then its output in @raised
 * @raised: what the resampler has made
 * @raised_count: how many samples
 * @raised_used: how many of them have been passed on
 * @flush: silence still to go into the resampler once the file has @ended
 * @ended: the resampler has had the whole file
 * @saturations: raised values that passed full scale
 */
struct sbdpd_feed {
	struct sbdpd_reader *reader;
	double rate_hz;
	unsigned int factor;
	int16_t *ahead;
	size_t ahead_count;
	size_t ahead_used;
	struct sbdpd_resampler *resampler;
	float complex *floats;
	float complex *raised;
	size_t raised_count;
	size_t raised_used;
	size_t flush;
	bool ended;
	uint64_t saturations;
};

int sbdpd_feed_open(struct sbdpd_feed *feed, const char *path,
		    const struct sbdpd_read_options *options);
void sbdpd_feed_close(struct sbdpd_feed *feed);

/*
 * Both come before the first read. The peek makes the spectrum of the file's start, or NULL. It
 * halves @bins until that many @segments fit.
 */
struct sbdpd_spectrum *sbdpd_feed_peek(struct sbdpd_feed *feed, size_t bins, size_t segments);
int sbdpd_feed_raise(struct sbdpd_feed *feed, unsigned int factor, double width_hz);

/* As sbdpd_reader_read_ci16(). */
ssize_t sbdpd_feed_read(struct sbdpd_feed *feed, int16_t *iq, size_t count);
int sbdpd_feed_rewind(struct sbdpd_feed *feed);

#endif
