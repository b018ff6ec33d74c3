// SPDX-License-Identifier: LGPL-2.1-or-later
/* The profile's file format, which docs/files.md describes. Every later release must read it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "io/input.h"
#include "io/json.h"
#include "io/number.h"
#include "io/output.h"
#include "io/profile.h"

#define FORMAT		"sbdpd-profile"
#define VERSION		1
#define EXACT_RATE	"exact_dac_rate_hz"
#define GRAMS		"signal_grams"
/* How many keys a sub-band has that this release knows. */
#define BAND_KEYS	3
#define WEIGHT_ONE	((double)(1 << SBDPD_WEIGHT_BITS))

/* By sbdpd_term(): "aab" is the weight of a^2 b. */
static const char *const term_names[SBDPD_MAX_TERMS] = {
	"1", "a", "b", "aa", "ab", "bb", "aaa", "aab", "abb", "bbb",
	"aaaa", "aaab", "aabb", "abbb", "bbbb",
};

static const char *const input_names[] = {
	[SBDPD_INPUT_CARRIERS] = "carriers",
	[SBDPD_INPUT_COMPOSITE] = "composite",
};

/* These two pass a lack of memory on as NULL, as json_pack() does. */
static json_t *append(json_t *array, json_t *item)
{
	if (!json_array_append_new(array, item))
		return array;
	json_decref(array);
	return NULL;
}

static json_t *put(json_t *object, const char *key, json_t *member)
{
	if (!json_object_set_new(object, key, member))
		return object;
	json_decref(object);
	return NULL;
}

/* Keys that this release knows, though it does not always write them. */
static bool is_optional(const char *key)
{
	return !strcmp(key, EXACT_RATE) || !strcmp(key, GRAMS);
}

static bool is_term(const char *key)
{
	return !strcmp(key, "1") || (*key && !key[strspn(key, "ab")]);
}

static bool is_band(const char *key)
{
	return sbdpd_band_parse(key) >= 0;
}

/* Adds the members of @old that @object lacks, but for those that are @known. */
static json_t *keep_unknown(json_t *object, json_t *old, bool (*known)(const char *key))
{
	const char *key;
	json_t *member;

	json_object_foreach(old, key, member)
		if (!json_object_get(object, key) && !(known && known(key)))
			object = put(object, key, json_incref(member));
	return object;
}

/* A file may spell the name in another case. */
static json_t *band_member(json_t *object, unsigned int band)
{
	const char *key;
	json_t *member;

	json_object_foreach(object, key, member)
		if (sbdpd_band_parse(key) == (int)band)
			return member;
	return NULL;
}

static json_t *write_mask(uint32_t mask)
{
	json_t *names = json_array();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (mask >> band & 1)
			names = append(names, json_string(sbdpd_band_name(band)));
	return names;
}

static json_t *write_list(const uint32_t *values, size_t count)
{
	json_t *list = json_array();

	for (size_t n = 0; n < count; n++)
		list = append(list, json_integer(values[n]));
	return list;
}

/* Each of these writers takes the same part of the file that was loaded as @old, or NULL. */
static json_t *write_plan(const struct sbdpd_plan *plan, double dac_rate_hz, json_t *old)
{
	json_t *object = json_pack("{s:I, s:I, s:[i, i], s:o, s:s, s:o, s:o}",
				   "dac_rate_hz", (json_int_t)plan->dac_rate_hz,
				   "carrier_rate_hz", (json_int_t)plan->carrier_rate_hz,
				   "offset_hz", plan->offset_hz[0], plan->offset_hz[1],
				   "width_hz", write_list(plan->width_hz, 2),
				   "input", input_names[plan->input],
				   "separate", write_mask(plan->separate),
				   "oversampling", write_list(plan->oversampling, SBDPD_BANDS / 2));

	if (dac_rate_hz != plan->dac_rate_hz)
		object = put(object, EXACT_RATE, json_real(dac_rate_hz));
	return keep_unknown(object, old, is_optional);
}

/* Seven decimals are ten times finer than a weight's step, so it reads back exactly. */
static double to_decimals(int32_t weight)
{
	return round(weight / WEIGHT_ONE * 1e7) / 1e7;
}

