/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns coefficients through a radio, one capture at a time. */
#ifndef SBDPD_LEARNER_H
#define SBDPD_LEARNER_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/correction.h>
#include <sbdpd/emissions.h>
#include <sbdpd/measure.h>
#include <sbdpd/meter.h>
#include <sbdpd/params.h>
#include <sbdpd/radio.h>

/*
 * <linux/sbdpd.h> has an enum sbdpd_event, and C has one name space for all tags. Whichever header
 * comes first, "struct sbdpd_event" means the structure below, and the enumerators are all there.
 */
#ifdef SBDPD_FAMILY_NAME
#define sbdpd_event sbdpd_learner_event
#else
#define sbdpd_event sbdpd_netlink_event
#include <linux/sbdpd.h>
#undef sbdpd_event
#endif

struct sbdpd_learner;
struct sbdpd_profile;

/**
 * enum sbdpd_basis - which weights are free
 * @SBDPD_BASIS_FULL: each a^i b^j has its own
 * @SBDPD_BASIS_PAPER: one for each order
 */
enum sbdpd_basis {
	SBDPD_BASIS_FULL,
	SBDPD_BASIS_PAPER,
};

/**
 * enum sbdpd_rule - how an observation moves the weights
 * @SBDPD_RULE_CAPTURE: decorrelation over whole captures, each weighed by its worth
 * @SBDPD_RULE_BLOCK: the paper's block-adaptive rule
 * @SBDPD_RULE_SAMPLE: the paper's sample-adaptive rule
 */
enum sbdpd_rule {
	SBDPD_RULE_CAPTURE,
	SBDPD_RULE_BLOCK,
	SBDPD_RULE_SAMPLE,
};

/**
 * enum sbdpd_event_kind - what happened
 * @SBDPD_EVENT_CAPTURE: a sub-band was measured
 * @SBDPD_EVENT_RETRY: a capture was of no use
 * @SBDPD_EVENT_INVERTED: the observation's spectrum is inverted, and is being corrected
 * @SBDPD_EVENT_REVERTED: a spur rose, and the last good coefficients are back
 * @SBDPD_EVENT_QUIET: a spur is below the receiver's noise, and its sub-band is left off
 * @SBDPD_EVENT_ORDER: the limits turned a sub-band on or off, or changed its order
 * @SBDPD_EVENT_LEVEL: while tracking, a spur's level settled at a new value
 * @SBDPD_EVENT_POWER: while tracking, the transmit power changed; or learning could not keep it
 * @SBDPD_EVENT_PAUSED: tracking has paused, for want of carriers or of feedback
 * @SBDPD_EVENT_RESUMED: tracking goes on
 */
enum sbdpd_event_kind {
	SBDPD_EVENT_CAPTURE,
	SBDPD_EVENT_RETRY,
	SBDPD_EVENT_INVERTED,
	SBDPD_EVENT_REVERTED,
	SBDPD_EVENT_QUIET,
	SBDPD_EVENT_ORDER,
	SBDPD_EVENT_LEVEL,
	SBDPD_EVENT_POWER,
	SBDPD_EVENT_PAUSED,
	SBDPD_EVENT_RESUMED,
};

/**
 * struct sbdpd_event - something worth a line in a log; valid during the callback
 * @kind: what happened
 * @band: the sub-band being visited
 * @text: one line for people
 * @level_dbc: the sub-band's latest level, or NAN
 */
struct sbdpd_event {
	enum sbdpd_event_kind kind;
	unsigned int band;
	const char *text;
	double level_dbc;
};

/* Captures cost little, so by default learning goes on for longer while they still help. */
#define SBDPD_LEARN_FREE_AIR	(1U << 0)
/* An order or taps left at the default may grow where the amplifier needs more. */
#define SBDPD_LEARN_GROW	(1U << 1)
/* The limits choose nothing. The pilot keeps to them, and a tracker reports on every sub-band. */
#define SBDPD_LEARN_WATCH_LIMITS	(1U << 2)
/*
 * The caller uses <sbdpd/correction.h>. Without this, nothing is learnt that &struct sbdpd_coeffs
 * cannot hold, and a radio or a profile that has anything more is refused with EOVERFLOW.
 */
