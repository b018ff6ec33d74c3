#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What the build makes of each libiio, with a stand-in for its pkg-config file.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# make_with VERSION ARGUMENT...
make_with() {
	printf 'Name: libiio\nDescription: stand-in\nVersion: %s\n' "$1" >libiio.pc
	PKG_CONFIG_PATH=$PWD make -s -C "$top" O="$PWD/build" "${@:2}"
}

version_1_is_refused_before_any_compiler_error() {
	expect_status 2 make_with 1.0 2>err
	expect_text err "needs libiio 0.x, and pkg-config finds 1.0. Install libiio 0.26"
	expect_status 1 grep error: err
}

version_1_can_clean() {
	mkdir build
	make_with 1.0 clean
	[[ ! -e build ]]
}

version_0_is_taken() {
	make_with 0.26 "$PWD/build/obj/lib/iio/settings.o"
	[[ -s build/obj/lib/iio/settings.o ]]
}

need build libraries
ktap_run version_1_is_refused_before_any_compiler_error version_1_can_clean version_0_is_taken
