// SPDX-License-Identifier: LGPL-2.1-or-later
/* docs/boards.md names the vendor's source for each of these. None has been tried on hardware. */
#include <stddef.h>
#include <strings.h>

#include "iio/presets.h"

#define AD9361_RX_LO	"ad9361-phy/out/altvoltage0/frequency"
#define AD9361_TX_LO	"ad9361-phy/out/altvoltage1/frequency"
#define AD9361_RX1	"ad9361-phy/in/voltage0/"

/* The filter and the tracking are one for both inputs. */
static const struct sbdpd_receiver_map ad9361_receiver = {
	.device = "cf-ad9361-lpc",
	.rate = "cf-ad9361-lpc/in/voltage0/sampling_frequency",
	.rates = "cf-ad9361-lpc/in/voltage0/sampling_frequency_available",
	.rx_lo = AD9361_RX_LO,
	.tx_lo = AD9361_TX_LO,
	.width = AD9361_RX1 "rf_bandwidth",
	.width_remedy = "widen it while nothing is sent, as sbdpd board setup does",
	.gain = "ad9361-phy/in/voltage%u/hardwaregain",
	.gain_mode = "ad9361-phy/in/voltage%u/gain_control_mode",
	.tracking = { AD9361_RX1 "rf_dc_offset_tracking_en", AD9361_RX1 "bb_dc_offset_tracking_en",
		      AD9361_RX1 "quadrature_tracking_en" },
	.equal_los_relock = true,
};

/*
 * Undoing goes backwards: the gain's range depends on the LO, and it can be written only in
 * manual mode. A new filter width halts and recalibrates the transmitter, so it is set only here.
 */
static const struct sbdpd_step ad9361_steps[] = {
	{ SBDPD_STEP_REQUIRE, "ad9361-phy/ensm_mode", "fdd" },
	{ SBDPD_STEP_SET, AD9361_RX1 "gain_control_mode", "manual" },
	{ SBDPD_STEP_SET, AD9361_RX1 "hardwaregain", "10" },
	{ SBDPD_STEP_PART_FROM, AD9361_RX_LO, AD9361_TX_LO },
	{ SBDPD_STEP_COPY, AD9361_RX1 "rf_bandwidth", AD9361_RX1 "sampling_frequency" },
	{ SBDPD_STEP_REMEMBER, AD9361_RX1 "rf_dc_offset_tracking_en", NULL },
	{ SBDPD_STEP_REMEMBER, AD9361_RX1 "bb_dc_offset_tracking_en", NULL },
	{ SBDPD_STEP_REMEMBER, AD9361_RX1 "quadrature_tracking_en", NULL },
	{ SBDPD_STEP_END, NULL, NULL },
};

/* It shares the transmitter's LO, and is about as wide as the DAC. */
static const struct sbdpd_receiver_map adrv9009_receiver = {
	.device = "axi-adrv9009-rx-obs-hpc",
	.rate = "adrv9009-phy/in/voltage2/sampling_frequency",
	.tx_lo = "adrv9009-phy/out/altvoltage0/frequency",
	.width = "adrv9009-phy/in/voltage2/rf_bandwidth",
	.width_remedy = "load a transceiver profile with a wider one",
	.gain = "adrv9009-phy/in/voltage%u/hardwaregain",
	.tracking = { "adrv9009-phy/in/voltage%u/bb_dc_offset_tracking_en" },
	.first_input = 2,
};

/*
 * The driver refuses to power an observation receiver up while a main receiver is on. It turns
 * the whole radio off to switch quadrature tracking, so that is done only here.
 */
static const struct sbdpd_step adrv9009_steps[] = {
	{ SBDPD_STEP_REQUIRE, "adrv9009-phy/ensm_mode", "radio_on" },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage0/powerdown", "1" },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage1/powerdown", "1" },
	{ SBDPD_STEP_CHANGE, "adrv9009-phy/in/voltage2/quadrature_tracking_en", "0" },
	{ SBDPD_STEP_REMEMBER, "adrv9009-phy/in/voltage2/bb_dc_offset_tracking_en", NULL },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage2/rf_port_select", "OBS_TX_LO" },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage2/powerdown", "0" },
	{ SBDPD_STEP_SET_IF_THERE, "axi-adrv9009-tx-hpc/debug/pl_ddr_fifo_enable", "0" },
	{ SBDPD_STEP_END, NULL, NULL },
};

#define AD9361_REMEDY "run iio_attr -o -c ad9361-phy voltage0 sampling_frequency RATE"

static const struct sbdpd_preset presets[] = {
	{
		.name = "pluto",
		.description = "ADALM-Pluto, observing with its own receiver",
		.dac = "cf-ad9361-dds-core-lpc",
		.rate_remedy = AD9361_REMEDY,
		.steps = ad9361_steps,
		.receiver = &ad9361_receiver,
	}, {
		.name = "zcu102-ad9361",
		.description = "ZCU102 with FMCOMMS2 or 3, sending on TX1 and observing on RX1",
		.dac = "cf-ad9361-dds-core-lpc",
		.rate_remedy = AD9361_REMEDY,
		.steps = ad9361_steps,
		.receiver = &ad9361_receiver,
	}, {
		.name = "zcu102-adrv9009",
		.description = "ZCU102 with ADRV9009, sending on TX1 and observing on ORX1",
		.dac = "axi-adrv9009-tx-hpc",
		.rate_remedy = "load a transceiver profile of that rate",
		.steps = adrv9009_steps,
		.receiver = &adrv9009_receiver,
	},
};

const struct sbdpd_preset *sbdpd_preset_at(unsigned int index)
{
	return index < sizeof(presets) / sizeof(presets[0]) ? &presets[index] : NULL;
}

const struct sbdpd_preset *sbdpd_preset_find(const char *name)
{
	for (unsigned int i = 0; sbdpd_preset_at(i); i++)
		if (!strcasecmp(presets[i].name, name))
			return &presets[i];
	return NULL;
}
