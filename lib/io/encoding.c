// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "core/error.h"
#include "io/encoding.h"
#include "io/number.h"

#define HOST_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* SigMF's name without its first letter, and what SoapySDR, UHD and GNU Radio call the type. */
static const struct {
	const char *names[4];
	struct sbdpd_encoding encoding;
} types[] = {
	{ { "i8", "cs8", "sc8" }, { 'i', 1, false } },
	{ { "u8" }, { 'u', 1, false } },
	{ { "i16", "cs16", "sc16" }, { 'i', 2, false } },
	{ { "u16" }, { 'u', 2, false } },
	{ { "i32", "cs32", "sc32" }, { 'i', 4, false } },
	{ { "u32" }, { 'u', 4, false } },
	{ { "f32", "fc32", "cfile", "complex64" }, { 'f', 4, false } },
	{ { "f64", "fc64", "complex128" }, { 'f', 8, false } },
};

int sbdpd_encoding_parse(const char *name, struct sbdpd_encoding *encoding)
{
	char base[16], first = sbdpd_lower(*name);
	size_t length = snprintf(base, sizeof(base), "%.15s", name);
	const char *order = length > 3 ? base + length - 3 : "";
	bool big_endian = sbdpd_same_word(order, "_be");

	if (big_endian || sbdpd_same_word(order, "_le"))
		base[length - 3] = '\0';
	for (size_t t = 0; first && t < sizeof(types) / sizeof(types[0]); t++) {
		bool sigmf = sbdpd_same_word(base + 1, types[t].names[0]);
		bool found = sigmf && first == 'c';

		if ((sigmf && first == 'r') || sbdpd_same_word(base, types[t].names[0]))
			return sbdpd_fail(EDOM,
					  "%s is real-valued data, but complex I/Q samples are needed",
					  name);
		for (size_t n = 1; n < 4 && types[t].names[n]; n++)
			found |= sbdpd_same_word(base, types[t].names[n]);
		if (found) {
			*encoding = types[t].encoding;
			encoding->big_endian = big_endian;
			return 0;
		}
	}
	return sbdpd_fail(EINVAL, "\"%.40s\" is not a sample type such as ci16_le, cf32_le or cu8",
			  name);
}

void sbdpd_encoding_name(struct sbdpd_encoding encoding, char name[16])
{
	const char *order = encoding.big_endian ? "_be" : "_le";

	snprintf(name, 16, "c%c%u%s", encoding.kind, 8 * encoding.bytes,
		 encoding.bytes > 1 ? order : "");
}

bool sbdpd_encoding_is_native_ci16(struct sbdpd_encoding encoding)
{
	return encoding.kind == 'i' && encoding.bytes == 2 &&
	       encoding.big_endian == HOST_BIG_ENDIAN;
}

static bool is_native_cf32(struct sbdpd_encoding encoding)
{
	return encoding.kind == 'f' && encoding.bytes == 4 &&
	       encoding.big_endian == HOST_BIG_ENDIAN;
}

static unsigned int byte_shift(struct sbdpd_encoding encoding, unsigned int byte)
{
	return 8 * (encoding.big_endian ? encoding.bytes - 1 - byte : byte);
}

union word {
	uint32_t bits32;
	uint64_t bits64;
	float single;
	double twice;
};

static float from_bits(struct sbdpd_encoding encoding, uint64_t bits)
{
	union word narrow = { .bits32 = (uint32_t)bits }, wide = { .bits64 = bits };
	uint32_t top;

	if (encoding.kind == 'f')
		return encoding.bytes == 4 ? narrow.single : (float)wide.twice;
	top = (uint32_t)(bits << (32 - 8 * encoding.bytes));
	return (float)(int32_t)(encoding.kind == 'u' ? top ^ 1U << 31 : top) * 0x1p-31f;
}

static uint64_t to_bits(struct sbdpd_encoding encoding, float value)
{
	double scale = ldexp(1, 8 * (int)encoding.bytes - 1), count;
	union word narrow = { .single = value }, wide = { .twice = value };

	if (encoding.kind == 'f')
		return encoding.bytes == 4 ? narrow.bits32 : wide.bits64;
	count = isnan(value) ? 0 : fmin(fmax(rint(value * scale), -scale), scale - 1);
	return (uint64_t)(int64_t)(encoding.kind == 'u' ? count + scale : count);
}

void sbdpd_decode(struct sbdpd_encoding encoding, const void *bytes, float complex *samples,
		  size_t count)
{
	const unsigned char *in = bytes;
	float *out = (float *)samples;

	if (is_native_cf32(encoding)) {
		memcpy(samples, bytes, count * sizeof(*samples));
		return;
	}
	for (size_t n = 0; n < 2 * count; n++) {
		uint64_t bits = 0;

		for (unsigned int byte = 0; byte < encoding.bytes; byte++)
			bits |= (uint64_t)*in++ << byte_shift(encoding, byte);
		out[n] = from_bits(encoding, bits);
	}
}

void sbdpd_encode(struct sbdpd_encoding encoding, const float complex *samples, void *bytes,
		  size_t count)
{
	const float *in = (const float *)samples;
	unsigned char *out = bytes;

	if (is_native_cf32(encoding)) {
		memcpy(bytes, samples, count * sizeof(*samples));
		return;
	}
	for (size_t n = 0; n < 2 * count; n++) {
		uint64_t bits = to_bits(encoding, in[n]);

		for (unsigned int byte = 0; byte < encoding.bytes; byte++)
			*out++ = (unsigned char)(bits >> byte_shift(encoding, byte));
	}
}
