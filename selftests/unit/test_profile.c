// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/profile.h>

#include "scratch.h"
#include "dsp/random.h"
#include "io/json.h"
#include "io/profile.h"
#include "setup.h"

static const struct sbdpd_plan plan = {
	.dac_rate_hz = 245760000, .carrier_rate_hz = 1920000, .offset_hz = { -5000001, 4999999 },
	.width_hz = { 1080000, 900000 }, .separate = 1 << SBDPD_IM5_LOWER,
};

/* These files must never be changed: every later release has to open them. */
static const char *format(int version)
{
	static char path[4096];

	if (!getenv("SBDPD_SOURCE"))
		SKIP(_exit(KSFT_SKIP), "SBDPD_SOURCE does not name the source tree");
	snprintf(path, sizeof(path), "%s/selftests/unit/profile-v%d.json", getenv("SBDPD_SOURCE"),
		 version);
	return path;
}

static struct sbdpd_coeffs random_coeffs(uint64_t seed)
{
	struct sbdpd_coeffs coeffs = { .mask = seed % 1024, .peak = { 16, 65535 }, .cap = 99 };

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_coeffs *c = &coeffs.band[band];

		c->order = SBDPD_MAX_ORDER;
		c->taps = SBDPD_MAX_TAPS;
		for (unsigned int tap = 0; tap < c->taps; tap++)
			for (unsigned int n = 0; n < sbdpd_terms(band, c->order); n++)
				c->weight[tap][n] = (struct sbdpd_weight){
					(int32_t)sbdpd_random(&seed),
					(int32_t)sbdpd_random(&seed) >> 2 * n,
				};
	}
	coeffs.band[0].weight[0][0] = (struct sbdpd_weight){ INT32_MIN, INT32_MAX };
	coeffs.band[SBDPD_IM5_LOWER].delay_samples = -32;
	return coeffs;
}

TEST_F(unit, the_largest_profile_reads_back_exactly)
{
	struct sbdpd_coeffs coeffs = random_coeffs(1023);
	struct sbdpd_profile *profile = sbdpd_profile_new(&plan, &coeffs), *again;
	double level_db;

	ASSERT_DONE(profile);
	for (int n = SBDPD_MAX_LEVELS - 1; n >= 0; n--) {
		struct sbdpd_coeffs set = random_coeffs(n);

		ASSERT_DONE(!sbdpd_profile_set_level(profile, n - 40.25, &set));
	}
	ASSERT_EQ(sbdpd_profile_set_level(profile, 99, &coeffs), -ENOSPC);
	ASSERT_DONE(!sbdpd_profile_save(profile, "a.json"));
	again = sbdpd_profile_load("a.json");
	ASSERT_DONE(again);
	ASSERT_FALSE(memcmp(sbdpd_profile_plan(again), sbdpd_profile_plan(profile), sizeof(plan)));
	ASSERT_FALSE(memcmp(sbdpd_profile_coeffs(again), &coeffs, sizeof(coeffs)));
	ASSERT_EQ(sbdpd_profile_levels(again), SBDPD_MAX_LEVELS);
	for (int n = 0; n < SBDPD_MAX_LEVELS; n++) {
		coeffs = random_coeffs(n);
		ASSERT_FALSE(memcmp(sbdpd_profile_level(again, n, &level_db), &coeffs,
				    sizeof(coeffs)));
		ASSERT_TRUE(level_db == n - 40.25);
	}
	sbdpd_profile_free(profile);
	sbdpd_profile_free(again);
}

TEST_F(unit, levels_are_replaced_and_removed)
{
	struct sbdpd_profile *profile = sbdpd_profile_new(&plan, NULL);
	struct sbdpd_coeffs first = random_coeffs(1), second = random_coeffs(2);

	ASSERT_DONE(!sbdpd_profile_set_level(profile, -10, &first));
	ASSERT_DONE(!sbdpd_profile_set_level(profile, -20, &first));
	ASSERT_DONE(!sbdpd_profile_set_level(profile, -10.001, &second));
	ASSERT_DONE(!sbdpd_profile_set_level(profile, -20, NULL));
	ASSERT_EQ(sbdpd_profile_levels(profile), 1);
	first.band[0].order = 4;
	ASSERT_TRUE(sbdpd_profile_set_level(profile, -10, &first) &&
		    sbdpd_profile_set_coeffs(profile, &first));
	ASSERT_EQ(sbdpd_profile_level(profile, 0, NULL)->mask, 2);
	ASSERT_TRUE(!sbdpd_profile_level(profile, 1, NULL) && !sbdpd_profile_coeffs(profile)->mask);
	sbdpd_profile_free(profile);
}