static json_t *write_band(unsigned int band, const struct sbdpd_band_coeffs *c, json_t *old)
{
	json_t *taps = json_array(), *old_taps = json_object_get(old, "taps");

	for (unsigned int tap = 0; tap < c->taps; tap++) {
		const struct sbdpd_weight *weight = c->weight[tap];
		json_t *terms = json_object();

		for (unsigned int n = 0; n < sbdpd_terms(band, c->order); n++)
			terms = put(terms, term_names[n],
				    json_pack("[f, f]", to_decimals(weight[n].re),
					      to_decimals(weight[n].im)));
		taps = append(taps, keep_unknown(terms, json_array_get(old_taps, tap), is_term));
	}
	return keep_unknown(json_pack("{s:i, s:i, s:o}", "order", c->order, "delay_samples",
				      c->delay_samples, "taps", taps), old, NULL);
}

static json_t *write_coeffs(json_t *object, const struct sbdpd_coeffs *coeffs, json_t *old)
{
	json_t *bands = json_object(), *old_bands = json_object_get(old, "bands");

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_band_coeffs *c = &coeffs->band[band];
		json_t *member = write_band(band, c, band_member(old_bands, band));

		if (!member || c->order || c->delay_samples || json_object_size(member) > BAND_KEYS)
			bands = put(bands, sbdpd_band_name(band), member);
		else
			json_decref(member);
	}
	object = put(object, "mask", write_mask(coeffs->mask));
	object = put(object, "peak_counts", write_list(coeffs->peak, 2));
	object = put(object, "cap_q15", json_integer(coeffs->cap));
	return put(object, "bands", keep_unknown(bands, old_bands, is_band));
}

static json_t *find_level(json_t *levels, double level_db)
{
	double db;

	for (size_t n = 0; n < json_array_size(levels); n++)
		if (!sbdpd_json_number(json_array_get(levels, n), "level_db", "dB", &db) &&
		    round(100 * db) == round(100 * level_db))
			return json_array_get(levels, n);
	return NULL;
}

static json_t *write_levels(const struct sbdpd_profile *profile, json_t *old)
{
	const struct sbdpd_coeffs *coeffs;
	json_t *levels = json_array();
	double level_db;

	for (unsigned int n = 0; (coeffs = sbdpd_profile_level(profile, n, &level_db)); n++) {
		json_t *level = json_pack("{s:f}", "level_db", level_db);
		json_t *was = find_level(old, level_db);

		levels = append(levels, keep_unknown(write_coeffs(level, coeffs, was), was, NULL));
	}
	return levels;
}

/* The first tap's rows, from the diagonal on, as re, im, re, im ... */
static json_t *write_gram(const struct sbdpd_gram *gram, json_t *old)
{
	size_t size = (size_t)gram->terms * gram->taps;
	json_t *rows = json_array();

	for (size_t row = 0; row < gram->terms; row++) {
		json_t *list = json_array();

		for (size_t column = row; column < size; column++) {
			list = append(list, json_real(creal(gram->entry[row * size + column])));
			list = append(list, json_real(cimag(gram->entry[row * size + column])));
		}
		rows = append(rows, list);
	}
	return keep_unknown(json_pack("{s:i, s:o, s:o}", "taps", gram->taps, "peak_counts",
				      write_list(gram->peak, 2), "rows", rows), old, NULL);
}

static json_t *put_grams(json_t *root, const struct sbdpd_profile *profile, json_t *old)
{
	json_t *grams = json_object();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (sbdpd_profile_gram(profile, band))
			grams = put(grams, sbdpd_band_name(band),
				    write_gram(sbdpd_profile_gram(profile, band),
					       band_member(old, band)));
	grams = keep_unknown(grams, old, is_band);
	if (!grams || json_object_size(grams))
		return put(root, GRAMS, grams);
	json_decref(grams);
	return root;
}

int sbdpd_profile_save(const struct sbdpd_profile *profile, const char *path)
{
	json_t *root = sbdpd_json_document(FORMAT, VERSION), *old = sbdpd_profile_document(profile);
	int err;

	root = put(root, "plan", write_plan(sbdpd_profile_plan(profile),
					    sbdpd_profile_dac_rate(profile),
					    json_object_get(old, "plan")));
	root = write_coeffs(root, sbdpd_profile_coeffs(profile), old);
	root = put(root, "levels", write_levels(profile, json_object_get(old, "levels")));
	root = put_grams(root, profile, json_object_get(old, GRAMS));
	root = keep_unknown(root, old, is_optional);
	err = sbdpd_json_save(root, path);
	json_decref(root);
	return err;
}

