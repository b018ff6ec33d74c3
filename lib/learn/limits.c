// SPDX-License-Identifier: LGPL-2.1-or-later
/* Holds a spur's spectrum against emission limits and against the own receiver's noise. */
#include <stdbool.h>

#include <sbdpd/measure.h>

#include "core/error.h"
#include "dsp/vector.h"

#define THERMAL_DBM_HZ	(-174)
#define MHZ		1e6

static bool protects_receiver(const struct sbdpd_limits *limits)
{
	return limits->own_high_hz != limits->own_low_hz;
}

int sbdpd_limits_check(const struct sbdpd_limits *limits)
{
	if (!limits->count && !protects_receiver(limits))
		return sbdpd_fail(EINVAL, "there is no limit; give one, or an own-receiver band");
	if (!isfinite(limits->power_dbm))
		return sbdpd_fail(EINVAL, "limits need the transmit power in dBm");
	for (size_t i = 0; i < limits->count; i++) {
		const struct sbdpd_limit *limit = &limits->limit[i];

		if (!(limit->low_hz < limit->high_hz))
			return sbdpd_fail(EINVAL, "a limit's range must run from low to high");
		if (!(limit->bandwidth_hz > 0) || !isfinite(limit->level_dbm + limit->bandwidth_hz))
			return sbdpd_fail(EINVAL, "a limit needs a level, and a bandwidth above 0");
	}
	if (!(limits->margin_db >= 0 && limits->hysteresis_db >= 0))
		return sbdpd_fail(EINVAL, "the margin and the hysteresis must not be negative");
	if (!protects_receiver(limits))
		return 0;
	if (!(limits->own_low_hz < limits->own_high_hz) ||
	    !isfinite(limits->own_high_hz - limits->own_low_hz))
		return sbdpd_fail(EINVAL, "the own receiver's band must run from low to high");
	if (!(limits->max_desense_db > 0) ||
	    !isfinite(limits->isolation_db + limits->noise_figure_db))
		return sbdpd_fail(EINVAL,
				  "the own receiver needs an isolation, a noise figure, and an allowed desensitisation above 0 dB");
	return 0;
}

/* The spur between two offsets, against the carriers. */
static double power_between(const struct sbdpd_measurement *m, double low_hz, double high_hz)
{
	double part_hz = m->width_hz / SBDPD_SPECTRUM_POINTS, power = 0;

	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++) {
		double from_hz = m->centre_hz - m->width_hz / 2 + i * part_hz;
		double shared_hz = fmin(from_hz + part_hz, high_hz) - fmax(from_hz, low_hz);

		if (shared_hz > 0)
			power += shared_hz * sbdpd_from_db(m->density_dbc_hz[i]);
	}
	return power;
}

/* The most power in any measurement bandwidth within the limit's range; 0 if that is elsewhere. */
static double worst_power(const struct sbdpd_measurement *m, const struct sbdpd_limit *limit)
{
	double low_hz = fmax(limit->low_hz, m->centre_hz - m->width_hz / 2);
	double high_hz = fmin(limit->high_hz, m->centre_hz + m->width_hz / 2);
	double travel_hz = fmax(high_hz - low_hz - limit->bandwidth_hz, 0), worst = 0;

	for (int i = 0; i <= 2 * SBDPD_SPECTRUM_POINTS && low_hz < high_hz; i++) {
		double from_hz = low_hz + travel_hz * i / (2 * SBDPD_SPECTRUM_POINTS);

		worst = fmax(worst, power_between(m, from_hz,
						  fmin(from_hz + limit->bandwidth_hz, high_hz)));
	}
	return worst;
}

static void judge_own_receiver(const struct sbdpd_limits *limits,
			       const struct sbdpd_measurement *m,
			       struct sbdpd_compliance *verdict)
{
	double noise_dbm = THERMAL_DBM_HZ + sbdpd_db(limits->own_high_hz - limits->own_low_hz) +
			   limits->noise_figure_db;
	double over_noise = power_between(m, limits->own_low_hz, limits->own_high_hz) *
			    sbdpd_from_db(limits->power_dbm - limits->isolation_db - noise_dbm);
	double allowed = sbdpd_from_db(limits->max_desense_db) - 1;

	if (over_noise > 0) {
		verdict->desense_db = sbdpd_db(1 + over_noise);
		verdict->margin_db = fmin(verdict->margin_db, sbdpd_db(allowed / over_noise));
	}
}

struct sbdpd_compliance sbdpd_limits_judge(const struct sbdpd_limits *limits,
					   const struct sbdpd_measurement *m)
{
	static const struct sbdpd_limit anywhere = { -INFINITY, INFINITY, 0, MHZ };
	struct sbdpd_compliance verdict = {
		.level_dbm_mhz = limits->power_dbm + sbdpd_db(worst_power(m, &anywhere)),
		.limit_dbm_mhz = INFINITY,
		.margin_db = INFINITY,
	};

	for (size_t i = 0; i < limits->count; i++) {
		const struct sbdpd_limit *limit = &limits->limit[i];
		double power = worst_power(m, limit);
		double margin_db = limit->level_dbm - limits->power_dbm - sbdpd_db(power);

		if (power > 0 && margin_db < verdict.margin_db) {
			verdict.margin_db = margin_db;
			verdict.limit_dbm_mhz = limit->level_dbm +
				sbdpd_db(MHZ / limit->bandwidth_hz);
			verdict.level_dbm_mhz = verdict.limit_dbm_mhz - margin_db;
		}
	}
	if (protects_receiver(limits))
		judge_own_receiver(limits, m, &verdict);
	return verdict;
}
