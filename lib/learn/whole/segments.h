/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A capture as the spectra of overlapping segments. Reference and observation share one grid:
 * bin k lies k bins from the LO, whatever their rates. The squares of the windows add up to one,
 * and a segment's energy is the waveform's mean power.
 */
#ifndef SBDPD_LEARN_WHOLE_SEGMENTS_H
#define SBDPD_LEARN_WHOLE_SEGMENTS_H

#include <sys/types.h>

#include "dsp/fft.h"
#include "learn/whole/lock.h"

/* A segment's transform at one rate. @time holds the segment, then its spectrum; and has a twin. */
struct sbdpd_transform {
	size_t size;
	struct sbdpd_fft *fft;
	float *window;
	float complex *time;
};

/* Windows @t->time and transforms it. */
void sbdpd_transform_run(struct sbdpd_transform *t);

static inline size_t sbdpd_transform_index(const struct sbdpd_transform *t, ssize_t bin)
{
	ssize_t size = (ssize_t)t->size;

	/* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): no transform is empty. */
	return (size_t)((bin % size + size) % size);
}

/**
 * struct sbdpd_segments - the grid, and spectra on it by segment and bin
 * @layout: the spectrum's
 * @sent: the reference
 * @capture: the observation
 * @length: carrier samples in a segment
 * @hop: from one to the next
 * @first: the first one's first carrier sample
 * @count: how many there are
 * @bin_hz: the distance between bins
 * @low: the lowest bin that is kept
 * @bins: how many are kept: what the receiver shows of the zones, the image and the LO
 * @working: the transform at the working rate
 * @observed: that at about the receiver's
 * @x: the carriers
 * @image: their conjugate
 * @line: a constant; one segment stands for all
 * @y: the observation
 * @own: what the receiver's own image, and its own DC offset, add to @y if they are of size one
 */
struct sbdpd_segments {
	const struct sbdpd_layout *layout;
	const struct sbdpd_sent *sent;
	const struct sbdpd_capture *capture;
	size_t length;
	size_t hop;
	size_t first;
	size_t count;
	double bin_hz;
	ssize_t low;
	size_t bins;
	struct sbdpd_transform working;
	struct sbdpd_transform observed;
	float complex *x;
	float complex *image;
	float complex *line;
	float complex *y;
	float complex *own[2];
};

/* Indices into a segment's bins. */
struct sbdpd_bins {
	size_t first;
	size_t end;
};

/*
 * Lays the grid over what @lock says was observed, and fills in the reference's spectra. Returns an
 * &enum sbdpd_trouble or -ENOMEM. Release @s whatever this returns.
 */
int sbdpd_segments_init(struct sbdpd_segments *s, const struct sbdpd_layout *layout,
			const struct sbdpd_sent *sent, const struct sbdpd_capture *capture,
			const struct sbdpd_lock *lock);
void sbdpd_segments_release(struct sbdpd_segments *s);

/* The first fills in one segment of @s->y. The second fills in all, and @s->own. */
void sbdpd_segments_observe(struct sbdpd_segments *s, size_t segment,
			    const struct sbdpd_lock *lock);
void sbdpd_segments_observe_all(struct sbdpd_segments *s, const struct sbdpd_lock *lock);

/* The kept bins within @range. */
struct sbdpd_bins sbdpd_segments_bins(const struct sbdpd_segments *s, struct sbdpd_range range);

static inline double sbdpd_segments_hz(const struct sbdpd_segments *s, double index)
{
	return ((double)s->low + index) * s->bin_hz;
}

/* When a segment starts. */
static inline double sbdpd_segments_time_s(const struct sbdpd_segments *s, size_t segment)
{
	return (double)(s->first + segment * s->hop) / (double)s->length / s->bin_hz;
}

#endif
