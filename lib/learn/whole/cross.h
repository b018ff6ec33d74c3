/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Measuring. Neighbouring bins are pooled into groups, over which a delay turns all bins nearly
 * alike. So the cross-spectra of the functions, the image, the constant, what the cap
 * cut off, and E,
 *
 *	C_g[i][j] = mean over segments of the sum over the bins of g of  conj(S_i) S_j
 *
 * hold all that a capture can tell about any candidate, at any delay.
 */
#ifndef SBDPD_LEARN_WHOLE_CROSS_H
#define SBDPD_LEARN_WHOLE_CROSS_H

#include "learn/whole/ceiling.h"
#include "learn/whole/error.h"

#define SBDPD_MAX_GROUPS	320
#define SBDPD_MAX_SIGNALS	(SBDPD_MAX_FUNCTIONS + 4)

/**
 * struct sbdpd_group - neighbouring bins
 * @bins: which
 * @hz: their middle
 * @zone: the zone whose injection reaches them, or -1
 * @channel: the channel that occupies them, or -1
 * @sums: C_g, of which only i >= j is filled in; by i, and then real and imaginary parts by j
 */
struct sbdpd_group {
	struct sbdpd_bins bins;
	double hz;
	int zone;
	int channel;
	double *sums;
};

/**
 * struct sbdpd_cross - one capture's cross-spectra
 * @segments: the capture
 * @catalogue: the candidates
 * @excess: the place of what the cap cut off among the signals
 * @error: that of E, which is the last
 * @pitch: their number, rounded up
 * @rows: how many segments the means are over
 * @groups: how many of @group there are
 * @group: by rising frequency
 */
struct sbdpd_cross {
	struct sbdpd_segments *segments;
	const struct sbdpd_catalogue *catalogue;
	size_t excess;
	size_t error;
	size_t pitch;
	size_t rows;
	size_t groups;
	struct sbdpd_group group[SBDPD_MAX_GROUPS];
};

/* Returns 0 or -ENOMEM. Release @cross whatever this returns. */
int sbdpd_cross_init(struct sbdpd_cross *cross, struct sbdpd_segments *segments,
		     const struct sbdpd_linear *linear,
		     const struct sbdpd_injection *injection);
void sbdpd_cross_release(struct sbdpd_cross *cross);

static inline double complex sbdpd_cross_at(const struct sbdpd_cross *cross,
					    const struct sbdpd_group *group, size_t i, size_t j)
{
	const double *row = group->sums + 2 * cross->pitch * (i > j ? i : j);

	return (i > j ? CMPLX(row[j], row[cross->pitch + j]) :
			CMPLX(row[i], -row[cross->pitch + i])) / (double)cross->rows;
}

/* What @candidate's signal is multiplied by in @group; 0 where it does not reach. */
double complex sbdpd_cross_turn(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
				const struct sbdpd_candidate *candidate);

/* The power that would be left of E in @group, if @change were added to the weights. */
double sbdpd_cross_left(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
			const double complex *change);

#endif
