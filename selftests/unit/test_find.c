// SPDX-License-Identifier: GPL-2.0-only
/* The plan that a source suggests for each kind of signal, and its watch for a third carrier. */
#include <stdlib.h>
#include <string.h>

#include <sbdpd/generate.h>
#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>
#include <sbdpd/source.h>

#include "scratch.h"
#include "dsp/find.h"
#include "dsp/random.h"
#include "dsp/vector.h"
#include "setup.h"

#define SAMPLES		96000
#define RATE_HZ		7.68e6
#define WIDTH_HZ	270e3

static float complex x[SAMPLES];
static struct sbdpd_signal stream = { x, SAMPLES, RATE_HZ };
static struct sbdpd_plan plan;

/* With no deviation, a tone. */
static void add_fm(double offset_hz, double amplitude, double deviation_hz, double audio_hz)
{
	for (size_t n = 0; n < SAMPLES; n++) {
		double turn = 2 * M_PI * (double)n / stream.rate_hz;

		x[n] += (float complex)(amplitude * cexp(I * (offset_hz * turn +
			deviation_hz / audio_hz * sin(audio_hz * turn))));
	}
}

static void add_tone(double offset_hz, double amplitude)
{
	add_fm(offset_hz, amplitude, 0, 1);
}

/* Four levels, with rounded steps. Carson's rule gives 1.8 times the baud rate. */
static void add_fsk(double offset_hz, double baud)
{
	size_t length = (size_t)(stream.rate_hz / baud);
	uint64_t seed = (uint64_t)fabs(offset_hz + 1);
	double phase = 0, hz = 0, symbol_hz = 0;

	for (size_t n = 0; n < SAMPLES; n++) {
		if (!(n % length))
			symbol_hz = ((double)(sbdpd_random(&seed) % 4) - 1.5) * 0.27 * baud;
		hz += (symbol_hz - hz) * 4 / (double)length;
		phase += 2 * M_PI * (offset_hz + hz) / stream.rate_hz;
		x[n] += (float complex)(0.2 * cexp(I * phase));
	}
}

static void add_keyed(double offset_hz, double level_dbfs, size_t first, size_t count)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
	struct sbdpd_signal signal;

	carrier.rate_hz = RATE_HZ;
	carrier.width_hz = WIDTH_HZ;
	carrier.seconds = SAMPLES / RATE_HZ;
	carrier.level_dbfs = level_dbfs;
	carrier.seed = (uint32_t)fabs(offset_hz + 1);
	ASSERT_DONE(!sbdpd_generate(&signal, &carrier));
	sbdpd_mix(signal.samples, signal.samples, signal.count, offset_hz / RATE_HZ, 0);
	for (size_t n = first; n < first + count; n++)
		x[n] += signal.samples[n];
	free(signal.samples);
}

static void add_pair(void)
{
	add_keyed(1e6, -16, 0, SAMPLES);
	add_keyed(-1e6, -16, 0, SAMPLES);
}

static struct sbdpd_source *open_stream(const char *second)
{
	struct sbdpd_source *source;

	ASSERT_DONE(!sbdpd_signal_save(&stream, "a", NULL));
	memset(x, 0, sizeof(x));
	source = sbdpd_source_open("a", NULL, second, NULL);
	ASSERT_DONE(source);
	return source;
}

/* Empties the stream, and finds the plan for what it held. */
static int suggest(void)
{
	struct sbdpd_source *source = open_stream(NULL);
	int err;

	plan = (struct sbdpd_plan){ 0 };
	err = sbdpd_source_suggest(source, &plan) ?: sbdpd_plan_check(&plan, 3);
	sbdpd_source_free(source);
	return err;
}

static void check_found(double upper_hz, double lower_hz, double least_hz, double most_hz)
{
	ASSERT_DONE(!suggest());
	ASSERT_DOUBLE_LE(fabs(plan.offset_hz[0] - upper_hz), least_hz / 10);
	ASSERT_DOUBLE_LE(fabs(plan.offset_hz[1] - lower_hz), least_hz / 10);
	ASSERT_DOUBLE_GE(fmin(plan.width_hz[0], plan.width_hz[1]), least_hz);
	ASSERT_DOUBLE_LE(fmax(plan.width_hz[0], plan.width_hz[1]), most_hz);
}

