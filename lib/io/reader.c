// SPDX-License-Identifier: LGPL-2.1-or-later
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "dsp/vector.h"
#include "io/csv.h"
#include "io/json.h"
#include "io/layout.h"
#include "io/number.h"
#include "io/reader.h"

#define CHUNK_SAMPLES	2048

/**
 * struct sbdpd_reader - an open file of samples
 * @file: the file that holds the samples
 * @meta: the SigMF meta file's path, if there is one
 * @layout: for a binary file; the rate also for CSV
 * @csv: for CSV
 * @gain: from the file's values to full scale
 * @limit: the largest value that a float may have
 * @length: in samples, or -1
 * @position: how many samples have been read
 * @next_gap: the first of the layout's gaps that is still ahead
 * @raw: samples as the file holds them
 * @decoded: samples on their way to counts
 */
struct sbdpd_reader {
	struct sbdpd_input_file file;
	char *meta;
	struct sbdpd_layout layout;
	struct sbdpd_csv *csv;
	float gain;
	float limit;
	int64_t length;
	uint64_t position;
	size_t next_gap;
	unsigned char raw[CHUNK_SAMPLES * SBDPD_MAX_SAMPLE_BYTES];
	float complex decoded[CHUNK_SAMPLES];
};

const char *sbdpd_reader_name(const struct sbdpd_reader *reader)
{
	return reader->meta ? reader->meta : reader->file.name;
}

static size_t sample_bytes(const struct sbdpd_reader *reader)
{
	return 2 * (size_t)reader->layout.encoding.bytes;
}

static int no_samples(const struct sbdpd_reader *reader)
{
	return sbdpd_fail(ENODATA, "%s: the file is empty: it holds no samples", reader->file.name);
}

static int cut_off(const struct sbdpd_reader *reader, size_t stray_bytes)
{
	char type[16];

	if (!stray_bytes)
		return sbdpd_fail(EBADMSG,
				  "%s: it is cut off: its header promises more than it holds",
				  reader->file.name);
	sbdpd_encoding_name(reader->layout.encoding, type);
	return sbdpd_fail(EBADMSG,
			  "%s: the last sample is cut off after %zu of its %zu bytes; the file is incomplete, or its type is not %s",
			  reader->file.name, stray_bytes, sample_bytes(reader), type);
}

static bool is_one_of(const char *word, const char *const *list)
{
	while (*list && !sbdpd_same_word(word, *list))
		list++;
	return *list;
}

/* One format given for two files must not turn the other one's floats into counts. */
static bool contradicts(const char *extension, const char *format)
{
	struct sbdpd_encoding named, given;

	if (sbdpd_same_word(extension, "csv") || sbdpd_same_word(extension, "wav"))
		return !sbdpd_encoding_parse(format, &given);
	return !sbdpd_encoding_parse(extension, &named) && !sbdpd_encoding_parse(format, &given) &&
	       (named.kind != given.kind || named.bytes != given.bytes);
}

static int open_by_format(struct sbdpd_reader *reader, const char *path, const char *given)
{
	static const char *const tables[] = { "csv", "tsv", "txt", "csv-counts", NULL };
	const char *format = given ? given : sbdpd_path_extension(path);
	int err = sbdpd_input_open(&reader->file, path);

	if (err)
		return err;
	if (given && contradicts(sbdpd_path_extension(path), given))
		return sbdpd_fail(EINVAL,
				  "%s: its name contradicts the format given, %s; rename it, or give each file its own format",
				  path, given);
	if (is_one_of(format, tables)) {
		if (sbdpd_same_word(format, "csv-counts"))
			reader->gain /= SBDPD_FULL_SCALE;
		reader->csv = sbdpd_csv_new(&reader->file);
		return reader->csv ? 0 : -ENOMEM;
	}
	if (sbdpd_same_word(format, "wav"))
		return sbdpd_wav_open(&reader->file, &reader->layout);
	if (sbdpd_same_word(format, "sigmf"))
		return sbdpd_fail(EINVAL, "%s: this is a SigMF archive; unpack it with tar first",
				  path);
	err = sbdpd_encoding_parse(format, &reader->layout.encoding);
	if (err == -EINVAL && !given)
		return sbdpd_fail(EINVAL,
				  "%s: its name does not tell its format; give it with --input-format cs16, cf32, cs8, cu8, wav or csv",
				  reader->file.name);
	return err ? sbdpd_fail_in(reader->file.name) : 0;
}

