#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The command's frame, apply and generate, as a user runs them.
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

profile=$SBDPD_SOURCE/selftests/unit/profile-v1.json
pair=(--cc1 a --cc2 b)

carriers() {
	sbdpd generate -q -o a --duration 2ms --seed 1
	sbdpd generate -q -o b --duration 2ms --seed 2
}

find_subcommands() {
	sbdpd --help | awk '/^  [a-z]/ { print $1 }' >subcommands
	expect_text subcommands apply
	mapfile -t subcommands <subcommands
}

# refused STATUS TEXT ARGUMENT...: one line that holds the text, and nothing else.
refused() {
	expect_status "$1" sbdpd "${@:3}" >out 2>err
	expect_text err "$2"
	[[ $(wc -l <err) == 1 && ! -s out ]] || fail "more than one line: $(cat out err)"
}

every_subcommand_has_help_a_man_page_and_completion() {
	local name

	find_subcommands
	sbdpd help --man .
	sbdpd help --bash-completion >completion
	for name in "${subcommands[@]}"; do
		sbdpd "$name" --help >text
		expect_text text Examples:
		expect_text "sbdpd-$name.1" ".SH EXAMPLES"
		expect_text sbdpd.1 "sbdpd\\-$name"
		expect_text completion "$name:*)"
		grep '^ *-.*--' text | grep -o -e '^ *\(-., \)\?--[a-z0-9-]*' | tr -d ' ' |
			sed 's/.*--//' | sort | uniq -d >twice
		[[ ! -s twice ]] || fail "$name has an option twice"
	done
}

every_example_uses_real_options() {
	local name word

	find_subcommands
	for name in "${subcommands[@]}"; do
		sbdpd "$name" --help >"$name.help"
	done
	for name in "${subcommands[@]}"; do
		sed '1,/^Examples:/d; /^ *#/d' "$name.help"
	done | awk '{ for (n = 1; n <= NF; n++)
		if ($n ~ /sbdpd$/) name = $(n + 1); else if ($n ~ /^--[a-z]/) print name, $n }' |
		tr -d ')' | sort -u >used
	expect_text used 'apply --profile'
	while read -r name word; do
		grep -qE -e "^ +(-., )?$word( |\$)" <(sed '/^Examples:/q' "$name.help") ||
			fail "an example gives $name $word"
	done <used
}

