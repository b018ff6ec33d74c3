// SPDX-License-Identifier: LGPL-2.1-or-later
/* Operation counts. docs/compare.md states the rules. */
#include "compare/methods.h"

#define COMPLEX_PRODUCT	6
#define COMPLEX_SUM	2
#define REAL_BY_COMPLEX	2
#define MAGNITUDE	3
#define LOW_PASS	3

/* Kaiser's estimate of a filter's length times its transition, for 80 dB. */
#define FILTER_LENGTH	5.0

double sbdpd_carriers_span_hz(const struct sbdpd_plan *plan)
{
	return fabs((double)plan->offset_hz[0] - plan->offset_hz[1]) +
	       ((double)plan->width_hz[0] + plan->width_hz[1]) / 2;
}

static uint32_t filter_flops(uint32_t coefficients)
{
	return (COMPLEX_PRODUCT + COMPLEX_SUM) * coefficients - COMPLEX_SUM;
}

/* Like the paper, this counts no multiplication by a basis function's whole-number factors. */
static uint32_t basis_flops(unsigned int k, unsigned int degree, bool full)
{
	uint32_t flops = 2 * k * COMPLEX_PRODUCT + (degree ? 2 * MAGNITUDE : 0);

	for (unsigned int d = 1; d <= degree; d++) {
		flops += d > 1 ? d + 1 : 0;
		flops += full ? (d + 1) * REAL_BY_COMPLEX : d + REAL_BY_COMPLEX;
	}
	return flops;
}

/* Operations each second of one polyphase filter that raises a signal's rate. */
static double raising(double width_hz, double from_hz, double to_hz)
{
	double taps = ceil(FILTER_LENGTH / fmax(1 - width_hz / from_hz, 0.05));

	return to_hz > from_hz ? to_hz * (taps * (REAL_BY_COMPLEX + COMPLEX_SUM) - COMPLEX_SUM) : 0;
}

static double mixing(double rate_hz)
{
	return rate_hz * (COMPLEX_PRODUCT + COMPLEX_SUM);
}

static double raising_carriers(const struct sbdpd_plan *plan, double from_hz, double to_hz)
{
	return raising(plan->width_hz[0], from_hz, to_hz) +
	       raising(plan->width_hz[1], from_hz, to_hz);
}

/* Every method has to bring the carriers to its DAC, and does so through IM3's working rate. */
static double sending_carriers(const struct sbdpd_plan *plan, double dac_rate_hz)
{
	double middle_hz = sbdpd_plan_band(plan, SBDPD_IM3_UPPER).working_rate_hz;

	return raising_carriers(plan, plan->carrier_rate_hz, middle_hz) +
	       raising_carriers(plan, middle_hz, dac_rate_hz) + 2 * mixing(dac_rate_hz);
}

static struct sbdpd_cost full_band_cost(const struct sbdpd_trial_options *options,
					const struct sbdpd_plan *plan)
{
	uint32_t branches = options->order / 2 + 1;
	struct sbdpd_cost cost = {
		.coefficients = branches * options->taps,
		.paper_rate_hz = options->order * sbdpd_carriers_span_hz(plan),
	};
	double dac_rate_hz = fmax(plan->dac_rate_hz, cost.paper_rate_hz);
	double at_dac_rate, at_own_rate;

	cost.paper_flops = MAGNITUDE + (branches - 1) * REAL_BY_COMPLEX +
			   filter_flops(cost.coefficients);
	cost.paper_gflops = cost.paper_flops * cost.paper_rate_hz / 1e9;
	cost.working_rate_hz = cost.paper_rate_hz;
	at_dac_rate = sending_carriers(plan, dac_rate_hz) + cost.paper_flops * dac_rate_hz;
	at_own_rate = sending_carriers(plan, cost.paper_rate_hz) + cost.paper_gflops * 1e9 +
		      raising(cost.paper_rate_hz / 2, cost.paper_rate_hz, dac_rate_hz);
	cost.total_gflops = fmin(at_dac_rate, at_own_rate) / 1e9;
	return cost;
}

