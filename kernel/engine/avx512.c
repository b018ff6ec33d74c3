// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
#include "path.h"

/* That header wants the C library, which the kernel lacks. */
#define _MM_MALLOC_H_INCLUDED
#include <immintrin.h>

#define PATH			sbdpd_path_avx512
#define LANES			32
#define VECTOR			__m512i
#define OP(name)		_mm512_##name
#define FOUR_PHASE_STEPS	16
#define EIGHT_PHASE_STEPS	16

/* Given the intrinsic, GCC 12 copies each sum to another register and back. */
static __always_inline __m512i multiply_add(__m512i sum, __m512i a, __m512i b)
{
	asm("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(a), "vm"(b));
	return sum;
}

static __always_inline void store_vector(void *to, __m512i x)
{
	_mm512_storeu_si512(to, x);
}

/* Deals 32-bit elements to the 128-bit lanes in turn. */
static __always_inline __m512i deal(__m512i x)
{
	return _mm512_permutexvar_epi32(_mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13,
							  2, 6, 10, 14, 3, 7, 11, 15), x);
}

/* After packing two vectors, puts all of the first before all of the second. */
static __always_inline __m512i unpack_order(__m512i x)
{
	return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), x);
}

/* Of the 64 values in @a and @b, the n-th 32 bits get those at n * @pitch + @low and + @high. */
static __always_inline __m512i picked(__m512i a, __m512i b, int pitch, int low, int high)
{
	const __v16si n = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };

	return _mm512_permutex2var_epi16(a, (__m512i)(n * pitch * 0x10001 + (high << 16 | low)), b);
}

/* The even or the @odd values of @a, and then those of @b. */
static __always_inline __m512i every_other(__m512i a, __m512i b, bool odd)
{
	return picked(a, b, 4, odd, 2 + odd);
}

/* The values of @a and @b in turn, from their first halves or their @second. */
static __always_inline __m512i in_turn(__m512i a, __m512i b, bool second)
{
	return picked(a, b, 1, 16 * second, 32 + 16 * second);
}

static __always_inline __m256i folded(__m512i x)
{
	return _mm256_add_epi32(_mm512_castsi512_si256(x), _mm512_extracti64x4_epi64(x, 1));
}

/* Adds one to @count where @a is above @b. */
static __always_inline __m512i counted(__m512i count, __m512i a, __m512i b)
{
	return _mm512_mask_sub_epi16(count, _mm512_cmpgt_epi16_mask(a, b), count,
				     _mm512_set1_epi16(-1));
}

#include "x86.h"

/* Four steps of four phases, from where packed() leaves them. */
static __always_inline void put_steps(s16 *out, size_t pitch, __m512i x, size_t steps)
{
	x = deal(x);
	if (steps > 1 && pitch == 8) {
		store_vector(out, x);
		return;
	}
	_mm_storeu_si128((void *)out, _mm512_castsi512_si128(x));
	if (steps == 1)
		return;
	_mm_storeu_si128((void *)(out + pitch), _mm512_extracti32x4_epi32(x, 1));
	_mm_storeu_si128((void *)(out + 2 * pitch), _mm512_extracti32x4_epi32(x, 2));
	_mm_storeu_si128((void *)(out + 3 * pitch), _mm512_extracti32x4_epi32(x, 3));
}

/* Four samples from each of two steps, taking turns. */
static __always_inline __m512i two_bases(const s16 *first, const s16 *second)
{
	__m128i a = _mm_loadu_si128((void *)first), b = _mm_loadu_si128((void *)second);

	return _mm512_cvtepu16_epi32(_mm256_setr_m128i(_mm_unpacklo_epi32(a, b),
						       _mm_unpackhi_epi32(a, b)));
}

/* For four_phases(). At a stride of two, successive taps share the loads of their words. */
static __always_inline void add_double_taps(__m512i *sum, struct sbdpd_cursor *at, size_t taps,
					    size_t steps)
{
	const __m512i twice = _mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3);
	size_t sums = (steps + 1) / 2;
	__m512i weight[4];

	for_each_unrolled(t, taps)
		weight[t] = _mm512_permutexvar_epi64(twice, load((void *)(at->weights + t)).x);
	for_each_unrolled(n, sums + taps - 1) {
		const struct sbdpd_word *word = at->word + 2 * n;
		__m512i two = steps == 1 ? _mm512_set1_epi64(word_bits(word)) :
					   _mm512_broadcast_i32x4(_mm_loadu_si128((void *)word));

		for_each_unrolled(t, taps)
			if (n - t < sums)
				sum[n - t] = multiply_add(sum[n - t], weight[t], two);
	}
	at->word += taps * at->stride;
	at->weights += taps;
}

