// SPDX-License-Identifier: LGPL-2.1-or-later
/* Amplifier models with published coefficients. docs/compare.md says more of their sources. */
#include <string.h>

#include "sim/amplifier.h"

#define TERM(p, delay, real, imaginary) \
	{ .order = (p), .delay_samples = (delay), .re = (real), .im = (imaginary) }

static const struct sbdpd_amplifier_term handset[] = {
	TERM(1, 0, 0.5823, -0.0608), TERM(1, 1, 1.1417, -0.1198),
	TERM(1, 2, -1.1964, 0.1273), TERM(1, 3, 0.4264, -0.0407),
	TERM(3, 0, 0.0074, 0.1609), TERM(3, 1, 0.0292, 0.0037),
	TERM(3, 2, -0.0185, 0.0002), TERM(3, 3, 0.0032, -0.0016),
	TERM(5, 0, 0.0096, -0.0727), TERM(5, 1, 0.0034, 0.0010),
	TERM(5, 2, -0.0060, -0.0026), TERM(5, 3, 0.0028, 0.0012),
	TERM(7, 0, -0.0017, 0.0149), TERM(7, 1, -0.0011, -0.0008),
	TERM(7, 2, 0.0014, 0.0012), TERM(7, 3, -0.0007, -0.0005),
	TERM(9, 0, -0.0001, -0.0012), TERM(9, 1, 0.0001, 0.0001),
	TERM(9, 2, -0.0001, -0.0001), TERM(9, 3, 0.0001, 0.0001),
};

static const struct sbdpd_amplifier_term handset_memoryless[] = {
	TERM(1, 0, 0.9512, -0.0946), TERM(3, 0, 0.0239, 0.1632), TERM(5, 0, 0.0082, -0.0727),
};

static const struct sbdpd_amplifier_term gan[] = {
	TERM(1, 0, 0.999952, -0.00981788), TERM(3, 0, -0.0618171, 0.118845),
	TERM(5, 0, -1.69917, -0.464933), TERM(7, 0, 3.27962, 0.829737),
	TERM(9, 0, -1.80821, -0.454331),
};

#define MODEL(table, first, largest, drive, what) {					\
	.source = (what), .rate_hz = 122.88e6, .max_amplitude = (largest),		\
	.drive_db = (drive), .terms = (table), .count = (first) }

static const struct {
	const char *name;
	struct sbdpd_amplifier_info info;
} builtins[] = {
	{ "ninth", MODEL(handset, 20, 2.4, 10,
			 "handset, ninth order with four taps, from ctarver/Asilomar2017") },
	{ "cubic", MODEL(handset_memoryless, 2, 3, 10,
			 "handset, memoryless, cut to third order, from ctarver/Asilomar2017") },
	{ "fifth", MODEL(handset_memoryless, 3, 2.4, 10,
			 "handset, memoryless, cut to fifth order, from ctarver/Asilomar2017") },
	{ "gan", MODEL(gan, 5, 1, 3, "2.1 GHz GaN, memoryless, from 3GPP TR 38.803") },
};

const char *sbdpd_amplifier_builtin(unsigned int index)
{
	return index < sizeof(builtins) / sizeof(*builtins) ? builtins[index].name : NULL;
}

const struct sbdpd_amplifier_info *sbdpd_amplifier_find(const char *name)
{
	for (unsigned int i = 0; sbdpd_amplifier_builtin(i); i++)
		if (!strcmp(name, builtins[i].name))
			return &builtins[i].info;
	return NULL;
}
