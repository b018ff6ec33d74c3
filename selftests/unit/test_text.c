// SPDX-License-Identifier: GPL-2.0-only
/* Numbers, encodings, JSON and config files. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/samples.h>
#include <sbdpd/text.h>

#include "io/json.h"
#include "io/lines.h"
#include "scratch.h"
#include "setup.h"

static void check_numbers(void)
{
	static const struct { const char *text, *unit; double value; } cases[] = {
		{ "5e6", "Hz", 5e6 }, { "5M", "Hz", 5e6 }, { " 5 MHz ", "Hz", 5e6 },
		{ "5mhz", "Hz", 5e6 }, { "+5000k", "Hz", 5e6 }, { "5\xc2\xa0MHz", "Hz", 5e6 },
		{ "61.44M", "Hz", 61440000 }, { "61,44 MS/s", "Hz", 61440000 },
		{ "61,440,000", "Hz", 61440000 }, { "61.440.000", "Hz", 61440000 },
		{ "61 440 000 Hz", "Hz", 61440000 }, { "1.920,5", "Hz", 1920.5 },
		{ "1.920M", "Hz", 1920000 }, { "0,125", NULL, 0.125 }, { "-.5", NULL, -0.5 },
		{ "\xe2\x88\2224.3M", "Hz", -4300000 }, { "2.4GHz", "Hz", 2.4e9 },
		{ "4 ms", "s", 0.004 }, { "3\xc2\xb5s", "s", 3e-6 }, { "-30 dBm", "dB", -30 },
		{ "50%", NULL, 0.5 }, { "0.000", NULL, 0 }, { "1.08E+06", "Hz", 1080000 },
	};

	for (size_t n = 0; n < ITEMS(cases); n++) {
		double value = -1;

		ASSERT_DONE(!sbdpd_number_parse(cases[n].text, cases[n].unit, &value));
		ASSERT_TRUE(value == cases[n].value)
			TH_LOG("%s reads as %.17g", cases[n].text, value);
	}
}

TEST_F(unit, numbers_read_exactly_however_they_are_spelt)
{
	check_numbers();
}

TEST_F(unit, doubtful_numbers_are_refused)
{
	static const char *const bad[] = {
		"", "M", "5 6", "5MM", "5 ms", "0x10", "nan", "inf", "1.2.3", "5e", "--5", "5%",
	};
	double value;

	for (size_t n = 0; n < ITEMS(bad); n++)
		ASSERT_REFUSED(sbdpd_number_parse(bad[n], "Hz", &value), "not a number in Hz");
	ASSERT_REFUSED(sbdpd_number_parse("1,920M", "Hz", &value), "decimals or thousands");
	ASSERT_REFUSED(sbdpd_number_parse("1e999", "Hz", &value), "too large");
	ASSERT_REFUSED(sbdpd_number_parse("3k", "dB", &value), "not a number in dB");
}

/* Turkish has both a decimal comma and a dotless i. */
TEST_F(unit, the_programs_locale_changes_nothing)
{
	float complex sample = 0.5 - 0.25 * I;
	struct sbdpd_signal signal = { &sample, 1, 1920000.5 };
	struct sbdpd_read_options raw = { .rate_hz = 1, .format = "CI16" };
	char folder[4096];

	if (system("localedef -f ISO-8859-9 -i tr_TR ./local 2>/dev/null"))
		SKIP(return, "localedef cannot build tr_TR");
	ASSERT_TRUE(getcwd(folder, sizeof(folder)) && !setenv("LOCPATH", folder, 1));
	ASSERT_TRUE(setlocale(LC_ALL, "local") && !strcmp(localeconv()->decimal_point, ","));
	check_numbers();
	ASSERT_DONE(!sbdpd_signal_save(&signal, "a.csv", NULL) &&
		    !sbdpd_signal_save(&signal, "a", NULL));
	ASSERT_CONTAINS(scratch_read("a.csv"), "0.5,-0.25\n");
	ASSERT_DONE(!sbdpd_signal_load(&signal, "a", NULL));
	ASSERT_TRUE(signal.rate_hz == 1920000.5 && signal.samples[0] == sample);
	free(signal.samples);
	scratch_text("b", "\1\1\1\1");
	ASSERT_DONE(!sbdpd_signal_load(&signal, "b", &raw));
	free(signal.samples);
	/* The C library keeps the locale's search path for good, which is no leak of ours. */
	_exit(0);
}

static void check_text(const void *bytes, size_t count, const char *wanted)
{
	char *text;

	scratch_write("text", bytes, count);
	text = sbdpd_text_load("text");
	ASSERT_DONE(text);
	ASSERT_STREQ(text, wanted)
		TH_LOG("read \"%s\", not \"%s\"", text, wanted);
	free(text);
}

#define ASSERT_DECODED(bytes, wanted) check_text(bytes, sizeof(bytes) - 1, wanted)

