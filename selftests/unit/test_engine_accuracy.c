// SPDX-License-Identifier: GPL-2.0-only
/* The fixed-point engine against its definition in double precision. */
#include <math.h>
#include <string.h>

#include "ideal.h"
#include "setup.h"

#define SAMPLES 400

static struct sbdpd_plan standard(void)
{
	return ideal_plan(61.44e6, 32, 5e6, -5e6, 1.08e6, 1.08e6);
}

static double decibels(double ratio)
{
	return 10 * log10(ratio);
}

/* Everything in the output that the definition lacks, against the carriers. */
static double error_dbc(const struct ideal *ideal, const int16_t *dac, double first, size_t samples)
{
	size_t ratio = ideal->timing.ratio, stride = ratio > 32 ? 7 : 1;
	double error = 0, power = 0;

	for (size_t n = ideal->timing.tail_samples * ratio; n < samples * ratio; n += stride) {
		double time = first + ideal_time(ideal, n);
		double complex carriers = ideal_carriers(ideal, time);

		error += ideal_power(ideal_sample(dac, n) - carriers -
				     ideal_injections(ideal, time));
		power += ideal_power(carriers);
	}
	return decibels(error / power);
}

/* What turning the sub-bands on adds to the output, against what it should add. */
static double injection_error_db(const struct ideal *ideal)
{
	struct sbdpd_buffers on = ideal_run(ideal, SAMPLES), off;
	size_t ratio = ideal->timing.ratio;
	struct ideal plain = *ideal;
	double error = 0, power = 0;

	plain.coeffs.mask = 0;
	off = ideal_run(&plain, SAMPLES);
	for (size_t n = ideal->timing.tail_samples * ratio; n < SAMPLES * ratio; n += 3) {
		double complex want = ideal_injections(ideal, ideal_time(ideal, n) -
							      ideal->timing.split_samples);

		error += ideal_power(ideal_sample(on.dac, n) - ideal_sample(off.dac, n) - want);
		power += ideal_power(want);
	}
	ideal_free(&on);
	ideal_free(&off);
	return decibels(error / power);
}

TEST_F(unit, carriers_pass_at_unity_gain)
{
	const struct sbdpd_plan plans[] = {
		standard(),
		ideal_plan(61.44e6, 32, -7e6, 6e6, 1.08e6, 1.08e6),
		ideal_plan(92.16e6, 48, 9.1e6, -4.3e6, 1.5e6, 1.08e6),
		ideal_plan(57.6e6, 30, 3000001, 11e6, 1.08e6, 0.2e6),
		ideal_plan(122.88e6, 8, 10e6, -10e6, 3.96e6, 3.96e6),
		ideal_plan(30.72e6, 1, 0, 9e6, 4.5e6, 4.5e6),
		ideal_plan(122.88e6, 4, -30e6, 30e6, 29e6, 18e6),
		ideal_plan(256e6, 256, 1e6, 100e6, 0.01e6, 0.5e6),
	};
	struct ideal ideal;

	for (size_t p = 0; p < sizeof(plans) / sizeof(*plans); p++) {
		struct sbdpd_buffers out;
		double error;

		ideal_init(&ideal, plans[p]);
		out = ideal_run(&ideal, SAMPLES);
		error = error_dbc(&ideal, out.dac, 0, SAMPLES);
		TH_LOG("plan %zu: all errors together are %.1f dBc", p, error);
		ASSERT_DOUBLE_LE(error, -72);
		ideal_free(&out);
	}
}

