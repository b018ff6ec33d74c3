// SPDX-License-Identifier: LGPL-2.1-or-later
/* A burst's way through the engine, the DAC and the amplifier. */
#include <stdlib.h>
#include <string.h>

#include <sbdpd/predistorter.h>

#include "compare/methods.h"
#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

#define CHUNK_SAMPLES	4096
/* The full-band method has room for this order, as in the paper. */
#define FULL_BAND_ORDER	9
/* The amplifier's memory is cheap to make right over this share of the rate. */
#define WINDOW_SHARE	0.6
/* Enough carrier samples for the DAC's filter and the amplifier's memory to die away. */
#define DECAY_SAMPLES	128

static unsigned int ratio(const struct sbdpd_lab *lab)
{
	return lab->plan.dac_rate_hz / lab->plan.carrier_rate_hz;
}

void sbdpd_lab_choose_rate(struct sbdpd_lab *lab)
{
	double edge_hz = 0, needed_hz;

	for (unsigned int c = 0; c < 2; c++)
		edge_hz = fmax(edge_hz,
			       fabs((double)lab->plan.offset_hz[c]) + lab->plan.width_hz[c]);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_band(&lab->plan, band);

		if (lab->mask >> band & 1)
			edge_hz = fmax(edge_hz, fabs(info.centre_hz) + info.width_hz);
	}
	needed_hz = fmax(sbdpd_amplifier_reach_hz(lab->amplifier, &lab->plan) + edge_hz,
			 fmax(2 * edge_hz / WINDOW_SHARE,
			      FULL_BAND_ORDER * sbdpd_carriers_span_hz(&lab->plan)));
	lab->oversampling = (unsigned int)ceil(needed_hz / lab->plan.dac_rate_hz);
	lab->window.rate_hz = (double)lab->oversampling * lab->plan.dac_rate_hz;
	lab->window.width_hz = 2 * edge_hz;
}

int sbdpd_lab_prepare(struct sbdpd_lab *lab, const struct sbdpd_burst *judging)
{
	size_t tail = sbdpd_plan_timing(&lab->plan).tail_samples + DECAY_SAMPLES;
	size_t each = (size_t)ratio(lab) * lab->oversampling;
	int err;

	lab->size = sbdpd_fft_fast_size((judging->samples + tail) * each);
	lab->duty = (double)(judging->samples * each) / (double)lab->size;
	lab->fft = sbdpd_fft_new(lab->size);
	lab->reference = calloc(lab->size, sizeof(*lab->reference));
	if (!lab->fft || !lab->reference)
		return sbdpd_no_memory();
	err = sbdpd_lab_render(lab, judging, NULL, lab->reference);
	if (!err)
		sbdpd_fft_forward(lab->fft, lab->reference, lab->reference);
	return err;
}

static void to_floats(const struct sbdpd_fixed *in, size_t count, double unit, float complex *out)
{
	for (size_t n = 0; n < count; n++)
		out[n] = sbdpd_from_parts(in[n].re, in[n].im) * (float)unit;
}

static void play(const struct sbdpd_lab *lab, const struct sbdpd_burst *burst,
		 struct sbdpd_predistorter *engine, struct sbdpd_fir *dac,
		 struct sbdpd_fixed *raised, float complex *x)
{
	static const int16_t silence[4 * CHUNK_SAMPLES];
	size_t step = CHUNK_SAMPLES / ratio(lab), sent = 0;
	int16_t counts[2 * CHUNK_SAMPLES];

	for (size_t done = 0; done < lab->size;) {
		struct sbdpd_buffers buffers = { .in = silence, .dac = counts };
		size_t count = step;

		if (sent < burst->samples) {
			buffers.in = burst->carriers + 4 * sent;
			count = burst->samples - sent < step ? burst->samples - sent : step;
		}
		sbdpd_predistorter_run(engine, &buffers, count);
		sent += count;
		count = sbdpd_dac_run(dac, counts, count * ratio(lab), raised);
		count = count < lab->size - done ? count : lab->size - done;
		to_floats(raised, count, ldexp(1, -SBDPD_FIXED_BITS), x + done);
		done += count;
	}
}

int sbdpd_lab_render(const struct sbdpd_lab *lab, const struct sbdpd_burst *burst,
		     const struct sbdpd_correction *correction, float complex *x)
{
	/* An ideal DAC, nearly: a sub-band next to the Nyquist edge still gets through. */
	struct sbdpd_fir_shape shape = sbdpd_dac_shape(lab->oversampling, 0.46);
	struct sbdpd_fixed *raised = calloc(CHUNK_SAMPLES, lab->oversampling * sizeof(*raised));
	struct sbdpd_predistorter *engine = sbdpd_predistorter_new(&lab->plan);
	struct sbdpd_fir dac = {};
	int err = sbdpd_fir_init(&dac, &shape, CHUNK_SAMPLES);

	if (!raised || !engine)
		err = sbdpd_no_memory();
	if (!err && correction)
		err = sbdpd_predistorter_set_correction(engine, correction, NULL, NULL);
	if (!err)
		play(lab, burst, engine, &dac, raised, x);
	sbdpd_fir_release(&dac);
	sbdpd_predistorter_free(engine);
	free(raised);
	return err;
}

static int32_t to_fixed(float part)
{
	const float most = 64;

	return (int32_t)((part > most ? most : part > -most ? part : -most) *
			 (1 << SBDPD_FIXED_BITS));
}

int sbdpd_lab_amplify(const struct sbdpd_lab *lab, const float complex *x, float complex *y)
{
	struct sbdpd_fixed in[CHUNK_SAMPLES], out[CHUNK_SAMPLES];
	struct sbdpd_polynomial poly = {};
	int err = sbdpd_polynomial_init(&poly, lab->amplifier, &lab->window, CHUNK_SAMPLES);
	size_t late = (size_t)poly.latency, end = lab->size + late;

	if (!err)
		sbdpd_polynomial_set(&poly, 0, 0, false);
	for (size_t done = 0; !err && done < end; done += CHUNK_SAMPLES) {
		size_t from = done > late ? done : late;
		size_t to = done + CHUNK_SAMPLES < end ? done + CHUNK_SAMPLES : end;

		for (size_t n = 0; n < CHUNK_SAMPLES; n++) {
			float complex value = done + n < lab->size ? x[done + n] : 0;

			in[n].re = to_fixed(crealf(value));
			in[n].im = to_fixed(cimagf(value));
		}
		sbdpd_polynomial_run(&poly, in, CHUNK_SAMPLES, out);
		if (from < to)
			to_floats(out + (from - done), to - from, poly.unit, y + (from - late));
	}
	sbdpd_polynomial_release(&poly);
	return err;
}

double sbdpd_lab_range(const struct sbdpd_lab *lab)
{
	return lab->amplifier->info.max_amplitude / sbdpd_amplitude(lab->amplifier->info.drive_db);
}
