// SPDX-License-Identifier: LGPL-2.1-or-later
#include "sim/transmitter.h"

/* A synthesizer's loop holds its phase noise flat up to here. */
#define LOOP_HZ		150e3
#define PUSH_BITS	8
#define NOISE_BITS	16
/* Off both axes, so that a correction needs a complex weight. */
#define IMAGE_CYCLES	0.2
#define LEAKAGE_CYCLES	0.35

void sbdpd_phase_noise_init(struct sbdpd_phase_noise *noise, double rms_deg, double rate_hz,
			    uint64_t seed)
{
	double share = -expm1(-2 * M_PI * LOOP_HZ / rate_hz);
	/* The density near the carrier is the same at any rate. */
	double white = rms_deg * M_PI / 180 * sqrt(rate_hz / (M_PI * LOOP_HZ));

	*noise = (struct sbdpd_phase_noise){
		.share = llrint(ldexp(share, SBDPD_GAIN_BITS)),
		.push = llrint(ldexp(share * white * M_SQRT2 / SBDPD_FIXED_NOISE_RMS,
				     SBDPD_GAIN_BITS + PUSH_BITS)),
		.random = seed,
	};
}

/* By Taylor's series, which is right to 1e-5 up to five times the largest RMS. */
static struct sbdpd_fixed small_turn(int64_t angle)
{
	const int64_t one = 1LL << SBDPD_GAIN_BITS;
	int64_t square = angle * angle >> SBDPD_GAIN_BITS;
	int64_t fourth = square * square >> SBDPD_GAIN_BITS;

	return (struct sbdpd_fixed){
		(int32_t)(one - square / 2 + fourth / 24),
		(int32_t)(angle * (one - square / 6 + fourth / 120) >> SBDPD_GAIN_BITS),
	};
}

void sbdpd_phase_noise_run(struct sbdpd_phase_noise *noise, struct sbdpd_fixed *samples,
			   size_t count)
{
	if (!noise->push)
		return;
	for (size_t n = 0; n < count; n++) {
		int64_t push = sbdpd_fixed_noise(&noise->random).re * noise->push;

		noise->phase += sbdpd_round_shift(push, PUSH_BITS) -
				sbdpd_round_shift(noise->phase * noise->share, SBDPD_GAIN_BITS);
		samples[n] = sbdpd_multiply(samples[n], small_turn(noise->phase));
	}
}

void sbdpd_transmitter_init(struct sbdpd_transmitter *tx,
			    const struct sbdpd_impairments *impairments, double rate_hz,
			    uint64_t seed)
{
	const double *value = impairments->value;
	double noise = sbdpd_amplitude(value[SBDPD_TX_NOISE_DBFS_MHZ]) * sqrt(rate_hz / 1e6);
	double leakage = sbdpd_amplitude(value[SBDPD_TX_LEAKAGE_DBFS]);
	double image = sbdpd_amplitude(value[SBDPD_TX_IMAGE_DB]);
	int bits = (int)value[SBDPD_TX_BITS];

	tx->step = bits < 16 || noise || leakage || image ? 1 << (SBDPD_FIXED_BITS + 1 - bits) : 0;
	tx->image = sbdpd_to_fixed(image * sbdpd_turn(IMAGE_CYCLES), SBDPD_GAIN_BITS);
	tx->leakage = sbdpd_to_fixed(leakage * sbdpd_turn(LEAKAGE_CYCLES), SBDPD_FIXED_BITS);
	tx->noise = llrint(ldexp(noise / SBDPD_FIXED_NOISE_RMS, SBDPD_FIXED_BITS + NOISE_BITS));
	tx->random = sbdpd_random(&seed);
	sbdpd_phase_noise_init(&tx->lo, value[SBDPD_TX_PHASE_NOISE_DEG], rate_hz,
			       sbdpd_random(&seed));
}

/* Ties go to the even code: rounding them up would leak the LO. */
static int32_t quantise(int32_t value, int32_t step)
{
	const int32_t top = (1 << SBDPD_FIXED_BITS) - step;

	value = (value + step / 2 - !(value & step)) & -step;
	return value < top ? value : top;
}

static struct sbdpd_fixed modulate(struct sbdpd_transmitter *tx, struct sbdpd_fixed in)
{
	struct sbdpd_fixed x = { quantise(in.re, tx->step), quantise(in.im, tx->step) };
	struct sbdpd_fixed image = sbdpd_multiply((struct sbdpd_fixed){ x.re, -x.im }, tx->image);
	struct sbdpd_fixed noise = sbdpd_fixed_noise(&tx->random);

	x.re += image.re + tx->leakage.re + (int32_t)sbdpd_round_shift(noise.re * tx->noise,
								       NOISE_BITS);
	x.im += image.im + tx->leakage.im + (int32_t)sbdpd_round_shift(noise.im * tx->noise,
								       NOISE_BITS);
	return x;
}

void sbdpd_transmitter_run(struct sbdpd_transmitter *tx, struct sbdpd_fixed *samples, size_t count)
{
	for (size_t n = 0; tx->step && n < count; n++)
		samples[n] = modulate(tx, samples[n]);
	sbdpd_phase_noise_run(&tx->lo, samples, count);
}
