// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <math.h>
#include <string.h>

#include "io/output.h"
#include "io/plot.h"

/* The frame, in pixels. The legend's rows make the picture taller. */
#define WIDTH		880
#define LEFT		72
#define RIGHT		856
#define TOP		60
#define BOTTOM		400
#define LEGEND_TOP	468
#define LEGEND_ROW	20
#define LEGEND_KEY	34
#define LETTER		7.2

/* Okabe and Ito's colours, which most colour-blind readers can tell apart. */
static const char *const colours[] = {
	"#999999", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#000000", "#8c510a",
};

static const char *const limit_dashes[] = { "8 4", "2 3", "10 3 2 3" };

#define PICK(table, index) ((table)[(index) % (sizeof(table) / sizeof(*(table)))])

struct canvas {
	struct sbdpd_output *out;
	struct sbdpd_axis x;
	struct sbdpd_axis y;
};

static double across(const struct canvas *canvas, double x)
{
	return LEFT + (RIGHT - LEFT) * sbdpd_axis_share(&canvas->x, x);
}

static double down(const struct canvas *canvas, double y)
{
	return BOTTOM - (BOTTOM - TOP) * sbdpd_axis_share(&canvas->y, y);
}

static void put_escaped(const struct canvas *canvas, const char *text)
{
	while (*text) {
		size_t plain = strcspn(text, "<>&");

		sbdpd_output_write(canvas->out, text, plain);
		text += plain;
		if (*text)
			sbdpd_output_printf(canvas->out, "&#%d;", *text++);
	}
}