static int read_mask(const json_t *object, const char *key, uint32_t *mask)
{
	const json_t *names = sbdpd_json_member(object, key, JSON_ARRAY);

	if (!names)
		return -errno;
	for (size_t n = 0; n < json_array_size(names); n++) {
		const char *name = json_string_value(json_array_get(names, n));
		int band = sbdpd_band_parse(name ? name : "");

		if (band < 0)
			return sbdpd_fail_in(key);
		*mask |= 1U << band;
	}
	return 0;
}

/* @min tells a signed 32-bit field from an unsigned one. */
static int read_word(const json_t *item, const char *key, long long min, void *field)
{
	long long value = 0;
	int err = sbdpd_json_to_integer(item, key, min, min + UINT32_MAX, &value);

	*(uint32_t *)field = (uint32_t)value;
	return err;
}

static int read_field(const json_t *object, const char *key, long long min, void *field)
{
	return read_word(json_object_get(object, key), key, min, field);
}

static int read_list(const json_t *object, const char *key, long long min, void *fields,
		     size_t count)
{
	const json_t *list = sbdpd_json_member(object, key, JSON_ARRAY);

	if (!list)
		return -errno;
	if (json_array_size(list) != count)
		return sbdpd_fail(EBADMSG, "\"%s\" must list %zu numbers", key, count);
	for (size_t n = 0; n < count; n++)
		if (read_word(json_array_get(list, n), key, min, (uint32_t *)fields + n))
			return -errno;
	return 0;
}

static int read_plan(const json_t *object, struct sbdpd_plan *plan)
{
	const char *input = json_string_value(json_object_get(object, "input"));

	if (read_field(object, "dac_rate_hz", 0, &plan->dac_rate_hz) ||
	    read_field(object, "carrier_rate_hz", 0, &plan->carrier_rate_hz) ||
	    read_list(object, "offset_hz", INT32_MIN, plan->offset_hz, 2) ||
	    read_list(object, "width_hz", 0, plan->width_hz, 2) ||
	    read_mask(object, "separate", &plan->separate) ||
	    read_list(object, "oversampling", 0, plan->oversampling, SBDPD_BANDS / 2))
		return -errno;
	for (plan->input = 0; input && plan->input <= SBDPD_INPUT_COMPOSITE; plan->input++)
		if (sbdpd_same_word(input, input_names[plan->input]))
			return 0;
	return sbdpd_fail(EBADMSG, "\"input\" must be \"carriers\" or \"composite\"");
}

static unsigned int count_terms(json_t *terms)
{
	unsigned int count = 0;
	const char *key;
	json_t *member;

	json_object_foreach(terms, key, member)
		count += is_term(key);
	return count;
}

static int read_tap(json_t *terms, unsigned int count, struct sbdpd_weight *weight)
{
	for (unsigned int n = 0; n < count; n++) {
		const json_t *pair = sbdpd_json_member(terms, term_names[n], JSON_ARRAY);
		double complex value;
		double re, im;

		if (!pair)
			return -errno;
		if (sbdpd_json_to_complex(pair, &value))
			return sbdpd_fail_in(term_names[n]);
		re = round(creal(value) * WEIGHT_ONE);
		im = round(cimag(value) * WEIGHT_ONE);
		if (fmin(re, im) < INT32_MIN || fmax(re, im) > INT32_MAX)
			return sbdpd_fail(EBADMSG, "the weight \"%s\" must lie within %.0f of zero",
					  term_names[n], -(INT32_MIN / WEIGHT_ONE));
		weight[n] = (struct sbdpd_weight){ (int32_t)re, (int32_t)im };
	}
	if (count_terms(terms) > count)
		return sbdpd_fail(EBADMSG, "a tap has more weights than the %u of its order",
				  count);
	return 0;
}

