/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The power in a sub-band, summed over captures. A spur grows steeply with the carriers, so a few
 * peaks may hold most of it. For a recording, the mean is therefore taken by stratified sampling:
 *
 *	mean |e|^2 = sum over drives k of  (the recording's share of k) (mean |e|^2 seen at k)
 */
#ifndef SBDPD_LEARN_TALLY_H
#define SBDPD_LEARN_TALLY_H

#include "learn/visit.h"

#define SBDPD_MAX_PARTS	1024

/* Sums over the instants of one drive: their length, and |e|^2 and |e|^4 times that. */
struct sbdpd_stratum {
	double seconds;
	double sum;
	double squares;
};

/**
 * struct sbdpd_tally - captures of one sub-band under the same coefficients; all zero for none
 * @captures: how many; the fields up to @clipped are sums over them
 * @carriers: the carriers' power at the DAC. The other powers refer to the same point, through
 *	the loop's gain at the carriers.
 * @noise: the white noise's power
 * @inverse_gain: 1 over that gain, as a power
 * @clipped: the share of the observation that the receiver clipped
 * @centre_hz: the sub-band's centre
 * @width_hz: the width that the receiver showed
 * @carriers_dbfs: the carriers' power while they are on
 * @cancelled: they had an injection
 * @stratum: by drive
 * @parts: how many of @part are used
 * @part: the sum of the spectra, in equal parts of the width
 */
struct sbdpd_tally {
	unsigned int captures;
	double carriers;
	double noise;
	double inverse_gain;
	double clipped;
	double centre_hz;
	double width_hz;
	double carriers_dbfs;
	bool cancelled;
	struct sbdpd_stratum stratum[SBDPD_DRIVES];
	size_t parts;
	double part[SBDPD_MAX_PARTS];
};

/* Adds a capture as it was, or as it would have been with @change added to the weights. */
void sbdpd_tally_add(struct sbdpd_tally *tally, struct sbdpd_error_signal *signal,
		     const struct sbdpd_powers *powers, const double complex *change);

/* Makes @tally of a capture that showed only noise. @power_gain is the loop's, at the carriers. */
void sbdpd_tally_noise(struct sbdpd_tally *tally, const struct sbdpd_error_signal *signal,
		       double power_gain, double seconds);

/*
 * The mean of |e|^2 over the whole signal. @variance receives that of its error, given
 * @independent_hz independent instants a second.
 */
double sbdpd_tally_mean(const struct sbdpd_tally *tally, const struct sbdpd_census *census,
			double independent_hz, double *variance);

#endif
