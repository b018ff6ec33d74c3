/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Board presets: the vendor's steps, through libiio, that hand a DAC over to a device. */
#ifndef SBDPD_BOARD_H
#define SBDPD_BOARD_H

#include <sbdpd/api.h>

/**
 * sbdpd_board_preset() - list the presets
 * @index: counts from 0
 * @description: NULL, or receives a few words about the board
 *
 * Return: a name, or NULL past the last.
 */
SBDPD_API const char *sbdpd_board_preset(unsigned int index, const char **description);

/**
 * sbdpd_board_setup() - check the rate, ready the receiver and switch the DAC to the DMA
 * @preset: a preset's name
 * @uri: the board's libiio context, or NULL for this machine
 * @dac_rate_hz: the plan's DAC rate, at which the board must already run
 * @journal: a file that keeps the old settings; it is written before the first change.
 *	Setting up again keeps the oldest.
 *
 * It can halt and recalibrate the transmitter, as undoing can. Call both while nothing is sent.
 *
 * Return: 0, or a negative errno value with the board as it was.
 */
SBDPD_API int sbdpd_board_setup(const char *preset, const char *uri, double dac_rate_hz,
				const char *journal);

/**
 * sbdpd_board_undo() - put a board back as it was before it was set up
 * @journal: the file from sbdpd_board_setup(), which names the board; it is removed on success
 *
 * Return: 0, or a negative errno value; -ENOENT if there is nothing to undo.
 */
SBDPD_API int sbdpd_board_undo(const char *journal);

#endif
