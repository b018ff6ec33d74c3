// SPDX-License-Identifier: LGPL-2.1-or-later
/* docs/boards.md names the vendor's source for each of these. None has been tried on hardware. */
#include <stddef.h>
#include <strings.h>

#include "iio/presets.h"

static const struct sbdpd_receiver_map ad9361_receiver = {
	.device = "cf-ad9361-lpc",
	.rate = "cf-ad9361-lpc/in/voltage0/sampling_frequency",
	.rx_lo = "ad9361-phy/out/altvoltage0/frequency",
	.tx_lo = "ad9361-phy/out/altvoltage1/frequency",
	.width = "ad9361-phy/in/voltage0/rf_bandwidth",
	.gain = "ad9361-phy/in/voltage%u/hardwaregain",
	.gain_mode = "ad9361-phy/in/voltage%u/gain_control_mode",
};

/* The gain can be written only in manual mode, so undoing must reach it before the mode. */
static const struct sbdpd_step ad9361_steps[] = {
	{ SBDPD_STEP_REQUIRE, "ad9361-phy/ensm_mode", "fdd" },
	{ SBDPD_STEP_REMEMBER, "ad9361-phy/out/altvoltage0/frequency", NULL },
	{ SBDPD_STEP_REMEMBER, "ad9361-phy/in/voltage0/rf_bandwidth", NULL },
	{ SBDPD_STEP_SET, "ad9361-phy/in/voltage0/gain_control_mode", "manual" },
	{ SBDPD_STEP_SET, "ad9361-phy/in/voltage0/hardwaregain", "10" },
	{ SBDPD_STEP_END, NULL, NULL },
};

/* It shares the transmitter's LO, and is about as wide as the DAC. */
static const struct sbdpd_receiver_map adrv9009_receiver = {
	.device = "axi-adrv9009-rx-obs-hpc",
	.rate = "adrv9009-phy/in/voltage2/sampling_frequency",
	.tx_lo = "adrv9009-phy/out/altvoltage0/frequency",
	.gain = "adrv9009-phy/in/voltage%u/hardwaregain",
	.first_input = 2,
};

/* The driver refuses to power an observation receiver up while a main receiver is on. */
static const struct sbdpd_step adrv9009_steps[] = {
	{ SBDPD_STEP_REQUIRE, "adrv9009-phy/ensm_mode", "radio_on" },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage0/powerdown", "1" },
	{ SBDPD_STEP_SET, "adrv9009-phy/in/voltage1/powerdown", "1" },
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
		.dac_channels = 2,
		.rate_remedy = AD9361_REMEDY,
		.steps = ad9361_steps,
		.receiver = &ad9361_receiver,
	}, {
		.name = "zcu102-ad9361",
		.description = "ZCU102 with FMCOMMS2 or 3, sending on TX1 and observing on RX1",
		.dac = "cf-ad9361-dds-core-lpc",
		.dac_channels = 4,
		.rate_remedy = AD9361_REMEDY,
		.steps = ad9361_steps,
		.receiver = &ad9361_receiver,
	}, {
		.name = "zcu102-adrv9009",
		.description = "ZCU102 with ADRV9009, sending on TX1 and observing on ORX1",
		.dac = "axi-adrv9009-tx-hpc",
		.dac_channels = 4,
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
