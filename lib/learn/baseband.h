/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A capture's carriers as one sub-band of the engine saw them. */
#ifndef SBDPD_LEARN_BASEBAND_H
#define SBDPD_LEARN_BASEBAND_H

#include <complex.h>
#include <stdbool.h>

#include <sbdpd/plan.h>
#include <sbdpd/radio.h>

/**
 * struct sbdpd_survey - how strong the carriers are, in units of the DAC's full scale
 * @power: each carrier's mean power
 * @active_power: both carriers' power while they are on
 * @peak: each carrier's largest magnitude, between its samples too
 * @u_power: by sub-band, the mean power of u without the division by the peaks
 * @duty: roughly the share of the time for which both carriers are on
 */
struct sbdpd_survey {
	double power[2];
	double active_power;
	double peak[2];
	double u_power[SBDPD_BANDS];
	double duty;
};

/**
 * struct sbdpd_baseband - what params.h defines, at the working rate
 * @count: working samples in each array
 * @u: the kernel, as if no envelope were ever held
 * @pilot: the kernel with the pilot's signs
 * @a: the near carrier's envelope, which may pass 1
 * @b: the far carrier's
 * @near_scale: the near carrier's power at @a = 1
 * @far_scale: the far carrier's at @b = 1
 * @survey: the carriers' levels
 */
struct sbdpd_baseband {
	size_t count;
	float complex *u;
	float complex *pilot;
	float *a;
	float *b;
	double near_scale;
	double far_scale;
	struct sbdpd_survey survey;
};

/* One of a capture's carriers at @factor times the carrier rate. Returns 0 or -ENOMEM. */
int sbdpd_raise_carrier(const struct sbdpd_plan *plan, const struct sbdpd_capture *capture,
			unsigned int carrier, unsigned int factor, float complex *out);

int sbdpd_survey(struct sbdpd_survey *survey, const struct sbdpd_plan *plan,
		 const struct sbdpd_capture *capture);

/* Whether the carriers are too weak, or too seldom on together, to breed a spur. */
bool sbdpd_survey_silent(const struct sbdpd_survey *survey);

/* The sub-band is the pilot's. Release @reference whatever this returns. */
int sbdpd_baseband_init(struct sbdpd_baseband *reference, const struct sbdpd_plan *plan,
			const uint32_t peak[2], const struct sbdpd_pilot *pilot,
			const struct sbdpd_capture *capture);
void sbdpd_baseband_release(struct sbdpd_baseband *reference);

#endif
