// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The loop of learn/loop.c, for the sub-bands in which the carrier is its own pilot.
 *
 *	capture		record a slice that holds carriers			here
 *	synchronise	find delay, clock and linear response; leave E		lock, align, error
 *	measure		the cross-spectra, and the whole spectrum		cross, emissions
 *	fit		add up the slices' equations, and choose the terms	normal, choice
 *	step, judge	once for each round of slices				adapt
 */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "learn/capture.h"
#include "learn/feedback.h"
#include "learn/peaks.h"
#include "learn/whole/align.h"
#include "learn/whole/sweep.h"
#include "radio/playback.h"

/* A capture holds so many independent samples of a wide carrier, or of each of a pair. */
#define WIDE_INDEPENDENT	18000
#define PAIR_INDEPENDENT	4400
#define FEW_INDEPENDENT		1500
#define MAX_WORKING_SAMPLES	150000
#define SLOW_S			0.25
/* Error within a channel does less harm than beside it, and none to a limit. */
#define IN_CHANNEL		0.25
#define IN_CHANNEL_FOR_LIMITS	0.02
/* What uncertainty is expected to take from a margin. */
#define UNCERTAINTY_DB		1.5
#define PEAK_MARGIN		1.05
#define LIVE_PEAK_MARGIN	1.12
/* A capture shows little of its ends, so the stretches of a recording overlap. */
#define STRIDE			0.8
/* A round in this many goes to a recording's highest peak. */
#define AIMED_ROUNDS		4
/* A peak that falls short is saturated if its injection is near the cap, or if it is far short. */
#define FAR_SHORT_DB		1
#define SILENT_POWER		1e-7
/* Tones fill fewer bins than this, each. */
#define LINE_BINS		4

bool sbdpd_sweep_settle(struct sbdpd_learn_options *o, const struct sbdpd_plan *plan)
{
	bool wanted = o->flags & SBDPD_LEARN_EMISSIONS;

	o->flags &= ~SBDPD_LEARN_EMISSIONS;
	if (!(o->flags & SBDPD_LEARN_ANY_TERMS))
		return wanted;
	if (o->mask == SBDPD_SUBBANDS_ALL || (!o->mask && sbdpd_plan_carriers(plan) == 1))
		o->mask = sbdpd_plan_subbands(plan);
	return wanted || o->mask & SBDPD_SWEPT_BANDS;
}

struct sbdpd_sweep *sbdpd_sweep_new(struct sbdpd_bands *bands)
{
	struct sbdpd_sweep *sweep = calloc(1, sizeof(*sweep));

	if (!sweep) {
		sbdpd_no_memory();
		return NULL;
	}
	sweep->bands = bands;
	sweep->mask = bands->options.mask & SBDPD_SWEPT_BANDS;
	return sweep;
}

void sbdpd_sweep_free(struct sbdpd_sweep *sweep)
{
	if (!sweep)
		return;
	sbdpd_adapter_release(&sweep->adapter);
	sbdpd_normal_release(&sweep->round.normal);
	sbdpd_emissions_release(&sweep->seen);
	free(sweep);
}

unsigned int sbdpd_sweep_band(const struct sbdpd_sweep *sweep)
{
	return sweep->layout.zones == 2 ? SBDPD_IM1_UPPER : SBDPD_IM1;
}

/* What is asked for decides, then what is on already, and only then what would suit best. */
static bool counts_as_one(const struct sbdpd_sweep *sweep)
{
	const uint32_t masks[] = { sweep->mask, sweep->bands->correction.mask };
	const struct sbdpd_plan *plan = sweep->bands->probe.plan;

	for (size_t n = 0; n < 2 && sbdpd_plan_carriers(plan) == 2; n++) {
		bool one = masks[n] >> SBDPD_IM1 & 1, apart = masks[n] >> SBDPD_IM1_UPPER & 3;

		if (one != apart)
			return one;
	}
	return sbdpd_plan_carriers(plan) == 1 || sbdpd_pair_counts_as_one(plan, sweep->flat_hz);
}

