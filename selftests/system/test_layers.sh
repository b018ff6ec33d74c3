#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The linter of includes, on copies of the tree with one include added.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

lint() {
	/usr/bin/python3 "$top/mk/includes.py" tree
}

# refused FILE HEADER COMPLAINT
refused() {
	rm -rf tree
	mkdir tree
	cp -r "$top"/{examples,kernel,lib,tools,uapi} tree
	lint
	mkdir -p "tree/${1%/*}"
	echo "#include $2" >>"tree/$1"
	expect_status 1 lint 2>err
	expect_text err "$3"
}

a_private_header_from_above() {
	refused lib/dsp/fft.c '"io/json.h"' "lib/dsp/ may not use lib/io/"
	refused lib/core/plan.c '"../sim/stage.h"' "lib/core/ may not use lib/sim/"
	refused tools/frame/help.c '"shared/device.h"' "tools/frame/ may not use tools/shared/"
	refused kernel/engine/plan.c '"../device.h"' "kernel/engine/ may not use kernel/"
}

a_public_header_from_above() {
	refused lib/radio/rig.c '<sbdpd/learner.h>' "lib/radio/ may not use lib/learn/"
}

the_librarys_inside_from_the_command() {
	refused tools/cmd/fit.c '"core/error.h"' "tools/cmd/ may not use lib/core/"
}

a_step_from_another() {
	refused lib/learn/fit.c '"learn/capture.h"' "a step of the loop may not use another"
}

a_circle() {
	refused kernel/block.c '"queue.h"' "a circle of includes"
}

a_tenth_folder() {
	refused lib/misc/a.c '<stdio.h>' "no place among the layers"
}

need lint
ktap_run a_private_header_from_above a_public_header_from_above \
	the_librarys_inside_from_the_command a_step_from_another a_circle a_tenth_folder