TEST_F(unit, the_first_format_still_opens)
{
	struct sbdpd_profile *profile = sbdpd_profile_load(format(1));
	const struct sbdpd_coeffs *coeffs;
	const struct sbdpd_plan *own;
	double level_db;

	ASSERT_DONE(profile);
	own = sbdpd_profile_plan(profile);
	ASSERT_TRUE(own->dac_rate_hz == 61440000 && own->carrier_rate_hz == 1920000);
	ASSERT_TRUE(own->offset_hz[0] == 5000000 && own->offset_hz[1] == -5000000);
	ASSERT_TRUE(own->width_hz[1] == 1080000 && own->oversampling[1] == 8 && !own->separate);
	coeffs = sbdpd_profile_coeffs(profile);
	ASSERT_TRUE(coeffs->mask == 3 && coeffs->peak[1] == 11020 && coeffs->cap == 8192);
	ASSERT_TRUE(coeffs->band[0].order == 5 && coeffs->band[0].taps == 2);
	ASSERT_EQ(coeffs->band[0].weight[0][sbdpd_term(0, 0)].re, 4096);
	ASSERT_EQ(coeffs->band[0].weight[1][sbdpd_term(0, 1)].im, -1);
	ASSERT_EQ(sbdpd_profile_level(profile, 0, &level_db)->band[1].weight[0][0].im, 1024);
	ASSERT_TRUE(level_db == -19.5);
	sbdpd_profile_free(profile);
}

struct edit {
	const char *from, *to, *cause;
};

static void expect_refusals(int version, const struct edit *edits, size_t count)
{
	const char *text = scratch_read(format(version));

	for (size_t n = 0; n < count; n++) {
		const char *at = strstr(text, edits[n].from);
		char edited[4096];

		ASSERT_NE(NULL, at);
		snprintf(edited, sizeof(edited), "%.*s%s%s", (int)(at - text), text, edits[n].to,
			 at + strlen(edits[n].from));
		scratch_text("bad.json", edited);
		ASSERT_REFUSED(!sbdpd_profile_open("bad.json"), edits[n].cause);
		ASSERT_CONTAINS(sbdpd_last_error(), "bad.json: ");
	}
}

TEST_F(unit, a_bad_profile_names_the_file_and_the_cause)
{
	static const struct edit edits[] = {
		{ "\"version\": 1", "\"version\": 3", "newer than this release's" },
		{ "sbdpd-profile", "sbdpd-amplifier", "another kind of file" },
		{ "61440000", "0", "DAC rate is zero" },
		{ "61440000", "61440000.5", "\"dac_rate_hz\" must be a whole number" },
		{ "[5000000,", "[-4500000,", "overlap" },
		{ "[5000000,", "[15000000,", "Nyquist" },
		{ "[5000000,", "[", "must list 2 numbers" },
		{ "\"order\": 5", "\"order\": 13", "im3+: the order must be odd" },
		{ "\"order\": 5", "\"order\": 7", "\"aa\" is missing" },
		{ "\"order\": 5", "\"order\": 3", "more weights" },
		{ "0.0039063", "2048", "must lie within" },
		{ "0.0039063", "null", "[re, im]" },
		{ "[\"im3+\",", "[\"im4+\",", "im4+" },
		{ "[\"im3+\",", "[\"im5+\",", "no coefficients" },
		{ "[\"im3+\",", "[\"lo\",", "no sub-band \"lo\"" },
		{ "\"carriers\"", "\"wide\"", "\"input\" must be" },
		{ "\"peak_counts\"", "\"peak\"", "\"peak_counts\" is missing" },
		{ "\"plan\": {", "\"plan\": ", "not valid JSON" },
	};

	expect_refusals(1, edits, ITEMS(edits));
	ASSERT_TRUE(!sbdpd_profile_load("absent.json") && errno == ENOENT);
}

