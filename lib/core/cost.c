// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a correction costs on this machine. */
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>
#include <sbdpd/predistorter.h>

#include "core/error.h"

/* A block is a whole number of the engine's chunks. */
#define BLOCK_SAMPLES	256
#define TURN_SECONDS	0.0003
#define TURNS		8
#define MOST_SECONDS	0.004

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Whatever else the machine does can only add to a turn, so the best one counts. */
static double block_seconds(struct sbdpd_predistorter *pd, const struct sbdpd_buffers *buffers)
{
	double end = cpu_seconds() + MOST_SECONDS, best = INFINITY, now = 0;
	unsigned int blocks = 1;

	for (unsigned int turn = 0; turn < TURNS && (turn < 2 || now < end); turn++) {
		double start = cpu_seconds();

		for (unsigned int n = 0; n < blocks; n++)
			sbdpd_predistorter_run(pd, buffers, BLOCK_SAMPLES);
		now = cpu_seconds();
		best = fmin(best, (now - start) / blocks);
		blocks = 1 + (unsigned int)(TURN_SECONDS / fmax(best, 1e-6));
	}
	return best;
}

/* As in the driver, the carriers are kept for the reference tap. */
static double measure(struct sbdpd_predistorter *pd, const struct sbdpd_plan *plan)
{
	size_t in = sbdpd_plan_input_values(plan), dac = 2UL * sbdpd_plan_timing(plan).ratio;
	int16_t *values = malloc(BLOCK_SAMPLES * (in + dac + 4) * sizeof(*values));
	uint32_t noise = 1;
	double seconds;

	if (!values)
		return sbdpd_no_memory();
	/* At an eighth of full scale, as real carriers are, so that the limiters seldom act. */
	for (size_t n = 0; n < BLOCK_SAMPLES * in; n++) {
		noise = noise * 1664525 + 1013904223;
		values[n] = (int16_t)((int32_t)noise >> 19);
	}
	seconds = block_seconds(pd, &(struct sbdpd_buffers){
		.in = values,
		.dac = values + BLOCK_SAMPLES * in,
		.carriers = values + BLOCK_SAMPLES * (in + dac),
	});
	free(values);
	return seconds / BLOCK_SAMPLES * sbdpd_plan_carrier_rate(plan);
}

double sbdpd_correction_cpu_share(const struct sbdpd_correction *correction,
				  const struct sbdpd_plan *plan)
{
	struct sbdpd_predistorter *pd = sbdpd_predistorter_new(plan);
	double share;
	int err;

	if (!pd)
		return -errno;
	err = sbdpd_predistorter_set_correction(pd, correction, NULL, NULL);
	share = err ?: measure(pd, plan);
	sbdpd_predistorter_free(pd);
	return share;
}
