#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Signals and hanging rigs: the command ends, and leaves no process and no file behind.
# shellcheck disable=SC2317,SC2086
# shellcheck source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

files="--cc1 a.sigmf-meta --cc2 b.sigmf-meta --f1 2.5M --f2 -2.5M --rate 23.04M --bw1 1.08M
	--bw2 1.08M"

# The rig, its child and an orphan in a session of its own all ignore signals.
prepare() {
	sbdpd generate --quiet --seed 1 --duration "${1:-3ms}" -o a.sigmf-meta
	sbdpd generate --quiet --seed 2 --duration "${1:-3ms}" -o b.sigmf-meta
	mkdir scratch
	export TMPDIR="$PWD/scratch"
	cat >deaf <<-'EOF'
		trap '' INT TERM HUP
		(setsid sleep 100 & echo $! >pids.new)
		sleep 100 &
		printf '%s\n' $! $$ >>pids.new
		mv pids.new pids
		wait
	EOF
}

await() {
	deadline=$(($(date +%s) + 20))
	until "$@"; do
		[ "$(date +%s)" -lt $deadline ] || fail "never true: $*"
		sleep 0.05
	done
}

is_gone() {
	[ ! -e "/proc/$1/fd/2" ]
}

rig_is_gone() {
	while read -r pid; do
		is_gone "$pid" || return 1
	done <pids
}

# ends_with STATUS SIGNAL PID
ends_with() {
	kill -s "$2" "$3"
	if ! (await is_gone "$3"); then
		kill -s KILL "$3"
		fail "SIG$2 did not end it"
	fi
	expect_status "$1" wait "$3"
}

a_hanging_rig_meets_the_timeout() {
	prepare
	expect_status 1 sbdpd learn $files --rig "sh deaf" --rig-timeout 2 -o p.json 2>err
	expect_text err "timed out"
	expect_text err --rig-timeout
	[ ! -e pids ] || rig_is_gone || fail "some of the rig still runs"
	rmdir scratch
}

a_signal_ends_a_deaf_rig() {
	prepare
	for case in "1 INT learn -o p.json" "1 HUP measure" "0 TERM track"; do
		set -- $case
		rm -f pids
		env --default-signal=HUP sbdpd "$3" $4 $5 $files --rig "sh deaf" &
		job=$!
		await test -e pids
		ends_with "$1" "$2" "$job"
		await rig_is_gone
		rmdir scratch
		mkdir scratch
	done
	[ ! -e p.json ] || fail "a profile was written"
}

the_rig_does_not_outlive_a_kill() {
	prepare
	sbdpd measure $files --rig "sh deaf" &
	job=$!
	await test -e pids
	ends_with 137 KILL "$job"
	await rig_is_gone
}

the_rig_can_read_the_terminal() {
	prepare
	cat >asks <<-'EOF'
		read -r word </dev/tty
		echo "$word" >heard
	EOF
	echo sesame | python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])' \
		sbdpd measure $files --rig "sh asks" --rig-timeout 30
	expect_text heard sesame
}

catches_signals() {
	[ "$(find "/proc/$1/task" -mindepth 1 -maxdepth 1 | wc -l)" -gt 1 ]
}

# Left alone, one capture of this length takes many seconds.
a_long_computation_is_cut_short() {
	prepare 0.7
	sbdpd learn $files --amplifier ninth --capture 0.7 --order 11 --taps 4 -o p.json 2>err &
	job=$!
	await catches_signals "$job"
	ends_with 1 TERM "$job"
	expect_text err interrupted
	[ ! -e p.json ] || fail "a profile was written"
}

# The shell starts a background job with SIGINT ignored.
a_stalled_pipe_is_left() {
	mkfifo in.cs16
	sbdpd spectrum in.cs16 --input-rate 1M &
	job=$!
	exec 3>in.cs16
	ends_with 130 INT "$job"
}

ktap_run a_hanging_rig_meets_the_timeout a_signal_ends_a_deaf_rig the_rig_does_not_outlive_a_kill \
	the_rig_can_read_the_terminal a_long_computation_is_cut_short a_stalled_pipe_is_left
