/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Devices of sbdpd.ko: their state, changes to it, counters, events and the reference tap.
 * Samples are written through the IIO device of the same name.
 *
 * An object may be used by one thread at a time. Reserved fields read as zero, and must
 * be zero when written.
 *
 * The calls with "correction" or "subbands" in their names know every sub-band and every kind of
 * input. Their twins know only the spurs of two carriers, and hand out nothing else.
 */
#ifndef SBDPD_DEVICE_H
#define SBDPD_DEVICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <sbdpd/api.h>
#include <sbdpd/params.h>

struct sbdpd_correction;
struct sbdpd_device;
struct sbdpd_monitor;
struct sbdpd_tap;

/**
 * enum sbdpd_device_stream - what a device's stream is doing
 * @SBDPD_DEVICE_IDLE: there is none
 * @SBDPD_DEVICE_RUNNING: the engine runs on what is written
 * @SBDPD_DEVICE_LOOPING: the DMA repeats a waveform
 * @SBDPD_DEVICE_FAILED: the DMA failed, and the writer has not yet closed
 */
enum sbdpd_device_stream {
	SBDPD_DEVICE_IDLE,
	SBDPD_DEVICE_RUNNING,
	SBDPD_DEVICE_LOOPING,
	SBDPD_DEVICE_FAILED,
};

/**
 * struct sbdpd_device_info - a device's state at one instant
 * @name: such as "sbdpd0"; also the name of its IIO device
 * @id: the number in @name
 * @stream: an &enum sbdpd_device_stream
 * @streams: how many streams have started. Each counts its samples from 0.
 * @generation: rises by one with each update
 * @update_sample: the carrier sample of this stream at which the last update's fade starts
 * @sent_samples: carrier samples of this stream that the DMA has finished with
 * @latency_ns: from a write to the DAC, with ring and queue full; 0 without a plan
 * @block_samples: carrier samples in a block; 0 without a plan
 * @queue_blocks: blocks in the DMA queue
 * @wait_on_underrun: see sbdpd_device_wait_on_underrun()
 * @separate_dacs: how many sub-bands can have a DAC of their own
 * @isa: an &enum sbdpd_isa, the path that the engine takes when it may use SIMD
 * @mask: the sub-bands that are on
 * @plan: the plan; all zero until one is set
 * @pilot: the pilot; its amplitude is 0 when there is none
 * @reserved: zero
 */
struct sbdpd_device_info {
	char name[16];
	uint32_t id;
	uint32_t stream;
	uint32_t streams;
	uint32_t generation;
	uint64_t update_sample;
	uint64_t sent_samples;
	uint64_t latency_ns;
	uint32_t block_samples;
	uint32_t queue_blocks;
	uint32_t wait_on_underrun;
	uint32_t separate_dacs;
	uint32_t isa;
	uint32_t mask;
	struct sbdpd_plan plan;
	struct sbdpd_pilot pilot;
	uint32_t reserved[16];
};

/**
 * sbdpd_device_list() - describe every device
 * @list: receives an array in order of id, which the caller frees with free()
 *
 * Each mask shows only the spurs, and a plan of one carrier is left zero.
 *
 * Return: how many there are, or a negative errno value; -ENOENT if sbdpd.ko is not loaded.
 */
SBDPD_API int sbdpd_device_list(struct sbdpd_device_info **list);

/**
 * sbdpd_device_list_subbands() - sbdpd_device_list() with any sub-bands and plans
 * @list: as there
 *
 * Return: as there.
 */
SBDPD_API int sbdpd_device_list_subbands(struct sbdpd_device_info **list);

/**
 * sbdpd_device_open() - find a device
 * @name: such as "sbdpd0" or "0"; NULL for the only device, which fails if there are several
 *
 * Return: the device, or NULL.
 */
SBDPD_API struct sbdpd_device *sbdpd_device_open(const char *name);

/**
 * sbdpd_device_close() - let go of a device, and stop a pilot that was set through it
 * @device: the device, or NULL
 */
SBDPD_API void sbdpd_device_close(struct sbdpd_device *device);

/**
 * sbdpd_device_name() - a device's name
 * @device: the device
 *
 * Return: such as "sbdpd0".
 */
SBDPD_API const char *sbdpd_device_name(const struct sbdpd_device *device);