static double capture_length_s(const struct sbdpd_sweep *sweep)
{
	const struct sbdpd_layout *layout = &sweep->layout;
	double rate_hz = sbdpd_plan_subband(layout->plan, layout->zone[0].band).working_rate_hz;
	double width_hz = fmin(sbdpd_range_width(layout->zone[0].carriers),
			       sbdpd_range_width(layout->zone[layout->zones - 1].carriers));
	double length_s = (layout->zones == 2 ? PAIR_INDEPENDENT : WIDE_INDEPENDENT) / width_hz;

	length_s = fmin(fmin(length_s, MAX_WORKING_SAMPLES / rate_hz), SLOW_S);
	/* More than about ten passes over a recording would teach nothing new. */
	if (sweep->facts.samples)
		length_s = fmin(length_s, (double)sweep->facts.samples / 2 /
					  sbdpd_plan_carrier_rate(layout->plan));
	return sweep->bands->options.capture_s ?: fmax(length_s, FEW_INDEPENDENT / width_hz);
}

static int raise_peaks(struct sbdpd_sweep *sweep, const double *seen)
{
	double margin = sweep->facts.samples ? PEAK_MARGIN : LIVE_PEAK_MARGIN;
	struct sbdpd_correction *correction = &sweep->bands->correction;
	const struct sbdpd_layout *layout = &sweep->layout;
	uint32_t peak[SBDPD_PEAKS];

	/* What is only looked at must go out as it is. */
	if (!(sweep->adapter.mask & ~SBDPD_MODULATOR_BANDS))
		return 0;
	memcpy(peak, correction->peak, sizeof(peak));
	for (unsigned int z = 0; z < layout->zones; z++) {
		uint32_t *own = &peak[sbdpd_peak_index(layout->plan, layout->zone[z].band)];

		if (seen[z] * SBDPD_FULL_SCALE > 1.01 * *own)
			*own = (uint32_t)fmin(fmax(margin * seen[z] * SBDPD_FULL_SCALE, 16), 65535);
	}
	return layout->zones == 2 ? sbdpd_move_peaks(correction, layout->plan, peak) :
		sbdpd_move_peak_of_sum(correction, layout->plan, peak[SBDPD_PEAK_OF_SUM]);
}

int sbdpd_sweep_open(struct sbdpd_sweep *sweep)
{
	struct sbdpd_bands *bands = sweep->bands;
	struct sbdpd_probe *probe = &bands->probe;
	int result;

	sbdpd_layout_init(&sweep->layout, probe->plan, sbdpd_plan_carriers(probe->plan) == 1);
	result = sbdpd_find_flat_width(&sweep->flat_hz, probe, capture_length_s(sweep) / 8);
	if (!result) {
		sbdpd_layout_init(&sweep->layout, probe->plan, counts_as_one(sweep));
		result = sbdpd_find_facts(&sweep->facts, &sweep->layout, probe,
					  capture_length_s(sweep));
	}
	if (result)
		return sbdpd_probe_count(probe, result);
	sweep->duration_s = capture_length_s(sweep);
	sweep->mask &= sweep->layout.zones == 2 ? ~(1U << SBDPD_IM1) : ~(3U << SBDPD_IM1_UPPER);
	for (unsigned int band = 0; band < SBDPD_BANDS && sweep->mask >> SBDPD_IM1 & 1; band++) {
		free(bands->state[band]);
		bands->state[band] = NULL;
	}
	sbdpd_adapter_init(&sweep->adapter, &sweep->layout, sweep->mask);
	sweep->open = true;
	return raise_peaks(sweep, sweep->facts.peak);
}

static double capture_samples(const struct sbdpd_sweep *sweep)
{
	return sweep->duration_s * sbdpd_plan_carrier_rate(sweep->layout.plan);
}

/* How many captures it takes to show all of a recording. */
static unsigned int stretches(const struct sbdpd_sweep *sweep)
{
	double beyond = fmax((double)sweep->facts.samples / capture_samples(sweep) - 1, 0);

	return sweep->facts.samples ? 1 + (unsigned int)ceil(beyond / STRIDE) : UINT32_MAX;
}

int sbdpd_sweep_start(struct sbdpd_sweep *sweep, unsigned int passes)
{
	sweep->other_side = !passes && !sweep->other_side;
	sbdpd_layout_suit(&sweep->layout, sweep->round.has_lines);
	sbdpd_slices_plan(&sweep->slices, &sweep->layout, sweep->flat_hz, sweep->other_side);
	sweep->to_see = passes ? sweep->slices.count : sweep->slices.to_learn;
	sweep->passes = passes > stretches(sweep) ? stretches(sweep) : passes ?: 1;
	sweep->visits = 0;
	sweep->rounds++;
	sbdpd_normal_release(&sweep->round.normal);
	sweep->round = (struct sbdpd_round){ 0 };
	return sbdpd_adapter_prepare(&sweep->adapter, sweep->bands) ?:
	       sbdpd_normal_init(&sweep->round.normal, sweep->adapter.catalogue.count) ?:
	       sbdpd_emissions_reset(&sweep->seen, &sweep->layout);
}

