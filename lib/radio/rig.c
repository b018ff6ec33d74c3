// SPDX-License-Identifier: LGPL-2.1-or-later
/* A radio made of a user's command, which plays one file and records another. */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/plan.h>
#include <sbdpd/samples.h>

#include "core/error.h"
#include "core/rate.h"
#include "core/temporary.h"
#include "io/number.h"
#include "radio/command.h"
#include "radio/playback.h"
#include "radio/radio.h"

#define ARGUMENTS	4
/* A recording must last this share of the stream that was played. */
#define MIN_RECORDED	0.75

/* The command and its files have the true @dac_rate_hz; captures are on the plan's scale. */
struct rig {
	struct sbdpd_playback playback;
	double dac_rate_hz;
	double max_rate_hz;
	char **words;
	size_t word_count;
	struct sbdpd_patience patience;
	char folder[PATH_MAX - 32];
	unsigned int folder_ticket;
	struct sbdpd_signal recording;
};

static double true_rate(const struct rig *rig, double planned_hz)
{
	return rig->dac_rate_hz / round(rig->playback.plan.dac_rate_hz / planned_hz);
}

/* The plan's hertz in a true one. */
static double plan_scale(const struct rig *rig)
{
	return rig->playback.plan.dac_rate_hz / rig->dac_rate_hz;
}

static int write_stream(const char *path, const int16_t *iq, size_t count, double rate_hz)
{
	struct sbdpd_write_options options = { .rate_hz = rate_hz, .flags = SBDPD_WRITE_NO_SYNC };
	struct sbdpd_writer *writer = sbdpd_writer_open(path, &options);
	int err;

	if (!writer)
		return -errno;
	err = sbdpd_writer_write_ci16(writer, iq, count) ?: sbdpd_writer_commit(writer);
	sbdpd_writer_free(writer);
	return err;
}

static int write_streams(const struct rig *rig, const char *path)
{
	const struct sbdpd_playback *playback = &rig->playback;
	int err = write_stream(path, playback->out.dac,
			       playback->out_samples * playback->timing.ratio, rig->dac_rate_hz);

	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++) {
		struct sbdpd_band_info info = sbdpd_plan_band(&playback->plan, band);
		char beside[PATH_MAX];

		if (!playback->out.separate[band])
			continue;
		snprintf(beside, sizeof(beside), "%s/tx.%s.sigmf-meta", rig->folder,
			 sbdpd_band_name(band));
		err = write_stream(beside, playback->out.separate[band],
				   playback->out_samples * info.oversampling,
				   true_rate(rig, info.working_rate_hz));
	}
	return err;
}

static int read_recording(struct rig *rig, const char *path, struct sbdpd_capture *capture)
{
	struct sbdpd_read_options options = { true_rate(rig, capture->rate_hz),
					      .flags = SBDPD_READ_ANY_LEVEL };
	double played_s = (double)rig->playback.out_samples / rig->playback.plan.carrier_rate_hz;
	struct sbdpd_signal *recording = &rig->recording;
	double recorded_s;

	free(recording->samples);
	if (sbdpd_signal_load(recording, path, &options))
		return sbdpd_fail(EIO,
				  "the rig command wrote no file, or a short or damaged one: %s",
				  sbdpd_last_error());
	if (!sbdpd_same_rate(recording->rate_hz, options.rate_hz))
		capture->rate_hz = recording->rate_hz * plan_scale(rig);
	capture->observation = (const float *)recording->samples;
	capture->observed_samples = recording->count;
	recorded_s = (double)recording->count / capture->rate_hz;
	if (recorded_s < MIN_RECORDED * played_s)
		return sbdpd_fail(EIO,
				  "the rig command wrote a short file: %zu samples, %.3g ms of a %.3g ms stream; it must record until the stream has ended",
				  recording->count, recorded_s * 1e3, played_s * 1e3);
	return 0;
}

static int rig_capture(void *context, const struct sbdpd_capture_request *request,
		       struct sbdpd_capture *capture)
{
	char tx[PATH_MAX], rx[PATH_MAX], centre[32], rate[32];
	char *const arguments[ARGUMENTS] = { tx, rx, centre, rate };
	struct rig *rig = context;
	int err = sbdpd_playback_render(&rig->playback, request, rig->max_rate_hz, capture);
	double centre_hz;

