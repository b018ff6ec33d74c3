/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the receiver is tuned, to see a sub-band, a carrier, or only its own noise. */
#ifndef SBDPD_LEARN_TUNING_H
#define SBDPD_LEARN_TUNING_H

#include <stdbool.h>

#include <sbdpd/radio.h>

/**
 * struct sbdpd_tuning - what tuning must allow for
 * @offset_hz: how much too high everything appears, since the receiver has its own crystal
 * @inverted: the receiver inverts the spectrum
 * @off_centre: the signal has lines, which must be kept off the receiver's DC offset
 */
struct sbdpd_tuning {
	double offset_hz;
	bool inverted;
	bool off_centre;
};

/**
 * struct sbdpd_place - a part of the spectrum, to tune to and to narrow an observation to
 * @name: for messages
 * @centre_hz: where the receiver shows it, as an offset from the LO
 * @width_hz: its width
 * @rate_hz: the rate wanted
 * @clear_hz: how far from @centre_hz the nearest other carrier begins
 * @detuning_hz: how far from @centre_hz to tune
 */
struct sbdpd_place {
	const char *name;
	double centre_hz;
	double width_hz;
	double rate_hz;
	double clear_hz;
	double detuning_hz;
};

struct sbdpd_place sbdpd_band_place(const struct sbdpd_plan *plan, unsigned int band,
				    const struct sbdpd_tuning *tuning);
struct sbdpd_place sbdpd_carrier_place(const struct sbdpd_plan *plan, unsigned int carrier,
				       const struct sbdpd_tuning *tuning);

/* As wide as @band, but beyond the DAC's Nyquist edge and as far as can be from every spur. */
struct sbdpd_place sbdpd_empty_place(const struct sbdpd_plan *plan, unsigned int band,
				     const struct sbdpd_tuning *tuning);

struct sbdpd_capture_request sbdpd_place_request(const struct sbdpd_place *place,
						 unsigned int band, double duration_s);

#endif