TEST_F(unit, only_the_kind_of_input_may_differ_from_the_plan)
{
	struct sbdpd_profile *profile = sbdpd_profile_new(&plan, NULL);
	struct sbdpd_plan other = *sbdpd_profile_plan(profile);

	other.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_DONE(!sbdpd_profile_match(profile, &other));
	other.separate = 0;
	ASSERT_REFUSED(sbdpd_profile_match(profile, &other), "separate DACs");
	other.offset_hz[1] = 6000000;
	ASSERT_REFUSED(sbdpd_profile_match(profile, &other),
		       "second offset is 4.999999 MHz, not 6 MHz");
	sbdpd_profile_free(profile);
}

/* NOLINTNEXTLINE(misc-no-recursion): a profile is five levels deep. */
static void annotate(json_t *value, int *count)
{
	const char *key;
	json_t *member;

	for (size_t n = 0; n < json_array_size(value); n++)
		annotate(json_array_get(value, n), count);
	json_object_foreach(value, key, member)
		annotate(member, count);
	if (json_is_object(value))
		json_object_set_new(value, "x-note", json_pack("[i, {s:n}]", ++*count, "deeper"));
}

/* A Gram matrix of delayed copies of one random sequence for each term. */
static struct sbdpd_gram *random_gram(unsigned int terms, unsigned int taps)
{
	struct sbdpd_gram *gram = calloc(1, sizeof(*gram));
	double complex x[SBDPD_MAX_TERMS][8];
	size_t size = (size_t)terms * taps;
	uint64_t seed = size;

	*gram = (struct sbdpd_gram){ .terms = terms, .taps = taps, .peak = { 11000, 11020 } };
	for (size_t n = 0; n < 8 * (size_t)terms; n++)
		x[n / 8][n % 8] = sbdpd_random_noise(&seed) / 3.0;
	for (size_t row = 0; row < size; row++)
		for (size_t column = 0; column < size; column++)
			for (size_t n = 0; n < 8; n++)
				gram->entry[row * size + column] +=
					conj(x[row % terms][(n + row / terms) % 8]) *
					x[column % terms][(n + column / terms) % 8];
	return gram;
}

/* Writes the first format's profile with a record, and an unknown key in every object. */
static json_t *annotated(const char *path)
{
	struct sbdpd_profile *profile = sbdpd_profile_load(format(1));
	struct sbdpd_gram *gram = random_gram(3, 2);
	json_t *root;
	int count = 0;

	ASSERT_DONE(profile && !sbdpd_profile_set_gram(profile, 0, gram));
	ASSERT_DONE(sbdpd_profile_set_dac_rate(profile, 61440000.25));
	ASSERT_DONE(!sbdpd_profile_save(profile, path));
	root = sbdpd_json_load(path);
	annotate(root, &count);
	ASSERT_GE(count, 13);
	ASSERT_DONE(!sbdpd_json_save(root, path));
	sbdpd_profile_free(profile);
	free(gram);
	return root;
}

static bool holds(const char *path, const json_t *wanted)
{
	json_t *root = sbdpd_json_load(path);
	bool same = json_equal(root, wanted);

	json_decref(root);
	return same;
}

TEST_F(unit, unknown_keys_survive_at_every_depth_and_in_a_copy)
{
	json_t *wanted = annotated("a.json");
	struct sbdpd_profile *profile = sbdpd_profile_load("a.json"), *copy;

	ASSERT_DONE(profile);
	copy = sbdpd_profile_copy(profile);
	sbdpd_profile_free(profile);
	ASSERT_DONE(copy && !sbdpd_profile_save(copy, "b.json"));
	ASSERT_TRUE(holds("b.json", wanted));

	/* What was removed does not come back with them. */
	ASSERT_DONE(!sbdpd_profile_set_level(copy, -19.5, NULL));
	ASSERT_DONE(!sbdpd_profile_set_gram(copy, 0, NULL) && !sbdpd_profile_save(copy, "b.json"));
	json_array_clear(json_object_get(wanted, "levels"));
	json_object_del(json_object_get(wanted, "signal_grams"), "im3+");
	ASSERT_TRUE(holds("b.json", wanted));
	sbdpd_profile_free(copy);
	json_decref(wanted);
}

