// SPDX-License-Identifier: LGPL-2.1-or-later
/* A radio made of the engine, an amplifier model and the simulated receiver. */
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "radio/model.h"
#include "radio/playback.h"
#include "radio/radio.h"
#include "sim/impairments.h"
#include "sim/simulator.h"

struct model {
	struct sbdpd_playback playback;
	struct sbdpd_simulator *simulator;
	double max_delay_s;
	float *observation;
};

/* Returns how many samples came, with silence sent after the stream to wait out the delay. */
static size_t transmit(struct model *model, const int16_t *silence, size_t wait)
{
	const struct sbdpd_playback *playback = &model->playback;
	const int16_t *const *separate = (const int16_t *const *)playback->out.separate;
	size_t ratio = playback->timing.ratio, count;

	count = sbdpd_simulator_receive(model->simulator, playback->out.dac, separate,
					playback->out_samples * ratio, model->observation);
	for (size_t i = 0; i < wait; i++)
		count += sbdpd_simulator_receive(model->simulator, silence, NULL, ratio,
						 model->observation + 2 * count);
	return count;
}

static int observe(struct model *model, bool holds_carriers, struct sbdpd_capture *capture)
{
	static const int16_t silence[2 * SBDPD_MAX_RATIO];
	const struct sbdpd_playback *playback = &model->playback;
	double carrier_rate_hz = playback->plan.carrier_rate_hz;
	size_t wait = (size_t)((model->max_delay_s + 64 / capture->rate_hz) * carrier_rate_hz);
	size_t room = sbdpd_fast_clock_room((size_t)((double)(playback->out_samples + wait) *
						     capture->rate_hz / carrier_rate_hz) +
					    SBDPD_MAX_RATIO);

	free(model->observation);
	model->observation = calloc(2 * room, sizeof(*model->observation));
	if (!model->observation)
		return sbdpd_no_memory();
	capture->observation = model->observation;
	capture->observed_samples = transmit(model, silence, wait);
	capture->full_scale = sbdpd_simulator_convert(model->simulator, model->observation,
						      capture->observed_samples, holds_carriers);
	return 0;
}

static int model_capture(void *context, const struct sbdpd_capture_request *request,
			 struct sbdpd_capture *capture)
{
	struct model *model = context;
	struct sbdpd_playback *playback = &model->playback;
	int err = sbdpd_playback_render(playback, request, playback->plan.dac_rate_hz, capture);

	if (err || request->reference_only)
		return err;
	err = sbdpd_simulator_start(model->simulator, capture->centre_hz, capture->rate_hz,
				    playback->start * playback->timing.ratio);
	return err ?: observe(model, request->band >= SBDPD_BANDS, capture);
}

static void model_release(void *context)
{
	struct model *model = context;

	sbdpd_playback_release(&model->playback);
	sbdpd_simulator_free(model->simulator);
	free(model->observation);
	free(model);
}

struct sbdpd_radio *sbdpd_model_radio(const struct sbdpd_plan *plan, const int16_t *input,
				      size_t samples, const struct sbdpd_amplifier *amplifier,
				      const struct sbdpd_simulation *simulation,
				      struct sbdpd_simulator **simulator)
{
	static const struct sbdpd_radio_kind kind = {
		.set = sbdpd_playback_set,
		.capture = model_capture,
		.release = model_release,
	};
	struct sbdpd_simulation loop = simulation ? *simulation : sbdpd_simulation_clean();
	struct model *model = calloc(1, sizeof(*model));
	int err;

	if (!model) {
		sbdpd_no_memory();
		return NULL;
	}
	model->max_delay_s = loop.delay_s + loop.delay_jitter_s + fabs(loop.separate_delay_s);
	model->simulator = sbdpd_simulator_new(amplifier, plan, &loop);
	*simulator = model->simulator;
	err = *simulator ? sbdpd_playback_init(&model->playback, plan, input, samples) : -errno;
	if (!err)
		return sbdpd_radio_new_kind(plan, &kind, model);
	model_release(model);
	errno = -err;
	return NULL;
}

struct sbdpd_radio *sbdpd_radio_new_impaired(const struct sbdpd_plan *plan, const int16_t *input,
					     size_t samples,
					     const struct sbdpd_amplifier *amplifier,
					     const struct sbdpd_simulation *simulation,
					     const struct sbdpd_impairments *impairments)
{
	struct sbdpd_simulator *simulator;
	struct sbdpd_radio *radio = sbdpd_model_radio(plan, input, samples, amplifier, simulation,
						      &simulator);

	if (radio)
		sbdpd_simulator_impair(simulator, impairments);
	return radio;
}

struct sbdpd_radio *sbdpd_radio_new_model(const struct sbdpd_plan *plan, const int16_t *input,
					  size_t samples, const struct sbdpd_amplifier *amplifier,
					  const struct sbdpd_simulation *simulation)
{
	return sbdpd_radio_new_impaired(plan, input, samples, amplifier, simulation, NULL);
}
