// SPDX-License-Identifier: GPL-2.0-only
/* Transforms, resampling, spectra and the test carrier, against exact tones and sums. */
#include <stdlib.h>
#include <string.h>

#include <sbdpd/generate.h>
#include <sbdpd/spectrum.h>

#include "scratch.h"
#include "dsp/fft.h"
#include "dsp/random.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "setup.h"

#define ROOM 65536

static float complex x[ROOM], y[ROOM], z[ROOM];

static double complex tone_at(double step, double time)
{
	return cexp(2 * M_PI * step * time * I);
}

static void fill_tone(size_t count, double step)
{
	for (size_t n = 0; n < count; n++)
		x[n] = (float complex)tone_at(step, (double)n);
}

/* The worst error from sample @first up to @end, against a tone that starts @late. */
static double tone_error_db(const float complex *got, size_t first, size_t end, double step,
			    double late)
{
	double worst = 0;

	for (size_t n = first; n < end; n++)
		worst = fmax(worst, cabs(got[n] - tone_at(step, (double)n - late)));
	return sbdpd_db(worst * worst);
}

TEST_F(unit, transforms_of_any_size_match_the_sum)
{
	static const size_t sizes[] = { 1, 2, 7, 60, 74, 211, 256 };
	uint64_t state = 1;

	for (size_t s = 0; s < ITEMS(sizes); s++) {
		struct sbdpd_fft *fft = sbdpd_fft_new(sizes[s]);

		for (size_t n = 0; n < sizes[s]; n++)
			x[n] = sbdpd_random_noise(&state);
		sbdpd_fft_forward(fft, x, y);
		for (size_t bin = 0; bin < sizes[s]; bin++) {
			double complex sum = 0;

			for (size_t n = 0; n < sizes[s]; n++)
				sum += x[n] * tone_at(-(double)bin / (double)sizes[s], (double)n);
			ASSERT_DOUBLE_LE(cabs(y[bin] - sum), 1e-4);
		}
		sbdpd_fft_inverse(fft, y, y);
		for (size_t n = 0; n < sizes[s]; n++)
			ASSERT_DOUBLE_LE(cabsf(y[n] - x[n]), 1e-5);
		sbdpd_fft_free(fft);
	}
}

TEST_F(unit, a_period_is_delayed_and_resampled_exactly)
{
	struct sbdpd_fft *fft = sbdpd_fft_new(1001);

	for (int cycles = -300; cycles <= 300; cycles += 600) {
		fill_tone(1001, cycles / 1001.0);
		ASSERT_DONE(!sbdpd_fft_resample(x, 1001, y, 4000));
		ASSERT_DOUBLE_LE(tone_error_db(y, 0, 4000, cycles / 4000.0, 0), -110);
		sbdpd_fft_delay(fft, x, 17.3);
		ASSERT_DOUBLE_LE(tone_error_db(x, 0, 1001, cycles / 1001.0, 17.3), -110);
	}
	sbdpd_fft_free(fft);
}

TEST_F(unit, mixing_does_not_drift)
{
	for (size_t n = 0; n < ROOM; n++)
		x[n] = 1;
	sbdpd_mix(x, x, ROOM, -0.123456789, 0.123456789 * 3);
	ASSERT_DOUBLE_LE(tone_error_db(x, 0, ROOM, -0.123456789, 3), -120);
}

TEST_F(unit, the_resampler_is_clean_and_has_no_delay)
{
	static const unsigned int ratios[][2] = { { 2, 1 }, { 15, 1 }, { 1, 8 }, { 4, 5 } };

	for (size_t r = 0; r < ITEMS(ratios); r++) {
		unsigned int up = ratios[r][0], down = ratios[r][1];
		struct sbdpd_resampler *resampler = sbdpd_resampler_new(up, down, 0.4, 0.6);
		double lower = fmin(1, (double)up / down);
		size_t made;

		for (int hundredths = -40; hundredths <= 40; hundredths += 5) {
			double step = hundredths * lower / 100;

			fill_tone(1001, step);
			made = sbdpd_resampler_whole(resampler, x, 1001, y);
			ASSERT_EQ(made, (1001 * up + down - 1) / down);
			ASSERT_DOUBLE_LE(tone_error_db(y, made / 4, 3 * made / 4, step * down / up,
						       0), -94);
		}
		fill_tone(1001, 0.61 * lower);
		made = sbdpd_resampler_whole(resampler, x, 1001, y);
		if (lower < 0.5)
			ASSERT_DOUBLE_LE(sbdpd_db(sbdpd_peak_power(y + made / 4, made / 2)), -100);
		sbdpd_resampler_free(resampler);
	}
}

