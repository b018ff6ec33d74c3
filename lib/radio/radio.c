// SPDX-License-Identifier: LGPL-2.1-or-later
/* The one interface through which the learner sees every kind of radio. */
#include <math.h>
#include <stdlib.h>

#include <sbdpd/correction.h>
#include <sbdpd/plan.h>

#include "core/error.h"
#include "radio/playback.h"
#include "radio/radio.h"

struct sbdpd_radio {
	struct sbdpd_plan plan;
	struct sbdpd_radio_kind kind;
	void *context;
	struct sbdpd_correction last_set;
	atomic_bool cancelled;
};

struct sbdpd_radio *sbdpd_radio_new_kind(const struct sbdpd_plan *plan,
					 const struct sbdpd_radio_kind *kind, void *context)
{
	struct sbdpd_radio *radio = calloc(1, sizeof(*radio));
	int err;

	if (radio) {
		radio->plan = *plan;
		radio->kind = *kind;
		radio->context = context;
		err = sbdpd_plan_check(&radio->plan, 0);
	} else {
		err = sbdpd_no_memory();
	}
	if (!err)
		return radio;
	if (kind->release)
		kind->release(context);
	free(radio);
	errno = -err;
	return NULL;
}

void sbdpd_radio_free(struct sbdpd_radio *radio)
{
	if (radio && radio->kind.release)
		radio->kind.release(radio->context);
	free(radio);
}

struct sbdpd_playback *sbdpd_radio_playback(struct sbdpd_radio *radio)
{
	return radio->kind.set == sbdpd_playback_set ? radio->context : NULL;
}

const struct sbdpd_plan *sbdpd_radio_plan(const struct sbdpd_radio *radio)
{
	return &radio->plan;
}

void *sbdpd_radio_context(const struct sbdpd_radio *radio, const struct sbdpd_radio_kind *kind)
{
	return radio->kind.capture == kind->capture ? radio->context : NULL;
}

void sbdpd_radio_cancel(struct sbdpd_radio *radio)
{
	radio->cancelled = true;
}

const atomic_bool *sbdpd_radio_cancel_flag(const struct sbdpd_radio *radio)
{
	return &radio->cancelled;
}

static int check_cancelled(const struct sbdpd_radio *radio)
{
	return radio->cancelled ? sbdpd_fail(ECANCELED, "interrupted") : 0;
}

int sbdpd_radio_get_correction(struct sbdpd_radio *radio, struct sbdpd_correction *correction)
{
	if (radio->kind.get)
		return radio->kind.get(radio->context, correction);
	*correction = radio->last_set;
	return 0;
}

int sbdpd_radio_set_correction(struct sbdpd_radio *radio, const struct sbdpd_correction *correction,
			       const struct sbdpd_pilot *pilot)
{
	static const struct sbdpd_pilot no_pilot;
	int err = sbdpd_correction_check(correction, &radio->plan, pilot);

	if (!err && pilot && pilot->amplitude)
		err = check_cancelled(radio);
	if (!err)
		err = radio->kind.set(radio->context, correction, pilot ?: &no_pilot);
	if (!err && !radio->kind.get)
		radio->last_set = *correction;
	return err;
}

int sbdpd_radio_capture(struct sbdpd_radio *radio, const struct sbdpd_capture_request *request,
			struct sbdpd_capture *capture)
{
	int err;

	*capture = (struct sbdpd_capture){ 0 };
	if (request->band >= SBDPD_SUBBANDS || !(request->duration_s > 0) ||
	    !(request->width_hz > 0))
		return sbdpd_fail(EINVAL, "a capture needs a sub-band, a width and a length");
	err = check_cancelled(radio) ?: radio->kind.capture(radio->context, request, capture);
	err = check_cancelled(radio) ?: err;
	if (err || capture->flags || (request->reference_only && capture->carriers))
		return err;
	if (!capture->carriers || !capture->observation || !(capture->rate_hz > 0) ||
	    !isfinite(capture->rate_hz + capture->centre_hz))
		return sbdpd_fail(EINVAL, "the radio gave a capture without samples or a rate");
	return 0;
}
