// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/emission_mask.h>
#include <sbdpd/text.h>

#include "shared/limits.h"

#define MAX_LIMITS	64
#define MAX_TEXT	200

enum reading { UNSAID, RADIO_FREQUENCIES, OFFSETS };

/* A range as the user wrote it. */
struct range {
	const char *option;
	const char *text;
	enum reading reading;
};

static const char *mask_path;
static double power_dbm = NAN;
static struct range limit_ranges[MAX_LIMITS], own_range;
static struct sbdpd_limit limit_list[MAX_LIMITS];
static struct sbdpd_limits given = {
	.limit = limit_list,
	.max_desense_db = 1,
	.margin_db = 3,
	.hysteresis_db = 3,
};

/* Cuts @text at the first @separator and returns what follows, or NULL if there is none. */
static char *cut(char *text, const char *separator)
{
	char *at = strstr(text, separator);

	if (!at)
		return NULL;
	*at = 0;
	return at + strlen(separator);
}

static enum reading take_reading(char **text)
{
	static const char *const words[] = { [RADIO_FREQUENCIES] = "rf:", [OFFSETS] = "offset:" };

	for (enum reading reading = RADIO_FREQUENCIES; reading <= OFFSETS; reading++) {
		if (!strncasecmp(*text, words[reading], strlen(words[reading]))) {
			*text += strlen(words[reading]);
			return reading;
		}
	}
	return UNSAID;
}

/* Reads "LOW:HIGH" or "LOW..HIGH", perhaps after "rf:" or "offset:". */
static int parse_range(char *text, struct range *range, double *low_hz, double *high_hz)
{
	const char *high;

	range->reading = take_reading(&text);
	high = cut(text, "..") ?: cut(text, ":");
	if (!high || sbdpd_number_parse(text, "Hz", low_hz) ||
	    sbdpd_number_parse(high, "Hz", high_hz))
		return -1;
	return *low_hz < *high_hz && (range->reading != RADIO_FREQUENCIES || *low_hz >= 0) ? 0 : -1;
}

/* Reads "-30", "-30 dBm/MHz" or "-36dBm/100kHz". */
static int parse_level(char *text, struct sbdpd_limit *limit)
{
	const char *per = cut(text, "/");
	char bandwidth[MAX_TEXT + 1];

	limit->bandwidth_hz = 1e6;
	if (sbdpd_number_parse(text, "dBm", &limit->level_dbm))
		return -1;
	if (!per)
		return 0;
	per += strspn(per, " ");
	snprintf(bandwidth, sizeof(bandwidth), "%s%s", strchr("0123456789.", *per) ? "" : "1", per);
	return sbdpd_number_parse(bandwidth, "Hz", &limit->bandwidth_hz) ||
	       limit->bandwidth_hz <= 0;
}

static int take_limit(const char *text)
{
	struct sbdpd_limit limit = { .low_hz = -INFINITY, .high_hz = INFINITY };
	struct range range = { .option = "--limit", .text = text };
	char copy[MAX_TEXT], *level;
	bool bad = snprintf(copy, sizeof(copy), "%s", text) >= MAX_TEXT;

	if (given.count == MAX_LIMITS)
		return cli_usage("there can be at most %d limits", MAX_LIMITS);
	level = strrchr(copy, ':');
	if (level) {
		*level++ = 0;
		bad |= parse_range(copy, &range, &limit.low_hz, &limit.high_hz) != 0;
	}
	if (bad || parse_level(level ?: copy, &limit))
		return cli_usage("--limit '%s' is not like -30dBm/MHz or rf:1930M:1995M:-50dBm/MHz",
				 text);
	limit_ranges[given.count] = range;
	limit_list[given.count++] = limit;
	return CLI_OK;
}

static int take_own_band(const char *text)
{
	char copy[MAX_TEXT];

	own_range = (struct range){ .option = "--own-band", .text = text };
	if (snprintf(copy, sizeof(copy), "%s", text) >= MAX_TEXT ||
	    parse_range(copy, &own_range, &given.own_low_hz, &given.own_high_hz))
		return cli_usage("--own-band '%s' is not a range like rf:1932.5M:1937.5M", text);
	return CLI_OK;
}

const struct cli_option cli_limit_options[] = {
	CLI_NUMBER("power", "DBM", "dBm", &power_dbm,
		   "all carriers' power at the amplifier's output", .min = -100, .max = 100),
	CLI_EACH("limit", "[LOW:HIGH:]LEVEL", take_limit,
		 "a limit such as -30dBm/MHz; a range may follow rf: or offset:; repeatable"),
	CLI_FILE("mask", &mask_path,
		 "an emission mask, with rows like 2.5M 3.5M -40dBc 30k; dBc needs no --power"),
	CLI_EACH("own-band", "LOW:HIGH", take_own_band,
		 "the own receiver's band, likewise after rf: or offset:"),
	CLI_DB("isolation", &given.isolation_db, "the duplexer's isolation in that band",
	       .min = 0, .max = 200),
	CLI_DB("noise-figure", &given.noise_figure_db, "the own receiver's noise figure",
	       .min = 0, .max = 100),
	CLI_DB("max-desense", &given.max_desense_db, "the most desensitisation allowed [1]",
	       .min = 0.001, .max = 100),
	CLI_END
};

