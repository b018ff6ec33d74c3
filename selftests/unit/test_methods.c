// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>

#include <sbdpd/error.h>
#include <sbdpd/generate.h>

#include "compare/methods.h"
#include "dsp/vector.h"
#include "setup.h"

#define IM3_UPPER	(1U << SBDPD_IM3_UPPER)
#define IM3		(IM3_UPPER | 1U << SBDPD_IM3_LOWER)
#define CARRIER_HZ	1920000
#define SAMPLES		3840
/* More than the harmonics of a fifth-order amplifier with an injection can fold over. */
#define PHASES		16

static int16_t input[4 * SAMPLES];
static const struct sbdpd_burst burst = { input, 48 };
static struct sbdpd_plan plan = {
	.dac_rate_hz = 16 * CARRIER_HZ,
	.carrier_rate_hz = CARRIER_HZ,
	.offset_hz = { 3000000, -3000000 },
	.width_hz = { 1000000, 1000000 },
};

static void make_carriers(void)
{
	for (unsigned int c = 0; c < 2; c++) {
		struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
		struct sbdpd_signal signal;

		carrier.width_hz = plan.width_hz[c];
		carrier.seconds = (double)SAMPLES / CARRIER_HZ;
		carrier.level_dbfs = c ? -17 : -15.5;
		carrier.seed = c + 1;
		ASSERT_EQ(sbdpd_generate(&signal, &carrier), 0);
		sbdpd_to_ci16(signal.samples, input + 2UL * c, 4, SAMPLES);
		free(signal.samples);
	}
	ASSERT_EQ(sbdpd_plan_check(&plan, 0), 0);
}

static struct sbdpd_im3_problem problem_of(const char *name, double drive_db)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(name);
	struct sbdpd_im3_problem problem;

	make_carriers();
	ASSERT_EQ(sbdpd_amplifier_add_drive(amplifier, drive_db), 0);
	problem = sbdpd_im3_problem(amplifier, &plan, SBDPD_IM3_UPPER, &burst);
	sbdpd_amplifier_free(amplifier);
	return problem;
}

/*
 * The spur over u, by brute force and not by the paper's algebra: the whole signal goes through
 * the polynomial for one beat of the carriers, and the third harmonic is picked out.
 */
static double complex spur_over_u(const struct sbdpd_im3_problem *problem,
				  const double complex weights[3], double a, double b)
{
	double u = a * sqrt(b);
	double complex injection = u * (weights[0] + weights[1] * a + weights[2] * b), sum = 0;
	double complex turn = 1, step = sbdpd_turn(0.5 / PHASES);

	for (int i = 0; i < PHASES; i++, turn *= step) {
		double complex third = turn * turn * turn;
		double complex x = sqrt(a) * turn + sqrt(b) * conj(turn) + injection * third;
		double power = creal(x * conj(x));

		sum += x * conj(third) *
		       (problem->f1 + power * (problem->f3 + power * problem->f5));
	}
	return sum / PHASES / u;
}

/* The spur's power, or its correlation with u, over every pairing of independent carriers. */
static double badness(const struct sbdpd_im3_problem *problem, double complex w, bool power)
{
	double complex sum = 0;

	for (size_t n = 0; n < burst.samples * burst.samples; n++) {
		double a = sbdpd_burst_power(&burst, 0, n / burst.samples);
		double b = sbdpd_burst_power(&burst, 1, n % burst.samples);
		double complex spur = spur_over_u(problem, (double complex[]){ w, 0, 0 }, a, b);

		sum += a * a * b * (power ? spur * conj(spur) : spur);
	}
	return cabs(sum);
}

static double complex search(const struct sbdpd_im3_problem *problem, bool power)
{
	double complex best = 0, direction = 1;
	double least = badness(problem, best, power), step = 1;
	int misses = 0;

	while (step > 2e-4) {
		double found = badness(problem, best + step * direction, power);

		if (found < least) {
			least = found;
			best += step * direction;
			misses = 0;
		} else if (++misses % 4 == 0) {
			step /= 2;
		}
		direction *= misses ? I : 1;
	}
	return best;
}