static int read_band(const json_t *object, unsigned int band, struct sbdpd_band_coeffs *c)
{
	const json_t *taps = sbdpd_json_member(object, "taps", JSON_ARRAY);

	if (!taps || read_field(object, "order", 0, &c->order) ||
	    read_field(object, "delay_samples", INT32_MIN, &c->delay_samples))
		return -errno;
	c->taps = json_array_size(taps);
	if (!c->order && !c->taps)
		return 0;
	if (!(c->order & 1) || c->order < SBDPD_BAND_ORDER(band) || c->order > SBDPD_MAX_ORDER)
		return sbdpd_fail(EBADMSG, "the order must be odd, from %u to %d, not %u",
				  SBDPD_BAND_ORDER(band), SBDPD_MAX_ORDER, c->order);
	if (c->taps > SBDPD_MAX_TAPS)
		return sbdpd_fail(EBADMSG, "there must be 1 to %d taps, not %u", SBDPD_MAX_TAPS,
				  c->taps);
	for (unsigned int tap = 0; tap < c->taps; tap++)
		if (read_tap(json_array_get(taps, tap), sbdpd_terms(band, c->order),
			     c->weight[tap]))
			return -errno;
	return 0;
}

static int read_coeffs(const json_t *object, struct sbdpd_coeffs *coeffs)
{
	json_t *bands = sbdpd_json_member(object, "bands", JSON_OBJECT), *member;
	const char *name;

	memset(coeffs, 0, sizeof(*coeffs));
	if (!bands || read_mask(object, "mask", &coeffs->mask) ||
	    read_list(object, "peak_counts", 0, coeffs->peak, 2) ||
	    read_field(object, "cap_q15", 0, &coeffs->cap))
		return -errno;
	json_object_foreach(bands, name, member) {
		int band = sbdpd_band_parse(name);

		if (band < 0)
			continue;
		if (coeffs->band[band].order)
			return sbdpd_fail(EBADMSG, "%s stands twice", sbdpd_band_name(band));
		if (read_band(member, band, &coeffs->band[band]))
			return sbdpd_fail_in(sbdpd_band_name(band));
	}
	return 0;
}

static int read_sets(const json_t *root, struct sbdpd_profile *profile)
{
	const json_t *levels = json_object_get(root, "levels");
	struct sbdpd_coeffs coeffs;
	double level_db;

	if (read_coeffs(root, &coeffs) || sbdpd_profile_set_coeffs(profile, &coeffs) ||
	    (levels && !sbdpd_json_member(root, "levels", JSON_ARRAY)))
		return -errno;
	for (size_t n = 0; n < json_array_size(levels); n++) {
		const json_t *level = json_array_get(levels, n);

		if (sbdpd_json_number(level, "level_db", "dB", &level_db) ||
		    read_coeffs(level, &coeffs) ||
		    sbdpd_profile_set_level(profile, level_db, &coeffs))
			return sbdpd_fail_in("levels");
		if (sbdpd_profile_levels(profile) <= n)
			return sbdpd_fail(EBADMSG, "the level %s dB stands twice",
					  sbdpd_number_format(level_db).text);
	}
	return 0;
}

/* Programs that rewrite JSON often leave null for what is absent. */
static json_t *optional(const json_t *object, const char *key)
{
	json_t *member = json_object_get(object, key);

	return json_is_null(member) ? NULL : member;
}

static int read_gram(const json_t *object, struct sbdpd_gram *gram)
{
	const json_t *rows = sbdpd_json_member(object, "rows", JSON_ARRAY);
	long long taps;
	size_t size;

	if (!rows || sbdpd_json_integer(object, "taps", 1, SBDPD_MAX_TAPS, &taps) ||
	    read_list(object, "peak_counts", 0, gram->peak, 2))
		return -errno;
	if (json_array_size(rows) > SBDPD_MAX_TERMS)
		return sbdpd_fail(EBADMSG, "there must be at most %d rows", SBDPD_MAX_TERMS);
	gram->terms = json_array_size(rows);
	gram->taps = (unsigned int)taps;
	size = (size_t)gram->terms * gram->taps;
	for (size_t row = 0; row < gram->terms; row++) {
		const json_t *list = json_array_get(rows, row);
		double *parts = (double *)&gram->entry[row * (size + 1)];
		size_t count = 2 * (size - row);

		if (json_array_size(list) != count)
			return sbdpd_fail(EBADMSG, "row %zu must list %zu numbers", row + 1, count);
		for (size_t n = 0; n < count; n++)
			if (sbdpd_json_to_number(json_array_get(list, n), "rows", NULL, &parts[n]))
				return -errno;
	}
	return 0;
}

