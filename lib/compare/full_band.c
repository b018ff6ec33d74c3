// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The paper's baseline: a parallel Hammerstein predistorter, learnt as the amplifier's
 * post-inverse. To be fair to it, it gets a noise-free and aligned view of the whole output,
 * rows from all over the burst and all of its peaks, probe tones, and the best of five rounds.
 */
#include <stdlib.h>
#include <string.h>

#include "compare/methods.h"
#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "sim/align.h"

#define ROUNDS		5
#define PROBES		64
#define ROWS		100000
#define RIDGE		1e-11
#define MAX_WEIGHTS	(SBDPD_AMPLIFIER_ORDERS * SBDPD_FULL_BAND_MAX_TAPS)
/* No tap reaches further, and a burst is silent there. */
#define EDGE_SAMPLES	SBDPD_FULL_BAND_MAX_TAPS

/* Past @peak_power, the highest that it was learnt for, its gain stays as it is there. */
struct predistorter {
	size_t branches;
	size_t taps;
	float peak_power;
	double complex weights[MAX_WEIGHTS];
};

/* The wanted signal, what goes into the amplifier for it, and what comes out. */
struct loop {
	const struct sbdpd_lab *lab;
	float complex *wanted;
	float complex *sent;
	float complex *got;
	double complex gain;
	ssize_t delay;
};

/* The taps lie on both sides, since an inverse looks ahead as well as back. */
static ssize_t tap_offset(const struct predistorter *pd, size_t tap)
{
	return (ssize_t)((pd->taps - 1) / 2 - tap);
}

static void predistort(const struct predistorter *pd, const struct sbdpd_lab *lab,
		       const float complex *in, float complex *out)
{
	double range = sbdpd_lab_range(lab);

	memset(out, 0, lab->size * sizeof(*out));
	for (size_t n = EDGE_SAMPLES; n < lab->size - EDGE_SAMPLES; n++) {
		double complex sum = 0;

		for (size_t t = 0; t < pd->taps; t++) {
			float complex x = in[n + tap_offset(pd, t)];
			double a = sbdpd_norm(x) < pd->peak_power ? sbdpd_norm(x) : pd->peak_power;
			double complex gain = 0;

			for (size_t p = pd->branches; p--;)
				gain = gain * a + pd->weights[t * pd->branches + p];
			sum += gain * x;
		}
		out[n] = (float complex)sum;
		/* The amplifier gives no more for a larger input, so no inverse exists there. */
		if (sbdpd_norm(out[n]) > range * range)
			out[n] *= (float)(range / cabs(sum));
	}
}

/* The amplifier's delay between the carriers, in the lab's samples. */
static ssize_t amplifier_delay(const struct sbdpd_lab *lab)
{
	double from_hz = lab->plan.offset_hz[0], span_hz = lab->plan.offset_hz[1] - from_hz;
	double complex last = sbdpd_amplifier_response(lab->amplifier, 1, 0, from_hz);
	double turn = 0;
	const int steps = 256;

	for (int i = 1; i <= steps; i++) {
		double complex next = sbdpd_amplifier_response(lab->amplifier, 1, 0,
							       from_hz + span_hz * i / steps);

		turn += carg(next * conj(last)) / (2 * M_PI);
		last = next;
	}
	return lround(-turn / span_hz * lab->window.rate_hz);
}

/*
 * Two narrow carriers leave the linear taps free to notch out the spurs, which inverts the
 * amplifier from behind but not from in front. Weak tones across the band pin them down.
 */
static void add_probes(const struct predistorter *pd, const struct loop *loop, double share,
		       struct sbdpd_lsq *lsq)
{
	const struct sbdpd_lab *lab = loop->lab;
	double sent = sqrt(share * creal(lsq->gram[0]) / PROBES);
	double complex gain = sent * sbdpd_amplitude(lab->amplifier->info.drive_db) / loop->gain;
	double complex row[MAX_WEIGHTS] = {};

	for (int k = 0; k < PROBES; k++) {
		double hz = ((k + 0.5) / PROBES - 0.5) * lab->window.width_hz;
		double complex got = gain * sbdpd_amplifier_response(lab->amplifier, 1, 0, hz);

		for (size_t t = 0; t < pd->taps; t++) {
			double n = (double)(loop->delay + tap_offset(pd, t));

			row[t * pd->branches] = got * sbdpd_turn(hz / lab->window.rate_hz * n);
		}
		sbdpd_lsq_add(lsq, row, sent);
	}
}

