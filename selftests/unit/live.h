/* SPDX-License-Identifier: GPL-2.0-only */
/* One carrier or two on a live radio, whose field may change under whoever uses it. */
#ifndef SBDPD_LIVE_H
#define SBDPD_LIVE_H

#include "analyser.h"

/**
 * struct live - live_defaults() fills in the first two fields, and live_open() the rest
 * @field: after a change to it, call live_change()
 * @flat_hz: the most that the receiver takes in at once
 * @radio: what is sent is not known to it beforehand
 * @events: how many of each kind have come
 */
struct live {
	struct field field;
	double flat_hz;

	struct sbdpd_radio *radio;
	unsigned int events[SBDPD_EVENT_RESUMED + 1];
};

/**
 * struct truth - what an analyser shows
 * @worst_dbc: the most power in a channel's width, clear of the channels
 * @evm_db: the first channel's
 * @image_dbc: in that channel's mirror image
 * @lo_dbc: around the LO
 * @power_db: the carriers'
 */
struct truth {
	double worst_dbc;
	double evm_db;
	double image_dbc;
	double lo_dbc;
	double power_db;
};

/* For all sub-bands that pay. */
void live_defaults(struct live *live, unsigned int carriers);
void live_open(struct live *live);
void live_change(struct live *live);
void live_close(struct live *live);

/* What the radio has now, which the caller frees. */
struct sbdpd_correction *live_correction(const struct live *live);

/* Under @correction, or with NULL under none. */
struct truth live_truth_under(const struct live *live, const struct sbdpd_correction *correction);
struct truth live_truth(const struct live *live);

/* How far the radio's correction takes the worst emission down. */
double live_gain_db(const struct live *live);

#endif