static int open_sigmf(struct sbdpd_reader *reader, const char *path, const char *format)
{
	int err;

	reader->meta = sbdpd_sigmf_path(path, "sigmf-meta");
	if (!reader->meta)
		return -ENOMEM;
	err = sbdpd_sigmf_open(reader->meta, &reader->layout, &reader->file);
	if (err != -ENOENT || !format || reader->layout.encoding.bytes ||
	    !sbdpd_same_word(sbdpd_path_extension(path), "sigmf-data"))
		return err;
	/* A data file that has lost its meta file is still a raw file. */
	free(reader->meta);
	reader->meta = NULL;
	return open_by_format(reader, path, format);
}

static int settle_rate(struct sbdpd_reader *reader, const struct sbdpd_read_options *options)
{
	struct sbdpd_layout *layout = &reader->layout;
	const char *name = sbdpd_reader_name(reader);

	if (!layout->rate_hz)
		layout->rate_hz = options->rate_hz;
	if (!layout->rate_hz && options->flags & SBDPD_READ_ANY_RATE)
		return 0;
	if (!layout->rate_hz)
		return sbdpd_fail(EINVAL, "%s: the sample rate is %s; give it with --input-rate",
				  name, layout->has_rate ? "zero" : "missing");
	if (!(layout->rate_hz >= 1 && layout->rate_hz <= SBDPD_MAX_RATE_HZ))
		return sbdpd_fail(EINVAL, "%s: the sample rate must be 1 Hz to 1 THz, not %s Hz",
				  name, sbdpd_number_format(layout->rate_hz).text);
	return 0;
}

/* Finds a binary file's faults of size before any work is spent on it. */
static int settle_length(struct sbdpd_reader *reader)
{
	const struct sbdpd_layout *layout = &reader->layout;
	uint64_t other = layout->start_bytes + layout->trailing_bytes, bytes = layout->data_bytes;

	reader->length = -1;
	if (!reader->file.bytes)
		return no_samples(reader);
	if (reader->csv)
		return 0;
	for (size_t n = 0; n < layout->gap_count; n++)
		other += layout->gaps[n].bytes;
	if (reader->file.bytes > 0) {
		if (other + bytes > (uint64_t)reader->file.bytes)
			return cut_off(reader, 0);
		if (!bytes)
			bytes = reader->file.bytes - other;
		if (!bytes)
			return no_samples(reader);
	} else if (layout->trailing_bytes) {
		return sbdpd_fail(ESPIPE, "%s: a pipe cannot have trailing bytes",
				  reader->file.name);
	} else if (!bytes) {
		return 0;
	}
	if (bytes % sample_bytes(reader))
		return cut_off(reader, bytes % sample_bytes(reader));
	reader->length = (int64_t)(bytes / sample_bytes(reader));
	if (layout->gap_count &&
	    layout->gaps[layout->gap_count - 1].sample > (uint64_t)reader->length)
		return cut_off(reader, 0);
	return 0;
}

struct sbdpd_reader *sbdpd_reader_open(const char *path, const struct sbdpd_read_options *options)
{
	static const struct sbdpd_read_options defaults;
	struct sbdpd_reader *reader;
	int err;

	if (!options)
		options = &defaults;
	if (memcmp(options->reserved, defaults.reserved, sizeof(defaults.reserved)) != 0 ||
	    options->flags & ~(SBDPD_READ_ANY_LEVEL | SBDPD_READ_ANY_RATE)) {
		sbdpd_fail(EINVAL, "a reserved field is set; zero the structure first");
		return NULL;
	}
	reader = calloc(1, sizeof(*reader));
	if (!reader) {
		sbdpd_no_memory();
		return NULL;
	}
	reader->gain = powf(10, options->gain_db / 20);
	reader->limit = options->flags & SBDPD_READ_ANY_LEVEL ? FLT_MAX : 1;
	if (sbdpd_sigmf_is_named(path))
		err = open_sigmf(reader, path, options->format);
	else
		err = open_by_format(reader, path, options->format);
	if (!err)
		err = settle_length(reader);
	if (!err)
		err = settle_rate(reader, options);
	if (!err)
		return reader;
	sbdpd_reader_free(reader);
	errno = -err;
	return NULL;
}

void sbdpd_reader_free(struct sbdpd_reader *reader)
{
	if (!reader)
		return;
	sbdpd_csv_free(reader->csv);
	sbdpd_input_close(&reader->file);
	free(reader->layout.gaps);
	free(reader->meta);
	free(reader);
}

double sbdpd_reader_rate(const struct sbdpd_reader *reader)
{
	return reader->layout.rate_hz;
}

int64_t sbdpd_reader_length(const struct sbdpd_reader *reader)
{
	return reader->length;
}

