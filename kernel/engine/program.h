/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* A correction and a pilot in the form that the engine runs. Callers only store it. */
#ifndef SBDPD_PROGRAM_H
#define SBDPD_PROGRAM_H

#include "port.h"
#include "terms.h"

/* The sub-bands before this one have a kernel that is made from the carriers. */
#define SBDPD_KERNEL_BANDS SBDPD_IMAGE

/* Q15: a carrier's power at its learnt peak, which a program's gain takes to one half. */
#define SBDPD_PEAK_POWER 8192

/* The image's and the LO's corrections travel this many bits above their true size. */
#define SBDPD_MODULATOR_HEADROOM 3

/**
 * enum sbdpd_family - the functions that a tap weighs, two at a time, besides a constant
 * @SBDPD_POWERS: the monomials of both carriers' powers, in the order of sbdpd_term(). The
 *	powers are moved from 0..1 to -1..1, where far less cancels between terms.
 * @SBDPD_MAGNITUDES: Chebyshev polynomials in a magnitude, which is moved likewise; with two
 *	carriers, their products in that order. They hold odd powers too, and cost more.
 * @SBDPD_SMOOTHED: each low-passed envelope alone and times the first carrier's power, and then
 *	each times the second's
 * @SBDPD_FAMILIES: how many there are
 */
enum sbdpd_family {
	SBDPD_POWERS,
	SBDPD_MAGNITUDES,
	SBDPD_SMOOTHED,
	SBDPD_FAMILIES
};

/* The largest family is that of two magnitudes. It has one fewer, and this is even. */
#define SBDPD_FUNCTIONS ((SBDPD_MAX_ODD_DEGREE + 1) * (SBDPD_MAX_ODD_DEGREE + 2) / 2)

/**
 * struct sbdpd_tap_program - adds u[n - @kernel_delay] G[n - @gain_delay]
 * @family: the &enum sbdpd_family of which G is a weighted sum
 * @pairs: how many pairs of them, up to the last that has any weight
 * @kernel_delay: with the sub-band's lead added
 * @gain_delay: likewise
 * @constant: by real or imaginary part, what G's sum starts from
 * @weight: by part and function
 */
struct sbdpd_tap_program {
	u8 family;
	u8 pairs;
	u8 kernel_delay;
	u8 gain_delay;
	s32 constant[2];
	s16 weight[2][SBDPD_FUNCTIONS] __aligned(4);
};

/**
 * struct sbdpd_band_program - one sub-band's taps
 * @taps: how many have any weight
 * @shift: u * G is shifted right by this to give the injection
 * @delay_samples: as in &struct sbdpd_band_coeffs
 * @kernel_delays: mask of its taps' delays of u
 * @degree: by family, the highest that has any weight, plus one; 0 if none has
 * @smoothings: mask of the low-passed envelopes that have any
 * @tap: over all taps, a part's magnitudes add up to less than 1 in Q15, so neither G nor the sum
 *	of u * G can overflow
 */
struct sbdpd_band_program {
	u32 taps;
	u32 shift;
	s32 delay_samples;
	u32 kernel_delays;
	u8 degree[SBDPD_FAMILIES];
	u8 smoothings;
	struct sbdpd_tap_program tap[SBDPD_MAX_BAND_TAPS];
};

/**
 * struct sbdpd_modulator_program - image and lo, in Q15 and with their headroom
 * @taps: how many the image has
 * @delay: each tap's, in DAC samples
 * @weight: for each tap, for I and for Q, the weights of the DAC's I and Q
 * @offset: the constant's I and Q
 */
struct sbdpd_modulator_program {
	u32 taps;
	u32 delay[SBDPD_MAX_IMAGE_TERMS];
	s16 weight[SBDPD_MAX_IMAGE_TERMS][2][2] __aligned(4);
	s16 offset[2];
};

/**
 * struct sbdpd_program - everything that one update changes
 * @active: mask of the sub-bands that inject anything, the pilot's included
 * @gain: Q15; with @gain_shift, takes each peak to one half
 * @gain_shift: a shift to the left
 * @first_share: Q15, the first carrier's share of both peaks' power
 * @cap: Q15 bound on I and on Q, as a share of the carriers' magnitudes
 * @pilot: the pilot
 * @modulator: image and lo
 * @band: the other sub-bands
 */
struct sbdpd_program {
	u32 active;
	s16 gain[SBDPD_PEAKS];
	u16 gain_shift[SBDPD_PEAKS];
	s16 first_share;
	s16 cap;
	struct sbdpd_pilot pilot;
	struct sbdpd_modulator_program modulator;
	struct sbdpd_band_program band[SBDPD_KERNEL_BANDS];
};

#endif
