/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * What the engine is told: a plan, coefficients and a pilot.
 *
 * Installed as <sbdpd/params.h>, so these layouts are part of the library's ABI.
 * Reserved fields must be zero.
 *
 * Sub-band im(2k+1) has the carrier on its own side as "near" and the other as "far".
 * With each carrier divided by its peak, a = |near|^2 and b = |far|^2:
 *
 *	centre		f_near + k (f_near - f_far)
 *	u[n]		near^(k+1) conj(far)^k
 *	injection[n]	sum over taps t of u[n-t] G_t(a[n-t], b[n-t])
 *	G_t(a, b)	sum over i, j of weight[t][sbdpd_term(i, j)] a^i b^j
 *
 * All of these are at baseband, in units of the DAC's full scale. n counts at the
 * sub-band's working rate, and n = i * oversampling is the instant of carrier sample i.
 */
#ifndef SBDPD_PARAMS_H
#define SBDPD_PARAMS_H

#include <linux/types.h>

/* Bit 1 << band stands for a sub-band in a mask. "+" lies above the upper carrier. */
enum sbdpd_band {
	SBDPD_IM3_UPPER,
	SBDPD_IM3_LOWER,
	SBDPD_IM5_UPPER,
	SBDPD_IM5_LOWER,
	SBDPD_IM7_UPPER,
	SBDPD_IM7_LOWER,
	SBDPD_IM9_UPPER,
	SBDPD_IM9_LOWER,
	SBDPD_IM11_UPPER,
	SBDPD_IM11_LOWER,
	SBDPD_BANDS
};

#define SBDPD_MASK_ALL		((1U << SBDPD_BANDS) - 1)
#define SBDPD_MAX_RATIO		256
#define SBDPD_MAX_ORDER		11
#define SBDPD_MAX_TAPS		4
#define SBDPD_MAX_TERMS		15
#define SBDPD_MAX_DELAY		32
#define SBDPD_WEIGHT_BITS	20
#define SBDPD_MAX_CAP		16384

/* A change of coefficients, mask or pilot fades in over this many carrier samples. */
#define SBDPD_FADE_SAMPLES	128

/* The k of sub-band im(2k+1), and its lowest order. */
#define SBDPD_BAND_K(band)	((band) / 2 + 1)
#define SBDPD_BAND_ORDER(band)	(2 * SBDPD_BAND_K(band) + 1)

/* Where the weight of a^i b^j stands: 1, a, b, a^2, ab, b^2, a^3 ... */
static inline unsigned int sbdpd_term(unsigned int i, unsigned int j)
{
	return (i + j) * (i + j + 1) / 2 + j;
}

/* How many weights each tap of @band has at the odd order @order. */
static inline unsigned int sbdpd_terms(unsigned int band, unsigned int order)
{
	return sbdpd_term((order - SBDPD_BAND_ORDER(band)) / 2 + 1, 0);
}

/**
 * enum sbdpd_input - what the application writes
 * @SBDPD_INPUT_CARRIERS: I1, Q1, I2, Q2 at baseband and at the carrier rate
 * @SBDPD_INPUT_COMPOSITE: I, Q at the DAC rate, already holding both carriers
 * @SBDPD_INPUT_SINGLE: I, Q of the only carrier, at baseband and at the carrier rate
 * @SBDPD_INPUT_WIDE: I, Q at the DAC rate, holding any number of carriers that count as one
 *
 * With the last two, a plan's second offset and width are 0, and so are I2 and Q2 everywhere.
 */
enum sbdpd_input {
	SBDPD_INPUT_CARRIERS,
	SBDPD_INPUT_COMPOSITE,
	SBDPD_INPUT_SINGLE,
	SBDPD_INPUT_WIDE,
};

/**
 * struct sbdpd_plan - rates, and where the carriers lie
 * @dac_rate_hz: 1 to %SBDPD_MAX_RATIO times @carrier_rate_hz
 * @carrier_rate_hz: the rate of both carriers; with composite input, the rate at which
 *	they are recovered. It is the DAC's over a whole ratio, rounded down to a hertz.
 * @offset_hz: each carrier's offset from the LO, in either order
 * @width_hz: each carrier's occupied width
 * @input: an &enum sbdpd_input
 * @separate: mask of the sub-bands that go to a DAC of their own, at baseband and at
 *	their working rate
 * @oversampling: working rate over carrier rate for im3, im5 ... im11; each divides the
 *	ratio of the rates. 0 asks for a choice from the sub-band's width. With one carrier, the
 *	first is im1's, and the others follow it.
 * @reserved: zero
 */
struct sbdpd_plan {
	__u32 dac_rate_hz;
	__u32 carrier_rate_hz;
	__s32 offset_hz[2];
	__u32 width_hz[2];
	__u32 input;
	__u32 separate;
	__u32 oversampling[SBDPD_BANDS / 2];
	__u32 reserved[7];
};

