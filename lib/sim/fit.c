// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/fit.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "sim/align.h"
#include "sim/amplifier.h"

/* Keeps the weights small where the input has no power, at no visible cost in error. */
#define RIDGE		1e-8
#define CROSS_ORDER	5
#define MAX_TAPS	(SBDPD_AMPLIFIER_MAX_DELAY + 1)
#define MAX_ROWS	(1U << 17)
#define ROWS_EACH	10
#define MAX_RESAMPLING	1024

struct fit {
	struct sbdpd_amplifier_info info;
	struct sbdpd_amplifier_term terms[SBDPD_AMPLIFIER_MAX_TERMS];
	double complex row[SBDPD_AMPLIFIER_MAX_TERMS];
	double complex weights[SBDPD_AMPLIFIER_MAX_TERMS];
	struct sbdpd_fit_report *report;
};

static int list_terms(struct fit *fit, const struct sbdpd_fit_options *options)
{
	int taps = (int)options->taps, cross = (int)options->cross;

	if (options->order % 2 == 0 || options->order > SBDPD_AMPLIFIER_MAX_ORDER)
		return sbdpd_fail(EINVAL, "the order must be odd and from 1 to %d",
				  SBDPD_AMPLIFIER_MAX_ORDER);
	if (!options->taps || options->taps > MAX_TAPS || options->cross > SBDPD_AMPLIFIER_MAX_LAG)
		return sbdpd_fail(EINVAL, "a fit takes 1 to %d taps, and cross terms up to %d",
				  MAX_TAPS, SBDPD_AMPLIFIER_MAX_LAG);
	for (int order = 1; order <= (int)options->order; order += 2) {
		int lags = order > 1 && order <= CROSS_ORDER ? cross : 0;

		for (int i = 0; i < (2 * lags + 1) * taps; i++) {
			if (fit->info.count == SBDPD_AMPLIFIER_MAX_TERMS)
				return sbdpd_fail(EINVAL, "that makes over %d terms; ask for %s",
						  SBDPD_AMPLIFIER_MAX_TERMS,
						  "fewer taps or cross terms");
			fit->terms[fit->info.count++] = (struct sbdpd_amplifier_term){
				.order = order,
				.delay_samples = i % taps - (taps - 1) / 2,
				.lag_samples = i / taps - lags,
			};
		}
	}
	fit->info.terms = fit->terms;
	return 0;
}

/* Sample @n of the input as the model sees it: silent outside the capture, and limited. */
static double complex input_at(const struct fit *fit, const struct sbdpd_signal *input, ssize_t n)
{
	double complex x = n >= 0 && (size_t)n < input->count ? input->samples[n] : 0;
	double limit = fit->info.max_amplitude;

	return creal(x * conj(x)) > limit * limit ? x * (limit / cabs(x)) : x;
}

static void fill_row(struct fit *fit, const struct sbdpd_signal *input, size_t n)
{
	for (size_t i = 0; i < fit->info.count; i++) {
		const struct sbdpd_amplifier_term *term = &fit->terms[i];
		ssize_t at = (ssize_t)n - term->delay_samples;
		double complex lagged = input_at(fit, input, at - term->lag_samples);
		double gain = 1;

		for (int order = 1; order < term->order; order += 2)
			gain *= creal(lagged * conj(lagged));
		fit->row[i] = input_at(fit, input, at) * gain;
	}
}

static float complex predict(struct fit *fit, const struct sbdpd_signal *input, size_t n)
{
	double complex sum = 0;

	fill_row(fit, input, n);
	for (size_t i = 0; i < fit->info.count; i++)
		sum += fit->weights[i] * fit->row[i];
	return (float complex)sum;
}

