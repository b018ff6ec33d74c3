/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of each board. Paths are those of settings.h. */
#ifndef SBDPD_IIO_PRESETS_H
#define SBDPD_IIO_PRESETS_H

/**
 * struct sbdpd_receiver_map - where a receiver's controls are; NULL for those that it lacks
 * @device: the IIO device that has the samples
 * @rate: the sample rate
 * @rx_lo: the receiver's own LO
 * @tx_lo: the transmitter's LO
 * @width: the analogue filter's width
 * @gain: the gain in dB, with %u for the input
 * @gain_mode: reads "manual" when the gain holds still; with %u for the input
 * @first_input: the number that @gain and @gain_mode give to input 0
 */
struct sbdpd_receiver_map {
	const char *device;
	const char *rate;
	const char *rx_lo;
	const char *tx_lo;
	const char *width;
	const char *gain;
	const char *gain_mode;
	unsigned int first_input;
};

enum sbdpd_step_kind {
	SBDPD_STEP_END,
	SBDPD_STEP_SET,
	/* Only some firmware has this setting. */
	SBDPD_STEP_SET_IF_THERE,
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
 * @dac_channels: how many the core has, I and Q counted apart
 * @rate_remedy: how the DAC's rate is changed
 * @steps: what comes before the DAC's source is switched
 * @receiver: the observation receiver
 */
struct sbdpd_preset {
	const char *name;
	const char *description;
	const char *dac;
	unsigned int dac_channels;
	const char *rate_remedy;
	const struct sbdpd_step *steps;
	const struct sbdpd_receiver_map *receiver;
};

/* NULL past the last, or if there is none of that name. */
const struct sbdpd_preset *sbdpd_preset_at(unsigned int index);
const struct sbdpd_preset *sbdpd_preset_find(const char *name);

#endif