TEST_F(unit, the_closed_forms_match_a_numerical_search)
{
	struct sbdpd_im3_problem problem = problem_of("cubic", 0);
	double complex mmse[3], decorrelation[3], inverse[3];
	double complex lowest = search(&problem, true), uncorrelated = search(&problem, false);

	sbdpd_im3_solve(&problem, SBDPD_METHOD_MMSE, mmse);
	sbdpd_im3_solve(&problem, SBDPD_METHOD_DECORRELATION, decorrelation);
	sbdpd_im3_solve(&problem, SBDPD_METHOD_INVERSE3, inverse);
	/* Both drop a term in the weight's cube, but each is the nearer to its own goal. */
	ASSERT_DOUBLE_LE(cabs(mmse[0] / lowest - 1), 2e-3);
	ASSERT_DOUBLE_LE(cabs(decorrelation[0] / uncorrelated - 1), 2e-3);
	ASSERT_DOUBLE_LE(cabs(mmse[0] - lowest), cabs(decorrelation[0] - lowest) / 2);
	ASSERT_DOUBLE_LE(cabs(decorrelation[0] - uncorrelated), cabs(mmse[0] - uncorrelated) / 2);
	ASSERT_DOUBLE_GE(cabs(inverse[0] / lowest - 1), 0.1);
}

TEST_F(unit, each_inverse_leaves_only_higher_orders)
{
	struct sbdpd_im3_problem problem = problem_of("fifth", 0);

	for (int order = 3; order <= 5; order += 2) {
		double complex weights[3];
		double ratio;

		sbdpd_im3_solve(&problem,
				order == 3 ? SBDPD_METHOD_INVERSE3 : SBDPD_METHOD_INVERSE5,
				weights);
		/* Over u, a fifth-order rest goes with the power, and a seventh with its square. */
		ratio = cabs(spur_over_u(&problem, weights, 2e-4, 6e-4) /
			     spur_over_u(&problem, weights, 1e-4, 3e-4));
		ASSERT_DOUBLE_LE(fabs(ratio - (order == 3 ? 2 : 4)), 0.05);
	}
}

static struct sbdpd_cost cost_of(enum sbdpd_method method, unsigned int band)
{
	struct sbdpd_trial_options options = { .method = method, .mask = 1U << band };

	plan.dac_rate_hz = 245760000;
	plan.offset_hz[0] = 10000000;
	plan.offset_hz[1] = -10000000;
	ASSERT_EQ(sbdpd_plan_check(&plan, 0), 0);
	ASSERT_EQ(sbdpd_trial_check(&options), 0);
	return sbdpd_trial_cost(&options, &plan);
}

TEST_F(unit, operation_counts_are_the_papers)
{
	static const int mflops[] = { 891, 774, 675, 558 };
	struct sbdpd_cost cost, plain = cost_of(SBDPD_METHOD_NONE, 0);

	for (unsigned int band = 0; band < 8; band++) {
		cost = cost_of(SBDPD_METHOD_PAPER_BASIS, band);
		ASSERT_EQ(lround(cost.paper_gflops * 1000), mflops[band / 2]);
		ASSERT_EQ(cost.coefficients, 8 - band / 2 * 2);
		ASSERT_EQ(lround(cost.paper_rate_hz), 9000000);
		ASSERT_DOUBLE_GE(cost.total_gflops - plain.total_gflops, 2 * cost.paper_gflops);
	}
	cost = cost_of(SBDPD_METHOD_FULL_BAND, 0);
	ASSERT_EQ(lround(cost.paper_gflops * 1000), 31941);
	ASSERT_EQ(cost.coefficients, 20);
	ASSERT_EQ(lround(cost.paper_rate_hz), 189000000);
	ASSERT_EQ(cost_of(SBDPD_METHOD_FULL_BASIS, 0).coefficients, 20);
	ASSERT_TRUE(plain.paper_gflops == 0 && plain.total_gflops > 0);
}

