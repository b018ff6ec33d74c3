/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Synchronising, roughly. The carrier is its own pilot. A frequency offset only turns
 *
 *	d[n] = y[n] conj(y[n - 1])
 *
 * by a constant, so the correlation of d with the carrier's gives the delay, whatever the offset.
 * The strongest line in y conj(x) then gives the offset.
 */
#ifndef SBDPD_LEARN_WHOLE_LOCK_H
#define SBDPD_LEARN_WHOLE_LOCK_H

#include "learn/tuning.h"
#include "learn/whole/sent.h"

/**
 * struct sbdpd_lock - where the reference lies in an observation
 * @delay_s: what was sent at the time t was recorded at (1 + @clock_error) t + @delay_s
 * @clock_error: by what share the receiver's clock is fast
 * @offset_hz: how much too high everything appears
 * @inverted: the receiver inverts the spectrum
 */
struct sbdpd_lock {
	double delay_s;
	double clock_error;
	double offset_hz;
	bool inverted;
};

/* What @capture shows flat, if everything in it appears @offset_hz too high. */
static inline struct sbdpd_range sbdpd_capture_view(const struct sbdpd_capture *capture,
						    double offset_hz)
{
	return sbdpd_range_around(capture->centre_hz - offset_hz,
				  SBDPD_FLAT_SHARE * capture->rate_hz);
}

/* The zone of which @view shows the most carrier, or -1 if it shows too little of any. */
int sbdpd_zone_in_view(const struct sbdpd_layout *layout, struct sbdpd_range view);

/* Returns an &enum sbdpd_trouble or an error. */
int sbdpd_lock_find(struct sbdpd_lock *lock, const struct sbdpd_layout *layout,
		    const struct sbdpd_sent *sent, const struct sbdpd_capture *capture,
		    const struct sbdpd_tuning *tuning);

#endif
