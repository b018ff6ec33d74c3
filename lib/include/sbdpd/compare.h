/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries methods of predistortion on an amplifier model. None of this runs on a board. */
#ifndef SBDPD_COMPARE_H
#define SBDPD_COMPARE_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/api.h>
#include <sbdpd/correction.h>
#include <sbdpd/learner.h>
#include <sbdpd/params.h>

#define SBDPD_TRIAL_POINTS	800

struct sbdpd_comparison;

/**
 * enum sbdpd_method - where the coefficients come from
 * @SBDPD_METHOD_NONE: no predistortion
 * @SBDPD_METHOD_INVERSE3: the third-order inverse
 * @SBDPD_METHOD_INVERSE5: the fifth-order inverse
 * @SBDPD_METHOD_MMSE: the closed form that minimises a cubic amplifier's spur
 * @SBDPD_METHOD_DECORRELATION: the closed form that decorrelates that spur from u
 * @SBDPD_METHOD_PAPER_BASIS: the learner, on the paper's basis
 * @SBDPD_METHOD_FULL_BASIS: the learner, on the full basis
 * @SBDPD_METHOD_FULL_BAND: a full-band parallel Hammerstein predistorter, learnt indirectly
 * @SBDPD_METHOD_ALL: the learner, on whatever sub-bands and terms pay. It has no options.
 *
 * The inverses and the closed forms read the model's weights, and treat only IM3.
 */
enum sbdpd_method {
	SBDPD_METHOD_NONE,
	SBDPD_METHOD_INVERSE3,
	SBDPD_METHOD_INVERSE5,
	SBDPD_METHOD_MMSE,
	SBDPD_METHOD_DECORRELATION,
	SBDPD_METHOD_PAPER_BASIS,
	SBDPD_METHOD_FULL_BASIS,
	SBDPD_METHOD_FULL_BAND,
	SBDPD_METHOD_ALL,
};

/**
 * sbdpd_method_name() - a method's name
 * @method: an &enum sbdpd_method
 *
 * Return: a name such as "full-band", or NULL if there is no such method.
 */
SBDPD_API const char *sbdpd_method_name(unsigned int method);

/**
 * struct sbdpd_trial_options - one method; zero stands for the default from @order on
 * @method: an &enum sbdpd_method
 * @mask: the sub-bands to treat
 * @order: of a learnt method; 9 by default
 * @taps: of a learnt method; 2 by default, or 4 for the full band
 * @rule: the learner's &enum sbdpd_rule
 * @backoff_db: by which the full-band method lowers the output
 * @reserved: zero
 */
struct sbdpd_trial_options {
	uint32_t method;
	uint32_t mask;
	uint32_t order;
	uint32_t taps;
	uint32_t rule;
	double backoff_db;
	uint64_t reserved[6];
};

/**
 * sbdpd_trial_check() - check a method's options, and fill in what it has by default or by nature
 * @options: the options. The mask loses the sub-bands that the method cannot treat.
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_trial_check(struct sbdpd_trial_options *options);

/**
 * struct sbdpd_cost - what a method costs while it runs, for all its sub-bands together
 * @coefficients: how many complex weights
 * @paper_flops: floating-point operations for each sample, as the paper counts them
 * @paper_rate_hz: the paper's working rate: the order times the wider carrier's width, or
 *	for the full band times the span of both
 * @paper_gflops: what those two come to
 * @working_rate_hz: the highest working rate under the plan
 * @total_gflops: at the plan's rates, with interpolation and mixing, the carriers' too
 * @reserved: zero
 */
struct sbdpd_cost {
	uint32_t coefficients;
	uint32_t paper_flops;
	double paper_rate_hz;
	double paper_gflops;
	double working_rate_hz;
	double total_gflops;
	double reserved[4];
};

/**
 * sbdpd_trial_cost() - count a method's operations
 * @options: checked options
 * @plan: a checked plan
 *
 * Return: the counts. Those of %SBDPD_METHOD_ALL hold only the carriers, since its terms are not
 * known before it is tried; see sbdpd_trial_running_cost().
 */
SBDPD_API struct sbdpd_cost sbdpd_trial_cost(const struct sbdpd_trial_options *options,
					     const struct sbdpd_plan *plan);

