// SPDX-License-Identifier: LGPL-2.1-or-later
#include <sbdpd/plan.h>

#include "core/error.h"
#include "learn/trouble.h"

static const struct {
	int code;
	unsigned int tries;
	const char *name;
	const char *remedy;
} troubles[SBDPD_TROUBLES] = {
	[SBDPD_TROUBLE_NO_STREAM] = { ENODATA, 3, "nothing is transmitted: no stream is running",
		"start the application or 'sbdpd send' first" },
	[SBDPD_TROUBLE_NO_CARRIERS] = { ENODATA, 12,
		"nothing is transmitted: the carriers are silent, or never on together",
		"send the carriers at their working level" },
	[SBDPD_TROUBLE_UNDERRUN] = { EPIPE, 16, "the transmitter had an underrun",
		"feed it faster, deepen its queue, or use 'sbdpd send --loop'" },
	[SBDPD_TROUBLE_OVERFLOW] = { EPIPE, 16, "the receiver had an overflow",
		"lower its rate or shorten the captures" },
	[SBDPD_TROUBLE_SILENT] = { ENOLINK, 2, "the feedback is silent: every sample is the same",
		"check that the receiver is on, and that the coupler's cable goes to this input" },
	[SBDPD_TROUBLE_CLIPPING] = { ERANGE, 2, "the feedback is clipping",
		"lower the receiver's gain, add an attenuator, or keep the carriers out" },
	[SBDPD_TROUBLE_ON_DC] = { EINVAL, 3,
		"the spur is a line that lies on the receiver's DC offset",
		"let the receiver be tuned, or move its LO off the sub-band's centre" },
	[SBDPD_TROUBLE_RETUNED] = { EBADMSG, 6, "the receiver is off frequency",
		"let it warm up, or lock it to the transmitter's reference" },
	[SBDPD_TROUBLE_NOISE] = { ENOLINK, 3,
		"the feedback is only noise, with no trace of what was sent",
		"check the cable, the amplifier and the receiver's tuning, or raise its gain" },
	[SBDPD_TROUBLE_UNRELATED] = { EBADMSG, 3, "the feedback is unrelated to what was sent",
		"check that the receiver hears this transmitter, and its rate and tuning" },
	[SBDPD_TROUBLE_NO_PILOT] = { EBADMSG, 4,
		"the feedback shows the spur, but is unrelated to the injection",
		"check that this stream is played, and the sub-band reaches the amplifier" },
	[SBDPD_TROUBLE_PILOT_LIMITED] = { EBADMSG, 4,
		"a pilot that keeps to the limits does not show in the feedback",
		"raise the receiver's gain or --capture, or go without limits into a dummy load" },
};

const char *sbdpd_trouble_name(enum sbdpd_trouble trouble)
{
	return troubles[trouble].name;
}

int sbdpd_trouble_fail(enum sbdpd_trouble trouble, unsigned int band)
{
	return sbdpd_fail(troubles[trouble].code, "%s: %s; %s", sbdpd_subband_name(band),
			  troubles[trouble].name, troubles[trouble].remedy);
}

double sbdpd_trouble_weight(enum sbdpd_trouble trouble)
{
	return 1.0 / troubles[trouble].tries;
}
