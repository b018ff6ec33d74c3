// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "learn/trouble.h"
#include "learn/whole/align.h"
#include "learn/whole/error.h"

/* A segment with less than this share of the mean power has no phase of its own. */
#define QUIET		0.02
/* The receiver's image must turn this often against the transmitter's in a capture. */
#define APART_CYCLES	16
/* The highest peaks are those within this share of the highest, as an amplitude. */
#define TOP		0.96

struct sums {
	double complex yx;
	double xx;
	double yy;
};

static struct sums sum_up(const struct sbdpd_segments *s, size_t segment, struct sbdpd_bins bins)
{
	const float complex *x = s->x + segment * s->bins, *y = s->y + segment * s->bins;
	struct sums sums = { 0 };

	for (size_t k = bins.first; k < bins.end; k++) {
		sums.yx += y[k] * conjf(x[k]);
		sums.xx += sbdpd_norm(x[k]);
		sums.yy += sbdpd_norm(y[k]);
	}
	return sums;
}

static struct sbdpd_bins carrier_bins(const struct sbdpd_segments *s, unsigned int zone)
{
	return sbdpd_segments_bins(s, s->layout->zone[zone].carriers);
}

bool sbdpd_error_has(const struct sbdpd_segments *s, size_t segment)
{
	return s->y[segment * s->bins] || s->y[(segment + 1) * s->bins - 1];
}

static void drop(struct sbdpd_segments *s, size_t segment)
{
	float complex *const spectra[] = { s->x, s->image, s->y, s->own[0], s->own[1] };

	for (size_t n = 0; n < sizeof(spectra) / sizeof(spectra[0]); n++)
		memset(spectra[n] + segment * s->bins, 0, s->bins * sizeof(*s->x));
}

/* Fills in each segment's phase as a unit phasor, and drops those that are out of step. */
static void find_phases(struct sbdpd_linear *linear, struct sbdpd_segments *s, unsigned int zone,
			double complex *phase)
{
	double complex last = 0;
	double power = 0, sum = 0;

	for (size_t n = 0; n < s->count; n++)
		power += sum_up(s, n, carrier_bins(s, zone)).xx / (double)s->count;
	if (power < 1e-4 * s->sent->power)
		return;
	for (size_t n = 0; n < s->count; n++) {
		struct sums sums = sum_up(s, n, carrier_bins(s, zone));

		if (sums.xx < QUIET * power)
			continue;
		if (pow(cabs(sums.yx), 2) <= SBDPD_MIN_COHERENCE * sums.xx * sums.yy) {
			drop(s, n);
			continue;
		}
		phase[n] = sums.yx / cabs(sums.yx);
		last = last ?: phase[n];
		sum += cabs(sums.yx);
		linear->sent[zone] += sums.xx;
		linear->received[zone] += sums.yy;
	}
	linear->gain[zone] = sum ? last * sum / linear->sent[zone] : 0;
	for (size_t n = 0; n < s->count; n++) {
		phase[n] = phase[n] ?: last;
		last = phase[n];
	}
}

/* Between two zones, where the LO and the images may lie, the gain goes from one to the other. */
static void divide(struct sbdpd_segments *s, size_t segment, const double complex gain[2])
{
	size_t first = carrier_bins(s, 0).end, end = carrier_bins(s, s->layout->zones - 1).first;
	double complex by = 1 / (gain[0] ?: gain[1]), step = 1;

	if (gain[0] && gain[1] && end > first)
		step = cpow(gain[0] / gain[1], 1 / (double)(end - first));
	for (size_t k = 0, at = segment * s->bins; k < s->bins; k++, at++) {
		if (k >= first && k < end)
			by *= step;
		s->y[at] = s->y[at] * (float complex)by - s->x[at];
		s->own[0][at] *= (float complex)by;
		s->own[1][at] *= (float complex)by;
	}
}

void sbdpd_linear_shapes(double shape[SBDPD_LINEAR_TERMS], struct sbdpd_bins bins, double index)
{
	double half = (double)(bins.end - bins.first) / 2 + 1;
	double middle = (double)(bins.first + bins.end) / 2;
	double place = fmin(fmax((index - middle) / half / 1.1, -1), 1);

	shape[0] = 1;
	shape[1] = place;
	for (int k = 2; k < SBDPD_LINEAR_TERMS; k++)
		shape[k] = ((2 * k - 1) * place * shape[k - 1] - (k - 1) * shape[k - 2]) / k;
}

static int remove_linear(struct sbdpd_segments *s, unsigned int zone)
{
	struct sbdpd_bins reach = sbdpd_segments_bins(s, s->layout->zone[zone].reach);
	double complex row[SBDPD_LINEAR_TERMS], c[SBDPD_LINEAR_TERMS];
	struct sbdpd_bins carriers = carrier_bins(s, zone);
	double shape[SBDPD_LINEAR_TERMS];
	struct sbdpd_lsq lsq;
	int err = sbdpd_lsq_init(&lsq, SBDPD_LINEAR_TERMS);

	for (size_t k = reach.first; k < reach.end && !err; k++) {
		double complex ex = 0;
		double xx = 1e-30;

		for (size_t at = k; at < s->count * s->bins; at += s->bins) {
			ex += s->y[at] * conjf(s->x[at]);
			xx += sbdpd_norm(s->x[at]);
		}
		sbdpd_linear_shapes(shape, carriers, (double)k);
		for (int i = 0; i < SBDPD_LINEAR_TERMS; i++)
			row[i] = shape[i] * sqrt(xx);
		sbdpd_lsq_add(&lsq, row, ex / sqrt(xx));
	}
	err = err ?: sbdpd_lsq_solve(&lsq, 1e-7, c);
	for (size_t k = reach.first; k < reach.end && !err; k++) {
		float complex response = 0;

		sbdpd_linear_shapes(shape, carriers, (double)k);
		for (int i = 0; i < SBDPD_LINEAR_TERMS; i++)
			response += (float complex)(c[i] * shape[i]);
		for (size_t at = k; at < s->count * s->bins; at += s->bins)
			s->y[at] -= response * s->x[at];
	}
	sbdpd_lsq_release(&lsq);
	return err;
}

