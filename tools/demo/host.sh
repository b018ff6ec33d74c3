#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The demonstration: tools/demo/host.sh FOLDER [CC1 CC2], with sbdpd on the PATH.
# It readies two carriers in FOLDER, runs guest.sh under QEMU, and plots what that recorded.
set -eu
export LC_ALL=C

here=$(dirname "$0")
[ $# = 1 ] || [ $# = 3 ] || { echo "usage: $0 FOLDER [CC1 CC2]" >&2; exit 2; }
folder=$1
mkdir -p "$folder"
share=$(mktemp -d)
trap 'rm -rf "$share"' EXIT

# take FILE NAME: copies a recording into the share, and prints its name there.
take() {
	stem=${1%.sigmf-meta}
	stem=${stem%.sigmf-data}
	if [ -e "$stem.sigmf-meta" ]; then
		cp -- "$stem.sigmf-meta" "$share/$2.sigmf-meta"
		cp -- "$stem.sigmf-data" "$share/$2.sigmf-data"
		echo "$2.sigmf-meta"
	else
		cp -- "$1" "$share/$2.wav"
		echo "$2.wav"
	fi
}

# Reads "sbdpd spectrum --json" of two carriers. It puts them about five widths apart, takes a
# DAC rate that holds both IM3 spurs, and scales them to peak where the built-in carriers do.
# They may be wide, and then see more of the amplifier's memory, which takes more taps.
choose_settings() {
	tr ',}' '[\n*]' | awk -F: '
	function gcd(a, b) { return b ? gcd(b, a % b) : a }
	/"rate_hz"/ { r = int($2 + 0.5); rate = rate ? rate / gcd(rate, r) * r : r }
	/"width_hz"/ && $2 + 0 > width { width = $2 + 0 }
	/"peak_dbfs"/ { peak += 10 ^ ($2 / 20) / 2 }
	END {
		step = 10 ^ int(log(2.5 * width) / log(10))
		offset = step * int(2.5 * width / step + 0.5)
		while (rate < 6 * offset + 4 * width)
			rate *= 2
		printf "offset=%.0f rate=%.0f span=%.0f gain=%.1f taps=4\n", offset, rate,
			6 * offset + 6 * width, -8.5 - 20 * log(peak) / log(10)
	}'
}

if [ $# = 3 ]; then
	sbdpd spectrum -- "$2" "$3"
	sbdpd spectrum --json -- "$2" "$3" | choose_settings >"$share/settings"
	cc1=$(take "$2" cc1)
	cc2=$(take "$3" cc2)
else
	cc1=cc1.sigmf-meta cc2=cc2.sigmf-meta
	sbdpd generate --quiet --seed 1 -o "$share/$cc1"
	sbdpd generate --quiet --seed 2 -o "$share/$cc2"
	echo "offset=5000000 rate=61440000 span=56000000 gain=0 taps=2" >"$share/settings"
fi
echo "cc1=$cc1 cc2=$cc2" >>"$share/settings"
cp "$here/guest.sh" "$share"

echo "Booting a Debian kernel under QEMU, with sbdpd.ko and the simulated radio."
"$here/../../selftests/vm/run" --share "$share" -- 'cd /share && sh guest.sh'

span='' rate=''
# shellcheck source=/dev/null
. "$share/settings"
cp "$share/profile.json" "$share/spurs.svg" "$folder"
# The receiver's 12 bits lie at the low end of 16.
sbdpd spectrum "$share/before.cs16" "$share/after.cs16" --input-rate "$rate" --input-gain 24.1 \
	--span "$span" --title "The simulated amplifier's output, through sbdpd.ko" \
	--plot "$folder/spectrum.svg" >/dev/null
echo
printf '%-14s %s\n' "The spectrum:" "$folder/spectrum.svg" "The spurs:" "$folder/spurs.svg" \
	"The profile:" "$folder/profile.json"
