// SPDX-License-Identifier: LGPL-2.1-or-later
/* Sets and reads a receiver's sample rate, without touching a clock that the DAC shares. */
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/rate.h"
#include "iio/receiver.h"

static int write_rate(struct sbdpd_receiver *receiver, double rate_hz)
{
	return sbdpd_journal_write_hz(&receiver->journal, receiver->context,
				      receiver->path.rate.text, rate_hz);
}

/* The transceiver's rate, and then the decimator's or 0. */
static int read_offers(struct sbdpd_receiver *receiver, double offer_hz[2])
{
	struct sbdpd_iio_value list;
	char *rest;
	int err;

	offer_hz[1] = 0;
	if (!*receiver->path.rates.text)
		return sbdpd_iio_read_hz(receiver->context, receiver->path.rate.text, offer_hz);
	err = sbdpd_iio_read_line(receiver->context, receiver->path.rates.text, &list);
	if (err)
		return err;
	offer_hz[0] = (double)strtoul(list.text, &rest, 10);
	/* It filters only the first input, and merely drops the other's samples. */
	if (!receiver->options.input)
		offer_hz[1] = (double)strtoul(rest, NULL, 10);
	return 0;
}

/* The drivers would take a rate that is only roughly one of theirs, or ignore it. */
static int choose_offer(struct sbdpd_receiver *receiver)
{
	static const char remedy[] = "its clock is the transceiver's, which drives the DAC too";
	double wanted_hz = receiver->options.rate_hz, offer_hz[2];
	const char *name = receiver->name.text;
	int err = read_offers(receiver, offer_hz);

	if (err)
		return err;
	for (unsigned int i = 0; i < 2 && offer_hz[i]; i++)
		if (!wanted_hz || sbdpd_same_rate(floor(wanted_hz), offer_hz[i]))
			return *receiver->path.rates.text ? write_rate(receiver, offer_hz[i]) : 0;
	if (offer_hz[1])
		return sbdpd_fail(EINVAL, "%s can run at %.0f or %.0f Hz, not at %.0f; %s", name,
				  offer_hz[0], offer_hz[1], wanted_hz, remedy);
	return sbdpd_fail(EINVAL, "%s can run at %.0f Hz, not at %.0f; %s", name, offer_hz[0],
			  wanted_hz, remedy);
}

int sbdpd_receiver_set_rate(struct sbdpd_receiver *receiver)
{
	double rate_hz = receiver->options.rate_hz;

	receiver->rate_hz = rate_hz;
	if (!*receiver->path.rate.text && !rate_hz)
		return sbdpd_fail(EINVAL, "%s does not state its sample rate; give that in Hz",
				  receiver->name.text);
	if (receiver->map)
		return rate_hz || receiver->options.input ? choose_offer(receiver) : 0;
	return *receiver->path.rate.text && rate_hz ? write_rate(receiver, rate_hz) : 0;
}

/* The lowest rate that divides the DAC's and is flat over @width_hz. */
static uint32_t lowest_rate(uint32_t dac_rate_hz, double width_hz)
{
	return dac_rate_hz / sbdpd_rate_divisor(dac_rate_hz, width_hz / SBDPD_RECEIVER_FLAT_SHARE,
						dac_rate_hz, 1024, false);
}

int sbdpd_receiver_update_rate(struct sbdpd_receiver *receiver, uint32_t dac_rate_hz,
			       double width_hz)
{
	bool fixed = receiver->options.flags & SBDPD_RECEIVER_FIXED;
	uint32_t ratio;
	int err = 0;

	if (receiver->simulated && !receiver->options.rate_hz)
		err = write_rate(receiver,
				 fixed ? dac_rate_hz : lowest_rate(dac_rate_hz, width_hz));
	if (!err && *receiver->path.rate.text)
		err = sbdpd_iio_read_hz(receiver->context, receiver->path.rate.text,
					&receiver->rate_hz);
	/* A transceiver rounds its rates down, though their ratio is exact. */
	ratio = receiver->map ? sbdpd_rate_ratio(dac_rate_hz, receiver->rate_hz) : 0;
	if (ratio)
		receiver->rate_hz = (double)dac_rate_hz / ratio;
	return err;
}
