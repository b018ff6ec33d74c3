// SPDX-License-Identifier: GPL-2.0-only
#include <sys/ioctl.h>

#include <linux/sbdpd_sim.h>
#include <sbdpd/predistorter.h>

#include "two_dacs.h"

static struct sbdpd_plan separate_plan(void)
{
	struct sbdpd_plan plan = test_plan();

	plan.separate = 1 << SBDPD_IM3_LOWER | 1 << SBDPD_IM5_UPPER;
	return plan;
}

int two_dacs_open(struct sbdpd_device *device)
{
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = separate_plan();
	struct sbdpd_sim_clock clock = { .frame_samples = { RATIO, plan.oversampling[0] } };
	int dac = dac_open();

	ASSERT_OK(SET(device, .plan = &plan, .coeffs = &coeffs));
	ASSERT_FALSE(ioctl(dac, SBDPD_SIM_SET_CLOCK, &clock));
	return dac;
}

bool two_dacs_read(int dac, struct bytes got[2])
{
	size_t pairs = RATIO + separate_plan().oversampling[0], main_bytes;
	static char data[2 * DAC_BLOCK_BYTES];
	ssize_t size = read(dac, data, sizeof(data));

	ASSERT_TRUE(size >= 0);
	main_bytes = size / pairs * RATIO;
	bytes_append(&got[0], data, main_bytes);
	bytes_append(&got[1], data + main_bytes, size - main_bytes);
	return size;
}

void two_dacs_check(const struct bytes got[2], struct bytes carriers)
{
	size_t samples = carriers.size / CARRIER_BYTES;
	struct sbdpd_coeffs coeffs = test_coeffs(1);
	struct sbdpd_plan plan = separate_plan();
	struct bytes wanted[2] = {};

	bytes_append(&wanted[0], NULL, samples * RATIO * PAIR_BYTES);
	bytes_append(&wanted[1], NULL, samples * plan.oversampling[0] * PAIR_BYTES);
	sbdpd_predistorter_run(model_new(&plan, &coeffs), &(struct sbdpd_buffers){
		.in = (int16_t *)carriers.data,
		.dac = (int16_t *)wanted[0].data,
		.separate[SBDPD_IM3_LOWER] = (int16_t *)wanted[1].data,
	}, samples);
	check_same(got[0], wanted[0]);
	check_same(got[1], wanted[1]);
}
