/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * From the DACs to the receiver under one plan. The recent past of each DAC is kept, so that
 * a capture can begin with what was sent a loop delay ago although the amplifier was not
 * running then. A frame is what the DACs take in the time of one carrier sample.
 */
#ifndef SBDPD_SIM_AIR_H
#define SBDPD_SIM_AIR_H

#include <stdbool.h>

#include <linux/sbdpd_sim.h>

#include <sbdpd/simulator.h>

struct sbdpd_air;

/**
 * struct sbdpd_air_capture - how one capture goes
 * @centre_hz: offset from the LO
 * @rate_hz: the receiver's rate
 * @gain_db: added to the loop's gain
 * @drift_gain_db: see sbdpd_simulator_drift()
 * @drift_phase_deg: likewise
 * @impairments: see sbdpd_simulator_impair()
 * @overflow: the receiver loses samples a little way in
 * @underrun: the DACs idle a little way in
 */
struct sbdpd_air_capture {
	double centre_hz;
	double rate_hz;
	double gain_db;
	double drift_gain_db;
	double drift_phase_deg;
	const struct sbdpd_impairments *impairments;
	bool overflow;
	bool underrun;
};

struct sbdpd_air *sbdpd_air_new(const struct sbdpd_amplifier *amplifier,
				const struct sbdpd_plan *plan,
				const struct sbdpd_simulation *simulation);
void sbdpd_air_free(struct sbdpd_air *air);

/* The layout of a frame, and the most frames that one call below takes. */
const struct sbdpd_sim_clock *sbdpd_air_clock(const struct sbdpd_air *air);
size_t sbdpd_air_chunk(const struct sbdpd_air *air);

/* Forgets the past. The next frame is that of carrier sample @frame. */
void sbdpd_air_seek(struct sbdpd_air *air, uint64_t frame);
/* Takes frames as /dev/sbdpd-simN gives them, or silence from NULL. */
void sbdpd_air_send(struct sbdpd_air *air, const int16_t *data, size_t frames);

/* Begins a capture with the next frames to be sent. */
int sbdpd_air_start(struct sbdpd_air *air, const struct sbdpd_air_capture *capture);
/*
 * Gives the next of the capture's I, Q pairs, perhaps none. Returns false once it has caught
 * up, which it must do between one send and the next.
 */
bool sbdpd_air_receive(struct sbdpd_air *air, const int16_t **pairs, size_t *count);

#endif
