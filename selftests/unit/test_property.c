// SPDX-License-Identifier: GPL-2.0-only
/*
 * Seeded combinations of signal, amplifier, drive and receiver, judged by a plain spectrum.
 * SBDPD_DRAWS says how many, and SBDPD_FIRST_DRAW where to start.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "analyser.h"
#include "setup.h"

/* The analyser's own error: its window leaves out the signal's ends, and its noise is redrawn. */
#define ANALYSER_DB	0.3
/* In widths from a carrier's centre: where its skirts end and emissions begin. */
#define CLEARANCE	0.61
/* In a composite stream they are found, and those of GMSK may end as far out as this. */
#define SKIRTS_CLEARANCE 1.1
/* Constant envelopes come with no error at all, and may trade this much for their spurs. */
#define SLIGHT_EVM_DB	(-60)
#define OVERSHOOT	1.3

static struct {
	unsigned int learnt, refused, lowered, levels, bounds, passes, wrong;
	double worst_error_db;
} count;
static unsigned short state[3];
static unsigned int draw;

#define HOLD(condition, ...) do {		\
	if (!(condition)) {			\
		printf("# draw %u: ", draw);	\
		printf(__VA_ARGS__);		\
		putchar('\n');			\
		count.wrong++;			\
	}					\
} while (0)

static double between(double low, double high)
{
	return low + (high - low) * erand48(state);
}

static unsigned int one_of(unsigned int choices)
{
	return (unsigned int)between(0, choices);
}

static void draw_equipment(struct field *field)
{
	static const char *const amplifiers[] = { "ninth", "cubic", "fifth", "gan" };
	unsigned int receiver = one_of(3);

	field->amplifier_name = amplifiers[one_of(4)];
	field->drive_db = between(-6, 2);
	if (receiver)
		field->simulation = receiver == 1 ? sbdpd_simulation_rough() :
						    sbdpd_simulation_realistic();
	field->simulation.seed = draw + 1;
	field->simulation.gain_db = between(-3, 12);
	field->simulation.noise_dbfs_mhz = between(-105, -70);
	if (one_of(2)) {
		sbdpd_impairments_free(field->impairments);
		field->impairments = sbdpd_impairments_new_realistic();
		ASSERT_NE(NULL, field->impairments);
	}
	if (receiver == 2)
		field->simulation.offset_hz = between(-150e3, 150e3);
	ASSERT_EQ(sbdpd_impairments_set(field->impairments, SBDPD_RX_CLOCK_PPM,
					receiver == 2 ? between(-60, 60) : 0), 0);
}

static void seed(void)
{
	state[0] = 0x330e;
	state[1] = (unsigned short)draw;
	state[2] = (unsigned short)(draw * 40503);
}

static void draw_field(struct field *field)
{
	seed();
	field_defaults(field, one_of(SBDPD_FM + 1));
	field->carrier.seed = 2 * draw + 1;
	field->carrier.level_dbfs = between(-19, -15);
	if (field->carrier.modulation <= SBDPD_OFDM_QAM64 && !one_of(4))
		field->carrier.duty = between(0.4, 0.8);
	/* Two tones are the whole width apart, and their products fill the sub-band to its edge. */
	if (field->carrier.modulation == SBDPD_TWO_TONES)
		field->carrier.width_hz = 1000 * round(between(50, 200));
	field->plan.offset_hz[0] = 1000 * (int)between(700, 1050);
	field->plan.offset_hz[1] = -1000 * (int)between(700, 1050);
	draw_equipment(field);
	if (draw % 2)
		field->options.flags = SBDPD_LEARN_ANY_TERMS | SBDPD_LEARN_GROW;
	field->model = draw % 4 == 1 ? &field_class_ab : NULL;
	field_open(field);
}

static void hold_claim(double level_dbc, double uncertainty_db, double true_dbc, const char *what)
{
	double error_db = level_dbc - true_dbc;
	bool bound = isinf(uncertainty_db);

	HOLD(bound ? error_db >= -ANALYSER_DB : fabs(error_db) <= 2, "%s is %.1f dBc, %s %+.1f dB",
	     what, true_dbc, bound ? "and its bound" : "and was given as", error_db);
	count.bounds += bound;
	count.levels += !bound;
	if (!bound)
		count.worst_error_db = fmax(count.worst_error_db, fabs(error_db));
}

