// SPDX-License-Identifier: GPL-2.0-only
/* A stream as process context sees it: its start, what is written to it, and its end. */
#include <linux/poll.h>
#include <linux/slab.h>

#include "event.h"
#include "loop.h"
#include "pump.h"
#include "stream.h"
#include "stream_types.h"
#include "update.h"
#include "writer.h"

#define HOUSEKEEPING_JIFFIES (HZ / 10)

static void free_stream(struct sbdpd_stream *stream)
{
	/* The pump does nothing once it has seen an error, but callbacks still schedule it. */
	sbdpd_pump_fail(stream, -ESHUTDOWN);
	tasklet_kill(&stream->pump.tasklet);
	sbdpd_queue_destroy(&stream->queue);
	tasklet_kill(&stream->pump.tasklet);

	sbdpd_loop_free(stream->loop);
	for (u32 i = 0; i < stream->queue_blocks; i++)
		sbdpd_block_free(stream->blocks[i]);
	sbdpd_ring_destroy(&stream->ring);
	sbdpd_renderer_destroy(&stream->renderer);
	kvfree(stream);
}

static int alloc_blocks(struct sbdpd_stream *stream)
{
	for (u32 i = 0; i < stream->queue_blocks; i++) {
		stream->blocks[i] = sbdpd_block_alloc(&stream->format, stream->block_samples);
		if (!stream->blocks[i])
			return -ENOMEM;
	}
	return 0;
}

static struct sbdpd_stream *alloc_stream(struct sbdpd_device *sdev)
{
	const struct sbdpd_config *config = &sdev->config;
	u32 loop_samples = READ_ONCE(sdev->loop_samples);
	struct sbdpd_stream *stream;
	int err;

	stream = kvzalloc(sizeof(*stream), GFP_KERNEL);
	if (!stream)
		return ERR_PTR(-ENOMEM);
	stream->sdev = sdev;
	stream->number = sdev->streams + 1;
	stream->block_samples = sbdpd_config_block_samples(config);
	stream->queue_blocks = config->queue_blocks;
	stream->seen_underruns = sbdpd_stats_read(&sdev->stats, SBDPD_STAT_UNDERRUNS);
	stream->generation = sdev->generation;
	stream->updated = true;
	init_completion(&stream->finished);
	sbdpd_format_init(&stream->format, &config->plan, sdev->dacs);
	sbdpd_program_compile(&stream->program, &config->plan, &config->correction,
			      &config->pilot);
	sbdpd_ring_init(&stream->ring, sbdpd_config_ring_bytes(config, stream->format.input_bytes));
	sbdpd_pump_init(stream);

	err = sbdpd_renderer_init(&stream->renderer, &config->plan) ?:
	      sbdpd_queue_init(&stream->queue, &stream->format, &stream->pump.tasklet);
	if (!err && loop_samples)
		err = sbdpd_loop_alloc(stream, &config->plan, loop_samples);
	else if (!err)
		err = alloc_blocks(stream);
	if (err) {
		free_stream(stream);
		return ERR_PTR(err);
	}
	return stream;
}

static void set_stream(struct sbdpd_device *sdev, struct sbdpd_stream *stream)
{
	spin_lock_bh(&sdev->stream_lock);
	sdev->stream = stream;
	spin_unlock_bh(&sdev->stream_lock);
	sdev->update_sample = 0;
	sbdpd_event_report(sdev, stream ? SBDPD_EVENT_STARTED : SBDPD_EVENT_STOPPED);
}

/* Whether a stream could start with the enabled channels. The plan can change until it does. */
int sbdpd_stream_check(struct sbdpd_device *sdev)
{
	lockdep_assert_held(&sdev->write_lock);
	lockdep_assert_held(&sdev->lock);
	if (sdev->gone)
		return -ENODEV;
	if (!sdev->enabled)
		return -EPIPE;
	if (!sbdpd_config_has_plan(&sdev->config)) {
		dev_info_ratelimited(&sdev->dev, "set a plan before writing samples\n");
		return -ENODATA;
	}
	if (sdev->config.plan.input == SBDPD_INPUT_CARRIERS && !sdev->all_channels) {
		dev_info_ratelimited(&sdev->dev, "two carriers need all four channels\n");
		return -EINVAL;
	}
	if (sdev->config.plan.input == SBDPD_INPUT_SINGLE && sdev->all_channels) {
		dev_info_ratelimited(&sdev->dev, "one carrier takes only the first two channels\n");
		return -EINVAL;
	}
	return 0;
}