/* Takes out, and returns, the part of the error that is a multiple of @own. */
static double complex remove_own(struct sbdpd_segments *s, const float complex *own, double least)
{
	size_t count = s->count * s->bins;
	double complex sum = 0;
	double power = 0;

	for (size_t at = 0; at < count; at++) {
		sum += s->y[at] * conjf(own[at]);
		power += sbdpd_norm(own[at]);
	}
	if (power <= least)
		return 0;
	for (size_t at = 0; at < count; at++)
		s->y[at] -= (float complex)(sum / power) * own[at];
	return sum / power;
}

static float drive_at(const struct sbdpd_segments *s, size_t n)
{
	float drive = sqrtf(sbdpd_norm(s->sent->x[0][n]));

	return s->layout->zones == 2 ? drive + sqrtf(sbdpd_norm(s->sent->x[1][n])) : drive;
}

/* The error along the carriers at the highest peaks, less what chance may have put there. */
static double find_shortfall(struct sbdpd_segments *s, unsigned int zone)
{
	struct sbdpd_bins reach = sbdpd_segments_bins(s, s->layout->zone[zone].reach);
	struct sbdpd_transform *t = &s->working;
	float flat = t->window[t->size / 2];
	double along = 0, power = 1e-30, noise = 0;

	for (size_t segment = 0; segment < s->count; segment++) {
		size_t first = (s->first + segment * s->hop) * s->sent->factor;
		bool transformed = false;

		for (size_t n = 0; n < t->size && sbdpd_error_has(s, segment); n++) {
			float complex x = s->sent->x[zone][first + n];
			float share = t->window[n] / flat;

			if (drive_at(s, first + n) < TOP * s->sent->drive)
				continue;
			if (!transformed) {
				memset(t->time, 0, t->size * sizeof(*t->time));
				for (size_t k = reach.first; k < reach.end; k++)
					t->time[sbdpd_transform_index(t, s->low + (ssize_t)k)] =
						s->y[segment * s->bins + k] / flat;
				sbdpd_fft_inverse(t->fft, t->time, t->time);
				noise = sbdpd_mean_power(t->time, t->size);
				transformed = true;
			}
			along += share * crealf(t->time[n] * conjf(x));
			power += share * share * sbdpd_norm(x);
		}
	}
	return fmax(-20 * log10(fmax(1 + along / power + 2 * sqrt(noise / power), 0.1)), 0);
}

static int take_out_gains(struct sbdpd_linear *linear, struct sbdpd_segments *s)
{
	double complex *phase = calloc(2 * s->count, sizeof(*phase));

	if (!phase)
		return sbdpd_no_memory();
	for (unsigned int zone = 0; zone < s->layout->zones; zone++)
		find_phases(linear, s, zone, phase + zone * s->count);
	for (size_t n = 0; n < s->count && (linear->gain[0] || linear->gain[1]); n++) {
		double complex gain[2] = { cabs(linear->gain[0]) * phase[n],
					   cabs(linear->gain[1]) * phase[s->count + n] };

		if (!sbdpd_error_has(s, n))
			continue;
		divide(s, n, gain);
		linear->used++;
	}
	free(phase);
	return 2 * linear->used > s->count ? 0 : SBDPD_TROUBLE_UNRELATED;
}

int sbdpd_error_make(struct sbdpd_linear *linear, struct sbdpd_segments *s,
		     const struct sbdpd_lock *lock)
{
	double apart_hz = 2 * fabs(s->capture->centre_hz - lock->offset_hz), unit;
	int result;

	*linear = (struct sbdpd_linear){
		.own_is_apart = apart_hz * (double)s->count / s->bin_hz > APART_CYCLES,
	};
	sbdpd_segments_observe_all(s, lock);
	result = take_out_gains(linear, s);
	if (result)
		return result;
	for (unsigned int zone = 0; zone < s->layout->zones && !result; zone++) {
		linear->sent[zone] /= (double)linear->used;
		linear->received[zone] /= (double)linear->used;
		result = linear->gain[zone] ? remove_linear(s, zone) : 0;
	}
	/* Each is only sought where a tenth of it, or more, is in view. */
	unit = 0.1 * (double)linear->used;
	if (linear->own_is_apart) {
		linear->own[0] = remove_own(s, s->own[0],
					    unit * (linear->sent[0] + linear->sent[1]));
		linear->own[1] = remove_own(s, s->own[1],
					    unit / pow(cabs(linear->gain[0] ?: linear->gain[1]),
						       2));
	}
	for (unsigned int zone = 0; zone < s->layout->zones; zone++)
		if (linear->gain[zone])
			linear->shortfall_db = fmax(linear->shortfall_db, find_shortfall(s, zone));
	return result;
}