static int read_grams(const json_t *root, struct sbdpd_profile *profile)
{
	json_t *grams = optional(root, GRAMS);
	struct sbdpd_gram *gram;
	int err = 0;

	if (!grams)
		return 0;
	if (!sbdpd_json_member(root, GRAMS, JSON_OBJECT))
		return -errno;
	gram = calloc(1, sizeof(*gram));
	if (!gram)
		return sbdpd_no_memory();
	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++) {
		const json_t *member = band_member(grams, band);

		if (member && (read_gram(member, gram) ||
			       sbdpd_profile_set_gram(profile, band, gram)))
			err = sbdpd_fail_in(sbdpd_band_name(band));
	}
	free(gram);
	return err ? sbdpd_fail_in(GRAMS) : 0;
}

/* One that does not round to "dac_rate_hz" is left from before someone edited that. */
static int read_exact_rate(const json_t *plan, struct sbdpd_profile *profile)
{
	double rate_hz = 0;

	if (optional(plan, EXACT_RATE) && sbdpd_json_number(plan, EXACT_RATE, "Hz", &rate_hz))
		return -errno;
	sbdpd_profile_set_dac_rate(profile, rate_hz);
	return 0;
}

static struct sbdpd_profile *read_profile(json_t *root)
{
	json_t *object = sbdpd_json_member(root, "plan", JSON_OBJECT);
	struct sbdpd_profile *profile;
	struct sbdpd_plan plan = { 0 };

	if (!object || read_plan(object, &plan))
		return NULL;
	profile = sbdpd_profile_new(&plan, NULL);
	if (!profile || read_exact_rate(object, profile) || read_sets(root, profile) ||
	    read_grams(root, profile)) {
		sbdpd_profile_free(profile);
		return NULL;
	}
	sbdpd_profile_set_document(profile, root);
	return profile;
}

struct sbdpd_profile *sbdpd_profile_load(const char *path)
{
	json_t *root = sbdpd_json_load_document(path, FORMAT, VERSION);
	struct sbdpd_profile *profile;

	if (!root)
		return NULL;
	profile = read_profile(root);
	if (!profile)
		sbdpd_fail_in(sbdpd_input_name(path));
	json_decref(root);
	return profile;
}

/* What was learnt beside the coefficients holds only as long as they do. */
static int inherit(struct sbdpd_profile *profile, const struct sbdpd_profile *old)
{
	const struct sbdpd_coeffs *now = sbdpd_profile_coeffs(profile);
	const struct sbdpd_coeffs *was = sbdpd_profile_coeffs(old), *coeffs;
	bool keep_levels = !sbdpd_profile_levels(profile);
	double level_db;

	if (sbdpd_profile_dac_rate(profile) == sbdpd_profile_plan(profile)->dac_rate_hz)
		sbdpd_profile_set_dac_rate(profile, sbdpd_profile_dac_rate(old));
	if (sbdpd_profile_match(old, sbdpd_profile_plan(profile)) ||
	    memcmp(now->peak, was->peak, sizeof(now->peak)) != 0)
		return 0;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (memcmp(&now->band[band], &was->band[band], sizeof(now->band[band])) != 0)
			keep_levels = false;
		else if (!sbdpd_profile_gram(profile, band) &&
			 sbdpd_profile_set_gram(profile, band, sbdpd_profile_gram(old, band)))
			return -errno;
	for (unsigned int n = 0; keep_levels && (coeffs = sbdpd_profile_level(old, n, &level_db));
	     n++)
		if (sbdpd_profile_set_level(profile, level_db, coeffs))
			return -errno;
	return 0;
}

int sbdpd_profile_save_over(const struct sbdpd_profile *profile, const char *path,
			    double dac_rate_hz)
{
	struct sbdpd_profile *merged = sbdpd_profile_copy(profile), *old = NULL;
	json_t *root = NULL;
	int err = 0;

	if (!merged)
		return -errno;
	if (!sbdpd_profile_document(merged) && !sbdpd_output_is_stream(path))
		root = sbdpd_json_load_document(path, FORMAT, VERSION);
	if (root) {
		sbdpd_profile_set_document(merged, root);
		old = read_profile(root);
	}
	if (old)
		err = inherit(merged, old);
	sbdpd_profile_set_dac_rate(merged, dac_rate_hz);
	err = err ?: sbdpd_profile_save(merged, path);
	json_decref(root);
	sbdpd_profile_free(old);
	sbdpd_profile_free(merged);
	return err;
}
