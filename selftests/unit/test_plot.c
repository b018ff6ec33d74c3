// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sbdpd/plot.h>

#include "setup.h"

static const char *svg_of(const struct sbdpd_plot *plot)
{
	static char text[1 << 16];
	FILE *file;

	ASSERT_EQ(sbdpd_plot_save(plot, "plot.svg"), 0);
	file = fopen("plot.svg", "r");
	ASSERT_NE(NULL, file);
	text[fread(text, 1, sizeof(text) - 1, file)] = 0;
	fclose(file);
	ASSERT_CONTAINS(text, "</svg>\n");
	ASSERT_TRUE(!strstr(text, "nan") && !strstr(text, "inf"));
	return text;
}

static int occurrences(const char *text, const char *part)
{
	int count = 0;

	for (text = strstr(text, part); text; text = strstr(text + 1, part))
		count++;
	return count;
}

static struct sbdpd_plot *spectrum(void)
{
	struct sbdpd_plot *plot = sbdpd_plot_new("Spurs", "Offset (MHz)", "Level (dBm)");

	sbdpd_plot_add(plot, "before", SBDPD_PLOT_LINE, (double[]){ 0, 2, 3, 8, 10 },
		       (double[]){ -12, -12, NAN, -12, -12 }, 5);
	sbdpd_plot_add(plot, "after", SBDPD_PLOT_LINE, (double[]){ 0, 2 },
		       (double[]){ -50, -50 }, 2);
	sbdpd_plot_add(plot, "after", SBDPD_PLOT_LINE, (double[]){ 8, 10 },
		       (double[]){ -300, -300 }, 2);
	sbdpd_plot_add_limit(plot, "limit", -INFINITY, INFINITY, -20);
	sbdpd_plot_add_span(plot, "im3+", 8, 10);
	sbdpd_plot_set_floor(plot, -60);
	return plot;
}

TEST_F(unit, svg_puts_points_gaps_and_the_limit_where_they_belong)
{
	struct sbdpd_plot *plot = spectrum();
	const char *svg = svg_of(plot);

	/* The frame runs from 72 to 856 for 0 to 10, and from 400 to 60 for -60 to -10. */
	ASSERT_CONTAINS(svg,
			"d=\"M72.0 73.6 72.0 73.6 228.8 73.6M699.2 73.6 699.2 73.6 856.0 73.6\"");
	ASSERT_CONTAINS(svg, "stroke-dasharray=\"8 4\" d=\"M72.0 128.0 72.0 128.0 856.0 128.0\"");
	ASSERT_CONTAINS(svg, "M699.2 400.0");
	ASSERT_CONTAINS(svg, ">Offset (MHz)<");
	ASSERT_CONTAINS(svg, ">Level (dBm)<");
	ASSERT_CONTAINS(svg, ">im3+<");
	ASSERT_EQ(occurrences(svg, ">after<"), 1);
	sbdpd_plot_free(plot);
}

TEST_F(unit, the_terminal_fills_each_series_from_below)
{
	struct sbdpd_plot *plot = spectrum();
	char *text = sbdpd_plot_text(plot, 40, 7);

	ASSERT_CONTAINS(text, "Spurs: Level (dBm)\n"
			      "                                  im3+\n"
			      "     0 +\n"
			      "       |.......                  .......\n"
			      "   -20 +--------------------------------\n"
			      "       |.......                  .......\n"
			      "   -40 +.......                  .......\n"
			      "       |#######                  .......\n"
			      "   -60 +#######                  #######\n"
			      "       ++---------------+--------------+\n"
			      "        0               5             10\n");
	ASSERT_CONTAINS(text, "# after");
	free(text);
	sbdpd_plot_free(plot);
}

TEST_F(unit, text_stays_text)
{
	const char *label = "<b>&\x1b[2J\xff\xef\xbf\xbf%n";
	struct sbdpd_plot *plot = sbdpd_plot_new(label, label, label);
	const char *svg;
	char *text;

	sbdpd_plot_add(plot, label, SBDPD_PLOT_POINTS, (double[]){ 0, 1 }, (double[]){ 0, 1 }, 2);
	sbdpd_plot_add_span(plot, label, 0, 1);
	svg = svg_of(plot);
	ASSERT_EQ(occurrences(svg, ">&#60;b&#62;&#38; [2J\ufffd\ufffd%n<"), 6);
	text = sbdpd_plot_text(plot, 80, 8);
	ASSERT_TRUE(text && !strchr(text, '\x1b'));
	free(text);
	sbdpd_plot_free(plot);
}

TEST_F(unit, empty_flat_and_wild_series_still_draw)
{
	static const double values[] = { NAN, 0, 1e-320, -1e99, INFINITY, 1e308 };

	for (size_t i = 0; i < sizeof(values) / sizeof(*values); i++) {
		struct sbdpd_plot *plot = sbdpd_plot_new("", "", "");
		char *text;

		sbdpd_plot_add(plot, "", SBDPD_PLOT_POINTS, values, values, i);
		sbdpd_plot_add_limit(plot, "limit", 0, 1, values[i]);
		svg_of(plot);
		text = sbdpd_plot_text(plot, 1000 * i, 1000 * i);
		ASSERT_NE(NULL, text);
		free(text);
		sbdpd_plot_free(plot);
	}
	ASSERT_EQ(sbdpd_plot_save(NULL, "plot.svg"), -ENOMEM);
}

TEST_HARNESS_MAIN