/* A count under way. The carriers have been raised to @raised_hz so far. */
struct bill {
	const struct sbdpd_plan *plan;
	struct sbdpd_cost cost;
	double raised_hz;
};

static struct bill open_bill(const struct sbdpd_plan *plan)
{
	return (struct bill){
		.plan = plan,
		.cost.total_gflops = sending_carriers(plan, plan->dac_rate_hz) / 1e9,
		.raised_hz = sbdpd_plan_band(plan, SBDPD_IM3_UPPER).working_rate_hz,
	};
}

static void add_band(struct bill *bill, unsigned int band, unsigned int order, uint32_t weights,
		     uint32_t flops)
{
	const struct sbdpd_plan *plan = bill->plan;
	struct sbdpd_band_info info = sbdpd_plan_subband(plan, band);
	double width_hz = band >= SBDPD_IM1 ? sbdpd_carriers_span_hz(plan) :
					      fmax(plan->width_hz[0], plan->width_hz[1]);
	double resampling = mixing(plan->dac_rate_hz) +
			    raising(info.width_hz, info.working_rate_hz, plan->dac_rate_hz) +
			    raising_carriers(plan, bill->raised_hz, info.working_rate_hz);
	struct sbdpd_cost *cost = &bill->cost;

	cost->coefficients += weights;
	cost->paper_flops += flops;
	cost->paper_rate_hz = fmax(cost->paper_rate_hz, order * width_hz);
	cost->paper_gflops += flops * order * width_hz / 1e9;
	cost->working_rate_hz = fmax(cost->working_rate_hz, info.working_rate_hz);
	cost->total_gflops +=
		(flops * info.working_rate_hz + (band < SBDPD_IMAGE) * resampling) / 1e9;
	bill->raised_hz = fmax(bill->raised_hz, info.working_rate_hz);
}

struct sbdpd_cost sbdpd_trial_cost(const struct sbdpd_trial_options *options,
				   const struct sbdpd_plan *plan)
{
	bool full = options->method != SBDPD_METHOD_PAPER_BASIS;
	struct bill bill = open_bill(plan);

	if (options->method == SBDPD_METHOD_FULL_BAND)
		return full_band_cost(options, plan);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		unsigned int lowest = SBDPD_BAND_ORDER(band);
		unsigned int order = options->order > lowest ? options->order : lowest;
		unsigned int degree = (order - lowest) / 2;
		uint32_t weights = options->taps * (full ? sbdpd_terms(band, order) : degree + 1);

		if (options->mask >> band & 1)
			add_band(&bill, band, order, weights,
				 basis_flops(SBDPD_BAND_K(band), degree, full) +
					 filter_flops(weights));
	}
	return bill.cost;
}

static bool same_function(const struct sbdpd_basis_term *a, const struct sbdpd_basis_term *b)
{
	return a->lag == b->lag && a->near_power == b->near_power && a->far_power == b->far_power &&
	       a->smoothing == b->smoothing;
}

/* As basis_flops() for any terms. Each function is one real product of those before it. */
static uint32_t terms_flops(const struct sbdpd_band_terms *terms, unsigned int band)
{
	uint32_t flops = 2 * sbdpd_band_k(band) * COMPLEX_PRODUCT, magnitudes = 0;

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++) {
		const struct sbdpd_basis_term *first = terms->term;
		unsigned int degree = t->near_power + t->far_power;

		while (!same_function(first, t))
			first++;
		if (first != t || !(degree || t->smoothing))
			continue;
		magnitudes = band == SBDPD_IM1 ? 1 : 2;
		flops += REAL_BY_COMPLEX + (t->smoothing ? (degree ? 1 : LOW_PASS) : degree != 2);
	}
	return flops + magnitudes * MAGNITUDE;
}

struct sbdpd_cost sbdpd_terms_cost(const struct sbdpd_correction *correction,
				   const struct sbdpd_plan *plan)
{
	struct bill bill = open_bill(plan);

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		const struct sbdpd_band_terms *terms = &correction->band[band];

		if (correction->mask >> band & 1)
			add_band(&bill, band, sbdpd_band_order(terms, band), terms->count,
				 terms_flops(terms, band) + filter_flops(terms->count));
	}
	return bill.cost;
}