static struct sbdpd_comparison *compare_on(const char *name)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(name);
	struct sbdpd_comparison *comparison;

	make_carriers();
	comparison = sbdpd_comparison_new(amplifier, &plan, IM3_UPPER, input, SAMPLES);
	ASSERT_NE(NULL, comparison)
		TH_LOG("%s", sbdpd_last_error());
	sbdpd_amplifier_free(amplifier);
	return comparison;
}

static struct sbdpd_trial try(struct sbdpd_comparison *comparison, enum sbdpd_method method,
			      unsigned int order)
{
	struct sbdpd_trial_options options = {
		.method = method, .mask = IM3_UPPER, .order = order,
	};
	struct sbdpd_trial *trial = sbdpd_comparison_try(comparison, &options), copy;

	ASSERT_NE(NULL, trial)
		TH_LOG("%s", sbdpd_last_error());
	sbdpd_trial_forget(trial);
	copy = *trial;
	sbdpd_trial_free(trial);
	TH_LOG("%s:%u %.1f dBc, EVM %.2f%%, %.2f dB", sbdpd_method_name(method), copy.options.order,
	       copy.level_dbc[0], copy.evm_percent, copy.output_db);
	return copy;
}

static double level(struct sbdpd_comparison *comparison, enum sbdpd_method method,
		    unsigned int order)
{
	return try(comparison, method, order).level_dbc[SBDPD_IM3_UPPER];
}

TEST_F(unit, on_a_cubic_amplifier_the_closed_forms_beat_the_inverse)
{
	struct sbdpd_comparison *comparison = compare_on("cubic");
	double inverse = level(comparison, SBDPD_METHOD_INVERSE3, 0);
	double decorrelation = level(comparison, SBDPD_METHOD_DECORRELATION, 0);

	ASSERT_DOUBLE_LE(inverse, level(comparison, SBDPD_METHOD_NONE, 0) - 8);
	ASSERT_DOUBLE_LE(decorrelation, inverse - 7);
	ASSERT_DOUBLE_LE(fabs(level(comparison, SBDPD_METHOD_MMSE, 0) - decorrelation), 0.3);
	ASSERT_DOUBLE_LE(level(comparison, SBDPD_METHOD_INVERSE5, 0), inverse - 7);
	sbdpd_comparison_free(comparison);
}

TEST_F(unit, on_a_ninth_order_amplifier_the_methods_keep_their_order_of_merit)
{
	struct sbdpd_comparison *comparison = compare_on("ninth");
	struct sbdpd_trial none = try(comparison, SBDPD_METHOD_NONE, 0);
	struct sbdpd_trial full = try(comparison, SBDPD_METHOD_FULL_BASIS, 9);
	struct sbdpd_trial wide = try(comparison, SBDPD_METHOD_FULL_BAND, 9);
	double third = level(comparison, SBDPD_METHOD_PAPER_BASIS, 3);
	double ninth = level(comparison, SBDPD_METHOD_PAPER_BASIS, 9);

	ASSERT_DOUBLE_LE(third, level(comparison, SBDPD_METHOD_INVERSE5, 0) - 3);
	ASSERT_DOUBLE_LE(ninth, third - 15);
	ASSERT_DOUBLE_LE(full.level_dbc[0], ninth - 1);
	/* The baseline is no straw man, and it alone helps the EVM. */
	ASSERT_DOUBLE_LE(wide.level_dbc[0], none.level_dbc[0] - 26);
	ASSERT_DOUBLE_LE(wide.evm_percent, none.evm_percent / 10);
	ASSERT_DOUBLE_LE(fabs(full.evm_percent / none.evm_percent - 1), 0.1);
	ASSERT_DOUBLE_LE(fabs(full.output_db - none.output_db), 0.1);
	ASSERT_DOUBLE_LE(fabs(wide.output_db - none.output_db), 0.1);
	sbdpd_comparison_free(comparison);
}

