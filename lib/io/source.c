// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/source.h>

#include "core/error.h"
#include "core/rate.h"
#include "io/feed.h"
#include "io/number.h"
#include "io/suggest.h"
#include "io/watch.h"

#define BLOCK_SAMPLES	4096

/* @carriers is 0 for a composite stream. @ratio is 0 until a plan is set. */
struct sbdpd_source {
	struct sbdpd_feed feed[2];
	unsigned int carriers;
	unsigned int ratio;
	double carrier_rate_hz;
	uint64_t padding_samples[2];
	bool watching;
	bool closely;
	struct sbdpd_watch watch;
	int16_t block[2][2 * BLOCK_SAMPLES];
};

static bool is_composite(const struct sbdpd_source *source)
{
	return !source->carriers;
}

struct sbdpd_source *sbdpd_source_open(const char *path1, const struct sbdpd_read_options *options1,
				       const char *path2, const struct sbdpd_read_options *options2)
{
	struct sbdpd_source *source;
	int err;

	if (path2 && !strcmp(path1, "-") && !strcmp(path2, "-")) {
		sbdpd_fail(EINVAL,
			   "only one carrier can come from standard input; use a named pipe");
		return NULL;
	}
	source = calloc(1, sizeof(*source));
	if (!source) {
		sbdpd_no_memory();
		return NULL;
	}
	source->carriers = path2 ? 2 : 0;
	err = sbdpd_feed_open(&source->feed[0], path1, options1);
	if (!err && path2)
		err = sbdpd_feed_open(&source->feed[1], path2, options2);
	if (!err)
		return source;
	sbdpd_source_free(source);
	errno = -err;
	return NULL;
}

struct sbdpd_source *sbdpd_source_open_single(const char *path,
					      const struct sbdpd_read_options *options)
{
	struct sbdpd_source *source = sbdpd_source_open(path, options, NULL, NULL);

	if (source)
		source->carriers = 1;
	return source;
}

unsigned int sbdpd_source_carriers(const struct sbdpd_source *source)
{
	return source->carriers;
}

void sbdpd_source_free(struct sbdpd_source *source)
{
	if (!source)
		return;
	sbdpd_feed_close(&source->feed[0]);
	sbdpd_feed_close(&source->feed[1]);
	sbdpd_watch_release(&source->watch);
	free(source);
}

double sbdpd_source_exact_rate(const struct sbdpd_source *source, unsigned int file)
{
	return file < 2 ? source->feed[file].rate_hz : 0;
}

uint32_t sbdpd_source_rate(const struct sbdpd_source *source, unsigned int file)
{
	return (uint32_t)round(sbdpd_source_exact_rate(source, file));
}

static const char *name(const struct sbdpd_source *source, unsigned int file)
{
	return sbdpd_reader_name(source->feed[file].reader);
}

static struct sbdpd_number_text mhz(double hz)
{
	return sbdpd_number_format(hz / 1e6);
}

static enum sbdpd_input input_for(const struct sbdpd_source *source, unsigned int carriers)
{
	if (is_composite(source))
		return carriers == 2 ? SBDPD_INPUT_COMPOSITE : SBDPD_INPUT_WIDE;
	return source->carriers == 2 ? SBDPD_INPUT_CARRIERS : SBDPD_INPUT_SINGLE;
}

static int suggest(struct sbdpd_source *source, struct sbdpd_plan *plan, bool any)
{
	plan->input = input_for(source, any ? sbdpd_plan_carriers(plan) : 2);
	return is_composite(source) ? sbdpd_suggest_for_composite(source->feed, plan, any) :
				      sbdpd_suggest_for_carriers(source->feed, plan);
}

int sbdpd_source_suggest(struct sbdpd_source *source, struct sbdpd_plan *plan)
{
	return suggest(source, plan, false);
}

int sbdpd_source_suggest_any(struct sbdpd_source *source, struct sbdpd_plan *plan)
{
	return suggest(source, plan, true);
}

