// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "dsp/vector.h"
#include "learn/whole/ceiling.h"

/* The cap is only looked for from this share of the peak on, and in steps from there. */
#define HIGH		0.6
#define STEP		0.05
/* An injection's I and Q stay within this share of the DAC's full scale. */
#define LARGEST		0.25f

static double peak_of(const struct sbdpd_injection *injection, unsigned int zone)
{
	const struct sbdpd_layout *layout = injection->layout;

	return injection->peak[sbdpd_peak_index(layout->plan, layout->zone[zone].band)] /
	       (double)SBDPD_FULL_SCALE;
}

static float cap_of(const struct sbdpd_injection *injection)
{
	return (float)((injection->cap ?: SBDPD_MAX_CAP) * M_SQRT1_2) / SBDPD_FULL_SCALE;
}

/* A peak is too short for all but the fastest low-passed envelope to follow it. */
bool sbdpd_ceiling_is_near(const struct sbdpd_injection *injection, unsigned int zone)
{
	double most = 0;

	for (int place = 0; 1 - STEP * place >= HIGH; place++) {
		double complex sum = 0;

		for (size_t n = 0; n < injection->catalogue->count; n++) {
			const struct sbdpd_candidate *c = &injection->catalogue->candidate[n];
			int degree = c->term.near_power + c->term.far_power + 2 * c->term.smoothing;

			if (c->band == injection->layout->zone[zone].band && c->term.smoothing <= 1)
				sum += injection->weights[n] * pow(1 - STEP * place, degree);
		}
		most = fmax(most, cabs(sum));
	}
	return 2 * most > fmin(cap_of(injection) * peak_of(injection, zone), LARGEST);
}

static float beyond(float x, float limit)
{
	return x > limit ? x - limit : x < -limit ? x + limit : 0;
}

bool sbdpd_ceiling_excess(const struct sbdpd_injection *injection, const struct sbdpd_envelopes *e,
			  unsigned int zone, size_t first, float complex *out, size_t count)
{
	const struct sbdpd_layout *layout = injection->layout;
	struct sbdpd_band_info info = sbdpd_plan_subband(layout->plan, layout->zone[zone].band);
	const struct sbdpd_catalogue *catalogue = injection->catalogue;
	double complex turned[SBDPD_MAX_CANDIDATES];
	bool any = false;

	for (size_t n = 0; n < catalogue->count; n++)
		turned[n] = catalogue->candidate[n].band != layout->zone[zone].band ? 0 :
			    injection->weights[n] * cexp(2 * M_PI * I * info.centre_hz /
							 info.working_rate_hz *
							 catalogue->candidate[n].term.delay);
	memset(out, 0, count * sizeof(*out));
	for (size_t at = first; at < first + count; at++) {
		double complex sum = 0;
		float limit = 0;

		if (e->magnitude[zone][at] < HIGH)
			continue;
		for (size_t n = 0; n < catalogue->count; n++)
			if (turned[n])
				sum += turned[n] *
				       sbdpd_envelopes_term(e, zone, &catalogue->candidate[n].term,
							    at);
		for (unsigned int z = 0; z < layout->zones; z++)
			limit += cap_of(injection) * sqrtf(sbdpd_norm(e->sent->x[z][at]));
		limit = fminf(limit, LARGEST);
		out[at - first] = CMPLXF(beyond((float)creal(sum), limit),
					 beyond((float)cimag(sum), limit));
		any |= out[at - first] != 0;
	}
	return any;
}
