// SPDX-License-Identifier: GPL-2.0-only
/* The test carriers that are tones or constant envelopes. */
#include <complex.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>
#include <sbdpd/generate.h>

#include "setup.h"

#define AMPLITUDE	0.1

static struct sbdpd_signal wave;

static int generate(uint32_t modulation, double width_hz, double rate_hz, double seconds)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;

	carrier.modulation = modulation;
	carrier.width_hz = width_hz;
	carrier.rate_hz = rate_hz;
	carrier.seconds = seconds;
	carrier.level_dbfs = 20 * log10(AMPLITUDE);
	free(wave.samples);
	return sbdpd_generate(&wave, &carrier);
}

/* From sample @n to the next, which after the last is the first. */
static double frequency_hz(size_t n)
{
	return cargf(wave.samples[(n + 1) % wave.count] * conjf(wave.samples[n])) /
	       (2 * M_PI) * wave.rate_hz;
}

/* The share of the power in the lines within @width_hz. A seam would spread it. */
static double share_within(double width_hz)
{
	int lines = (int)(width_hz / 2 / wave.rate_hz * (double)wave.count);
	double power = 0;

	for (int k = -lines; k <= lines; k++) {
		double complex sum = 0, step = cexp(-2 * M_PI * I * k / (double)wave.count);

		for (size_t n = 0; n < wave.count; n++)
			sum = sum * conj(step) + wave.samples[n];
		power += pow(cabs(sum) / (double)wave.count / AMPLITUDE, 2);
	}
	return power;
}

TEST_F(unit, constant_envelopes_keep_their_width_and_deviation_and_have_no_seam)
{
	static const struct {
		uint32_t modulation;
		double width_hz, deviation_hz;
	} cases[] = {
		{ SBDPD_TONE, 100e3, 0 }, { SBDPD_GMSK, 400e3, 67708 }, { SBDPD_GMSK, 20e3, 3385 },
		{ SBDPD_4FSK, 12.5e3, 1944 }, { SBDPD_FM, 25e3, 5000 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		double rate_hz = 4.3 * cases[i].width_hz, most_hz = 0;

		ASSERT_EQ(0, generate(cases[i].modulation, cases[i].width_hz, rate_hz,
				      3001 / rate_hz));
		for (size_t n = 0; n < wave.count; n++) {
			ASSERT_DOUBLE_LE(fabs(cabsf(wave.samples[n]) / AMPLITUDE - 1), 1e-5);
			most_hz = fmax(most_hz, fabs(frequency_hz(n)));
		}
		ASSERT_DOUBLE_LE(most_hz, 1.01 * cases[i].deviation_hz);
		ASSERT_DOUBLE_GE(most_hz, 0.85 * cases[i].deviation_hz);
		ASSERT_DOUBLE_GE(share_within(cases[i].width_hz), 0.9998);
	}
}

TEST_F(unit, gmsk_is_its_own_bits_through_gsms_gaussian_filter)
{
	const double baud_hz = 1625e3 / 6, sigma = sqrt(log(2)) / (2 * M_PI * 0.3);
	const int each = 16, symbols = 130, count = each * symbols;

	ASSERT_EQ(0, generate(SBDPD_GMSK, 400e3, each * baud_hz, symbols / baud_hz));
	for (int n = 0; n < count; n++) {
		double sum = 0;

		for (int i = -3 * each; i <= 3 * each; i++) {
			int symbol = (n + i + count) % count / each;

			sum += copysign(1, frequency_hz(symbol * each + each / 2)) *
			       exp(-pow(i / (sigma * each), 2) / 2);
		}
		sum /= sqrt(2 * M_PI) * sigma * each;
		/* Closing the period moves the centre by up to half a cycle in all. */
		ASSERT_DOUBLE_LE(fabs(frequency_hz(n) / (baud_hz / 4) - sum),
				 2.0 / symbols + 0.002);
	}
}

TEST_F(unit, two_tones_lie_the_width_apart)
{
	ASSERT_EQ(0, generate(SBDPD_TWO_TONES, 1200, 48e3, 0.05));
	ASSERT_DOUBLE_LE(share_within(1170), 1e-9);
	ASSERT_DOUBLE_LE(fabs(share_within(1210) - 1), 1e-5);
	ASSERT_EQ(-EINVAL, generate(SBDPD_TWO_TONES, 1200, 48e3, 0.001));
	ASSERT_CONTAINS(sbdpd_last_error(), "need a length of at least");
	ASSERT_EQ(-EINVAL, generate(SBDPD_FM + 1, 1200, 48e3, 0.05));
}

TEST_HARNESS_MAIN
