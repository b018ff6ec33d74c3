// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "dsp/random.h"
#include "sim/air.h"
#include "sim/impairments.h"

#define CHUNK_DAC_SAMPLES	16384
/* The simulator starts from silence, so its first samples show a step that never went out. */
#define SETTLE_SAMPLES		128
/* A break comes between one and two of these into a capture, and lasts up to a fifth of one. */
#define BREAK_S			0.75e-3

/**
 * struct sbdpd_air - see air.h
 * @simulator: the amplifier and the receiver
 * @simulation: the loop as it was asked for
 * @frame_rate_hz: the carrier rate
 * @clock: the pairs that each DAC takes in a frame
 * @dacs: how many DACs there are, the main one first
 * @band: the sub-band of each but the first
 * @past: for each DAC a ring of @ring frames, then @chunk frames of silence
 * @ring: frames in a ring
 * @chunk: the most frames handled at once
 * @oldest: the first frame since the last seek
 * @sent: the next frame to be sent
 * @heard: the next frame for the receiver
 * @lag: how far @heard stays behind @sent
 * @break_at: the frame at which the capture breaks
 * @overflow_frames: frames that the receiver is still to lose from there on
 * @underrun_frames: frames of silence still to go in there
 * @unsettled: samples still to be dropped at the capture's start
 * @random: the state for delays and breaks
 * @observation: room for one chunk's samples
 */
struct sbdpd_air {
	struct sbdpd_simulator *simulator;
	struct sbdpd_simulation simulation;
	double frame_rate_hz;
	struct sbdpd_sim_clock clock;
	unsigned int dacs;
	unsigned int band[SBDPD_SIM_MAX_DACS];
	int16_t *past[SBDPD_SIM_MAX_DACS];
	size_t ring;
	size_t chunk;
	uint64_t oldest;
	uint64_t sent;
	uint64_t heard;
	uint64_t lag;
	uint64_t break_at;
	uint64_t overflow_frames;
	uint64_t underrun_frames;
	size_t unsettled;
	uint64_t random;
	int16_t *observation;
};

static uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static size_t frame_values(const struct sbdpd_air *air, unsigned int dac)
{
	return 2 * (size_t)air->clock.frame_samples[dac];
}

static void lay_out(struct sbdpd_air *air, const struct sbdpd_plan *plan)
{
	double longest_s = air->simulation.delay_s + air->simulation.delay_jitter_s;

	air->frame_rate_hz = plan->carrier_rate_hz;
	air->clock.frame_samples[air->dacs++] = plan->dac_rate_hz / plan->carrier_rate_hz;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		if (!(plan->separate >> band & 1))
			continue;
		air->band[air->dacs] = band;
		air->clock.frame_samples[air->dacs++] = sbdpd_plan_band(plan, band).oversampling;
	}
	air->chunk = CHUNK_DAC_SAMPLES / air->clock.frame_samples[0];
	air->ring = (size_t)(longest_s * air->frame_rate_hz) + 2 * air->chunk;
}

static int allocate(struct sbdpd_air *air)
{
	for (unsigned int dac = 0; dac < air->dacs; dac++) {
		air->past[dac] = calloc(air->ring + air->chunk,
					frame_values(air, dac) * sizeof(int16_t));
		if (!air->past[dac])
			return sbdpd_no_memory();
	}
	air->observation = calloc(sbdpd_fast_clock_room(CHUNK_DAC_SAMPLES), 2 * sizeof(int16_t));
	return air->observation ? 0 : sbdpd_no_memory();
}

struct sbdpd_air *sbdpd_air_new(const struct sbdpd_amplifier *amplifier,
				const struct sbdpd_plan *plan,
				const struct sbdpd_simulation *simulation)
{
	struct sbdpd_air *air = calloc(1, sizeof(*air));

	if (!air) {
		sbdpd_no_memory();
		return NULL;
	}
	air->simulation = *simulation;
	air->random = simulation->seed;
	air->simulator = sbdpd_simulator_new(amplifier, plan, simulation);
	if (air->simulator) {
		lay_out(air, plan);
		if (!allocate(air))
			return air;
	}
	sbdpd_air_free(air);
	return NULL;
}

void sbdpd_air_free(struct sbdpd_air *air)
{
	if (!air)
		return;
	sbdpd_simulator_free(air->simulator);
	for (unsigned int dac = 0; dac < air->dacs; dac++)
		free(air->past[dac]);
	free(air->observation);
	free(air);
}

const struct sbdpd_sim_clock *sbdpd_air_clock(const struct sbdpd_air *air)
{
	return &air->clock;
}