TEST_F(unit, the_resampler_does_not_depend_on_the_cuts)
{
	struct sbdpd_resampler *resampler = sbdpd_resampler_new(3, 7, 0.4, 0.6);
	size_t whole, made = 0;
	uint64_t state = 1;

	fill_tone(20000, 0.01);
	whole = sbdpd_resampler_whole(resampler, x, 20000, y);
	sbdpd_resampler_reset(resampler);
	for (size_t done = 0, step; done < 20000; done += step) {
		step = sbdpd_random(&state) % 40;
		step = step < 20000 - done ? step : 20000 - done;
		made += sbdpd_resampler_run(resampler, x + done, step, z + made);
	}
	made += sbdpd_resampler_run(resampler, NULL, sbdpd_resampler_lookahead(resampler),
				    z + made);
	ASSERT_EQ(made, whole);
	for (size_t n = 0; n < made; n++) {
		ASSERT_TRUE(y[n] == z[n]);
	}
	sbdpd_resampler_free(resampler);
}

TEST_F(unit, a_spectrum_gives_the_power_of_tones_and_noise)
{
	struct sbdpd_spectrum *tone = sbdpd_spectrum_new(1024, 1024);
	struct sbdpd_spectrum *noise = sbdpd_spectrum_new(8, 64);
	uint64_t state = 1;

	fill_tone(8000, -100.3 / 1024);
	sbdpd_spectrum_add(tone, x, 777);
	sbdpd_spectrum_add(tone, x + 777, 8000 - 777);
	ASSERT_DOUBLE_LE(fabs(sbdpd_db(sbdpd_spectrum_power(tone, -100.3, 12))), 0.001);
	for (size_t bin = 0; bin < 1024; bin++)
		if (fabs(sbdpd_spectrum_frequency(tone, bin) + 100.3) > 6)
			ASSERT_DOUBLE_LE(sbdpd_db(sbdpd_spectrum_density(tone, bin)), -120);
	for (size_t n = 0; n < ROOM; n++)
		x[n] = sbdpd_random_noise(&state);
	sbdpd_spectrum_add(noise, x, ROOM);
	ASSERT_DOUBLE_LE(fabs(sbdpd_spectrum_power(noise, 0, 100) - 1), 0.02);
	ASSERT_DOUBLE_LE(fabs(sbdpd_spectrum_power(noise, 1.03, 2.1) / (2.1 / 8) - 1), 0.04);
	sbdpd_spectrum_free(tone);
	sbdpd_spectrum_free(noise);
}

static struct sbdpd_signal generate(struct sbdpd_test_carrier carrier)
{
	struct sbdpd_signal signal;

	ASSERT_DONE(!sbdpd_generate(&signal, &carrier));
	return signal;
}

TEST_F(unit, a_test_carrier_keeps_its_level_crest_and_band_across_the_seam)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;

	for (carrier.modulation = 0; carrier.modulation < 2; carrier.modulation++) {
		struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(carrier.rate_hz, 1024);
		struct sbdpd_signal signal = generate(carrier);

		ASSERT_EQ(signal.count, 19200);
		ASSERT_DOUBLE_LE(fabs(sbdpd_db(sbdpd_mean_power(signal.samples, signal.count)) +
				      16), 0.01);
		ASSERT_DOUBLE_LE(sbdpd_db(sbdpd_peak_power(signal.samples, signal.count)),
				 -16 + 6.5 + 0.3);
		sbdpd_spectrum_add(spectrum, signal.samples, signal.count);
		sbdpd_spectrum_add(spectrum, signal.samples, signal.count);
		ASSERT_DOUBLE_GE(sbdpd_db(sbdpd_spectrum_power(spectrum, 0, 1.08e6)), -16.1);
		ASSERT_DOUBLE_LE(sbdpd_db(sbdpd_spectrum_power(spectrum, 780e3, 340e3)), -16 - 110);
		sbdpd_spectrum_free(spectrum);
		free(signal.samples);
	}
}

static double difference_dbc(struct sbdpd_test_carrier a, struct sbdpd_test_carrier b)
{
	struct sbdpd_signal first = generate(a), second = generate(b);
	double power;

	for (size_t n = 0; n < first.count; n++)
		first.samples[n] -= second.samples[n];
	power = sbdpd_mean_power(first.samples, first.count);
	free(first.samples);
	free(second.samples);
	return sbdpd_db(power) - a.level_dbfs;
}

