// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * transmitter and DACs -> raise the rate and add -> amplifier -> coupler -> mixer ->
 * two decimators -> phase noise -> delay -> converter
 *
 * Every stage is causal. Their latencies are summed, and the delay makes up only the rest.
 */
#include <stdlib.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "dsp/random.h"
#include "sim/class_ab.h"
#include "sim/converter.h"
#include "sim/coupler.h"
#include "sim/simulator.h"
#include "sim/transmitter.h"

#define CHUNK_SAMPLES	2048
/* What a fast clock and rounding may add to a chunk. */
#define SPARE_SAMPLES	8
/* A DAC is flat over this share of its rate on each side, and the receiver over the other. */
#define DAC_FLAT	0.41
#define RECEIVER_FLAT	0.4
#define MAX_CENTRE	8
/* A receiver with its own clock interpolates between this many instants of each sample. */
#define CLOCK_PHASES	128
/* A lowered gain leaves this much room above the highest peak. */
#define HEADROOM_DB	1

/*
 * What one observation needs. @samples is the scratch space at the simulation's rate.
 * @received is that for a chunk's I, Q on their way to the converter.
 * @stride is the fine decimator's, in Q32, or 0 if the receiver has the DAC's clock.
 */
struct chain {
	double rate_hz;
	unsigned int oversampling;
	struct sbdpd_transmitter transmitter;
	struct sbdpd_fir dac;
	struct {
		struct sbdpd_fir dac;
		struct sbdpd_mixer mixer;
	} separate[SBDPD_BANDS];
	struct sbdpd_class_ab *class_ab;
	struct sbdpd_polynomial amplifier;
	struct sbdpd_coupler coupler;
	struct sbdpd_mixer mixer;
	struct sbdpd_fir coarse;
	struct sbdpd_fir fine;
	int64_t stride;
	struct sbdpd_phase_noise lo;
	struct sbdpd_fixed *samples;
	float received[2 * (CHUNK_SAMPLES + SPARE_SAMPLES)];
	struct sbdpd_fixed *held;
	size_t hold;
	size_t next_held;
	size_t drop;
};

struct sbdpd_simulator {
	struct sbdpd_amplifier *amplifier;
	struct sbdpd_plan plan;
	struct sbdpd_simulation simulation;
	struct sbdpd_impairments impairments;
	struct sbdpd_converter converter;
	struct chain *chain;
	size_t chunk_samples;
	double linear_gain;
	double drift_gain_db;
	double drift_phase_deg;
	uint64_t random;
	uint64_t impairments_random;
};

static unsigned int ratio(const struct sbdpd_plan *plan)
{
	return plan->dac_rate_hz / plan->carrier_rate_hz;
}

static bool is_separate(const struct sbdpd_simulator *sim, unsigned int band)
{
	return sim->plan.separate >> band & 1;
}

static void chain_free(struct chain *chain)
{
	if (!chain)
		return;
	sbdpd_fir_release(&chain->dac);
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		sbdpd_fir_release(&chain->separate[band].dac);
	sbdpd_polynomial_release(&chain->amplifier);
	sbdpd_coupler_release(&chain->coupler);
	sbdpd_fir_release(&chain->coarse);
	sbdpd_fir_release(&chain->fine);
	free(chain->class_ab);
	free(chain->samples);
	free(chain->held);
	free(chain);
}

static double linear_gain(const struct sbdpd_amplifier *amplifier, const struct sbdpd_plan *plan)
{
	unsigned int last = sbdpd_plan_carriers(plan) - 1;
	double complex one = sbdpd_amplifier_response(amplifier, 1, 0, plan->offset_hz[0]);
	double complex two = sbdpd_amplifier_response(amplifier, 1, 0, plan->offset_hz[last]);

	return hypot(cabs(one), cabs(two)) * M_SQRT1_2 * sbdpd_amplitude(amplifier->info.drive_db);
}