TEST_F(unit, the_baseline_copes_with_carriers_that_lie_far_apart)
{
	struct sbdpd_comparison *comparison;

	plan.dac_rate_hz = 48 * CARRIER_HZ;
	plan.offset_hz[0] = 10000000;
	plan.offset_hz[1] = -10000000;
	comparison = compare_on("ninth");
	ASSERT_DOUBLE_LE(level(comparison, SBDPD_METHOD_FULL_BAND, 9),
			 level(comparison, SBDPD_METHOD_NONE, 0) - 23);
	sbdpd_comparison_free(comparison);
}

static struct sbdpd_trial *try_both_sides(struct sbdpd_comparison *comparison,
					  enum sbdpd_method method)
{
	struct sbdpd_trial_options options = { .method = method, .mask = IM3 };
	struct sbdpd_trial *trial = sbdpd_comparison_try(comparison, &options);

	ASSERT_NE(NULL, trial)
		TH_LOG("%s", sbdpd_last_error());
	TH_LOG("%s: worst emission %.1f dBc, EVM %.4f%%", sbdpd_method_name(method),
	       sbdpd_trial_worst_emission(trial, NULL), trial->evm_percent);
	return trial;
}

/* The standard workload's plan, whose DAC holds IM5. */
static struct sbdpd_comparison *compare_whole_spectrum(void)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open("ninth");
	struct sbdpd_comparison *comparison;

	plan.dac_rate_hz = 32 * CARRIER_HZ;
	plan.offset_hz[0] = 5000000;
	plan.offset_hz[1] = -5000000;
	make_carriers();
	comparison = sbdpd_comparison_new(amplifier, &plan, IM3, input, SAMPLES);
	ASSERT_NE(NULL, comparison)
		TH_LOG("%s", sbdpd_last_error());
	sbdpd_amplifier_free(amplifier);
	return comparison;
}

TEST_F(unit, the_worst_emission_moves_from_a_spur_to_a_shoulder)
{
	struct sbdpd_comparison *comparison = compare_whole_spectrum();
	struct sbdpd_trial *none = try_both_sides(comparison, SBDPD_METHOD_NONE);
	struct sbdpd_trial *spurs = try_both_sides(comparison, SBDPD_METHOD_FULL_BASIS);
	double hz, dbc = sbdpd_trial_worst_emission(none, &hz), shoulder = 0;

	/* The first carrier is the stronger, and a channel here is a megahertz. */
	ASSERT_DOUBLE_LE(fabs(hz - 15e6), 0.15e6);
	ASSERT_DOUBLE_LE(fabs(dbc - none->peak_dbc_mhz[SBDPD_IM3_UPPER]), 0.01);
	dbc = sbdpd_trial_worst_emission(spurs, &hz);
	ASSERT_DOUBLE_LE(fabs(fabs(fabs(hz) - 5e6) - 1.11e6), 0.01e6);
	for (int i = 0; i < SBDPD_TRIAL_POINTS; i++) {
		double part_hz = 2 * spurs->edge_hz / SBDPD_TRIAL_POINTS;
		double inside_hz =
			0.5e6 + part_hz / 2 - fabs((i + 0.5) * part_hz - spurs->edge_hz - hz);

		shoulder += pow(10, spurs->density_dbc_mhz[i] / 10) *
			    fmin(fmax(inside_hz, 0), part_hz) / 1e6;
	}
	ASSERT_DOUBLE_LE(fabs(10 * log10(shoulder) - dbc), 0.3);
	sbdpd_trial_free(none);
	sbdpd_trial_free(spurs);
	sbdpd_comparison_free(comparison);
}