TEST_F(unit, the_seed_picks_the_data_and_no_clipping_gives_its_reference)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS, other;

	carrier.modulation = SBDPD_OFDM_QAM64;
	other = carrier;
	ASSERT_DOUBLE_LE(difference_dbc(carrier, other), -200);
	other.papr_db = 0;
	ASSERT_DOUBLE_LE(fabs(difference_dbc(carrier, other) + 27), 5);
	other.seed++;
	ASSERT_DOUBLE_GE(difference_dbc(carrier, other), 2);
}

TEST_F(unit, bursts_keep_the_level_while_they_are_on)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
	struct sbdpd_signal signal;

	carrier.duty = 0.25;
	signal = generate(carrier);
	ASSERT_DOUBLE_LE(fabs(sbdpd_db(sbdpd_mean_power(signal.samples + 1920, 480)) + 16), 0.5);
	ASSERT_DOUBLE_LE(sbdpd_db(sbdpd_mean_power(signal.samples + 1920 + 600, 1200)), -80);
	free(signal.samples);
	carrier.width_hz = carrier.rate_hz;
	ASSERT_REFUSED(sbdpd_generate(&signal, &carrier), "width");
}

/* Adds a carrier to the 4 ms at 15.36 MS/s in x. */
static void add_carrier(double offset_hz, double width_hz, double level_dbfs)
{
	struct sbdpd_signal signal = generate((struct sbdpd_test_carrier){
		.rate_hz = 15.36e6,
		.width_hz = width_hz,
		.seconds = 0.004,
		.level_dbfs = level_dbfs,
		.seed = (uint32_t)fabs(offset_hz),
	});

	sbdpd_mix(signal.samples, signal.samples, signal.count, offset_hz / 15.36e6, 0);
	for (size_t n = 0; n < signal.count; n++)
		x[n] += signal.samples[n];
	free(signal.samples);
}

/* Empties x, and finds the carriers that it held among LO leakage and noise. */
static int find(double offset_hz[2], double width_hz[2])
{
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(15.36e6, 4096);
	uint64_t state = 1;
	int err;

	for (size_t n = 0; n < 61440; n++)
		x[n] += 0.01f + 0.001f * sbdpd_random_noise(&state);
	sbdpd_spectrum_add(spectrum, x, 61440);
	memset(x, 0, sizeof(x));
	err = sbdpd_spectrum_find_carriers(spectrum, offset_hz, width_hz);
	sbdpd_spectrum_free(spectrum);
	return err;
}

static void check_found(double upper_hz, double upper_width_hz, double lower_hz,
			double lower_width_hz)
{
	double offset_hz[2], width_hz[2];

	ASSERT_DONE(!find(offset_hz, width_hz));
	ASSERT_DOUBLE_LE(fabs(offset_hz[0] - upper_hz), 15e3);
	ASSERT_DOUBLE_LE(fabs(offset_hz[1] - lower_hz), 15e3);
	ASSERT_DOUBLE_LE(fabs(width_hz[0] / upper_width_hz - 1), 0.05);
	ASSERT_DOUBLE_LE(fabs(width_hz[1] / lower_width_hz - 1), 0.05);
}

TEST_F(unit, carriers_are_found_when_unequal_close_holed_or_among_spurs)
{
	double offset_hz[2], width_hz[2];

	add_carrier(4.1e6, 2.7e6, -14);
	add_carrier(-2.3e6, 1.08e6, -34);
	check_found(4.1e6, 2.7e6, -2.3e6, 1.08e6);

	add_carrier(2e6, 1.08e6, -16);
	add_carrier(3.2e6, 1.08e6, -16);
	check_found(3.2e6, 1.08e6, 2e6, 1.08e6);

	add_carrier(2.5e6, 0.54e6, -19);
	add_carrier(3.5e6, 0.54e6, -19);
	add_carrier(-3e6, 1.08e6, -16);
	check_found(3e6, 1.54e6, -3e6, 1.08e6);

	add_carrier(1.5e6, 1.08e6, -16);
	add_carrier(-1.5e6, 1.08e6, -16);
	add_carrier(4.5e6, 3e6, -41);
	add_carrier(-4.5e6, 3e6, -41);
	check_found(1.5e6, 1.08e6, -1.5e6, 1.08e6);

	add_carrier(3e6, 1.08e6, -16);
	ASSERT_REFUSED(find(offset_hz, width_hz), "two separate carriers");
}

TEST_HARNESS_MAIN