TEST_F(unit, every_encoding_and_line_ending_reads_alike)
{
	ASSERT_DECODED("a\r\n\r\nb\rc\nd", "a\n\nb\nc\nd\n");
	ASSERT_DECODED("\xef\xbb\277a\xc3\xa9", "a\xc3\xa9\n");
	ASSERT_DECODED("\xff\376a\0\xe9\0\r\0\n\0", "a\xc3\xa9\n");
	ASSERT_DECODED("\xfe\xff\0a\xd8\x3d\xdc\xe1", "a\xf0\x9f\x93\xa1\n");
	ASSERT_DECODED("a\0\xac\x20", "a\xe2\x82\xac\n");
	ASSERT_DECODED("\0a\0b", "ab\n");
	ASSERT_DECODED("\xff\xfe\0\0a\0\0\0", "a\n");
	ASSERT_DECODED("\0\0\xfe\xff\0\0\0a", "a\n");
	ASSERT_DECODED("caf\xe9", "caf\xe9\n");
	scratch_write("text", "ab\nc\0d", 6);
	ASSERT_REFUSED(!sbdpd_text_load("text"), "text: line 2: this is not a text file");
	scratch_write("text", "\xff\376a\0b", 5);
	ASSERT_REFUSED(!sbdpd_text_load("text"), "cut off");
}

TEST_F(unit, stray_bytes_become_replacement_characters)
{
	char *text = sbdpd_text_to_utf8("\xc3\xa9\xe9-\xc0\xaf\xed\xa0\x80\xf0\x9f\x93\xa1\xe2");
	json_t *string = json_string(text);

	ASSERT_TRUE(string && !strncmp(text, "\xc3\xa9\xef\xbf\xbd-", 6));
	ASSERT_CONTAINS(text, "\xf0\x9f\x93\xa1");
	json_decref(string);
	free(text);
}

TEST_F(unit, json_has_limits_and_names_the_line)
{
	size_t bytes = SBDPD_MAX_TEXT_BYTES + 2;
	char *text = malloc(bytes);

	ASSERT_NE(NULL, text);
	scratch_write("deep.json", memset(text, '[', 100000), 100000);
	ASSERT_REFUSED(!sbdpd_json_load("deep.json"),
		       "deep.json: it is nested deeper than the limit");
	scratch_write("big.json", memset(text, ' ', bytes), bytes);
	ASSERT_REFUSED(!sbdpd_json_load("big.json"), "limit");
	free(text);
	scratch_text("a.json", "\n{\n\"a\": 1,\n\"a\": 2}");
	ASSERT_REFUSED(!sbdpd_json_load("a.json"), "a.json: line 4 is not valid JSON: duplicate");
	scratch_text("a.json", " \r\n");
	ASSERT_REFUSED(!sbdpd_json_load("a.json"), "a.json: the file is empty");
	ASSERT_REFUSED(!sbdpd_json_load("."), "folder");
}

TEST_F(unit, json_reads_back_as_it_was_written)
{
	json_t *root = json_pack("{s:[f, f, i], s:[[], {}, {s:s, s:n, s:b}]}", "a", 0.1, 1.0 / 3,
				 -7, "b\"", "c", "[[\\\"\n", "d", "e", 1);
	json_t *again;

	ASSERT_DONE(!sbdpd_json_save(root, "a.json"));
	ASSERT_CONTAINS(scratch_read("a.json"), "\"a\": [0.1, 0.3333333333333333, -7]");
	again = sbdpd_json_load("a.json");
	ASSERT_TRUE(json_equal(root, again));
	json_decref(root);
	json_decref(again);
}

static int list_setting(void *list, const struct sbdpd_setting *setting)
{
	sprintf((char *)list + strlen(list), "%lu [%s] %s <%s>\n", setting->line, setting->section,
		setting->name, setting->value ? setting->value : "alone");
	return 0;
}

TEST_F(unit, config_files_keep_a_commands_own_quotes)
{
	char list[1024] = "";

	scratch_text("a.conf",
		     "# a comment\r\n\r\n  Rate = 61.44 MHz # the DAC\r\n--max_rate: 5M\n[ Track ]\n"
		     "auto\nrig = 'my rig' --tag \"a #1\" 'x'\nprofile = \"a b#c.json\" ; note\n"
		     "cc1 it's#1.cs16\n");
	ASSERT_DONE(!sbdpd_config_read("a.conf", list_setting, list));
	ASSERT_CONTAINS(list, "3 [] rate <61.44 MHz>\n4 [] max-rate <5M>\n6 [track] auto <alone>\n"
			"7 [track] rig <'my rig' --tag \"a #1\" 'x'>\n8 [track] profile <a b#c.json>\n"
			"9 [track] cc1 <it's#1.cs16>\n");
	scratch_text("a.conf", "\n[track\n");
	ASSERT_REFUSED(sbdpd_config_read("a.conf", list_setting, list), "a.conf: line 2");
}

TEST_HARNESS_MAIN