TEST_F(unit, saving_over_a_profile_keeps_what_still_applies)
{
	json_t *wanted = annotated("a.json");
	struct sbdpd_profile *old = sbdpd_profile_load(format(1)), *again;
	struct sbdpd_coeffs coeffs = *sbdpd_profile_coeffs(old);
	struct sbdpd_profile *fresh = sbdpd_profile_new(sbdpd_profile_plan(old), &coeffs);

	ASSERT_DONE(!sbdpd_profile_save_over(fresh, "a.json", 0));
	ASSERT_TRUE(holds("a.json", wanted));

	coeffs.band[0].weight[0][0].re++;
	ASSERT_DONE(!sbdpd_profile_set_coeffs(fresh, &coeffs));
	ASSERT_DONE(!sbdpd_profile_save_over(fresh, "a.json", 61439999.75));
	ASSERT_CONTAINS(scratch_read("a.json"), "x-note");
	again = sbdpd_profile_load("a.json");
	ASSERT_DONE(again);
	ASSERT_FALSE(memcmp(sbdpd_profile_coeffs(again), &coeffs, sizeof(coeffs)));
	ASSERT_FALSE(sbdpd_profile_levels(again) || sbdpd_profile_gram(again, 0));
	ASSERT_TRUE(sbdpd_profile_dac_rate(again) == 61439999.75);

	scratch_text("a.json", "no profile");
	ASSERT_DONE(!sbdpd_profile_save_over(fresh, "a.json", 0));
	ASSERT_CONTAINS(scratch_read("a.json"), "sbdpd-profile");
	sbdpd_profile_free(again);
	sbdpd_profile_free(fresh);
	sbdpd_profile_free(old);
	json_decref(wanted);
}

TEST_F(unit, the_largest_gram_matrix_reads_back_exactly)
{
	struct sbdpd_gram *gram = random_gram(SBDPD_MAX_TERMS, SBDPD_MAX_TAPS);
	struct sbdpd_profile *profile = sbdpd_profile_new(&plan, NULL), *again;
	const struct sbdpd_gram *got;

	ASSERT_DONE(!sbdpd_profile_set_gram(profile, 1, gram));
	ASSERT_DONE(!sbdpd_profile_save(profile, "a.json"));
	ASSERT_LE(strlen(scratch_read("a.json")), 40000);
	again = sbdpd_profile_load("a.json");
	ASSERT_DONE(again);
	got = sbdpd_profile_gram(again, 1);
	ASSERT_TRUE(got && !sbdpd_profile_gram(again, 0));
	ASSERT_TRUE(got->terms == gram->terms && got->taps == gram->taps && got->peak[1] == 11020);
	for (size_t n = 0; n < ITEMS(gram->entry); n++) {
		ASSERT_TRUE(got->entry[n] == sbdpd_profile_gram(profile, 1)->entry[n]);
		ASSERT_DOUBLE_LE(cabs(got->entry[n] - gram->entry[n]), 1e-14);
	}
	gram->entry[1] = NAN;
	ASSERT_REFUSED(sbdpd_profile_set_gram(profile, 1, gram), "row 1, column 2");
	sbdpd_profile_free(again);
	sbdpd_profile_free(profile);
	free(gram);
}