static void hold_level(const struct sbdpd_reading *reading, double true_dbc, const char *what)
{
	hold_claim(sbdpd_reading_measurement(reading)->level_dbc,
		   sbdpd_reading_uncertainty_db(reading), true_dbc, what);
}

/* Limits that are just broken, and limits with room to spare, in a wide and a narrow bandwidth. */
static void hold_verdicts(const struct field *field, const struct sbdpd_reading *reading,
			  const struct sbdpd_correction *correction, unsigned int band,
			  double true_dbc)
{
	struct sbdpd_limit limit = { -INFINITY, INFINITY, true_dbc - between(0.5, 3), 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .power_dbm = 0 };

	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_MET, "a breach passed");
	limit.level_dbm = true_dbc + 6;
	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_BROKEN, "a false breach");
	count.passes += sbdpd_reading_judge(reading, &limits, NULL) == SBDPD_LIMITS_MET;

	limit.bandwidth_hz = 10e3;
	limit.level_dbm = field_level_dbc(field, correction, band, 10e3) - between(1, 3);
	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_MET,
	     "a breach in 10 kHz passed");
}

static void hold_draw(void)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_learner *learner;
	struct sbdpd_meter *meter;
	struct field field;
	int result;

	draw_field(&field);
	learner = sbdpd_learner_new(field.radio, &field.options);
	meter = sbdpd_meter_new_flags(field.radio, NULL, field.options.capture_s,
				      field.options.flags & SBDPD_LEARN_ANY_TERMS);
	ASSERT_TRUE(correction && learner && meter);
	result = sbdpd_learner_run(learner);
	/* There may be no spur above the noise; anything else is the learner's failure. */
	HOLD(!result || result == -ENOMSG, "%s", sbdpd_last_error());
	count.learnt += !result;
	count.refused += result != 0;
	ASSERT_EQ(sbdpd_radio_get_correction(field.radio, correction), 0);
	HOLD(!sbdpd_meter_measure(meter, FIELD_IM3), "%s", sbdpd_last_error());

	for (unsigned int band = 0; band < 2 && sbdpd_meter_reading(meter, band); band++) {
		double before_dbc = field_level_dbc(&field, NULL, band, INFINITY);
		double after_dbc = field_level_dbc(&field, correction, band, INFINITY);

		HOLD(!(sbdpd_correction_mask(correction) >> band & 1) ||
		     after_dbc <= before_dbc + 1,
		     "a spur rose from %.1f to %.1f dBc", before_dbc, after_dbc);
		if (!result) {
			hold_level(sbdpd_learner_reading(learner, band, 0), before_dbc, "before");
			hold_level(sbdpd_learner_reading(learner, band, 1), after_dbc, "after");
		}
		hold_level(sbdpd_meter_reading(meter, band), after_dbc, "the measured level");
		hold_verdicts(&field, sbdpd_meter_reading(meter, band), correction, band,
			      after_dbc);
	}
	sbdpd_meter_free(meter);
	sbdpd_learner_free(learner);
	sbdpd_correction_free(correction);
	field_close(&field);
}

static unsigned int setting(const char *name, unsigned int otherwise)
{
	const char *text = getenv(name);

	return text ? (unsigned int)strtoul(text, NULL, 10) : otherwise;
}

TEST_F(unit, levels_are_true_no_breach_passes_and_no_spur_rises)
{
	unsigned int first = setting("SBDPD_FIRST_DRAW", 0), draws = setting("SBDPD_DRAWS", 8);

	for (draw = first; draw < first + draws; draw++)
		hold_draw();
	printf("# %u learnt, %u with no spur; %u levels within %.1f dB, %u bounds; %u passes\n",
	       count.learnt, count.refused, count.levels, count.worst_error_db, count.bounds,
	       count.passes);
	fflush(stdout);
	ASSERT_EQ(count.wrong, 0);
	/* Saying nothing would be no lie either. */
	ASSERT_GE(count.learnt, draws * 3 / 4);
	ASSERT_GE(count.levels, 2 * draws);
	ASSERT_GE(count.passes, draws / 2);
}

/**
 * struct scene - one draw of the whole spectrum
 * @field: the equipment
 * @channel: the carriers, by rising frequency
 * @channels: how many
 * @plain: the truth with no predistortion
 */
