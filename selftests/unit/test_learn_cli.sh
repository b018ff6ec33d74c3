#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# learn, measure and track as a user runs them, on a model and through small rigs.
# shellcheck disable=SC2317,SC2016
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

carriers() {
	sbdpd generate --quiet --seed 1 --duration 3ms -o a.sigmf-meta
	sbdpd generate --quiet --seed 2 --duration 3ms -o b.sigmf-meta
}

# on_files SUBCOMMAND OPTION...
on_files() {
	subcommand=$1
	shift
	sbdpd "$subcommand" --cc1 a.sigmf-meta --cc2 b.sigmf-meta --f1 2.5M --f2 -2.5M \
		--rate 23.04M --bw1 1.08M --bw2 1.08M --capture 1ms "$@" >out 2>err
}

# holds EXPRESSION: of the JSON report in "out", as r
holds() {
	python3 -c "import json, sys; r = json.load(open('out')); sys.exit(not ($1))" ||
		fail "not true: $1, of $(cat out)"
}

# failing_rig TEXT COMMAND: learning must say TEXT, and leave everything as it was
failing_rig() {
	echo precious >profile.json
	mkdir -p scratch
	TMPDIR=$PWD/scratch expect_status 1 on_files learn --rig "$2" -o profile.json
	expect_text err "$1"
	expect_text profile.json precious
	rmdir scratch
}

a_model_gives_a_profile_plots_and_a_terminal_spectrum() {
	carriers
	on_files learn --amplifier ninth --air-time 5ms -o p.json --plot s.svg \
		--convergence-plot c.svg --coefficient-plot w.svg
	expect_text out "dBc/MHz"
	expect_text s.svg after
	expect_text c.svg im3-
	expect_text w.svg weights
	on_files measure --amplifier ninth --profile p.json --json
	holds "[b['on'] and b['level_dbc'] < -65 for b in r['bands']] == [True, True]"
}

a_breach_fails_measure_and_auto_mends_it() {
	carriers
	set -- --amplifier ninth --power 23dBm --tx-lo 1.9G --limit 10 \
		--limit "1905 MHz:1910 MHz:-40 dBm/100 kHz"
	expect_status 3 on_files measure "$@" --json --plot m.svg
	holds "r['breaches'] == ['im3+'] and r['bands'][0]['limit_dbm_mhz'] == -30"
	expect_text m.svg limit
	on_files learn "$@" --auto --air-time 5ms -o p.json --json
	holds "r['mask'] == ['im3+'] and r['bands'][1]['outcome'] == 'within_limits'"
	on_files measure "$@" --profile p.json
	expect_text out margin
}

every_sub_band_within_reach_is_judged() {
	carriers
	set -- --amplifier ninth --rate 30.72M --power 0 --bands im3+ --limit -15M:0:-70
	expect_status 3 on_files learn "$@" --air-time 4ms -o p.json --json
	holds "'im3-' in r['breaches'] and r['other_bands'][0]['verdict'] == 'broken'"
	holds "r['bands'][0]['before_uncertainty_db'] <= 2 and r['bands'][0]['verdict'] == 'met'"
	expect_status 3 on_files measure "$@" --profile p.json
	expect_text err "a limit is broken in im3-"
	expect_text out "+-"
	on_files track "$@" --interval 0 --visits 2
	expect_text out "it breaks a limit"
}

measure_reports_desensitisation() {
	carriers
	expect_status 3 on_files measure --amplifier ninth --power 25 --own-band 5M:10M \
		--isolation 65 --noise-figure 9 --json
	holds "22 < r['bands'][0]['desense_db'] < 34 and r['bands'][1]['desense_db'] == 0"
}

bad_limits_are_refused() {
	carriers
	expect_status 2 on_files measure --amplifier ninth --limit -30
	expect_text err --power
	expect_status 2 on_files measure --amplifier ninth --power 23 --limit -30dBc/MHz
	expect_status 2 on_files measure --amplifier ninth --power 23 --limit 5M:1M:-30
	expect_status 2 on_files measure --amplifier ninth --power 23 --limit 1930M:1995M:-50
	expect_text err --tx-lo
	expect_status 2 on_files learn --amplifier ninth --auto -o p.json
}

a_rig_that_fails_is_named() {
	carriers
	failing_rig "exited with status 7" "sh -c 'exit 7'"
	failing_rig "killed by signal 9" 'sh -c "kill -9 \$\$"'
	failing_rig "failed to start" ./nowhere
	failing_rig "quote" "sh -c 'exit"
	failing_rig "wrote no file" true
	cat >rig <<-'EOF'
		printf '{"global": {"core:datatype": "ci16_le", "core:version": "1.2.0",
			"core:sample_rate": %s}, "captures": [], "annotations": []}' "$5" >"$3"
		head -c "$1" /dev/zero >"${3%meta}data"
	EOF
	failing_rig "short file" "sh rig 400"
	failing_rig "feedback is silent" "sh rig 40000"
}

the_rig_gets_its_words_as_they_are() {
	carriers
	echo 'printf "[%s]" "$@" >words; echo chatter; exit 1' >"the é rig"
	expect_status 1 on_files learn --bands IM3- --rig-max-rate 3M -o p.json \
		--rig "sh 'the é rig' \"it's\" a\\ b '' \$HOME *"
	expect_text words "[it's][a b][][\$HOME][*]["
	expect_text words ".sigmf-meta][-7500000][2880000]"
	[ ! -s out ] || fail "the rig wrote to our standard output"
}

track_saves_and_resumes() {
	carriers
	set -- track --amplifier ninth --bands im3+ --interval 0 --profile state.json
	on_files "$@" --visits 5
	expect_text out "no predistortion"
	on_files "$@" --visits 1 --json
	expect_text out resuming
	expect_text out "a level seen before"
	grep -Eq '[345][0-9]\.[0-9] dB down' out || fail "it began again: $(cat out)"
}

# on_one SUBCOMMAND OPTION...
on_one() {
	subcommand=$1
	shift
	sbdpd "$subcommand" --cc1 a.sigmf-meta --rate 15.36M --amplifier ninth "$@" >out 2>err
}

the_whole_spectrum_has_its_figures_and_its_verdict() {
	sbdpd generate --quiet --seed 1 --duration 6ms -o a.sigmf-meta
	on_one learn --drive 3 -o p.json --json --plot s.svg
	expect_text s.svg EVM
	for figure in worst_emission aclr_lower aclr_upper evm; do
		holds "r['emissions']['before']['${figure}_dbc'] - 20 >
			r['emissions']['after']['${figure}_dbc']"
	done
	holds "r['mask'] == ['im1'] and r['emissions']['back_off_db'] == 0"
	holds "[b['suppression_db'] for b in r['bands'] if b['band'] != 'im1'] == [None, None]"

	set -- measure --drive 3 --power 30 --limit -25dBm/MHz --json
	expect_status 3 on_one "$@"
	holds "r['breaches'] == ['im1']"
	on_one "$@" --profile p.json
	holds "r['breaches'] == []"

	on_one learn --drive 11 -o p.json
	expect_text err "back off by at least"
}

ktap_run the_whole_spectrum_has_its_figures_and_its_verdict \
	a_model_gives_a_profile_plots_and_a_terminal_spectrum \
	a_breach_fails_measure_and_auto_mends_it measure_reports_desensitisation \
	every_sub_band_within_reach_is_judged \
	bad_limits_are_refused a_rig_that_fails_is_named the_rig_gets_its_words_as_they_are \
	track_saves_and_resumes
