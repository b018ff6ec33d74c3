// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/error.h>

#include "setup.h"

TEST_F(unit, every_built_in_model_survives_its_file)
{
	unsigned int count = 0;

	for (; sbdpd_amplifier_builtin(count); count++) {
		const char *name = sbdpd_amplifier_builtin(count);
		struct sbdpd_amplifier *model = sbdpd_amplifier_open(name);
		const struct sbdpd_amplifier_info *before, *after;
		struct sbdpd_amplifier *copy;

		ASSERT_EQ(sbdpd_amplifier_add_drive(model, -1.5), 0);
		ASSERT_EQ(sbdpd_amplifier_save(model, "model.json"), 0);
		copy = sbdpd_amplifier_open("model.json");
		ASSERT_NE(NULL, copy)
			TH_LOG("%s", sbdpd_last_error());
		before = sbdpd_amplifier_describe(model);
		after = sbdpd_amplifier_describe(copy);
		ASSERT_STREQ(before->source, after->source);
		ASSERT_TRUE(before->rate_hz == after->rate_hz &&
			    before->drive_db == after->drive_db);
		ASSERT_TRUE(before->max_amplitude == after->max_amplitude);
		ASSERT_EQ(before->count, after->count);
		for (size_t i = 0; i < before->count; i++) {
			const struct sbdpd_amplifier_term *a = before->terms + i;
			const struct sbdpd_amplifier_term *b = after->terms + i;

			ASSERT_TRUE(a->order == b->order && a->delay_samples == b->delay_samples);
			ASSERT_TRUE(a->re == b->re && a->im == b->im);
		}
		sbdpd_amplifier_free(model);
		sbdpd_amplifier_free(copy);
	}
	ASSERT_EQ(count, 4);
}

#define HEAD(rate, largest) "\"version\": 1, \"rate_hz\": " rate ", \"max_amplitude\": " largest
#define WITH(term) HEAD("1e8", "1") ", \"terms\": [{\"order\": 1, \"weight\": 1}, {" term "}]"

TEST_F(unit, a_bad_file_is_named_with_its_fault)
{
	static const char *const cases[][2] = {
		{ "\"version\": 2", "version" },
		{ HEAD("1e8", "1"), "terms" },
		{ HEAD("1e8", "1") ", \"terms\": []", "no linear term" },
		{ HEAD("0", "1") ", \"terms\": []", "rate" },
		{ HEAD("1e8", "-1") ", \"terms\": []", "largest amplitude" },
		{ WITH("\"order\": 4, \"weight\": 1"), "term 2: the order must be odd" },
		{ WITH("\"order\": 3"), "term 2: \"weight\"" },
		{ WITH("\"order\": 3, \"weight\": 1, \"delay_samples\": 65"), "term 2: the delay" },
		{ WITH("\"order\": 3, \"weight\": 1, \"lag_samples\": -9"), "term 2: the lag" },
		{ WITH("\"order\": 3, \"weight\": 1") ", \"drive_db\": 900", "drive" },
		{ WITH("\"order\": 3, \"weight\": 1") ", \"fitted_bands_hz\": [[2, 1]]", "rising" },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		FILE *file = fopen("bad.json", "w");

		ASSERT_NE(NULL, file);
		fprintf(file, "{\"format\": \"sbdpd-amplifier\", %s}", cases[i][0]);
		fclose(file);
		ASSERT_NULL(sbdpd_amplifier_open("bad.json"))
			TH_LOG("took %s", cases[i][0]);
		ASSERT_CONTAINS(sbdpd_last_error(), "bad.json");
		ASSERT_CONTAINS(sbdpd_last_error(), cases[i][1]);
	}
}

TEST_F(unit, an_unknown_name_lists_the_built_in_models)
{
	ASSERT_NULL(sbdpd_amplifier_open("nineth"));
	ASSERT_CONTAINS(sbdpd_last_error(), "nineth");
	ASSERT_CONTAINS(sbdpd_last_error(), "ninth, cubic, fifth, gan");
}

TEST_HARNESS_MAIN