TEST_F(unit, the_engine_recovers_each_tone_of_an_ssb_test)
{
	static int16_t in[2 * SAMPLES], dac[2 * SAMPLES], carriers[4 * SAMPLES];
	struct sbdpd_buffers buffers = { .in = in, .dac = dac, .carriers = carriers };
	struct sbdpd_predistorter *pd;
	size_t samples;

	stream.rate_hz = 48e3;
	add_tone(703, 0.3);
	add_tone(1903, 0.2);
	sbdpd_to_ci16(x, in, 2, SAMPLES);
	check_found(1903, 703, 300, 300);
	ASSERT_TRUE(sbdpd_plan_band(&plan, SBDPD_IM3_UPPER).centre_hz == 3103);
	ASSERT_TRUE(sbdpd_plan_band(&plan, SBDPD_IM3_LOWER).centre_hz == -497);

	samples = SAMPLES / sbdpd_plan_timing(&plan).ratio;
	ASSERT_GE(samples, 3000);
	pd = sbdpd_predistorter_new(&plan);
	sbdpd_predistorter_run(pd, &buffers, samples);
	for (size_t n = 100; n < samples; n++) {
		const int16_t *iq = carriers + 4 * n;

		ASSERT_DOUBLE_LE(fabs(hypot(iq[0], iq[1]) / 32768 - 0.2), 3e-4);
		ASSERT_DOUBLE_LE(fabs(hypot(iq[2], iq[3]) / 32768 - 0.3), 3e-4);
	}
	sbdpd_predistorter_free(pd);
}

TEST_F(unit, unmodulated_carrier_files_get_a_width_within_reach)
{
	static const struct { int32_t offset_hz; uint32_t width_hz; } cases[] = {
		{ 1000000, 100000 }, { 20000, 10000 }, { 1260000, 25000 },
	};

	stream.rate_hz = 480e3;
	for (size_t n = 0; n < ITEMS(cases); n++) {
		struct sbdpd_source *source;

		add_tone(0, 0.2);
		source = open_stream("a");
		plan = (struct sbdpd_plan){
			.dac_rate_hz = 7680000,
			.offset_hz = { cases[n].offset_hz, -cases[n].offset_hz },
		};
		ASSERT_DONE(!sbdpd_source_suggest(source, &plan) && !sbdpd_plan_check(&plan, 3));
		ASSERT_TRUE(plan.width_hz[0] == cases[n].width_hz &&
			    plan.width_hz[1] == cases[n].width_hz);
		sbdpd_source_free(source);
	}
}

TEST_F(unit, unequal_tones_fm_and_fsk_are_found)
{
	stream.rate_hz = 480e3;
	add_tone(40e3, 0.2);
	add_tone(-20e3, 0.02);
	add_tone(0, 0.004);
	check_found(40e3, -20e3, 15e3, 15e3);

	add_fm(20e3, 0.2, 300, 1000);
	add_fm(-20e3, 0.2, 300, 700);
	check_found(20e3, -20e3, 10e3, 10e3);

	/* At this deviation the line at the centre vanishes. */
	add_fm(50e3, 0.2, 2405, 1000);
	add_fm(-50e3, 0.2, 481, 200);
	check_found(50e3, -50e3, 1500, 9e3);

	add_fsk(25e3, 4800);
	add_fsk(12.5e3, 4800);
	check_found(25e3, 12.5e3, 6e3, 11e3);
}

TEST_F(unit, narrow_carriers_in_a_wide_stream_get_their_own_width)
{
	add_fsk(1.03e6, 4800);
	add_fsk(1e6, 4800);
	check_found(1.03e6, 1e6, 5e3, 10e3);

	add_tone(1e6, 0.2);
	add_tone(1.0018e6, 0.2);
	ASSERT_REFUSED(suggest(), "too close to be parted");
}

TEST_F(unit, bursts_and_the_pairs_own_products_are_no_third_carrier)
{
	add_keyed(1e6, -16, 20000, 9000);
	add_keyed(-1e6, -16, 20000, 9000);
	check_found(1e6, -1e6, 250e3, 350e3);

	add_pair();
	for (size_t n = 0; n < SAMPLES; n++)
		x[n] += 0.005f - 0.5f * sbdpd_norm(x[n]) * x[n];
	check_found(1e6, -1e6, 250e3, 400e3);
}