static void put_text(const struct canvas *canvas, double x, double y, const char *attributes,
		     const char *text)
{
	sbdpd_output_printf(canvas->out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
	put_escaped(canvas, text);
	sbdpd_output_printf(canvas->out, "</text>\n");
}

static void put_grid(const struct canvas *canvas)
{
	for (unsigned int i = 0; !isnan(sbdpd_axis_tick(&canvas->x, i)); i++) {
		double tick = sbdpd_axis_tick(&canvas->x, i), x = across(canvas, tick);

		sbdpd_output_printf(canvas->out, "<path d=\"M%.1f %dV%d\" stroke=\"#ddd\"/>", x,
				    TOP, BOTTOM);
		sbdpd_output_printf(canvas->out,
				    "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%.9g</text>\n",
				    x, BOTTOM + 18, tick);
	}
	for (unsigned int i = 0; !isnan(sbdpd_axis_tick(&canvas->y, i)); i++) {
		double tick = sbdpd_axis_tick(&canvas->y, i), y = down(canvas, tick);

		sbdpd_output_printf(canvas->out, "<path d=\"M%d %.1fH%d\" stroke=\"#ddd\"/>", LEFT,
				    y, RIGHT);
		sbdpd_output_printf(canvas->out,
				    "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.9g</text>\n",
				    LEFT - 6, y + 4, tick);
	}
}

static void put_span(const struct canvas *canvas, const struct sbdpd_series *span)
{
	double from = across(canvas, span->x[0]), to = across(canvas, span->x[1]);

	if (to <= from)
		return;
	sbdpd_output_printf(canvas->out, "<path d=\"M%.1f %dH%.1fV%dH%.1fz\" fill=\"#eef2f7\"/>",
			    from, TOP, to, BOTTOM, from);
	put_text(canvas, (from + to) / 2, TOP - 6, "text-anchor=\"middle\" font-size=\"12\"",
		 span->label);
}

/* Opens a path in the series' colour, up to where its points go. */
static void open_path(const struct canvas *canvas, const struct sbdpd_series *series, double width)
{
	sbdpd_output_printf(canvas->out, "<path fill=\"none\" stroke-width=\"%g\" ", width);
	if (series->style == SBDPD_PLOT_LIMIT)
		sbdpd_output_printf(canvas->out, "stroke=\"#d00000\" stroke-dasharray=\"%s\" d=\"",
				    PICK(limit_dashes, series->shade));
	else
		sbdpd_output_printf(canvas->out, "stroke=\"%s\" stroke-linecap=\"round\" d=\"",
				    PICK(colours, series->shade));
}

/* The first spectrum is the one to compare with, so it has to show from under the others. */
static double line_width(const struct sbdpd_series *series)
{
	if (series->style != SBDPD_PLOT_LINE || series->shade)
		return 1.5;
	while (series && !(series->style == SBDPD_PLOT_LINE && series->shade))
		series = series->next;
	return series ? 4 : 1.5;
}

static void put_points(const struct canvas *canvas, const struct sbdpd_series *series, bool dots)
{
	open_path(canvas, series, dots ? 6 : line_width(series));
	for (size_t i = 0; i < series->count; i++) {
		double x = across(canvas, series->x[i]), y = down(canvas, series->y[i]);

		if (!sbdpd_series_has(series, i))
			continue;
		/* A line of no length from a point to itself shows as a dot. */
		if (dots || !i || !sbdpd_series_has(series, i - 1))
			sbdpd_output_printf(canvas->out, "M%.1f %.1f", x, y);
		sbdpd_output_printf(canvas->out, " %.1f %.1f", x, y);
	}
	sbdpd_output_printf(canvas->out, "\"/>\n");
}

/* Returns the picture's height. With a NULL @canvas it only measures. */
static int put_legend(const struct canvas *canvas, const struct sbdpd_plot *plot)
{
	double x = LEFT;
	int y = LEGEND_TOP;

	sbdpd_for_each_series(series, plot) {
		double width = LEGEND_KEY + LETTER * (double)strlen(series->label) + 24;

		if (!series->first || !*series->label)
			continue;
		if (x > LEFT && x + width > WIDTH) {
			x = LEFT;
			y += LEGEND_ROW;
		}
		if (canvas) {
			open_path(canvas, series, series->style == SBDPD_PLOT_LIMIT ? 1.5 : 3);
			sbdpd_output_printf(canvas->out, "M%.1f %dh%d\"/>", x, y - 4,
					    LEGEND_KEY - 6);
			put_text(canvas, x + LEGEND_KEY, y, "text-anchor=\"start\"", series->label);
		}
		x += width;
	}
	return y + LEGEND_ROW - 4;
}

static void put_frame(const struct canvas *canvas, const struct sbdpd_plot *plot)
{
	sbdpd_output_printf(canvas->out,
			    "<path d=\"M%d %dH%dV%dH%dz\" fill=\"none\" stroke=\"#444\"/>\n", LEFT,
			    TOP, RIGHT, BOTTOM, LEFT);
	put_text(canvas, WIDTH / 2.0, 26, "text-anchor=\"middle\" font-size=\"16\"", plot->title);
	put_text(canvas, (LEFT + RIGHT) / 2.0, BOTTOM + 40, "text-anchor=\"middle\"",
		 plot->x_label);
	put_text(canvas, -(TOP + BOTTOM) / 2.0, 20,
		 "text-anchor=\"middle\" transform=\"rotate(-90)\"", plot->y_label);
}

static void put_plot(const struct canvas *canvas, const struct sbdpd_plot *plot)
{
	int height = put_legend(NULL, plot);

	sbdpd_output_printf(canvas->out,
			    "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\"",
			    WIDTH, height);
	sbdpd_output_printf(canvas->out, " viewBox=\"0 0 %d %d\" %s>\n<title>", WIDTH, height,
			    "font-family=\"sans-serif\" font-size=\"13\" stroke-linejoin=\"round\"");
	put_escaped(canvas, plot->title);
	sbdpd_output_printf(canvas->out, "</title>\n<path d=\"M0 0H%dV%dH0z\" fill=\"#fff\"/>\n",
			    WIDTH, height);
	sbdpd_for_each_series(series, plot)
		if (series->span)
			put_span(canvas, series);
	put_grid(canvas);
	sbdpd_for_each_series(series, plot) {
		if (!series->span)
			put_points(canvas, series, false);
		if (series->style == SBDPD_PLOT_POINTS)
			put_points(canvas, series, true);
	}
	put_frame(canvas, plot);
	put_legend(canvas, plot);
	sbdpd_output_printf(canvas->out, "</svg>\n");
}

int sbdpd_plot_save(const struct sbdpd_plot *plot, const char *path)
{
	struct canvas canvas;
	int err = sbdpd_plot_axes(plot, 14, 10, &canvas.x, &canvas.y);

	if (err)
		return err;
	canvas.out = sbdpd_output_open(path);
	if (!canvas.out)
		return -errno;
	put_plot(&canvas, plot);
	err = sbdpd_output_commit(canvas.out);
	sbdpd_output_free(canvas.out);
	return err;
}