/* The strongest line in the output at an image of the tone that carrier 1 holds. */
static double worst_image_dbc(const struct ideal *ideal, const int16_t *dac, size_t samples)
{
	size_t ratio = ideal->timing.ratio, first = ideal->timing.tail_samples;
	double complex by_phase[SBDPD_MAX_RATIO] = {};
	double hz = ideal->plan.offset_hz[0] + ideal->hz[0][0], worst = 0;

	for (size_t n = first * ratio; n < samples * ratio; n++)
		by_phase[n % ratio] += ideal_sample(dac, n) *
				       ideal_turn(ideal, -hz, ideal_time(ideal, n));
	for (size_t image = 0; image < ratio; image++) {
		double complex step = cexp(2 * M_PI * I * (double)image / (double)ratio), line = 0;

		for (size_t phase = 0; phase < ratio; phase++)
			line = line * step + by_phase[phase];
		line /= ideal->amplitude[0][0] * (double)((samples - first) * ratio);
		if (image)
			worst = fmax(worst, ideal_power(line));
		else
			ASSERT_DOUBLE_LE(cabs(line - 1), 5e-4);
	}
	return decibels(worst + 1e-20);
}

TEST_F(unit, images_stay_below_75_dbc_at_every_ratio)
{
	double worst = -200;
	struct ideal ideal;

	for (unsigned int ratio = 1; ratio <= SBDPD_MAX_RATIO; ratio++) {
		double width_hz = ratio < 3 ? 0.2e6 : 0.1e6 * (1 + ratio % 8);
		double offset_hz = 0.2371e6 * ratio;
		struct sbdpd_buffers out;
		size_t samples;

		ideal_init(&ideal, ideal_plan(1e6 * ratio, ratio, offset_hz,
					      ratio % 3 ? -offset_hz : -0.1e6 * ratio - 0.5e6,
					      width_hz, width_hz));
		ideal.tones = 1;
		ideal.hz[0][0] = width_hz / 2;
		ideal.amplitude[0][0] = 0.5;
		ideal.amplitude[1][0] = 0;
		samples = ideal.timing.tail_samples + 16;
		out = ideal_run(&ideal, samples);
		worst = fmax(worst, worst_image_dbc(&ideal, out.dac, samples));
		ASSERT_TRUE(worst <= -75)
			TH_LOG("%.1f dBc at a ratio of %u", worst, ratio);
		ideal_free(&out);
	}
	TH_LOG("the worst image of a tone at a carrier's edge is %.1f dBc", worst);
}

TEST_F(unit, every_sub_band_follows_the_definition)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		double second_hz = band % 4 < 2 ? 7e6 : 8.3e6, error;
		struct ideal ideal;

		ideal_init(&ideal, ideal_plan(184.32e6, 96, -7e6, second_hz, 0.7e6, 0.6e6));
		/* With few tones the envelopes stay high, and im11 stands clear of the rounding. */
		ideal.tones = 2;
		for (unsigned int c = 0; c < 2; c++) {
			ideal.hz[c][1] = 0.2e6 + 0.03e6 * c;
			ideal.amplitude[c][0] = 0.35;
			ideal.amplitude[c][1] = 0.1;
		}
		ideal_add_band(&ideal, band, SBDPD_MAX_ORDER, 1 + band % SBDPD_MAX_TAPS, 0.02);
		error = injection_error_db(&ideal);
		TH_LOG("%s: %.1f dB", sbdpd_band_name(band), error);
		ASSERT_DOUBLE_LE(error, -42);
	}
}

/* What the engine adds within @band, beyond the definition, by a direct transform. */
static double floor_dbc(const struct ideal *ideal, const int16_t *dac, unsigned int band)
{
	struct sbdpd_band_info info = sbdpd_plan_band(&ideal->plan, band);
	enum { LENGTH = 2048 };
	size_t first = ideal->timing.tail_samples * ideal->timing.ratio, end = first + 8 * LENGTH;
	double bin_hz = (double)ideal->plan.dac_rate_hz / LENGTH, power = 0, floor = 0;
	static double complex error[LENGTH];

	for (; first < end; first += LENGTH) {
		for (size_t n = 0; n < LENGTH; n++) {
			double time = ideal_time(ideal, first + n), window = sin(M_PI * n / LENGTH);
			double complex carriers = ideal_carriers(ideal, time);

			error[n] = window * (ideal_sample(dac, first + n) - carriers -
					     ideal_injections(ideal, time));
			power += ideal_power(window * carriers) * LENGTH;
		}
		for (int bin = 0; bin * bin_hz < info.width_hz; bin++) {
			double hz = info.centre_hz - info.width_hz / 2 + bin * bin_hz;
			double complex step = cexp(2 * M_PI * I * hz / ideal->plan.dac_rate_hz);
			double complex line = 0;

			for (size_t n = 0; n < LENGTH; n++)
				line = line * step + error[n];
			floor += ideal_power(line);
		}
	}
	return decibels(floor / power);
}

