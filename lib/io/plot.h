/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the two ways of drawing a plot share. */
#ifndef SBDPD_IO_PLOT_H
#define SBDPD_IO_PLOT_H

#include <stdbool.h>

#include <sbdpd/plot.h>

/**
 * struct sbdpd_series - one call's worth of points
 * @label: valid UTF-8 without control characters, like every text in a plot
 * @style: how it is drawn
 * @span: it is a stretch from x[0] to x[1], and has no y
 * @shade: counts the different labels among the limits, or else among the other series
 * @first: no earlier series has its label, so it goes into the legend
 * @x: the points
 * @y: likewise
 * @count: how many
 * @next: the one added after it
 */
struct sbdpd_series {
	char *label;
	enum sbdpd_plot_style style;
	bool span;
	unsigned int shade;
	bool first;
	double *x;
	double *y;
	size_t count;
	struct sbdpd_series *next;
};

struct sbdpd_plot {
	char *title;
	char *x_label;
	char *y_label;
	struct sbdpd_series *series;
	double floor;
	bool failed;
};

#define sbdpd_for_each_series(s, plot) \
	for (const struct sbdpd_series *(s) = (plot)->series; (s); (s) = (s)->next)

/* From @min to @max, with a tick at each multiple of @step. */
struct sbdpd_axis {
	double min;
	double max;
	double step;
};

/* Fits axes with at most so many steps around the points. Fails for a plot that did. */
int sbdpd_plot_axes(const struct sbdpd_plot *plot, unsigned int x_steps, unsigned int y_steps,
		    struct sbdpd_axis *x, struct sbdpd_axis *y);

/* Where @value lies on @axis, held to 0 ... 1. */
double sbdpd_axis_share(const struct sbdpd_axis *axis, double value);
/* The value of tick @index, counted from 0; NAN past the last. */
double sbdpd_axis_tick(const struct sbdpd_axis *axis, unsigned int index);

/* Whether point @index is drawn. A limit may run to infinity. */
bool sbdpd_series_has(const struct sbdpd_series *series, size_t index);

#endif
