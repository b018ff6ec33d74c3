// SPDX-License-Identifier: GPL-2.0-only
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/emission_mask.h>
#include <sbdpd/error.h>
#include <sbdpd/profile.h>
#include <sbdpd/samples.h>
#include <sbdpd/text.h>

#include "core/error.h"
#include "io/correction_json.h"
#include "io/json.h"
#include "io/number.h"
#include "io/profile.h"
#include "parsers.h"
#include "radio/command.h"

static void require(bool condition, const char *what)
{
	if (condition)
		return;
	fprintf(stderr, "%s; the last error was \"%s\"\n", what, sbdpd_last_error());
	abort();
}

static const char *save(const char *path, const void *data, size_t bytes)
{
	FILE *file = fopen(path, "w");

	require(file && fwrite(data, 1, bytes, file) == bytes && !fclose(file), "cannot write");
	sbdpd_record_error("%s", "");
	return path;
}

static bool refused(const char *name)
{
	require(*sbdpd_last_error() && strstr(sbdpd_last_error(), name),
		"the refusal does not name the file");
	return false;
}

static bool parse_number(const void *data, size_t bytes)
{
	static const char *const units[] = { "Hz", "s", "dB", "", NULL };
	char *text = strndup(data, bytes);
	json_t *string = sbdpd_json_text(text);
	bool accepted = false;
	double value, again;

	require(string, "cleaned text is not UTF-8");
	for (const char *const *unit = units; *unit; unit++) {
		if (sbdpd_number_parse(text, *unit, &value))
			continue;
		require(isfinite(value), "a number is not finite");
		require(!sbdpd_number_parse(sbdpd_number_format(value).text, *unit, &again) &&
			again == value, "a number does not read back");
		accepted = true;
	}
	json_decref(string);
	free(text);
	return accepted;
}

static bool parse_command(const void *data, size_t bytes)
{
	char *text = strndup(data, bytes), **words;
	size_t count, length = 0;

	words = sbdpd_command_split(text, 1, &count);
	free(text);
	if (!words)
		return refused("");
	for (size_t n = 0; n < count; n++)
		length += strlen(words[n]);
	require(length <= bytes && !words[count] && !words[count + 1], "the words are unsound");
	free(words);
	return true;
}

static int check_setting(void *context, const struct sbdpd_setting *setting)
{
	require(*setting->name && !strchr(setting->section, '\n') &&
		!(setting->value && strchr(setting->value, '\n')), "a setting is unsound");
	return 0;
}

static bool parse_config(const void *data, size_t bytes)
{
	return !sbdpd_config_read(save("input", data, bytes), check_setting, NULL) ||
	       refused("input");
}

static bool parse_samples(const char *path, const char *name)
{
	struct sbdpd_reader *reader;
	float complex samples[37];
	int64_t count = 0;
	ssize_t got;

	reader = sbdpd_reader_open(path, &(struct sbdpd_read_options){ .rate_hz = 1 });
	if (!reader)
		return refused(name);
	for (; (got = sbdpd_reader_read(reader, samples, 37)) > 0; count += got)
		for (ssize_t n = 0; n < got; n++)
			require(fabsf(crealf(samples[n])) <= 1 && fabsf(cimagf(samples[n])) <= 1,
				"a sample passes full scale");
	require(got || sbdpd_reader_length(reader) < 0 || sbdpd_reader_length(reader) == count,
		"the length is wrong");
	sbdpd_reader_free(reader);
	return !got || refused(name);
}

static bool parse_csv(const void *data, size_t bytes)
{
	return parse_samples(save("input.csv", data, bytes), "input.csv");
}

static bool parse_wav(const void *data, size_t bytes)
{
	return parse_samples(save("input.wav", data, bytes), "input.wav");
}

/* The metadata may name any data file, so a refusal need only have a message. */
static bool parse_sigmf(const void *data, size_t bytes)
{
	static const char samples[256] = "0123456789:;<=>?";

	save("input.sigmf-data", samples, sizeof(samples));
	return parse_samples(save("input.sigmf-meta", data, bytes), "");
}

static bool same_gram(const struct sbdpd_gram *a, const struct sbdpd_gram *b)
{
	size_t size = a ? (size_t)a->terms * a->taps : 0;

	if (!a || !b)
		return a == b;
	for (size_t n = 0; n < size * size; n++)
		if (a->entry[n] != b->entry[n])
			return false;
	return a->terms == b->terms && a->taps == b->taps &&
	       !memcmp(a->peak, b->peak, sizeof(a->peak));
}

/* What a view can hold comes back in the view's order, and without a peak that nothing needs. */
static bool same_correction(const struct sbdpd_correction *a, const struct sbdpd_correction *b)
{
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (!sbdpd_same_terms(a, b, band))
			return false;
	return a->mask == b->mask && a->cap == b->cap &&
	       !memcmp(a->peak, b->peak, (a->band[SBDPD_IM1].count ? 3 : 2) * sizeof(*a->peak));
}

static bool parse_profile(const void *data, size_t bytes)
{
	struct sbdpd_profile *profile = sbdpd_profile_open(save("input", data, bytes)), *again;

	if (!profile)
		return refused("input");
	require(!sbdpd_profile_save(profile, "input"), "a profile cannot be saved");
	again = sbdpd_profile_open("input");
	require(again && !sbdpd_profile_match(again, sbdpd_profile_plan(profile)) &&
		sbdpd_profile_levels(again) == sbdpd_profile_levels(profile) &&
		same_correction(sbdpd_profile_correction(again), sbdpd_profile_correction(profile)),
		"a profile does not read back");
	require(sbdpd_profile_dac_rate(again) == sbdpd_profile_dac_rate(profile),
		"a profile's rate does not read back");
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		require(same_gram(sbdpd_profile_gram(again, band),
				  sbdpd_profile_gram(profile, band)),
			"a Gram matrix does not read back");
	sbdpd_profile_free(again);
	sbdpd_profile_free(profile);
	return true;
}

static bool parse_amplifier(const void *data, size_t bytes)
{
	struct sbdpd_amplifier *amplifier = sbdpd_amplifier_open(save("input", data, bytes));

	if (!amplifier)
		return refused("input");
	sbdpd_amplifier_free(amplifier);
	return true;
}

static bool parse_mask(const void *data, size_t bytes)
{
	struct sbdpd_emission_mask *mask = sbdpd_emission_mask_open(save("input", data, bytes));
	struct sbdpd_limit *limits;
	size_t count;

	if (!mask)
		return refused("input");
	count = sbdpd_emission_mask_count(mask);
	limits = calloc(count, sizeof(*limits));
	require(limits && !sbdpd_emission_mask_limits(mask, 1e6, 2e9, 30, limits),
		"a mask cannot be laid out");
	for (const struct sbdpd_limit *limit = limits; limit < limits + count; limit++)
		require(limit->low_hz < limit->high_hz && limit->bandwidth_hz > 0 &&
			isfinite(limit->level_dbm + limit->bandwidth_hz), "a limit is unsound");
	free(limits);
	sbdpd_emission_mask_free(mask);
	return true;
}

const struct parser parsers[] = {
	{ "number", parse_number },
	{ "command", parse_command },
	{ "config", parse_config },
	{ "csv", parse_csv },
	{ "wav", parse_wav },
	{ "sigmf", parse_sigmf },
	{ "profile", parse_profile },
	{ "amplifier", parse_amplifier },
	{ "mask", parse_mask },
	{ NULL, NULL },
};
