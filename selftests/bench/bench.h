/* SPDX-License-Identifier: GPL-2.0-only */
/* What the speed benchmarks share. */
#ifndef SBDPD_BENCH_H
#define SBDPD_BENCH_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/predistorter.h>

/* Something to time. One call of @run makes @dac_samples. */
struct contender {
	char name[48];
	void (*run)(struct contender *self);
	void *state;
	double dac_samples;
	double best_seconds;
};

/* Times them in turn, over and over, and keeps each one's best in CPU time. */
void race(struct contender *contenders, size_t count, unsigned int rounds);

static inline double rate_of(const struct contender *contender)
{
	return contender->dac_samples / contender->best_seconds;
}

/* The core's clock, from a chain of instructions whose latency is known; 0 if unknown. */
double clock_hz(void);
/* The 16-bit multiplications in a second that the core can do at most with @isa, or 0. */
double multiply_peak(enum sbdpd_isa isa);

struct workload {
	struct sbdpd_plan plan;
	unsigned int bands;
	unsigned int order;
	unsigned int taps;
	/* im1+ and im1- are on too, with the same order and taps. */
	bool shoulders;
	/* The carriers are kept, as the driver keeps them for the reference tap. */
	bool reference;
	/* Carrier samples in each call. */
	size_t block_samples;
};

/* Two carriers of 1.08 MHz at 5 MHz on either side, and im3 on both, at 61.44 MS/s. */
struct workload standard_workload(void);

enum { WIDE_DEGREE = 6, WIDE_TAPS = 3 };

/* One carrier of 18 MHz at 30.72 MS/s, or as part of a composite, and a DAC at 122.88 MS/s. */
struct workload wide_workload(enum sbdpd_input input);
struct sbdpd_coeffs workload_coeffs(const struct workload *workload);
void fill_carriers(int16_t *values, size_t count);
/* The multiplications that the engine's stages need for each DAC sample. */
double workload_multiplies(const struct workload *workload);

struct engine_calls {
	struct sbdpd_predistorter *pd;
	typeof(&sbdpd_predistorter_run) run;
	typeof(&sbdpd_predistorter_free) free;
};

struct contender contender_of(const struct workload *workload, struct engine_calls calls);
struct contender engine_contender(const struct workload *workload, enum sbdpd_isa isa);
/* The standard workload in the shared library at @path. */
struct contender before_contender(const char *path, enum sbdpd_isa isa);
void engine_contender_free(struct contender *contender);

/* The standard workload as a user would write it. */
struct contender peer_contender(void);
struct contender direct_contender(void);
/* The wide one likewise. */
struct contender wide_contender(bool composite);

/* Writes the files for apply_run() here, and returns how many DAC samples they make. */
double apply_prepare(const struct workload *workload, size_t samples);

struct apply_cost {
	double seconds;
	double memory_mib;
};

struct apply_cost apply_run(const char *sbdpd, enum sbdpd_isa isa, bool piped);

void *must(void *pointer);

#endif
