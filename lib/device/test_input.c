// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>
#include <sbdpd/sender.h>

#include "core/error.h"
#include "dsp/vector.h"

/* The generator needs room for its skirts, which a plan need not leave. */
#define WIDEST_SHARE 0.9

static ssize_t make_carriers(int16_t **values, const struct sbdpd_plan *plan,
			     struct sbdpd_test_carrier carrier)
{
	size_t stride = 2UL * sbdpd_plan_carriers(plan);
	struct sbdpd_signal signal = { 0 };

	carrier.rate_hz = plan->carrier_rate_hz;
	for (unsigned int c = 0; c < sbdpd_plan_carriers(plan); c++, carrier.seed++) {
		int err;

		carrier.width_hz = fmin(plan->width_hz[c], WIDEST_SHARE * carrier.rate_hz);
		err = sbdpd_generate(&signal, &carrier);
		if (err)
			return err;
		if (!c)
			*values = calloc(signal.count, stride * sizeof(**values));
		if (*values)
			sbdpd_to_ci16(signal.samples, *values + 2UL * c, stride, signal.count);
		free(signal.samples);
		if (!*values)
			return sbdpd_no_memory();
	}
	return (ssize_t)signal.count;
}

/* Each lap overwrites the last, until the filters hold nothing but the waveform. */
static ssize_t combine(int16_t **values, size_t samples, struct sbdpd_plan plan)
{
	struct sbdpd_buffers buffers = { .in = *values };
	struct sbdpd_predistorter *mixer;
	struct sbdpd_timing timing;

	plan.input = sbdpd_plan_carriers(&plan) == 2 ? SBDPD_INPUT_CARRIERS : SBDPD_INPUT_SINGLE;
	plan.separate = 0;
	mixer = sbdpd_predistorter_new(&plan);
	if (!mixer)
		return -errno;
	timing = sbdpd_plan_timing(&plan);
	buffers.dac = calloc(samples, 2 * sizeof(**values) * timing.ratio);
	for (size_t done = 0; buffers.dac && done < samples + timing.tail_samples; done += samples)
		sbdpd_predistorter_run(mixer, &buffers, samples);
	sbdpd_predistorter_free(mixer);
	free(*values);
	*values = buffers.dac;
	return *values ? (ssize_t)samples : sbdpd_no_memory();
}

ssize_t sbdpd_test_input(int16_t **values, const struct sbdpd_plan *plan,
			 const struct sbdpd_test_carrier *carrier)
{
	ssize_t samples;

	*values = NULL;
	samples = make_carriers(values, plan, *carrier);
	if (samples > 0 && sbdpd_plan_is_composite(plan))
		samples = combine(values, samples, *plan);
	if (samples < 0) {
		free(*values);
		*values = NULL;
	}
	return samples;
}
