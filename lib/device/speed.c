// SPDX-License-Identifier: LGPL-2.1-or-later
/* Timing the kernel's engine. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>

#include "core/error.h"
#include "device/message.h"
#include "device/private.h"

#define MAX_MS		5000
#define SLICE_MS	100U
#define SUBJECT		"timing the kernel's engine"

static int add_speed(const struct nlmsghdr *reply, void *data)
{
	struct sbdpd_kernel_speed *speed = data;

	speed->dac_samples += sbdpd_message_number(reply, SBDPD_A_DEVICE_DAC_SAMPLES);
	speed->engine_ns += sbdpd_message_number(reply, SBDPD_A_DEVICE_ENGINE_NS);
	speed->isa = sbdpd_message_number(reply, SBDPD_A_DEVICE_ISA);
	return 0;
}

/* The kernel gives up at a signal, so signals wait for the slice's end. SIGSTOP cannot. */
static int time_slice(struct sbdpd_socket *sock, const struct sbdpd_plan *plan,
		      const struct sbdpd_correction *correction, unsigned int duration_ms,
		      struct sbdpd_kernel_speed *speed)
{
	struct nlmsghdr *request = sbdpd_socket_request(sock, SBDPD_CMD_SPEED, 0);
	sigset_t all, old;
	bool released;
	int err;

	sbdpd_message_put_plan(request, plan);
	/* Where it can, so that an old module will do. */
	released = sbdpd_plan_carriers(plan) == 2 && sbdpd_message_put_view(request, correction);
	if (!released)
		sbdpd_message_put_correction(request, correction);
	mnl_attr_put_u32(request, SBDPD_A_DEVICE_DURATION_MS, duration_ms);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	err = sbdpd_socket_talk(sock, SUBJECT, add_speed, speed);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	/* The request has been checked, so it was an attribute that the module does not know. */
	if (err == -EINVAL && !released)
		return sbdpd_module_too_old(SUBJECT);
	return err == -EINTR ? 0 : err;
}

int sbdpd_kernel_time_correction(const struct sbdpd_plan *plan,
				 const struct sbdpd_correction *correction,
				 unsigned int duration_ms, struct sbdpd_kernel_speed *speed)
{
	struct sbdpd_plan settled = *plan;
	struct sbdpd_socket *sock;
	int err;

	err = sbdpd_plan_check(&settled, 0) ?: sbdpd_correction_check(correction, &settled, NULL);
	if (err)
		return err;
	if (!duration_ms || duration_ms > MAX_MS)
		return sbdpd_fail(EINVAL, "the kernel's engine can be timed for 1 to %d ms",
				  MAX_MS);
	sock = calloc(1, sizeof(*sock));
	if (!sock)
		return sbdpd_no_memory();
	err = sbdpd_socket_open(sock);
	*speed = (struct sbdpd_kernel_speed){ 0 };
	while (!err && speed->engine_ns / 1000000 < duration_ms) {
		unsigned int left_ms = duration_ms - speed->engine_ns / 1000000;

		err = time_slice(sock, &settled, correction,
				 left_ms < SLICE_MS ? left_ms : SLICE_MS, speed);
	}
	sbdpd_socket_close(sock);
	free(sock);
	return err;
}
