// SPDX-License-Identifier: GPL-2.0-only
/*
 * What learning costs on the standard workload: the CPU time of one step without the model
 * radio's own, the memory, and the captures that it takes. Fails if a target is missed.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include <sbdpd/generate.h>
#include <sbdpd/learner.h>
#include <sbdpd/simulator.h>

#include "bench.h"
#include "dsp/vector.h"

#define CAPTURE_S	4e-3
#define MAX_RATIO	20
#define MAX_MIB		64
#define WANTED_DB	40
#define MAX_STEPS	64

struct timed_radio {
	struct sbdpd_radio *model;
	double seconds;
};

static double cpu_seconds(void)
{
	return (double)clock() / CLOCKS_PER_SEC;
}

static int timed_set(void *context, const struct sbdpd_coeffs *coeffs,
		     const struct sbdpd_pilot *pilot)
{
	return sbdpd_radio_set(((struct timed_radio *)context)->model, coeffs, pilot);
}

static int timed_capture(void *context, const struct sbdpd_capture_request *request,
			 struct sbdpd_capture *capture)
{
	struct timed_radio *timed = context;
	double start = cpu_seconds();
	int err = sbdpd_radio_capture(timed->model, request, capture);

	timed->seconds += cpu_seconds() - start;
	return err;
}

static int16_t *make_input(size_t *samples)
{
	struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
	int16_t *input = NULL;

	for (size_t c = 0; c < 2; c++, carrier.seed++) {
		struct sbdpd_signal signal;

		must(sbdpd_generate(&signal, &carrier) ? NULL : &signal);
		input = input ?: must(calloc(signal.count, 4 * sizeof(*input)));
		sbdpd_to_ci16(signal.samples, input + 2 * c, 4, signal.count);
		*samples = signal.count;
		free(signal.samples);
	}
	return input;
}

static int by_size(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

/* Returns the median step's time over the capture's length. */
static double time_steps(struct sbdpd_learner *learner, struct timed_radio *timed)
{
	double ratio[MAX_STEPS];
	size_t steps = 0;

	for (int result = 1; result && steps < MAX_STEPS; steps++) {
		double start = cpu_seconds() - timed->seconds;

		result = sbdpd_learner_step(learner);
		must(result < 0 ? NULL : learner);
		ratio[steps] = (cpu_seconds() - timed->seconds - start) / CAPTURE_S;
	}
	qsort(ratio, steps, sizeof(*ratio), by_size);
	printf("one step on 4 ms: %.1f times as long; the slowest of %zu, %.1f (at most %d)\n",
	       ratio[steps / 2], steps, ratio[steps - 1], MAX_RATIO);
	return ratio[steps / 2];
}

static void print_convergence(const struct sbdpd_band_report *report, const char *name)
{
	size_t needed = 0;

	printf("%s, dB down after each capture:", name);
	for (size_t i = 1; i < report->points; i++) {
		double down_db = report->before.level_dbc - report->history[i].level_dbc;

		printf(" %.1f", down_db);
		needed = down_db < WANTED_DB ? 0 : needed ?: i;
	}
	printf(needed ? "; %d dB takes %zu\n" : "; %d dB is not reached\n", WANTED_DB, needed);
}

int main(void)
{
	static const struct sbdpd_radio_ops ops = { .set = timed_set, .capture = timed_capture };
	struct sbdpd_amplifier *amplifier = must(sbdpd_amplifier_open("ninth"));
	struct sbdpd_learn_options options = { .capture_s = CAPTURE_S };
	struct sbdpd_plan plan = standard_workload().plan;
	struct timed_radio timed = { 0 };
	struct sbdpd_learner *learner;
	struct sbdpd_radio *radio;
	struct rusage usage;
	double ratio, mib;
	size_t samples;
	int16_t *input = make_input(&samples);

	timed.model = must(sbdpd_radio_new_model(&plan, input, samples, amplifier, NULL));
	radio = must(sbdpd_radio_new(&plan, &ops, &timed));
	learner = must(sbdpd_learner_new(radio, &options));
	ratio = time_steps(learner, &timed);
	getrusage(RUSAGE_SELF, &usage);
	mib = (double)usage.ru_maxrss / 1024;
	printf("peak memory, the model's included: %.1f MiB (under %d)\n", mib, MAX_MIB);
	print_convergence(sbdpd_learner_report(learner, SBDPD_IM3_UPPER), "im3+");
	print_convergence(sbdpd_learner_report(learner, SBDPD_IM3_LOWER), "im3-");

	sbdpd_learner_free(learner);
	sbdpd_radio_free(radio);
	sbdpd_radio_free(timed.model);
	sbdpd_amplifier_free(amplifier);
	free(input);
	return ratio > MAX_RATIO || mib >= MAX_MIB;
}
