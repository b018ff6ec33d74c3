// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/generate.h>

#include "core/error.h"
#include "dsp/fft.h"
#include "dsp/keying.h"
#include "dsp/random.h"
#include "dsp/vector.h"

#define SPACING_HZ	15000.0
#define MIN_SUBCARRIERS	12
#define MAX_SYMBOL	(1 << 20)
#define MAX_SAMPLES	(1 << 25)
#define BURST_PERIOD_S	1e-3
#define CLIP_ROUNDS	6

struct modulator {
	enum sbdpd_modulation modulation;
	uint64_t random;
	size_t size;
	size_t used;
	struct sbdpd_fft *spread;
	struct sbdpd_fft *synthesis;
	float complex *data;
	float complex *symbol;
};

/* Each at the width that its figures are known for. */
static const struct {
	double width_hz;
	struct sbdpd_keying keying;
} keyed[] = {
	[SBDPD_TONE] = { 1, { .levels = 2, .baud_hz = 0.1, .deviation_hz = 0, .bt = 1 } },
	[SBDPD_GMSK] = { 400e3, { 2, 1625e3 / 6, 1625e3 / 24, 0.3 } },
	[SBDPD_4FSK] = { 12.5e3, { 4, 4800, 1944, 0.5 } },
	[SBDPD_FM] = { 12.5e3, { 256, 6000, 2500, 0.3 } },
};

static bool is_multicarrier(const struct sbdpd_test_carrier *carrier)
{
	return carrier->modulation <= SBDPD_OFDM_QAM64;
}

static double spacing_hz(const struct sbdpd_test_carrier *carrier)
{
	return fmin(SPACING_HZ, carrier->width_hz / MIN_SUBCARRIERS);
}

static int check(const struct sbdpd_test_carrier *carrier)
{
	static const uint32_t zeros[sizeof(carrier->reserved) / sizeof(uint32_t)];
	double samples = round(carrier->seconds * carrier->rate_hz);

	if (memcmp(carrier->reserved, zeros, sizeof(zeros)) != 0)
		return sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
	if (!(carrier->rate_hz > 0))
		return sbdpd_fail(EINVAL, "the carrier's rate must be above zero");
	if (!(carrier->width_hz > 0 && carrier->width_hz <= 0.9 * carrier->rate_hz))
		return sbdpd_fail(EINVAL,
				  "the width must be above zero and at most 90%% of the rate");
	if (is_multicarrier(carrier) && carrier->rate_hz / spacing_hz(carrier) > MAX_SYMBOL)
		return sbdpd_fail(EINVAL, "the rate is too high for so narrow a carrier; lower it");
	if (!(samples >= 16 && samples <= MAX_SAMPLES))
		return sbdpd_fail(EINVAL,
				  "a test carrier holds 16 to %d samples, not %.0f; change its length",
				  MAX_SAMPLES, samples);
	if (!(carrier->level_dbfs >= -120 && carrier->level_dbfs <= 0))
		return sbdpd_fail(EINVAL, "the level must be -120 to 0 dBFS");
	if (!(carrier->papr_db >= 0 && carrier->papr_db <= 30))
		return sbdpd_fail(EINVAL, "the crest factor must be 0 to 30 dB");
	if (!(carrier->duty >= 0 && carrier->duty <= 1))
		return sbdpd_fail(EINVAL, "the duty must be 0 to 1");
	if (carrier->modulation > SBDPD_FM)
		return sbdpd_fail(EINVAL, "there is no modulation %u", carrier->modulation);
	return 0;
}

static void make_symbol(struct modulator *m)
{
	bool spread = m->modulation == SBDPD_SCFDMA_QPSK;
	int top = spread ? 1 : 7;

	for (size_t n = 0; n < m->used; n++) {
		int bits = (int)(sbdpd_random(&m->random) >> 48);

		m->data[n] = (float)(2 * (bits & top) - top) +
			     (float)(2 * (bits >> 8 & top) - top) * I;
	}
	if (spread)
		sbdpd_fft_forward(m->spread, m->data, m->data);
	memset(m->symbol, 0, m->size * sizeof(*m->symbol));
	for (size_t n = 0; n < m->used; n++)
		m->symbol[(n + m->size - m->used / 2) % m->size] = m->data[n];
	sbdpd_fft_inverse(m->synthesis, m->symbol, m->symbol);
}

static void fill(struct modulator *m, float complex *x, size_t count)
{
	/* As on LTE's uplink, half a subcarrier's shift centres an even number of them. */
	double shift = m->used & 1 ? 0 : 0.5 / (double)m->size;
	size_t prefix = m->size * 9 / 128;

	for (size_t start = 0; start < count; start += prefix + m->size) {
		size_t n;

		make_symbol(m);
		for (n = 0; n < prefix + m->size && start + n < count; n++)
			x[start + n] = m->symbol[(n + m->size - prefix) % m->size];
		sbdpd_mix(x + start, x + start, n, shift, -shift * (double)prefix);
	}
}

