/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Splits one aligned observation into pilot, spur and noise. The pilot gives the loop's
 * gain, and every power and spectrum here is divided by it, so refers to the DAC.
 */
#ifndef SBDPD_LEARN_ANALYSIS_H
#define SBDPD_LEARN_ANALYSIS_H

#include <sbdpd/measure.h>

#include "learn/columns.h"
#include "learn/correlate.h"

/* The amplifier's gain for the injection varies with the envelopes: a polynomial in them. */
#define SBDPD_GAIN_TERMS	3

/**
 * struct sbdpd_analysis - one capture, taken apart
 * @reference: the carriers
 * @columns: the basis
 * @spur: the observation without the pilot
 * @residual: what the basis leaves of @spur
 * @gain: the loop's
 * @local_gain: the weights of the gain's polynomial, with @gain divided out
 * @pilot_snr: the power of @gain over that of its error
 * @delay_samples: from the reference to the pilot in the observation
 * @spur_delay_samples: from the pilot to the spur, if that was asked for
 * @offset_hz: the receiver's frequency offset
 * @centre_hz: the sub-band's centre
 * @width_hz: the width of the spectra
 * @step: the receiver's step
 * @carriers: the carriers' power in this stretch
 * @total: the power of @spur
 * @explained: the part of it that the basis explains
 * @noise: the part of it that is the receiver's
 */
struct sbdpd_analysis {
	struct sbdpd_baseband reference;
	struct sbdpd_columns columns;
	float complex *spur;
	float complex *residual;
	double complex gain;
	double complex local_gain[SBDPD_GAIN_TERMS];
	double pilot_snr;
	double delay_samples;
	double spur_delay_samples;
	double offset_hz;
	double centre_hz;
	double width_hz;
	double step;
	double carriers;
	double total;
	double explained;
	double noise;
};

/**
 * struct sbdpd_analysis_setup - what was sent, and what to find
 * @shape: the basis
 * @pilot_amplitude: as a multiple of u
 * @align_spur: on a separate DAC whose delay is not yet set, align the basis so that the
 *	spur falls among this many taps; otherwise 0, which aligns it with the pilot
 */
struct sbdpd_analysis_setup {
	struct sbdpd_shape shape;
	double pilot_amplitude;
	unsigned int align_spur;
};

/* Takes @analysis with its reference set. It may be run again with another @sync. */
int sbdpd_analysis_run(struct sbdpd_analysis *analysis, const struct sbdpd_feedback_wave *wave,
		       const struct sbdpd_sync *sync, const struct sbdpd_analysis_setup *setup);
void sbdpd_analysis_release(struct sbdpd_analysis *analysis);

/* The whole samples by which @align_spur moved the basis against the pilot. */
int sbdpd_analysis_shift(const struct sbdpd_analysis *analysis, unsigned int align_spur);

/* The spur's power without the noise. */
double sbdpd_analysis_level(const struct sbdpd_analysis *analysis);

/* Fills in the levels of a spur that cannot be told from the noise of @measurement. */
void sbdpd_measurement_bury(struct sbdpd_measurement *measurement);

/* The spur as it was, or as it would be with @change added to the weights. */
void sbdpd_analysis_measure(struct sbdpd_analysis *analysis, const double complex *change,
			    struct sbdpd_measurement *measurement);

#endif