const struct cli_option cli_margin_options[] = {
	CLI_DB("margin", &given.margin_db, "--auto aims this far below each limit [3]",
	       .min = 0, .max = 100),
	CLI_DB("hysteresis", &given.hysteresis_db,
	       "--auto wants this much more before it lowers an order or turns off [3]",
	       .min = 0, .max = 100),
	CLI_END
};

double cli_power_dbm(void)
{
	return power_dbm;
}

static bool covers_a_band(const struct sbdpd_plan *plan, double low_hz, double high_hz)
{
	bool whole = cli_is_whole(plan, cli_given_bands("bands"));
	uint32_t judged = whole ? sbdpd_plan_subbands(plan) : sbdpd_plan_bands(plan);

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_subband(plan, band);

		if (judged >> band & 1 && low_hz < info.centre_hz + info.width_hz / 2 &&
		    high_hz > info.centre_hz - info.width_hz / 2)
			return true;
	}
	return false;
}

/*
 * A range is of radio frequencies if it ends nearer to the LO than to 0, or with no LO known,
 * if it starts beyond every spur. The guess is named, unless nothing else could be meant.
 */
static enum reading guess(const struct cli_loop *loop, const struct range *range, double low_hz,
			  double high_hz)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(loop->radio);
	struct sbdpd_band_info last = sbdpd_plan_band(plan, SBDPD_IM11_UPPER);
	bool beyond = low_hz > fmax(last.centre_hz + last.width_hz, plan->dac_rate_hz);

	if (low_hz < 0)
		return OFFSETS;
	if (loop->lo_hz ? high_hz <= loop->lo_hz / 2 : !beyond) {
		cli_warn("%s '%s' is read as offsets from the LO; put offset: before it to confirm that, or rf: for radio frequencies",
			 range->option, range->text);
		return OFFSETS;
	}
	if (!beyond)
		cli_warn("%s '%s' is read as radio frequencies; put rf: before it to confirm that, or offset: for offsets from the LO",
			 range->option, range->text);
	return RADIO_FREQUENCIES;
}

static int make_offsets(const struct cli_loop *loop, const struct range *range, double *low_hz,
			double *high_hz)
{
	if ((range->reading ?: guess(loop, range, *low_hz, *high_hz)) == RADIO_FREQUENCIES) {
		if (!loop->lo_hz)
			return cli_usage("the range from %s needs the transmitter's LO; %s",
					 cli_hz(*low_hz).text, "give --tx-lo");
		*low_hz -= loop->lo_hz;
		*high_hz -= loop->lo_hz;
	}
	if (!covers_a_band(sbdpd_radio_plan(loop->radio), *low_hz, *high_hz))
		cli_warn("%s '%s' covers no sub-band that the DAC reaches, so nothing is held against it",
			 range->option, range->text);
	return CLI_OK;
}

/* Puts the mask's limits after those of --limit, in memory that lasts until the end. */
static int lay_mask(const struct cli_loop *loop, const struct sbdpd_emission_mask *mask)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(loop->radio);
	size_t count = given.count + sbdpd_emission_mask_count(mask);
	struct sbdpd_limit *all;
	bool covers = false;

	if (isnan(power_dbm) && !sbdpd_emission_mask_is_relative(mask))
		return cli_usage("%s has levels in dBm, so give --power in dBm too",
				 mask_path);
	all = calloc(count, sizeof(*all));
	if (!all)
		return cli_fail("out of memory");
	memcpy(all, limit_list, given.count * sizeof(*all));
	given.limit = all;
	if (sbdpd_emission_mask_limits(mask, sbdpd_plan_subband(plan, SBDPD_IM1).centre_hz,
				       loop->lo_hz, given.power_dbm, all + given.count))
		return cli_usage("%s: %s; give --tx-lo", mask_path, sbdpd_last_error());
	for (; given.count < count; given.count++)
		covers |= covers_a_band(plan, all[given.count].low_hz, all[given.count].high_hz);
	if (!covers)
		cli_warn("%s covers no sub-band that the DAC reaches, so nothing is held against it",
			 mask_path);
	return CLI_OK;
}

static int add_mask(const struct cli_loop *loop)
{
	struct sbdpd_emission_mask *mask = sbdpd_emission_mask_open(mask_path);
	int status = mask ? lay_mask(loop, mask) : cli_fail_library();

	sbdpd_emission_mask_free(mask);
	return status;
}

int cli_limits(const struct cli_loop *loop, const struct sbdpd_limits **limits)
{
	bool own = given.own_low_hz != given.own_high_hz;
	int status = CLI_OK;

	*limits = NULL;
	if (own != cli_given("isolation") || own != cli_given("noise-figure"))
		return cli_usage("--own-band, --isolation and --noise-figure go together");
	if (!own && !given.count && !mask_path)
		return CLI_OK;
	if (isnan(power_dbm) && (own || given.count))
		return cli_usage("limits need the transmit power; give --power in dBm");
	given.power_dbm = isnan(power_dbm) ? 0 : power_dbm;
	for (size_t i = 0; i < given.count && !status; i++)
		status = make_offsets(loop, &limit_ranges[i], &limit_list[i].low_hz,
				      &limit_list[i].high_hz);
	if (own && !status)
		status = make_offsets(loop, &own_range, &given.own_low_hz, &given.own_high_hz);
	if (mask_path && !status)
		status = add_mask(loop);
	if (status)
		return status;
	*limits = &given;
	return sbdpd_limits_check(&given) ? cli_fail_library() : CLI_OK;
}
