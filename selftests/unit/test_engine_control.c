// SPDX-License-Identifier: GPL-2.0-only
/* Updates, the pilot, and the engine's limiters. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "ideal.h"
#include "setup.h"

#define SAMPLES	600
#define RATIO	32UL
#define BAND	SBDPD_IM3_UPPER

static void noisy(struct ideal *ideal)
{
	ideal_init(ideal, ideal_plan(61.44e6, RATIO, 5e6, -5e6, 1.08e6, 1.08e6));
}

static void steady(struct ideal *ideal, double complex first, double complex second)
{
	noisy(ideal);
	ideal->tones = 1;
	ideal->hz[0][0] = 0;
	ideal->hz[1][0] = 0;
	ideal->amplitude[0][0] = first;
	ideal->amplitude[1][0] = second;
}

/* The size of whatever DAC sample @n holds besides the carriers. */
static double extra(const struct ideal *ideal, const int16_t *dac, size_t n)
{
	return cabs(ideal_sample(dac, n) - ideal_carriers(ideal, ideal_time(ideal, n)));
}

TEST_F(unit, an_update_fades_in_from_the_sample_that_it_reports)
{
	struct sbdpd_buffers all, rest;
	struct sbdpd_predistorter *pd;
	struct ideal ideal;
	uint64_t start;
	double full;

	steady(&ideal, 0.3, 0.3);
	all = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	sbdpd_predistorter_run(pd, &all, 201);
	ideal_add_band(&ideal, BAND, 3, 2, 0.2);
	ASSERT_EQ(sbdpd_predistorter_update(pd, &ideal.coeffs, NULL, &start), 0);
	ASSERT_EQ(sbdpd_predistorter_update(pd, &ideal.coeffs, NULL, NULL), -EBUSY);
	rest = (struct sbdpd_buffers){ .in = all.in + 4UL * 201, .dac = all.dac + 2 * RATIO * 201 };
	sbdpd_predistorter_run(pd, &rest, SAMPLES - 201);

	full = cabs(ideal_injection(&ideal, BAND, 0));
	for (size_t n = 100 * RATIO; n < SAMPLES * RATIO; n++) {
		double share = (ideal_time(&ideal, n) - (double)start) / SBDPD_FADE_SAMPLES;

		ASSERT_DOUBLE_LE(fabs(extra(&ideal, all.dac, n) / full - fmin(fmax(share, 0), 1)),
				 0.01);
	}
	ASSERT_EQ(sbdpd_predistorter_update(pd, &ideal.coeffs, NULL, NULL), 0);
	sbdpd_predistorter_free(pd);
	ideal_free(&all);
}

TEST_F(unit, a_sub_band_that_is_off_leaves_no_trace)
{
	struct sbdpd_buffers plain, masked;
	struct ideal ideal;

	noisy(&ideal);
	plain = ideal_run(&ideal, SAMPLES);
	ideal_add_band(&ideal, BAND, 9, 2, 0.1);
	ideal.coeffs.mask = 0;
	masked = ideal_run(&ideal, SAMPLES);
	ASSERT_FALSE(memcmp(plain.dac, masked.dac, 4 * RATIO * SAMPLES));
	ideal_free(&plain);
	ideal_free(&masked);
}

