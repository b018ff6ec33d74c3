// SPDX-License-Identifier: LGPL-2.1-or-later
/* Model files. docs/compare.md has the format. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "io/json.h"
#include "sim/amplifier.h"

#define FORMAT	"sbdpd-amplifier"
#define VERSION	1
#define BANDS	"fitted_bands_hz"

static int read_optional(const json_t *object, const char *key, int *value)
{
	long long number = 0;

	if (json_object_get(object, key) &&
	    sbdpd_json_integer(object, key, INT_MIN, INT_MAX, &number))
		return -EINVAL;
	*value = (int)number;
	return 0;
}

static int read_term(const json_t *object, struct sbdpd_amplifier_term *term)
{
	double complex weight;
	long long order;

	if (sbdpd_json_integer(object, "order", 1, SBDPD_AMPLIFIER_MAX_ORDER, &order) ||
	    read_optional(object, "delay_samples", &term->delay_samples) ||
	    read_optional(object, "lag_samples", &term->lag_samples))
		return -EINVAL;
	if (sbdpd_json_to_complex(json_object_get(object, "weight"), &weight))
		return sbdpd_fail(EINVAL, "\"weight\" must be [re, im]");
	term->order = (int)order;
	term->re = creal(weight);
	term->im = cimag(weight);
	return 0;
}

static int read_terms(const json_t *list, struct sbdpd_amplifier_term *terms)
{
	for (size_t i = 0; i < json_array_size(list); i++) {
		char place[32];

		if (!read_term(json_array_get(list, i), &terms[i]))
			continue;
		snprintf(place, sizeof(place), "term %zu", i + 1);
		return sbdpd_fail_in(place);
	}
	return 0;
}

static int read_bands(const json_t *list, struct sbdpd_fitted_bands *fitted)
{
	bool good = json_is_array(list) && json_array_size(list) <= SBDPD_MAX_FITTED_BANDS;

	for (size_t i = 0; good && i < json_array_size(list); i++) {
		struct sbdpd_fitted_band *band = &fitted->band[fitted->count++];

		good = !json_unpack(json_array_get(list, i), "[FF!]", &band->from_hz,
				    &band->to_hz) &&
		       band->from_hz < band->to_hz && (!i || band[-1].to_hz <= band->from_hz);
	}
	return good ? 0 : sbdpd_fail(EINVAL, "\"%s\" must list up to %d rising pairs [from, to]",
				     BANDS, SBDPD_MAX_FITTED_BANDS);
}

static struct sbdpd_amplifier *from_json(const json_t *root)
{
	const json_t *list = sbdpd_json_member(root, "terms", JSON_ARRAY);
	struct sbdpd_amplifier *amplifier = NULL;
	struct sbdpd_fitted_bands fitted = {};
	struct sbdpd_amplifier_term *terms;
	struct sbdpd_amplifier_info info = {
		.source = json_string_value(json_object_get(root, "source")),
		.count = json_array_size(list),
	};

	if (!list || sbdpd_json_number(root, "rate_hz", "Hz", &info.rate_hz) ||
	    sbdpd_json_number(root, "max_amplitude", NULL, &info.max_amplitude))
		return NULL;
	if (json_object_get(root, "drive_db") &&
	    sbdpd_json_number(root, "drive_db", "dB", &info.drive_db))
		return NULL;
	if (json_object_get(root, BANDS) && read_bands(json_object_get(root, BANDS), &fitted))
		return NULL;
	terms = calloc(info.count + 1, sizeof(*terms));
	info.terms = terms;
	if (!terms)
		sbdpd_no_memory();
	else if (!read_terms(list, terms))
		amplifier = sbdpd_amplifier_new(&info);
	if (amplifier)
		amplifier->fitted = fitted;
	free(terms);
	return amplifier;
}

static void name_the_builtins(void)
{
	char names[80] = "";

	for (unsigned int i = 0; sbdpd_amplifier_builtin(i); i++)
		snprintf(names + strlen(names), sizeof(names) - strlen(names), "%s%s",
			 i ? ", " : "", sbdpd_amplifier_builtin(i));
	sbdpd_fail(ENOENT, "%s; name a file from sbdpd fit, or a built-in model: %s",
		   sbdpd_last_error(), names);
}

struct sbdpd_amplifier *sbdpd_amplifier_open(const char *name)
{
	const struct sbdpd_amplifier_info *builtin;
	struct sbdpd_amplifier *amplifier;
	json_t *root;

	builtin = sbdpd_amplifier_find(name ? name : sbdpd_amplifier_builtin(0));
	if (builtin)
		return sbdpd_amplifier_new(builtin);
	root = sbdpd_json_load_document(name, FORMAT, VERSION);
	if (!root) {
		if (errno == ENOENT)
			name_the_builtins();
		return NULL;
	}
	amplifier = from_json(root);
	if (!amplifier)
		sbdpd_fail_in(name);
	json_decref(root);
	return amplifier;
}

static json_t *terms_to_json(const struct sbdpd_amplifier_info *info)
{
	json_t *list = json_array();

	for (size_t i = 0; i < info->count; i++) {
		const struct sbdpd_amplifier_term *term = &info->terms[i];
		json_t *object = json_pack("{sisisiso}", "order", term->order,
					   "delay_samples", term->delay_samples,
					   "lag_samples", term->lag_samples, "weight",
					   sbdpd_json_from_complex(sbdpd_term_weight(term)));

		if (json_array_append_new(list, object)) {
			json_decref(list);
			return NULL;
		}
	}
	return list;
}

static json_t *bands_to_json(const struct sbdpd_fitted_bands *fitted)
{
	json_t *list = json_array();

	for (size_t i = 0; i < fitted->count; i++) {
		if (json_array_append_new(list, json_pack("[ff]", fitted->band[i].from_hz,
							  fitted->band[i].to_hz))) {
			json_decref(list);
			return NULL;
		}
	}
	return list;
}

int sbdpd_amplifier_save(const struct sbdpd_amplifier *amplifier, const char *path)
{
	const struct sbdpd_amplifier_info *info = &amplifier->info;
	json_t *root = sbdpd_json_document(FORMAT, VERSION);
	json_t *body = json_pack("{sosfsfsfsoso}", "source", sbdpd_json_text(info->source),
				 "rate_hz", info->rate_hz, "max_amplitude", info->max_amplitude,
				 "drive_db", info->drive_db,
				 BANDS, bands_to_json(&amplifier->fitted),
				 "terms", terms_to_json(info));
	int err;

	if (!amplifier->fitted.count)
		json_object_del(body, BANDS);
	err = sbdpd_json_save(json_object_update(root, body) ? NULL : root, path);
	json_decref(body);
	json_decref(root);
	return err;
}
