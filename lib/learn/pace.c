// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/pace.h"

/* The default time on air for each sub-band, in captures; more where noise is the limit. */
#define FEW_CAPTURES	6.4
#define MANY_CAPTURES	19.5
#define PATIENCE_S	0.8
#define NOISY_DBC_HZ	(-135)
#define MAX_REVERTS	3
/* A step of this share of a spur's power, in another sub-band, may move it by a decibel. */
#define TELLING_STEP	0.2

static bool is_on(const struct sbdpd_bands *bands, unsigned int band)
{
	return bands->correction.mask >> band & 1;
}

/* A spur that was left alone is worth another visit once the others may have moved it. */
bool sbdpd_needs_visit(const struct sbdpd_bands *bands, unsigned int band)
{
	const struct sbdpd_band_state *state = bands->state[band];

	if (state->guard.reverts >= MAX_REVERTS ||
	    (state->report.outcome == SBDPD_OUTCOME_QUIET && !state->report.points))
		return false;
	if (is_on(bands, band) || state->report.outcome == SBDPD_OUTCOME_NONE ||
	    state->report.outcome == SBDPD_OUTCOME_NO_GAIN)
		return true;
	return pow(state->model.disturbance, 2) >
	       TELLING_STEP * (state->powers.spur + state->powers.noise);
}

/* A poor receiver's noise, averaged over one capture, comes within 50 dB of the spur. */
static bool is_noisy(const struct sbdpd_band_state *state)
{
	const struct sbdpd_powers *p = &state->powers;

	return p->noise > p->spur &&
	       sbdpd_db(p->noise / p->carriers / state->after.width_hz) > NOISY_DBC_HZ &&
	       state->model.average.noise_variance > 1e-5 * state->uncancelled;
}

/* The last step was small beside what is left, or beside any use. */
bool sbdpd_is_settled(const struct sbdpd_bands *bands, unsigned int band, unsigned int round)
{
	const struct sbdpd_band_state *state = bands->state[band];
	double left = state->powers.spur > state->powers.noise / 4 ? state->powers.spur : 0;

	if (!is_on(bands, band))
		return !sbdpd_needs_visit(bands, band);
	return round >= SBDPD_MIN_ROUNDS &&
	       state->step_power < fmax(0.02 * left, 1e-6 * state->uncancelled);
}

double sbdpd_allowed_air_s(const struct sbdpd_bands *bands, unsigned int band)
{
	bool patient = bands->options.flags & SBDPD_LEARN_FREE_AIR || is_noisy(bands->state[band]);
	double capture_s = bands->probe.duration_s;

	return bands->options.air_s ?:
	       fmax(FEW_CAPTURES * capture_s,
		    patient ? fmin(MANY_CAPTURES * capture_s, PATIENCE_S) : 0);
}
