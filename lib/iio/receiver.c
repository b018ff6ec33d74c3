// SPDX-License-Identifier: LGPL-2.1-or-later
/* Opens an observation receiver, holds it still, and puts it back as it was. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "iio/receiver.h"

#define DEFAULT_MAX_DELAY_S	5e-3
#define LONGEST_DELAY_S		0.1
#define HIGHEST_HZ		1e12

static bool within(double value, double min, double max)
{
	return value >= min && value <= max;
}

static int check_options(const struct sbdpd_receiver_options *options)
{
	static const uint64_t zeros[8];

	if (memcmp(options->reserved, zeros, sizeof(zeros)) != 0 ||
	    options->flags & ~(SBDPD_RECEIVER_FIXED | SBDPD_RECEIVER_GAIN))
		return sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
	if (!within(options->tx_lo_hz, 0, HIGHEST_HZ) || !within(options->rate_hz, 0, HIGHEST_HZ) ||
	    !within(options->gain_db, -200, 200))
		return sbdpd_fail(EINVAL, "the receiver's LO, rate or gain is out of range");
	if (!within(options->max_delay_s, 0, LONGEST_DELAY_S))
		return sbdpd_fail(EINVAL, "the receiver's longest delay must be 0 to 100 ms");
	return 0;
}

static int set(struct sbdpd_receiver *receiver, const struct sbdpd_iio_path *path,
	       const char *value)
{
	return sbdpd_journal_write(&receiver->journal, receiver->context, path->text, value);
}

int sbdpd_receiver_read_gain(struct sbdpd_receiver *receiver, double *gain_db)
{
	struct sbdpd_iio_value value;

	return sbdpd_iio_read(receiver->context, receiver->path.gain.text, &value) ?:
	       sbdpd_number_parse(value.text, NULL, gain_db);
}

int sbdpd_receiver_write_gain(struct sbdpd_receiver *receiver, double gain_db)
{
	long tenths = lround(10 * gain_db);
	char text[32];

	if (tenths % 10)
		snprintf(text, sizeof(text), "%s%ld.%ld", tenths < 0 ? "-" : "", labs(tenths) / 10,
			 labs(tenths) % 10);
	else
		snprintf(text, sizeof(text), "%ld", tenths / 10);
	return set(receiver, &receiver->path.gain, text);
}

static int refuse_gain(struct sbdpd_receiver *receiver)
{
	struct sbdpd_iio_path path = sbdpd_iio_path("%s_available", receiver->path.gain.text);
	struct sbdpd_iio_value range;
	bool known = !sbdpd_iio_read_line(receiver->context, path.text, &range);

	return sbdpd_fail(EINVAL, "%s has no gain of %g dB%s%s", receiver->name.text,
			  receiver->options.gain_db, known ? "; it offers " : "",
			  known ? range.text : "");
}

/* The presets' drivers have steps of at most 1 dB, and take some gains for quite others. */
static int set_gain(struct sbdpd_receiver *receiver)
{
	double gain_db;
	int err;

	if (!*receiver->path.gain.text)
		return sbdpd_fail(ENOENT, "%s has no hardwaregain; use an attenuator instead",
				  receiver->name.text);
	err = sbdpd_receiver_write_gain(receiver, receiver->options.gain_db);
	if (err || !receiver->map)
		return err == -EINVAL ? refuse_gain(receiver) : err;
	err = sbdpd_receiver_read_gain(receiver, &gain_db);
	if (!err && fabs(gain_db - receiver->options.gain_db) >= 1)
		return refuse_gain(receiver);
	return err;
}

/* A gain that moved within a capture would look like distortion. */
static int hold_gain(struct sbdpd_receiver *receiver)
{
	int err = 0;

	if (*receiver->path.gain_mode.text)
		err = set(receiver, &receiver->path.gain_mode, "manual");
	return err || !(receiver->options.flags & SBDPD_RECEIVER_GAIN) ? err : set_gain(receiver);
}

/* Tracking would take a spur at the LO for an offset, and one opposite a line for an image. */
static int hold_tracking(struct sbdpd_receiver *receiver)
{
	int err = 0;

	for (unsigned int i = 0; !err && i < SBDPD_TRACKING_LOOPS; i++)
		if (*receiver->path.tracking[i].text)
			err = set(receiver, &receiver->path.tracking[i], "0");
	return err;
}

static int prepare(struct sbdpd_receiver *receiver)
{
	return sbdpd_receiver_read_tx_lo(receiver) ?: sbdpd_receiver_set_rate(receiver) ?:
	       hold_gain(receiver) ?: hold_tracking(receiver);
}

struct sbdpd_receiver *sbdpd_receiver_open(struct sbdpd_device *device,
					   const struct sbdpd_receiver_options *options)
{
	static const struct sbdpd_receiver_options defaults;
	struct sbdpd_receiver *receiver;

	options = options ?: &defaults;
	if (check_options(options))
		return NULL;
	receiver = calloc(1, sizeof(*receiver));
	if (!receiver) {
		sbdpd_no_memory();
		return NULL;
	}
	receiver->options = *options;
	receiver->options.uri = NULL;
	receiver->options.name = NULL;
	receiver->options.lo = NULL;
	if (!options->max_delay_s)
		receiver->options.max_delay_s = DEFAULT_MAX_DELAY_S;
	receiver->context = sbdpd_iio_connect(options->uri);
	if (receiver->context && !sbdpd_receiver_discover(receiver, device, options) &&
	    !prepare(receiver))
		return receiver;
	sbdpd_receiver_close(receiver);
	return NULL;
}

int sbdpd_receiver_restore(const struct sbdpd_receiver *receiver)
{
	return sbdpd_journal_undo(&receiver->journal, receiver->context);
}

void sbdpd_receiver_close(struct sbdpd_receiver *receiver)
{
	int code = errno;
	char cause[512];

	if (!receiver)
		return;
	/* This often runs after a failure, whose message matters more than one from here. */
	snprintf(cause, sizeof(cause), "%s", sbdpd_last_error());
	if (receiver->context) {
		sbdpd_receiver_restore(receiver);
		iio_context_destroy(receiver->context);
	}
	free(receiver->observation);
	free(receiver);
	sbdpd_fail(code, "%s", cause);
}

double sbdpd_receiver_tx_lo_hz(const struct sbdpd_receiver *receiver)
{
	return receiver->tx_lo_hz;
}
