// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/fit.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "sim/range.h"
#include "sim/regression.h"

/* Where the search for the depth of the memory starts. */
#define FIRST_TAPS	9
#define MAX_RESAMPLING	1024

struct sbdpd_fit {
	struct sbdpd_regression model;
	struct sbdpd_amplifier *amplifier;
	struct sbdpd_fit_report report;
	double rate_hz;
	double clock_ppm;
	double dc_dbc;
};

static int choose_terms(struct sbdpd_fit *fit, const struct sbdpd_fit_options *options)
{
	int taps = (int)options->taps ?: FIRST_TAPS;
	struct sbdpd_model_shape shape = {
		.order = (int)options->order, .taps = taps, .linear_taps = taps,
		.cross = (int)options->cross,
	};

	if (options->order % 2 == 0 || options->order > SBDPD_AMPLIFIER_MAX_ORDER)
		return sbdpd_fail(EINVAL, "the order must be odd and from 1 to %d",
				  SBDPD_AMPLIFIER_MAX_ORDER);
	if (options->taps > SBDPD_MAX_FIT_TAPS || options->cross > SBDPD_AMPLIFIER_MAX_LAG)
		return sbdpd_fail(EINVAL, "a fit takes up to %d taps, and cross terms up to %d",
				  SBDPD_MAX_FIT_TAPS, SBDPD_AMPLIFIER_MAX_LAG);
	return sbdpd_regression_shape(&fit->model, &shape);
}

static double error_db(const float complex *y, const float complex *guess, double complex gain,
		       size_t count)
{
	double error = 0;

	for (size_t n = 0; n < count; n++)
		error += sbdpd_norm((float complex)(y[n] - gain * guess[n]));
	return sbdpd_db(error / (sbdpd_mean_power(y, count) * (double)count));
}

static void judge(struct sbdpd_fit *fit, const float complex *x, const float complex *y,
		  const float complex *predicted, double complex turn, size_t count)
{
	double complex gain = sbdpd_inner_product(y, x, count) / sbdpd_inner_product(x, x, count);

	fit->report.test_samples = count;
	fit->report.test_error_db = error_db(y, predicted, turn, count);
	fit->report.linear_error_db = error_db(y, x, gain, count);
	for (size_t n = 0; n < count; n++)
		fit->report.beyond_samples += cabsf(x[n]) > fit->model.max_amplitude;
}

static float complex *predict_all(const struct sbdpd_fit *fit, const struct sbdpd_signal *input,
				  size_t first, size_t count)
{
	float complex *predicted = calloc(count, sizeof(*predicted));

	for (size_t n = 0; predicted && n < count; n++)
		predicted[n] = sbdpd_regression_predict(&fit->model, input, first + n);
	return predicted;
}

/* Aligns the output by the model so far, and fits that again, in a better shape if it may. */
static int polish(struct sbdpd_fit *fit, const struct sbdpd_signal pair[2],
		  struct sbdpd_alignment *output, size_t fitted, bool reshape)
{
	float complex *predicted = predict_all(fit, pair, output->first, output->count);
	int err = predicted ? sbdpd_align_again(predicted, &pair[1], output) : sbdpd_no_memory();

	free(predicted);
	if (!err && reshape)
		err = sbdpd_regression_choose(&fit->model, pair, output, fitted);
	return err ?: sbdpd_regression_solve(&fit->model, pair, output, fitted);
}