struct sbdpd_simulator *sbdpd_simulator_new(const struct sbdpd_amplifier *amplifier,
					    const struct sbdpd_plan *plan,
					    const struct sbdpd_simulation *simulation)
{
	struct sbdpd_simulator *sim = calloc(1, sizeof(*sim));

	if (!sim) {
		sbdpd_no_memory();
		return NULL;
	}
	sim->plan = *plan;
	sim->amplifier = sbdpd_amplifier_new(&amplifier->info);
	if (!sim->amplifier || sbdpd_plan_check(&sim->plan, 0) ||
	    sbdpd_simulator_configure(sim, simulation)) {
		sbdpd_simulator_free(sim);
		return NULL;
	}
	sim->chunk_samples = CHUNK_SAMPLES - CHUNK_SAMPLES % ratio(plan);
	sim->linear_gain = linear_gain(amplifier, plan) + 1e-30;
	sim->random = simulation->seed;
	sim->converter.random = sbdpd_random(&sim->random);
	sim->impairments_random = ~sim->converter.random;
	sbdpd_simulator_impair(sim, NULL);
	return sim;
}

void sbdpd_simulator_free(struct sbdpd_simulator *sim)
{
	if (!sim)
		return;
	chain_free(sim->chain);
	sbdpd_amplifier_free(sim->amplifier);
	free(sim);
}

static void apply_settings(struct sbdpd_simulator *sim)
{
	bool linear = sim->simulation.feedback == SBDPD_FEEDBACK_BEFORE;
	struct chain *chain = sim->chain;

	if (!chain)
		return;
	chain->amplifier.class_ab = linear ? NULL : chain->class_ab;
	sbdpd_polynomial_set(&chain->amplifier, sim->drift_gain_db, sim->drift_phase_deg, linear);
	sbdpd_converter_set(&sim->converter, &sim->simulation, chain->rate_hz,
			    chain->amplifier.unit / sim->linear_gain);
}

int sbdpd_simulator_configure(struct sbdpd_simulator *sim,
			      const struct sbdpd_simulation *simulation)
{
	if (sbdpd_simulation_check(simulation))
		return -EINVAL;
	sim->simulation = *simulation;
	apply_settings(sim);
	return 0;
}

void sbdpd_simulator_impair(struct sbdpd_simulator *sim,
			    const struct sbdpd_impairments *impairments)
{
	sbdpd_impairments_copy(&sim->impairments, impairments);
}

int sbdpd_simulator_drift(struct sbdpd_simulator *sim, double gain_db, double phase_deg)
{
	if (!(fabs(gain_db) <= 20) || !isfinite(phase_deg))
		return sbdpd_fail(EINVAL, "a drift needs a gain within 20 dB and a finite phase");
	sim->drift_gain_db = gain_db;
	sim->drift_phase_deg = phase_deg;
	apply_settings(sim);
	return 0;
}

/* The least multiple of the DAC's rate at which no product folds into the observation. */
static unsigned int choose_oversampling(const struct sbdpd_simulator *sim, double centre_hz,
					double rate_hz)
{
	const struct sbdpd_plan *plan = &sim->plan;
	/* A class-AB stage has products of every order. */
	double reach_hz = sbdpd_class_ab_wanted(&sim->impairments) ?
			  sbdpd_order_reach_hz(SBDPD_AMPLIFIER_MAX_ORDER, plan) :
			  sbdpd_amplifier_reach_hz(sim->amplifier, plan);
	double needed = reach_hz + fabs(centre_hz) + rate_hz / 2;

	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		struct sbdpd_band_info info = sbdpd_plan_band(plan, band);

		if (is_separate(sim, band))
			needed = fmax(needed, 2 * fabs(info.centre_hz) + info.working_rate_hz);
	}
	return (unsigned int)ceil(fmax(needed, 2 * rate_hz) / plan->dac_rate_hz);
}

static struct sbdpd_fir_shape separate_shape(const struct sbdpd_simulator *sim,
					     const struct chain *chain, unsigned int band)
{
	return sbdpd_dac_shape(chain->oversampling * ratio(&sim->plan) /
			       sbdpd_plan_band(&sim->plan, band).oversampling, DAC_FLAT);
}

