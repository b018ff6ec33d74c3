// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
/*
 * Lays an engine out in one piece of memory. The same code runs twice: without memory to
 * find the size, and with it to fill the tables in.
 */
#include "fixed.h"
#include "state.h"

/*
 * A chunk at the carriers' tier fits the L1 cache, which a large core can afford to miss now and
 * then. No tier's is out of proportion.
 */
#ifdef __x86_64__
#define CHUNK_SAMPLES		512
#else
#define CHUNK_SAMPLES		256
#endif
#define MAX_CHUNK_SAMPLES	2048
#define MAX_PASS_GAIN		((4 << SBDPD_ROW_BITS) - 2)

struct builder {
	const struct sbdpd_plan *plan;
	struct sbdpd_timing timing;
	u32 raise_delay;
	u32 chunk;
	u32 wide_chunk;
	u32 subtotal_streams;
	u8 *memory;
	size_t used;
};

/* The most working samples that @stream has in a chunk. */
static size_t chunk_samples(const struct builder *b, u32 stream)
{
	return (size_t)(stream == SBDPD_STREAM(SBDPD_IM1) ? b->wide_chunk : b->chunk) *
	       sbdpd_stream_oversampling(b->plan, stream);
}

static void *take(struct builder *b, size_t bytes)
{
	void *start = b->memory ? b->memory + b->used : NULL;

	b->used += ALIGN(bytes, SBDPD_VECTOR_BYTES);
	return start;
}

/* A vector's room before each plane holds the taps' past, and staggers the cache sets. */
static s16 *take_plane(struct builder *b, size_t samples)
{
	take(b, SBDPD_VECTOR_BYTES);
	return take(b, samples * sizeof(s16));
}

static struct sbdpd_planes take_planes(struct builder *b, size_t samples)
{
	s16 *i = take_plane(b, samples);

	return (struct sbdpd_planes){ i, take_plane(b, samples) };
}

/* Planes with room for @history before them. */
static struct sbdpd_planes take_line(struct builder *b, size_t history, size_t samples)
{
	s16 *i;

	take(b, history * sizeof(s16));
	i = take_plane(b, samples);
	take(b, history * sizeof(s16));
	return (struct sbdpd_planes){ i, take_plane(b, samples) };
}

static struct sbdpd_row take_row(struct builder *b, u32 phases, u32 taps, u32 stride)
{
	struct sbdpd_row row = { .stride = stride, .taps = taps };

	row.weights = take(b, sizeof(*row.weights) * phases * taps);
	row.blocks = take(b, sizeof(*row.blocks) * DIV_ROUND_UP(phases, SBDPD_BLOCK_PHASES) * taps);
	return row;
}

static struct sbdpd_oscillator make_oscillator(struct builder *b, u64 dac_step, u32 oversampling)
{
	struct sbdpd_oscillator oscillator = {
		.step = dac_step * (b->timing.ratio / oversampling),
		.start = -dac_step * b->timing.ratio * b->raise_delay,
		.table = take_planes(b, SBDPD_TABLE_SAMPLES),
	};

	if (b->memory)
		sbdpd_oscillator_fill(&oscillator);
	return oscillator;
}

static struct sbdpd_row make_raise(struct builder *b, const struct sbdpd_word *inlet, u32 carrier,
				   u32 phases)
{
	struct sbdpd_filter filter = sbdpd_raise_filter(b->plan, carrier, phases);
	struct sbdpd_row row = take_row(b, phases, filter.taps / 2, 2);

	if (!b->memory)
		return row;
	row.words = inlet + b->raise_delay + 2 - row.taps;
	sbdpd_row_fill_real(&row, &filter);
	return row;
}

/* Working samples from a tier to the DAC, the same time for every stream. */
static u32 outlet_delay(const struct builder *b, u32 oversampling)
{
	return (b->timing.delay_samples - b->raise_delay) * oversampling;
}

static struct sbdpd_outlet make_outlet(struct builder *b, u32 stream)
{
	struct sbdpd_outlet outlet = { .streams = sbdpd_outlet_streams(b->plan, stream) };
	u32 oversampling = sbdpd_stream_oversampling(b->plan, stream);
	u32 shift = stream < 2 ? 0 : SBDPD_HEADROOM(stream - 2);
	u32 lead = stream < 2 ? 0 : sbdpd_band_lead(b->plan, stream - 2);
	struct sbdpd_filter filter;