/* A complex weight with %SBDPD_WEIGHT_BITS fractional bits. */
struct sbdpd_weight {
	__s32 re;
	__s32 im;
};

/**
 * struct sbdpd_band_coeffs - one sub-band's coefficients
 * @order: odd, from the sub-band's own order to %SBDPD_MAX_ORDER; 0 for no coefficients
 * @taps: 1 to %SBDPD_MAX_TAPS
 * @delay_samples: on a separate DAC, working samples by which the injection is sent
 *	late (or early), up to %SBDPD_MAX_DELAY; otherwise 0
 * @reserved: zero
 * @weight: by tap and sbdpd_term(); those beyond @order and @taps are ignored
 */
struct sbdpd_band_coeffs {
	__u32 order;
	__u32 taps;
	__s32 delay_samples;
	__u32 reserved;
	struct sbdpd_weight weight[SBDPD_MAX_TAPS][SBDPD_MAX_TERMS];
};

/**
 * struct sbdpd_coeffs - coefficients and mask; all zero means no predistortion
 * @mask: the sub-bands that are on; each needs coefficients
 * @peak: each carrier's largest learnt magnitude in counts, 16 to 65535. Above it the
 *	envelope is held at 1 and u falls away. Needed once a sub-band or the pilot is on.
 * @cap: Q15, up to %SBDPD_MAX_CAP, for which 0 also stands. No sub-band's injection
 *	passes this share of the sum of the carriers' magnitudes at that instant.
 * @reserved: zero
 * @band: by &enum sbdpd_band
 */
struct sbdpd_coeffs {
	__u32 mask;
	__u32 peak[2];
	__u32 cap;
	__u32 reserved[4];
	struct sbdpd_band_coeffs band[SBDPD_BANDS];
};

/**
 * struct sbdpd_pilot - adds amplitude * sbdpd_pilot_sign() * u[n] to one sub-band
 * @band: the sub-band, which need not be on
 * @amplitude: in the weights' format, up to %SBDPD_MAX_PILOT; 0 for no pilot
 * @seed: picks the sequence of signs
 * @chip_shift: the sign holds for 1 << @chip_shift carrier samples; up to 16
 */
struct sbdpd_pilot {
	__u32 band;
	__u32 amplitude;
	__u32 seed;
	__u32 chip_shift;
};

#define SBDPD_MAX_PILOT		((1U << (SBDPD_WEIGHT_BITS - 3)) - 8)

/* The pilot's sign from the instant of carrier sample @sample up to the next. */
static inline int sbdpd_pilot_sign(const struct sbdpd_pilot *pilot, __u64 sample)
{
	__u32 x = (__u32)(sample >> pilot->chip_shift) * 0x9e3779b1U + pilot->seed;

	x = (x ^ x >> 16) * 0x85ebca6bU;
	x = (x ^ x >> 13) * 0xc2b2ae35U;
	return x >> 31 ? -1 : 1;
}

/**
 * struct sbdpd_timing - how a plan delays the signal, in carrier samples
 * @ratio: DAC samples for each carrier sample
 * @delay_samples: carrier sample i leaves at DAC sample (i + @delay_samples) * @ratio,
 *	and every oscillator's phase is zero at the instant of carrier sample 0
 * @split_samples: composite input comes out as carriers this much later, and so reaches
 *	the DAC after @split_samples + @delay_samples; otherwise 0
 * @tail_samples: this much silence pushes the last of the signal out
 */
struct sbdpd_timing {
	__u32 ratio;
	__u32 delay_samples;
	__u32 split_samples;
	__u32 tail_samples;
};

/* The engine's paths. All give the same bytes. */
enum sbdpd_isa {
	SBDPD_ISA_SCALAR,
	SBDPD_ISA_AVX2,
	SBDPD_ISA_AVX512,
	SBDPD_ISA_NEON,
	SBDPD_ISAS
};

/**
 * struct sbdpd_buffers - where one run of the engine reads and writes
 * @in: for each carrier sample, what &enum sbdpd_input says; composite input is ratio times I, Q
 * @dac: for each carrier sample, ratio times I, Q. It is also read, so it should be cached.
 * @carriers: NULL, or receives I1, Q1, I2, Q2 as the engine used them
 * @separate: for each sub-band in the plan's separate mask, receives oversampling times
 *	I, Q for each carrier sample, with the same delay as @dac; NULL discards them
 */
struct sbdpd_buffers {
	const __s16 *in;
	__s16 *dac;
	__s16 *carriers;
	__s16 *separate[SBDPD_BANDS];
};

/**
 * struct sbdpd_clips - running counts of the engine's limiters
 * @saturations: values that were held at full scale
 * @caps: working samples at which the injection was held at the cap
 */
struct sbdpd_clips {
	__u64 saturations;
	__u64 caps;
};

#endif