TEST_F(unit, a_weak_sub_band_sees_little_more_than_one_rounding)
{
	/* One rounding is 1/6 of a count squared, spread over the DAC's band. */
	double rounding_dbc = decibels(7.56 / 122.88 / 6 / (2 * pow(0.158 * 32768, 2))), floor;
	struct sbdpd_buffers out;
	struct ideal ideal;

	ideal_init(&ideal, ideal_plan(122.88e6, 64, 6e6, -6e6, 1.08e6, 1.08e6));
	ideal_add_band(&ideal, SBDPD_IM7_UPPER, 9, 2, 0.02);
	out = ideal_run(&ideal, SAMPLES);
	floor = floor_dbc(&ideal, out.dac, SBDPD_IM7_UPPER);
	TH_LOG("%.1f dBc, where one rounding gives %.1f dBc", floor, rounding_dbc);
	ASSERT_DOUBLE_LE(floor, rounding_dbc + 3);
	ideal_free(&out);
}

TEST_F(unit, every_order_and_tap_count_follows_the_definition)
{
	for (unsigned int order = 3; order <= SBDPD_MAX_ORDER; order += 2) {
		struct ideal ideal;
		double error;

		ideal_init(&ideal, standard());
		ideal_add_band(&ideal, SBDPD_IM3_UPPER, order, 1 + order / 2 % SBDPD_MAX_TAPS, 0.1);
		ideal_add_band(&ideal, SBDPD_IM3_LOWER, 14 - order, 2, 0.1);
		error = injection_error_db(&ideal);
		TH_LOG("orders %u and %u: %.1f dB", order, 14 - order, error);
		ASSERT_DOUBLE_LE(error, -45);
	}
}

TEST_F(unit, phase_is_exact_far_into_a_stream)
{
	const double first = 0x1p33 - 100;
	struct sbdpd_predistorter *pd;
	struct sbdpd_buffers buffers;
	struct ideal ideal;

	ideal_init(&ideal, ideal_plan(61.44e6, 32, 5000001, -4300007, 1.08e6, 1.08e6));
	ideal_add_band(&ideal, SBDPD_IM3_UPPER, 3, 1, 0.1);
	ideal.tones = 1;
	for (unsigned int c = 0; c < 2; c++) {
		ideal.hz[c][0] = 0;
		ideal.amplitude[c][0] = 0.25;
	}
	buffers = ideal_buffers(&ideal, first, SAMPLES);
	pd = ideal_engine(&ideal);
	sbdpd_predistorter_seek(pd, (uint64_t)first);
	sbdpd_predistorter_run(pd, &buffers, SAMPLES);
	ASSERT_DOUBLE_LE(error_dbc(&ideal, buffers.dac, first, SAMPLES), -70);
	sbdpd_predistorter_free(pd);
	ideal_free(&buffers);
}