/**
 * struct sbdpd_trial - how a method did on carriers that it had not seen; it may grow
 * @options: as they were checked
 * @coeffs: a spur method's coefficients. Their mask lacks what the learner left off. They are
 *	zero for %SBDPD_METHOD_ALL; see sbdpd_trial_correction().
 * @output_db: the carriers' power, against an amplitude of 1 at the model's output
 * @evm_percent: the carriers' error against the amplifier's input, after a linear equaliser
 * @beyond_percent: the share of the time for which the input passes the model's range
 * @level_dbc: each spur over its sub-band's width; NAN for one that is not measured
 * @peak_dbc_mhz: likewise, within the worst megahertz
 * @edge_hz: the spectrum runs from minus this offset from the LO to plus it
 * @density_dbc_mhz: the spectrum, in equal parts
 * @learner: of a learnt spur method, for its reports; otherwise NULL
 * @radio: what it learnt through
 */
struct sbdpd_trial {
	struct sbdpd_trial_options options;
	struct sbdpd_coeffs coeffs;
	double output_db;
	double evm_percent;
	double beyond_percent;
	double level_dbc[SBDPD_BANDS];
	double peak_dbc_mhz[SBDPD_BANDS];
	double edge_hz;
	double density_dbc_mhz[SBDPD_TRIAL_POINTS];
	struct sbdpd_learner *learner;
	struct sbdpd_radio *radio;
};

/**
 * sbdpd_comparison_new() - prepare to try methods
 * @amplifier: the model, which is copied
 * @plan: the plan, with two carriers and no separate DAC
 * @mask: the sub-bands to measure
 * @input: what to send, laid out as in &struct sbdpd_buffers. The methods learn from the
 *	first half and are judged on the second, of which each is cut to 10 ms.
 * @samples: its length in carrier samples
 *
 * Return: the comparison, or NULL.
 */
SBDPD_API struct sbdpd_comparison *sbdpd_comparison_new(const struct sbdpd_amplifier *amplifier,
							const struct sbdpd_plan *plan,
							uint32_t mask, const int16_t *input,
							size_t samples);

/**
 * sbdpd_comparison_free() - free a comparison
 * @comparison: the comparison, or NULL
 */
SBDPD_API void sbdpd_comparison_free(struct sbdpd_comparison *comparison);

/**
 * sbdpd_comparison_try() - find a method's coefficients, and judge them
 * @comparison: the comparison
 * @options: the method, whose sub-bands must be among those measured
 *
 * Sub-band methods run through the fixed-point engine, and the full band in floating point.
 *
 * Return: the result, or NULL.
 */
SBDPD_API struct sbdpd_trial *sbdpd_comparison_try(struct sbdpd_comparison *comparison,
						   const struct sbdpd_trial_options *options);

/**
 * sbdpd_trial_correction() - what a method injects
 * @trial: a result of sbdpd_comparison_try(), and not a copy of one
 *
 * Return: the correction, which the trial owns. It is empty for the full band.
 */
SBDPD_API const struct sbdpd_correction *sbdpd_trial_correction(const struct sbdpd_trial *trial);

/**
 * sbdpd_trial_worst_emission() - the most power in any channel that is clear of the carriers
 * @trial: as for sbdpd_trial_correction()
 * @centre_hz: NULL, or receives that channel's offset from the LO
 *
 * A channel is as wide as the wider carrier, lies anywhere within the DAC's band, and keeps 0.61
 * of each carrier's width from that carrier's centre.
 *
 * Return: the power in dBc, or NAN if the carriers leave no room for a channel.
 */
SBDPD_API double sbdpd_trial_worst_emission(const struct sbdpd_trial *trial, double *centre_hz);

/**
 * sbdpd_trial_running_cost() - sbdpd_trial_cost() for any method, once it has been tried
 * @trial: as for sbdpd_trial_correction()
 *
 * Return: the counts.
 */
SBDPD_API struct sbdpd_cost sbdpd_trial_running_cost(const struct sbdpd_trial *trial);

/**
 * sbdpd_trial_forget() - free a result's learner and radio, which take most of its memory
 * @trial: the result
 */
SBDPD_API void sbdpd_trial_forget(struct sbdpd_trial *trial);

/**
 * sbdpd_trial_free() - free a result
 * @trial: the result, or NULL
 */
SBDPD_API void sbdpd_trial_free(struct sbdpd_trial *trial);

#endif
