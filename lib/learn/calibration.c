// SPDX-License-Identifier: LGPL-2.1-or-later
#include "learn/calibration.h"
#include "learn/correlate.h"
#include "learn/look.h"
#include "learn/pilot.h"

/* A carrier is observed for this share of a capture; and again, if it was between bursts. */
#define CARRIER_SHARE	0.175
#define CARRIER_TRIES	3
#define SHORT_CAPTURE_S	4e-3
/* A look holds this many independent samples, if that is no longer than a capture and a half. */
#define INDEPENDENT	250
#define GAIN_ERROR_DB	0.3
/* The pilot's gain varies with the peaks of a stretch. Past this, the loop's has changed. */
#define MOVED_GAIN_DB	2.5
/* Tuning follows an offset once it passes this share of the sub-band's width. */
#define OFF_FREQUENCY	0.02
/* While the pilot is missed, the search for a large offset is repeated this seldom. */
#define ACQUIRE_EVERY	8

static struct sbdpd_capture_request short_look(struct sbdpd_probe *probe, unsigned int band,
					       const struct sbdpd_place *place, double share)
{
	double duration_s = fmax(share * fmax(probe->duration_s, SHORT_CAPTURE_S),
				 fmin(INDEPENDENT / place->width_hz, 1.5 * probe->duration_s));

	probe->air_s += duration_s;
	return sbdpd_place_request(place, band, duration_s);
}

static int look_at_carrier(struct sbdpd_probe *probe, unsigned int band, unsigned int carrier,
			   const struct sbdpd_tuning *tuning, double span_hz,
			   struct sbdpd_carrier_look *look)
{
	struct sbdpd_place place = sbdpd_carrier_place(probe->plan, carrier, tuning);
	struct sbdpd_capture_request request = short_look(probe, band, &place, CARRIER_SHARE);

	return sbdpd_look_at_carrier(look, probe->radio, &request, carrier, tuning,
				     fmin(span_hz, place.width_hz / 4));
}

/* Sets @power_gain to the loop's for both carriers together, or to 0 if they do not show. */
static int find_carrier_gain(struct sbdpd_probe *probe, unsigned int band, double *power_gain)
{
	unsigned int tries = sbdpd_probe_has_bursts(probe) ? CARRIER_TRIES : 1;
	const double *sent = probe->stats.power;
	double *gain = probe->carrier_gain;

	for (; probe->carrier_tries < tries && !(gain[0] && gain[1]); probe->carrier_tries++) {
		for (unsigned int c = 0; c < 2; c++) {
			struct sbdpd_carrier_look look = { .power_gain = gain[c] };
			int err = gain[c] ? 0 : look_at_carrier(probe, band, c, &probe->tuning,
								SBDPD_OFFSET_SPAN_HZ, &look);

			if (err)
				return err;
			gain[c] = look.power_gain;
		}
	}
	*power_gain = ((gain[0] ?: gain[1]) * sent[0] + (gain[1] ?: gain[0]) * sent[1]) /
		      (sent[0] + sent[1]);
	return 0;
}

static bool is_off_frequency(const struct sbdpd_probe *probe, double offset_hz)
{
	return fabs(offset_hz) > fmin(OFF_FREQUENCY * probe->band[0].scale.width_hz,
				      0.9 * SBDPD_OFFSET_SPAN_HZ);
}

static void forget_carriers(struct sbdpd_probe *probe)
{
	probe->carrier_tries = 0;
	probe->carrier_gain[0] = 0;
	probe->carrier_gain[1] = 0;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band].calibrated_gain = 0;
}

static int retune(struct sbdpd_probe *probe, double by_hz)
{
	probe->tuning.offset_hz += round(by_hz);
	probe->carrier_tries = 0;
	for (unsigned int band = 0; band < SBDPD_BANDS; band++)
		probe->band[band].response.offset_hz = 0;
	return SBDPD_TROUBLE_RETUNED;
}

int sbdpd_calibrate_lock(struct sbdpd_probe *probe, unsigned int band,
			 const struct sbdpd_response *response)
{
	struct sbdpd_probe_band *known = &probe->band[band];
	double gain = cabs(response->gain), power_gain = 0, moved_db;
	int err;

	probe->tuning.inverted = response->inverted;
	if (is_off_frequency(probe, response->offset_hz))
		return retune(probe, response->offset_hz);
	moved_db = known->calibrated_gain ? 20 * log10(gain / known->calibrated_gain) : 0;
	if (fabs(moved_db) > MOVED_GAIN_DB) {
		forget_carriers(probe);
		moved_db = 0;
	}
	known->calibrated_gain = known->calibrated_gain ?: gain;
	err = find_carrier_gain(probe, band, &power_gain);
	if (power_gain) {
		known->gain_tilt = power_gain / (gain * gain);
		/* If the carriers' gain has fallen too, every level is that much higher. */
		known->scale.gain_error_db = GAIN_ERROR_DB + fmax(-moved_db, 0);
	}
	known->response = *response;
	probe->clock_error = response->clock_error;
	probe->locked = true;
	return err;
}

