// SPDX-License-Identifier: LGPL-2.1-or-later
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/samples.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "io/layout.h"
#include "io/number.h"
#include "io/output.h"

#define CHUNK_SAMPLES	2048

/* @meta and @meta_path are set for SigMF. */
struct sbdpd_writer {
	struct sbdpd_output *data;
	struct sbdpd_output *meta;
	char *meta_path;
	struct sbdpd_encoding encoding;
	double rate_hz;
	bool csv;
	bool sync;
	int16_t raw[CHUNK_SAMPLES * SBDPD_MAX_SAMPLE_BYTES / 2];
	float complex floats[CHUNK_SAMPLES];
};

/* Returns 1 if the file is to be SigMF. */
static int choose_format(struct sbdpd_writer *writer, const char *path, const char *format)
{
	static const char *const raw_extensions[] = { "raw", "bin", "iq", "dat", "csv" };
	const char *extension = sbdpd_path_extension(path);
	bool raw = sbdpd_output_is_stream(path);

	if (sbdpd_same_word(extension, "wav") || sbdpd_same_word(extension, "sigmf"))
		return sbdpd_fail(EINVAL, "%s: .%s files are not written; use .sigmf-meta or .cs16",
				  path, extension);
	writer->encoding = SBDPD_ENCODING_CI16;
	raw |= !sbdpd_encoding_parse(extension, &writer->encoding);
	for (size_t n = 0; n < sizeof(raw_extensions) / sizeof(raw_extensions[0]); n++)
		raw |= sbdpd_same_word(extension, raw_extensions[n]);
	writer->csv = sbdpd_same_word(format ? format : extension, "csv");
	if (format && !writer->csv && sbdpd_encoding_parse(format, &writer->encoding))
		return -errno;
	if (writer->csv && !raw)
		return sbdpd_fail(EINVAL, "%s: SigMF cannot hold CSV; name the file .csv", path);
	return !raw;
}

static int open_both(struct sbdpd_writer *writer, const char *path)
{
	char *data_path = sbdpd_sigmf_path(path, "sigmf-data");

	writer->meta_path = sbdpd_sigmf_path(path, "sigmf-meta");
	if (data_path && writer->meta_path)
		writer->meta = sbdpd_output_open(writer->meta_path);
	if (writer->meta)
		writer->data = sbdpd_output_open(data_path);
	free(data_path);
	return writer->data ? 0 : -errno;
}

static int open_files(struct sbdpd_writer *writer, const char *path,
		      const struct sbdpd_write_options *options)
{
	int sigmf = choose_format(writer, path, options->format);

	if (sigmf < 0)
		return sigmf;
	if (!sigmf) {
		writer->data = sbdpd_output_open(path);
		if (!writer->data)
			return -errno;
		return writer->csv ? sbdpd_output_printf(writer->data, "I,Q\n") : 0;
	}
	if (!*path || path[strlen(path) - 1] == '/')
		return sbdpd_fail(EINVAL, "\"%s\" is not a file's name", path);
	if (!(options->rate_hz >= 1 && options->rate_hz <= SBDPD_MAX_RATE_HZ))
		return sbdpd_fail(EINVAL, "%s: the sample rate must be 1 Hz to 1 THz", path);
	writer->rate_hz = options->rate_hz;
	if (open_both(writer, path))
		return -errno;
	return sbdpd_sigmf_write(writer->meta, writer->encoding, options->rate_hz,
				 options->description, NULL);
}

struct sbdpd_writer *sbdpd_writer_open(const char *path, const struct sbdpd_write_options *options)
{
	static const struct sbdpd_write_options zero;
	struct sbdpd_writer *writer;
	int err;

	if (memcmp(options->reserved, zero.reserved, sizeof(zero.reserved)) != 0 ||
	    options->flags & ~SBDPD_WRITE_NO_SYNC) {
		sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
		return NULL;
	}
	writer = calloc(1, sizeof(*writer));
	err = writer ? open_files(writer, path, options) : sbdpd_no_memory();
	if (!writer || err) {
		sbdpd_writer_free(writer);
		errno = -err;
		return NULL;
	}
	writer->sync = !(options->flags & SBDPD_WRITE_NO_SYNC);
	return writer;
}

