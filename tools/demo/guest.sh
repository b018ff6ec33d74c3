#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The guest's half of host.sh, run in the folder that it made.
set -eu

input='' plan='' rate=''
# shellcheck source=/dev/null
. ./settings

step() {
	printf '\n$ %s\n' "$*" >&2
	"$@"
}

# record FILE: all that the amplifier puts out, through the receiver at the DAC's rate.
# The carriers need less gain than a spur does.
record() {
	iio_attr -q -i -c sbdpd-sim0-rx voltage0 sampling_frequency "$rate" >/dev/null
	iio_attr -q -i -c sbdpd-sim0-rx voltage0 hardwaregain -- -20 >/dev/null
	iio_readdev -T 300000 -b 131072 -s 131072 sbdpd-sim0-rx >"$1" 2>/dev/null
	iio_attr -q -i -c sbdpd-sim0-rx voltage0 hardwaregain 0 >/dev/null
}

simulator=$(step sbdpd simulate --background)
# shellcheck disable=SC2086 # Both are lists of plain words.
sender=$(step sbdpd send $input $plan --repeat --background)
record before.cs16
step sbdpd learn --bands all --max-delay 0.1ms -o profile.json --plot learn.svg
record after.cs16
step sbdpd show
step sbdpd stats
kill "$sender" "$simulator"
