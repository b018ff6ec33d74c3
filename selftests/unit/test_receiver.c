// SPDX-License-Identifier: GPL-2.0-only
/* Finding, tuning and reading observation receivers, against stand-ins. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include <sbdpd/error.h>
#include <sbdpd/terms.h>

#include "iio/receiver.h"
#include "scratch.h"
#include "setup.h"
#include "standin.h"

#define OK(call) ASSERT_DONE(!(call))

static struct sbdpd_receiver *open_receiver(const struct standin_board *board,
					    struct sbdpd_receiver_options options)
{
	struct sbdpd_receiver *receiver;

	options.uri = standin_start(board);
	receiver = sbdpd_receiver_open(NULL, &options);
	ASSERT_NE(NULL, receiver)
		TH_LOG("%s", sbdpd_last_error());
	return receiver;
}

static int tune(struct sbdpd_receiver *receiver, double centre_hz)
{
	struct sbdpd_capture_request request = { .centre_hz = centre_hz, .width_hz = 3e6 };

	return sbdpd_receiver_tune(receiver, 30720000, &request);
}

static struct sbdpd_capture observe_band(struct sbdpd_receiver *receiver, unsigned int band,
					 double centre_hz, double width_hz)
{
	struct sbdpd_capture_request request = { centre_hz, width_hz, 1e-4, .band = band };
	struct sbdpd_capture capture = { 0 };
	struct sbdpd_recording recording;

	OK(sbdpd_receiver_tune(receiver, 30720000, &request));
	OK(sbdpd_recording_start(&recording, receiver, 1e-4));
	OK(sbdpd_recording_finish(&recording, receiver, NULL, &capture));
	ASSERT_EQ(capture.flags, 0);
	ASSERT_DOUBLE_GE(capture.observed_samples, 1e-4 * capture.rate_hz);
	return capture;
}

static struct sbdpd_capture observe(struct sbdpd_receiver *receiver, double centre_hz)
{
	return observe_band(receiver, SBDPD_IM3_UPPER, centre_hz, 3e6);
}

static void expect_ramp(const struct sbdpd_capture *capture, int first_channel)
{
	for (int i = 0; i < 2 * (int)capture->observed_samples; i++) {
		ASSERT_EQ(capture->observation[i],
			  1500 - 1000 * (first_channel + i % 2) - i / 2 % 512);
	}
}

/* The LOs' steps are a few hertz wide. */
static void expect_rx_lo(double hz)
{
	ASSERT_DOUBLE_LE(fabs(standin_number(RX_LO) - hz), 5);
}

static void close_untouched(struct sbdpd_receiver *receiver)
{
	sbdpd_receiver_close(receiver);
	ASSERT_TRUE(!*standin_changes())
		TH_LOG("still changed:\n%s", standin_changes());
	ASSERT_EQ(standin_interruptions(), 0);
}

static void expect_refusal(struct sbdpd_receiver_options options, const char *text)
{
	ASSERT_REFUSED(!sbdpd_receiver_open(NULL, &options), text);
	ASSERT_STREQ(standin_changes(), "");
	ASSERT_EQ(standin_interruptions(), 0);
}

TEST_F(unit, the_main_receiver_is_tuned_and_put_back)
{
	struct sbdpd_receiver_options options = { .name = "pluto", .gain_db = -2.5,
						  .flags = SBDPD_RECEIVER_GAIN };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);
	struct sbdpd_capture capture = observe(receiver, -15e6);

	/* Neither the rate nor the filter may be among these. */
	ASSERT_STREQ(standin_changes(),
		     RX_LO "=2435000000\n"
		     RX1 "gain_control_mode=manual\n"
		     RX1 "hardwaregain=-2.000000 dB\n"
		     RX1 "rf_dc_offset_tracking_en=0\n"
		     RX1 "bb_dc_offset_tracking_en=0\n"
		     RX1 "quadrature_tracking_en=0\n")
		TH_LOG("%s", standin_changes());
	ASSERT_EQ(sbdpd_receiver_tx_lo_hz(receiver), 2450000000);
	ASSERT_EQ(capture.centre_hz, -15e6);
	ASSERT_EQ(capture.rate_hz, 30720000);
	ASSERT_EQ(capture.full_scale, 2047);
	expect_ramp(&capture, 0);
	close_untouched(receiver);
}

