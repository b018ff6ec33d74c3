// SPDX-License-Identifier: GPL-2.0-only
/*
 * Races the engine and the command against two baselines, and shows what the engine's cost
 * depends on. It writes scratch files to the current directory.
 */
#include <math.h>
#include <stdio.h>

#include <sbdpd/plan.h>

#include "bench.h"
#include "engine/engine.h"

#define ROUNDS		10
#define TURNS		12
#define APPLY_SAMPLES	(1 << 22)

enum { PEER, DIRECT, ENGINES };

static enum sbdpd_isa paths[SBDPD_ISAS];
static size_t path_count;
static double core_hz;

static void print_row(const struct contender *c, const struct contender *baselines)
{
	printf("  %-34s %7.0f %7.1f %7.1f %7.2f", c->name, rate_of(c) / 1e6,
	       rate_of(c) / rate_of(&baselines[PEER]), rate_of(c) / rate_of(&baselines[DIRECT]),
	       core_hz / rate_of(c));
}

static void headline(const char *sbdpd)
{
	struct contender all[ENGINES + SBDPD_ISAS] = { peer_contender(), direct_contender() };
	struct workload workload = standard_workload();
	double samples = apply_prepare(&workload, APPLY_SAMPLES), memory_mib = 0;
	struct contender commands[SBDPD_ISAS][2] = {};
	size_t first_command = path_count > 1;

	for (size_t p = 0; p < path_count; p++)
		all[ENGINES + p] = engine_contender(&workload, paths[p]);
	for (int round = 0; round < ROUNDS; round++) {
		race(all, ENGINES + path_count, TURNS);
		for (size_t n = 2 * first_command; n < 2 * path_count; n++) {
			struct apply_cost cost = apply_run(sbdpd, paths[n / 2], n % 2);
			struct contender *c = &commands[n / 2][n % 2];

			snprintf(c->name, sizeof(c->name), "apply -o -, %s, to %s",
				 sbdpd_isa_name(paths[n / 2]), n % 2 ? "a pipe" : "/dev/null");
			c->dac_samples = samples;
			c->best_seconds = round ? fmin(c->best_seconds, cost.seconds) :
						  cost.seconds;
			memory_mib = fmax(memory_mib, cost.memory_mib);
		}
	}

	printf("The standard workload on one core at %.2f GHz, in CPU time\n", core_hz / 1e9);
	printf("  %-34s %7s %7s %7s %7s %s\n", "", "MS/s", "x peer", "x C", "cycles",
	       "of multiply peak");
	for (size_t n = 0; n < ENGINES + path_count; n++) {
		double peak = n < ENGINES ? 0 : multiply_peak(paths[n - ENGINES]);

		print_row(&all[n], all);
		if (peak > 0)
			printf(" %5.0f%%",
			       100 * workload_multiplies(&workload) * rate_of(&all[n]) / peak);
		putchar('\n');
		if (n >= ENGINES)
			engine_contender_free(&all[n]);
	}
	for (size_t n = 2 * first_command; n < 2 * path_count; n++) {
		print_row(&commands[n / 2][n % 2], all);
		putchar('\n');
	}
	sbdpd_plan_check(&workload.plan, 0);
	printf("  %.0f multiplications for each DAC sample; engine %zu KiB; apply %.1f MiB\n",
	       workload_multiplies(&workload), sbdpd_engine_size(&workload.plan) / 1024,
	       memory_mib);
}

/* Races every path on @workload against @others, of which there is one or one for each path. */
static void versus(const char *title, const struct workload *workload,
		   const struct contender *others, size_t count)
{
	struct contender all[2 * SBDPD_ISAS];

	memcpy(all + path_count, others, count * sizeof(*others));
	for (size_t p = 0; p < path_count; p++)
		all[p] = engine_contender(workload, paths[p]);
	race(all, path_count + count, 5 * TURNS);
	printf("%s\n", title);
	for (size_t p = 0; p < path_count; p++) {
		const struct contender *other = &all[path_count + (count > 1 ? p : 0)];

		printf("  %-16s %5.0f MS/s: %5.2f x the speed, %5.2f x the cost of %.0f MS/s\n",
		       all[p].name, rate_of(&all[p]) / 1e6, rate_of(&all[p]) / rate_of(other),
		       rate_of(other) / rate_of(&all[p]), rate_of(other) / 1e6);
		engine_contender_free(&all[p]);
	}
}

static void versus_standard(const char *title, const struct workload *workload, const char *library)
{
	struct workload standard = standard_workload();
	struct contender others[SBDPD_ISAS];

	for (size_t p = 0; p < path_count; p++)
		others[p] = library ? before_contender(library, paths[p]) :
				      engine_contender(&standard, paths[p]);
	versus(title, workload, others, path_count);
	for (size_t p = 0; p < path_count; p++)
		engine_contender_free(&others[p]);
}

