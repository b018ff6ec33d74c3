/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Levels with their uncertainty, and verdicts that allow for it. */
#ifndef SBDPD_METER_H
#define SBDPD_METER_H

#include <sbdpd/api.h>
#include <sbdpd/measure.h>
#include <sbdpd/radio.h>

struct sbdpd_emissions;
struct sbdpd_meter;
struct sbdpd_reading;

/**
 * enum sbdpd_judgement - how a sub-band stands against limits
 * @SBDPD_LIMITS_MET: even at the top of its uncertainty, or no limit covers it
 * @SBDPD_LIMITS_UNPROVEN: the uncertainty spans a limit, or the receiver missed a part
 * @SBDPD_LIMITS_BROKEN: even at the bottom of its uncertainty
 */
enum sbdpd_judgement {
	SBDPD_LIMITS_MET,
	SBDPD_LIMITS_UNPROVEN,
	SBDPD_LIMITS_BROKEN,
};

/**
 * sbdpd_meter_new() - prepare to measure under the coefficients in use, which it leaves alone
 * @radio: the radio, which must outlive the meter
 * @limits: NULL, or limits for the pilot to keep to, which must outlive the meter
 * @duration_s: the length of each capture, or 0 for the default
 *
 * Return: the meter, or NULL.
 */
SBDPD_API struct sbdpd_meter *sbdpd_meter_new(struct sbdpd_radio *radio,
					      const struct sbdpd_limits *limits, double duration_s);

/**
 * sbdpd_meter_new_flags() - the same, under a correction that may have any terms
 * @radio: as for sbdpd_meter_new()
 * @limits: likewise
 * @duration_s: likewise
 * @flags: 0, or %SBDPD_LEARN_ANY_TERMS from <sbdpd/learner.h>
 *
 * Return: the meter, or NULL.
 */
SBDPD_API struct sbdpd_meter *sbdpd_meter_new_flags(struct sbdpd_radio *radio,
						    const struct sbdpd_limits *limits,
						    double duration_s, uint32_t flags);

/**
 * sbdpd_meter_free() - free a meter and its readings
 * @meter: the meter, or NULL
 */
SBDPD_API void sbdpd_meter_free(struct sbdpd_meter *meter);

/**
 * sbdpd_meter_measure() - measure sub-bands, with as many captures as their levels need
 * @meter: the meter
 * @mask: the sub-bands
 *
 * Return: 0, or a negative errno value as sbdpd_learner_step() gives it.
 */
SBDPD_API int sbdpd_meter_measure(struct sbdpd_meter *meter, uint32_t mask);

/**
 * sbdpd_meter_survey() - measure the whole spectrum, in slices and with no pilot
 * @meter: the meter
 *
 * Return: the emissions, which the meter owns until the next survey; or NULL, with errno as
 * sbdpd_learner_step() gives it.
 */
SBDPD_API const struct sbdpd_emissions *sbdpd_meter_survey(struct sbdpd_meter *meter);

/**
 * sbdpd_meter_reading() - a sub-band's latest reading
 * @meter: the meter
 * @band: an &enum sbdpd_band
 *
 * Return: the reading, which the meter owns; NULL if @band has not been measured.
 */
SBDPD_API const struct sbdpd_reading *sbdpd_meter_reading(const struct sbdpd_meter *meter,
							  unsigned int band);

/**
 * sbdpd_reading_measurement() - the level and its spectrum
 * @reading: the reading
 *
 * Return: the likeliest values, or upper bounds if the uncertainty is infinite.
 */
SBDPD_API const struct sbdpd_measurement *
sbdpd_reading_measurement(const struct sbdpd_reading *reading);

/**
 * sbdpd_reading_uncertainty_db() - how far the true level may lie from the one given
 * @reading: the reading
 *
 * Return: at most 2 dB either way, or INFINITY if the level is only an upper bound.
 */
SBDPD_API double sbdpd_reading_uncertainty_db(const struct sbdpd_reading *reading);

/**
 * sbdpd_reading_judge() - hold a reading against limits, with its uncertainty and its lines
 * @reading: the reading
 * @limits: checked limits
 * @compliance: NULL, or receives the figures at the top of the uncertainty
 *
 * Return: the verdict.
 */
SBDPD_API enum sbdpd_judgement sbdpd_reading_judge(const struct sbdpd_reading *reading,
						   const struct sbdpd_limits *limits,
						   struct sbdpd_compliance *compliance);

#endif