TEST_F(unit, tuning_follows_both_los)
{
	struct sbdpd_receiver_options options = { .name = "cf-ad9361-lpc" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	OK(tune(receiver, 15e6));
	standin_set("ad9361-phy/out/altvoltage1/frequency", "900000000");
	OK(tune(receiver, 15e6));
	expect_rx_lo(915e6);
	standin_set(RX_LO, "400000000");
	OK(tune(receiver, 15e6));
	expect_rx_lo(915e6);
	sbdpd_receiver_close(receiver);
}

/* A spur's level is taken against the carriers', which may lie on the other side. */
TEST_F(unit, the_gain_holds_across_the_edge_of_its_table)
{
	struct sbdpd_receiver_options options = { .name = "pluto", .tx_lo_hz = 1296e6 };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	standin_set(RX1 "hardwaregain", "20.000000 dB");
	for (int i = 0; i < 3; i++) {
		OK(tune(receiver, i == 1 ? 9e6 : 3e6));
		ASSERT_EQ(standin_number(RX1 "hardwaregain"), 20);
	}
	sbdpd_receiver_close(receiver);
	ASSERT_STREQ(standin_changes(), RX1 "hardwaregain=20.000000 dB\n");
}

TEST_F(unit, a_gain_beyond_the_new_table_is_its_top)
{
	struct sbdpd_receiver_options options = { .name = "zcu102-ad9361", .tx_lo_hz = 5.8e9 };
	struct sbdpd_receiver *receiver = open_receiver(&standin_fmcomms2, options);

	OK(tune(receiver, 9e6));
	ASSERT_EQ(standin_number(RX1 "hardwaregain"), 62);
	close_untouched(receiver);
}

TEST_F(unit, observing_never_interrupts_the_transmitter)
{
	/* A carrier or a sub-band may lie on the transmitter's LO. */
	static const double centres_hz[] = { 9e6, 0, -9e6, 2, 3e6 };
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	for (size_t i = 0; i < ITEMS(centres_hz); i++) {
		struct sbdpd_capture capture = observe(receiver, centres_hz[i]);

		ASSERT_EQ(standin_interruptions(), 0);
		ASSERT_DOUBLE_LE(fabs(capture.centre_hz - centres_hz[i]), capture.rate_hz / 50);
	}
	close_untouched(receiver);
}

TEST_F(unit, an_lo_on_the_transmitters_is_not_moved)
{
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	standin_set(RX_LO, "2450000000");
	ASSERT_REFUSED(tune(receiver, 9e6), "run sbdpd board setup");
	standin_set(RX_LO, "2400000000");
	close_untouched(receiver);
}

TEST_F(unit, a_second_radio_may_start_on_the_transmitters_lo)
{
	struct sbdpd_receiver_options options = { .name = "pluto", .tx_lo_hz = 2.4e9 };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	OK(tune(receiver, 9e6));
	expect_rx_lo(2409e6);
	close_untouched(receiver);
}

/* It would read low, and so might pass a limit. */
TEST_F(unit, a_sub_band_outside_the_filter_is_refused)
{
	struct sbdpd_receiver_options options = { .name = "pluto", .flags = SBDPD_RECEIVER_FIXED };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	OK(tune(receiver, -50e6 + 7e6));
	ASSERT_REFUSED(tune(receiver, -50e6 + 9e6), "rf_bandwidth is 18000000 Hz");
	ASSERT_CONTAINS(sbdpd_last_error(), "needs 21000000 Hz");
	close_untouched(receiver);
}

TEST_F(unit, a_narrow_filter_is_not_widened)
{
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);

	standin_set(RX1 "rf_bandwidth", "2000000");
	ASSERT_REFUSED(tune(receiver, 9e6), "sbdpd board setup");
	standin_set(RX1 "rf_bandwidth", "18000000");
	close_untouched(receiver);
}

