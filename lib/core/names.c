// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>
#include <strings.h>

#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/names.h"
#include "engine/port.h"

static const char *const band_names[SBDPD_SUBBANDS] = {
	"im3+", "im3-", "im5+", "im5-", "im7+", "im7-", "im9+", "im9-", "im11+", "im11-",
	"im1+", "im1-", "im1", "image", "lo",
};

const char *sbdpd_subband_name(unsigned int band)
{
	return band < SBDPD_SUBBANDS ? band_names[band] : NULL;
}

/* The sub-bands that the first @length bytes of @name stand for. */
static uint32_t match(const char *name, size_t length)
{
	uint32_t mask = 0;

	if (length == strlen("all") && !strncasecmp(name, "all", length))
		return SBDPD_SUBBANDS_ALL;
	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (length + (band < SBDPD_BANDS) >= strlen(band_names[band]) &&
		    !strncasecmp(name, band_names[band], length))
			mask |= BIT(band);
	return mask;
}

static int no_such_band(const char *name, size_t length, uint32_t known)
{
	return sbdpd_fail(EINVAL, "there is no sub-band \"%.*s\"; use im3+, im3-, im5+ ... im11-%s",
			  (int)min_t(size_t, length, 40), name,
			  known >> SBDPD_BANDS ? ", im1+, im1-, im1, image or lo" : "");
}

int sbdpd_name_parse(const char *name, uint32_t known)
{
	uint32_t mask = match(name, strlen(name));

	if (__builtin_popcount(mask) != 1 || mask & ~known)
		return no_such_band(name, strlen(name), known);
	return __builtin_ctz(mask);
}

int sbdpd_names_parse(const char *list, uint32_t known, uint32_t *mask)
{
	static const char gaps[] = ", \t";
	uint32_t all = 0;

	for (list += strspn(list, gaps); *list; list += strspn(list, gaps)) {
		size_t length = strcspn(list, gaps);
		uint32_t some = match(list, length);

		if (!some || some & ~known)
			return no_such_band(list, length, known);
		all |= some;
		list += length;
	}
	*mask = all;
	return 0;
}

int sbdpd_subband_parse(const char *name)
{
	return sbdpd_name_parse(name, SBDPD_SUBBANDS_ALL);
}

int sbdpd_subbands_parse(const char *list, uint32_t *mask)
{
	return sbdpd_names_parse(list, SBDPD_SUBBANDS_ALL, mask);
}