TEST_F(unit, the_pilot_is_the_kernel_with_the_documented_signs)
{
	struct sbdpd_pilot pilot = {
		.band = BAND, .amplitude = 1 << 16, .seed = 7, .chip_shift = 2
	};
	struct sbdpd_predistorter *pd;
	struct sbdpd_buffers buffers;
	double error = 0, power = 0;
	struct ideal ideal;
	int sum = 0;

	noisy(&ideal);
	buffers = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	ASSERT_EQ(sbdpd_predistorter_update(pd, &ideal.coeffs, &pilot, NULL), 0);
	sbdpd_predistorter_run(pd, &buffers, SAMPLES);
	for (size_t i = 50; i < SAMPLES - 50; i++) {
		double time = (double)i;
		size_t n = (i + ideal.timing.delay_samples) * RATIO;
		double complex got = ideal_sample(buffers.dac, n);
		double complex want = ideal_kernel(&ideal, BAND, time) / 16 *
				      sbdpd_pilot_sign(&pilot, i) * ideal_turn(&ideal, 15e6, time);

		error += ideal_power(got - ideal_carriers(&ideal, time) - want);
		power += ideal_power(want);
		sum += sbdpd_pilot_sign(&pilot, i);
	}
	ASSERT_DOUBLE_LE(10 * log10(error / power), -35);
	ASSERT_DOUBLE_LE(abs(sum), SAMPLES / 4.0);
	sbdpd_predistorter_free(pd);
	ideal_free(&buffers);
}

TEST_F(unit, no_weights_pass_the_cap)
{
	static const double sizes[] = { 3, 40, 2047 };

	for (size_t s = 0; s < sizeof(sizes) / sizeof(*sizes); s++) {
		struct sbdpd_predistorter *pd;
		struct sbdpd_buffers buffers;
		struct ideal ideal;

		/* At the DAC's own rate no filter follows the cap, so every sample shows it. */
		ideal_init(&ideal, ideal_plan(7.68e6, 4, 0.7e6, -0.7e6, 0.3e6, 0.3e6));
		ideal.plan.oversampling[0] = 4;
		ideal.timing = sbdpd_plan_timing(&ideal.plan);
		ideal_add_band(&ideal, BAND, 11, 4, sizes[s]);
		ideal.coeffs.cap = 32768 / 20;
		buffers = ideal_buffers(&ideal, 0, SAMPLES);
		pd = ideal_engine(&ideal);
		sbdpd_predistorter_run(pd, &buffers, SAMPLES);
		for (size_t n = 200; n < 4UL * SAMPLES; n++) {
			double time = ideal_time(&ideal, n);
			double carriers = cabs(ideal_carrier(&ideal, 0, time)) +
					  cabs(ideal_carrier(&ideal, 1, time));

			ASSERT_DOUBLE_LE(extra(&ideal, buffers.dac, n), carriers / 20 + 2e-4);
		}
		ASSERT_DOUBLE_GE(sbdpd_predistorter_clips(pd).caps, SAMPLES);
		sbdpd_predistorter_free(pd);
		ideal_free(&buffers);
	}
}

TEST_F(unit, ordinary_signals_meet_no_limiter)
{
	struct sbdpd_predistorter *pd;
	struct sbdpd_buffers buffers;
	struct ideal ideal;

	noisy(&ideal);
	ideal_add_band(&ideal, BAND, 9, 2, 0.05);
	buffers = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	sbdpd_predistorter_run(pd, &buffers, SAMPLES);
	ASSERT_EQ(sbdpd_predistorter_clips(pd).caps, 0);
	ASSERT_EQ(sbdpd_predistorter_clips(pd).saturations, 0);
	sbdpd_predistorter_free(pd);
	ideal_free(&buffers);
}

TEST_F(unit, too_much_signal_saturates_and_never_wraps)
{
	struct sbdpd_predistorter *pd;
	struct sbdpd_buffers buffers;
	struct ideal ideal;

	steady(&ideal, 0.7, 0.7 * I);
	ideal.plan.offset_hz[1] = -4100000;
	buffers = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	sbdpd_predistorter_run(pd, &buffers, SAMPLES);
	for (size_t n = 100 * RATIO; n < SAMPLES * RATIO; n++) {
		double complex want = ideal_carriers(&ideal, ideal_time(&ideal, n));

		want = CMPLX(fmin(fmax(creal(want), -1), 1), fmin(fmax(cimag(want), -1), 1));
		ASSERT_DOUBLE_LE(cabs(ideal_sample(buffers.dac, n) - want), 1e-3);
	}
	ASSERT_DOUBLE_GE(sbdpd_predistorter_clips(pd).saturations, SAMPLES);
	sbdpd_predistorter_free(pd);
	ideal_free(&buffers);
}

