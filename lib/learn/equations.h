/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one capture says about a sub-band's weights. Powers refer to the DAC. */
#ifndef SBDPD_LEARN_LESSON_H
#define SBDPD_LEARN_LESSON_H

#include "learn/synchronise.h"
#include "learn/basis.h"

/**
 * struct sbdpd_lesson - one capture, with the weights that it was sent under
 * @analysis: the capture
 * @band: the sub-band
 * @size: how many weights
 * @sent: the weights; all 0 if the sub-band was off
 * @cross: the basis's correlations with the spur
 * @level: the spur's power
 * @uncancelled: what that would have been without this sub-band's injection
 */
struct sbdpd_lesson {
	struct sbdpd_analysis *analysis;
	unsigned int band;
	size_t size;
	double complex sent[SBDPD_MAX_WEIGHTS];
	double complex cross[SBDPD_MAX_WEIGHTS];
	double level;
	double uncancelled;
};

void sbdpd_lesson_init(struct sbdpd_lesson *lesson, struct sbdpd_analysis *analysis,
		       const struct sbdpd_coeffs *coeffs, unsigned int band);

struct sbdpd_subspace sbdpd_lesson_subspace(const struct sbdpd_lesson *lesson,
					    enum sbdpd_basis basis, unsigned int order,
					    unsigned int taps);

/* The correlations with the injection that would cancel a spur whose own are @cross. */
void sbdpd_lesson_target(const struct sbdpd_lesson *lesson, const double complex *cross,
			 double complex *target);

/* The weights that suit this capture alone. Returns 0, -EDOM or -ENOMEM. */
int sbdpd_lesson_fit(const struct sbdpd_lesson *lesson, const struct sbdpd_subspace *space,
		     double complex *weights);

/* The power of the difference that @weights would have made to the injection. */
double sbdpd_lesson_distance(const struct sbdpd_lesson *lesson, const double complex *weights);

/* The spur's power under @weights, noise included. */
double sbdpd_lesson_outcome(const struct sbdpd_lesson *lesson, const double complex *weights);

/* The spur under @weights, or with NULL under none. */
void sbdpd_lesson_predict(const struct sbdpd_lesson *lesson, const double complex *weights,
			  struct sbdpd_measurement *measurement);

/* The cost of G's size that keeps it within what 16 bits resolve. */
static inline double sbdpd_least_penalty(const double complex *gram)
{
	return 3e-8 * creal(gram[0]);
}

/*
 * The paper's rules, run through the capture as if each update had gone on the air at once.
 * @options has its defaults filled in. Returns 0, -EDOM or -ENOMEM.
 */
int sbdpd_lesson_adapt(const struct sbdpd_lesson *lesson, const struct sbdpd_subspace *space,
		       const struct sbdpd_learn_options *options, double complex *weights);

#endif
