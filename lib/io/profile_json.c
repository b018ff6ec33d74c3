// SPDX-License-Identifier: LGPL-2.1-or-later
/* The profile's file format, which docs/files.md describes. Every later release must read it. */
#include <math.h>
#include <string.h>

#include <sbdpd/plan.h>
#include <sbdpd/profile.h>

#include "core/error.h"
#include "io/input.h"
#include "io/json.h"
#include "io/number.h"

#define FORMAT		"sbdpd-profile"
#define VERSION		1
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

static json_t *write_plan(const struct sbdpd_plan *plan)
{
	return json_pack("{s:I, s:I, s:[i, i], s:o, s:s, s:o, s:o}",
			 "dac_rate_hz", (json_int_t)plan->dac_rate_hz,
			 "carrier_rate_hz", (json_int_t)plan->carrier_rate_hz,
			 "offset_hz", plan->offset_hz[0], plan->offset_hz[1],
			 "width_hz", write_list(plan->width_hz, 2),
			 "input", input_names[plan->input],
			 "separate", write_mask(plan->separate),
			 "oversampling", write_list(plan->oversampling, SBDPD_BANDS / 2));
}

/* Seven decimals are ten times finer than a weight's step, so it reads back exactly. */
static double to_decimals(int32_t weight)
{
	return round(weight / WEIGHT_ONE * 1e7) / 1e7;
}

static json_t *write_band(unsigned int band, const struct sbdpd_band_coeffs *c)
{
	json_t *taps = json_array();

	for (unsigned int tap = 0; tap < c->taps; tap++) {
		const struct sbdpd_weight *weight = c->weight[tap];
		json_t *terms = json_object();

		for (unsigned int n = 0; n < sbdpd_terms(band, c->order); n++)
			terms = put(terms, term_names[n],
				    json_pack("[f, f]", to_decimals(weight[n].re),
					      to_decimals(weight[n].im)));
		taps = append(taps, terms);
	}
	return json_pack("{s:i, s:i, s:o}", "order", c->order, "delay_samples", c->delay_samples,
			 "taps", taps);
}

static json_t *write_coeffs(json_t *object, const struct sbdpd_coeffs *coeffs)
{
	json_t *bands = json_object();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (coeffs->band[band].order || coeffs->band[band].delay_samples)
			bands = put(bands, sbdpd_band_name(band),
				    write_band(band, &coeffs->band[band]));
	object = put(object, "mask", write_mask(coeffs->mask));
	object = put(object, "peak_counts", write_list(coeffs->peak, 2));
	object = put(object, "cap_q15", json_integer(coeffs->cap));
	return put(object, "bands", bands);
}

int sbdpd_profile_save(const struct sbdpd_profile *profile, const char *path)
{
	json_t *root = sbdpd_json_document(FORMAT, VERSION), *levels = json_array();
	const struct sbdpd_coeffs *coeffs;
	double level_db;
	int err;

	for (unsigned int n = 0; (coeffs = sbdpd_profile_level(profile, n, &level_db)); n++)
		levels = append(levels,
				write_coeffs(json_pack("{s:f}", "level_db", level_db), coeffs));
	root = put(root, "plan", write_plan(sbdpd_profile_plan(profile)));
	root = put(write_coeffs(root, sbdpd_profile_coeffs(profile)), "levels", levels);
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

static int read_tap(const json_t *terms, unsigned int count, struct sbdpd_weight *weight)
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
	if (json_object_size(terms) > count)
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
			return sbdpd_fail_in("bands");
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

struct sbdpd_profile *sbdpd_profile_load(const char *path)
{
	json_t *root = sbdpd_json_load_document(path, FORMAT, VERSION), *object;
	struct sbdpd_profile *profile = NULL;
	struct sbdpd_plan plan = { 0 };

	if (!root)
		return NULL;
	object = sbdpd_json_member(root, "plan", JSON_OBJECT);
	if (object && !read_plan(object, &plan))
		profile = sbdpd_profile_new(&plan, NULL);
	if (!profile || read_sets(root, profile)) {
		sbdpd_fail_in(sbdpd_input_name(path));
		sbdpd_profile_free(profile);
		profile = NULL;
	}
	json_decref(root);
	return profile;
}
