// SPDX-License-Identifier: LGPL-2.1-or-later
#include <strings.h>

#include "core/error.h"
#include "sim/converter.h"

#define CLIPPING_DB	40
#define STRANGER_DBFS	(-45)
/* The corner of its spectrum, as a share of the receiver's rate. */
#define STRANGER_CORNER	0.1

static const char *const feedback_names[] = {
	"good", "inverted", "swapped", "silent", "noise", "unrelated", "before", "clipping",
};

const char *sbdpd_feedback_name(unsigned int feedback)
{
	return feedback <= SBDPD_FEEDBACK_CLIPPING ? feedback_names[feedback] : NULL;
}

int sbdpd_feedback_parse(const char *name)
{
	for (int i = 0; sbdpd_feedback_name(i); i++)
		if (!strcasecmp(name, feedback_names[i]))
			return i;
	return sbdpd_fail(EINVAL, "no feedback is called \"%s\"; try %s", name,
			  "good, inverted, swapped, silent, noise, unrelated, before or clipping");
}

struct sbdpd_simulation sbdpd_simulation_clean(void)
{
	return (struct sbdpd_simulation){
		.delay_s = 2.71e-6,
		.phase_deg = 130,
		.gain_db = 20,
		.noise_dbfs_mhz = -100,
		.dc_dbfs = -INFINITY,
		.image_db = -INFINITY,
		.separate_delay_s = 170e-9,
		.separate_gain_db = -2,
		.separate_phase_deg = 70,
		.seed = 1,
	};
}

struct sbdpd_simulation sbdpd_simulation_rough(void)
{
	struct sbdpd_simulation rough = sbdpd_simulation_clean();

	rough.delay_s = 24.3e-6;
	rough.delay_jitter_s = 150e-6;
	rough.phase_jitter_deg = 360;
	rough.gain_db = 10;
	rough.noise_dbfs_mhz = -78;
	rough.offset_hz = 230;
	rough.dc_dbfs = -58;
	rough.image_db = -40;
	return rough;
}

struct sbdpd_simulation sbdpd_simulation_realistic(void)
{
	struct sbdpd_simulation realistic = sbdpd_simulation_rough();

	realistic.gain_db = 0;
	realistic.noise_dbfs_mhz = -83;
	realistic.offset_hz = -56e3;
	realistic.dc_dbfs = -63;
	realistic.image_db = -54;
	return realistic;
}

int sbdpd_simulation_check(const struct sbdpd_simulation *simulation)
{
	const struct {
		const char *name;
		double value, min, max;
	} ranges[] = {
		{ "delay in seconds", simulation->delay_s, 0, 0.1 },
		{ "delay jitter in seconds", simulation->delay_jitter_s, 0, 0.1 },
		{ "phase in degrees", simulation->phase_deg, -3600, 3600 },
		{ "phase jitter in degrees", simulation->phase_jitter_deg, 0, 360 },
		{ "gain in dB", simulation->gain_db, -200, 200 },
		{ "noise in dBFS/MHz", simulation->noise_dbfs_mhz, -INFINITY, 40 },
		{ "frequency offset in Hz", simulation->offset_hz, -1e6, 1e6 },
		{ "DC offset in dBFS", simulation->dc_dbfs, -INFINITY, 40 },
		{ "I/Q image in dB", simulation->image_db, -INFINITY, 0 },
		{ "separate DACs' delay in seconds", simulation->separate_delay_s, -1e-4, 1e-4 },
		{ "separate DACs' gain in dB", simulation->separate_gain_db, -20, 20 },
		{ "separate DACs' phase in degrees", simulation->separate_phase_deg, -3600, 3600 },
		{ "kind of feedback", simulation->feedback, 0, SBDPD_FEEDBACK_CLIPPING },
	};

	for (size_t i = 0; i < sizeof(ranges) / sizeof(*ranges); i++)
		if (!(ranges[i].value >= ranges[i].min && ranges[i].value <= ranges[i].max))
			return sbdpd_fail(EINVAL, "the simulated %s must be from %g to %g, not %g",
					  ranges[i].name, ranges[i].min, ranges[i].max,
					  ranges[i].value);
	return 0;
}

void sbdpd_converter_set(struct sbdpd_converter *converter,
			 const struct sbdpd_simulation *simulation,
			 double rate_hz, double unit)
{
	enum sbdpd_feedback feedback = simulation->feedback;
	double gain_db = simulation->gain_db + (feedback == SBDPD_FEEDBACK_CLIPPING) * CLIPPING_DB;
	double counts = sbdpd_amplitude(gain_db) * SBDPD_SIMULATOR_FULL_SCALE;
	double pole = exp(-2 * M_PI * STRANGER_CORNER);
	double two_poles = sqrt((1 + pole * pole) / pow(1 - pole * pole, 3));

	if (feedback == SBDPD_FEEDBACK_SILENT)
		counts = 0;
	converter->feedback = feedback;
	converter->gain = feedback == SBDPD_FEEDBACK_NOISE ? 0 : (float)(counts * unit);
	converter->image = (float)sbdpd_amplitude(simulation->image_db);
	converter->dc = (float)(counts * sbdpd_amplitude(simulation->dc_dbfs));
	converter->noise = (float)(counts * sbdpd_amplitude(simulation->noise_dbfs_mhz) *
				  sqrt(rate_hz / 1e6));
	converter->stranger.pole = (float)pole;
	converter->stranger.level = (float)(counts * sbdpd_amplitude(STRANGER_DBFS) / two_poles);
}

/* Of power 1. */
static float complex quick_noise(uint64_t *state)
{
	struct sbdpd_fixed noise = sbdpd_fixed_noise(state);

	return sbdpd_from_parts(noise.re, noise.im) * (1 / SBDPD_FIXED_NOISE_RMS);
}

static float complex stranger(struct sbdpd_converter *converter)
{
	float complex *state = converter->stranger.state;

	state[0] = state[0] * converter->stranger.pole + quick_noise(&converter->random);
	state[1] = state[1] * converter->stranger.pole + state[0];
	return state[1] * converter->stranger.level;
}

int16_t sbdpd_converter_round(float value)
{
	if (value >= SBDPD_SIMULATOR_FULL_SCALE - 1)
		return SBDPD_SIMULATOR_FULL_SCALE - 1;
	if (value > -SBDPD_SIMULATOR_FULL_SCALE)
		return (int16_t)lrintf(value);
	return -SBDPD_SIMULATOR_FULL_SCALE;
}

void sbdpd_converter_run(struct sbdpd_converter *converter, struct sbdpd_fixed in, float *iq)
{
	bool swapped = converter->feedback == SBDPD_FEEDBACK_SWAPPED;
	float complex y = sbdpd_from_parts(in.re, in.im) * converter->gain;

	if (converter->feedback == SBDPD_FEEDBACK_UNRELATED)
		y = stranger(converter);
	y += conjf(y) * converter->image + converter->dc +
	     quick_noise(&converter->random) * converter->noise;
	if (converter->feedback == SBDPD_FEEDBACK_INVERTED)
		y = conjf(y);
	iq[swapped] = crealf(y);
	iq[!swapped] = cimagf(y);
}
