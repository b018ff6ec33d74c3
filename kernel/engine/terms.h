/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * Every sub-band, and the terms that their injections are made of. Installed as <sbdpd/terms.h>.
 *
 * With each carrier divided by its peak, a sub-band's kernel u is
 *
 *	im3 to im11	near^(k+1) conj(far)^k
 *	im1+, im1-	near
 *	im1		the sum of the carriers, over the peak of that sum; it is "near" here
 *	image		the conjugate of the DAC's samples, with all other injections in them
 *	lo		1
 *
 * and each of its terms adds, at baseband and in units of the DAC's full scale,
 *
 *	weight u[n - delay] F[n - delay - lag]		F = |near|^near_power |far|^far_power S
 *
 * S is 1, or the carriers' power over that at their peaks through a one-pole low-pass. n counts at
 * the sub-band's working rate, which for image and lo is the DAC's.
 */
#ifndef SBDPD_TERMS_H
#define SBDPD_TERMS_H

#include "params.h"

/* The sub-bands beside the spurs of &enum sbdpd_band, whose numbers they go on from. */
enum sbdpd_subband {
	SBDPD_IM1_UPPER = SBDPD_BANDS,
	SBDPD_IM1_LOWER,
	SBDPD_IM1,
	SBDPD_IMAGE,
	SBDPD_LO,
	SBDPD_SUBBANDS
};

#define SBDPD_SUBBANDS_ALL	((1U << SBDPD_SUBBANDS) - 1)

/* The peaks are the first carrier's, the second's, and that of their sum. */
#define SBDPD_PEAK_OF_SUM	2
#define SBDPD_PEAKS		3

#define SBDPD_MAX_BAND_TERMS	128
/* Terms that have the same delay and lag, and are alike in having an S or not, share a tap. */
#define SBDPD_MAX_BAND_TAPS	16
#define SBDPD_MAX_IMAGE_TERMS	3
/* The most that delay, and delay + lag, may be. The least is minus the sub-band's lead. */
#define SBDPD_MAX_TERM_DELAY	24
#define SBDPD_MAX_LEAD		4
/* The most that the two powers add up to; less where two envelopes meet an odd power. */
#define SBDPD_MAX_DEGREE	8
#define SBDPD_MAX_ODD_DEGREE	6
#define SBDPD_SMOOTHINGS	4

/*
 * The time constant of S in tenths of 1 / W, for @smoothing from 1. W is the wider carrier's
 * width, and for im1 the span of all carriers.
 */
static inline unsigned int sbdpd_smoothing_tenths(unsigned int smoothing)
{
	return smoothing == 1 ? 3 : smoothing == 2 ? 10 : smoothing == 3 ? 40 : 300;
}

/**
 * struct sbdpd_basis_term - one term with its weight
 * @delay: working samples by which it is late
 * @lag: working samples by which F is later still
 * @near_power: the power of the near carrier's magnitude
 * @far_power: that of the far carrier's; 0 in im1
 * @smoothing: 0 for no S, or 1 to %SBDPD_SMOOTHINGS. With an S, the powers are 0, or one is 2.
 * @zero: zero
 * @weight: the weight. The real and imaginary parts of the image's weights add up to less than
 *	1/8 in magnitude, and so do those of lo's.
 *
 * The terms of image have only a delay, and lo has one term with not even that.
 */
struct sbdpd_basis_term {
	__s8 delay;
	__s8 lag;
	__u8 near_power;
	__u8 far_power;
	__u8 smoothing;
	__u8 zero[3];
	struct sbdpd_weight weight;
};

/* How many carriers the engine keeps apart. Three or more go as one wide carrier. */
static inline unsigned int sbdpd_plan_carriers(const struct sbdpd_plan *plan)
{
	return plan->input == SBDPD_INPUT_SINGLE || plan->input == SBDPD_INPUT_WIDE ? 1 : 2;
}

/* Whether the input comes at the DAC's rate. */
static inline int sbdpd_plan_is_composite(const struct sbdpd_plan *plan)
{
	return plan->input == SBDPD_INPUT_COMPOSITE || plan->input == SBDPD_INPUT_WIDE;
}

/* How many 16-bit values of input there are for each carrier sample. */
static inline unsigned int sbdpd_plan_input_values(const struct sbdpd_plan *plan)
{
	return 2 * (sbdpd_plan_is_composite(plan) ? plan->dac_rate_hz / plan->carrier_rate_hz :
						    sbdpd_plan_carriers(plan));
}

#endif
