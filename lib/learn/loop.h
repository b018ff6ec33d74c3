/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What learning and tracking share: one visit to one sub-band. */
#ifndef SBDPD_LEARN_ADAPTER_H
#define SBDPD_LEARN_ADAPTER_H

#include "learn/average.h"
#include "learn/judge.h"
#include "learn/probe.h"

/**
 * struct sbdpd_adapted_band - one sub-band that is being learnt
 * @order: the order to learn, or with limits the highest
 * @taps: the taps to learn
 * @estimate: what the captures so far say
 * @guard: the last good coefficients
 * @caution: the share of each step that is taken, halved when one goes wrong
 * @reverts: how many went wrong since the last that helped
 * @disturbance: the sum of the amplitudes of other sub-bands' steps since the last visit
 * @moved: the power of the last visit's step
 * @level: the spur's power at that visit
 * @noise: the noise's
 * @uncancelled: the spur's without the injection
 * @report: for the user, without the history
 */
struct sbdpd_adapted_band {
	unsigned int order;
	unsigned int taps;
	struct sbdpd_estimate estimate;
	struct sbdpd_guard guard;
	double caution;
	unsigned int reverts;
	double disturbance;
	double moved;
	double level;
	double noise;
	double uncancelled;
	struct sbdpd_band_report report;
};

/**
 * struct sbdpd_adapter - a radio whose coefficients are being adapted
 * @options: with the defaults filled in, apart from @air_s
 * @plan: the radio's
 * @probe: the way to the radio
 * @coeffs: what the next look sends
 * @last_trouble: of the last look, if that was reported
 * @band: those in the options' mask; the others are NULL
 */
struct sbdpd_adapter {
	struct sbdpd_learn_options options;
	const struct sbdpd_plan *plan;
	struct sbdpd_probe probe;
	struct sbdpd_coeffs coeffs;
	int last_trouble;
	struct sbdpd_adapted_band *band[SBDPD_BANDS];
};

/* Fills in the defaults, apart from the order, the taps and the air time. 0 or -EINVAL. */
int sbdpd_options_settle(struct sbdpd_learn_options *options, const struct sbdpd_plan *plan);

/* Takes a zeroed @adapter, which is to be released whatever this returns. */
int sbdpd_adapter_init(struct sbdpd_adapter *adapter, struct sbdpd_radio *radio,
		       const struct sbdpd_learn_options *options);
void sbdpd_adapter_release(struct sbdpd_adapter *adapter);

/* Drops what the captures so far have said, as when the coefficients are replaced. */
void sbdpd_adapter_forget(struct sbdpd_adapter *adapter);

/* The sub-band after @band in the mask, going round. */
unsigned int sbdpd_adapter_next(const struct sbdpd_adapter *adapter, unsigned int band);

/* NULL for a sub-band that is not in the mask. */
static inline const struct sbdpd_band_report *
sbdpd_adapter_report(const struct sbdpd_adapter *adapter, unsigned int band)
{
	return band < SBDPD_BANDS && adapter->band[band] ? &adapter->band[band]->report : NULL;
}

void sbdpd_adapter_event(const struct sbdpd_adapter *adapter, enum sbdpd_event_kind kind,
			 unsigned int band, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* Reports a capture of no use, unless the last one had the same trouble. */
void sbdpd_adapter_retry(struct sbdpd_adapter *adapter, unsigned int band, int trouble);

/* As sbdpd_probe_look(), for the adapter's coefficients. A buried sub-band is reported. */
int sbdpd_adapter_look(struct sbdpd_adapter *adapter, unsigned int band,
		       struct sbdpd_analysis *analysis);

/*
 * Raises the peaks if the latest carriers passed them. Returns 1 if so: the engine then held
 * its envelopes, and the capture must not be learnt from. Otherwise 0, or -ENOMEM.
 */
int sbdpd_adapter_follow_peak(struct sbdpd_adapter *adapter);

/* Reports the capture and lets the guard judge it; with @step, also learns from it. */
int sbdpd_adapter_learn(struct sbdpd_adapter *adapter, unsigned int band,
			struct sbdpd_analysis *analysis, bool step);

void sbdpd_adapter_turn_off(struct sbdpd_adapter *adapter, unsigned int band,
			    enum sbdpd_outcome outcome);

static inline bool sbdpd_may_grow_order(const struct sbdpd_learn_options *options)
{
	return options->flags & SBDPD_LEARN_GROW && !options->order && !options->limits;
}

static inline bool sbdpd_may_grow_taps(const struct sbdpd_learn_options *options)
{
	return options->flags & SBDPD_LEARN_GROW && !options->taps && !options->limits;
}

/* Adds a tap or an order where the options allow it and it is worth its cost. 0 or an error. */
int sbdpd_grow(struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson);

/* The order that the limits ask for, 0 for off, or a negative errno value. */
int sbdpd_choose_order(const struct sbdpd_adapter *adapter, const struct sbdpd_lesson *lesson);

#endif
