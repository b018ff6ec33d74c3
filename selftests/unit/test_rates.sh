#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Rates that are not whole hertz, or that a transceiver reads back a little off.
# shellcheck disable=SC2317,SC2016
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

profile=$SBDPD_SOURCE/selftests/unit/profile-v1.json

# restate NAME RATE: the same samples, said to be at another rate
restate() {
	sed -i "s/\(\"core:sample_rate\": \)[0-9.]*/\1$2/" "$1.sigmf-meta"
}

carriers() {
	sbdpd generate -q --seed 1 --duration 3ms -o a
	sbdpd generate -q --seed 2 --duration 3ms -o b
}

gsm_carriers_give_the_stream_of_a_round_plan_to_scale() {
	carriers
	restate a 812500
	restate b 812500
	sbdpd apply -q --cc1 a --cc2 b --f1 1.2M --f2 -1.2M --rate 39M --bw1 540k --bw2 540k -o round
	for rate in 270833.3333333333 270833.33 270833; do
		restate a "$rate"
		restate b "$rate"
		sbdpd apply --json --cc1 a --cc2 b --f1 400k --f2 -400k --rate 13M --bw1 180k \
			--bw2 180k -o tx >out
		expect_text out '"dac_rate_hz": 13000000, "carrier_rate_hz": 270833,'
		expect_text tx.sigmf-meta '"core:sample_rate": 13000000,'
		cmp round.sigmf-data tx.sigmf-data
	done
	restate b 270850
	expect_status 1 sbdpd apply --cc1 a --cc2 b --f1 400k --f2 -400k --rate 13M -o tx 2>err
	expect_text err 'b.sigmf-meta: its rate, 0.27085 MHz, does not divide'
}

a_profile_serves_the_rate_that_is_read_back() {
	carriers
	sbdpd apply -q --cc1 a --cc2 b --profile "$profile" -o round
	sbdpd apply -q --cc1 a --cc2 b --profile "$profile" --rate 61439999 -o tx
	expect_text tx.sigmf-meta '"core:sample_rate": 61439999,'
	restate round 61439999
	sbdpd apply -q --composite round --profile "$profile" -o tx
	expect_text tx.sigmf-meta '"core:sample_rate": 61439999,'
	sbdpd apply --json --composite round --bands none -o tx >out
	expect_text out '"dac_rate_hz": 61439999, "carrier_rate_hz": 1919999,'
	restate round 61439000
	expect_status 1 sbdpd apply --composite round --profile "$profile" -o tx 2>err
	expect_text err "is not the plan's DAC rate"
}

written_files_keep_a_fraction_of_a_hertz() {
	carriers
	sed 's/"dac_rate_hz": 61440000,/& "exact_dac_rate_hz": 61440000.25,/' "$profile" >p.json
	sbdpd apply -q --cc1 a --cc2 b --profile p.json -o both
	expect_text both.sigmf-meta '"core:sample_rate": 61440000.25,'
	restate both 4333333.333333333
	sbdpd apply --json --composite both --bands none -o tx >out
	expect_text tx.sigmf-meta '"core:sample_rate": 4333333.333333333,'
	expect_text out '"rate_hz": 4333333, "exact_rate_hz": 4333333.33333'
}

a_rig_gets_the_true_rate_and_one_that_divides_it() {
	carriers
	sbdpd apply -q --cc1 a --cc2 b --f1 5M --f2 -5M --rate 61.44M -o both
	printf '#!/bin/sh\ncp "$1" sent.json\necho "$4" >asked\nexit 1\n' >rig
	chmod +x rig
	for rate in 4333333.333333333 30719999 13000000; do
		rm -f asked
		restate both "$rate"
		most=$(python3 -c "print($rate / 4)")
		expect_status 1 sbdpd measure --composite both --rig ./rig --rig-max-rate "$most"
		expect_text sent.json "\"core:sample_rate\": $rate,"
		python3 -c "r = $(cat asked); exit(r > $most or abs(round($rate / r) * r - $rate) > 1e-6)" ||
			fail "$(cat asked) Hz does not divide $rate Hz, or passes $most Hz"
	done
}

ktap_run gsm_carriers_give_the_stream_of_a_round_plan_to_scale \
	a_profile_serves_the_rate_that_is_read_back written_files_keep_a_fraction_of_a_hertz \
	a_rig_gets_the_true_rate_and_one_that_divides_it
