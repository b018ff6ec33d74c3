// SPDX-License-Identifier: GPL-2.0-only
/* Every form of sample file gives the same three samples, or an error that names the cause. */
#include <complex.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/samples.h>

#include "scratch.h"
#include "setup.h"

#define PUT(path, text) scratch_write(path, text, sizeof(text) - 1)
#define CI16_LE "\0\x40\0\xe0\0\x80\0\0\0\x10\0\x60"

static const float complex wanted[] = { 0.5 - 0.25 * I, -1, 0.125 + 0.75 * I };
static const struct sbdpd_read_options with_rate = { .rate_hz = 48000 };

static const struct { const char *type, *extension; size_t bytes; const char *data; } types[] = {
	{ "ci16_le", "cs16", 12, CI16_LE },
	{ "ci16_be", "ci16_be", 12, "\x40\0\xe0\0\x80\0\0\0\x10\0\x60\0" },
	{ "ci8", "CS8", 6, "\x40\xe0\x80\0\x10\x60" },
	{ "cu8", "cu8", 6, "\xc0\x60\0\x80\x90\xe0" },
	{ "cf32_le", "cf32", 24,
	  "\0\0\0\x3f\0\0\x80\xbe\0\0\x80\xbf\0\0\0\0\0\0\0\x3e\0\0\x40\x3f" },
	{ "cf32_be", "cf32_be", 24,
	  "\x3f\0\0\0\xbe\x80\0\0\xbf\x80\0\0\0\0\0\0\x3e\0\0\0\x3f\x40\0\0" },
	{ "cf64_le", "cf64", 48, "\0\0\0\0\0\0\xe0\x3f\0\0\0\0\0\0\xd0\xbf"
				 "\0\0\0\0\0\0\xf0\xbf\0\0\0\0\0\0\0\0"
				 "\0\0\0\0\0\0\xc0\x3f\0\0\0\0\0\0\xe8\x3f" },
	{ "cf64_be", "cf64_be", 48, "\x3f\xe0\0\0\0\0\0\0\xbf\xd0\0\0\0\0\0\0"
				    "\xbf\xf0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
				    "\x3f\xc0\0\0\0\0\0\0\x3f\xe8\0\0\0\0\0\0" },
};

/* Reads as floats, and where it can, again as counts and one at a time. */
static void check_file(const char *path, const struct sbdpd_read_options *options)
{
	struct sbdpd_reader *reader = sbdpd_reader_open(path, options);
	float complex samples[4];
	int16_t iq[2];

	ASSERT_DONE(reader);
	ASSERT_DONE(sbdpd_reader_read(reader, samples, 4) == 3);
	ASSERT_EQ(sbdpd_reader_rate(reader), 48000);
	for (size_t n = 0; n < 3; n++) {
		ASSERT_TRUE(samples[n] == wanted[n])
			TH_LOG("%s: sample %zu is wrong", path, n);
	}
	if (!sbdpd_reader_rewind(reader)) {
		for (size_t n = 0; n < 3; n++) {
			ASSERT_DONE(sbdpd_reader_read_ci16(reader, iq, 1) == 1);
			ASSERT_TRUE(iq[0] + iq[1] * I == 32768 * wanted[n]);
		}
		ASSERT_EQ(sbdpd_reader_read_ci16(reader, iq, 1), 0);
	} else {
		ASSERT_FALSE(strncmp(path, "/dev/fd/", 8));
	}
	sbdpd_reader_free(reader);
}

static void check_refused(const char *path, const struct sbdpd_read_options *options,
			  const char *cause)
{
	struct sbdpd_signal signal;

	ASSERT_TRUE(sbdpd_signal_load(&signal, path, options))
		TH_LOG("%s was read, despite: %s", path, cause);
	ASSERT_CONTAINS(sbdpd_last_error(), cause);
	ASSERT_CONTAINS(sbdpd_last_error(), path);
}

