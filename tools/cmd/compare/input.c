// SPDX-License-Identifier: GPL-2.0-only
/* The plan and the carriers of sbdpd compare: the user's, or those of the paper's tables. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include <sbdpd/generate.h>

#include "cmd/compare/compare.h"
#include "shared/input.h"
#include "shared/plan.h"

#define OFFSET_HZ	10000000
#define WIDTH_HZ	1000000
#define LTE_RATE_HZ	1920000U
/* Half is learnt from, and half judges. */
#define SECONDS		0.02
/* The built-in carriers' peaks stay within this share of the model's range. */
#define RANGE_SHARE	0.95

/* The lowest of LTE's rates that holds the sub-bands, and the carriers at their own rate. */
static uint32_t choose_dac_rate(struct sbdpd_plan plan, uint32_t mask)
{
	uint32_t step = plan.carrier_rate_hz ? plan.carrier_rate_hz : LTE_RATE_HZ;
	double edge_hz = 0;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		int k = mask >> band & 1 ? SBDPD_BAND_K(band) : 0;

		edge_hz = fmax(edge_hz, fmax(labs(plan.offset_hz[0]), labs(plan.offset_hz[1])) +
			       k * fabs((double)plan.offset_hz[0] - plan.offset_hz[1]) +
			       (k + 0.5) * fmax(plan.width_hz[0], plan.width_hz[1]));
	}
	while ((step < 64 * LTE_RATE_HZ || step < edge_hz / 0.45) && step < UINT32_MAX / 2)
		step *= 2;
	return step;
}

static uint32_t choose_carrier_rate(const struct sbdpd_plan *plan)
{
	double least_hz = 1.5 * fmax(plan->width_hz[0], plan->width_hz[1]);
	uint32_t ratio = 64;

	while (ratio > 1 && (plan->dac_rate_hz % ratio || plan->dac_rate_hz < least_hz * ratio))
		ratio /= 2;
	return plan->dac_rate_hz / ratio;
}

static void store(const struct sbdpd_signal carriers[2], const struct sbdpd_amplifier_info *model,
		  int16_t *input)
{
	double range = RANGE_SHARE * model->max_amplitude / pow(10, model->drive_db / 20);
	double peak = 0, gain;

	for (size_t n = 0; n < carriers[0].count; n++)
		peak = fmax(peak, cabsf(carriers[0].samples[n]) + cabsf(carriers[1].samples[n]));
	gain = fmin(1, range / peak);
	if (gain < 1)
		cli_note("The carriers are lowered by %.1f dB to stay within the model's range.",
			 -20 * log10(gain));
	for (size_t n = 0; n < 2 * carriers[0].count; n++) {
		float complex x = carriers[n % 2].samples[n / 2];

		input[2 * n] = (int16_t)lrint(crealf(x) * gain * 32768);
		input[2 * n + 1] = (int16_t)lrint(cimagf(x) * gain * 32768);
	}
}

static int generate(const struct compare_result *result, int16_t **input, size_t *samples)
{
	struct sbdpd_signal carriers[2] = {};
	int status = CLI_OK;

	for (unsigned int c = 0; !status && c < 2; c++) {
		struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;

		carrier.rate_hz = result->plan.carrier_rate_hz;
		carrier.width_hz = result->plan.width_hz[c];
		carrier.seconds = SECONDS;
		carrier.seed = c + 1;
		if (sbdpd_generate(&carriers[c], &carrier))
			status = cli_fail_library();
	}
	*samples = carriers[0].count;
	*input = status ? NULL : calloc(*samples, 4 * sizeof(**input));
	if (*input)
		store(carriers, sbdpd_amplifier_describe(result->amplifier), *input);
	else if (!status)
		status = cli_fail("out of memory");
	free(carriers[0].samples);
	free(carriers[1].samples);
	return status;
}

static int use_built_in(struct compare_result *result, int16_t **input, size_t *samples)
{
	struct sbdpd_plan *plan = &result->plan;

	*plan = (struct sbdpd_plan){ .offset_hz = { OFFSET_HZ, -OFFSET_HZ },
				     .width_hz = { WIDTH_HZ, WIDTH_HZ } };
	cli_plan_overlay(plan);
	if (!plan->dac_rate_hz)
		plan->dac_rate_hz = choose_dac_rate(*plan, result->mask);
	if (!plan->carrier_rate_hz)
		plan->carrier_rate_hz = choose_carrier_rate(plan);
	return cli_plan(plan, NULL, result->mask) ?: generate(result, input, samples);
}

static int use_files(struct compare_result *result, int16_t **input, size_t *samples)
{
	struct sbdpd_plan *plan = &result->plan;
	struct sbdpd_source *source = NULL;
	int status = cli_source_open(&source);
	ssize_t count;

	if (!cli_given("composite")) {
		*plan = (struct sbdpd_plan){ .offset_hz = { OFFSET_HZ, -OFFSET_HZ } };
		cli_plan_overlay(plan);
		plan->dac_rate_hz = choose_dac_rate(*plan, result->mask);
	}
	status = status ?: cli_plan(plan, source, result->mask);
	if (!status) {
		count = sbdpd_source_load(source, input,
					  (size_t)ceil(SECONDS * plan->carrier_rate_hz));
		status = count < 0 ? cli_fail_library() : cli_source_confirm(source);
		*samples = count;
	}
	cli_source_close(source);
	return status;
}

int compare_input(struct compare_result *result, int16_t **input, size_t *samples)
{
	return (cli_input_given() ? use_files : use_built_in)(result, input, samples);
}
