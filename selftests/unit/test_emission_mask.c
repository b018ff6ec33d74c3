// SPDX-License-Identifier: GPL-2.0-only
/* Emission masks: the forms that are read, the limits that they come to, and what is refused. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <sbdpd/emission_mask.h>

#include "scratch.h"
#include "setup.h"

#define CENTRE_HZ	1e6
#define LO_HZ		2e9
#define POWER_DBM	30

static struct sbdpd_limit limits[2048];

static size_t lay(const char *text)
{
	struct sbdpd_emission_mask *mask;
	size_t count;

	scratch_text("a.mask", text);
	mask = sbdpd_emission_mask_open("a.mask");
	ASSERT_DONE(mask && !sbdpd_emission_mask_limits(mask, CENTRE_HZ, LO_HZ, POWER_DBM, limits));
	count = sbdpd_emission_mask_count(mask);
	sbdpd_emission_mask_free(mask);
	return count;
}

static bool is(size_t index, double low_hz, double high_hz, double level_dbm, double bandwidth_hz)
{
	return limits[index].low_hz == low_hz && limits[index].high_hz == high_hz &&
	       limits[index].level_dbm == level_dbm && limits[index].bandwidth_hz == bandwidth_hz;
}

TEST_F(unit, a_row_reads_alike_in_every_form)
{
	static const char *const forms[] = {
		"2.5M 3.5M -40.5dBc 30k",
		"# a remark\n\n  2.5 MHz\t3.5 MHz\t-40.5 dBc\t30 kHz  both # another\r\n",
		"2500000,3500000,-10.5dBm,30000,both\n",
		"2,5M 3,5M -40,5dBc 30k",
		"\"2.5M\", \"3.5M\", \"-40.5 DBC\", \"30K\",\n,,,\n",
		"From (MHz);To (MHz);Level [dBc];RBW / kHz\n2,5;3,5;-40,5;30\n",
		"from_hz,to_hz,level_dbm,rbw_hz\n2.5e6,3.5e6,\342\210\22210.5,3e4\n",
		"| from | to | level | bandwidth |\n| 2.5M | 3.5M | -40.5 .. -40.5 dBc | 30k |\n",
	};

	for (size_t n = 0; n < ITEMS(forms); n++) {
		ASSERT_TRUE(lay(forms[n]) == 2 && is(0, 3.5e6, 4.5e6, -10.5, 30e3) &&
			    is(1, -2.5e6, -1.5e6, -10.5, 30e3))
			TH_LOG("%s", forms[n]);
	}
}

TEST_F(unit, sides_and_the_centre_can_be_chosen)
{
	ASSERT_EQ(lay("centre offset:-1M\n2M 3M -13dBm 1M upper\n2M inf -20dBm 1M lower\n"), 2);
	ASSERT_TRUE(is(0, 1e6, 2e6, -13, 1e6) && is(1, -INFINITY, -3e6, -20, 1e6));

	ASSERT_EQ(lay("2M 3M -13dBm 1M\n-inf -2M -20dBm 1M\nCenter = rf:2.005 GHz\n"), 2);
	ASSERT_TRUE(is(0, 7e6, 8e6, -13, 1e6) && is(1, -INFINITY, 3e6, -20, 1e6));
}

TEST_F(unit, every_measurement_on_a_slope_is_held_just_below_it)
{
	size_t count = lay("1M 3M -30..-70dBc 200k\n");

	for (int side = -1; side <= 1; side += 2) {
		for (int khz = 1100; khz <= 2900; khz += 3) {
			double hz = CENTRE_HZ + side * 1e3 * khz, strictest = INFINITY;
			double wanted = POWER_DBM - 30 - 40 * (khz - 1000) / 2000.0;

			for (size_t n = 0; n < count; n++)
				if (limits[n].low_hz <= hz - 99.999e3 &&
				    limits[n].high_hz >= hz + 99.999e3)
					strictest = fmin(strictest, limits[n].level_dbm);
			ASSERT_DOUBLE_LE(strictest, wanted + 1e-9);
			ASSERT_DOUBLE_GE(strictest, wanted - 0.5);
		}
	}
}

TEST_F(unit, a_mask_says_what_it_needs)
{
	struct sbdpd_emission_mask *mask;

	scratch_text("a.mask", "1M 2M -30dBc 1k\n");
	mask = sbdpd_emission_mask_open("a.mask");
	ASSERT_DONE(mask && sbdpd_emission_mask_is_relative(mask));
	sbdpd_emission_mask_free(mask);

	scratch_text("a.mask", "centre rf:1G\n1M 2M -30dBc 1k\n2M 3M -30dBm 1k\n");
	mask = sbdpd_emission_mask_open("a.mask");
	ASSERT_DONE(mask && !sbdpd_emission_mask_is_relative(mask));
	ASSERT_REFUSED(sbdpd_emission_mask_limits(mask, 0, 0, 0, limits), "transmitter's LO");
	sbdpd_emission_mask_free(mask);
}

static void expect_refusal(const char *text, const char *cause)
{
	scratch_text("a.mask", text);
	ASSERT_REFUSED(!sbdpd_emission_mask_open("a.mask"), cause);
	ASSERT_CONTAINS(sbdpd_last_error(), "a.mask: ");
}

TEST_F(unit, a_bad_mask_names_its_line_and_the_cause)
{
	static const struct { const char *text, *cause; } bad[] = {
		{ "# nothing\n", "it has no row" },
		{ "\n1M 2M -30dBc\n", "line 2: a row has two offsets" },
		{ "2,5M -40dBc 30k\n", "line 1: a row has two offsets" },
		{ "1M 2M -30 1k\n", "must be in dBm or dBc" },
		{ "1M 2M 1k -30dBc\n", "must be in dBm or dBc" },
		{ "1M 2M 30dBc 1k\n", "give it a minus" },
		{ "1M 2M -300dBc 1k\n", "within 200 dB" },
		{ "1M 2M -30dBm..-40dBc 1k\n", "the same unit" },
		{ "1M inf -30..-40dBc 1k\n", "a slope must have two ends" },
		{ "2M 1M -30dBc 1k\n", "from low to high" },
		{ "1M 2M -30dBc 0\n", "1 Hz or more" },
		{ "2.5 3.5 -30dBc 30k\n", "range of 1 Hz is narrower" },
		{ "1,920M 3M -30dBc 1k\n", "1,920" },
		{ "2,5M;9M;-30dBc;1.000k\n", "both points and commas" },
		{ "#DIV/0!,2M,-30dBc,1k\n", "line 1: its first cell" },
		{ "1M 2M -30dBc 1k left\n", "\"left\" is no side" },
		{ "-2M -1M -30dBc 1k\n1M 2M -30dBc 1k lower\n", "line 2: give either" },
		{ "centre 2140M\n", "like rf:2140M" },
		{ "centre rf:1G\ncentre rf:2G\n", "line 2: the centre is given twice" },
		{ "centr rf:1G\n1M 2M -30dBc 1k\n", "line 1: it is no row" },
		{ "from MHz, to MHz, rbw kHz, level dBc\n", "in that order" },
	};
	static char text[8192];

	for (size_t n = 0; n < ITEMS(bad); n++)
		expect_refusal(bad[n].text, bad[n].cause);
	for (size_t n = 0; n < 257; n++)
		strcat(text, "1M 2M -30dBc 1k\n");
	expect_refusal(text, "line 257: a mask has at most 256 rows");
	memset(text, '1', 300);
	expect_refusal(text, "line 1: it is longer than the limit");
	expect_refusal("1M 2M 0..-200dBc 1k\n2M 3M 0..-200dBc 1k\n3M 4M 0..-200dBc 1k\n",
		       "limit of 2048 steps");
}

TEST_HARNESS_MAIN
