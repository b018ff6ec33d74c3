#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# One carrier, composite streams of any number, and emission masks, as a user gives them.
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

one=$SBDPD_SOURCE/selftests/unit/profile-v2.json
two=$SBDPD_SOURCE/selftests/unit/profile-v1.json

carriers() {
	sbdpd generate -q -o a --duration 2ms --seed 1
	sbdpd generate -q -o b --duration 2ms --seed 2
}

# refused STATUS TEXT ARGUMENT...
refused() {
	expect_status "$1" sbdpd "${@:3}" >out 2>err
	expect_text err "$2"
}

# holds EXPRESSION FILE...: Python, with the JSON in "out" as j and the files' samples in x.
holds() {
	python3 - "$@" <<-'END' || fail "not so: $1: $(cat out)"
		import array, json, pathlib, sys
		j = json.load(open("out"))
		raw = [array.array("h", pathlib.Path(name).read_bytes()) for name in sys.argv[2:]]
		x = [[complex(*iq) for iq in zip(values[::2], values[1::2])] for values in raw]
		sys.exit(not eval(f"({sys.argv[1]})"))
	END
}

one_carrier_goes_out_as_one_of_two_would() {
	carriers
	sbdpd apply --cc1 a --rate 1.92M --json -o same.cs16 >out
	expect_text out '"offset_hz": [0], "width_hz": [10'
	expect_text out '"input": "single"'
	holds 'max(abs(a - b) for a, b in zip(x[0], x[1][j["delay_dac_samples"]:])) < 2' \
		a.sigmf-data same.cs16

	head -c "$(wc -c <a.sigmf-data)" /dev/zero >silent.cs16
	sbdpd apply -q --cc1 a --cc2 silent.cs16 --input-rate2 1.92M --f1 1M --f2 -3M --bw2 1M \
		--rate 15.36M --json -o pair.cs16 >pair.json
	sbdpd apply -q --cc1 - --input-format cs16 --input-rate 1.92M --f1 1M --rate 15.36M --json \
		-o alone.cs16 >out <a.sigmf-data
	holds 'max(abs(a - b) for a, b in zip(x[0][j["delay_dac_samples"]:],
		x[1][json.load(open("pair.json"))["delay_dac_samples"]:])) < 8' alone.cs16 pair.cs16
}

a_profile_for_one_carrier_serves_both_inputs() {
	carriers
	sbdpd apply -q --cc1 a --profile "$one" --bands none -o plain
	sbdpd apply -q --cc1 a --profile "$one" --bands lo --json -o lo >out
	holds '{b - a for a, b in zip(x[0][2000:9000], x[1][2000:9000])} == {32 - 64j}' \
		plain.sigmf-data lo.sigmf-data
	sbdpd apply -q --cc1 a --profile "$one" --bands all --json -o single >out
	expect_text out '"mask": ["im1", "image", "lo"]'

	sbdpd apply -q --cc1 a --profile "$one" --bands im1 -o single
	sbdpd apply -q --composite plain --profile "$one" --bands im1 --json -o wide >out
	expect_text out '"input": "wide"'
	# The two injections agree to 20 dB.
	holds 'sum(abs(s - w) ** 2 for s, w in zip(x[1], x[2][j["delay_dac_samples"]:])) * 100 <
		sum(abs(s - p) ** 2 for s, p in zip(x[1], x[0]))' {plain,single,wide}.sigmf-data
}

the_number_of_carriers_must_agree() {
	carriers
	refused 1 'the plan has one carrier, but the input has two' \
		apply --cc1 a --cc2 b --profile "$one" -o tx
	refused 1 'the plan has two carriers, but the input has one' \
		apply --cc1 a --profile "$two" -o tx
	refused 1 'only the sub-bands im1, image and lo' \
		apply --cc1 a --profile "$one" --bands im3 -o tx
	refused 2 'there is only one' apply --cc1 a --f2 1M --rate 15.36M -o tx
	refused 2 'it needs --cc1' apply --cc2 b --rate 15.36M -o tx
	refused 2 'still needs --rate' apply --cc1 a --f1 1M -o tx
	refused 2 'only spurs, im3+ to im11-, and not lo' apply --separate im3,lo -o tx
}

