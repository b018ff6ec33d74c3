// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "learn/baseband.h"

/* -70 dBFS: ten counts. */
#define SILENT_POWER	1e-7
#define LINE_SHARE	0.03
#define PEAK_MARGIN	1.05
#define BLOCK_S		100e-6
/* The filter rings for about this many carrier samples where a capture is cut. */
#define EDGE_SAMPLES	8

int sbdpd_raise_carrier(const struct sbdpd_plan *plan, const struct sbdpd_capture *capture,
			unsigned int carrier, unsigned int factor, float complex *out)
{
	double pass = fmin(0.55 * plan->width_hz[carrier] / plan->carrier_rate_hz, 0.48);
	size_t count = capture->carrier_samples;
	struct sbdpd_resampler *resampler;
	float complex *in;
	int err = 0;

	if (carrier >= sbdpd_plan_carriers(plan)) {
		memset(out, 0, count * factor * sizeof(*out));
		return 0;
	}
	if (factor == 1) {
		sbdpd_from_ci16(capture->carriers + 2 * carrier, 4, out, count);
		return 0;
	}
	resampler = sbdpd_resampler_new(factor, 1, pass, 1 - pass);
	in = calloc(count + 1, sizeof(*in));
	if (resampler && in) {
		sbdpd_from_ci16(capture->carriers + 2 * carrier, 4, in, count);
		sbdpd_resampler_whole(resampler, in, count, out);
	} else {
		err = sbdpd_no_memory();
	}
	sbdpd_resampler_free(resampler);
	free(in);
	return err;
}

/* Weighing each block's power by itself leaves the silent ones out, with no threshold. */
static void sum_blocks(struct sbdpd_carrier_stats *stats, float complex *const x[2], size_t count,
		       size_t block)
{
	double sum[2] = { 0 }, squares[2] = { 0 }, both = 0, both_squares = 0;
	size_t blocks;

	block = block < count ? block : count;
	blocks = count / block;
	for (size_t i = 0; i < blocks; i++) {
		double power[2];

		for (int c = 0; c < 2; c++) {
			power[c] = sbdpd_mean_power(x[c] + i * block, block);
			sum[c] += power[c];
			squares[c] += power[c] * power[c];
		}
		both += sqrt(power[0] * power[!stats->alone]);
		both_squares += power[0] * power[!stats->alone];
	}
	for (int c = 0; c < 2; c++) {
		stats->power[c] = sum[c] / (double)blocks;
		stats->active_power += sum[c] > 0 ? squares[c] / sum[c] : 0;
	}
	stats->duty = both > 0 ? both * both / both_squares / (double)blocks : 0;
}

static bool is_line(double complex mean, double power)
{
	return pow(cabs(mean), 2) > LINE_SHARE * power;
}

static void sum_products(struct sbdpd_carrier_stats *stats, float complex *const x[2], size_t count,
			 unsigned int upper)
{
	double complex mean[2] = { 0 }, u_mean[SBDPD_BANDS] = { 0 };
	/* Every third sample gives these means closely enough. */
	double weight = 3 / (double)count;

	for (size_t n = 0; n < count; n += 3) {
		double a = sbdpd_norm(x[upper][n]), b = sbdpd_norm(x[!upper][n]), product = weight;
		double complex beat = x[upper][n] * conjf(x[!upper][n]), turn = weight;

		mean[0] += weight * x[0][n];
		mean[1] += weight * x[1][n];
		for (unsigned int band = 0; band < SBDPD_BANDS; band += 2) {
			product *= a * b;
			turn *= beat;
			stats->u_power[band] += product * a;
			stats->u_power[band + 1] += product * b;
			u_mean[band] += turn * x[upper][n];
			u_mean[band + 1] += conj(turn) * x[!upper][n];
		}
	}
	stats->has_line = is_line(mean[0], stats->power[0]) || is_line(mean[1], stats->power[1]);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		stats->has_line |= is_line(u_mean[band], stats->u_power[band]);
}

/* Fills in @x, which the caller frees whatever this returns. */
static int raise_carriers(struct sbdpd_carrier_stats *stats, const struct sbdpd_plan *plan,
			  const struct sbdpd_capture *capture, unsigned int factor,
			  float complex *x[2])
{
	size_t count = capture->carrier_samples * factor, edge = (size_t)EDGE_SAMPLES * factor;
	double narrowest_hz = fmin(plan->width_hz[0], plan->width_hz[1] ?: plan->width_hz[0]);
	double block_s = fmax(BLOCK_S, 50 / narrowest_hz);

	*stats = (struct sbdpd_carrier_stats){ .alone = sbdpd_plan_carriers(plan) == 1 };
	for (unsigned int c = 0; c < 2; c++) {
		int err;

		x[c] = calloc(count + 1, sizeof(*x[c]));
		if (!x[c])
			return sbdpd_no_memory();
		err = sbdpd_raise_carrier(plan, capture, c, factor, x[c]);
		if (err)
			return err;
	}
	if (count <= 2 * edge)
		return 0;
	for (unsigned int c = 0; c < 2; c++)
		stats->peak[c] = sqrt(sbdpd_peak_power(x[c] + edge, count - 2 * edge));
	sum_blocks(stats, x, count, (size_t)(block_s * plan->carrier_rate_hz * factor));
	sum_products(stats, x, count, sbdpd_plan_band(plan, SBDPD_IM3_UPPER).near);
	return 0;
}

