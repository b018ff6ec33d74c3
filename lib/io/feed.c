// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include <sbdpd/spectrum.h>

#include "core/error.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "io/feed.h"
#include "io/number.h"

#define PEEK_SAMPLES	(1 << 21)
#define RAISED_SAMPLES	4096

int sbdpd_feed_open(struct sbdpd_feed *feed, const char *path,
		    const struct sbdpd_read_options *options)
{
	double rate_hz;

	feed->reader = sbdpd_reader_open(path, options);
	if (!feed->reader)
		return -errno;
	rate_hz = sbdpd_reader_rate(feed->reader);
	if (rate_hz < 1 || rate_hz > UINT32_MAX)
		return sbdpd_fail(EINVAL, "%s: the rate must be 1 Hz to 4 GHz, not %s",
				  sbdpd_reader_name(feed->reader),
				  sbdpd_number_format(rate_hz).text);
	feed->rate_hz = rate_hz;
	feed->factor = 1;
	return 0;
}

static void drop_resampler(struct sbdpd_feed *feed)
{
	sbdpd_resampler_free(feed->resampler);
	free(feed->floats);
	feed->resampler = NULL;
	feed->floats = NULL;
	feed->factor = 1;
}

void sbdpd_feed_close(struct sbdpd_feed *feed)
{
	drop_resampler(feed);
	sbdpd_reader_free(feed->reader);
	free(feed->ahead);
}

static int read_ahead(struct sbdpd_feed *feed)
{
	ssize_t got;

	feed->ahead = malloc(2 * sizeof(*feed->ahead) * PEEK_SAMPLES);
	if (!feed->ahead)
		return sbdpd_no_memory();
	got = sbdpd_reader_read_ci16(feed->reader, feed->ahead, PEEK_SAMPLES);
	feed->ahead_count = got < 0 ? 0 : got;
	return got < 0 ? (int)got : 0;
}

struct sbdpd_spectrum *sbdpd_feed_peek(struct sbdpd_feed *feed, size_t bins, size_t segments)
{
	struct sbdpd_spectrum *spectrum;
	float complex block[512];

	if (!feed->ahead && read_ahead(feed))
		return NULL;
	while (bins > 256 && segments * bins > feed->ahead_count)
		bins /= 2;
	spectrum = sbdpd_spectrum_new(feed->rate_hz, bins);
	for (size_t done = 0; spectrum && done < feed->ahead_count; done += 512) {
		size_t step = feed->ahead_count - done < 512 ? feed->ahead_count - done : 512;

		sbdpd_from_ci16(feed->ahead + 2 * done, 2, block, step);
		sbdpd_spectrum_add(spectrum, block, step);
	}
	return spectrum;
}

static void restart_resampler(struct sbdpd_feed *feed)
{
	sbdpd_resampler_reset(feed->resampler);
	feed->flush = sbdpd_resampler_lookahead(feed->resampler);
	feed->raised_count = 0;
	feed->raised_used = 0;
	feed->ended = false;
}

int sbdpd_feed_raise(struct sbdpd_feed *feed, unsigned int factor, double width_hz)
{
	/* The filter also passes the carrier's skirts, which reach a tenth further. */
	double pass = fmin(fmax(0.55 * width_hz / feed->rate_hz, 0.4), 0.49);

	drop_resampler(feed);
	if (factor == 1)
		return 0;
	feed->resampler = sbdpd_resampler_new(factor, 1, pass, 1 - pass);
	if (!feed->resampler)
		return -errno;
	feed->floats = calloc(2 * (size_t)RAISED_SAMPLES + factor, sizeof(*feed->floats));
	if (!feed->floats) {
		drop_resampler(feed);
		return sbdpd_no_memory();
	}
	feed->raised = feed->floats + RAISED_SAMPLES;
	feed->factor = factor;
	restart_resampler(feed);
	return 0;
}

static ssize_t read_file(struct sbdpd_feed *feed, int16_t *iq, size_t count)
{
	size_t early = feed->ahead_count - feed->ahead_used;
	ssize_t got;

	if (early > count)
		early = count;
	if (early)
		memcpy(iq, feed->ahead + 2 * feed->ahead_used, 2 * early * sizeof(*iq));
	feed->ahead_used += early;
	got = sbdpd_reader_read_ci16(feed->reader, iq + 2 * early, count - early);
	return got < 0 ? got : got + (ssize_t)early;
}

/* Going by way of counts makes the result the same whatever type the file has. */
static int raise_more(struct sbdpd_feed *feed)
{
	size_t count = RAISED_SAMPLES / feed->factor + 1;
	int16_t iq[RAISED_SAMPLES + 2];
	const float complex *in = NULL;

	if (feed->ended) {
		count = count < feed->flush ? count : feed->flush;
		feed->flush -= count;
	} else {
		ssize_t got = read_file(feed, iq, count);

		if (got < 0)
			return (int)got;
		feed->ended = (size_t)got < count;
		count = got;
		sbdpd_from_ci16(iq, 2, feed->floats, count);
		in = feed->floats;
	}
	feed->raised_count = sbdpd_resampler_run(feed->resampler, in, count, feed->raised);
	feed->raised_used = 0;
	return 0;
}

ssize_t sbdpd_feed_read(struct sbdpd_feed *feed, int16_t *iq, size_t count)
{
	size_t done = 0;

	if (!feed->resampler)
		return read_file(feed, iq, count);
	while (done < count) {
		size_t step = feed->raised_count - feed->raised_used;

		if (!step && !feed->flush)
			break;
		if (!step && raise_more(feed))
			return -errno;
		if (step > count - done)
			step = count - done;
		feed->saturations += sbdpd_to_ci16(feed->raised + feed->raised_used, iq + 2 * done,
						   2, step);
		feed->raised_used += step;
		done += step;
	}
	return (ssize_t)done;
}

int sbdpd_feed_rewind(struct sbdpd_feed *feed)
{
	int err = sbdpd_reader_rewind(feed->reader);

	if (err)
		return err;
	feed->ahead_used = feed->ahead_count;
	if (feed->resampler)
		restart_resampler(feed);
	return 0;
}