static int write_rows(struct sbdpd_writer *writer, const float complex *samples, size_t count)
{
	int err = 0;

	for (size_t n = 0; n < count && !err; n++)
		err = sbdpd_output_printf(writer->data, "%.9g,%.9g\n", crealf(samples[n]),
					  cimagf(samples[n]));
	return err;
}

int sbdpd_writer_write(struct sbdpd_writer *writer, const float complex *samples, size_t count)
{
	int err = 0;

	if (writer->csv)
		return write_rows(writer, samples, count);
	for (size_t done = 0; done < count && !err; done += CHUNK_SAMPLES) {
		size_t step = count - done < CHUNK_SAMPLES ? count - done : CHUNK_SAMPLES;

		if (sbdpd_encoding_is_native_ci16(writer->encoding))
			sbdpd_to_ci16(samples + done, writer->raw, 2, step);
		else
			sbdpd_encode(writer->encoding, samples + done, writer->raw, step);
		err = sbdpd_output_write(writer->data, writer->raw,
					 2 * step * writer->encoding.bytes);
	}
	return err;
}

int sbdpd_writer_write_ci16(struct sbdpd_writer *writer, const int16_t *iq, size_t count)
{
	int err = 0;

	if (!writer->csv && sbdpd_encoding_is_native_ci16(writer->encoding))
		return sbdpd_output_write(writer->data, iq, 2 * count * sizeof(*iq));
	for (size_t done = 0; done < count && !err; done += CHUNK_SAMPLES) {
		size_t step = count - done < CHUNK_SAMPLES ? count - done : CHUNK_SAMPLES;

		sbdpd_from_ci16(iq + 2 * done, 2, writer->floats, step);
		err = sbdpd_writer_write(writer, writer->floats, step);
	}
	return err;
}

static int commit_both(struct sbdpd_writer *writer)
{
	int err = sbdpd_output_commit(writer->data);

	return err ? err : sbdpd_output_commit(writer->meta);
}

static int commit_interim_meta(struct sbdpd_writer *writer, const char *dataset)
{
	struct sbdpd_output *meta = sbdpd_output_open(writer->meta_path);
	int err;

	if (!meta)
		return -errno;
	err = sbdpd_sigmf_write(meta, writer->encoding, writer->rate_hz, NULL, dataset);
	if (!err)
		err = sbdpd_output_commit(meta);
	sbdpd_output_free(meta);
	return err;
}

/*
 * Two renames are not atomic. So the meta file first changes to one that names the new data
 * by a hidden link, and after every step it describes the samples that it leads to.
 */
static int replace_both(struct sbdpd_writer *writer)
{
	char *alias = sbdpd_output_link(writer->data, writer->meta_path);
	int interim_err, err;

	if (!alias)
		return commit_both(writer);
	interim_err = commit_interim_meta(writer, basename(alias));
	err = interim_err ? interim_err : commit_both(writer);
	if (interim_err || !err)
		unlink(alias);
	free(alias);
	return err;
}

int sbdpd_writer_commit(struct sbdpd_writer *writer)
{
	int err = sbdpd_output_prepare(writer->data, writer->sync);
	sigset_t all, old;

	if (!writer->meta)
		return err ? err : sbdpd_output_commit(writer->data);
	if (!err)
		err = sbdpd_output_prepare(writer->meta, writer->sync);
	if (err)
		return err;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &old);
	if (writer->sync && sbdpd_output_replaces(writer->meta))
		err = replace_both(writer);
	else
		err = commit_both(writer);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	return err;
}

void sbdpd_writer_free(struct sbdpd_writer *writer)
{
	if (!writer)
		return;
	sbdpd_output_free(writer->data);
	sbdpd_output_free(writer->meta);
	free(writer->meta_path);
	free(writer);
}