/* A recording's peaks may hold most of what is left, so passes start there and spread evenly. */
static void aim(const struct sbdpd_sweep *sweep)
{
	double last = fmax((double)sweep->facts.samples - capture_samples(sweep), 1);
	double start = fmax((double)sweep->facts.strongest - capture_samples(sweep) / 2, 0);
	unsigned int pass = sweep->visits / sweep->to_see;

	if (!sweep->facts.samples || sweep->bands->probe.failures ||
	    (sweep->passes == 1 && sweep->rounds % AIMED_ROUNDS != 1))
		return;
	if (sweep->passes > 1 && sweep->passes == stretches(sweep))
		start = last * pass / (sweep->passes - 1);
	else if (pass)
		start = fmod(start + (double)sweep->facts.samples * pass / sweep->passes,
			     (double)sweep->facts.samples);
	sbdpd_radio_playback(sweep->bands->probe.radio)->wanted = (size_t)start;
}

static double reference_power(const struct sbdpd_capture *capture)
{
	double sum = 0;

	for (size_t n = 0; n < 4 * capture->carrier_samples; n++)
		sum += capture->carriers[n] * capture->carriers[n];
	return sum / (double)capture->carrier_samples / SBDPD_FULL_SCALE / SBDPD_FULL_SCALE;
}

static int capture_slice(struct sbdpd_sweep *sweep, struct sbdpd_capture *capture)
{
	struct sbdpd_range slice = sweep->slices.at[sweep->visits % sweep->to_see];
	struct sbdpd_probe *probe = &sweep->bands->probe;
	struct sbdpd_capture_request request = {
		round(sbdpd_range_centre(slice) + probe->tuning.offset_hz),
		sbdpd_range_width(slice), sweep->duration_s, .band = sbdpd_sweep_band(sweep),
	};
	int result = 0;

	aim(sweep);
	probe->air_s += sweep->duration_s;
	if (!sweep->only_looks)
		result = sbdpd_radio_set_correction(probe->radio, &sweep->bands->correction, NULL);
	result = result ?: sbdpd_capture_record(capture, probe->radio, request);
	if (result)
		return result;
	if (reference_power(capture) < SILENT_POWER)
		return SBDPD_TROUBLE_NO_CARRIERS;
	return sbdpd_feedback_has_clipped_peaks(capture) ? SBDPD_TROUBLE_CLIPPING : 0;
}

/**
 * struct visit - what the steps of one visit hand on
 * @capture: from capturing
 * @sent: its reference
 * @lock: from synchronising
 * @segments: likewise
 * @linear: likewise
 * @peak: what the functions are divided by
 * @cross: from measuring
 * @normal: from fitting
 */
struct visit {
	struct sbdpd_capture capture;
	struct sbdpd_sent sent;
	struct sbdpd_lock lock;
	struct sbdpd_segments segments;
	struct sbdpd_linear linear;
	uint32_t peak[SBDPD_PEAKS];
	struct sbdpd_cross cross;
	struct sbdpd_normal normal;
};

static int synchronise(struct sbdpd_sweep *sweep, struct visit *v)
{
	const struct sbdpd_layout *layout = &sweep->layout;

	if (sbdpd_feedback_silent(&v->capture))
		return SBDPD_TROUBLE_SILENT;
	return sbdpd_sent_init(&v->sent, layout, &v->capture) ?:
	       sbdpd_lock_find(&v->lock, layout, &v->sent, &v->capture,
			       &sweep->bands->probe.tuning) ?:
	       sbdpd_segments_init(&v->segments, layout, &v->sent, &v->capture, &v->lock) ?:
	       sbdpd_lock_refine(&v->lock, &v->segments) ?:
	       sbdpd_error_make(&v->linear, &v->segments, &v->lock);
}