static double amplitude_at(const struct sbdpd_capture *capture, double offset_hz)
{
	double step = 2 * M_PI * (offset_hz - capture->centre_hz) / capture->rate_hz;
	const float *iq = capture->observation;
	double complex sum = 0;

	for (size_t n = 0; n < capture->observed_samples; n++)
		sum += (iq[2 * n] + I * iq[2 * n + 1]) * cexp(-I * step * (double)n);
	return cabs(sum) / (double)capture->observed_samples;
}

/* The first of @tones must arrive whole, with the receiver at 9 MHz from the transmitter's LO. */
static void expect_spur(const struct standin_tone *tones, double rate_hz)
{
	struct standin_board board = standin_on_air(standin_pluto, tones);
	struct sbdpd_receiver_options options = { .name = "pluto", .rate_hz = rate_hz };
	struct sbdpd_receiver *receiver = open_receiver(&board, options);
	struct sbdpd_capture capture = observe(receiver, 9e6);
	double amplitude = amplitude_at(&capture, tones->hz - 2450e6);

	ASSERT_DOUBLE_LE(fabs(20 * log10(amplitude / tones->amplitude)), 0.2);
	close_untouched(receiver);
}

TEST_F(unit, dc_tracking_spares_a_spur_at_the_lo)
{
	expect_spur((const struct standin_tone[]){ { 2459.004e6, 100 }, {} }, 0);
}

TEST_F(unit, quadrature_tracking_spares_a_spur_that_mirrors_a_line)
{
	expect_spur((const struct standin_tone[]){ { 2460.2e6, 100 }, { 2457.8e6, 400 }, {} }, 0);
}

TEST_F(unit, a_spur_keeps_its_place_through_the_decimator)
{
	expect_spur((const struct standin_tone[]){ { 2460e6, 100 }, { 2453e6, 1500 }, {} },
		    3840000);
}

/* A carrier 40 dB above full scale, and a spur that the decimator parts from it. */
static const struct standin_tone loud[] = { { 2453.3e6, 200000 }, { 2459.3e6, 100 }, {} };

static double peak_share(const struct sbdpd_capture *capture)
{
	double peak = 0;

	for (size_t n = 0; n < 2 * capture->observed_samples; n++)
		peak = fmax(peak, fabsf(capture->observation[n]));
	return peak / capture->full_scale;
}

static double error_db(const struct sbdpd_capture *capture, const struct standin_tone *tone)
{
	return fabs(20 * log10(amplitude_at(capture, tone->hz - 2450e6) / tone->amplitude));
}

TEST_F(unit, the_gain_falls_for_the_carriers_alone_and_the_unit_stays)
{
	struct standin_board board = standin_on_air(standin_pluto, loud);
	struct sbdpd_receiver_options options = { .name = "pluto", .rate_hz = 3840000 };
	struct sbdpd_receiver *receiver = open_receiver(&board, options);

	for (int round = 0; round < 2; round++) {
		struct sbdpd_capture capture = observe_band(receiver, SBDPD_IM1, 3e6, 3e6);

		ASSERT_DOUBLE_LE(error_db(&capture, &loud[0]), 0.2);
		ASSERT_DOUBLE_LE(peak_share(&capture), 0.6);
		ASSERT_DOUBLE_GE(peak_share(&capture), 0.45);
		capture = observe(receiver, 9e6);
		ASSERT_DOUBLE_LE(error_db(&capture, &loud[1]), 0.2);
		ASSERT_EQ(standin_number(RX1 "hardwaregain"), 71);
		capture = observe_band(receiver, SBDPD_IM1, 9e6, 3e6);
		ASSERT_DOUBLE_LE(error_db(&capture, &loud[1]), 0.2);
		ASSERT_DOUBLE_GE(standin_number(RX1 "hardwaregain"), 69);
	}
	observe_band(receiver, SBDPD_IM1, 3e6, 3e6);
	close_untouched(receiver);
}

