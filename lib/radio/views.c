// SPDX-License-Identifier: LGPL-2.1-or-later
/* The released calls and operations of a radio, which know only &struct sbdpd_coeffs. */
#include <stdlib.h>

#include <sbdpd/correction.h>

#include "core/error.h"
#include "radio/radio.h"

/* A program's own radio. */
struct view {
	struct sbdpd_radio_ops ops;
	void *context;
};

static int view_get(void *context, struct sbdpd_correction *correction)
{
	struct sbdpd_coeffs coeffs = { 0 };
	const struct view *view = context;

	return view->ops.get(view->context, &coeffs) ?:
	       sbdpd_correction_set_coeffs(correction, &coeffs);
}

static int view_set(void *context, const struct sbdpd_correction *correction,
		    const struct sbdpd_pilot *pilot)
{
	const struct view *view = context;
	struct sbdpd_coeffs coeffs;

	return sbdpd_correction_get_coeffs(correction, &coeffs) ?:
	       view->ops.set(view->context, &coeffs, pilot);
}

static int view_capture(void *context, const struct sbdpd_capture_request *request,
			struct sbdpd_capture *capture)
{
	const struct view *view = context;
	struct sbdpd_capture_request known = *request;

	/* Such a radio may keep something for each spur. */
	if (known.band >= SBDPD_BANDS)
		known.band = SBDPD_IM3_UPPER;
	return view->ops.capture(view->context, &known, capture);
}

static void view_release(void *context)
{
	struct view *view = context;

	if (view->ops.release)
		view->ops.release(view->context);
	free(view);
}

struct sbdpd_radio *sbdpd_radio_new(const struct sbdpd_plan *plan,
				    const struct sbdpd_radio_ops *ops, void *context)
{
	struct sbdpd_radio_kind kind = { ops->get ? view_get : NULL, view_set, view_capture,
					 view_release };
	bool whole = ops->set && ops->capture;
	struct view *view = whole ? malloc(sizeof(*view)) : NULL;

	if (view) {
		*view = (struct view){ *ops, context };
		return sbdpd_radio_new_kind(plan, &kind, view);
	}
	if (ops->release)
		ops->release(context);
	if (whole)
		sbdpd_no_memory();
	else
		sbdpd_fail(EINVAL, "a radio needs the operations set and capture");
	return NULL;
}

int sbdpd_radio_get(struct sbdpd_radio *radio, struct sbdpd_coeffs *coeffs)
{
	struct sbdpd_correction correction;

	return sbdpd_radio_get_correction(radio, &correction) ?:
	       sbdpd_correction_get_coeffs(&correction, coeffs);
}

int sbdpd_radio_set(struct sbdpd_radio *radio, const struct sbdpd_coeffs *coeffs,
		    const struct sbdpd_pilot *pilot)
{
	struct sbdpd_correction correction;

	return sbdpd_correction_set_coeffs(&correction, coeffs) ?:
	       sbdpd_radio_set_correction(radio, &correction, pilot);
}
