// SPDX-License-Identifier: GPL-2.0-only
/* How a new configuration takes effect, on the device and on its stream. */
#include "event.h"
#include "loop.h"
#include "stream_types.h"
#include "update.h"

/* Hands @config's correction and pilot to any stream, and sets the update's sample. */
static int update_stream(struct sbdpd_device *sdev, const struct sbdpd_config *config,
			 u32 generation)
{
	struct sbdpd_stream *stream = sdev->stream;

	if (!stream)
		return 0;
	if (stream->loop && sbdpd_loop_loaded(stream->loop))
		return sbdpd_loop_render(stream, config, generation);

	sbdpd_program_compile(&stream->compiled, &config->plan, &config->correction,
			      &config->pilot);
	spin_lock_bh(&sdev->stream_lock);
	stream->program = stream->compiled;
	stream->generation = generation;
	stream->updated = true;
	sdev->update_sample = stream->next_sample;
	spin_unlock_bh(&sdev->stream_lock);
	return 0;
}

/* Makes the vetted @config the device's. Only loop mode, which needs memory, can make it fail. */
int sbdpd_update_apply(struct sbdpd_device *sdev, const struct sbdpd_config *config)
{
	int err;

	lockdep_assert_held(&sdev->lock);
	err = update_stream(sdev, config, sdev->generation + 1);
	if (err)
		return err;
	if (config != &sdev->config)
		sdev->config = *config;
	sdev->generation++;
	sbdpd_stats_add(&sdev->stats, SBDPD_STAT_UPDATES, 1);
	sbdpd_event_report(sdev, SBDPD_EVENT_UPDATED);
	return 0;
}

/* If this fails there is a stream, whose housekeeping will try again. */
void sbdpd_update_stop_orphaned_pilot(struct sbdpd_device *sdev)
{
	struct sbdpd_config *config = &sdev->config;
	struct sbdpd_pilot pilot = config->pilot;

	if (!pilot.amplitude || config->pilot_owner)
		return;
	config->pilot = (struct sbdpd_pilot){};
	if (sbdpd_update_apply(sdev, config))
		config->pilot = pilot;
}

/* The netlink port @portid has closed. */
void sbdpd_update_disown_pilot(struct sbdpd_device *sdev, u32 portid)
{
	mutex_lock(&sdev->lock);
	if (sdev->config.pilot_owner == portid && !sdev->gone) {
		sdev->config.pilot_owner = 0;
		sbdpd_update_stop_orphaned_pilot(sdev);
	}
	mutex_unlock(&sdev->lock);
}