static int start(struct sbdpd_device *sdev)
{
	struct sbdpd_stream *stream;
	int err;

	mutex_lock(&sdev->lock);
	err = sbdpd_stream_check(sdev);
	if (err)
		goto unlock;
	stream = alloc_stream(sdev);
	err = PTR_ERR_OR_ZERO(stream);
	if (err)
		goto unlock;
	sbdpd_writer_seen(sdev);
	sdev->streams++;
	set_stream(sdev, stream);
	schedule_delayed_work(&sdev->housekeeping, HOUSEKEEPING_JIFFIES);
unlock:
	mutex_unlock(&sdev->lock);
	return err;
}

static void report_trouble(struct sbdpd_stream *stream)
{
	struct sbdpd_device *sdev = stream->sdev;
	u64 underruns = sbdpd_stats_read(&sdev->stats, SBDPD_STAT_UNDERRUNS);

	if (underruns != stream->seen_underruns)
		sbdpd_event_report(sdev, SBDPD_EVENT_UNDERRUN);
	stream->seen_underruns = underruns;
	if (READ_ONCE(stream->error) && !stream->seen_error && !sdev->gone) {
		sbdpd_event_report(sdev, SBDPD_EVENT_FAILED);
		stream->seen_error = true;
	}
}

static void stop(struct sbdpd_device *sdev)
{
	struct sbdpd_stream *stream = sdev->stream;

	mutex_lock(&sdev->lock);
	report_trouble(stream);
	set_stream(sdev, NULL);
	sbdpd_update_stop_orphaned_pilot(sdev);
	mutex_unlock(&sdev->lock);
	free_stream(stream);
	WRITE_ONCE(sdev->loop_samples, 0);
	wake_up_poll(&sdev->buffer.pollq, EPOLLOUT | EPOLLWRNORM);
}

static void begin_ending(struct sbdpd_stream *stream)
{
	spin_lock_bh(&stream->sdev->stream_lock);
	stream->ending = true;
	spin_unlock_bh(&stream->sdev->stream_lock);
	sbdpd_pump_kick(stream);
}

/* Sends what is left of any stream. The pump's timeout, or a fatal signal, cuts that short. */
int sbdpd_stream_end(struct sbdpd_device *sdev)
{
	struct sbdpd_stream *stream = sdev->stream;
	int err;

	lockdep_assert_held(&sdev->write_lock);
	if (!stream)
		return 0;
	begin_ending(stream);
	err = wait_for_completion_killable(&stream->finished) ?: READ_ONCE(stream->error);
	stop(sdev);
	return err;
}

/* Stops any stream at once. The device is gone, so no other can start. */
void sbdpd_stream_kill(struct sbdpd_device *sdev)
{
	/* First wake a drain, which sleeps with the write lock. */
	mutex_lock(&sdev->lock);
	if (sdev->stream)
		sbdpd_pump_fail(sdev->stream, -ENODEV);
	mutex_unlock(&sdev->lock);

	mutex_lock(&sdev->write_lock);
	sbdpd_stream_end(sdev);
	mutex_unlock(&sdev->write_lock);
	cancel_delayed_work_sync(&sdev->housekeeping);
}

static ssize_t append(struct sbdpd_stream *stream, const char __user *data, size_t bytes)
{
	ssize_t ret = READ_ONCE(stream->error);

	if (ret)
		return ret;
	if (stream->loop)
		ret = sbdpd_loop_write(stream, data, bytes);
	else
		ret = sbdpd_ring_write(&stream->ring, data, bytes);
	sbdpd_pump_kick(stream);
	return ret;
}

