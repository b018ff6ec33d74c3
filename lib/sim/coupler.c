// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "sim/coupler.h"

#define WEIGHT_BITS	24

int sbdpd_coupler_init(struct sbdpd_coupler *coupler, const struct sbdpd_impairments *impairments,
		       size_t latency_samples, size_t room)
{
	coupler->through = sbdpd_amplitude(-impairments->value[SBDPD_RX_LOSS_DB]);
	coupler->leakage = sbdpd_amplitude(impairments->value[SBDPD_RX_LEAKAGE_DB]);
	if (coupler->through == 1 && !coupler->leakage)
		return 0;
	return sbdpd_line_init(&coupler->sent, latency_samples, room);
}

static int64_t to_weight(double amplitude)
{
	return llrint(fmin(ldexp(amplitude, WEIGHT_BITS), INT32_MAX));
}

static int32_t to_count(int64_t sum)
{
	int64_t value = sbdpd_round_shift(sum, WEIGHT_BITS);

	return (int32_t)(value > INT32_MAX ? INT32_MAX : value < -INT32_MAX ? -INT32_MAX : value);
}

void sbdpd_coupler_run(struct sbdpd_coupler *coupler, const struct sbdpd_fixed *sent,
		       struct sbdpd_fixed *amplified, size_t count, double unit)
{
	int64_t leakage = to_weight(ldexp(coupler->leakage / unit, -SBDPD_FIXED_BITS));
	int64_t through = to_weight(coupler->through);
	const struct sbdpd_fixed *late;

	if (!coupler->sent.now)
		return;
	memcpy(coupler->sent.now, sent, count * sizeof(*sent));
	late = coupler->sent.now - coupler->sent.history;
	for (size_t n = 0; n < count; n++) {
		amplified[n].re = to_count(amplified[n].re * through + late[n].re * leakage);
		amplified[n].im = to_count(amplified[n].im * through + late[n].im * leakage);
	}
	sbdpd_line_advance(&coupler->sent, count);
}

void sbdpd_coupler_release(struct sbdpd_coupler *coupler)
{
	sbdpd_line_release(&coupler->sent);
}
