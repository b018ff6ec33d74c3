#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# ARM guests must write the bytes that this machine does, from softirq and from the command.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# same_bytes ARCH KERNEL COUNTER: COUNTER is the kind of block that the driver must have made.
same_bytes() {
	make_workload
	# shellcheck disable=SC2016
	vm --arch "$1" --kernel "$2" --share . --timeout 600 -- '
		set -eo pipefail
		cd /share
		set -- --cc1 a.sigmf-meta --cc2 b.sigmf-meta
		sbdpd apply -q "$@" --profile profile.json --isa neon -o - >apply.raw
		sbdpd load -q profile.json
		exec 3</dev/sbdpd-sim0
		sbdpd send -q "$@" &
		cat <&3 >dac.raw
		wait $!
		cd /sys/class/sbdpd/sbdpd0
		grep . isa statistics/*blocks' | tee counters
	cmp expected.raw apply.raw
	cmp expected.raw dac.raw
	grep -q "^statistics/$3:[1-9]" counters
	[[ $3 != simd_blocks ]] || expect_text counters isa:neon
}

arm64_6_1_runs_neon() { same_bytes arm64 6.1 simd_blocks; }
arm64_6_12_runs_neon() { same_bytes arm64 6.12 simd_blocks; }
armhf_6_12_runs_neon() { same_bytes armhf 6.12 simd_blocks; }
# This kernel allows no NEON in softirq.
armhf_6_1_falls_back_to_scalar() { same_bytes armhf 6.1 scalar_blocks; }

build_command
ktap_run arm64_6_1_runs_neon arm64_6_12_runs_neon armhf_6_12_runs_neon \
	armhf_6_1_falls_back_to_scalar
