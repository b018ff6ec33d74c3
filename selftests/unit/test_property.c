// SPDX-License-Identifier: GPL-2.0-only
/*
 * Seeded combinations of signal, amplifier, drive and receiver, judged by a plain spectrum.
 * SBDPD_DRAWS says how many, and SBDPD_FIRST_DRAW where to start.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "field.h"
#include "setup.h"

/* The analyser's own error: its window leaves out the signal's ends, and its noise is redrawn. */
#define ANALYSER_DB	0.3

static struct {
	unsigned int learnt, refused, levels, bounds, passes, wrong;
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

static void draw_field(struct field *field)
{
	state[0] = 0x330e;
	state[1] = (unsigned short)draw;
	state[2] = (unsigned short)(draw * 40503);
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
	field_open(field);
}

static void hold_level(const struct sbdpd_reading *reading, double true_dbc, const char *what)
{
	double error_db = sbdpd_reading_measurement(reading)->level_dbc - true_dbc;
	bool bound = isinf(sbdpd_reading_uncertainty_db(reading));

	HOLD(bound ? error_db >= -ANALYSER_DB : fabs(error_db) <= 2, "%s is %.1f dBc, %s %+.1f dB",
	     what, true_dbc, bound ? "and its bound" : "and was given as", error_db);
	count.bounds += bound;
	count.levels += !bound;
	if (!bound)
		count.worst_error_db = fmax(count.worst_error_db, fabs(error_db));
}

/* Limits that are just broken, and limits with room to spare, in a wide and a narrow bandwidth. */
static void hold_verdicts(const struct field *field, const struct sbdpd_reading *reading,
			  unsigned int band, double true_dbc)
{
	struct sbdpd_coeffs coeffs = field_coeffs(field);
	struct sbdpd_limit limit = { -INFINITY, INFINITY, true_dbc - between(0.5, 3), 1e6 };
	struct sbdpd_limits limits = { &limit, 1, .power_dbm = 0 };

	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_MET, "a breach passed");
	limit.level_dbm = true_dbc + 6;
	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_BROKEN, "a false breach");
	count.passes += sbdpd_reading_judge(reading, &limits, NULL) == SBDPD_LIMITS_MET;

	limit.bandwidth_hz = 10e3;
	limit.level_dbm = field_true_dbc(field, &coeffs, band, 10e3) - between(1, 3);
	HOLD(sbdpd_reading_judge(reading, &limits, NULL) != SBDPD_LIMITS_MET,
	     "a breach in 10 kHz passed");
}

static void hold_draw(void)
{
	struct sbdpd_learner *learner;
	struct sbdpd_coeffs coeffs;
	struct sbdpd_meter *meter;
	struct field field;
	int result;

	draw_field(&field);
	learner = sbdpd_learner_new(field.radio, &field.options);
	meter = sbdpd_meter_new(field.radio, NULL, field.options.capture_s);
	ASSERT_TRUE(learner && meter);
	result = sbdpd_learner_run(learner);
	/* There may be no spur above the noise; anything else is the learner's failure. */
	HOLD(!result || result == -ENOMSG, "%s", sbdpd_last_error());
	count.learnt += !result;
	count.refused += result != 0;
	coeffs = field_coeffs(&field);
	HOLD(!sbdpd_meter_measure(meter, FIELD_IM3), "%s", sbdpd_last_error());

	for (unsigned int band = 0; band < 2 && sbdpd_meter_reading(meter, band); band++) {
		double before_dbc = field_true_dbc(&field, NULL, band, INFINITY);
		double after_dbc = field_true_dbc(&field, &coeffs, band, INFINITY);

		HOLD(!(coeffs.mask >> band & 1) || after_dbc <= before_dbc + 1,
		     "a spur rose from %.1f to %.1f dBc", before_dbc, after_dbc);
		if (!result) {
			hold_level(sbdpd_learner_reading(learner, band, 0), before_dbc, "before");
			hold_level(sbdpd_learner_reading(learner, band, 1), after_dbc, "after");
		}
		hold_level(sbdpd_meter_reading(meter, band), after_dbc, "the measured level");
		hold_verdicts(&field, sbdpd_meter_reading(meter, band), band, after_dbc);
	}
	sbdpd_meter_free(meter);
	sbdpd_learner_free(learner);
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

TEST_HARNESS_MAIN
