// SPDX-License-Identifier: LGPL-2.1-or-later
/* Timing the kernel's engine. */
#include <stdlib.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "device/message.h"

static int take_speed(const struct nlmsghdr *reply, void *data)
{
	*(struct sbdpd_kernel_speed *)data = (struct sbdpd_kernel_speed){
		.dac_samples = sbdpd_message_number(reply, SBDPD_A_DEVICE_DAC_SAMPLES),
		.engine_ns = sbdpd_message_number(reply, SBDPD_A_DEVICE_ENGINE_NS),
		.isa = sbdpd_message_number(reply, SBDPD_A_DEVICE_ISA),
	};
	return 0;
}

int sbdpd_kernel_time(const struct sbdpd_plan *plan, const struct sbdpd_coeffs *coeffs,
		      unsigned int duration_ms, struct sbdpd_kernel_speed *speed)
{
	struct sbdpd_plan settled = *plan;
	struct sbdpd_socket *sock;
	int err;

	err = sbdpd_plan_check(&settled, 0) ?: sbdpd_coeffs_check(&settled, coeffs, NULL);
	if (err)
		return err;
	sock = calloc(1, sizeof(*sock));
	if (!sock)
		return sbdpd_no_memory();
	err = sbdpd_socket_open(sock);
	if (!err) {
		struct nlmsghdr *request = sbdpd_socket_request(sock, SBDPD_CMD_SPEED, 0);

		sbdpd_message_put_plan(request, &settled);
		sbdpd_message_put_coeffs(request, coeffs);
		mnl_attr_put_u32(request, SBDPD_A_DEVICE_DURATION_MS, duration_ms);
		err = sbdpd_socket_talk(sock, "timing the kernel's engine", take_speed, speed);
	}
	if (err == -ERANGE)
		err = sbdpd_fail(EINVAL, "the kernel's engine can be timed for 1 to 5000 ms");
	sbdpd_socket_close(sock);
	free(sock);
	return err;
}
