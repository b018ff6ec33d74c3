// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "core/error.h"
#include "dsp/least_squares.h"
#include "dsp/vector.h"
#include "learn/gram.h"
#include "learn/whole/normal.h"

#define EPSILON		0.03
#define LINEAR		SBDPD_LINEAR_TERMS

/* The linear response's own equations: u times each shape, against those, Phi and E. */
struct linear {
	double complex gram[LINEAR * LINEAR];
	double complex with[SBDPD_MAX_CANDIDATES + 1][LINEAR];
};

int sbdpd_normal_init(struct sbdpd_normal *normal, size_t size)
{
	*normal = (struct sbdpd_normal){ size, .gram = calloc(size * size, sizeof(*normal->gram)) };
	return normal->gram ? 0 : sbdpd_no_memory();
}

void sbdpd_normal_release(struct sbdpd_normal *normal)
{
	free(normal->gram);
	normal->gram = NULL;
}

static void add_linear(struct linear *linear, const struct sbdpd_cross *cross,
		       const struct sbdpd_group *g, const double complex *turn, double weight)
{
	const struct sbdpd_segments *s = cross->segments;
	size_t size = cross->catalogue->count;
	double shape[LINEAR];

	sbdpd_linear_shapes(shape, sbdpd_segments_bins(s, s->layout->zone[g->zone].carriers),
			    (double)(g->bins.first + g->bins.end - 1) / 2);
	for (size_t k = 0; k < LINEAR; k++)
		for (size_t l = 0; l <= k; l++)
			linear->gram[k * LINEAR + l] += weight * shape[k] * shape[l] *
							sbdpd_cross_at(cross, g, 0, 0);
	for (size_t n = 0; n <= size; n++) {
		size_t signal = n < size ? cross->catalogue->candidate[n].signal : cross->error;
		double complex sum = weight * turn[n] * sbdpd_cross_at(cross, g, 0, signal);

		if (n == size)
			sum += weight * sbdpd_cross_at(cross, g, 0, cross->excess);
		for (size_t k = 0; k < LINEAR && sum; k++)
			linear->with[n][k] += shape[k] * sum;
	}
}

/* Adds to the lower triangle of Phi^H W Phi, and leaves Phi^H W E in the target for now. */
static void add_group(struct sbdpd_normal *normal, struct linear *linear,
		      const struct sbdpd_cross *cross, const struct sbdpd_group *g, double weight)
{
	const struct sbdpd_candidate *candidate = cross->catalogue->candidate;
	double complex turn[SBDPD_MAX_CANDIDATES + 1], row[SBDPD_MAX_SIGNALS];
	size_t reaching[SBDPD_MAX_CANDIDATES], count = 0;

	for (size_t n = 0; n < normal->size; n++) {
		turn[n] = sbdpd_cross_turn(cross, g, &candidate[n]);
		if (turn[n])
			reaching[count++] = n;
	}
	turn[normal->size] = 1;
	for (size_t a = 0; a < count; a++) {
		size_t i = reaching[a];

		for (size_t signal = 0; signal <= cross->error; signal++)
			row[signal] = weight * conj(turn[i]) *
				      sbdpd_cross_at(cross, g, candidate[i].signal, signal);
		for (size_t b = 0; b <= a; b++)
			normal->gram[i * normal->size + reaching[b]] +=
				row[candidate[reaching[b]].signal] * turn[reaching[b]];
		normal->target[i] += row[cross->error] + row[cross->excess];
	}
	normal->error += weight * creal(sbdpd_cross_at(cross, g, cross->error, cross->error));
	if (g->zone >= 0)
		add_linear(&linear[g->zone], cross, g, turn, weight);
}

static double complex dot(const double complex *a, const double complex *b)
{
	double complex sum = 0;

	for (size_t k = 0; k < LINEAR; k++)
		sum += conj(a[k]) * b[k];
	return sum;
}