/**
 * sbdpd_device_get() - read a device's state
 * @device: the device
 * @info: NULL, or receives the state
 * @coeffs: NULL, or receives the coefficients and mask of the same instant
 *
 * Return: 0, or a negative errno value; -ENODEV once the device is gone. -EOVERFLOW if it has one
 * carrier or more than spurs on, or if @coeffs cannot hold its correction.
 */
SBDPD_API int sbdpd_device_get(struct sbdpd_device *device, struct sbdpd_device_info *info,
			       struct sbdpd_coeffs *coeffs);

/**
 * sbdpd_device_get_correction() - read a device's state, whatever it holds
 * @device: the device
 * @info: NULL, or receives the state
 * @correction: NULL, or receives the correction of the same instant
 *
 * Return: 0, or a negative errno value; -ENODEV once the device is gone.
 */
SBDPD_API int sbdpd_device_get_correction(struct sbdpd_device *device,
					  struct sbdpd_device_info *info,
					  struct sbdpd_correction *correction);

/**
 * struct sbdpd_device_change - one atomic update; what is NULL or 0 stays as it is
 * @plan: a plan. One that differs from the device's clears coefficients, mask and pilot
 *	first, and is refused with -EBUSY during a stream.
 * @coeffs: replaces all coefficients, and the mask
 * @pilot: replaces the pilot; amplitude 0 stops it. It belongs to this &struct sbdpd_device
 *	until it is stopped or that is closed, and meanwhile others get -EBUSY.
 * @enable: sub-bands to turn on, after @coeffs
 * @disable: sub-bands to turn off, after @enable
 * @block_samples: carrier samples in a block: a multiple of 32, at least 128. Like
 *	@queue_blocks it cannot change during a stream.
 * @queue_blocks: blocks in the DMA queue, 2 to 64
 * @reserved: zero
 */
struct sbdpd_device_change {
	const struct sbdpd_plan *plan;
	const struct sbdpd_coeffs *coeffs;
	const struct sbdpd_pilot *pilot;
	uint32_t enable;
	uint32_t disable;
	uint32_t block_samples;
	uint32_t queue_blocks;
	uint32_t reserved[8];
};

/**
 * struct sbdpd_device_update - where an update took effect
 * @generation: the device's generation with this update
 * @streams: the stream that @sample counts in, as in &struct sbdpd_device_info
 * @sample: where the fade starts; 0 when no stream is running
 */
struct sbdpd_device_update {
	uint32_t generation;
	uint32_t streams;
	uint64_t sample;
};

/**
 * sbdpd_device_set() - update a device, wholly or not at all; needs CAP_NET_ADMIN
 * @device: the device
 * @change: what to change
 * @update: NULL, or receives where it takes effect. The call does not wait for that sample.
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_device_set(struct sbdpd_device *device,
			       const struct sbdpd_device_change *change,
			       struct sbdpd_device_update *update);

/**
 * sbdpd_device_set_if() - update a device, unless it was updated since it was read
 * @device: the device
 * @change: what to change
 * @generation: from the &struct sbdpd_device_info that @change rests on
 * @update: as for sbdpd_device_set()
 *
 * The module of release 0.1.0 cannot compare generations. The library then does so just
 * before the update, and misses another that falls between the two.
 *
 * Return: 0, -EAGAIN if the device has another generation, or another negative errno value.
 */
SBDPD_API int sbdpd_device_set_if(struct sbdpd_device *device,
				  const struct sbdpd_device_change *change, uint32_t generation,
				  struct sbdpd_device_update *update);

/**
 * sbdpd_device_set_correction() - update a device with any sub-bands and terms
 * @device: the device
 * @correction: NULL, or replaces all terms, and the mask
 * @change: NULL, or what else to change. It has no coeffs, and may switch any sub-bands.
 * @if_generation: NULL, or the generation that the device must have; see sbdpd_device_set_if()
 * @update: as for sbdpd_device_set()
 *
 * Return: as for sbdpd_device_set_if(); -ENOTSUP if the module is too old for the update.
 */
SBDPD_API int sbdpd_device_set_correction(struct sbdpd_device *device,
					  const struct sbdpd_correction *correction,
					  const struct sbdpd_device_change *change,
					  const uint32_t *if_generation,
					  struct sbdpd_device_update *update);