static void whole_spectrum(const char *library)
{
	struct workload workload = standard_workload();
	struct contender plain = wide_contender(false);

	putchar('\n');
	if (library)
		versus_standard("The standard workload, against the other build", &workload,
				library);
	workload.shoulders = true;
	versus_standard("With im1+ and im1-, against the standard workload", &workload, NULL);
	workload = wide_workload(SBDPD_INPUT_SINGLE);
	versus("One wide carrier, raised by 4, against plain C", &workload, &plain, 1);
	plain = wide_contender(true);
	workload = wide_workload(SBDPD_INPUT_WIDE);
	versus("One wide carrier at the DAC's rate, against plain C", &workload, &plain, 1);
	workload.reference = true;
	versus("The same with the reference tap, which plain C lacks", &workload, &plain, 1);
}

#define MAX_CASES 8

struct series {
	const char *title;
	size_t count;
	struct {
		char label[40];
		struct workload workload;
	} cases[MAX_CASES];
};

static struct workload *add(struct series *series, const char *format, unsigned int value)
{
	snprintf(series->cases[series->count].label, sizeof(series->cases->label), format, value);
	series->cases[series->count].workload = standard_workload();
	return &series->cases[series->count++].workload;
}

/* A series is one race, so that its rows can be held against one another. */
static void print_series(const struct series *series)
{
	struct contender all[MAX_CASES * SBDPD_ISAS];
	size_t count = series->count * path_count;

	for (size_t n = 0; n < count; n++)
		all[n] = engine_contender(&series->cases[n / path_count].workload,
					  paths[n % path_count]);
	race(all, count, 3 * TURNS);
	printf("  %s\n", series->title);
	for (size_t n = 0; n < count; n++) {
		if (!(n % path_count))
			printf("    %-32s", series->cases[n / path_count].label);
		printf(" %7.2f%s",
		       core_hz > 0 ? core_hz / rate_of(&all[n]) : 1e9 / rate_of(&all[n]),
		       (n + 1) % path_count ? "" : "\n");
		engine_contender_free(&all[n]);
	}
}

static void other_plans(void)
{
	struct series series = { .title = "plan" };
	struct workload *w;

	add(&series, "standard", 0);
	add(&series, "off centre", 0)->plan.offset_hz[0] = 6000000;
	add(&series, "composite input", 0)->plan.input = SBDPD_INPUT_COMPOSITE;
	w = add(&series, "2 x 4.5 MHz at 122.88 MS/s", 0);
	w->plan = (struct sbdpd_plan){
		.dac_rate_hz = 122880000,
		.carrier_rate_hz = 7680000,
		.offset_hz = { 10000000, -10000000 },
		.width_hz = { 4500000, 4500000 },
	};
	print_series(&series);
}

static void table(void)
{
	static const unsigned int bands[] = { 0, 1, 2, 4, 6 };
	static const unsigned int ratios[] = { 24, 30, 32, 48, 64, 256 };
	static const unsigned int blocks[] = { 8, 32, 128, 512, 2048 };
	struct series series[] = {
		{ .title = "sub-bands, at 122.88 MS/s" },
		{ .title = "order" },
		{ .title = "taps" },
		{ .title = "DAC rate over carrier rate" },
		{ .title = "carrier samples in a block" },
	};

	for (size_t n = 0; n < ARRAY_SIZE(bands); n++) {
		struct workload *w = add(&series[0], "%u", bands[n]);

		w->bands = bands[n];
		w->plan.dac_rate_hz *= 2;
	}
	for (unsigned int order = 3; order <= SBDPD_MAX_ORDER; order += 2)
		add(&series[1], "%u", order)->order = order;
	for (unsigned int taps = 1; taps <= SBDPD_MAX_TAPS; taps++)
		add(&series[2], "%u", taps)->taps = taps;
	for (size_t n = 0; n < ARRAY_SIZE(ratios); n++)
		add(&series[3], "%u", ratios[n])->plan.dac_rate_hz = 1920000 * ratios[n];
	for (size_t n = 0; n < ARRAY_SIZE(blocks); n++)
		add(&series[4], "%u", blocks[n])->block_samples = blocks[n];

	printf("\n%-36s", core_hz > 0 ? "Cycles for each DAC sample" : "ns for each DAC sample");
	for (size_t p = 0; p < path_count; p++)
		printf(" %7s", sbdpd_isa_name(paths[p]));
	putchar('\n');
	for (size_t n = 0; n < ARRAY_SIZE(series); n++)
		print_series(&series[n]);
	other_plans();
}

int main(int argc, char **argv)
{
	if (argc != 2 && argc != 3) {
		fprintf(stderr, "usage: %s PATH-OF-SBDPD [ANOTHER-LIBSBDPD]\n", argv[0]);
		return 2;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	for (int isa = 0; isa < SBDPD_ISAS; isa++)
		if (sbdpd_isa_usable(isa))
			paths[path_count++] = isa;
	core_hz = clock_hz();
	headline(argv[1]);
	whole_spectrum(argv[2]);
	table();
	return 0;
}
