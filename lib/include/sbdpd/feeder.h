/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The analogue half of a radio of sbdpd-sim.ko: it takes what leaves the DACs through a
 * simulator, and feeds the IIO receiver. The amplifier runs only during a capture, which is
 * the time from enabling the receiver's buffer to disabling or retuning it.
 */
#ifndef SBDPD_FEEDER_H
#define SBDPD_FEEDER_H

#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/device.h>
#include <sbdpd/simulator.h>

struct sbdpd_feeder;

/**
 * struct sbdpd_feeder_options - faults that come and go; zero for none
 * @pace_hz: take this many DAC samples a second, and let the device underrun if its writer
 *	is slower. With 0 the DAC waits for the writer.
 * @drift_gain_db: how far the amplifier's gain drifts
 * @drift_phase_deg: how far its nonlinear terms turn
 * @drift_captures: the drift is complete after this many captures; with 0, from the start
 * @overflow_every: in every so many captures the receiver loses samples
 * @underrun_every: in every so many captures the DAC idles, unseen by the driver
 * @reserved: zero
 */
struct sbdpd_feeder_options {
	double pace_hz;
	double drift_gain_db;
	double drift_phase_deg;
	uint32_t drift_captures;
	uint32_t overflow_every;
	uint32_t underrun_every;
	uint32_t reserved[13];
};

/**
 * struct sbdpd_feeder_status - what a feeder has done
 * @dac_samples: samples taken from the main DAC
 * @captures: captures begun
 * @centre_hz: the last capture's offset from the LO
 * @rate_hz: its rate
 * @drift: the share of the drift that it was made with, from 0 to 1
 * @reserved: zero
 */
struct sbdpd_feeder_status {
	uint64_t dac_samples;
	uint64_t captures;
	double centre_hz;
	double rate_hz;
	double drift;
	uint64_t reserved[7];
};

/**
 * sbdpd_feeder_open() - attach to the simulated radio that a device sends to
 * @device: the device, which need have no plan yet and must outlive the feeder
 * @amplifier: the model, which must outlive the feeder
 * @simulation: the loop; the receiver's hardwaregain adds to its gain
 * @options: or NULL
 *
 * Return: the feeder, or NULL. Until it is closed, the stream moves only in its steps.
 */
SBDPD_API struct sbdpd_feeder *sbdpd_feeder_open(struct sbdpd_device *device,
						 const struct sbdpd_amplifier *amplifier,
						 const struct sbdpd_simulation *simulation,
						 const struct sbdpd_feeder_options *options);

/**
 * sbdpd_feeder_close() - detach from the simulated radio
 * @feeder: the feeder, or NULL
 */
SBDPD_API void sbdpd_feeder_close(struct sbdpd_feeder *feeder);

/**
 * sbdpd_feeder_impair() - impair the radio's hardware, from the next capture on
 * @feeder: the feeder
 * @impairments: the set, which is copied, or NULL for none
 */
SBDPD_API void sbdpd_feeder_impair(struct sbdpd_feeder *feeder,
				   const struct sbdpd_impairments *impairments);

/**
 * sbdpd_feeder_step() - move the radio on a little, or wait briefly for a stream
 * @feeder: the feeder
 *
 * Return: 0, also after a signal; -EDOM if a capture is tuned so that it cannot be fed, after
 * which stepping may go on; or another negative errno value.
 */
SBDPD_API int sbdpd_feeder_step(struct sbdpd_feeder *feeder);

/* The function has its structure's name, of which C++ compilers warn. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"

/**
 * sbdpd_feeder_check_range() - whether the model holds for the captures under the present plan
 * @feeder: the feeder
 *
 * Return: 0, or -ERANGE as from sbdpd_amplifier_check_range().
 */
SBDPD_API int sbdpd_feeder_check_range(const struct sbdpd_feeder *feeder);

/**
 * sbdpd_feeder_status() - what a feeder has done
 * @feeder: the feeder
 *
 * Return: the status, which the feeder owns and keeps up to date.
 */
SBDPD_API const struct sbdpd_feeder_status *sbdpd_feeder_status(const struct sbdpd_feeder *feeder);

#pragma GCC diagnostic pop

#endif