struct scene {
	struct field field;
	struct channel channel[FIELD_MOST_CARRIERS];
	unsigned int channels;
	struct analysis plain;
};

static void draw_carriers(struct scene *scene)
{
	static const enum sbdpd_modulation kinds[] = { SBDPD_SCFDMA_QPSK, SBDPD_OFDM_QAM64,
						       SBDPD_GMSK };
	unsigned int channels = draw % 3 == 2 ? 3 + one_of(3) : draw % 3 + 1;
	double width_hz = channels > 2 ? 120e3 : 270e3;
	double spacing_hz = 1000 * round(between(1.3, channels > 2 ? 1.9 : 7.9) * width_hz / 1000);
	double span_hz = (channels - 1) * spacing_hz + 1.1 * width_hz;
	double middle_hz = 1000 * round(between(-300, 300));
	struct field *field = &scene->field;

	/* One constant envelope alone is not distorted. */
	field_defaults(field, kinds[one_of(channels > 1 ? 3 : 2)]);
	field->carrier.seed = FIELD_MOST_CARRIERS * draw + 1;
	field->carrier.width_hz = width_hz;
	field->carrier.seconds = 16e-3;
	field->carrier.level_dbfs = between(-16, -12) - 10 * log10(channels) - 2 * (channels > 2);
	if (field->carrier.modulation != SBDPD_GMSK && !one_of(5))
		field->carrier.duty = between(0.4, 0.8);
	scene->channels = channels;
	for (unsigned int c = 0; c < channels; c++) {
		field->many_hz[c] = middle_hz + (c - (channels - 1) / 2.0) * spacing_hz;
		scene->channel[c] = (struct channel){ field->many_hz[c], width_hz };
	}
	field->plan.offset_hz[0] = (int32_t)(channels == 2 ? field->many_hz[1] : middle_hz);
	field->plan.offset_hz[1] = channels == 2 ? (int32_t)field->many_hz[0] : 0;
	if (channels == 2)
		return;
	field->plan.input = channels == 1 ? SBDPD_INPUT_SINGLE : SBDPD_INPUT_WIDE;
	field->plan.width_hz[1] = 0;
	if (channels == 1)
		return;
	field->many = channels;
	field->plan.width_hz[0] = (uint32_t)span_hz;
	field->plan.carrier_rate_hz = 1920000;
	field->carrier.rate_hz = field->plan.carrier_rate_hz;
}

static void draw_scene(struct scene *scene)
{
	struct sbdpd_correction *capped = sbdpd_correction_new(NULL);
	struct field *field = &scene->field;

	seed();
	/* The first values of neighbouring seeds go together. */
	for (int n = 0; n < 3; n++)
		erand48(state);
	draw_carriers(scene);
	draw_equipment(field);
	field->model = one_of(5) ? NULL : &field_class_ab;
	field->options = (struct sbdpd_learn_options){
		SBDPD_SUBBANDS_ALL, .flags = SBDPD_LEARN_ANY_TERMS | SBDPD_LEARN_GROW,
	};
	field_open(field);
	ASSERT_NE(NULL, capped);
	sbdpd_correction_set_cap(capped, one_of(4) ? 0 : (uint32_t)between(200, 2000));
	ASSERT_EQ(sbdpd_radio_set_correction(field->radio, capped, NULL), 0);
	analysis_make(&scene->plain, field, capped);
	sbdpd_correction_free(capped);
}

static double db(double power)
{
	return 10 * log10(power);
}

static double carriers_power(const struct scene *scene, const struct analysis *truth)
{
	double power = 0;

	for (unsigned int c = 0; c < scene->channels; c++)
		power += analysis_power(truth, scene->channel[c]);
	return power;
}

static double worst_dbc(const struct scene *scene, const struct analysis *truth, double clearance)
{
	return db(analysis_worst(truth, scene->channel, scene->channels, clearance,
				 scene->channel->width_hz) / carriers_power(scene, truth));
}

static double aclr_db(const struct analysis *truth, struct channel channel, int side,
		      double clearance)
{
	struct channel beside = { channel.centre_hz + side * (clearance + 0.5) * channel.width_hz,
				  channel.width_hz };

	return db(analysis_power(truth, beside) / analysis_power(truth, channel));
}

