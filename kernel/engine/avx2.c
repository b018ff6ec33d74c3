// SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
#include "path.h"

/* That header wants the C library, which the kernel lacks. */
#define _MM_MALLOC_H_INCLUDED
#include <immintrin.h>

#define PATH			sbdpd_path_avx2
#define LANES			16
#define VECTOR			__m256i
#define OP(name)		_mm256_##name
#define FOUR_PHASE_STEPS	8
#define EIGHT_PHASE_STEPS	4

/* Given the intrinsic, GCC 12 reorders the additions until it runs out of registers. */
static __always_inline __m256i multiply_add(__m256i sum, __m256i a, __m256i b)
{
	asm("vpaddd %1, %0, %0" : "+x"(sum) : "x"(_mm256_madd_epi16(a, b)));
	return sum;
}

static __always_inline void store_vector(void *to, __m256i x)
{
	_mm256_storeu_si256(to, x);
}

/* Deals 32-bit elements to the 128-bit lanes in turn. */
static __always_inline __m256i deal(__m256i x)
{
	return _mm256_permutevar8x32_epi32(x, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

/* After packing two vectors, puts all of the first before all of the second. */
static __always_inline __m256i unpack_order(__m256i x)
{
	return _mm256_permute4x64_epi64(x, _MM_SHUFFLE(3, 1, 2, 0));
}

/* The even or the @odd values of @a, and then those of @b. */
static __always_inline __m256i every_other(__m256i a, __m256i b, bool odd)
{
	__m256i one = _mm256_set1_epi32(1);

	return unpack_order(odd ? _mm256_packs_epi32(_mm256_srai_epi32(a, 16),
						     _mm256_srai_epi32(b, 16)) :
				  _mm256_packs_epi32(_mm256_madd_epi16(a, one),
						     _mm256_madd_epi16(b, one)));
}

/* The values of @a and @b in turn, from their first halves or their @second. */
static __always_inline __m256i in_turn(__m256i a, __m256i b, bool second)
{
	return second ? _mm256_unpackhi_epi16(unpack_order(a), unpack_order(b)) :
			_mm256_unpacklo_epi16(unpack_order(a), unpack_order(b));
}

static __always_inline __m256i folded(__m256i x)
{
	return x;
}

/* Adds one to @count where @a is above @b. */
static __always_inline __m256i counted(__m256i count, __m256i a, __m256i b)
{
	return _mm256_sub_epi16(count, _mm256_cmpgt_epi16(a, b));
}

#include "x86.h"

/* The sums of the four samples at @at, before any tap. */
static __always_inline __m256i first_sums(const struct sbdpd_pass *pass, size_t at, bool add)
{
	if (!add)
		return no_sum(SBDPD_ROW_BITS).low;
	return start_sums(pass, _mm256_cvtepu16_epi32(_mm_loadu_si128((void *)(pass->base + at))));
}

/*
 * Four phases of up to eight steps. A word is spread over the vector and meets a tap's
 * weights, so the sums come out as I, Q in the order of time:
 *
 *	word	i0 i1 q0 q1   i0 i1 q0 q1   ...
 *	weight	w0 w1 w0 w1   w0 w1 w0 w1   ...
 *	sum	  I     Q       I     Q     ...
 *		  phase 0       phase 1
 */
static __always_inline void four_phases(const struct sbdpd_pass *pass, size_t block, size_t first,
					size_t steps, bool add)
{
	size_t start = 2 * (first * pass->phases + block * SBDPD_BLOCK_PHASES);
	s16 *out = pass->out + start;
	size_t pitch = 2 * (size_t)pass->phases;
	__m256i sum[8];

	for_each_unrolled(s, steps)
		sum[s] = first_sums(pass, start + s * pitch, add);
	for (u32 r = 0; r < pass->rows; r++) {
		struct sbdpd_cursor at = sbdpd_first_tap(pass->row[r], block, first);

		do {
			__m256i weight = _mm256_load_si256((const void *)at.weights);

			for_each_unrolled(s, steps) {
				__m256i word = _mm256_set1_epi64x(word_bits(at.word + s));

				sum[s] = multiply_add(sum[s], weight, word);
			}
		} while (sbdpd_next_tap(&at));
	}
	for_each_unrolled(s, steps) {
		__m256i x = _mm256_srai_epi32(sum[s], SBDPD_ROW_BITS);

		_mm_storeu_si128((void *)(out + s * pitch),
				 _mm_packs_epi32(_mm256_castsi256_si128(x),
						 _mm256_extracti128_si256(x, 1)));
	}
}

/* As four_phases(), with two vectors for each step. */
static __always_inline void eight_phases(const struct sbdpd_pass *pass, size_t block, size_t first,
					 size_t steps, bool add)
{
	size_t start = 2 * (first * pass->phases + block * SBDPD_BLOCK_PHASES);
	s16 *out = pass->out + start;
	__m256i early[EIGHT_PHASE_STEPS], late[EIGHT_PHASE_STEPS];
	size_t pitch = 2 * (size_t)pass->phases;

	for_each_unrolled(s, steps) {
		early[s] = first_sums(pass, start + s * pitch, add);
		late[s] = first_sums(pass, start + s * pitch + 8, add);
	}
	for (u32 r = 0; r < pass->rows; r++) {
		struct sbdpd_cursor at = sbdpd_first_tap(pass->row[r], block, first);

		do {
			const __m256i *weight = (const void *)at.weights;

			for_each_unrolled(s, steps) {
				__m256i word = _mm256_set1_epi64x(word_bits(at.word + s));

				early[s] = multiply_add(early[s], weight[0], word);
				late[s] = multiply_add(late[s], weight[1], word);
			}
		} while (sbdpd_next_tap(&at));
	}
	for_each_unrolled(s, steps)
		store_vector(out + s * pitch, unpack_order(packed(early[s], late[s])));
}

#include "vector.h"
#include "stages.h"
