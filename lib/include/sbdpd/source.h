/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The engine's input from files: one or two carriers at any rates, or one composite stream. */
#ifndef SBDPD_SOURCE_H
#define SBDPD_SOURCE_H

#include <stdbool.h>

#include <sbdpd/api.h>
#include <sbdpd/params.h>
#include <sbdpd/samples.h>
#include <sbdpd/terms.h>

struct sbdpd_source;

/**
 * sbdpd_source_open() - open two carriers, or a composite stream
 * @path1: the first carrier, or the composite stream
 * @options1: or NULL
 * @path2: the second carrier, or NULL for composite input
 * @options2: or NULL
 *
 * Return: the source, which sbdpd_source_set_plan() makes readable; or NULL.
 */
SBDPD_API struct sbdpd_source *sbdpd_source_open(const char *path1,
						 const struct sbdpd_read_options *options1,
						 const char *path2,
						 const struct sbdpd_read_options *options2);

/**
 * sbdpd_source_open_single() - open one carrier at baseband
 * @path: the carrier
 * @options: or NULL
 *
 * Return: as for sbdpd_source_open().
 */
SBDPD_API struct sbdpd_source *sbdpd_source_open_single(const char *path,
							const struct sbdpd_read_options *options);

/**
 * sbdpd_source_carriers() - how many carriers come in files of their own
 * @source: the source
 *
 * Return: 1 or 2; or 0 for a composite stream.
 */
SBDPD_API unsigned int sbdpd_source_carriers(const struct sbdpd_source *source);

/**
 * sbdpd_source_free() - close a source
 * @source: the source, or NULL
 */
SBDPD_API void sbdpd_source_free(struct sbdpd_source *source);

/**
 * sbdpd_source_rate() - the rate of one of the files
 * @source: the source
 * @file: 0 or 1
 *
 * Return: the rate to the nearest hertz, or 0 if there is no such file.
 */
SBDPD_API uint32_t sbdpd_source_rate(const struct sbdpd_source *source, unsigned int file);

/**
 * sbdpd_source_exact_rate() - the rate of one of the files, with its fraction of a hertz
 * @source: the source
 * @file: 0 or 1
 *
 * Return: the rate in Hz, or 0 if there is no such file.
 */
SBDPD_API double sbdpd_source_exact_rate(const struct sbdpd_source *source, unsigned int file);

/**
 * sbdpd_source_suggest() - fill in what a plan leaves at zero and the files can tell
 * @source: the source, not yet read
 * @plan: the plan, which need not be valid yet
 *
 * It sets the kind of input and the widths. Carriers give the lowest carrier rate that suits
 * both them and the DAC. A composite stream is taken for two carriers. It gives the DAC rate, a
 * carrier rate, and, if both are zero, the offsets, the upper one first. Pipes work too. A tone
 * gets a width that suits learning.
 *
 * Return: 0, or a negative errno value: -ENODATA if it has to look for a composite stream's
 * carriers, and there are not just two.
 */
SBDPD_API int sbdpd_source_suggest(struct sbdpd_source *source, struct sbdpd_plan *plan);

/**
 * sbdpd_source_suggest_any() - the same, for a composite stream of any number of carriers
 * @source: the source, not yet read
 * @plan: the plan. If its input is for one carrier, the stream is taken for one about its offset.
 *	Otherwise, an offset or a second width asks for two.
 *
 * Left to choose, it takes the stream for two carriers if it holds just two that the engine can
 * part. Anything else becomes %SBDPD_INPUT_WIDE, which reaches over the skirts of all.
 *
 * Return: as for sbdpd_source_suggest().
 */
SBDPD_API int sbdpd_source_suggest_any(struct sbdpd_source *source, struct sbdpd_plan *plan);

/**
 * sbdpd_source_set_plan() - say which plan the samples are read for
 * @source: the source, not yet read
 * @plan: a checked plan, whose input is set to the kind that the source holds
 *
 * A carrier below the plan's carrier rate is raised to it, without delay.
 *
 * Return: 0, or -EINVAL if the files' number or rates do not suit the plan.
 */
SBDPD_API int sbdpd_source_set_plan(struct sbdpd_source *source, struct sbdpd_plan *plan);

/**
 * sbdpd_source_watch() - look out for a carrier that the plan leaves out of a composite stream
 * @source: the source; the first call comes before sbdpd_source_set_plan()
 * @closely: look at all of the stream, as sbdpd_source_load() always does. Otherwise the cost is
 *	slight, and a carrier must last a 32nd of the time before it.
 */
SBDPD_API void sbdpd_source_watch(struct sbdpd_source *source, bool closely);

/**
 * sbdpd_source_check_carriers() - whether the watch has seen only the plan's carriers
 * @source: the source
 *
 * Return: 0, or -ENODATA with a message that places another.
 */
SBDPD_API int sbdpd_source_check_carriers(const struct sbdpd_source *source);

/**
 * sbdpd_source_stride() - the size of one carrier sample's input
 * @source: the source
 *
 * Return: how many int16_t: two for each carrier, or twice the ratio of the rates for composite
 * input.
 */
SBDPD_API size_t sbdpd_source_stride(const struct sbdpd_source *source);

/**
 * sbdpd_source_length() - how many carrier samples the source holds
 * @source: the source
 *
 * Return: the count, or -1 where only reading can tell.
 */
SBDPD_API int64_t sbdpd_source_length(const struct sbdpd_source *source);

/**
 * sbdpd_source_read() - read the next input, laid out as &struct sbdpd_buffers takes it
 * @source: the source
 * @in: receives @samples times sbdpd_source_stride() values
 * @samples: how many carrier samples
 *
 * The carrier that ends first goes on as silence.
 *
 * Return: how many were read, which is below @samples only at the end; or a negative errno
 * value.
 */
SBDPD_API ssize_t sbdpd_source_read(struct sbdpd_source *source, int16_t *in, size_t samples);

/**
 * sbdpd_source_load() - read the next input into new memory
 * @source: the source
 * @in: receives memory to free()
 * @max_samples: stop after this many carrier samples; 0 for all, or an error if they come to
 *	more than %SBDPD_MAX_LOAD_SAMPLES
 *
 * Return: how many carrier samples, or a negative errno value.
 */
SBDPD_API ssize_t sbdpd_source_load(struct sbdpd_source *source, int16_t **in, size_t max_samples);

/**
 * sbdpd_source_rewind() - go back to the start
 * @source: the source
 *
 * Return: 0, or -ESPIPE for a pipe.
 */
SBDPD_API int sbdpd_source_rewind(struct sbdpd_source *source);

/**
 * sbdpd_source_padding() - the silence that was put after the shorter carrier
 * @source: the source
 * @carrier: 0 or 1
 *
 * Return: its length so far, in seconds. A user should be told of any.
 */
SBDPD_API double sbdpd_source_padding(const struct sbdpd_source *source, unsigned int carrier);

/**
 * sbdpd_source_saturations() - how many values passed full scale as a carrier was raised
 * @source: the source
 *
 * Return: the count so far.
 */
SBDPD_API uint64_t sbdpd_source_saturations(const struct sbdpd_source *source);

#endif