TEST_F(unit, a_gain_that_the_user_fixed_stays_and_clips)
{
	struct standin_board board = standin_on_air(standin_pluto, loud);
	struct sbdpd_receiver_options options = { .name = "pluto", .gain_db = 60,
						  .flags = SBDPD_RECEIVER_GAIN };
	struct sbdpd_receiver *receiver = open_receiver(&board, options);
	struct sbdpd_capture capture = observe_band(receiver, SBDPD_IM1, 3e6, 3e6);

	ASSERT_EQ(standin_number(RX1 "hardwaregain"), 60);
	ASSERT_DOUBLE_GE(peak_share(&capture), 1);
	close_untouched(receiver);
}

TEST_F(unit, the_lowest_gain_ends_the_search_and_clipping_shows)
{
	static const struct standin_tone deafening[] = { { 2453.3e6, 1e9 }, {} };
	struct standin_board board = standin_on_air(standin_pluto, deafening);
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&board, options);
	struct sbdpd_capture capture = observe_band(receiver, SBDPD_IM1, 3e6, 3e6);

	ASSERT_EQ(standin_number(RX1 "hardwaregain"), -3);
	ASSERT_EQ(capture.rate_hz, 30720000);
	ASSERT_DOUBLE_GE(peak_share(&capture), 1);
	close_untouched(receiver);
}

TEST_F(unit, the_carriers_are_shown_as_wide_as_the_filter_allows)
{
	struct standin_board board = standin_on_air(standin_pluto, loud);
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&board, options);
	struct sbdpd_capture capture = observe_band(receiver, SBDPD_IM1, 3e6, 60e6);

	ASSERT_DOUBLE_LE(0.8 * capture.rate_hz, 18e6);
	ASSERT_DOUBLE_GE(0.8 * capture.rate_hz, 17e6);
	ASSERT_DOUBLE_LE(error_db(&capture, &loud[0]), 0.2);
	close_untouched(receiver);
}

TEST_F(unit, a_pluto_has_two_rates)
{
	static const double wrong_hz[] = { 7680000, 4000000, 25000000, 3840100, 61440000 };
	struct sbdpd_receiver_options options = { .uri = standin_start(&standin_pluto),
						  .name = "pluto" };

	for (size_t i = 0; i < ITEMS(wrong_hz); i++) {
		options.rate_hz = wrong_hz[i];
		expect_refusal(options, "can run at 30719999 or 3839999 Hz");
	}
	for (int factor = 1; factor <= 8; factor *= 8) {
		struct sbdpd_receiver *receiver;

		options.rate_hz = 30.72e6 / factor;
		receiver = sbdpd_receiver_open(NULL, &options);
		ASSERT_DONE(receiver);
		ASSERT_EQ(observe(receiver, 9e6).rate_hz, options.rate_hz);
		close_untouched(receiver);
	}
}

/* The decimator has no filter for the second input. */
TEST_F(unit, a_plutos_second_input_has_one_rate)
{
	expect_refusal((struct sbdpd_receiver_options){ .uri = standin_start(&standin_pluto_2rx),
							.name = "pluto", .input = 1,
							.rate_hz = 3840000 },
		       "can run at 30719999 Hz");
}

TEST_F(unit, a_plutos_second_input_bypasses_the_decimator)
{
	struct sbdpd_receiver_options options = { .uri = standin_start(&standin_pluto_2rx),
						  .name = "pluto", .input = 1 };
	struct sbdpd_receiver *receiver;

	standin_set(CORE_RATE, "3839999");
	receiver = sbdpd_receiver_open(NULL, &options);
	ASSERT_DONE(receiver);
	ASSERT_EQ(observe(receiver, 9e6).rate_hz, 30720000);
	sbdpd_receiver_close(receiver);
	ASSERT_STREQ(standin_changes(), CORE_RATE "=3839999\n");
}

