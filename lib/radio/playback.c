// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/rate.h"
#include "radio/playback.h"

#define CHUNK_SAMPLES		256
#define MIN_SAMPLES		512
/* The most working samples in which the carriers' levels are looked for. */
#define SURVEY_SAMPLES		(1 << 19)
/* Input that stays below this many counts is silence. */
#define SILENT_COUNTS		16
#define FLAT_SHARE		0.8

int sbdpd_playback_init(struct sbdpd_playback *playback, const struct sbdpd_plan *plan,
			const int16_t *input, size_t samples)
{
	int err;

	playback->plan = *plan;
	err = sbdpd_plan_check(&playback->plan, 0);
	if (err)
		return err;
	if (samples < MIN_SAMPLES)
		return sbdpd_fail(EINVAL,
				  "the carriers are too short: %zu samples, where %d are needed",
				  samples, MIN_SAMPLES);
	playback->timing = sbdpd_plan_timing(&playback->plan);
	playback->input = input;
	playback->samples = samples;
	playback->wanted = SIZE_MAX;
	playback->stride = sbdpd_plan_input_values(&playback->plan);
	playback->pd = sbdpd_predistorter_new(&playback->plan);
	return playback->pd ? 0 : -errno;
}

static void free_output(struct sbdpd_buffers *out)
{
	free(out->dac);
	free(out->carriers);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		free(out->separate[band]);
	*out = (struct sbdpd_buffers){ 0 };
}

void sbdpd_playback_release(struct sbdpd_playback *playback)
{
	free_output(&playback->out);
	sbdpd_predistorter_free(playback->pd);
}

int sbdpd_playback_set(void *context, const struct sbdpd_correction *correction,
		       const struct sbdpd_pilot *pilot)
{
	struct sbdpd_playback *playback = context;

	sbdpd_predistorter_seek(playback->pd, 0);
	return sbdpd_predistorter_set_correction(playback->pd, correction, pilot, NULL);
}

static bool is_loud(const struct sbdpd_playback *playback, size_t first)
{
	const int16_t *x = playback->input + first * playback->stride;
	bool loud[2] = { false, false };

	for (size_t i = 0; i < CHUNK_SAMPLES * playback->stride; i++)
		loud[i / 2 & 1] |= abs(x[i]) > SILENT_COUNTS;
	return loud[0] && loud[1];
}

/* Silence would only waste time on air. The stretch never wraps, for a seam would splatter. */
static size_t choose_start(const struct sbdpd_playback *playback, size_t wanted, size_t count)
{
	size_t last = playback->samples - count, start = wanted;

	for (size_t tried = 0; tried < playback->samples; tried += CHUNK_SAMPLES) {
		if (start + CHUNK_SAMPLES > playback->samples)
			start = 0;
		if (is_loud(playback, start))
			break;
		start += CHUNK_SAMPLES;
	}
	return start < last ? start : last;
}

static int make_room(struct sbdpd_playback *playback, size_t samples, bool carriers_only)
{
	struct sbdpd_buffers *out = &playback->out;
	size_t pair = 2 * sizeof(int16_t);

	free_output(out);
	playback->out_samples = samples;
	out->carriers = calloc(samples, 2 * pair);
	out->dac = calloc(carriers_only ? CHUNK_SAMPLES : samples, playback->timing.ratio * pair);
	for (unsigned int band = 0; band < SBDPD_BANDS && !carriers_only; band++) {
		if (!(playback->plan.separate >> band & 1))
			continue;
		out->separate[band] = calloc(samples, playback->plan.oversampling[band / 2] * pair);
		if (!out->separate[band])
			return sbdpd_no_memory();
	}
	return out->carriers && out->dac ? 0 : sbdpd_no_memory();
}

static int run(struct sbdpd_playback *playback, size_t start, size_t count, bool carriers_only)
{
	int16_t *silence = calloc(CHUNK_SAMPLES * playback->stride, sizeof(*silence));
	const uint32_t *oversampling = playback->plan.oversampling;
	struct sbdpd_buffers at = playback->out;

	if (!silence)
		return sbdpd_no_memory();
	sbdpd_predistorter_seek(playback->pd, start);
	for (size_t done = 0, part; done < playback->out_samples; done += part) {
		part = (done < count ? count : playback->out_samples) - done;
		part = part < CHUNK_SAMPLES ? part : CHUNK_SAMPLES;
		at.in = done < count ? playback->input + (start + done) * playback->stride :
			silence;
		sbdpd_predistorter_run(playback->pd, &at, part);
		at.carriers += 4 * part;
		at.dac += carriers_only ? 0 : 2 * part * playback->timing.ratio;
		for (unsigned int band = 0; band < SBDPD_BANDS; band++)
			if (at.separate[band])
				at.separate[band] += 2 * part * oversampling[band / 2];
	}
	free(silence);
	return 0;
}

static double choose_rate(uint32_t dac_rate_hz, double width_hz, double max_rate_hz)
{
	uint32_t divisor = sbdpd_rate_divisor(dac_rate_hz, width_hz / FLAT_SHARE, max_rate_hz,
					      1 << 16, false);

	return divisor ? (double)dac_rate_hz / divisor : 0;
}

int sbdpd_playback_render(struct sbdpd_playback *playback,
			  const struct sbdpd_capture_request *request, double max_rate_hz,
			  struct sbdpd_capture *capture)
{
	size_t tail = playback->timing.tail_samples, *next = &playback->next[request->band], start;
	double wanted = round(request->duration_s * playback->plan.carrier_rate_hz) - (double)tail;
	size_t count;
	int err;

	capture->centre_hz = request->centre_hz;
	capture->rate_hz = choose_rate(playback->plan.dac_rate_hz, request->width_hz, max_rate_hz);
	if (!capture->rate_hz)
		return sbdpd_fail(EINVAL,
				  "no rate up to %.6g Hz divides the DAC's; allow a higher one",
				  max_rate_hz);
	if (request->reference_only)
		wanted = fmax(wanted, (double)SURVEY_SAMPLES / playback->plan.oversampling[0]);
	count = (size_t)fmin(fmax(wanted, MIN_SAMPLES), (double)playback->samples);
	if (playback->wanted != SIZE_MAX) {
		start = (size_t)fmin((double)playback->wanted, (double)(playback->samples - count));
		playback->wanted = SIZE_MAX;
	} else {
		start = choose_start(playback, *next, count);
		if (!request->reference_only)
			*next = start + count;
	}

	err = make_room(playback, count + tail, request->reference_only);
	if (!err)
		err = run(playback, start, count, request->reference_only);
	if (err)
		return err;
	playback->start = start;
	capture->first_sample = start;
	capture->carriers = playback->out.carriers;
	capture->carrier_samples = count;
	/* Cutting the input splatters, and carriers recovered from a cut ring for longer. */
	if (playback->timing.split_samples && count > 8 * (size_t)playback->timing.split_samples) {
		size_t edge = 2 * (size_t)playback->timing.split_samples;

		capture->first_sample += edge;
		capture->carriers += 4 * edge;
		capture->carrier_samples -= edge;
	}
	return 0;
}
