/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spur levels, and how they stand against emission limits. */
#ifndef SBDPD_MEASURE_H
#define SBDPD_MEASURE_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/radio.h>

#define SBDPD_SPECTRUM_POINTS	64

/**
 * struct sbdpd_measurement - one sub-band at the amplifier's output
 * @centre_hz: offset from the LO
 * @width_hz: the width measured over: the sub-band's, or less if the receiver is narrower
 * @level_dbc: all the power in @width_hz against both carriers, without the pilot and the
 *	receiver's own noise: within 2 dB, or else an upper bound. <sbdpd/meter.h> tells which.
 * @noise_dbc: the receiver's noise over @width_hz, or all white noise if that is not known
 * @carriers_dbfs: the power of both carriers at the DAC while they are on
 * @density_dbc_hz: the spur's spectrum, in equal parts of @width_hz from the lowest
 * @reserved: zero
 */
struct sbdpd_measurement {
	double centre_hz;
	double width_hz;
	double level_dbc;
	double noise_dbc;
	double carriers_dbfs;
	double density_dbc_hz[SBDPD_SPECTRUM_POINTS];
	double reserved[7];
};

/**
 * sbdpd_measure() - measure sub-bands under the coefficients in use, which it leaves alone
 * @radio: the radio
 * @mask: the sub-bands
 * @duration_s: the length of each capture, or 0 for the default
 * @measurements: %SBDPD_BANDS of them, by sub-band; those in @mask are filled in
 *
 * Return: 0, or a negative errno value as sbdpd_learner_step() gives it.
 */
SBDPD_API int sbdpd_measure(struct sbdpd_radio *radio, uint32_t mask, double duration_s,
			    struct sbdpd_measurement *measurements);

/**
 * struct sbdpd_limit - an emission limit over a range of frequencies
 * @low_hz: the range's lower end as an offset from the LO; -INFINITY for a general limit
 * @high_hz: its upper end; INFINITY for a general limit
 * @level_dbm: the most power allowed within @bandwidth_hz
 * @bandwidth_hz: the measurement bandwidth, such as 1e6 for a limit in dBm/MHz
 */
struct sbdpd_limit {
	double low_hz;
	double high_hz;
	double level_dbm;
	double bandwidth_hz;
};

/**
 * struct sbdpd_limits - what the spurs must keep to
 * @limit: the emission limits; where they overlap, the strictest counts
 * @count: how many
 * @power_dbm: the power of both carriers at the amplifier's output
 * @own_low_hz: the own receiver's band, as offsets from the LO
 * @own_high_hz: equal to @own_low_hz if there is no such band
 * @isolation_db: the duplexer's, from the amplifier to the own receiver
 * @noise_figure_db: the own receiver's
 * @max_desense_db: the most desensitisation allowed; above 0 if there is such a band
 * @margin_db: an automatic choice of order stays this far below each limit
 * @hysteresis_db: and wants this much more before it lowers an order or turns a sub-band off
 * @reserved: zero
 */
struct sbdpd_limits {
	const struct sbdpd_limit *limit;
	size_t count;
	double power_dbm;
	double own_low_hz;
	double own_high_hz;
	double isolation_db;
	double noise_figure_db;
	double max_desense_db;
	double margin_db;
	double hysteresis_db;
	double reserved[6];
};

/**
 * struct sbdpd_compliance - how one sub-band stands against the limits
 * @level_dbm_mhz: the spur where it comes nearest to a limit, or else where it is highest
 * @limit_dbm_mhz: that limit, or INFINITY if none covers the sub-band
 * @desense_db: how far the spur raises the own receiver's noise
 * @margin_db: how far the spur may rise before it breaks a limit or desensitises the own
 *	receiver too much; negative for a breach, INFINITY if nothing applies
 * @reserved: zero
 */
struct sbdpd_compliance {
	double level_dbm_mhz;
	double limit_dbm_mhz;
	double desense_db;
	double margin_db;
	double reserved[4];
};

/**
 * sbdpd_limits_check() - check that limits make sense
 * @limits: the limits
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_limits_check(const struct sbdpd_limits *limits);

/**
 * sbdpd_limits_judge() - hold a measurement against the limits
 * @limits: checked limits
 * @measurement: the measurement
 *
 * This takes the spectrum as exact, and as flat within each part. sbdpd_reading_judge() does not.
 *
 * Return: the verdict.
 */
SBDPD_API struct sbdpd_compliance sbdpd_limits_judge(const struct sbdpd_limits *limits,
						     const struct sbdpd_measurement *measurement);

#endif
