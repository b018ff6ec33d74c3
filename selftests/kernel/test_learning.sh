#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Learning through the real module. The plain power at a good receiver is the judge.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

both_spurs_fall() {
	amplifier=ninth
	small_device
	simulate
	send --generate --repeat
	before=$(im3_levels)
	sbdpd learn --quiet
	expect_drop 35 "$before" "$(im3_levels)"
	[ "$(counter underruns)$(counter saturations)$(counter caps)" = 000 ]
	[ "$(cat /sys/class/sbdpd/sbdpd0/isa)" = scalar ] || [ "$(counter simd_blocks)" -gt 0 ]
}

through_a_rough_receiver() {
	amplifier=ninth
	small_device
	simulate --rough --delay 4.5ms --delay-jitter 0.5ms --offset 1k --overflow-every 5 \
		--underrun-every 7
	send --generate --repeat --duty 0.6
	sbdpd learn --quiet --order 7 --taps 1
	simulate
	after=$(im3_levels)
	sbdpd disable --quiet
	expect_drop 30 "$(im3_levels)" "$after"
}

iiod_listens() {
	netstat -ltn | grep :30431 >/dev/null
}

through_iiod_and_a_wideband_receiver() {
	small_device
	simulate --gain -3
	send --generate --repeat
	before=$(upper_level)
	iiod >iiod.log 2>&1 &
	other=$!
	await iiod iiod_listens
	learn_upper --quiet --uri ip:127.0.0.1 --rx-fixed
	expect_drop 30 "$before" "$(upper_level)"
}

expect_upper_to_fall() {
	before=$(upper_level)
	learn_upper --quiet
	expect_drop 30 "$before" "$(upper_level)"
}

in_loop_mode() {
	small_device
	simulate
	send --generate --loop
	expect_upper_to_fall
	shows '"stream":"looping"'
}

with_composite_input() {
	small_device --composite
	simulate
	send --generate --repeat
	expect_upper_to_fall
}

beyond_the_nyquist_edge_with_a_separate_dac() {
	small_device --rate 3.84M --separate im3+
	simulate
	send --generate --repeat
	before=$(upper_level)
	sbdpd learn --quiet --bands im3+ --order 5 --max-delay 0.2ms
	# The two DACs must start in step again.
	send --generate --repeat --seed 3
	expect_drop 30 "$before" "$(upper_level)"
}

# The LO's leakage stands in the gap between the carriers.
a_realistic_radio_shows_its_impairments() {
	small_device
	send --generate --repeat --level -40
	simulate --realistic --tx-leakage -20
	loud=$(levels 0)
	simulate --realistic --tx-leakage -30
	expect_drop 9 "$loud" "$(levels 0)"
}

the_simulator_says_when_its_model_is_out_of_range() {
	small_device
	send --generate --repeat
	simulate --drive 15 2>error
	record 0 >/dev/null
	expect_text error "passes the model's range"
}

ktap_run both_spurs_fall through_a_rough_receiver through_iiod_and_a_wideband_receiver \
	a_realistic_radio_shows_its_impairments the_simulator_says_when_its_model_is_out_of_range \
	in_loop_mode with_composite_input beyond_the_nyquist_edge_with_a_separate_dac