# offers WANTED WORD...
offers() {
	COMP_WORDS=(sbdpd "${@:2}") COMP_CWORD=$(($# - 1))
	_sbdpd sbdpd
	[[ ${COMPREPLY[*]} == "$1" ]] || fail "\"${*:2}\" completes to \"${COMPREPLY[*]}\""
}

completion_offers_subcommands_options_and_values() {
	# shellcheck source=/dev/null
	. <(sbdpd help --bash-completion)
	set +e
	offers apply ap
	offers --profile apply --prof
	offers "avx2 avx512" apply --isa av
	offers "im3+,im5+ im3+,im5-" apply --bands im3+,im5
	offers "im3+,image" apply --bands im3+,ima
	offers "" apply --separate ima
	offers "" apply --cc1 ""
}

slips_get_one_line_and_a_hint() {
	refused 2 'did you mean "apply"?' aplpy
	refused 2 'did you mean --profile?' apply --proflie x
	refused 2 'it needs --output FILE' generate
	refused 2 '--bw: it needs a value' generate --bw --seed 1 -o a
	refused 2 '"fast" is not a number in Hz' generate --bw fast -o a
	refused 2 'not a whole number' generate --seed 1.5 -o a
	refused 2 'must be at most 1' generate --duty 2 -o a
	refused 2 '"MHz" is one word too many' generate --bw 1 MHz -o a
	refused 2 'not one of scalar|avx2|avx512|neon' apply --isa mmx -o a
	refused 2 'cannot share standard output' generate --json -o -
	refused 1 'a?b?[0m.cs16: cannot read it' apply --composite $'a\nb\e[0m.cs16' --rate 1M -o a
	refused 1 'lower --level' generate --level -1 -o a
	refused 2 'only with scfdma and ofdm' generate --modulation gmsk --papr 3 -o a
	refused 2 'not both' simulate --rough --realistic
	refused 2 '--dac-bits: the simulated DAC' simulate --dac-bits 3
}

a_config_file_stands_below_the_command_line() {
	printf '\xef\xbb\xbf%s\r\n' 'seed = 5' 'profile = other' '[apply]' 'rate = 1' '[generate]' \
		'BW = 900 kHz' 'duration = 1 ms' 'output = "my carrier.cs16"' >site.conf
	sbdpd generate --config site.conf --seed 7
	sbdpd generate --bw=9e5 --duration 0.001 --seed 7 -o - | cmp - "my carrier.cs16"
	echo 'levle = -20' >>site.conf
	refused 2 'site.conf: line 9: levle: there is no such option; did you mean level?' \
		generate --config site.conf
}

json_holds_any_name() {
	sbdpd generate --duration 1ms --json -o $'"a"\\\n\xe9' >out
	expect_text out $'"output": "\\"a\\"\\\\\\n\xef\xbf\xbd", "samples": 1920,'
}

apply_gives_the_same_bytes_from_any_form_and_path() {
	carriers
	sbdpd apply "${pair[@]}" --profile "$profile" -o tx.sigmf-meta
	sbdpd apply "${pair[@]}" --profile "$profile" --isa scalar -o - | cmp - tx.sigmf-data
	sbdpd generate -q -o b.csv --duration 2ms --seed 2
	sbdpd generate -o - --output-format cf32 --duration 2ms --seed 1 |
		sbdpd apply --cc1 - --input-format cf32 --cc2 b.csv --input-format2 csv \
			--input-rate '1,92 MHz' --profile "$profile" --bands IM3 -o - | cmp - tx.sigmf-data
	sbdpd apply "${pair[@]}" --profile "$profile" --bands none -o - >plain
	expect_status 1 cmp -s plain tx.sigmf-data
	sbdpd apply "${pair[@]}" --f1 5M --f2 -5M --rate 61.44M --bw1 1.08M --bw2 1.08M -o - | cmp - plain
	tail -c 4 plain | tr -d '\0\1\377' >last
	[[ -s plain && ! -s last ]] || fail "the tail was not pushed out"
}

apply_refuses_and_leaves_the_old_output() {
	carriers
	sbdpd apply -q "${pair[@]}" --profile "$profile" -o tx
	cp tx.sigmf-data old
	refused 1 'another plan: its first offset is 5 MHz, not 6 MHz' \
		apply "${pair[@]}" --profile "$profile" --f1 6M -o tx
	sbdpd generate -q -o fast --rate 3.84M --duration 1ms
	refused 1 'another plan: fast.sigmf-meta: its rate' apply --cc1 a --cc2 fast --profile "$profile" -o tx
	sed 's/: 1920000/: 3840000/' "$profile" >fast.json
	refused 1 'give --carrier-rate 3840000' apply "${pair[@]}" --profile fast.json -o tx
	sbdpd apply -q "${pair[@]}" --profile fast.json --carrier-rate 3.84M -o /dev/null
	refused 2 'still needs --f2, --rate' apply "${pair[@]}" --f1 5M -o tx
	refused 2 'DAC rate is zero' apply "${pair[@]}" --f1 5M --f2 -5M --rate 0 -o tx
	refused 1 'overlap' apply "${pair[@]}" --f1 5M --f2 5.1M --rate 61.44M -o tx
	head -c 9999 a.sigmf-data | refused 1 'standard input: the last sample is cut off' \
		apply --cc1 - --input-format cs16 --input-rate 1.92M --cc2 b --profile "$profile" -o tx
	(
		ulimit -f 64
		refused 1 'tx.sigmf-data: cannot write it' apply "${pair[@]}" --profile "$profile" -o tx
	)
	cmp old tx.sigmf-data
}

apply_says_what_it_padded() {
	carriers
	sbdpd generate -q -o b --duration 0.5ms
	sbdpd apply -q --json "${pair[@]}" --profile "$profile" -o tx >out 2>err
	expect_text err 'b is shorter than a, and was padded with 1.5 ms of silence'
	expect_text out '"padding_s": [0.0, 0.0015]'
}

a_composite_stream_passes_unchanged_but_for_the_delay() {
	local delay

	carriers
	sbdpd apply -q "${pair[@]}" --f1 9.1M --f2 -4.3M --rate 30.72M -o both
	sbdpd apply --composite both --bands none --json -o tx >out
	expect_text out '"offset_hz": [9100000, -4300000]'
	delay=$(sed 's/.*"delay_dac_samples": \([0-9]*\).*/\1/' out)
	[[ -s both.sigmf-data ]]
	cmp -n "$(wc -c <both.sigmf-data)" -i "0:$((4 * delay))" both.sigmf-data tx.sigmf-data
}

apply_warns_only_of_peaks_beyond_those_learnt_on() {
	carriers
	sbdpd learn -q "${pair[@]}" --f1 3M --f2 -3M --rate 23.04M --bands im3+ --order 3 --taps 1 \
		--capture 1ms --air-time 4ms --amplifier ninth -o p.json >/dev/null
	sbdpd apply --json "${pair[@]}" --profile p.json -o tx >out 2>err
	expect_text out '"over_peak": {"warning": false,'
	expect_status 1 grep peak err
	sbdpd apply --json "${pair[@]}" --input-gain 3 --profile p.json -o tx >out 2>err
	expect_text out '"over_peak": {"warning": true,'
	grep -E 'peaks that were learnt on [0-9.]+% of the time, by up to [23]\.[0-9] dB' err
	sbdpd apply "${pair[@]}" --input-gain 3 --profile p.json --bands none -o tx 2>err
	expect_status 1 grep peak err
}

# The third comes up only after the part in which the plan is found.
a_late_third_carrier_is_refused_or_with_a_given_plan_named() {
	local raw=(--composite all.cs16 --input-rate 61.44M)

	sbdpd generate -q -o a --duration 35ms
	sbdpd apply -q --cc1 a --cc2 a --f1 5M --f2 -5M --rate 61.44M -o all.cs16
	sbdpd apply "${raw[@]}" --profile "$profile" -o /dev/null 2>err
	expect_status 1 grep third err
	carriers
	sbdpd apply -q "${pair[@]}" --f1 5M --f2 -12M --rate 61.44M -o - >>all.cs16
	refused 1 'a third carrier, near -1' apply -q "${raw[@]}" --bands none -o tx
	[[ ! -e tx.sigmf-data ]] || fail "it left an output"
	refused 1 'a third carrier, near -1' measure -q "${raw[@]}" --f1 5M --f2 -5M --rig false
	sbdpd apply "${raw[@]}" --profile "$profile" -o /dev/null 2>err
	expect_text err 'a third carrier, near -1'
}

a_separate_dac_gets_a_file_of_its_own() {
	carriers
	sed 's/"separate": \[/&"im3+"/' "$profile" >two.json
	sbdpd apply "${pair[@]}" --profile two.json -o tx.sigmf-meta
	expect_text tx.im3+.sigmf-meta '"core:sample_rate": 7680000'
	(($(wc -c <tx.sigmf-data) == 8 * $(wc -c <tx.im3+.sigmf-data))) || fail "the lengths differ"
	[[ -n $(tr -d '\0' <tx.im3+.sigmf-data | head -c 1) ]] || fail "im3+ is silent"
	sbdpd apply "${pair[@]}" --profile two.json --bands im3- -o - --separate-output im3+=off.cs16 |
		cmp - tx.sigmf-data
	refused 2 'give --separate-output im3+=FILE' apply "${pair[@]}" --profile two.json -o -
}

doctor_passes_nothing_without_the_module() {
	[[ ! -e /sys/module/sbdpd ]] || skip "the module is loaded"
	expect_status 3 sbdpd doctor --transmit >report
	expect_text report "modprobe sbdpd"
	expect_text report "0 passed, 0 warned, 1 failed, 11 unchecked"
	expect_status 3 sbdpd doctor --uri "xml:$PWD/"$'\e[2J"' --receiver none >report
	expect_text report "fail       receiver"
	expect_status 1 grep -q $'\e' report
	refused 2 '--unplugged needs --transmit' doctor --unplugged 10
	refused 2 '--level needs --transmit' doctor --level -20
	refused 2 'not both' simulate --unplugged --loss 3
}

ktap_run every_subcommand_has_help_a_man_page_and_completion every_example_uses_real_options \
	completion_offers_subcommands_options_and_values slips_get_one_line_and_a_hint \
	a_config_file_stands_below_the_command_line json_holds_any_name \
	apply_gives_the_same_bytes_from_any_form_and_path apply_refuses_and_leaves_the_old_output \
	apply_says_what_it_padded a_composite_stream_passes_unchanged_but_for_the_delay \
	apply_warns_only_of_peaks_beyond_those_learnt_on \
	a_late_third_carrier_is_refused_or_with_a_given_plan_named \
	a_separate_dac_gets_a_file_of_its_own doctor_passes_nothing_without_the_module
