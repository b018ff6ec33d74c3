// SPDX-License-Identifier: GPL-2.0-only
/* The engine as a contender. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include <sbdpd/error.h>
#include <sbdpd/plan.h>

#include "bench.h"
#include "engine/state.h"

#define CALL_SAMPLES 2048

struct engine_state {
	struct sbdpd_predistorter *pd;
	size_t block_samples;
	size_t block_values;
	int16_t *in;
	int16_t *dac;
};

void *must(void *pointer)
{
	if (!pointer) {
		fprintf(stderr, "%s\n", *sbdpd_last_error() ? sbdpd_last_error() : strerror(errno));
		exit(1);
	}
	return pointer;
}

struct workload standard_workload(void)
{
	return (struct workload){
		.plan = {
			.dac_rate_hz = 61440000,
			.carrier_rate_hz = 1920000,
			.offset_hz = { 5000000, -5000000 },
			.width_hz = { 1080000, 1080000 },
		},
		.bands = 2,
		.order = 9,
		.taps = 2,
		.block_samples = 256,
	};
}

/* Every weight is set, so that the engine can skip none. */
struct sbdpd_coeffs workload_coeffs(const struct workload *workload)
{
	struct sbdpd_coeffs coeffs = { .mask = BIT(workload->bands) - 1, .peak = { 12000, 12000 } };

	for (unsigned int band = 0; band < workload->bands; band++) {
		coeffs.band[band].order = workload->order;
		coeffs.band[band].taps = workload->taps;
		for (int tap = 0; tap < (int)workload->taps; tap++)
			for (int term = 0; term < (int)sbdpd_terms(band, workload->order); term++)
				coeffs.band[band].weight[tap][term] = (struct sbdpd_weight){
					9000 - 1100 * term, 700 * (tap + 1)
				};
	}
	return coeffs;
}

/* About -16 dBFS. The engine's time does not depend on the spectrum. */
void fill_carriers(int16_t *values, size_t count)
{
	uint32_t state = 1;

	for (size_t n = 0; n < count; n++) {
		state = state * 1664525 + 1013904223;
		values[n] = (int16_t)((int32_t)state / 340000);
	}
}

/* For one tier with the carriers and im3, as stages.h has them. */
double workload_multiplies(const struct workload *workload)
{
	struct sbdpd_plan plan = workload->plan;
	unsigned int working, output = 0, phases;

	sbdpd_plan_check(&plan, 0);
	phases = plan.dac_rate_hz / plan.carrier_rate_hz / plan.oversampling[0];
	/* For each carrier: raising, mixing, its share of the cap, and normalising. */
	working = 2 * (2 * sbdpd_raise_filter(&plan, 0, plan.oversampling[0]).taps + 8 + 2 + 7);
	/* The monomials and the beat; then for each sub-band, u and its taps. */
	working += sbdpd_terms(0, workload->order) - 3 + 4;
	working += workload->bands *
		   (4 + workload->taps * (2 * sbdpd_terms(0, workload->order) + 4));
	for (unsigned int stream = 0; stream < SBDPD_STREAM(workload->bands); stream++)
		if (sbdpd_outlet_streams(&plan, stream))
			output += 4 * sbdpd_outlet_filter(&plan, stream).taps;
	return output + (double)working / phases;
}

static void run(struct contender *self)
{
	const struct engine_state *state = self->state;
	struct sbdpd_buffers buffers = { .in = state->in, .dac = state->dac };

	for (size_t done = 0; done < CALL_SAMPLES; done += state->block_samples) {
		sbdpd_predistorter_run(state->pd, &buffers, state->block_samples);
		buffers.in += state->block_values;
	}
}

struct contender engine_contender(const struct workload *workload, enum sbdpd_isa isa)
{
	size_t ratio = workload->plan.dac_rate_hz / workload->plan.carrier_rate_hz;
	size_t values = workload->plan.input == SBDPD_INPUT_COMPOSITE ? 2 * ratio : 4;
	struct engine_state *state = must(malloc(sizeof(*state)));
	struct sbdpd_coeffs coeffs = workload_coeffs(workload);
	struct contender contender = {
		.run = run,
		.state = state,
		.dac_samples = (double)ratio * CALL_SAMPLES,
	};

	*state = (struct engine_state){
		.pd = must(sbdpd_predistorter_new(&workload->plan)),
		.block_samples = workload->block_samples,
		.block_values = workload->block_samples * values,
		.in = must(malloc(CALL_SAMPLES * values * sizeof(int16_t))),
		.dac = must(aligned_alloc(64, ALIGN(workload->block_samples * ratio * 4, 64))),
	};
	if (sbdpd_predistorter_set_isa(state->pd, isa) ||
	    sbdpd_predistorter_update(state->pd, &coeffs, NULL, NULL))
		must(NULL);
	fill_carriers(state->in, CALL_SAMPLES * values);
	snprintf(contender.name, sizeof(contender.name), "engine, %s", sbdpd_isa_name(isa));
	return contender;
}

void engine_contender_free(struct contender *contender)
{
	struct engine_state *state = contender->state;

	sbdpd_predistorter_free(state->pd);
	free(state->in);
	free(state->dac);
	free(state);
}
