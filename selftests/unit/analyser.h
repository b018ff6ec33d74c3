/* SPDX-License-Identifier: GPL-2.0-only */
/* The whole spectrum at a field's amplifier, from one transform of all of it. */
#ifndef SBDPD_ANALYSER_H
#define SBDPD_ANALYSER_H

#include <complex.h>

#include "field.h"

struct channel {
	double centre_hz;
	double width_hz;
};

/**
 * struct analysis - all that a field sends under one correction
 * @rate_hz: the DAC's
 * @count: its samples
 * @dac: what it was given, as I, Q
 * @output: what the amplifier put out, with the loop's delay
 * @power: in each of @count bins, from the lowest frequency
 */
struct analysis {
	double rate_hz;
	size_t count;
	int16_t *dac;
	double complex *output;
	double *power;
};

/* @correction may be NULL. */
void analysis_make(struct analysis *analysis, const struct field *field,
		   const struct sbdpd_correction *correction);
void analysis_release(struct analysis *analysis);

double analysis_power(const struct analysis *analysis, struct channel channel);

/* The most power in any @width_hz that stays @clearance widths from each channel's centre. */
double analysis_worst(const struct analysis *analysis, const struct channel *channels, size_t count,
		      double clearance, double width_hz);

/* The channel's error against what @plain gave the DAC, after a smooth equaliser. */
double analysis_evm_db(const struct analysis *analysis, const struct analysis *plain,
		       struct channel channel);

#endif
