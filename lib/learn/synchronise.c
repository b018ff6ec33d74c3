// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "learn/response.h"
#include "learn/synchronise.h"
#include "learn/trouble.h"

#define MIN_PILOT_SNR	100
#define CLOCK_ROUNDS	4
#define MAX_CLOCK_ERROR	200e-6

/* Carriers that repeat match at many delays; the pilot, once the spur is out, at only one. */
static int find_pilot_in_residual(struct sbdpd_error_signal *s,
				  const struct sbdpd_narrowband *wave, struct sbdpd_match *match)
{
	struct sbdpd_search search = {
		.pattern = { s->reference->pilot },
		.count = s->reference->count,
	};
	struct sbdpd_narrowband left = *wave;
	ssize_t start = (ssize_t)match->first + lround(s->response.delay_samples);
	double offset_hz = match->offset_hz;
	int found;

	sbdpd_columns_to_time(&s->columns, s->residual);
	left.y = s->columns.time;
	left.count = s->columns.count;
	found = sbdpd_find_pattern(match, &left, &search);
	if (found <= 0)
		return found;
	match->lag += start;
	match->offset_hz = offset_hz;
	/* The delay may have moved the stretch a little past the observation's ends. */
	match->first += 64;
	match->count -= 128;
	return (ssize_t)match->first + match->lag >= 0 &&
	       (ssize_t)(match->first + match->count) + match->lag <= (ssize_t)wave->count;
}

static int follow_clock(struct sbdpd_error_signal *s, const struct sbdpd_observation *o,
			const struct sbdpd_narrowband *wave, const struct sbdpd_match *match,
			unsigned int spur_taps)
{
	int err = sbdpd_take_response(s, wave, match, o->pilot_amplitude, spur_taps);

	for (int round = 0; round < CLOCK_ROUNDS && !err && s->response.gain; round++) {
		double more = sbdpd_find_clock_error(s);

		if (!more || fabs(s->response.clock_error + more) > MAX_CLOCK_ERROR)
			break;
		s->response.clock_error += more;
		err = sbdpd_take_response(s, wave, match, o->pilot_amplitude, spur_taps);
	}
	return err;
}

static int lock(struct sbdpd_error_signal *s, const struct sbdpd_observation *o,
		const struct sbdpd_narrowband *wave, const struct sbdpd_search *search,
		unsigned int spur_taps)
{
	struct sbdpd_match match;
	int result = sbdpd_find_pattern(&match, wave, search);

	if (result <= 0)
		return result ?: SBDPD_TROUBLE_UNRELATED;
	s->has_gap = match.has_gap;
	result = follow_clock(s, o, wave, &match, spur_taps);
	if (!result && s->response.snr < MIN_PILOT_SNR && s->response.gain) {
		result = find_pilot_in_residual(s, wave, &match);
		if (result > 0)
			result = follow_clock(s, o, wave, &match, spur_taps);
	}
	if (result == -EDOM)
		return SBDPD_TROUBLE_NO_PILOT;
	if (result || s->response.snr >= MIN_PILOT_SNR)
		return result;
	return SBDPD_TROUBLE_NO_PILOT;
}

/* Tries the likeliest first: the last offset, then any, then the spectrum the other way round. */
static int search_for_lock(struct sbdpd_error_signal *s, const struct sbdpd_observation *o,
			   const struct sbdpd_sync_setup *setup, struct sbdpd_narrowband *wave)
{
	struct sbdpd_search search = { .count = o->reference.count,
				       .offset_hz = setup->last.offset_hz };
	int result = SBDPD_TROUBLE_UNRELATED;

	/* Until it is cancelled, the spur is the stronger. */
	search.pattern[o->on] = o->reference.u;
	search.pattern[!o->on] = o->reference.pilot;
	for (int round = !setup->last.gain; round < 3; round++) {
		s->response.inverted = setup->last.inverted != (round == 2);
		if (!wave->y || round == 2) {
			free(wave->y);
			result = sbdpd_feedback_narrow(wave, &o->place, &o->capture,
						       s->response.inverted);
			if (result)
				break;
		}
		s->response.clock_error = setup->last.clock_error;
		search.span_hz = round ? SBDPD_OFFSET_SPAN_HZ : 0;
		result = lock(s, o, wave, &search, setup->spur_taps);
		if (result <= 0 || (round && result != SBDPD_TROUBLE_UNRELATED))
			break;
	}
	return result;
}

int sbdpd_synchronise(struct sbdpd_error_signal *s, const struct sbdpd_observation *o,
		      const struct sbdpd_sync_setup *setup)
{
	struct sbdpd_narrowband wave = { 0 };
	int result;

	*s = (struct sbdpd_error_signal){
		.reference = &o->reference,
		.columns.shape = setup->shape,
		.on = o->on,
		.clipped = o->clipped,
		.centre_hz = sbdpd_plan_band(o->plan, o->band).centre_hz,
	};
	result = search_for_lock(s, o, setup, &wave);
	if (result == SBDPD_TROUBLE_UNRELATED) {
		int noise = sbdpd_feedback_is_noise(&wave, &s->raw_power);

		if (noise)
			result = noise < 0 ? noise : SBDPD_TROUBLE_NOISE;
		s->raw_power = fmax(s->raw_power, wave.rounding);
		s->width_hz = wave.width_hz;
	}
	free(wave.y);
	return result > 0 && o->clipped > SBDPD_MAX_CLIPPED / 10 ? SBDPD_TROUBLE_CLIPPING : result;
}

void sbdpd_error_signal_release(struct sbdpd_error_signal *signal)
{
	sbdpd_columns_release(&signal->columns);
	free(signal->e);
	*signal = (struct sbdpd_error_signal){ 0 };
}
