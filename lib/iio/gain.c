// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>

#include "iio/gain.h"

/* Above a recording's highest peak: the room that is made, and the least that is left alone. */
#define HEADROOM_DB		5
#define LEAST_HEADROOM_DB	2
/* Clipping hides the level, so the step depends on how much of the time it lasts. */
#define STEP_DB			12
#define DEEP_STEP_DB		24
#define DEEP_SHARE		0.75

struct sbdpd_gain_need *sbdpd_gain_need(struct sbdpd_gain_memory *memory, double centre_hz,
					double rate_hz)
{
	struct sbdpd_gain_need *need;

	for (need = memory->need; need < memory->need + SBDPD_GAIN_TUNINGS; need++)
		if (need->centre_hz == centre_hz && need->rate_hz == rate_hz)
			return need;
	need = &memory->need[memory->next++ % SBDPD_GAIN_TUNINGS];
	*need = (struct sbdpd_gain_need){ centre_hz, rate_hz, memory->last_db, false };
	return need;
}

/* Each change of gain also turns the phase a little, so a settled gain moves only when it must. */
void sbdpd_gain_learn(struct sbdpd_gain_memory *memory, struct sbdpd_gain_need *need,
		      double lowered_db, const float *values, size_t count, double full_scale)
{
	double peak = 0, headroom_db;
	size_t clipped = 0;

	for (size_t n = 0; n < count; n++) {
		peak = fmax(peak, fabsf(values[n]));
		clipped += fabsf(values[n]) >= full_scale;
	}
	headroom_db = 20 * log10(full_scale / fmax(peak, 1));
	if (clipped)
		need->lowered_db = lowered_db + ((double)clipped > DEEP_SHARE * (double)count ?
						 DEEP_STEP_DB : STEP_DB);
	else if (!need->settled || headroom_db < LEAST_HEADROOM_DB)
		need->lowered_db = fmax(ceil(lowered_db + HEADROOM_DB - headroom_db), 0);
	need->settled = !clipped;
	memory->last_db = need->lowered_db;
}