	if (!outlet.streams)
		return outlet;
	if (outlet.streams & b->subtotal_streams)
		shift -= SBDPD_SUBTOTAL_BITS;
	filter = sbdpd_outlet_filter(b->plan, stream);
	outlet.history = outlet_delay(b, oversampling) - lead + filter.taps / 2 - 1;
	if (filter.phases == 1) {
		outlet.line = take_line(b, outlet.history, chunk_samples(b, stream));
		outlet.gain = 1 << (SBDPD_ROW_BITS - shift);
		return outlet;
	}
	outlet.row = take_row(b, filter.phases, filter.taps, 1);

	/* Put the chunk's words, not the history, on a vector's boundary. */
	take(b, sizeof(*outlet.words) * outlet.history);
	outlet.words = take(b, sizeof(*outlet.words) * chunk_samples(b, stream));
	if (!b->memory)
		return outlet;
	outlet.words -= outlet.history;
	outlet.row.words = outlet.words;
	outlet.gain = sbdpd_row_fill_moved(&outlet.row, &filter, sbdpd_stream_step(b->plan, stream),
					   shift);
	return outlet;
}

/* The pole is r = tau / (tau + 1), with tau in working samples; see low_pass(). */
static void fill_smoothing(s16 *share, u32 smoothing, u64 rate_hz, u64 width_hz)
{
	u64 tau = sbdpd_smoothing_tenths(smoothing) * rate_hz;
	u64 r = div64_u64(tau << 20, tau + 10 * width_hz) << 10;

	for (u32 stage = 0; stage < SBDPD_SMOOTHING_STAGES - 1; stage++) {
		share[stage] = (s16)div64_u64(r << 15, SBDPD_ONE_Q30 + r);
		r = r * r >> 30;
	}
	share[SBDPD_SMOOTHING_STAGES - 1] = (s16)(r >> 15);
}

/* The last tier is im1's, unless there is one carrier and so no other. The rest go by rate. */
static u32 tier_of(const struct sbdpd_plan *plan, u32 stream)
{
	u32 tier = 0;

	if (stream == SBDPD_STREAM(SBDPD_IM1) && sbdpd_plan_carriers(plan) == 2)
		return SBDPD_TIERS - 1;
	while (plan->oversampling[tier] != sbdpd_stream_oversampling(plan, stream))
		tier++;
	return tier;
}

static struct sbdpd_tier make_tier(struct builder *b, struct sbdpd_word *const *inlet, u32 index)
{
	const struct sbdpd_plan *plan = b->plan;
	u32 streams = sbdpd_plan_streams(plan), band;
	struct sbdpd_tier tier = {};

	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++) {
		if (!(streams & BIT(stream)) || tier_of(plan, stream) != index)
			continue;
		tier.streams |= BIT(stream);
		tier.oversampling = sbdpd_stream_oversampling(plan, stream);
	}
	if (!tier.streams)
		return tier;
	band = tier.streams >> 2 & BIT(SBDPD_IM1) ? SBDPD_IM1 : SBDPD_IM3_UPPER;
	tier.envelopes = band == SBDPD_IM1 ? 1 : 2;
	tier.to_subtotal = index && !sbdpd_plan_is_composite(plan);
	if (tier.to_subtotal)
		b->subtotal_streams |= tier.streams;
	for (u32 c = 0; c < sbdpd_plan_carriers(plan); c++) {
		tier.raise[c] = make_raise(b, inlet[c], c, tier.oversampling);
		tier.oscillator[c] = make_oscillator(b, sbdpd_stream_step(plan, c),
						      tier.oversampling);
	}
	for (u32 k = 0; k < SBDPD_SMOOTHINGS; k++)
		fill_smoothing(tier.smoothing[k], k + 1,
			       (u64)plan->carrier_rate_hz * tier.oversampling,
			       sbdpd_band_envelope_width(plan, band));
	return tier;
}

static struct sbdpd_sidestream make_sidestream(struct builder *b, u32 band)
{
	u32 oversampling = sbdpd_stream_oversampling(b->plan, SBDPD_STREAM(band));
	struct sbdpd_sidestream side = {};

	if (!(b->plan->separate & BIT(band)))
		return side;
	side.oscillator = make_oscillator(b, -sbdpd_stream_step(b->plan, SBDPD_STREAM(band)),
					  oversampling);
	side.history = outlet_delay(b, oversampling) + SBDPD_MAX_DELAY;
	side.line = take(b, 2 * sizeof(s16) * (side.history + b->chunk * oversampling));
	return side;
}