static int judge_rest(struct sbdpd_fit *fit, const struct sbdpd_signal *input,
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

/* Another capture has its own alignment and phase. Its gain is not adjusted. */
static int judge_pair(struct sbdpd_fit *fit, const struct sbdpd_signal test[2])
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

static void note_findings(struct sbdpd_fit *fit, const struct sbdpd_signal *fitted,
			  const struct sbdpd_alignment *output)
{
	fit->report.delay_samples = output->delay_samples + output->clock * (double)output->first;
	fit->report.offset_hz = output->offset * fit->rate_hz;
	fit->report.rms_amplitude = sqrt(sbdpd_mean_power(fitted->samples, fitted->count));
	fit->report.fitted_samples = fit->model.rows;
	fit->report.fitted_error_db = fit->model.error_db;
	fit->clock_ppm = 1e6 * output->clock;
	fit->dc_dbc = sbdpd_db(pow(cabs(output->dc), 2) /
			       sbdpd_mean_power(output->samples, output->count));
}

static int make_amplifier(struct sbdpd_fit *fit, const struct sbdpd_signal *fitted,
			  const char *source)
{
	struct sbdpd_regression *model = &fit->model;
	struct sbdpd_amplifier_info info = {
		.source = source, .rate_hz = fit->rate_hz, .max_amplitude = model->max_amplitude,
		.terms = model->terms, .count = model->count,
	};

	for (size_t i = 0; i < model->count; i++) {
		model->terms[i].re = creal(model->weights[i]);
		model->terms[i].im = cimag(model->weights[i]);
	}
	/* No DAC gives more than this, so such an input is in other units: counts, or volts. */
	if (info.max_amplitude > M_SQRT2)
		info.drive_db = 20 * log10(info.max_amplitude);
	fit->amplifier = sbdpd_amplifier_new(&info);
	return fit->amplifier ? sbdpd_range_survey(fit->amplifier, fitted) : -errno;
}

static int fit_and_judge(struct sbdpd_fit *fit, const struct sbdpd_signal signals[4],
			 const struct sbdpd_fit_options *options)
{
	struct sbdpd_alignment output;
	struct sbdpd_signal fitted;
	int err = sbdpd_align(&signals[0], &signals[1], &output);

	if (err)
		return err;
	fitted = (struct sbdpd_signal){ signals->samples + output.first, output.count,
					fit->rate_hz };
	if (!signals[2].samples)
		fitted.count -= output.count / 5;
	err = sbdpd_regression_solve(&fit->model, signals, &output, fitted.count) ?:
	      polish(fit, signals, &output, fitted.count, !options->taps);
	/* What the first model lacked has biased the alignment too. */
	if (!err && !options->taps && fit->model.shape.linear_taps > FIRST_TAPS)
		err = polish(fit, signals, &output, fitted.count, false);
	note_findings(fit, &fitted, &output);
	if (!err)
		err = signals[2].samples ? judge_pair(fit, signals + 2) :
					   judge_rest(fit, signals, &output, fitted.count);
	free(output.samples);
	return err ?: make_amplifier(fit, &fitted, options->source);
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

static int prepare(struct sbdpd_fit *fit, const struct sbdpd_signal *pair,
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
		fit->rate_hz = fmax(fit->rate_hz, given[i]->rate_hz);
	}
	for (int i = 0; !err && i < count; i++)
		err = raise_rate(given[i], fit->rate_hz, &signals[i]);
	return err;
}

struct sbdpd_fit *sbdpd_fit_new(const struct sbdpd_signal pair[2],
				const struct sbdpd_signal test[2],
				const struct sbdpd_fit_options *options)
{
	struct sbdpd_fit *fit = calloc(1, sizeof(*fit));
	struct sbdpd_signal signals[4] = {};
	int err;

	if (!fit) {
		sbdpd_no_memory();
		return NULL;
	}
	err = choose_terms(fit, options) ?: prepare(fit, pair, test, signals) ?:
	      fit_and_judge(fit, signals, options);
	for (int i = 0; i < 4; i++)
		free(signals[i].samples);
	if (!err)
		return fit;
	sbdpd_fit_free(fit);
	errno = -err;
	return NULL;
}

void sbdpd_fit_free(struct sbdpd_fit *fit)
{
	if (fit)
		sbdpd_amplifier_free(fit->amplifier);
	free(fit);
}

const struct sbdpd_amplifier *sbdpd_fit_get_amplifier(const struct sbdpd_fit *fit)
{
	return fit->amplifier;
}

const struct sbdpd_fit_report *sbdpd_fit_get_report(const struct sbdpd_fit *fit)
{
	return &fit->report;
}

double sbdpd_fit_get_clock_ppm(const struct sbdpd_fit *fit)
{
	return fit->clock_ppm;
}

double sbdpd_fit_get_dc_dbc(const struct sbdpd_fit *fit)
{
	return fit->dc_dbc;
}

struct sbdpd_amplifier *sbdpd_amplifier_fit(const struct sbdpd_signal pair[2],
					    const struct sbdpd_signal test[2],
					    const struct sbdpd_fit_options *options,
					    struct sbdpd_fit_report *report)
{
	struct sbdpd_fit *fit = sbdpd_fit_new(pair, test, options);
	struct sbdpd_amplifier *amplifier = fit ? fit->amplifier : NULL;

	*report = fit ? fit->report : (struct sbdpd_fit_report){};
	free(fit);
	return amplifier;
}