/* Fills in @look, against the probe's tuning, if a carrier shows at any offset. */
static int acquire(struct sbdpd_probe *probe, unsigned int band, struct sbdpd_carrier_look *look)
{
	double duration_s = CARRIER_SHARE * fmax(probe->duration_s, SHORT_CAPTURE_S);
	struct sbdpd_capture_request request;
	struct sbdpd_offset_guess guess[2];
	int err;

	duration_s = sbdpd_probe_has_bursts(probe) ? probe->duration_s : 3 * duration_s;
	request = sbdpd_acquisition_request(probe->plan, band, duration_s);
	probe->air_s += duration_s;
	err = sbdpd_look_for_offset(guess, probe->radio, &request);
	for (int i = 0; i < 2 && !err && !look->found; i++) {
		struct sbdpd_tuning tried = probe->tuning;

		tried.inverted ^= i;
		tried.offset_hz = guess[tried.inverted].offset_hz;
		if (guess[tried.inverted].error_hz)
			err = look_at_carrier(probe, band, 0, &tried,
					      guess[tried.inverted].error_hz, look);
		if (look->found) {
			look->offset_hz += tried.offset_hz - probe->tuning.offset_hz;
			probe->tuning.inverted = tried.inverted;
		}
	}
	return err;
}

static bool is_pilot_held(const struct sbdpd_probe_band *known)
{
	return known->pilot_limited || known->pilot_dbc >= SBDPD_MAX_PILOT_DBC;
}

int sbdpd_calibrate_carriers(struct sbdpd_probe *probe, unsigned int band, double *power_gain)
{
	struct sbdpd_carrier_look look = { 0 };
	int err = acquire(probe, band, &look);

	if (look.found)
		retune(probe, look.offset_hz);
	return err ?: find_carrier_gain(probe, band, power_gain);
}

int sbdpd_calibrate_miss(struct sbdpd_probe *probe, const struct sbdpd_observation *observation,
			 int trouble, double *power_gain)
{
	bool alive = probe->locked && trouble == SBDPD_TROUBLE_NO_PILOT;
	struct sbdpd_probe_band *known = &probe->band[observation->band];
	struct sbdpd_carrier_look look = { 0 };
	unsigned int band = observation->band;
	int err = 0;

	/* Before the first lock, a tone that shows may be the other carrier. */
	if (probe->locked && !alive)
		err = look_at_carrier(probe, band, probe->misses & 1, &probe->tuning,
				      SBDPD_OFFSET_SPAN_HZ, &look);
	if (!err && !alive && !look.found &&
	    (probe->locked ? probe->misses % ACQUIRE_EVERY == 1 : probe->misses < ACQUIRE_EVERY))
		err = acquire(probe, band, &look);
	if (err)
		return err;
	probe->saw_carrier |= look.found;
	if (look.found && is_off_frequency(probe, look.offset_hz))
		return retune(probe, look.offset_hz);

	if (look.found && trouble == SBDPD_TROUBLE_NOISE && is_pilot_held(known) &&
	    !observation->on) {
		err = find_carrier_gain(probe, band, power_gain);
		if (*power_gain)
			known->scale.gain_error_db = GAIN_ERROR_DB;
		if (err || *power_gain)
			return err ?: SBDPD_TROUBLE_BELOW_NOISE;
	}
	if (alive || look.found || !probe->locked)
		known->pilot_dbc = sbdpd_pilot_after_miss(known->pilot_dbc);
	if (!known->pilot_limited || !(alive || look.found))
		return trouble;
	return find_carrier_gain(probe, band, power_gain) ?: SBDPD_TROUBLE_PILOT_LIMITED;
}

static bool is_same_gain(double a, double b)
{
	return b && fabs(20 * log10(a / b)) < MOVED_GAIN_DB;
}

int sbdpd_calibrate_noise(struct sbdpd_probe *probe, unsigned int band, double gain)
{
	struct sbdpd_place place = sbdpd_empty_place(probe->plan, band, &probe->tuning);
	struct sbdpd_probe_band *known = &probe->band[band];
	struct sbdpd_capture_request request;

	if (is_same_gain(gain, known->noise_gain))
		return 0;
	known->noise_gain = gain;
	request = short_look(probe, band, &place, SBDPD_NOISE_SHARE);
	/* This keeps the sub-band's place in a recording. */
	sbdpd_probe_aim(probe, 0);
	return sbdpd_look_at_noise(&known->scale.receiver_noise,
				   &known->scale.most_receiver_noise, probe->radio, &request,
				   &place, sbdpd_probe_has_bursts(probe) ? probe->stats.duty : 1);
}
