/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The paper's other methods, and the noise-free lab in which all methods are judged. */
#ifndef SBDPD_COMPARE_METHODS_H
#define SBDPD_COMPARE_METHODS_H

#include <sbdpd/compare.h>
#include <sbdpd/plan.h>

#include "engine/correction.h"
#include "sim/stage.h"

#define SBDPD_FULL_BAND_MAX_TAPS 16

/* A trial, and what its released structure has no room for. */
struct sbdpd_result {
	struct sbdpd_trial trial;
	struct sbdpd_correction correction;
	struct sbdpd_cost cost;
	double worst_dbc;
	double worst_hz;
};

/* Carriers as the engine takes them. */
struct sbdpd_burst {
	int16_t *carriers;
	size_t samples;
};

/* One carrier's power at sample @n, against the DAC's full scale. */
double sbdpd_burst_power(const struct sbdpd_burst *burst, unsigned int carrier, size_t n);

/**
 * struct sbdpd_lab - a whole burst at a time, from the engine to a spectrum analyser
 * @amplifier: the model
 * @plan: the plan
 * @mask: the sub-bands that are measured
 * @oversampling: the lab's rate over the DAC's
 * @window: the lab's rate, and the band that holds the carriers and those sub-bands
 * @size: the length of every signal at that rate, which is a burst and silence after it
 * @duty: the share of it that the burst takes
 * @fft: of that size
 * @reference: the spectrum of the judging burst without predistortion
 */
struct sbdpd_lab {
	struct sbdpd_amplifier *amplifier;
	struct sbdpd_plan plan;
	uint32_t mask;
	unsigned int oversampling;
	struct sbdpd_window window;
	size_t size;
	double duty;
	struct sbdpd_fft *fft;
	float complex *reference;
};

/* Sets the lab's rate from its first three fields. */
void sbdpd_lab_choose_rate(struct sbdpd_lab *lab);
/* Sets the rest. */
int sbdpd_lab_prepare(struct sbdpd_lab *lab, const struct sbdpd_burst *judging);

/* Puts the DAC's output into @x, in units of its full scale. @correction may be NULL. */
int sbdpd_lab_render(const struct sbdpd_lab *lab, const struct sbdpd_burst *burst,
		     const struct sbdpd_correction *correction, float complex *x);
/* @y may be @x. */
int sbdpd_lab_amplify(const struct sbdpd_lab *lab, const float complex *x, float complex *y);
/* The DAC's amplitude at which the model's range ends. */
double sbdpd_lab_range(const struct sbdpd_lab *lab);
/* Sends @x, which it uses up, through the amplifier, and fills in the measurements. */
int sbdpd_lab_judge(const struct sbdpd_lab *lab, float complex *x, struct sbdpd_result *result);

/**
 * struct sbdpd_im3_problem - what the closed forms need to know of one IM3 sub-band
 * @f1: the amplifier's linear weight there, for an input in units of the DAC's full scale
 * @f3: its third-order weight
 * @f5: its fifth-order weight
 * @near: the means of a^0 to a^4, where a is the near carrier's power at an instant
 * @far: those of b
 */
struct sbdpd_im3_problem {
	double complex f1;
	double complex f3;
	double complex f5;
	double near[5];
	double far[5];
};

struct sbdpd_im3_problem sbdpd_im3_problem(const struct sbdpd_amplifier *amplifier,
					   const struct sbdpd_plan *plan, unsigned int band,
					   const struct sbdpd_burst *burst);
/* Gives the weights of u, u a and u b, with the carriers in units of the DAC's full scale. */
void sbdpd_im3_solve(const struct sbdpd_im3_problem *problem, enum sbdpd_method method,
		     double complex weights[3]);
/* Puts such weights into @coeffs, and turns the sub-band on. */
void sbdpd_im3_store(const double complex weights[3], unsigned int order,
		     const struct sbdpd_plan *plan, unsigned int band,
		     const struct sbdpd_burst *burst, struct sbdpd_coeffs *coeffs);

/* From the lower carrier's lower edge to the upper one's upper edge. */
double sbdpd_carriers_span_hz(const struct sbdpd_plan *plan);

/* The operations of the terms that are on, by the rules of sbdpd_trial_cost(). */
struct sbdpd_cost sbdpd_terms_cost(const struct sbdpd_correction *correction,
				   const struct sbdpd_plan *plan);

/* Learns, and then predistorts @x in place. @distortion is the squared EVM without it. */
int sbdpd_full_band(const struct sbdpd_lab *lab, const struct sbdpd_trial_options *options,
		    const struct sbdpd_burst *learning, double distortion, float complex *x);

#endif
