/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds what is wrong between a radio's DAC and its observation, before anything is learnt. */
#ifndef SBDPD_CHECKUP_H
#define SBDPD_CHECKUP_H

#include <stdbool.h>

#include <sbdpd/api.h>
#include <sbdpd/radio.h>

struct sbdpd_checkup;

/**
 * enum sbdpd_fault - what a checkup can find
 * @SBDPD_FAULT_NO_STREAM: the transmitter is not streaming
 * @SBDPD_FAULT_NO_CARRIERS: the carriers are silent, or never on together
 * @SBDPD_FAULT_UNDERRUNS: the transmitter breaks off in every capture
 * @SBDPD_FAULT_OVERFLOWS: the receiver reports lost samples in every capture
 * @SBDPD_FAULT_GAPS: some captures broke off, or lost or gained samples with no flag to say so
 * @SBDPD_FAULT_SILENT: every sample of the observation is the same
 * @SBDPD_FAULT_NOISE: the observation is only noise
 * @SBDPD_FAULT_UNRELATED: it holds a signal, but not one that was sent during the capture
 * @SBDPD_FAULT_NO_PILOT: it holds the spur, but not the injection
 * @SBDPD_FAULT_ON_DC: the spur is a line on the receiver's DC offset
 * @SBDPD_FAULT_WANDERS: the receiver's frequency does not hold still
 * @SBDPD_FAULT_CLIPPING: the receiver clips
 * @SBDPD_FAULT_WEAK: its noise is above -50 dBc, and within 20 dB of the spur
 * @SBDPD_FAULT_NO_SPUR: the injection arrives, but no spur stands above the noise
 * @SBDPD_FAULT_OVERDRIVEN: a spur is above -25 dBc without predistortion
 * @SBDPD_FAULT_INVERTED: the spectrum is inverted, which learning corrects
 * @SBDPD_FAULT_SKEW: a separate DAC is further from the main one than a delay can make up
 * @SBDPD_FAULT_LEAKAGE: the carriers arrive less than 40 dB down with the coupler unplugged
 * @SBDPD_FAULT_MASKED: leakage that strong might hide in noise, another signal or bursts
 */
enum sbdpd_fault {
	SBDPD_FAULT_NO_STREAM,
	SBDPD_FAULT_NO_CARRIERS,
	SBDPD_FAULT_UNDERRUNS,
	SBDPD_FAULT_OVERFLOWS,
	SBDPD_FAULT_GAPS,
	SBDPD_FAULT_SILENT,
	SBDPD_FAULT_NOISE,
	SBDPD_FAULT_UNRELATED,
	SBDPD_FAULT_NO_PILOT,
	SBDPD_FAULT_ON_DC,
	SBDPD_FAULT_WANDERS,
	SBDPD_FAULT_CLIPPING,
	SBDPD_FAULT_WEAK,
	SBDPD_FAULT_NO_SPUR,
	SBDPD_FAULT_OVERDRIVEN,
	SBDPD_FAULT_INVERTED,
	SBDPD_FAULT_SKEW,
	SBDPD_FAULT_LEAKAGE,
	SBDPD_FAULT_MASKED,
};

/**
 * enum sbdpd_figure - what a checkup measures
 * @SBDPD_FIGURE_CAPTURES: how many captures were judged
 * @SBDPD_FIGURE_BROKEN_CAPTURES: how many of them had a gap
 * @SBDPD_FIGURE_RATE_HZ: the receiver's rate
 * @SBDPD_FIGURE_CLIPPED: the largest share of a capture that the receiver held at full scale
 * @SBDPD_FIGURE_GAIN_DB: the loop's gain at the carriers, from the DAC's full scale to the
 *	receiver's, or to the observation's unit if it has none
 * @SBDPD_FIGURE_SPUR_DBC: the strongest spur, as it would be without predistortion
 * @SBDPD_FIGURE_NOISE_DBC: the most that the receiver's noise can be in a sub-band
 * @SBDPD_FIGURE_OFFSET_HZ: the receiver's frequency offset
 * @SBDPD_FIGURE_CLOCK_PPM: how fast its sample clock runs
 * @SBDPD_FIGURE_LEAST_DELAY_S: the longest delay of the loop was at least this
 * @SBDPD_FIGURE_MOST_DELAY_S: and at most this. The two differ by the time that the receiver
 *	takes to start.
 * @SBDPD_FIGURE_LEAKAGE_DB: the gain with the coupler unplugged, against that with it. This is
 *	an upper bound, unless %SBDPD_FAULT_LEAKAGE was found.
 */
enum sbdpd_figure {
	SBDPD_FIGURE_CAPTURES,
	SBDPD_FIGURE_BROKEN_CAPTURES,
	SBDPD_FIGURE_RATE_HZ,
	SBDPD_FIGURE_CLIPPED,
	SBDPD_FIGURE_GAIN_DB,
	SBDPD_FIGURE_SPUR_DBC,
	SBDPD_FIGURE_NOISE_DBC,
	SBDPD_FIGURE_OFFSET_HZ,
	SBDPD_FIGURE_CLOCK_PPM,
	SBDPD_FIGURE_LEAST_DELAY_S,
	SBDPD_FIGURE_MOST_DELAY_S,
	SBDPD_FIGURE_LEAKAGE_DB,
};

/**
 * sbdpd_checkup_new_feedback() - check the feedback at im3 and at sub-bands on separate DACs
 * @radio: the radio, which must be sending both carriers
 * @lead_s: for how long the radio's reference runs before it starts its receiver
 *
 * It sends a pilot, and leaves the coefficients as they were. A fault is no failure.
 *
 * Return: the result, or NULL with the radio's error.
 */
SBDPD_API struct sbdpd_checkup *sbdpd_checkup_new_feedback(struct sbdpd_radio *radio,
							   double lead_s);

/**
 * sbdpd_checkup_new_leakage() - find what reaches the receiver with the coupler unplugged
 * @radio: the radio, which must be sending both carriers
 * @gain_db: %SBDPD_FIGURE_GAIN_DB with the coupler plugged in, and all else the same
 *
 * Leakage carries the injection without the spur. Learning then nulls their sum at the receiver,
 * and leaves the spur on the air only as far down as the leakage is. It sends no pilot.
 *
 * Return: the result, or NULL with the radio's error.
 */
SBDPD_API struct sbdpd_checkup *sbdpd_checkup_new_leakage(struct sbdpd_radio *radio,
							  double gain_db);

/**
 * sbdpd_checkup_free() - free a result
 * @checkup: the result, or NULL
 */
SBDPD_API void sbdpd_checkup_free(struct sbdpd_checkup *checkup);

/**
 * sbdpd_checkup_found() - whether a fault was found
 * @checkup: the result
 * @fault: an &enum sbdpd_fault
 *
 * Return: whether it was. One fault can hide others, whose figures are then missing.
 */
SBDPD_API bool sbdpd_checkup_found(const struct sbdpd_checkup *checkup, unsigned int fault);

/**
 * sbdpd_checkup_figure() - one figure of a result
 * @checkup: the result
 * @figure: an &enum sbdpd_figure
 *
 * Return: its value, or NAN if it was not measured.
 */
SBDPD_API double sbdpd_checkup_figure(const struct sbdpd_checkup *checkup, unsigned int figure);

#endif
