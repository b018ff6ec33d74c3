// SPDX-License-Identifier: GPL-2.0-only
/* Another build's engine as a contender, through the calls that every release has. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench.h"

#define FIND(library, function) ((typeof(&(function)))find(library, #function))

static void *find(void *library, const char *name)
{
	void *function = library ? dlsym(library, name) : NULL;

	if (!function) {
		fprintf(stderr, "%s\n", dlerror());
		exit(1);
	}
	return function;
}

struct contender before_contender(const char *path, enum sbdpd_isa isa)
{
	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	struct workload workload = standard_workload();
	struct sbdpd_coeffs coeffs = workload_coeffs(&workload);
	struct sbdpd_predistorter *pd = must(FIND(library, sbdpd_predistorter_new)(&workload.plan));
	struct contender contender;

	if (FIND(library, sbdpd_predistorter_set_isa)(pd, isa) ||
	    FIND(library, sbdpd_predistorter_update)(pd, &coeffs, NULL, NULL))
		must(NULL);
	contender = contender_of(&workload, (struct engine_calls){
		pd, FIND(library, sbdpd_predistorter_run), FIND(library, sbdpd_predistorter_free),
	});
	snprintf(contender.name, sizeof(contender.name), "the other build, %s",
		 sbdpd_isa_name(isa));
	return contender;
}
