#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# sbdpd fit and sbdpd compare, as a user runs them.
# shellcheck disable=SC2317 source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

# on_short_carriers SUBCOMMAND OPTION...
on_short_carriers() {
	sbdpd generate -o a --duration 2ms --seed 1 --quiet
	sbdpd generate -o b --duration 2ms --seed 2 --quiet
	sbdpd "$@" --cc1 a --cc2 b --bw1 1.08M --bw2 1.08M --f1 3M --f2 -3M --rate 30.72M \
		--bands im3+
}

# expect_below FILE ROW COLUMN BOUND
expect_below() {
	awk -v row="$2" -v column="$3" -v bound="$4" '
		$1 == row && $column ~ /^-?[0-9]/ && $column + 0 < bound { found = 1 }
		END { exit !found }' "$1" || fail "$2 is not below $4 in: $(cat "$1")"
}

# A cubic amplifier's input, and its output 40 samples later.
write_captures() {
	awk 'BEGIN {
		print "I,Q" >"in.csv"
		for (n = 0; n < 40; n++)
			print "0,0" >"out.csv"
		for (n = 0; n < 4000; n++) {
			seed = (seed * 75 + 74) % 65537
			i = 0.6 * i + 0.6 * (seed / 65537 - 0.5)
			seed = (seed * 75 + 74) % 65537
			q = 0.6 * q + 0.6 * (seed / 65537 - 0.5)
			gain = 5 - 2 * (i * i + q * q)
			print i "," q >"in.csv"
			print (-q * gain) "," (i * gain) >"out.csv"
		}
	}'
}

a_fitted_model_serves_compare_and_learn() {
	write_captures
	sbdpd fit --tx in.csv --rx out.csv --input-rate 61.44M --order 3 --taps 3 --cross 0 \
		-o "my amp.json" >report
	expect_text report "is 40.00 samples late"
	expect_below report test 3 -55
	on_short_carriers compare --amplifier "my amp.json" --methods decorrelation >table
	expect_below table none 2 -30
	expect_below table decorrelation 2 -60
	on_short_carriers learn --amplifier "my amp.json" --order 3 -o profile.json >table
	expect_below table im3+ 4 -60
}

a_model_of_two_tones_says_that_carriers_are_beyond_its_range() {
	sbdpd generate -q -o tones --modulation two-tone --bw 6M --rate 30.72M --duration 0.5ms \
		--level -6
	sbdpd fit --tx tones --rx tones --order 3 -o model.json >report
	expect_text model.json '"version": 1'
	for subcommand in measure "compare --methods none"; do
		# shellcheck disable=SC2086
		on_short_carriers $subcommand --amplifier model.json 2>error
		expect_text error "outside the range of frequencies"
	done
	on_short_carriers measure --amplifier cubic --drive 10 2>error
	expect_text error "passes the model's range"
	on_short_carriers measure --amplifier cubic 2>error
	! grep range error || fail "it warns within the range"
}

fit_names_what_is_wrong_and_keeps_the_old_model() {
	write_captures
	echo old >model.json
	expect_status 1 sbdpd fit --tx in.csv --rx out.csv -o model.json 2>error
	expect_text error "--input-rate"
	sort out.csv >sorted.csv
	expect_status 1 sbdpd fit --tx in.csv --rx sorted.csv --input-rate 1M -o model.json 2>error
	expect_text error "sorted.csv: the output is unlike the input"
	expect_status 2 sbdpd fit --tx in.csv --rx out.csv --test-tx in.csv
	expect_text model.json old
}

compare_reports_json_and_draws_every_plot() {
	on_short_carriers compare --amplifier cubic --methods inverse3,Paper-Basis:5 --json \
		--sweep 2 --limit -36dBm/MHz --plot spectra.svg --power-plot power.svg \
		--convergence-plot spur.svg --coefficient-plot weights.svg >report
	expect_text report '"method": "paper-basis", "order": 5, "taps": 2'
	expect_text report '"coefficients": 4, "paper_flops": 51'
	expect_text report '"sweep": [{"methods": [{"method": "none"'
	expect_text spectra.svg "limit, -36 dBm/MHz"
	expect_text power.svg ">paper-basis:5<"
	expect_text spur.svg "(dBc)"
	expect_text weights.svg "im3+"
}

compare_has_built_in_carriers_and_the_papers_count() {
	sbdpd compare --methods inverse3 --f1 2M --f2 -2M --rate 15.36M --amplifier cubic >table
	expect_below table inverse3 2 -36
	expect_text table "3.00   0.108"
}

compare_gives_the_whole_spectrum_of_every_method() {
	on_short_carriers compare --amplifier cubic --methods all --json >report
	expect_text report '"method": "all"'
	expect_text report '"worst_emission_dbc": -3'
	expect_text report '"evm_db": -2'
	expect_text report '"im1'
}

compare_refuses_what_it_cannot_do() {
	expect_status 2 sbdpd compare --methods all:5 2>error
	expect_text error '"all:5" is no method'
	expect_status 2 sbdpd compare --bands im1+
	expect_status 2 sbdpd compare --methods mmse:5 2>error
	expect_text error '"mmse:5" is no method'
	expect_status 2 sbdpd compare --methods full-basis:4 2>error
	expect_text error "must be odd"
	expect_status 1 sbdpd compare --rate 30.72M 2>error
	expect_text error "im3+"
	expect_status 1 sbdpd compare --amplifier missing.json 2>error
	expect_text error "missing.json"
	expect_status 1 sbdpd compare --plot no/such/folder.svg
	on_short_carriers compare --methods none --drive 10 2>error
	expect_text error "passes the model's range"
}

ktap_run a_fitted_model_serves_compare_and_learn fit_names_what_is_wrong_and_keeps_the_old_model \
	compare_reports_json_and_draws_every_plot compare_has_built_in_carriers_and_the_papers_count \
	compare_gives_the_whole_spectrum_of_every_method compare_refuses_what_it_cannot_do \
	a_model_of_two_tones_says_that_carriers_are_beyond_its_range
