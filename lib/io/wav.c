// SPDX-License-Identifier: LGPL-2.1-or-later
/* I/Q WAV, also as RF64: I is the left channel and Q the right. */
#include <string.h>

#include "core/error.h"
#include "io/layout.h"

#define TAG_PCM		1
#define TAG_FLOAT	3
#define TAG_EXTENSIBLE	0xfffe
#define MAX_CHUNKS	1024

/* What writers that cannot seek back put where the data's size belongs: this, or more. */
#define SIZE_UNKNOWN	0x7fff0000U

static uint64_t little_endian(const unsigned char *bytes, unsigned int count)
{
	uint64_t value = 0;

	while (count--)
		value = value << 8 | bytes[count];
	return value;
}

static int take(struct sbdpd_input_file *file, struct sbdpd_layout *layout, void *data,
		size_t bytes)
{
	ssize_t got = sbdpd_input_read(file, data, bytes);

	if (got < 0)
		return (int)got;
	if (!got && bytes && !layout->start_bytes)
		return sbdpd_fail(ENODATA, "%s: the file is empty", file->name);
	if ((size_t)got < bytes)
		return sbdpd_fail(EBADMSG, "%s: it is cut off inside its WAV header", file->name);
	layout->start_bytes += bytes;
	return 0;
}

static int read_format(const unsigned char *body, const char *name, struct sbdpd_layout *layout)
{
	unsigned int tag = little_endian(body, 2), channels = little_endian(body + 2, 2);
	unsigned int frame = little_endian(body + 12, 2), bytes = frame / 2;

	if (tag == TAG_EXTENSIBLE)
		tag = little_endian(body + 24, 2);
	if (channels == 1)
		return sbdpd_fail(EDOM,
				  "%s: one channel is real-valued data, but complex I/Q samples are needed",
				  name);
	if (channels != 2)
		return sbdpd_fail(EBADMSG, "%s: it has %u channels, but I/Q has two", name,
				  channels);
	if (tag == TAG_PCM && !(frame & 1) && bytes >= 1 && bytes <= 4)
		layout->encoding = (struct sbdpd_encoding){ bytes == 1 ? 'u' : 'i', bytes, false };
	else if (tag == TAG_FLOAT && (frame == 8 || frame == 16))
		layout->encoding = (struct sbdpd_encoding){ 'f', bytes, false };
	else
		return sbdpd_fail(EBADMSG,
				  "%s: its WAV coding is not read; save it as PCM or float", name);
	layout->rate_hz = (double)little_endian(body + 4, 4);
	layout->has_rate = true;
	return 0;
}

static int read_chunk(struct sbdpd_input_file *file, struct sbdpd_layout *layout,
		      const unsigned char *id, uint64_t bytes)
{
	unsigned char body[40] = { 0 };
	size_t wanted = bytes < sizeof(body) ? bytes : sizeof(body);
	uint64_t rest = bytes + (bytes & 1) - wanted;
	int err = take(file, layout, body, wanted);

	if (!err && !memcmp(id, "fmt ", 4))
		err = read_format(body, file->name, layout);
	if (!memcmp(id, "ds64", 4))
		layout->data_bytes = little_endian(body + 8, 8) & INT64_MAX;
	layout->start_bytes += rest;
	return err ? err : sbdpd_input_skip(file, rest);
}

static int start_data(const struct sbdpd_input_file *file, struct sbdpd_layout *layout,
		      uint64_t bytes)
{
	bool present = file->bytes >= 0 && layout->start_bytes + bytes <= (uint64_t)file->bytes;

	if (!layout->has_rate)
		return sbdpd_fail(EBADMSG, "%s: its WAV header has no format", file->name);
	if (bytes != UINT32_MAX && (present || bytes < SIZE_UNKNOWN))
		layout->data_bytes = bytes;
	return 0;
}

int sbdpd_wav_open(struct sbdpd_input_file *file, struct sbdpd_layout *layout)
{
	unsigned char head[12];
	int err = take(file, layout, head, sizeof(head));

	if (err)
		return err;
	if ((memcmp(head, "RIFF", 4) != 0 && memcmp(head, "RF64", 4) != 0) ||
	    memcmp(head + 8, "WAVE", 4) != 0)
		return sbdpd_fail(EBADMSG, "%s: this is not a WAV file", file->name);
	for (int chunks = 0; chunks < MAX_CHUNKS; chunks++) {
		err = take(file, layout, head, 8);
		if (!err && !memcmp(head, "data", 4))
			return start_data(file, layout, little_endian(head + 4, 4));
		if (!err)
			err = read_chunk(file, layout, head, little_endian(head + 4, 4));
		if (err)
			return err;
	}
	return sbdpd_fail(EFBIG, "%s: its WAV header passes the limit of %d chunks", file->name,
			  MAX_CHUNKS);
}
