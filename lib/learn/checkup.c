// SPDX-License-Identifier: LGPL-2.1-or-later
/* Checks the feedback: takes the learner's first three steps, and keeps what they showed. */
#include <stdlib.h>

#include "core/error.h"
#include "learn/calibration.h"
#include "learn/findings.h"
#include "learn/loop.h"
#include "learn/sample.h"

#define IM3_BANDS	(1U << SBDPD_IM3_UPPER | 1U << SBDPD_IM3_LOWER)
/* Useful captures of each sub-band. */
#define CAPTURES	2
/* With more of a capture clipped than this, a level is about a dB too low. */
#define SOME_CLIPPED	0.004
#define MOST_NOISE_DBC	(-50)
#define MOST_SPUR_DBC	(-25)
/* A saturated amplifier splatters everywhere, about this far below its spur. */
#define SPLATTER_DB	20

/**
 * struct examination - a checkup under way
 * @bands: the radio
 * @found: the result so far
 * @lead_s: for how long the reference runs before the receiver is started
 * @unit: the receiver's full scale
 * @has_spur: a spur has stood above the noise
 */
struct examination {
	struct sbdpd_bands bands;
	struct sbdpd_checkup *found;
	double lead_s;
	double unit;
	bool has_spur;
};

static void raise_to(struct examination *exam, enum sbdpd_figure figure, double value)
{
	exam->found->figure[figure] = fmax(exam->found->figure[figure], value);
}

static void note_capture(struct examination *exam, const struct sbdpd_visit *visit, int trouble)
{
	const struct sbdpd_capture *capture = &visit->observation.capture;
	double *figure = exam->found->figure;

	if (trouble == SBDPD_TROUBLE_NO_STREAM)
		return;
	figure[SBDPD_FIGURE_CAPTURES]++;
	figure[SBDPD_FIGURE_BROKEN_CAPTURES] += capture->flags ||
						(!trouble && visit->signal.has_gap);
	if (capture->flags)
		return;
	exam->unit = sbdpd_capture_unit(capture);
	figure[SBDPD_FIGURE_RATE_HZ] = capture->rate_hz;
	raise_to(exam, SBDPD_FIGURE_CLIPPED, visit->observation.clipped);
}

/*
 * The receiver started after the lead, and early enough for the reference to outlast it. The
 * observation begins with what was sent one delay before that.
 */
static void note_delay(struct examination *exam, const struct sbdpd_visit *visit)
{
	const struct sbdpd_capture *capture = &visit->observation.capture;
	double first_s = -visit->signal.response.delay_samples / visit->signal.rate_hz;
	double spare_s = (double)visit->observation.reference.count / visit->signal.rate_hz -
			 (double)capture->observed_samples / capture->rate_hz;

	raise_to(exam, SBDPD_FIGURE_LEAST_DELAY_S, fmax(exam->lead_s - first_s, 0));
	raise_to(exam, SBDPD_FIGURE_MOST_DELAY_S, fmax(fmax(spare_s, exam->lead_s) - first_s, 0));
}

/* What saturation leaves looks like noise, so noise that is too high is sought again elsewhere. */
static int note_noise(struct examination *exam, const struct sbdpd_visit *visit)
{
	struct sbdpd_probe *probe = &exam->bands.probe;
	unsigned int band = visit->observation.band;
	double gain = cabs(visit->signal.response.gain), noise = visit->powers.noise;
	int err = 0;

	if (sbdpd_db(noise / visit->powers.carriers) > MOST_NOISE_DBC)
		err = sbdpd_calibrate_noise(probe, band, gain);
	noise = fmin(noise, probe->band[band].scale.most_receiver_noise * visit->signal.width_hz /
			    (gain * gain));
	raise_to(exam, SBDPD_FIGURE_NOISE_DBC, sbdpd_db(noise / visit->powers.carriers));
	return err;
}

static void note_spur(struct examination *exam, struct sbdpd_visit *visit)
{
	const struct sbdpd_correction *correction = &exam->bands.correction;
	unsigned int band = visit->observation.band;
	double carriers = visit->powers.carriers;
	int skew_samples = visit->signal.shift_samples;
	struct sbdpd_equations eq;

	sbdpd_equations_init(&eq, &visit->signal, visit->powers,
			     &exam->bands.probe.band[band].scale, correction, band);
	if (sbdpd_spur_is_below_noise(&eq, visit->observation.on))
		return;
	exam->has_spur = true;
	raise_to(exam, SBDPD_FIGURE_SPUR_DBC, sbdpd_db(eq.uncancelled / carriers));
	sbdpd_findings_add(exam->found, SBDPD_FAULT_SKEW, abs(skew_samples) > SBDPD_MAX_DELAY);
}

