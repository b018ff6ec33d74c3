#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# sbdpd doctor names each fault of the simulated radio, and none in a sound one. The unit test
# test_checkup has the rest of the feedback's faults.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

device=/sys/class/sbdpd/sbdpd0
faults=/sys/class/sbdpd-sim/sbdpd-sim0
transmit="--transmit --max-delay 1ms"

# examine STATUS [OPTIONS]: leaves "CHECK VERDICT FAULT" for each check in "checks".
examine() {
	status=$1
	shift
	got=0
	${as_user:-command} sbdpd doctor --json "$@" >report || got=$?
	tr '{' '\n' <report | awk -F '"' '$2 == "check" {
		print $4, $8, $11 ~ /null/ ? "-" : $12
		if (($8 == "fail" || $8 == "warn") && /"remedy": null/)
			exit 1
	}' >checks || fail "a fault has no remedy: $(cat report)"
	[ "$got" = "$status" ] || fail "status $got, not $status: $(cat report)"
}

# says "CHECK VERDICT FAULT"...
says() {
	for line; do
		grep -qx -e "$line" checks || fail "not \"$line\": $(cat report)"
	done
}

# How fast this machine is decides only whether "cpu" warns, since the simulated DAC waits.
is_sound_but_for() {
	others=$(awk '$2 != "pass" && $0 != "cpu warn too-slow" { printf "%s ", $1 }' checks)
	[ "$others" = "$* " ] || fail "not passed: $others: $(cat report)"
}

# between LEAST MOST FIGURE
between() {
	value=$(sed -n "s/.*\"figures\": {[^}]*\"$3\": \([^,}]*\).*/\1/p" report)
	awk -v x="$value" "BEGIN { exit !(x ~ /[0-9]/ && x >= $1 && x <= $2) }" ||
		fail "$3 is $value"
}

