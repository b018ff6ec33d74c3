#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The property test at full length, and so without the sanitizers.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

two_hundred_draws_hold() {
	SBDPD_DRAWS=200 "$build/selftests/unit/test_property"
}

need build libraries unit
mkdir -p "$build"
flock "$build/.lock" make -s -C "$top" O="${SBDPD_BUILD:-build}" \
	"${SBDPD_BUILD:-build}/selftests/unit/test_property" || exit
ktap_run two_hundred_draws_hold
