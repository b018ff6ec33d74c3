#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Bad feedback through the real module: it is named, and the transmitter is no worse for it.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

# diagnosed TEXT: learning fails with TEXT, and changes neither the device nor a copy of kept.json.
diagnosed() {
	cp kept.json profile.json
	sbdpd save - >device.json
	expect_status 1 learn_upper --quiet -o profile.json 2>message
	expect_text message "$1"
	cmp profile.json kept.json
	sbdpd save - | cmp - device.json
}

each_fault_is_named_or_corrected() {
	small_device
	simulate --feedback inverted
	sbdpd save kept.json
	diagnosed "nothing is transmitted"

	send --generate --repeat
	before=$(upper_level)
	learn_upper -o kept.json >log 2>&1
	expect_text log inverted
	for fault in "silent:is silent" "noise:only noise" "clipping:is clipping" \
		"unrelated:unrelated to what was sent" "before:before the amplifier"; do
		simulate --feedback "${fault%%:*}"
		diagnosed "${fault#*:}"
	done
	shows '"pilot":null'
	simulate --feedback swapped
	expect_drop 30 "$before" "$(upper_level)"

	learn_upper >log 2>&1
	expect_text log swapped
	expect_drop 30 "$before" "$(upper_level)"
}

breaks_in_every_capture_do_no_harm() {
	small_device
	simulate --overflow-every 1 --underrun-every 2
	send --generate --repeat
	learn_upper --quiet --air-time 20ms 2>message || expect_text message im3+
	simulate
	after=$(im3_levels)
	sbdpd disable --quiet
	expect_drop -1 "$(im3_levels)" "$after"
}

# Each of the learner's first updates is followed by an underrun.
stall_the_sender() {
	for _ in 1 2 3; do
		await "an update" reaches updates $(($(counter updates) + 1))
		underruns=$(counter underruns)
		kill -s STOP "$sender"
		await "an underrun" reaches underruns $((underruns + 1))
		kill -s CONT "$sender"
	done
}

a_stalling_writer_does_not_stop_learning() {
	small_device
	simulate --pace 300k
	send --generate --repeat
	stall_the_sender &
	other=$!
	learn_upper --quiet
	stop "$other"
	reaches underruns 1
	simulate
	after=$(upper_level)
	sbdpd disable --quiet
	expect_drop 30 "$(upper_level)" "$after"
}

ktap_run each_fault_is_named_or_corrected breaks_in_every_capture_do_no_harm \
	a_stalling_writer_does_not_stop_learning
