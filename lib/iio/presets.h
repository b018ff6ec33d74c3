/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of each board. Paths are those of settings.h. */
#ifndef SBDPD_IIO_PRESETS_H
#define SBDPD_IIO_PRESETS_H

#include <stdbool.h>

#define SBDPD_TRACKING_LOOPS	3
/* LOs that read back this near may have been asked for the same frequency. */
#define SBDPD_SAME_LO_HZ	10

/**
 * struct sbdpd_receiver_map - where a receiver's controls are; NULL for those that it lacks
 * @device: the IIO device that has the samples
 * @rate: the sample rate, which comes from the DAC's clock
 * @rates: where the FPGA has a decimator, lists the rate without it and with it. @rate can be
 *	written only then.
 * @rx_lo: the receiver's own LO
 * @tx_lo: the transmitter's LO
 * @width: the analogue filter's width, which is only read
 * @width_remedy: how that is changed
 * @gain: the gain in dB, with %u for the input
 * @gain_mode: reads "manual" when the gain holds still; with %u for the input
 * @tracking: the switches of DC and quadrature tracking that leave the transmitter running;
 *	they may have %u for the input
 * @first_input: what %u is for input 0
 * @equal_los_relock: the driver relocks @tx_lo whenever @rx_lo comes to equal it, or leaves it
 */
struct sbdpd_receiver_map {
	const char *device;
	const char *rate;
	const char *rates;
	const char *rx_lo;
	const char *tx_lo;
	const char *width;
	const char *width_remedy;
	const char *gain;
	const char *gain_mode;
	const char *tracking[SBDPD_TRACKING_LOOPS];
	unsigned int first_input;
	bool equal_los_relock;
};

enum sbdpd_step_kind {
	SBDPD_STEP_END,
	SBDPD_STEP_SET,
	/* Only some firmware has this setting. */
	SBDPD_STEP_SET_IF_THERE,
	/* Any write halts the radio, so only a value that differs is written. */
	SBDPD_STEP_CHANGE,
	/* The value is the path of a setting to copy. */
	SBDPD_STEP_COPY,
	/* An LO is moved if it equals another, whose path the value is. */
	SBDPD_STEP_PART_FROM,
	/* The value must hold already; changing it is the user's decision. */
	SBDPD_STEP_REQUIRE,
	/* Observing changes it, and a killed observer cannot put it back. */
	SBDPD_STEP_REMEMBER,
};

struct sbdpd_step {
	enum sbdpd_step_kind kind;
	const char *path;
	const char *value;
};

/**
 * struct sbdpd_preset - one board
 * @name: as users type it
 * @description: a few words
 * @dac: the IIO device of the DAC's core
 * @rate_remedy: how the DAC's rate is changed
 * @steps: what comes before the DAC's source is switched
 * @receiver: the observation receiver
 */
struct sbdpd_preset {
	const char *name;
	const char *description;
	const char *dac;
	const char *rate_remedy;
	const struct sbdpd_step *steps;
	const struct sbdpd_receiver_map *receiver;
};

/* NULL past the last, or if there is none of that name. */
const struct sbdpd_preset *sbdpd_preset_at(unsigned int index);
const struct sbdpd_preset *sbdpd_preset_find(const char *name);

#endif