static int raise_carrier(struct sbdpd_source *source, unsigned int c, const struct sbdpd_plan *plan)
{
	struct sbdpd_feed *feed = &source->feed[c];
	uint32_t factor = sbdpd_rate_ratio(sbdpd_plan_carrier_rate(plan), feed->rate_hz);

	if (!factor)
		return sbdpd_fail(EINVAL,
				  "%s: its rate, %s MHz, does not divide the plan's carrier rate, %s MHz",
				  name(source, c), mhz(feed->rate_hz).text,
				  mhz(plan->carrier_rate_hz).text);
	if (plan->width_hz[c] > feed->rate_hz)
		return sbdpd_fail(EINVAL,
				  "%s: its rate, %s MHz, cannot hold the plan's width of %s MHz",
				  name(source, c), mhz(feed->rate_hz).text,
				  mhz(plan->width_hz[c]).text);
	return sbdpd_feed_raise(feed, factor, plan->width_hz[c]);
}

int sbdpd_source_set_plan(struct sbdpd_source *source, struct sbdpd_plan *plan)
{
	if (!plan->carrier_rate_hz || plan->dac_rate_hz < plan->carrier_rate_hz)
		return sbdpd_fail(EINVAL, "the plan has no valid rates; check it first");
	if (source->carriers && source->carriers != sbdpd_plan_carriers(plan))
		return sbdpd_fail(EINVAL, "the plan has %s, but the input has %s",
				  source->carriers == 1 ? "two carriers" : "one carrier",
				  source->carriers == 1 ? "one" : "two");
	if (is_composite(source) && !sbdpd_same_rate(plan->dac_rate_hz, source->feed[0].rate_hz))
		return sbdpd_fail(EINVAL,
				  "%s: its rate, %s MHz, is not the plan's DAC rate, %s MHz",
				  name(source, 0), mhz(source->feed[0].rate_hz).text,
				  mhz(plan->dac_rate_hz).text);
	for (unsigned int c = 0; c < source->carriers; c++)
		if (raise_carrier(source, c, plan))
			return -errno;
	if (source->watching &&
	    sbdpd_watch_start(&source->watch, plan, sbdpd_reader_length(source->feed[0].reader)))
		return -errno;
	plan->input = input_for(source, sbdpd_plan_carriers(plan));
	source->carrier_rate_hz = sbdpd_plan_carrier_rate(plan);
	source->ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	return 0;
}

void sbdpd_source_watch(struct sbdpd_source *source, bool closely)
{
	source->watching = is_composite(source);
	source->closely = closely;
}

int sbdpd_source_check_carriers(const struct sbdpd_source *source)
{
	if (!source->watch.spectrum || !sbdpd_watch_check(&source->watch))
		return 0;
	return sbdpd_fail(ENODATA, "%s: %s", name(source, 0), sbdpd_last_error());
}

size_t sbdpd_source_stride(const struct sbdpd_source *source)
{
	return 2 * (size_t)(source->carriers ?: source->ratio);
}

int64_t sbdpd_source_length(const struct sbdpd_source *source)
{
	int64_t first = sbdpd_reader_length(source->feed[0].reader), second;

	if (first < 0 || !source->ratio)
		return -1;
	if (is_composite(source))
		return (first + source->ratio - 1) / source->ratio;
	second = source->carriers == 2 ? sbdpd_reader_length(source->feed[1].reader) : 0;
	if (second < 0 || __builtin_mul_overflow(first, source->feed[0].factor, &first) ||
	    __builtin_mul_overflow(second, source->feed[1].factor, &second))
		return -1;
	return first > second ? first : second;
}

static ssize_t read_composite(struct sbdpd_source *source, int16_t *in, size_t samples)
{
	ssize_t got = sbdpd_feed_read(&source->feed[0], in, samples * source->ratio);
	size_t whole;

	if (got <= 0)
		return got;
	if (source->watch.spectrum)
		sbdpd_watch_add(&source->watch, in, got, source->closely);
	whole = ((size_t)got + source->ratio - 1) / source->ratio;
	memset(in + 2 * got, 0, 2 * (whole * source->ratio - got) * sizeof(*in));
	return (ssize_t)whole;
}

