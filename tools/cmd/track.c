// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

#include <sbdpd/samples.h>
#include <sbdpd/tracker.h>

#include "shared/compliance.h"
#include "shared/emissions.h"
#include "shared/learning.h"
#include "shared/limits.h"
#include "shared/plan.h"

static const char *profile_path;
static double interval_s = 0.1, save_interval_s = 60, duration_s = INFINITY;
static unsigned int visit_limit;
static bool verbose;

static const struct cli_option options[] = {
	CLI_FILE("profile", &profile_path, "resume from this profile if it exists, and save to it",
		 .letter = 'o'),
	CLI_SECONDS("interval", &interval_s, "the rest between visits [0.1]",
		    .min = 0, .max = 86400),
	CLI_SECONDS("save-interval", &save_interval_s,
		    "how often to save when there is no news [60]", .min = 0, .max = 1e7),
	CLI_SECONDS("duration", &duration_s, "stop after this long", .min = 0, .max = 1e9),
	CLI_UINT("visits", &visit_limit, "stop after this many useful visits",
		 .min = 1, .max = 4e9),
	CLI_FLAG("verbose", &verbose, "log every capture too", .letter = 'v'),
	CLI_GROUP("Learning", cli_learning_options),
	CLI_GROUP("Limits", cli_limit_options),
	CLI_GROUP("Margins for --auto", cli_margin_options),
	CLI_GROUP(NULL, cli_loop_options),
	CLI_END
};

static const char *const event_words[] = {
	[SBDPD_EVENT_CAPTURE] = "capture",
	[SBDPD_EVENT_RETRY] = "retry",
	[SBDPD_EVENT_INVERTED] = "inverted",
	[SBDPD_EVENT_REVERTED] = "reverted",
	[SBDPD_EVENT_QUIET] = "below_noise",
	[SBDPD_EVENT_ORDER] = "order",
	[SBDPD_EVENT_LEVEL] = "level",
	[SBDPD_EVENT_POWER] = "power",
	[SBDPD_EVENT_PAUSED] = "paused",
	[SBDPD_EVENT_RESUMED] = "resumed",
};

/**
 * struct saving - when the profile is due to be saved
 * @tracker: whose profile it is
 * @changed: there was a useful visit since the last save
 * @news: for how many more visits every one is saved, since something has happened
 * @failed: the last save failed, and that was logged
 * @last_s: when the last save was
 */
struct saving {
	const struct sbdpd_tracker *tracker;
	bool changed;
	unsigned int news;
	bool failed;
	double last_s;
};

static double seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Beside the spurs, a line's level is the worst emission's. */
static void log_line(const char *word, const struct sbdpd_tracker *tracker, unsigned int band,
		     const char *text)
{
	time_t now = time(NULL);
	char stamp[32];
	struct tm utc;

	strftime(stamp, sizeof(stamp), "%FT%TZ", gmtime_r(&now, &utc));
	if (cli_json) {
		json_t *line = json_pack("{ss,ss,so,so}", "time", stamp, "event", word,
					 "band", cli_json_text(sbdpd_subband_name(band)),
					 "text", cli_json_text(text));

		if (band == SBDPD_SUBBANDS)
			cli_json_level(line, "level", NULL);
		else if (band >= SBDPD_BANDS)
			cli_json_figure(line, "level", sbdpd_tracker_emissions(tracker),
					SBDPD_EMISSION_WORST);
		else
			cli_json_level(line, "level", sbdpd_tracker_reading(tracker, band));
		cli_json_print(line);
	} else if (!cli_quiet) {
		printf("%s %s\n", stamp, text);
		fflush(stdout);
	}
}

static void on_event(void *context, const struct sbdpd_event *event)
{
	struct saving *saving = context;

	if (event->kind != SBDPD_EVENT_CAPTURE && event->kind != SBDPD_EVENT_RETRY)
		saving->news = 2 * SBDPD_BANDS;
	if (event->kind != SBDPD_EVENT_CAPTURE || verbose)
		log_line(event_words[event->kind], saving->tracker, event->band, event->text);
}

