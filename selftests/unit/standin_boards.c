// SPDX-License-Identifier: GPL-2.0-only
/* What Analog Devices' drivers show and do, written from them and apart from the presets. */
#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "standin.h"

#define AD9361_PHY \
	"ad9361-phy/ensm_mode=fdd", \
	"ad9361-phy/out/altvoltage0/frequency=2400000000", \
	"ad9361-phy/out/altvoltage1/frequency=2450000000", \
	"ad9361-phy/out/voltage0/hardwaregain=-10.000000 dB", \
	"ad9361-phy/out/voltage0/rf_bandwidth=18000000", \
	"ad9361-phy/in/voltage0/gain_control_mode=slow_attack", \
	"ad9361-phy/in/voltage0/hardwaregain=71.000000 dB", \
	"ad9361-phy/in/voltage0/hardwaregain_available=[-3 1 71]", \
	"ad9361-phy/in/voltage0/rf_bandwidth=18000000", \
	"ad9361-phy/in/voltage0/sampling_frequency=30719999", \
	"ad9361-phy/in/voltage0/rf_dc_offset_tracking_en=1", \
	"ad9361-phy/in/voltage0/bb_dc_offset_tracking_en=1", \
	"ad9361-phy/in/voltage0/quadrature_tracking_en=1"

#define AD9361_PHY_RX2 \
	"ad9361-phy/in/voltage1/gain_control_mode=slow_attack", \
	"ad9361-phy/in/voltage1/hardwaregain=71.000000 dB"

#define PLUTO_DECIMATOR \
	"cf-ad9361-lpc/in/voltage0/sampling_frequency_available=30719999 3839999 "

#define AD9361_ADC \
	"cf-ad9361-lpc/in/voltage0/sampling_frequency=30719999", \
	"cf-ad9361-lpc/in/voltage0/format=le:S12/16>>0", \
	"cf-ad9361-lpc/in/voltage1/format=le:S12/16>>0"

#define AD9361_ADC_RX2 \
	"cf-ad9361-lpc/in/voltage2/format=le:S12/16>>0", \
	"cf-ad9361-lpc/in/voltage3/format=le:S12/16>>0"

/* Without its DMA channel the core keeps its channels, though not their samples. */
#define AD9361_DAC \
	"cf-ad9361-dds-core-lpc/out/voltage0/sampling_frequency=30719999", \
	"cf-ad9361-dds-core-lpc/out/voltage1/sampling_frequency=30719999"

#define AD9361_DAC_TX2 \
	"cf-ad9361-dds-core-lpc/out/voltage2/sampling_frequency=30719999", \
	"cf-ad9361-dds-core-lpc/out/voltage3/sampling_frequency=30719999"

#define AD9361_SOURCES \
	"cf-ad9361-dds-core-lpc/reg/0x80000418=0x0", \
	"cf-ad9361-dds-core-lpc/reg/0x80000458=0x0", \
	"cf-ad9361-dds-core-lpc/reg/0x80000498=0x0", \
	"cf-ad9361-dds-core-lpc/reg/0x800004d8=0x0"

/* Each synthesizer multiplies 80 MHz by a fraction over this, to between 6 and 12 GHz. */
#define SYNTHESIZER_STEP_HZ (80e6 / 8388593)

struct ad9361 {
	double lowest_lo_hz;
	double highest_lo_hz;
	double widest_filter_hz;
	bool has_decimator;
};

struct gain_table {
	double least_db;
	double most_db;
};

static atomic_uint interruptions;

unsigned int standin_interruptions(void)
{
	return atomic_exchange(&interruptions, 0);
}

static bool is(const char *path, const char *value)
{
	return !strcmp(standin_get(path), value);
}

static int store(const char *path, const char *format, double value)
{
	char text[32];

	snprintf(text, sizeof(text), format, value);
	standin_set(path, text);
	return 0;
}

static const struct gain_table *gain_table(void)
{
	static const struct gain_table tables[] = { { -1, 73 }, { -3, 71 }, { -10, 62 } };

	return &tables[(standin_number(RX_LO) > 1.3e9) + (standin_number(RX_LO) > 4e9)];
}

