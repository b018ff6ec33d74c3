#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The subcommands that work on a device.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

# refused TEXT ARGUMENTS...: one message, and a failure.
refused() {
	text=$1
	shift
	! sbdpd "$@" >out 2>message || fail "not refused: $*"
	expect_text message "$text"
	[ "$(wc -l <message)" = 1 ] || fail "not one line: $(cat message)"
}

carriers() {
	sbdpd generate --quiet --rate 480k --bw 270k --seed 1 -o 'a é.sigmf-meta'
	sbdpd generate --quiet --rate 480k --bw 270k --seed 2 -o b.sigmf-meta
}

# A profile of the small plan, with coefficients for im3+ and im3-, of which im3+ is on.
profile() {
	sbdpd learn --quiet --cc1 'a é' --cc2 b --rate 7.68M --f1 750k --f2 -750k --bw1 270k \
		--bw2 270k --amplifier gan --order 3 --taps 1 --air-time 4ms -o "$1" >/dev/null
}

# send_as_apply PROFILE INPUT...: the DAC gets what apply writes, whose report goes to "applied".
send_as_apply() {
	used=$1
	shift
	exec 3</dev/sbdpd-sim0
	cat <&3 >dac.raw &
	reader=$!
	exec 3<&-
	sbdpd send "$@" 2>sent
	wait "$reader"
	sbdpd apply --json "$@" --profile "$used" -o applied.cs16 >applied
	cmp applied.cs16 dac.raw
}

a_missing_module_is_named() {
	trap 'modprobe sbdpd; modprobe sbdpd-sim' EXIT
	rmmod sbdpd_sim
	refused "modprobe sbdpd-sim" show
	rmmod sbdpd
	refused "modprobe sbdpd" list
	refused "modprobe sbdpd" speed
}

devices_are_listed_and_chosen() {
	trap 'rmmod sbdpd_sim; modprobe sbdpd-sim' EXIT
	rmmod sbdpd_sim
	modprobe sbdpd-sim radios=2
	# shellcheck disable=SC2086
	sbdpd plan -d sbdpd1 $small_plan >shown
	expect_text shown "4 blocks of 256 carrier samples"
	expect_text shown "latency:    4."
	sbdpd list >listed
	grep -q 'sbdpd0 .*no plan' listed
	grep -q 'sbdpd1 .*7.68 MHz' listed
	refused "name one" show
	refused "has no plan" send -d sbdpd0 --generate
}

refusals_leave_the_device_alone() {
	small_device
	sbdpd show --json >before
	refused "rate is zero" plan --rate 0
	refused overlap plan --f1 100k --f2 -100k
	refused Nyquist plan --f1 2M --f2 -2M
	refused im7 plan --bands im7
	refused "a block is" plan --block 1000
	refused "no coefficients" enable im3+
	echo '{"format": "sbdpd-profile", "version": 1' >cut.json
	refused cut.json load cut.json
	refused missing send --cc1 missing --cc2 missing
	sbdpd show --json | cmp - before
}

profiles_and_masks() {
	fresh_device
	carriers
	profile learnt.json
	sbdpd load --quiet learnt.json
	sbdpd save saved.json
	# A device keeps no record of the signal that was learnt on.
	sed '/"signal_grams"/,/^  }/d; s/^\(  "levels": \[\]\),/\1/' learnt.json | cmp - saved.json
	sbdpd disable --json IM3- | tr -d ' ' | grep -F '"mask":["im3+"]' >/dev/null
	sbdpd disable --quiet
	mask=$(cat /sys/class/sbdpd/sbdpd0/mask)
	[ $((mask)) = 0 ]
	sbdpd enable --quiet
	sbdpd plan --quiet --composite
	shows '"mask":["im3+","im3-"]'

	# The files' kind of input wins, and the DAC gets what apply writes.
	send_as_apply learnt.json --cc1 'a é' --cc2 b
	sbdpd stats | grep '^samples_in  *4800$' >/dev/null

	sbdpd plan --quiet --f1 700k 2>warning
	expect_text warning "coefficients are gone"
}