static void write_meta(const char *type, const char *global, const char *captures)
{
	char text[1024];

	snprintf(text, sizeof(text),
		 "{\"global\": {\"core:datatype\": \"%s\", \"x:y\": [{}, 99999999999999999999]%s},\n"
		 "\"captures\": [%s], \"other\": \"Ren\xe9\"}", type, global, captures);
	scratch_text("l'\xc3\xa9t\xc3\xa9 1.92.sigmf-meta", text);
}

#define STEM "l'\xc3\xa9t\xc3\xa9 1.92"
#define RATE ", \"core:sample_rate\": 48000"

TEST_F(unit, every_type_reads_alike_as_sigmf_raw_and_from_a_pipe)
{
	for (size_t n = 0; n < ITEMS(types); n++) {
		struct sbdpd_read_options piped = { .rate_hz = 48000,
						    .format = types[n].extension };
		char name[32];

		write_meta(types[n].type, RATE, "");
		scratch_write(STEM ".sigmf-data", types[n].data, types[n].bytes);
		check_file(STEM ".sigmf-meta", NULL);
		check_file(STEM ".sigmf-data", NULL);
		check_file(STEM, NULL);
		snprintf(name, sizeof(name), "raw.%s", types[n].extension);
		scratch_write(name, types[n].data, types[n].bytes);
		check_file(name, &with_rate);
		check_file(scratch_pipe(types[n].data, types[n].bytes), &piped);
		check_refused(scratch_pipe(types[n].data, types[n].bytes - 1), &piped, "cut off");
		check_refused(scratch_pipe("", 0), &piped, "empty");
	}
}

TEST_F(unit, every_type_is_written_as_it_is_read)
{
	struct sbdpd_signal signal = { (float complex *)wanted, 3, 48000 };

	for (size_t n = 0; n < ITEMS(types); n++) {
		struct sbdpd_write_options options = { .format = types[n].type };

		ASSERT_DONE(!sbdpd_signal_save(&signal, "a.sigmf-meta", &options));
		ASSERT_FALSE(memcmp(scratch_read("a.sigmf-data"), types[n].data, types[n].bytes));
		ASSERT_CONTAINS(scratch_read("a.sigmf-meta"), types[n].type);
		check_file("a", NULL);
	}
}

#define ODD ", \"core:dataset\": \"odd.dat\", \"core:trailing_bytes\": 3"
#define CAPTURE(at, bytes) "{\"core:sample_start\": " #at ", \"core:header_bytes\": " #bytes "}"

TEST_F(unit, sigmf_headers_and_trailers_are_left_out)
{
	PUT("odd.dat", "HEAD!\0\x40\0\xe0\0\x80\0\0hd\0\x10\0\x60out");
	write_meta("ci16_le", RATE ODD, CAPTURE(0, 5) ", " CAPTURE(1, 0) ", " CAPTURE(2, 2));
	check_file(STEM, NULL);
	write_meta("ci16_le", RATE ODD ", \"core:offset\": 70", CAPTURE(70, 5) ", " CAPTURE(72, 2));
	check_file(STEM, NULL);
}

TEST_F(unit, bad_sigmf_names_the_file_and_the_cause)
{
	static const struct { const char *type, *global, *captures, *cause; } cases[] = {
		{ "ri16_le", RATE, "", "real-valued" },
		{ "ci12_le", RATE, "", "not a sample type" },
		{ "ci16_le", "", "", "sample rate is missing" },
		{ "ci16_le", ", \"core:sample_rate\": 0", "", "sample rate is zero" },
		{ "ci16_le", ", \"core:sample_rate\": -5", "", "sample rate must be" },
		{ "ci16_le", RATE ", \"core:num_channels\": 2", "", "2 channels" },
		{ "ci16_le", RATE ", \"core:dataset\": \"../a\"", "", "same folder" },
		{ "ci16_le", RATE ", \"core:metadata_only\": true", "", "metadata only" },
		{ "ci16_le", RATE, "{\"core:header_bytes\": 16}", "cut off" },
		{ "ci16_le", RATE, "{\"core:header_bytes\": 12}", "empty" },
		{ "ci16_le", RATE, "{\"core:header_bytes\": -1}", "core:header_bytes" },
		{ "cf32_le", RATE, "", "last sample is cut off" },
	};

	PUT(STEM ".sigmf-data", CI16_LE);
	for (size_t n = 0; n < ITEMS(cases); n++) {
		write_meta(cases[n].type, cases[n].global, cases[n].captures);
		check_refused(STEM, NULL, cases[n].cause);
	}
	write_meta("ci16_le", "", "");
	check_file(STEM, &with_rate);
	ASSERT_FALSE(unlink(STEM ".sigmf-data"));
	check_refused(STEM, &with_rate, "sigmf-data: cannot read it");
}

