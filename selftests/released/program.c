// SPDX-License-Identifier: GPL-2.0-only
/*
 * A user's program, written against release 0.1.0. It prints, as facts, every value in a profile
 * and in an amplifier model, and the results of the code that the headers hold.
 */
#include <stdio.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/error.h>
#include <sbdpd/fit.h>
#include <sbdpd/generate.h>
#include <sbdpd/profile.h>

static void print_header_code(void)
{
	const struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
	const struct sbdpd_fit_options fit = SBDPD_FIT_DEFAULTS;

	printf("carrier defaults %g %g %g %g %g %g %u %u\n", carrier.rate_hz, carrier.width_hz,
	       carrier.seconds, carrier.level_dbfs, carrier.papr_db, carrier.duty,
	       carrier.modulation, carrier.seed);
	printf("fit defaults %u %u %u\n", fit.order, fit.taps, fit.cross);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		printf("band %u k %u terms", band, SBDPD_BAND_K(band));
		for (unsigned int order = SBDPD_BAND_ORDER(band); order <= 11; order += 2)
			printf(" %u:%u", order, sbdpd_terms(band, order));
		putchar('\n');
	}
	for (unsigned int i = 0; i < 5; i++) {
		const struct sbdpd_pilot pilot = { .seed = 1000 * i, .chip_shift = i };

		printf("terms of a^%u", i);
		for (unsigned int j = 0; i + j < 5; j++)
			printf(" %u", sbdpd_term(i, j));
		printf("\npilot %u ", i);
		for (__u64 chip = 0; chip < 64; chip++)
			putchar(sbdpd_pilot_sign(&pilot, 1000003 * chip << 8) > 0 ? '+' : '-');
		putchar('\n');
	}
}

static void print_coeffs(const char *set, const struct sbdpd_coeffs *coeffs)
{
	printf("%s mask %#x peaks %u %u cap %u\n", set, coeffs->mask, coeffs->peak[0],
	       coeffs->peak[1], coeffs->cap);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_coeffs *own = &coeffs->band[band];

		printf("%s band %u order %u taps %u delay %d\n", set, band, own->order, own->taps,
		       own->delay_samples);
		for (unsigned int tap = 0; own->order && tap < own->taps; tap++) {
			printf("%s band %u tap %u", set, band, tap);
			for (unsigned int n = 0; n < sbdpd_terms(band, own->order); n++)
				printf(" %d,%d", own->weight[tap][n].re, own->weight[tap][n].im);
			putchar('\n');
		}
	}
}

static int print_profile(const char *path)
{
	struct sbdpd_profile *profile = sbdpd_profile_load(path);
	const struct sbdpd_plan *plan;

	if (!profile)
		return -1;
	plan = sbdpd_profile_plan(profile);
	printf("plan rates %u %u offsets %d %d widths %u %u input %u separate %#x oversampling",
	       plan->dac_rate_hz, plan->carrier_rate_hz, plan->offset_hz[0], plan->offset_hz[1],
	       plan->width_hz[0], plan->width_hz[1], plan->input, plan->separate);
	for (unsigned int n = 0; n < SBDPD_BANDS / 2; n++)
		printf(" %u", plan->oversampling[n]);
	printf("\nprofile levels %u\n", sbdpd_profile_levels(profile));
	print_coeffs("profile", sbdpd_profile_coeffs(profile));
	for (unsigned int n = 0; n < sbdpd_profile_levels(profile); n++) {
		double level_db;
		const struct sbdpd_coeffs *coeffs = sbdpd_profile_level(profile, n, &level_db);
		char set[64];

		snprintf(set, sizeof(set), "level %u at %.2f dB", n, level_db);
		print_coeffs(set, coeffs);
	}
	sbdpd_profile_free(profile);
	return 0;
}

static int print_amplifier(const char *path)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(path);
	const struct sbdpd_amplifier_info *info;

	if (!amplifier)
		return -1;
	info = sbdpd_amplifier_describe(amplifier);
	printf("amplifier \"%s\" rate %.17g amplitude %.17g drive %.17g terms %zu\n", info->source,
	       info->rate_hz, info->max_amplitude, info->drive_db, info->count);
	for (size_t n = 0; n < info->count; n++) {
		const struct sbdpd_amplifier_term *term = &info->terms[n];

		printf("amplifier term %zu order %d delay %d lag %d weight %.17g %.17g\n", n,
		       term->order, term->delay_samples, term->lag_samples, term->re, term->im);
	}
	sbdpd_amplifier_free(amplifier);
	return 0;
}

int main(int argc, char **argv)
{
	if (argc != 3) {
		fputs("usage: program PROFILE AMPLIFIER\n", stderr);
		return 2;
	}
	print_header_code();
	if (print_profile(argv[1]) || print_amplifier(argv[2])) {
		fprintf(stderr, "%s\n", sbdpd_last_error());
		return 1;
	}
	return 0;
}
