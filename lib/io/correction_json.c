// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A sub-band that a view can hold is written with its order and taps, and any other as a list of
 * terms. Version 1 has only the first form, and only for spurs: all else is an unknown key there.
 */
#include <math.h>
#include <string.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/names.h"
#include "io/correction_json.h"
#include "io/members.h"

/* How many keys a sub-band with no terms has that this release knows. */
#define EMPTY_KEYS	3
#define WEIGHT_ONE	((double)(1 << SBDPD_WEIGHT_BITS))

/* By sbdpd_term(): "aab" is the weight of a^2 b. */
static const char *const term_names[SBDPD_MAX_TERMS] = {
	"1", "a", "b", "aa", "ab", "bb", "aaa", "aab", "abb", "bbb",
	"aaaa", "aaab", "aabb", "abbb", "bbbb",
};

/* A term is a list of these, and then of its weight's two parts. */
static const char *const field_names[] = { "delay", "lag", "near power", "far power", "smoothing" };

#define FIELDS ARRAY_SIZE(field_names)

static bool is_term(const char *key)
{
	return !strcmp(key, "1") || (*key && !key[strspn(key, "ab")]);
}

static bool is_form(const char *key)
{
	return !strcmp(key, "order") || !strcmp(key, "taps") || !strcmp(key, "terms");
}

static bool is_subband(const char *key)
{
	return sbdpd_subband_parse(key) >= 0;
}

/* Seven decimals are ten times finer than a weight's step, so it reads back exactly. */
static double to_decimals(int32_t weight)
{
	return round(weight / WEIGHT_ONE * 1e7) / 1e7;
}

static json_t *write_view(unsigned int band, const struct sbdpd_band_coeffs *c, json_t *old_taps)
{
	json_t *taps = json_array();

	for (unsigned int tap = 0; tap < c->taps; tap++) {
		const struct sbdpd_weight *weight = c->weight[tap];
		json_t *terms = json_object();

		for (unsigned int n = 0; n < sbdpd_terms(band, c->order); n++)
			terms = sbdpd_put(terms, term_names[n],
					  json_pack("[f, f]", to_decimals(weight[n].re),
						    to_decimals(weight[n].im)));
		terms = sbdpd_keep_unknown(terms, json_array_get(old_taps, tap), is_term);
		taps = sbdpd_append(taps, terms);
	}
	return json_pack("{s:i, s:i, s:o}", "order", c->order, "delay_samples", c->delay_samples,
			 "taps", taps);
}

static json_t *write_terms(const struct sbdpd_band_terms *terms)
{
	json_t *list = json_array();

	for (const struct sbdpd_basis_term *t = terms->term; t < terms->term + terms->count; t++)
		list = sbdpd_append(list, json_pack("[i, i, i, i, i, f, f]", t->delay, t->lag,
						    t->near_power, t->far_power, t->smoothing,
						    to_decimals(t->weight.re),
						    to_decimals(t->weight.im)));
	return json_pack("{s:i, s:o}", "delay_samples", terms->delay_samples, "terms", list);
}

/* If either file is past version 1, what that version adds is no unknown key. */
static json_t *write_bands(const struct sbdpd_correction *correction, json_t *old, bool later)
{
	json_t *bands = json_object();

	for (unsigned int band = 0; band < (later ? SBDPD_SUBBANDS : SBDPD_BANDS); band++) {
		const struct sbdpd_band_terms *terms = &correction->band[band];
		json_t *was = sbdpd_band_member(old, band), *member;
		struct sbdpd_band_coeffs view;

		if (band >= SBDPD_BANDS && !terms->count)
			continue;
		if (sbdpd_band_to_view(&view, terms, band))
			member = write_view(band, &view, json_object_get(was, "taps"));
		else
			member = write_terms(terms);
		member = sbdpd_keep_unknown(member, was, later ? is_form : NULL);
		if (!member || terms->count || terms->delay_samples ||
		    json_object_size(member) > EMPTY_KEYS)
			bands = sbdpd_put(bands, sbdpd_subband_name(band), member);
		else
			json_decref(member);
	}
	return sbdpd_keep_unknown(bands, old, later ? is_subband : sbdpd_key_is_spur);
}

static size_t peak_count(int version)
{
	return version == 1 ? 2 : SBDPD_PEAKS;
}

json_t *sbdpd_correction_write(json_t *object, const struct sbdpd_correction *correction,
			       int version, json_t *old, int old_version)
{
	json_t *bands = write_bands(correction, json_object_get(old, "bands"),
				    version > 1 || old_version > 1);

	object = sbdpd_put(object, "mask", sbdpd_write_mask(correction->mask));
	object = sbdpd_put(object, "peak_counts",
			   sbdpd_write_list(correction->peak, peak_count(version)));
	object = sbdpd_put(object, "cap_q15", json_integer(correction->cap));
	return sbdpd_put(object, "bands", bands);
}

static bool to_weight(double complex value, struct sbdpd_weight *weight)
{
	double re = round(creal(value) * WEIGHT_ONE), im = round(cimag(value) * WEIGHT_ONE);

	if (fmin(re, im) < INT32_MIN || fmax(re, im) > INT32_MAX)
		return false;
	*weight = (struct sbdpd_weight){ (int32_t)re, (int32_t)im };
	return true;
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

		if (!pair)
			return -errno;
		if (sbdpd_json_to_complex(pair, &value))
			return sbdpd_fail_in(term_names[n]);
		if (!to_weight(value, &weight[n]))
			return sbdpd_fail(EBADMSG, "the weight \"%s\" must lie within %.0f of zero",
					  term_names[n], -(INT32_MIN / WEIGHT_ONE));
	}
	if (count_terms(terms) > count)
		return sbdpd_fail(EBADMSG, "a tap has more weights than the %u of its order",
				  count);
	return 0;
}

