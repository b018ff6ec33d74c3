// SPDX-License-Identifier: LGPL-2.1-or-later
/* Turns a mask's rows, with their slopes and their two sides, into flat limits. */
#include <math.h>
#include <stdlib.h>

#include <sbdpd/emission_mask.h>

#include "core/error.h"
#include "io/input.h"
#include "io/mask_text.h"

#define STEP_DB		0.5
#define MAX_LIMITS	2048

struct sbdpd_emission_mask {
	struct sbdpd_mask_text text;
};

#define for_each_row(r, mask) \
	for (const struct sbdpd_mask_row *(r) = (mask)->text.row; \
	     (r) < (mask)->text.row + (mask)->text.count; (r)++)

static size_t steps(const struct sbdpd_mask_row *row)
{
	return (size_t)fmax(ceil(fabs(row->level_db[1] - row->level_db[0]) / STEP_DB), 1);
}

size_t sbdpd_emission_mask_count(const struct sbdpd_emission_mask *mask)
{
	size_t count = 0;

	for_each_row(row, mask)
		count += steps(row) * (row->as_written + row->mirrored);
	return count;
}

struct sbdpd_emission_mask *sbdpd_emission_mask_open(const char *path)
{
	struct sbdpd_emission_mask *mask = calloc(1, sizeof(*mask));
	int err = mask ? sbdpd_mask_text_read(&mask->text, path) : sbdpd_no_memory();

	if (!err && sbdpd_emission_mask_count(mask) > MAX_LIMITS)
		err = sbdpd_fail(EFBIG, "%s: its slopes come to more than the limit of %d steps",
				 sbdpd_input_name(path), MAX_LIMITS);
	if (!err)
		return mask;
	free(mask);
	errno = -err;
	return NULL;
}

void sbdpd_emission_mask_free(struct sbdpd_emission_mask *mask)
{
	free(mask);
}

bool sbdpd_emission_mask_is_relative(const struct sbdpd_emission_mask *mask)
{
	for_each_row(row, mask)
		if (!row->in_dbc)
			return false;
	return true;
}

static double level_at(const struct sbdpd_mask_row *row, double hz)
{
	return row->level_db[0] + (row->level_db[1] - row->level_db[0]) * (hz - row->from_hz) /
				  (row->to_hz - row->from_hz);
}

/*
 * A measurement is held against the level at its own centre. So each step takes a share of the
 * centres, reaches half a bandwidth beyond them, and has the lowest level among them.
 */
static struct sbdpd_limit step_of(const struct sbdpd_mask_row *row, size_t index)
{
	double half_hz = row->bandwidth_hz / 2, pitch_hz, first_hz;

	if (row->level_db[0] == row->level_db[1])
		return (struct sbdpd_limit){
			row->from_hz, row->to_hz, row->level_db[0], row->bandwidth_hz,
		};
	pitch_hz = (row->to_hz - row->from_hz - row->bandwidth_hz) / (double)steps(row);
	first_hz = row->from_hz + half_hz + (double)index * pitch_hz;
	return (struct sbdpd_limit){
		first_hz - half_hz, first_hz + pitch_hz + half_hz,
		fmin(level_at(row, first_hz), level_at(row, first_hz + pitch_hz)),
		row->bandwidth_hz,
	};
}

static struct sbdpd_limit place(struct sbdpd_limit limit, double centre_hz, bool mirrored)
{
	double low_hz = mirrored ? -limit.high_hz : limit.low_hz;
	double high_hz = mirrored ? -limit.low_hz : limit.high_hz;

	limit.low_hz = centre_hz + low_hz;
	limit.high_hz = centre_hz + high_hz;
	return limit;
}

int sbdpd_emission_mask_limits(const struct sbdpd_emission_mask *mask, double centre_hz,
			       double lo_hz, double power_dbm, struct sbdpd_limit *limits)
{
	bool radio = mask->text.centre == SBDPD_ON_RADIO_FREQUENCY;

	if (radio && !lo_hz)
		return sbdpd_fail(EINVAL,
				  "the mask is centred on a radio frequency, so it needs the transmitter's LO");
	if (mask->text.centre != SBDPD_ON_CARRIERS)
		centre_hz = mask->text.centre_hz - (radio ? lo_hz : 0);
	for_each_row(row, mask) {
		for (size_t n = 0; n < steps(row); n++) {
			struct sbdpd_limit step = step_of(row, n);

			step.level_dbm += row->in_dbc ? power_dbm : 0;
			if (row->as_written)
				*limits++ = place(step, centre_hz, false);
			if (row->mirrored)
				*limits++ = place(step, centre_hz, true);
		}
	}
	return 0;
}
