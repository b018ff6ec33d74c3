// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>

#include <kiss_fft.h>

#include <sbdpd/predistorter.h>

#include "analyser.h"
#include "harness.h"
#include "sim/simulator.h"

/* The share of the signal that is left out at each end, and the share over which it fades. */
#define SKIPPED		0.015
#define FADED		0.03
#define MAX_LAG		512
#define SHAPES		7

static void *room(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	ASSERT_NE(NULL, memory);
	return memory;
}

/* Through the field's transmitter and a faultless receiver, which neither rounds nor clips. */
static double complex *receive(const struct analysis *a, const struct field *field,
			       double centre_hz)
{
	struct sbdpd_simulator *simulator = field_perfect_simulator(field, 0);
	double complex *out = room(a->count, sizeof(*out));
	float *iq = room(a->count + 2, 2 * sizeof(*iq));

	ASSERT_EQ(sbdpd_simulator_start(simulator, centre_hz, a->rate_hz, 0), 0);
	sbdpd_simulator_receive(simulator, a->dac, NULL, a->count, iq);
	for (size_t n = 0; n < a->count; n++)
		out[n] = CMPLX(iq[2 * n], iq[2 * n + 1]);
	sbdpd_simulator_free(simulator);
	free(iq);
	return out;
}

/* Of @x from @lag on, with its ends faded out. The lowest frequency comes first. */
static double complex *transform(const double complex *x, size_t count, size_t lag)
{
	kiss_fft_cfg fft = kiss_fft_alloc((int)count, 0, NULL, NULL);
	kiss_fft_cpx *in = room(2 * count, sizeof(*in)), *spectrum = in + count;
	double complex *out = room(count, sizeof(*out));

	ASSERT_NE(NULL, fft);
	for (size_t n = 0; n + lag < count; n++) {
		double edge = fmin((double)n, (double)(count - n)) / (double)count - SKIPPED;
		double weight = pow(sin(M_PI / 2 * fmin(fmax(edge / FADED, 0), 1)), 4);

		in[n] = (kiss_fft_cpx){ (float)(weight * creal(x[n + lag])),
					(float)(weight * cimag(x[n + lag])) };
	}
	kiss_fft(fft, in, spectrum);
	for (size_t k = 0; k < count; k++)
		out[(k + count / 2) % count] = CMPLX(spectrum[k].r, spectrum[k].i);
	kiss_fft_free(fft);
	free(in);
	return out;
}

static double norm(double complex x)
{
	return creal(x) * creal(x) + cimag(x) * cimag(x);
}

void analysis_make(struct analysis *a, const struct field *field,
		   const struct sbdpd_correction *correction)
{
	struct sbdpd_predistorter *pd = sbdpd_predistorter_new(&field->plan);
	size_t count = field->samples * sbdpd_plan_timing(&field->plan).ratio;

	*a = (struct analysis){ field->plan.dac_rate_hz, count, room(count, 2 * sizeof(*a->dac)),
				.power = room(count, sizeof(*a->power)) };
	ASSERT_TRUE(pd && !(count % 4));
	ASSERT_FALSE(correction && sbdpd_predistorter_set_correction(pd, correction, NULL, NULL));
	sbdpd_predistorter_run(pd, &(struct sbdpd_buffers){ .in = field->input, .dac = a->dac },
			       field->samples);
	sbdpd_predistorter_free(pd);
	a->output = receive(a, field, 0);

	/* The receiver is not flat to its edges, so it is tuned to each half of the band. */
	for (size_t half = 0; half < 2; half++) {
		double complex *y = receive(a, field, (half ? 0.25 : -0.25) * a->rate_hz);
		double complex *spectrum = transform(y, count, 0);

		for (size_t k = 0; k < count / 2; k++)
			a->power[half * count / 2 + k] = norm(spectrum[count / 4 + k]);
		free(spectrum);
		free(y);
	}
}

void analysis_release(struct analysis *a)
{
	free(a->dac);
	free(a->output);
	free(a->power);
}

static size_t bin_at(const struct analysis *a, double hz)
{
	return (size_t)lround(fmin(fmax(hz / a->rate_hz + 0.5, 0), 1) * (double)a->count);
}

double analysis_power(const struct analysis *a, struct channel channel)
{
	size_t end = bin_at(a, channel.centre_hz + channel.width_hz / 2);
	double sum = 0;

	for (size_t k = bin_at(a, channel.centre_hz - channel.width_hz / 2); k < end; k++)
		sum += a->power[k];
	return sum;
}

double analysis_worst(const struct analysis *a, const struct channel *channels, size_t count,
		      double clearance, double width_hz)
{
	size_t width = (size_t)(width_hz / a->rate_hz * (double)a->count), run = 0;
	double sum = 0, most = 0;

	for (size_t k = 0; k < a->count; k++) {
		double hz = ((double)k / (double)a->count - 0.5) * a->rate_hz;

		run++;
		for (const struct channel *c = channels; c < channels + count; c++)
			run *= fabs(hz - c->centre_hz) >= clearance * c->width_hz;
		sum = run ? sum + a->power[k] - (run > width ? a->power[k - width] : 0) : 0;
		most = run >= width ? fmax(most, sum) : most;
	}
	return most;
}

/* By how many samples @y lies behind @x. */
static size_t find_lag(const double complex *x, const double complex *y, size_t count)
{
	double most = 0;
	size_t best = 0;

	for (size_t lag = 0; lag < MAX_LAG; lag++) {
		double complex sum = 0;

		for (size_t n = 0; n + MAX_LAG < count; n += 7)
			sum += y[n + lag] * conj(x[n]);
		best = norm(sum) > most ? lag : best;
		most = fmax(most, norm(sum));
	}
	return best;
}

/* Takes from @y what lies along @x. */
static void project_out(double complex *y, const double complex *x, size_t count)
{
	double complex along = 0;
	double power = 0;

	for (size_t k = 0; k < count; k++) {
		along += conj(x[k]) * y[k];
		power += norm(x[k]);
	}
	for (size_t k = 0; k < count; k++)
		y[k] -= along / power * x[k];
}

double analysis_evm_db(const struct analysis *a, const struct analysis *plain,
		       struct channel channel)
{
	size_t first = bin_at(a, channel.centre_hz - channel.width_hz / 2);
	size_t bins = bin_at(a, channel.centre_hz + channel.width_hz / 2) - first;
	double complex *x = room(a->count, sizeof(*x)), *sent, *got;
	double complex *shape = room(SHAPES * bins, sizeof(*shape));
	double power = 0, error = 0;

	for (size_t n = 0; n < a->count; n++)
		x[n] = CMPLX(plain->dac[2 * n], plain->dac[2 * n + 1]);
	sent = transform(x, a->count, 0);
	got = transform(a->output, a->count, find_lag(x, a->output, a->count));
	for (size_t k = 0; k < bins; k++)
		power += norm(got[first + k]);
	for (size_t i = 0; i < SHAPES; i++) {
		for (size_t k = 0; k < bins; k++)
			shape[i * bins + k] = sent[first + k] *
					      pow(2 * (double)k / (double)bins - 1, (double)i);
		for (size_t j = 0; j < i; j++)
			project_out(shape + i * bins, shape + j * bins, bins);
		project_out(got + first, shape + i * bins, bins);
	}
	for (size_t k = 0; k < bins; k++)
		error += norm(got[first + k]);
	free(x);
	free(shape);
	free(sent);
	free(got);
	return 10 * log10(error / power);
}
