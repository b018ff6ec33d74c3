// SPDX-License-Identifier: GPL-2.0-only
/* Finding, tuning and reading observation receivers, against stand-ins. */
#include <string.h>

#include <sbdpd/error.h>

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

static struct sbdpd_capture observe(struct sbdpd_receiver *receiver, double centre_hz)
{
	struct sbdpd_capture capture = { 0 };
	struct sbdpd_recording recording;

	OK(tune(receiver, centre_hz));
	OK(sbdpd_recording_start(&recording, receiver, 1e-4));
	OK(sbdpd_recording_finish(&recording, receiver, NULL, &capture));
	ASSERT_EQ(capture.flags, 0);
	ASSERT_DOUBLE_GE(capture.observed_samples, 1e-4 * capture.rate_hz);
	return capture;
}

static void expect_ramp(const struct sbdpd_capture *capture, int first_channel)
{
	for (int i = 0; i < 2 * (int)capture->observed_samples; i++) {
		ASSERT_EQ(capture->observation[i],
			  1500 - 1000 * (first_channel + i % 2) - i / 2 % 512);
	}
}

static void close_untouched(struct sbdpd_receiver *receiver)
{
	sbdpd_receiver_close(receiver);
	ASSERT_TRUE(!*standin_changes())
		TH_LOG("still changed:\n%s", standin_changes());
}

TEST_F(unit, the_main_receiver_is_tuned_and_put_back)
{
	struct sbdpd_receiver_options options = { .name = "pluto", .gain_db = -2.5,
						  .flags = SBDPD_RECEIVER_GAIN };
	struct sbdpd_receiver *receiver = open_receiver(&standin_pluto, options);
	struct sbdpd_capture capture = observe(receiver, -15e6);

	/* Its rate is also the DAC's, and must not be among these. */
	ASSERT_STREQ(standin_changes(),
		     "ad9361-phy/out/altvoltage0/frequency=2435000000\n"
		     "ad9361-phy/in/voltage0/gain_control_mode=manual\n"
		     "ad9361-phy/in/voltage0/hardwaregain=-2.5\n"
		     "ad9361-phy/in/voltage0/rf_bandwidth=4500000\n")
		TH_LOG("%s", standin_changes());
	ASSERT_EQ(sbdpd_receiver_tx_lo_hz(receiver), 2450000000);
	ASSERT_EQ(capture.centre_hz, -15e6);
	ASSERT_EQ(capture.rate_hz, 30719999);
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
	ASSERT_CONTAINS(standin_get("ad9361-phy/out/altvoltage0/frequency"), "915000000");
	standin_set("ad9361-phy/out/altvoltage0/frequency", "100000000");
	OK(tune(receiver, 15e6));
	ASSERT_CONTAINS(standin_get("ad9361-phy/out/altvoltage0/frequency"), "915000000");
	sbdpd_receiver_close(receiver);
}

TEST_F(unit, the_second_input_of_another_radio)
{
	struct sbdpd_receiver_options options = { .name = "cf-ad9361-lpc", .input = 1,
						  .tx_lo_hz = 1.8e9 };
	struct sbdpd_receiver *receiver = open_receiver(&standin_fmcomms2, options);
	struct sbdpd_capture capture = observe(receiver, 15e6);

	ASSERT_CONTAINS(standin_changes(), "altvoltage0/frequency=1815000000");
	ASSERT_CONTAINS(standin_changes(), "voltage1/gain_control_mode=manual");
	expect_ramp(&capture, 2);
	close_untouched(receiver);
}

TEST_F(unit, a_wideband_receiver_leaves_the_shared_lo_alone)
{
	struct sbdpd_receiver_options options = { .name = "zcu102-adrv9009" };
	struct sbdpd_receiver *receiver = open_receiver(&standin_adrv9009, options);
	struct sbdpd_capture capture = observe(receiver, 60e6);

	ASSERT_TRUE(!*standin_changes());
	ASSERT_EQ(sbdpd_receiver_tx_lo_hz(receiver), 3500000000);
	ASSERT_EQ(capture.centre_hz, 0);
	ASSERT_EQ(capture.rate_hz, 245760000);
	ASSERT_EQ(capture.full_scale, 32767);
	expect_ramp(&capture, 0);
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
		ASSERT_NULL(sbdpd_receiver_open(NULL, &options));
		ASSERT_CONTAINS(sbdpd_last_error(), cases[i].text);
		ASSERT_TRUE(!*standin_changes());
	}
}

TEST_HARNESS_MAIN
