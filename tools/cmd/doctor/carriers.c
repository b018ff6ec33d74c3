// SPDX-License-Identifier: GPL-2.0-only
/* A thread that streams test carriers. The device's state and counters tell how that went. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sbdpd/sender.h>

#include "cmd/doctor/doctor.h"

/* Ends a write to a DAC that takes nothing. */
#define NUDGE		SIGUSR1
#define NUDGE_US	10000

/* Lengths count the sender's samples, each of @stride values. */
struct doctor_carriers {
	struct sbdpd_sender *sender;
	int16_t *waveform;
	size_t stride;
	size_t length;
	size_t block;
	pthread_t thread;
	atomic_bool stopping;
};

static void on_nudge(int number)
{
}

static void *stream(void *context)
{
	struct doctor_carriers *carriers = context;
	ssize_t queued = 0;

	for (size_t at = 0; queued >= 0 && !carriers->stopping && !cli_interrupted();
	     at = (at + queued) % carriers->length) {
		size_t left = carriers->length - at;

		queued = sbdpd_sender_write(carriers->sender,
					    carriers->waveform + at * carriers->stride,
					    left < carriers->block ? left : carriers->block);
	}
	sbdpd_sender_close(carriers->sender);
	return NULL;
}

static int start_thread(struct doctor_carriers *carriers)
{
	sigset_t others, old;
	int code;

	sigaction(NUDGE, &(struct sigaction){ .sa_handler = on_nudge }, NULL);
	sigfillset(&others);
	sigdelset(&others, NUDGE);
	pthread_sigmask(SIG_SETMASK, &others, &old);
	code = pthread_create(&carriers->thread, NULL, stream, carriers);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	return code;
}

/* The feedback is checked on a spur, so two carriers share the channel of a plan that has one. */
static struct sbdpd_plan choose_plan(struct doctor *doctor)
{
	const struct sbdpd_plan *own = &doctor->info.plan;
	int32_t offset_hz = own->offset_hz[0], apart_hz = (int32_t)(own->width_hz[0] / 8 * 3);
	struct sbdpd_plan pair = {
		.dac_rate_hz = own->dac_rate_hz, .carrier_rate_hz = own->carrier_rate_hz,
		.offset_hz = { offset_hz + apart_hz, offset_hz - apart_hz },
		.width_hz = { own->width_hz[0] / 4, own->width_hz[0] / 4 },
	};

	/* Another plan clears the correction, which must never hang on this program's survival. */
	doctor->stand_in = sbdpd_plan_carriers(own) == 1 &&
			   !sbdpd_correction_subbands(doctor->correction) &&
			   !sbdpd_plan_check(&pair, 0) && sbdpd_plan_bands(&pair) &&
			   !sbdpd_device_set(doctor->live.device,
					     &(struct sbdpd_device_change){ .plan = &pair }, NULL);
	return doctor->stand_in ? pair : *own;
}

static void restore_plan(struct doctor *doctor)
{
	struct sbdpd_device_change change = { .plan = &doctor->info.plan };

	if (doctor->stand_in && sbdpd_device_set_correction(doctor->live.device, doctor->correction,
							    &change, NULL, NULL))
		cli_warn("the plan is still that of the test carriers: %s", sbdpd_last_error());
	doctor->stand_in = false;
}

static bool launch(struct doctor *doctor, struct doctor_carriers *carriers)
{
	struct sbdpd_test_carrier test = SBDPD_TEST_CARRIER_DEFAULTS;
	struct sbdpd_plan plan = choose_plan(doctor);
	size_t scale = sbdpd_plan_is_composite(&plan) ? sbdpd_plan_timing(&plan).ratio : 1;
	ssize_t samples;
	int code;

	test.level_dbfs = doctor->level_dbfs;
	samples = sbdpd_test_input(&carriers->waveform, &plan, &test);
	if (samples > 0)
		carriers->sender = sbdpd_sender_open(doctor->live.device);
	if (!carriers->sender) {
		doctor_note_error(doctor, CHECK_DAC, VERDICT_UNKNOWN, NULL,
				  "start your own stream first");
		return false;
	}
	carriers->stride = sbdpd_plan_input_values(&plan) / scale;
	carriers->length = samples * scale;
	carriers->block = doctor->info.block_samples * scale;
	code = start_thread(carriers);
	if (code) {
		doctor_unknown(doctor, CHECK_DAC, "start your own stream first",
			       "cannot start a thread: %s", strerror(code));
		sbdpd_sender_close(carriers->sender);
	}
	return !code;
}

struct doctor_carriers *doctor_carriers_start(struct doctor *doctor)
{
	struct doctor_carriers *carriers = calloc(1, sizeof(*carriers));

	if (!carriers) {
		doctor_unknown(doctor, CHECK_DAC, "free some memory", "out of memory");
		return NULL;
	}
	if (launch(doctor, carriers))
		return carriers;
	restore_plan(doctor);
	free(carriers->waveform);
	free(carriers);
	return NULL;
}

void doctor_carriers_stop(struct doctor *doctor, struct doctor_carriers *carriers)
{
	if (!carriers)
		return;
	carriers->stopping = true;
	while (pthread_tryjoin_np(carriers->thread, NULL)) {
		pthread_kill(carriers->thread, NUDGE);
		usleep(NUDGE_US);
	}
	restore_plan(doctor);
	free(carriers->waveform);
	free(carriers);
}
