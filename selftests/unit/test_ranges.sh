#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# No range of a limit, and no list of sub-bands, silently means something else.
# shellcheck disable=SC2317
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

# on_model SUBCOMMAND OPTION...: im3+ lies 7.5 MHz above the LO.
on_model() {
	[ -e a.sigmf-meta ] || sbdpd generate --quiet --seed 1 --duration 3ms -o a.sigmf-meta
	[ -e b.sigmf-meta ] || sbdpd generate --quiet --seed 2 --duration 3ms -o b.sigmf-meta
	sbdpd "$@" --cc1 a.sigmf-meta --cc2 b.sigmf-meta --f1 2.5M --f2 -2.5M --rate 23.04M \
		--bw1 1.08M --bw2 1.08M --capture 1ms --amplifier ninth --quiet >out 2>err
}

# judged STATUS OPTION...
judged() {
	status=$1
	shift
	expect_status "$status" on_model measure --power 30 --bands im3+ "$@"
}

expect_no_text() {
	if grep -F -e "$2" "$1"; then
		fail "\"$2\" is in $1"
	fi
}

a_guess_is_named() {
	judged 3 --tx-lo 1.9G --limit 150k:30M:-36dBm/10kHz
	expect_text err "read as offsets"
	judged 3 --tx-lo 14M --limit 150k:30M:-36dBm/10kHz
	expect_text err "read as radio frequencies"
	judged 3 --own-band 5M:10M --isolation 65 --noise-figure 9
	expect_text err "--own-band '5M:10M' is read as offsets"
	judged 3 --tx-lo 1.9G --limit 1905M:1910M:-36 --limit -10M:10M:-36 --limit -36
	expect_no_text err warning
}

the_user_may_say_which() {
	judged 0 --tx-lo 1.9G --limit rf:150k:30M:-36dBm/10kHz
	expect_no_text err "read as"
	judged 3 --tx-lo 14M --limit offset:5M..10M:-36dBm/10kHz
	expect_no_text err warning
	printf 'own-band = RF:20M:23M\nisolation = 65\nnoise-figure = 9\n' >site.conf
	judged 3 --tx-lo 14M --config site.conf
	expect_no_text err warning
	judged 2 --limit rf:150k:30M:-36
	expect_text err --tx-lo
	judged 2 --tx-lo 1.9G --limit rf:-5M:5M:-36
	judged 2 --tx-lo 1.9G --limit rf:-36
}

an_empty_pass_is_warned_of() {
	judged 0 --tx-lo 1.9G --limit rf:150k:30M:-36dBm/10kHz
	expect_text err "covers no sub-band"
	judged 0 --own-band offset:-1M:1M --isolation 65 --noise-figure 9
	expect_text err "covers no sub-band"
}

no_sub_band_is_refused() {
	for list in none ','; do
		for subcommand in "learn -o p.json" "track --visits 1" measure; do
			# shellcheck disable=SC2086
			expect_status 2 on_model $subcommand --bands $list
			expect_text err "sbdpd disable"
		done
		expect_status 2 sbdpd compare --bands $list 2>err
		expect_text err "--methods none"
	done
	expect_status 2 sbdpd enable ""
}

ktap_run a_guess_is_named the_user_may_say_which an_empty_pass_is_warned_of no_sub_band_is_refused
