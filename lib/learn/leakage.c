// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Checks what reaches the receiver with the coupler unplugged. That the carriers are not found
 * proves nothing, so a pass rests on all the power around each, whatever its source.
 */
#include "core/error.h"
#include "learn/acquire.h"
#include "learn/calibration.h"
#include "learn/capture.h"
#include "learn/feedback.h"
#include "learn/findings.h"

#define MOST_LEAKAGE_DB	(-40)
/* Clipping takes next to no power below this share. */
#define FEW_CLIPPED	0.01

static double power_without_dc(const struct sbdpd_capture *capture)
{
	const float complex *y = (const float complex *)capture->observation;
	double count = (double)capture->observed_samples, power = 0;
	double complex mean = 0;

	for (size_t n = 0; n < capture->observed_samples; n++)
		mean += y[n] / count;
	for (size_t n = 0; n < capture->observed_samples; n++)
		power += sbdpd_norm(y[n] - (float complex)mean) / count;
	return power;
}

/* The most power that can have arrived, or INFINITY if the capture does not tell. */
static double most_power(const struct sbdpd_capture *capture, const struct sbdpd_place *place)
{
	double full_scale, lsb = sbdpd_feedback_lsb(capture);
	double edge_hz = fabs(place->centre_hz - capture->centre_hz) + place->width_hz / 2;

	if (edge_hz > 0.45 * capture->rate_hz ||
	    sbdpd_feedback_clipped(capture, &full_scale) > FEW_CLIPPED)
		return INFINITY;
	/* Half a step on I and on Q may have been rounded away. */
	return power_without_dc(capture) + lsb * lsb / 2;
}

/* Wide enough for a receiver that is off frequency. */
static struct sbdpd_capture_request request_for(const struct sbdpd_probe *probe,
						unsigned int carrier)
{
	struct sbdpd_plan plan = *probe->plan;

	plan.offset_hz[0] = probe->plan->offset_hz[carrier];
	plan.offset_hz[1] = probe->plan->offset_hz[!carrier];
	return sbdpd_acquisition_request(&plan, SBDPD_IM3_UPPER, probe->duration_s);
}

/* Tries until a capture is of use. Returns an &enum sbdpd_trouble or an error. */
static int capture_carrier(struct sbdpd_checkup *found, struct sbdpd_probe *probe,
			   unsigned int carrier, struct sbdpd_capture *capture)
{
	int result;

	do {
		result = sbdpd_capture_record(capture, probe->radio, request_for(probe, carrier));
		if (!result && sbdpd_feedback_silent(capture))
			result = SBDPD_TROUBLE_SILENT;
		if (result >= 0 && result != SBDPD_TROUBLE_NO_STREAM) {
			found->figure[SBDPD_FIGURE_CAPTURES]++;
			found->figure[SBDPD_FIGURE_BROKEN_CAPTURES] += capture->flags != 0;
		}
	} while (sbdpd_probe_count(probe, result) > 0 && !sbdpd_probe_gives_up(probe));
	return result;
}

/* Sets @bound to the most that the loop's power gain can be, in the receiver's @unit. */
static int bound_gain(struct sbdpd_checkup *found, struct sbdpd_probe *probe, double *bound,
		      double *unit)
{
	*bound = 0;
	for (unsigned int c = 0; c < 2; c++) {
		struct sbdpd_place place = sbdpd_carrier_place(probe->plan, c, &probe->tuning);
		struct sbdpd_carrier_stats stats;
		struct sbdpd_capture capture;
		int result = capture_carrier(found, probe, c, &capture) ?:
			     sbdpd_carrier_stats(&stats, NULL, probe->plan, &capture);

		if (result)
			return result;
		if (sbdpd_carriers_silent(&stats))
			return SBDPD_TROUBLE_NO_CARRIERS;
		sbdpd_probe_note_carriers(probe, &stats);
		*unit = sbdpd_capture_unit(&capture);
		found->figure[SBDPD_FIGURE_RATE_HZ] = capture.rate_hz;
		/* The receiver may have listened between two bursts. */
		*bound = sbdpd_probe_has_bursts(probe) ? INFINITY :
			 fmax(*bound, most_power(&capture, &place) / stats.power[c]);
	}
	return 0;
}

static int examine(struct sbdpd_checkup *found, struct sbdpd_probe *probe, double gain_db)
{
	double *leakage_db = &found->figure[SBDPD_FIGURE_LEAKAGE_DB];
	double bound, unit = 1, power_gain = 0;
	int result = bound_gain(found, probe, &bound, &unit);

	sbdpd_findings_add(found, SBDPD_FAULT_GAPS, found->figure[SBDPD_FIGURE_BROKEN_CAPTURES]);
	if (result)
		return result;
	gain_db += sbdpd_db(unit * unit);
	*leakage_db = sbdpd_db(bound) - gain_db;
	if (*leakage_db <= MOST_LEAKAGE_DB)
		return 0;
	result = sbdpd_calibrate_carriers(probe, SBDPD_IM3_UPPER, &power_gain);
	if (power_gain)
		power_gain = fmax(probe->carrier_gain[0], probe->carrier_gain[1]);
	if (sbdpd_db(power_gain) - gain_db > MOST_LEAKAGE_DB) {
		*leakage_db = sbdpd_db(power_gain) - gain_db;
		sbdpd_findings_add(found, SBDPD_FAULT_LEAKAGE, true);
	} else {
		sbdpd_findings_add(found, SBDPD_FAULT_MASKED, true);
	}
	return result;
}

struct sbdpd_checkup *sbdpd_checkup_new_leakage(struct sbdpd_radio *radio, double gain_db)
{
	struct sbdpd_checkup *found = sbdpd_findings_new();
	struct sbdpd_probe probe;
	int err = found ? 0 : -ENOMEM;

	if (!err && !isfinite(gain_db))
		err = sbdpd_fail(EINVAL, "the loop's gain with the coupler must be a number of dB");
	err = err ?: sbdpd_probe_init(&probe, radio, NULL, 0) ?:
	      sbdpd_findings_explain(found, examine(found, &probe, gain_db));
	return sbdpd_findings_finish(found, err);
}