TEST_F(unit, all_beats_the_baselines_worst_emission_and_comes_near_its_evm)
{
	struct sbdpd_comparison *comparison = compare_whole_spectrum();
	struct sbdpd_trial *wide = try_both_sides(comparison, SBDPD_METHOD_FULL_BAND);
	struct sbdpd_trial *all = try_both_sides(comparison, SBDPD_METHOD_ALL);
	const struct sbdpd_correction *correction = sbdpd_trial_correction(all);
	struct sbdpd_cost cost = sbdpd_trial_running_cost(all);
	size_t weights = 0;

	ASSERT_DOUBLE_LE(sbdpd_trial_worst_emission(wide, NULL), -65);
	ASSERT_DOUBLE_LE(sbdpd_trial_worst_emission(all, NULL),
			 sbdpd_trial_worst_emission(wide, NULL));
	ASSERT_DOUBLE_LE(all->evm_percent, 2 * wide->evm_percent);
	ASSERT_DOUBLE_LE(fabs(all->output_db - wide->output_db), 0.2);
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		weights += correction->mask >> band & 1 ? correction->band[band].count : 0;
	ASSERT_EQ(cost.coefficients, weights);
	/* A released program would take its coefficients for the whole of it. */
	ASSERT_TRUE(!all->learner && !all->coeffs.mask);
	sbdpd_trial_free(wide);
	sbdpd_trial_free(all);
	sbdpd_comparison_free(comparison);
}

TEST_F(unit, any_terms_are_counted_as_the_full_basis_is)
{
	struct sbdpd_trial_options options = {
		.method = SBDPD_METHOD_FULL_BASIS, .mask = IM3, .order = 9, .taps = 2,
	};
	struct sbdpd_coeffs coeffs = { .mask = IM3, .band = { { 9, 2 }, { 9, 2 } } };
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_cost want, got;

	ASSERT_EQ(sbdpd_plan_check(&plan, 0) ?: sbdpd_correction_set_coeffs(correction, &coeffs),
		  0);
	want = sbdpd_trial_cost(&options, &plan);
	got = sbdpd_terms_cost(correction, &plan);
	ASSERT_EQ(got.paper_flops, want.paper_flops);
	ASSERT_TRUE(got.total_gflops == want.total_gflops && got.paper_gflops == want.paper_gflops);
	sbdpd_correction_free(correction);
}

TEST_F(unit, the_silence_after_a_shorter_carrier_is_left_out)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open("cubic");
	struct sbdpd_comparison *comparison;

	make_carriers();
	for (size_t n = SAMPLES / 3; n < SAMPLES; n++)
		input[4 * n] = input[4 * n + 1] = 0;
	comparison = sbdpd_comparison_new(amplifier, &plan, IM3_UPPER, input, SAMPLES);
	ASSERT_NE(NULL, comparison)
		TH_LOG("%s", sbdpd_last_error());
	ASSERT_DOUBLE_LE(fabs(level(comparison, SBDPD_METHOD_NONE, 0) + 29), 1.5);
	sbdpd_comparison_free(comparison);
	sbdpd_amplifier_free(amplifier);
}

TEST_F(unit, what_cannot_be_compared_is_refused)
{
	struct sbdpd_trial_options options = { .method = SBDPD_METHOD_MMSE, .mask = ~3U };
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(NULL);

	ASSERT_EQ(sbdpd_trial_check(&options), -EINVAL);
	ASSERT_CONTAINS(sbdpd_last_error(), "im3+ or im3-");
	ASSERT_NULL(sbdpd_comparison_new(amplifier, &plan, IM3_UPPER, input, SAMPLES));
	ASSERT_CONTAINS(sbdpd_last_error(), "carrier 1 is silent");
	ASSERT_NULL(sbdpd_comparison_new(amplifier, &plan, IM3_UPPER, input, 100));
	ASSERT_CONTAINS(sbdpd_last_error(), "too short");
	plan.separate = IM3_UPPER;
	ASSERT_NULL(sbdpd_comparison_new(amplifier, &plan, IM3_UPPER, input, SAMPLES));
	ASSERT_CONTAINS(sbdpd_last_error(), "one DAC");
	plan.input = SBDPD_INPUT_SINGLE;
	ASSERT_NULL(sbdpd_comparison_new(amplifier, &plan, 0, input, SAMPLES));
	ASSERT_CONTAINS(sbdpd_last_error(), "two carriers");
	sbdpd_amplifier_free(amplifier);
}

TEST_HARNESS_MAIN
