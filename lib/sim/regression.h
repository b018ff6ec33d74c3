/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A memory polynomial's terms and weights, by least squares on an aligned pair of captures. */
#ifndef SBDPD_SIM_REGRESSION_H
#define SBDPD_SIM_REGRESSION_H

#include <sbdpd/amplifier.h>

#include "sim/align.h"

/* The delays of a term lie about 0, so this many taps reach the largest. */
#define SBDPD_MAX_LINEAR_TAPS	(2 * SBDPD_AMPLIFIER_MAX_DELAY + 1)
#define SBDPD_MAX_FIT_TAPS	(SBDPD_AMPLIFIER_MAX_DELAY + 1)

/**
 * struct sbdpd_model_shape - which terms a model has
 * @order: the highest
 * @taps: delays of each nonlinear term
 * @linear_taps: delays of the linear one
 * @cross: the largest lag
 * @stiffness: a ridge on the terms that have a delay or a lag, against their energy. Where the
 *	input has no power, it makes the response flat.
 */
struct sbdpd_model_shape {
	int order;
	int taps;
	int linear_taps;
	int cross;
	double stiffness;
};

/**
 * struct sbdpd_regression - a model as it is being fitted
 * @shape: its shape
 * @max_amplitude: to which its input is held
 * @count: how many terms it has
 * @terms: those, without weights; the linear ones last, by the size of their delay
 * @weights: their weights
 * @rows: how many samples were last fitted
 * @error_db: the error on those
 */
struct sbdpd_regression {
	struct sbdpd_model_shape shape;
	double max_amplitude;
	size_t count;
	struct sbdpd_amplifier_term terms[SBDPD_AMPLIFIER_MAX_TERMS];
	double complex weights[SBDPD_AMPLIFIER_MAX_TERMS];
	size_t rows;
	double error_db;
};

/* Lists the terms. Returns 0, or -EINVAL if they are too many. */
int sbdpd_regression_shape(struct sbdpd_regression *model, const struct sbdpd_model_shape *shape);

/* Fits the first @count samples of the stretch, or of too many a selection and the peaks. */
int sbdpd_regression_solve(struct sbdpd_regression *model, const struct sbdpd_signal *input,
			   const struct sbdpd_alignment *output, size_t count);

/*
 * Deepens and stiffens the shape as far as that pays, and leaves the model to be solved. Each
 * shape is fitted to four fifths of those @count samples and judged on the rest.
 */
int sbdpd_regression_choose(struct sbdpd_regression *model, const struct sbdpd_signal *input,
			    const struct sbdpd_alignment *output, size_t count);

float complex sbdpd_regression_predict(const struct sbdpd_regression *model,
				       const struct sbdpd_signal *input, size_t n);

#endif