TEST_F(unit, past_the_learnt_peak_the_injection_stops_growing)
{
	double at_peak = 0;

	for (int step = 0; step < 8; step++) {
		double level = 0.1 * pow(10, step * 1.5 / 20), low = 1, high = 0;
		struct sbdpd_buffers out;
		struct ideal ideal;

		steady(&ideal, level, level);
		ideal.coeffs.peak[0] = 3277;
		ideal.coeffs.peak[1] = 3277;
		ideal_add_band(&ideal, BAND, 11, 1, 0.005);
		out = ideal_run(&ideal, 200);
		for (size_t n = 100 * RATIO; n < 200 * RATIO; n++) {
			low = fmin(low, extra(&ideal, out.dac, n));
			high = fmax(high, extra(&ideal, out.dac, n));
		}
		at_peak = step ? at_peak : high;
		ASSERT_DOUBLE_LE(high, at_peak + 2e-4);
		/* Ripple on its size would be power at other frequencies. */
		ASSERT_DOUBLE_LE(high - low, 4e-4);
		ideal_free(&out);
	}
	ASSERT_DOUBLE_GE(at_peak, 0.003);
}

/* Past the ringing at the start, with the first carrier at 0.3 and the second at 0.1. */
static uint64_t count_over_peak(int isa, uint32_t mask, uint32_t peak, double *excess_db)
{
	struct sbdpd_predistorter *pd;
	struct sbdpd_buffers all;
	struct ideal ideal;
	uint64_t count;

	steady(&ideal, 0.3, 0.1);
	all = ideal_buffers(&ideal, 0, SAMPLES);
	pd = ideal_engine(&ideal);
	ASSERT_EQ(sbdpd_predistorter_set_isa(pd, isa), 0);
	sbdpd_predistorter_run(pd, &all, 100);
	ideal_add_band(&ideal, SBDPD_IM3_UPPER, 5, 1, 0.01);
	ideal_add_band(&ideal, SBDPD_IM5_LOWER, 5, 1, 0.01);
	ideal.coeffs.mask = mask;
	ideal.coeffs.peak[0] = peak;
	ideal.coeffs.peak[1] = peak;
	ASSERT_EQ(sbdpd_predistorter_update(pd, &ideal.coeffs, NULL, NULL), 0);
	sbdpd_predistorter_run(pd, &all, 301);
	count = sbdpd_predistorter_over_peak(pd, excess_db);
	sbdpd_predistorter_free(pd);
	ideal_free(&all);
	return count;
}

TEST_F(unit, samples_past_the_learnt_peak_are_counted_once_on_every_path)
{
	const uint32_t im3 = 1 << SBDPD_IM3_UPPER, im5 = 1 << SBDPD_IM5_LOWER;
	double excess_db;

	for (int isa = 0; isa < SBDPD_ISAS; isa++) {
		if (!sbdpd_isa_usable(isa))
			continue;
		ASSERT_EQ(count_over_peak(isa, im3, 9900, &excess_db), 0);
		ASSERT_TRUE(excess_db == 0);
		ASSERT_EQ(count_over_peak(isa, 0, 6959, NULL), 0);
		ASSERT_EQ(count_over_peak(isa, im3 | im5, 6959, &excess_db), 301 * 4);
		ASSERT_DOUBLE_LE(fabs(excess_db - 3), 0.02);
		ASSERT_EQ(count_over_peak(isa, im5, 6959, NULL), 301 * 8);
		ASSERT_EQ(count_over_peak(isa, im3, 1000, &excess_db), 2 * 301 * 4);
		ASSERT_DOUBLE_LE(fabs(excess_db - 6), 0.03);
	}
}

TEST_HARNESS_MAIN