TEST_F(unit, three_carriers_are_never_taken_for_two)
{
	static const struct { double offset_hz, level_dbfs; size_t first, count; } thirds[] = {
		{ 0, -16, 0, SAMPLES }, { 1.4e6, -16, 0, SAMPLES }, { 2.1e6, -50, 0, SAMPLES },
		{ 3e6, -40, 0, SAMPLES }, { 0, -40, 0, SAMPLES }, { 2.1e6, -16, 40000, 500 },
	};

	for (size_t n = 0; n < ITEMS(thirds); n++) {
		add_pair();
		add_keyed(thirds[n].offset_hz, thirds[n].level_dbfs, thirds[n].first,
			  thirds[n].count);
		ASSERT_REFUSED(suggest(), thirds[n].count == SAMPLES && thirds[n].level_dbfs > -20 ?
					  "three or more carriers" : "a third carrier");
	}
	add_tone(1e6, 0.2);
	add_tone(1.2e6, 0.2);
	add_tone(-1e6, 0.2);
	ASSERT_REFUSED(suggest(), "three or more carriers");
}

/* Empties the stream, and lets the source choose the kind of plan for what it held. */
static void suggest_any(void)
{
	struct sbdpd_source *source = open_stream(NULL);

	plan = (struct sbdpd_plan){ 0 };
	ASSERT_DONE(!sbdpd_source_suggest_any(source, &plan) && !sbdpd_plan_check(&plan, 0));
	sbdpd_source_free(source);
}

/* The plan must reach from @low_hz to @high_hz, and at most @slack_hz further on each side. */
static void check_wide(double low_hz, double high_hz, double slack_hz)
{
	double below_hz, above_hz;

	suggest_any();
	ASSERT_EQ(plan.input, SBDPD_INPUT_WIDE);
	below_hz = low_hz - (plan.offset_hz[0] - plan.width_hz[0] / 2.0);
	above_hz = plan.offset_hz[0] + plan.width_hz[0] / 2.0 - high_hz;
	ASSERT_DOUBLE_GE(fmin(below_hz, above_hz), 0);
	ASSERT_DOUBLE_LE(fmax(below_hz, above_hz), slack_hz);
	ASSERT_TRUE(plan.width_hz[0] <= 0.625 * plan.carrier_rate_hz ||
		    plan.carrier_rate_hz == plan.dac_rate_hz);
	ASSERT_DOUBLE_GE(plan.width_hz[0], 0.3 * plan.carrier_rate_hz);
}

TEST_F(unit, anything_but_two_carriers_becomes_one_wide_one)
{
	add_keyed(-2e6, -16, 0, SAMPLES);
	check_wide(-2e6 - WIDTH_HZ / 2, -2e6 + WIDTH_HZ / 2, 30e3);

	add_pair();
	add_keyed(2.1e6, -50, 0, SAMPLES);
	check_wide(-1e6 - WIDTH_HZ / 2, 2.1e6 + WIDTH_HZ / 2, 30e3);

	add_pair();
	add_keyed(-3.4e6, -16, 0, SAMPLES);
	add_tone(3.3e6, 0.02);
	check_wide(-3.4e6 - WIDTH_HZ / 2, 3.3e6, 30e3);

	/* LO leakage stays outside. */
	for (int n = 0; n < 3; n++)
		add_tone(1e6 + 40e3 * n * n, 0.2);
	add_tone(0, 0.004);
	check_wide(1e6, 1.16e6, 3e3);

	/* These two are too close to be parted. */
	add_tone(1e6, 0.2);
	add_tone(1.0018e6, 0.2);
	suggest_any();
	ASSERT_TRUE(plan.input == SBDPD_INPUT_WIDE && abs(plan.offset_hz[0] - 1000900) <= 200);

	add_tone(-1e6, 0.2);
	check_wide(-1.05e6, -0.95e6, 100);
}

TEST_F(unit, a_null_at_its_centre_does_not_make_two_of_one_carrier)
{
	uint64_t seed = 1;

	/* Subcarriers 1 kHz apart, of which the five in the middle are off. */
	for (int khz = -150; khz <= 150; khz++) {
		double phase = 2 * M_PI * sbdpd_random_uniform(&seed);

		for (size_t n = 0; n < SAMPLES && abs(khz) > 2; n++)
			x[n] += (float complex)(0.005 * cexp(I * (phase + 2 * M_PI * (double)n *
								  (500e3 + 1e3 * khz) / RATE_HZ)));
	}
	check_wide(350e3, 650e3, 5e3);
}

