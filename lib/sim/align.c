// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The envelopes give the whole delay, whatever the frequency offset. A stretch too short to show
 * a clock error then gives that offset. Gauss-Newton steps on ever longer stretches do the rest:
 * with t the time and x' the slope of the reference, what is left of the errors makes
 *
 *	capture = gain (x - (delay + clock t) x' + 2 pi j offset t x) + constants
 */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/least_squares.h"
#include "dsp/resample.h"
#include "dsp/vector.h"
#include "sim/align.h"
#include "sim/amplifier.h"

/* The interpolator reaches this far each way. It is right to -100 dB over 94% of the rate. */
#define EDGE_SAMPLES	64
#define TAPS		(2 * EDGE_SAMPLES)
#define PHASES		512
#define BETA		10.5
#define SLOPE_REACH	8

#define MIN_SAMPLES	512
/* The share of the capture's power that the reference must explain. */
#define MIN_LIKENESS	0.5
/* The clock error that the search allows for, and one that only a wrong match can show. */
#define MAX_CLOCK	2e-4
#define WILD_CLOCK	1e-2
/* Over the first stretch, that error turns the signal's edges by up to this many radians. */
#define SEED_RADIANS	0.5
#define GROWTH		4
#define SEED_STEPS	3
/* Where the reference has a tone at DC, this lets it and not the receiver have that tone. */
#define CONSTANT_RIDGE	1e-4
#define RIDGE		1e-10

enum { GAIN, DELAY, CLOCK, OFFSET, DC, LEAKAGE, UNKNOWNS };

/* For each of PHASES + 1 fractions of a sample, the weights of the samples around it. */
struct interpolator {
	float weight[PHASES + 1][TAPS];
};

static int no_match(void)
{
	return sbdpd_fail(EBADMSG, "the output is unlike the input at every delay; %s",
			  "check the files and their rates, and whether I and Q are swapped");
}

double complex sbdpd_inner_product(const float complex *y, const float complex *x, size_t count)
{
	double complex sum = 0;

	for (size_t n = 0; n < count; n++)
		sum += (double complex)y[n] * conj(x[n]);
	return sum;
}

static struct interpolator *interpolator_new(void)
{
	struct interpolator *table = malloc(sizeof(*table));

	for (int phase = 0; table && phase <= PHASES; phase++) {
		for (int k = 0; k < TAPS; k++) {
			double t = k + 1 - EDGE_SAMPLES - (double)phase / PHASES;

			table->weight[phase][k] = (float)((t ? sin(M_PI * t) / (M_PI * t) : 1) *
							  sbdpd_kaiser(t / EDGE_SAMPLES, BETA));
		}
	}
	return table;
}

static float complex interpolate(const struct interpolator *table, const float complex *x,
				 double at)
{
	double phase = (at - floor(at)) * PHASES;
	const float *early = table->weight[(int)phase], *late = table->weight[(int)phase + 1];
	float complex sums[2] = {};

	x += (size_t)at + 1 - EDGE_SAMPLES;
	for (int k = 0; k < TAPS; k++) {
		sums[0] += x[k] * early[k];
		sums[1] += x[k] * late[k];
	}
	return sums[0] + (sums[1] - sums[0]) * (float)(phase - floor(phase));
}

static double position(const struct sbdpd_alignment *found, size_t n)
{
	return found->delay_samples + (double)(found->first + n) * (1 + found->clock);
}

/* Fills in the samples of the stretch. The capture is silent beyond its ends. */
static int undo(const struct interpolator *table, const struct sbdpd_signal *capture,
		struct sbdpd_alignment *found)
{
	ssize_t start = (ssize_t)floor(position(found, 0)) - EDGE_SAMPLES;
	size_t length = (size_t)(position(found, found->count) - (double)start) + EDGE_SAMPLES + 2;
	float complex *centred = calloc(length, sizeof(*centred));

	if (!centred)
		return sbdpd_no_memory();
	for (ssize_t m = start > 0 ? start : 0;
	     m < start + (ssize_t)length && m < (ssize_t)capture->count; m++)
		centred[m - start] = capture->samples[m] - (float complex)found->dc;
	sbdpd_mix(centred, centred, length, -found->offset, -found->offset * (double)start);
	for (size_t n = 0; n < found->count; n++)
		found->samples[n] = interpolate(table, centred,
						position(found, n) - (double)start) -
				    (float complex)found->leakage;
	free(centred);
	return 0;
}

/* The central difference of the highest order that fits in the reach. */
static double complex slope(const float complex *x)
{
	double complex sum = 0;
	double weight = -1;

	for (int k = 1; k <= SLOPE_REACH; k++) {
		weight *= -(double)(SLOPE_REACH - k + 1) / (SLOPE_REACH + k);
		sum += weight / k * (x[k] - x[-k]);
	}
	return sum;
}

static int solve_errors(const float complex *x, const struct sbdpd_alignment *found,
			double complex error[UNKNOWNS])
{
	/* With less than a cycle between them, the two constants are one. */
	size_t unknowns = fabs(found->offset) * (double)found->count > 1 ? UNKNOWNS : LEAKAGE;
	double complex dc = sbdpd_turn(-found->offset * position(found, SLOPE_REACH));
	double complex turn = sbdpd_turn(-found->offset * (1 + found->clock));
	struct sbdpd_lsq lsq;
	int err;

	if (sbdpd_lsq_init(&lsq, unknowns))
		return -ENOMEM;
	for (size_t n = SLOPE_REACH; n + SLOPE_REACH < found->count; n++, dc *= turn) {
		double t = (double)n - (double)found->count / 2;
		double complex rise = slope(x + n);
		double complex row[UNKNOWNS] = { x[n], rise, t * rise, t * x[n], dc, 1 };

		sbdpd_lsq_add(&lsq, row, found->samples[n]);
	}
	for (size_t i = DC; i < unknowns; i++)
		lsq.gram[i * unknowns + i] *= 1 + CONSTANT_RIDGE;
	err = sbdpd_lsq_solve(&lsq, RIDGE, error);
	sbdpd_lsq_release(&lsq);
	return err == -EDOM ? no_match() : err;
}

/* One step, from the samples as they are; it leaves them stale. @x covers the stretch. */
static int correct(const float complex *x, struct sbdpd_alignment *found)
{
	double middle = (double)found->first + (double)found->count / 2;
	double complex error[UNKNOWNS] = {};
	int err = solve_errors(x, found, error);
	double delay, clock, offset;

	if (err)
		return err;
	delay = -creal(error[DELAY] / error[GAIN]);
	clock = -creal(error[CLOCK] / error[GAIN]);
	offset = cimag(error[OFFSET] / error[GAIN]) / (2 * M_PI);
	if (!(fabs(found->clock + clock) < WILD_CLOCK && fabs(delay) < (double)found->count &&
	      fabs(offset) < 1))
		return no_match();
	found->leakage = (found->leakage + error[LEAKAGE]) *
			 sbdpd_turn(-offset * position(found, found->count / 2));
	found->dc += error[DC];
	found->delay_samples += delay - clock * middle;
	found->clock += clock;
	found->offset += offset;
	return 0;
}

/* Makes the stretch all of @from up to @to that both signals have, less their edges. */
static int cover(const struct sbdpd_signal *reference, const struct sbdpd_signal *capture,
		 double from, double to, struct sbdpd_alignment *found)
{
	double start = round(-found->delay_samples / (1 + found->clock));
	double end = round(((double)capture->count - found->delay_samples) / (1 + found->clock));

	from = fmax(from, fmax(start, 0) + EDGE_SAMPLES);
	to = fmin(to, fmin(end, (double)reference->count) - EDGE_SAMPLES);
	if (to - from < MIN_SAMPLES - TAPS)
		return no_match();
	found->first = (size_t)from;
	found->count = (size_t)(to - from);
	return 0;
}

static void take_envelope(float complex *x, size_t count)
{
	double mean = 0;

	for (size_t n = 0; n < count; n++)
		mean += cabsf(x[n]) / (double)count;
	for (size_t n = 0; n < count; n++)
		x[n] = (float)(cabsf(x[n]) / (mean + 1e-30) - 1);
}

static size_t strongest(const float complex *x, size_t count)
{
	size_t best = 0;

	for (size_t n = 0; n < count; n++)
		if (cabsf(x[n]) > cabsf(x[best]))
			best = n;
	return best;
}

/* How many samples later @y is than @x, by their samples or by their @envelopes alone. */
static int whole_delay(const float complex *x, size_t x_count, const float complex *y,
		       size_t y_count, bool envelopes, double *delay)
{
	size_t size = sbdpd_fft_fast_size(x_count + y_count), best;
	float complex *a = calloc(2 * size, sizeof(*a)), *b;
	struct sbdpd_fft *fft = a ? sbdpd_fft_new(size) : NULL;

	if (!fft) {
		free(a);
		return sbdpd_no_memory();
	}
	memcpy(a, x, x_count * sizeof(*x));
	b = memcpy(a + size, y, y_count * sizeof(*y));
	if (envelopes) {
		take_envelope(a, x_count);
		take_envelope(b, y_count);
	}
	sbdpd_fft_forward(fft, a, a);
	sbdpd_fft_forward(fft, b, b);
	for (size_t k = 0; k < size; k++)
		b[k] *= conjf(a[k]);
	sbdpd_fft_inverse(fft, b, b);
	for (size_t n = 0; envelopes && n < size; n++)
		b[n] = fmaxf(crealf(b[n]), 0);
	best = strongest(b, size);
	*delay = best < y_count ? (double)best : (double)best - (double)size;
	sbdpd_fft_free(fft);
	free(a);
	return 0;
}

static int coarse_offset(const float complex *x, struct sbdpd_alignment *found)
{
	size_t size = sbdpd_fft_fast_size(4 * found->count);
	float complex *product = calloc(size, sizeof(*product));
	struct sbdpd_fft *fft = product ? sbdpd_fft_new(size) : NULL;

	if (!fft) {
		free(product);
		return sbdpd_no_memory();
	}
	for (size_t n = 0; n < found->count; n++)
		product[n] = found->samples[n] * conjf(x[n]);
	sbdpd_fft_forward(fft, product, product);
	found->offset = sbdpd_fft_frequency(strongest(product, size), size);
	sbdpd_fft_free(fft);
	free(product);
	return 0;
}

/* Narrows the stretch to its strongest part of the length that a clock error leaves whole. */
static void choose_seed(const float complex *x, struct sbdpd_alignment *found)
{
	const float complex *all = x + found->first;
	double alike = cabs(sbdpd_inner_product(all + 1, all, found->count)) /
		       creal(sbdpd_inner_product(all, all, found->count));
	double spread = sqrt(fmax(2 * (1 - alike), 1e-12)), most = 0;
	size_t count = (size_t)fmin((double)found->count, 2 * SEED_RADIANS / MAX_CLOCK / spread);

	for (size_t n = 0; n + count <= found->count; n += count) {
		double power = sbdpd_mean_power(all + n, count);

		if (power > most)
			found->first = (size_t)(all - x) + n;
		most = fmax(most, power);
	}
	found->count = count;
}

/* Finds the delay and the frequency offset of a short stretch, roughly. */
static int seed(const struct interpolator *table, const struct sbdpd_signal *reference,
		const struct sbdpd_signal *capture, struct sbdpd_alignment *found)
{
	const float complex *x = reference->samples;
	double slack, from, to;
	int err;

	err = whole_delay(x, reference->count, capture->samples, capture->count, true,
			  &found->delay_samples) ?:
	      cover(reference, capture, 0, INFINITY, found);
	if (err)
		return err;
	/* That delay holds somewhere in the overlap, and a clock moves it by this much. */
	slack = floor(MAX_CLOCK * (double)found->count);
	choose_seed(x, found);
	from = fmax(position(found, 0) - slack, 0);
	to = fmin(position(found, found->count) + slack, (double)capture->count);
	err = whole_delay(x + found->first, found->count, capture->samples + (size_t)from,
			  (size_t)(to - from), true, &found->delay_samples);
	found->delay_samples += from - (double)found->first;
	return err ?: undo(table, capture, found) ?: coarse_offset(x + found->first, found);
}

static int step(const struct interpolator *table, const struct sbdpd_signal *reference,
		const struct sbdpd_signal *capture, double reach, struct sbdpd_alignment *found)
{
	double from = (double)found->first - reach, to = (double)(found->first + found->count);

	return cover(reference, capture, from, to + reach, found) ?: undo(table, capture, found) ?:
	       correct(reference->samples + found->first, found);
}

/* Two carriers look nearly the same a beat later, and it takes all of them to tell. */
static int settle(const struct interpolator *table, const struct sbdpd_signal *reference,
		  const struct sbdpd_signal *capture, struct sbdpd_alignment *found)
{
	double delay = 0;
	int err = undo(table, capture, found) ?:
		  whole_delay(reference->samples + found->first, found->count, found->samples,
			      found->count, false, &delay);

	found->delay_samples += delay;
	for (int i = 0; !err && i < (delay ? SEED_STEPS : 1); i++)
		err = step(table, reference, capture, INFINITY, found);
	return err ?: undo(table, capture, found);
}

static double likeness(const float complex *x, const float complex *y, size_t count)
{
	return pow(cabs(sbdpd_inner_product(y, x, count)) / (double)count, 2) /
	       (sbdpd_mean_power(x, count) * sbdpd_mean_power(y, count));
}

static int align(const struct interpolator *table, const struct sbdpd_signal *reference,
		 const struct sbdpd_signal *capture, struct sbdpd_alignment *found)
{
	int err = seed(table, reference, capture, found);

	for (int i = 0; !err && i < SEED_STEPS; i++)
		err = step(table, reference, capture, 0, found);
	for (size_t before = 0; !err && found->count > before + TAPS;) {
		before = found->count;
		err = step(table, reference, capture, (GROWTH - 1) / 2.0 * (double)before, found);
	}
	err = err ?: settle(table, reference, capture, found);
	if (!err && !(likeness(reference->samples + found->first, found->samples, found->count) >=
		      MIN_LIKENESS))
		return no_match();
	return err;
}

int sbdpd_align(const struct sbdpd_signal *reference, const struct sbdpd_signal *capture,
		struct sbdpd_alignment *alignment)
{
	struct interpolator *table;
	int err;

	*alignment = (struct sbdpd_alignment){};
	if (reference->count < MIN_SAMPLES || capture->count < MIN_SAMPLES)
		return sbdpd_fail(EINVAL, "a capture needs at least %d samples", MIN_SAMPLES);
	table = interpolator_new();
	alignment->samples = calloc(reference->count, sizeof(*alignment->samples));
	if (table && alignment->samples)
		err = align(table, reference, capture, alignment);
	else
		err = sbdpd_no_memory();
	free(table);
	if (err) {
		free(alignment->samples);
		alignment->samples = NULL;
	}
	return err;
}

int sbdpd_align_again(const float complex *expected, const struct sbdpd_signal *capture,
		      struct sbdpd_alignment *alignment)
{
	struct interpolator *table = interpolator_new();
	int err;

	if (!table)
		return sbdpd_no_memory();
	err = correct(expected, alignment) ?: undo(table, capture, alignment);
	free(table);
	return err;
}
