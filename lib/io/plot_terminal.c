// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "io/plot.h"

/* The columns that the y axis takes. */
#define MARGIN		8
#define MAX_COLUMNS	240
#define MAX_ROWS	60

static const char fills[] = ".#o+x*";

struct screen {
	struct sbdpd_axis x;
	struct sbdpd_axis y;
	int columns;
	int rows;
	char cell[MAX_ROWS][MAX_COLUMNS];
};

static char symbol(const struct sbdpd_series *series)
{
	if (series->style == SBDPD_PLOT_LIMIT)
		return '-';
	return fills[series->shade % (sizeof(fills) - 1)];
}

static int column_of(const struct screen *screen, double x)
{
	return (int)lround(sbdpd_axis_share(&screen->x, x) * (screen->columns - 1));
}

/* Counted from the bottom. */
static int row_of(const struct screen *screen, double y)
{
	return (int)lround(sbdpd_axis_share(&screen->y, y) * (screen->rows - 1));
}

static void draw(struct screen *screen, const struct sbdpd_series *series)
{
	for (size_t i = 0; i < series->count; i++) {
		size_t before = i && sbdpd_series_has(series, i - 1) ? i - 1 : i;
		int from = column_of(screen, series->x[before]);
		int to = column_of(screen, series->x[i]);
		double slope = (series->y[i] - series->y[before]) / fmax(1, abs(to - from));

		if (!sbdpd_series_has(series, i) ||
		    (series->style == SBDPD_PLOT_LIMIT && from == to))
			continue;
		for (int step = 0; step <= abs(to - from); step++) {
			int top = row_of(screen, series->y[i] - slope * step);
			int row = series->style == SBDPD_PLOT_LIMIT ? top : 0;

			while (row <= top)
				screen->cell[row++][to > from ? to - step : to + step] =
					symbol(series);
		}
	}
}

/* Centres @text on @column of @line, unless it would touch what is there. */
static void place(char *line, int columns, int column, const char *text)
{
	int length = (int)strlen(text);
	int start = (int)fmax(0, fmin(column - (length - 1) / 2.0, columns - length));
	int before = start > 0, after = start + length < columns;

	if (length > columns || (int)strspn(line + start - before, " ") < before + length + after)
		return;
	for (int i = 0; i < length; i++)
		line[start + i] = text[i];
}

static void put_line(FILE *out, const char *margin, const char *line, int length)
{
	while (length && line[length - 1] == ' ')
		length--;
	if (length || *margin)
		fprintf(out, "%*s%.*s\n", MARGIN, margin, length, line);
}

static void put_rows(FILE *out, const struct screen *screen)
{
	for (int row = screen->rows; row--;) {
		char margin[32] = "|";

		for (unsigned int i = 0; !isnan(sbdpd_axis_tick(&screen->y, i)); i++)
			if (row_of(screen, sbdpd_axis_tick(&screen->y, i)) == row)
				snprintf(margin, sizeof(margin), "%.4g +",
					 sbdpd_axis_tick(&screen->y, i));
		put_line(out, margin, screen->cell[row], screen->columns);
	}
}

static void put_spans(FILE *out, const struct screen *screen, const struct sbdpd_plot *plot)
{
	char line[MAX_COLUMNS + 1] = "";

	memset(line, ' ', screen->columns);
	sbdpd_for_each_series(series, plot)
		if (series->span && series->x[1] > screen->x.min && series->x[0] < screen->x.max)
			place(line, screen->columns, (column_of(screen, series->x[0]) +
						      column_of(screen, series->x[1])) / 2,
			      series->label);
	put_line(out, "", line, screen->columns);
}

static void put_x_axis(FILE *out, const struct screen *screen)
{
	char rule[MAX_COLUMNS], numbers[MAX_COLUMNS + 1] = "", number[32];

	memset(rule, '-', screen->columns);
	memset(numbers, ' ', screen->columns);
	for (unsigned int i = 0; !isnan(sbdpd_axis_tick(&screen->x, i)); i++) {
		double tick = sbdpd_axis_tick(&screen->x, i);

		rule[column_of(screen, tick)] = '+';
		snprintf(number, sizeof(number), "%.9g", tick);
		place(numbers, screen->columns, column_of(screen, tick), number);
	}
	put_line(out, "+", rule, screen->columns);
	put_line(out, "", numbers, screen->columns);
}

static void put_legend(FILE *out, const struct screen *screen, const struct sbdpd_plot *plot)
{
	int used = fprintf(out, "%*s%s", MARGIN, "", plot->x_label);

	sbdpd_for_each_series(series, plot) {
		if (!series->first || !*series->label)
			continue;
		if (used + 5 + (int)strlen(series->label) > MARGIN + screen->columns)
			used = fprintf(out, "\n%*s", MARGIN - 3, "") - 1;
		used += fprintf(out, "   %c %s", symbol(series), series->label);
	}
	fputc('\n', out);
}

char *sbdpd_plot_text(const struct sbdpd_plot *plot, unsigned int columns, unsigned int rows)
{
	struct screen screen = {
		.columns = (int)fmin(fmax(columns, 40), MAX_COLUMNS) - MARGIN,
		.rows = (int)fmin(fmax(rows, 4), MAX_ROWS),
	};
	char *text = NULL;
	size_t size;
	FILE *out;

	if (sbdpd_plot_axes(plot, screen.columns / 7, screen.rows / 2, &screen.x, &screen.y))
		return NULL;
	memset(screen.cell, ' ', sizeof(screen.cell));
	sbdpd_for_each_series(series, plot)
		draw(&screen, series);
	out = open_memstream(&text, &size);
	if (out) {
		fprintf(out, "%s%s%s\n", plot->title, *plot->title ? ": " : "", plot->y_label);
		put_spans(out, &screen, plot);
		put_rows(out, &screen);
		put_x_axis(out, &screen);
		put_legend(out, &screen, plot);
		if (!fclose(out) && text)
			return text;
	}
	free(text);
	sbdpd_no_memory();
	return NULL;
}