static double evm_db(const struct scene *scene, const struct analysis *truth)
{
	double most_db = -INFINITY;

	for (unsigned int c = 0; c < scene->channels; c++)
		most_db = fmax(most_db, analysis_evm_db(truth, &scene->plain, scene->channel[c]));
	return most_db;
}

/* The truth lies between the two values, whichever is the lower. */
static void hold_figure(const struct sbdpd_emissions *emissions, enum sbdpd_emission which,
			double one_db, double other_db, const char *name, const char *when)
{
	double uncertainty_db;
	double level_db = sbdpd_emissions_level_db(emissions, which, &uncertainty_db);
	double true_db = fmin(fmax(level_db, fmin(one_db, other_db)), fmax(one_db, other_db));
	char what[64];

	snprintf(what, sizeof(what), "%s %s", name, when);
	hold_claim(level_db, uncertainty_db, true_db, what);
}

/* The figures go by the channels that the learner names, which must be the carriers. */
static void hold_figures(struct scene scene, const struct sbdpd_emissions *emissions,
			 const struct analysis *truth, const char *when)
{
	bool skirts = scene.field.many && scene.field.carrier.modulation == SBDPD_GMSK;
	double clearance = skirts ? SKIRTS_CLEARANCE : CLEARANCE, error_db;
	unsigned int last = scene.channels - 1;

	HOLD(emissions, "there are no figures %s: %s", when, sbdpd_last_error());
	for (unsigned int c = 0; emissions && c <= last; c++) {
		struct channel *own = &scene.channel[c], named = { 0 };

		named.centre_hz = sbdpd_emissions_channel(emissions, c, &named.width_hz);
		if (!(fabs(named.centre_hz - own->centre_hz) < 0.1 * own->width_hz &&
		      fabs(named.width_hz / own->width_hz - 1) < 0.3)) {
			HOLD(false, "the carrier at %.0f Hz was given as %.0f Hz wide at %.0f Hz",
			     own->centre_hz, named.width_hz, named.centre_hz);
			return;
		}
		*own = named;
	}
	if (!emissions)
		return;
	hold_figure(emissions, SBDPD_EMISSION_WORST, worst_dbc(&scene, truth, CLEARANCE),
		    worst_dbc(&scene, truth, clearance), "the worst emission", when);
	hold_figure(emissions, SBDPD_EMISSION_ACLR_LOWER,
		    aclr_db(truth, scene.channel[0], -1, CLEARANCE),
		    aclr_db(truth, scene.channel[0], -1, clearance), "the lower ACLR", when);
	hold_figure(emissions, SBDPD_EMISSION_ACLR_UPPER,
		    aclr_db(truth, scene.channel[last], 1, CLEARANCE),
		    aclr_db(truth, scene.channel[last], 1, clearance), "the upper ACLR", when);
	error_db = evm_db(&scene, truth);
	hold_figure(emissions, SBDPD_EMISSION_EVM, error_db, error_db, "the EVM", when);
}

static void hold_spurs(const struct scene *scene, const struct sbdpd_learner *learner, int after,
		       const struct analysis *truth)
{
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		const struct sbdpd_reading *reading = sbdpd_learner_reading(learner, band, after);
		struct sbdpd_band_info info = sbdpd_plan_band(&scene->field.plan, band);
		struct channel spur = { info.centre_hz, info.width_hz };

		if (reading)
			hold_level(reading,
				   db(analysis_power(truth, spur) / carriers_power(scene, truth)),
				   after ? "a spur after" : "a spur before");
	}
}

static double peak_of(const struct analysis *a, const struct analysis *less)
{
	double peak = 0;

	for (size_t n = 0; n < 2 * a->count; n += 2)
		peak = fmax(peak, hypot(a->dac[n] - (less ? less->dac[n] : 0),
					a->dac[n + 1] - (less ? less->dac[n + 1] : 0)));
	return peak;
}