#define SBDPD_LEARN_ANY_TERMS	(1U << 3)
/* Survey the whole spectrum, if the receiver can, even where only spurs are learnt. */
#define SBDPD_LEARN_EMISSIONS	(1U << 4)

#define SBDPD_LEARN_MAX_TAPS	8

/**
 * struct sbdpd_learn_options - how to learn; zero stands for the default in every field
 * @mask: the sub-bands. The default is im3+ and im3-, or with @limits all spurs within reach.
 *	With %SBDPD_LEARN_ANY_TERMS it may have any sub-band, and %SBDPD_SUBBANDS_ALL stands for
 *	whatever pays, which is the default for one carrier.
 * @basis: an &enum sbdpd_basis
 * @rule: an &enum sbdpd_rule
 * @order: odd, and raised to a sub-band's own if below it; with @limits, the highest
 * @taps: 1 to %SBDPD_MAX_TAPS, or with %SBDPD_LEARN_ANY_TERMS to %SBDPD_LEARN_MAX_TAPS
 * @block_samples: the block rule's M, in working samples
 * @interval_samples: the block rule's L, at least M
 * @flags: SBDPD_LEARN_*
 * @step: the step size, below 2
 * @capture_s: the length of one capture
 * @air_s: the most time on air for each sub-band
 * @limits: if not NULL they choose the mask and the orders; they must outlive the learner
 * @on_event: called for each event
 * @context: passed to @on_event
 * @reserved: zero
 */
struct sbdpd_learn_options {
	uint32_t mask;
	uint32_t basis;
	uint32_t rule;
	uint32_t order;
	uint32_t taps;
	uint32_t block_samples;
	uint32_t interval_samples;
	uint32_t flags;
	double step;
	double capture_s;
	double air_s;
	const struct sbdpd_limits *limits;
	void (*on_event)(void *context, const struct sbdpd_event *event);
	void *context;
	uint64_t reserved[8];
};

/**
 * enum sbdpd_outcome - what became of a sub-band
 * @SBDPD_OUTCOME_NONE: it has not been measured
 * @SBDPD_OUTCOME_LEARNT: it is on
 * @SBDPD_OUTCOME_QUIET: off, since the spur is below the receiver's noise
 * @SBDPD_OUTCOME_WITHIN_LIMITS: off, since the spur breaks no limit
 * @SBDPD_OUTCOME_NO_GAIN: off, since no coefficients lowered the spur
 */
enum sbdpd_outcome {
	SBDPD_OUTCOME_NONE,
	SBDPD_OUTCOME_LEARNT,
	SBDPD_OUTCOME_QUIET,
	SBDPD_OUTCOME_WITHIN_LIMITS,
	SBDPD_OUTCOME_NO_GAIN,
};

/**
 * struct sbdpd_learn_point - one capture of one sub-band
 * @air_s: the sub-band's time on air so far
 * @level_dbc: the learner's estimate of the spur in this capture, without any noise
 * @peak: the peaks that @coeffs go with
 * @coeffs: those that the capture was sent under; order 0 for none. Terms that this cannot hold,
 *	which take %SBDPD_LEARN_ANY_TERMS, show as their order with 0 taps.
 */
struct sbdpd_learn_point {
	double air_s;
	double level_dbc;
	uint32_t peak[2];
	struct sbdpd_band_coeffs coeffs;
};

/**
 * struct sbdpd_band_report - how learning went for one sub-band
 * @outcome: what became of it
 * @captures: how many it took, those of no use included
 * @air_s: their length together
 * @before: the spur with the sub-bands being learnt all off
 * @after: the spur at the latest capture
 * @loop_delay_s: from the reference's start to its echo in the latest observation
 * @loop_gain_db: from the DAC's full scale to the observation's unit
 * @loop_phase_deg: the loop's phase in the latest capture
 * @loop_offset_hz: the receiver's frequency offset
 * @history: the useful captures in order
 * @points: how many
 */
struct sbdpd_band_report {
	enum sbdpd_outcome outcome;
	unsigned int captures;
	double air_s;
	struct sbdpd_measurement before;
	struct sbdpd_measurement after;
	double loop_delay_s;
	double loop_gain_db;
	double loop_phase_deg;
	double loop_offset_hz;
	const struct sbdpd_learn_point *history;
	size_t points;
};

