// SPDX-License-Identifier: LGPL-2.1-or-later
#include "dsp/vector.h"
#include "learn/trouble.h"
#include "learn/whole/align.h"

#define PROBES		8
#define PASSES		4
#define GROUPS		128
/* Delays are in cycles over the width of the carriers that are in view. */
#define SEARCH_CYCLES	24
#define SEARCH_STEP	0.125
#define SETTLED_CYCLES	0.01
/* A line spreads over about this many bins, and says nothing of the delay. */
#define LINE_BINS	2.5

/* One segment's Y conj(X), in groups of bins, each with its place from -0.5 to 0.5. */
struct probe {
	double complex sum[GROUPS];
	double place[GROUPS];
	double x_power;
	double y_power;
	double spread;
};

/* Weighted sums for a straight line through (t, value). */
struct line {
	double weight;
	double t;
	double tt;
	double value;
	double t_value;
};

static void line_add(struct line *l, double weight, double t, double value)
{
	l->weight += weight;
	l->t += weight * t;
	l->tt += weight * t * t;
	l->value += weight * value;
	l->t_value += weight * t * value;
}

static double line_slope(const struct line *l)
{
	double spread = l->tt * l->weight - l->t * l->t;

	return spread > 1e-6 * l->tt * l->weight ?
		(l->t_value * l->weight - l->t * l->value) / spread : 0;
}

static double line_at(const struct line *l, double t)
{
	return l->weight ? (l->value + line_slope(l) * (t * l->weight - l->t)) / l->weight : 0;
}

static void take_probe(struct probe *p, const struct sbdpd_segments *s, size_t segment,
		       struct sbdpd_bins bins)
{
	const float complex *x = s->x + segment * s->bins, *y = s->y + segment * s->bins;
	double count = (double)(bins.end - bins.first), power[GROUPS] = { 0 }, mean = 0;

	*p = (struct probe){ 0 };
	for (size_t k = bins.first; k < bins.end; k++) {
		double place = (double)(k - bins.first) / count, sent = sbdpd_norm(x[k]);
		size_t group = (size_t)(place * GROUPS);

		p->sum[group] += y[k] * conjf(x[k]);
		p->place[group] += sent * (place - 0.5);
		power[group] += sent;
		p->y_power += sbdpd_norm(y[k]);
	}
	for (size_t group = 0; group < GROUPS; group++) {
		mean += p->place[group];
		p->x_power += power[group];
		p->place[group] /= power[group] + 1e-30;
		p->spread += power[group] * p->place[group] * p->place[group];
	}
	p->x_power += 1e-30;
	p->spread = sqrt(fmax(p->spread / p->x_power - pow(mean / p->x_power, 2), 0)) * count;
}

static double complex strength(const struct probe *p, double cycles)
{
	double complex sum = 0;

	for (size_t group = 0; group < GROUPS; group++)
		if (p->sum[group])
			sum += p->sum[group] *
			       cexpf(I * (float)(2 * M_PI * cycles * p->place[group]));
	return sum;
}

/* The top of the hill that @cycles is on. */
static double climb(const struct probe *p, double cycles)
{
	double step = SEARCH_STEP;

	for (int round = 0; round < 16 && step > SEARCH_STEP / 8; round++) {
		double early = cabs(strength(p, cycles - step)), now = cabs(strength(p, cycles));
		double late = cabs(strength(p, cycles + step));

		if (early > now || late > now) {
			cycles += late > early ? step : -step;
			continue;
		}
		cycles += step * (late - early) / (2 * (2 * now - early - late) + 1e-60);
		step /= 4;
	}
	return cycles;
}

/* Carriers side by side make a comb of hills that are nearly of a height. */
static double search(const struct probe *p)
{
	double height[3] = { 0 }, best = 0, most = 0;

	for (int i = 0; i <= 2 * SEARCH_CYCLES / SEARCH_STEP; i++) {
		double cycles = i * SEARCH_STEP - SEARCH_CYCLES, top;

		height[0] = height[1];
		height[1] = height[2];
		height[2] = cabs(strength(p, cycles + SEARCH_STEP));
		if (height[1] <= height[0] || height[1] < height[2] || height[1] < 0.9 * most)
			continue;
		cycles = climb(p, cycles);
		top = cabs(strength(p, cycles)) * (1 - 1e-5 * fabs(cycles));
		best = top > most ? cycles : best;
		most = fmax(most, top);
	}
	return best;
}

/* What one pass has found so far. */
struct pass {
	struct sbdpd_segments *segments;
	const struct sbdpd_lock *lock;
	struct sbdpd_bins bins;
	bool rough;
	struct line cycles;
	struct line phase;
};

/* Each probe starts from the lines through those before it, which unwraps the phase. */
static void add_probe(struct pass *pass, size_t segment)
{
	double t = sbdpd_segments_time_s(pass->segments, segment) + 0.5 / pass->segments->bin_hz;
	double cycles = line_at(&pass->cycles, t), phase = line_at(&pass->phase, t);
	double complex sum;
	struct probe p;

	sbdpd_segments_observe(pass->segments, segment, pass->lock);
	take_probe(&p, pass->segments, segment, pass->bins);
	if (p.spread > LINE_BINS)
		cycles = pass->rough && !pass->cycles.weight ? search(&p) : climb(&p, cycles);
	sum = strength(&p, cycles);
	if (pow(cabs(sum), 2) <= SBDPD_MIN_COHERENCE * p.x_power * p.y_power)
		return;
	line_add(&pass->cycles, p.x_power, t, cycles);
	line_add(&pass->phase, p.x_power, t, phase + remainder(carg(sum) - phase, 2 * M_PI));
}

/* From the middle outwards, in strides that grow as the lines become sure. */
static void probe_all(struct pass *pass)
{
	size_t count = pass->segments->count, middle = count / 2, most = count / PROBES + 1;

	add_probe(pass, middle);
	for (size_t away = 1; away <= middle; away += away < most ? away : most) {
		add_probe(pass, middle - away);
		if (middle + away < count)
			add_probe(pass, middle + away);
	}
}

int sbdpd_lock_refine(struct sbdpd_lock *lock, struct sbdpd_segments *s)
{
	int zone = sbdpd_zone_in_view(s->layout, sbdpd_capture_view(s->capture, lock->offset_hz));
	double length_s = (double)s->count / s->bin_hz, width_hz, centre_hz;
	struct sbdpd_bins bins;

	if (zone < 0)
		return SBDPD_TROUBLE_UNRELATED;
	bins = sbdpd_segments_bins(s, s->layout->zone[zone].carriers);
	width_hz = (double)(bins.end - bins.first) * s->bin_hz;
	centre_hz = sbdpd_segments_hz(s, (double)(bins.first + bins.end) / 2) -
		    s->capture->centre_hz + lock->offset_hz;
	for (int round = 0; round < PASSES; round++) {
		struct pass pass = { s, lock, bins, .rough = !round };
		double slip, start;

		probe_all(&pass);
		if (!pass.cycles.weight)
			return SBDPD_TROUBLE_UNRELATED;
		slip = line_slope(&pass.cycles);
		start = line_at(&pass.cycles, 0);
		lock->delay_s += start / width_hz;
		lock->clock_error += slip / width_hz;
		/* Taking the clock error out moves what is away from the receiver's centre. */
		lock->offset_hz += line_slope(&pass.phase) / (2 * M_PI) +
				   slip / width_hz * centre_hz;
		if (fabs(start) + fabs(slip) * length_s < SETTLED_CYCLES)
			break;
	}
	return 0;
}