/* Each injection but the modulator's is held to the cap before a filter, which may overshoot. */
static void hold_cap(const struct scene *scene, const struct sbdpd_correction *correction,
		     uint32_t cap)
{
	uint32_t mask = sbdpd_correction_mask(correction) & ((1U << SBDPD_IMAGE) - 1);
	struct sbdpd_correction *part = sbdpd_correction_new(correction);
	double most = OVERSHOOT * ldexp(cap ?: SBDPD_MAX_CAP, -15) * peak_of(&scene->plain, NULL);

	ASSERT_NE(NULL, part);
	HOLD(sbdpd_correction_cap(correction) == cap, "the cap has changed");
	for (unsigned int band = 0; cap && band < SBDPD_SUBBANDS; band++) {
		struct analysis alone;

		if (!(mask >> band & 1))
			continue;
		sbdpd_correction_set_mask(part, 1U << band);
		analysis_make(&alone, &scene->field, part);
		HOLD(peak_of(&alone, &scene->plain) <= most + 2, "%s passes the cap by %.1f dB",
		     sbdpd_subband_name(band), 2 * db(peak_of(&alone, &scene->plain) / most));
		analysis_release(&alone);
	}
	sbdpd_correction_free(part);
}

static void hold_harmless(const struct scene *scene, const struct analysis *truth)
{
	double before_dbc = worst_dbc(scene, &scene->plain, CLEARANCE);
	double after_dbc = worst_dbc(scene, truth, CLEARANCE);
	double before_db = evm_db(scene, &scene->plain), after_db = evm_db(scene, truth);
	double moved_db = db(carriers_power(scene, truth) / carriers_power(scene, &scene->plain));

	HOLD(after_dbc <= before_dbc + 1, "the worst emission rose from %.1f to %.1f dBc",
	     before_dbc, after_dbc);
	HOLD(after_db <= fmax(before_db + 1, SLIGHT_EVM_DB), "the EVM rose from %.1f to %.1f dB",
	     before_db, after_db);
	HOLD(fabs(moved_db) <= 0.2, "the mean power moved by %+.2f dB", moved_db);
	count.lowered += after_dbc < before_dbc - 6;
}

static void hold_scene(void)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);
	struct sbdpd_learner *learner;
	struct sbdpd_meter *meter;
	struct analysis truth;
	struct scene scene;
	uint32_t cap;
	int result;

	draw_scene(&scene);
	learner = sbdpd_learner_new(scene.field.radio, &scene.field.options);
	meter = sbdpd_meter_new_flags(scene.field.radio, NULL, 0, SBDPD_LEARN_ANY_TERMS);
	ASSERT_TRUE(correction && learner && meter)
		TH_LOG("%s", sbdpd_last_error());
	cap = sbdpd_correction_cap(sbdpd_learner_correction(learner));
	result = sbdpd_learner_run(learner);
	HOLD(!result || result == -ENOMSG, "%s", sbdpd_last_error());
	count.learnt += !result;

	ASSERT_EQ(sbdpd_radio_get_correction(scene.field.radio, correction), 0);
	analysis_make(&truth, &scene.field, correction);
	hold_harmless(&scene, &truth);
	hold_cap(&scene, correction, cap);
	if (!result) {
		hold_figures(scene, sbdpd_learner_emissions(learner, 0), &scene.plain, "before");
		hold_figures(scene, sbdpd_learner_emissions(learner, 1), &truth, "after");
		hold_spurs(&scene, learner, 0, &scene.plain);
		hold_spurs(&scene, learner, 1, &truth);
	}
	hold_figures(scene, sbdpd_meter_survey(meter), &truth, "as measured");
	analysis_release(&truth);
	analysis_release(&scene.plain);
	sbdpd_meter_free(meter);
	sbdpd_learner_free(learner);
	sbdpd_correction_free(correction);
	field_close(&scene.field);
}

TEST_F(unit, the_whole_spectrum_gets_no_worse_and_its_figures_are_true)
{
	unsigned int first = setting("SBDPD_FIRST_DRAW", 0), draws = setting("SBDPD_DRAWS", 6);

	for (draw = first; draw < first + draws; draw++)
		hold_scene();
	printf("# %u learnt, %u by 6 dB or more; %u figures within %.1f dB, %u bounds\n",
	       count.learnt, count.lowered, count.levels, count.worst_error_db, count.bounds);
	fflush(stdout);
	ASSERT_EQ(count.wrong, 0);
	ASSERT_GE(count.lowered, draws / 2);
	ASSERT_GE(count.levels, 2 * draws);
}

TEST_HARNESS_MAIN
