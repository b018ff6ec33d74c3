// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/text.h>

#include "core/error.h"
#include "io/plot.h"

/* Larger values are not drawn, so that no sum or difference overflows. */
#define LARGEST 1e100

/* XML allows neither control characters nor U+FFFE and U+FFFF, and a terminal obeys the first. */
static char *copy_text(const char *text)
{
	char *copy = sbdpd_text_to_utf8(text ? text : "");

	for (unsigned char *c = (unsigned char *)copy; c && *c; c++) {
		if (*c < ' ' || *c == 0x7f)
			*c = ' ';
		else if (c[0] == 0xc2 && c[1] < 0xa0)
			c[1] = 0xa0;
		else if (c[0] == 0xef && c[1] == 0xbf && c[2] > 0xbd)
			c[2] = 0xbd;
	}
	return copy;
}

struct sbdpd_plot *sbdpd_plot_new(const char *title, const char *x_label, const char *y_label)
{
	struct sbdpd_plot *plot = calloc(1, sizeof(*plot));

	if (plot) {
		plot->title = copy_text(title);
		plot->x_label = copy_text(x_label);
		plot->y_label = copy_text(y_label);
		plot->floor = -INFINITY;
		if (plot->title && plot->x_label && plot->y_label)
			return plot;
	}
	sbdpd_plot_free(plot);
	sbdpd_no_memory();
	return NULL;
}

static void free_series(struct sbdpd_series *series)
{
	while (series) {
		struct sbdpd_series *next = series->next;

		free(series->label);
		free(series->x);
		free(series);
		series = next;
	}
}

void sbdpd_plot_free(struct sbdpd_plot *plot)
{
	if (!plot)
		return;
	free_series(plot->series);
	free(plot->title);
	free(plot->x_label);
	free(plot->y_label);
	free(plot);
}

static void append(struct sbdpd_plot *plot, struct sbdpd_series *series)
{
	bool limit = series->style == SBDPD_PLOT_LIMIT;
	struct sbdpd_series **link;

	series->first = !series->span;
	for (link = &plot->series; *link; link = &(*link)->next) {
		const struct sbdpd_series *old = *link;

		if (!series->first || !old->first || (old->style == SBDPD_PLOT_LIMIT) != limit)
			continue;
		series->first = strcmp(old->label, series->label) != 0;
		series->shade = old->shade + series->first;
	}
	*link = series;
}

static void add(struct sbdpd_plot *plot, const char *label, const struct sbdpd_series *like,
		const double *x, const double *y)
{
	struct sbdpd_series *series;

	if (!plot || !like->count)
		return;
	series = malloc(sizeof(*series));
	if (series) {
		*series = *like;
		series->label = copy_text(label);
		series->x = calloc(like->count, 2 * sizeof(*x));
	}
	if (!series || !series->label || !series->x) {
		free_series(series);
		plot->failed = true;
		return;
	}
	series->y = series->x + like->count;
	memcpy(series->x, x, like->count * sizeof(*x));
	memcpy(series->y, y, like->count * sizeof(*y));
	append(plot, series);
}

void sbdpd_plot_add(struct sbdpd_plot *plot, const char *label, enum sbdpd_plot_style style,
		    const double *x, const double *y, size_t count)
{
	add(plot, label, &(struct sbdpd_series){ .style = style, .count = count }, x, y);
}

void sbdpd_plot_add_limit(struct sbdpd_plot *plot, const char *label, double from, double to,
			  double level)
{
	sbdpd_plot_add(plot, label, SBDPD_PLOT_LIMIT, (double[]){ from, to },
		       (double[]){ level, level }, 2);
}

void sbdpd_plot_add_span(struct sbdpd_plot *plot, const char *label, double from, double to)
{
	add(plot, label, &(struct sbdpd_series){ .span = true, .count = 2 },
	    (double[]){ fmin(from, to), fmax(from, to) }, (double[]){ NAN, NAN });
}

void sbdpd_plot_set_floor(struct sbdpd_plot *plot, double level)
{
	if (plot)
		plot->floor = level;
}

bool sbdpd_series_has(const struct sbdpd_series *series, size_t index)
{
	double x = series->x[index];

	return fabs(series->y[index]) < LARGEST &&
	       (fabs(x) < LARGEST || (isinf(x) && series->style == SBDPD_PLOT_LIMIT));
}

static void widen(struct sbdpd_axis *axis, double value)
{
	axis->min = fmin(axis->min, value);
	axis->max = fmax(axis->max, value);
}

/* A step of 1, 2 or 5 times a power of ten. */
static void choose_step(struct sbdpd_axis *axis, unsigned int steps)
{
	double least, decade;

	if (axis->min > axis->max)
		axis->min = axis->max = 0;
	if (axis->max - axis->min <= 1e-9 * fabs(axis->max) + 1 / LARGEST) {
		double room = fmax(1, fabs(axis->max) / 10);

		axis->min -= room;
		axis->max += room;
	}
	least = (axis->max - axis->min) / steps;
	decade = pow(10, floor(log10(least)));
	least /= decade;
	axis->step = decade * (least <= 1 ? 1 : least <= 2 ? 2 : least <= 5 ? 5 : 10);
}

int sbdpd_plot_axes(const struct sbdpd_plot *plot, unsigned int x_steps, unsigned int y_steps,
		    struct sbdpd_axis *x, struct sbdpd_axis *y)
{
	if (!plot || plot->failed)
		return sbdpd_no_memory();
	*x = *y = (struct sbdpd_axis){ INFINITY, -INFINITY, 0 };
	sbdpd_for_each_series(series, plot) {
		for (size_t i = 0; i < series->count; i++) {
			if (!sbdpd_series_has(series, i))
				continue;
			if (series->style != SBDPD_PLOT_LIMIT)
				widen(x, series->x[i]);
			widen(y, fmax(series->y[i], plot->floor));
		}
	}
	choose_step(x, x_steps);
	choose_step(y, y_steps);
	if (y->min != plot->floor && y->min != 0)
		y->min = floor(y->min / y->step - 0.05) * y->step;
	y->max = ceil(y->max / y->step + 0.05) * y->step;
	return 0;
}

double sbdpd_axis_share(const struct sbdpd_axis *axis, double value)
{
	return fmin(1, fmax(0, (value - axis->min) / (axis->max - axis->min)));
}

double sbdpd_axis_tick(const struct sbdpd_axis *axis, unsigned int index)
{
	double multiple = ceil(axis->min / axis->step - 1e-6) + index;

	return multiple <= axis->max / axis->step + 1e-6 ? multiple * axis->step : NAN;
}