TEST_F(unit, a_bad_gram_matrix_is_refused)
{
	static const struct { const char *taps, *peak, *rows, *cause; } records[] = {
		{ "5", "99", "[1, 0]", "\"taps\" must be a whole number from 1 to 4" },
		{ "1", "9", "[1, 0]", "peaks must be" },
		{ "1", "99", "", "1 to 15 terms" },
		{ "2", "99", "[1, 0]", "row 1 must list 4 numbers" },
		{ "1", "99", "[-1, 0]", "row 1, column 1" },
		{ "1", "99", "[1, 0, 3, 0], [1, 0]", "row 1, column 2" },
	};
	const char *text = scratch_read(format(1));

	for (size_t n = 0; n < ITEMS(records); n++) {
		char edited[4096];

		snprintf(edited, sizeof(edited),
			 "{\"signal_grams\": {\"im3-\": {\"taps\": %s, \"peak_counts\": [99, %s], \"rows\": [%s]}},%s",
			 records[n].taps, records[n].peak, records[n].rows, text + 1);
		scratch_text("bad.json", edited);
		ASSERT_REFUSED(!sbdpd_profile_load("bad.json"), records[n].cause);
		ASSERT_CONTAINS(sbdpd_last_error(), "bad.json: signal_grams: im3-: ");
	}
}

TEST_F(unit, the_second_format_opens_and_is_written_as_it_was)
{
	struct sbdpd_profile *profile = sbdpd_profile_open(format(2));
	const struct sbdpd_correction *correction;
	const struct sbdpd_basis_term *term;
	struct sbdpd_plan other;
	json_t *wanted;

	ASSERT_DONE(profile);
	other = *sbdpd_profile_plan(profile);
	ASSERT_TRUE(other.input == SBDPD_INPUT_SINGLE && other.offset_hz[0] == 1000000);
	correction = sbdpd_profile_correction(profile);
	ASSERT_EQ(correction->mask, 1U << SBDPD_IM1 | 1U << SBDPD_LO);
	ASSERT_EQ(correction->peak[SBDPD_PEAK_OF_SUM], 11000);
	term = correction->band[SBDPD_IM1].term;
	ASSERT_TRUE(term[0].weight.re == 8192 && term[0].weight.im == -4096);
	ASSERT_TRUE(term[1].delay == -1 && term[1].lag == 2 && term[1].near_power == 3);
	ASSERT_TRUE(term[1].weight.re == -1 && term[2].smoothing == 4);
	ASSERT_DONE(!sbdpd_profile_save(profile, "a.json"));
	wanted = sbdpd_json_load(format(2));
	ASSERT_TRUE(holds("a.json", wanted));

	other.input = SBDPD_INPUT_WIDE;
	ASSERT_DONE(!sbdpd_profile_match(profile, &other));
	other.input = SBDPD_INPUT_COMPOSITE;
	ASSERT_REFUSED(sbdpd_profile_match(profile, &other), "carrier count is 1, not 2");
	json_decref(wanted);
	sbdpd_profile_free(profile);
}

TEST_F(unit, a_bad_term_is_named)
{
	static const struct edit edits[] = {
		{ "[-1, 2, 3, 0, 0,", "[-1, 2, 3, 0,", "im1: term 2: it must be [delay," },
		{ "[-1, 2, 3,", "[-1, 2, 259,", "\"near power\" must be a whole number" },
		{ "[-1, 2, 3,", "[-1, 2, 9,", "out of range" },
		{ "[-1, 2, 3,", "[0, 0, 2,", "twice" },
		{ "[-1, 2, 3,", "[-9, 2, 3,", "earlier than" },
		{ "0.0078125", "4096", "term 1: its weight must lie within" },
		{ "\"terms\"", "\"taps\": [], \"terms\"", "both \"terms\" and \"taps\"" },
		{ "\"terms\"", "\"weights\"", "\"terms\" is missing" },
		{ "[0, 0, 11000]", "[11000, 11000]", "must list 3 numbers" },
		{ "[1000000]", "[1000000, 0]", "\"offset_hz\" must list 1" },
	};

	expect_refusals(2, edits, ITEMS(edits));
}

static int version_of(const char *path)
{
	json_t *root = sbdpd_json_load(path);
	int version = (int)json_integer_value(json_object_get(root, "version"));

	json_decref(root);
	return version;
}