/* Fits @count samples, or of too many an even selection and the peaks. */
static int solve(struct fit *fit, const struct sbdpd_signal *input,
		 const struct sbdpd_alignment *output, size_t count)
{
	const float complex *x = input->samples + output->first;
	size_t stride = (count + MAX_ROWS - 1) / MAX_ROWS;
	double error = 0, energy = 0, peak = sbdpd_peak_power(x, count);
	struct sbdpd_lsq lsq;
	int err;

	if (count < ROWS_EACH * fit->info.count)
		return sbdpd_fail(EINVAL, "%zu samples are too few for %zu terms; %s", count,
				  fit->info.count, "capture more, or ask for a smaller model");
	if (sbdpd_lsq_init(&lsq, fit->info.count))
		return -ENOMEM;
	fit->info.max_amplitude = sqrt(peak);
	fit->report->fitted_samples = 0;
	fit->report->rms_amplitude = sqrt(sbdpd_mean_power(x, count));
	for (size_t n = 0; n < count; n++) {
		if (n % stride && sbdpd_norm(x[n]) < 0.9 * peak)
			continue;
		fill_row(fit, input, output->first + n);
		sbdpd_lsq_add(&lsq, fit->row, output->samples[n]);
		fit->report->fitted_samples++;
	}
	err = sbdpd_lsq_solve(&lsq, RIDGE, fit->weights);
	sbdpd_lsq_release(&lsq);
	for (size_t n = 0; !err && n < count; n += stride) {
		error += sbdpd_norm(output->samples[n] - predict(fit, input, output->first + n));
		energy += sbdpd_norm(output->samples[n]);
	}
	fit->report->fitted_error_db = sbdpd_db(error / energy);
	return err;
}

static double error_db(const float complex *y, const float complex *guess, double complex gain,
		       size_t count)
{
	double error = 0;

	for (size_t n = 0; n < count; n++)
		error += sbdpd_norm((float complex)(y[n] - gain * guess[n]));
	return sbdpd_db(error / (sbdpd_mean_power(y, count) * (double)count));
}

static void judge(struct fit *fit, const float complex *x, const float complex *y,
		  const float complex *predicted, double complex turn, size_t count)
{
	double complex gain = sbdpd_inner_product(y, x, count) / sbdpd_inner_product(x, x, count);

	fit->report->test_samples = count;
	fit->report->test_error_db = error_db(y, predicted, turn, count);
	fit->report->linear_error_db = error_db(y, x, gain, count);
	for (size_t n = 0; n < count; n++)
		fit->report->beyond_samples += cabsf(x[n]) > fit->info.max_amplitude;
}

static float complex *predict_all(struct fit *fit, const struct sbdpd_signal *input, size_t first,
				  size_t count)
{
	float complex *predicted = calloc(count, sizeof(*predicted));

	for (size_t n = 0; predicted && n < count; n++)
		predicted[n] = predict(fit, input, first + n);
	return predicted;
}

/* Distortion biases the first estimate of the frequency offset. A model's output has it too. */
static int polish(struct fit *fit, const struct sbdpd_signal *input, struct sbdpd_alignment *output,
		  size_t fitted)
{
	float complex *predicted = predict_all(fit, input, output->first, fitted);
	double rest;

	if (!predicted)
		return sbdpd_no_memory();
	rest = sbdpd_fine_offset(predicted, output->samples, fitted);
	free(predicted);
	if (!rest)
		return 0;
	sbdpd_mix(output->samples, output->samples, output->count, -rest, 0);
	output->offset += rest;
	return solve(fit, input, output, fitted);
}

static int judge_rest(struct fit *fit, const struct sbdpd_signal *input,
		      const struct sbdpd_alignment *output, size_t fitted)
{
	size_t first = output->first + fitted, count = output->count - fitted;
	float complex *predicted = predict_all(fit, input, first, count);

	if (!predicted)
		return sbdpd_no_memory();
	judge(fit, input->samples + first, output->samples + fitted, predicted, 1, count);
	free(predicted);
	return 0;
}

/* Another capture has its own delay, frequency and phase. Its gain is not adjusted. */
static int judge_pair(struct fit *fit, const struct sbdpd_signal test[2])
{
	struct sbdpd_signal predicted = { predict_all(fit, test, 0, test->count), test->count, 0 };
	struct sbdpd_alignment output;
	int err;

	if (!predicted.samples)
		return sbdpd_no_memory();
	err = sbdpd_align(&predicted, &test[1], &output);
	if (err) {
		sbdpd_fail(-err, "in the test pair, %s", sbdpd_last_error());
	} else {
		const float complex *guess = predicted.samples + output.first;
		double complex product = sbdpd_inner_product(output.samples, guess, output.count);

		judge(fit, test->samples + output.first, output.samples, guess,
		      product / cabs(product), output.count);
	}
	free(output.samples);
	free(predicted.samples);
	return err;
}

