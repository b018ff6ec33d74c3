// SPDX-License-Identifier: GPL-2.0-only
/* The engine as a contender. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include <sbdpd/correction.h>
#include <sbdpd/error.h>
#include <sbdpd/plan.h>

#include "bench.h"
#include "engine/state.h"

#define CALL_SAMPLES 2048

struct engine_state {
	struct engine_calls calls;
	size_t block_samples;
	size_t block_values;
	struct sbdpd_buffers buffers;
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

struct workload wide_workload(enum sbdpd_input input)
{
	return (struct workload){
		.plan = {
			.dac_rate_hz = 122880000,
			.carrier_rate_hz = 30720000,
			.width_hz = { 18000000 },
			.input = input,
		},
		.order = WIDE_DEGREE + 1,
		.taps = WIDE_TAPS,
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

/* Every power of one magnitude, or every even one of two, up to @degree. */
static void add_band(struct sbdpd_correction *correction, unsigned int band, unsigned int degree,
		     unsigned int taps)
{
	struct sbdpd_band_terms *terms = &correction->band[band];
	unsigned int stride = band == SBDPD_IM1 ? 1 : 2;

	correction->mask |= BIT(band);
	for (int tap = 0; tap < (int)taps; tap++)
		for (unsigned int near = 0; near <= degree; near += stride)
			for (unsigned int far = 0; far <= (stride - 1) * (degree - near); far += 2)
				terms->term[terms->count++] = (struct sbdpd_basis_term){
					.delay = (int8_t)tap,
					.near_power = near,
					.far_power = far,
					.weight = { 9000 - 1100 * (int)(near + far),
						    700 * (tap + 1) },
				};
}

static struct sbdpd_correction *workload_correction(const struct workload *workload)
{
	struct sbdpd_correction *correction = must(sbdpd_correction_new(NULL));
	struct sbdpd_coeffs coeffs = workload_coeffs(workload);

	sbdpd_correction_from_view(correction, &coeffs);
	correction->peak[SBDPD_PEAK_OF_SUM] = coeffs.peak[0];
	if (sbdpd_plan_carriers(&workload->plan) == 1)
		add_band(correction, SBDPD_IM1, workload->order - 1, workload->taps);
	for (int side = 0; workload->shoulders && side < 2; side++)
		add_band(correction, SBDPD_IM1_UPPER + side, workload->order - 1, workload->taps);
	return correction;
}

static void run(struct contender *self)
{
	const struct engine_state *state = self->state;
	struct sbdpd_buffers buffers = state->buffers;

	for (size_t done = 0; done < CALL_SAMPLES; done += state->block_samples) {
		state->calls.run(state->calls.pd, &buffers, state->block_samples);
		buffers.in += state->block_values;
	}
}

struct contender contender_of(const struct workload *workload, struct engine_calls calls)
{
	size_t ratio = workload->plan.dac_rate_hz / workload->plan.carrier_rate_hz;
	size_t values = sbdpd_plan_input_values(&workload->plan), block = workload->block_samples;
	int16_t *in = must(malloc(CALL_SAMPLES * values * sizeof(int16_t)));
	struct engine_state *state = must(malloc(sizeof(*state)));

	*state = (struct engine_state){
		.calls = calls,
		.block_samples = block,
		.block_values = block * values,
		.buffers.in = in,
		.buffers.dac = must(aligned_alloc(64, ALIGN(block * ratio * 4, 64))),
		.buffers.carriers = workload->reference ? must(malloc(block * 8)) : NULL,
	};
	fill_carriers(in, CALL_SAMPLES * values);
	return (struct contender){
		.run = run, .state = state, .dac_samples = (double)ratio * CALL_SAMPLES,
	};
}

struct contender engine_contender(const struct workload *workload, enum sbdpd_isa isa)
{
	struct sbdpd_predistorter *pd = must(sbdpd_predistorter_new(&workload->plan));
	struct sbdpd_correction *correction = workload_correction(workload);
	struct contender contender = contender_of(workload, (struct engine_calls){
		pd, sbdpd_predistorter_run, sbdpd_predistorter_free,
	});

	if (sbdpd_predistorter_set_isa(pd, isa) ||
	    sbdpd_predistorter_set_correction(pd, correction, NULL, NULL))
		must(NULL);
	sbdpd_correction_free(correction);
	snprintf(contender.name, sizeof(contender.name), "engine, %s", sbdpd_isa_name(isa));
	return contender;
}

void engine_contender_free(struct contender *contender)
{
	struct engine_state *state = contender->state;

	state->calls.free(state->calls.pd);
	free((void *)state->buffers.in);
	free(state->buffers.dac);
	free(state->buffers.carriers);
	free(state);
}