/* Leaves r + epsilon Phi^H W L Phi w0 in the target, which is what the cost's slope is at s = 0. */
static void project(struct sbdpd_normal *normal, struct linear *linear, unsigned int zone,
		    const double complex *weights, double peak)
{
	double complex injected[LINEAR] = { 0 };
	size_t size = normal->size;

	normal->scale += creal(linear->gram[0]);
	normal->pinned[zone] = EPSILON * creal(linear->gram[0]) * peak * peak;
	for (size_t k = 0; k < LINEAR; k++)
		linear->gram[k * LINEAR + k] += 1e-9 * normal->scale;
	if (!normal->pinned[zone] || sbdpd_cholesky(linear->gram, LINEAR, 1e-7))
		return;
	for (size_t n = 0; n <= size; n++) {
		if (n < size)
			normal->along[n] += EPSILON * conj(linear->with[n][0]) * peak;
		sbdpd_solve_lower(linear->gram, LINEAR, linear->with[n]);
		for (size_t k = 0; k < LINEAR && n < size; k++)
			injected[k] += linear->with[n][k] * weights[n];
	}
	for (size_t i = 0; i < size; i++) {
		if (!dot(linear->with[i], linear->with[i]))
			continue;
		for (size_t j = 0; j <= i; j++)
			normal->gram[i * size + j] -= (1 - EPSILON) *
						      dot(linear->with[i], linear->with[j]);
		normal->target[i] += EPSILON * dot(linear->with[i], injected) -
				     dot(linear->with[i], linear->with[size]);
	}
}

/* E's density where the third-order product is, which is where most weights act. */
static double find_chance(const struct sbdpd_cross *cross, double in_channel)
{
	double sum = 0, total = 1e-60;

	for (const struct sbdpd_group *g = cross->group; g < cross->group + cross->groups; g++) {
		double weight = g->channel < 0 ? 1 : in_channel;
		double share = weight * creal(sbdpd_cross_at(cross, g, 1, 1) -
					      pow(cabs(sbdpd_cross_at(cross, g, 0, 1)), 2) /
					      (sbdpd_cross_at(cross, g, 0, 0) + 1e-60));

		sum += share * weight *
		       creal(sbdpd_cross_at(cross, g, cross->error, cross->error)) /
		       (double)(g->bins.end - g->bins.first);
		total += share;
	}
	return sum / total / (double)cross->rows;
}

int sbdpd_normal_make(struct sbdpd_normal *normal, const struct sbdpd_cross *cross,
		      const double complex *weights, const uint32_t *peak, double in_channel)
{
	const struct sbdpd_layout *layout = cross->segments->layout;
	struct linear *linear = calloc(2, sizeof(*linear));
	size_t size = normal->size;

	if (!linear)
		return sbdpd_no_memory();
	for (const struct sbdpd_group *g = cross->group; g < cross->group + cross->groups; g++)
		add_group(normal, linear, cross, g, g->channel < 0 ? 1 : in_channel);
	for (unsigned int z = 0; z < layout->zones; z++)
		project(normal, &linear[z], z, weights,
			peak[sbdpd_peak_index(layout->plan, layout->zone[z].band)] /
			(double)SBDPD_FULL_SCALE);
	free(linear);
	for (size_t i = 0; i < size; i++)
		for (size_t j = 0; j < i; j++)
			normal->gram[j * size + i] = conj(normal->gram[i * size + j]);
	for (size_t i = 0; i < size; i++) {
		normal->target[i] *= -1;
		for (size_t j = 0; j < size; j++)
			normal->target[i] += normal->gram[i * size + j] * weights[j];
	}
	normal->chance = find_chance(cross, in_channel);
	return 0;
}

void sbdpd_normal_mix(struct sbdpd_normal *normal, double keep, const struct sbdpd_normal *more,
		      double share)
{
	for (size_t n = 0; n < normal->size * normal->size; n++)
		normal->gram[n] = keep * normal->gram[n] + share * more->gram[n];
	for (size_t n = 0; n < normal->size; n++) {
		normal->target[n] = keep * normal->target[n] + share * more->target[n];
		normal->along[n] = keep * normal->along[n] + share * more->along[n];
	}
	for (int z = 0; z < 2; z++)
		normal->pinned[z] = keep * normal->pinned[z] + share * more->pinned[z];
	normal->scale = keep * normal->scale + share * more->scale;
	normal->error = keep * normal->error + share * more->error;
	normal->chance = keep * keep * normal->chance + share * share * more->chance;
}

void sbdpd_normal_rescale(struct sbdpd_normal *normal, const double *growth)
{
	for (size_t i = 0; i < normal->size; i++) {
		for (size_t j = 0; j < normal->size; j++)
			normal->gram[i * normal->size + j] *= growth[i] * growth[j];
		normal->target[i] *= growth[i];
		normal->along[i] *= growth[i];
	}
}

double sbdpd_normal_power(const struct sbdpd_normal *normal, const double complex *weights)
{
	return sbdpd_gram_power(normal->gram, normal->size, weights);
}