static int make_symbols(const struct sbdpd_test_carrier *carrier, float complex *x, size_t count)
{
	struct modulator m = { .modulation = carrier->modulation, .random = carrier->seed };
	int err = 0;

	m.size = (size_t)lround(carrier->rate_hz / spacing_hz(carrier));
	m.used = (size_t)lround(carrier->width_hz / carrier->rate_hz * (double)m.size);
	m.spread = sbdpd_fft_new(m.used);
	m.synthesis = sbdpd_fft_new(m.size);
	m.data = calloc(m.used, sizeof(*m.data));
	m.symbol = calloc(m.size, sizeof(*m.symbol));
	if (m.spread && m.synthesis && m.data && m.symbol)
		fill(&m, x, count);
	else
		err = sbdpd_no_memory();
	sbdpd_fft_free(m.spread);
	sbdpd_fft_free(m.synthesis);
	free(m.data);
	free(m.symbol);
	return err;
}

static int make_two_tones(const struct sbdpd_test_carrier *carrier, float complex *x, size_t count)
{
	double cycles = floor(carrier->width_hz / 2 / carrier->rate_hz * (double)count + 1e-6);

	if (!cycles)
		return sbdpd_fail(EINVAL, "tones %g Hz apart need a length of at least %g s",
				  carrier->width_hz, 2 / carrier->width_hz);
	for (size_t n = 0; n < count; n++)
		x[n] = (float)cos(2 * M_PI * cycles * (double)n / (double)count);
	return 0;
}

static int modulate(const struct sbdpd_test_carrier *carrier, float complex *x, size_t count)
{
	if (is_multicarrier(carrier))
		return make_symbols(carrier, x, count);
	if (carrier->modulation == SBDPD_TWO_TONES)
		return make_two_tones(carrier, x, count);
	return sbdpd_key(&keyed[carrier->modulation].keying,
			 carrier->rate_hz * keyed[carrier->modulation].width_hz / carrier->width_hz,
			 carrier->seed, x, count);
}

/* Silences the gaps between bursts, and returns the share of the samples that is left. */
static double gate(const struct sbdpd_test_carrier *carrier, float complex *x, size_t count)
{
	double period = BURST_PERIOD_S * carrier->rate_hz;
	size_t silent = 0;

	if (!carrier->duty || carrier->duty == 1)
		return 1;
	for (size_t n = 0; n < count; n++) {
		if (fmod((double)n, period) >= carrier->duty * period) {
			x[n] = 0;
			silent++;
		}
	}
	return 1 - (double)silent / (double)count;
}

static void clip(float complex *x, size_t count, float peak_power)
{
	for (size_t n = 0; n < count; n++)
		if (sbdpd_norm(x[n]) > peak_power)
			x[n] *= sqrtf(peak_power / sbdpd_norm(x[n]));
}

/* Filtering the whole signal as one period is what leaves no seam. */
static void shape(const struct sbdpd_test_carrier *carrier, struct sbdpd_fft *fft,
		  float complex *x, size_t count)
{
	double edge = carrier->width_hz / 2 / carrier->rate_hz, on = gate(carrier, x, count);
	bool clipped = is_multicarrier(carrier) && carrier->papr_db;
	double power;

	for (int rounds = clipped ? CLIP_ROUNDS : 0;; rounds--) {
		if (is_multicarrier(carrier) || on < 1)
			sbdpd_fft_lowpass(fft, x, edge, 1.1 * edge);
		power = sbdpd_mean_power(x, count) / on;
		if (!rounds)
			break;
		clip(x, count, (float)(power * sbdpd_from_db(carrier->papr_db)));
	}
	if (power)
		sbdpd_scale(x, count, (float)sqrt(sbdpd_from_db(carrier->level_dbfs) / power));
}

int sbdpd_generate(struct sbdpd_signal *signal, const struct sbdpd_test_carrier *carrier)
{
	int err = check(carrier);
	struct sbdpd_fft *fft;
	float complex *x;
	size_t count;

	*signal = (struct sbdpd_signal){ 0 };
	if (err)
		return err;
	count = (size_t)lround(carrier->seconds * carrier->rate_hz);
	x = calloc(count, sizeof(*x));
	fft = sbdpd_fft_new(count);
	err = x && fft ? modulate(carrier, x, count) : sbdpd_no_memory();
	if (err) {
		free(x);
	} else {
		shape(carrier, fft, x, count);
		*signal = (struct sbdpd_signal){ x, count, carrier->rate_hz };
	}
	sbdpd_fft_free(fft);
	return err;
}