/* @now is the instant that the stage's first output shows, and each stage sets it back. */
static int init_dacs(const struct sbdpd_simulator *sim, struct chain *chain, double *now)
{
	double rate_hz = (double)chain->oversampling * sim->plan.dac_rate_hz;
	double late = sim->simulation.separate_delay_s * rate_hz;
	struct sbdpd_fir_shape main = sbdpd_dac_shape(chain->oversampling, DAC_FLAT);

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (is_separate(sim, band))
			main.delay = fmax(main.delay,
					  ceil(separate_shape(sim, chain, band).delay - late));
	main.delay = ceil(main.delay / main.up) * main.up;
	if (isfinite(sim->impairments.value[SBDPD_TX_CORNER]))
		main.corner = sim->impairments.value[SBDPD_TX_CORNER] / main.up;
	*now -= main.delay;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++) {
		double step = sbdpd_plan_band(&sim->plan, band).centre_hz / rate_hz;
		struct sbdpd_fir_shape shape;

		if (!is_separate(sim, band))
			continue;
		shape = separate_shape(sim, chain, band);
		shape.delay = main.delay + late;
		shape.gain = sbdpd_amplitude(sim->simulation.separate_gain_db);
		if (sbdpd_fir_init(&chain->separate[band].dac, &shape, sim->chunk_samples))
			return -ENOMEM;
		sbdpd_mixer_init(&chain->separate[band].mixer, step,
				 fmod(step * *now, 1) + sim->simulation.separate_phase_deg / 360);
	}
	return sbdpd_fir_init(&chain->dac, &main, sim->chunk_samples);
}

static void add_phases(struct sbdpd_fir_shape *shape, unsigned int phases)
{
	shape->up = phases;
	shape->cutoff /= phases;
	shape->half_length *= phases;
	shape->delay *= phases;
}

/* @delay is what is left to make up, at the simulation's rate; it may be negative. */
static int init_decimators(struct chain *chain, unsigned int down, double clock_ppm, double delay,
			   size_t room)
{
	double period = down / (1 + 1e-6 * clock_ppm);
	struct sbdpd_fir_shape coarse, fine;
	unsigned int last = 2, first;
	double whole;

	while (down % last)
		last++;
	first = down / last;
	fine = sbdpd_fir_shape(1, last, RECEIVER_FLAT / last, 0.5 / last);
	coarse = sbdpd_fir_shape(1, first, RECEIVER_FLAT / down,
				 1.0 / first - (first > 1 ? 0.5 : RECEIVER_FLAT) / down);
	delay -= coarse.delay + fine.delay * first;
	whole = floor(delay / period);
	fine.delay += (delay - whole * period) / first;
	if (clock_ppm) {
		add_phases(&fine, (CLOCK_PHASES + last - 1) / last);
		chain->stride = llrint(ldexp(period / first, 32));
	}
	chain->hold = (size_t)fmax(whole, 0);
	chain->drop = (size_t)fmax(-whole, 0);
	chain->held = calloc(chain->hold + 1, sizeof(*chain->held));
	if (!chain->held)
		return sbdpd_no_memory();
	return sbdpd_fir_init(&chain->coarse, &coarse, room) ?:
	       sbdpd_fir_init(&chain->fine, &fine, room);
}

static int init_impairments(struct sbdpd_simulator *sim, struct chain *chain)
{
	const struct sbdpd_impairments *impairments = &sim->impairments;

	sbdpd_transmitter_init(&chain->transmitter, impairments, sim->plan.dac_rate_hz,
			       sbdpd_random(&sim->impairments_random));
	sbdpd_phase_noise_init(&chain->lo, impairments->value[SBDPD_RX_PHASE_NOISE_DEG],
			       chain->rate_hz, sbdpd_random(&sim->impairments_random));
	if (!sbdpd_class_ab_wanted(impairments))
		return 0;
	chain->class_ab = malloc(sizeof(*chain->class_ab));
	if (!chain->class_ab)
		return sbdpd_no_memory();
	sbdpd_class_ab_init(chain->class_ab, impairments,
			    (double)chain->oversampling * sim->plan.dac_rate_hz);
	return 0;
}

