// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
#include "fixed.h"
#include "state.h"

/* Far enough below one that a product of two phasors never rounds to -1. */
#define AMPLITUDE 32766

static s16 scaled(s32 part)
{
	return (s16)sbdpd_round((s64)part * AMPLITUDE, 30);
}

void sbdpd_oscillator_fill(struct sbdpd_oscillator *oscillator)
{
	for (u32 n = 0; n < SBDPD_TABLE_SAMPLES; n++) {
		struct sbdpd_phasor phasor = sbdpd_phasor(oscillator->step * n);

		oscillator->table.i[n] = scaled(phasor.re);
		oscillator->table.q[n] = scaled(phasor.im);
	}
}

void sbdpd_split(const struct sbdpd_path *path, const s16 *in, struct sbdpd_planes out,
		 size_t count)
{
	SBDPD_RUN(path, split, &((struct sbdpd_mixing){ .in = in, .out = out }), count);
}

/* Multiplies @count samples of I, Q by the oscillator's, from its sample @index on. */
void sbdpd_oscillator_mix(const struct sbdpd_oscillator *oscillator, const struct sbdpd_path *path,
			  u64 index, const s16 *in, struct sbdpd_planes out, size_t count)
{
	if (!oscillator->step && !oscillator->start) {
		sbdpd_split(path, in, out, count);
		return;
	}
	for (size_t done = 0, run; done < count; done += run) {
		u32 offset = (u32)(index + done) % SBDPD_TABLE_SAMPLES;
		struct sbdpd_phasor base = sbdpd_phasor(oscillator->start +
							oscillator->step * (index + done - offset));
		struct sbdpd_mixing job = {
			.in = in + 2 * done,
			.out = { out.i + done, out.q + done },
			.table = { oscillator->table.i + offset, oscillator->table.q + offset },
			.base_i = scaled(base.re),
			.base_q = scaled(base.im),
		};

		run = min_t(size_t, count - done, SBDPD_TABLE_SAMPLES - offset);
		SBDPD_RUN(path, mix, &job, run);
	}
}
