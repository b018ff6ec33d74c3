/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sub-bands that are being learnt: their state, and what is told of them. */
#ifndef SBDPD_LEARN_BANDS_H
#define SBDPD_LEARN_BANDS_H

#include "learn/fit.h"
#include "learn/judge.h"
#include "learn/probe.h"

/**
 * struct sbdpd_band_state - one sub-band that is being learnt
 * @model: what fitting keeps
 * @guard: what judging keeps
 * @powers: those of the last visit
 * @uncancelled: the spur's power at that visit, had there been no injection
 * @step_power: the power of that visit's step
 * @before: the first capture, as if the sub-band had been off
 * @after: the latest capture
 * @unaided: the same, as if the sub-band had been off
 * @stale: @after is an earlier capture, whose coefficients have come back
 * @reading: the levels of @before and @after
 * @report: for the user, without the history
 */
struct sbdpd_band_state {
	struct sbdpd_model model;
	struct sbdpd_guard guard;
	struct sbdpd_powers powers;
	double uncancelled;
	double step_power;
	struct sbdpd_tally before;
	struct sbdpd_tally after;
	struct sbdpd_tally unaided;
	bool stale;
	struct sbdpd_reading reading[2];
	struct sbdpd_band_report report;
};

/**
 * struct sbdpd_bands - a radio whose coefficients are being adapted
 * @options: with the defaults filled in, apart from @air_s
 * @probe: the radio
 * @correction: what the next capture sends
 * @watched: sub-bands that are only measured, for the limits' sake
 * @last_trouble: of the last capture, if that was reported
 * @cpu_share: the user's bound, which @affords holds candidates against
 * @affords: NULL, or is asked before a basis grows whether the engine may run @candidate
 * @state: for the spurs in the options' mask and @watched; the others are NULL
 */
struct sbdpd_bands {
	struct sbdpd_learn_options options;
	struct sbdpd_probe probe;
	struct sbdpd_correction correction;
	uint32_t watched;
	int last_trouble;
	double cpu_share;
	bool (*affords)(const struct sbdpd_bands *bands, const struct sbdpd_correction *candidate);
	struct sbdpd_band_state *state[SBDPD_BANDS];
};

/*
 * Takes a zeroed @bands, which is to be released whatever this returns. With @watch, limits add
 * every other sub-band that the DAC reaches.
 */
int sbdpd_bands_init(struct sbdpd_bands *bands, struct sbdpd_radio *radio,
		     const struct sbdpd_learn_options *options, bool watch);
void sbdpd_bands_release(struct sbdpd_bands *bands);

/* Drops what the captures so far have said, as when the coefficients are replaced. */
void sbdpd_bands_forget(struct sbdpd_bands *bands);

/* Goes on from the correction's terms, and from the signal that @profile, or NULL, has for them. */
void sbdpd_bands_take_over(struct sbdpd_bands *bands, const struct sbdpd_profile *profile);

/* The spur after @band in the mask, going round; %SBDPD_BANDS if the mask has none. */
unsigned int sbdpd_bands_next(const struct sbdpd_bands *bands, unsigned int band);

/* The size in use, with order 0 if @band is off. */
static inline struct sbdpd_size sbdpd_bands_size(const struct sbdpd_bands *bands, unsigned int band)
{
	struct sbdpd_size size = sbdpd_terms_size(&bands->correction.band[band], band);

	size.order *= bands->correction.mask >> band & 1;
	return size;
}

/* NULL for a sub-band that has not been measured. */
static inline const struct sbdpd_reading *sbdpd_bands_reading(const struct sbdpd_bands *bands,
							      unsigned int band, bool after)
{
	const struct sbdpd_band_state *state = band < SBDPD_BANDS ? bands->state[band] : NULL;

	return state && state->after.captures ? &state->reading[after] : NULL;
}

/* NULL for a sub-band that is not in the mask. */
static inline const struct sbdpd_band_report *sbdpd_bands_report(const struct sbdpd_bands *bands,
								 unsigned int band)
{
	return band < SBDPD_BANDS && bands->state[band] ? &bands->state[band]->report : NULL;
}

/*
 * Raises the peaks if the latest carriers passed them. Returns 1 if so: the engine then held
 * its envelopes, and the capture must not be learnt from. Otherwise 0, or -ENOMEM.
 */
int sbdpd_bands_follow_peak(struct sbdpd_bands *bands);

/* Makes the readings and the report's levels from the tallies. */
void sbdpd_bands_read(struct sbdpd_bands *bands, unsigned int band);

/* The spur may have moved by up to @amplitude at the DAC since it was measured. */
void sbdpd_bands_widen(struct sbdpd_bands *bands, unsigned int band, double amplitude);

/* Keeps and reports what a capture showed. */
void sbdpd_bands_record(struct sbdpd_bands *bands, const struct sbdpd_equations *eq);

/* The three ways in which a sub-band's coefficients change. */
void sbdpd_bands_set(struct sbdpd_bands *bands, unsigned int band,
		     const struct sbdpd_band_terms *terms, double step_power);
void sbdpd_bands_turn_off(struct sbdpd_bands *bands, unsigned int band,
			  enum sbdpd_outcome outcome);
int sbdpd_bands_revert(struct sbdpd_bands *bands, unsigned int band);

void sbdpd_bands_event(const struct sbdpd_bands *bands, enum sbdpd_event_kind kind,
		       unsigned int band, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* Reports a capture of no use, unless the last one had the same trouble. */
void sbdpd_bands_retry(struct sbdpd_bands *bands, unsigned int band, int trouble);

#endif
