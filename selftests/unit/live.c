// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>

#include <sbdpd/error.h>

#include "harness.h"
#include "live.h"
#include "radio/radio.h"

/* In channel widths from a channel's centre. */
#define CLEARANCE 0.62

static void count_event(void *context, const struct sbdpd_event *event)
{
	struct live *live = context;

	live->events[event->kind]++;
	if (getenv("SBDPD_VERBOSE"))
		printf("# %s\n", event->text);
}

void live_defaults(struct live *live, unsigned int carriers)
{
	struct field *field = &live->field;

	*live = (struct live){ .flat_hz = INFINITY };
	field_defaults(field, SBDPD_SCFDMA_QPSK);
	field->carrier.seconds = 16e-3;
	field->carrier.level_dbfs = carriers == 1 ? -13 : -16;
	field->options = (struct sbdpd_learn_options){
		SBDPD_SUBBANDS_ALL, .flags = SBDPD_LEARN_ANY_TERMS | SBDPD_LEARN_GROW,
		.on_event = count_event, .context = live,
	};
	field->plan.offset_hz[0] = 520000;
	field->plan.offset_hz[1] = -480000;
	if (carriers == 1)
		field->plan = (struct sbdpd_plan){ 3840000, 480000, { 0 }, { 270000 },
						   .input = SBDPD_INPUT_SINGLE };
}

static int live_get(void *context, struct sbdpd_correction *correction)
{
	return sbdpd_radio_get_correction(((struct live *)context)->field.radio, correction);
}

static int live_set(void *context, const struct sbdpd_correction *correction,
		    const struct sbdpd_pilot *pilot)
{
	return sbdpd_radio_set_correction(((struct live *)context)->field.radio, correction, pilot);
}

static int live_capture(void *context, const struct sbdpd_capture_request *request,
			struct sbdpd_capture *capture)
{
	struct sbdpd_capture_request narrowed = *request;
	struct live *live = context;

	narrowed.width_hz = fmin(request->width_hz, live->flat_hz);
	return sbdpd_radio_capture(live->field.radio, &narrowed, capture);
}

void live_open(struct live *live)
{
	static const struct sbdpd_radio_kind kind = { live_get, live_set, .capture = live_capture };

	field_open(&live->field);
	live->radio = sbdpd_radio_new_kind(&live->field.plan, &kind, live);
	ASSERT_NE(NULL, live->radio);
}

void live_change(struct live *live)
{
	struct sbdpd_correction *correction = live_correction(live);
	struct field *field = &live->field;

	sbdpd_radio_free(field->radio);
	sbdpd_amplifier_free(field->amplifier);
	free(field->input);
	field_open(field);
	ASSERT_EQ(sbdpd_radio_set_correction(field->radio, correction, NULL), 0);
	sbdpd_correction_free(correction);
}

void live_close(struct live *live)
{
	sbdpd_radio_free(live->radio);
	field_close(&live->field);
}

struct sbdpd_correction *live_correction(const struct live *live)
{
	struct sbdpd_correction *correction = sbdpd_correction_new(NULL);

	ASSERT_TRUE(correction && !sbdpd_radio_get_correction(live->radio, correction));
	return correction;
}

struct truth live_truth_under(const struct live *live, const struct sbdpd_correction *correction)
{
	const struct sbdpd_plan *plan = &live->field.plan;
	size_t count = plan->input == SBDPD_INPUT_SINGLE ? 1 : 2;
	struct analysis plain, seen;
	struct channel channel[2];
	struct truth truth;
	double power = 0;

	analysis_make(&plain, &live->field, NULL);
	analysis_make(&seen, &live->field, correction);
	for (size_t c = 0; c < count; c++) {
		channel[c] = (struct channel){ plan->offset_hz[c], plan->width_hz[c] };
		power += analysis_power(&seen, channel[c]);
	}
	truth = (struct truth){
		10 * log10(analysis_worst(&seen, channel, count, CLEARANCE, channel->width_hz) /
			   power),
		analysis_evm_db(&seen, &plain, *channel),
		10 * log10(analysis_power(&seen, (struct channel){ -channel->centre_hz,
								   channel->width_hz }) / power),
		10 * log10(analysis_power(&seen, (struct channel){ 0, 5e3 }) / power),
		10 * log10(power),
	};
	analysis_release(&plain);
	analysis_release(&seen);
	return truth;
}

struct truth live_truth(const struct live *live)
{
	struct sbdpd_correction *correction = live_correction(live);
	struct truth truth = live_truth_under(live, correction);

	sbdpd_correction_free(correction);
	return truth;
}

double live_gain_db(const struct live *live)
{
	double gain_db = live_truth_under(live, NULL).worst_dbc - live_truth(live).worst_dbc;

	if (getenv("SBDPD_VERBOSE"))
		printf("# the worst emission is %.1f dB down\n", gain_db);
	return gain_db;
}
