/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The vector operations that AVX2 and AVX-512 share. The includer defines VECTOR as the
 * register's type, OP() to name an intrinsic at that width, and multiply_add().
 *
 * Unpacking and packing both work within 128-bit lanes, so the order that zip() disturbs,
 * narrow() restores.
 */

#define SIDE_BY_SIDE 4

struct vec {
	VECTOR x;
};

struct pair {
	VECTOR low;
	VECTOR high;
};

struct weights {
	VECTOR x;
};

struct total {
	VECTOR low;
	VECTOR high;
};

static __always_inline struct vec splat(s16 x)
{
	return (struct vec){ OP(set1_epi16)(x) };
}

static __always_inline struct vec load(const s16 *from)
{
	struct vec a;

	__builtin_memcpy(&a.x, from, sizeof(a.x));
	return a;
}

static __always_inline void store(s16 *to, struct vec a)
{
	store_vector(to, a.x);
}

static __always_inline struct vec plus(struct vec a, struct vec b)
{
	return (struct vec){ OP(adds_epi16)(a.x, b.x) };
}

static __always_inline struct vec minus(struct vec a, struct vec b)
{
	return (struct vec){ OP(subs_epi16)(a.x, b.x) };
}

static __always_inline struct vec times(struct vec a, struct vec b)
{
	return (struct vec){ OP(mulhrs_epi16)(a.x, b.x) };
}

static __always_inline struct vec lesser(struct vec a, struct vec b)
{
	return (struct vec){ OP(min_epi16)(a.x, b.x) };
}

static __always_inline struct vec greater(struct vec a, struct vec b)
{
	return (struct vec){ OP(max_epi16)(a.x, b.x) };
}

static __always_inline struct vec absolute(struct vec a)
{
	return greater(a, minus(splat(0), a));
}

static __always_inline struct vec absolute_small(struct vec a)
{
	return (struct vec){ OP(abs_epi16)(a.x) };
}

static __always_inline struct vec shifted(struct vec a, u32 shift)
{
	return (struct vec){ OP(mullo_epi16)(a.x, splat((s16)(1 << shift)).x) };
}

static __always_inline struct vec count_above(struct vec count, struct vec a, struct vec b)
{
	return (struct vec){ counted(count.x, a.x, b.x) };
}

static __always_inline struct pair zip(struct vec a, struct vec b)
{
	return (struct pair){ OP(unpacklo_epi16)(a.x, b.x), OP(unpackhi_epi16)(a.x, b.x) };
}

static __always_inline struct pair load_pairs(const s16 *from)
{
	return (struct pair){ load(from).x, load(from + LANES).x };
}

/* deal() has put each pair of samples where two rounds of unpacking leave it in order. */
static __always_inline void store_words(struct sbdpd_word *to, struct vec i0, struct vec i1,
					struct vec q0, struct vec q1)
{
	struct pair i = zip((struct vec){ deal(i0.x) }, (struct vec){ deal(i1.x) });
	struct pair q = zip((struct vec){ deal(q0.x) }, (struct vec){ deal(q1.x) });

	store_vector(to, OP(unpacklo_epi32)(i.low, q.low));
	store_vector(to + LANES / 4, OP(unpackhi_epi32)(i.low, q.low));
	store_vector(to + LANES / 2, OP(unpacklo_epi32)(i.high, q.high));
	store_vector(to + 3 * LANES / 4, OP(unpackhi_epi32)(i.high, q.high));
}

static __always_inline void take_apart(struct vec a, struct vec b, struct vec *even,
				       struct vec *odd)
{
	even->x = every_other(a.x, b.x, 0);
	odd->x = every_other(a.x, b.x, 1);
}

static __always_inline void load_apart(const s16 *from, struct vec *even, struct vec *odd)
{
	take_apart(load(from), load(from + LANES), even, odd);
}