static ssize_t write_some(struct sbdpd_device *sdev, const char __user *data, size_t bytes)
{
	ssize_t ret = 0;

	if (mutex_lock_killable(&sdev->write_lock))
		return -EINTR;
	if (sdev->stream && sdev->stream->ending)
		sbdpd_stream_end(sdev);
	if (!sdev->stream)
		ret = start(sdev);
	if (!ret)
		ret = append(sdev->stream, data, bytes);
	mutex_unlock(&sdev->write_lock);
	return ret;
}

/*
 * Takes all of a write or fails, for the reasons in ring.c. The IIO core waits for room first.
 * Only a write that is larger than the ring will grow waits here, deaf to all but a fatal signal.
 */
ssize_t sbdpd_stream_write(struct sbdpd_device *sdev, const char __user *data, size_t bytes)
{
	for (size_t done = 0; done < bytes;) {
		ssize_t ret;

		if (done && wait_event_killable(sdev->buffer.pollq, sbdpd_stream_space(sdev)))
			return -EINTR;
		ret = write_some(sdev, data + done, bytes - done);
		if (ret < 0)
			return ret;
		done += ret;
	}
	return bytes;
}

/* Never 0 unless waiting will help, so that a writer goes on to meet any error. */
size_t sbdpd_stream_space(struct sbdpd_device *sdev)
{
	struct sbdpd_stream *stream;
	size_t bytes = 1;

	spin_lock_bh(&sdev->stream_lock);
	stream = sdev->stream;
	if (stream && !stream->loop && !stream->error)
		bytes = sbdpd_ring_space(&stream->ring);
	spin_unlock_bh(&sdev->stream_lock);
	return bytes;
}

enum sbdpd_stream_state sbdpd_stream_status(struct sbdpd_device *sdev, u64 *sent_samples)
{
	struct sbdpd_stream *stream = sdev->stream;

	lockdep_assert_held(&sdev->lock);
	*sent_samples = 0;
	if (!stream)
		return SBDPD_STREAM_STATE_IDLE;
	spin_lock_bh(&sdev->stream_lock);
	*sent_samples = stream->sent_samples;
	spin_unlock_bh(&sdev->stream_lock);
	if (READ_ONCE(stream->error))
		return SBDPD_STREAM_STATE_FAILED;
	return stream->loop ? SBDPD_STREAM_STATE_LOOPING : SBDPD_STREAM_STATE_RUNNING;
}

/* A writer that is killed leaves the buffer enabled, and its stream must still end. */
static bool is_abandoned(const struct sbdpd_device *sdev)
{
	return sdev->stream && !sbdpd_writer_present(sdev);
}

void sbdpd_stream_end_if_abandoned(struct sbdpd_device *sdev)
{
	bool abandoned;

	/* Look first, so as not to wait behind a writer that is there. */
	mutex_lock(&sdev->lock);
	abandoned = is_abandoned(sdev);
	mutex_unlock(&sdev->lock);
	if (!abandoned || mutex_lock_killable(&sdev->write_lock))
		return;
	if (is_abandoned(sdev))
		sbdpd_stream_end(sdev);
	mutex_unlock(&sdev->write_lock);
}

/* The same in steps, for the workqueue, which must not wait. */
static void advance_abandoned(struct sbdpd_device *sdev)
{
	struct sbdpd_stream *stream = sdev->stream;

	if (is_abandoned(sdev) && !stream->ending)
		begin_ending(stream);
	if (stream && stream->ending && completion_done(&stream->finished))
		stop(sdev);
}

void sbdpd_stream_housekeeping(struct work_struct *work)
{
	struct sbdpd_device *sdev = container_of(work, struct sbdpd_device, housekeeping.work);

	/* A drain holds this lock, and relies on the rest of this function for its timeout. */
	if (mutex_trylock(&sdev->write_lock)) {
		advance_abandoned(sdev);
		mutex_unlock(&sdev->write_lock);
	}

	mutex_lock(&sdev->lock);
	if (sdev->stream) {
		sbdpd_pump_tick(sdev->stream);
		sbdpd_update_stop_orphaned_pilot(sdev);
		report_trouble(sdev->stream);
		schedule_delayed_work(&sdev->housekeeping, HOUSEKEEPING_JIFFIES);
	}
	mutex_unlock(&sdev->lock);
}
