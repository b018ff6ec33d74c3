// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/keying.h"
#include "dsp/random.h"

/* The filter spreads a change of frequency over this many symbols either way. */
#define REACH_SYMBOLS	3

/* What a Gaussian filter adds to a ramp of slope 1, at @t from its corner. */
static double rounding(double t, double sigma)
{
	double z = fabs(t) / sigma;

	return sigma * (exp(-z * z / 2) / sqrt(2 * M_PI) - z / 2 * erfc(z * M_SQRT1_2));
}

/* The phase is known between samples, so no rate has to be a multiple of the symbols'. */
static void modulate(const double *slope, size_t symbols, double sigma, float complex *x,
		     size_t count)
{
	double total = 0, start = 0, excess;
	size_t symbol = 0;

	for (size_t k = 0; k < symbols; k++)
		total += slope[k];
	excess = (total - round(total)) / (double)count;
	for (size_t n = 0; n < count; n++) {
		double t = (double)n * (double)symbols / (double)count, cycles;

		while ((double)symbol + 1 <= t)
			start += slope[symbol++];
		t -= (double)symbol;
		cycles = start + slope[symbol] * t - excess * (double)n;
		for (int i = 1 - REACH_SYMBOLS; i <= REACH_SYMBOLS; i++) {
			size_t k = symbol + REACH_SYMBOLS * symbols + i;

			cycles += (slope[k % symbols] - slope[(k - 1) % symbols]) *
				  rounding(t - i, sigma);
		}
		x[n] = (float complex)cexp(2 * M_PI * I * (cycles - floor(cycles)));
	}
}

int sbdpd_key(const struct sbdpd_keying *keying, double rate_hz, uint64_t seed, float complex *x,
	      size_t count)
{
	size_t symbols = (size_t)fmax(1, round((double)count / rate_hz * keying->baud_hz));
	double *slope = calloc(symbols, sizeof(*slope));

	if (!slope)
		return sbdpd_no_memory();
	for (size_t k = 0; k < symbols; k++) {
		double level = floor(sbdpd_random_uniform(&seed) * keying->levels);

		slope[k] = (2 * level / (keying->levels - 1) - 1) * keying->deviation_hz /
			   keying->baud_hz;
	}
	modulate(slope, symbols, sqrt(M_LN2) / (2 * M_PI * keying->bt), x, count);
	free(slope);
	return 0;
}