/**
 * sbdpd_device_wait_on_underrun() - choose what happens when the writer falls behind
 * @device: the device
 * @wait: false to send silence and count an underrun, as a DAC with its own clock needs;
 *	true to send nothing, for a sink that waits. It may change during a stream.
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_device_wait_on_underrun(struct sbdpd_device *device, bool wait);

/**
 * struct sbdpd_device_stats - counters since the device appeared
 * @samples_in: samples taken from the writer, at the rate at which it writes
 * @samples_out: samples that the main DAC's DMA has finished with
 * @blocks: blocks that the DMA has finished with
 * @underruns: times that the signal broke off, however long for
 * @saturations: values that were held at full scale
 * @caps: working samples at which the injection was held at the cap
 * @simd_blocks: blocks made wholly on a SIMD path
 * @scalar_blocks: the other blocks made
 * @updates: updates accepted
 * @engine_ns: time spent making blocks
 * @longest_block_ns: the most that one block took
 * @dma_errors: transfers that could not be prepared, ended in error or never ended
 * @reserved: zero
 */
struct sbdpd_device_stats {
	uint64_t samples_in;
	uint64_t samples_out;
	uint64_t blocks;
	uint64_t underruns;
	uint64_t saturations;
	uint64_t caps;
	uint64_t simd_blocks;
	uint64_t scalar_blocks;
	uint64_t updates;
	uint64_t engine_ns;
	uint64_t longest_block_ns;
	uint64_t dma_errors;
	uint64_t reserved[8];
};

/**
 * sbdpd_device_read_stats() - read the counters, one after another
 * @device: the device
 * @stats: receives them
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_device_read_stats(struct sbdpd_device *device,
				      struct sbdpd_device_stats *stats);

/**
 * sbdpd_device_read_counter() - read any one counter, also those that the structure lacks
 * @device: the device
 * @name: its file under statistics/, such as "over_peak"
 * @value: receives it
 *
 * Return: 0, or a negative errno value: -ENODEV if the driver has no such counter.
 */
SBDPD_API int sbdpd_device_read_counter(struct sbdpd_device *device, const char *name,
					uint64_t *value);

/**
 * struct sbdpd_kernel_speed - how fast the kernel's engine ran
 * @dac_samples: DAC samples made
 * @engine_ns: the time that they took
 * @isa: an &enum sbdpd_isa, the path that softirq can take on this machine
 * @reserved: zero
 */
struct sbdpd_kernel_speed {
	uint64_t dac_samples;
	uint64_t engine_ns;
	uint32_t isa;
	uint32_t reserved[3];
};

/**
 * sbdpd_kernel_time() - time the kernel's engine on noise; needs CAP_NET_ADMIN but no device
 * @plan: the plan
 * @coeffs: the coefficients and mask; terms without weight may cost nothing
 * @duration_ms: how long to run, 1 to 5000
 * @speed: receives the result
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_kernel_time(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
				unsigned int duration_ms, struct sbdpd_kernel_speed *speed);

/**
 * sbdpd_kernel_time_correction() - sbdpd_kernel_time() for any sub-bands and terms
 * @plan: the plan
 * @correction: the correction
 * @duration_ms: as there
 * @speed: as there
 *
 * Return: 0, or a negative errno value; -ENOTSUP if the module is too old for the workload.
 */
SBDPD_API int sbdpd_kernel_time_correction(const struct sbdpd_plan *plan,
					   const struct sbdpd_correction *correction,
					   unsigned int duration_ms,
					   struct sbdpd_kernel_speed *speed);

/**
 * enum sbdpd_monitor_event - what happened to a device
 * @SBDPD_MONITOR_ADDED: it appeared
 * @SBDPD_MONITOR_REMOVED: it went away
 * @SBDPD_MONITOR_UPDATED: it took an update, or its pilot's owner went away
 * @SBDPD_MONITOR_STARTED: a stream started
 * @SBDPD_MONITOR_STOPPED: the stream ended
 * @SBDPD_MONITOR_UNDERRUN: there was at least one underrun in the last tenth of a second
 * @SBDPD_MONITOR_FAILED: the DMA failed
 */
enum sbdpd_monitor_event {
	SBDPD_MONITOR_ADDED,
	SBDPD_MONITOR_REMOVED,
	SBDPD_MONITOR_UPDATED,
	SBDPD_MONITOR_STARTED,
	SBDPD_MONITOR_STOPPED,
	SBDPD_MONITOR_UNDERRUN,
	SBDPD_MONITOR_FAILED,
};