static int fit_inverse(struct predistorter *pd, const struct loop *loop, double probe_share)
{
	size_t size = loop->lab->size, stride = size / ROWS | 1;
	double complex row[MAX_WEIGHTS];
	struct sbdpd_lsq lsq;
	int err;

	if (sbdpd_lsq_init(&lsq, pd->branches * pd->taps))
		return -ENOMEM;
	pd->peak_power = (float)sbdpd_peak_power(loop->got, size);
	for (size_t n = EDGE_SAMPLES; n < size - EDGE_SAMPLES; n++) {
		if (n % stride && sbdpd_norm(loop->got[n]) < 0.9f * pd->peak_power)
			continue;
		for (size_t i = 0; i < lsq.size; i++) {
			float complex y = loop->got[n + tap_offset(pd, i / pd->branches)];

			row[i] = i % pd->branches ? row[i - 1] * sbdpd_norm(y) : y;
		}
		sbdpd_lsq_add(&lsq, row, loop->sent[n]);
	}
	add_probes(pd, loop, probe_share, &lsq);
	err = sbdpd_lsq_solve(&lsq, RIDGE, pd->weights);
	sbdpd_lsq_release(&lsq);
	return err;
}

/* Observes without delay, and divided by the gain that the amplifier had in the first round. */
static int observe(struct loop *loop)
{
	size_t size = loop->lab->size;
	ssize_t delay = loop->delay;
	size_t shift = (size_t)labs(delay) % size;
	int err = sbdpd_lab_amplify(loop->lab, loop->sent, loop->got);

	if (err)
		return err;
	memmove(loop->got + (delay < 0 ? shift : 0), loop->got + (delay < 0 ? 0 : shift),
		(size - shift) * sizeof(*loop->got));
	if (!loop->gain) {
		double complex match = sbdpd_inner_product(loop->got, loop->sent, size);

		loop->gain = match / cabs(match) * sqrt(sbdpd_mean_power(loop->got, size) /
							sbdpd_mean_power(loop->sent, size));
	}
	sbdpd_scale(loop->got, size, (float complex)(1 / loop->gain));
	return 0;
}

static double residue(const struct loop *loop)
{
	double sum = 0;

	for (size_t n = 0; n < loop->lab->size; n++)
		sum += sbdpd_norm(loop->got[n] - loop->wanted[n]);
	return sum;
}

static int learn(struct predistorter *best, struct loop *loop, float backoff, double distortion)
{
	struct predistorter pd = *best;
	double least = INFINITY;
	int err;

	memcpy(loop->sent, loop->wanted, loop->lab->size * sizeof(*loop->sent));
	sbdpd_scale(loop->wanted, loop->lab->size, backoff);
	err = observe(loop);
	for (int round = 0; !err && round < ROUNDS; round++) {
		/* The probes start as strong as the distortion, and fall as it does. */
		err = fit_inverse(&pd, loop, distortion / pow(3, round));
		if (err)
			break;
		predistort(&pd, loop->lab, loop->wanted, loop->sent);
		err = observe(loop);
		if (!err && residue(loop) < least) {
			least = residue(loop);
			*best = pd;
		}
	}
	return err;
}

int sbdpd_full_band(const struct sbdpd_lab *lab, const struct sbdpd_trial_options *options,
		    const struct sbdpd_burst *learning, double distortion, float complex *x)
{
	struct predistorter pd = { .branches = options->order / 2 + 1, .taps = options->taps };
	float backoff = (float)sbdpd_amplitude(-options->backoff_db);
	float complex *memory = calloc(lab->size, 3 * sizeof(*memory));
	struct loop loop = { .lab = lab, .wanted = memory, .delay = amplifier_delay(lab) };
	int err;

	if (!memory)
		return sbdpd_no_memory();
	loop.sent = memory + lab->size;
	loop.got = memory + 2 * lab->size;
	err = sbdpd_lab_render(lab, learning, NULL, loop.wanted) ?:
	      learn(&pd, &loop, backoff, distortion);
	if (!err) {
		memcpy(loop.wanted, x, lab->size * sizeof(*x));
		sbdpd_scale(loop.wanted, lab->size, backoff);
		predistort(&pd, lab, loop.wanted, x);
	}
	free(memory);
	return err;
}
