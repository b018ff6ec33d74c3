/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the steps of one visit to a sub-band hand on. docs/method.md has the symbols. From the
 * error signal on, every signal is divided by the loop's gain, and so refers to the DAC.
 */
#ifndef SBDPD_LEARN_VISIT_H
#define SBDPD_LEARN_VISIT_H

#include <sbdpd/radio.h>

#include "learn/columns.h"
#include "learn/tuning.h"

/* The amplifier's gain for the injection varies with the envelopes: g (c0 + c1 a + c2 b). */
#define SBDPD_GAIN_TERMS	3

/**
 * struct sbdpd_transmission - what to send, and how to look at it
 * @correction: the coefficients
 * @pilot: the pilot, which names the sub-band
 * @place: where the receiver shows that
 * @duration_s: how long to look
 */
struct sbdpd_transmission {
	const struct sbdpd_correction *correction;
	struct sbdpd_pilot pilot;
	struct sbdpd_place place;
	double duration_s;
};

/**
 * struct sbdpd_observation - what was sent in a sub-band, and what came back
 * @plan: the radio's
 * @band: the sub-band
 * @place: where the receiver shows it
 * @on: it had an injection
 * @pilot_amplitude: as a multiple of u
 * @reference: u, the pilot and the envelopes
 * @capture: y, as the radio gave it
 * @clipped: the share of y that the receiver held at its full scale
 */
struct sbdpd_observation {
	const struct sbdpd_plan *plan;
	unsigned int band;
	struct sbdpd_place place;
	bool on;
	double pilot_amplitude;
	struct sbdpd_baseband reference;
	struct sbdpd_capture capture;
	double clipped;
};

/**
 * struct sbdpd_response - what the loop did to the pilot
 * @inverted: the receiver inverts the spectrum
 * @offset_hz: its frequency offset, beyond what tuning allowed for
 * @clock_error: by what share its clock is fast
 * @delay_samples: from the reference to the pilot in the observation
 * @gain: g
 * @compression: c0, c1 and c2
 * @snr: the power of @gain over that of its error
 */
struct sbdpd_response {
	bool inverted;
	double offset_hz;
	double clock_error;
	double delay_samples;
	double complex gain;
	double complex compression[SBDPD_GAIN_TERMS];
	double snr;
};

/**
 * struct sbdpd_error_signal - the observation without the loop's response and the pilot
 * @reference: the observation's
 * @columns: the basis Phi, over the stretch that was observed
 * @response: the loop's
 * @e: the spectrum of the error signal
 * @residual: the part of @e that is orthogonal to the basis
 * @scratch: room for one more spectrum
 * @explained: the power of the other part
 * @shift_samples: how far the basis was moved against the pilot, to meet the spur
 * @centre_hz: the sub-band's centre
 * @width_hz: the width of the spectra
 * @rate_hz: the working rate
 * @lsb: the distance between the receiver's values
 * @rounding: the power that rounding to them adds
 * @on: the observation's
 * @clipped: likewise
 * @has_gap: the observation lost or gained samples with no flag to say so, and was cut there
 * @raw_power: if the pilot was not found, the power in @width_hz, in the observation's unit
 */
struct sbdpd_error_signal {
	const struct sbdpd_baseband *reference;
	struct sbdpd_columns columns;
	struct sbdpd_response response;
	float complex *e;
	float complex *residual;
	float complex *scratch;
	double explained;
	int shift_samples;
	double centre_hz;
	double width_hz;
	double rate_hz;
	double lsb;
	double rounding;
	bool on;
	double clipped;
	bool has_gap;
	double raw_power;
};

/**
 * struct sbdpd_powers - the mean powers in one capture
 * @total: of the error signal
 * @noise: the part of it that is noise
 * @spur: the rest
 * @sent: of both carriers
 * @carriers: the same, as the amplifier puts them out beside this sub-band
 */
struct sbdpd_powers {
	double total;
	double noise;
	double spur;
	double sent;
	double carriers;
};

#endif