static int measure(struct sbdpd_sweep *sweep, struct visit *v)
{
	const struct sbdpd_catalogue *catalogue = &sweep->adapter.catalogue;
	const struct sbdpd_bands *bands = sweep->bands;
	double complex now[SBDPD_MAX_CANDIDATES], change[SBDPD_MAX_CANDIDATES];
	struct sbdpd_injection injection = { &sweep->layout, catalogue, now, v->peak,
					     bands->correction.cap };
	bool used[SBDPD_MAX_CANDIDATES];

	memcpy(v->peak, bands->correction.peak, sizeof(v->peak));
	for (unsigned int z = 0; z < sweep->layout.zones; z++) {
		uint32_t *peak = &v->peak[sbdpd_peak_index(sweep->layout.plan,
							   sweep->layout.zone[z].band)];

		*peak = *peak ?: (uint32_t)(sweep->facts.peak[z] * SBDPD_FULL_SCALE);
	}
	sbdpd_adapter_read(&sweep->adapter, &bands->correction, now, used);
	if (v->linear.shortfall_db < FAR_SHORT_DB && !sbdpd_ceiling_is_near(&injection, 0) &&
	    !sbdpd_ceiling_is_near(&injection, sweep->layout.zones - 1))
		v->linear.shortfall_db = 0;
	return sbdpd_cross_init(&v->cross, &v->segments, &v->linear, &injection) ?:
	       sbdpd_normal_init(&v->normal, catalogue->count) ?:
	       sbdpd_normal_make(&v->normal, &v->cross, now, v->peak,
				 bands->options.limits ? IN_CHANNEL_FOR_LIMITS : IN_CHANNEL) ?:
	       sbdpd_choice_best_change(change, catalogue, &v->normal, now) ?:
	       sbdpd_emissions_add_slice(&sweep->seen, &v->cross, &v->linear, &v->lock, change);
}

static bool has_lines(const struct sbdpd_segments *s)
{
	double sum = 0, squares = 0;

	for (size_t k = 0; k < s->bins; k++) {
		double power = 0;

		for (size_t at = k; at < s->count * s->bins; at += s->bins)
			power += sbdpd_norm(s->x[at]);
		sum += power;
		squares += power * power;
	}
	return sum * sum < LINE_BINS * (s->layout->channels + 1) * squares;
}

static void add_to_round(struct sbdpd_round *round, const struct visit *v)
{
	sbdpd_normal_mix(&round->normal, 1, &v->normal, 1);
	round->has_lines |= has_lines(&v->segments);
	for (int z = 0; z < 2; z++) {
		round->power += v->linear.sent[z];
		round->peak[z] = fmax(round->peak[z], v->sent.peak[z]);
		round->sent[z] += v->linear.sent[z];
		round->received[z] += v->linear.received[z];
	}
}

static int note_loop(struct sbdpd_sweep *sweep, const struct visit *v)
{
	double complex gain = v->linear.gain[0] ?: v->linear.gain[1];
	struct sbdpd_probe *probe = &sweep->bands->probe;
	struct sbdpd_carrier_stats stats;
	int err;

	if (v->lock.inverted != probe->tuning.inverted)
		sbdpd_bands_event(sweep->bands, SBDPD_EVENT_INVERTED, sbdpd_sweep_band(sweep), "%s",
				  sbdpd_inversion_text(v->lock.inverted));
	probe->tuning.inverted = v->lock.inverted;
	probe->tuning.offset_hz = round(v->lock.offset_hz);
	sweep->power_gain = sbdpd_linear_power_gain(&v->linear);
	sweep->report.loop_delay_s = v->lock.delay_s;
	sweep->report.loop_gain_db = 20 * log10(cabs(gain));
	sweep->report.loop_phase_deg = carg(gain) * 180 / M_PI;
	sweep->report.loop_offset_hz = v->lock.offset_hz;
	if (!sweep->notes_carriers)
		return 0;
	err = sbdpd_carrier_stats(&stats, NULL, probe->plan, &v->capture);
	if (!err)
		sbdpd_probe_note_carriers(probe, &stats);
	return err;
}

static int observe(struct sbdpd_sweep *sweep, struct visit *v)
{
	bool to_learn = sweep->visits % sweep->to_see < sweep->slices.to_learn;
	const struct sbdpd_tuning *tuning = &sweep->bands->probe.tuning;
	int result = capture_slice(sweep, &v->capture);

	/* What the receiver cannot be tuned to, or cannot take, stays unseen. */
	if (!to_learn && (result == -EINVAL || result == -EIO || result == SBDPD_TROUBLE_CLIPPING))
		return 0;
	if (result)
		return result;
	if (to_learn ||
	    sbdpd_zone_in_view(&sweep->layout,
			       sbdpd_capture_view(&v->capture, tuning->offset_hz)) >= 0) {
		result = synchronise(sweep, v) ?: measure(sweep, v);
		if (!result && to_learn)
			add_to_round(&sweep->round, v);
		if (result <= 0 || to_learn)
			return result ?: note_loop(sweep, v);
	}
	return sbdpd_emissions_add_rest(&sweep->seen, &v->capture, tuning,
					sweep->power_gain * reference_power(&v->capture));
}

