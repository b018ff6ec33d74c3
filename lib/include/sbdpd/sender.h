/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The writer of a device. A sample is I1, Q1, I2, Q2 at the carrier rate, or I, Q if there is
 * one carrier; with composite input it is I, Q at the DAC rate.
 */
#ifndef SBDPD_SENDER_H
#define SBDPD_SENDER_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include <sbdpd/api.h>
#include <sbdpd/device.h>
#include <sbdpd/generate.h>

struct sbdpd_sender;

/**
 * sbdpd_sender_open() - become the one writer of a device that has a plan
 * @device: the device; the sender may outlive this object
 *
 * Return: the sender, or NULL.
 */
SBDPD_API struct sbdpd_sender *sbdpd_sender_open(struct sbdpd_device *device);

/**
 * sbdpd_sender_write() - queue samples, and wait while the device is full
 * @sender: the sender
 * @values: the samples
 * @samples: how many
 *
 * Return: how many were queued, which is fewer than @samples only after a signal; or a
 * negative errno value.
 */
SBDPD_API ssize_t sbdpd_sender_write(struct sbdpd_sender *sender, const int16_t *values,
				     size_t samples);

/**
 * sbdpd_sender_loop() - have the DMA repeat a waveform until the sender is closed
 * @sender: a sender that has written nothing yet
 * @values: the waveform, which is copied
 * @samples: its length; with composite input, a whole number of carrier samples
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_sender_loop(struct sbdpd_sender *sender, const int16_t *values,
				size_t samples);

/**
 * sbdpd_sender_end_burst() - send what is queued now, and wait until it has gone out
 * @sender: the sender; its next write starts another stream
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_sender_end_burst(struct sbdpd_sender *sender);

/**
 * sbdpd_sender_close() - send what is queued, and end the stream
 * @sender: the sender, or NULL
 */
SBDPD_API void sbdpd_sender_close(struct sbdpd_sender *sender);

/**
 * sbdpd_test_input() - make a plan's test carriers as it takes them, to repeat without a seam
 * @values: receives memory to free(), laid out as in &struct sbdpd_buffers
 * @plan: a checked plan, which gives the rate, the widths and the kind of input
 * @carrier: the rest; the second carrier takes the next seed
 *
 * Composite input has no seam only if the offsets make whole cycles in its length.
 *
 * Return: the length in carrier samples, or a negative errno value.
 */
SBDPD_API ssize_t sbdpd_test_input(int16_t **values, const struct sbdpd_plan *plan,
				   const struct sbdpd_test_carrier *carrier);

#endif