static int init_chain(struct sbdpd_simulator *sim, struct chain *chain, double centre_hz,
		      uint64_t dac_sample)
{
	const struct sbdpd_simulation *loop = &sim->simulation;
	double delay_s = loop->delay_s + loop->delay_jitter_s * sbdpd_random_uniform(&sim->random);
	double jump_deg = loop->phase_jitter_deg * sbdpd_random_uniform(&sim->random);
	double rate_hz = (double)chain->oversampling * sim->plan.dac_rate_hz;
	struct sbdpd_window window = { rate_hz, centre_hz, 2 * RECEIVER_FLAT * chain->rate_hz };
	double start = (double)dac_sample * chain->oversampling, now = start;
	double step = (loop->offset_hz - centre_hz) / rate_hz;
	size_t room = sim->chunk_samples * chain->oversampling;
	int err;

	chain->samples = calloc(room, sizeof(*chain->samples));
	if (!chain->samples)
		return sbdpd_no_memory();
	err = init_impairments(sim, chain) ?: init_dacs(sim, chain, &now) ?:
	      sbdpd_polynomial_init(&chain->amplifier, sim->amplifier, &window, room) ?:
	      sbdpd_coupler_init(&chain->coupler, &sim->impairments,
				 (size_t)chain->amplifier.latency, room);
	if (err)
		return err;
	now -= chain->amplifier.latency;
	sbdpd_mixer_init(&chain->mixer, step,
			 fmod(step * now, 1) + (loop->phase_deg + jump_deg) / 360);
	return init_decimators(chain, (unsigned int)lround(rate_hz / chain->rate_hz),
			       sim->impairments.value[SBDPD_RX_CLOCK_PPM],
			       delay_s * rate_hz - (start - now), room);
}

int sbdpd_simulator_start(struct sbdpd_simulator *sim, double centre_hz, double rate_hz,
			  uint64_t dac_sample)
{
	double dac_rate_hz = sim->plan.dac_rate_hz, down = round(dac_rate_hz / rate_hz);
	struct chain *chain;
	int err;

	if (!(down >= 1 && down <= 4096 && fabs(dac_rate_hz / down - rate_hz) < 1))
		return sbdpd_fail(EINVAL, "%s %.0f Hz divided by 1 to 4096, and %.0f Hz is not",
				  "the simulated receiver's rate must be", dac_rate_hz, rate_hz);
	if (!(fabs(centre_hz) <= MAX_CENTRE * dac_rate_hz))
		return sbdpd_fail(EINVAL, "the simulated receiver tunes within %.0f Hz of the LO",
				  MAX_CENTRE * dac_rate_hz);
	chain = calloc(1, sizeof(*chain));
	if (!chain)
		return sbdpd_no_memory();
	chain->rate_hz = dac_rate_hz / down;
	chain->oversampling = choose_oversampling(sim, centre_hz, chain->rate_hz);
	err = init_chain(sim, chain, centre_hz, dac_sample);
	if (err) {
		chain_free(chain);
		return err;
	}
	chain_free(sim->chain);
	sim->chain = chain;
	apply_settings(sim);
	return 0;
}

static int32_t add_saturating(int32_t a, int32_t b)
{
	int32_t sum;

	return __builtin_add_overflow(a, b, &sum) ? (a < 0 ? -INT32_MAX : INT32_MAX) : sum;
}

static size_t transmit(struct chain *chain, const int16_t *iq, size_t count)
{
	sbdpd_dac_load(&chain->dac, iq, count);
	sbdpd_transmitter_run(&chain->transmitter, chain->dac.in.now, count);
	return sbdpd_fir_run(&chain->dac, count, chain->samples);
}

/* @done DAC samples of the caller's run came before these @count. */
static void add_separate(struct sbdpd_simulator *sim, unsigned int band, const int16_t *iq,
			 size_t done, size_t count)
{
	struct chain *chain = sim->chain;
	size_t each = chain->separate[band].dac.up / chain->oversampling;
	struct sbdpd_fixed *scratch = chain->coarse.in.now;

	count = sbdpd_dac_run(&chain->separate[band].dac, iq ? iq + 2 * (done / each) : NULL,
			      count / each, scratch);
	sbdpd_mixer_run(&chain->separate[band].mixer, scratch, count);
	for (size_t n = 0; n < count; n++) {
		chain->samples[n].re = add_saturating(chain->samples[n].re, scratch[n].re);
		chain->samples[n].im = add_saturating(chain->samples[n].im, scratch[n].im);
	}
}

