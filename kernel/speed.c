// SPDX-License-Identifier: GPL-2.0-only
/* Times a private engine under the conditions of a stream, but with no DAC. */
#include <linux/random.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "render.h"
#include "speed.h"

/* At an eighth of full scale, as real carriers are, so that the limiters seldom act. */
static void fill_with_noise(s16 *values, size_t count)
{
	get_random_bytes(values, count * sizeof(*values));
	for (size_t i = 0; i < count; i++)
		values[i] /= 8;
}

static int run_for(struct sbdpd_renderer *renderer, const struct sbdpd_buffers *buffers, u32 ratio,
		   u32 duration_ms, struct sbdpd_speed *speed)
{
	enum sbdpd_isa isa = sbdpd_isa_best();
	struct sbdpd_tally tally = {};

	*speed = (struct sbdpd_speed){};
	while (speed->engine_ns < (u64)duration_ms * NSEC_PER_MSEC) {
		u64 start_ns;

		local_bh_disable();
		start_ns = ktime_get_ns();
		speed->isa = sbdpd_renderer_run(renderer, isa, buffers, renderer->section_samples,
						&tally);
		speed->engine_ns += ktime_get_ns() - start_ns;
		local_bh_enable();
		speed->dac_samples += (u64)renderer->section_samples * ratio;
		if (signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return 0;
}

static int load_program(struct sbdpd_engine *engine, const struct sbdpd_config *config)
{
	struct sbdpd_program *program = kvmalloc(sizeof(*program), GFP_KERNEL);
	u64 sample;

	if (!program)
		return -ENOMEM;
	sbdpd_program_compile(program, &config->plan, &config->correction, NULL);
	sbdpd_engine_update(engine, program, &sample);
	kvfree(program);
	return 0;
}

int sbdpd_speed_measure(const struct sbdpd_config *config, u32 duration_ms,
			struct sbdpd_speed *speed)
{
	const struct sbdpd_plan *plan = &config->plan;
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz;
	struct sbdpd_buffers buffers = {};
	struct sbdpd_renderer renderer;
	size_t values;
	s16 *output;
	int err;

	err = sbdpd_renderer_init(&renderer, plan);
	if (err)
		return err;
	/* Room for the most that the input or any one output can take. */
	values = 2UL * renderer.section_samples * max(ratio, 2U);
	output = kvmalloc_array(2 + SBDPD_BANDS, values * sizeof(*output), GFP_KERNEL);
	err = output ? load_program(renderer.engine, config) : -ENOMEM;
	if (err)
		goto free;

	fill_with_noise(renderer.input, values);
	buffers.in = renderer.input;
	buffers.dac = output;
	buffers.carriers = output + values;
	for (u32 band = 0; band < SBDPD_BANDS; band++)
		if (plan->separate & BIT(band))
			buffers.separate[band] = output + (2 + band) * values;
	err = run_for(&renderer, &buffers, ratio, duration_ms, speed);
free:
	kvfree(output);
	sbdpd_renderer_destroy(&renderer);
	return err;
}