# Bursts at the offsets given, one after the other. Their cut ends give them wide skirts.
bursts() {
	local offset

	for offset; do
		sbdpd apply -q --cc1 a --f1 "$offset" --rate 15.36M -o -
	done
}

three_carriers_become_one_wide_one() {
	local raw=(--composite all.cs16 --input-rate 15.36M)

	carriers
	bursts -2M 0.5M 4M >all.cs16
	sbdpd apply "${raw[@]}" --bands none --json -o tx >out
	holds 'j["plan"]["input"] == "wide" and abs(j["plan"]["offset_hz"][0] - 1e6) < 50e3 and
		7.08e6 < j["plan"]["width_hz"][0] < 8.2e6'
	sbdpd apply "${raw[@]}" --f1 0 --json -o tx >out
	holds 'j["plan"]["offset_hz"] == [0] and 9.08e6 < j["plan"]["width_hz"][0] < 10.2e6'
	sbdpd apply "${raw[@]}" --f1 0 --bw1 6M -o tx 2>err
	expect_text err "warning: all.cs16: the spectrum shows a carrier outside the plan's width, near "
	refused 1 'does not show just two carriers' measure "${raw[@]}" --bands im3 --rig false
	refused 1 'three or more carriers' apply "${raw[@]}" --bw2 1M -o tx
}

# The second comes up only after the part in which the plan is found.
a_late_carrier_is_not_left_out_of_a_wide_one() {
	sbdpd generate -q -o a --duration 140ms
	bursts 1M >all.cs16
	carriers
	bursts -3M >>all.cs16
	refused 1 'give --f1 and --bw1 for one wide carrier' \
		apply --composite all.cs16 --input-rate 15.36M --bands none -o tx
	[[ ! -e tx.sigmf-data ]] || fail "it left an output"
}

a_loud_carrier_is_told_how_far_to_back_off() {
	local gain

	sbdpd generate -q -o tone --modulation tone --rate 1.92M --level -12 --duration 2ms
	sbdpd apply --cc1 tone --profile "$one" -o tx 2>err
	expect_status 1 grep peak err
	# The profile's peak is -9.48 dBFS.
	sbdpd apply --cc1 tone --input-gain 5 --profile "$one" --json -o tx >out 2>err
	holds '0.95 < j["over_peak"]["share"] <= 1 and 2.4 < j["over_peak"]["excess_db"] < 3.7'
	gain=$(awk -F 'back off by ' '/back off/ { print 5 - $2 }' err)
	sbdpd apply --cc1 tone --input-gain "$gain" --profile "$one" -o tx 2>err
	expect_status 1 grep peak err
}

# judged STATUS OPTION...: im3+ and im3- lie 9 MHz out, at -35.5 dBc over 3.3 MHz.
judged() {
	expect_status "$1" sbdpd measure -q --cc1 a --cc2 b --f1 3M --f2 -3M --rate 23.04M \
		--amplifier ninth --mask a.mask "${@:2}" >out 2>err
}

a_mask_is_judged_in_dbc_without_a_power() {
	carriers
	echo '7M 11M -30dBc 4M' >a.mask
	judged 0
	judged 3 --power 20 --limit offset:7M:11M:-30dBm/MHz
	echo '7M 11M -40dBc 4M lower' >a.mask
	judged 3
	echo '7M 11M -10dBm 4M' >a.mask
	judged 2
	expect_text err 'give --power'
	judged 0 --power 20
	judged 3 --power 30
	printf 'centre rf:1009M\n-2M 2M -40dBc 4M\n' >a.mask
	judged 2
	expect_text err 'give --tx-lo'
	judged 3 --tx-lo 1G
	judged 0 --tx-lo 2G
	expect_text err 'covers no sub-band'
	echo '7M 11M' >a.mask
	judged 1
	expect_text err 'a.mask: line 1: '
	cp "$SBDPD_SOURCE/examples/emission.mask" a.mask
	judged 3
}

ktap_run one_carrier_goes_out_as_one_of_two_would a_profile_for_one_carrier_serves_both_inputs \
	the_number_of_carriers_must_agree three_carriers_become_one_wide_one \
	a_late_carrier_is_not_left_out_of_a_wide_one a_loud_carrier_is_told_how_far_to_back_off \
	a_mask_is_judged_in_dbc_without_a_power
