/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * All that lies between the DACs and an observation, as a stream: the sum of the DACs'
 * outputs, an amplifier model and a tunable 12-bit receiver.
 *
 * Levels in dBFS refer to the DAC's full scale, with the amplifier's linear gain taken as 1.
 */
#ifndef SBDPD_SIMULATOR_H
#define SBDPD_SIMULATOR_H

#include <stddef.h>
#include <stdint.h>

#include <sbdpd/amplifier.h>
#include <sbdpd/api.h>
#include <sbdpd/impairments.h>
#include <sbdpd/params.h>

/* The receiver delivers counts from minus this up to one short of it. */
#define SBDPD_SIMULATOR_FULL_SCALE	2048

struct sbdpd_simulator;

/**
 * enum sbdpd_feedback - what reaches the simulated receiver
 * @SBDPD_FEEDBACK_GOOD: the amplifier's output
 * @SBDPD_FEEDBACK_INVERTED: that, with its spectrum inverted
 * @SBDPD_FEEDBACK_SWAPPED: that, with I and Q swapped
 * @SBDPD_FEEDBACK_SILENT: nothing; every sample is zero
 * @SBDPD_FEEDBACK_NOISE: only the receiver's noise and DC offset
 * @SBDPD_FEEDBACK_UNRELATED: another transmitter, about as strong and as wide as a spur
 * @SBDPD_FEEDBACK_BEFORE: the signal without the amplifier's distortion, as at its input
 * @SBDPD_FEEDBACK_CLIPPING: the amplifier's output, 40 dB too strong
 */
enum sbdpd_feedback {
	SBDPD_FEEDBACK_GOOD,
	SBDPD_FEEDBACK_INVERTED,
	SBDPD_FEEDBACK_SWAPPED,
	SBDPD_FEEDBACK_SILENT,
	SBDPD_FEEDBACK_NOISE,
	SBDPD_FEEDBACK_UNRELATED,
	SBDPD_FEEDBACK_BEFORE,
	SBDPD_FEEDBACK_CLIPPING,
};

/**
 * struct sbdpd_simulation - the simulated loop; start from one of the three calls below
 * @delay_s: from the DAC to the receiver's output, 0 to 0.1 and not held to whole samples
 * @delay_jitter_s: each start adds up to this much delay at random
 * @phase_deg: the receiver's phase
 * @phase_jitter_deg: each start adds up to this much phase at random
 * @gain_db: at 0 the DAC's full scale just fills the receiver's
 * @noise_dbfs_mhz: the receiver's noise in 1 MHz; -INFINITY for none
 * @offset_hz: how much too high a signal appears
 * @dc_dbfs: the receiver's DC offset; -INFINITY for none
 * @image_db: the I/Q image against the signal; -INFINITY for none
 * @separate_delay_s: how late the separate DACs are against the main one, up to 0.1 ms either way
 * @separate_gain_db: their gain against the main one, up to 20 either way
 * @separate_phase_deg: the phase of their mixers at DAC sample 0
 * @feedback: an &enum sbdpd_feedback
 * @seed: picks the noise and the jitter
 * @reserved: zero
 */
struct sbdpd_simulation {
	double delay_s;
	double delay_jitter_s;
	double phase_deg;
	double phase_jitter_deg;
	double gain_db;
	double noise_dbfs_mhz;
	double offset_hz;
	double dc_dbfs;
	double image_db;
	double separate_delay_s;
	double separate_gain_db;
	double separate_phase_deg;
	uint32_t feedback;
	uint32_t seed;
	double reserved[8];
};

/**
 * sbdpd_simulation_clean() - a good receiver, with a fixed delay and phase and little noise
 *
 * Return: the settings.
 */
SBDPD_API struct sbdpd_simulation sbdpd_simulation_clean(void);

/**
 * sbdpd_simulation_rough() - a receiver with jitter, frequency and DC offsets, image and noise
 *
 * Return: the settings.
 */
SBDPD_API struct sbdpd_simulation sbdpd_simulation_rough(void);

/**
 * sbdpd_simulation_realistic() - a second radio like an AD9361, tuned 56 kHz off
 *
 * Its clock and phase noise are in sbdpd_impairments_new_realistic().
 *
 * Return: the settings.
 */
SBDPD_API struct sbdpd_simulation sbdpd_simulation_realistic(void);

