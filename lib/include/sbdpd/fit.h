/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes an amplifier model from captures of an amplifier's input and output. */
#ifndef SBDPD_FIT_H
#define SBDPD_FIT_H

#include <stdint.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/api.h>
#include <sbdpd/samples.h>

/* Of a longer capture, only this many samples from the start are used. */
#define SBDPD_FIT_MAX_SAMPLES	(1U << 21)

struct sbdpd_fit;

/**
 * struct sbdpd_fit_options - the model's shape
 * @order: odd, up to %SBDPD_AMPLIFIER_MAX_ORDER
 * @taps: how many delays each order has, around the delay of the best match. With 0 the
 *	fit chooses, and may give the linear term more than the others.
 * @cross: cross terms for lags up to this many samples either way; 0 for none
 * @source: what the model says of its origin, or NULL
 * @reserved: zero
 */
struct sbdpd_fit_options {
	uint32_t order;
	uint32_t taps;
	uint32_t cross;
	const char *source;
	uint64_t reserved[6];
};

#define SBDPD_FIT_DEFAULTS { .order = 9, .taps = 9, .cross = 2 }

/**
 * struct sbdpd_fit_report - how a fit went; errors are in dB against the output's power
 * @delay_samples: how late the output capture is at its start, at the model's rate
 * @offset_hz: its frequency offset
 * @rms_amplitude: of the fitted input
 * @fitted_samples: how many were fitted
 * @fitted_error_db: the model's error on those
 * @test_samples: how many were not fitted, and judge the model
 * @test_error_db: the model's error on those
 * @linear_error_db: the error there of a plain gain, which the model should beat by far
 * @beyond_samples: how many of those pass the model's largest amplitude
 * @reserved: zero
 */
struct sbdpd_fit_report {
	double delay_samples;
	double offset_hz;
	double rms_amplitude;
	uint64_t fitted_samples;
	double fitted_error_db;
	uint64_t test_samples;
	double test_error_db;
	double linear_error_db;
	uint64_t beyond_samples;
	uint64_t reserved[7];
};

/**
 * sbdpd_amplifier_fit() - fit a model by least squares
 * @pair: what went into the amplifier, then what came out. They may differ in delay, phase,
 *	frequency, clock, DC offset, length and rate. The model gets the higher rate.
 * @test: another such pair, through the same gains, that judges the model. With NULL the
 *	last fifth of @pair is kept from the fit and judges it.
 * @options: the model's shape
 * @report: receives how it went
 *
 * Return: the model, or NULL.
 */
SBDPD_API struct sbdpd_amplifier *sbdpd_amplifier_fit(const struct sbdpd_signal pair[2],
						      const struct sbdpd_signal test[2],
						      const struct sbdpd_fit_options *options,
						      struct sbdpd_fit_report *report);

/**
 * sbdpd_fit_new() - fit a model as sbdpd_amplifier_fit() does, and keep all that was found
 * @pair: as there
 * @test: as there
 * @options: as there
 *
 * Return: the fit, or NULL.
 */
SBDPD_API struct sbdpd_fit *sbdpd_fit_new(const struct sbdpd_signal pair[2],
					  const struct sbdpd_signal test[2],
					  const struct sbdpd_fit_options *options);

/**
 * sbdpd_fit_free() - free a fit, with its model
 * @fit: the fit, or NULL
 */
SBDPD_API void sbdpd_fit_free(struct sbdpd_fit *fit);

/**
 * sbdpd_fit_get_amplifier() - the model that a fit made
 * @fit: the fit
 *
 * Return: the model, which lives as long as the fit.
 */
SBDPD_API const struct sbdpd_amplifier *sbdpd_fit_get_amplifier(const struct sbdpd_fit *fit);

/**
 * sbdpd_fit_get_report() - how a fit went
 * @fit: the fit
 *
 * Return: the report, which lives as long as the fit.
 */
SBDPD_API const struct sbdpd_fit_report *sbdpd_fit_get_report(const struct sbdpd_fit *fit);

/**
 * sbdpd_fit_get_clock_ppm() - how fast the output capture's clock ran against the input's
 * @fit: the fit
 *
 * Return: parts per million.
 */
SBDPD_API double sbdpd_fit_get_clock_ppm(const struct sbdpd_fit *fit);

/**
 * sbdpd_fit_get_dc_dbc() - the DC offset that was taken out of the output capture
 * @fit: the fit
 *
 * Return: its power in dB against the rest of that capture.
 */
SBDPD_API double sbdpd_fit_get_dc_dbc(const struct sbdpd_fit *fit);

#endif
