// SPDX-License-Identifier: GPL-2.0-only
/*
 * What learning costs on the standard workload: the CPU time of one step without the model
 * radio's own, the memory, and the captures that it takes. Fails if a target is missed.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include <sbdpd/generate.h>
#include <sbdpd/learner.h>
#include <sbdpd/plan.h>
#include <sbdpd/simulator.h>

#include "bench.h"
#include "dsp/vector.h"
#include "radio/radio.h"

#define CAPTURE_S	4e-3
#define MAX_RATIO	20
#define MAX_MIB		64
#define WANTED_DB	40
#define MAX_STEPS	256

struct timed_radio {
	struct sbdpd_radio *model;
	double seconds;
	unsigned int band;
};

static double cpu_seconds(void)
{
	return (double)clock() / CLOCKS_PER_SEC;
}

static int timed_set(void *context, const struct sbdpd_correction *correction,
		     const struct sbdpd_pilot *pilot)
{
	return sbdpd_radio_set_correction(((struct timed_radio *)context)->model, correction,
					  pilot);
}

static int timed_capture(void *context, const struct sbdpd_capture_request *request,
			 struct sbdpd_capture *capture)
{
	struct timed_radio *timed = context;
	double start = cpu_seconds();
	int err = sbdpd_radio_capture(timed->model, request, capture);

	timed->seconds += cpu_seconds() - start;
	timed->band = request->band;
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

/* Each step's time over the capture's length. */
struct steps {
	double ratio[MAX_STEPS];
	size_t count;
};

/* Returns the median. */
static double print_steps(struct steps *steps, const char *kind)
{
	if (!steps->count)
		return 0;
	qsort(steps->ratio, steps->count, sizeof(*steps->ratio), by_size);
	printf("a step on 4 ms of %s: %.1f times as long (at most %d); slowest of %zu, %.1f\n",
	       kind, steps->ratio[steps->count / 2], MAX_RATIO, steps->count,
	       steps->ratio[steps->count - 1]);
	return steps->ratio[steps->count / 2];
}

/* The two kinds of step are judged apart, or the many cheap ones would hide the others. */
static double time_steps(struct sbdpd_learner *learner, struct timed_radio *timed)
{
	struct steps kinds[2] = {};
	double spurs;

	for (int result = 1, n = 0; result && n < MAX_STEPS; n++) {
		double start = cpu_seconds() - timed->seconds;
		struct steps *steps;

		result = sbdpd_learner_step(learner);
		must(result < 0 ? NULL : learner);
		steps = &kinds[timed->band >= SBDPD_BANDS];
		steps->ratio[steps->count++] = (cpu_seconds() - timed->seconds - start) / CAPTURE_S;
	}
	spurs = print_steps(&kinds[0], "a spur");
	return fmax(spurs, print_steps(&kinds[1], "the carriers"));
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

/* Returns whether it met both targets. */
static bool learn(const struct sbdpd_plan *plan, const int16_t *input, size_t samples, bool all)
{
	static const struct sbdpd_radio_kind kind = { .set = timed_set, .capture = timed_capture };
	struct sbdpd_amplifier *amplifier = must(sbdpd_amplifier_open("ninth"));
	struct sbdpd_learn_options options = {
		.mask = all ? SBDPD_SUBBANDS_ALL : 0,
		.flags = all ? SBDPD_LEARN_ANY_TERMS : 0,
		.capture_s = CAPTURE_S,
	};
	struct timed_radio timed = {
		.model = must(sbdpd_radio_new_model(plan, input, samples, amplifier, NULL)),
	};
	struct sbdpd_radio *radio = must(sbdpd_radio_new_kind(plan, &kind, &timed));
	struct sbdpd_learner *learner = must(sbdpd_learner_new(radio, &options));
	struct rusage usage;
	double ratio, mib;

	printf("\nLearning %s\n", all ? "all" : "im3");
	ratio = time_steps(learner, &timed);
	getrusage(RUSAGE_SELF, &usage);
	mib = (double)usage.ru_maxrss / 1024;
	printf("peak memory, the model's included: %.1f MiB (under %d)\n", mib, MAX_MIB);
	for (unsigned int band = 0; !all && band <= SBDPD_IM3_LOWER; band++)
		print_convergence(sbdpd_learner_report(learner, band), sbdpd_band_name(band));

	sbdpd_learner_free(learner);
	sbdpd_radio_free(radio);
	sbdpd_radio_free(timed.model);
	sbdpd_amplifier_free(amplifier);
	return ratio <= MAX_RATIO && mib < MAX_MIB;
}

/* The peak of memory never falls, so the smaller job goes first. */
int main(void)
{
	struct sbdpd_plan plan = standard_workload().plan;
	size_t samples;
	int16_t *input = make_input(&samples);
	bool met = learn(&plan, input, samples, false);

	met &= learn(&plan, input, samples, true);
	free(input);
	return !met;
}