	if (err || request->reference_only)
		return err;
	snprintf(tx, sizeof(tx), "%s/tx.sigmf-meta", rig->folder);
	snprintf(rx, sizeof(rx), "%s/rx.sigmf-meta", rig->folder);
	centre_hz = round(capture->centre_hz / plan_scale(rig));
	capture->centre_hz = centre_hz * plan_scale(rig);
	snprintf(centre, sizeof(centre), "%.0f", centre_hz);
	snprintf(rate, sizeof(rate), "%s",
		 sbdpd_number_format(true_rate(rig, capture->rate_hz)).text);

	err = write_streams(rig, tx);
	if (!err) {
		memcpy(rig->words + rig->word_count, arguments, sizeof(arguments));
		err = sbdpd_command_run(rig->words, rig->patience);
		memset(rig->words + rig->word_count, 0, sizeof(arguments));
	}
	if (!err)
		err = read_recording(rig, rx, capture);
	/* A recording left from this capture must never pass for the next one's. */
	sbdpd_empty_folder(rig->folder);
	return err;
}

static void rig_release(void *context)
{
	struct rig *rig = context;

	if (rig->folder[0])
		rmdir(rig->folder);
	sbdpd_temporary_forget(&rig->folder_ticket);
	sbdpd_playback_release(&rig->playback);
	free(rig->recording.samples);
	free(rig->words);
	free(rig);
}

static int make_folder(struct rig *rig)
{
	const char *base = secure_getenv("TMPDIR");

	base = base && *base ? base : "/tmp";
	snprintf(rig->folder, sizeof(rig->folder), "%s/sbdpd-XXXXXX", base);
	if (mkdtemp(rig->folder)) {
		rig->folder_ticket = sbdpd_temporary_add(rig->folder);
		return 0;
	}
	rig->folder[0] = 0;
	return sbdpd_fail(errno, "no folder for the rig's files can be made in %s: %s; set TMPDIR",
			  base, strerror(errno));
}

static const struct sbdpd_radio_kind kind = {
	.set = sbdpd_playback_set,
	.capture = rig_capture,
	.release = rig_release,
};

struct sbdpd_radio *sbdpd_radio_new_rig_at(const struct sbdpd_plan *plan, double dac_rate_hz,
					   const int16_t *input, size_t samples,
					   const char *command, double max_rate_hz)
{
	struct rig *rig = calloc(1, sizeof(*rig));
	struct sbdpd_radio *radio;
	int err;

	if (!rig) {
		sbdpd_no_memory();
		return NULL;
	}
	rig->dac_rate_hz = dac_rate_hz;
	/* The limit may be one of the very rates that the scale has to round. */
	rig->max_rate_hz = (max_rate_hz ?: dac_rate_hz) * (plan->dac_rate_hz / dac_rate_hz) + 1e-6;
	rig->words = sbdpd_command_split(command, ARGUMENTS, &rig->word_count);
	err = rig->words ? sbdpd_playback_init(&rig->playback, plan, input, samples) : -errno;
	if (!err && !sbdpd_same_rate(dac_rate_hz, plan->dac_rate_hz))
		err = sbdpd_fail(EINVAL, "the rig's DAC rate, %s Hz, is not the plan's, %u Hz",
				 sbdpd_number_format(dac_rate_hz).text, plan->dac_rate_hz);
	if (!err)
		err = make_folder(rig);
	if (err) {
		rig_release(rig);
		errno = -err;
		return NULL;
	}
	radio = sbdpd_radio_new_kind(plan, &kind, rig);
	if (radio)
		rig->patience = (struct sbdpd_patience){
			.timeout_s = INFINITY, .cancelled = sbdpd_radio_cancel_flag(radio),
		};
	return radio;
}

int sbdpd_radio_set_rig_timeout(struct sbdpd_radio *radio, double timeout_s)
{
	struct rig *rig = sbdpd_radio_context(radio, &kind);

	if (!rig || !(timeout_s >= 0))
		return sbdpd_fail(EINVAL, "only a rig takes a timeout, of 0 s or more");
	rig->patience.timeout_s = timeout_s ?: INFINITY;
	return 0;
}

struct sbdpd_radio *sbdpd_radio_new_rig(const struct sbdpd_plan *plan, const int16_t *input,
					size_t samples, const char *command, double max_rate_hz)
{
	return sbdpd_radio_new_rig_at(plan, plan->dac_rate_hz, input, samples, command,
				      max_rate_hz);
}
