// SPDX-License-Identifier: GPL-2.0-only
/* The model radio on one carrier of two tones, whose products follow from a cubic's formula. */
#include <errno.h>

#include <sbdpd/plan.h>
#include <sbdpd/radio.h>
#include <sbdpd/simulator.h>

#include "dsp/vector.h"
#include "scratch.h"
#include "setup.h"
#include "sim/amplifier.h"

#define SAMPLES		8192
#define RATE_HZ		1.92e6
#define OFFSET_HZ	1.2e6
#define TONE_HZ		300e3
#define LEVEL		0.2
#define CUBIC		0.3

static const struct sbdpd_amplifier_term terms[] = { { 1, 0, 0, 1, 0 }, { 3, 0, 0, -CUBIC, 0 } };
static const struct sbdpd_amplifier_info cubic = {
	.rate_hz = 100e6, .max_amplitude = 0.5, .terms = terms, .count = ITEMS(terms),
};

static struct sbdpd_plan plan = {
	.dac_rate_hz = 7680000, .carrier_rate_hz = 1920000, .offset_hz = { OFFSET_HZ },
	.width_hz = { 700000 }, .input = SBDPD_INPUT_SINGLE,
};

static int16_t input[2 * SAMPLES];
static struct sbdpd_amplifier *amplifier;

static void make_input(double level)
{
	for (size_t n = 0; n < SAMPLES; n++)
		input[2 * n] = (int16_t)lround(2 * level * 32768 *
					       cos(2 * M_PI * TONE_HZ / RATE_HZ * (double)n));
}

static struct sbdpd_radio *open_radio(enum sbdpd_feedback feedback)
{
	struct sbdpd_simulation loop = sbdpd_simulation_clean();
	struct sbdpd_radio *radio;

	loop.feedback = feedback;
	make_input(LEVEL);
	amplifier = sbdpd_amplifier_new(&cubic);
	radio = sbdpd_radio_new_model(&plan, input, SAMPLES, amplifier, &loop);
	ASSERT_DONE(radio);
	sbdpd_amplifier_free(amplifier);
	return radio;
}

static struct sbdpd_capture observe(struct sbdpd_radio *radio, double centre_hz, double width_hz)
{
	struct sbdpd_capture_request request = { centre_hz, width_hz, 4e-3, .band = SBDPD_IM1 };
	struct sbdpd_capture capture;

	ASSERT_DONE(!sbdpd_radio_capture(radio, &request, &capture));
	return capture;
}

/* In dB against @wanted, which is in units of the DAC's full scale. The receiver adds 20 dB. */
static double line_error_db(const struct sbdpd_capture *capture, double hz, double wanted)
{
	size_t first = capture->observed_samples / 4, count = 2 * first;
	double cycles = (hz - capture->centre_hz) / capture->rate_hz;
	double complex sum = 0;

	for (size_t n = 0; n < count; n++) {
		const float *iq = capture->observation + 2 * (first + n);

		sum += (iq[0] + I * iq[1]) * (1 - cos(2 * M_PI * (double)n / (double)count)) *
		       cexp(-2 * M_PI * I * cycles * (double)n);
	}
	return fabs(20 * log10(cabs(sum) / (double)count / 10 / wanted));
}

static double peak_share(const struct sbdpd_capture *capture)
{
	double peak = 0;

	for (size_t n = 0; n < 2 * capture->observed_samples; n++)
		peak = fmax(peak, fabsf(capture->observation[n]));
	return peak / capture->full_scale;
}

TEST_F(unit, the_gain_falls_for_the_carrier_and_the_unit_stays)
{
	struct sbdpd_radio *radio = open_radio(SBDPD_FEEDBACK_GOOD);
	double product = CUBIC * pow(LEVEL, 3), product_hz = OFFSET_HZ + 3 * TONE_HZ;
	struct sbdpd_capture capture = observe(radio, OFFSET_HZ, 20e6);

	ASSERT_EQ(capture.rate_hz, plan.dac_rate_hz);
	ASSERT_DOUBLE_GE(capture.full_scale, 3);
	ASSERT_DOUBLE_GE(peak_share(&capture), 0.75);
	ASSERT_DOUBLE_LE(peak_share(&capture), 0.9);
	ASSERT_DOUBLE_LE(line_error_db(&capture, OFFSET_HZ + TONE_HZ, LEVEL - 3 * product), 0.02);
	ASSERT_DOUBLE_LE(line_error_db(&capture, product_hz, product), 0.05);

	capture = observe(radio, product_hz + 50e3, 300e3);
	ASSERT_DOUBLE_LE(line_error_db(&capture, product_hz, product), 0.05);
	ASSERT_DOUBLE_LE(capture.full_scale, 1);
	sbdpd_radio_free(radio);
}

TEST_F(unit, feedback_that_is_meant_to_clip_still_does)
{
	struct sbdpd_radio *radio = open_radio(SBDPD_FEEDBACK_CLIPPING);
	struct sbdpd_capture capture = observe(radio, OFFSET_HZ, 3e6);

	ASSERT_DOUBLE_GE(peak_share(&capture), 1);
	sbdpd_radio_free(radio);
}

TEST_F(unit, the_models_range_is_checked_for_one_carrier)
{
	uint32_t im1 = 1U << SBDPD_IM1, image = 1U << SBDPD_IMAGE;

	amplifier = sbdpd_amplifier_new(&cubic);
	ASSERT_DONE(amplifier && !sbdpd_plan_check(&plan, 0));
	amplifier->fitted = (struct sbdpd_fitted_bands){ .count = 1, .band = { { 0.1e6, 4e6 } } };
	make_input(LEVEL);
	ASSERT_DONE(!sbdpd_amplifier_check_range(amplifier, &plan, SBDPD_SUBBANDS_ALL, input,
						 SAMPLES));
	ASSERT_EQ(sbdpd_amplifier_unfitted_subbands(amplifier, &plan, SBDPD_MASK_ALL | image),
		  image);
	ASSERT_EQ(sbdpd_amplifier_unfitted_subbands(amplifier, &plan, im1), im1);

	/* The envelope is a cosine, which passes half of its peak two thirds of the time. */
	make_input(0.499);
	ASSERT_REFUSED(sbdpd_amplifier_check_range(amplifier, &plan, im1, input, SAMPLES),
		       "passes the model's range 6");
	sbdpd_amplifier_free(amplifier);
}

TEST_HARNESS_MAIN
