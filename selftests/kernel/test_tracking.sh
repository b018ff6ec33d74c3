#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The tracker on the real module.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"

drift="--drift-gain 1 --drift-phase 20"

# numbers KEY: each of its values in the JSON on standard input.
numbers() {
	tr -d ' ' | tr ',}' '\n' | sed -n "s/.*\"$1\":\(-\{0,1\}[0-9]\)/\1/p"
}

drift_is_followed_and_frozen_coefficients_lose_it() {
	small_device
	simulate
	send --generate --repeat
	learn_upper --order 7 --json -o frozen.json >learnt
	spur_dbc=$(numbers before_dbc <learnt)

	# shellcheck disable=SC2086
	simulate $drift --drift-captures 40
	sbdpd track --json --verbose --interval 0 --visits 41 --max-delay 0.2ms >log
	worst_dbc=$(grep '"capture"' log | numbers level_dbc | sort -n | tail -n 1)
	echo "the worst capture during the drift, then at its end:"
	expect_drop 25 "$spur_dbc" "$worst_dbc"

	# shellcheck disable=SC2086
	simulate $drift --drift-captures 0
	tracked=$(upper_level)
	sbdpd load --quiet frozen.json
	frozen=$(upper_level)
	sbdpd disable --quiet
	plain=$(upper_level)
	expect_drop 25 "$plain" "$tracked"
	echo "with frozen coefficients:"
	! drops 20 "$plain" "$frozen" || fail "the drift did no harm"
}

track() {
	sbdpd track --profile state.json --interval 0 --save-interval 0 --json --bands im3+ \
		--order 5 --taps 1 --max-delay 0.2ms >log &
	other=$!
}

is_frozen() {
	grep -q '^State:.T' "/proc/$1/status"
}

freeze_under_its_pilot() {
	kill -s STOP "$other"
	await "the tracker's halt" is_frozen "$other"
	shows '"pilot":"im3+"' || { kill -s CONT "$other"; false; }
}

a_killed_tracker_leaves_stream_and_profile_whole() {
	small_device
	simulate
	send --generate --repeat
	before=$(upper_level)
	track
	await "a saved profile" test -e state.json
	# An update comes before and after each capture, so the kills fall at several points.
	for updates in 1 4 5; do
		await "$updates more updates" reaches updates $(($(counter updates) + updates))
		[ "$updates" != 1 ] || await "the pilot" freeze_under_its_pilot
		stop "$other" KILL
		await "the pilot's end" shows '"pilot":null'
		await "the stream going on" reaches blocks $(($(counter blocks) + 2))
		sbdpd load --quiet state.json
		[ "$updates" = 5 ] || track
	done
	expect_text log resuming
	shows '"streams":1,'
	expect_drop -1 "$before" "$(upper_level)"
}

the_stream_may_stop_and_start_again() {
	small_device
	simulate
	track
	await "a pause for want of a stream" grep -q '"paused"' log
	send --generate --repeat
	await "a first level" grep -q '"level"' log
	stop "$sender"
	await "a second pause" awk '/"paused"/ { n++ } END { exit n < 2 }' log
	send --generate --repeat --seed 5
	await "a second resumption" awk '/"resumed"/ { n++ } END { exit n < 2 }' log
	stop "$other"
	wait "$other"
	expect_text log '"stopped"'
	shows '"pilot":null'
}

ktap_run drift_is_followed_and_frozen_coefficients_lose_it \
	a_killed_tracker_leaves_stream_and_profile_whole the_stream_may_stop_and_start_again