/**
 * sbdpd_feedback_name() - the name of a kind of feedback
 * @feedback: an &enum sbdpd_feedback
 *
 * Return: "good", "inverted", "swapped", "silent", "noise", "unrelated", "before" or
 * "clipping"; NULL if there is no such kind.
 */
SBDPD_API const char *sbdpd_feedback_name(unsigned int feedback);

/**
 * sbdpd_feedback_parse() - find a kind of feedback by name
 * @name: as sbdpd_feedback_name() gives it
 *
 * Return: an &enum sbdpd_feedback, or -EINVAL.
 */
SBDPD_API int sbdpd_feedback_parse(const char *name);

/**
 * sbdpd_simulator_new() - make a simulator, which delivers nothing until it is started
 * @amplifier: the model, which is copied
 * @plan: the plan, which is checked and copied
 * @simulation: the loop, which is copied
 *
 * Return: the simulator, or NULL.
 */
SBDPD_API struct sbdpd_simulator *sbdpd_simulator_new(const struct sbdpd_amplifier *amplifier,
						      const struct sbdpd_plan *plan,
						      const struct sbdpd_simulation *simulation);

/**
 * sbdpd_simulator_free() - free a simulator
 * @sim: the simulator, or NULL
 */
SBDPD_API void sbdpd_simulator_free(struct sbdpd_simulator *sim);

/**
 * sbdpd_simulator_configure() - change the loop
 * @sim: the simulator
 * @simulation: the loop. Delays, phases, the frequency offset and the separate DACs' gain
 *	wait for the next start.
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_simulator_configure(struct sbdpd_simulator *sim,
					const struct sbdpd_simulation *simulation);

/**
 * sbdpd_simulator_impair() - impair the hardware, from the next start on
 * @sim: the simulator
 * @impairments: the set, which is copied, or NULL for none
 *
 * A receiver whose clock is fast delivers more samples, and sbdpd_simulator_run() needs room
 * for them: one more for each 5,000, and one besides.
 */
SBDPD_API void sbdpd_simulator_impair(struct sbdpd_simulator *sim,
				      const struct sbdpd_impairments *impairments);

/**
 * sbdpd_simulator_drift() - move the amplifier away from its model, at once
 * @sim: the simulator
 * @gain_db: added to the gain ahead of the nonlinearity, up to 20 either way
 * @phase_deg: by which the nonlinear terms turn
 *
 * Both count from the model, not from the last call.
 *
 * Return: 0, or -EINVAL.
 */
SBDPD_API int sbdpd_simulator_drift(struct sbdpd_simulator *sim, double gain_db, double phase_deg);

/**
 * sbdpd_simulator_start() - tune the receiver, forget the signal so far and begin an observation
 * @sim: the simulator
 * @centre_hz: offset from the LO, which may lie beyond the DAC's Nyquist edge
 * @rate_hz: divides the DAC's rate. The receiver is flat over 80% of it and shut beyond it.
 * @dac_sample: the number of the next DAC sample in its stream, which fixes the oscillators'
 *	phases; with separate DACs, a multiple of the plan's ratio
 *
 * Output sample m shows the instant of DAC sample @dac_sample, plus m / @rate_hz, less the
 * delay. Samples that nobody observes need not be run: start again after them.
 *
 * Return: 0, -EINVAL or -ENOMEM.
 */
SBDPD_API int sbdpd_simulator_start(struct sbdpd_simulator *sim, double centre_hz, double rate_hz,
				    uint64_t dac_sample);

/**
 * sbdpd_simulator_run() - transmit and observe
 * @sim: the simulator
 * @dac: I, Q for each of @samples
 * @separate: NULL, or by sub-band NULL or its DAC's I, Q for the same stretch of time
 * @samples: how many DAC samples; with separate DACs, a multiple of the plan's ratio
 * @observation: receives I, Q; it needs room for @samples * rate / DAC rate + 1 pairs
 *
 * The output does not depend on how the input is cut up. It trails the input by the filters'
 * length, some 50 output samples, or 16 working samples more with separate DACs.
 *
 * Return: how many pairs were written.
 */
SBDPD_API size_t sbdpd_simulator_run(struct sbdpd_simulator *sim, const int16_t *dac,
				     const int16_t *const *separate, size_t samples,
				     int16_t *observation);

#endif