TEST_F(unit, composite_input_passes_unchanged_and_gets_the_same_injection)
{
	struct sbdpd_plan plan = ideal_plan(61.44e6, 32, 5e6, -4.1e6, 1.08e6, 1.08e6);
	struct sbdpd_buffers out;
	struct ideal ideal;
	size_t delay;

	plan.input = SBDPD_INPUT_COMPOSITE;
	ideal_init(&ideal, plan);
	out = ideal_run(&ideal, SAMPLES);
	delay = ideal.timing.split_samples + ideal.timing.delay_samples;
	ASSERT_FALSE(memcmp(out.dac + delay * 64, out.in,
			    (SAMPLES - delay) * 64 * sizeof(*out.in)));
	/* The recovered carriers are numbered from when they come out, which turns them. */
	for (size_t n = 2UL * ideal.timing.tail_samples; n < 2UL * SAMPLES; n++) {
		double late = ideal.timing.split_samples;
		double complex want = ideal_carrier(&ideal, n % 2, floor(n / 2.0) - late) *
				      ideal_turn(&ideal, -plan.offset_hz[n % 2], late);

		ASSERT_DOUBLE_LE(cabs(ideal_sample(out.carriers, n) - want), 5e-4);
	}
	ideal_free(&out);

	ideal_add_band(&ideal, SBDPD_IM3_UPPER, 9, 2, 0.1);
	ideal_add_band(&ideal, SBDPD_IM3_LOWER, 5, 1, 0.1);
	ASSERT_DOUBLE_LE(injection_error_db(&ideal), -45);
}

TEST_F(unit, a_separate_dac_gets_the_injection_at_baseband)
{
	static const int delays[] = { 0, SBDPD_MAX_DELAY, -SBDPD_MAX_DELAY };
	struct sbdpd_plan plan = ideal_plan(30.72e6, 16, 10e6, -9e6, 1.08e6, 1.08e6);
	const unsigned int band = SBDPD_IM3_UPPER;

	plan.separate = 1U << band;
	for (size_t d = 0; d < sizeof(delays) / sizeof(*delays); d++) {
		double error = 0, power = 0;
		struct sbdpd_buffers out;
		struct ideal ideal;
		size_t factor;

		ideal_init(&ideal, plan);
		ideal_add_band(&ideal, band, 9, 3, 0.1);
		ideal.coeffs.band[band].delay_samples = delays[d];
		out = ideal_run(&ideal, SAMPLES);
		factor = ideal.plan.oversampling[0];
		for (size_t n = ideal.timing.tail_samples * factor; n < SAMPLES * factor; n++) {
			double time = ((double)n - delays[d]) / (double)factor;
			double complex want = ideal_injection(&ideal, band,
							      time - ideal.timing.delay_samples);

			error += ideal_power(ideal_sample(out.separate[band], n) - want);
			power += ideal_power(want);
		}
		ASSERT_DOUBLE_LE(decibels(error / power), -50);
		ASSERT_DOUBLE_LE(error_dbc(&ideal, out.dac, 0, SAMPLES), -72);
		ideal_free(&out);
	}
}

TEST_F(unit, the_injection_keeps_off_close_carriers)
{
	struct sbdpd_buffers on, off;
	struct ideal ideal;
	double worst = 0;

	ideal_init(&ideal, ideal_plan(15.36e6, 8, 0.8e6, -0.8e6, 1.08e6, 1.08e6));
	ideal.tones = 1;
	ideal.hz[0][0] = -0.5e6;
	ideal.hz[1][0] = 0.3e6;
	ideal.amplitude[0][0] = 0.3;
	ideal.amplitude[1][0] = 0.3;
	off = ideal_run(&ideal, SAMPLES);

	/* These tones' product falls at 1.1 MHz, inside the upper carrier. */
	ideal_add_band(&ideal, SBDPD_IM3_UPPER, 3, 1, 0.1);
	on = ideal_run(&ideal, SAMPLES);
	for (size_t n = 8UL * ideal.timing.tail_samples; n < 8UL * SAMPLES; n++)
		worst = fmax(worst, cabs(ideal_sample(on.dac, n) - ideal_sample(off.dac, n)));
	ASSERT_DOUBLE_LE(20 *
			 log10(worst / cabs(ideal_injection(&ideal, SBDPD_IM3_UPPER, 0)) + 1e-9),
			 -40);
	ideal_free(&on);
	ideal_free(&off);
}

TEST_HARNESS_MAIN
