/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the library's own code does with an amplifier model. */
#ifndef SBDPD_SIM_AMPLIFIER_H
#define SBDPD_SIM_AMPLIFIER_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/params.h>

#define SBDPD_AMPLIFIER_ORDERS	(SBDPD_AMPLIFIER_MAX_ORDER / 2 + 1)
#define SBDPD_AMPLIFIER_LAGS	(2 * SBDPD_AMPLIFIER_MAX_LAG + 1)

#define SBDPD_MAX_FITTED_BANDS	32

/* Where the input of a fit had power, in rising order; none if that is not known. */
struct sbdpd_fitted_bands {
	size_t count;
	struct sbdpd_fitted_band {
		double from_hz;
		double to_hz;
	} band[SBDPD_MAX_FITTED_BANDS];
};

struct sbdpd_amplifier {
	struct sbdpd_amplifier_info info;
	struct sbdpd_fitted_bands fitted;
	char *source;
	struct sbdpd_amplifier_term terms[];
};

static inline double complex sbdpd_term_weight(const struct sbdpd_amplifier_term *term)
{
	return term->re + term->im * I;
}

static inline double sbdpd_amplitude(double db)
{
	return pow(10, db / 20);
}

/* exp(2 pi j @cycles) */
static inline double complex sbdpd_turn(double cycles)
{
	return cexp(2 * M_PI * I * (cycles - floor(cycles)));
}

/* The built-in model of this name, or NULL. */
const struct sbdpd_amplifier_info *sbdpd_amplifier_find(const char *name);

/* How far from the LO the products reach that are strong enough to matter. */
double sbdpd_order_reach_hz(int order, const struct sbdpd_plan *plan);
double sbdpd_amplifier_reach_hz(const struct sbdpd_amplifier *amplifier,
				const struct sbdpd_plan *plan);

/* What the terms of one order and lag do to a tone, without the drive. */
double complex sbdpd_amplifier_response(const struct sbdpd_amplifier *amplifier, int order, int lag,
					double frequency_hz);

#endif