static int read_view(const json_t *object, unsigned int band, struct sbdpd_band_coeffs *c)
{
	const json_t *taps = sbdpd_json_member(object, "taps", JSON_ARRAY);

	if (!taps || sbdpd_read_field(object, "order", 0, &c->order))
		return -errno;
	c->taps = json_array_size(taps);
	if (!c->order && !c->taps)
		return 0;
	if (!(c->order & 1) || c->order < SBDPD_BAND_ORDER(band) || c->order > SBDPD_MAX_ORDER)
		return sbdpd_fail(EBADMSG, "the order must be odd, from %u to %d, not %u",
				  SBDPD_BAND_ORDER(band), SBDPD_MAX_ORDER, c->order);
	if (!c->taps || c->taps > SBDPD_MAX_TAPS)
		return sbdpd_fail(EBADMSG, "there must be 1 to %d taps, not %u", SBDPD_MAX_TAPS,
				  c->taps);
	for (unsigned int tap = 0; tap < c->taps; tap++)
		if (read_tap(json_array_get(taps, tap), sbdpd_terms(band, c->order),
			     c->weight[tap]))
			return -errno;
	return 0;
}

static int read_term(const json_t *list, struct sbdpd_basis_term *term)
{
	long long field[FIELDS];
	double re, im;

	if (json_array_size(list) != FIELDS + 2)
		return sbdpd_fail(EBADMSG,
				  "it must be [delay, lag, near power, far power, smoothing, re, im]");
	for (size_t n = 0; n < FIELDS; n++)
		if (sbdpd_json_to_integer(json_array_get(list, n), field_names[n],
					  n < 2 ? INT8_MIN : 0, INT8_MAX, &field[n]))
			return -errno;
	if (sbdpd_json_to_number(json_array_get(list, FIELDS), "re", NULL, &re) ||
	    sbdpd_json_to_number(json_array_get(list, FIELDS + 1), "im", NULL, &im))
		return -errno;
	*term = (struct sbdpd_basis_term){
		.delay = (int8_t)field[0], .lag = (int8_t)field[1], .near_power = field[2],
		.far_power = field[3], .smoothing = field[4],
	};
	if (!to_weight(re + im * I, &term->weight))
		return sbdpd_fail(EBADMSG, "its weight must lie within %.0f of zero",
				  -(INT32_MIN / WEIGHT_ONE));
	return 0;
}

static int read_terms(const json_t *object, struct sbdpd_band_terms *terms)
{
	const json_t *list = sbdpd_json_member(object, "terms", JSON_ARRAY);

	if (!list)
		return -errno;
	if (json_object_get(object, "taps"))
		return sbdpd_fail(EBADMSG, "it has both \"terms\" and \"taps\"");
	if (json_array_size(list) > SBDPD_MAX_BAND_TERMS)
		return sbdpd_fail(EBADMSG, "there must be at most %d terms, not %zu",
				  SBDPD_MAX_BAND_TERMS, json_array_size(list));
	terms->count = json_array_size(list);
	for (unsigned int n = 0; n < terms->count; n++)
		if (read_term(json_array_get(list, n), &terms->term[n]))
			return sbdpd_fail(EBADMSG, "term %u: %s", n + 1, sbdpd_last_error());
	return 0;
}

static int read_band(const json_t *object, int version, unsigned int band,
		     struct sbdpd_band_terms *terms)
{
	struct sbdpd_band_coeffs view = { 0 };

	if (band >= SBDPD_BANDS || (version > 1 && json_object_get(object, "terms"))) {
		if (read_terms(object, terms))
			return -errno;
	} else {
		if (read_view(object, band, &view))
			return -errno;
		sbdpd_band_from_view(terms, &view, band);
	}
	return sbdpd_read_field(object, "delay_samples", INT32_MIN, &terms->delay_samples);
}

int sbdpd_correction_read(const json_t *object, int version, struct sbdpd_correction *correction)
{
	json_t *bands = sbdpd_json_member(object, "bands", JSON_OBJECT), *member;
	uint32_t known = version == 1 ? SBDPD_MASK_ALL : SBDPD_SUBBANDS_ALL;
	const char *name;

	memset(correction, 0, sizeof(*correction));
	if (!bands || sbdpd_read_mask(object, "mask", known, &correction->mask) ||
	    sbdpd_read_list(object, "peak_counts", 0, correction->peak, peak_count(version)) ||
	    sbdpd_read_field(object, "cap_q15", 0, &correction->cap))
		return -errno;
	json_object_foreach(bands, name, member) {
		int band = sbdpd_name_parse(name, known);

		if (band < 0)
			continue;
		if (correction->band[band].count)
			return sbdpd_fail(EBADMSG, "%s stands twice", sbdpd_subband_name(band));
		if (read_band(member, version, band, &correction->band[band]))
			return sbdpd_fail_in(sbdpd_subband_name(band));
	}
	return 0;
}

bool sbdpd_same_terms(const struct sbdpd_correction *a, const struct sbdpd_correction *b,
		      unsigned int band)
{
	struct sbdpd_band_coeffs view[2];

	if (sbdpd_band_to_view(&view[0], &a->band[band], band) &&
	    sbdpd_band_to_view(&view[1], &b->band[band], band))
		return !memcmp(&view[0], &view[1], sizeof(view[0]));
	return !memcmp(&a->band[band], &b->band[band], sizeof(a->band[band]));
}