/* Four times GSM's symbol rate, which the transceiver and the decimator each round down. */
TEST_F(unit, a_rate_need_not_be_whole_hertz)
{
	struct sbdpd_receiver_options options = { .uri = standin_start(&standin_pluto),
						  .name = "pluto" };
	struct sbdpd_capture_request request = { .centre_hz = 3e5, .width_hz = 1e5 };

	standin_set(RX1 "sampling_frequency", "1083332");
	standin_set(CORE_RATE, "1083332");
	standin_set(CORE_RATE "_available", "1083332 135416 ");
	for (int factor = 1; factor <= 8; factor *= 8) {
		struct sbdpd_receiver *receiver;

		options.rate_hz = 13e6 / 12 / factor;
		receiver = sbdpd_receiver_open(NULL, &options);
		ASSERT_DONE(receiver);
		OK(sbdpd_receiver_tune(receiver, 1083333, &request));
		ASSERT_EQ(standin_number(CORE_RATE), 1083332 / factor);
		ASSERT_EQ(receiver->rate_hz, 1083333.0 / factor);
		sbdpd_receiver_close(receiver);
	}
}

static void expect_one_rate(const struct standin_board *board, const char *preset, double rate_hz,
			    const char *text)
{
	struct sbdpd_receiver_options options = { .uri = standin_start(board), .name = preset,
						  .rate_hz = rate_hz / 2 };
	struct sbdpd_receiver *receiver;

	expect_refusal(options, text);
	options.rate_hz = rate_hz;
	receiver = sbdpd_receiver_open(NULL, &options);
	ASSERT_DONE(receiver);
	close_untouched(receiver);
}

TEST_F(unit, an_fmcomms2_has_one_rate)
{
	expect_one_rate(&standin_fmcomms2, "zcu102-ad9361", 30720000, "can run at 30719999 Hz");
}

TEST_F(unit, an_adrv9009_has_one_rate)
{
	expect_one_rate(&standin_adrv9009, "zcu102-adrv9009", 245760000, "can run at 245760000 Hz");
}

TEST_F(unit, an_ad9361s_gain_has_a_range)
{
	struct sbdpd_receiver_options options = { .uri = standin_start(&standin_pluto),
						  .name = "pluto", .flags = SBDPD_RECEIVER_GAIN };

	options.gain_db = 80;
	expect_refusal(options, "no gain of 80 dB; it offers [-3 1 71]");
	options.gain_db = -20;
	expect_refusal(options, "no gain of -20 dB; it offers [-3 1 71]");
}

TEST_F(unit, an_adrv9009_would_drop_a_gains_sign)
{
	expect_refusal((struct sbdpd_receiver_options){ .uri = standin_start(&standin_adrv9009),
							.name = "zcu102-adrv9009", .gain_db = -10,
							.flags = SBDPD_RECEIVER_GAIN },
		       "no gain of -10 dB");
}

TEST_F(unit, a_failure_puts_back_what_was_changed)
{
	struct sbdpd_receiver_options options = { .uri = standin_start(&standin_pluto),
						  .name = "pluto", .rate_hz = 3840000,
						  .flags = SBDPD_RECEIVER_GAIN };

	standin_break(RX1 "quadrature_tracking_en");
	expect_refusal(options, "cannot set " RX1 "quadrature_tracking_en");
}

TEST_F(unit, a_recording_that_never_fills_can_be_cancelled)
{
	struct sbdpd_receiver_options options = { .name = "pluto" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);
	struct sbdpd_recording recording;
	struct sbdpd_capture capture;
	atomic_bool cancelled = true;

	OK(tune(receiver, 9e6));
	standin_stall();
	OK(sbdpd_recording_start(&recording, receiver, 1e-4));
	ASSERT_TRUE(sbdpd_recording_finish(&recording, receiver, &cancelled, &capture) < 0);
	close_untouched(receiver);
}

TEST_F(unit, the_second_input_of_another_radio)
{
	struct sbdpd_receiver_options options = { .name = "cf-ad9361-lpc", .input = 1,
						  .tx_lo_hz = 1.8e9 };
	struct sbdpd_receiver *receiver = open_receiver(&standin_fmcomms2, options);
	struct sbdpd_capture capture = observe(receiver, 15e6);

	expect_rx_lo(1815e6);
	ASSERT_CONTAINS(standin_changes(), "voltage1/gain_control_mode=manual");
	expect_ramp(&capture, 2);
	close_untouched(receiver);
}

