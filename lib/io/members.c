// SPDX-License-Identifier: LGPL-2.1-or-later
#include <sbdpd/plan.h>

#include "core/error.h"
#include "core/names.h"
#include "io/members.h"

json_t *sbdpd_append(json_t *array, json_t *item)
{
	if (!json_array_append_new(array, item))
		return array;
	json_decref(array);
	return NULL;
}

json_t *sbdpd_put(json_t *object, const char *key, json_t *member)
{
	if (!json_object_set_new(object, key, member))
		return object;
	json_decref(object);
	return NULL;
}

json_t *sbdpd_keep_unknown(json_t *object, json_t *old, bool (*known)(const char *key))
{
	const char *key;
	json_t *member;

	json_object_foreach(old, key, member)
		if (!json_object_get(object, key) && !(known && known(key)))
			object = sbdpd_put(object, key, json_incref(member));
	return object;
}

bool sbdpd_key_is_spur(const char *key)
{
	return sbdpd_band_parse(key) >= 0;
}

json_t *sbdpd_band_member(json_t *object, unsigned int band)
{
	const char *key;
	json_t *member;

	json_object_foreach(object, key, member)
		if (sbdpd_subband_parse(key) == (int)band)
			return member;
	return NULL;
}

json_t *sbdpd_write_mask(uint32_t mask)
{
	json_t *names = json_array();

	for (unsigned int band = 0; band < SBDPD_SUBBANDS; band++)
		if (mask >> band & 1)
			names = sbdpd_append(names, json_string(sbdpd_subband_name(band)));
	return names;
}

json_t *sbdpd_write_list(const uint32_t *values, size_t count)
{
	json_t *list = json_array();

	for (size_t n = 0; n < count; n++)
		list = sbdpd_append(list, json_integer(values[n]));
	return list;
}

int sbdpd_read_mask(const json_t *object, const char *key, uint32_t known, uint32_t *mask)
{
	const json_t *names = sbdpd_json_member(object, key, JSON_ARRAY);

	if (!names)
		return -errno;
	for (size_t n = 0; n < json_array_size(names); n++) {
		const char *name = json_string_value(json_array_get(names, n));
		int band = sbdpd_name_parse(name ? name : "", known);

		if (band < 0)
			return sbdpd_fail_in(key);
		*mask |= 1U << band;
	}
	return 0;
}

static int read_word(const json_t *item, const char *key, long long min, void *field)
{
	long long value = 0;
	int err = sbdpd_json_to_integer(item, key, min, min + UINT32_MAX, &value);

	*(uint32_t *)field = (uint32_t)value;
	return err;
}

int sbdpd_read_field(const json_t *object, const char *key, long long min, void *field)
{
	return read_word(json_object_get(object, key), key, min, field);
}

int sbdpd_read_list(const json_t *object, const char *key, long long min, void *fields,
		    size_t count)
{
	const json_t *list = sbdpd_json_member(object, key, JSON_ARRAY);

	if (!list)
		return -errno;
	if (json_array_size(list) != count)
		return sbdpd_fail(EBADMSG, "\"%s\" must list %zu numbers", key, count);
	for (size_t n = 0; n < count; n++)
		if (read_word(json_array_get(list, n), key, min, (uint32_t *)fields + n))
			return -errno;
	return 0;
}
