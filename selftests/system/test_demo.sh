#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What a newcomer sees.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# demo [VARIABLE=VALUE...]
demo() {
	local folder=$build/demo

	rm -rf "$folder"
	make -s -C "$top" O="${SBDPD_BUILD:-build}" demo "$@" >log 2>&1 || fail "$(cat log)"
	awk '/^im3[+-] .* dBc .* dB / { print; good += $6 >= 35 } END { exit good != 2 }' log
	grep -q '^simd_blocks  *[1-9]' log
	expect_text "$folder/spectrum.svg" '</svg>'
}

with_the_built_in_carriers() {
	demo
}

with_loud_recordings_of_two_rates() {
	sbdpd generate --level -7.5 -o "it's 1.sigmf-meta"
	sbdpd generate --level -9 --rate 960k --bw 540k --seed 2 -o two.sigmf-meta
	demo CC1="$PWD/it's 1.sigmf-meta" CC2="$PWD/two.sigmf-meta"
}

build_command
ktap_run with_the_built_in_carriers with_loud_recordings_of_two_rates
