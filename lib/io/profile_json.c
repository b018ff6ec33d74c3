// SPDX-License-Identifier: LGPL-2.1-or-later
/* The profile's file format, which docs/files.md describes. Every later release must read it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "io/correction_json.h"
#include "io/input.h"
#include "io/members.h"
#include "io/number.h"
#include "io/output.h"
#include "io/profile.h"

#define FORMAT		"sbdpd-profile"
#define NEWEST		2
#define EXACT_RATE	"exact_dac_rate_hz"
#define GRAMS		"signal_grams"

static const char *const input_names[] = {
	[SBDPD_INPUT_CARRIERS] = "carriers",
	[SBDPD_INPUT_COMPOSITE] = "composite",
	[SBDPD_INPUT_SINGLE] = "single",
	[SBDPD_INPUT_WIDE] = "wide",
};

/* Keys that this release knows, though it does not always write them. */
static bool is_optional(const char *key)
{
	return !strcmp(key, EXACT_RATE) || !strcmp(key, GRAMS);
}

/* Of a document that has passed sbdpd_json_load_document(), or of NULL. */
static int version_of(const json_t *root)
{
	long long version = 1;

	if (root)
		sbdpd_json_integer(root, "version", 1, NEWEST, &version);
	return (int)version;
}

static size_t working_rates(const struct sbdpd_plan *plan)
{
	return sbdpd_plan_carriers(plan) == 2 ? SBDPD_BANDS / 2 : 1;
}

/* Each of these writers takes the same part of the file that was loaded as @old, or NULL. */
static json_t *write_plan(const struct sbdpd_plan *plan, double dac_rate_hz, json_t *old)
{
	json_t *offsets = json_array(), *object;

	for (unsigned int c = 0; c < sbdpd_plan_carriers(plan); c++)
		offsets = sbdpd_append(offsets, json_integer(plan->offset_hz[c]));
	object = json_pack("{s:I, s:I, s:o, s:o, s:s, s:o, s:o}",
			   "dac_rate_hz", (json_int_t)plan->dac_rate_hz,
			   "carrier_rate_hz", (json_int_t)plan->carrier_rate_hz,
			   "offset_hz", offsets,
			   "width_hz", sbdpd_write_list(plan->width_hz, sbdpd_plan_carriers(plan)),
			   "input", input_names[plan->input],
			   "separate", sbdpd_write_mask(plan->separate),
			   "oversampling",
			   sbdpd_write_list(plan->oversampling, working_rates(plan)));
	if (dac_rate_hz != plan->dac_rate_hz)
		object = sbdpd_put(object, EXACT_RATE, json_real(dac_rate_hz));
	return sbdpd_keep_unknown(object, old, is_optional);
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

static json_t *write_levels(const struct sbdpd_profile *profile, int version, json_t *old,
			    int old_version)
{
	json_t *levels = json_array();

	for (unsigned int n = 0; n < sbdpd_profile_levels(profile); n++) {
		const struct sbdpd_correction *correction;
		json_t *level, *was;
		double level_db;

		correction = sbdpd_profile_level_correction(profile, n, &level_db);
		was = find_level(old, level_db);
		level = sbdpd_correction_write(json_pack("{s:f}", "level_db", level_db), correction,
					       version, was, old_version);
		levels = sbdpd_append(levels, sbdpd_keep_unknown(level, was, NULL));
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
			double complex entry = gram->entry[row * size + column];

			list = sbdpd_append(list, json_real(creal(entry)));
			list = sbdpd_append(list, json_real(cimag(entry)));
		}
		rows = sbdpd_append(rows, list);
	}
	return sbdpd_keep_unknown(json_pack("{s:i, s:o, s:o}", "taps", gram->taps, "peak_counts",
					    sbdpd_write_list(gram->peak, 2), "rows", rows),
				  old, NULL);
}

static json_t *put_grams(json_t *root, const struct sbdpd_profile *profile, json_t *old)
{
	json_t *grams = json_object();

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (sbdpd_profile_gram(profile, band))
			grams = sbdpd_put(grams, sbdpd_band_name(band),
					  write_gram(sbdpd_profile_gram(profile, band),
						     sbdpd_band_member(old, band)));
	grams = sbdpd_keep_unknown(grams, old, sbdpd_key_is_spur);
	if (!grams || json_object_size(grams))
		return sbdpd_put(root, GRAMS, grams);
	json_decref(grams);
	return root;
}

int sbdpd_profile_save(const struct sbdpd_profile *profile, const char *path)
{
	int version = sbdpd_profile_has_view(profile) ? 1 : 2, err;
	json_t *root = sbdpd_json_document(FORMAT, version), *old = sbdpd_profile_document(profile);

	root = sbdpd_put(root, "plan", write_plan(sbdpd_profile_plan(profile),
						  sbdpd_profile_dac_rate(profile),
						  json_object_get(old, "plan")));
	root = sbdpd_correction_write(root, sbdpd_profile_correction(profile), version, old,
				      version_of(old));
	root = sbdpd_put(root, "levels",
			 write_levels(profile, version, json_object_get(old, "levels"),
				      version_of(old)));
	root = put_grams(root, profile, json_object_get(old, GRAMS));
	root = sbdpd_keep_unknown(root, old, is_optional);
	err = sbdpd_json_save(root, path);
	json_decref(root);
	return err;
}

