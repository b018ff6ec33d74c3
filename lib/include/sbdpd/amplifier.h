/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Amplifier models: memory polynomials with optional cross terms.
 *
 * x is the DAC's output in units of its full scale, times the drive, and held to the model's
 * largest amplitude. With n counting at the model's own rate,
 *
 *	y[n] = sum over terms of weight x[n - delay] |x[n - delay - lag]|^(order - 1)
 */
#ifndef SBDPD_AMPLIFIER_H
#define SBDPD_AMPLIFIER_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>

#define SBDPD_AMPLIFIER_MAX_ORDER	15
#define SBDPD_AMPLIFIER_MAX_DELAY	64
#define SBDPD_AMPLIFIER_MAX_LAG		8
#define SBDPD_AMPLIFIER_MAX_TERMS	1024

struct sbdpd_amplifier;
struct sbdpd_plan;

/**
 * struct sbdpd_amplifier_term - one term of a model
 * @order: odd, from 1 to %SBDPD_AMPLIFIER_MAX_ORDER
 * @delay_samples: up to %SBDPD_AMPLIFIER_MAX_DELAY either way
 * @lag_samples: of the envelope, up to %SBDPD_AMPLIFIER_MAX_LAG either way; a cross term has one
 * @re: the weight's real part
 * @im: the weight's imaginary part
 */
struct sbdpd_amplifier_term {
	int order;
	int delay_samples;
	int lag_samples;
	double re;
	double im;
};

/**
 * struct sbdpd_amplifier_info - all that defines a model
 * @source: where the model comes from, in a few words
 * @rate_hz: the rate at which delays and lags count; the DAC may run at any other
 * @max_amplitude: the model holds for input amplitudes from 0 to this, and saturates beyond
 * @drive_db: the gain from the DAC to the model's input
 * @terms: the terms
 * @count: how many, up to %SBDPD_AMPLIFIER_MAX_TERMS
 * @reserved: zero
 */
struct sbdpd_amplifier_info {
	const char *source;
	double rate_hz;
	double max_amplitude;
	double drive_db;
	const struct sbdpd_amplifier_term *terms;
	size_t count;
	double reserved[4];
};

/**
 * sbdpd_amplifier_new() - make a model from its terms
 * @info: the model, which is copied
 *
 * Return: the model, or NULL.
 */
SBDPD_API struct sbdpd_amplifier *sbdpd_amplifier_new(const struct sbdpd_amplifier_info *info);

/**
 * sbdpd_amplifier_open() - get a built-in model, or read a model file
 * @name: a built-in model's name, a file's path, or NULL for the first built-in model
 *
 * Two carriers of -16 dBFS each drive a built-in model to an IM3 of -29 to -37 dBc.
 *
 * Return: the model, or NULL.
 */
SBDPD_API struct sbdpd_amplifier *sbdpd_amplifier_open(const char *name);

/**
 * sbdpd_amplifier_builtin() - list the built-in models
 * @index: counts from 0
 *
 * Return: a name, or NULL past the last.
 */
SBDPD_API const char *sbdpd_amplifier_builtin(unsigned int index);

/**
 * sbdpd_amplifier_free() - free a model
 * @amplifier: the model, or NULL
 */
SBDPD_API void sbdpd_amplifier_free(struct sbdpd_amplifier *amplifier);

/**
 * sbdpd_amplifier_save() - write a model file, which replaces an old one only once it is whole
 * @amplifier: the model
 * @path: the file
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_amplifier_save(const struct sbdpd_amplifier *amplifier, const char *path);

/**
 * sbdpd_amplifier_describe() - what defines a model
 * @amplifier: the model
 *
 * Return: the description, which lives as long as the model.
 */
SBDPD_API const struct sbdpd_amplifier_info *
sbdpd_amplifier_describe(const struct sbdpd_amplifier *amplifier);

/**
 * sbdpd_amplifier_add_drive() - drive a model harder, or with a negative value more gently
 * @amplifier: the model
 * @change_db: added to its drive
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_amplifier_add_drive(struct sbdpd_amplifier *amplifier, double change_db);

/**
 * sbdpd_amplifier_fitted_band() - list where the input that a model was fitted on had power
 * @amplifier: the model. Only a fitted one knows, and a copy made from its terms does not.
 * @index: counts from 0, in rising order
 * @from_hz: receives the band's lower edge, as an offset from the LO
 * @to_hz: receives its upper edge
 *
 * Return: 0, or -ENOENT past the last.
 */
SBDPD_API int sbdpd_amplifier_fitted_band(const struct sbdpd_amplifier *amplifier,
					  unsigned int index, double *from_hz, double *to_hz);

/**
 * sbdpd_amplifier_check_range() - whether a model holds for a signal
 * @amplifier: the model, with its drive
 * @plan: the plan, whose carriers must lie in the fitted bands
 * @mask: the sub-bands of interest, which the model's rate must span
 * @input: laid out as in &struct sbdpd_buffers; it must keep within the largest amplitude
 * @samples: its length in carrier samples; with 0, only frequencies are checked
 *
 * Return: 0; -ERANGE, with a message that says what lies beyond the model's range; or -EINVAL.
 */
SBDPD_API int sbdpd_amplifier_check_range(const struct sbdpd_amplifier *amplifier,
					  const struct sbdpd_plan *plan, uint32_t mask,
					  const int16_t *input, size_t samples);

/**
 * sbdpd_amplifier_unfitted_bands() - the sub-bands at which a model's gain is extrapolated
 * @amplifier: the model
 * @plan: a checked plan
 * @mask: the sub-bands of interest
 *
 * Return: those of @mask that lie outside the fitted bands; none if the model has no such list.
 */
SBDPD_API uint32_t sbdpd_amplifier_unfitted_bands(const struct sbdpd_amplifier *amplifier,
						  const struct sbdpd_plan *plan, uint32_t mask);

/**
 * sbdpd_amplifier_unfitted_subbands() - the same for any sub-bands, and not only the spurs
 * @amplifier: the model
 * @plan: a checked plan
 * @mask: the sub-bands to look at
 *
 * Return: a mask.
 */
SBDPD_API uint32_t sbdpd_amplifier_unfitted_subbands(const struct sbdpd_amplifier *amplifier,
						     const struct sbdpd_plan *plan, uint32_t mask);

#endif