TEST_F(unit, bad_raw_files_name_the_file_and_the_cause)
{
	struct sbdpd_read_options any_level = { .rate_hz = 1, .flags = SBDPD_READ_ANY_LEVEL };
	float values[] = { 0, 1, -1, 1.5f };
	struct sbdpd_signal signal;

	scratch_write("a.cf32", values, sizeof(values));
	check_refused("a.cf32", NULL, "sample rate is missing");
	check_refused("a.cf32", &with_rate, "sample 1 comes to 1.5, beyond full scale");
	ASSERT_DONE(!sbdpd_signal_load(&signal, "a.cf32", &any_level));
	free(signal.samples);
	values[0] = NAN;
	scratch_write("a.cf32", values, sizeof(values));
	check_refused("a.cf32", &any_level, "sample 0 is NaN");
	scratch_text("a.cf32", "");
	check_refused("a.cf32", &with_rate, "empty");
	scratch_text("a.f32", "12345678");
	check_refused("a.f32", &with_rate, "real-valued");
	scratch_text("a.bin", "12345678");
	check_refused("a.bin", &with_rate, "does not tell its format");
	scratch_text("a.cf32", "12345678");
	any_level.format = "cs16";
	check_refused("a.cf32", &any_level, "contradicts");
	check_refused("absent.cs16", &with_rate, "No such file");
}

TEST_F(unit, a_gain_comes_before_the_check_on_full_scale)
{
	struct sbdpd_read_options options = { .rate_hz = 1, .gain_db = -20 };
	struct sbdpd_signal signal;

	scratch_text("a.csv", "5,-2.5\n");
	ASSERT_DONE(!sbdpd_signal_load(&signal, "a.csv", &options));
	ASSERT_DOUBLE_LE(cabsf(signal.samples[0] - wanted[0]), 1e-6);
	free(signal.samples);
	PUT("a.cs16", CI16_LE);
	options.gain_db = 1;
	check_refused("a.cs16", &options, "sample 1 comes to -1.12");
}

TEST_F(unit, too_long_a_file_is_refused_before_it_is_read)
{
	scratch_text("a.cs16", "");
	ASSERT_FALSE(truncate("a.cs16", 4 * (SBDPD_MAX_LOAD_SAMPLES + 1LL)));
	check_refused("a.cs16", &with_rate, "limit");
}

#define WAV(channels, frame) "RIFF\0\0\0\0WAVEJUNK\1\0\0\0x\0fmt \x10\0\0\0\1\0" channels \
	"\0\x80\xbb\0\0\0\0\0\0" frame "\0\x10\0data"

TEST_F(unit, wav_holds_i_and_q_as_two_channels)
{
	static const char unsized[] = WAV("\2", "\4") "\xff\xff\xff\xff" CI16_LE;
	struct sbdpd_read_options piped = { .format = "wav" };

	PUT("a.wav", WAV("\2", "\4") "\x0c\0\0\0" CI16_LE "LIST\2\0\0\0ab");
	check_file("a.wav", NULL);
	check_file(scratch_pipe(unsized, sizeof(unsized) - 1), &piped);
	PUT("a.wav", WAV("\2", "\2") "\6\0\0\0\xc0\x60\0\x80\x90\xe0");
	check_file("a.wav", NULL);
	PUT("a.wav", WAV("\2", "\6")
	    "\x12\0\0\0\0\0\x40\0\0\xe0\0\0\x80\0\0\0\0\0\x10\0\0\x60");
	check_file("a.wav", NULL);
	PUT("a.wav", WAV("\1", "\2") "\x0c\0\0\0" CI16_LE);
	check_refused("a.wav", NULL, "real-valued");
	PUT("a.wav", WAV("\2", "\4") "\x10\0\0\0" CI16_LE);
	check_refused("a.wav", NULL, "cut off");
	PUT("a.wav", WAV("\2", "\4") "\0\0\0\0");
	check_refused("a.wav", NULL, "empty");
}