TEST_F(unit, the_version_rises_only_while_a_view_cannot_hold_the_profile)
{
	static const struct { unsigned int band; struct sbdpd_basis_term term; } more[] = {
		{ SBDPD_LO, { .weight = { 1, 2 } } }, { SBDPD_IM1_LOWER, { .far_power = 2 } },
		{ SBDPD_IM5_UPPER, { .near_power = 1 } }, { SBDPD_IM5_UPPER, { .delay = 4 } },
		{ SBDPD_IM5_UPPER, { .lag = 1 } }, { SBDPD_IM5_UPPER, { .smoothing = 1 } },
	};
	json_t *wanted = annotated("a.json");

	for (size_t n = 0; n < 2 * ITEMS(more); n++) {
		struct sbdpd_profile *profile = sbdpd_profile_load("a.json");
		static struct sbdpd_correction plain, rich;
		bool in_level = n & 1;

		plain = *sbdpd_profile_correction(profile);
		rich = plain;
		sbdpd_correction_set_terms(&rich, more[n / 2].band, &more[n / 2].term, 1);
		ASSERT_DONE(!(in_level ? sbdpd_profile_set_level_correction(profile, 5, &rich) :
					 sbdpd_profile_set_correction(profile, &rich)));
		ASSERT_REFUSED(!(in_level ? sbdpd_profile_level(profile, 1, NULL) :
					    sbdpd_profile_coeffs(profile)), "cannot hold");
		ASSERT_DONE(!sbdpd_profile_save(profile, "b.json"));
		sbdpd_profile_free(profile);
		ASSERT_EQ(version_of("b.json"), 2);
		ASSERT_REFUSED(!sbdpd_profile_load("b.json") && errno == EOVERFLOW,
			       "b.json: it has");

		profile = sbdpd_profile_open("b.json");
		ASSERT_DONE(profile);
		ASSERT_FALSE(memcmp(in_level ? sbdpd_profile_level_correction(profile, 1, NULL) :
					       sbdpd_profile_correction(profile),
				    &rich, sizeof(rich)));
		/* The unknown keys, the level and the record have come through both ways. */
		ASSERT_DONE(!sbdpd_profile_set_level_correction(profile, 5, NULL) &&
			    !sbdpd_profile_set_correction(profile, &plain) &&
			    !sbdpd_profile_save(profile, "b.json"));
		ASSERT_TRUE(holds("b.json", wanted));
		sbdpd_profile_free(profile);
	}
	json_decref(wanted);
}

TEST_F(unit, a_later_name_is_an_unknown_key_in_the_first_format)
{
	json_t *wanted = annotated("a.json"), *bands = json_object_get(wanted, "bands");
	struct sbdpd_profile *profile;

	json_object_set_new(bands, "lo", json_string("a remark"));
	json_object_set_new(json_object_get(bands, "im3+"), "terms", json_integer(6));
	ASSERT_DONE(!sbdpd_json_save(wanted, "a.json"));
	profile = sbdpd_profile_load("a.json");
	ASSERT_DONE(profile && !sbdpd_profile_save(profile, "b.json"));
	ASSERT_TRUE(holds("b.json", wanted));
	sbdpd_profile_free(profile);
	json_decref(wanted);
}

TEST_F(unit, levels_outlast_saving_over_only_with_the_same_terms)
{
	struct sbdpd_profile *old = sbdpd_profile_open(format(2)), *fresh, *again;
	static struct sbdpd_correction correction;

	ASSERT_DONE(old);
	correction = *sbdpd_profile_correction(old);
	ASSERT_DONE(!sbdpd_profile_set_level_correction(old, -20, &correction));
	for (unsigned int change = 0; change < 3; change++) {
		correction = *sbdpd_profile_correction(old);
		correction.band[SBDPD_LO].term[0].weight.re += change == 1;
		correction.peak[SBDPD_PEAK_OF_SUM] += change == 2;
		fresh = sbdpd_profile_new_correction(sbdpd_profile_plan(old), &correction);
		ASSERT_DONE(fresh && !sbdpd_profile_save(old, "a.json") &&
			    !sbdpd_profile_save_over(fresh, "a.json", 0));
		again = sbdpd_profile_open("a.json");
		ASSERT_DONE(again && sbdpd_profile_levels(again) == !change);
		sbdpd_profile_free(again);
		sbdpd_profile_free(fresh);
	}
	sbdpd_profile_free(old);
}

TEST_HARNESS_MAIN