one_carrier_is_planned_loaded_switched_and_sent() {
	fresh_device --rate 3.84M --carrier-rate 480k --f1 120k --bw1 270k
	shows '"input":"single"'
	carriers
	sbdpd load --quiet "$here/one-carrier.json"
	sbdpd save saved.json
	cmp saved.json "$here/one-carrier.json"
	sbdpd show >shown
	grep -q 'im1  *on .*order 4, 2 taps, 4 terms' shown
	sbdpd list | grep ' im1,image,lo$' >/dev/null
	send_as_apply saved.json --cc1 b
	mv dac.raw wide.cs16

	sbdpd disable --quiet image
	shows '"mask":["im1","lo"]'
	sbdpd disable --quiet all
	shows '"mask":[]'
	refused "one carrier has only" enable im3+
	sbdpd enable --quiet all
	sbdpd speed --duration 10ms >timed
	expect_text timed "with im1,image,lo on"
	sbdpd doctor >checked || true
	expect_text checked "reaches im1,image,lo"

	send_as_apply saved.json --composite wide.cs16 --input-rate 3.84M
	shows '"input":"wide"'
	shows '"mask":["im1","image","lo"]'
	send --generate --loop
	shows '"looping"'
}

peaks_beyond_those_learnt_on_are_counted() {
	fresh_device
	carriers
	profile learnt.json
	sbdpd load --quiet learnt.json
	send_as_apply learnt.json --cc1 'a é' --cc2 b
	expect_status 1 grep peak sent
	before=$(counter over_peak)
	send_as_apply learnt.json --cc1 'a é' --cc2 b --input-gain 3
	expect_text sent "passed the peaks"
	after=$(counter over_peak)
	expect_text applied "\"warning\": true, \"samples\": $((after - before)),"
	sbdpd stats | grep "^over_peak  *$after\$" >/dev/null
}

gsm_rates_stream_and_loop_and_saving_keeps_unknown_keys() {
	fresh_device --rate 13M --carrier-rate 270.8333k --f1 406250 --f2 -406250 --bw1 180k \
		--bw2 180k --block 256 --queue 4
	shows '"dac_rate_hz":13000000,"carrier_rate_hz":270833,'
	sbdpd save gsm.json
	sed -i 's/"plan": {/& "site": "north",/' gsm.json
	sbdpd save gsm.json
	expect_text gsm.json '"site": "north"'
	sbdpd generate --quiet --rate 480k --bw 270k --duration 2ms -o a.cs16
	send_as_apply gsm.json --cc1 a.cs16 --cc2 a.cs16 --input-rate 270833.333
	send --cc1 a.cs16 --cc2 a.cs16 --input-rate 270833.333 --loop
	shows '"looping"'
}

a_stream_is_guarded_and_reported() {
	small_device
	sbdpd save small.json
	sbdpd plan --quiet --f1 700k
	sbdpd monitor --count 3 >events 2>ready &
	monitor=$!
	await "the monitor" grep -q listening ready
	simulate
	send --generate --repeat
	refused "stop it first" load small.json
	refused stream plan --f1 750k
	refused "stop the program" send --generate
	refused "stop the program" simulate --background
	sbdpd disable --quiet
	stop "$sender"
	wait "$monitor"
	[ "$(awk '{ printf "%s", $2 }' events)" = started:updated:stopped: ] || fail "$(cat events)"
}

speed_times_the_kernel() {
	small_device
	sbdpd speed --duration 50ms --json | tr -d ' ' >report
	expect_text report '"dac_rate_hz":7680000'
	isa=$(cat /sys/class/sbdpd/sbdpd0/isa)
	expect_text report "\"isa\":\"$isa\""
	grep -q '"sustained_rate_hz":[1-9]' report
	[ "$(counter blocks)" = 0 ]
	refused Nyquist speed --bands im7
	sbdpd speed --duration 10ms --bands all --taps 8 >report
	expect_text report "im1+,im1-,image,lo on"
}

ktap_run a_missing_module_is_named devices_are_listed_and_chosen refusals_leave_the_device_alone \
	profiles_and_masks one_carrier_is_planned_loaded_switched_and_sent \
	peaks_beyond_those_learnt_on_are_counted \
	gsm_rates_stream_and_loop_and_saving_keeps_unknown_keys \
	a_stream_is_guarded_and_reported speed_times_the_kernel
