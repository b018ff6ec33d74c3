#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What a newcomer sees.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

folder=$build/demo

# demo [VARIABLE=VALUE...]
demo() {
	rm -rf "$folder"
	make -s -C "$top" O="${SBDPD_BUILD:-build}" demo "$@" >log 2>&1 || fail "$(cat log)"
	grep -q '^simd_blocks  *[1-9]' log
	expect_text "$folder/spectrum.svg" '</svg>'
}

# falls_by DB RATE_HZ CENTRE_HZ:WIDTH_HZ...
falls_by() {
	expect_emission_fall "$1" "$folder/before.cs16" "$folder/after.cs16" "${@:2}"
}

# describe NAME RATE_HZ: makes SigMF of the complex floats in NAME.sigmf-data.
describe() {
	echo '{"global": {"core:datatype": "cf32_le", "core:version": "1.0.0", "core:sample_rate":
		'"$2"'}, "captures": [], "annotations": []}' >"$1.sigmf-meta"
}

with_the_built_in_carriers() {
	demo
	falls_by 30 61.44e6 5e6:1.08e6 -5e6:1.08e6
}

with_loud_recordings_of_two_rates() {
	sbdpd generate --level -7.5 --rate 480k --bw 270k -o "it's 1.sigmf-meta"
	sbdpd generate --level -9 --rate 240k --bw 135k --seed 2 -o two.cf32
	# It is raised to the other's rate as if silence lay around it, so it must fade to repeat.
	/usr/bin/python3 - <<-'EOF'
		import numpy as np
		x = np.fromfile("two.cf32", np.complex64)
		x[:200] *= np.hanning(400)[:200]
		x[-200:] *= np.hanning(400)[200:]
		x.tofile("two.sigmf-data")
	EOF
	describe two 240000
	demo CC1="$PWD/it's 1.sigmf-meta" CC2="$PWD/two.sigmf-meta"
	falls_by 30 15.36e6 700e3:270e3 -700e3:135e3
}

with_one_carrier() {
	sbdpd generate -o one.sigmf-meta
	demo CC1="$PWD/one.sigmf-meta"
	falls_by 30 7.68e6 0:1.08e6
}

with_a_composite_of_three() {
	for seed in 1 2 3; do
		sbdpd generate --quiet --rate 7.68M --bw 200k --seed "$seed" -o "$seed.cf32"
	done
	/usr/bin/python3 - <<-'EOF'
		import numpy as np
		carriers = [np.fromfile(f"{seed}.cf32", np.complex64) for seed in (1, 2, 3)]
		turns = 2j * np.pi * np.arange(len(carriers[0])) / 7.68e6
		total = sum(x * np.exp(hz * turns) for x, hz in zip(carriers, (-400e3, 0, 500e3)))
		(total / 2).astype(np.complex64).tofile("three.sigmf-data")
	EOF
	describe three 7680000
	demo COMPOSITE="$PWD/three.sigmf-meta"
	falls_by 30 7.68e6 -400e3:200e3 0:200e3 500e3:200e3
}

inputs_that_do_not_go_together_are_refused() {
	expect_status 2 make -s -C "$top" O="${SBDPD_BUILD:-build}" demo CC2=b 2>err
	expect_text err "Give CC1 alone"
}

need rig
build_command
ktap_run with_the_built_in_carriers with_loud_recordings_of_two_rates with_one_carrier \
	with_a_composite_of_three inputs_that_do_not_go_together_are_refused
