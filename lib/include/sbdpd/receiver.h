/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An observation receiver behind libiio, and the radio that it makes with a device. */
#ifndef SBDPD_RECEIVER_H
#define SBDPD_RECEIVER_H

#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/device.h>
#include <sbdpd/radio.h>

struct sbdpd_receiver;

/* Leave the receiver's LO where it is: it is wide enough to hold every sub-band. */
#define SBDPD_RECEIVER_FIXED	(1U << 0)
/* Set the gain to gain_db, and do not lower it for captures of the carriers themselves. */
#define SBDPD_RECEIVER_GAIN	(1U << 1)

/**
 * struct sbdpd_receiver_options - which receiver; zero stands for the default in every field
 * @uri: a libiio context such as "ip:pluto.local". The default is this machine.
 * @name: an IIO device's name, label or id, or a board preset. The default is the simulated
 *	receiver that goes with the device.
 * @lo: "DEVICE/CHANNEL", the output channel whose frequency tunes the receiver. The default
 *	is RX_LO. A receiver without an LO is taken to share the transmitter's.
 * @tx_lo_hz: the transmitter's LO. The default is TX_LO beside the receiver's LO, which is
 *	wrong if the receiver is part of another radio.
 * @rate_hz: a rate to set. By default only the simulated receiver's is changed. A preset's
 *	receiver takes only rates that leave the DAC's alone: on a Pluto the transceiver's or an
 *	eighth of it, and elsewhere the one that it has.
 * @gain_db: with %SBDPD_RECEIVER_GAIN
 * @max_delay_s: the longest delay from the DMA to the receiver; 5 ms by default
 * @input: which I, Q pair of a device that has several, from 0
 * @flags: SBDPD_RECEIVER_*
 * @reserved: zero
 */
struct sbdpd_receiver_options {
	const char *uri;
	const char *name;
	const char *lo;
	double tx_lo_hz;
	double rate_hz;
	double gain_db;
	double max_delay_s;
	uint32_t input;
	uint32_t flags;
	uint64_t reserved[8];
};

/**
 * sbdpd_receiver_open() - find an observation receiver
 * @device: the device that it observes; may be NULL if @options name a receiver
 * @options: NULL for the defaults
 *
 * Return: the receiver, or NULL.
 */
SBDPD_API struct sbdpd_receiver *sbdpd_receiver_open(struct sbdpd_device *device,
						     const struct sbdpd_receiver_options *options);

/**
 * sbdpd_receiver_restore() - put a receiver's settings back, for a program that is about to exit
 * @receiver: the receiver, which can then only be closed
 *
 * It frees nothing. So once the radio is cancelled, another thread may call it while the
 * learner is still at work on the last capture.
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_receiver_restore(const struct sbdpd_receiver *receiver);

/**
 * sbdpd_receiver_close() - put a receiver's LO, rate, gain and tracking back as they were
 * @receiver: the receiver, or NULL
 */
SBDPD_API void sbdpd_receiver_close(struct sbdpd_receiver *receiver);

/**
 * sbdpd_receiver_tx_lo_hz() - the transmitter's LO, as it was at the last look
 * @receiver: the receiver
 *
 * Return: the frequency, or 0 if it is not known.
 */
SBDPD_API double sbdpd_receiver_tx_lo_hz(const struct sbdpd_receiver *receiver);

/**
 * sbdpd_radio_new_device() - make a radio from a device and its observation receiver
 * @device: a device with a plan; it must outlive the radio
 * @receiver: the receiver; it must outlive the radio
 *
 * Some program has to stream to the device meanwhile. The radio's calls fail with -ESTALE
 * once the device has another plan, and with -EINTR when SIGINT or SIGTERM ends a wait. Other
 * signals do not disturb it. A second thread may call sbdpd_radio_set() at any time.
 *
 * Other programs win. Once one has changed the coefficients or the mask, sets and captures
 * change nothing but to turn this radio's pilot off, and fail with -EAGAIN until
 * sbdpd_radio_get() has been called again. While the pilot is on, any update of theirs counts.
 *
 * Return: the radio, or NULL.
 */
SBDPD_API struct sbdpd_radio *sbdpd_radio_new_device(struct sbdpd_device *device,
						     struct sbdpd_receiver *receiver);

#endif
