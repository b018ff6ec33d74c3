// SPDX-License-Identifier: LGPL-2.1-or-later
/* Measures spurs, and changes nothing but the pilot while it does. */
#include <stdlib.h>

#include "core/error.h"
#include "learn/loop.h"
#include "learn/sample.h"
#include "learn/views.h"
#include "learn/whole/sweep.h"

/* A recording is surveyed on up to so many stretches, and a live signal for so many captures. */
#define RECORDED_PASSES	8
#define LIVE_PASSES	3

struct sbdpd_meter {
	struct sbdpd_bands bands;
	struct sbdpd_sweep *sweep;
};

struct sbdpd_meter *sbdpd_meter_new_flags(struct sbdpd_radio *radio,
					  const struct sbdpd_limits *limits, double duration_s,
					  uint32_t flags)
{
	struct sbdpd_learn_options options = {
		.mask = sbdpd_plan_bands(sbdpd_radio_plan(radio)),
		.flags = flags | SBDPD_LEARN_WATCH_LIMITS,
		.capture_s = duration_s,
		.limits = limits,
	};
	struct sbdpd_meter *meter = calloc(1, sizeof(*meter));
	int err = meter ? sbdpd_bands_init(&meter->bands, radio, &options, false) :
			  sbdpd_no_memory();

	if (!err)
		return meter;
	sbdpd_meter_free(meter);
	errno = -err;
	return NULL;
}

void sbdpd_meter_free(struct sbdpd_meter *meter)
{
	if (!meter)
		return;
	sbdpd_sweep_free(meter->sweep);
	sbdpd_bands_release(&meter->bands);
	free(meter);
}

static int measure_band(struct sbdpd_bands *bands, unsigned int band)
{
	int result = sbdpd_sample_level(bands, band, true);

	return result > 0 ? sbdpd_trouble_fail(result, band) : result;
}

static int begin(struct sbdpd_bands *bands, unsigned int band)
{
	int result = sbdpd_sample_begin(bands, band);

	return result > 0 ? sbdpd_trouble_fail(result, band) : result;
}

int sbdpd_meter_measure(struct sbdpd_meter *meter, uint32_t mask)
{
	struct sbdpd_bands *bands = &meter->bands;
	struct sbdpd_plan plan = *bands->probe.plan;
	struct sbdpd_correction original;
	int err = sbdpd_plan_check(&plan, mask) ?:
		  sbdpd_radio_get_correction(bands->probe.radio, &original) ?:
		  sbdpd_views_admit(bands->options.flags, &original);

	if (err || !mask)
		return err;
	bands->correction = original;
	bands->probe.failures = 0;
	err = begin(bands, (unsigned int)__builtin_ctz(mask));
	if (err)
		return err;
	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++)
		if (mask >> band & 1)
			err = measure_band(bands, band);
	return sbdpd_probe_leave(&bands->probe, &original, err);
}

static int survey(struct sbdpd_sweep *sweep)
{
	int result;

	do {
		if (!sweep->open)
			result = sbdpd_sweep_open(sweep) ?:
				 sbdpd_sweep_start(sweep, sweep->facts.samples ? RECORDED_PASSES :
										 LIVE_PASSES);
		else
			result = sbdpd_sweep_visit(sweep);
	} while (result ? result > 0 && !sbdpd_probe_gives_up(&sweep->bands->probe) :
			  sbdpd_sweep_is_busy(sweep));
	return result > 0 ? sbdpd_trouble_fail(result, sbdpd_sweep_band(sweep)) : result;
}

const struct sbdpd_emissions *sbdpd_meter_survey(struct sbdpd_meter *meter)
{
	struct sbdpd_bands *bands = &meter->bands;
	int err = sbdpd_radio_get_correction(bands->probe.radio, &bands->correction);

	sbdpd_sweep_free(meter->sweep);
	meter->sweep = sbdpd_sweep_new(bands);
	if (!err && !meter->sweep)
		err = -ENOMEM;
	if (!err) {
		meter->sweep->mask = 0;
		meter->sweep->only_looks = true;
		bands->probe.failures = 0;
		err = survey(meter->sweep);
	}
	errno = -err;
	return err ? NULL : &meter->sweep->seen;
}

const struct sbdpd_reading *sbdpd_meter_reading(const struct sbdpd_meter *meter, unsigned int band)
{
	return sbdpd_bands_reading(&meter->bands, band, true);
}

int sbdpd_measure(struct sbdpd_radio *radio, uint32_t mask, double duration_s,
		  struct sbdpd_measurement *measurements)
{
	struct sbdpd_meter *meter = sbdpd_meter_new(radio, NULL, duration_s);
	int err;

	if (!meter)
		return -errno;
	err = sbdpd_meter_measure(meter, mask);

	for (unsigned int band = 0; band < SBDPD_BANDS && !err; band++)
		if (mask >> band & 1)
			measurements[band] = sbdpd_meter_reading(meter, band)->measurement;
	sbdpd_meter_free(meter);
	return err;
}