static __always_inline void interleave(struct vec even, struct vec odd, struct vec *early,
				       struct vec *late)
{
	early->x = in_turn(even.x, odd.x, 0);
	late->x = in_turn(even.x, odd.x, 1);
}

static __always_inline void load_four(const s16 *from, struct vec *parts)
{
	struct vec even[2], odd[2];

	load_apart(from, &even[0], &odd[0]);
	load_apart(from + 2L * LANES, &even[1], &odd[1]);
	take_apart(even[0], even[1], &parts[0], &parts[2]);
	take_apart(odd[0], odd[1], &parts[1], &parts[3]);
}

static __always_inline struct total sum_from(s32 start, u32 shift)
{
	VECTOR rounded = OP(set1_epi32)(start + (1 << shift >> 1));

	return (struct total){ rounded, rounded };
}

static __always_inline struct total no_sum(u32 shift)
{
	return sum_from(0, shift);
}

static __always_inline struct total dot(struct total sum, struct pair a, struct pair b)
{
	return (struct total){
		multiply_add(sum.low, a.low, b.low),
		multiply_add(sum.high, a.high, b.high),
	};
}

static __always_inline struct weights load_weights(const s16 *from)
{
	s32 both;

	__builtin_memcpy(&both, from, sizeof(both));
	return (struct weights){ OP(set1_epi32)(both) };
}

static __always_inline struct total weighted(struct total sum, struct pair a, struct weights by)
{
	return dot(sum, (struct pair){ by.x, by.x }, a);
}

static __always_inline struct vec narrow(struct total sum, u32 shift)
{
	VECTOR by = OP(set1_epi32)((s32)shift);

	return (struct vec){ OP(packs_epi32)(OP(srav_epi32)(sum.low, by),
					     OP(srav_epi32)(sum.high, by)) };
}

static __always_inline s32 lanes_added(struct total sum)
{
	__m256i eight = folded(OP(add_epi32)(sum.low, sum.high));
	__m128i four = _mm_add_epi32(_mm256_castsi256_si128(eight),
				     _mm256_extracti128_si256(eight, 1));

	four = _mm_hadd_epi32(four, four);
	return _mm_cvtsi128_si32(_mm_hadd_epi32(four, four));
}

static __always_inline void store_four_sums(s16 *to, const struct total *sums, u32 shift)
{
	VECTOR x[4];
	__m256i eight;
	__m128i four;

	for_each_unrolled(n, 4)
		x[n] = OP(add_epi32)(sums[n].low, sums[n].high);
	for_each_unrolled(n, 2)
		x[n] = OP(add_epi32)(OP(unpacklo_epi32)(x[2 * n], x[2 * n + 1]),
				     OP(unpackhi_epi32)(x[2 * n], x[2 * n + 1]));
	eight = folded(OP(add_epi32)(OP(unpacklo_epi64)(x[0], x[1]),
				     OP(unpackhi_epi64)(x[0], x[1])));
	four = _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
	four = _mm_srav_epi32(_mm_add_epi32(four, _mm_set1_epi32(1 << shift >> 1)),
			      _mm_set1_epi32((s32)shift));
	_mm_storel_epi64((void *)to, _mm_packs_epi32(four, four));
}

static __always_inline s64 word_bits(const struct sbdpd_word *word)
{
	s64 bits;

	__builtin_memcpy(&bits, word, sizeof(bits));
	return bits;
}

/* Starts the sums of the samples in @base, which hold I and Q widened to 32 bits each. */
static __always_inline VECTOR start_sums(const struct sbdpd_pass *pass, VECTOR base)
{
	return multiply_add(no_sum(SBDPD_ROW_BITS).low, OP(set1_epi32)(pass->base_weight), base);
}

static __always_inline VECTOR packed(VECTOR first, VECTOR second)
{
	return OP(packs_epi32)(OP(srai_epi32)(first, SBDPD_ROW_BITS),
			       OP(srai_epi32)(second, SBDPD_ROW_BITS));
}
