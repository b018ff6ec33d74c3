// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/judge.h"
#include "learn/weights.h"

/* As powers: 1 dB, and the 5 dB by which what is left of a spur varies along a signal. */
#define SMALL_RISE	1.26
#define CHANCE_RISE	3.2
/* The good level is forgotten this fast, so that one lucky capture does not rule for ever. */
#define AGEING		1.1
/* As an amplitude, the most that a change in one sub-band does to another. */
#define MAX_COUPLING	0.5
/* Steps are blamed for a rise of this many times their size; for a second rise, of more. */
#define OVERSHOOT	1.5
#define MAX_OVERSHOOT	10

enum sbdpd_guard_verdict sbdpd_guard_judge(struct sbdpd_guard *guard, double level, double u_power)
{
	double good = sqrt(guard->ratio * u_power) + MAX_COUPLING * guard->other_moves;
	double rise = sqrt(level) - good, doubt = guard->doubt;

	guard->doubt = 0;
	if (!guard->armed || !guard->own_moves || level <= AGEING * good * good)
		return SBDPD_GUARD_BETTER;
	if (level <= (guard->on ? CHANCE_RISE : SMALL_RISE) * good * good) {
		guard->ratio *= AGEING;
		return SBDPD_GUARD_UNSURE;
	}
	if (!doubt && (!guard->on || rise < OVERSHOOT * guard->own_moves))
		return SBDPD_GUARD_WORSE;
	/* The steps were too small to be the cause, unless the next one makes it worse again. */
	if (doubt && level <= SMALL_RISE * doubt * u_power)
		return SBDPD_GUARD_BETTER;
	if (doubt && rise < MAX_OVERSHOOT * guard->own_moves)
		return SBDPD_GUARD_WORSE;
	guard->doubt = level / u_power;
	return SBDPD_GUARD_UNSURE;
}

void sbdpd_guard_keep(struct sbdpd_guard *guard, const struct sbdpd_coeffs *coeffs,
		      unsigned int band, const struct sbdpd_measurement *measurement, double ratio)
{
	*guard = (struct sbdpd_guard){
		.armed = true,
		.on = coeffs->mask >> band & 1,
		.coeffs = coeffs->band[band],
		.peak = { coeffs->peak[0], coeffs->peak[1] },
		.measurement = *measurement,
		.ratio = ratio,
	};
}

int sbdpd_guard_restore(struct sbdpd_guard *guard, const struct sbdpd_plan *plan,
			struct sbdpd_coeffs *coeffs, unsigned int band)
{
	coeffs->band[band] = guard->coeffs;
	coeffs->mask = (coeffs->mask & ~(1U << band)) | (uint32_t)guard->on << band;
	guard->own_moves = 0;
	return sbdpd_weights_move_peak(&coeffs->band[band], plan, band, guard->peak, coeffs->peak);
}
