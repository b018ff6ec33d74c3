// SPDX-License-Identifier: GPL-2.0-only
/* The board presets, against a stand-in for each board. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/board.h>
#include <sbdpd/error.h>

#include "setup.h"
#include "standin.h"

#define JOURNAL "journal.json"

#define AD9361_CHANGES(filter) \
	RX1 "gain_control_mode=manual\n" \
	RX1 "hardwaregain=10.000000 dB\n" \
	RX1 "rf_bandwidth=" filter "\n" \
	"cf-ad9361-dds-core-lpc/reg/0x80000418=0x2\n" \
	"cf-ad9361-dds-core-lpc/reg/0x80000458=0x2\n"
/* Its AD9363 has no wider filter. */
#define PLUTO_CHANGES AD9361_CHANGES("20000000")

static void expect_changes(const char *changes)
{
	ASSERT_STREQ(standin_changes(), changes)
		TH_LOG("the changes are:\n%s", standin_changes());
}

static void expect_untouched(void)
{
	expect_changes("");
	ASSERT_TRUE(access(JOURNAL, F_OK));
}

static void set_up_and_undo(const char *preset, const struct standin_board *board, double rate_hz,
			    const char *changes)
{
	const char *uri = standin_start(board);

	/* The second time must not take the first one's settings for the old ones, nor halt. */
	for (int i = 0; i < 2; i++) {
		ASSERT_FALSE(sbdpd_board_setup(preset, uri, rate_hz, JOURNAL))
			TH_LOG("%s", sbdpd_last_error());
		expect_changes(changes);
		ASSERT_EQ(standin_interruptions(), i == 0);
	}
	ASSERT_FALSE(sbdpd_board_undo(JOURNAL))
		TH_LOG("%s", sbdpd_last_error());
	expect_untouched();
}

TEST_F(unit, pluto)
{
	set_up_and_undo("pluto", &standin_pluto, 30720000, PLUTO_CHANGES);
}

TEST_F(unit, zcu102_ad9361)
{
	set_up_and_undo("zcu102-ad9361", &standin_fmcomms2, 30720000, AD9361_CHANGES("30719999")
			"cf-ad9361-dds-core-lpc/reg/0x80000498=0x3\n"
			"cf-ad9361-dds-core-lpc/reg/0x800004d8=0x3\n");
}

TEST_F(unit, a_pluto_with_two_transmitters)
{
	set_up_and_undo("pluto", &standin_pluto_2rx, 30720000, AD9361_CHANGES("30719999")
			"cf-ad9361-dds-core-lpc/reg/0x80000498=0x3\n"
			"cf-ad9361-dds-core-lpc/reg/0x800004d8=0x3\n");
}

TEST_F(unit, a_low_rate_may_read_a_hertz_off)
{
	const char *uri = standin_start(&standin_pluto);

	standin_set(DAC_RATE, "959999");
	ASSERT_TRUE(sbdpd_board_setup("pluto", uri, 960010, JOURNAL) < 0);
	ASSERT_EQ(sbdpd_board_setup("pluto", uri, 960000, JOURNAL), 0);
}

TEST_F(unit, equal_los_are_parted)
{
	const char *uri = standin_start(&standin_pluto);

	standin_set(TX_LO, "2400000000");
	ASSERT_EQ(sbdpd_board_setup("pluto", uri, 30720000, JOURNAL), 0);
	ASSERT_DOUBLE_GE(fabs(standin_number(RX_LO) - 2.4e9), 1e5);
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), 0);
	expect_changes(TX_LO "=2400000000\n");
}

TEST_F(unit, zcu102_adrv9009)
{
	set_up_and_undo("zcu102-adrv9009", &standin_adrv9009, 245760000,
			"adrv9009-phy/in/voltage0/powerdown=1\n"
			"adrv9009-phy/in/voltage1/powerdown=1\n"
			"adrv9009-phy/in/voltage2/powerdown=0\n"
			"adrv9009-phy/in/voltage2/rf_port_select=OBS_TX_LO\n"
			"adrv9009-phy/in/voltage2/quadrature_tracking_en=0\n"
			"axi-adrv9009-tx-hpc/debug/pl_ddr_fifo_enable=0\n"
			"axi-adrv9009-tx-hpc/reg/0x80000418=0x2\n"
			"axi-adrv9009-tx-hpc/reg/0x80000458=0x2\n"
			"axi-adrv9009-tx-hpc/reg/0x80000498=0x3\n"
			"axi-adrv9009-tx-hpc/reg/0x800004d8=0x3\n");
}

