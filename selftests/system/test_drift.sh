#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The tracker holds the whole spectrum down through the module, while the amplifier drifts.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

signal=(7.68e6 750e3:270e3 -750e3:270e3)

the_worst_emission_stays_down() {
	# Learning takes minutes under emulation, and test_demo.sh does it there.
	sbdpd generate --quiet --rate 480k --bw 270k --seed 1 -o a.sigmf-meta
	sbdpd generate --quiet --rate 480k --bw 270k --seed 2 -o b.sigmf-meta
	sbdpd learn -q --cc1 a --cc2 b --rate 7.68M --f1 750k --f2 -750k --bw1 270k --bw2 270k \
		--amplifier ninth --bands all -o frozen.json >/dev/null
	radio_script >guest.sh <<-'EOF'
		small_device
		amplifier=ninth
		simulate
		send --cc1 a --cc2 b --repeat
		record_all cold.cs16
		sbdpd load --quiet frozen.json

		drift="--drift-gain 1 --drift-phase 20"
		simulate $drift --drift-captures 20
		for part in 1 2; do
			sbdpd track --bands all --interval 0 --visits 10 --max-delay 0.2ms >/dev/null
			record_all "tracked$part.cs16"
		done

		simulate $drift --drift-captures 0
		record_all tracked3.cs16
		sbdpd load --quiet frozen.json
		record_all frozen.cs16
		sbdpd disable --quiet
		record_all warm.cs16
	EOF
	vm --share . -- 'sh /share/guest.sh'
	for plain in cold warm; do
		for part in 1 2 3; do
			expect_emission_fall 20 "$plain.cs16" "tracked$part.cs16" "${signal[@]}"
		done
	done
	echo "with the correction frozen:"
	expect_status 1 expect_emission_fall 20 warm.cs16 frozen.cs16 "${signal[@]}"
}

need rig
build_command
ktap_run the_worst_emission_stays_down