size_t sbdpd_air_chunk(const struct sbdpd_air *air)
{
	return air->chunk;
}

void sbdpd_air_seek(struct sbdpd_air *air, uint64_t frame)
{
	air->oldest = frame;
	air->sent = frame;
	air->heard = frame;
}

static void copy_in(int16_t *to, const int16_t *data, size_t first, size_t values)
{
	if (data)
		memcpy(to, data + first, values * sizeof(*to));
	else
		memset(to, 0, values * sizeof(*to));
}

void sbdpd_air_send(struct sbdpd_air *air, const int16_t *data, size_t frames)
{
	size_t at = air->sent % air->ring, head = least(frames, air->ring - at), first = 0;

	for (unsigned int dac = 0; dac < air->dacs; dac++) {
		size_t values = frame_values(air, dac);

		copy_in(air->past[dac] + at * values, data, first, head * values);
		copy_in(air->past[dac], data, first + head * values, (frames - head) * values);
		first += frames * values;
	}
	air->sent += frames;
}

static double draw(struct sbdpd_air *air, double limit)
{
	return limit * sbdpd_random_uniform(&air->random);
}

static void plan_break(struct sbdpd_air *air, const struct sbdpd_air_capture *capture)
{
	double unit = BREAK_S * air->frame_rate_hz;

	air->break_at = air->heard + (uint64_t)(unit + draw(air, unit));
	air->overflow_frames = capture->overflow ? 8 + (uint64_t)draw(air, unit / 5) : 0;
	air->underrun_frames = capture->underrun ? 8 + (uint64_t)draw(air, unit / 5) : 0;
}

int sbdpd_air_start(struct sbdpd_air *air, const struct sbdpd_air_capture *capture)
{
	struct sbdpd_simulation loop = air->simulation;
	double delay = (loop.delay_s + draw(air, loop.delay_jitter_s)) * air->frame_rate_hz;

	/* Whole frames of the delay come from the past, and the simulator adds the rest. */
	air->lag = (uint64_t)delay;
	loop.delay_s = (delay - floor(delay)) / air->frame_rate_hz;
	loop.delay_jitter_s = 0;
	loop.gain_db += capture->gain_db;
	air->heard = air->sent - least(air->lag, air->sent - air->oldest);
	air->unsettled = SETTLE_SAMPLES;
	plan_break(air, capture);
	sbdpd_simulator_impair(air->simulator, capture->impairments);
	return sbdpd_simulator_configure(air->simulator, &loop) ?:
	       sbdpd_simulator_drift(air->simulator, capture->drift_gain_db,
				     capture->drift_phase_deg) ?:
	       sbdpd_simulator_start(air->simulator, capture->centre_hz, capture->rate_hz,
				     air->heard * air->clock.frame_samples[0]);
}

static size_t amplify(struct sbdpd_air *air, size_t at, size_t frames)
{
	const int16_t *separate[SBDPD_BANDS] = { 0 };

	for (unsigned int dac = 1; dac < air->dacs; dac++)
		separate[air->band[dac]] = air->past[dac] + at * frame_values(air, dac);
	return sbdpd_simulator_run(air->simulator, air->past[0] + at * frame_values(air, 0),
				   separate, frames * air->clock.frame_samples[0],
				   air->observation);
}

/* Runs up to @frames, which lie on one side of the break, and counts the samples received. */
static size_t advance(struct sbdpd_air *air, size_t frames)
{
	bool breaking = air->heard >= air->break_at, lost = breaking && air->overflow_frames;
	size_t at = air->heard % air->ring, count;

	if (breaking && air->underrun_frames) {
		frames = least(air->chunk, air->underrun_frames);
		air->underrun_frames -= frames;
		return amplify(air, air->ring, frames);
	}
	frames = least(frames, air->ring - at);
	if (lost) {
		frames = least(frames, air->overflow_frames);
		air->overflow_frames -= frames;
	}
	air->heard += frames;
	count = amplify(air, at, frames);
	return lost ? 0 : count;
}

bool sbdpd_air_receive(struct sbdpd_air *air, const int16_t **pairs, size_t *count)
{
	uint64_t frames;
	size_t dropped;

	if (air->heard + air->lag >= air->sent)
		return false;
	frames = least(air->sent - air->lag - air->heard, air->chunk);
	if (air->heard < air->break_at)
		frames = least(frames, air->break_at - air->heard);
	*count = advance(air, frames);
	dropped = least(*count, air->unsettled);
	air->unsettled -= dropped;
	*count -= dropped;
	*pairs = air->observation + 2 * dropped;
	return true;
}
