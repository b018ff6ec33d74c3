// SPDX-License-Identifier: GPL-2.0-only
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/generate.h>

#include "frame/cli.h"

static struct sbdpd_test_carrier carrier = SBDPD_TEST_CARRIER_DEFAULTS;
static const char *output_path, *output_format;

static const struct {
	const char *name;
	double width_hz;
} kinds[] = {
	[SBDPD_SCFDMA_QPSK] = { "SC-FDMA", 1.08e6 },
	[SBDPD_OFDM_QAM64] = { "OFDM", 1.08e6 },
	[SBDPD_TONE] = { "unmodulated", 100e3 },
	[SBDPD_TWO_TONES] = { "two-tone", 100e3 },
	[SBDPD_GMSK] = { "GMSK", 400e3 },
	[SBDPD_4FSK] = { "4FSK", 12.5e3 },
	[SBDPD_FM] = { "FM", 12.5e3 },
};

static const struct cli_option options[] = {
	CLI_FILE("output", &output_path,
		 "SigMF, or raw for a name such as .cs16 or .cf32, or for -",
		 .letter = 'o', .required = true),
	CLI_TEXT("output-format", "FORMAT", &output_format,
		 "a sample type such as cf32 [by the extension, or ci16_le]"),
	CLI_HZ("bw", &carrier.width_hz,
	       "the occupied width [1.08M; tones 100k; gmsk 400k; 4fsk and fm 12.5k]"),
	CLI_HZ("rate", &carrier.rate_hz,
	       "the sample rate [1.92M, doubled until it holds the width]"),
	CLI_SECONDS("duration", &carrier.seconds, "the length [10ms]"),
	CLI_CHOICE("modulation", "scfdma|ofdm|tone|two-tone|gmsk|4fsk|fm", &carrier.modulation,
		   "the kind of carrier [scfdma]"),
	CLI_NUMBER("level", "DBFS", "dB", &carrier.level_dbfs, "the mean power while on [-16]"),
	CLI_DB("papr", &carrier.papr_db, "clip and filter to this crest factor; 0 does not [6.5]"),
	CLI_NUMBER("duty", "SHARE", NULL, &carrier.duty,
		   "how much of each millisecond it is on for [1]", .min = 0.001, .max = 1),
	CLI_UINT("seed", &carrier.seed, "picks the data; give each carrier its own [1]"),
	CLI_END
};

static int save(const struct sbdpd_signal *signal)
{
	struct sbdpd_write_options how = { .format = output_format };
	double peak = 0, peak_dbfs;
	char description[128];

	for (size_t n = 0; n < signal->count; n++)
		peak = fmax(peak, cabsf(signal->samples[n]));
	peak_dbfs = 20 * log10(peak);
	if (peak > 1)
		return cli_fail("the peaks would pass full scale by %.1f dB; lower --level",
				peak_dbfs);
	snprintf(description, sizeof(description), "%s test carrier, %s wide, seed %u",
		 kinds[carrier.modulation].name, cli_hz(carrier.width_hz).text, carrier.seed);
	how.description = description;
	if (sbdpd_signal_save(signal, output_path, &how))
		return cli_fail_library();
	if (cli_json)
		return cli_json_print(json_pack("{s:o, s:I, s:f, s:f, s:f, s:o}",
						"output", cli_json_text(output_path),
						"samples", (json_int_t)signal->count,
						"rate_hz", signal->rate_hz,
						"width_hz", carrier.width_hz,
						"level_dbfs", carrier.level_dbfs,
						"peak_dbfs", cli_json_number(peak_dbfs)));
	if (!strcmp(output_path, "-"))
		return CLI_OK;
	cli_note("%s: %zu samples at %s, %s wide, %.1f dBFS with peaks at %.1f.", output_path,
		 signal->count, cli_hz(signal->rate_hz).text, cli_hz(carrier.width_hz).text,
		 carrier.level_dbfs, peak_dbfs);
	return CLI_OK;
}

static int run(char **operands)
{
	struct sbdpd_signal signal;
	int status = cli_check_sample_output(output_path);

	if (status)
		return status;
	if (carrier.modulation > SBDPD_OFDM_QAM64 && cli_given("papr"))
		return cli_usage("--papr goes only with scfdma and ofdm");
	if (!cli_given("bw"))
		carrier.width_hz = kinds[carrier.modulation].width_hz;
	while (!cli_given("rate") && carrier.width_hz > 0.75 * carrier.rate_hz)
		carrier.rate_hz *= 2;
	if (sbdpd_generate(&signal, &carrier))
		return cli_fail_library();
	status = save(&signal);
	free(signal.samples);
	return status;
}

CLI_COMMAND(generate,
	.summary = "write a test carrier: LTE-like, tones, GMSK, 4FSK or FM",
	.description =
		"Makes one carrier at baseband. It repeats without a seam, and the same options always give the same carrier.\n"
		"scfdma is an uplink with QPSK and ofdm a downlink with 64-QAM, on LTE's 15 kHz grid and with a real transmitter's crest factor reduction. tone is unmodulated, and two-tone is two tones --bw apart. gmsk is GSM's, 4fsk is like DMR's and fm is like speech; their symbol rates and deviations scale with --bw.",
	.options = options,
	.examples = {
		{ "Two 1.4 MHz uplink carriers",
		  "sbdpd generate -o cc1.sigmf-meta --seed 1\n"
		  "sbdpd generate -o cc2.sigmf-meta --seed 2" },
		{ "A 5 MHz downlink that is on half the time",
		  "sbdpd generate -o wide.sigmf-meta --bw 4.5M --modulation ofdm --duty 0.5" },
		{ "A GSM carrier", "sbdpd generate -o gsm.sigmf-meta --modulation gmsk" },
		{ "A two-tone test in one file",
		  "sbdpd generate -o tones.sigmf-meta --modulation two-tone --bw 2M --rate 7.68M" },
	},
	.json = true,
	.run = run,
)