/**
 * sbdpd_monitor_open() - listen to the events of all devices
 *
 * Return: the monitor, or NULL.
 */
SBDPD_API struct sbdpd_monitor *sbdpd_monitor_open(void);

/**
 * sbdpd_monitor_close() - stop listening
 * @monitor: the monitor, or NULL
 */
SBDPD_API void sbdpd_monitor_close(struct sbdpd_monitor *monitor);

/**
 * sbdpd_monitor_next() - wait for an event
 * @monitor: the monitor
 * @info: receives the device's state after the event, as sbdpd_device_list() gives it
 * @timeout_ms: how long to wait; negative for no limit
 *
 * Return: an &enum sbdpd_monitor_event, or a negative errno value. After -ETIMEDOUT, -EINTR
 * and -ENOBUFS, which means that events were lost, the monitor can be used again.
 */
SBDPD_API int sbdpd_monitor_next(struct sbdpd_monitor *monitor, struct sbdpd_device_info *info,
				 int timeout_ms);

/**
 * sbdpd_monitor_next_subbands() - sbdpd_monitor_next() with any sub-bands and plans
 * @monitor: the monitor
 * @info: receives the device's state after the event
 * @timeout_ms: as there
 *
 * Return: as there.
 */
SBDPD_API int sbdpd_monitor_next_subbands(struct sbdpd_monitor *monitor,
					  struct sbdpd_device_info *info, int timeout_ms);

/*
 * The first %SBDPD_FADE_SAMPLES of the block fade from the generation before. So may the
 * plan's delay_samples before it, which were still inside the engine. In a loop, the blocks that
 * follow have the flag too, for as long as low-passed envelopes are settling.
 */
#define SBDPD_REFERENCE_FADE	(1U << 0)
/* The writer fell behind, and the block ends in, or wholly is, silence put in its place. */
#define SBDPD_REFERENCE_SILENCE	(1U << 1)
/* The DMA ran dry, so the DAC idled for an unknown time before this block. */
#define SBDPD_REFERENCE_GAP	(1U << 2)
/* The block is part of a loop. */
#define SBDPD_REFERENCE_LOOP	(1U << 3)

/**
 * struct sbdpd_reference - the carriers of one block that went out
 * @sample: the number of the first in its stream. A jump means that the tap was full.
 * @engine_sample: the number that the engine gave it, for sbdpd_pilot_sign(). It equals
 *	@sample except in a loop, where it starts from 0 on each lap.
 * @samples: how many there are
 * @streams: their stream, as in &struct sbdpd_device_info
 * @generation: the update whose coefficients, mask and pilot they went out under
 * @flags: SBDPD_REFERENCE_*
 * @carriers: I1, Q1, I2, Q2 for each, valid until the next call on the tap. With composite
 *	input, these are the carriers that the engine recovered.
 */
struct sbdpd_reference {
	uint64_t sample;
	uint64_t engine_sample;
	uint32_t samples;
	uint32_t streams;
	uint32_t generation;
	uint32_t flags;
	const int16_t *carriers;
};

/**
 * sbdpd_tap_open() - start to record each block as the DMA finishes with it
 * @device: the device; the tap may outlive this object
 * @capacity_samples: at least this many unread carrier samples are kept, up to 7 million.
 *	A full tap keeps what it has and drops new blocks.
 *
 * Return: the tap, or NULL.
 */
SBDPD_API struct sbdpd_tap *sbdpd_tap_open(struct sbdpd_device *device, size_t capacity_samples);

/**
 * sbdpd_tap_close() - stop recording
 * @tap: the tap, or NULL
 */
SBDPD_API void sbdpd_tap_close(struct sbdpd_tap *tap);

/**
 * sbdpd_tap_flush() - drop what is unread, so that the next block is the one now going out
 * @tap: the tap
 *
 * Return: 0, or a negative errno value.
 */
SBDPD_API int sbdpd_tap_flush(struct sbdpd_tap *tap);

/**
 * sbdpd_tap_read() - take the oldest unread block
 * @tap: the tap
 * @reference: receives the block
 * @timeout_ms: how long to wait for one; negative for no limit
 *
 * Return: 0, -ETIMEDOUT, -EINTR, or another negative errno value; -ENODEV once the device
 * is gone.
 */
SBDPD_API int sbdpd_tap_read(struct sbdpd_tap *tap, struct sbdpd_reference *reference,
			     int timeout_ms);

#endif
