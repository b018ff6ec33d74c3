/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judges each step by the capture that follows it, and keeps the last good coefficients. */
#ifndef SBDPD_LEARN_GUARD_H
#define SBDPD_LEARN_GUARD_H

#include <stdbool.h>

#include <sbdpd/measure.h>

/**
 * struct sbdpd_guard - one sub-band's guard; all zero before the first capture
 * @armed: there are good coefficients
 * @on: they had the sub-band on
 * @coeffs: the coefficients
 * @peak: the peaks that they go with
 * @measurement: the spur under them
 * @ratio: its power over that of u, which carries over to other stretches of the signal
 * @own_moves: the sum of the amplitudes of this sub-band's steps since
 * @other_moves: that of the other sub-bands'
 * @doubt: the ratio at a rise that no step explained, or 0
 */
struct sbdpd_guard {
	bool armed;
	bool on;
	struct sbdpd_band_coeffs coeffs;
	uint32_t peak[2];
	struct sbdpd_measurement measurement;
	double ratio;
	double own_moves;
	double other_moves;
	double doubt;
};

enum sbdpd_guard_verdict {
	SBDPD_GUARD_BETTER,	/* to be kept as the good coefficients */
	SBDPD_GUARD_UNSURE,
	SBDPD_GUARD_WORSE,	/* to be taken back */
};

/* @level and @u_power are the spur's and u's powers in the new capture. */
enum sbdpd_guard_verdict sbdpd_guard_judge(struct sbdpd_guard *guard, double level, double u_power);

void sbdpd_guard_keep(struct sbdpd_guard *guard, const struct sbdpd_coeffs *coeffs,
		      unsigned int band, const struct sbdpd_measurement *measurement, double ratio);

/* Puts the good coefficients back into @coeffs. Returns 0 or -ENOMEM. */
int sbdpd_guard_restore(struct sbdpd_guard *guard, const struct sbdpd_plan *plan,
			struct sbdpd_coeffs *coeffs, unsigned int band);

#endif