static void count_drives(struct sbdpd_census *census, const struct sbdpd_plan *plan,
			 const struct sbdpd_capture *capture, float complex *const x[2])
{
	size_t factor = plan->oversampling[0], edge = EDGE_SAMPLES * factor;
	unsigned int last = sbdpd_plan_carriers(plan) - 1;
	double period_s = 1.0 / plan->carrier_rate_hz / (double)factor;

	for (size_t n = edge; n + edge < capture->carrier_samples * factor; n++) {
		float product = sbdpd_norm(x[0][n]) * sbdpd_norm(x[last][n]);

		census->seconds[sbdpd_drive(product)] += period_s;
		if (product > census->strongest_product) {
			census->strongest_product = product;
			census->strongest = capture->first_sample + n / factor;
		}
	}
}

int sbdpd_carrier_stats(struct sbdpd_carrier_stats *stats, struct sbdpd_census *census,
			const struct sbdpd_plan *plan, const struct sbdpd_capture *capture)
{
	float complex *x[2] = { NULL };
	int err = raise_carriers(stats, plan, capture, plan->oversampling[0], x);

	if (!err && census)
		count_drives(census, plan, capture, x);
	free(x[0]);
	free(x[1]);
	return err;
}

void sbdpd_carrier_stats_merge(struct sbdpd_carrier_stats *stats,
			       const struct sbdpd_carrier_stats *more, double share)
{
	for (int c = 0; c < 2; c++) {
		stats->power[c] += share * (more->power[c] - stats->power[c]);
		stats->peak[c] = fmax(stats->peak[c], more->peak[c]);
	}
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		stats->u_power[band] += share * (more->u_power[band] - stats->u_power[band]);
	stats->active_power = fmax(stats->active_power, more->active_power);
	stats->duty += share * (more->duty - stats->duty);
	stats->has_line |= more->has_line;
	stats->alone = more->alone;
}

uint32_t sbdpd_peak_for(const struct sbdpd_carrier_stats *stats, unsigned int carrier)
{
	return (uint32_t)fmin(fmax(PEAK_MARGIN * stats->peak[carrier] * SBDPD_FULL_SCALE, 16),
			      65535);
}

bool sbdpd_carriers_silent(const struct sbdpd_carrier_stats *stats)
{
	double a = stats->power[0], b = stats->power[1];
	double u_power = stats->u_power[SBDPD_IM3_UPPER] + stats->u_power[SBDPD_IM3_LOWER];

	if (stats->alone)
		return a < SILENT_POWER;
	return fmin(a, b) < SILENT_POWER || u_power < 1e-3 * a * b * (a + b);
}

/* Turns the near carrier into u and the far one into the pilot. */
static void multiply(struct sbdpd_baseband *reference, const struct sbdpd_pilot *pilot,
		     const struct sbdpd_capture *capture, unsigned int factor)
{
	float near_gain = (float)(1 / sqrt(reference->near_scale));
	float far_gain = (float)(1 / sqrt(reference->far_scale));

	for (size_t i = 0; i < capture->carrier_samples; i++) {
		uint64_t sample = capture->first_sample + i;
		float sign;

		if (capture->period_samples)
			sample %= capture->period_samples;
		sign = (float)sbdpd_pilot_sign(pilot, sample);
		for (size_t n = i * factor; n < (i + 1) * factor; n++) {
			float complex near = reference->u[n] * near_gain;
			float complex far = reference->pilot[n] * far_gain;
			float complex beat = near * conjf(far), u = near;

			for (unsigned int k = 0; k < SBDPD_BAND_K(pilot->band); k++)
				u *= beat;
			reference->a[n] = sbdpd_norm(near);
			reference->b[n] = sbdpd_norm(far);
			reference->u[n] = u;
			reference->pilot[n] = sign * u;
		}
	}
}

int sbdpd_baseband_init(struct sbdpd_baseband *reference, const struct sbdpd_plan *plan,
			const uint32_t peak[2], const struct sbdpd_pilot *pilot,
			const struct sbdpd_capture *capture)
{
	struct sbdpd_band_info info = sbdpd_plan_band(plan, pilot->band);
	size_t count = capture->carrier_samples * info.oversampling;
	float complex *x[2] = { NULL };
	int err;

	*reference = (struct sbdpd_baseband){
		.count = count,
		.near_scale = pow(peak[info.near] / (double)SBDPD_FULL_SCALE, 2),
		.far_scale = pow(peak[!info.near] / (double)SBDPD_FULL_SCALE, 2),
		.samples_per_width = info.working_rate_hz /
				     fmax(plan->width_hz[0], plan->width_hz[1]),
	};
	err = raise_carriers(&reference->stats, plan, capture, info.oversampling, x);
	reference->u = info.near ? x[1] : x[0];
	reference->pilot = info.near ? x[0] : x[1];
	if (err)
		return err;
	reference->a = calloc(count + 1, sizeof(*reference->a));
	reference->b = calloc(count + 1, sizeof(*reference->b));
	if (!reference->a || !reference->b)
		return sbdpd_no_memory();
	multiply(reference, pilot, capture, info.oversampling);
	return 0;
}

void sbdpd_baseband_release(struct sbdpd_baseband *reference)
{
	free(reference->u);
	free(reference->pilot);
	free(reference->a);
	free(reference->b);
	*reference = (struct sbdpd_baseband){ 0 };
}
