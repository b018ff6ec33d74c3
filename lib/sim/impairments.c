// SPDX-License-Identifier: LGPL-2.1-or-later
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "sim/impairments.h"

static const struct {
	const char *name;
	double off, realistic, min, max;
} figures[SBDPD_IMPAIRMENT_COUNT] = {
	[SBDPD_TX_BITS] = { "DAC's number of bits", 16, 12, 4, 16 },
	[SBDPD_TX_CORNER] = { "filter's corner, as a share of the DAC's rate,",
			      INFINITY, 0.72, 0.05, INFINITY },
	[SBDPD_TX_IMAGE_DB] = { "transmitter's I/Q image in dB", -INFINITY, -50, -INFINITY, -10 },
	[SBDPD_TX_LEAKAGE_DBFS] = { "LO leakage in dBFS", -INFINITY, -63, -INFINITY, -10 },
	[SBDPD_TX_NOISE_DBFS_MHZ] = { "transmitter's noise in dBFS/MHz",
				      -INFINITY, -95, -INFINITY, -30 },
	[SBDPD_TX_PHASE_NOISE_DEG] = { "transmitter's phase noise in degrees", 0, 0.37, 0, 5 },
	[SBDPD_PA_DIP_DB] = { "gain dip in dB", 0, 1.1, 0, 6 },
	[SBDPD_PA_DIP_KNEE] = { "dip's knee, as a share of the range,", 0.08, 0.08, 0.01, 1 },
	[SBDPD_PA_SUPPLY_SAG_DB] = { "supply's sag in dB", 0, 1.4, 0, 6 },
	[SBDPD_PA_SUPPLY_PHASE_DEG] = { "supply's phase in degrees", 0, 11, -45, 45 },
	[SBDPD_PA_SUPPLY_TIME_S] = { "supply's time in seconds", 150e-9, 150e-9, 1e-9, 1e-2 },
	[SBDPD_PA_THERMAL_SAG_DB] = { "thermal sag in dB", 0, 2.2, 0, 6 },
	[SBDPD_PA_THERMAL_PHASE_DEG] = { "thermal phase in degrees", 0, 4, -45, 45 },
	[SBDPD_PA_THERMAL_TIME_S] = { "thermal time in seconds", 10e-6, 10e-6, 1e-9, 1e-2 },
	[SBDPD_RX_CLOCK_PPM] = { "receiver's clock error in ppm",
				 0, 23, -SBDPD_MAX_CLOCK_PPM, SBDPD_MAX_CLOCK_PPM },
	[SBDPD_RX_PHASE_NOISE_DEG] = { "receiver's phase noise in degrees", 0, 0.37, 0, 5 },
	[SBDPD_RX_LOSS_DB] = { "loss ahead of the receiver in dB", 0, 0, 0, INFINITY },
	[SBDPD_RX_LEAKAGE_DB] = { "leakage into the receiver in dB",
				  -INFINITY, -INFINITY, -INFINITY, 0 },
};

void sbdpd_impairments_copy(struct sbdpd_impairments *to, const struct sbdpd_impairments *from)
{
	for (unsigned int i = 0; i < SBDPD_IMPAIRMENT_COUNT; i++)
		to->value[i] = from ? from->value[i] : figures[i].off;
}

struct sbdpd_impairments *sbdpd_impairments_new(void)
{
	struct sbdpd_impairments *impairments = malloc(sizeof(*impairments));

	if (impairments)
		sbdpd_impairments_copy(impairments, NULL);
	else
		sbdpd_no_memory();
	return impairments;
}

struct sbdpd_impairments *sbdpd_impairments_new_realistic(void)
{
	struct sbdpd_impairments *impairments = sbdpd_impairments_new();

	for (unsigned int i = 0; impairments && i < SBDPD_IMPAIRMENT_COUNT; i++)
		impairments->value[i] = figures[i].realistic;
	return impairments;
}

void sbdpd_impairments_free(struct sbdpd_impairments *impairments)
{
	free(impairments);
}

int sbdpd_impairments_set(struct sbdpd_impairments *impairments, unsigned int which, double value)
{
	if (which >= SBDPD_IMPAIRMENT_COUNT)
		return sbdpd_fail(EINVAL, "there is no impairment %u", which);
	if (!(value >= figures[which].min && value <= figures[which].max))
		return sbdpd_fail(EINVAL, "the simulated %s must be from %g to %g, not %g",
				  figures[which].name, figures[which].min, figures[which].max,
				  value);
	if (which == SBDPD_TX_BITS && value != floor(value))
		return sbdpd_fail(EINVAL, "the simulated %s must be whole, not %g",
				  figures[which].name, value);
	impairments->value[which] = value;
	return 0;
}

double sbdpd_impairments_get(const struct sbdpd_impairments *impairments, unsigned int which)
{
	return which < SBDPD_IMPAIRMENT_COUNT ? impairments->value[which] : NAN;
}
