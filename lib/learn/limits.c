// SPDX-License-Identifier: LGPL-2.1-or-later
/* Holds a spur's spectrum against emission limits and against the own receiver's noise. */
#include "core/error.h"
#include "dsp/vector.h"
#include "learn/limits.h"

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
static double power_between(const struct sbdpd_parts *p, double low_hz, double high_hz)
{
	double part_hz = p->width_hz / (double)p->count, edge_hz = p->centre_hz - p->width_hz / 2;
	double from = fmax((low_hz - edge_hz) / part_hz, 0), power = 0;
	double to = fmin((high_hz - edge_hz) / part_hz, (double)p->count);

	if (!(from < to))
		return 0;
	for (size_t i = (size_t)from; (double)i < to; i++) {
		double shared = fmin((double)i + 1, to) - fmax((double)i, from);

		power += (p->may_hold_lines ? 1 : shared) * p->power[i];
	}
	return fmax(power, 1e-30);
}

/* The most power in any measurement bandwidth within the limit's range; 0 if that is elsewhere. */
static double worst_power(const struct sbdpd_parts *p, const struct sbdpd_limit *limit)
{
	double low_hz = fmax(limit->low_hz, p->centre_hz - p->width_hz / 2);
	double high_hz = fmin(limit->high_hz, p->centre_hz + p->width_hz / 2);
	double travel_hz = fmax(high_hz - low_hz - limit->bandwidth_hz, 0), worst = 0;
	size_t steps = travel_hz ? 2 * p->count : 1;

	for (size_t i = 0; i <= steps && low_hz < high_hz; i++) {
		double from_hz = low_hz + travel_hz * (double)i / (double)steps;

		worst = fmax(worst, power_between(p, from_hz,
						  fmin(from_hz + limit->bandwidth_hz, high_hz)));
	}
	return worst;
}

/* The own receiver's noise, as a power against the carriers ahead of the duplexer. */
static double own_noise(const struct sbdpd_limits *limits)
{
	return sbdpd_from_db(THERMAL_DBM_HZ + sbdpd_db(limits->own_high_hz - limits->own_low_hz) +
			     limits->noise_figure_db + limits->isolation_db - limits->power_dbm);
}

static void judge_own_receiver(const struct sbdpd_limits *limits, const struct sbdpd_parts *p,
			       struct sbdpd_compliance *verdict)
{
	double over_noise = power_between(p, limits->own_low_hz, limits->own_high_hz) /
			    own_noise(limits);
	double allowed = sbdpd_from_db(limits->max_desense_db) - 1;

	if (over_noise > 0) {
		verdict->desense_db = sbdpd_db(1 + over_noise);
		verdict->margin_db = fmin(verdict->margin_db, sbdpd_db(allowed / over_noise));
	}
}

struct sbdpd_compliance sbdpd_limits_judge_parts(const struct sbdpd_limits *limits,
						 const struct sbdpd_parts *p)
{
	static const struct sbdpd_limit anywhere = { -INFINITY, INFINITY, 0, MHZ };
	struct sbdpd_compliance verdict = {
		.level_dbm_mhz = limits->power_dbm + sbdpd_db(worst_power(p, &anywhere)),
		.limit_dbm_mhz = INFINITY,
		.margin_db = INFINITY,
	};

	for (size_t i = 0; i < limits->count; i++) {
		const struct sbdpd_limit *limit = &limits->limit[i];
		double power = worst_power(p, limit);
		double margin_db = limit->level_dbm - limits->power_dbm - sbdpd_db(power);

		if (power > 0 && margin_db < verdict.margin_db) {
			verdict.margin_db = margin_db;
			verdict.limit_dbm_mhz = limit->level_dbm +
				sbdpd_db(MHZ / limit->bandwidth_hz);
			verdict.level_dbm_mhz = verdict.limit_dbm_mhz - margin_db;
		}
	}
	if (protects_receiver(limits))
		judge_own_receiver(limits, p, &verdict);
	return verdict;
}

struct sbdpd_compliance sbdpd_limits_judge(const struct sbdpd_limits *limits,
					   const struct sbdpd_measurement *m)
{
	float power[SBDPD_SPECTRUM_POINTS];
	struct sbdpd_parts parts = { m->centre_hz, m->width_hz, SBDPD_SPECTRUM_POINTS,
				     .power = power };

	for (int i = 0; i < SBDPD_SPECTRUM_POINTS; i++)
		power[i] = (float)(sbdpd_from_db(m->density_dbc_hz[i]) * m->width_hz /
				   SBDPD_SPECTRUM_POINTS);
	return sbdpd_limits_judge_parts(limits, &parts);
}

double sbdpd_limits_room(const struct sbdpd_limits *limits, double centre_hz, double width_hz,
			 double spread_hz)
{
	double low_hz = centre_hz - width_hz / 2, high_hz = centre_hz + width_hz / 2;
	double room = INFINITY;

	for (size_t i = 0; i < limits->count; i++) {
		const struct sbdpd_limit *limit = &limits->limit[i];

		if (limit->low_hz < high_hz && limit->high_hz > low_hz)
			room = fmin(room, sbdpd_from_db(limit->level_dbm - limits->power_dbm) *
					  fmax(spread_hz / limit->bandwidth_hz, 1));
	}
	if (protects_receiver(limits) && limits->own_low_hz < high_hz &&
	    limits->own_high_hz > low_hz)
		room = fmin(room, own_noise(limits) * (sbdpd_from_db(limits->max_desense_db) - 1));
	return room;
}