/**
 * sbdpd_learner_new() - prepare to learn some sub-bands afresh; the others stay as they are
 * @radio: the radio, which must outlive the learner
 * @options: copied; NULL for the defaults
 *
 * Return: the learner, or NULL.
 */
SBDPD_API struct sbdpd_learner *sbdpd_learner_new(struct sbdpd_radio *radio,
						  const struct sbdpd_learn_options *options);

/**
 * sbdpd_learner_set_cpu_share() - bound the terms that are added because they pay
 * @learner: the learner
 * @share: of one CPU here, as sbdpd_correction_cpu_share() measures it; 0 for no bound
 */
SBDPD_API void sbdpd_learner_set_cpu_share(struct sbdpd_learner *learner, double share);

/**
 * sbdpd_learner_free() - free a learner; if it has not finished, put the radio back as it was
 * @learner: the learner, or NULL
 */
SBDPD_API void sbdpd_learner_free(struct sbdpd_learner *learner);

/**
 * sbdpd_learner_step() - take one capture and learn from it
 * @learner: the learner
 *
 * After a failure the radio is as it was before learning, and sbdpd_last_error() holds
 * the diagnosis.
 *
 * Return: 1 if there is more to do; 0 once the radio has its final coefficients;
 * -ENODATA if nothing is transmitted; -ENOLINK if the feedback is silent or only noise;
 * -ERANGE if it clips; -EBADMSG if it is unrelated to what was sent; -EPIPE if every
 * capture has a gap; -ENOMSG if it shows no spur above its noise; -EDOM if no spur could
 * be lowered; -EAGAIN if someone else changed the coefficients, which then stay;
 * or the radio's own error.
 */
SBDPD_API int sbdpd_learner_step(struct sbdpd_learner *learner);

/**
 * sbdpd_learner_run() - step until the end
 * @learner: the learner
 *
 * Return: 0, or an error from sbdpd_learner_step().
 */
SBDPD_API int sbdpd_learner_run(struct sbdpd_learner *learner);

/**
 * sbdpd_learner_correction() - the correction so far
 * @learner: the learner
 *
 * Return: the correction, which the learner owns.
 */
SBDPD_API const struct sbdpd_correction *
sbdpd_learner_correction(const struct sbdpd_learner *learner);

/**
 * sbdpd_learner_coeffs() - a view of the correction so far
 * @learner: the learner
 *
 * Return: the coefficients, which the learner owns; NULL with EOVERFLOW if they cannot hold it,
 * which takes %SBDPD_LEARN_ANY_TERMS.
 */
SBDPD_API const struct sbdpd_coeffs *sbdpd_learner_coeffs(const struct sbdpd_learner *learner);

/**
 * sbdpd_learner_report() - how learning has gone for a sub-band
 * @learner: the learner
 * @band: any sub-band. Beside the spurs, the levels are those of &enum sbdpd_emission, with no
 *	spectrum and no noise, and the history has no weights.
 *
 * Return: the report, which the learner owns; NULL if the sub-band was not asked for, or if
 * another does its work.
 */
SBDPD_API const struct sbdpd_band_report *sbdpd_learner_report(const struct sbdpd_learner *learner,
							       unsigned int band);

/**
 * sbdpd_learner_reading() - a level of a sub-band's report, with its uncertainty
 * @learner: the learner
 * @band: an &enum sbdpd_band
 * @after: 0 for the level before learning, 1 for the latest
 *
 * Return: the reading, which the learner owns; NULL if the sub-band has not been measured.
 */
SBDPD_API const struct sbdpd_reading *sbdpd_learner_reading(const struct sbdpd_learner *learner,
							    unsigned int band, int after);

/**
 * sbdpd_learner_emissions() - the whole spectrum, before learning or after it
 * @learner: the learner
 * @after: 0 for before, 1 for after
 *
 * Return: the emissions, which the learner owns; NULL if they have not been surveyed.
 */
SBDPD_API const struct sbdpd_emissions *sbdpd_learner_emissions(const struct sbdpd_learner *learner,
								int after);

/**
 * sbdpd_learner_profile() - the coefficients so far, with a record of the signal they suit
 * @learner: the learner
 *
 * Return: a new profile, or NULL.
 */
SBDPD_API struct sbdpd_profile *sbdpd_learner_profile(const struct sbdpd_learner *learner);

#endif
