// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "learn/judge.h"
#include "learn/peaks.h"

/* As powers: 1 dB, and the 5 dB by which what is left of a spur varies along a signal. */
#define SMALL_RISE	1.26
#define CHANCE_RISE	3.2
/* The good ratio is forgotten this fast, so that one lucky capture does not rule for ever. */
#define AGEING		1.1
/* Steps are blamed for a rise of this many times their size; for a second rise, of more. */
#define OVERSHOOT	1.5
#define MAX_OVERSHOOT	10
#define MIN_STEP_SCALE	0.125

enum verdict { BETTER, UNSURE, WORSE };

void sbdpd_guard_reset(struct sbdpd_guard *guard)
{
	*guard = (struct sbdpd_guard){ .step_scale = 1 };
}

static enum verdict compare(struct sbdpd_guard *guard, double spur, double u_power)
{
	double good = sqrt(guard->ratio * u_power) + SBDPD_MAX_COUPLING * guard->other_steps;
	double rise = sqrt(spur) - good, unexplained = guard->unexplained_ratio;

	guard->unexplained_ratio = 0;
	if (!guard->armed || !guard->own_steps || spur <= AGEING * good * good)
		return BETTER;
	if (spur <= (guard->on ? CHANCE_RISE : SMALL_RISE) * good * good) {
		guard->ratio *= AGEING;
		return UNSURE;
	}
	if (!unexplained && (!guard->on || rise < OVERSHOOT * guard->own_steps))
		return WORSE;
	/* The steps were too small to be the cause, unless the next one makes it worse again. */
	if (unexplained && spur <= SMALL_RISE * unexplained * u_power)
		return BETTER;
	if (unexplained && rise < MAX_OVERSHOOT * guard->own_steps)
		return WORSE;
	guard->unexplained_ratio = spur / u_power;
	return UNSURE;
}

bool sbdpd_judge(struct sbdpd_guard *guard, const struct sbdpd_correction *correction,
		 const struct sbdpd_equations *eq, const struct sbdpd_tally *tally)
{
	const struct sbdpd_baseband *reference = eq->signal->reference;
	double u_power = creal(eq->signal->columns.gram[0]) * reference->near_scale *
			 pow(reference->near_scale * reference->far_scale, sbdpd_band_k(eq->band));
	/* Well below the noise, the spur's estimate is too unsteady to judge by. */
	double spur = fmax(eq->powers.spur, eq->powers.noise / 4);
	enum verdict verdict = compare(guard, spur, u_power);

	if (verdict == WORSE) {
		guard->step_scale = fmax(guard->step_scale / 2, MIN_STEP_SCALE);
		guard->reverts++;
	} else if (verdict == BETTER) {
		*guard = (struct sbdpd_guard){
			.armed = true,
			.on = correction->mask >> eq->band & 1,
			.terms = correction->band[eq->band],
			.peak = { correction->peak[0], correction->peak[1] },
			.tally = *tally,
			.spur = eq->powers.spur,
			.ratio = spur / u_power,
			.step_scale = fmin(guard->step_scale * (guard->own_steps ? 1.4 : 1), 1),
			.reverts = guard->own_steps ? 0 : guard->reverts,
		};
	}
	return verdict != WORSE;
}

int sbdpd_guard_restore(struct sbdpd_guard *guard, const struct sbdpd_plan *plan,
			struct sbdpd_correction *correction, unsigned int band)
{
	correction->band[band] = guard->terms;
	correction->mask = (correction->mask & ~(1U << band)) | (uint32_t)guard->on << band;
	guard->own_steps = 0;
	return sbdpd_terms_move_peaks(&correction->band[band], plan, band, guard->peak,
				      correction->peak);
}
