/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Constant envelopes: random symbols move the frequency, through a Gaussian filter. */
#ifndef SBDPD_DSP_KEYING_H
#define SBDPD_DSP_KEYING_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

/**
 * struct sbdpd_keying - one kind of frequency-shift keying
 * @levels: how many frequencies, evenly spaced; from 2
 * @baud_hz: symbols a second
 * @deviation_hz: the outermost frequency
 * @bt: the filter's 3 dB corner over @baud_hz, from 0.25
 */
struct sbdpd_keying {
	unsigned int levels;
	double baud_hz;
	double deviation_hz;
	double bt;
};

/*
 * Fills @x with one period, of amplitude 1. To close it, the symbol rate moves by up to half a
 * symbol a period and the centre by up to half a cycle. Returns 0 or -ENOMEM.
 */
int sbdpd_key(const struct sbdpd_keying *keying, double rate_hz, uint64_t seed, float complex *x,
	      size_t count);

#endif
