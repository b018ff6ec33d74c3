// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "shared/input.h"

static const char *carrier_path[2], *composite_path, *format[2];
static double rate_hz[2], gain_db, composite_rate_hz;
static bool insists, refused;

const struct cli_option cli_raw_options[] = {
	CLI_HZ("input-rate", &rate_hz[0], "the sample rate of files that state none: raw and CSV",
	       .min = 1, .max = 1e12),
	CLI_TEXT("input-format", "FORMAT", &format[0],
		 "cs16, cf32, cs8, cu8, wav, csv or any SigMF type [by the file's extension]"),
	CLI_DB("input-gain", &gain_db, "scale the samples as they are read [0]",
	       .min = -200, .max = 200),
	CLI_END
};

static const struct cli_option second_options[] = {
	CLI_HZ("input-rate2", &rate_hz[1], "the second carrier's rate, where it differs",
	       .min = 1, .max = 1e12),
	CLI_TEXT("input-format2", "FORMAT", &format[1], "the second carrier's format, likewise"),
	CLI_END
};

const struct cli_option cli_input_options[] = {
	CLI_FILE("cc1", &carrier_path[0],
		 "the first carrier, at baseband: SigMF, raw, WAV or CSV; - is standard input"),
	CLI_FILE("cc2", &carrier_path[1], "the second carrier, if there is one"),
	CLI_FILE("composite", &composite_path,
		 "in their place, one stream at the DAC's rate that holds any number"),
	CLI_GROUP(NULL, cli_raw_options),
	CLI_GROUP(NULL, second_options),
	CLI_END
};

bool cli_input_given(void)
{
	return carrier_path[0] || carrier_path[1] || composite_path;
}

struct sbdpd_read_options cli_read_options(void)
{
	return (struct sbdpd_read_options){
		.rate_hz = rate_hz[0], .format = format[0], .gain_db = (float)gain_db,
	};
}

/* A rate that was given and then not used must not pass in silence. */
static void check_rates(const struct sbdpd_source *source)
{
	uint32_t first = sbdpd_source_rate(source, 0), second = sbdpd_source_rate(source, 1);

	if (rate_hz[0] && round(rate_hz[0]) != first && round(rate_hz[0]) != second)
		cli_warn("--input-rate is not used: the input states its own rate, %s",
			 cli_hz(first).text);
	if (rate_hz[1] && second && round(rate_hz[1]) != second)
		cli_warn("--input-rate2 is not used: %s states its own rate, %s", carrier_path[1],
			 cli_hz(second).text);
}

int cli_source_open(struct sbdpd_source **source)
{
	struct sbdpd_read_options first = cli_read_options(), second = first;

	*source = NULL;
	if (composite_path && (carrier_path[0] || carrier_path[1]))
		return cli_usage("give either --cc1 and --cc2, or --composite, but not both");
	if (!composite_path && !carrier_path[0])
		return cli_usage(
			"it needs --cc1 FILE, with --cc2 FILE for two carriers, or --composite FILE");
	if (rate_hz[1])
		second.rate_hz = rate_hz[1];
	if (format[1])
		second.format = format[1];
	if (composite_path || carrier_path[1])
		*source = sbdpd_source_open(composite_path ?: carrier_path[0], &first,
					    carrier_path[1], &second);
	else
		*source = sbdpd_source_open_single(carrier_path[0], &first);
	if (!*source)
		return cli_fail_library();
	check_rates(*source);
	sbdpd_source_watch(*source, false);
	composite_rate_hz = composite_path ? sbdpd_source_exact_rate(*source, 0) : 0;
	return CLI_OK;
}

double cli_composite_rate(void)
{
	return composite_rate_hz;
}

void cli_source_insist(struct sbdpd_source *source)
{
	insists = true;
	sbdpd_source_watch(source, true);
}

int cli_source_confirm(const struct sbdpd_source *source)
{
	if (!insists || !sbdpd_source_check_carriers(source))
		return CLI_OK;
	refused = true;
	return cli_fail(
		"%s; give --f1 and --bw1 for one wide carrier that holds all, or with --f2 and --bw2 the two that matter",
		sbdpd_last_error());
}

void cli_source_close(struct sbdpd_source *source)
{
	if (!source)
		return;
	if (!refused && sbdpd_source_check_carriers(source))
		cli_warn("%s; the plan leaves it out, so the distortion that it makes is neither measured nor cancelled",
			 sbdpd_last_error());
	for (unsigned int c = 0; c < 2; c++)
		if (sbdpd_source_padding(source, c))
			cli_warn("%s is shorter than %s, and was padded with %.6g ms of silence",
				 carrier_path[c], carrier_path[!c],
				 1e3 * sbdpd_source_padding(source, c));
	if (sbdpd_source_saturations(source))
		cli_warn("%llu values passed full scale as a carrier's rate was raised; lower its level",
			 (unsigned long long)sbdpd_source_saturations(source));
	sbdpd_source_free(source);
}
