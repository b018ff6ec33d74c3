// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "learn/level.h"

void sbdpd_level_of(struct sbdpd_measurement *m, struct sbdpd_error_signal *s,
		    const struct sbdpd_powers *p, const double complex *change)
{
	double part[SBDPD_SPECTRUM_POINTS] = { 0 }, total = 0;
	double part_hz = s->width_hz / SBDPD_SPECTRUM_POINTS;
	double part_noise = p->noise / SBDPD_SPECTRUM_POINTS;
	struct sbdpd_columns *c = &s->columns;

	memcpy(s->scratch, s->e, c->bins * sizeof(*s->e));
	if (change)
		sbdpd_columns_add(c, change, s->scratch);
	for (size_t k = 0; k < c->bins; k++)
		part[(uint64_t)k * SBDPD_SPECTRUM_POINTS / c->bins] += sbdpd_norm(s->scratch[k]);

	*m = (struct sbdpd_measurement){
		.centre_hz = s->centre_hz,
		.width_hz = s->width_hz,
		.noise_dbc = sbdpd_db(p->noise / p->carriers),
		.carriers_dbfs = sbdpd_db(s->reference->stats.active_power),
	};
	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++) {
		double spur = fmax(part[i] - part_noise, SBDPD_NOISE_FLOOR * part_noise);

		total += part[i];
		m->density_dbc_hz[i] = sbdpd_db(spur / part_hz / p->carriers);
	}
	total = change ? fmax(total - p->noise, SBDPD_NOISE_FLOOR * p->noise) : p->spur;
	m->level_dbc = sbdpd_db(total / p->carriers);
}

void sbdpd_level_below_noise(struct sbdpd_measurement *m, struct sbdpd_band_info info,
			     double noise, const struct sbdpd_carrier_stats *stats)
{
	*m = (struct sbdpd_measurement){
		.centre_hz = info.centre_hz,
		.width_hz = info.width_hz,
		.level_dbc = sbdpd_db(noise) + sbdpd_db(SBDPD_NOISE_FLOOR),
		.noise_dbc = sbdpd_db(noise),
		.carriers_dbfs = sbdpd_db(stats->active_power),
	};
	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++)
		m->density_dbc_hz[i] = m->level_dbc - sbdpd_db(m->width_hz);
}