/*
 * The transmitter's synthesizer is set anew when the LOs become equal, and when they part.
 * Another gain table starts at its top.
 */
static int ad9361_write_rx_lo(const struct ad9361 *chip, double hz)
{
	bool was_equal = is(RX_LO, standin_get(TX_LO));
	const struct gain_table *old = gain_table();
	double step_hz = SYNTHESIZER_STEP_HZ;

	if (hz < chip->lowest_lo_hz || hz > chip->highest_lo_hz)
		return -EINVAL;
	for (int divider = 1; divider * hz <= 6e9; divider *= 2)
		step_hz /= 2;
	/* The kernel's clocks hold half the frequency. */
	hz = 2 * floor(hz / 2);
	store(RX_LO, "%.0f", 2 * floor((step_hz * round(hz / step_hz) + 1e-3) / 2));
	interruptions += was_equal != (hz == standin_number(TX_LO));
	return gain_table() == old ? 0 : store(RX1 "hardwaregain", "%f dB", gain_table()->most_db);
}

/* Only whole decibels count. Too little gives the least, and too much is refused. */
static int ad9361_write_gain(const char *path, double db)
{
	if (!is(strstr(path, "voltage0") ? RX1 "gain_control_mode" :
		"ad9361-phy/in/voltage1/gain_control_mode", "manual"))
		return -EOPNOTSUPP;
	if (trunc(db) > gain_table()->most_db)
		return -EINVAL;
	return store(path, "%f dB", fmax(trunc(db), gain_table()->least_db));
}

/* A rate that is anywhere near the transceiver's, or an eighth of that, is taken for it. */
static int ad9361_write_core_rate(const struct ad9361 *chip, double hz)
{
	double clock_hz = standin_number(RX1 "sampling_frequency");
	long factor = lround(clock_hz / hz);

	/* Otherwise it is the divider of the transceiver's own FIR filter, which is bypassed. */
	if (!chip->has_decimator)
		return factor <= 2 || factor == 4 ? 0 : -EINVAL;
	if (factor != 1 && factor != 8)
		return -EINVAL;
	return store(CORE_RATE, "%.0f", floor(clock_hz / (double)factor));
}

static int ad9361_write(const struct ad9361 *chip, const char *path, const char *text)
{
	double value = strtod(text, NULL);

	if (!strcmp(path, RX_LO))
		return ad9361_write_rx_lo(chip, value);
	if (!strcmp(path, CORE_RATE))
		return ad9361_write_core_rate(chip, value);
	if (strstr(path, "/in/") && strstr(path, "hardwaregain"))
		return ad9361_write_gain(path, value);
	if (strstr(path, "rf_bandwidth")) {
		value = fmin(fmax(value, 200e3), chip->widest_filter_hz);
		interruptions += value != standin_number(path);
		return store(path, "%.0f", value);
	}
	if (!strcmp(path, RX1 "sampling_frequency")) {
		interruptions++;
		store(CORE_RATE, "%.0f", value - 1);
		store(DAC_RATE, "%.0f", value - 1);
		return store(path, "%.0f", value - 1);
	}
	interruptions += !strcmp(path, TX_LO) || !strcmp(path, DAC_RATE) || strstr(path, "ensm");
	standin_set(path, text);
	return 0;
}

static int pluto_write(const char *path, const char *value)
{
	return ad9361_write(&(struct ad9361){ 325e6, 3.8e9, 20e6, true }, path, value);
}

/* A Pluto has its second channels only when it is told that its chip is an AD9361. */
static int pluto_2rx_write(const char *path, const char *value)
{
	return ad9361_write(&(struct ad9361){ 70e6, 6e9, 56e6, true }, path, value);
}

static int fmcomms2_write(const char *path, const char *value)
{
	return ad9361_write(&(struct ad9361){ 70e6, 6e9, 56e6, false }, path, value);
}