/*
 * Four phases fill only half a vector, so each vector takes two steps. Every 128-bit lane
 * gets both steps' words, and one phase's weights:
 *
 *	words	i0 i1 q0 q1  i0 i1 q0 q1  ...
 *	weights	w0 w1 w0 w1  w0 w1 w0 w1  ...
 *	sums	  I     Q      I     Q    ...
 *		  step n     step n + 1
 */
static __always_inline void four_phases(const struct sbdpd_pass *pass, size_t block, size_t first,
					size_t steps, bool add)
{
	size_t start = 2 * (first * pass->phases + block * SBDPD_BLOCK_PHASES);
	s16 *out = pass->out + start;
	size_t pitch = 2 * (size_t)pass->phases;
	__m512i sum[FOUR_PHASE_STEPS / 2];

	for_each_unrolled(s, ARRAY_SIZE(sum))
		sum[s] = no_sum(SBDPD_ROW_BITS).low;
	for_each_unrolled(s, add * (steps + 1) / 2) {
		const s16 *base = pass->base + start + 2 * s * pitch;

		sum[s] = start_sums(pass, two_bases(base, steps > 1 ? base + pitch : base));
	}
	for (u32 r = 0; r < pass->rows; r++) {
		struct sbdpd_cursor at = sbdpd_first_tap(pass->row[r], block, first);

		while (steps > 1 && at.stride == 2 && at.end - at.weights >= 4)
			add_double_taps(sum, &at, 4, steps);
		while (at.weights != at.end)
			add_double_taps(sum, &at, 1, steps);
	}
	for_each_unrolled(s, (steps + 3) / 4)
		put_steps(out + 4 * s * pitch, pitch, packed(sum[2 * s], sum[2 * s + 1]), steps);
}

/* Successive taps of successive steps see the same word, so @taps of them share its load. */
static __always_inline void add_taps(__m512i *sum, struct sbdpd_cursor *at, size_t taps,
				     size_t steps)
{
	__m512i weight[2];

	for_each_unrolled(t, taps)
		weight[t] = _mm512_load_si512(at->weights + t);
	for_each_unrolled(n, steps + taps - 1) {
		__m512i word = _mm512_set1_epi64(word_bits(at->word + n));

		for_each_unrolled(t, taps)
			if (n - t < steps)
				sum[n - t] = multiply_add(sum[n - t], weight[t], word);
	}
	at->word += taps * at->stride;
	at->weights += taps;
}

/* A word is spread over the vector, and meets the weights of all eight phases. */
static __always_inline void eight_phases(const struct sbdpd_pass *pass, size_t block, size_t first,
					 size_t steps, bool add)
{
	size_t start = 2 * (first * pass->phases + block * SBDPD_BLOCK_PHASES);
	s16 *out = pass->out + start;
	size_t pitch = 2 * (size_t)pass->phases;
	__m512i sum[EIGHT_PHASE_STEPS];

	for_each_unrolled(s, ARRAY_SIZE(sum))
		sum[s] = no_sum(SBDPD_ROW_BITS).low;
	for_each_unrolled(s, add * steps) {
		__m256i base = _mm256_loadu_si256((void *)(pass->base + start + s * pitch));

		sum[s] = start_sums(pass, _mm512_cvtepu16_epi32(base));
	}
	for (u32 r = 0; r < pass->rows; r++) {
		struct sbdpd_cursor at = sbdpd_first_tap(pass->row[r], block, first);

		while (at.stride == 1 && at.end - at.weights >= 2)
			add_taps(sum, &at, 2, steps);
		while (at.weights != at.end)
			add_taps(sum, &at, 1, steps);
	}
	for_each_unrolled(s, (steps + 1) / 2) {
		__m512i x = unpack_order(packed(sum[2 * s], sum[2 * s + 1]));

		if (steps > 1 && pitch == 16) {
			store_vector(out, x);
		} else {
			_mm256_storeu_si256((void *)out, _mm512_castsi512_si256(x));
			if (steps > 1)
				_mm256_storeu_si256((void *)(out + pitch),
						    _mm512_extracti64x4_epi64(x, 1));
		}
		out += 2 * pitch;
	}
}

#include "vector.h"
#include "stages.h"
