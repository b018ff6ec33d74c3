#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Learning through the module with every fault of the simulator on. Plain power is the judge.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

both_im3_spurs_fall_by_25_db() {
	cat >guest.sh <<-'EOF'
		set -e
		. ./radio.sh
		amplifier=ninth
		fresh_device --rate 15.36M --carrier-rate 480k --f1 2M --f2 -2M --bw1 270k --bw2 270k \
			--block 256 --queue 4
		simulate --realistic
		send --generate --repeat
		sbdpd learn --max-delay 0.5ms --air-time 40ms

		# The same transmitter and amplifier, through a good receiver.
		simulate --realistic --offset 0 --clock-ppm 0 --phase-noise 0 --noise -100 \
			--dc -120 --gain 20
		after=$(levels 6000000 -6000000)
		sbdpd disable --quiet
		before=$(levels 6000000 -6000000)
		expect_drop 25 "$before" "$after"
	EOF
	# shellcheck disable=SC2016
	vm --share . --kselftest -- 'cd /kselftest/sbdpd && sh -c "$(cat /share/guest.sh)" ./guest.sh'
}

ktap_run both_im3_spurs_fall_by_25_db