state() {
	sbdpd save -
	sbdpd show --json | sed 's/"\(streams\|generation\|update_sample\)": [0-9]*//g'
	cat "$device"/iio:device*/buffer/enable /sys/bus/iio/devices/*/out_altvoltage0_*
}

as_nobody() {
	su nobody -c "$*"
}

a_device_that_is_missing_is_explained() {
	trap 'rmmod sbdpd_sim; modprobe sbdpd; modprobe sbdpd-sim' EXIT
	rmmod sbdpd_sim sbdpd
	examine 3 --transmit
	says "module fail no-module" "device unchecked -" "feedback unchecked -"

	modprobe sbdpd-sim
	echo sbdpd-sim.0 >/sys/bus/platform/drivers/sbdpd-sim/unbind
	modprobe sbdpd
	examine 3
	says "module pass -" "device fail unbound" "dma fail deferred"
	expect_text report 'sbdpd.0 is waiting: sbdpd: no DMA channel'

	rmmod sbdpd_sim
	examine 3
	says "device fail no-device" "dma unchecked -"

	modprobe sbdpd-sim frame_slots=2 frame_slot=2
	examine 3
	says "device fail probe-failed"
	# Not every kernel has names for its errors.
	grep -Eq "refused sbdpd.0: -(EINVAL|22): the slot must be" report || fail "$(cat report)"

	rmmod sbdpd_sim
	modprobe sbdpd-sim radios=2
	examine 4
	says "device unchecked -"
	examine 3 --device 1 --receiver nowhere
	says "dma pass -" "plan fail no-plan" "cpu unchecked -" "receiver fail no-receiver"
}

looking_sends_and_changes_nothing() {
	small_device
	updates=$(counter updates)
	examine 0
	is_sound_but_for dac capture feedback delay leakage
	says "dac unchecked -"
	expect_text report "\"kernel\": \"$(uname -r)\""
	expect_text report '"dac_rate_hz": 7680000'
	expect_text report '"dma_errors": 0'

	mv /dev/sbdpd0 /dev/hidden
	examine 3 --transmit
	mv /dev/hidden /dev/sbdpd0
	says "permissions fail no-node"

	as_user=as_nobody
	examine 3 --transmit
	says "permissions fail denied" "cpu unchecked -" "dac unchecked -"
	[ "$(counter updates) $(counter blocks)" = "$updates 0" ] || fail "the device was touched"
}

# No processor makes 4 GS/s under this plan, and every one makes 48 kS/s.
headroom_is_judged_at_the_planned_rate() {
	fresh_device --rate 4G --carrier-rate 1G --f1 400M --f2 -400M --bw1 100M --bw2 100M
	echo silence >$device/on_underrun
	examine 3
	says "cpu fail too-slow"
	sbdpd plan --quiet --rate 48k --carrier-rate 3k --f1 4k --f2 -4k --bw1 1k --bw2 1k
	sbdpd doctor >report
	expect_text report "pass       cpu "
}

a_sound_radio_passes_and_is_left_as_it_was() {
	small_device
	simulate --rough --leakage -60
	state >before
	# shellcheck disable=SC2086
	examine 0 $transmit
	is_sound_but_for leakage
	between 9 11 gain_db
	version=$(sbdpd --version)
	expect_text report "\"module\": \"${version#sbdpd }\""
	state | cmp - before

	simulate --rough --leakage -60 --unplugged
	# shellcheck disable=SC2086
	examine 0 $transmit --unplugged "$value"
	is_sound_but_for feedback delay
}

# fault "CHECK VERDICT FAULT" "OPTIONS OF SIMULATE" [OPTIONS]
fault() {
	wanted=$1
	# shellcheck disable=SC2086
	simulate --rough $2
	shift 2
	# shellcheck disable=SC2086
	examine 3 $transmit "$@"
	says "$wanted"
}

faults_of_the_feedback_are_named() {
	small_device
	fault "feedback fail no-feedback" --unplugged
	says "delay unchecked -"
	fault "feedback fail clipping" "--feedback clipping"
	fault "feedback fail weak" "--loss 25 --overflow-every 1"
	says "capture warn gaps"
	fault "leakage fail leakage" "--unplugged --leakage -20" --unplugged 10
	between -21 -19 leakage_db
}

# A slow plan has few samples in the delay.
a_long_delay_is_named_and_bracketed() {
	small_device --rate 1.92M --carrier-rate 120k --f1 200k --f2 -200k --bw1 75k --bw2 75k
	fault "delay fail too-long" "--delay 28ms" --max-delay 1.5ms
	says "feedback pass -"
	between 0 0.0285 least_delay_s
	between 0.028 1 most_delay_s
}

faults_of_the_dac_are_named() {
	small_device
	timeout=/sys/module/sbdpd/parameters/dma_timeout_ms
	usual_ms=$(cat $timeout)
	trap 'echo "$usual_ms" >$timeout; stop_all' EXIT
	for fault in fail_prepare fail_transfer; do
		echo 1 >$faults/$fault
		examine 3 --transmit
		says "dac fail dma-errors" "feedback unchecked -"
	done
	says "dma warn past-dma-errors"

	# A reader that does not read is a DAC without a clock.
	echo 100 >$timeout
	exec 3</dev/sbdpd-sim0
	examine 3 --transmit
	says "dac fail stalled"
	shows '"stream":"idle"'
}

stall_the_sender() {
	while kill -s STOP "$sender"; do
		await "an underrun" reaches underruns $(($(counter underruns) + 1))
		kill -s CONT "$sender"
		await "the writer" reaches samples_in $(($(counter samples_in) + 2048))
	done
}

names_underruns() {
	examine 3
	grep -qx "dac fail underruns" checks
}

a_running_stream_is_watched_without_transmitting() {
	small_device
	simulate --pace 300k
	send --generate --duration 2ms --loop
	updates=$(counter updates)
	examine 3
	says "dac fail wrong-rate"

	send --generate --duration 2ms --repeat
	stall_the_sender &
	other=$!
	await "an underrun within the watch" names_underruns
	[ "$(counter updates)" = "$updates" ] || fail "the device was updated"
}

halt_under_the_pilot() {
	kill -s STOP "$simulator"
	shows '"pilot":"im3' || { kill -s CONT "$simulator"; false; }
}

a_signal_leaves_the_device_as_it_was() {
	small_device
	simulate --feedback unrelated
	state >before
	sbdpd doctor --transmit >report 2>message &
	other=$!
	await "the pilot" halt_under_the_pilot
	kill -s INT "$other"
	kill -s CONT "$simulator"
	expect_status 1 wait "$other"
	expect_text message interrupted
	await "the stream's end" shows '"stream":"idle"'
	state | cmp - before
}

one_carrier_lends_its_channel_to_two() {
	fresh_device --rate 7.68M --carrier-rate 960k --f1 240k --bw1 900k --block 256 --queue 4
	simulate
	state >before
	# shellcheck disable=SC2086
	examine 0 $transmit
	is_sound_but_for leakage
	state | cmp - before

	sbdpd load --quiet "$here/one-carrier.json"
	state >before
	# shellcheck disable=SC2086
	examine 4 $transmit
	says "plan pass -" "dac pass -" "capture unchecked -"
	state | cmp - before
}

ktap_run a_device_that_is_missing_is_explained looking_sends_and_changes_nothing \
	headroom_is_judged_at_the_planned_rate a_sound_radio_passes_and_is_left_as_it_was \
	faults_of_the_feedback_are_named a_long_delay_is_named_and_bracketed \
	faults_of_the_dac_are_named a_running_stream_is_watched_without_transmitting \
	a_signal_leaves_the_device_as_it_was one_carrier_lends_its_channel_to_two
