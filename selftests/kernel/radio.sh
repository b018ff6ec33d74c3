# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For tests that run the whole chain: sender, module, simulated radio and learner.
# shellcheck source=selftests/ktap.sh
. "$(dirname "$0")/ktap.sh"

# The standard plan at a quarter of its width and half of its ratio, to be quick under emulation.
small_plan="--rate 7.68M --carrier-rate 480k --f1 750k --f2 -750k --bw1 270k --bw2 270k
	--block 256 --queue 4"
amplifier=cubic
# shellcheck disable=SC2034 # The tests find their files by it.
here=$(realpath "$(dirname "$0")")
simulator='' sender='' other=''

# await DESCRIPTION COMMAND...
await() {
	what=$1 deadline=$(($(date +%s) + 180))
	shift
	until "$@"; do
		[ "$(date +%s)" -lt $deadline ] || fail "no sign of $what"
		usleep 100000
	done
}

is_gone() {
	[ ! -e "/proc/$1/fd/2" ]
}

# stop PID [SIGNAL]
stop() {
	[ -n "$1" ] || return 0
	kill -s "${2:-TERM}" "$1" 2>/dev/null || true
	await "the end of process $1" is_gone "$1"
}

stop_all() {
	stop "$other" KILL
	stop "$sender" KILL
	stop "$simulator"
}

# fresh_device [PLAN OPTIONS]: the module starts anew, and what the test starts ends with it.
fresh_device() {
	trap stop_all EXIT
	rmmod sbdpd_sim 2>/dev/null || true
	modprobe sbdpd
	modprobe sbdpd-sim
	[ $# = 0 ] || sbdpd plan --quiet "$@"
}

small_device() {
	# shellcheck disable=SC2086
	fresh_device $small_plan "$@"
}

# simulate [OPTIONS]: replaces the simulator. The sender rests meanwhile, or it would race.
simulate() {
	[ -z "$sender" ] || kill -s STOP "$sender"
	stop "$simulator"
	simulator=$(sbdpd simulate --background --amplifier "$amplifier" "$@")
	[ -z "$sender" ] || kill -s CONT "$sender"
}

send() {
	stop "$sender"
	sender=$(sbdpd send --background "$@")
}

counter() {
	cat "/sys/class/sbdpd/sbdpd0/statistics/$1"
}

# reaches COUNTER VALUE
reaches() {
	read -r value <"/sys/class/sbdpd/sbdpd0/statistics/$1"
	[ "$value" -ge "$2" ]
}

# Lets the last update pass the queue and the simulator.
settle() {
	await "the update on air" reaches blocks $(($(counter blocks) + 64))
}

# shows TEXT: whether it is in the device's state as JSON, without the blanks.
shows() {
	sbdpd show --json | tr -d ' ' | grep -F -e "$1" >/dev/null
}

# record OFFSET_HZ [RATE_HZ GAIN_DB]: 10 ms of the receiver on standard output, straight from its
# IIO device.
record() {
	node=$(grep -lx sbdpd-sim0-rx /sys/bus/iio/devices/*/name)
	node=${node%/name}
	# A reader that was killed has left it enabled.
	echo 0 >"$node/buffer/enable"
	echo $((2000000000 + $1)) >"$node/out_altvoltage0_RX_LO_frequency"
	echo "${2:-960000}" >"$node/in_voltage_sampling_frequency"
	echo "${3:-0}" >"$node/in_voltage_hardwaregain"
	echo 1 >"$node/scan_elements/in_voltage0_en"
	echo 1 >"$node/scan_elements/in_voltage1_en"
	echo $((${2:-960000} / 50)) >"$node/buffer/length"
	echo 1 >"$node/buffer/enable"
	head -c $((${2:-960000} / 25)) "/dev/${node##*/}"
	echo 0 >"$node/buffer/enable"
	echo 0 >"$node/in_voltage_hardwaregain"
}

# record_all FILE: all of the small plan's band. The carriers need less gain than a spur does.
record_all() {
	settle
	record 0 7680000 -20 >"$1"
}

# levels OFFSET_HZ...: the plain power at each in dB, which owes nothing to the learner.
levels() {
	# busybox turns this off within $(...).
	set -e
	for offset; do
		record "$offset" >"at$offset.cs16"
		shift
		set -- "$@" "at$offset.cs16"
	done
	sbdpd spectrum "$@" --input-rate 960k | awk 'NR > 1 { printf "%s ", $5 }'
}

upper_level() {
	levels 2250000
}

im3_levels() {
	levels 2250000 -2250000
}

# learn_upper [OPTIONS]: the least work that the cubic amplifier needs.
learn_upper() {
	sbdpd learn --bands im3+ --order 5 --taps 1 --max-delay 0.2ms "$@"
}

# drops DB "BEFORE..." "AFTER...": whether each level does. A missing level fails the test.
drops() {
	verdict=0
	awk -v wanted="$1" -v before="$2" -v after="$3" 'BEGIN {
		count = split(before, from)
		if (!count || split(after, to) != count || (before after) ~ /[^-+.e0-9 \n]/)
			exit 2
		for (i = 1; i <= count; i++) {
			printf "down by %.1f dB\n", from[i] - to[i]
			if (from[i] - to[i] < wanted)
				short = 1
		}
		exit short
	}' || verdict=$?
	[ $verdict -le 1 ] || fail "\"$2\" and \"$3\" are not levels in pairs"
	return $verdict
}

# expect_drop DB "BEFORE..." "AFTER..."
expect_drop() {
	drops "$@" || fail "from \"$2\" to \"$3\" is less than $1 dB"
}
