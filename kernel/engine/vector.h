/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The stages that the vector paths share, and that the scalar path does its own way. The
 * includer defines four_phases() and eight_phases(), and how many steps each takes at once.
 */

static __always_inline void cover(const struct sbdpd_pass *pass, size_t from, size_t to, bool add)
{
	size_t block = (pass->phases - 1) / SBDPD_BLOCK_PHASES, n;

	/* The last block goes first, since it may spill into the next step's first block. */
	if (pass->phases - block * SBDPD_BLOCK_PHASES <= 4) {
		for (n = from; n + FOUR_PHASE_STEPS <= to; n += FOUR_PHASE_STEPS)
			four_phases(pass, block, n, FOUR_PHASE_STEPS, add);
		for (; n < to; n++)
			four_phases(pass, block, n, 1, add);
	} else {
		block++;
	}
	while (block--) {
		for (n = from; n + EIGHT_PHASE_STEPS <= to; n += EIGHT_PHASE_STEPS)
			eight_phases(pass, block, n, EIGHT_PHASE_STEPS, add);
		for (; n < to; n++)
			eight_phases(pass, block, n, 1, add);
	}
}

static void interpolate(const struct sbdpd_pass *pass, size_t from, size_t to)
{
	/* No store can reach a copy, so its fields stay in registers. */
	struct sbdpd_pass at = *pass;

	if (at.base)
		cover(&at, from, to, true);
	else
		cover(&at, from, to, false);
}

static __always_inline u32 counts_added(struct vec count)
{
	return lanes_added(dot(no_sum(0), zip(count, splat(0)), zip(splat(1), splat(0))));
}

static void rails(const struct sbdpd_counting *job, size_t from, size_t to)
{
	struct vec below = splat(S16_MAX - 1), high = splat(0), low = splat(0);
	const s16 *x = job->values;
	u32 count = 0;
	size_t n;

	for (n = from; n + 4UL * LANES <= to; n += 4UL * LANES) {
		struct vec a = load(x + n), b = load(x + n + LANES);
		struct vec c = load(x + n + 2UL * LANES), d = load(x + n + 3UL * LANES);

		high = greater(high, greater(greater(a, b), greater(c, d)));
		low = lesser(low, lesser(lesser(a, b), lesser(c, d)));
	}
	/* Saturation is rare, so most calls have nothing left to look at. */
	if (counts_added(count_above(splat(0), greater(high, absolute(low)), below)))
		n = from;
	for (; n < to; n += LANES)
		count += counts_added(count_above(splat(0), absolute(load(x + n)), below));
	*job->saturations += count;
}
