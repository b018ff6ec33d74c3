/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/* Coefficients, mask and pilot in the form that the engine runs. Callers only store it. */
#ifndef SBDPD_PROGRAM_H
#define SBDPD_PROGRAM_H

#include "params.h"
#include "port.h"

/* The stages take the terms two at a time. */
#define SBDPD_TERM_PAIRS ((SBDPD_MAX_TERMS + 1) / 2)

/* Q15: a carrier's power at its learnt peak, which a program's gain takes to one half. */
#define SBDPD_PEAK_POWER 8192

/**
 * struct sbdpd_band_program - one sub-band's polynomials
 * @taps: taps up to the last that has any weight
 * @degree: the highest degree that has any weight
 * @shift: u * G is shifted right by this to give the injection
 * @delay_samples: as in &struct sbdpd_band_coeffs
 * @weight: by tap, real or imaginary part, and term. The variables are the first and the
 *	second carrier's envelopes, moved from 0..1 to -1..1, where far less cancels between
 *	terms. Over all taps, a part's magnitudes add up to less than 1 in Q15, so neither
 *	G nor the sum of u * G can overflow.
 */
struct sbdpd_band_program {
	u32 taps;
	u32 degree;
	u32 shift;
	s32 delay_samples;
	s16 weight[SBDPD_MAX_TAPS][2][2 * SBDPD_TERM_PAIRS] __aligned(4);
};

/**
 * struct sbdpd_program - everything that one update changes
 * @active: mask of the sub-bands that inject anything, the pilot's included
 * @gain: Q15; with @gain_shift, takes each carrier's peak to one half
 * @gain_shift: a shift to the left
 * @cap: Q15 bound on I and on Q, as a share of the carriers' magnitudes
 * @pilot: the pilot
 * @band: by &enum sbdpd_band
 */
struct sbdpd_program {
	u32 active;
	s16 gain[2];
	u16 gain_shift[2];
	s16 cap;
	struct sbdpd_pilot pilot;
	struct sbdpd_band_program band[SBDPD_BANDS];
};

#endif
