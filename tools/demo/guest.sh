#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The guest's half of host.sh, run in the folder that it made.
set -eu

offset='' rate='' gain='' taps='' cc1='' cc2=''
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
sender=$(step sbdpd send --cc1 "$cc1" --cc2 "$cc2" --f1 "$offset" --f2 "-$offset" \
	--rate "$rate" --input-gain "$gain" --repeat --background)
record before.cs16
step sbdpd learn --bands im3+,im3- --taps "$taps" --max-delay 0.1ms -o profile.json --plot spurs.svg
record after.cs16
step sbdpd show
step sbdpd stats
kill "$sender" "$simulator"
