// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/source.h>

#include "scratch.h"
#include "dsp/vector.h"
#include "setup.h"

#define TONE_HZ 531e3

static struct sbdpd_plan plan = {
	.dac_rate_hz = 61440000,
	.offset_hz = { 5000000, -5000000 },
	.width_hz = { 1080000, 1080000 },
};

static double complex tone(double seconds)
{
	return 0.9 * cexp(2 * M_PI * TONE_HZ * seconds * I);
}

static void write_tone(const char *path, double rate_hz, size_t count)
{
	struct sbdpd_signal signal = { calloc(count, sizeof(float complex)), count, rate_hz };

	for (size_t n = 0; n < count; n++)
		signal.samples[n] = (float complex)tone((double)n / rate_hz);
	ASSERT_DONE(!sbdpd_signal_save(&signal, path, NULL));
	free(signal.samples);
}

static struct sbdpd_source *open_source(const char *second)
{
	struct sbdpd_source *source = sbdpd_source_open("a", NULL, second, NULL);

	ASSERT_DONE(source && !sbdpd_source_suggest(source, &plan) && !sbdpd_plan_check(&plan, 0));
	ASSERT_DONE(!sbdpd_source_set_plan(source, &plan));
	return source;
}

TEST_F(unit, equal_rates_pass_untouched_and_the_shorter_is_padded)
{
	struct sbdpd_source *source;
	const char *data;
	int16_t *in;

	write_tone("a", 1920000, 10000);
	write_tone("b", 1920000, 8080);
	source = open_source("b");
	ASSERT_EQ(plan.carrier_rate_hz, 1920000);
	ASSERT_EQ(sbdpd_source_length(source), 10000);
	ASSERT_EQ(sbdpd_source_load(source, &in, 0), 10000);
	data = scratch_read("a.sigmf-data");
	for (size_t n = 0; n < 10000; n++) {
		ASSERT_FALSE(memcmp(in + 4 * n, data + 4 * n, 4));
		ASSERT_FALSE(memcmp(in + 4 * n + 2, n < 8080 ? data + 4 * n : "\0\0\0", 4));
	}
	ASSERT_TRUE(sbdpd_source_padding(source, 0) == 0 &&
		    sbdpd_source_padding(source, 1) == 0.001);
	free(in);
	sbdpd_source_free(source);
}

TEST_F(unit, unequal_rates_meet_in_step_and_clean_to_90_db)
{
	struct sbdpd_source *source;
	int16_t *in, again[4 * 7];

	write_tone("a", 1920000, 9600);
	write_tone("b", 2560000, 12800);
	source = open_source("b");
	ASSERT_EQ(plan.carrier_rate_hz, 7680000);
	ASSERT_EQ(sbdpd_source_length(source), 38400);
	ASSERT_EQ(sbdpd_source_load(source, &in, 0), 38400);
	ASSERT_TRUE(!sbdpd_source_padding(source, 0) && !sbdpd_source_padding(source, 1));
	for (size_t c = 0; c < 2; c++) {
		double error = 0;

		for (size_t n = 200; n < 38200; n++) {
			const int16_t *iq = in + 4 * n + 2 * c;

			error += sbdpd_norm((iq[0] + iq[1] * I) / 32768 -
					    tone((double)n / 7680000));
		}
		ASSERT_DOUBLE_LE(sbdpd_db(error / 38000 / 0.81), -90);
	}
	ASSERT_DONE(!sbdpd_source_rewind(source));
	for (size_t done = 0; done < 38400 - 7; done += 7) {
		ASSERT_TRUE(sbdpd_source_read(source, again, 7) == 7 &&
			    !memcmp(again, in + 4 * done, sizeof(again)));
	}
	free(in);
	sbdpd_source_free(source);
}

TEST_F(unit, the_carrier_rate_rises_for_a_wide_carrier_or_a_fast_dac)
{
	write_tone("a", 1920000, 100);
	plan.width_hz[1] = 1900000;
	sbdpd_source_free(open_source("a"));
	ASSERT_EQ(plan.carrier_rate_hz, 3840000);
	plan = (struct sbdpd_plan){
		.dac_rate_hz = 983040000,
		.offset_hz = { 0, 5000000 },
		.width_hz = { 1080000, 1080000 },
	};
	sbdpd_source_free(open_source("a"));
	ASSERT_EQ(plan.carrier_rate_hz, 3840000);
}

TEST_F(unit, measuring_a_width_loses_no_samples)
{
	struct sbdpd_source *source;
	int16_t *in;

	write_tone("a", 1920000, 16000);
	plan.width_hz[0] = 0;
	source = open_source("a");
	ASSERT_DOUBLE_LE(fabs(plan.width_hz[0] / (2 * TONE_HZ) - 1), 0.02);
	ASSERT_EQ(sbdpd_source_load(source, &in, 0), 16000);
	for (size_t n = 0; n < 16000; n++) {
		ASSERT_FALSE(memcmp(in + 4 * n, in + 4 * n + 2, 4));
	}
	free(in);
	sbdpd_source_free(source);
}

TEST_F(unit, a_composite_stream_is_padded_to_a_whole_carrier_sample)
{
	struct sbdpd_source *source;
	int16_t *in;

	write_tone("a", 61440000, 1000);
	plan.dac_rate_hz = 0;
	source = open_source(NULL);
	ASSERT_TRUE(plan.input == SBDPD_INPUT_COMPOSITE && plan.carrier_rate_hz == 1920000);
	ASSERT_EQ(sbdpd_source_stride(source), 64);
	ASSERT_EQ(sbdpd_source_load(source, &in, 0), 32);
	ASSERT_FALSE(memcmp(in, scratch_read("a.sigmf-data"), 4096));
	plan.dac_rate_hz *= 2;
	ASSERT_REFUSED(sbdpd_source_set_plan(source, &plan), "is not the plan's DAC rate");
	free(in);
	sbdpd_source_free(source);
}

TEST_F(unit, a_rate_that_does_not_divide_is_named)
{
	struct sbdpd_source *source;

	write_tone("a", 1920000, 100);
	write_tone("b", 2000000, 100);
	source = sbdpd_source_open("a", NULL, "b", NULL);
	ASSERT_REFUSED(sbdpd_source_suggest(source, &plan),
		       "b.sigmf-meta: its rate, 2 MHz, does not");
	plan.carrier_rate_hz = 1920000;
	ASSERT_REFUSED(sbdpd_source_set_plan(source, &plan),
		       "b.sigmf-meta: its rate, 2 MHz, does not");
	sbdpd_source_free(source);
}

TEST_HARNESS_MAIN
