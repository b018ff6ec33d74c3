/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of an emission mask, as it is written. */
#ifndef SBDPD_IO_MASK_TEXT_H
#define SBDPD_IO_MASK_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define SBDPD_MAX_MASK_ROWS 256

enum sbdpd_mask_centre { SBDPD_ON_CARRIERS, SBDPD_ON_OFFSET, SBDPD_ON_RADIO_FREQUENCY };

/* The level runs from @level_db[0] at @from_hz to @level_db[1] at @to_hz, which is higher. */
struct sbdpd_mask_row {
	double from_hz;
	double to_hz;
	double level_db[2];
	double bandwidth_hz;
	bool in_dbc;
	bool as_written;
	bool mirrored;
};

struct sbdpd_mask_text {
	enum sbdpd_mask_centre centre;
	double centre_hz;
	size_t count;
	struct sbdpd_mask_row row[SBDPD_MAX_MASK_ROWS];
};

/* Fills a zeroed @mask with at least one row. Returns 0, or a negative errno value. */
int sbdpd_mask_text_read(struct sbdpd_mask_text *mask, const char *path);

#endif
