/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SBDPD_RENDER_H
#define SBDPD_RENDER_H

#include "block.h"

/**
 * struct sbdpd_renderer - an engine, and the input for one FPU section
 * @engine: the engine
 * @memory: where it lives
 * @section_samples: the most carrier samples that one section takes
 * @input: the caller puts a section's input here
 */
struct sbdpd_renderer {
	struct sbdpd_engine *engine;
	void *memory;
	u32 section_samples;
	void *input;
};

bool sbdpd_isa_usable(enum sbdpd_isa isa);
enum sbdpd_isa sbdpd_isa_best(void);

int sbdpd_renderer_init(struct sbdpd_renderer *renderer, const struct sbdpd_plan *plan);
void sbdpd_renderer_destroy(struct sbdpd_renderer *renderer);
enum sbdpd_isa sbdpd_renderer_run(struct sbdpd_renderer *renderer, enum sbdpd_isa isa,
				  const struct sbdpd_buffers *buffers, u32 samples,
				  struct sbdpd_tally *tally);
void sbdpd_renderer_append(struct sbdpd_renderer *renderer, enum sbdpd_isa isa,
			   struct sbdpd_block *block, u32 samples);

#endif