/* A full disk is no reason to let the spurs come back, so tracking goes on. */
static void save(struct saving *saving)
{
	bool failed;

	if (!profile_path || !saving->changed)
		return;
	failed = cli_profile_save(sbdpd_tracker_profile(saving->tracker), profile_path);
	if (failed && !saving->failed)
		cli_warn("%s", sbdpd_last_error());
	saving->failed = failed;
	saving->changed = failed;
	saving->last_s = seconds(CLOCK_MONOTONIC);
}

static void rest(double rest_s)
{
	struct timespec length = { (time_t)rest_s, (long)(fmod(rest_s, 1) * 1e9) };

	if (rest_s > 0 && !cli_interrupted())
		nanosleep(&length, NULL);
}

static int keep_tracking(struct sbdpd_tracker *tracker, struct saving *saving)
{
	double end_s = seconds(CLOCK_MONOTONIC) + duration_s;

	for (unsigned int visits = 0; !cli_interrupted() && seconds(CLOCK_MONOTONIC) < end_s;) {
		int result = sbdpd_tracker_step(tracker);
		double now_s = seconds(CLOCK_MONOTONIC);

		if (result < 0)
			return cli_interrupted() ? CLI_OK : cli_fail_library();
		saving->changed |= result;
		if (result && (saving->news || now_s - saving->last_s >= save_interval_s))
			save(saving);
		saving->news -= result && saving->news;
		if (result && ++visits == visit_limit)
			break;
		rest(fmin(result ? interval_s : fmax(interval_s, 0.02), end_s - now_s));
	}
	return CLI_OK;
}

static int track(struct sbdpd_radio *radio, const struct sbdpd_profile *profile)
{
	struct sbdpd_learn_options settings = cli_learning;
	struct sbdpd_tracker *tracker;
	struct saving saving = { 0 };
	int status;

	settings.on_event = on_event;
	settings.context = &saving;
	tracker = sbdpd_tracker_new(radio, &settings, profile);
	if (!tracker)
		return cli_fail_library();
	sbdpd_tracker_set_cpu_share(tracker, cli_cpu_share());
	saving.tracker = tracker;
	cli_catch_signals();
	log_line("started", NULL, SBDPD_SUBBANDS,
		 profile ? "started, resuming from the saved profile" : "started");
	status = keep_tracking(tracker, &saving);
	save(&saving);
	sbdpd_tracker_free(tracker);
	log_line("stopped", NULL, SBDPD_SUBBANDS, "stopped");
	return saving.failed ? CLI_FAILED : status;
}

static int run(char **operands)
{
	const struct sbdpd_limits *limits = NULL;
	struct cli_loop loop = { .profile_path = profile_path };
	int status;

	if (profile_path) {
		loop.profile = sbdpd_profile_open(profile_path);
		if (!loop.profile && errno != ENOENT)
			return cli_fail_library();
	}
	if (profile_path && sbdpd_path_check_writable(profile_path))
		status = cli_fail_library();
	else
		status = cli_loop_open(&loop, cli_learning.mask) ?:
			 cli_limits(&loop, &limits) ?: cli_learning_settle(limits) ?:
			 track(loop.radio, loop.profile);
	cli_loop_close(&loop);
	return status;
}

CLI_COMMAND(track,
	    .summary = "keep the distortion down as the amplifier drifts",
	    .description =
		"Visits the sub-bands in turn until it is stopped, and logs one line for each event. It goes on from the profile, or else from the device's coefficients, and keeps a set of coefficients for each transmit level.\n"
		"It pauses while nothing is transmitted, and when feedback that was good goes bad. Feedback that is bad from the start is an error. However it ends, the stream goes on and the profile is whole.",
	    .options = options,
	    .examples = {
		{ "Track a device, and keep the state across restarts",
		  "sbdpd track --profile state.json" },
		{ "Let the limits choose the sub-bands and their orders",
		  "sbdpd track --profile state.json --auto --power 23 --limit -30dBm/MHz" },
	    },
	    .json = true,
	    .endless = true,
	    .run = run)
