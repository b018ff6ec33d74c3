// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "learn/whole/cross.h"

#define WANTED_GROUPS	192
#define LANES		4

/* The functions are nearly dependent, so even the products need double precision. */
#define TWO __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))))

static int zone_at(const struct sbdpd_layout *layout, const struct sbdpd_linear *linear, double hz)
{
	for (unsigned int z = 0; z < layout->zones; z++)
		if (linear->gain[z] && sbdpd_range_holds(layout->zone[z].reach, hz))
			return (int)z;
	return -1;
}

/* No group straddles the edge of a zone or a channel. */
static void add_groups(struct sbdpd_cross *cross, const struct sbdpd_linear *linear,
		       struct sbdpd_bins bins, size_t size)
{
	const struct sbdpd_segments *s = cross->segments;
	struct sbdpd_group *group = NULL;

	for (size_t k = bins.first; k < bins.end; k++) {
		double hz = sbdpd_segments_hz(s, (double)k);
		int zone = zone_at(s->layout, linear, hz);
		int channel = sbdpd_layout_channel_at(s->layout, hz);

		if (!group || k - group->bins.first == size || group->zone != zone ||
		    group->channel != channel) {
			if (cross->groups == SBDPD_MAX_GROUPS)
				return;
			group = &cross->group[cross->groups++];
			*group = (struct sbdpd_group){ { k, k }, .zone = zone, .channel = channel };
		}
		group->hz = sbdpd_segments_hz(s, (double)(group->bins.first + k) / 2);
		group->bins.end++;
	}
}

static void make_groups(struct sbdpd_cross *cross, const struct sbdpd_linear *linear)
{
	struct sbdpd_range range[SBDPD_MAX_RANGES];
	unsigned int ranges = sbdpd_layout_ranges(cross->segments->layout, false, range);
	size_t total = 0;

	for (unsigned int n = 0; n < ranges; n++) {
		struct sbdpd_bins bins = sbdpd_segments_bins(cross->segments, range[n]);

		total += bins.end - bins.first;
	}
	for (unsigned int n = 0; n < ranges; n++)
		add_groups(cross, linear, sbdpd_segments_bins(cross->segments, range[n]),
			   total / WANTED_GROUPS + 1);
}

/* @table holds, by bin, the real parts of all signals and then their imaginary parts. */
static void put(const struct sbdpd_cross *cross, double *table, size_t bin, size_t signal,
		float complex value)
{
	table[2 * cross->pitch * bin + signal] = crealf(value);
	table[2 * cross->pitch * bin + cross->pitch + signal] = cimagf(value);
}

/* What the segments' spectra are made from, and the table that they go to. */
struct maker {
	const struct sbdpd_linear *linear;
	const struct sbdpd_injection *injection;
	struct sbdpd_envelopes envelopes;
	bool near_cap[2];
	double *table;
};

/* Puts what the working transform holds into the table; with @empty, zeros. */
static void take_signal(const struct sbdpd_cross *cross, double *table, size_t signal,
			struct sbdpd_bins reach, bool empty)
{
	struct sbdpd_transform *t = &cross->segments->working;
	size_t from = sbdpd_transform_index(t, cross->segments->low + (ssize_t)reach.first);

	if (!empty)
		sbdpd_transform_run(t);
	for (size_t k = reach.first; k < reach.end; k++) {
		put(cross, table, k, signal, empty ? 0 : t->time[from]);
		from = from + 1 < t->size ? from + 1 : 0;
	}
}

static void take_functions(const struct sbdpd_cross *cross, const struct maker *m, size_t segment,
			   unsigned int zone)
{
	struct sbdpd_segments *s = cross->segments;
	struct sbdpd_bins reach = sbdpd_segments_bins(s, s->layout->zone[zone].reach);
	size_t first = (s->first + segment * s->hop) * s->sent->factor;
	struct sbdpd_transform *t = &s->working;
	float complex *u = t->time + t->size;

	sbdpd_envelopes_kernel(&m->envelopes, zone, first, u, t->size);
	for (size_t f = 0; f < cross->catalogue->functions; f++) {
		sbdpd_envelopes_apply(&m->envelopes, zone, &cross->catalogue->function[f], first, u,
				      t->time, t->size);
		take_signal(cross, m->table, f, reach, false);
	}
	if (m->near_cap[zone])
		take_signal(cross, m->table, cross->excess, reach,
			    !sbdpd_ceiling_excess(m->injection, &m->envelopes, zone, first, t->time,
						  t->size));
}

