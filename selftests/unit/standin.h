/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stand-in for a board: a small iiod on the loopback, within the test's process, so that the
 * real libiio is what the library talks to. Paths are those of lib/iio/settings.h.
 */
#ifndef SBDPD_STANDIN_H
#define SBDPD_STANDIN_H

#include <stdbool.h>
#include <stdint.h>

/**
 * struct standin_board - what the stand-in shows and does
 * @settings: "PATH=VALUE", ending with NULL, each device's and each channel's together. The
 *	attribute "format", as in "le:S12/16>>0", makes its channel one of samples.
 * @refuses: NULL, or gives the negative errno value of a write that the driver refuses, or 0
 * @fill: NULL, or gives the bits of one value of a buffer
 */
struct standin_board {
	const char *const *settings;
	int (*refuses)(const char *path, const char *value);
	uint32_t (*fill)(unsigned int channel, unsigned int sample);
};

/* As iio_info shows them, less what the library never touches. */
extern const struct standin_board standin_pluto, standin_fmcomms2, standin_adrv9009;

/* Starts the one stand-in of this process, and returns its URI. */
const char *standin_start(const struct standin_board *board);

const char *standin_get(const char *path);
void standin_set(const char *path, const char *value);
/* Makes writes to @path fail, or with NULL none. */
void standin_break(const char *path);
/* The settings that differ from the board's first ones, each as "PATH=VALUE\n". */
const char *standin_changes(void);

#endif
