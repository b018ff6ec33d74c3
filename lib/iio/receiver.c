// SPDX-License-Identifier: LGPL-2.1-or-later
/* Opens and tunes an observation receiver. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/rate.h"
#include "iio/receiver.h"

#define DEFAULT_MAX_DELAY_S	5e-3
#define LONGEST_DELAY_S		0.1
#define HIGHEST_HZ		1e12
/* A receiver is taken to be flat over this share of its rate. */
#define FLAT_SHARE		0.8
/* An analogue filter this much wider than the sub-band leaves it flat. */
#define FILTER_MARGIN		1.5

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

static int set_hz(struct sbdpd_receiver *receiver, const struct sbdpd_iio_path *path, double hz)
{
	char text[32];

	snprintf(text, sizeof(text), "%lld", llround(hz));
	return set(receiver, path, text);
}

/* A gain that moved within a capture would look like distortion. */
static int hold_gain(struct sbdpd_receiver *receiver)
{
	long tenths = lround(10 * receiver->options.gain_db);
	char text[32];
	int err = 0;

	if (*receiver->path.gain_mode.text)
		err = set(receiver, &receiver->path.gain_mode, "manual");
	if (err || !(receiver->options.flags & SBDPD_RECEIVER_GAIN))
		return err;
	if (!*receiver->path.gain.text)
		return sbdpd_fail(ENOENT, "%s has no hardwaregain; use an attenuator instead",
				  receiver->name.text);
	if (tenths % 10)
		snprintf(text, sizeof(text), "%s%ld.%ld", tenths < 0 ? "-" : "", labs(tenths) / 10,
			 labs(tenths) % 10);
	else
		snprintf(text, sizeof(text), "%ld", tenths / 10);
	return set(receiver, &receiver->path.gain, text);
}

static int read_tx_lo(struct sbdpd_receiver *receiver)
{
	receiver->tx_lo_hz = receiver->options.tx_lo_hz;
	if (receiver->tx_lo_hz)
		return 0;
	if (*receiver->path.tx_lo.text)
		return sbdpd_iio_read_hz(receiver->context, receiver->path.tx_lo.text,
					 &receiver->tx_lo_hz);
	if (*receiver->path.rx_lo.text)
		return sbdpd_fail(EINVAL, "%s does not know the transmitter's LO; give that in Hz",
				  receiver->name.text);
	return 0;
}

static int prepare(struct sbdpd_receiver *receiver)
{
	double rate_hz = receiver->options.rate_hz;
	bool has_rate = *receiver->path.rate.text;
	int err = read_tx_lo(receiver);

	if (!err && !has_rate && !rate_hz)
		err = sbdpd_fail(EINVAL, "%s does not state its sample rate; give that in Hz",
				 receiver->name.text);
	if (!err && has_rate && rate_hz)
		err = set_hz(receiver, &receiver->path.rate, rate_hz);
	receiver->rate_hz = rate_hz;
	return err ?: hold_gain(receiver);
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

/* The lowest rate that divides the DAC's and is flat over @width_hz. */
static uint32_t lowest_rate(uint32_t dac_rate_hz, double width_hz)
{
	return dac_rate_hz /
	       sbdpd_rate_divisor(dac_rate_hz, width_hz / FLAT_SHARE, dac_rate_hz, 1024, false);
}

/* A synthesizer calibrates itself after each write, so only a change is written. */
static int move(struct sbdpd_receiver *receiver, const struct sbdpd_iio_path *path, double *last_hz,
		double hz)
{
	int err = *path->text && *last_hz != hz ? set_hz(receiver, path, hz) : 0;

	*last_hz = err ? 0 : hz;
	return err;
}

static int read_back(struct sbdpd_receiver *receiver)
{
	double lo_hz = receiver->tx_lo_hz;
	int err = 0;

	if (*receiver->path.rate.text)
		err = sbdpd_iio_read_hz(receiver->context, receiver->path.rate.text,
					&receiver->rate_hz);
	if (!err && *receiver->path.rx_lo.text)
		err = sbdpd_iio_read_hz(receiver->context, receiver->path.rx_lo.text, &lo_hz);
	receiver->centre_hz = lo_hz - receiver->tx_lo_hz;
	return err;
}

static int steer(struct sbdpd_receiver *receiver, const struct sbdpd_capture_request *request)
{
	return move(receiver, &receiver->path.rx_lo, &receiver->asked.lo_hz,
		    receiver->tx_lo_hz + request->centre_hz) ?:
	       move(receiver, &receiver->path.width, &receiver->asked.width_hz,
		    fmin(FILTER_MARGIN * request->width_hz, receiver->rate_hz));
}

int sbdpd_receiver_tune(struct sbdpd_receiver *receiver, uint32_t dac_rate_hz,
			const struct sbdpd_capture_request *request)
{
	bool fixed = receiver->options.flags & SBDPD_RECEIVER_FIXED;
	double last_centre_hz = receiver->centre_hz;
	int err = read_tx_lo(receiver);

	if (!err && receiver->simulated && !receiver->options.rate_hz)
		err = set_hz(receiver, &receiver->path.rate,
			     fixed ? dac_rate_hz : lowest_rate(dac_rate_hz, request->width_hz));
	err = err ?: read_back(receiver);
	/* Another program has retuned it. */
	if (receiver->centre_hz != last_centre_hz)
		receiver->asked.lo_hz = 0;
	if (!err && !fixed)
		err = steer(receiver, request) ?: read_back(receiver);
	if (!err && !(fabs(request->centre_hz - receiver->centre_hz) < receiver->rate_hz / 2))
		return sbdpd_fail(EINVAL, "%s spans %.0f Hz at %+.0f Hz, and misses %+.0f Hz; %s",
				  receiver->name.text, receiver->rate_hz, receiver->centre_hz,
				  request->centre_hz, "raise its rate, or let it be tuned");
	return err;
}