static int read_input(const json_t *object, int version, struct sbdpd_plan *plan)
{
	const char *input = json_string_value(json_object_get(object, "input"));
	unsigned int last = version == 1 ? SBDPD_INPUT_COMPOSITE : SBDPD_INPUT_WIDE;

	for (plan->input = 0; input && plan->input <= last; plan->input++)
		if (sbdpd_same_word(input, input_names[plan->input]))
			return 0;
	return sbdpd_fail(EBADMSG, "\"input\" must be \"carriers\"%s",
			  version == 1 ? " or \"composite\"" :
			  ", \"composite\", \"single\" or \"wide\"");
}

static int read_plan(const json_t *object, int version, struct sbdpd_plan *plan)
{
	return sbdpd_read_field(object, "dac_rate_hz", 0, &plan->dac_rate_hz) ?:
	       sbdpd_read_field(object, "carrier_rate_hz", 0, &plan->carrier_rate_hz) ?:
	       read_input(object, version, plan) ?:
	       sbdpd_read_list(object, "offset_hz", INT32_MIN, plan->offset_hz,
			       sbdpd_plan_carriers(plan)) ?:
	       sbdpd_read_list(object, "width_hz", 0, plan->width_hz, sbdpd_plan_carriers(plan)) ?:
	       sbdpd_read_mask(object, "separate", SBDPD_MASK_ALL, &plan->separate) ?:
	       sbdpd_read_list(object, "oversampling", 0, plan->oversampling, working_rates(plan));
}

static int read_corrections(const json_t *root, struct sbdpd_profile *profile)
{
	const json_t *levels = json_object_get(root, "levels");
	struct sbdpd_correction correction;
	double level_db;

	if (sbdpd_correction_read(root, version_of(root), &correction) ||
	    sbdpd_profile_set_correction(profile, &correction) ||
	    (levels && !sbdpd_json_member(root, "levels", JSON_ARRAY)))
		return -errno;
	for (size_t n = 0; n < json_array_size(levels); n++) {
		const json_t *level = json_array_get(levels, n);

		if (sbdpd_json_number(level, "level_db", "dB", &level_db) ||
		    sbdpd_correction_read(level, version_of(root), &correction) ||
		    sbdpd_profile_set_level_correction(profile, level_db, &correction))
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
	    sbdpd_read_list(object, "peak_counts", 0, gram->peak, 2))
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
		const json_t *member = sbdpd_band_member(grams, band);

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

	if (!object || read_plan(object, version_of(root), &plan))
		return NULL;
	profile = sbdpd_profile_new_correction(&plan, NULL);
	if (!profile || read_exact_rate(object, profile) || read_corrections(root, profile) ||
	    read_grams(root, profile)) {
		sbdpd_profile_free(profile);
		return NULL;
	}
	sbdpd_profile_set_document(profile, root);
	return profile;
}

struct sbdpd_profile *sbdpd_profile_open(const char *path)
{
	json_t *root = sbdpd_json_load_document(path, FORMAT, NEWEST);
	struct sbdpd_profile *profile;

	if (!root)
		return NULL;
	profile = read_profile(root);
	if (!profile)
		sbdpd_fail_in(sbdpd_input_name(path));
	json_decref(root);
	return profile;
}

/* What was learnt beside the correction holds only as long as that does. */
static int inherit(struct sbdpd_profile *profile, const struct sbdpd_profile *old)
{
	const struct sbdpd_correction *now = sbdpd_profile_correction(profile);
	const struct sbdpd_correction *was = sbdpd_profile_correction(old), *level;
	bool keep_levels = !sbdpd_profile_levels(profile);
	double level_db;

	if (sbdpd_profile_dac_rate(profile) == sbdpd_profile_plan(profile)->dac_rate_hz)
		sbdpd_profile_set_dac_rate(profile, sbdpd_profile_dac_rate(old));
	if (sbdpd_profile_match(old, sbdpd_profile_plan(profile)) ||
	    now->peak[0] != was->peak[0] || now->peak[1] != was->peak[1])
		return 0;
	if (now->band[SBDPD_IM1].count &&
	    now->peak[SBDPD_PEAK_OF_SUM] != was->peak[SBDPD_PEAK_OF_SUM])
		keep_levels = false;
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (!sbdpd_same_terms(now, was, band))
			keep_levels = false;
		else if (sbdpd_profile_gram(old, band) && !sbdpd_profile_gram(profile, band) &&
			 sbdpd_profile_set_gram(profile, band, sbdpd_profile_gram(old, band)))
			return -errno;
	for (unsigned int n = 0; keep_levels && n < sbdpd_profile_levels(old); n++) {
		level = sbdpd_profile_level_correction(old, n, &level_db);
		if (sbdpd_profile_set_level_correction(profile, level_db, level))
			return -errno;
	}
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
		root = sbdpd_json_load_document(path, FORMAT, NEWEST);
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