static size_t observe(struct sbdpd_simulator *sim, size_t count, float *observation)
{
	struct chain *chain = sim->chain;
	size_t made = 0;

	sbdpd_polynomial_run(&chain->amplifier, chain->samples, count, chain->coarse.in.now);
	sbdpd_coupler_run(&chain->coupler, chain->samples, chain->coarse.in.now, count,
			  chain->amplifier.unit / sim->linear_gain);
	sbdpd_mixer_run(&chain->mixer, chain->coarse.in.now, count);
	count = sbdpd_fir_run(&chain->coarse, count, chain->fine.in.now);
	if (chain->stride)
		count = sbdpd_fir_resample(&chain->fine, count, chain->stride, chain->samples);
	else
		count = sbdpd_fir_run(&chain->fine, count, chain->samples);
	sbdpd_phase_noise_run(&chain->lo, chain->samples, count);
	for (size_t n = 0; n < count; n++) {
		chain->held[chain->next_held] = chain->samples[n];
		chain->next_held = chain->next_held < chain->hold ? chain->next_held + 1 : 0;
		if (chain->drop)
			chain->drop--;
		else
			sbdpd_converter_run(&sim->converter, chain->held[chain->next_held],
					    observation + 2 * made++);
	}
	return made;
}

/* Runs the next chunk of the caller's @samples, and returns how many pairs came. */
static size_t run_chunk(struct sbdpd_simulator *sim, const int16_t *dac,
			const int16_t *const *separate, size_t done, size_t samples,
			float *observation)
{
	size_t count = samples - done < sim->chunk_samples ? samples - done : sim->chunk_samples;
	size_t raised = transmit(sim->chain, dac + 2 * done, count);

	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		if (is_separate(sim, band))
			add_separate(sim, band, separate ? separate[band] : NULL, done, count);
	return observe(sim, raised, observation);
}

size_t sbdpd_simulator_run(struct sbdpd_simulator *sim, const int16_t *dac,
			   const int16_t *const *separate, size_t samples, int16_t *observation)
{
	size_t made = 0;

	for (size_t done = 0; sim->chain && done < samples; done += sim->chunk_samples) {
		size_t count = run_chunk(sim, dac, separate, done, samples, sim->chain->received);

		for (size_t n = 0; n < 2 * count; n++)
			observation[2 * made + n] = sbdpd_converter_round(sim->chain->received[n]);
		made += count;
	}
	return made;
}

size_t sbdpd_simulator_receive(struct sbdpd_simulator *sim, const int16_t *dac,
			       const int16_t *const *separate, size_t samples, float *observation)
{
	size_t made = 0;

	for (size_t done = 0; sim->chain && done < samples; done += sim->chunk_samples)
		made += run_chunk(sim, dac, separate, done, samples, observation + 2 * made);
	return made;
}

/* Feedback that clips is a fault that was asked for, so no gain may hide it. */
double sbdpd_simulator_convert(const struct sbdpd_simulator *sim, float *observation, size_t count,
			       bool attenuate)
{
	float peak = 0, full_scale = 1;

	for (size_t n = 0; attenuate && n < 2 * count; n++)
		peak = fmaxf(peak, fabsf(observation[n]) / SBDPD_SIMULATOR_FULL_SCALE);
	if (peak > sbdpd_amplitude(-HEADROOM_DB) &&
	    sim->simulation.feedback != SBDPD_FEEDBACK_CLIPPING)
		full_scale = (float)sbdpd_amplitude(ceil(20 * log10f(peak) + HEADROOM_DB));
	for (size_t n = 0; n < 2 * count; n++)
		observation[n] = (float)sbdpd_converter_round(observation[n] / full_scale) *
				 (full_scale / SBDPD_SIMULATOR_FULL_SCALE);
	return full_scale;
}
