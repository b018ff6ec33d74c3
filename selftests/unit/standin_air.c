// SPDX-License-Identifier: GPL-2.0-only
/*
 * What an AD9361 makes of tones at its input, once its tracking has settled.
 * The sources do not say how near or how alike signals must be for it: those figures are guesses.
 */
#include <complex.h>
#include <math.h>

#include "standin.h"

/* DC tracking takes whatever lies this near the LO for an offset. */
#define DC_NOTCH_HZ	7500
/* Tones count as each other's mirror image if they stay in step for a long time. */
#define MIRRORED_HZ	100
/* A tone's amplitude is in counts at the gain that the boards start with. */
#define FIRST_GAIN_DB	71

static const struct standin_tone *air;

/* A third-order Butterworth filter and a single pole, at 1.4 and 2.5 times the band's edge. */
static double filter_gain(double hz)
{
	double edges = 2 * hz / standin_number(RX1 "rf_bandwidth");

	return 1 / sqrt((1 + pow(edges / 1.4, 6)) * (1 + pow(edges / 2.5, 2)));
}

static double amplitude_of(const struct standin_tone *tone, double lo_hz, double rate_hz)
{
	double hz = tone->hz - lo_hz;

	if (fabs(hz) > rate_hz / 2)
		return 0;
	if (fabs(hz) < DC_NOTCH_HZ && (standin_number(RX1 "rf_dc_offset_tracking_en") ||
				       standin_number(RX1 "bb_dc_offset_tracking_en")))
		return 0;
	return tone->amplitude * filter_gain(hz);
}

/* Quadrature tracking blames any likeness of x and conj(x) on the receiver, and takes it out. */
static double imbalance(double lo_hz, double rate_hz)
{
	double likeness = 0, power = 0;

	for (const struct standin_tone *a = air; a->amplitude; a++) {
		double amplitude = amplitude_of(a, lo_hz, rate_hz);

		power += amplitude * amplitude;
		for (const struct standin_tone *b = air; b->amplitude; b++)
			if (fabs(a->hz + b->hz - 2 * lo_hz) < MIRRORED_HZ)
				likeness += amplitude * amplitude_of(b, lo_hz, rate_hz);
	}
	return power && standin_number(RX1 "quadrature_tracking_en") ? likeness / (2 * power) : 0;
}

static uint32_t receive(unsigned int channel, unsigned int sample)
{
	double rate_hz = standin_number(CORE_RATE);
	double lo_hz = standin_number(RX_LO);
	double complex x = 0;

	for (const struct standin_tone *tone = air; tone->amplitude; tone++)
		x += amplitude_of(tone, lo_hz, rate_hz) *
		     cexp(2 * M_PI * I * (tone->hz - lo_hz) * sample / rate_hz);
	x -= imbalance(lo_hz, rate_hz) * conj(x);
	x *= pow(10, (standin_number(RX1 "hardwaregain") - FIRST_GAIN_DB) / 20);
	return (uint32_t)lround(fmax(fmin(channel & 1 ? cimag(x) : creal(x), 2047), -2048));
}

struct standin_board standin_on_air(struct standin_board board, const struct standin_tone *tones)
{
	air = tones;
	board.fill = receive;
	return board;
}