TEST_F(unit, a_wideband_receiver_leaves_the_shared_lo_alone)
{
	struct sbdpd_receiver_options options = { .name = "zcu102-adrv9009" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_adrv9009, options);
	struct sbdpd_capture capture = observe(receiver, 60e6);

	ASSERT_STREQ(standin_changes(), "adrv9009-phy/in/voltage2/bb_dc_offset_tracking_en=0\n");
	ASSERT_EQ(sbdpd_receiver_tx_lo_hz(receiver), 3500000000);
	ASSERT_EQ(capture.centre_hz, 0);
	ASSERT_EQ(capture.rate_hz, 245760000);
	ASSERT_EQ(capture.full_scale, 32767);
	expect_ramp(&capture, 0);
	/* Its filter is wider than the share of the rate that is used. */
	OK(tune(receiver, 110e6));
	ASSERT_TRUE(tune(receiver, 130e6) < 0);
	ASSERT_CONTAINS(sbdpd_last_error(), "misses +130000000 Hz");
	close_untouched(receiver);
}

/* The ramp in offset binary, shifted up by 8, with other bits set around it. */
static uint32_t offset_ramp(unsigned int channel, unsigned int sample)
{
	return (standin_pluto.fill(channel, sample) + 8192) << 8 | 0xc00000ff;
}

static const struct standin_board unknown_board = {
	.settings = (const char *const []){
		"synth/out/altvoltage0/frequency=100000000",
		"adc/sampling_frequency=10000000",
		"adc/in/voltage0/format=be:u14/32>>8",
		"adc/in/voltage1/format=be:u14/32>>8",
		"bare/in/voltage0/format=le:S16/16>>0",
		"bare/in/voltage1/format=le:S16/16>>0",
		NULL
	},
	.fill = offset_ramp,
};

TEST_F(unit, an_unknown_receiver_with_a_synthesizer_of_its_own)
{
	struct sbdpd_receiver_options options = { .name = "adc", .lo = "synth/altvoltage0",
						  .tx_lo_hz = 435e6, .rate_hz = 5e6 };
	struct sbdpd_receiver *receiver = open_receiver(&unknown_board, options);
	struct sbdpd_capture capture = observe(receiver, -9e6);

	ASSERT_CONTAINS(standin_changes(), "synth/out/altvoltage0/frequency=426000000");
	ASSERT_EQ(capture.rate_hz, 5e6);
	ASSERT_EQ(capture.full_scale, 8191);
	expect_ramp(&capture, 0);
	close_untouched(receiver);
}

TEST_F(unit, refusals_say_what_to_do)
{
	static const struct {
		struct sbdpd_receiver_options options;
		const char *text;
	} cases[] = {
		{ { 0 }, "no receiver was named; name one of these: adc, bare" },
		{ { .name = "dac" }, "there is no receiver dac; name one of these" },
		{ { .name = "synth" }, "synth has no I/Q input number 0" },
		{ { .name = "adc", .input = 1 }, "adc has no I/Q input number 1" },
		{ { .name = "adc", .lo = "synth" }, "is no DEVICE/CHANNEL" },
		{ { .name = "adc", .lo = "synth/altvoltage0" }, "transmitter's LO; give that" },
		{ { .name = "bare" }, "does not state its sample rate" },
		{ { .name = "adc", .rate_hz = 1e6, .flags = SBDPD_RECEIVER_GAIN },
		  "no hardwaregain" },
		{ { .name = "adc", .max_delay_s = -1 }, "longest delay" },
		{ { .name = "adc", .reserved = { 1 } }, "reserved" },
	};
	const char *uri = standin_start(&unknown_board);

	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		struct sbdpd_receiver_options options = cases[i].options;

		options.uri = uri;
		expect_refusal(options, cases[i].text);
	}
}

TEST_HARNESS_MAIN
