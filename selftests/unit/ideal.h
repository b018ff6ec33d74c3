/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The engine's definition in double precision. The carriers are sums of tones, so they are
 * known between their samples, and no filter is shared with the code under test.
 */
#ifndef SBDPD_IDEAL_H
#define SBDPD_IDEAL_H

#include <complex.h>
#include <stdint.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>

#define IDEAL_TONES 12

struct ideal {
	struct sbdpd_plan plan;
	struct sbdpd_timing timing;
	struct sbdpd_coeffs coeffs;
	unsigned int tones;
	double hz[2][IDEAL_TONES];
	double complex amplitude[2][IDEAL_TONES];
	unsigned short seed[3];
};

struct sbdpd_plan ideal_plan(double dac_rate_hz, unsigned int ratio, double f1_hz, double f2_hz,
			     double width1_hz, double width2_hz);

/* One carrier, with @input either SINGLE or WIDE. */
struct sbdpd_plan ideal_single(enum sbdpd_input input, double dac_rate_hz, unsigned int ratio,
			       double offset_hz, double width_hz);

/* Noise-like carriers at -16 dBFS whose peaks are covered, and no sub-band on. */
void ideal_init(struct ideal *ideal, struct sbdpd_plan plan);
/* Turns @band on, with random weights of about @size. */
void ideal_add_band(struct ideal *ideal, unsigned int band, unsigned int order, unsigned int taps,
		    double size);

/* @time counts carrier samples. Full scale is 1. */
double complex ideal_carrier(const struct ideal *ideal, unsigned int carrier, double time);
double complex ideal_kernel(const struct ideal *ideal, unsigned int band, double time);
double complex ideal_injection(const struct ideal *ideal, unsigned int band, double time);
double complex ideal_turn(const struct ideal *ideal, double hz, double time);
double complex ideal_carriers(const struct ideal *ideal, double time);
double complex ideal_injections(const struct ideal *ideal, double time);

/* The engine's input from carrier sample @first on, and room for its output. */
struct sbdpd_buffers ideal_buffers(const struct ideal *ideal, double first, size_t samples);
void ideal_free(struct sbdpd_buffers *buffers);
/* An engine with the coefficients loaded. */
struct sbdpd_predistorter *ideal_engine(const struct ideal *ideal);
/* Runs a fresh engine over @samples carrier samples. */
struct sbdpd_buffers ideal_run(const struct ideal *ideal, size_t samples);

/*
 * ideal_terms.c: the definition in <sbdpd/terms.h>. The first returns the DAC's samples for
 * @samples carrier samples, which the caller frees. The second runs a fresh engine over the same.
 */
double complex *ideal_output(const struct ideal *ideal, const struct sbdpd_correction *correction,
			     size_t samples);
struct sbdpd_buffers ideal_correct(const struct ideal *ideal,
				   const struct sbdpd_correction *correction, size_t samples,
				   struct sbdpd_clips *clips);
/* A correction with no terms, whose peaks the carriers just reach within @samples. */
struct sbdpd_correction *ideal_correction(const struct ideal *ideal, size_t samples);
/* Gives @band one more term, and turns it on. */
void ideal_add_term(struct sbdpd_correction *correction, unsigned int band,
		    struct sbdpd_basis_term term, double complex weight);

static inline double complex ideal_sample(const int16_t *values, size_t n)
{
	return CMPLX(values[2 * n], values[2 * n + 1]) / 32768;
}

/* The instant that DAC sample @n stands for. */
static inline double ideal_time(const struct ideal *ideal, size_t n)
{
	return (double)n / ideal->timing.ratio - ideal->timing.delay_samples;
}

static inline double ideal_power(double complex x)
{
	return creal(x) * creal(x) + cimag(x) * cimag(x);
}

#endif