TEST_F(unit, csv_reads_alike_however_it_was_saved)
{
	static const char *const tables[] = {
		"0.5,-0.25\n-1,0\n0.125,0.75",
		"\xef\xbb\xbfI,Q\r\n\r\n0.5, -0.25\r\n,\r\n-1,0\r\n1.25E-01,+0.75,\r\n\r\n",
		"Capture of 3 May, I and Q;;\nI;Q\n0,5;-0,25\n-1,000;0\n0,125;0,75\n",
		"sep=;\n0,5;-0,25\n-1;0\n0,125;0,75\n",
		"2024 bench capture\nRate,48000\n\"0,5\",\"-0,25\"\n\"-1\",\"0\"\n\"0,125\",\"0,75\"\n",
		"time (s)\tQ (V)\tI (V)\n0\t-0.25\t0.5\n1\t0\t-1\n2\t0.75\t0.125\n",
		",real,imag\n0,0.5,-0.25\n1,-1,0\n2,0.125,0.75\n",
		"# Q,I\n# by NumPy\n-0.25,0.5\n0,-1\n# halfway\n0.75,0.125\n",
		"  0.5  -0.25\n -1     0\n  0.125 0.75\n",
		"in,out\n0.5,-0.25\n-1,0\n0.125,0.75\n",
	};

	for (size_t n = 0; n < ITEMS(tables); n++) {
		scratch_text("a.csv", tables[n]);
		check_file("a.csv", &with_rate);
	}
	scratch_text("a.csv", "16384,-8192\n-32768,0\n4096,24576\n");
	check_file("a.csv",
		   &(struct sbdpd_read_options){ .rate_hz = 48000, .format = "csv-counts" });
}

TEST_F(unit, bad_csv_names_the_line)
{
	static const struct { const char *text, *cause; } cases[] = {
		{ "I\n0.5\n", "line 2: one column is real-valued" },
		{ "I,Q\n", "empty" },
		{ "0.5,0.1\n0.5,", "line 2: the sample is cut off" },
		{ "nan,nan\n0,0\n", "line 1 is NaN" },
		{ "0,0\n\n2.5,0\n", "line 3 comes to 2.5, beyond full scale" },
		{ "0.1x,0\n0,0\n", "line 1: \"0.1x\" is not a number" },
		{ "I,Q\nN/A,0\n", "line 2: \"N/A\" is not a number" },
		{ "I,Q\n#N/A,#N/A\n0,0\n", "line 2: \"#N/A\" is not a number" },
		{ "0,0\n#DIV/0!,0\n0,0\n", "line 2: \"#DIV/0!\" is not a number" },
		{ "0,0\nTotal,0\n", "line 2" },
		{ "I,Q\n0,5,0,25\n", "decimal commas need semicolons" },
		{ "0,0.5,0.25\n", "3 columns" },
		{ "\"1,000\",\"0\"\n", "decimals or thousands" },
		{ "Magnitude,Phase\n0.5,0.1\n", "magnitude and phase" },
		{ "I1,Q1,I2,Q2\n0,0,0,0\n", "several" },
	};
	static char wide[70000];

	for (size_t n = 0; n < ITEMS(cases); n++) {
		scratch_text("a.csv", cases[n].text);
		check_refused("a.csv", &with_rate, cases[n].cause);
	}
	scratch_write("a.csv", memset(wide, '1', sizeof(wide)), sizeof(wide));
	check_refused("a.csv", &with_rate, "longer than the limit");
}

TEST_HARNESS_MAIN
