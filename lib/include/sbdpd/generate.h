/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Test carriers: LTE-like ones, tones and constant envelopes. */
#ifndef SBDPD_GENERATE_H
#define SBDPD_GENERATE_H

#include <sbdpd/api.h>
#include <sbdpd/samples.h>

/**
 * enum sbdpd_modulation - a kind of carrier; symbol rates and deviations scale with its width
 * @SBDPD_SCFDMA_QPSK: an uplink on LTE's 15 kHz grid, with a cyclic prefix
 * @SBDPD_OFDM_QAM64: a downlink, likewise
 * @SBDPD_TONE: no modulation
 * @SBDPD_TWO_TONES: two equal tones, the width apart
 * @SBDPD_GMSK: at a width of 400 kHz, GSM's 270.833 kBd with a BT of 0.3
 * @SBDPD_4FSK: at a width of 12.5 kHz, DMR's 4,800 Bd and 1,944 Hz, with Gaussian pulses
 * @SBDPD_FM: at a width of 12.5 kHz, low-passed noise that deviates by up to 2.5 kHz
 */
enum sbdpd_modulation {
	SBDPD_SCFDMA_QPSK,
	SBDPD_OFDM_QAM64,
	SBDPD_TONE,
	SBDPD_TWO_TONES,
	SBDPD_GMSK,
	SBDPD_4FSK,
	SBDPD_FM,
};

/**
 * struct sbdpd_test_carrier - what to generate
 * @rate_hz: the sample rate
 * @width_hz: the occupied width, up to 90% of the rate; the skirts end at 1.1 times it.
 *	A constant envelope is filtered only if it comes in bursts.
 * @seconds: the length
 * @level_dbfs: the mean power while the carrier is on
 * @papr_db: clip and filter to about this crest factor; 0 leaves the peaks alone, and so
 *	gives the reference for the EVM of the same seed's carrier. Only for SC-FDMA and OFDM.
 * @duty: the share of each millisecond for which the carrier is on; 0 means 1
 * @modulation: an &enum sbdpd_modulation
 * @seed: picks the data
 * @reserved: zero
 */
struct sbdpd_test_carrier {
	double rate_hz;
	double width_hz;
	double seconds;
	double level_dbfs;
	double papr_db;
	double duty;
	uint32_t modulation;
	uint32_t seed;
	uint32_t reserved[8];
};

/* 10 ms of a 1.4 MHz LTE uplink; an initialiser. */
#define SBDPD_TEST_CARRIER_DEFAULTS { .rate_hz = 1920000, .width_hz = 1080000, \
	.seconds = 0.01, .level_dbfs = -16, .papr_db = 6.5, .duty = 1, .seed = 1 }

/**
 * sbdpd_generate() - make a carrier at baseband, which repeats without a seam
 * @signal: receives the samples, which the caller frees
 * @carrier: what to make
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_generate(struct sbdpd_signal *signal, const struct sbdpd_test_carrier *carrier);

#endif