int sbdpd_sweep_visit(struct sbdpd_sweep *sweep)
{
	struct sbdpd_probe *probe = &sweep->bands->probe;
	struct visit *v = calloc(1, sizeof(*v));
	double air_s = probe->air_s;
	int result;

	if (!v)
		return sbdpd_no_memory();
	result = sbdpd_probe_count(probe, observe(sweep, v));
	sbdpd_normal_release(&v->normal);
	sbdpd_cross_release(&v->cross);
	sbdpd_segments_release(&v->segments);
	sbdpd_sent_release(&v->sent);
	free(v);
	if (sbdpd_trouble_is_miss(result) && !sweep->power_gain && !sbdpd_probe_gives_up(probe))
		result = sbdpd_find_far_offset(probe, sweep->duration_s / 2) ?: result;
	sweep->report.captures++;
	sweep->report.air_s += probe->air_s - air_s;
	if (result)
		return result;
	sweep->bands->last_trouble = 0;
	sweep->visits++;
	sweep->seen.coverage = (double)sweep->passes / stretches(sweep);
	return 0;
}

int sbdpd_sweep_restart(struct sbdpd_sweep *sweep, uint32_t held, bool new_level)
{
	struct sbdpd_correction *correction = &sweep->bands->correction;
	double seen = LIVE_PEAK_MARGIN * sweep->round.peak[0] * SBDPD_FULL_SCALE;
	int err = 0;

	sweep->visits = UINT32_MAX;
	sweep->rounds = 0;
	if (!sweep->open)
		return 0;
	sweep->adapter.mask = sweep->mask & ~held;
	sbdpd_adapter_forget(&sweep->adapter);
	/* Peaks far above the carriers would leave most of the weights unexcited. */
	if (new_level && sweep->adapter.mask >> SBDPD_IM1 & 1 && !sweep->round.has_lines && seen)
		err = sbdpd_move_peak_of_sum(correction, sweep->layout.plan,
					     (uint32_t)fmin(fmax(seen, 16), 65535));
	if (!err &&
	    !correction->peak[sbdpd_peak_index(sweep->layout.plan, sbdpd_sweep_band(sweep))])
		err = raise_peaks(sweep, sweep->facts.peak);
	return err;
}

int sbdpd_sweep_judge(struct sbdpd_sweep *sweep)
{
	double before = sweep->adapter.good_error;
	double now = sweep->round.normal.error / sweep->round.power;
	int kept = sbdpd_adapter_judge(&sweep->adapter, &sweep->round, &sweep->bands->correction);
	unsigned int band = sbdpd_sweep_band(sweep);

	if (!kept)
		sbdpd_bands_event(sweep->bands, SBDPD_EVENT_REVERTED, band,
				  "%s: the error rose by %.1f dB; back to the last good coefficients",
				  sbdpd_subband_name(band), sbdpd_db(now / before));
	return kept;
}

/* Under limits that choose, the share of the error that may stay. */
static double error_wanted(const struct sbdpd_sweep *sweep)
{
	const struct sbdpd_limits *limits = sweep->bands->options.limits;

	if (!limits)
		return 0;
	return fmin(sbdpd_from_db(sbdpd_emissions_likely_margin_db(&sweep->seen, limits) -
				  limits->margin_db - UNCERTAINTY_DB), 1);
}

int sbdpd_sweep_step(struct sbdpd_sweep *sweep)
{
	struct sbdpd_bands *bands = sweep->bands;
	int err = sbdpd_adapter_step(&sweep->adapter, &sweep->round, bands, error_wanted(sweep));

	/* The injection beside the carriers moves their spurs. */
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		if (!bands->state[band])
			continue;
		bands->state[band]->model.disturbance += sqrt(sweep->adapter.step_power);
		bands->state[band]->guard.other_steps += sqrt(sweep->adapter.step_power);
	}
	return err ?: raise_peaks(sweep, sweep->round.peak);
}