static int adrv9009_write(const char *path, const char *value)
{
	bool main_on = is("adrv9009-phy/in/voltage0/powerdown", "0") ||
		       is("adrv9009-phy/in/voltage1/powerdown", "0");
	bool observation_on = is("adrv9009-phy/in/voltage2/powerdown", "0");

	if (strstr(path, "powerdown") && *value == '0' &&
	    (strstr(path, "voltage2") ? main_on : observation_on))
		return -EINVAL;
	if (strstr(path, "sampling_frequency"))
		return 0;
	if (strstr(path, "hardwaregain"))
		return store(path, "%f dB", fmin(round(2 * fabs(strtod(value, NULL))) / 2, 30));
	/* These turn the whole radio off and on again. */
	interruptions += strstr(path, "quadrature_tracking_en") || strstr(path, "/frequency");
	standin_set(path, value);
	return 0;
}

/* A ramp through zero, a thousand lower on each further channel. */
static uint32_t ramp(unsigned int channel, unsigned int sample)
{
	return 1500 - 1000 * channel - sample % 512;
}

const struct standin_board standin_pluto = {
	.settings = (const char *const []){
		AD9361_PHY, PLUTO_DECIMATOR, AD9361_ADC, AD9361_DAC, AD9361_SOURCES, NULL
	},
	.write = pluto_write,
	.fill = ramp,
};

const struct standin_board standin_pluto_2rx = {
	.settings = (const char *const []){
		AD9361_PHY, AD9361_PHY_RX2, PLUTO_DECIMATOR, AD9361_ADC, AD9361_ADC_RX2,
		AD9361_DAC, AD9361_DAC_TX2, AD9361_SOURCES, NULL
	},
	.write = pluto_2rx_write,
	.fill = ramp,
};

const struct standin_board standin_fmcomms2 = {
	.settings = (const char *const []){
		AD9361_PHY, AD9361_PHY_RX2, AD9361_ADC, AD9361_ADC_RX2,
		AD9361_DAC, AD9361_DAC_TX2, AD9361_SOURCES, NULL
	},
	.write = fmcomms2_write,
	.fill = ramp,
};

const struct standin_board standin_adrv9009 = {
	.settings = (const char *const []){
		"adrv9009-phy/ensm_mode=radio_on",
		"adrv9009-phy/out/altvoltage0/frequency=3500000000",
		"adrv9009-phy/out/altvoltage1/frequency=2000000000",
		"adrv9009-phy/in/voltage0/powerdown=0",
		"adrv9009-phy/in/voltage1/powerdown=0",
		"adrv9009-phy/in/voltage2/powerdown=1",
		"adrv9009-phy/in/voltage2/rf_port_select=OBS_AUX_LO",
		"adrv9009-phy/in/voltage2/quadrature_tracking_en=1",
		"adrv9009-phy/in/voltage2/bb_dc_offset_tracking_en=1",
		"adrv9009-phy/in/voltage2/hardwaregain=30.000000 dB",
		"adrv9009-phy/in/voltage2/rf_bandwidth=200000000",
		"adrv9009-phy/in/voltage2/sampling_frequency=245760000",
		"axi-adrv9009-rx-obs-hpc/in/voltage0_i/format=le:S16/16>>0",
		"axi-adrv9009-rx-obs-hpc/in/voltage0_q/format=le:S16/16>>0",
		"axi-adrv9009-tx-hpc/out/voltage0/sampling_frequency=245760000",
		"axi-adrv9009-tx-hpc/out/voltage1/sampling_frequency=245760000",
		"axi-adrv9009-tx-hpc/out/voltage2/sampling_frequency=245760000",
		"axi-adrv9009-tx-hpc/out/voltage3/sampling_frequency=245760000",
		"axi-adrv9009-tx-hpc/debug/pl_ddr_fifo_enable=1",
		"axi-adrv9009-tx-hpc/reg/0x80000418=0x0",
		"axi-adrv9009-tx-hpc/reg/0x80000458=0x0",
		"axi-adrv9009-tx-hpc/reg/0x80000498=0x0",
		"axi-adrv9009-tx-hpc/reg/0x800004d8=0x0",
		NULL
	},
	.write = adrv9009_write,
	.fill = ramp,
};