TEST_F(unit, two_carriers_still_get_their_own_plan)
{
	for (int weaker_db = 0; weaker_db <= 24; weaker_db += 12) {
		struct sbdpd_plan released;

		for (int round = 0; round < 2; round++) {
			add_keyed(1e6, -12, 0, SAMPLES);
			add_keyed(0.65e6, -12 - weaker_db, 0, SAMPLES);
			released = plan;
			if (round)
				suggest_any();
			else
				ASSERT_DONE(!suggest());
		}
		ASSERT_FALSE(memcmp(&plan, &released, sizeof(plan)));
	}
}

static int find_all(struct sbdpd_found *found, size_t most)
{
	struct sbdpd_spectrum *spectrum = sbdpd_spectrum_new(RATE_HZ, 4096);
	int count;

	sbdpd_spectrum_add(spectrum, x, SAMPLES);
	count = sbdpd_find_all(spectrum, found, most);
	sbdpd_spectrum_free(spectrum);
	return count;
}

TEST_F(unit, all_carriers_are_listed_and_the_closest_merged)
{
	static const double offset_hz[] = { -2.5e6, -0.4e6, -0.08e6, 1e6 };
	struct sbdpd_found found[8];

	ASSERT_REFUSED(find_all(found, 8) < 0, "silent");
	for (size_t n = 0; n < ITEMS(offset_hz); n++)
		add_keyed(offset_hz[n], n & 1 ? -36 : -16, 0, SAMPLES);
	add_tone(2e6, 0.05);
	ASSERT_EQ(find_all(found, 8), 5);
	for (size_t n = 0; n < ITEMS(offset_hz); n++) {
		ASSERT_DOUBLE_LE(fabs(found[n].offset_hz - offset_hz[n]), 5e3);
		ASSERT_DOUBLE_LE(fabs(found[n].width_hz - WIDTH_HZ), 20e3);
		ASSERT_DOUBLE_LE(found[n].low_hz, offset_hz[n] - WIDTH_HZ / 2);
		ASSERT_DOUBLE_GE(found[n].high_hz, offset_hz[n] + WIDTH_HZ / 2);
		ASSERT_DOUBLE_LE(found[n].high_hz, found[n + 1].low_hz);
	}
	ASSERT_TRUE(found[4].tone && fabs(found[4].offset_hz - 2e6) <= 200);

	ASSERT_EQ(find_all(found, 4), 4);
	ASSERT_DOUBLE_LE(fabs(found[1].offset_hz + 0.24e6), 5e3);
	ASSERT_DOUBLE_LE(fabs(found[1].width_hz - 0.32e6 - WIDTH_HZ), 20e3);
	ASSERT_DOUBLE_LE(fabs(found[2].offset_hz - 1e6), 5e3);
}

static int watch(bool closely)
{
	struct sbdpd_source *source = open_stream(NULL);
	int16_t in[2 * 16 * 37];
	int err;

	plan = (struct sbdpd_plan){
		.dac_rate_hz = 7680000, .carrier_rate_hz = 480000,
		.offset_hz = { 1000000, -1000000 }, .width_hz = { 270000, 270000 },
	};
	sbdpd_source_watch(source, closely);
	ASSERT_DONE(!sbdpd_plan_check(&plan, 0) && !sbdpd_source_set_plan(source, &plan));
	while (sbdpd_source_read(source, in, 37) > 0)
		;
	err = sbdpd_source_check_carriers(source);
	sbdpd_source_free(source);
	return err;
}

TEST_F(unit, the_watch_sees_a_third_carrier_that_a_given_plan_leaves_out)
{
	for (int closely = 0; closely < 2; closely++) {
		add_pair();
		ASSERT_DONE(!watch(closely));
		add_pair();
		add_keyed(-2.2e6, -20, 90000, closely ? 600 : 4000);
		ASSERT_REFUSED(watch(closely), "a third carrier, near -2");
	}
}

TEST_HARNESS_MAIN
