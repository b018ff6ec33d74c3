/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stand-in for a board: a small iiod on the loopback, within the test's process, so that the
 * real libiio is what the library talks to. Paths are those of lib/iio/settings.h.
 */
#ifndef SBDPD_STANDIN_H
#define SBDPD_STANDIN_H

#include <stdbool.h>
#include <stdint.h>

/* An AD9361's settings. */
#define RX_LO		"ad9361-phy/out/altvoltage0/frequency"
#define TX_LO		"ad9361-phy/out/altvoltage1/frequency"
#define RX1		"ad9361-phy/in/voltage0/"
#define CORE_RATE	"cf-ad9361-lpc/in/voltage0/sampling_frequency"
#define DAC_RATE	"cf-ad9361-dds-core-lpc/out/voltage0/sampling_frequency"

/**
 * struct standin_board - what the stand-in shows and does
 * @settings: "PATH=VALUE", ending with NULL, each device's and each channel's together. The
 *	attribute "format", as in "le:S12/16>>0", makes its channel one of samples.
 * @write: NULL to store every value as it comes, or does what the driver does with one.
 *	Returns 0 or a negative errno value.
 * @fill: NULL, or gives the bits of one value of a buffer
 */
struct standin_board {
	const char *const *settings;
	int (*write)(const char *path, const char *value);
	uint32_t (*fill)(unsigned int channel, unsigned int sample);
};

/* As iio_info shows them, less what the library never touches. */
extern const struct standin_board standin_pluto, standin_pluto_2rx, standin_fmcomms2,
	standin_adrv9009;

/* Starts the one stand-in of this process, and returns its URI. */
const char *standin_start(const struct standin_board *board);

const char *standin_get(const char *path);
double standin_number(const char *path);
void standin_set(const char *path, const char *value);
/* Makes writes to @path fail, or with NULL none. */
void standin_break(const char *path);
/* From now on a buffer never fills. */
void standin_stall(void);
/* The settings that differ from the board's first ones, each as "PATH=VALUE\n". */
const char *standin_changes(void);

/* How often a write has halted, recalibrated or relocked the transmitter since the last call. */
unsigned int standin_interruptions(void);

struct standin_tone {
	double hz;
	double amplitude;
};

/* @board, which has an AD9361, receiving @tones. They end with an amplitude of 0. */
struct standin_board standin_on_air(struct standin_board board, const struct standin_tone *tones);

#endif