static struct sbdpd_splitter make_splitter(struct builder *b)
{
	const struct sbdpd_timing *timing = &b->timing;
	struct sbdpd_splitter splitter = {};

	if (!sbdpd_plan_is_composite(b->plan))
		return splitter;
	splitter.length = ALIGN(2 * timing->split_samples * timing->ratio, SBDPD_VECTOR_LANES);
	splitter.history = max_t(u32, ALIGN((timing->split_samples + timing->delay_samples) *
					    timing->ratio, SBDPD_VECTOR_LANES), splitter.length);
	splitter.line = take(b, 2 * sizeof(s16) * (splitter.history + b->chunk * timing->ratio));
	for (u32 n = 0; n < 4; n++)
		splitter.weights[n] = take(b, 2 * sizeof(s16) * splitter.length);
	for (u32 c = 0; c < sbdpd_plan_carriers(b->plan); c++) {
		splitter.oscillator[c] = make_oscillator(b, -sbdpd_stream_step(b->plan, c), 1);
		/* This comes before the stage that the other oscillators wait for. */
		splitter.oscillator[c].start = 0;
	}
	if (b->memory)
		sbdpd_splitter_fill(&splitter, b->plan);
	return splitter;
}

/* Stores @value in the engine, if there is one yet. */
#define KEEP(field, value) do {			\
	typeof(engine->field) kept = (value);	\
						\
	if (engine)				\
		engine->field = kept;		\
} while (0)

static void make_scratch(struct builder *b, struct sbdpd_engine *engine)
{
	u32 streams = sbdpd_plan_streams(b->plan);
	size_t most = chunk_samples(b, 0);

	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++)
		if (streams & BIT(stream))
			most = max_t(size_t, most, chunk_samples(b, stream));
	KEEP(scratch.raised, take(b, 2 * sizeof(s16) * most));
	if (b->subtotal_streams)
		KEEP(scratch.subtotal, take(b, 2 * sizeof(s16) * b->chunk * b->timing.ratio));
	KEEP(scratch.silence, take_planes(b, most));
	KEEP(scratch.limit, take_plane(b, most));
	KEEP(scratch.held_limit, take_plane(b, most));
	KEEP(scratch.pilot, take_plane(b, most));
	KEEP(scratch.beat, take_planes(b, most));
	KEEP(scratch.kernel, take_planes(b, most));
	KEEP(scratch.power, take_plane(b, most));
	for (u32 k = 0; k < SBDPD_SMOOTHINGS; k++)
		KEEP(scratch.smoothed[k], take_plane(b, most));
	for (u32 family = 0; family < SBDPD_FAMILIES; family++)
		KEEP(scratch.terms[family],
		     take(b, 2 * sizeof(s16) * sbdpd_family_pairs(family, 2) * most));
	for (u32 c = 0; c < 2; c++) {
		KEEP(scratch.stream[c], take_planes(b, most));
		KEEP(scratch.scaled[c], take_planes(b, most));
		KEEP(scratch.envelope[c], take_plane(b, most));
		KEEP(scratch.magnitude[c], take_plane(b, most));
	}
	for (u32 tap = 0; tap < SBDPD_MAX_BAND_TAPS; tap++)
		KEEP(scratch.gain[tap], take_planes(b, most));
	for (u32 band = 0; band < SBDPD_KERNEL_BANDS; band++) {
		size_t samples = chunk_samples(b, SBDPD_STREAM(band));

		if (!(streams & BIT(SBDPD_STREAM(band))))
			continue;
		KEEP(scratch.stream[SBDPD_STREAM(band)], take_planes(b, samples));
		KEEP(scratch.faded[band], take_planes(b, samples));
	}
}

static struct sbdpd_engine *build(struct builder *b)
{
	struct sbdpd_engine *engine = take(b, sizeof(*engine));
	struct sbdpd_word *inlet[2];