static int fit_and_judge(struct fit *fit, const struct sbdpd_signal signals[4])
{
	struct sbdpd_alignment output;
	size_t fitted;
	int err = sbdpd_align(&signals[0], &signals[1], &output);

	if (err)
		return err;
	fit->report->delay_samples = output.delay_samples;
	fitted = signals[2].samples ? output.count : output.count - output.count / 5;
	err = solve(fit, signals, &output, fitted) ?: polish(fit, signals, &output, fitted);
	fit->report->offset_hz = output.offset * fit->info.rate_hz;
	if (!err)
		err = signals[2].samples ? judge_pair(fit, signals + 2) :
					   judge_rest(fit, signals, &output, fitted);
	free(output.samples);
	return err;
}

/* Copies the start of @in to @out, at @rate_hz, which is no lower than its own. */
static int raise_rate(const struct sbdpd_signal *in, double rate_hz, struct sbdpd_signal *out)
{
	double ratio = rate_hz / in->rate_hz;
	size_t count = (size_t)fmin((double)in->count, SBDPD_FIT_MAX_SAMPLES / ratio);
	struct sbdpd_resampler *resampler;
	unsigned int down = 1;

	while (down <= MAX_RESAMPLING && fabs(ratio * down - round(ratio * down)) > 1e-9)
		down++;
	if (!(ratio * down <= MAX_RESAMPLING))
		return sbdpd_fail(EINVAL, "the rates %.9g and %.9g Hz have no simple ratio; %s",
				  in->rate_hz, rate_hz, "resample one of the captures");
	*out = (struct sbdpd_signal){ NULL, count, rate_hz };
	out->samples = calloc((size_t)((double)count * ratio) + 2, sizeof(*out->samples));
	if (!out->samples)
		return sbdpd_no_memory();
	if (lround(ratio * down) == 1) {
		memcpy(out->samples, in->samples, count * sizeof(*out->samples));
		return 0;
	}
	resampler = sbdpd_resampler_new((unsigned int)lround(ratio * down), down, 0.45, 0.55);
	if (!resampler)
		return sbdpd_no_memory();
	out->count = sbdpd_resampler_whole(resampler, in->samples, count, out->samples);
	sbdpd_resampler_free(resampler);
	return 0;
}

static int prepare(struct fit *fit, const struct sbdpd_signal *pair,
		   const struct sbdpd_signal *test, struct sbdpd_signal signals[4])
{
	static const char *const names[] = { "input", "output", "test input", "test output" };
	const struct sbdpd_signal *given[] = { pair, pair + 1, test, test ? test + 1 : NULL };
	int count = test ? 4 : 2, err = 0;

	for (int i = 0; i < count; i++) {
		if (!(given[i]->rate_hz > 0))
			return sbdpd_fail(EINVAL, "the %s has no sample rate", names[i]);
		if (!given[i]->count || !sbdpd_peak_power(given[i]->samples, given[i]->count))
			return sbdpd_fail(ENODATA, "the %s is silent", names[i]);
		fit->info.rate_hz = fmax(fit->info.rate_hz, given[i]->rate_hz);
	}
	for (int i = 0; !err && i < count; i++)
		err = raise_rate(given[i], fit->info.rate_hz, &signals[i]);
	return err;
}

static struct sbdpd_amplifier *make_model(struct fit *fit)
{
	for (size_t i = 0; i < fit->info.count; i++) {
		fit->terms[i].re = creal(fit->weights[i]);
		fit->terms[i].im = cimag(fit->weights[i]);
	}
	/* No DAC gives more than this, so such an input is in other units: counts, or volts. */
	if (fit->info.max_amplitude > M_SQRT2)
		fit->info.drive_db = 20 * log10(fit->info.max_amplitude);
	return sbdpd_amplifier_new(&fit->info);
}

struct sbdpd_amplifier *sbdpd_amplifier_fit(const struct sbdpd_signal pair[2],
					    const struct sbdpd_signal test[2],
					    const struct sbdpd_fit_options *options,
					    struct sbdpd_fit_report *report)
{
	struct fit *fit = calloc(1, sizeof(*fit));
	struct sbdpd_amplifier *amplifier = NULL;
	struct sbdpd_signal signals[4] = {};

	if (!fit) {
		sbdpd_no_memory();
		return NULL;
	}
	*report = (struct sbdpd_fit_report){};
	fit->report = report;
	fit->info.source = options->source;
	if (!list_terms(fit, options) && !prepare(fit, pair, test, signals) &&
	    !fit_and_judge(fit, signals))
		amplifier = make_model(fit);
	for (int i = 0; i < 4; i++)
		free(signals[i].samples);
	free(fit);
	return amplifier;
}