static ssize_t read_block(struct sbdpd_source *source, int16_t *in, size_t samples)
{
	ssize_t got[2], most;

	for (unsigned int c = 0; c < 2; c++) {
		got[c] = sbdpd_feed_read(&source->feed[c], source->block[c], samples);
		if (got[c] < 0)
			return got[c];
	}
	most = got[got[1] > got[0]];
	for (unsigned int c = 0; c < 2; c++) {
		memset(source->block[c] + 2 * got[c], 0, 2 * (most - got[c]) * sizeof(*in));
		source->padding_samples[c] += most - got[c];
	}
	for (ssize_t n = 0; n < most; n++) {
		memcpy(in + 4 * n, source->block[0] + 2 * n, 2 * sizeof(*in));
		memcpy(in + 4 * n + 2, source->block[1] + 2 * n, 2 * sizeof(*in));
	}
	return most;
}

static int no_plan(void)
{
	return sbdpd_fail(EINVAL, "the source has no plan yet; set one before reading");
}

ssize_t sbdpd_source_read(struct sbdpd_source *source, int16_t *in, size_t samples)
{
	size_t done = 0;

	if (!source->ratio)
		return no_plan();
	if (is_composite(source))
		return read_composite(source, in, samples);
	if (source->carriers == 1)
		return sbdpd_feed_read(&source->feed[0], in, samples);
	while (done < samples) {
		size_t step = samples - done < BLOCK_SAMPLES ? samples - done : BLOCK_SAMPLES;
		ssize_t got = read_block(source, in + 4 * done, step);

		if (got < 0)
			return got;
		done += got;
		if ((size_t)got < step)
			break;
	}
	return (ssize_t)done;
}

static ssize_t too_long(const struct sbdpd_source *source)
{
	return sbdpd_fail(EFBIG,
			  "%s: the input passes the limit of %u samples in memory; use a part of it",
			  name(source, 0), SBDPD_MAX_LOAD_SAMPLES);
}

static ssize_t load(struct sbdpd_source *source, int16_t **in, size_t max_samples)
{
	size_t stride = sbdpd_source_stride(source), count = 0;
	size_t limit = SBDPD_MAX_LOAD_SAMPLES / (is_composite(source) ? source->ratio : 1);
	size_t most = max_samples && max_samples <= limit ? max_samples : limit + 1;

	if (most > limit && sbdpd_source_length(source) > (int64_t)limit)
		return too_long(source);
	for (size_t room = BLOCK_SAMPLES; count < most; room *= 2) {
		size_t wanted = room < most ? room : most;
		int16_t *grown = realloc(*in, wanted * stride * sizeof(**in));
		ssize_t got;

		if (!grown)
			return sbdpd_no_memory();
		*in = grown;
		got = sbdpd_source_read(source, grown + count * stride, wanted - count);
		if (got < 0)
			return got;
		count += got;
		if (count < wanted)
			break;
	}
	return count > limit ? too_long(source) : (ssize_t)count;
}

ssize_t sbdpd_source_load(struct sbdpd_source *source, int16_t **in, size_t max_samples)
{
	ssize_t count;

	*in = NULL;
	source->closely = true;
	count = source->ratio ? load(source, in, max_samples) : no_plan();
	if (count < 0) {
		free(*in);
		*in = NULL;
	}
	return count;
}

int sbdpd_source_rewind(struct sbdpd_source *source)
{
	int err = sbdpd_feed_rewind(&source->feed[0]);

	return err || source->carriers < 2 ? err : sbdpd_feed_rewind(&source->feed[1]);
}

double sbdpd_source_padding(const struct sbdpd_source *source, unsigned int carrier)
{
	if (carrier > 1 || !source->ratio)
		return 0;
	return (double)source->padding_samples[carrier] / source->carrier_rate_hz;
}

uint64_t sbdpd_source_saturations(const struct sbdpd_source *source)
{
	return source->feed[0].saturations + source->feed[1].saturations;
}
