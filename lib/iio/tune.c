// SPDX-License-Identifier: LGPL-2.1-or-later
/* Tunes a receiver to a sub-band while the transmitter runs, and checks that it will show. */
#include <math.h>

#include "core/error.h"
#include "iio/receiver.h"

/* The LOs stay this share of the rate apart: an odd one, which no round frequency meets. */
#define LO_GAP_SHARE	0.0123

int sbdpd_receiver_read_tx_lo(struct sbdpd_receiver *receiver)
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

static int read_centre(struct sbdpd_receiver *receiver)
{
	double lo_hz = receiver->tx_lo_hz;
	int err = 0;

	if (*receiver->path.rx_lo.text)
		err = sbdpd_iio_read_hz(receiver->context, receiver->path.rx_lo.text, &lo_hz);
	receiver->centre_hz = lo_hz - receiver->tx_lo_hz;
	return err;
}

/* Moves @centre_hz off the transmitter's LO, if the receiver's chip may be the transmitter. */
static int keep_los_apart(struct sbdpd_receiver *receiver, double *centre_hz)
{
	double gap_hz = round(LO_GAP_SHARE * receiver->rate_hz), own_tx_lo_hz;
	int err;

	if (!receiver->map || !receiver->map->equal_los_relock)
		return 0;
	err = sbdpd_iio_read_hz(receiver->context, receiver->path.tx_lo.text, &own_tx_lo_hz);
	if (err || fabs(own_tx_lo_hz - receiver->tx_lo_hz) > SBDPD_SAME_LO_HZ)
		return err;
	if (fabs(receiver->centre_hz) <= SBDPD_SAME_LO_HZ)
		return sbdpd_fail(EBUSY, "the LOs of %s are equal, and %s; %s", receiver->name.text,
				  "parting them would interrupt its transmitter",
				  "run sbdpd board setup, or move RX_LO, while nothing is sent");
	if (fabs(*centre_hz) < gap_hz)
		*centre_hz = copysign(gap_hz, *centre_hz);
	return 0;
}

static int write_lo(struct sbdpd_receiver *receiver, double lo_hz)
{
	return sbdpd_journal_write_hz(&receiver->journal, receiver->context,
				      receiver->path.rx_lo.text, lo_hz);
}

/* An AD9361 has a gain table for each range of its LO, and a new one can move the gain. */
static int write_lo_at_same_gain(struct sbdpd_receiver *receiver, double lo_hz)
{
	const char *path = receiver->path.gain.text;
	struct sbdpd_iio_value gain;
	int err = sbdpd_journal_note(&receiver->journal, receiver->context, path) ?:
		  sbdpd_iio_read(receiver->context, path, &gain) ?: write_lo(receiver, lo_hz);

	if (err)
		return err;
	err = sbdpd_iio_change(receiver->context, path, gain.text);
	/* The new table ends below that gain. Its top is then the one to keep. */
	return err == -EINVAL ? 0 : err;
}

/* A synthesizer calibrates itself after each write, so only a change is written. */
static int steer(struct sbdpd_receiver *receiver, double centre_hz)
{
	int err = keep_los_apart(receiver, &centre_hz);
	double lo_hz = receiver->tx_lo_hz + centre_hz;

	if (err || lo_hz == receiver->asked_lo_hz)
		return err;
	err = receiver->map ? write_lo_at_same_gain(receiver, lo_hz) : write_lo(receiver, lo_hz);
	receiver->asked_lo_hz = err ? 0 : lo_hz;
	return err ?: read_centre(receiver);
}

/* What the rate cuts off is known to be missing. What the filter cuts off would just read low. */
static int check_reach(struct sbdpd_receiver *receiver, const struct sbdpd_capture_request *request)
{
	double off_hz = fabs(request->centre_hz - receiver->centre_hz), filter_hz;
	double needed_hz = fmin(2 * off_hz + request->width_hz,
				SBDPD_RECEIVER_FLAT_SHARE * receiver->rate_hz);
	int err;

	if (!(off_hz < receiver->rate_hz / 2))
		return sbdpd_fail(EINVAL, "%s spans %.0f Hz at %+.0f Hz, and misses %+.0f Hz; %s",
				  receiver->name.text, receiver->rate_hz, receiver->centre_hz,
				  request->centre_hz, "raise its rate, or let it be tuned");
	if (!*receiver->path.width.text)
		return 0;
	err = sbdpd_iio_read_hz(receiver->context, receiver->path.width.text, &filter_hz);
	if (!err && filter_hz < needed_hz)
		return sbdpd_fail(EINVAL, "%s is %.0f Hz, and observing %+.0f Hz needs %.0f Hz; %s",
				  receiver->path.width.text, filter_hz, request->centre_hz,
				  needed_hz, receiver->map->width_remedy);
	return err;
}

/* The carriers can be learnt in slices, so whatever the receiver shows of them will do. */
static int take_what_shows(struct sbdpd_receiver *receiver)
{
	double filter_hz = INFINITY;
	int err = 0;

	if (*receiver->path.width.text)
		err = sbdpd_iio_read_hz(receiver->context, receiver->path.width.text, &filter_hz);
	if (!err && filter_hz < SBDPD_RECEIVER_FLAT_SHARE * receiver->rate_hz)
		receiver->filter_hz = filter_hz;
	return err;
}

int sbdpd_receiver_tune(struct sbdpd_receiver *receiver, uint32_t dac_rate_hz,
			const struct sbdpd_capture_request *request)
{
	double last_centre_hz = receiver->centre_hz;
	int err = sbdpd_receiver_raise_gain(receiver) ?: sbdpd_receiver_read_tx_lo(receiver) ?:
		  sbdpd_receiver_update_rate(receiver, dac_rate_hz, request->width_hz) ?:
		  read_centre(receiver);

	receiver->need = NULL;
	receiver->filter_hz = 0;
	/* Another program has retuned it. */
	if (receiver->centre_hz != last_centre_hz)
		receiver->asked_lo_hz = 0;
	if (!err && *receiver->path.rx_lo.text && !(receiver->options.flags & SBDPD_RECEIVER_FIXED))
		err = steer(receiver, request->centre_hz);
	if (err || request->band < SBDPD_BANDS)
		return err ?: check_reach(receiver, request);
	return sbdpd_receiver_fit_gain(receiver, request->duration_s) ?: take_what_shows(receiver);
}