/* Two rows by four columns, in vectors that every 64-bit CPU has, so that all stay in registers. */
static void accumulate_block(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
			     const double *table, size_t i, size_t j)
{
	TWO double real[2][2] = {}, imaginary[2][2] = {};
	size_t pitch = cross->pitch;
	const double *bin = table + 2 * pitch * group->bins.first;

	for (size_t k = group->bins.first; k < group->bins.end; k++, bin += 2 * pitch) {
		const double TWO *a = (const void *)(bin + j), *b = (const void *)(bin + pitch + j);

#pragma GCC unroll 4
		for (size_t n = 0; n < 4; n++) {
			double re = bin[i + n / 2], im = bin[pitch + i + n / 2];

			real[n / 2][n % 2] += a[n % 2] * re + b[n % 2] * im;
			imaginary[n / 2][n % 2] += b[n % 2] * re - a[n % 2] * im;
		}
	}
#pragma GCC unroll 4
	for (size_t n = 0; n < 4; n++) {
		double *row = group->sums + 2 * pitch * (i + n / 2) + j + 2 * (n % 2);

		if (i + n / 2 > cross->error)
			break;
		*(double TWO *)row += real[n / 2][n % 2];
		*(double TWO *)(row + pitch) += imaginary[n / 2][n % 2];
	}
}

static void accumulate(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
		       const double *table)
{
	size_t first = group->zone < 0 ? cross->catalogue->functions : 0;

	for (size_t i = first & ~1UL; i <= cross->error; i += 2)
		for (size_t j = first / LANES * LANES; j <= i; j += LANES)
			accumulate_block(cross, group, table, i, j);
}

static void add_segment(struct sbdpd_cross *cross, const struct maker *m, size_t segment)
{
	const struct sbdpd_segments *s = cross->segments;
	size_t image = cross->catalogue->functions;

	for (unsigned int zone = 0; zone < s->layout->zones; zone++)
		if (m->linear->gain[zone])
			take_functions(cross, m, segment, zone);
	for (struct sbdpd_group *g = cross->group; g < cross->group + cross->groups; g++) {
		for (size_t k = g->bins.first; k < g->bins.end; k++) {
			put(cross, m->table, k, cross->error, s->y[segment * s->bins + k]);
			if (!m->linear->own_is_apart)
				continue;
			put(cross, m->table, k, image, s->image[segment * s->bins + k]);
			put(cross, m->table, k, image + 1, s->line[k]);
		}
		accumulate(cross, g, m->table);
	}
}

int sbdpd_cross_init(struct sbdpd_cross *cross, struct sbdpd_segments *s,
		     const struct sbdpd_linear *linear, const struct sbdpd_injection *injection)
{
	size_t signals = injection->catalogue->functions + 4;
	size_t pitch = (signals + LANES - 1) / LANES * LANES;
	struct maker m = { linear, injection,
			   .table = calloc(2 * pitch * s->bins, sizeof(double)) };
	int err = sbdpd_envelopes_init(&m.envelopes, s->layout, s->sent, injection->peak);
	double *sums;

	*cross = (struct sbdpd_cross){ s, injection->catalogue, signals - 2, signals - 1, pitch,
				       .rows = linear->used };
	make_groups(cross, linear);
	sums = calloc(2 * pitch * signals * cross->groups + 1, sizeof(*sums));
	cross->group[0].sums = sums;
	if (!m.table || !sums)
		err = sbdpd_no_memory();
	for (size_t g = 0; g < cross->groups && !err; g++)
		cross->group[g].sums = sums + 2 * pitch * signals * g;
	for (unsigned int zone = 0; zone < s->layout->zones; zone++)
		m.near_cap[zone] = sbdpd_ceiling_is_near(injection, zone);
	for (size_t segment = 0; segment < s->count && !err; segment++)
		if (sbdpd_error_has(s, segment))
			add_segment(cross, &m, segment);
	sbdpd_envelopes_release(&m.envelopes);
	free(m.table);
	return err;
}

void sbdpd_cross_release(struct sbdpd_cross *cross)
{
	free(cross->group[0].sums);
}

double complex sbdpd_cross_turn(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
				const struct sbdpd_candidate *candidate)
{
	const struct sbdpd_segments *s = cross->segments;
	double cycles = group->hz / s->layout->plan->dac_rate_hz;

	if (candidate->band < SBDPD_IMAGE) {
		if (group->zone < 0 || s->layout->zone[group->zone].band != candidate->band)
			return 0;
		cycles = (group->hz - sbdpd_range_centre(s->layout->zone[group->zone].carriers)) /
			 ((double)s->working.size * s->bin_hz);
	}
	return candidate->term.delay ? cexp(-2 * M_PI * I * cycles * candidate->term.delay) : 1;
}

double sbdpd_cross_left(const struct sbdpd_cross *cross, const struct sbdpd_group *group,
			const double complex *change)
{
	double complex share[SBDPD_MAX_SIGNALS] = { 0 }, power = 0;

	share[cross->error] = 1;
	for (size_t n = 0; n < cross->catalogue->count; n++) {
		const struct sbdpd_candidate *candidate = &cross->catalogue->candidate[n];

		if (change[n])
			share[candidate->signal] += change[n] *
						    sbdpd_cross_turn(cross, group, candidate);
	}
	for (size_t i = 0; i <= cross->error; i++)
		for (size_t j = 0; j <= i && share[i]; j++)
			power += (j < i ? 2 : 1) * conj(share[i]) * share[j] *
				 sbdpd_cross_at(cross, group, i, j);
	return fmax(creal(power), 0);
}