/* A stronger pilot is of no use where neither the spur nor steady carriers show. */
static bool is_settled(const struct sbdpd_probe *probe, int result)
{
	if ((result == SBDPD_TROUBLE_NOISE || result == SBDPD_TROUBLE_UNRELATED) &&
	    !probe->locked && !probe->saw_carrier && !sbdpd_probe_has_bursts(probe))
		return true;
	return result < 0 || result == SBDPD_TROUBLE_BELOW_NOISE || sbdpd_probe_gives_up(probe);
}

/* Returns an &enum sbdpd_trouble or an error. */
static int examine_band(struct examination *exam, unsigned int band)
{
	struct sbdpd_bands *bands = &exam->bands;
	unsigned int useful = 0;
	int result;

	do {
		struct sbdpd_visit visit;

		result = sbdpd_loop_observe(bands, band, SBDPD_TO_LEARN, &visit);
		if (result >= 0)
			note_capture(exam, &visit, result);
		if (!result) {
			note_delay(exam, &visit);
			note_spur(exam, &visit);
			result = note_noise(exam, &visit);
			useful++;
		}
		sbdpd_visit_release(&visit);
	} while (useful < CAPTURES && !is_settled(&bands->probe, result));
	if (result == SBDPD_TROUBLE_BELOW_NOISE)
		raise_to(exam, SBDPD_FIGURE_NOISE_DBC, bands->state[band]->report.after.noise_dbc);
	return result;
}

static void note_loop(struct examination *exam, unsigned int band)
{
	const struct sbdpd_probe *probe = &exam->bands.probe;
	const struct sbdpd_probe_band *known = &probe->band[band];
	double *figure = exam->found->figure;

	if (!known->response.gain)
		return;
	figure[SBDPD_FIGURE_GAIN_DB] = sbdpd_db(known->gain_tilt *
						pow(cabs(known->response.gain) / exam->unit, 2));
	figure[SBDPD_FIGURE_OFFSET_HZ] = probe->tuning.offset_hz + known->response.offset_hz;
	figure[SBDPD_FIGURE_CLOCK_PPM] = 1e6 * probe->clock_error;
	sbdpd_findings_add(exam->found, SBDPD_FAULT_INVERTED, probe->tuning.inverted);
}

static void conclude(const struct examination *exam, bool whole)
{
	struct sbdpd_checkup *found = exam->found;
	const double *figure = found->figure;
	double spur_dbc = figure[SBDPD_FIGURE_SPUR_DBC];

	sbdpd_findings_add(found, SBDPD_FAULT_GAPS, figure[SBDPD_FIGURE_BROKEN_CAPTURES]);
	sbdpd_findings_add(found, SBDPD_FAULT_CLIPPING,
			   figure[SBDPD_FIGURE_CLIPPED] > SOME_CLIPPED);
	sbdpd_findings_add(found, SBDPD_FAULT_WEAK,
			   figure[SBDPD_FIGURE_NOISE_DBC] >
			   fmax(MOST_NOISE_DBC, spur_dbc - SPLATTER_DB));
	sbdpd_findings_add(found, SBDPD_FAULT_NO_SPUR, whole && !exam->has_spur);
	sbdpd_findings_add(found, SBDPD_FAULT_OVERDRIVEN, spur_dbc > MOST_SPUR_DBC);
}

static int examine(struct examination *exam, uint32_t mask)
{
	struct sbdpd_correction original = exam->bands.correction;
	unsigned int first = (unsigned int)__builtin_ctz(mask);
	int result = sbdpd_sample_begin(&exam->bands, first);

	if (result)
		return sbdpd_findings_explain(exam->found, result);
	for (unsigned int band = 0; band < SBDPD_BANDS && !result; band++)
		if (mask >> band & 1)
			result = examine_band(exam, band);
	note_loop(exam, first);
	conclude(exam, !result);
	return sbdpd_probe_leave(&exam->bands.probe, &original,
				 sbdpd_findings_explain(exam->found, result));
}

struct sbdpd_checkup *sbdpd_checkup_new_feedback(struct sbdpd_radio *radio, double lead_s)
{
	const struct sbdpd_plan *plan = sbdpd_radio_plan(radio);
	struct sbdpd_learn_options options = {
		.mask = ((IM3_BANDS | plan->separate) & sbdpd_plan_bands(plan)) ?: IM3_BANDS,
		.flags = SBDPD_LEARN_ANY_TERMS,
	};
	struct examination exam = { .found = sbdpd_findings_new(), .lead_s = lead_s };
	int err = exam.found ? 0 : -ENOMEM;

	if (!err && !(lead_s >= 0 && isfinite(lead_s)))
		err = sbdpd_fail(EINVAL, "the reference's lead must be 0 s or more");
	err = err ?: sbdpd_bands_init(&exam.bands, radio, &options, false) ?:
	      examine(&exam, options.mask);
	sbdpd_bands_release(&exam.bands);
	return sbdpd_findings_finish(exam.found, err);
}