	KEEP(frames, take(b, 4 * sizeof(s16) * (1 + b->chunk)));
	for (u32 c = 0; c < 2; c++) {
		inlet[c] = take(b, sizeof(**inlet) * (2 * b->raise_delay + b->chunk));
		KEEP(inlet[c], inlet[c]);
	}
	for (u32 n = 0; n < SBDPD_TIERS; n++)
		KEEP(tier[n], make_tier(b, inlet, n));
	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++)
		KEEP(outlet[stream], make_outlet(b, stream));
	for (u32 band = 0; band < SBDPD_BANDS; band++)
		KEEP(sidestream[band], make_sidestream(b, band));
	KEEP(splitter, make_splitter(b));
	KEEP(modulator.line,
	     take(b, 2 * sizeof(s16) * (SBDPD_MAX_TERM_DELAY + SBDPD_MODULATOR_SAMPLES)));
	KEEP(modulator.fresh, take_planes(b, SBDPD_MODULATOR_SAMPLES));
	KEEP(modulator.faded, take_planes(b, SBDPD_MODULATOR_SAMPLES));
	make_scratch(b, engine);
	return engine;
}

/* Halves @chunk until it has at most @most working samples. */
static u32 chunk_within(u32 chunk, u32 oversampling, u32 most)
{
	while (chunk > 1 && chunk * oversampling > most)
		chunk /= 2;
	return chunk;
}

static u32 pair_chunk(const struct sbdpd_plan *plan)
{
	u32 chunk = max_t(u32, chunk_within(CHUNK_SAMPLES, plan->oversampling[0], CHUNK_SAMPLES),
			  SBDPD_VECTOR_LANES);

	for (u32 band = 0; band < SBDPD_IM1; band++)
		if (sbdpd_plan_reach(plan) & BIT(band))
			chunk = chunk_within(chunk, sbdpd_band_oversampling(plan, band),
					     MAX_CHUNK_SAMPLES);
	return chunk;
}

static struct builder start(const struct sbdpd_plan *plan, void *memory)
{
	bool pair = sbdpd_plan_carriers(plan) == 2;
	u32 chunk = pair ? pair_chunk(plan) : CHUNK_SAMPLES;
	u32 wide_chunk =
		chunk_within(chunk, sbdpd_band_oversampling(plan, SBDPD_IM1), CHUNK_SAMPLES);

	return (struct builder){
		.plan = plan,
		.timing = sbdpd_engine_timing(plan),
		.raise_delay = sbdpd_raise_delay(plan),
		.chunk = pair ? chunk : wide_chunk,
		.wide_chunk = wide_chunk,
		.memory = memory,
	};
}

/* The mask plays no part in this, so turning a sub-band on leaves the rest as it was. */
static void group_passes(struct sbdpd_engine *engine, struct sbdpd_tier *tier)
{
	bool takes_subtotal = !tier->to_subtotal && !sbdpd_plan_is_composite(&engine->plan);
	/* What a pass adds to counts like a weight. */
	u32 one = 1 << SBDPD_ROW_BITS, gain = takes_subtotal ? one >> SBDPD_SUBTOTAL_BITS : one;

	for (u32 stream = 0; stream < SBDPD_STREAMS; stream++) {
		struct sbdpd_outlet *outlet = &engine->outlet[stream];

		if (!(outlet->streams & tier->streams))
			continue;
		tier->outlets |= BIT(stream);
		outlet->new_pass = gain + outlet->gain > MAX_PASS_GAIN;
		gain = outlet->gain + (outlet->new_pass ? one : gain);
	}
}

size_t sbdpd_engine_size(const struct sbdpd_plan *plan)
{
	struct builder b = start(plan, NULL);

	build(&b);
	return b.used + SBDPD_VECTOR_BYTES;
}

struct sbdpd_engine *sbdpd_engine_init(void *memory, const struct sbdpd_plan *plan)
{
	size_t skip = -(unsigned long)memory % SBDPD_VECTOR_BYTES;
	struct builder b = start(plan, (u8 *)memory + skip);
	struct sbdpd_engine *engine;

	memset(memory, 0, sbdpd_engine_size(plan));
	engine = build(&b);
	engine->plan = *plan;
	engine->timing = b.timing;
	engine->raise_delay = b.raise_delay;
	engine->chunk = b.chunk;
	engine->wide_chunk = b.wide_chunk;
	/* At the DAC's rate a stream is made in its outlet, unless it serves other tiers too. */
	for (u32 stream = sbdpd_plan_carriers(plan) == 2 ? 2 : 0; stream < SBDPD_STREAMS; stream++)
		if (engine->outlet[stream].line.i)
			engine->scratch.stream[stream] = engine->outlet[stream].line;
	for (u32 n = 0; n < SBDPD_TIERS; n++)
		group_passes(engine, &engine->tier[n]);
	return engine;
}
