#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A device keeps what its operator gave it, whatever looks at it, fails on it or is interrupted.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

learnt_device() {
	small_device
	simulate
	send --generate --repeat
	learn_upper --quiet >/dev/null
	sbdpd save kept.json
}

is_as_kept() {
	sbdpd save - | cmp - kept.json
	shows '"pilot":null'
}

looking_and_failing_change_nothing() {
	learnt_device
	stop "$sender"
	updates=$(counter updates)
	for look in list show stats plan "save -" "speed --duration 1ms --f1 751k"; do
		# shellcheck disable=SC2086
		sbdpd $look >/dev/null
	done
	expect_status 1 sbdpd measure --f1 751k 2>message
	expect_text message "differ from the plan"
	expect_status 1 sbdpd measure 2>message
	expect_text message "nothing is transmitted"
	[ "$(counter updates)" = "$updates" ] || fail "looking updated the device"

	expect_status 1 sbdpd learn --f1 751k
	is_as_kept
	expect_status 1 sbdpd track --f1 751k --receiver nowhere
	is_as_kept
}

measure_gives_no_device_a_plan() {
	fresh_device
	expect_status 1 sbdpd measure --rate 7.68M --carrier-rate 480k --f1 750k --f2 -750k \
		--bw1 270k --bw2 270k 2>message
	expect_text message "has no plan"
	[ "$(counter updates)" = 0 ] || fail "measure updated the device"
}

# With the simulator halted, the learner is left waiting in a capture.
halt_under_the_pilot() {
	kill -s STOP "$simulator"
	shows '"pilot":"im3+"' || { kill -s CONT "$simulator"; false; }
}

a_signal_puts_the_coefficients_back() {
	learnt_device
	sbdpd learn --bands im3+ --max-delay 0.2ms 2>message &
	other=$!
	await "the pilot" halt_under_the_pilot
	kill -s INT "$other"
	status=0
	wait "$other" || status=$?
	kill -s CONT "$simulator"
	[ $status = 1 ] || fail "status $status"
	expect_text message interrupted
	is_as_kept
}

a_disabled_sub_band_stays_off_under_the_tracker() {
	learnt_device
	sbdpd track --interval 0 --max-delay 0.2ms >log &
	other=$!
	await "the pilot" shows '"pilot":"im3+"'
	sbdpd disable --quiet
	await "the pilot's end" shows '"pilot":null'
	await "the stream going on" reaches blocks $(($(counter blocks) + 100))
	shows '"mask":[]'
	sbdpd enable --quiet
	await "another visit" shows '"pilot":"im3+"'
	sbdpd disable --quiet
	stop "$other"
	wait "$other"
	shows '"mask":[]'
}

ktap_run looking_and_failing_change_nothing measure_gives_no_device_a_plan \
	a_signal_puts_the_coefficients_back a_disabled_sub_band_stays_off_under_the_tracker
