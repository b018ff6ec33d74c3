// SPDX-License-Identifier: GPL-2.0-only
/* Runs the engine a section at a time, because preemption is off while it holds the FPU. */
#include <linux/bottom_half.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "render.h"
#include "simd.h"

#define SECTION_DAC_SAMPLES 4096

/* Whether softirq can take this path. Older 32-bit ARM kernels never let it use NEON. */
bool sbdpd_isa_usable(enum sbdpd_isa isa)
{
	bool allowed;

	local_bh_disable();
	allowed = may_use_simd();
	local_bh_enable();
	return isa == SBDPD_ISA_SCALAR || (allowed && sbdpd_cpu_has(isa));
}

enum sbdpd_isa sbdpd_isa_best(void)
{
	enum sbdpd_isa isa = SBDPD_ISAS - 1;

	while (!sbdpd_isa_usable(isa))
		isa--;
	return isa;
}

int sbdpd_renderer_init(struct sbdpd_renderer *renderer, const struct sbdpd_plan *plan)
{
	u32 ratio = plan->dac_rate_hz / plan->carrier_rate_hz;

	renderer->section_samples = round_down(SECTION_DAC_SAMPLES / ratio, 16);
	renderer->memory = kvmalloc(sbdpd_engine_size(plan), GFP_KERNEL);
	renderer->input = kvmalloc_array(SECTION_DAC_SAMPLES, SBDPD_CARRIER_BYTES, GFP_KERNEL);
	if (!renderer->memory || !renderer->input) {
		sbdpd_renderer_destroy(renderer);
		return -ENOMEM;
	}
	renderer->engine = sbdpd_engine_init(renderer->memory, plan);
	return 0;
}

void sbdpd_renderer_destroy(struct sbdpd_renderer *renderer)
{
	kvfree(renderer->memory);
	kvfree(renderer->input);
	*renderer = (struct sbdpd_renderer){};
}

/* Runs one section, and returns the path that it took. */
enum sbdpd_isa sbdpd_renderer_run(struct sbdpd_renderer *renderer, enum sbdpd_isa isa,
				  const struct sbdpd_buffers *buffers, u32 samples,
				  struct sbdpd_tally *tally)
{
	/* The FPU is not ours if this softirq has interrupted another user of it. */
	if (isa == SBDPD_ISA_SCALAR || !may_use_simd()) {
		sbdpd_engine_run(renderer->engine, SBDPD_ISA_SCALAR, buffers, samples, tally);
		return SBDPD_ISA_SCALAR;
	}
	sbdpd_scoped_simd() {
		sbdpd_engine_run(renderer->engine, isa, buffers, samples, tally);
	}
	return isa;
}

static s16 *lane_end(const struct sbdpd_block *block, u32 lane)
{
	return block->buffer[lane].data + block->samples * block->format->lane[lane].bytes;
}

/* Adds one section, made from the renderer's input, to @block. */
void sbdpd_renderer_append(struct sbdpd_renderer *renderer, enum sbdpd_isa isa,
			   struct sbdpd_block *block, u32 samples)
{
	const struct sbdpd_format *format = block->format;
	struct sbdpd_buffers buffers = {
		.in = renderer->input,
		.dac = lane_end(block, 0),
	};
	u64 start_ns = ktime_get_ns();

	if (block->has_carriers)
		buffers.carriers = (void *)block->carriers + block->samples * SBDPD_CARRIER_BYTES;
	for (u32 i = 1; i < format->lanes; i++)
		buffers.separate[format->lane[i].band] = lane_end(block, i);
	isa = sbdpd_renderer_run(renderer, isa, &buffers, samples, &block->tally);
	for (u32 i = 0; i < format->lanes; i++)
		sbdpd_dac_arrange(format->lane[i].dac, lane_end(block, i),
				  samples * format->lane[i].pairs);

	block->samples += samples;
	block->scalar |= isa == SBDPD_ISA_SCALAR;
	block->engine_ns += ktime_get_ns() - start_ns;
}