TEST_F(unit, undo_mends_what_a_killed_observer_left)
{
	const char *uri = standin_start(&standin_fmcomms2);

	ASSERT_EQ(sbdpd_board_setup("zcu102-ad9361", uri, 30720000, JOURNAL), 0);
	/* Up there the old gain is out of range. */
	standin_set(RX_LO, "5809000000");
	standin_set(RX1 "rf_dc_offset_tracking_en", "0");
	standin_set(RX1 "bb_dc_offset_tracking_en", "0");
	standin_set(RX1 "quadrature_tracking_en", "0");
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), 0);
	expect_untouched();
}

TEST_F(unit, undo_mends_an_adrv9009s_tracking)
{
	const char *uri = standin_start(&standin_adrv9009);

	ASSERT_EQ(sbdpd_board_setup("zcu102-adrv9009", uri, 245760000, JOURNAL), 0);
	standin_set("adrv9009-phy/in/voltage2/bb_dc_offset_tracking_en", "0");
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), 0);
	expect_untouched();
}

static void expect_refusal(const char *preset, const char *uri, double rate_hz, const char *text)
{
	ASSERT_TRUE(sbdpd_board_setup(preset, uri, rate_hz, JOURNAL) < 0);
	ASSERT_CONTAINS(sbdpd_last_error(), text);
}

TEST_F(unit, a_refusal_changes_nothing)
{
	const char *uri = standin_start(&standin_pluto);

	expect_refusal("pluto", uri, 61440000, "runs at 30719999 Hz, the plan at 61440000 Hz");
	expect_refusal("zcu102-adrv9009", uri, 30720000, "no IIO device axi-adrv9009-tx-hpc");
	expect_refusal("neptune", uri, 30720000, "no board preset");
	ASSERT_TRUE(sbdpd_board_setup("pluto", uri, 30720000, "no/such/folder/journal") < 0);
	standin_set("ad9361-phy/ensm_mode", "tx");
	expect_refusal("pluto", uri, 30720000, "ensm_mode is tx; set it to fdd");
	standin_set("ad9361-phy/ensm_mode", "fdd");
	expect_untouched();
	ASSERT_EQ(standin_interruptions(), 0);
}

TEST_F(unit, a_failing_step_is_rolled_back)
{
	const char *uri = standin_start(&standin_adrv9009);

	standin_break("axi-adrv9009-tx-hpc/reg/0x80000498");
	expect_refusal("zcu102-adrv9009", uri, 245760000, "cannot set axi-adrv9009-tx-hpc/reg/");
	expect_untouched();
}

TEST_F(unit, a_failing_undo_can_be_repeated)
{
	const char *uri = standin_start(&standin_fmcomms2);

	ASSERT_EQ(sbdpd_board_setup("zcu102-ad9361", uri, 30720000, JOURNAL), 0);
	expect_refusal("pluto", uri, 30720000, "undo that first");
	standin_break("cf-ad9361-dds-core-lpc/reg/0x80000458");
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), -EINVAL);
	expect_changes("cf-ad9361-dds-core-lpc/reg/0x80000458=0x2\n");
	/* The automatic gain is back at work, and the driver lets nobody else set one. */
	standin_set(RX1 "hardwaregain", "57.000000 dB");
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "cannot set cf-ad9361-dds-core-lpc/reg/0x80000458");
	standin_break(NULL);
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), 0);
	expect_changes(RX1 "hardwaregain=57.000000 dB\n");
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), -ENOENT);
}

TEST_F(unit, a_damaged_journal_is_named)
{
	FILE *file = fopen(JOURNAL, "w");

	ASSERT_NE(NULL, file);
	fputs("{\"format\": \"sbdpd-board-journal\", \"version\": 1, \"settings\": 3}", file);
	fclose(file);
	ASSERT_EQ(sbdpd_board_undo(JOURNAL), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), JOURNAL ": the journal is damaged");
}

TEST_F(unit, through_the_command)
{
	ASSERT_FALSE(setenv("URI", standin_start(&standin_pluto), 1));
	ASSERT_EQ(system("sbdpd board list | grep -q zcu102-adrv9009"), 0);
	ASSERT_EQ(system("sbdpd board setup pluto --uri $URI --rate 30.72M --journal " JOURNAL), 0);
	expect_changes(PLUTO_CHANGES);
	ASSERT_EQ(system("sbdpd board undo --journal " JOURNAL), 0);
	expect_untouched();
}

TEST_HARNESS_MAIN
