// SPDX-License-Identifier: LGPL-2.1-or-later
/* Whole files of samples. */
#include <complex.h>
#include <stdlib.h>

#include "core/error.h"
#include "io/reader.h"

#define FIRST_ROOM	65536

static int read_to_end(struct sbdpd_reader *reader, struct sbdpd_signal *signal)
{
	int64_t length = sbdpd_reader_length(reader);
	/* With room for one sample more than there is, one read also finds the end. */
	uint64_t room = length < 0 ? FIRST_ROOM : (uint64_t)length + 1;

	while (room <= SBDPD_MAX_LOAD_SAMPLES + 1) {
		float complex *samples = realloc(signal->samples, room * sizeof(*samples));
		ssize_t got;

		if (!samples)
			return sbdpd_no_memory();
		signal->samples = samples;
		got = sbdpd_reader_read(reader, samples + signal->count, room - signal->count);
		if (got < 0)
			return (int)got;
		signal->count += got;
		if (signal->count < room)
			return 0;
		room = 2 * room == SBDPD_MAX_LOAD_SAMPLES ? 2 * room + 1 : 2 * room;
	}
	return sbdpd_fail(EFBIG,
			  "%s: it passes the limit of %u samples in memory; use a part of it",
			  sbdpd_reader_name(reader), SBDPD_MAX_LOAD_SAMPLES);
}

int sbdpd_signal_load(struct sbdpd_signal *signal, const char *path,
		      const struct sbdpd_read_options *options)
{
	struct sbdpd_reader *reader = sbdpd_reader_open(path, options);
	int err;

	*signal = (struct sbdpd_signal){ 0 };
	if (!reader)
		return -errno;
	signal->rate_hz = sbdpd_reader_rate(reader);
	err = read_to_end(reader, signal);
	sbdpd_reader_free(reader);
	if (err) {
		free(signal->samples);
		*signal = (struct sbdpd_signal){ 0 };
	}
	return err;
}

int sbdpd_signal_save(const struct sbdpd_signal *signal, const char *path,
		      const struct sbdpd_write_options *options)
{
	struct sbdpd_write_options own = options ? *options : (struct sbdpd_write_options){ 0 };
	struct sbdpd_writer *writer;
	int err;

	own.rate_hz = signal->rate_hz;
	writer = sbdpd_writer_open(path, &own);
	if (!writer)
		return -errno;
	err = sbdpd_writer_write(writer, signal->samples, signal->count);
	if (!err)
		err = sbdpd_writer_commit(writer);
	sbdpd_writer_free(writer);
	return err;
}