/* Reads up to @count samples as the file holds them; 0 only at the end. */
static ssize_t read_raw(struct sbdpd_reader *reader, void *raw, size_t count)
{
	const struct sbdpd_layout *layout = &reader->layout;
	uint64_t end = reader->length < 0 ? UINT64_MAX : (uint64_t)reader->length;
	size_t size = sample_bytes(reader);
	ssize_t got;

	for (; reader->next_gap < layout->gap_count; reader->next_gap++) {
		const struct sbdpd_gap *gap = &layout->gaps[reader->next_gap];

		if (gap->sample > reader->position) {
			end = gap->sample;
			break;
		}
		if (sbdpd_input_skip(&reader->file, gap->bytes))
			return -errno;
	}
	if (count > end - reader->position)
		count = end - reader->position;
	got = sbdpd_input_read(&reader->file, raw, count * size);
	if (got < 0)
		return got;
	if (got % size || ((size_t)got < count * size && reader->length >= 0))
		return cut_off(reader, got % size);
	return got / (ssize_t)size;
}

static int bad_value(const struct sbdpd_reader *reader, float value, uint64_t sample)
{
	char place[40];

	if (reader->csv)
		snprintf(place, sizeof(place), "line %lu", sbdpd_csv_line(reader->csv));
	else
		snprintf(place, sizeof(place), "sample %llu", (unsigned long long)sample);
	if (!isfinite(value))
		return sbdpd_fail(EDOM, "%s: %s is %s; the file is damaged, or of another type",
				  reader->file.name, place, isnan(value) ? "NaN" : "infinite");
	return sbdpd_fail(ERANGE,
			  "%s: %s comes to %.8g, beyond full scale; lower it with --input-gain%s",
			  reader->file.name, place, value,
			  reader->csv ? ", or give --input-format csv-counts" : "");
}

static int scale_and_check(const struct sbdpd_reader *reader, float complex *samples, size_t count)
{
	float *values = (float *)samples, gain = reader->gain, limit = reader->limit;

	for (size_t n = 0; n < 2 * count; n++) {
		values[n] *= gain;
		if (!(fabsf(values[n]) <= limit))
			return bad_value(reader, values[n], reader->position + n / 2);
	}
	return 0;
}

static ssize_t read_floats(struct sbdpd_reader *reader, float complex *samples, size_t count)
{
	struct sbdpd_encoding encoding = reader->layout.encoding;
	ssize_t got;

	if (reader->csv) {
		got = sbdpd_csv_next(reader->csv, samples);
	} else {
		got = read_raw(reader, reader->raw, count < CHUNK_SAMPLES ? count : CHUNK_SAMPLES);
		if (got > 0)
			sbdpd_decode(encoding, reader->raw, samples, got);
	}
	if (got <= 0 || (!reader->csv && encoding.kind != 'f' && reader->gain == 1))
		return got;
	return scale_and_check(reader, samples, got) ? -errno : got;
}

static ssize_t read_counts(struct sbdpd_reader *reader, int16_t *iq, size_t count)
{
	ssize_t got;

	if (sbdpd_encoding_is_native_ci16(reader->layout.encoding) && reader->gain == 1)
		return read_raw(reader, iq, count);
	got = read_floats(reader, reader->decoded, count);
	if (got > 0)
		sbdpd_to_ci16(reader->decoded, iq, 2, got);
	return got;
}

static ssize_t read_all(struct sbdpd_reader *reader, bool as_counts, void *out, size_t count)
{
	float complex *samples = out;
	int16_t *iq = out;
	size_t done = 0;

	while (done < count) {
		ssize_t got = as_counts ? read_counts(reader, iq + 2 * done, count - done) :
					  read_floats(reader, samples + done, count - done);

		if (got < 0)
			return got;
		if (!got)
			return reader->position ? (ssize_t)done : no_samples(reader);
		reader->position += got;
		done += got;
	}
	return (ssize_t)done;
}

ssize_t sbdpd_reader_read(struct sbdpd_reader *reader, float complex *samples, size_t count)
{
	return read_all(reader, false, samples, count);
}

ssize_t sbdpd_reader_read_ci16(struct sbdpd_reader *reader, int16_t *iq, size_t count)
{
	return read_all(reader, true, iq, count);
}

int sbdpd_reader_rewind(struct sbdpd_reader *reader)
{
	int err = sbdpd_input_rewind(&reader->file);

	if (err)
		return err;
	reader->position = 0;
	reader->next_gap = 0;
	if (reader->csv) {
		struct sbdpd_csv *csv = sbdpd_csv_new(&reader->file);

		if (!csv)
			return -ENOMEM;
		sbdpd_csv_free(reader->csv);
		reader->csv = csv;
	}
	return sbdpd_input_skip(&reader->file, reader->layout.start_bytes);
}
